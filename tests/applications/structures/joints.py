"""Elastic parts with meshes that do not match, tied or in frictionless contact. Units are mm, N and
MPa."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace

import gmsh
import numpy as np
import scipy.sparse as sp
import skfem
from meshes import mesh
from scipy.spatial import KDTree
from skfem.quadrature import get_quadrature_tri
from structures.elements import assembled, clamped, elastic_blocks, nodal, ordered
from structures.motions import rigid_motions
from systems import System

Box = tuple[float, float, float, float, float, float]  # a corner and three lengths
Cylinder = tuple[float, float, float, float, float, float, float]  # an end, the axis and the radius


@dataclass
class Part:
    mesh: skfem.Mesh
    young: float
    poisson_ratio: float


@dataclass
class Machine:
    parts: list[Part]
    joints: list[tuple[int, int, bool]]  # the slave part, the master part, and whether they slide
    holes: list[np.ndarray]  # each marks the nodes that one bolt holds
    tip: np.ndarray  # marks the nodes that share the force
    force: tuple[float, float, float] = (2e3, 5e3, -1e4)

    @property
    def points(self) -> np.ndarray:
        return np.vstack([part.mesh.p.T for part in self.parts])


def drilled(box: Box, *bores: Cylinder) -> Callable[[], None]:
    def shape() -> None:
        body = gmsh.model.occ.addBox(*box)
        if bores:
            gmsh.model.occ.cut(
                [(3, body)], [(3, gmsh.model.occ.addCylinder(*bore)) for bore in bores]
            )

    return shape


def bearing(
    size: float,
    radius: float = 32,
    base: float = 50,
    pad: float = 24,
    pad_modulus: float = 3e3,
    overhang: float = 85,
    grip: float = 14,
) -> Machine:
    """A steel shaft is tied to a post, and slides in an aluminium housing. That stands on a polymer
    pad, and all on an iron base.

    A bolt holds the base within `grip` of its axis, which by default is the wall of its hole.
    """
    bolts, top = [(x, y) for x in (32, 368) for y in (28, 212)], base + pad
    shaft = (140, 120, top + 70, 195 + overhang, 0, 0, radius)
    parts = [
        Part(ordered(mesh(shape, size * factor)), young, ratio)
        for shape, factor, young, ratio in [
            (
                drilled((0, 0, 0, 400, 240, base), *((x, y, 0, 0, 0, base, 14) for x, y in bolts)),
                1.12,
                1.1e5,
                0.26,
            ),
            (drilled((70, 70, base, 70, 100, pad + 126)), 1.03, 2.1e5, 0.3),
            (drilled((190, 50, base, 160, 140, pad)), 0.85, pad_modulus, 0.4),
            (drilled((205, 60, top, 130, 120, 130), shaft), 0.9, 7e4, 0.33),
            (lambda: gmsh.model.occ.addCylinder(*shaft), 0.96, 2.1e5, 0.3),
        ]
    ]
    x = np.vstack([part.mesh.p.T for part in parts])
    return Machine(
        parts,
        [(1, 0, False), (2, 0, False), (3, 2, False), (4, 1, False), (3, 4, True)],
        [np.linalg.norm(x[:, :2] - bolt, axis=1) < grip + 1e-6 for bolt in bolts],
        (x[:, 0] > 335 + overhang - 1e-6) & (x[:, 2] > top),
    )


class Surface:
    """The boundary triangles of one part, in the machine's numbering."""

    def __init__(self, machine: Machine, part: int) -> None:
        own = machine.parts[part].mesh
        facets, self.size = own.boundary_facets(), len(machine.points)
        self.nodes = own.facets[:, facets].T + sum(
            earlier.mesh.nvertices for earlier in machine.parts[:part]
        )
        self.corners = machine.points[self.nodes]
        across = np.cross(
            self.corners[:, 1] - self.corners[:, 0], self.corners[:, 2] - self.corners[:, 0]
        )
        outward = self.corners[:, 0] - own.p[:, own.t[:, own.f2t[0, facets]]].mean(axis=1).T
        self.area = np.linalg.norm(across, axis=1) / 2
        self.normal = across * (np.sign((across * outward).sum(axis=1)) / (2 * self.area))[:, None]

    def values(self, triangles: np.ndarray, weights: np.ndarray) -> sp.csr_matrix:
        return sp.csr_matrix(
            (weights.ravel(), self.nodes[triangles].ravel(), np.arange(0, weights.size + 1, 3)),
            (len(weights), self.size),
        )

    def projection(
        self, points: np.ndarray, normals: np.ndarray
    ) -> tuple[sp.csr_matrix, np.ndarray]:
        """The interpolation at the facing triangle nearest to each point, and the distance in
        widths of that triangle."""
        near = KDTree(self.corners.mean(axis=1)).query(points, 12)[1]
        first, second, third = np.moveaxis(self.corners[near], 2, 0)
        frame = np.stack(
            [second - first, third - first, self.normal[near] * np.sqrt(2 * self.area[near, None])],
            axis=-1,
        )
        s, t, gap = np.moveaxis(
            np.linalg.solve(frame, (points[:, None] - first)[..., None])[..., 0], -1, 0
        )
        weights = np.stack([1 - s - t, s, t], axis=-1)
        distance = (
            abs(gap)
            - weights.min(axis=-1).clip(max=0)
            + (np.einsum("pki,pi->pk", self.normal[near], normals) > -0.7)
        )
        best = np.arange(len(points)), distance.argmin(axis=1)
        return self.values(near[best], weights[best]), distance[best]


