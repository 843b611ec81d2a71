"""From the arrays of NumPy and SciPy to what the compiled core takes.

The core is real. A complex system goes to it in its real form, with each unknown as a pair.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

import numpy as np
import scipy.sparse as sp
from numpy.typing import ArrayLike, NDArray

from . import _core
from ._core import InputError

TABLES = ("coordinates", "near_null_space", "fields", "vertices")
HINTS = (*TABLES, "block_size", "gradient", "schur_matrix")


class Ranks:
    """An mpi4py communicator, or for None this process alone."""

    def __init__(self, comm: Any) -> None:
        self.comm = comm
        if comm is None:
            return
        from mpi4py import MPI

        theirs, ours = MPI.Get_library_version().strip("\0"), _core.mpi_library()
        if theirs.split()[:3] != ours.split()[:3]:
            raise InputError(f"mpi4py runs on {theirs[:30]!r}, but Trilinos on {ours[:30]!r}")

    def gather(self, value: Any) -> list[Any]:
        _core.require_mpi()
        return [value] if self.comm is None else list(self.comm.allgather(value))

    @contextmanager
    def together(self) -> Iterator[None]:
        """A fault on one rank is raised on all."""
        fault = None
        try:
            yield
        except (TypeError, ValueError) as error:
            fault = str(error)
        for message in self.gather(fault):
            if message is not None:
                raise InputError(message)

    def matrix(
        self, rows: Any, name: str, owned_columns: int | None = None, lent: bool = False
    ) -> _core.Matrix:
        owned = rows.shape[0] if owned_columns is None else owned_columns
        total = sum(self.gather(owned))
        with self.together():
            if rows.shape[1] != total:
                raise InputError(f"{name} has {rows.shape[1]} columns, and should have {total}")
            if np.iscomplexobj(rows.data):
                raise InputError(f"{name} must be real")
        handle = None if self.comm is None else self.comm.py2f()
        return _core.Matrix(rows.indptr, rows.indices, rows.data, owned, handle, lent)


def compressed(matrix: Any, name: str) -> Any:
    """Sorted rows without repeats. The caller's matrix is not changed."""
    if not sp.issparse(matrix) and numbers(matrix, name).ndim != 2:
        raise InputError(f"{name} must be a sparse matrix, or an array with two axes")
    rows = sp.csr_matrix(matrix)
    rows.check_format(full_check=True)
    if not rows.has_canonical_format:
        rows = rows.copy()
        rows.sum_duplicates()
    return rows


def storage(matrix: Any) -> list[NDArray[Any]]:
    """The arrays in which a matrix is held, if it is held in any."""
    if not sp.issparse(matrix):
        return [np.asarray(matrix)]
    held = matrix.tocoo() if matrix.format in ("lil", "dok") else matrix
    names = ("data", "indices", "indptr", "row", "col", "offsets")
    return [getattr(held, name) for name in names if hasattr(held, name)]


def numbers(values: ArrayLike, name: str) -> NDArray[Any]:
    array = np.asarray(values.toarray() if sp.issparse(values) else values)  # type: ignore[union-attr]
    if array.dtype.kind not in "biufc":
        raise InputError(f"{name} must hold numbers, not a {type(values).__name__}")
    return array


def is_single(array: Any) -> bool:
    return array.dtype in (np.float32, np.complex64)


def in_single(array: NDArray[Any]) -> NDArray[Any]:
    return array.astype(np.complex64 if np.iscomplexobj(array) else np.float32)


def real_form(rows: Any) -> Any:
    """Each entry a + ib becomes the block [[a, -b], [b, a]], with its zeros stored."""
    a, b = rows.data.real.astype(float), rows.data.imag.astype(float)
    blocks = np.stack([a, -b, b, a], axis=1).reshape(-1, 2, 2)
    shape = (2 * rows.shape[0], 2 * rows.shape[1])
    return sp.bsr_matrix((blocks, rows.indices, rows.indptr), shape).tocsr()


