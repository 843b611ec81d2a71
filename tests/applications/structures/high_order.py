"""Diffusion in NGSolve's hierarchical bases, in which the constant is not the vector of ones."""

from __future__ import annotations

from dataclasses import replace

import netgen.meshing
import ngsolve as ng
import numpy as np
import scipy.sparse as sp
import skfem
from systems import System, inclusions


def converted(body: skfem.Mesh, contrast: float) -> tuple[ng.Mesh, ng.GridFunction]:
    """The mesh, whose only named boundary is its back, and a conductivity in each cell."""
    mesh = netgen.meshing.Mesh(dim=3)
    mesh.AddPoints(np.ascontiguousarray(body.p.T))
    back = body.facets[:, (body.p[0, body.facets] < body.p[0].min() + 1e-9).all(axis=0)]
    for dimension, name, cells in ((3, "body", body.t), (2, "back", back)):
        mesh.AddElements(
            dim=dimension,
            index=mesh.AddRegion(name, dim=dimension),
            data=np.ascontiguousarray(cells.T, np.int32),
            base=0,
        )
    conductivity = ng.GridFunction(ng.L2(ng.Mesh(mesh), order=0))
    conductivity.vec.FV().NumPy()[:] = inclusions(body.p[:, body.t.T], contrast)[:, 0]
    return conductivity.space.mesh, conductivity


def as_scipy(matrix: ng.BaseMatrix) -> sp.csr_matrix:
    return sp.csr_matrix(
        tuple(np.array(part) for part in matrix.CSR()), (matrix.height, matrix.width)
    )


def numbered(
    kind: str,
    space: ng.FESpace,
    form: ng.BilinearForm,
    load: ng.BaseVector,
    embedding: sp.csr_matrix,
) -> System:
    """The free unknowns, entity by entity. `embedding` expresses the linear elements in them."""
    mesh, places = space.mesh, np.zeros((space.ndof, 3))
    points = mesh.ngmesh.Coordinates()
    for entity in (ng.VERTEX, ng.EDGE, ng.FACE, ng.CELL):
        for node in mesh.nodes(entity):
            corners = [node.nr] if entity == ng.VERTEX else [vertex.nr for vertex in node.vertices]
            places[list(space.GetDofNrs(node))] = points[corners].mean(axis=0)
    system = System(
        kind, as_scipy(form.mat), np.array(load), places, np.arange(space.ndof)
    )  # the components carry the old numbers
    system = system.rows(np.flatnonzero(list(space.FreeDofs(form.condense)))).node_by_node()
    embedding = embedding[system.component][:, points[:, 0] > points[:, 0].min() + 1e-9]
    embedding = embedding[:, np.argsort(np.ravel(abs(embedding).argmax(axis=0)))]
    return replace(system, component=0 * system.component, auxiliary={"embedding": embedding})


def hierarchical(body: skfem.Mesh, order: int, contrast: float) -> System:
    """Continuous elements, with functions on the vertices, edges, faces and cells."""
    mesh, conductivity = converted(body, contrast)
    space = ng.H1(mesh, order=order, dirichlet="back")
    u, v = space.TnT()
    form = ng.BilinearForm(conductivity * ng.grad(u) * ng.grad(v) * ng.dx).Assemble()
    return numbered(
        "high-order",
        space,
        form,
        ng.LinearForm(v * ng.dx).Assemble().vec,
        sp.eye(space.ndof, mesh.nv, format="csr"),
    )


def hybrid(body: skfem.Mesh, order: int, contrast: float, penalty: float = 4) -> System:
    """The hybridised interior penalty method, condensed to orthogonal polynomials on the faces."""
    mesh, conductivity = converted(body, contrast)
    faces = ng.FacetFESpace(mesh, order=order, dirichlet="back")
    space = faces * ng.L2(mesh, order=order)
    (trace_u, u), (trace_v, v) = space.TnT()
    normal, step_u, step_v = ng.specialcf.normal(3), u - trace_u, v - trace_v
    across = (
        penalty * (order + 1) ** 2 / ng.specialcf.mesh_size * step_u * step_v
        - ng.grad(u) * normal * step_v
        - ng.grad(v) * normal * step_u
    )
    form = ng.BilinearForm(
        conductivity * ng.grad(u) * ng.grad(v) * ng.dx
        + conductivity * across * ng.dx(element_boundary=True),
        condense=True,
    ).Assemble()
    load = ng.LinearForm(v * ng.dx).Assemble().vec
    load.data += form.harmonic_extension_trans * load
    embedding = as_scipy(ng.ConvertOperator(ng.H1(mesh, order=1), faces))
    return numbered(
        "hybrid", space, form, load, sp.csr_matrix(embedding.multiply(abs(embedding) > 1e-10))
    )
