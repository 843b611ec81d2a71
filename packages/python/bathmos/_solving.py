"""The solves and the preconditioners."""

from __future__ import annotations

import json
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.sparse.linalg import LinearOperator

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

    def __init__(
        self,
        A: Any,
        method: str = "AUTO",
        *,
        tol: float = 1e-8,
        maxiter: int | None = None,
        solver: str | None = None,
        restart: int | None = None,
        reuse: str = "auto",
        earlier_solutions: int | None = None,
        keys: Mapping[str, Any] | None = None,
        comm: Any = None,
        check: bool = True,
        **hints: Any,
    ) -> None:
        """Takes the first matrix.

        A is a sparse matrix of SciPy or a dense array, real or complex. With an mpi4py communicator
        as `comm` it holds this rank's rows, with global columns, and every call is collective.

        `method` is a type of Bathmos or Ifpack2, and `keys` are its keys. `solver` is one of Belos.
        `tol` bounds the true relative residual. `reuse` is "auto", "keep", "refresh" or "rebuild",
        and `earlier_solutions` improves each guess from so many. The hints are `coordinates`,
        `near_null_space`, `block_size`, `fields`, `schur_matrix`, `gradient` and `vertices`.

        A solve that does not converge raises a ConvergenceError, unless `check` is false.
        """
        self._system = System(A, Ranks(comm))
        belos = {"Convergence Tolerance": tol, "Maximum Iterations": maxiter, "Num Blocks": restart}
        settings = {
            "Ifpack2::Preconditioner": method,
            "Ifpack2": self._system.keys(keys, hints),
            "Belos": _given(belos),
            "solver_type": solver,
            "reuse": reuse,
            "earlier_solutions": earlier_solutions,
        }
        self._core = _core.Sequence(self._system.core, _given(settings), self._once)
        self._check = check
        self._watch(A)

    def _watch(self, A: Any) -> None:
        """The core has a copy, and the caller may change A in place."""
        self._given = A
        self._seen = [] if self._once else [array.copy() for array in storage(A)]

    def _follow_changes(self) -> None:
        same = self._once or all(map(np.array_equal, self._seen, storage(self._given)))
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
            system.to_core(guess), system.to_core(columns), system.is_complex
        )
        result = Result(json.loads(text))
        solution = system.from_core(x, columns).reshape(np.shape(b))
        if not result.converged and (self._check if check is None else check):
            raise ConvergenceError(solution, result)
        return solution, result


class _SingleSolve(Solver):
    _once = True


def _given(settings: Mapping[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in settings.items() if value is not None}


def solve(
    A: Any, b: ArrayLike, method: str = "AUTO", *, x0: ArrayLike | None = None, **options: Any
) -> tuple[NDArray[Any], Result]:
    """Solves A x = b, for one or more columns. The options are those of Solver."""
    return _SingleSolve(A, method, **options).solve(b, x0)


class Preconditioner(LinearOperator):  # type: ignore[misc]
    """An approximate inverse, as the M of SciPy's solvers."""

    def __init__(self, system: System, method: str, keys: dict[str, Any]) -> None:
        super().__init__(complex if system.is_complex else float, (system.length, system.length))
        self._system, self._core = system, _core.Inverse(system.core, method, keys)
        self._is_linear = not system.is_complex or self._core.is_complex_linear()

    def __str__(self) -> str:
        return self._core.description()

    def _apply(self, vectors: ArrayLike, adjoint: bool) -> NDArray[Any]:
        system = self._system

        def on_real_form(x: NDArray[Any]) -> NDArray[Any]:
            return system.from_core(self._core.apply(system.to_core(x), adjoint), x)

        x = system.columns(vectors, "x")
        if self._is_linear:
            return on_real_form(x)
        return np.asarray((on_real_form(x) - 1j * on_real_form(1j * x)) / 2)

    def _matmat(self, x: ArrayLike) -> NDArray[Any]:
        return self._apply(x, False)

    def _rmatmat(self, x: ArrayLike) -> NDArray[Any]:
        return self._apply(x, True)

    _matvec, _rmatvec = _matmat, _rmatmat


def preconditioner(
    A: Any,
    method: str = "AUTO",
    *,
    keys: Mapping[str, Any] | None = None,
    comm: Any = None,
    **hints: Any,
) -> Preconditioner:
    """Sets a preconditioner up. The arguments are those of Solver. It may raise a SetupError."""
    system = System(A, Ranks(comm))
    return Preconditioner(system, method, system.keys(keys, hints))
