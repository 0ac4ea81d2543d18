"""Three-vectors as tuples, for kernels: they live in registers and allocate nothing."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from strandline.core.kernels.jit import helper

Vector = tuple[float, float, float]

TINY = 1e-300
"""Stands in for a divisor of zero."""


class Coordinates(NamedTuple):
    """Points of either precision under one kernel signature: the array that is not in use is empty."""

    single: np.ndarray
    double: np.ndarray


def coordinates_of(points: np.ndarray) -> Coordinates:
    """Wrap an array from `as_points`, without copying it."""
    if points.dtype == np.float32:
        return Coordinates(points, np.empty((0, 3)))
    return Coordinates(np.empty((0, 3), np.float32), points)


@helper(inline=True)
def row(array: np.ndarray, i: int | np.uint64) -> Vector:
    """Read row `i` of an (n, 3) array, in float64."""
    i = np.uint64(i)
    return np.float64(array[i, 0]), np.float64(array[i, 1]), np.float64(array[i, 2])


@helper(inline=True)
def point_at(points: Coordinates, i: int) -> Vector:
    """Read point `i` in float64, whichever precision it is stored in."""
    return row(points.single, i) if len(points.single) else row(points.double, i)


@helper(inline=True)
def set_row(array: np.ndarray, i: int | np.uint64, v: Vector) -> None:
    """Write `v` to row `i` of an (n, 3) array."""
    at = np.uint64(i)
    array[at, 0], array[at, 1], array[at, 2] = v


@helper(inline=True)
def add(a: Vector, b: Vector) -> Vector:
    return a[0] + b[0], a[1] + b[1], a[2] + b[2]


@helper(inline=True)
def subtract(a: Vector, b: Vector) -> Vector:
    return a[0] - b[0], a[1] - b[1], a[2] - b[2]


@helper(inline=True)
def scaled(a: Vector, factor: float) -> Vector:
    return a[0] * factor, a[1] * factor, a[2] * factor


@helper(inline=True)
def add_scaled(a: Vector, b: Vector, factor: float) -> Vector:
    """Return a + factor b."""
    return a[0] + b[0] * factor, a[1] + b[1] * factor, a[2] + b[2] * factor


@helper(inline=True)
def lerp(a: Vector, b: Vector, t: float) -> Vector:
    """Interpolate linearly, from `a` at t = 0 to `b` at t = 1."""
    return add_scaled(a, subtract(b, a), t)


@helper(inline=True)
def dot(a: Vector, b: Vector) -> float:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


@helper(inline=True)
def cross(a: Vector, b: Vector) -> Vector:
    return a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]


@helper(inline=True)
def norm(a: Vector) -> float:
    return math.sqrt(dot(a, a))


@helper(inline=True)
def squared_distance(a: Vector, b: Vector) -> float:
    d = subtract(a, b)
    return dot(d, d)


@helper(inline=True)
def unit(a: Vector) -> Vector:
    """Scale `a` to length one. Zero stays zero."""
    length = norm(a)
    return scaled(a, 1.0 / length if length > 0.0 else 0.0)


@helper(inline=True)
def lowest(a: Vector, b: Vector) -> Vector:
    """Take the smaller coordinate along each axis."""
    return min(a[0], b[0]), min(a[1], b[1]), min(a[2], b[2])


@helper(inline=True)
def highest(a: Vector, b: Vector) -> Vector:
    """Take the larger coordinate along each axis."""
    return max(a[0], b[0]), max(a[1], b[1]), max(a[2], b[2])


@helper(inline=True)
def project_on_segment(q: Vector, a: Vector, b: Vector) -> tuple[float, float]:
    """Return the squared distance from `q` to the segment ab, and where it is least: 0 at `a`, 1 at `b`."""
    along, offset = subtract(b, a), subtract(q, a)
    t = min(max(dot(offset, along) / max(dot(along, along), TINY), 0.0), 1.0)
    gap = add_scaled(offset, along, -t) if t < 1.0 else subtract(q, b)  # beside a stray `a`, q and b round to one
    return dot(gap, gap), t