class System:
    """A matrix in the core, and the way of vectors to it and back."""

    def __init__(self, matrix: Any, ranks: Ranks, lent: bool = False) -> None:
        """With `lent`, the core may read the caller's arrays in place."""
        with ranks.together():
            rows = compressed(matrix, "A")
        self.ranks, self.length = ranks, int(rows.shape[0])
        order = sum(ranks.gather(self.length))
        with ranks.together():
            if rows.shape[1] != order:
                raise InputError(f"A must be square, and is {order} by {rows.shape[1]}")
        self.is_complex = any(ranks.gather(np.iscomplexobj(rows.data)))
        self.core = ranks.matrix(real_form(rows) if self.is_complex else rows, "A", lent=lent)
        self.is_single = is_single(rows)

    def columns(self, vectors: ArrayLike, name: str) -> NDArray[Any]:
        with self.ranks.together():
            array = numbers(vectors, name)
            if array.ndim not in (1, 2) or array.shape[0] != self.length or 0 in array.shape[1:]:
                raise InputError(f"{name} has the shape {array.shape}, and A {self.length} rows")
        array = array if array.ndim == 2 else array[:, None]
        kinds = self.ranks.gather((array.shape[1], np.iscomplexobj(array)))
        if any(width != array.shape[1] for width, _ in kinds):
            raise InputError(f"{name} must have equally many columns on all ranks")
        is_complex = self.is_complex or any(flag for _, flag in kinds)
        return array.astype(complex if is_complex else float, copy=False)

    def to_core(self, columns: NDArray[Any]) -> NDArray[np.float64]:
        """For a real matrix, a complex column is two."""
        if self.is_complex:
            return np.ascontiguousarray(columns.T).view(float).T
        return np.hstack([columns.real, columns.imag]) if np.iscomplexobj(columns) else columns

    def from_core(self, columns: NDArray[np.float64], like: NDArray[Any]) -> NDArray[Any]:
        if self.is_complex:
            return columns.T.view(complex).T
        width = like.shape[1]
        return columns[:, :width] + 1j * columns[:, width:] if np.iscomplexobj(like) else columns

    def in_precision_of(self, given: ArrayLike, found: NDArray[Any]) -> NDArray[Any]:
        """Single precision is kept if the matrix and the vectors both have it."""
        return in_single(found) if self.is_single and is_single(numbers(given, "b")) else found

    def keys(self, keys: Mapping[str, Any] | None, hints: Mapping[str, Any]) -> dict[str, Any]:
        """The preconditioner's keys, with the hints among them."""
        for name in hints:
            if name not in HINTS:
                raise TypeError(f"unknown argument {name!r}; the hints are {', '.join(HINTS)}")
        given = {name: value for name, value in hints.items() if value is not None}
        with self.ranks.together():
            given |= {name: self.table(given[name], name) for name in TABLES if name in given}
            for name in {"gradient", "schur_matrix"} & given.keys():
                given[name] = compressed(given[name], name)
            if ("gradient" in given) != ("vertices" in given):
                raise InputError("gradient and vertices must be given together")
        if "gradient" in given:
            edges = given["gradient"]
            edges = edges[np.arange(2 * edges.shape[0]) // 2] if self.is_complex else edges
            given["gradient"] = self.ranks.matrix(edges, "gradient", len(given["vertices"]))
        if "schur_matrix" in given:
            given["schur_matrix"] = self.ranks.matrix(given["schur_matrix"], "schur_matrix")
        return dict(keys or {}) | {name.replace("_", " "): value for name, value in given.items()}

    def table(self, values: ArrayLike, name: str) -> NDArray[np.float64]:
        array = numbers(values, name)
        if array.ndim not in (1, 2) or np.iscomplexobj(array):
            raise InputError(f"{name} must be a real array with one or two axes")
        array = array.astype(float) if array.ndim == 2 else array.astype(float)[:, None]
        return np.repeat(array, 2, axis=0) if self.is_complex and name != "vertices" else array
