"""Point normals of a triangle surface, as Contour makes them: the direction of the sum of unit face normals."""

from __future__ import annotations

import math

import numpy as np

from strandline.core.checks import as_points, check_point_ids, kernel_array
from strandline.core.errors import InputError
from strandline.core.kernels.jit import helper, kernel
from strandline.core.kernels.vectors import cross, row, set_row, subtract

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
    facing = np.empty(triangles.shape, np.float32)
    find_face_normals(points, triangles, facing)
    sum_normals(triangles, facing, out)
    return out


def find_face_normals(points: np.ndarray, triangles: np.ndarray, facing: np.ndarray) -> None:
    """Write the unit normals of int32 `triangles`, whose ids must be in range, as float32."""
    _find_face_normals(points, triangles.view(np.uint32), facing, np.empty((3, _BATCH)))


def sum_normals(triangles: np.ndarray, facing: np.ndarray, normals: np.ndarray) -> None:
    """Write the points' normals, from those that `find_face_normals` gave."""
    normals.fill(0)
    _sum_normals(triangles.view(np.uint32), facing, normals)


def rim_normal_sums(points: np.ndarray, triangles: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The ids of the points on a surface's open edge, and at each the sum of its int32 triangles' unit normals."""
    balance = np.zeros(len(points), np.uint64)
    _balance_fans(triangles.view(np.uint32), balance)
    is_on_rim = balance != 0
    near = triangles[is_on_rim[triangles[:, 0]] | is_on_rim[triangles[:, 1]] | is_on_rim[triangles[:, 2]]]
    facing = np.empty(near.shape, np.float32)
    find_face_normals(points, near, facing)
    ids = np.flatnonzero(is_on_rim)
    sums = [np.bincount(near.ravel(), np.repeat(column, 3), len(points))[ids] for column in facing.T]
    return ids, np.column_stack(sums)


@kernel
def _balance_fans(triangles: np.ndarray, balance: np.ndarray) -> None:
    """In a closed fan each neighbour comes once before the point and once after, so that their hashes cancel."""
    for i in range(len(triangles)):
        a, b, c = _hash(triangles[i, 0]), _hash(triangles[i, 1]), _hash(triangles[i, 2])
        balance[triangles[i, 0]] += b - c
        balance[triangles[i, 1]] += c - a
        balance[triangles[i, 2]] += a - b


@helper(inline=True)
def _hash(point: int) -> np.uint64:
    mixed = np.uint64(point) * np.uint64(0x9E3779B97F4A7C15)
    return mixed ^ (mixed >> np.uint64(32))


@kernel
def _find_face_normals(points: np.ndarray, triangles: np.ndarray, facing: np.ndarray, batch: np.ndarray) -> None:
    """Batches let loads from memory overlap, and square roots be vectorised."""
    x, y, z = batch[0], batch[1], batch[2]
    for start in range(0, len(triangles), _BATCH):
        part = triangles[start : start + _BATCH]
        for i in range(len(part)):
            origin = row(points, part[i, 0])
            sides = subtract(row(points, part[i, 1]), origin), subtract(row(points, part[i, 2]), origin)
            x[i], y[i], z[i] = cross(sides[0], sides[1])
        _normalise(x, y, z, len(part))
        for i in range(len(part)):
            set_row(facing, start + i, (x[i], y[i], z[i]))


@kernel
def _sum_normals(triangles: np.ndarray, facing: np.ndarray, normals: np.ndarray) -> None:
    for i in range(len(triangles)):
        u, v, w = facing[i, 0], facing[i, 1], facing[i, 2]
        for corner in range(3):
            point = triangles[i, corner]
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
