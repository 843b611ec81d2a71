"""The systems with two fields or with edge elements."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
import scipy.sparse as sp
import skfem
from skfem.helpers import curl, div, dot, grad
from systems import System, elasticity, inclusions, lagrange, mass, unit_load, wind


@dataclass
class Fluid:
    """By default Stokes on Taylor-Hood elements, open at the far end."""

    viscosity: float = 0  # with one, a Picard step
    newton: bool = False
    contrast: float = 1  # of the viscosity; with one, the strain couples the components
    inertia: float = 0  # one over the time step
    compressibility: float = 0  # with one, a solid that is held at its back
    stabilised: bool = False  # linear elements for both fields
    enclosed: bool = False


def momentum(speed: skfem.Basis, fluid: Fluid) -> sp.spmatrix:
    d, x = speed.mesh.dim(), speed.global_coordinates().value
    viscosity = (fluid.viscosity or 1) * inclusions(x, fluid.contrast)
    drift = wind(x) * bool(fluid.viscosity)
    own = skfem.BilinearForm(
        lambda u, v, _: viscosity * dot(grad(u), grad(v))
        + (dot(drift, grad(u)) + fluid.inertia * u) * v
    )
    matrix = sp.kron(sp.eye(d), own.assemble(speed))

    def block(i: int, j: int) -> sp.spmatrix:
        if not fluid.newton:
            return skfem.BilinearForm(lambda u, v, _: viscosity * grad(u)[i] * grad(v)[j]).assemble(
                speed
            )
        shear = (wind(x + 1e-6 * np.eye(d)[j, :, None, None])[i] - drift[i]) / 1e-6
        return skfem.BilinearForm(lambda u, v, _: shear * u * v).assemble(speed)

    if fluid.newton or fluid.contrast != 1 or fluid.compressibility:
        matrix += sp.bmat([[block(i, j) for j in range(d)] for i in range(d)])
    return matrix


def pressure_block(pressure: skfem.Basis, fluid: Fluid) -> sp.spmatrix | None:
    if fluid.stabilised:
        weight = skfem.BilinearForm(
            lambda p, q, w: w.h**2 / (12 * (fluid.viscosity or 1) + 4 * w.h) * dot(grad(p), grad(q))
        )
        return -weight.assemble(pressure)
    return -fluid.compressibility * mass.assemble(pressure) if fluid.compressibility else None


def flow(mesh: skfem.Mesh, fluid: Fluid) -> System:
    speed, d = lagrange(mesh, 1 if fluid.stabilised else 2, 4), mesh.dim()
    pressure = lagrange(mesh, 1, 4)
    b = sp.hstack(
        [
            skfem.BilinearForm(lambda u, q, _, i=i: -grad(u)[i] * q).assemble(speed, pressure)
            for i in range(d)
        ]
    )
    matrix = sp.bmat([[momentum(speed, fluid), b.T], [b, pressure_block(pressure, fluid)]], "csr")
    force = unit_load.assemble(speed) * (speed.doflocs[1] if fluid.enclosed else 1)
    load = np.concatenate([np.kron(np.arange(d) == 0, force), np.zeros(pressure.N)])
    end = 1e-6 if fluid.compressibility else np.inf if fluid.enclosed else mesh.p[0].max() - 1e-9
    walls = speed.get_dofs(mesh.facets_satisfying(lambda x: x[0] < end, boundaries_only=True)).all()
    system = System(
        "oseen" if fluid.viscosity else "stokes",
        matrix,
        load,
        np.vstack([speed.doflocs.T] * d + [pressure.doflocs.T]),
        np.repeat(np.arange(d + 1), [speed.N] * d + [pressure.N]),
    )
    return system.rows(
        np.setdiff1d(np.arange(load.size), [walls + i * speed.N for i in range(d)])
    ).node_by_node()


def held_by_multipliers(mesh: skfem.Mesh) -> System:
    """A free body, with a last row for each unknown at its back."""
    body = elasticity(mesh, 1, held=System.node_by_node)
    held = np.flatnonzero(body.coordinates[:, 0] < 1e-9)
    b = sp.eye(body.rhs.size, format="csr")[held]
    return replace(
        body,
        kind="darcy",
        matrix=sp.bmat([[body.matrix, b.T], [b, None]], "csr"),
        rhs=np.concatenate([body.rhs, np.zeros(held.size)]),
        coordinates=np.vstack([body.coordinates, body.coordinates[held]]),
        component=np.concatenate([body.component, np.full(held.size, mesh.dim())]),
    )


def darcy(mesh: skfem.Mesh, contrast: float) -> System:
    """Raviart-Thomas fluxes and a pressure in each cell."""
    flux = skfem.Basis(mesh, skfem.ElementTetRT0(), intorder=2)
    pressure = flux.with_element(skfem.ElementTetP0())
    m = skfem.BilinearForm(lambda u, v, w: dot(u, v) / inclusions(w.x, contrast)).assemble(flux)
    b = skfem.BilinearForm(lambda u, q, _: -div(u) * q).assemble(flux, pressure)
    load = np.concatenate([np.zeros(flux.N), -unit_load.assemble(pressure)])
    return System(
        "darcy",
        sp.bmat([[m, b.T], [b, None]], "csr"),
        load,
        np.vstack([flux.doflocs.T, pressure.doflocs.T]),
        np.repeat([0, 1], [flux.N, pressure.N]),
    ).node_by_node()


def eddy_currents(mesh: skfem.Mesh, contrast: float, outside: float = 1) -> System:
    """curl curl + sigma on Nedelec's edge elements. `outside` is sigma around the inclusions."""
    basis = skfem.Basis(mesh, skfem.ElementTetN0(), intorder=2)
    sigma = np.where(inclusions(basis.global_coordinates().value, 2) > 1, contrast, outside)
    matrix = skfem.BilinearForm(lambda u, v, _: dot(curl(u), curl(v)) + sigma * dot(u, v)).assemble(
        basis
    )
    source = skfem.LinearForm(lambda v, w: dot(wind(w.x), v if outside else curl(v)))
    load = source.assemble(basis)
    ends = np.sort(mesh.edges, axis=0)
    gradient = sp.csr_matrix(
        (np.repeat([-1.0, 1.0], basis.N), (np.tile(np.arange(basis.N), 2), ends.ravel()))
    )
    return System(
        "maxwell",
        sp.csr_matrix(matrix),
        load,
        mesh.p[:, ends].mean(axis=1).T,
        np.zeros(basis.N, int),
        gradient,
        mesh.p.T,
    ).node_by_node()
