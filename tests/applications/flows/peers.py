"""The peers for the coupled Jacobians, each told all that its application knows.

`right_hand_side` gives the layout of the rows. `configure` only stores the matrix as a peer wants
it, and leaves every set-up to the solve.
"""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np
import scipy.sparse as sp
from options import take_options
from petsc4py import PETSc
from suited import FLOWS, boomeramg, mumps
from suited import OPTIONS as PLAIN

Data = Mapping[str, np.ndarray]


def keys(prefix: str, settings: str) -> str:
    return "".join(f"-{prefix}{setting} " for setting in settings.split(";"))


def schwarz(prefix: str = "", fill: int = 0, kind: str = "bjacobi") -> str:
    return keys(prefix, f"pc_type {kind};sub_pc_factor_levels {fill}")


def split(schur: str) -> str:
    options = "-pc_type fieldsplit -fieldsplit_u_ksp_type preonly -fieldsplit_p_ksp_type preonly "
    return options + keys(
        "pc_fieldsplit_", f"type schur;schur_fact_type upper;schur_precondition {schur}"
    )


def smoother(prefix: str, kind: str, damping: float = 1) -> str:
    settings = f"ksp_type richardson;ksp_max_it 1;ksp_richardson_scale {damping};pc_type {kind}"
    return keys(f"{prefix}mg_levels_", settings)


def two_levels(prefix: str = "") -> str:
    coarse = keys(f"{prefix}mg_coarse_", "pc_type cholesky;pc_factor_mat_solver_type mumps")
    return coarse + keys(prefix, "pc_type mg;pc_mg_levels 2;pc_mg_galerkin both")


U, P = "fieldsplit_u_", "fieldsplit_p_"
AIR = keys(
    "pc_hypre_boomeramg_",
    "restriction_type 1;strongthresholdR 0.25;Adroptol 1e-4;relax_type_all Jacobi;"
    "grid_sweeps_down 0;grid_sweeps_up 3;postrelax F,F,C",
)
OPTIONS = {
    "boomeramg": PLAIN["boomeramg"],
    "boomeramg-0.5": PLAIN["boomeramg-0.5"],
    "boomeramg-air": boomeramg("", 0.25, 0) + AIR,
    "gamg-coupled": "-pc_type gamg -pc_gamg_agg_nsmooths 0 " + smoother("", "bjacobi"),
    "columns": two_levels() + smoother("", "bjacobi", 0.8) + "-mg_levels_sub_pc_type icc",
    "ilu-0": schwarz(),
    "ilu-0-bicgstab": schwarz() + "-ksp_type bcgs",
    "ilu-1": schwarz(fill=1),
    "ilu-1-bicgstab": schwarz(fill=1) + "-ksp_type bcgs",
    "ilu-1-overlap": schwarz(fill=1, kind="asm"),
    "cpr": boomeramg("inner_", 0.25, 1) + schwarz("second_"),
    "cpr-gentle": boomeramg("inner_", 0.5, 0) + schwarz("second_"),
    "presb": "-inner_pc_type bjacobi -inner_sub_pc_type icc",
    "schur-stress": split("a11") + boomeramg(U, 0.5, 1) + boomeramg(P, 0.25, 1),
    "schur-mass-gamg": split("a11") + keys(U, "pc_type gamg;pc_gamg_threshold 0.01") + schwarz(P),
    "schur-mass-linear": split("a11") + two_levels(U) + smoother(U, "sor") + schwarz(P),
    "schur-simple-ilu": split("selfp") + schwarz(U) + boomeramg(P, 0.25, 0),
}


def block_size(data: Data) -> int:
    """The unknowns of a node, if all nodes list the same ones in turn; or else 1."""
    component = data["components"].ravel()
    k = int(component.max()) + 1
    return k if np.array_equal(component, np.arange(component.size) % k) else 1


