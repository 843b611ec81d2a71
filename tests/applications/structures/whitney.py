"""Edge and face elements of the lowest order: magnetostatics, and grad-div."""

from __future__ import annotations

from dataclasses import dataclass, replace
from itertools import combinations

import gmsh
import numpy as np
import scipy.sparse as sp
import skfem
from meshes import mesh
from structures.elements import TETRAHEDRON_MASS, assembled, gradients, ordered
from systems import System, inclusions, wind


class Forms:
    """The basis on the edges (two corners) or the faces (three) of tetrahedra, each oriented by its
    rising vertex numbers."""

    def __init__(self, body: skfem.Mesh, corners: int) -> None:
        self.body, local = (
            skfem.MeshTet(body.p, np.sort(body.t, axis=0)),
            list(combinations(range(4), corners)),
        )
        gradient, volume = gradients(self.body)
        self.slopes, self.volume, self.centres = (
            gradient[:, 0],
            volume[:, 0],
            body.p[:, body.t].mean(axis=1),
        )
        self.keys, self.of_cell = np.unique(self.key(self.body.t.T[:, local]), return_inverse=True)
        self.corners = np.column_stack(np.unravel_index(self.keys, [body.nvertices] * corners))
        self.values = np.zeros(
            (body.nelements, len(local), 4, 3)
        )  # by cell, function, vertex and axis
        for k, own in enumerate(local):
            for turn in range(corners):
                a, *others = np.roll(own, -turn)
                self.values[:, k, a] = (
                    (-1) ** turn * self.slopes[:, others[0]]
                    if corners == 2
                    else 2 * np.cross(*self.slopes[:, others].swapaxes(0, 1))
                )

    def key(self, corners: np.ndarray) -> np.ndarray:
        return np.ravel_multi_index(
            np.moveaxis(corners, -1, 0), [self.body.nvertices] * corners.shape[-1]
        )

    def energy(
        self, derivative: np.ndarray, stiffness: np.ndarray, mass: np.ndarray
    ) -> sp.csr_matrix:
        """`derivative` is the curl or the divergence, by cell, function and component."""
        flat, weighted = (
            values.reshape(*self.of_cell.shape, 12)
            for values in (self.values, TETRAHEDRON_MASS @ self.values)
        )
        blocks = (
            (stiffness * self.volume)[:, None, None] * derivative @ derivative.transpose(0, 2, 1)
        )
        return assembled(
            self.of_cell,
            blocks + (mass * self.volume)[:, None, None] * weighted @ flat.transpose(0, 2, 1),
        )

    def system(
        self, kind: str, matrix: sp.csr_matrix, tests: np.ndarray, source: np.ndarray
    ) -> System:
        load = np.bincount(
            self.of_cell.ravel(), np.einsum("eki,ie,e->ek", tests, source, self.volume).ravel()
        )
        return System(
            kind, matrix, load, self.body.p.T[self.corners].mean(axis=1), np.zeros(load.size, int)
        )


def incidence(columns: np.ndarray, signs: list[float]) -> sp.csr_matrix:
    return sp.csr_matrix(
        (
            np.tile(signs, len(columns)),
            (np.arange(len(columns)).repeat(len(signs)), columns.ravel()),
        )
    )


