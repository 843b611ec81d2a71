"""peers.py FOLDER [PEER...]: times the solvers of PETSc and hypre on a system, under mpiexec.

Each peer gets all that an application could tell it: the block size, the rigid-body modes, the
fields, the discrete gradient.
"""

from __future__ import annotations

import ctypes
import json
import sys
import time
from pathlib import Path

import numpy as np
import scipy.sparse as sp
from mpi4py import MPI
from petsc4py import PETSc
from suited import OPTIONS, SUITED


def distributed(
    data: np.lib.npyio.NpzFile, name: str, rows: PETSc.Vec, columns: PETSc.Vec
) -> PETSc.Mat:
    whole = sp.csr_matrix(tuple(data[f"{name}_{part}"] for part in ("data", "indices", "indptr")))
    mine = whole[slice(*rows.getOwnershipRange())]
    return PETSc.Mat().createAIJ(
        [rows.getSizes(), columns.getSizes()],
        bsize=(rows.getBlockSize(), columns.getBlockSize()),
        csr=(mine.indptr, mine.indices, mine.data),
    )


def vector(values: np.ndarray, block: int = 1) -> PETSc.Vec:
    v = PETSc.Vec().createMPI(len(values), bsize=block)
    v.array[:] = values[slice(*v.getOwnershipRange())]
    return v


def solver(
    peer: str, a: PETSc.Mat, b: PETSc.Vec, data: np.lib.npyio.NpzFile, about: dict
) -> PETSc.KSP:
    kind, block, options = about["kind"], b.getBlockSize(), OPTIONS[peer]
    if peer.startswith("gamg") and kind == "elasticity":
        a.setNearNullSpace(
            PETSc.NullSpace().create(
                vectors=[vector(mode, block) for mode in np.linalg.qr(data["modes"])[0].T]
            )
        )
    if peer == "mumps" and SUITED[kind][0] == "cg":
        a.setOption(PETSc.Mat.Option.SPD, True)
        options += " -pc_type cholesky"
    if peer == "mumps" and kind == "waves":
        a.setOption(PETSc.Mat.Option.SYMMETRIC, True)
        options += " -pc_type cholesky"
    ksp = PETSc.KSP().create()
    ksp.setOperators(a)
    ksp.setType(SUITED[kind][0])
    ksp.setTolerances(rtol=about["tolerance"], divtol=1e30, max_it=500)
    PETSc.Options().clear()
    PETSc.Options().insertString(
        options + " -ksp_gmres_restart 100 -ksp_norm_type unpreconditioned -options_left 0"
    )
    ksp.setFromOptions()
    if peer.startswith("schur"):
        first, last = b.getOwnershipRange()
        component = data["components"].ravel()
        rows, is_pressure = (
            np.arange(first, last, dtype=PETSc.IntType),
            component[first:last] == component.max(),
        )
        ksp.pc.setFieldSplitIS(
            ("u", PETSc.IS().createGeneral(rows[~is_pressure])),
            ("p", PETSc.IS().createGeneral(rows[is_pressure])),
        )
    if peer == "ams":
        vertices = data["vertices"]
        columns = vector(vertices[:, 0])
        ksp.pc.setHYPREDiscreteGradient(distributed(data, "gradient", b, columns))
        ksp.pc.setCoordinates(vertices[slice(*columns.getOwnershipRange())])
    return ksp


def peak_bytes() -> int:
    return 1024 * int(Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0])


def measure(folder: Path, peer: str, about: dict) -> dict:
    """The bytes are by how much the resident memory rose at most, on all ranks."""
    data = np.load(folder / "system.npz")
    b = vector(data["rhs"].ravel(), about["dimension"] if about["kind"] == "elasticity" else 1)
    a, x = distributed(data, "matrix", b, b), b.duplicate()
    ksp = solver(peer, a, b, data, about)
    ctypes.CDLL(None).malloc_trim(0)
    Path("/proc/self/clear_refs").write_text("5")  # resets the peak
    before = peak_bytes()
    PETSc.COMM_WORLD.barrier()
    start = time.perf_counter()
    ksp.solve(b, x)
    seconds = MPI.COMM_WORLD.allreduce(time.perf_counter() - start, MPI.MAX)
    result = {
        "name": peer,
        "iterations": ksp.its,
        "seconds": seconds,
        "bytes": MPI.COMM_WORLD.allreduce(peak_bytes() - before),
        "residual": (a * x - b).norm() / b.norm(),
    }
    ksp.destroy()
    return result


if __name__ == "__main__":
    system = Path(sys.argv[1])
    facts = json.loads((system / "about.json").read_text())
    for name in sys.argv[2:] or SUITED[facts["kind"]][1]:
        PETSc.Sys.Print(json.dumps(measure(system, name, facts)), flush=True)
