"""Thin shells of flat MITC4 elements, with three displacements and three angles at a node. Units
are SI."""

from __future__ import annotations

from dataclasses import dataclass
from itertools import product

import numpy as np
import scipy.sparse as sp
from structures.elements import assembled, clamped, nodal
from systems import System

CORNERS = np.array([[-1, 1, 1, -1], [-1, -1, 1, 1]])


@dataclass
class Fuselage:
    """A shell of revolution about x, with frames and stringers inside, and a window in every other
    bay of two rows."""

    length: float = 6
    radius: float = 1.5
    taper: float = 0.3  # the share of the radius that is lost towards the free end
    skin: float = 0.002
    web: float = 0.003  # the thickness of the frames and the stringers
    depth: float = 0.08  # of the frames; the stringers have half of it
    bays: tuple[int, int] = (12, 24)  # along and around


def shapes(xi: float, eta: float) -> tuple[np.ndarray, np.ndarray]:
    along, across = 1 + CORNERS[0] * xi, 1 + CORNERS[1] * eta
    return along * across / 4, CORNERS * [across, along] / 4


def transverse_shear(plane: np.ndarray, xi: float, eta: float, axis: int) -> np.ndarray:
    """The covariant shear strain at a tying point, by cell, node and unknown."""
    value, slope = shapes(xi, eta)
    tangent, strain = slope[axis] @ plane, np.zeros((len(plane), 4, 6))
    strain[..., 2], strain[..., 3], strain[..., 4] = (
        slope[axis],
        -np.outer(tangent[:, 1], value),
        np.outer(tangent[:, 0], value),
    )
    return strain


def shell_stiffness(
    points: np.ndarray, cells: np.ndarray, thickness: np.ndarray, young: float, poisson_ratio: float
) -> sp.csr_matrix:
    """A weak spring ties the angle about the normal to the rotation of the membrane."""
    x = points[cells]
    first, normal = x[:, 1] - x[:, 0], np.cross(x[:, 2] - x[:, 0], x[:, 3] - x[:, 1])
    frame = np.stack([first, np.cross(normal, first), normal], axis=1)
    frame /= np.linalg.norm(frame, axis=2, keepdims=True)
    plane, shear = (x - x[:, :1]) @ frame[:, :2].transpose(0, 2, 1), young / (2 + 2 * poisson_ratio)
    stretch = (
        young
        / (1 - poisson_ratio**2)
        * np.array([[1, poisson_ratio, 0], [poisson_ratio, 1, 0], [0, 0, (1 - poisson_ratio) / 2]])
    )
    material = sp.block_diag(
        [stretch, stretch / 12, np.diag([5 / 6, 5 / 6, 1e-3]) * shear]
    ).toarray()
    material = material * thickness[:, None, None] ** np.repeat([1, 3, 1], 3)
    blocks = np.zeros((len(cells), 24, 24))
    for xi, eta in product((-(3**-0.5), 3**-0.5), repeat=2):
        value, slope = shapes(xi, eta)
        inverse, b = np.linalg.inv(slope @ plane), np.zeros((len(cells), 9, 4, 6))
        dx, dy = (inverse @ slope).transpose(1, 0, 2)
        b[:, 0, :, 0], b[:, 1, :, 1], b[:, 2, :, 0], b[:, 2, :, 1] = dx, dy, dy, dx
        b[:, 3, :, 4], b[:, 4, :, 3], b[:, 5, :, 4], b[:, 5, :, 3] = dx, -dy, dy, -dx
        tied = [
            sum((1 + side * eta) / 2 * transverse_shear(plane, 0, side, 0) for side in (-1, 1)),
            sum((1 + side * xi) / 2 * transverse_shear(plane, side, 0, 1) for side in (-1, 1)),
        ]
        b[:, 6:8] = np.einsum("eij,jeau->eiau", inverse, tied)
        b[:, 8, :, 0], b[:, 8, :, 1], b[:, 8, :, 5] = dy / 2, -dx / 2, value
        b = (b.reshape(-1, 72, 3) @ frame).reshape(-1, 9, 24)
        blocks += b.transpose(0, 2, 1) @ material @ b / np.linalg.det(inverse)[:, None, None]
    return assembled(cells, blocks)


def quadrilaterals(sheets: np.ndarray) -> np.ndarray:
    return np.stack(
        [sheets[..., :-1, :-1], sheets[..., 1:, :-1], sheets[..., 1:, 1:], sheets[..., :-1, 1:]],
        axis=-1,
    )


def shell(
    body: Fuselage, cells: tuple[int, int], pressure: float = 5e4, weight: float = 1e5
) -> System:
    """Aluminium, clamped at the wide end, under a pressure inside and a weight at the other end.
    `cells` are those of one bay."""
    along, around = body.bays[0] * cells[0], body.bays[1] * cells[1]
    s, angle, depth = np.indices((along + 1, around, 3)).reshape(3, -1) / [
        [along],
        [around / (2 * np.pi)],
        [2 / body.depth],
    ]
    radius = body.radius * (1 - body.taper * s**2) - depth
    points = np.column_stack([body.length * s, radius * np.cos(angle), radius * np.sin(angle)])
    index = np.arange(s.size).reshape(along + 1, around, 3)[:, np.arange(around + 1) % around]
    (bay, row), (i, j) = np.divmod(np.indices((along, around)), np.reshape(cells, (2, 1, 1)))
    window = (
        (bay % 2 == 1)
        & (row % (body.bays[1] // 2) == 1)
        & (abs(2 * i + 1 - cells[0]) < cells[0] / 2)
        & (abs(2 * j + 1 - cells[1]) < cells[1] / 2)
    )
    skin = quadrilaterals(index[:, :, 0])[~window]
    webs = [
        quadrilaterals(sheets).reshape(-1, 4)
        for sheets in (index[:: cells[0]], index[:, : around : cells[1], :2].transpose(1, 0, 2))
    ]
    load = np.zeros((s.size, 6))
    np.add.at(
        load[:, :3],
        skin,
        pressure
        / 8
        * np.cross(
            points[skin[:, 3]] - points[skin[:, 1]], points[skin[:, 2]] - points[skin[:, 0]]
        )[:, None],
    )
    load[index[-1, :-1, 0], 2] -= weight / around
    used, quads = np.unique(np.vstack([skin, *webs]), return_inverse=True)
    matrix = shell_stiffness(
        points[used],
        quads,
        np.where(np.arange(len(quads)) < len(skin), body.skin, body.web),
        7e10,
        0.33,
    )
    return clamped(nodal("shell", matrix, load[used], points[used]), s[used] == 0)
