"""Graphs that are no meshes."""

from __future__ import annotations

import numpy as np
import scipy.sparse as sp
from systems import System


def network(nodes: int, links: int, decades: float, seed: int, grounded: int = 10) -> System:
    """The Laplacian of a graph grown by preferential attachment, with random currents into its
    nodes and a few of them grounded.

    Each new node brings from 1 to `links` links. The logarithms of their conductances are uniform.
    """
    rng = np.random.default_rng(seed)
    new = np.arange(1, nodes).repeat(rng.integers(1, links + 1, nodes - 1))
    end = (rng.random(new.size) * 2 * np.searchsorted(new, new)).astype(
        int
    )  # of an earlier link: even for its old end, odd for its new
    while (copied := (end % 2 == 0) & (end > 0)).any():
        end[copied] = end[end[copied] // 2]
    weights = sp.csr_matrix(
        (
            10 ** rng.uniform(-decades / 2, decades / 2, new.size),
            (new, np.where(end > 0, new[end // 2], 0)),
        ),
        (nodes, nodes),
    )
    matrix = sp.diags(np.ravel((weights + weights.T).sum(axis=1))) - weights - weights.T
    system = System(
        "network",
        sp.csr_matrix(matrix),
        rng.standard_normal(nodes),
        np.zeros((nodes, 1)),
        np.zeros(nodes, int),
    )
    return system.rows(rng.permutation(nodes)[grounded:])
