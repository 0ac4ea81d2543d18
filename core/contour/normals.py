"""Point normals of a triangle surface, as Contour makes them: the direction of the sum of unit face normals."""

from __future__ import annotations

import math

import numpy as np

from strandline.core.checks import as_points, check_point_ids, kernel_array
from strandline.core.errors import InputError
from strandline.core.kernels.jit import helper, kernel
from strandline.core.kernels.prefetch import AHEAD, prefetch
from strandline.core.kernels.vectors import cross, row, subtract

_BATCH = 256


def point_normals(points: np.ndarray, triangles: np.ndarray, out: np.ndarray | None = None) -> np.ndarray:
    """The (n, 3) float32 normals of (n, 3) `points` in (t, 3) `triangles`; zero where these have no area."""
    points = as_points(points, keep_single=True)
    triangles = kernel_array(triangles, np.int32).reshape(-1, 3)
    if triangles.size and triangles.view(np.uint32).max() >= len(points):
        check_point_ids(triangles, len(points))
    if out is None:
        out = np.empty(points.shape, np.float32)
    if out.shape != points.shape or out.dtype != np.float32:
        raise InputError(f"out must be a {points.shape} array of float32.")
    out.fill(0)
    _sum_normals(points, triangles.view(np.uint32), out, np.empty((3, _BATCH)))
    return out


@kernel
def _sum_normals(points: np.ndarray, triangles: np.ndarray, normals: np.ndarray, batch: np.ndarray) -> None:
    """Add up and normalise the normals. Batches let loads from memory overlap, and square roots be vectorised."""
    x, y, z = batch[0], batch[1], batch[2]
    for start in range(0, len(triangles), _BATCH):
        part = triangles[start : start + _BATCH]
        for i in range(len(part)):
            for corner in range(3):
                prefetch(normals, 3 * part[i, corner])
                prefetch(points, 3 * triangles[np.uint64(min(start + i + AHEAD, len(triangles) - 1)), corner])
            origin = row(points, part[i, 0])
            sides = subtract(row(points, part[i, 1]), origin), subtract(row(points, part[i, 2]), origin)
            x[i], y[i], z[i] = cross(sides[0], sides[1])
        _normalise(x, y, z, len(part))
        for i in range(len(part)):
            u, v, w = np.float32(x[i]), np.float32(y[i]), np.float32(z[i])
            for corner in range(3):
                point = part[i, corner]
                normals[point, 0] += u
                normals[point, 1] += v
                normals[point, 2] += w
    for i in range(len(normals)):
        u, v, w = normals[i, 0], normals[i, 1], normals[i, 2]
        scale = np.float32(1) / max(np.sqrt(u * u + v * v + w * w), np.float32(1e-20))
        normals[i, 0], normals[i, 1], normals[i, 2] = u * scale, v * scale, w * scale


@helper(inline=True)
def _normalise(x: np.ndarray, y: np.ndarray, z: np.ndarray, count: int) -> None:
    for i in range(count):
        length = math.sqrt(x[i] * x[i] + y[i] * y[i] + z[i] * z[i])
        scale = 1.0 / length if length > 0.0 else 0.0
        x[i], y[i], z[i] = x[i] * scale, y[i] * scale, z[i] * scale
