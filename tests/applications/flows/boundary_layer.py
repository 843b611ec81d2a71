"""The pressure correction around a wing section whose boundary layer is resolved."""

from __future__ import annotations

import numpy as np
from flows.grids import Shape, differences, growing, laplacian, lattice, noise, sides
from systems import System


def boundary_layer(
    cells: Shape, wall_cell: float, span: float = 1, camber: float = 0.05, seed: int = 1
) -> System:
    """Finite volumes on Joukowski's orthogonal grid, whose axes run around the wing, along its
    span and away from it. Lengths are in chords. The first two axes are periodic and no pressure is
    held, so the matrix is singular. The load is the divergence of an eddying predictor."""
    ends = growing(cells[2], 2 * wall_cell, 4)
    axes = [(np.arange(n) + 0.5) * s / n for n, s in zip(cells, (2 * np.pi, span), strict=False)]
    angle, y, out = np.moveaxis(lattice(*axes, (ends[1:] + ends[:-1]) / 2), -1, 0)
    circle = 1.13 * np.exp(out + 1j * angle)
    shifted = circle - 0.1 + 1j * camber
    place, stretch = (shifted + 1 / shifted) / 4, abs(circle * (1 - shifted**-2)) / 4
    widths = [stretch * 2 * np.pi / cells[0], 0 * y + span / cells[1], stretch * np.diff(ends)]
    index, volumes = np.arange(y.size).reshape(cells), np.prod(widths, axis=0)
    eddies = np.tanh(out / 0.01) * np.exp(-3 * out)
    pairs = [np.array([index.ravel(), np.roll(index, -1, axis).ravel()]) for axis in (0, 1)]
    pairs, conductances, fluxes = [*pairs, sides(index, 2)], [], []
    for axis, (pair, width) in enumerate(zip(pairs, widths, strict=True)):
        area = (volumes / width).ravel()[pair].mean(axis=0)
        conductances.append(area / width.ravel()[pair].mean(axis=0))
        speed = eddies * noise(cells, (2, 1.5, 3), 3 * seed + axis)
        fluxes.append(area * speed.ravel()[pair].mean(axis=0))
    faces, points = np.hstack(pairs), np.stack([place.real, y, place.imag], axis=-1).reshape(-1, 3)
    load = -differences(faces, y.size).T @ np.hstack(fluxes)
    matrix = laplacian(faces, np.hstack(conductances), y.size)
    return System("neumann", matrix, load, points, np.zeros(y.size, int))
