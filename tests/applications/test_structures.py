"""Checks the generators at small sizes, against rigid motions and against known solutions."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import scipy.sparse as sp
import skfem
from scipy.sparse.linalg import eigsh, splu
from structures import high_order, joints, shells, solids, whitney
from structures.control import control
from structures.motions import rigid_motions
from structures.networks import network
from structures.peridynamics import peridynamics
from systems import System


def solved(system: System) -> np.ndarray:
    return splu(
        sp.csc_matrix(system.matrix), "MMD_AT_PLUS_A", 1e-6, options={"SymmetricMode": True}
    ).solve(system.rhs)


def strain(matrix: sp.spmatrix, modes: np.ndarray) -> float:
    return abs(matrix @ modes).max() / (abs(matrix) @ abs(modes)).max()


def near(name: str, found: float, expected: float, within: float) -> None:
    print(f"{name}: {found:.5g}, expected {expected:.5g}")
    assert abs(found - expected) <= within * (abs(expected) or 1), name


def cube(cells: int, length: int = 1) -> skfem.Mesh:
    return skfem.MeshTet.init_tensor(
        np.linspace(0, length, length * cells + 1), *[np.linspace(0, 1, cells + 1)] * 2
    )


def test_joints() -> None:
    machine = joints.bearing(20)
    free = joints.apart(machine)
    modes = rigid_motions(free.coordinates, free.component)
    near("rigid motions of the parts", strain(free.matrix, modes), 0, 1e-12)
    near(
        "rigid motions across a mortar tie",
        strain(joints.Joint(machine, 2, 0, False).mortar(False), modes),
        0,
        1e-12,
    )
    slave = 3 * sum(part.mesh.nvertices for part in machine.parts[:2])
    near(
        "area of that tie",
        joints.Joint(machine, 2, 0, False).mortar(True)[:, slave:].sum() / 3,
        160 * 140,
        1e-9,
    )
    loose = joints.bolted(replace(machine, joints=machine.joints[:4]), bolt=0)
    near(
        "rigid motions with ties and spiders",
        strain(loose.matrix, rigid_motions(loose.coordinates, loose.component)),
        0,
        1e-12,
    )
    work = [
        system.rhs @ solved(system)
        for system in (
            joints.assembly(machine),
            joints.assembly(machine, dual=True),
            joints.bolted(machine, bolt=1e12),
            joints.bolted(machine, ties_by_penalty=True, bolt=1e12),
        )
    ]
    for name, found in zip(
        ("dual multipliers", "eliminated ties", "penalised ties"), work[1:], strict=False
    ):
        near(f"work with {name}", found, work[0], 0.15)


def test_shell() -> None:
    body = shells.Fuselage(taper=0, web=1e-7, bays=(1, 24))
    system = shells.shell(body, (24, 2), weight=0)
    middle = (
        (abs(system.coordinates[:, 0] - 3) < 1e-9)
        & (system.component == 1)
        & (abs(system.coordinates[:, 1] - body.radius) < 1e-9)
    )
    near(
        "swelling of a cylinder",
        solved(system)[middle][0],
        5e4 * body.radius**2 / (7e10 * body.skin),
        0.02,
    )
    index = np.arange(21 * 3).reshape(21, 3)
    strip = (
        np.column_stack([*np.divmod(index.ravel(), 3), 0 * index.ravel()])
        @ np.linalg.qr([[1, 2, 3], [2, 1, 0], [0, 1, 5]])[0]
    )
    matrix = shells.shell_stiffness(
        strip, shells.quadrilaterals(index).reshape(-1, 4), np.full(40, 0.01), 1, 0
    )
    near(
        "rigid motions of a shell",
        strain(matrix, rigid_motions(strip.repeat(6, axis=0), np.tile(np.arange(6), 63))),
        0,
        1e-12,
    )
    load = np.outer(
        index.ravel() >= 60, np.append(np.cross(strip[3], strip[1]), [0, 0, 0]) / 3
    ).ravel()[18:]
    near(
        "bending of a thin strip",
        load @ splu(sp.csc_matrix(matrix[18:, 18:])).solve(load),
        20**3 / (3 * 2 * 0.01**3 / 12),
        0.01,
    )


def test_solids() -> None:
    system = solids.rubber(solids.cylinder(2.5, 8, 12), 0.499, 1.4, 0.6, step=(1, 0))
    turn = (
        rigid_motions(system.coordinates, system.component)[:, 3] * system.coordinates[:, 0] / 3.5
    )
    near(
        "departure from Rivlin's twist",
        np.linalg.norm(solved(system) - turn) / np.linalg.norm(turn),
        0,
        0.05,
    )
    system = solids.thermoelastic(cube(6), 0.1, 1e9, (solids.STEEL, solids.STEEL))
    x = solved(replace(system, rhs=system.rhs * (system.component == 3)))
    tip = (system.component == 0) & (system.coordinates[:, 0] > 0.099)
    near("thermal expansion", x[tip].mean(), 1.2e-5 * 0.1 * x[system.component == 3].mean(), 0.35)
    system = solids.vibration(cube(3, 4), 1, poisson_ratio=0)
    inertia = system.auxiliary["inertia"]
    squares, modes = eigsh(system.matrix + inertia, 6, inertia, sigma=0)
    near(
        "first axial frequency",
        np.sqrt(squares[abs(modes[system.component == 0].sum(axis=0)).argmax()]),
        np.pi / 8,
        0.01,
    )
    work = [
        system.rhs @ solved(system)
        for system in (solids.topology(2, 8, contrast, 3, 0.14, 1) for contrast in (1e6, 1e9))
    ]
    near("work in a truss, which the void does not carry", work[1], work[0], 1e-3)


def test_hierarchical_bases() -> None:
    for system in (high_order.hierarchical(cube(2), 4, 1), high_order.hybrid(cube(2), 2, 1)):
        x, embedding = solved(system), system.auxiliary["embedding"]
        far = system.coordinates[:, 0] > 1 - 1e-9
        constant = embedding @ np.ones(embedding.shape[1])
        near(
            "temperature at the far end",
            x[far] @ constant[far] / (constant[far] @ constant[far]),
            0.5,
            1e-9,
        )
        near("energy of the constant", abs(system.matrix @ constant)[far].max(), 0, 1e-12)


def test_whitney() -> None:
    magnet = whitney.Magnet()
    system = whitney.magnetostatics(magnet, 0.16, 0)
    inside = abs(system.vertices).max(axis=1) < magnet.air / 2 - 1e-9
    near("curl of a gradient", abs(system.matrix @ system.gradient[:, inside]).max(), 0, 1e-10)
    near("divergence of the current", abs(system.rhs @ system.gradient[:, inside]).max(), 0, 1e-12)
    systems = [
        whitney.magnetostatics(whitney.Magnet(gap=gap, permeability=1e5), 0.12, 1e-4)
        for gap in (0.04, 0.02)
    ]
    wide, narrow = (system.rhs @ solved(system) for system in systems)
    near(
        "permeance gained by halving the gap",
        narrow - wide,
        magnet.limb**2 / 0.04 + 4 * magnet.limb * np.log(2) / np.pi,
        0.1,
    )
    system = whitney.grad_div(cube(3), 1, mass=0)
    near(
        "divergence of a curl", strain(system.matrix, system.auxiliary["curl"].toarray()), 0, 1e-12
    )
    near(
        "curl of a gradient",
        abs(system.auxiliary["curl"] @ system.auxiliary["gradient"]).max(),
        0,
        0,
    )


def test_others() -> None:
    system = control(cube(8), 1e-10)
    near(
        "miss of a cheap control",
        np.linalg.norm(system.auxiliary["mass"] @ solved(system)[::3] - system.rhs[::3])
        / np.linalg.norm(system.rhs),
        0,
        0.01,
    )
    system = peridynamics((10, 5, 5), 3.015, 0.4, 1)
    near(
        "rigid motions of the bonds",
        strain(
            system.matrix[system.coordinates[:, 0] > 5.5],
            rigid_motions(system.coordinates, system.component),
        ),
        0,
        1e-12,
    )
    degrees = np.diff(network(100_000, 4, 6, 1).matrix.indptr) - 1
    near(
        "exponent of the degrees",
        1 + np.log((degrees >= 20).sum() / (degrees >= 80).sum()) / np.log(4),
        3,
        0.1,
    )
