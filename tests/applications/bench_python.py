"""The Python package on one rank, beside PyAMG's best setting and the program."""

import json
import time
from collections.abc import Callable, Iterator
from pathlib import Path

import bathmos
import numpy as np
import pyamg
import scipy.io
from running import options, output_of

RUNS = 3


def pyamg_settings(A, modes) -> Iterator[tuple[str, Callable]]:
    """A solid gets its blocks and its rigid-body modes."""
    blocks = A if modes is None else A.tobsr((3, 3))
    sweeps = {
        "presmoother": ("block_gauss_seidel", {"sweep": "forward"}),
        "postsmoother": ("block_gauss_seidel", {"sweep": "backward"}),
    }
    lean = {"B": modes, "max_coarse": 300, "improve_candidates": None, **sweeps}
    local = ("jacobi", {"weighting": "local"})
    aggregation = pyamg.smoothed_aggregation_solver
    yield "aggregation", lambda: aggregation(blocks, B=modes)
    yield "aggregation, one sweep", lambda: aggregation(blocks, **lean)
    yield "aggregation, one sweep, local weights", lambda: aggregation(blocks, smooth=local, **lean)
    for theta in (0.02, 0.05):
        strength = ("symmetric", {"theta": theta})
        yield (
            f"aggregation, one sweep, threshold {theta}",
            lambda strength=strength: aggregation(blocks, strength=strength, **lean),
        )
    if modes is None:
        yield "Ruge-Stuben", lambda: pyamg.ruge_stuben_solver(A, max_coarse=300, **sweeps)


def seconds_of(solve: Callable, A, b, tolerance: float) -> float:
    """Infinite if the true residual misses the tolerance."""
    start = time.perf_counter()
    x = solve()
    seconds = time.perf_counter() - start
    return seconds if np.linalg.norm(b - A @ x) <= tolerance * np.linalg.norm(b) else np.inf


def rows_of(folder: Path, program: Path) -> Iterator[str]:
    A = scipy.io.mmread(folder / "matrix.mtx").tocsr()
    b = scipy.io.mmread(folder / "rhs.mtx").ravel()
    modes = scipy.io.mmread(folder / "modes.mtx") if (folder / "modes.mtx").exists() else None
    tolerance = json.loads((folder / "about.json").read_text())["tolerance"]

    def of_package(hinted: bool) -> float:
        keywords = {"tol": tolerance, "near_null_space": modes if hinted else None}
        return seconds_of(lambda: bathmos.solve(A, b, **keywords)[0], A, b, tolerance)

    def of_program(hinted: bool) -> float:
        files = [folder / "matrix.mtx", "--rhs", folder / "rhs.mtx"]
        files += ["--near-null-space", folder / "modes.mtx"] if hinted else []
        command = [program, "solve", *files, "--tol", tolerance, "--json", "-"]
        result = json.loads(output_of("mpiexec", 1, command, 120))
        return result["setup_seconds"] + result["solve_seconds"]

    def of_pyamg(make: Callable) -> float:
        return seconds_of(
            lambda: make().solve(b, tol=tolerance, accel="cg", maxiter=300), A, b, tolerance
        )

    tried = [(of_pyamg(make), name, make) for name, make in pyamg_settings(A, modes)]
    _, name, best = min(tried, key=lambda run: run[0])
    for hinted in (False,) if modes is None else (False, True):
        rounds = [(of_package(hinted), of_program(hinted), of_pyamg(best)) for _ in range(RUNS)]
        ours, of_file, theirs = np.median(rounds, axis=0)
        yield (
            f"| `{folder.name}`{', with its modes' if hinted else ''} | {ours:.2f} "
            f"| {ours / of_file:.2f} | {name} | {theirs:.2f} | {theirs / ours:.1f} |"
        )


def main() -> None:
    given = options(__doc__, "application systems that are symmetric and definite")
    print("| system | Python, s | over the program | PyAMG's best, with CG | s | speed-up |")
    print("|---" * 6 + "|")
    for name in given.names:
        for row in rows_of(given.systems / name, given.programs / "bathmos"):
            print(row, flush=True)


if __name__ == "__main__":
    main()
