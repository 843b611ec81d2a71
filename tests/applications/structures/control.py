"""Optimal control of a PDE."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import scipy.sparse as sp
import skfem
from structures.elements import (
    TETRAHEDRON_MASS,
    assembled,
    gradients,
    laplacian,
    nodal,
    ordered,
    products,
)
from systems import System, inclusions


def control(body: skfem.Mesh, regularisation: float, contrast: float = 1) -> System:
    """The optimality conditions for the heat source that best makes a warm ball between cold walls.

    A node has the state, the control and the adjoint. `regularisation` weighs the square of the
    control.
    """
    body = ordered(body)
    (gradient, volume), inside = gradients(body), body.interior_nodes()
    k, m = (
        assembled(body.t.T, blocks)[inside][:, inside]
        for blocks in (
            laplacian(products(gradient, volume * inclusions(body.p[:, body.t.T], contrast))),
            volume[..., None] * TETRAHEDRON_MASS,
        )
    )
    matrix = sp.kron(m, sp.csr_matrix([[1, 0, 0], [0, regularisation, -1], [0, -1, 0]]), "csr")
    matrix += sp.kron(k, sp.csr_matrix([[0, 0, 1], [0, 0, 0], [1, 0, 0]]), "csr")
    points = body.p.T[inside]
    target = np.linalg.norm(points - np.quantile(points, 0.6, axis=0), axis=1) < 0.3
    return replace(
        nodal("control", matrix, np.outer(m @ target, [1, 0, 0]), points),
        auxiliary={"stiffness": k, "mass": m},
    )
