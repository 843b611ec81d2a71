"""Preconditioners and solves for sparse linear systems, on SciPy's matrices.

x, result = bathmos.solve(A, b)
x = bathmos.spsolve(A, b)
M = bathmos.preconditioner(A, "MULTILEVEL")
"""

from ._core import InputError, SetupError, configuration
from ._core import version as _version
from ._preconditioning import Preconditioner, preconditioner
from ._solving import ConvergenceError, Result, Solver, solve
from ._spsolve import spsolve

__version__ = _version()

__all__ = [
    "ConvergenceError",
    "InputError",
    "Preconditioner",
    "Result",
    "SetupError",
    "Solver",
    "configuration",
    "preconditioner",
    "solve",
    "spsolve",
]
