"""Biot's consolidation of layered ground under a footing, in SI units."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import skfem
from flows.grids import Shape, growing, hexahedra, lattice, noise
from flows.newton import hold, newton_step, on_rows, weak_terms
from systems import System


@dataclass(frozen=True)
class Ground:
    size: tuple[float, float, float] = (60, 40, 30)
    moduli: tuple[float, float] = (1e7, 2e8)  # Young's, of clay and sand
    permeabilities: tuple[float, float] = (1e-17, 1e-12)
    poisson_ratio: float = 0.3
    step: float = 3600
    load: float = 2e5
    seed: int = 1


def poroelasticity(cells: Shape, ground: Ground) -> System:
    """Trilinear displacements and stabilised pressures. The top is drained, the sides are on
    rollers, and the base is fixed. The last axis is the depth."""
    axes = [growing(n, 0.4 * s / n, s) for n, s in zip(cells, ground.size, strict=True)]
    mesh = hexahedra(lattice(*axes))
    basis, points = skfem.Basis(mesh, skfem.ElementHex1(), intorder=3), mesh.p.T
    sand = (noise(cells, np.divide(cells, (5, 5, 20)), ground.seed).reshape(-1, 1) > 0).astype(int)
    nu, young = ground.poisson_ratio, np.take(ground.moduli, sand)
    shear, lame = young / (2 + 2 * nu), young * nu / ((1 + nu) * (1 - 2 * nu))
    widths = lattice(*map(np.diff, axes)).reshape(-1, 3).T[..., None]
    seepage = ground.step * np.take(ground.permeabilities, sand) / 1e-3
    seepage = seepage + widths**2 / (4 * (lame + 2 * shear))
    storage, identity = 0.3 / 2.2e9, np.eye(3)[..., None, None]

    def form(u: np.ndarray, c: slice) -> np.ndarray:
        slope, p, f = u[:3, 1:], u[3, 0], np.zeros_like(u)
        swelling = np.trace(slope)
        f[:3, 1:] = shear[c] * (slope + slope.swapaxes(0, 1)) + identity * (lame[c] * swelling - p)
        f[3, 0], f[3, 1:] = swelling + storage * p, seepage[:, c] * u[3, 1:]
        return f

    terms = weak_terms(form, basis, np.zeros((len(points), 4)))
    system = newton_step("poroelasticity", [terms], points)
    x, y = (np.convolve(np.diff(a) * (a[:-1] < a[-1] / 5), [0.5, 0.5]) for a in axes[:2])
    system.rhs[2::4] += ground.load * lattice(x, y, axes[2] == 0).prod(axis=-1).ravel()
    low, high = points == 0, points == points.max(axis=0)
    held = np.column_stack([(low | high)[:, :2] | high[:, 2:], high[:, 2], low[:, 2]])
    fixed_stress = skfem.BilinearForm(lambda p, q, _: p * q / (lame + 2 * shear / 3)).assemble(
        basis
    )
    system.auxiliary = {
        "pressure": on_rows(fixed_stress.multiply(~held[:, 3:]), system.component == 3)
    }
    return hold(system, held)
