"""An implicit pseudo-time step of turbulent compressible flow over a swept bump.

Cell-centred finite volumes with Roe's flux and thin-layer viscous terms. A cell has its density,
momentum and energy. The eddy viscosity is frozen, and the last axis leaves the wall.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial

import numpy as np
from flows.grids import Shape, growing, lattice, sides
from flows.newton import Terms, conserved, local_terms, newton_step
from systems import System

GAMMA, PRANDTL = 1.4, 0.8


@dataclass(frozen=True)
class Stream:
    mach: float = 0.7
    reynolds: float = 3e6
    courant: float = 100
    wall_cell: float = 1e-5
    bump: float = 0.06
    sweep: float = 0.4
    density: float = 1  # these two, of the free stream, set the units
    sound: float = 1


def primitive(q: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
    """The density, velocity, pressure and total enthalpy."""
    v = q[1:4] / q[0]
    p = (GAMMA - 1) * (q[4] - (q[1:4] * v).sum(axis=0) / 2)
    return q[0], v, p, (q[4] + p) / q[0]


def flux(left: np.ndarray, right: np.ndarray, area: np.ndarray, drag: np.ndarray) -> np.ndarray:
    """`drag` is the viscosity over the distance between the two states."""
    size = np.linalg.norm(area, axis=0)
    n, (ra, va, pa, ha), (rb, vb, pb, hb) = area / size, primitive(left), primitive(right)
    w = 1 / (1 + np.sqrt(rb / ra))
    r, v, h = np.sqrt(ra * rb), w * va + (1 - w) * vb, w * ha + (1 - w) * hb
    kinetic, normal, dv = (v * v).sum(axis=0) / 2, (v * n).sum(axis=0), vb - va
    c, dn = np.sqrt((GAMMA - 1) * (h - kinetic)), (dv * n).sum(axis=0)
    total = np.zeros_like(left)
    for q, (_, speed, p, _) in ((left, primitive(left)), (right, primitive(right))):
        through = (speed * n).sum(axis=0)
        total += (q * through + p * np.array([0 * p, *n, through])) / 2
    for sign in (-1, 1):
        wave = np.array([1 + 0 * h, *(v + sign * c * n), h + sign * c * normal])
        speed = np.sqrt((normal + sign * c) ** 2 + (0.05 * c) ** 2)
        total -= speed * (pb - pa + sign * r * c * dn) / (4 * c * c) * wave
    entropy, slip = rb - ra - (pb - pa) / c**2, r * (dv - dn * n)
    wave = np.array([entropy, *(entropy * v + slip), entropy * kinetic + (v * slip).sum(axis=0)])
    total -= np.sqrt(normal**2 + (1e-3 * c) ** 2) / 2 * wave
    stress, heat = drag * (dv + dn * n / 3), drag * GAMMA / (GAMMA - 1) * (pb / rb - pa / ra)
    total[1:4] -= stress
    total[4] -= (stress * (va + vb)).sum(axis=0) / 2 + heat / PRANDTL
    return size * total


def face_areas(corners: np.ndarray, axis: int) -> np.ndarray:
    x = np.moveaxis(corners, [axis, (axis + 1) % 3, (axis + 2) % 3], [0, 1, 2])
    area = np.cross(x[:, 1:, 1:] - x[:, :-1, :-1], x[:, :-1, 1:] - x[:, 1:, :-1]) / 2
    return np.moveaxis(area, [0, 1, 2], [axis, (axis + 1) % 3, (axis + 2) % 3])


class Model:
    def __init__(self, cells: Shape, s: Stream) -> None:
        along = np.sinh(np.linspace(-1.8, 1.8, cells[0] + 1)) / 2
        axes = [along, np.linspace(0, 1, cells[1] + 1), growing(cells[2], s.wall_cell, 1)]
        self.stream, self.corners = s, lattice(*axes)
        self.corners[..., 2] += self.lift(self.corners)
        centres = lattice(*((a[1:] + a[:-1]) / 2 for a in axes)).reshape(-1, 3)
        self.height, self.index = centres[:, 2].copy(), np.arange(len(centres)).reshape(cells)
        lift, slopes = self.lift(centres), [self.lift(centres + 1e-30j * e).imag for e in np.eye(3)]
        self.points = centres + np.outer(lift, [0, 0, 1])
        # The law of the wall, under an isentropic stream that speeds up over the bump.
        layer, friction = 0.02 * (centres[:, 0] + 2) ** 0.8, 0.037 * s.reynolds
        inner = np.minimum(self.height, layer)
        profile = np.log1p(0.41 * friction * inner) / np.log1p(0.41 * friction * layer)
        outer = s.mach * s.sound * (1 + 3 * lift * np.exp(-2 * self.height))
        v = outer * profile * np.array([1 + 0 * lift, 0 * lift, 1e30 * slopes[0]])
        total = s.sound**2 * (1 + (GAMMA - 1) / 2 * s.mach**2)
        edge, local = total - (GAMMA - 1) / 2 * np.array([outer**2, (v * v).sum(axis=0)])
        p = s.density * s.sound**2 / GAMMA * (edge / s.sound**2) ** (GAMMA / (GAMMA - 1))
        r = GAMMA * p / local
        self.state = np.column_stack([r, *(r * v), p / (GAMMA - 1) + r * (v * v).sum(axis=0) / 2])
        eddies = 0.41 * friction * inner * (1 - inner / layer) ** 2
        self.viscosity = s.density * s.mach * s.sound / s.reynolds * (1 + eddies)

    def lift(self, x: np.ndarray) -> np.ndarray:
        crest = x[..., 0] - self.stream.sweep * (x[..., 1] - 0.5)
        return self.stream.bump * np.exp(-((crest / 0.3) ** 2)) * (1 - x[..., 2])

    def outer(self, u: np.ndarray, axis: int, end: int) -> np.ndarray:
        """An adiabatic wall, mirrors at the sides, and elsewhere the first state beyond."""
        cells = self.index.take(end, axis).ravel()
        area = face_areas(self.corners, axis).take(end, axis).reshape(-1, 3).T * (1 if end else -1)
        if axis == 1:
            return flux(u[0], u[0] * np.c_[[1, 1, -1, 1, 1]], area, 0 * cells)[None]
        if (axis, end) == (2, 0):
            drag = self.viscosity[cells] / (2 * self.height[cells])
            return flux(u[0], u[0] * np.c_[[1, -1, -1, -1, 1]], area, drag)[None]
        return flux(u[0], self.state[cells].T, area, 0 * cells)[None]

    def terms(self, state: np.ndarray) -> list[Terms]:
        found, (r, v, p, _) = [], primitive(self.state.T)
        pace = np.zeros(len(state))  # a cell's volume over its own time step
        for axis in range(3):
            pairs, areas = sides(self.index, axis), face_areas(self.corners, axis)
            area = np.delete(areas, [0, -1], axis).reshape(-1, 3).T
            gap = np.sum(np.subtract(*self.points[pairs[::-1]]).T * area, axis=0)
            drag = self.viscosity[pairs].mean(axis=0) * np.linalg.norm(area, axis=0) / gap
            found.append(
                local_terms(lambda u, a=area, d=drag: conserved(flux(*u, a, d)), state, pairs)
            )
            for end in (0, -1):
                cells = self.index.take(end, axis).reshape(1, -1)
                found.append(local_terms(partial(self.outer, axis=axis, end=end), state, cells))
            mean = sides(areas, axis).mean(axis=0).T
            pace += abs((v * mean).sum(axis=0)) + np.sqrt(GAMMA * p / r * (mean**2).sum(axis=0))
        pace, every = pace / self.stream.courant, self.index.reshape(1, -1)
        return [*found, local_terms(lambda u: pace * (u - self.state.T), state, every)]


def compressible(cells: Shape, stream: Stream) -> System:
    model = Model(cells, stream)
    return newton_step("compressible", model.terms(model.state), model.points)
