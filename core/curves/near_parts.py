"""The parts of curves that are within a distance of a shape, or inside it.

The distance from a segment's points to one primitive is convex along the segment. So each primitive is near one
interval of it, whose ends are found by halving. Between those intervals, a curve is wholly inside or wholly outside.
"""

from __future__ import annotations

import numpy as np

from strandline.core.checks import kernel_array
from strandline.core.curves.approach import measure_approach
from strandline.core.curves.curve_set import CurveSet
from strandline.core.curves.parts import Parts, Places, add_part, gaps_between, list_parts, united
from strandline.core.kernels.jit import helper, kernel
from strandline.core.kernels.vectors import Coordinates, Vector, highest, lerp, lowest, point_at
from strandline.core.progress import SILENT, Progress
from strandline.core.shapes.shape import Shape
from strandline.core.shapes.tree import (
    STACK_SIZE,
    ShapeTree,
    leaf_primitives,
    segment_to_primitive,
    segment_to_shape,
    squared_box_distance,
)

_HALVINGS = 48


def parts_near(curves: CurveSet, ids: np.ndarray, shape: Shape, radius: float, progress: Progress = SILENT) -> Parts:
    """Find the parts within `radius` of `shape` of the curves with these rising `ids`. Some may be single points."""
    ids = kernel_array(ids[np.diff(curves.offsets)[ids] > 0], np.int64)
    if not shape.part_count:
        return Parts(ids[:0], np.empty(0), np.empty(0))
    tree = shape.tree
    limit = min(float(radius), 1e150) ** 2

    def find(some: np.ndarray, rows: np.ndarray) -> int:
        return _find(curves.coordinates, curves.offsets, some, tree, limit, np.empty(STACK_SIZE, np.int64), rows)

    near = united(list_parts(find, curves, ids, progress))
    if not len(shape.interior().walls.signs):
        return near
    gaps = gaps_between(near, curves, ids)
    middles = Places.on(curves, gaps.curves, (gaps.starts + gaps.stops) / 2).blend(curves.points)
    each = np.arange(len(middles) + 1, dtype=np.int64)
    is_inside = measure_approach(CurveSet(middles, each), each[:-1], shape, "Anywhere", 0.0).distances == 0
    return united(near, gaps.take(is_inside))


@kernel
def _find(
    points: Coordinates,
    offsets: np.ndarray,
    ids: np.ndarray,
    tree: ShapeTree,
    limit: float,
    stack: np.ndarray,
    rows: np.ndarray,
) -> int:
    """List the intervals that are within the squared distance `limit` of a primitive. They may overlap."""
    count = 0
    for curve in ids:
        first, last = offsets[curve], offsets[curve + 1] - 1
        for segment in range(max(last - first, 1)):
            a, b = point_at(points, first + segment), point_at(points, min(first + segment + 1, last))
            _, t, nearest = segment_to_shape(tree, a, b, limit, stack)
            if nearest < 0:
                continue
            width = 1.0 if last > first else 0.0
            known = _rim(tree, nearest, a, b, t, 0.0, limit), _rim(tree, nearest, a, b, t, 1.0, limit)
            count = add_part(rows, count, curve, segment + width * known[0], segment + width * known[1])
            # Other primitives matter only before and after what is known to be near.
            low, high = lowest(a, b), highest(a, b)
            stack[0] = 1
            depth = 1
            while depth and known != (0.0, 1.0):
                depth -= 1
                node = stack[depth]
                if squared_box_distance(tree, node, low, high) * (1.0 - 1e-12) > limit + tree.tolerance**2:
                    continue
                if 2 * node < len(tree.boxes):
                    stack[depth], stack[depth + 1] = 2 * node, 2 * node + 1
                    depth += 2
                    continue
                for primitive in leaf_primitives(tree.boxes, len(tree.corners), node):
                    squared_distance, t = segment_to_primitive(tree, a, b, primitive)
                    if primitive == nearest or squared_distance > limit:
                        continue
                    start, stop = _rim(tree, primitive, a, b, t, 0.0, limit), _rim(tree, primitive, a, b, t, 1.0, limit)
                    count = add_part(rows, count, curve, segment + width * start, segment + width * stop)
                    if start <= known[1] and stop >= known[0]:
                        known = min(start, known[0]), max(stop, known[1])
    return count


@helper
def _rim(tree: ShapeTree, primitive: int, a: Vector, b: Vector, near: float, end: float, limit: float) -> float:
    """Going along ab from the place `near` towards `end`, the last place that is within the limit of a primitive."""
    far = t = end
    for _ in range(_HALVINGS):
        p = lerp(a, b, t)
        if segment_to_primitive(tree, p, p, primitive)[0] > limit:
            far = t
        elif t == end:
            return end
        else:
            near = t
        t = (near + far) / 2
    return near
