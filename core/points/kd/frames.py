"""Stores each triangle in a frame of its own, in which its distance takes few operations and no division.

The corner a is the origin, the longest side ab runs along the first axis, and c lies on the positive side of the
second. A segment or a point is a triangle of no height.
"""

from __future__ import annotations

import math

import numpy as np

from strandline.core.kernels.jit import helper, kernel
from strandline.core.kernels.lane_vectors import broadcast
from strandline.core.kernels.lanes import Lanes, doubles, load, maximum, minimum, where_less
from strandline.core.kernels.vectors import Vector, add_scaled, cross, dot, norm, squared_distance, subtract, unit
from strandline.core.points.kd.discs import CORNERS, lane_vector
from strandline.core.points.kd.tree import WIDTH, KdTree, aligned_rows
from strandline.core.points.kd.walk import load_vectors

_ORIGIN, _ALONG, _ACROSS, _UP, _AC, _BC = range(0, 18, 3)
_AB = 18
_ROWS = 19
"""A leaf's rows: the origin and three axes; the cosine, sine and length of the sides ac and bc; the length of ab."""
_A, _B, _C = CORNERS
_FAR = 1e152
"""A spare lane is this far away, which is farther than any query."""
_TOO_SHORT = 1e-140


def frames_of(tree: KdTree) -> np.ndarray:
    """Return the (leaves, rows, 8) frames of a tree of triangles."""
    frames = aligned_rows(len(tree.leaves), _ROWS)
    _fill(tree, frames)
    return frames


@helper(inline=True)
def squared_triangle_distances(frames: np.ndarray, leaf: int, q: Vector) -> Lanes:
    """Return the squared distances from `q` to a leaf's triangles."""
    start = leaf * _ROWS
    zero = doubles(0.0)
    offset = subtract(broadcast(q), load_vectors(frames, start + _ORIGIN))
    x = dot(offset, load_vectors(frames, start + _ALONG))
    y = dot(offset, load_vectors(frames, start + _ACROSS))
    height = dot(offset, load_vectors(frames, start + _UP))
    past_b = x - load(frames, (start + _AB) * WIDTH)
    beyond = maximum(maximum(zero - x, past_b), zero)
    to_ac, inside_ac = _side(x, y, load_vectors(frames, start + _AC))
    to_bc, inside_bc = _side(zero - past_b, y, load_vectors(frames, start + _BC))
    to_sides = minimum(y * y + beyond * beyond, minimum(to_ac, to_bc))
    inside = minimum(y, minimum(inside_ac, inside_bc))
    return height * height + where_less(zero, inside, zero, to_sides)


@helper(inline=True)
def _side(x: Lanes, y: Lanes, side: Lanes) -> tuple[Lanes, Lanes]:
    """Return the squared distance to a side that leaves the origin, and how far the place is on its inner side."""
    cosine, sine, length = side
    zero = doubles(0.0)
    along = x * cosine + y * sine
    inside = x * sine - y * cosine
    beyond = maximum(maximum(zero - along, along - length), zero)
    return inside * inside + beyond * beyond, inside


@kernel
def _fill(tree: KdTree, frames: np.ndarray) -> None:
    for place in range(len(frames) * WIDTH):
        leaf = place // WIDTH
        lane = place % WIDTH
        a = b = c = (_FAR, 0.0, 0.0)
        if place < len(tree.order):
            a = lane_vector(tree.leaves, leaf, _A, lane)
            b = lane_vector(tree.leaves, leaf, _B, lane)
            c = lane_vector(tree.leaves, leaf, _C, lane)
        for _ in range(2):
            if squared_distance(a, b) < max(squared_distance(b, c), squared_distance(c, a)):
                a, b, c = b, c, a
        base = math.sqrt(squared_distance(a, b))
        along = unit(subtract(b, a)) if base > _TOO_SHORT else (1.0, 0.0, 0.0)
        across = _across(along, subtract(c, a))
        x = min(max(dot(subtract(c, a), along), 0.0), base)
        y = max(dot(subtract(c, a), across), 0.0)
        rows = a, along, across, cross(along, across), _polar(x, y), _polar(base - x, y)
        for part in range(6):
            for axis in range(3):
                frames[leaf, 3 * part + axis, lane] = rows[part][axis]
        frames[leaf, _AB, lane] = base


@helper(inline=True)
def _across(along: Vector, towards: Vector) -> Vector:
    """Return a unit vector at right angles to `along`, on the side of `towards` if that has one."""
    rest = add_scaled(towards, along, -dot(towards, along))
    if norm(rest) <= 1e-15 * norm(towards) + _TOO_SHORT:
        rest = (0.0, 1.0, 0.0) if abs(along[1]) < 0.7 else (1.0, 0.0, 0.0)
    for _ in range(2):  # of a sliver, the rest is mostly rounding
        rest = unit(add_scaled(rest, along, -dot(rest, along)))
    return rest


@helper(inline=True)
def _polar(x: float, y: float) -> Vector:
    length = math.sqrt(x * x + y * y)
    return (x / length, y / length, length) if length > _TOO_SHORT else (1.0, 0.0, 0.0)
