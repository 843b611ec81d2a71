"""make.py FOLDER [NAME[:SCALE]...]: writes each system to FOLDER/NAME.

SCALE multiplies the number of rows.
"""

from __future__ import annotations

import json
import sys
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

import mixed
import numpy as np
import scipy.io
import scipy.sparse as sp
import skfem
import systems as s
from flows.catalogue import SYSTEMS as FLOWS
from meshes import bracket, channel, duct, mesh, pipe
from mixed import Fluid
from structures.catalogue import SYSTEMS as STRUCTURES


def brick(lengths: tuple[float, float, float], cells: tuple[float, float, float]) -> skfem.Mesh:
    return skfem.MeshHex.init_tensor(
        *(np.linspace(0, length, round(n) + 1) for length, n in zip(lengths, cells, strict=False))
    )


# Each takes the factor by which a 3D mesh is finer.
SYSTEMS: dict[str, Callable[[float], s.System]] = {
    "heat": lambda f: s.heat(mesh(bracket, 0.0135 / f), 1),
    "heat-quadratic": lambda f: s.heat(mesh(bracket, 0.032 / f), 2, contrast=1e3),
    "reservoir": lambda f: s.reservoir((round(50 * f), round(180 * f), round(60 * f)), seed=1),
    "transport": lambda f: s.transport(mesh(duct, 0.021 / f), 1e-3),
    "discontinuous": lambda f: s.discontinuous(mesh(channel, 0.016 / f**1.5, 2), 2),
    "bracket": lambda f: s.elasticity(mesh(bracket, 0.022 / f), 1),
    "bracket-quadratic": lambda f: s.elasticity(mesh(bracket, 0.055 / f), 2, poisson_ratio=0.45),
    "composite": lambda f: s.elasticity(
        brick((2, 1, 1), (60 * f, 30 * f, 30 * f)), 1, contrast=100
    ),
    "plate": lambda f: replace(
        s.elasticity(brick((2, 1, 0.02), (160 * f**1.5, 80 * f**1.5, 3)), 1), tolerance=1e-6
    ),
    "stokes": lambda f: mixed.flow(mesh(duct, 0.062 / f), Fluid()),
    "navier-stokes": lambda f: mixed.flow(mesh(channel, 0.015 / f**1.5, 2), Fluid(viscosity=0.01)),
    "navier-stokes-3d": lambda f: mixed.flow(mesh(duct, 0.051 / f), Fluid(viscosity=0.01)),
    "darcy": lambda f: mixed.darcy(mesh(bracket, 0.036 / f), 1e3),
    "eddy-currents": lambda f: mixed.eddy_currents(mesh(duct, 0.04 / f), 100),
    "acoustics": lambda f: s.acoustics(mesh(duct, 0.062 / f), 2, 10.0),
    **FLOWS,
    **STRUCTURES,
}

# Other forms, for most of which the peers would need other hints. They run only by name.
FORMS: dict[str, Callable[[float], s.System]] = {
    "bracket-by-components": lambda f: s.by_components(SYSTEMS["bracket"](f)),
    "bracket-on-rollers": lambda f: s.elasticity(mesh(bracket, 0.022 / f), 1, held=s.on_rollers),
    "composite-without-zeros": lambda f: s.without_zeros(SYSTEMS["composite"](f)),
    "heat-graded-1.2": lambda f: s.heat(mesh(bracket, 0.0135 / f), 1, grading=1.2),
    "heat-graded-3": lambda f: s.heat(mesh(bracket, 0.0135 / f), 1, grading=3),
    "bracket-graded-1.2": lambda f: s.elasticity(mesh(bracket, 0.022 / f), 1, grading=1.2),
    "bracket-graded-3": lambda f: s.elasticity(mesh(bracket, 0.022 / f), 1, grading=3),
    "bracket-by-multipliers": lambda f: mixed.held_by_multipliers(mesh(bracket, 0.022 / f)),
    "rubber-mixed": lambda f: mixed.flow(mesh(bracket, 0.055 / f), Fluid(compressibility=1e-4)),
    "stokes-by-components": lambda f: s.by_components(SYSTEMS["stokes"](f)),
    "stokes-pipe": lambda f: mixed.flow(mesh(pipe, 0.11 / f), Fluid()),
    "stokes-enclosed": lambda f: mixed.flow(mesh(duct, 0.062 / f), Fluid(enclosed=True)),
    "stokes-jumps": lambda f: mixed.flow(mesh(duct, 0.062 / f), Fluid(contrast=1e3)),
    "stokes-step": lambda f: mixed.flow(mesh(duct, 0.062 / f), Fluid(inertia=1e3)),
    "stokes-stabilised": lambda f: mixed.flow(mesh(duct, 0.033 / f), Fluid(stabilised=True)),
    "navier-stokes-newton": lambda f: mixed.flow(mesh(duct, 0.062 / f), Fluid(0.02, newton=True)),
    "navier-stokes-stabilised": lambda f: mixed.flow(
        mesh(duct, 0.033 / f), Fluid(0.02, stabilised=True)
    ),
    "eddy-currents-in-air": lambda f: mixed.eddy_currents(mesh(duct, 0.04 / f), 100, outside=0),
}


def rigid_body_modes(system: s.System) -> np.ndarray:
    x, c = system.coordinates - system.coordinates.mean(axis=0), system.component
    d = x.shape[1]
    turns = [(c == j) * x[:, i] - (c == i) * x[:, j] for i in range(d) for j in range(i)]
    return np.column_stack([c == i for i in range(d)] + turns).astype(float)


def write(system: s.System, folder: Path) -> None:
    """Matrix Market files for Bathmos, and the same in system.npz for peers.py."""
    folder.mkdir(parents=True, exist_ok=True)
    a = sp.csr_matrix(system.matrix)
    if abs(a - a.T).max() < 1e-12 * abs(a).max():
        a = sp.csr_matrix((a + a.T) / 2)
    a.sort_indices()
    dense = {
        "rhs": system.rhs[:, None],
        "coordinates": system.coordinates,
        "components": system.component[:, None],
    }
    sparse = {"matrix": a}
    if system.kind == "elasticity":
        dense["modes"] = rigid_body_modes(system)
    if system.gradient is not None:
        sparse["gradient"], dense["vertices"] = system.gradient, system.vertices
    for name, data in (dense | sparse).items():
        scipy.io.mmwrite(folder / f"{name}.mtx", data, symmetry="general")
    parts = {
        f"{name}_{part}": getattr(m, part)
        for name, m in (sparse | system.auxiliary).items()
        for part in ("data", "indices", "indptr")
    }
    np.savez(folder / "system.npz", **dense, **parts)
    about = {
        "kind": system.kind,
        "tolerance": system.tolerance,
        "rows": a.shape[0],
        "nonzeros": a.nnz,
        "dimension": system.coordinates.shape[1],
    }
    (folder / "about.json").write_text(json.dumps(about))
    print(folder.name, about, file=sys.stderr)


def folder_of(name: str, home: Path) -> Path:
    """The folder of NAME[:SCALE], which is made if it is not there."""
    base, _, scale = name.partition(":")
    known = SYSTEMS | FORMS
    if base not in known:
        sys.exit(f"unknown system {base!r}; valid: {', '.join(known)}")
    if not (home / name / "about.json").exists():
        write(known[base](float(scale or 1) ** (1 / 3)), home / name)
    return home / name


if __name__ == "__main__":
    for wanted in sys.argv[2:] or SYSTEMS:
        folder_of(wanted, Path(sys.argv[1]))
