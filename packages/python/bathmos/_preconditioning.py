"""The preconditioners, for SciPy's own solvers."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.sparse.linalg import LinearOperator

from . import _core
from ._arrays import Ranks, System, in_single


def _dtype_of(system: System) -> np.dtype[Any]:
    model = np.zeros(0, complex if system.is_complex else float)
    return in_single(model).dtype if system.is_single else model.dtype


class Preconditioner(LinearOperator):  # type: ignore[misc]
    """An approximate inverse, as the M of SciPy's solvers."""

    def __init__(self, system: System, method: str, keys: dict[str, Any]) -> None:
        super().__init__(_dtype_of(system), (system.length, system.length))
        self._system = system
        self._core = _core.Inverse(
            system.core, {"Ifpack2::Preconditioner": method, "Ifpack2": keys}
        )

    def update(self, A: Any) -> None:
        """Takes the next matrix. If its pattern is that of the last, the analysis is kept."""
        system = System(A, self._system.ranks)
        self._core.take(system.core)
        self._system = system
        self.dtype, self.shape = _dtype_of(system), (system.length, system.length)

    def __str__(self) -> str:
        return self._core.description()

    def _apply(self, vectors: ArrayLike, adjoint: bool) -> NDArray[Any]:
        system = self._system

        def on_real_form(x: NDArray[Any]) -> NDArray[Any]:
            return system.from_core(self._core.apply(system.to_core(x), adjoint), x)

        x = system.columns(vectors, "x")
        y = on_real_form(x)
        if system.is_complex and not self._core.is_complex_linear():
            y = (y - 1j * on_real_form(1j * x)) / 2
        return system.in_precision_of(vectors, y)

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
