"""Creeping flow around stiff, heavy sinkers in the mantle, in SI units."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import scipy.sparse as sp
import skfem
from flows.grids import Shape, hexahedra, unit_lattice
from flows.newton import assembled, hold, on_rows, weak_terms
from systems import System, mass


@dataclass(frozen=True)
class Sinkers:
    size: tuple[float, float, float] = (1e6, 1e6, 1e6)
    count: int = 8
    radius: float = 1e5
    viscosity: float = 1e20  # around them
    contrast: float = 1e5
    seed: int = 1


def from_corners(basis: skfem.Basis) -> sp.csr_matrix:
    """Interpolates trilinearly from the nodes at the corners to all."""
    shapes = [skfem.ElementHex1().lbasis(basis.elem.doflocs.T, i)[0] for i in range(8)]
    local, cell = np.divmod(np.unique(basis.element_dofs, return_index=True)[1], basis.nelems)
    places = (np.tile(np.arange(basis.N), 8), basis.element_dofs[:8, cell].ravel())
    return sp.csr_matrix((np.array(shapes)[:, local].ravel(), places), (basis.N, basis.N))


def mantle(cells: Shape, s: Sinkers) -> System:
    """Triquadratic velocities and trilinear pressures, with one viscosity in each cell. The walls
    slip and the top is free. The pressure's unit is a typical viscosity over a length."""
    mesh = hexahedra(unit_lattice(cells) * s.size)
    speed = skfem.Basis(mesh, skfem.ElementHex2(), intorder=5)
    pressure, x = speed.with_element(skfem.ElementHex1()), np.asarray(speed.global_coordinates())
    centres = np.random.default_rng(s.seed).uniform(0.15, 0.85, (s.count, 3)) * s.size
    nearest = np.min([np.linalg.norm(x.T - centre, axis=-1).T for centre in centres], axis=0)
    inside = (1 - np.tanh(6 * (nearest / s.radius - 1.2))) / 2
    viscosity = s.viscosity * s.contrast ** inside.mean(axis=1, keepdims=True)
    unit = s.viscosity * np.sqrt(s.contrast) / s.radius

    def form(u: np.ndarray, c: slice) -> np.ndarray:
        f = np.zeros_like(u)
        f[2, 0], f[:, 1:] = (
            100 * 9.81 * inside[c],
            viscosity[c] * (u[:, 1:] + u[:, 1:].swapaxes(0, 1)),
        )
        return f

    viscous, weight = assembled([weak_terms(form, speed, np.zeros((speed.N, 3)))], speed.N)
    parts = [skfem.BilinearForm(lambda u, q, _, i=i: -unit * u.grad[i] * q) for i in range(3)]
    b = sum(
        sp.kron(f.assemble(speed, pressure), np.eye(1, 3, i), "csr") for i, f in enumerate(parts)
    )
    points = np.vstack([np.repeat(speed.doflocs.T, 3, axis=0), pressure.doflocs.T]).round(3)
    component = np.concatenate([np.tile(np.arange(3), speed.N), np.full(pressure.N, 3)])
    load = np.concatenate([-weight, np.zeros(pressure.N)])
    system = System("mantle", sp.bmat([[viscous, b.T], [b, None]], "csr"), load, points, component)
    own = speed.doflocs.T / s.size
    walls = (own < 1e-9) | (own > [1 - 1e-9, 1 - 1e-9, 2])
    hold(system, np.concatenate([walls.ravel(), np.zeros(pressure.N, bool)]), symmetric=True)
    weighted = skfem.BilinearForm(lambda p, q, w: -(unit**2) / viscosity * mass.form(p, q, w))
    free = sp.diags(1.0 - walls.ravel())
    system.auxiliary = {
        "pressure": on_rows(weighted.assemble(pressure), component == 3),
        "coarse": on_rows(free @ sp.kron(from_corners(speed), sp.eye(3)) @ free, component < 3),
    }
    return system.rows(np.lexsort((component, *points.T[::-1])))
