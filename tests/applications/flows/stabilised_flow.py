"""Newton steps of steady incompressible flow, with equal orders, SUPG and PSPG.

A node has three velocities, perhaps a temperature, and the pressure. The state is the solution on a
coarser mesh, as in mesh sequencing.
"""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
import skfem
from flows.grids import Shape, hexahedra, unit_lattice
from flows.newton import Terms, hold, newton_step, update, weak_terms
from scipy.interpolate import LinearNDInterpolator, NearestNDInterpolator
from systems import System, lagrange

Boundary = Callable[[skfem.Mesh], np.ndarray]  # a state that is NaN where it is not held


def terms(basis: skfem.Basis, state: np.ndarray, diffusivities: np.ndarray) -> Terms:
    """The diffusivities are those of momentum and, if there is a temperature, of heat."""
    slopes = np.array([f.grad.mean(axis=-1) for (f,) in basis.basis])
    metric = len(slopes) ** 2 / 8 * np.einsum("aie,aje->ije", slopes, slopes)[..., None]
    square = np.sum(metric**2, axis=(0, 1))

    def form(u: np.ndarray, c: slice) -> np.ndarray:
        v, slope, f = u[:3, 0], u[:3, 1:], np.empty_like(u)
        crossing = (v * (metric[:, :, c] * v).sum(axis=1)).sum(axis=0)
        tau = [1 / np.sqrt(crossing + 3 * d**2 * square[c]) for d in diffusivities]
        f[:-1, 0] = (u[:-1, 1:] * v).sum(axis=1)
        if len(u) == 5:
            f[2, 0] -= u[3, 0]
            f[3, 1:] = diffusivities[1] * u[3, 1:] + tau[1] * f[3, 0] * v
        f[-1, 0], f[-1, 1:] = np.trace(slope), tau[0] * (f[:3, 0] + u[-1, 1:])
        f[:3, 1:] = diffusivities[0] * (slope + slope.swapaxes(0, 1)) + f[-1, 1:, None] * v
        f[[0, 1, 2], [1, 2, 3]] -= u[-1, 0]
        return f

    return weak_terms(form, basis, state)


def step(
    basis: skfem.Basis, state: np.ndarray, given: np.ndarray, diffusivities: np.ndarray
) -> System:
    kind = "stabilised-flow" if len(diffusivities) == 1 else "buoyant-flow"
    system = newton_step(kind, [terms(basis, state, diffusivities)], basis.mesh.p.T)
    return hold(system, ~np.isnan(given))


def sequenced(
    coarse: skfem.Mesh, fine: skfem.Mesh, boundary: Boundary, diffusivities: np.ndarray
) -> System:
    basis, given = lagrange(coarse, 1), boundary(coarse)
    state = np.nan_to_num(given)
    for thicker in (30, 10, 5, 3, 2, 1.4, 1, 1, 1):
        state += update(step(basis, state, given, thicker * diffusivities))
    inside, given = LinearNDInterpolator(coarse.p.T, state)(fine.p.T), boundary(fine)
    state = np.where(np.isnan(inside), NearestNDInterpolator(coarse.p.T, state)(fine.p.T), inside)
    return step(lagrange(fine, 1), np.where(np.isnan(given), state, given), given, diffusivities)


def through_flow(mesh: skfem.Mesh) -> np.ndarray:
    """A jet of unit speed enters at the least x, and the greatest is open."""
    given, x = np.full((mesh.nvertices, 4), np.nan), mesh.p[0]
    outer = mesh.facets[:, mesh.boundary_facets()]
    inlet, outlet = (np.all(abs(x[outer] - end) < 1e-9, axis=0) for end in (x.min(), x.max()))
    jet, walls = np.unique(outer[:, inlet]), np.unique(outer[:, ~inlet & ~outlet])
    given[jet, :3] = [1, 0, 0]
    given[walls, :3] = 0
    return given


def stabilised_flow(coarse: skfem.Mesh, fine: skfem.Mesh, viscosity: float) -> System:
    return sequenced(coarse, fine, through_flow, np.array([viscosity])).node_by_node()


def heated_side(mesh: skfem.Mesh) -> np.ndarray:
    """A closed box, hot at the least x and cold at the greatest. One pressure is pinned."""
    given, x = np.full((mesh.nvertices, 5), np.nan), mesh.p[0]
    given[mesh.boundary_nodes(), :3] = 0
    given[x == x.min(), 3], given[x == x.max(), 3], given[0, 4] = 0.5, -0.5, 0
    return given


def buoyant_flow(
    cells: Shape, size: tuple[float, float, float], rayleigh: float, prandtl: float = 0.71
) -> System:
    """Boussinesq's convection on hexahedra that are finer at the walls, in free-fall units."""
    coarse, fine = (
        hexahedra(size * (1 + np.tanh(3 * unit_lattice(n) - 1.5) / np.tanh(1.5)) / 2)
        for n in (tuple(min(n, 9) for n in cells), cells)
    )
    diffusivities = np.array([prandtl, 1]) / np.sqrt(rayleigh * prandtl)
    return sequenced(coarse, fine, heated_side, diffusivities)
