"""The gallery's solids, flows and edge elements, with the hints that their peers need."""

import tempfile
from pathlib import Path

import make
import numpy as np
import scipy.io
import scipy.sparse as sp
from running import output_of
from systems import System

# The kind of system, and the unknowns that follow each other in a node or a cell.
PROBLEMS = {
    "elasticity": ("elasticity", 3),
    "stokes": ("stokes", 4),
    "darcy": ("darcy", 4),
    "eddy-currents": ("maxwell", 1),
}


def gradient_of(ends: np.ndarray) -> sp.csr_matrix:
    edges = np.repeat(np.arange(len(ends)), 2)
    return sp.csr_matrix((np.tile([-1.0, 1.0], len(ends)), (edges, ends.astype(int).ravel())))


def system_in(files: Path, kind: str, unknowns: int) -> System:
    """Its right-hand side comes from a random solution, since the matrix may be singular."""
    arrays = {file.stem: scipy.io.mmread(file) for file in files.glob("*.mtx")}
    rows = arrays["matrix"].shape[0]
    gradient = gradient_of(arrays["ends"]) if "ends" in arrays else None
    return System(
        kind,
        sp.csr_matrix(arrays["matrix"]),
        arrays["matrix"] @ np.random.default_rng(1).standard_normal(rows),
        arrays["coordinates"],
        np.arange(rows) % unknowns,
        gradient,
        None if gradient is None else arrays["vertices"][: gradient.shape[1]],
    )


def folder_of(problem: str, home: Path, programs: Path) -> Path:
    """The folder of NAME:SIZE, which is made if it is not there."""
    folder = home / "gallery" / problem
    if not (folder / "about.json").exists():
        with tempfile.TemporaryDirectory() as files:
            output_of("mpiexec", 1, [programs / "bathmos-bench", "export", problem, files], 600)
            make.write(system_in(Path(files), *PROBLEMS[problem.partition(":")[0]]), folder)
    return folder
