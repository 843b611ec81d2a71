"""Preconditioners and solves for sparse linear systems, on SciPy's matrices.

x, result = bathmos.solve(A, b)
M = bathmos.preconditioner(A, "MULTILEVEL")
"""

from ._core import InputError, SetupError
from ._solving import ConvergenceError, Preconditioner, Result, Solver, preconditioner, solve

__all__ = [
    "ConvergenceError",
    "InputError",
    "Preconditioner",
    "Result",
    "SetupError",
    "Solver",
    "preconditioner",
    "solve",
]
