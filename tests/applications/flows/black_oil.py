"""A fully implicit step of water, gas and live oil in a domed reservoir, in SI units.

A cell's equations conserve the surface volumes of water, gas and oil. Its unknowns are the water's
saturation, that of the gas or where there is none the dissolved ratio, and the oil's pressure.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial

import numpy as np
import scipy.sparse as sp
from flows.grids import Shape, differences, diffused, laplacian, lattice, neighbours, noise, sides
from flows.newton import Terms, conserved, local_terms, newton_step, positive
from scipy.sparse.linalg import spsolve_triangular
from systems import System

GRAVITY, DAY, MILLIDARCY, SOLUBILITY = 9.81, 86400.0, 9.87e-16, 5e-6
WATER, OIL = 1020.0, 720.0  # the densities in the wells
Places = tuple[tuple[float, float], ...]


@dataclass(frozen=True)
class Reservoir:
    size: tuple[float, float, float] = (2400, 1800, 50)
    dome: float = 80  # how much deeper the flanks lie
    decades: float = 1.0  # the deviation of the permeability's logarithm
    vertical: float = 0.1  # the vertical permeability over the horizontal
    step: float = 30 * DAY
    swept: float = 0.35  # the share of the cells that the water has reached
    pressures: tuple[float, float] = (1.6e7, 2.8e7)  # in the producers and the injectors
    gassy: float = 0.2  # the share of the cells below the bubble point
    injectors: Places = ((0.05, 0.05), (0.05, 0.95), (0.95, 0.05), (0.95, 0.95))
    producers: Places = ((0.5, 0.5), (0.3, 0.55), (0.7, 0.4))
    seed: int = 1


class Phases:
    """The properties of water, gas and oil in some cells."""

    def __init__(self, unknowns: np.ndarray, has_gas: np.ndarray) -> None:
        water, either, p = unknowns
        gas, rise = np.where(has_gas, either, 0), p - 2e7
        self.dissolved = np.where(has_gas, SOLUBILITY * p, either)
        self.saturation = np.array([water, gas, 1 - water - gas])
        mobile = positive(self.saturation - [[0.2], [0.02], [0.15]]) / 0.65
        oil = (1 + 1.5e-9 * rise) / (1 + 3e-3 * self.dissolved)
        self.shrinkage = np.array([1 + 4e-10 * rise, 9e-6 * p, oil])
        self.density = self.shrinkage * [1020 + 0 * p, 0.9 + 0 * p, 850 + 0.9 * self.dissolved]
        viscosity = [5e-4 + 0 * p, 1.5e-5 + 3e-13 * p, 6e-3 / (1 + 0.02 * self.dissolved)]
        self.mobility = mobile**2 * [[0.6], [0.8], [1.0]] / viscosity
        self.pressure = np.array([p - 2e4 * (1 - mobile[0]) ** 2, p + 1e4 * gas, p])
        self.swelling = 1 + 5e-10 * rise  # of the pores


def with_dissolved(amounts: np.ndarray, ratio: np.ndarray) -> np.ndarray:
    return np.array([amounts[0], amounts[1] + ratio * amounts[2], amounts[2]])


class Model:
    def __init__(self, cells: Shape, r: Reservoir) -> None:
        self.reservoir, self.pairs = r, neighbours(cells)
        h, unit = np.divide(r.size, cells), lattice(*((np.arange(n) + 0.5) / n for n in cells))
        self.points = (unit * r.size).reshape(-1, 3)
        self.points[:, 2] += 2 * r.dome * np.sum((unit[..., :2] - 0.5) ** 2, axis=-1).ravel()
        self.depth = self.points[:, 2]
        rock = noise(cells, (cells[0] / 20, cells[1] / 30, 0.5), r.seed)
        k = 100 * MILLIDARCY * 10 ** (r.decades * rock)
        self.pores = h.prod() * np.clip(0.2 + 0.05 * rock.ravel(), 0.02, 0.35)
        shapes = h.prod() / h**2 * [1, 1, r.vertical]
        self.faces = np.hstack([2 * shapes[a] / (1 / sides(k, a)).sum(axis=0) for a in range(3)])
        self.well_index = 2 * np.pi * k.ravel() * h[2] / np.log(1.4 * np.hypot(*h[:2]))
        index = np.arange(k.size).reshape(cells)
        self.injectors, self.producers = (
            np.array([index[int(x * cells[0]), int(y * cells[1])] for x, y in places]).T
            for places in (r.injectors, r.producers)
        )
        self.flood()

    def flood(self) -> None:
        """A state from incompressible flow, with a front of water along its times of flight."""
        r, count = self.reservoir, self.pores.size
        water, wells, bottom = np.full(count, 0.2), np.zeros(count), np.zeros(count)
        wells[self.injectors], wells[self.producers], bottom[self.injectors] = 1, 1, 1
        for last in (False, False, True):
            total = Phases(np.array([water, 0 * water + 90, 0 * water + 2e7]), wells < 0).mobility
            faces = self.faces * total.sum(axis=0)[self.pairs].mean(axis=0)
            bores = wells * self.well_index * total.sum(axis=0)
            share = diffused(laplacian(self.pairs, faces, count) + sp.diags(bores), bores * bottom)
            if not last:
                flux = faces * (differences(self.pairs, count) @ share)
                flight = self.flight(share, flux, bores * bottom * (1 - share))
                front = np.quantile(flight, r.swept)
                water = np.interp(flight / front, [0, 0.7, 1], [0.8, 0.5, 0.2])
        drive = r.pressures[1] - r.pressures[0]
        self.rates = drive * (bores * (1 - share))[self.injectors].sum(axis=0)
        p = r.pressures[0] + drive * share + OIL * GRAVITY * self.depth
        bubble = np.quantile(p, r.gassy)
        self.has_gas = p < bubble
        gas = 0.15 * (1 - np.exp(-positive(bubble - p) / 1e6)) * (0.85 - water) / 0.65
        self.state = np.column_stack([water, np.where(self.has_gas, gas, SOLUBILITY * bubble), p])

    def flight(self, potential: np.ndarray, flux: np.ndarray, fed: np.ndarray) -> np.ndarray:
        source, sink = np.where(flux > 0, self.pairs, self.pairs[::-1])
        inflow = sp.csr_matrix((abs(flux), (sink, source)), (fed.size, fed.size))
        matrix = sp.diags(inflow @ np.ones(fed.size) + fed + 1e-9 * fed.max()) - inflow
        order = np.argsort(-potential)
        ordered = sp.tril(matrix[order][:, order], format="csr")
        return spsolve_triangular(ordered, self.pores[order])[np.argsort(order)]

    def stored(self, unknowns: np.ndarray) -> np.ndarray:
        c = Phases(unknowns, self.has_gas)
        return self.pores * c.swelling * with_dissolved(c.saturation * c.shrinkage, c.dissolved)

    def flux(self, u: np.ndarray) -> np.ndarray:
        """Each phase takes its mobility from the cell that it leaves."""
        a, b = (Phases(u[side], self.has_gas[self.pairs[side]]) for side in (0, 1))
        head = GRAVITY * (self.depth[self.pairs[0]] - self.depth[self.pairs[1]])
        drop = a.pressure - b.pressure - head * (a.density + b.density) / 2
        forward = drop.real > 0
        carried = np.where(forward, a.mobility * a.shrinkage, b.mobility * b.shrinkage)
        ratio = np.where(forward[2], a.dissolved, b.dissolved)
        return conserved(with_dissolved(self.faces * carried * drop, ratio))

    def produced(self, u: np.ndarray, cells: np.ndarray) -> np.ndarray:
        c = Phases(u[0], self.has_gas[cells])
        drop = u[0, 2] - self.reservoir.pressures[0] - OIL * GRAVITY * self.depth[cells]
        rates = self.well_index[cells] * c.mobility * c.shrinkage * positive(drop)
        return with_dissolved(rates, c.dissolved)[None]

    def injected(self, u: np.ndarray) -> np.ndarray:
        """The rate is set. Eliminating the well's pressure couples all cells along it."""
        cells = self.injectors
        c = Phases(u.transpose(1, 0, 2).reshape(3, -1), self.has_gas[cells.ravel()])
        ease = self.well_index[cells] * (c.mobility.sum(0) * c.shrinkage[0]).reshape(cells.shape)
        level = u[:, 2] - WATER * GRAVITY * self.depth[cells]
        well = (self.rates + (ease * level).sum(axis=0)) / ease.sum(axis=0)
        return (ease * (level - well))[:, None] * [[1], [0], [0]]

    def terms(self, state: np.ndarray) -> list[Terms]:
        old, step, open_cells = (
            self.stored(self.state.T),
            self.reservoir.step,
            self.producers.ravel(),
        )
        every = np.arange(len(state))[None]
        return [
            local_terms(lambda u: (self.stored(u[0]) - old)[None] / step, state, every),
            local_terms(self.flux, state, self.pairs),
            local_terms(partial(self.produced, cells=open_cells), state, open_cells[None]),
            local_terms(self.injected, state, self.injectors),
        ]


def black_oil(cells: Shape, reservoir: Reservoir) -> System:
    model = Model(cells, reservoir)
    return newton_step("black-oil", model.terms(model.state), model.points)
