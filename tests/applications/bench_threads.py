"""AUTO on one rank with a thread for each core, beside a rank for each core."""

import json
import os
from pathlib import Path

import numpy as np
from running import options, output_of

RUNS = 21


def solved(program: Path, system: list, ranks: int, threads: int) -> list[float]:
    os.environ["OMP_NUM_THREADS"] = str(threads)
    binding = ["--bind-to", "core" if threads == 1 else "none"]
    command = [*binding, program, "solve", *system, "--json", "-"]
    result = json.loads(output_of("mpiexec", ranks, command, 120))
    assert result["converged"]
    seconds = [result["setup_seconds"], result["solve_seconds"]]
    return [sum(seconds), *seconds, result["iterations"]]


def main() -> None:
    given = options(__doc__, "application systems that have been made, or gallery problems")
    cores, program = given.ranks, given.programs / "bathmos"
    print(f"| system | {cores} ranks | {cores} threads | speed of the threads |")
    print("|---" * 4 + "|")
    for name in given.names:
        folder = given.systems / name
        files = [folder / "matrix.mtx", "--rhs", folder / "rhs.mtx"]
        system = files if folder.is_dir() else ["--problem", name]
        runs = [
            (solved(program, system, cores, 1), solved(program, system, 1, cores))
            for _ in range(RUNS)
        ]
        medians = np.median(runs, axis=0)
        cells = " | ".join("{1:.2f} + {2:.2f} ({3:.0f})".format(*side) for side in medians)
        print(f"| `{name}` | {cells} | {medians[0, 0] / medians[1, 0]:.0%} |", flush=True)


if __name__ == "__main__":
    main()
