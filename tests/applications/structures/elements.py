"""Linear tetrahedra and trilinear hexahedra, assembled from all their element matrices at once."""

from __future__ import annotations

import numpy as np
import scipy.sparse as sp
import skfem
from scipy.sparse.csgraph import reverse_cuthill_mckee
from skfem.quadrature import get_quadrature
from systems import System

TETRAHEDRON_MASS = (1 + np.eye(4)) / 20


def assembled(nodes: np.ndarray, blocks: np.ndarray) -> sp.csr_matrix:
    """`nodes` has a row for each cell. A cell's block lists the unknowns node by node, and so does
    the result."""
    count = round(blocks[0].size ** 0.5) // nodes.shape[1]
    rows = (count * nodes[:, :, None] + np.arange(count)).reshape(len(nodes), -1).astype(np.int32)
    return sp.csr_matrix(
        (blocks.ravel(), (rows.repeat(rows.shape[1]), np.tile(rows, rows.shape[1]).ravel()))
    )


def ordered(mesh: skfem.Mesh) -> skfem.Mesh:
    """Numbers neighbouring vertices close together."""
    order = reverse_cuthill_mckee(
        assembled(mesh.t.T, np.ones((mesh.nelements, len(mesh.t), len(mesh.t)), np.float32)), True
    )
    return type(mesh)(np.ascontiguousarray(mesh.p[:, order]), np.argsort(order)[mesh.t])


def gradients(mesh: skfem.Mesh) -> tuple[np.ndarray, np.ndarray]:
    """The gradients by cell, quadrature point, node and axis, and the volume of each point."""
    element = mesh.elem()
    points, weights = (
        (np.full((3, 1), 0.25), np.array([1 / 6]))
        if len(mesh.t) == 4
        else get_quadrature(element.refdom, 2)
    )
    reference = np.array(
        [element.lbasis(points, node)[1] for node in range(len(mesh.t))]
    ).transpose(2, 0, 1)
    jacobian = mesh.p[:, mesh.t].transpose(2, 0, 1)[:, None] @ reference
    return reference @ np.linalg.inv(jacobian), abs(np.linalg.det(jacobian)) * weights


def products(gradient: np.ndarray, weight: np.ndarray) -> np.ndarray:
    """The integrals of the products of two derivatives, by cell, node, axis, node and axis."""
    flat = gradient.reshape(*gradient.shape[:2], -1)
    return ((flat * weight[..., None]).transpose(0, 2, 1) @ flat).reshape(
        -1, *gradient.shape[2:], *gradient.shape[2:]
    )


def laplacian(pairs: np.ndarray) -> np.ndarray:
    return np.einsum("eaibi->eab", pairs)


def on_each_axis(blocks: np.ndarray) -> np.ndarray:
    return blocks[:, :, None, :, None] * np.eye(3)[:, None]


def elastic_blocks(mesh: skfem.Mesh, young: float | np.ndarray, poisson_ratio: float) -> np.ndarray:
    gradient, volume = gradients(mesh)
    pairs = products(gradient, volume * np.reshape(young, (-1, 1)) / (2 + 2 * poisson_ratio))
    return (
        2 * poisson_ratio / (1 - 2 * poisson_ratio) * pairs
        + pairs.transpose(0, 1, 4, 3, 2)
        + on_each_axis(laplacian(pairs))
    )


def nodal(kind: str, matrix: sp.spmatrix, load: np.ndarray, points: np.ndarray) -> System:
    """`load` and `points` have a row for each node."""
    return System(
        kind,
        sp.csr_matrix(matrix),
        load.ravel(),
        points.repeat(load.shape[1], axis=0),
        np.tile(np.arange(load.shape[1]), len(load)),
    )


def clamped(system: System, held: np.ndarray) -> System:
    """Eliminates all unknowns of the nodes that `held` marks."""
    return system.rows(np.flatnonzero(~held.repeat(system.rhs.size // held.size)))
