"""Unstructured meshes from Gmsh, as scikit-fem meshes."""

from __future__ import annotations

from collections.abc import Callable

import gmsh
import numpy as np
import skfem


def mesh(
    shape: Callable[[], None], size: float, dimension: int = 3, fine_on_curves: int = 0
) -> skfem.Mesh:
    gmsh.initialize()
    gmsh.option.setNumber("General.Terminal", 0)
    gmsh.option.setNumber("Mesh.MeshSizeMax", size)
    gmsh.option.setNumber("Mesh.MeshSizeFromCurvature", fine_on_curves)
    gmsh.option.setNumber("Mesh.Algorithm", 5)
    gmsh.option.setNumber("Mesh.Algorithm3D", 10)
    shape()
    gmsh.model.occ.synchronize()
    gmsh.model.mesh.generate(dimension)
    tags, points, _ = gmsh.model.mesh.getNodes()
    corners = gmsh.model.mesh.getElementsByType({2: 2, 3: 4}[dimension])[1]
    gmsh.finalize()
    used, cells = np.unique(corners, return_inverse=True)
    points = points.reshape(-1, 3)[np.argsort(tags)][
        np.searchsorted(np.sort(tags), used), :dimension
    ]
    kind = {2: skfem.MeshTri, 3: skfem.MeshTet}[dimension]
    return kind(
        np.ascontiguousarray(points.T), np.ascontiguousarray(cells.reshape(-1, dimension + 1).T)
    )


def bracket() -> None:
    """An angle bracket with two bores. Its back is the plane x = 0."""
    occ = gmsh.model.occ
    body, _ = occ.fuse(
        [(3, occ.addBox(0, 0, 0, 2, 1, 0.35))], [(3, occ.addBox(0, 0, 0, 0.35, 1, 1.2))]
    )
    occ.cut(
        body,
        [
            (3, occ.addCylinder(1.4, 0.5, -1, 0, 0, 2, 0.22)),
            (3, occ.addCylinder(-1, 0.5, 0.8, 2, 0, 0, 0.18)),
        ],
    )


def duct() -> None:
    """A duct along x around a ball."""
    occ = gmsh.model.occ
    occ.cut([(3, occ.addBox(0, 0, 0, 2, 1, 1))], [(3, occ.addSphere(0.7, 0.48, 0.5, 0.2))])


def pipe() -> None:
    """Twenty diameters long, along x."""
    gmsh.model.occ.addCylinder(0, 0, 0, 16, 0, 0, 0.4)


def channel() -> None:
    """A plane channel along x around a cylinder."""
    occ = gmsh.model.occ
    occ.cut([(2, occ.addRectangle(0, 0, 0, 4, 1))], [(2, occ.addDisk(0.8, 0.48, 0, 0.15, 0.15))])
