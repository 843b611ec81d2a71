"""Solids beyond small static strains of one material: rubber, heat, vibration and optimised
layouts."""

from __future__ import annotations

from dataclasses import replace
from functools import reduce

import numpy as np
import scipy.sparse as sp
import skfem
from structures.elements import (
    TETRAHEDRON_MASS,
    assembled,
    clamped,
    elastic_blocks,
    gradients,
    laplacian,
    nodal,
    on_each_axis,
    ordered,
    products,
)
from systems import System, inclusions

# Young's modulus, expansion, conductivity and heat capacity of a volume, in SI units
STEEL, COPPER, ALUMINA = (
    (2.1e11, 1.2e-5, 45, 3.7e6),
    (1.2e11, 1.7e-5, 400, 3.4e6),
    (3.7e11, 8e-6, 25, 3.4e6),
)


def cylinder(length: float, across: int, along: int) -> skfem.Mesh:
    """Hexahedra, with the unit radius about x."""
    box = skfem.MeshHex.init_tensor(
        np.linspace(0, length, along + 1), *[np.linspace(-1, 1, across + 1)] * 2
    )
    x, y, z = box.p
    return skfem.MeshHex(np.array([x, y * np.sqrt(1 - z**2 / 2), z * np.sqrt(1 - y**2 / 2)]), box.t)


def rubber(
    body: skfem.Mesh,
    poisson_ratio: float,
    stretch: float,
    twist: float,
    step: tuple[float, float] = (0.05, 0.02),
) -> System:
    """The Newton tangent of a neo-Hookean `cylinder`, with one pressure in each cell condensed out
    (the mean dilatation).

    The state is Rivlin's equilibrium under a stretch and a twist, in radians for each radius of
    length. Both ends are held, and the load is the next `step` of the far one: an angle, and a
    shift to the side. The coordinates are those of the deformed body.
    """
    body = ordered(body)
    along, section = (
        body.p[0],
        (body.p[1] + 1j * body.p[2]) * np.exp(1j * twist * body.p[0]) / np.sqrt(stretch),
    )
    points = np.array([stretch * along, section.real, section.imag])
    (before, volume), now = gradients(body), gradients(skfem.MeshHex(points, body.t))[0]
    pressure = 1 / stretch + twist**2 * (1 / stretch - abs(section[body.t].mean(axis=0)) ** 2) / 2
    size = volume.sum(axis=1, keepdims=True)
    mean = (now * (volume / size)[..., None, None]).sum(axis=1, keepdims=True)
    blocks = on_each_axis(laplacian(products(before, volume))) + products(
        now, volume * pressure[:, None]
    ).transpose(0, 1, 4, 3, 2)
    blocks += products(mean, size * 2 * poisson_ratio / (1 - 2 * poisson_ratio))
    matrix, far = assembled(body.t.T, blocks), along == along.max()
    moved = far * (1j * step[0] * section + step[1])
    load = -matrix @ np.column_stack([0 * along, moved.real, moved.imag]).ravel()
    return clamped(nodal("rubber", matrix, load.reshape(-1, 3), points.T), far | (along == 0))


def thermoelastic(
    body: skfem.Mesh,
    metres: float,
    step: float,
    materials: tuple[tuple[float, ...], ...] = (STEEL, COPPER),
) -> System:
    """One implicit time step for the displacements and the rise in temperature, with the second
    material in inclusions.

    `metres` is the unit of the mesh. The back is clamped, and the far end is heated and loaded. The
    floor keeps its temperature. Each held unknown keeps its column, and has a unit row.
    """
    body = ordered(body)
    young, expansion, conductivity, capacity = np.where(
        inclusions(body.p[:, body.t.T], 2) > 1, materials[1], materials[0]
    ).T
    body, poisson_ratio, ambient = body.scaled([metres] * 3), 0.3, 293
    (gradient, volume), blocks = gradients(body), np.zeros((body.nelements, 4, 4, 4, 4))
    coupling = (
        gradient[:, 0, :, :, None]
        * (young * expansion / (1 - 2 * poisson_ratio) * volume[:, 0] / 4)[:, None, None, None]
    )
    blocks[:, :, :3, :, :3] = elastic_blocks(body, young, poisson_ratio)
    blocks[:, :, :3, :, 3], blocks[:, :, 3, :, :3] = (
        -coupling,
        ambient / step * coupling.transpose(0, 3, 1, 2),
    )
    blocks[:, :, 3, :, 3] = laplacian(products(gradient, volume * conductivity[:, None]))
    blocks[:, :, 3, :, 3] += (capacity / step * volume[:, 0])[:, None, None] * TETRAHEDRON_MASS
    x, _, z = body.p
    held, far = np.column_stack([x < x.min() + 1e-9] * 3 + [z < z.min() + 1e-9]), x > x.max() - 1e-9
    matrix = sp.diags(1.0 * ~held.ravel()) @ assembled(body.t.T, blocks) + sp.diags(
        1.0 * held.ravel()
    )
    return nodal(
        "thermoelastic", matrix, np.outer(far / far.sum(), [0, 0, -1e4, 2e3]) * ~held, body.p.T
    )


