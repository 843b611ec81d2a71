"""The solvers of PETSc, hypre and MUMPS that an expert would take for each kind of structure.

Make b with `right_hand_side`, the matrix with the layout of b, and a KSP with that operator and a
tolerance. Then call `configure`. What it assembles for a peer, such as an augmented matrix, counts
as given by the application.
"""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np
import scipy.sparse as sp
from options import take_options
from petsc4py import PETSc
from structures.motions import rigid_motions
from suited import STRUCTURES, boomeramg, mumps

Data = Mapping[str, np.ndarray]


def options(keys: str, prefix: str = "") -> str:
    return "".join(f"-{prefix}{key} " for key in keys.split(","))


def gamg(keys: str, prefix: str = "") -> str:
    return options(f"pc_type gamg,{keys}", prefix)


def levels(count: int, keys: str) -> str:
    """Galerkin levels from the system's `embedding` and `embedding2`."""
    return options(
        f"pc_type mg,pc_mg_levels {count},pc_mg_galerkin both,mg_coarse_ksp_type preonly,{keys}"
    )


SWEEPS = "mg_levels_ksp_type richardson,mg_levels_ksp_max_it 1,mg_levels_pc_type sor"
CHOLESKY = "mg_coarse_pc_type cholesky,mg_coarse_pc_factor_mat_solver_type mumps"
FACTORED = f"{SWEEPS},{CHOLESKY},pc_gamg_coarse_eq_limit 10000,pc_gamg_parallel_coarse_grid_solver"
SPLIT = "-pc_type fieldsplit -pc_fieldsplit_type multiplicative "
OPTIONS = {
    "gamg-sweeps": gamg(SWEEPS),
    "gamg-plain": gamg(f"{SWEEPS},pc_gamg_agg_nsmooths 0"),
    "gamg-factored": gamg(FACTORED),
    "boomeramg": boomeramg(threshold=0.25),
    "boomeramg-0.5": boomeramg(),
    "boomeramg-gentle": boomeramg(aggressive=0),
    "augmented-factored": SPLIT + "-fieldsplit_p_pc_type jacobi " + gamg(FACTORED, "fieldsplit_u_"),
    "split-gamg-sweeps": SPLIT
    + boomeramg("fieldsplit_p_", 0.25, 1)
    + gamg(SWEEPS, "fieldsplit_u_"),
    "linear-boomeramg": levels(2, SWEEPS) + boomeramg("mg_coarse_", 0.25, 0),
    "linear-icc": levels(2, f"{SWEEPS},mg_levels_pc_type bjacobi,mg_levels_sub_pc_type icc")
    + boomeramg("mg_coarse_", 0.25, 0),
    "geometric": levels(3, f"{SWEEPS},{CHOLESKY}"),
    "geometric-2": levels(2, f"{SWEEPS},{CHOLESKY}"),
    "ams": "-pc_type hypre -pc_hypre_type ams",
    "ams-singular": "-pc_type hypre -pc_hypre_type ams",
    "ads": "-pc_type hypre -pc_hypre_type ads -pc_hypre_ads_cycle_type 11",
    "presb": "-pc_type python " + boomeramg("presb_", 0.25, 1),
    "presb-gentle": "-pc_type python " + boomeramg("presb_", 0.25, 0),
}
BLOCKS = {
    "jointed": 3,
    "shell": 6,
    "rubber": 3,
    "thermoelastic": 4,
    "vibration": 3,
    "topology": 3,
    "control": 3,
    "nonlocal": 3,
}


def sparse(data: Data, name: str) -> sp.csr_matrix:
    return sp.csr_matrix(tuple(data[f"{name}_{part}"] for part in ("data", "indices", "indptr")))


def spread(whole: sp.spmatrix, rows: PETSc.Vec, columns: PETSc.Vec) -> PETSc.Mat:
    mine = sp.csr_matrix(whole)[slice(*rows.getOwnershipRange())].sorted_indices()
    return PETSc.Mat().createAIJ(
        [rows.getSizes(), columns.getSizes()],
        bsize=(rows.getBlockSize(), columns.getBlockSize()),
        csr=(mine.indptr, mine.indices, mine.data),
    )


def layout(size: int, block: int = 1) -> PETSc.Vec:
    return PETSc.Vec().createMPI(size, bsize=block)


def right_hand_side(kind: str, data: Data) -> PETSc.Vec:
    """No rank ends within a node."""
    values, world = data["rhs"].ravel(), PETSc.COMM_WORLD
    if kind == "multipliers":
        starts = np.append(np.flatnonzero(data["components"] == 0), values.size)
        ends = starts[np.searchsorted(starts, np.linspace(0, values.size, world.size + 1))]
        b = PETSc.Vec().createMPI((np.diff(ends)[world.rank], values.size))
    else:
        b = layout(values.size, BLOCKS.get(kind, 1))
    b.array[:] = values[slice(*b.getOwnershipRange())]
    return b


