"""The solves."""

from __future__ import annotations

import json
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _core
from ._arrays import Ranks, System, storage


class Result(dict[str, Any]):
    """The fields of the program's JSON, as items and as attributes."""

    converged: bool
    reason: str
    iterations: int
    residual: float | None
    error_estimate: float | None
    setup_seconds: float
    solve_seconds: float
    method: str
    reuse: str

    def __getattr__(self, name: str) -> Any:
        try:
            return self[name]
        except KeyError:
            raise AttributeError(name) from None

    def __repr__(self) -> str:
        return (
            f"<{self.solver} with {self.method}: {self.reason} after {self.iterations} iterations,"
            f" residual {self.residual}>"
        )


class ConvergenceError(RuntimeError):
    """A solve has ended short of its tolerance. `x` is the best solution that it found."""

    def __init__(self, x: NDArray[Any], result: Result) -> None:
        super().__init__(x, result)
        self.x, self.result = x, result

    def __str__(self) -> str:
        return self.result.reason


class Solver:
    """Solves one system after another, and keeps its preconditioner for as long as that pays."""

    _once = False
    _borrows = False  # the arrays of a matrix, which then must not change

    def __init__(
        self,
        A: Any,
        method: str = "AUTO",
        *,
        rtol: float | None = None,
        atol: float = 0,
        relative_to: str = "rhs",
        tol: float | None = None,
        maxiter: int | None = None,
        solver: str | None = None,
        restart: int | None = None,
        reuse: str = "auto",
        earlier_solutions: int | None = None,
        keys: Mapping[str, Any] | None = None,
        comm: Any = None,
        check: bool = True,
        callback: Callable[[NDArray[Any]], object] | None = None,
        **hints: Any,
    ) -> None:
        """Takes the first matrix.

        A is a sparse matrix of SciPy or a dense array, real or complex. With an mpi4py communicator
        as `comm` it holds this rank's rows, with global columns, and every call is collective.

        `method` is a type of Bathmos or Ifpack2, and `keys` are its keys. `solver` is one of Belos.
        `rtol`, or `tol`, bounds the true residual against that of the "rhs" or the "guess", and is
        1e-8. A residual within `atol` also ends a solve. `callback` is shown each iterate of a
        single column. `reuse` is "auto", "keep", "refresh" or "rebuild", and `earlier_solutions`
        improves each guess from so many. The hints are `coordinates`, `near_null_space`,
        `block_size`, `fields`, `schur_matrix`, `gradient` and `vertices`.

        A solve that does not converge raises a ConvergenceError, unless `check` is false.
        """
        if None not in (tol, rtol):
            raise TypeError("tol and rtol are one thing, so give only one")
        self._system = System(A, Ranks(comm), lent=self._borrows)
        belos = {
            "Convergence Tolerance": tol if rtol is None else rtol,
            "Maximum Iterations": maxiter,
            "Num Blocks": restart,
        }
        settings = {
            "Ifpack2::Preconditioner": method,
            "Ifpack2": self._system.keys(keys, hints),
            "Belos": _given(belos),
            "solver_type": solver,
            "absolute_tolerance": atol,
            "relative_to": relative_to,
            "reuse": reuse,
            "earlier_solutions": earlier_solutions,
        }
        self._core = _core.Sequence(self._system.core, _given(settings), self._once)
        self._check, self._callback = check, callback
        self._watch(A)

    def _watch(self, A: Any) -> None:
        """The core has a copy, and the caller may change A in place."""
        self._given = A
        self._seen = [] if self._borrows else [array.copy() for array in storage(A)]

    def _follow_changes(self) -> None:
        same = self._borrows or all(map(np.array_equal, self._seen, storage(self._given)))
        if not all(self._system.ranks.gather(same)):
            self.update(self._given)

    def update(self, A: Any) -> None:
        """Takes the next matrix. If its pattern is that of the last, it counts as new values."""
        system = System(A, self._system.ranks)
        self._core.take(system.core)
        self._system = system
        self._watch(A)

    def solve(
        self, b: ArrayLike, x0: ArrayLike | None = None, *, check: bool | None = None
    ) -> tuple[NDArray[Any], Result]:
        """The solution, in the shape of b, and the result, for the matrix as it is now."""
        self._follow_changes()
        system = self._system
        columns = system.columns(b, "b")
        guess = np.zeros_like(columns) if x0 is None else system.columns(x0, "x0")
        if guess.shape != columns.shape or (guess.dtype.kind, columns.dtype.kind) == ("c", "f"):
            raise _core.InputError("x0 must have the shape of b, and be real if the system is")
        guess = guess.astype(columns.dtype, copy=False)
        x, text = self._core.solve(
            system.to_core(guess),
            system.to_core(columns),
            system.is_complex,
            self._showing(b, columns),
        )
        result = Result(json.loads(text))
        solution = self._like(b, columns, x)
        if not result.converged and (self._check if check is None else check):
            raise ConvergenceError(solution, result)
        return solution, result

    def _like(self, b: ArrayLike, columns: NDArray[Any], x: NDArray[np.float64]) -> NDArray[Any]:
        system = self._system
        return system.in_precision_of(b, system.from_core(x, columns).reshape(np.shape(b)))

    def _showing(
        self, b: ArrayLike, columns: NDArray[Any]
    ) -> Callable[[NDArray[np.float64]], object] | None:
        callback = self._callback
        if callback is None:
            return None
        if self._system.to_core(columns).shape[1] > 1:
            raise _core.InputError("a callback needs a b of one column, which is real if A is")
        return lambda x: callback(self._like(b, columns, x))


class _SingleSolve(Solver):
    _once = _borrows = True


def _given(settings: Mapping[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in settings.items() if value is not None}


def solve(
    A: Any, b: ArrayLike, method: str = "AUTO", *, x0: ArrayLike | None = None, **options: Any
) -> tuple[NDArray[Any], Result]:
    """Solves A x = b, for one or more columns. The options are those of Solver."""
    return _SingleSolve(A, method, **options).solve(b, x0)
