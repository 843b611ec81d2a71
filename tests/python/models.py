"""Small systems that the Python tests share."""

import numpy as np
import scipy.sparse as sp


def laplacian(side):
    line = sp.diags([-1.0, 2.0, -1.0], [-1, 0, 1], (side, side))
    return sp.csr_matrix(sp.kronsum(line, line))


def drift(side):
    return sp.csr_matrix(sp.kron(sp.eye(side), sp.diags([-0.3, 0.3], [-1, 1], (side, side))))


def complex_matrices(side):
    """Damped, Hermitian, indefinite and general."""
    k, one = laplacian(side), sp.eye(side**2)
    return [
        k + 0.3j * one,
        k + 0.5 * one + 1j * drift(side),
        k - (0.5 - 0.01j) * one,
        k + drift(side) + 0.1j * one,
    ]


def residual(a, x, b):
    return np.max(np.linalg.norm(a @ x - b, axis=0) / np.linalg.norm(b, axis=0))
