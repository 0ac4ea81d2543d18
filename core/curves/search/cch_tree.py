"""Builds the curve complexity heuristic (CCH) KD-tree of Lu et al. 2021, an approximate index.

A *piece* is a row (curve, first point, last point). Pieces stay in curve order within every node.
"""

from __future__ import annotations

import math
from collections import deque
from typing import NamedTuple

import numpy as np

from strandline.core.curves.curve_set import CurveSet
from strandline.core.curves.search.capsule_tree import farthest_from_chord
from strandline.core.kernels.jit import helper, kernel
from strandline.core.kernels.vectors import (
    Coordinates,
    Vector,
    add,
    add_scaled,
    dot,
    point_at,
    scaled,
    set_row,
    squared_distance,
    subtract,
    unit,
)
from strandline.core.progress import Progress

MAX_DEPTH = 60
_TRAVERSAL_COST = 0.2
_MEDIAN_SAMPLES = 512
_MAX_LOPSIDED = 4096
"""A longer piece is split in the middle: lopsided splits of a long spiral would take quadratic time."""
_MAX_COPIES = 12
"""Splitting stops once there are this many pieces per segment, as there would be on dense, coarse fibres."""


class CchTree(NamedTuple):
    """A binary kd-tree whose leaves hold straight pieces of curves. Node 0 is the root."""

    axes: np.ndarray  # (nodes,) int8: the split axis, or -1 for a leaf
    planes: np.ndarray  # (nodes,)
    links: np.ndarray  # (nodes, 2) int64: the two children, or a leaf's range of pieces
    centre: Vector
    scale: float
    lines: np.ndarray  # (pieces, 2, 3) float32: each piece's fitted segment, as (x - centre) / scale
    curves: np.ndarray  # (pieces,) int32
    firsts: np.ndarray  # (pieces,) int32


class SplitRules(NamedTuple):
    """The limits and the costs that decide where curves are cut into pieces, and when a node is split."""

    tolerance: float  # theta times the mean segment length
    backtracking: float  # lambda
    k: float  # no child gets fewer than k / 2 curves
    radius: float  # no child gets thinner than radius / 2


def build_cch_tree(curves: CurveSet, rules: SplitRules, progress: Progress) -> CchTree:
    """Cut the curves into nearly straight pieces, and split space for as long as the cost model says that it pays."""
    points = curves.coordinates
    total = len(curves.points)
    scratch = np.empty((2, total, 3), np.int32)
    count = _partition(points, curves.offsets, rules.tolerance, scratch[0], np.empty(total, np.int64))
    nodes: list[tuple[int, float, int, int]] = [(-1, 0.0, 0, 0)]
    leaves = []
    filled = 0
    finished = 0.0
    # Level by level, so that if the limit on copies is reached, no part of the data is left unsplit.
    waiting = deque([(0, 0, scratch[0, :count].copy(), curves.bounds)])
    samples = np.empty(2 * _MEDIAN_SAMPLES)
    sizes = np.empty(2, np.int64)
    while waiting:
        node, depth, pieces, box = waiting.popleft()
        if node % 256 == 0 or node < 64:
            progress(max(finished, depth / MAX_DEPTH))
        axis = -1
        plane = 0.0
        if depth < MAX_DEPTH and count < _MAX_COPIES * total:
            axis, plane = _split(points, pieces, box, rules, samples, scratch, sizes)
        if axis < 0:
            nodes[node] = (-1, 0.0, filled, filled + len(pieces))
            leaves.append(pieces)
            filled = filled + len(pieces)
            finished = finished + 0.5**depth
            continue
        nodes[node] = (axis, plane, len(nodes), len(nodes) + 1)
        count += int(sizes[0] + sizes[1]) - len(pieces)
        for side in (0, 1):
            half = box.copy()
            half[1 - side, axis] = plane
            waiting.append((len(nodes), depth + 1, scratch[side, : sizes[side]].copy(), half))
            nodes.append(nodes[0])

    pieces = np.concatenate(leaves)
    table = np.array(nodes, float)
    x, y, z = curves.bounds.mean(axis=0)
    tree = CchTree(
        table[:, 0].astype(np.int8),
        table[:, 1].copy(),
        table[:, 2:].astype(np.int64),
        (x, y, z),
        curves.size or 1.0,
        np.empty((len(pieces), 2, 3), np.float32),
        pieces[:, 0].copy(),
        pieces[:, 1].copy(),
    )
    _fit_lines(points, pieces, tree)
    return tree


@kernel
def _partition(points: Coordinates, offsets: np.ndarray, tolerance: float, pieces: np.ndarray, ends: np.ndarray) -> int:
    """Cut the curves into `pieces` by the Douglas-Peucker method, and count them.

    Distance is to the chord as a segment, so that loops and hairpins split too.
    """
    count = 0
    for curve in range(len(offsets) - 1):
        first = offsets[curve]
        ends[0] = offsets[curve + 1] - 1
        depth = 1 if ends[0] >= first else 0
        while depth:
            last = ends[depth - 1]
            distance, farthest = farthest_from_chord(points, first, last)
            if distance > tolerance:
                ends[depth] = farthest if last - first < _MAX_LOPSIDED else (first + last) // 2
                depth += 1
            else:
                pieces[count, 0] = curve
                pieces[count, 1] = first
                pieces[count, 2] = last
                count = count + 1
                first = last
                depth = depth - 1
    return count


