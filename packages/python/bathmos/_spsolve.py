"""A stand-in for SciPy's direct solve."""

from __future__ import annotations

from typing import Any

import numpy as np
import scipy.sparse as sp
from numpy.typing import NDArray

from . import _core
from ._arrays import in_single, is_single, numbers
from ._solving import ConvergenceError, Solver


def spsolve(A: Any, b: Any, permc_spec: str | None = None, use_umfpack: bool = True) -> Any:
    """In place of `scipy.sparse.linalg.spsolve`, whose last two arguments it ignores.

    The relative residual is at most 1e-12, or as small as rounding allows. A system that has no
    solution raises a ConvergenceError. One column gives a flat array, and several sparse ones a
    sparse matrix.
    """
    dense = numbers(b, "b")
    x = _quick_solution(A, dense)
    if x is None:
        x = _refined_solution(A, dense)
    if dense.ndim == 1 or dense.shape[1] == 1:
        return x.ravel()
    return type(b)(x) if sp.issparse(b) else x


class _Refiner(Solver):
    _borrows = True


def _refined_solution(A: Any, b: NDArray[Any]) -> NDArray[Any]:
    """Six digits twice: the second solve knows from the first where rounding sets in."""
    solver = _Refiner(A, rtol=1e-6, relative_to="guess", earlier_solutions=0, check=False)
    x = None
    for _ in range(2):
        x, result = solver.solve(b, x)
        if not result.converged and not result.reason.startswith("rounding"):
            raise ConvergenceError(x, result)
    return np.asarray(x)


def _quick_solution(A: Any, b: NDArray[Any]) -> NDArray[Any] | None:
    if not sp.issparse(A) or b.ndim not in (1, 2) or A.shape != (len(b), len(b)):
        return None
    held = A if A.format in ("csr", "csc") else A.tocsr()
    if "c" in (held.dtype.kind, b.dtype.kind) or b.size == 0:
        return None
    columns = b.reshape(len(b), -1)
    x = _core.quick_solution(held.indptr, held.indices, held.data, held.format == "csr", columns)
    return in_single(x) if x is not None and is_single(held) and is_single(b) else x
