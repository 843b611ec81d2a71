"""What the benchmarks share: their options, and starting programs on several ranks."""

import argparse
import json
import os
import subprocess
from pathlib import Path


def options(description: str, names: str) -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument(
        "--programs", type=Path, required=True, help="the folder of the build's programs"
    )
    parser.add_argument("--systems", type=Path, required=True, help="where the systems are kept")
    parser.add_argument("--ranks", type=int, required=True)
    parser.add_argument("names", nargs="*", help=names)
    return parser.parse_args()


def output_of(mpiexec: Path | str | None, ranks: int, command: list, seconds: float) -> str:
    """What a program has printed when it ends, or is ended after some seconds."""
    words = [str(word) for word in ([mpiexec, "-n", ranks] if mpiexec else []) + command]
    with subprocess.Popen(
        words,
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        text=True,
        env=os.environ,  # without what MPI_Init has added in this process, which mpiexec refuses
    ) as process:
        try:
            return process.communicate(timeout=seconds)[0]
        except subprocess.TimeoutExpired:
            process.terminate()  # mpiexec passes it on to its ranks
            return process.communicate()[0]


def records_in(output: str) -> list[dict]:
    return [json.loads(line) for line in output.splitlines() if line.startswith("{")]