@kernel(allocates=True)
def _split(
    points: Coordinates,
    pieces: np.ndarray,
    box: np.ndarray,
    rules: SplitRules,
    samples: np.ndarray,
    halves: np.ndarray,
    sizes: np.ndarray,
) -> tuple[int, float]:
    """Return the axis and place of the cheapest median plane, and fill `halves`. The axis is -1 if no split pays."""
    n = len(pieces)
    best_cost = 0.0
    best_axis = -1
    best_plane = 0.0
    for axis in range(3):
        low, high = box[0, axis], box[1, axis]
        plane = _median(points, pieces, axis, samples)
        if not low < plane < high or min(plane - low, high - plane) < rules.radius / 2:
            continue
        left, left_curves = _cut(points, pieces, axis, plane, False, halves[0])
        right, right_curves = _cut(points, pieces, axis, plane, True, halves[1])
        if not (0 < left < n and 0 < right < n) or min(left_curves, right_curves) < rules.k / 2:
            continue
        share = (plane - low) / (high - low)  # of the volume, and defined for flat data too
        depths = math.log(n) / math.log(n / left) + math.log(n) / math.log(n / right)
        cost = _TRAVERSAL_COST + share * left + (1 - share) * right + rules.backtracking * depths / 2 - n
        if cost <= best_cost:
            best_cost = cost
            best_axis = axis
            best_plane = plane
    if best_axis >= 0:
        for side in range(2):
            count = _cut(points, pieces, best_axis, best_plane, side == 1, halves[side])[0]
            sizes[side] = _drop_split_points(points, halves[side, :count], rules.tolerance)
    return best_axis, best_plane


@helper(allocates=True)
def _median(points: Coordinates, pieces: np.ndarray, axis: int, samples: np.ndarray) -> float:
    """Estimate the median coordinate of the pieces' points along `axis`, from an even sample of them."""
    total = 0
    for piece in pieces:
        total += piece[2] - piece[1] + 1
    stride = max(1, total // _MEDIAN_SAMPLES)
    count = 0
    skip = 0
    for piece in pieces:
        i = piece[1] + skip
        while i <= piece[2]:
            samples[count] = point_at(points, i)[axis]
            count = count + 1
            i = i + stride
        skip = i - piece[2] - 1
    return float(np.median(samples[:count]))


@helper
def _cut(
    points: Coordinates, pieces: np.ndarray, axis: int, plane: float, upper: bool, half: np.ndarray
) -> tuple[int, int]:
    """Put the parts of `pieces` on one side into `half`, each with a point past the plane. Count parts and curves."""
    count = curves = 0
    for piece in pieces:
        curve = piece[0]
        first = piece[1]
        last = piece[2]
        inside = (point_at(points, first)[axis] > plane) == upper
        open_run = False
        for i in range(first, max(last, first + 1)):
            next_inside = (point_at(points, min(i + 1, last))[axis] > plane) == upper
            if (inside or next_inside) and not open_run:
                if count == 0 or half[count - 1, 0] != curve:
                    curves += 1
                half[count, 0] = curve
                half[count, 1] = i
                count += 1
            open_run = inside or next_inside
            inside = next_inside
            if open_run:
                half[count - 1, 2] = min(i + 1, last)
    return count, curves


@helper
def _drop_split_points(points: Coordinates, pieces: np.ndarray, tolerance: float) -> int:
    """Merge neighbouring pieces that, now shortened, are straight enough together."""
    count = 0
    for piece in pieces:
        curve = piece[0]
        first = piece[1]
        last = piece[2]
        follows = count > 0 and pieces[count - 1, 0] == curve and pieces[count - 1, 2] == first
        if follows and farthest_from_chord(points, pieces[count - 1, 1], last)[0] <= tolerance:
            pieces[count - 1, 2] = last
        else:
            pieces[count, 0] = curve
            pieces[count, 1] = first
            pieces[count, 2] = last
            count += 1
    return count


@kernel
def _fit_lines(points: Coordinates, pieces: np.ndarray, tree: CchTree) -> None:
    """Replace each piece by its principal axis, between the projections of its ends."""
    for i, piece in enumerate(pieces):
        first, last = piece[1], piece[2]
        mean = (0.0, 0.0, 0.0)
        for j in range(first, last + 1):
            mean = add_scaled(mean, point_at(points, j), 1 / (last - first + 1))
        x = y = z = direction = (0.0, 0.0, 0.0)  # the covariance's rows
        for j in range(first, last + 1):
            d = scaled(subtract(point_at(points, j), mean), 1 / tree.scale)
            x, y, z = add_scaled(x, d, d[0]), add_scaled(y, d, d[1]), add_scaled(z, d, d[2])
            if dot(d, d) > dot(direction, direction):
                direction = d
        for _ in range(50):  # power iteration
            previous = direction
            direction = unit((dot(x, direction), dot(y, direction), dot(z, direction)))
            if squared_distance(previous, direction) < 1e-16:
                break
        for end, j in enumerate((first, last)):
            point = add(mean, scaled(direction, dot(subtract(point_at(points, j), mean), direction)))
            set_row(tree.lines[i], end, scaled(subtract(point, tree.centre), 1 / tree.scale))
