"""peers.py FOLDER [PEER...]: times the solvers of PETSc and hypre on a system, under mpiexec.

Each peer gets all that an application could tell it: the block size, the rigid-body modes, the
fields, the discrete gradient.
"""

from __future__ import annotations

import ctypes
import json
import sys
import time
from collections.abc import Mapping
from pathlib import Path

import numpy as np
import scipy.sparse as sp
from flows import peers as flows
from mpi4py import MPI
from options import take_options
from petsc4py import PETSc
from structures import peers as structures
from suited import FLOWS, OPTIONS, STRUCTURES, SUITED, mumps


def distributed(
    data: Mapping[str, np.ndarray], name: str, rows: PETSc.Vec, columns: PETSc.Vec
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


def configure(ksp: PETSc.KSP, peer: str, kind: str, data: Mapping[str, np.ndarray]) -> None:
    a = ksp.getOperators()[0]
    b, krylov = a.createVecLeft(), SUITED[kind][0]
    block, symmetric = b.getBlockSize(), krylov == "cg" or kind in ("waves", "darcy")
    if peer.startswith("gamg") and kind == "elasticity":
        a.setNearNullSpace(
            PETSc.NullSpace().create(
                vectors=[vector(mode, block) for mode in np.linalg.qr(data["modes"])[0].T]
            )
        )
    if peer.startswith("mumps") and symmetric:
        a.setOption(PETSc.Mat.Option.SPD if krylov == "cg" else PETSc.Mat.Option.SYMMETRIC, True)
    take_options(ksp, krylov, OPTIONS.get(peer) or mumps(peer, symmetric))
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


def right_hand_side(data: Mapping[str, np.ndarray], about: dict) -> PETSc.Vec:
    if about["kind"] in FLOWS:
        return flows.right_hand_side(data)
    if about["kind"] in STRUCTURES:
        return structures.right_hand_side(about["kind"], data)
    return vector(data["rhs"].ravel(), about["dimension"] if about["kind"] == "elasticity" else 1)


def solver(peer: str, a: PETSc.Mat, data: Mapping[str, np.ndarray], about: dict) -> PETSc.KSP:
    kind, ksp = about["kind"], PETSc.KSP().create()
    ksp.setOperators(a)
    ksp.setTolerances(rtol=about["tolerance"], divtol=1e30, max_it=1000)
    family = dict.fromkeys(FLOWS, flows.configure) | dict.fromkeys(STRUCTURES, structures.configure)
    family.get(kind, configure)(ksp, peer, kind, data)
    return ksp


def peak_bytes() -> int:
    return 1024 * int(Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0])


def measure(folder: Path, peer: str, about: dict) -> dict:
    """The bytes are by how much the resident memory rose at most, on all ranks."""
    data = dict(np.load(folder / "system.npz"))
    b = right_hand_side(data, about)
    a, x = distributed(data, "matrix", b, b), b.duplicate()
    ksp = solver(peer, a, data, about)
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
