"""The linear systems of common applications on a given mesh, assembled by scikit-fem."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field, replace

import numpy as np
import scipy.ndimage
import scipy.sparse as sp
import skfem
from scipy.sparse.csgraph import reverse_cuthill_mckee
from skfem.helpers import dot, grad, jump

LAGRANGE = {
    (skfem.MeshTet1, 1): skfem.ElementTetP1,
    (skfem.MeshTet1, 2): skfem.ElementTetP2,
    (skfem.MeshHex1, 1): skfem.ElementHex1,
    (skfem.MeshTri1, 1): skfem.ElementTriP1,
    (skfem.MeshTri1, 2): skfem.ElementTriP2,
    (skfem.MeshTri1, 4): skfem.ElementTriP4,
}
mass = skfem.BilinearForm(lambda u, v, _: u * v)
unit_load = skfem.LinearForm(lambda v, _: v)


@dataclass
class System:
    kind: str  # names the peers that suit it
    matrix: sp.csr_matrix
    rhs: np.ndarray
    coordinates: np.ndarray  # one row for each row of the matrix
    component: np.ndarray  # which unknown of its node a row is; a pressure comes last
    gradient: sp.csr_matrix | None = None  # edges by vertices, for edge elements
    vertices: np.ndarray | None = None
    tolerance: float = 1e-8
    auxiliary: dict[str, sp.csr_matrix] = field(default_factory=dict)  # only a peer is told these

    def rows(self, kept: np.ndarray) -> System:
        return replace(
            self,
            matrix=sp.csr_matrix(self.matrix[kept][:, kept]),
            rhs=self.rhs[kept],
            coordinates=self.coordinates[kept],
            component=self.component[kept],
            gradient=None if self.gradient is None else self.gradient[kept],
            auxiliary={name: m[kept][:, kept] for name, m in self.auxiliary.items()},
        )

    def node_by_node(self) -> System:
        """Numbers neighbours close together, so that equal runs of rows are a fair partition."""
        _, node = np.unique(self.coordinates.round(9), axis=0, return_inverse=True)
        member = sp.csr_matrix((np.ones(node.size), (np.arange(node.size), node.ravel())))
        order = reverse_cuthill_mckee(sp.csr_matrix(member.T @ abs(self.matrix) @ member))
        return self.rows(np.argsort(np.argsort(order)[node.ravel()], kind="stable"))


def lagrange(mesh: skfem.Mesh, order: int, quadrature: int | None = None) -> skfem.Basis:
    return skfem.Basis(mesh, LAGRANGE[type(mesh), order](), intorder=quadrature or 2 * order)


def inclusions(x: np.ndarray, contrast: float) -> np.ndarray:
    """Two materials: blobs of the stiffer one, each a dozen cells wide."""
    centre = x.mean(axis=-1, keepdims=True)
    return np.where(np.prod(np.sin(9 * centre + 0.3), axis=0) > 0.15, contrast, 1.0)


def scalar(kind: str, basis: skfem.Basis, matrix: sp.spmatrix) -> System:
    return System(
        kind,
        sp.csr_matrix(matrix),
        unit_load.assemble(basis),
        basis.doflocs.T,
        np.zeros(basis.N, int),
    )


def held_at_back(system: System) -> System:
    return system.rows(
        np.flatnonzero(system.coordinates[:, 0] > system.coordinates[:, 0].min() + 1e-9)
    ).node_by_node()


def on_rollers(system: System) -> System:
    """Each component is eliminated on the body's first plane across its axis."""
    own = system.coordinates[np.arange(system.component.size), system.component]
    free = own > system.coordinates.min(axis=0)[system.component] + 1e-9
    return replace(system.rows(np.flatnonzero(free)).node_by_node(), kind="solid")


def by_components(system: System) -> System:
    return replace(system.rows(np.argsort(system.component, kind="stable")), kind="solid")


def without_zeros(system: System) -> System:
    matrix = system.matrix.multiply(abs(system.matrix) > 1e-12 * system.matrix.max())
    return replace(system, matrix=sp.csr_matrix(matrix), kind="solid")


def graded(x: np.ndarray, most: float) -> np.ndarray:
    return 1 + (most - 1) * np.sin(3 * x[0]) ** 2


def heat(mesh: skfem.Mesh, order: int, contrast: float = 1, grading: float = 1) -> System:
    basis = lagrange(mesh, order)
    form = skfem.BilinearForm(
        lambda u, v, w: inclusions(w.x, contrast) * graded(w.x, grading) * dot(grad(u), grad(v))
    )
    return held_at_back(scalar("diffusion", basis, form.assemble(basis)))


def wind(x: np.ndarray) -> np.ndarray:
    return np.array(
        [
            1 + np.sin(3 * x[0]) * np.cos(3 * x[1]),
            -np.cos(3 * x[0]) * np.sin(3 * x[1]),
            0 * x[0] + 0.2,
        ][: len(x)]
    )


