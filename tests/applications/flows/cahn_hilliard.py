"""A Newton step of spinodal decomposition, in mixed form."""

from __future__ import annotations

import numpy as np
import skfem
from flows.grids import Shape, hexahedra, lattice, unit_lattice
from flows.newton import newton_step, on_rows, weak_terms
from scipy.fft import dctn, idctn
from skfem.models import laplace
from systems import System, mass


def separated(cells: Shape, width: float, mean: float, seed: int) -> np.ndarray:
    """The concentration and the chemical potential after the phases have parted, by a spectral
    method. Lengths are in cells here."""
    waves = np.sum(lattice(*(np.linspace(0, np.pi, n + 1) for n in cells)) ** 2, axis=-1)
    c, step = mean + np.random.default_rng(seed).uniform(-0.3, 0.3, waves.shape), 4 * width**2
    for _ in range(100):
        explicit = dctn(c, 1) - step * waves * dctn(c**3 - 3 * c, 1)
        c = idctn(explicit / (1 + step * waves * (2 + width**2 * waves)), 1)
    potential = c**3 - c + width**2 * idctn(waves * dctn(c, 1), 1)
    return np.column_stack([c.ravel(), potential.ravel()])


def cahn_hilliard(
    cells: Shape, width: float = 0.8, step: float = 3, mean: float = 0, seed: int = 1
) -> System:
    """Trilinear elements and backward Euler. The interface's width is in cells, and the time step
    in squares of that width: below four, the step has one solution."""
    mesh = hexahedra(unit_lattice(cells) * cells / max(cells))
    basis = skfem.Basis(mesh, skfem.ElementHex1(), intorder=3)
    state, square = separated(cells, width, mean, seed), (width / max(cells)) ** 2
    old = np.asarray(basis.interpolate(state[:, 0]))

    def form(u: np.ndarray, run: slice) -> np.ndarray:
        c, potential = u[:, 0]
        change = [c - old[run], *(step * square * u[1, 1:])]
        return np.array([change, [potential + c - c * c * c, *(-square * u[0, 1:])]])

    system = newton_step("cahn-hilliard", [weak_terms(form, basis, state)], mesh.p.T)
    shifted = mass.assemble(basis) + np.sqrt(step) * square * laplace.assemble(basis)
    system.auxiliary = {"shifted": on_rows(shifted, system.component == 0)}
    return system
