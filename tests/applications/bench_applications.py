"""Times Bathmos, with no options, beside the best peer on each application system."""

import argparse
import json
import os
import sys
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import gallery
import make
from running import options, output_of, records_in
from suited import IN_THE_PLANE, SUITED, title_of

LONGEST_RUN = 45  # seconds
LONG_ENOUGH = 3  # for the noise to average out in one run
STARTING = 10  # to read a system


@dataclass
class Result:
    name: str
    seconds: float
    iterations: int
    megabytes: float
    again: Callable[[], list["Result"]]

    def typical(self) -> "Result":
        """The median of three runs."""
        if self.seconds > LONG_ENOUGH:
            return self
        runs = [self] + [run for _ in range(2) for run in self.again() if run.name == self.name]
        return sorted(runs, key=lambda run: run.seconds)[len(runs) // 2]

    def record(self) -> dict:
        return {
            "name": title_of(self.name),
            "seconds": self.seconds,
            "iterations": self.iterations,
            "bytes": self.megabytes * 1e6,
        }

    def cells(self) -> str:
        return f"{self.name} | {self.seconds:.2f} | {self.iterations} | {self.megabytes:.0f}"


class Contest:
    def __init__(self, folder: Path, given: argparse.Namespace) -> None:
        self.folder, self.given = folder, given
        self.about = json.loads((folder / "about.json").read_text())
        self.limit = LONGEST_RUN

    def run(self, mpiexec: Path | str | None, command: list) -> list[Result]:
        """The solves that reach the tolerance, each judged by its true residual."""
        records = records_in(output_of(mpiexec, self.given.ranks, command, STARTING + self.limit))
        return [
            Result(
                r["name"],
                r["seconds"],
                r["iterations"],
                r["bytes"] / 1e6,
                lambda: self.run(mpiexec, command),
            )
            for r in records
            if r["residual"] is not None and r["residual"] <= 1.05 * self.about["tolerance"]
        ]

    def on_trilinos(self, solver: str) -> list[Result]:
        program = self.given.programs / "bathmos-bench"
        return self.run(
            "mpiexec",
            [program, "system", self.folder, self.about["tolerance"], self.limit, solver],
        )

    def on_petsc(self, peer: str) -> list[Result]:
        python = Path(sys.executable)
        if self.about["kind"] == "waves":
            python = Path(f"{sys.prefix}-complex/bin/python")
        return self.run(
            python.with_name("mpiexec"),
            [python, "-B", Path(__file__).with_name("peers.py"), self.folder, peer],
        )

    def on_amgcl(self) -> list[Result]:
        program = self.given.programs / "bathmos-amgcl"
        return self.run(None, [program, self.folder, self.about["tolerance"], self.given.ranks])

    def peers(self) -> Iterator[Callable[[], list[Result]]]:
        kind = self.about["kind"]
        if kind in ("elasticity", "rubber", "topology", "jointed", "nonlocal"):
            yield self.on_amgcl
        in_the_plane = self.about["dimension"] == 2 and IN_THE_PLANE.get(kind)
        for peer in in_the_plane or SUITED[kind][1]:
            yield partial(self.on_petsc, peer)
        if kind in ("diffusion", "elasticity"):
            yield partial(self.on_trilinos, "MueLu")

    def best_peer(self) -> Result | None:
        """A peer is stopped once it is well behind the best before it."""
        results: list[Result] = []
        for peer in self.peers():
            results += peer()
            self.limit = min([LONGEST_RUN] + [1.5 * result.seconds for result in results])
        self.limit = LONGEST_RUN
        for result in results:
            print(f"  {self.folder.name}: {result.cells()}", file=sys.stderr)
        return min(results, key=lambda result: result.seconds).typical() if results else None

    def rows(self) -> Iterator[str]:
        name = self.folder.name
        peer = self.best_peer()
        yield self.row(name, "AUTO", peer)
        if self.about["kind"] in ("elasticity", "solid"):
            yield self.row(f"{name} with coordinates", "coordinates", peer)

    def row(self, name: str, solver: str, peer: Result | None) -> str:
        ours = next((result.typical() for result in self.on_trilinos(solver)), None)
        with Path(os.environ["BATHMOS_RECORDS"]).open("a") as records:
            about = {"system": name, "rows": self.about["rows"], "ranks": self.given.ranks}
            sides = {"ours": ours and ours.record(), "peer": peer and peer.record()}
            print(json.dumps(about | sides), file=records)
        cells = [result.cells() if result else "none | | |" for result in (ours, peer)]
        ratio = f"{peer.seconds / ours.seconds:.2f}" if ours and peer else ""
        return f"| {name} | {self.about['rows']} | {' | '.join(cells)} | {ratio} |"


def folder_of(name: str, given: argparse.Namespace) -> Path:
    if name.startswith("gallery/"):
        return gallery.folder_of(name.removeprefix("gallery/"), given.systems, given.programs)
    return make.folder_of(name, given.systems)


def main() -> None:
    given = options(__doc__, "NAME[:SCALE] or gallery/NAME:SIZE; all applications by default")
    folders = [folder_of(name, given) for name in given.names or make.SYSTEMS]
    print(
        "| system | rows | Bathmos | s | iterations | MB "
        "| best peer | s | iterations | MB | our speed |"
    )
    print("|---" * 11 + "|")
    for folder in folders:
        for row in Contest(folder, given).rows():
            print(row, flush=True)


if __name__ == "__main__":
    main()