def modes(data: Data, kept: np.ndarray, mine: np.ndarray) -> PETSc.NullSpace:
    """The rigid-body modes on the rows in `kept`, of which this rank holds those in `mine`."""
    x = data["coordinates"][kept]
    basis = np.linalg.qr(rigid_motions(x - x.mean(axis=0), data["components"].ravel()[kept]))[0][
        mine[kept]
    ]
    return PETSc.NullSpace().create(
        vectors=[PETSc.Vec().createWithArray(mode.copy(), (mode.size, len(x))) for mode in basis.T]
    )


def augmented(data: Data, weight: float = 1) -> sp.spmatrix:
    """The triangular preconditioner of an augmented Lagrangian, whose first block is definite
    although parts float."""
    a, second = sparse(data, "matrix"), data["components"].ravel() == 3
    k, b = a[~second][:, ~second], a[second][:, ~second]
    compliance = b.power(2) @ (1 / k.diagonal()) / weight
    back = np.argsort(np.argsort(second, kind="stable"))
    return sp.bmat(
        [[k + b.T @ sp.diags(1 / compliance) @ b, 2 * b.T], [None, -sp.diags(compliance)]], "csr"
    )[back][:, back]


class Presb:
    """Eliminates the control, and treats state and adjoint with two cycles for M +
    sqrt(regularisation) K (Axelsson's PRESB)."""

    def __init__(self, data: Data) -> None:
        mass = sparse(data, "mass")
        self.root, self.work = (
            np.sqrt(sparse(data, "matrix")[1, 1] / mass[0, 0]),
            [layout(mass.shape[0]) for _ in range(3)],
        )
        self.coupling = spread(self.root * sparse(data, "stiffness"), *self.work[:2])
        self.lumped = np.ravel(mass.sum(axis=1))[slice(*self.work[0].getOwnershipRange())]
        self.cycle = PETSc.PC().create()
        self.cycle.setOperators(spread(mass, *self.work[:2]) + self.coupling)
        self.cycle.setOptionsPrefix("presb_")
        self.cycle.setFromOptions()

    def apply(self, _: PETSc.PC, residual: PETSc.Vec, result: PETSc.Vec) -> None:
        (of_state, of_control, of_adjoint), (load, both, state) = (
            residual.array_r.reshape(-1, 3).T,
            self.work,
        )
        load.array[:] = of_state + of_control / self.root + self.root * of_adjoint
        self.cycle.apply(load, both)
        self.coupling.mult(both, load)
        load.array[:] += of_state
        self.cycle.apply(load, state)
        adjoint = self.root * (state.array_r - both.array_r)
        result.array[:] = np.column_stack(
            [state.array_r, (of_control / self.lumped + adjoint) / self.root**2, adjoint]
        ).ravel()


def auxiliary_spaces(pc: PETSc.PC, peer: str, data: Data, rows: PETSc.Vec) -> None:
    positions = data["vertices"] if "vertices" in data else sparse(data, "positions").toarray()
    gradient, vertices = sparse(data, "gradient"), layout(len(positions))
    edges = layout(gradient.shape[0]) if peer == "ads" else rows
    pc.setHYPREDiscreteGradient(spread(gradient, edges, vertices))
    pc.setCoordinates(positions[slice(*vertices.getOwnershipRange())])
    if peer == "ads":
        pc.setHYPREDiscreteCurl(spread(sparse(data, "curl"), rows, edges))
    if peer == "ams-singular":
        pc.setHYPRESetBetaPoissonMatrix(None)


def configure(ksp: PETSc.KSP, peer: str, kind: str, data: Data) -> None:
    a, family, krylov = ksp.getOperators()[0], peer.partition("-")[0], STRUCTURES[kind][0]
    rows, component = a.createVecLeft(), data["components"].ravel()
    mine = np.isin(np.arange(component.size), np.arange(*rows.getOwnershipRange()))
    if kind != "thermoelastic":
        a.setOption(PETSc.Mat.Option.SPD if krylov == "cg" else PETSc.Mat.Option.SYMMETRIC, True)
    if family == "augmented":
        ksp.setOperators(a, spread(augmented(data), rows, rows))
    if family == "gamg":
        a.setNearNullSpace(modes(data, component >= 0, mine))
    take_options(ksp, krylov, OPTIONS.get(peer) or mumps(peer, kind != "thermoelastic"))
    if family in ("augmented", "split"):
        first, second = (
            PETSc.IS().createGeneral(np.flatnonzero(mine & field).astype(PETSc.IntType))
            for field in (component < 3, component == 3)
        )
        first.setBlockSize(3)
        first.compose("nearnullspace", modes(data, component < 3, mine))
        ksp.pc.setFieldSplitIS(("p", second), ("u", first))
    if family in ("linear", "geometric"):
        for level, name in zip(
            range(ksp.pc.getMGLevels() - 1, 0, -1), ("embedding", "embedding2"), strict=False
        ):
            embedding = sparse(data, name)
            ksp.pc.setMGInterpolation(
                level,
                spread(embedding, *(layout(size, rows.getBlockSize()) for size in embedding.shape)),
            )
    if family in ("ams", "ads"):
        auxiliary_spaces(ksp.pc, peer, data, rows)
    if family == "presb":
        ksp.pc.setPythonContext(Presb(data))