class Joint:
    def __init__(self, machine: Machine, slave: int, master: int, slides: bool) -> None:
        self.slave, self.master, self.slides = (
            Surface(machine, slave),
            Surface(machine, master),
            slides,
        )
        self.triangles = np.flatnonzero(
            self.master.projection(self.slave.corners.mean(axis=1), self.slave.normal)[1] < 0.25
        )
        self.nodes = np.unique(self.slave.nodes[self.triangles])
        shares = self.slave.values(
            self.triangles, np.tile(self.slave.area[self.triangles, None] / 3, 3)
        )
        normal = (shares.T @ self.slave.normal[self.triangles])[self.nodes]
        self.normal = normal / np.linalg.norm(normal, axis=1, keepdims=True)
        self.facing = self.master.projection(machine.points[self.nodes], self.normal)[0]

    def directed(self, gaps: sp.spmatrix) -> sp.csr_matrix:
        """From a row for each slave node to one for each constraint: three in a tie, and one along
        the normal otherwise."""
        rows = sp.kron(gaps, sp.eye(3), "csr")
        return (
            sp.csr_matrix(
                (
                    self.normal.ravel(),
                    np.arange(self.normal.size),
                    np.arange(0, self.normal.size + 1, 3),
                )
            )
            @ rows
            if self.slides
            else rows
        )

    def node_to_face(self) -> sp.csr_matrix:
        return self.directed(sp.eye(self.slave.size, format="csr")[self.nodes] - self.facing)

    def mortar(self, dual: bool) -> sp.csr_matrix:
        """The gaps, weighted over the slave's triangles with its shape functions or with their
        duals."""
        (s, t), weights = get_quadrature_tri(6)
        triangles, shapes = (
            self.triangles.repeat(s.size),
            np.tile(np.column_stack([1 - s - t, s, t]), (self.triangles.size, 1)),
        )
        facing = self.master.projection(
            np.einsum("pa,pai->pi", shapes, self.slave.corners[triangles]),
            self.slave.normal[triangles],
        )[0]
        tests = (4 * shapes - 1 if dual else shapes) * (
            2 * np.outer(self.slave.area[self.triangles], weights)
        ).reshape(-1, 1)
        gaps = sp.csr_matrix(
            self.slave.values(triangles, tests).T @ (self.slave.values(triangles, shapes) - facing)
        )[self.nodes]
        return self.directed(gaps.multiply(abs(gaps) > 1e-10 * gaps.max()))


def apart(machine: Machine) -> System:
    matrix = sp.block_diag(
        [
            assembled(part.mesh.t.T, elastic_blocks(part.mesh, part.young, part.poisson_ratio))
            for part in machine.parts
        ],
        "csr",
    )
    return nodal(
        "jointed", matrix, np.outer(machine.tip / machine.tip.sum(), machine.force), machine.points
    )


def assembly(machine: Machine, dual: bool = False) -> System:
    """Mortar multipliers, numbered last, join the parts. Only the first part is clamped, in its
    holes: the others float."""
    held, joints = (
        np.any(machine.holes, axis=0),
        [Joint(machine, *joint) for joint in machine.joints],
    )
    body = clamped(apart(machine), held)
    b = sp.vstack([joint.mortar(dual) for joint in joints], "csr")[:, ~held.repeat(3)]
    places = np.vstack(
        [machine.points[joint.nodes].repeat(1 if joint.slides else 3, axis=0) for joint in joints]
    )
    return System(
        "multipliers",
        sp.bmat([[body.matrix, b.T], [b, None]], "csr"),
        np.append(body.rhs, np.zeros(len(places))),
        np.vstack([body.coordinates, places]),
        np.append(body.component, np.full(len(places), 3)),
    )


def bolted(
    machine: Machine, penalty: float = 100, ties_by_penalty: bool = False, bolt: float = 2e6
) -> System:
    """Slave nodes of ties are eliminated, and contact is a penalty, in multiples of the slave
    node's stiffness.

    Each hole, and the tip, is a rigid spider, whose six unknowns come last. The bolts are springs
    from the holes' spiders to the ground.
    """
    body, follow = apart(machine), sp.eye(len(machine.points), format="csr")
    matrix, free = body.matrix, ~np.any([*machine.holes, machine.tip], axis=0)
    stiffness = matrix.diagonal().reshape(-1, 3).mean(axis=1)
    for joint in (Joint(machine, *joint) for joint in machine.joints):
        if joint.slides or ties_by_penalty:
            gaps = joint.node_to_face()
            matrix = matrix + sp.csr_matrix(
                gaps.T
                @ sp.diags(penalty * stiffness[joint.nodes].repeat(1 if joint.slides else 3))
                @ gaps
            )
        else:
            follow = follow + sp.eye(free.size, format="csc")[:, joint.nodes] @ joint.facing
            free[joint.nodes] = False
    centres = np.array(
        [machine.points[legs].mean(axis=0) for legs in (*machine.holes, machine.tip)]
    )
    spiders = [
        sp.csr_matrix(
            rigid_motions(body.coordinates - centre, body.component) * legs.repeat(3)[:, None]
        )
        for centre, legs in zip(centres, (*machine.holes, machine.tip), strict=False)
    ]
    basis = sp.kron(follow, sp.eye(3), "csr") @ sp.hstack(
        [sp.eye(body.rhs.size, format="csr")[:, free.repeat(3)], *spiders], "csr"
    )
    springs = np.concatenate(
        [
            np.zeros(3 * free.sum()),
            np.tile(bolt * np.repeat([1, 100], 3), len(machine.holes)),
            np.zeros(6),
        ]
    )
    return replace(
        body,
        matrix=sp.csr_matrix(basis.T) @ matrix @ basis + sp.diags(springs),
        rhs=basis.T @ body.rhs,
        coordinates=np.vstack([machine.points[free].repeat(3, axis=0), centres.repeat(6, axis=0)]),
        component=np.append(body.component[free.repeat(3)], np.tile(np.arange(6), len(centres))),
    )
