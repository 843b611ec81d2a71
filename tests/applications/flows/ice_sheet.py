"""A Newton step of first-order Stokes flow in a marine ice stream and its shelf.

A node has the two horizontal velocities. The units are kilometres, metres a year and kilopascals.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import skfem
from flows.grids import Shape, hexahedra, unit_lattice
from flows.newton import Terms, hold, newton_step, update, weak_terms
from scipy.ndimage import map_coordinates
from systems import System

ICE, SEA = 910 * 9.81, 1028 * 9.81  # the weights, in kilopascals a kilometre
HARDNESS = 370.0  # in Glen's law, for strain rates in a year


@dataclass(frozen=True)
class Glacier:
    size: tuple[float, float] = (400, 120)
    thickness: tuple[float, float] = (2.2, 0.3)  # at the divide, and at the calving front
    grounded: float = 0.65  # the share of the length; the rest floats
    friction: tuple[float, float] = (0.05, 30)  # under the stream, and beside it
    meanders: float = 1.5


class Model:
    def __init__(self, cells: Shape, g: Glacier) -> None:
        along, across, up = np.moveaxis(unit_lattice(cells), -1, 0)
        middle = 0.5 + 0.15 * np.sin(2 * np.pi * g.meanders * along)
        stream = np.exp(-(((across - middle) / 0.2) ** 2))
        inland = np.maximum(1 - (along / (g.grounded + 0.15 * (0.5 - stream))) ** 2, 0)
        afloat = g.thickness[1] * (2.5 - 1.5 * along)
        thickness = afloat + (g.thickness[0] - 2.5 * g.thickness[1]) * inland
        surface = (1 - ICE / SEA) * afloat + (thickness - afloat) * (0.9 - 0.1 * stream * along)
        z = surface - thickness * (1 - up**1.5)
        mesh = hexahedra(np.stack([g.size[0] * along, g.size[1] * across, z], axis=-1))
        self.basis, self.points = skfem.Basis(mesh, skfem.ElementHex1(), intorder=3), mesh.p.T
        self.base, front = (
            self.basis.boundary(np.flatnonzero(on.ravel()[mesh.facets].all(axis=0)), intorder=3)
            for on in (up == 0, along == 1)
        )
        friction = g.friction[1] * (g.friction[0] / g.friction[1]) ** stream * (inland > 0)
        self.friction = np.asarray(self.base.interpolate(friction.ravel()))
        self.driving = ICE * self.basis.interpolate(surface.ravel()).grad[:2]
        self.hardness = HARDNESS * np.asarray(self.basis.interpolate(0.6 + 0.6 * up.ravel()))
        excess = front.interpolate((ICE * (surface - z) + SEA * np.minimum(z, 0)).ravel())
        self.push = skfem.LinearForm(lambda v, _: excess * v).assemble(front)
        sides = (across == 0) | (across == 1)
        self.held = np.stack([along == 0, (along == 0) | sides], axis=-1)

    def terms(self, state: np.ndarray, picard: bool = False) -> list[Terms]:
        def flow(u: np.ndarray, c: slice) -> np.ndarray:
            (ux, uy, uz), (vx, vy, vz) = u[:, 1:] / 1000
            square = ux * ux + vy * vy + ux * vy + ((uy + vx) ** 2 + uz * uz + vz * vz) / 4 + 1e-12
            viscosity = self.hardness[c] / 2 * (square.real if picard else square) ** (-1 / 3)
            rates = [[4 * ux + 2 * vy, uy + vx, uz], [uy + vx, 2 * ux + 4 * vy, vz]]
            return np.concatenate([self.driving[:, None, c], viscosity * np.array(rates)], axis=1)

        def sliding(u: np.ndarray, c: slice) -> np.ndarray:
            return np.concatenate([self.friction[c] * u[:, :1], 0 * u[:, 1:]], axis=1)

        return [weak_terms(flow, self.basis, state), weak_terms(sliding, self.base, state)]

    def step(self, state: np.ndarray, picard: bool = False) -> System:
        system = newton_step("ice-sheet", self.terms(state, picard), self.points)
        system.rhs[::2] += self.push
        return hold(system, self.held, symmetric=True)


def ice_sheet(cells: Shape, glacier: Glacier) -> System:
    """On hexahedra, column by column. The state is the solution on a coarser mesh."""
    few = min(cells[0], 32), min(cells[1], 12), min(cells[2], 3)
    coarse = Model(few, glacier)
    state = coarse.points[:, :1] * [1.0, 0]
    for _ in range(15):
        state += update(coarse.step(state, picard=True))
    places = (unit_lattice(cells) * few).reshape(-1, 3).T
    fields = state.T.reshape(2, *np.add(few, 1))
    state = np.column_stack([map_coordinates(f, places, order=1, mode="nearest") for f in fields])
    return Model(cells, glacier).step(state)
