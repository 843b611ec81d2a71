"""Steady convection and diffusion of heat in closed eddies, by upwind finite volumes."""

from __future__ import annotations

import numpy as np
import scipy.sparse as sp
from flows.grids import Shape, differences, lattice, neighbours
from systems import System


def recirculation(cells: Shape, peclet: float, eddies: Shape, twist: float = 0.3) -> System:
    """The cells are cubes, and `peclet` is that of the fastest. The eddies turn about the last
    axis, and with a twist about the first too. One wall is hot, the opposite one is cold."""
    ends = [
        np.sin(np.pi * k * np.linspace(0, 1, n + 1)) for n, k in zip(cells, eddies, strict=True)
    ]
    middles = [1 + np.sin(np.pi * (np.arange(n) + 0.5) / n) for n in cells]
    about_z = lattice(ends[0], ends[1], middles[2]).prod(axis=-1)
    about_x = twist * lattice(middles[0], ends[1], ends[2]).prod(axis=-1)
    curl = [
        np.diff(about_z, axis=1),
        np.diff(about_x, axis=2) - np.diff(about_z, axis=0),
        -np.diff(about_x, axis=1),
    ]
    flux = np.hstack([np.delete(f, [0, -1], axis).ravel() for axis, f in enumerate(curl)])
    flux *= peclet / abs(flux).max()
    points = lattice(*(np.arange(n) + 0.5 for n in cells)).reshape(-1, 3)
    pairs, count = neighbours(cells), len(points)
    carried = differences(pairs, count)
    carried.data *= 1 + np.maximum(np.column_stack([flux, -flux]), 0).ravel()
    hot, cold = points[:, 0] < 1, points[:, 0] > cells[0] - 1
    matrix = sp.csr_matrix(differences(pairs, count).T @ carried + sp.diags(2.0 * (hot | cold)))
    return System("recirculation", matrix, 2.0 * hot, points / max(cells), np.zeros(count, int))
