"""Drift and diffusion in a silicon diode, by the box method with Scharfetter and Gummel's fluxes.

A node has the potential in thermal voltages, and the densities of electrons and holes over the
highest doping. Lengths are in micrometres.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
import scipy.sparse as sp
from flows.grids import Shape, diffused, growing, laplacian, lattice, neighbours, sides
from flows.newton import Terms, conserved, hold, local_terms, newton_step
from systems import System

THERMAL_VOLTAGE, INTRINSIC = 0.02585, 1e10
SCREENING = 1.67e13  # the square of Debye's length at one charge in a cubic centimetre
LIFETIME = 350  # 100 ns


@dataclass(frozen=True)
class Diode:
    """A well of acceptors in a corner, under the anode; the cathode is the doped back."""

    size: tuple[float, float, float] = (3, 2, 2)
    well: tuple[float, float, float] = (1.2, 0.8, 0.15)  # its extent, and its Gaussian's depth
    peak: float = 1e19
    substrate: float = 1e16
    bias: float = 0.55  # in volts, forward
    increment: float = 0.025  # by which this step raises it
    row_sums: bool = True  # whether each row is divided by the sum of its entries' sizes


def bernoulli(x: np.ndarray) -> np.ndarray:
    small = abs(x.real) < 1e-3
    return np.where(small, 1 - x / 2 + x * x / 12, x / np.expm1(np.where(small, 1, x)))


class Model:
    def __init__(self, cells: Shape, d: Diode) -> None:
        axes = [np.linspace(0, d.size[a], cells[a] + 1) for a in (0, 1)]
        axes.append(growing(cells[2], 0.25 * d.size[2] / cells[2], d.size[2]))
        grid, boxes = lattice(*axes), lattice(*(np.convolve(np.diff(a), [0.5, 0.5]) for a in axes))
        self.points, self.pairs = grid.reshape(-1, 3), neighbours(grid.shape[:3])
        self.volumes, (x, y, z) = boxes.prod(axis=-1).ravel(), self.points.T
        areas = np.hstack([sides(boxes.prod(axis=-1) / boxes[..., a], a)[0] for a in range(3)])
        self.edges = areas / np.linalg.norm(np.subtract(*self.points[self.pairs]), axis=1)
        beyond = np.maximum(self.points - [d.well[0], d.well[1], 0], 0)
        acceptors = np.exp(-np.sum(beyond**2, axis=1) / d.well[2] ** 2)
        donors = d.substrate / d.peak + np.exp(-(((z.max() - z) / 0.2) ** 2))
        self.doping, self.intrinsic = donors - acceptors, INTRINSIC / d.peak
        impurities = d.peak * (donors + acceptors)[self.pairs].mean(axis=0)
        self.mobility = np.outer([1, 0.35], 0.05 + 0.95 / (1 + (impurities / 1e17) ** 0.7))
        self.screening = SCREENING / d.peak
        self.anode = (z == 0) & (x < 0.7 * d.well[0]) & (y < 0.7 * d.well[1])
        self.contacts = self.anode | (z == z.max())
        self.state = self.biased(d.bias / THERMAL_VOLTAGE)

    def biased(self, bias: float) -> np.ndarray:
        """One of Gummel's sweeps, from flat quasi-Fermi levels."""
        count, free = self.volumes.size, ~self.contacts
        neutral = np.arcsinh(self.doping / (2 * self.intrinsic))
        potential = neutral + bias * (self.doping < 0)
        field = laplacian(self.pairs, self.screening * self.edges, count)
        for _ in range(200):
            n, p = self.intrinsic * np.exp([potential, bias - potential])
            charge = self.volumes * (p - n + self.doping) - field @ potential
            slope = field + sp.diags(self.volumes * (n + p))
            change = diffused(slope[free][:, free], charge[free], 1e-3)
            potential[free] += np.sign(change) * np.log1p(abs(change))
            if abs(change).max() < 1e-4:
                break
        densities = []
        for sign, flat, source in ((1, n, self.contacts & ~self.anode), (-1, p, self.anode)):
            rise = sign * np.subtract(*potential[self.pairs])
            weights = self.edges * bernoulli(rise) * np.maximum(flat, 1e-30)[self.pairs[0]]
            matrix = laplacian(self.pairs, weights * self.mobility[(1 - sign) // 2], count)
            share = source.astype(float)
            share[free] = diffused(matrix[free][:, free], -(matrix @ share)[free], 1e-10).clip(0, 1)
            densities.append(share * flat + (1 - share) * self.intrinsic * np.exp(sign * neutral))
        return np.column_stack([potential, *densities])

    def flux(self, u: np.ndarray) -> np.ndarray:
        drop = u[0, 0] - u[1, 0]
        down, up = bernoulli(drop), bernoulli(-drop)
        currents = self.mobility * [u[0, 1] * down - u[1, 1] * up, u[0, 2] * up - u[1, 2] * down]
        return conserved(self.edges * [self.screening * drop, *currents])

    def sources(self, u: np.ndarray) -> np.ndarray:
        """The space charge, and recombination at traps."""
        _, n, p = u[0]
        lost = (n * p - self.intrinsic**2) / (LIFETIME * (n + p + 2 * self.intrinsic))
        return self.volumes * np.array([[n - p - self.doping, lost, lost]])

    def terms(self, state: np.ndarray) -> list[Terms]:
        every = np.arange(len(state))[None]
        return [local_terms(self.flux, state, self.pairs), local_terms(self.sources, state, every)]


def semiconductor(cells: Shape, diode: Diode) -> System:
    model = Model(cells, diode)
    system = newton_step("semiconductor", model.terms(model.state), model.points)
    change = np.outer(model.anode, [diode.increment / THERMAL_VOLTAGE, 0, 0])
    a = hold(system, np.repeat(model.contacts, 3), change).matrix
    if diode.row_sums:
        sums = abs(a) @ np.ones(a.shape[0])
        a.data /= np.repeat(sums, np.diff(a.indptr))
        system.rhs /= sums
    return replace(system, tolerance=1e-10)  # the contacts' rows outweigh those of the carriers
