"""How near given curves come to a shape: anywhere, at their ends, or all along."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from strandline.core.checks import kernel_array
from strandline.core.curves.curve_set import CurveSet
from strandline.core.curves.search.tally import squared_limit
from strandline.core.kernels.jit import helper, kernel
from strandline.core.kernels.vectors import (
    Coordinates,
    Vector,
    highest,
    lerp,
    lowest,
    norm,
    point_at,
    set_row,
    subtract,
)
from strandline.core.progress import SILENT, Progress
from strandline.core.shapes.primitives import lesser
from strandline.core.shapes.rays import Ray, Walls, is_enclosed, new_ray
from strandline.core.shapes.shape import Shape
from strandline.core.shapes.tree import (
    STACK_SIZE,
    ShapeTree,
    segment_to_primitive,
    segment_to_shape,
    squared_box_distance,
)
from strandline.core.threads import run_chunks

CURVE_PARTS = ("Anywhere", "Either End", "Both Ends", "Entire Curve")
ANYWHERE, EITHER_END, BOTH_ENDS, ENTIRE_CURVE = range(4)

_PRECISION = 1e-9
"""The farthest point of a segment is found to this share of its length."""
_MAX_HALVINGS = 4096


class Approach(NamedTuple):
    """For each curve, the distance that decides whether it matches, and its point at which that is measured."""

    distances: np.ndarray
    points: np.ndarray  # (curves, 3)
    arcs: np.ndarray  # how far along the curve that point is

    def take(self, rows: np.ndarray) -> Approach:
        """That of some of the curves."""
        return Approach(*(column[rows] for column in self))

    def put(self, rows: np.ndarray, found: Approach) -> None:
        """Overwrite that of some of the curves."""
        for column, values in zip(self, found, strict=True):
            column[rows] = values

    def or_farther(self, other: Approach) -> Approach:
        """For each curve this approach, unless the other is farther. That one is overwritten."""
        stays = self.distances >= other.distances
        for column, own in zip(other, self, strict=True):
            column[stays] = own[stays]
        return other


def no_approach(count: int) -> Approach:
    """The approach of curves that come near nothing."""
    return Approach(np.full(count, np.inf), np.full((count, 3), np.nan), np.full(count, np.nan))


class _Scratch(NamedTuple):
    """One thread's room to work."""

    ray: Ray  # its stack serves the searches for distance too
    pending: np.ndarray  # rows of t, signed distance and nearest primitive


def measure_approach(
    curves: CurveSet, ids: np.ndarray, shape: Shape, part: str, limit: float = np.inf, progress: Progress = SILENT
) -> Approach:
    """Measure how far the curves with these `ids` are from `shape`. Inside a solid, the distance is zero.

    "Anywhere" and "Either End" take the least distance over the curve or its ends, and "Entire Curve" and "Both Ends"
    the greatest. A distance above `limit` may come back as infinity.
    """
    ids = kernel_array(ids, np.int64)
    result = no_approach(len(ids))
    walls = shape.interior().walls
    tree = shape.tree
    mode = CURVE_PARTS.index(part)

    def measure(start: int, stop: int) -> None:
        scratch = _Scratch(new_ray(walls), np.empty((STACK_SIZE, 3)))
        rows = Approach(*(column[start:stop] for column in result))
        _measure(curves.coordinates, curves.offsets, ids[start:stop], tree, walls, mode, float(limit), scratch, rows)

    run_chunks(measure, len(ids), curves.chunk_size(1 << 16), progress)
    return result


@kernel
def _measure(
    points: Coordinates,
    offsets: np.ndarray,
    ids: np.ndarray,
    tree: ShapeTree,
    walls: Walls,
    mode: int,
    limit: float,
    scratch: _Scratch,
    result: Approach,
) -> None:
    ray = scratch.ray
    for i, curve in enumerate(ids):
        first, last = offsets[curve], offsets[curve + 1] - 1
        if last < first:
            continue
        if mode == ANYWHERE:
            distance, segment, t = _nearest(points, first, last, tree, walls, squared_limit(limit), ray)
        elif mode == ENTIRE_CURVE:
            distance, segment, t = _farthest(points, first, last, tree, walls, limit, scratch)
        else:
            head = _distance(tree, walls, point_at(points, first), ray)
            tail = _distance(tree, walls, point_at(points, last), ray)
            use_tail = tail < head if mode == EITHER_END else tail > head
            distance = tail if use_tail else head
            segment = last if use_tail else first
            t = 0.0
        if distance <= limit:
            a, b = point_at(points, segment), point_at(points, min(segment + 1, last))
            arc = t * norm(subtract(b, a))
            for j in range(first, segment):
                arc += norm(subtract(point_at(points, j + 1), point_at(points, j)))
            result.distances[i] = distance
            result.arcs[i] = arc
            set_row(result.points, i, lerp(a, b, t))


