"""Closest points between a point or a segment and one point, segment or triangle."""

from __future__ import annotations

from typing import Any

import numpy as np

from strandline.core.kernels.jit import helper
from strandline.core.kernels.vectors import (
    Vector,
    add_scaled,
    cross,
    dot,
    project_on_segment,
    squared_distance,
    subtract,
)


@helper(inline=True)
def lesser(a: Any, b: Any) -> Any:
    """Return the smaller of two tuples, since numba has no `min` for them."""
    return b if b < a else a


@helper
def segment_to_segment(p: Vector, q: Vector, a: Vector, b: Vector) -> tuple[float, float]:
    """Return the squared distance between pq and ab, and where on pq it is least.

    It is least at one of the four ends, or else where the two lines are closest. Trying all five needs no
    special case for parallel or empty segments.
    """
    best = lesser(
        lesser((project_on_segment(p, a, b)[0], 0.0), (project_on_segment(q, a, b)[0], 1.0)),
        lesser(project_on_segment(a, p, q), project_on_segment(b, p, q)),
    )
    along = subtract(q, p)
    other = subtract(b, a)
    across = cross(other, cross(along, other))
    t = dot(subtract(a, p), across) / dot(along, across)
    if 0.0 < t < 1.0:
        best = lesser(best, (project_on_segment(add_scaled(p, along, t), a, b)[0], t))
    return best


@helper(inline=True)
def _is_over_face(p: Vector, a: Vector, b: Vector, c: Vector, normal: Vector) -> bool:
    """Say whether `p`, moved along the normal into the plane of abc, is strictly inside the triangle."""
    return (
        dot(cross(subtract(b, a), subtract(p, a)), normal) > 0.0
        and dot(cross(subtract(c, b), subtract(p, b)), normal) > 0.0
        and dot(cross(subtract(a, c), subtract(p, c)), normal) > 0.0
    )


@helper
def closest_on_triangle(p: Vector, a: Vector, b: Vector, c: Vector) -> Vector:
    """Return the point of abc nearest to `p`. The triangle may be flat, a segment or a point."""
    normal = cross(subtract(b, a), subtract(c, a))
    if _is_over_face(p, a, b, c, normal):
        return add_scaled(p, normal, -dot(subtract(p, a), normal) / dot(normal, normal))
    best = np.inf
    closest = a
    for start, end in ((a, b), (b, c), (c, a)):
        distance_squared, t = project_on_segment(p, start, end)
        if distance_squared < best:
            best = distance_squared
            closest = add_scaled(start, subtract(end, start), t)
    return closest


@helper
def segment_to_triangle(p: Vector, q: Vector, a: Vector, b: Vector, c: Vector) -> tuple[float, float]:
    """Return the squared distance between pq and abc, and where on pq it is least."""
    t = line_crossing(p, subtract(q, p), a, b, c)
    if 0.0 <= t <= 1.0:
        return 0.0, t
    best = lesser(
        (squared_distance(p, closest_on_triangle(p, a, b, c)), 0.0),
        (squared_distance(q, closest_on_triangle(q, a, b, c)), 1.0),
    )
    if p != q:
        for start, end in ((a, b), (b, c), (c, a)):
            best = lesser(best, segment_to_segment(p, q, start, end))
    return best


@helper(inline=True)
def line_crossing(origin: Vector, direction: Vector, a: Vector, b: Vector, c: Vector) -> float:
    """Return the t at which origin + t direction passes through the inside of abc, or NaN."""
    normal = cross(subtract(b, a), subtract(c, a))
    t = dot(subtract(a, origin), normal) / dot(direction, normal)
    if abs(t) < np.inf and _is_over_face(add_scaled(origin, direction, t), a, b, c, normal):
        return t
    return np.nan
