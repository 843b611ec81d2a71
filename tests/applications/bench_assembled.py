"""Solves every form of forms.py with no options: its error, and its time beside the twin's."""

import argparse
import json
from pathlib import Path

import numpy as np
import scipy.io
import scipy.sparse as sp
from forms import forms, square, tetrahedra
from running import options, output_of

DOMAINS = {"square": lambda: square(300), "tetrahedra": tetrahedra}
RUNS = 5


def written(domain: str, home: Path) -> list[Path]:
    listing = home / "forms.json"
    if not listing.exists():
        made = forms(*DOMAINS[domain]())
        for name, (entries, solution) in made.items():
            (home / name).mkdir(parents=True, exist_ok=True)
            matrix = sp.csr_matrix(entries)
            matrix.eliminate_zeros()
            for file, data in (
                ("matrix", matrix),
                ("rhs", (matrix @ solution)[:, None]),
                ("solution", solution[:, None]),
            ):
                scipy.io.mmwrite(
                    home / name / f"{file}.mtx", data, precision=17, symmetry="general"
                )
        listing.write_text(json.dumps(list(made)))
    return [home / name for name in json.loads(listing.read_text())]


def error_of(folder: Path) -> float:
    """The worst of the two halves, the fields of mixed-units, and of a border's unknown."""
    x, exact = (scipy.io.mmread(folder / name).ravel() for name in ("x.mtx", "solution.mtx"))
    fields = np.split(np.arange(x.size), [x.size // 2, x.size - 1])
    return max(
        np.linalg.norm((x - exact)[field]) / np.linalg.norm(exact[field])
        for field in fields
        if exact[field].any()
    )


def solved(folder: Path, given: argparse.Namespace) -> dict:
    command = [
        given.programs / "bathmos",
        "solve",
        folder / "matrix.mtx",
        "--rhs",
        folder / "rhs.mtx",
        "--solution",
        folder / "x.mtx",
        "--json",
        "-",
    ]
    result = json.loads(output_of("mpiexec", given.ranks, command, 60) or '{"converged": false}')
    return result | {"seconds": result.get("setup_seconds", 0) + result.get("solve_seconds", 60)}


def main() -> None:
    given = options(__doc__, f"any of {', '.join(DOMAINS)}; all by default")
    print("| domain | form | solver | iterations | error | s | times clean |")
    print("|---" * 7 + "|")
    for domain in given.names or DOMAINS:
        clean = None
        for folder in written(domain, given.systems / f"forms-{domain}"):
            first = solved(folder, given)
            if not first["converged"]:
                print(f"| {domain} | `{folder.name}` | not converged | | | | |", flush=True)
                continue
            seconds = np.median(
                [first["seconds"]] + [solved(folder, given)["seconds"] for _ in range(RUNS - 1)]
            )
            clean = clean or seconds
            print(
                f"| {domain} | `{folder.name}` | {first['solver']} with {first['method']} "
                f"| {first['iterations']} | {error_of(folder):.0e} | {seconds:.3f} "
                f"| {seconds / clean:.2f} |",
                flush=True,
            )


if __name__ == "__main__":
    main()