@dataclass
class Magnet:
    """A square iron yoke in the plane y = 0, in a cube of air. One limb has a gap, and the other a
    coil."""

    width: float = 1
    limb: float = 0.25
    gap: float = 0.04
    air: float = 3
    permeability: float = 1000

    def mesh(self, size: float) -> skfem.Mesh:
        """The cells grow fivefold from the iron to the walls."""

        def shape() -> None:
            occ, outer, inner = gmsh.model.occ, self.width / 2, self.width / 2 - self.limb
            yoke, _ = occ.cut(
                [
                    (
                        3,
                        occ.addBox(
                            -outer, -self.limb / 2, -outer, self.width, self.limb, self.width
                        ),
                    )
                ],
                [
                    (3, occ.addBox(-inner, -1, -inner, 2 * inner, 2, 2 * inner)),
                    (3, occ.addBox(0, -1, -self.gap / 2, 2 * outer, 2, self.gap)),
                ],
            )
            occ.fragment([(3, occ.addBox(*[-self.air / 2] * 3, *[self.air] * 3))], yoke)
            occ.synchronize()
            gmsh.model.mesh.setSize(
                gmsh.model.getEntitiesInBoundingBox(*[-outer - 1e-3] * 3, *[outer + 1e-3] * 3, 0),
                size,
            )

        return mesh(shape, 5 * size)

    def is_iron(self, x: np.ndarray) -> np.ndarray:
        ring = abs(np.maximum(abs(x[0]), abs(x[2])) - (self.width - self.limb) / 2) < self.limb / 2
        return ring & (abs(x[1]) < self.limb / 2) & ((x[0] < 0) | (abs(x[2]) > self.gap / 2))

    def winding(self, ends: np.ndarray) -> np.ndarray:
        """The integrals along edges of a field whose curl is the current: one ampere-turn in all,
        and none in the iron."""
        x, y, _ = ends.mean(axis=2)
        radius, height = (
            np.hypot(x + (self.width - self.limb) / 2, y) / self.limb,
            0.8 * (self.width - 2 * self.limb),
        )
        return ((1.2 - radius) / 0.4).clip(0, 1) * np.diff((ends[2] / height).clip(-0.5, 0.5))[:, 0]


def magnetostatics(magnet: Magnet, size: float, regularisation: float) -> System:
    """The vector potential, with no flux through the walls. The load is free of divergence, so
    `regularisation` may be zero."""
    edges = Forms(ordered(magnet.mesh(size)), 2)
    reluctivity = np.where(magnet.is_iron(edges.centres), 1 / magnet.permeability, 1)
    curl = np.cross(edges.slopes[:, None], edges.values).sum(axis=2)
    field = np.einsum(
        "ek,eki->ie",
        magnet.winding(edges.body.p[:, edges.corners])[edges.of_cell],
        edges.values.mean(axis=2),
    )
    system = edges.system(
        "magnetostatics", edges.energy(curl, reluctivity, regularisation * reluctivity), curl, field
    )
    system = replace(system, gradient=incidence(edges.corners, [-1.0, 1]), vertices=edges.body.p.T)
    return system.rows(np.flatnonzero(abs(system.coordinates).max(axis=1) < magnet.air / 2 - 1e-9))


def without_gradient(system: System) -> System:
    """Keeps the gradient and the vertices for the peers alone."""
    return replace(
        system,
        gradient=None,
        vertices=None,
        auxiliary={"gradient": system.gradient, "positions": sp.csr_matrix(system.vertices)},
    )


def grad_div(body: skfem.Mesh, contrast: float, mass: float = 1) -> System:
    """-grad div + mass on Raviart-Thomas elements, with `contrast` times the mass in inclusions."""
    body = ordered(body)
    edges, faces = Forms(body, 2), Forms(body, 3)
    divergence = np.einsum("eai,ekai->ek", faces.slopes, faces.values)[..., None]
    matrix = faces.energy(
        divergence,
        np.ones(body.nelements),
        mass * inclusions(faces.centres[..., None], contrast)[:, 0],
    )
    curl = incidence(
        np.searchsorted(edges.keys, edges.key(faces.corners[:, [[0, 1], [0, 2], [1, 2]]])),
        [1.0, -1, 1],
    )
    auxiliary = {
        "curl": curl,
        "gradient": incidence(edges.corners, [-1.0, 1]),
        "positions": sp.csr_matrix(body.p.T),
    }
    return replace(
        faces.system("grad-div", matrix, faces.values.mean(axis=2), wind(faces.centres)),
        auxiliary=auxiliary,
    )
