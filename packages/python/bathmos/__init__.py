"""Preconditioners and solves for sparse linear systems, on SciPy's matrices.

x, result = bathmos.solve(A, b)
M = bathmos.preconditioner(A, "MULTILEVEL")
"""

from ._core import InputError, SetupError
from ._solving import ConvergenceWarning, Preconditioner, Result, Solver, preconditioner, solve

__all__ = [
    "ConvergenceWarning",
    "InputError",
    "Preconditioner",
    "Result",
    "SetupError",
    "Solver",
    "preconditioner",
    "solve",
]
