"""The k curves nearest to each of many points, where a curve counts by its ends or by its farthest point.

A tree holds the boxes of the curves' heads, tails and middles. Those bound all three kinds of distance from below.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from strandline.core.curves.approach import CURVE_PARTS, EITHER_END, ENTIRE_CURVE
from strandline.core.curves.curve_set import CurveSet
from strandline.core.indexing.box_tree import box_tree
from strandline.core.indexing.median_split import median_split_order
from strandline.core.kernels.jit import helper, kernel
from strandline.core.kernels.vectors import Coordinates, Vector, point_at, row, squared_distance
from strandline.core.progress import Progress
from strandline.core.shapes.tree import STACK_SIZE
from strandline.core.threads import run_chunks

_LEAF_SIZE = 8


class _Tree(NamedTuple):
    points: Coordinates
    offsets: np.ndarray
    curves: np.ndarray  # in the order of the leaves
    marks: np.ndarray  # (curves, 9), likewise: head, tail and middle
    boxes: np.ndarray  # (nodes, 2, 9)
    part: int


def nearest_by_ends(
    curves: CurveSet, ids: np.ndarray, queries: np.ndarray, k: int, part: str, progress: Progress
) -> tuple[np.ndarray, np.ndarray]:
    """Return the (q, k) ids and distances of the nearest among the curves `ids`, in no order, padded with -1 and inf.

    No curve of `ids` is empty. Ties go to the lowest id. `part` is any of `CURVE_PARTS` but "Anywhere".
    """
    found, distances = np.full((len(queries), k), -1, np.int64), np.full((len(queries), k), np.inf)
    if not len(ids):
        return found, distances
    tree = _build(curves, ids, CURVE_PARTS.index(part))
    queries = np.ascontiguousarray(queries)

    def search(start: int, stop: int) -> None:
        _search(tree, queries[start:stop], np.empty(STACK_SIZE, np.int64), found[start:stop], distances[start:stop])

    run_chunks(search, len(queries), 64, progress)
    return found, np.sqrt(distances)


def _build(curves: CurveSet, ids: np.ndarray, part: int) -> _Tree:
    first, last = curves.offsets[ids], curves.offsets[ids + 1] - 1
    marks = curves.points[np.column_stack([first, last, (first + last) // 2])].reshape(-1, 9).astype(np.float64)
    keys = marks[:, :6] - marks[0, :6]
    order = median_split_order(keys / (np.abs(keys).max() or 1.0), _LEAF_SIZE)
    marks = marks[order]
    boxes = box_tree(marks, marks, _LEAF_SIZE)
    return _Tree(curves.coordinates, curves.offsets, ids[order].astype(np.int64), marks, boxes, part)


@kernel
def _search(tree: _Tree, queries: np.ndarray, stack: np.ndarray, found: np.ndarray, distances: np.ndarray) -> None:
    """Each row of `found` and of the squared `distances` is a heap, with the worst curve first."""
    leaves = len(tree.boxes) // 2
    for i in range(len(queries)):
        q = row(queries, i)
        stack[0] = 1
        depth = 1
        while depth:
            depth -= 1
            node = stack[depth]
            if _bound(tree.boxes[node, 0], tree.boxes[node, 1], q, tree.part) > distances[i, 0]:
                continue
            if node < leaves:
                to_left = _bound(tree.boxes[2 * node, 0], tree.boxes[2 * node, 1], q, tree.part)
                to_right = _bound(tree.boxes[2 * node + 1, 0], tree.boxes[2 * node + 1, 1], q, tree.part)
                stack[depth] = 2 * node + (to_left <= to_right)
                stack[depth + 1] = 2 * node + (to_left > to_right)
                depth += 2
                continue
            start = (node - leaves) * _LEAF_SIZE
            for place in range(start, min(start + _LEAF_SIZE, len(tree.curves))):
                distance = _squared_distance_to(tree, place, q, distances[i, 0])
                if (distance, tree.curves[place]) < (distances[i, 0], found[i, 0]):
                    _replace_worst(distances[i], found[i], distance, tree.curves[place])


@helper(inline=True)
def _bound(low: np.ndarray, high: np.ndarray, q: Vector, part: int) -> float:
    """Return the least squared distance that a curve can have whose marks lie between `low` and `high`."""
    head, tail = _squared_gap(low, high, 0, q), _squared_gap(low, high, 3, q)
    if part == EITHER_END:
        return min(head, tail)
    return max(head, tail, _squared_gap(low, high, 6, q) if part == ENTIRE_CURVE else 0.0)


@helper(inline=True)
def _squared_gap(low: np.ndarray, high: np.ndarray, first: int, q: Vector) -> float:
    total = 0.0
    for axis in range(3):
        gap = max(low[first + axis] - q[axis], q[axis] - high[first + axis], 0.0)
        total += gap * gap
    return total


@helper(inline=True)
def _squared_distance_to(tree: _Tree, place: int, q: Vector, limit: float) -> float:
    """It is exact up to `limit`. The farthest point of a curve from a point is one of its samples."""
    distance = _bound(tree.marks[place], tree.marks[place], q, tree.part)
    if tree.part == ENTIRE_CURVE:
        curve = tree.curves[place]
        for i in range(tree.offsets[curve], tree.offsets[curve + 1]):
            if distance > limit:
                return math.inf
            distance = max(distance, squared_distance(point_at(tree.points, i), q))
    return distance


@helper(inline=True)
def _replace_worst(distances: np.ndarray, found: np.ndarray, distance: float, curve: int) -> None:
    place = 0
    while 2 * place + 1 < len(found):
        child = 2 * place + 1
        if child + 1 < len(found) and (distances[child], found[child]) < (distances[child + 1], found[child + 1]):
            child += 1
        if (distances[child], found[child]) < (distance, curve):
            break
        distances[place] = distances[child]
        found[place] = found[child]
        place = child
    distances[place] = distance
    found[place] = curve
