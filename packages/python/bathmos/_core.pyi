from typing import Any

import numpy as np
from numpy.typing import NDArray

class InputError(ValueError):
    """A matrix, vector, key or hint is wrong. It is raised on every rank."""

class SetupError(RuntimeError):
    """The input is valid, but the method cannot be set up for it."""

def require_mpi() -> None: ...
def mpi_library() -> str: ...

class Matrix:
    def __init__(
        self,
        starts: NDArray[np.integer[Any]],
        columns: NDArray[np.integer[Any]],
        values: NDArray[np.float64],
        owned_columns: int,
        communicator: int | None,
        /,
    ) -> None: ...

class Sequence:
    def __init__(self, matrix: Matrix, settings: dict[str, Any], once: bool, /) -> None: ...
    def take(self, matrix: Matrix, /) -> None: ...
    def solve(
        self, guess: NDArray[np.float64], b: NDArray[np.float64], is_complex: bool, /
    ) -> tuple[NDArray[np.float64], str]: ...

class Inverse:
    def __init__(self, matrix: Matrix, method: str, keys: dict[str, Any], /) -> None: ...
    def apply(self, x: NDArray[np.float64], transpose: bool, /) -> NDArray[np.float64]: ...
    def is_complex_linear(self) -> bool: ...
    def description(self) -> str: ...
