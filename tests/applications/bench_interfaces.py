"""The ways in from NOX, Teko and PETSc, each beside what its user has without us."""

import json
import re
import statistics
import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from running import options, output_of, records_in

RUNS = 5
EXAMPLES = Path(__file__).parents[2] / "examples"
BELOS = """<ParameterList>
  <Parameter name="Linear Solver Type" type="string" value="Belos"/>
  <Parameter name="Preconditioner Type" type="string" value="AUTO"/>
  <ParameterList name="Linear Solver Types"><ParameterList name="Belos">
    <Parameter name="Solver Type" type="string" value="Pseudo Block {}"/>
  </ParameterList></ParameterList>
</ParameterList>"""
HYPRE = "-pc_hypre_boomeramg"
BOOMER = (
    f"-pc_type hypre {HYPRE}_coarsen_type HMIS {HYPRE}_P_max 4 {HYPRE}_interp_type ext+i "
    f"{HYPRE}_strong_threshold 0.5"
)
SWEEP = "-mg_levels_ksp_type richardson -mg_levels_ksp_max_it 1 -mg_levels_pc_type sor"
PEERS = {
    "GAMG": "-pc_type gamg",
    "GAMG, threshold 0.02": "-pc_type gamg -pc_gamg_threshold 0.02",
    "GAMG, one sweep": f"-pc_type gamg {SWEEP}",
    "GAMG, one sweep, threshold 0.02": f"-pc_type gamg {SWEEP} -pc_gamg_threshold 0.02",
    "BoomerAMG": BOOMER,
    "BoomerAMG, aggressive": f"{BOOMER} {HYPRE}_agg_nl 1",
    "BoomerAMG, nodal": f"{BOOMER} {HYPRE}_nodal_coarsen 6 {HYPRE}_vec_interp_variant 3",
    "ICC": "-pc_type bjacobi -sub_pc_type icc",
    "MUMPS": "-pc_type cholesky -pc_factor_mat_solver_type mumps",
}


def row(case: str, ours: float, peer: str, theirs: float) -> str:
    return f"| {case} | {ours:.2f} | {peer} | {theirs:.2f} | {theirs / ours:.1f} |"


def times_of(ranks: int, command: list) -> dict[str, float]:
    """The median of the last line "LABEL in SECONDS s" of an example, for each label."""
    outputs = [output_of("mpiexec", ranks, command, 300) for _ in range(RUNS)]
    runs = [dict(re.findall(r"^(\w+) in ([\d.e-]+) s", text, re.M)) for text in outputs]
    return {label: statistics.median(float(run[label]) for run in runs) for label in runs[0]}


def trilinos_rows(build: Path, ranks: int, work: Path) -> Iterator[str]:
    ours = times_of(ranks, [build / "examples/nox", EXAMPLES / "nox.xml", 700])
    theirs = {}
    for solver in ("GMRES", "CG"):
        (work / "belos.xml").write_text(BELOS.format(solver))
        theirs[solver] = times_of(ranks, [build / "examples/nox", work / "belos.xml", 700])
    for case, seconds in ours.items():
        least, solver = min((times[case], solver) for solver, times in theirs.items())
        yield row(f"NOX, 490,000 rows, {case}", seconds, f"AUTO under its own {solver}", least)
    flow = times_of(ranks, [build / "examples/teko", 500])
    yield row(
        "Stokes in Teko's blocks, 750,000 rows",
        flow["blocked"],
        "the merged matrix",
        flow["merged"],
    )


def write_for_petsc(data: dict, path: Path) -> None:
    rows = len(data["matrix_indptr"]) - 1
    modes = np.linalg.qr(data["modes"])[0].T if "modes" in data else []
    with path.open("wb") as file:
        head = [1211216, rows, rows, len(data["matrix_data"])]
        for integers in (head, np.diff(data["matrix_indptr"]), data["matrix_indices"]):
            np.asarray(integers, ">i4").tofile(file)
        data["matrix_data"].astype(">f8").tofile(file)
        for vector in (data["rhs"], *modes):
            np.array([1211214, rows], ">i4").tofile(file)
            vector.astype(">f8").tofile(file)


def petsc_rows(build: Path, ranks: int, folder: Path, work: Path) -> Iterator[str]:
    data = dict(np.load(folder / "system.npz"))
    write_for_petsc(data, work / "system.bin")
    tolerance = json.loads((folder / "about.json").read_text())["tolerance"]
    command = [build / "bin/petsc-program", "-f", work / "system.bin", "-ksp_rtol", tolerance]
    command += ["-dll_append", build / "lib/libbathmos_petsc.so"]
    command += ["-ksp_type", "cg", "-ksp_norm_type", "unpreconditioned"]
    command += ["-matload_block_size", 3, "-modes", 6] if "modes" in data else []

    def seconds(settings: str, runs: int = RUNS) -> float:
        words = command + settings.split()
        records = sum((records_in(output_of("mpiexec", ranks, words, 30)) for _ in range(runs)), [])
        right = [record["seconds"] for record in records if record["residual"] <= 2 * tolerance]
        return statistics.median(right) if len(right) == runs else np.inf

    best = min(PEERS, key=lambda peer: seconds(PEERS[peer], 1))
    theirs = seconds(PEERS[best])
    for ours in ("-pc_type bathmos", "-ksp_type bathmos"):
        yield row(f"`{folder.name}`, `{ours}`", seconds(ours), f"PETSc's CG with {best}", theirs)


def main() -> None:
    given = options(__doc__, "application systems that are symmetric and definite")
    build = given.programs.parent
    print("| case | s | beside | s | speed-up |\n" + "|---" * 5 + "|")
    with tempfile.TemporaryDirectory() as work:
        for line in trilinos_rows(build, given.ranks, Path(work)):
            print(line, flush=True)
        for name in given.names:
            for line in petsc_rows(build, given.ranks, given.systems / name, Path(work)):
                print(line, flush=True)


if __name__ == "__main__":
    main()
