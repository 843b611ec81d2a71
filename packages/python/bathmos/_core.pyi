from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

class InputError(ValueError):
    """A matrix, vector, key or hint is wrong. It is raised on every rank."""

class SetupError(RuntimeError):
    """The input is valid, but the method cannot be set up for it."""

def require_mpi() -> None: ...
def mpi_library() -> str: ...
def version() -> str: ...
def configuration() -> str:
    """The options of the build, as lines of "name: value"."""

def quick_solution(
    starts: NDArray[np.integer[Any]],
    indices: NDArray[np.integer[Any]],
    values: NDArray[Any],
    by_rows: bool,
    b: NDArray[Any],
    /,
) -> NDArray[np.float64] | None: ...

class Matrix:
    def __init__(
        self,
        starts: NDArray[np.integer[Any]],
        columns: NDArray[np.integer[Any]],
        values: NDArray[np.float64],
        owned_columns: int,
        communicator: int | None,
        is_lent: bool,
        /,
    ) -> None: ...

class Sequence:
    def __init__(self, matrix: Matrix, settings: dict[str, Any], once: bool, /) -> None: ...
    def take(self, matrix: Matrix, /) -> None: ...
    def solve(
        self,
        guess: NDArray[np.float64],
        b: NDArray[np.float64],
        is_complex: bool,
        callback: Callable[[NDArray[np.float64]], object] | None,
        /,
    ) -> tuple[NDArray[np.float64], str]: ...

class Inverse:
    def __init__(self, matrix: Matrix, settings: dict[str, Any], /) -> None: ...
    def take(self, matrix: Matrix, /) -> None: ...
    def apply(self, x: NDArray[np.float64], transpose: bool, /) -> NDArray[np.float64]: ...
    def is_complex_linear(self) -> bool: ...
    def description(self) -> str: ...
