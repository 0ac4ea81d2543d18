"""Fits a plane and a line to each of many small sets of points."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from strandline.core.kernels.eigenvalues import eigenvalues, less_identity
from strandline.core.kernels.jit import helper, kernel
from strandline.core.kernels.vectors import Vector, add_scaled, cross, dot, row, scaled, set_row, subtract, unit

_Matrix = tuple[Vector, Vector, Vector]


class Patches(NamedTuple):
    """The principal axes of sets of points. All four are (n, 3)."""

    centres: np.ndarray
    normals: np.ndarray  # the direction of least spread
    tangents: np.ndarray  # that of most spread
    spreads: np.ndarray  # the standard deviations along the axes, rising


def patches_of(points: np.ndarray, members: np.ndarray, weights: np.ndarray | None = None) -> Patches:
    """Fit the sets whose ids in `points` are the rows of the (n, k) `members`. `weights` has one number per point."""
    patches = Patches(*np.empty((4, len(members), 3)))
    _fit(points, members, np.empty(0) if weights is None else weights, patches)
    return patches


@kernel
def _fit(points: np.ndarray, members: np.ndarray, weights: np.ndarray, patches: Patches) -> None:
    for i in range(len(members)):
        origin = row(points, members[i, 0])
        total = 0.0
        mean = x = y = z = (0.0, 0.0, 0.0)
        for member in members[i]:
            weight = weights[member] if len(weights) else 1.0
            offset = subtract(row(points, member), origin)
            total += weight
            mean = add_scaled(mean, offset, weight)
            x = add_scaled(x, offset, weight * offset[0])
            y = add_scaled(y, offset, weight * offset[1])
            z = add_scaled(z, offset, weight * offset[2])
        x = add_scaled(x, mean, -mean[0] / total)
        y = add_scaled(y, mean, -mean[1] / total)
        z = add_scaled(z, mean, -mean[2] / total)
        trace = max(x[0] + y[1] + z[2], 1e-300)
        matrix = scaled(x, 1 / trace), scaled(y, 1 / trace), scaled(z, 1 / trace)
        greatest, middle, least = eigenvalues(matrix[0], matrix[1], matrix[2])
        values = least, middle, greatest
        set_row(patches.centres, i, add_scaled(origin, mean, 1 / total))
        set_row(patches.normals, i, _eigenvector(matrix, values[0]))
        set_row(patches.tangents, i, _eigenvector(matrix, values[2]))
        for axis in range(3):
            patches.spreads[i, axis] = math.sqrt(max(values[axis], 0.0) * trace / total)


@helper
def _eigenvector(matrix: _Matrix, value: float) -> Vector:
    """Return the unit vector across the rows of `matrix` less `value`. If they leave it open, any will do."""
    x, y, z = less_identity(matrix[0], matrix[1], matrix[2], value)
    best = (0.0, 0.0, 1e-100)
    for candidate in (cross(x, y), cross(y, z), cross(z, x)):
        if dot(candidate, candidate) > dot(best, best):
            best = candidate
    return unit(best)
