"""A nonlocal solid."""

from __future__ import annotations

import numpy as np
import scipy.sparse as sp
from scipy.spatial import KDTree
from structures.elements import nodal
from systems import System


def peridynamics(
    cells: tuple[int, int, int], horizon: float, notch: float, seed: int, jitter: float = 0.15
) -> System:
    """Linear bonds between all particles within the horizon, in units of their spacing, pulled
    along x.

    A layer at the back is held. No bond crosses a notch halfway along, which cuts that share of the
    height.
    """
    lattice = np.indices(cells).reshape(3, -1).T
    points = lattice + np.random.default_rng(seed).uniform(-jitter, jitter, lattice.shape)
    i, j = KDTree(points).query_pairs(horizon + 0.5, output_type="ndarray").T
    beyond, low = (
        lattice[:, 0] >= cells[0] / 2,
        lattice[i, 2] + lattice[j, 2] < 2 * notch * cells[2],
    )
    bonded = ((beyond[i] == beyond[j]) | ~low) & (
        np.linalg.norm(points[i] - points[j], axis=1) < horizon
    )
    i, j = i[bonded], j[bonded]
    bond = points[j] - points[i]
    blocks = (
        bond[:, :, None] * bond[:, None] / np.linalg.norm(bond, axis=1)[:, None, None] ** 3
    ).reshape(-1, 9)
    own = np.column_stack(
        [
            np.bincount(i, entry, len(points)) + np.bincount(j, entry, len(points))
            for entry in blocks.T
        ]
    )
    free, bonds = (
        lattice[:, 0] >= horizon - 1,
        sp.csr_matrix((np.arange(1, i.size + 1), (i, j)), (len(points),) * 2),
    )
    place = sp.csr_matrix(
        bonds + bonds.T + sp.diags(i.size + 1 + np.arange(len(points)), dtype=int)
    )[free][:, free]
    matrix = sp.bsr_matrix(
        (np.vstack([-blocks, own])[place.data - 1].reshape(-1, 3, 3), place.indices, place.indptr)
    )
    return nodal(
        "nonlocal",
        matrix.tocsr(),
        np.outer(lattice[free, 0] >= cells[0] - horizon, [1, 0.1, 0]),
        points[free],
    )