def vibration(body: skfem.Mesh, frequency: float, poisson_ratio: float = 0.3) -> System:
    """K - frequency^2 M with a unit modulus and density, clamped at the back and shaken at a far
    corner."""
    body = ordered(body)
    stiffness = assembled(body.t.T, elastic_blocks(body, 1, poisson_ratio))
    inertia = frequency**2 * sp.kron(
        assembled(body.t.T, gradients(body)[1][..., None] * TETRAHEDRON_MASS), sp.eye(3), "csr"
    )
    corner, held = (
        np.linalg.norm(body.p.T - body.p.T[body.p.sum(axis=0).argmax()], axis=1) < 0.2,
        body.p[0] < body.p[0].min() + 1e-9,
    )
    system = clamped(
        nodal(
            "vibration",
            stiffness - inertia,
            np.outer(corner / corner.sum(), [0.3, 0.5, -1]),
            body.p.T,
        ),
        held,
    )
    return replace(system, auxiliary={"inertia": inertia[~held.repeat(3)][:, ~held.repeat(3)]})


def truss(
    x: np.ndarray, length: float, bays: int, radius: float, blur: float, seed: int
) -> np.ndarray:
    """The density at x of a braced cantilever with a unit section: 1 in its bars, 0 outside, and
    grey across `blur`."""
    rng = np.random.default_rng(seed)
    joints = np.array(
        [
            [[i * length / bays, y, z] for y, z in ((0.1, 0.1), (0.9, 0.1), (0.9, 0.9), (0.1, 0.9))]
            for i in range(bays + 1)
        ]
    )
    joints[1:-1] += rng.uniform(-0.08, 0.08, joints[1:-1].shape)
    joints[..., 1:] = 0.5 + (joints[..., 1:] - 0.5) * np.linspace(1, 0.5, bays + 1)[:, None, None]
    bars = [
        ((i + a, k), (i + 1, (k + turn) % 4))
        for i in range(bays)
        for k in range(4)
        for a, turn in ((0, 0), (1, 1), (0, (-1) ** i))
    ]
    depth = np.full(len(x), -np.inf)
    for start, end in bars:
        offset, axis = x - joints[start], joints[end] - joints[start]
        distance = np.linalg.norm(
            offset - np.outer((offset @ axis / (axis @ axis)).clip(0, 1), axis), axis=1
        )
        depth = np.maximum(depth, radius * rng.uniform(0.7, 1.3) - distance)
    return (0.5 + depth / blur).clip(0, 1)


def halving(cells: tuple[int, ...]) -> sp.csr_matrix:
    """Trilinear interpolation of displacements from a grid with half the cells, clamped at the
    back."""
    lines = [sp.diags([0.5, 1, 0.5], [-1, 0, 1], (n + 1, n + 1), "csr")[:, ::2] for n in cells]
    return reduce(lambda a, b: sp.kron(a, b, "csr"), [lines[0][1:, 1:], *lines[1:], sp.eye(3)])


def topology(
    length: int, cells: int, contrast: float, bays: int, radius: float, seed: int
) -> System:
    """A late step of SIMP topology optimisation: the modulus is the cube of the density, but at
    least 1 / contrast.

    `cells` span the unit section, and are a multiple of four.
    """
    grid = (length * cells, cells, cells)
    box = skfem.MeshHex.init_tensor(*(np.arange(n + 1) / cells for n in grid))
    order = np.lexsort(box.p[::-1])
    box = skfem.MeshHex(np.ascontiguousarray(box.p[:, order]), np.argsort(order)[box.t])
    density = truss(box.p[:, box.t].mean(axis=1).T, length, bays, radius, 1.5 / cells, seed)
    matrix = assembled(box.t.T, elastic_blocks(box, 1 / contrast + density**3, 0.3))
    tip = (box.p[0] == length) & np.isin(np.arange(box.nvertices), box.t[:, density > 0.5])
    system = clamped(
        nodal("topology", matrix, np.outer(tip / tip.sum(), [0, 0.2, -1]), box.p.T), box.p[0] == 0
    )
    return replace(
        system,
        auxiliary={"embedding": halving(grid), "embedding2": halving(tuple(n // 2 for n in grid))},
    )