def transport(mesh: skfem.Mesh, diffusivity: float) -> System:
    """Convection and diffusion, stabilised along the streamlines."""
    basis = lagrange(mesh, 1)

    @skfem.BilinearForm
    def form(u, v, w):  # type: ignore[no-untyped-def]
        along_u, along_v = dot(wind(w.x), grad(u)), dot(wind(w.x), grad(v))
        return diffusivity * dot(grad(u), grad(v)) + along_u * (v + 0.3 * w.h * along_v)

    return held_at_back(scalar("transport", basis, form.assemble(basis)))


def discontinuous(mesh: skfem.Mesh, order: int) -> System:
    """The symmetric interior penalty method."""
    element = skfem.ElementDG(LAGRANGE[type(mesh), order]())
    basis, penalty = skfem.Basis(mesh, element), 10.0 * order**2

    @skfem.BilinearForm
    def across(u, v, w):  # type: ignore[no-untyped-def]
        step_u, step_v = jump(w, u, v)
        return (
            penalty / w.h * step_u * step_v
            - (dot(grad(u), w.n) * step_v + dot(grad(v), w.n) * step_u) / 2
        )

    wall = skfem.BilinearForm(
        lambda u, v, w: 2 * penalty / w.h * u * v - dot(grad(u), w.n) * v - dot(grad(v), w.n) * u
    )
    sides = [skfem.InteriorFacetBasis(mesh, element, side=side) for side in (0, 1)]
    matrix = skfem.BilinearForm(lambda u, v, _: dot(grad(u), grad(v))).assemble(basis)
    system = scalar(
        "diffusion",
        basis,
        matrix + skfem.asm(across, sides, sides) + wall.assemble(skfem.FacetBasis(mesh, element)),
    )
    order_of_cells = reverse_cuthill_mckee(
        sp.csr_matrix(system.matrix[basis.element_dofs[0]][:, basis.element_dofs[0]])
    )
    return system.rows(basis.element_dofs.T[order_of_cells].ravel())


def elasticity(
    mesh: skfem.Mesh,
    order: int,
    poisson_ratio: float = 0.3,
    contrast: float = 1,
    held: Callable[[System], System] = held_at_back,
    grading: float = 1,
) -> System:
    """Under its own weight."""
    basis, d = lagrange(mesh, order, max(2, 2 * order - 2)), mesh.dim()
    x = basis.global_coordinates().value
    stiffness = inclusions(x, contrast) * graded(x, grading)
    k = [
        [
            skfem.BilinearForm(
                lambda u, v, _, i=i, j=j: stiffness * grad(v)[i] * grad(u)[j]
            ).assemble(basis)
            for j in range(d)
        ]
        for i in range(d)
    ]
    lame, trace = 2 * poisson_ratio / (1 - 2 * poisson_ratio), sum(k[i][i] for i in range(d))
    matrix = sp.bmat(
        [[lame * k[i][j] + k[j][i] + (i == j) * trace for j in range(d)] for i in range(d)], "csr"
    )
    load = np.kron(np.arange(d) == d - 1, -unit_load.assemble(basis))
    return held(
        System(
            "elasticity",
            matrix,
            load,
            np.tile(basis.doflocs.T, (d, 1)),
            np.repeat(np.arange(d), basis.N),
        )
    )


def acoustics(mesh: skfem.Mesh, order: int, wave_number: float) -> System:
    """Helmholtz with absorbing walls: complex symmetric."""
    basis = lagrange(mesh, order)
    matrix = skfem.BilinearForm(
        lambda u, v, _: dot(grad(u), grad(v)) - wave_number**2 * u * v
    ).assemble(basis)
    return scalar(
        "waves", basis, matrix - 1j * wave_number * mass.assemble(basis.boundary())
    ).node_by_node()


def reservoir(cells: tuple[int, int, int], seed: int) -> System:
    """Two-point fluxes between two wells, in flat cells with seven decades of permeability."""
    noise = scipy.ndimage.gaussian_filter(
        np.random.default_rng(seed).standard_normal(cells), (0.6, 5, 2)
    )
    permeability, index = 10 ** (1.2 * noise / noise.std()), np.arange(noise.size).reshape(cells)
    matrix = sp.csr_matrix((noise.size, noise.size))
    for axis, weight in enumerate((10.0, 4.0, 1.0)):
        k, i = np.moveaxis(permeability, axis, 0), np.moveaxis(index, axis, 0)
        matrix += sp.csr_matrix(
            ((weight / (1 / k[1:] + 1 / k[:-1])).ravel(), (i[1:].ravel(), i[:-1].ravel())),
            matrix.shape,
        )
    wells, load = np.zeros(cells), np.zeros(cells)
    wells[:, 0, 0], load[:, -1, -1] = permeability[:, 0, 0], permeability[:, -1, -1]
    matrix = sp.diags(np.ravel((matrix + matrix.T).sum(axis=1)) + wells.ravel()) - matrix - matrix.T
    return System(
        "diffusion",
        sp.csr_matrix(matrix),
        load.ravel(),
        np.indices(cells).reshape(3, -1).T[:, ::-1] * [20.0, 10, 2],
        np.zeros(noise.size, int),
    )
