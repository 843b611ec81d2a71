"""bathmos.spsolve in the place of the linear solvers of SciPy, pandapower and FiPy."""

import time
import timeit
import warnings
from collections.abc import Callable, Iterator
from unittest import mock

import bathmos
import fipy
import numpy as np
import pandapower
import pandapower.networks
import scipy.sparse as sp
import scipy.sparse.linalg
from pandapower.pypower import newtonpf

RUNS = 5
STEPS = 10


class BathmosSolver(fipy.solvers.scipy.LinearLUSolver):
    """One Solver for all time steps."""

    solver = None

    def _solve_(self, matrix, x, b):
        if self.solver is None:
            self.solver = bathmos.Solver(matrix, relative_to="guess")
        self.solver.update(matrix)
        x, result = self.solver.solve(b, x)
        self._setConvergence(
            suite="scipy", code=0, iterations=result.iterations, residual=result.residual
        )
        return x


def row(case: str, ours: Callable, theirs: Callable) -> str:
    """Each gives its seconds and its answer."""
    rounds = [(ours(), theirs()) for _ in range(RUNS)]
    (_, mine), (_, other) = rounds[-1]
    np.testing.assert_allclose(mine, other, atol=1e-5 * np.nanmax(abs(other)))
    a, b = np.median([(first[0], second[0]) for first, second in rounds], axis=0) * 1e3
    digits = 3 if b < 1 else 0
    return f"| {case} | {a:.{digits}f} | {b:.{digits}f} | {b / a:.1f} |"


def small(spsolve: Callable) -> tuple[float, np.ndarray]:
    line = sp.diags([-1.0, 2, -1], [-1, 0, 1], (10, 10))
    a, b = sp.kronsum(line, line).tocsr(), np.ones(100)
    return timeit.timeit(lambda: spsolve(a, b), number=200) / 200, spsolve(a, b)


def power_flow(net, spsolve: Callable) -> tuple[float, np.ndarray]:
    with mock.patch.object(newtonpf, "spsolve", spsolve):
        start = time.perf_counter()
        pandapower.runpp(net, lightsim2grid=False)
        return time.perf_counter() - start, net.res_bus.vm_pu.to_numpy(copy=True)


def transient(mesh, drift, solver) -> tuple[float, np.ndarray]:
    value = fipy.CellVariable(mesh=mesh, value=0.0)
    value.constrain(1, mesh.facesLeft)
    diffusion = fipy.DiffusionTerm(1 + 9 * (mesh.faceCenters[0] > 10))
    equation = fipy.TransientTerm() + fipy.UpwindConvectionTerm([[drift]] * mesh.dim) == diffusion
    start = time.perf_counter()
    for _ in range(STEPS):
        equation.solve(value, dt=5.0, solver=solver)
    return time.perf_counter() - start, value.value


def rows() -> Iterator[str]:
    ours, theirs = bathmos.spsolve, scipy.sparse.linalg.spsolve
    yield row("`spsolve`, 100 rows", lambda: small(ours), lambda: small(theirs))
    for name in ("case118", "case1354pegase", "case9241pegase"):
        net = getattr(pandapower.networks, name)()
        yield row(
            f"pandapower, `{name}`",
            lambda net=net: power_flow(net, ours),
            lambda net=net: power_flow(net, theirs),
        )
    for name, mesh, drift in (
        ("diffusion, 30²", fipy.Grid2D(nx=30, ny=30), 0.0),
        ("diffusion, 300²", fipy.Grid2D(nx=300, ny=300), 0.0),
        ("convection, 200²", fipy.Grid2D(nx=200, ny=200), 2.0),
        ("diffusion, 20³", fipy.Grid3D(nx=20, ny=20, nz=20), 0.0),
    ):
        yield row(
            f"FiPy, {STEPS} steps of {name}",
            lambda mesh=mesh, drift=drift: transient(mesh, drift, BathmosSolver()),
            lambda mesh=mesh, drift=drift: transient(mesh, drift, fipy.DefaultSolver()),
        )


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    print("| case | ms | with its default, ms | speed-up |\n" + "|---" * 4 + "|")
    for line in rows():
        print(line, flush=True)