@helper
def _nearest(
    points: Coordinates, first: int, last: int, tree: ShapeTree, walls: Walls, limit: float, ray: Ray
) -> tuple[float, int, float]:
    """Return a curve's least distance, the segment that has it, and where on that segment. `limit` is squared."""
    if _is_inside(tree, walls, point_at(points, first), ray):  # otherwise it can get in only through a wall
        return 0.0, first, 0.0
    best = np.inf, first, 0.0
    # A few segments first: with a good bound, most of the others are turned away at the root.
    for stride in (max(1, int(math.sqrt(last - first))), 1):
        for segment in range(first, max(last, first + 1), stride):
            a, b = point_at(points, segment), point_at(points, min(segment + 1, last))
            bound = min(best[0], limit)
            gap = squared_box_distance(tree, 1, lowest(a, b), highest(a, b))
            if gap * (1.0 - 1e-12) <= bound + tree.tolerance**2:
                squared_distance, t, primitive = segment_to_shape(tree, a, b, bound, ray.stack)
                if primitive >= 0:
                    best = lesser(best, (squared_distance, segment, t))
            if best[0] == 0.0 and segment >= best[1]:
                break
    return math.sqrt(best[0]), best[1], best[2]


@helper
def _is_inside(tree: ShapeTree, walls: Walls, p: Vector, ray: Ray) -> bool:
    """This is far cheaper than the distance from deep inside a fine surface, all of which is about equally far."""
    clearance = 0.0
    if walls.has_seams and squared_box_distance(tree, 1, p, p) == 0.0:
        clearance = math.sqrt(segment_to_shape(tree, p, p, np.inf, ray.stack)[0])
    return len(walls.signs) > 0 and is_enclosed(walls, p, clearance, ray)


@helper
def _distance(tree: ShapeTree, walls: Walls, p: Vector, ray: Ray) -> float:
    if _is_inside(tree, walls, p, ray):
        return 0.0
    return math.sqrt(segment_to_shape(tree, p, p, np.inf, ray.stack)[0])


@helper
def _signed_distance(tree: ShapeTree, walls: Walls, p: Vector, ray: Ray) -> tuple[float, int]:
    """Return the distance from `p` to the shape, which is negative inside a solid, and the nearest primitive."""
    squared_distance, _, primitive = segment_to_shape(tree, p, p, np.inf, ray.stack)
    distance = math.sqrt(squared_distance)
    if len(walls.signs) and is_enclosed(walls, p, distance, ray):
        distance = -distance
    return distance, primitive


@helper
def _farthest(
    points: Coordinates, first: int, last: int, tree: ShapeTree, walls: Walls, limit: float, scratch: _Scratch
) -> tuple[float, int, float]:
    """Return a curve's greatest distance, the segment that has it, and where on that segment.

    It can lie between two vertices, so segments are halved while they might hide it.
    """
    ray, pending = scratch
    distance, primitive = -1.0, -1  # inside, and not measured
    if not _is_inside(tree, walls, point_at(points, first), ray):
        distance, primitive = _signed_distance(tree, walls, point_at(points, first), ray)
    best = max(distance, 0.0), first, 0.0
    for segment in range(first, last):
        a, b = point_at(points, segment), point_at(points, segment + 1)
        if distance < 0.0 and segment_to_shape(tree, a, b, 0.0, ray.stack)[2] < 0:  # it meets no wall, so it stays in
            primitive = -1
            continue
        if primitive < 0:
            distance, primitive = _signed_distance(tree, walls, a, ray)
        length = norm(subtract(b, a))
        start = 0.0
        waiting = 0
        halvings = 0
        t = 1.0  # the next place to measure, or -1 to go on with the last pending one
        while True:
            if t >= 0.0:
                signed, nearest = _signed_distance(tree, walls, lerp(a, b, t), ray)
                if signed > best[0]:
                    best = signed, segment, t
                set_row(pending, waiting, (t, signed, float(nearest)))
                waiting += 1
            if best[0] > limit:
                return best
            stop = pending[waiting - 1, 0]
            signed = pending[waiting - 1, 1]
            nearest = int(pending[waiting - 1, 2])
            # Distance changes no faster than position, and the distance to one primitive is convex.
            bound = (distance + signed + (stop - start) * length) / 2
            for each in (primitive, nearest):
                if bound > best[0]:
                    p, q = lerp(a, b, start), lerp(a, b, stop)
                    at_start = segment_to_primitive(tree, p, p, each)[0]
                    at_stop = segment_to_primitive(tree, q, q, each)[0]
                    bound = min(bound, math.sqrt(max(at_start, at_stop)))
            if bound > best[0] + _PRECISION * length and stop - start > _PRECISION and halvings < _MAX_HALVINGS:
                t = (start + stop) / 2
                halvings = halvings + 1
                continue
            start = stop
            distance = signed
            primitive = nearest
            t = -1.0
            waiting -= 1
            if waiting == 0:
                break
    return best