def right_hand_side(data: Data) -> PETSc.Vec:
    """Nearly equal runs of the rows, each of which begins with a first component."""
    component, world = data["components"].ravel(), PETSc.COMM_WORLD
    starts = np.append(np.flatnonzero(component == 0), component.size)
    even = np.arange(world.size + 1) * component.size // world.size
    first, last = starts[np.searchsorted(starts, even)][world.rank : world.rank + 2]
    b = PETSc.Vec().createMPI((last - first, component.size), bsize=block_size(data))
    b.array[:] = data["rhs"].ravel()[first:last]
    return b


def loaded(data: Data, name: str) -> sp.csr_matrix:
    parts = tuple(data[f"{name}_{part}"] for part in ("data", "indices", "indptr"))
    return sp.csr_matrix(parts, (len(parts[2]) - 1,) * 2)


def own_rows(data: Data, name: str, like: PETSc.Mat) -> sp.csr_matrix:
    return loaded(data, name)[slice(*like.getOwnershipRange())]


def from_rows(rows: sp.csr_matrix, sizes: tuple, block: int = 1) -> PETSc.Mat:
    return PETSc.Mat().createAIJ(sizes, block, csr=(rows.indptr, rows.indices, rows.data))


def stride(a: PETSc.Mat, component: int, k: int) -> PETSc.IS:
    first, last = a.getOwnershipRange()
    return PETSc.IS().createStride((last - first) // k, first + component, k)


def stage(prefix: str, matrix: PETSc.Mat) -> PETSc.KSP:
    ksp = PETSc.KSP().create()
    ksp.setOptionsPrefix(prefix)
    ksp.setType("preonly")
    ksp.setOperators(matrix)
    ksp.setFromOptions()
    return ksp


class ConstrainedPressureResidual:
    """Wallis's two stages: multigrid for the pressure, in the sum of a cell's equations that is
    free of its other unknowns (quasi-IMPES), and then block ILU for all."""

    def __init__(self, a: PETSc.Mat) -> None:
        self.a, self.k = a, a.getBlockSize()

    def setUp(self, pc: PETSc.PC) -> None:  # noqa: N802
        self.blocked, k = pc.getOperators()[0], self.k
        weights = self.blocked.invertBlockDiagonal()[:, -1, :]
        weights = weights / abs(weights).max(axis=1, keepdims=True)
        every, pressures = stride(self.a, 0, 1), stride(self.a, k - 1, k)
        parts = (weights.ravel(), every.indices, np.arange(0, weights.size + 1, k))
        sums = sp.csr_matrix(parts, (len(weights), self.a.size[1]))
        self.sums = from_rows(sums, ((len(weights), None), self.a.sizes[1]))
        self.columns = self.a.createSubMatrix(every, pressures)
        self.first = stage("inner_", self.sums.matMult(self.columns))
        self.second = stage("second_", self.blocked)
        self.p, self.load = self.first.getOperators()[0].createVecs()
        self.rest = self.a.createVecLeft()

    def apply(self, _: PETSc.PC, b: PETSc.Vec, x: PETSc.Vec) -> None:
        self.sums.mult(b, self.load)
        self.first.solve(self.load, self.p)
        self.columns.mult(self.p, self.rest)
        self.rest.aypx(-1, b)
        self.second.solve(self.rest, x)
        x.array[self.k - 1 :: self.k] += self.p.array_r


class SquareBlocks:
    """Axelsson and Neytcheva's PRESB: [M, sB; -B/s, M + 2B] takes two solves with M + B."""

    def __init__(self, a: PETSc.Mat, shifted: PETSc.Mat) -> None:
        first, second = stride(a, 0, 2), stride(a, 1, 2)
        self.mass, h = a.createSubMatrix(first, first), shifted.createSubMatrix(first, first)
        stiffness = a.createSubMatrix(first, second).getDiagonal().sum()
        self.unit = (h.getDiagonal().sum() - self.mass.getDiagonal().sum()) / stiffness
        self.inner = stage("inner_", h)
        self.work = [h.createVecLeft() for _ in range(4)]

    def apply(self, _: PETSc.PC, b: PETSc.Vec, x: PETSc.Vec) -> None:
        f, g, y, z = self.work
        f.array, g.array = b.array_r[::2], b.array_r[1::2]
        g.aypx(-1 / self.unit, f)
        self.inner.solve(g, z)
        self.mass.mult(z, g)
        f.axpy(-1, g)
        self.inner.solve(f, y)
        x.array[::2], x.array[1::2] = z.array_r + y.array_r, self.unit * y.array_r


def rigid_body_modes(x: np.ndarray, c: np.ndarray, own: np.ndarray) -> PETSc.NullSpace:
    """Of the unknowns with these positions and components, of which this rank has some."""
    x, d = x - x.mean(axis=0), c.max() + 1
    turns = [(c == j) * x[:, i] - (c == i) * x[:, j] for i in range(d) for j in range(i)]
    modes = np.linalg.qr(np.column_stack([c == i for i in range(d)] + turns))[0]
    vectors = [PETSc.Vec().createWithArray(mode[own], bsize=d).copy() for mode in modes.T]
    return PETSc.NullSpace().create(vectors=vectors)


def interpolation(whole: sp.csr_matrix, own: np.ndarray) -> PETSc.Mat:
    """This rank's rows of a matrix, without the columns that are empty on all ranks."""
    used = whole[:, np.unique(whole.nonzero()[1])]
    rows = used[own].sorted_indices()
    return from_rows(rows, ((rows.shape[0], None), (None, used.shape[1])))


def columns(data: Data) -> sp.csr_matrix:
    """Tuminaro and others' semicoarsening, at once to one layer: constant up each column."""
    places = np.column_stack([data["coordinates"][:, :2], data["components"]])
    column = np.unique(places, axis=0, return_inverse=True)[1]
    return sp.csr_matrix((np.ones(column.size), column, np.arange(column.size + 1)))


def split_fields(ksp: PETSc.KSP, peer: str, data: Data) -> None:
    """The pressure, against the rest. An auxiliary matrix is added to the pressure's block."""
    a, component = ksp.getOperators()[0], data["components"].ravel()
    if "pressure_data" in data:
        rows = own_rows(data, "matrix", a) + own_rows(data, "pressure", a)
        ksp.setOperators(a, from_rows(rows, a.sizes, a.getBlockSize()))
    k, (first, last) = int(component.max()), a.getOwnershipRange()
    rest, rows = np.flatnonzero(component < k), np.arange(first, last, dtype=PETSc.IntType)
    u, p = (PETSc.IS().createGeneral(rows[(component[rows] == k) == b]) for b in (False, True))
    u.setBlockSize(k)
    if k == 3:
        own = (first <= rest) & (rest < last)
        u.compose(
            "nearnullspace", rigid_body_modes(data["coordinates"][rest], component[rest], own)
        )
    ksp.pc.setFieldSplitIS(("u", u), ("p", p))
    if "linear" in peer:
        ksp.pc.setUp()  # only takes out the blocks
        first_field = ksp.pc.getFieldSplitSubKSP()[0].pc
        first_field.setMGInterpolation(1, interpolation(loaded(data, "coarse"), u.indices))


def configure(ksp: PETSc.KSP, peer: str, kind: str, data: Data) -> None:
    """The solver must have its matrix, laid out as `right_hand_side`, and its tolerance."""
    a, family, krylov = ksp.getOperators()[0], peer.partition("-")[0], FLOWS[kind][0]
    if family in ("ilu", "cpr") and a.getBlockSize() > 1:
        ksp.setOperators(a.convert("baij", PETSc.Mat()))
    if kind == "ice-sheet":
        a.setOption(PETSc.Mat.Option.SPD, True)
    if kind == "neumann":
        a.setNullSpace(PETSc.NullSpace().create(constant=True))
    take_options(ksp, krylov, OPTIONS.get(peer) or mumps(peer, krylov == "cg"))
    if family == "schur":
        split_fields(ksp, peer, data)
    if family == "columns":
        ksp.pc.setMGInterpolation(1, interpolation(columns(data), np.arange(*a.owner_range)))
    if family == "cpr":
        ksp.pc.setType("python")
        ksp.pc.setPythonContext(ConstrainedPressureResidual(a))
    if family == "presb":
        ksp.pc.setType("python")
        ksp.pc.setPythonContext(SquareBlocks(a, from_rows(own_rows(data, "shifted", a), a.sizes)))
