"""Builds the exact index: a packed 16-way tree of boxes over capsules.

Curves are cut into *pieces*: long where they run straight, short where they bend. A piece is kept as its chord
and its *bulge*, the farthest that it strays from the chord. A piece joins the ends of its chord, so its distance
from any point is within the bulge of the chord's distance, both ways. A search works on these bounds in float32
and reads the raw segments only for the pieces that can still matter.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from strandline.core.curves.curve_set import CurveSet
from strandline.core.curves.search.guesses import Densities, densities_of
from strandline.core.curves.search.spacing import typical_distances
from strandline.core.indexing.median_split import median_split_order
from strandline.core.kernels.aligned import aligned_zeros
from strandline.core.kernels.jit import helper, kernel
from strandline.core.kernels.vectors import (
    Coordinates,
    Vector,
    add,
    highest,
    lowest,
    point_at,
    project_on_segment,
    scaled,
    set_row,
    squared_distance,
    subtract,
)
from strandline.core.progress import SILENT, Progress
from strandline.core.threads import run_chunks

WIDTH = 16
"""Children per node and pieces per leaf: one SIMD vector."""
CHORD_STEPS = 65535
BULGE_STEPS = 128
"""Chords and bulges are stored in these fractions of their leaf's longest side."""
EDGE = 1e8
"""In the tree's frame, strays beyond this are held at it, so that float32 can square every distance."""

_SMALLEST_BULK = 2.0**-24
"""Strays shrink the rest to no less than about this, in the tree's frame."""
_MAX_SEGMENTS = 32
_BULGE_SHARE = 0.1
_TYPICAL_K = 25


class CapsuleTree(NamedTuple):
    """Boxes are in the tree's own frame, (x - centre) * scale. Piece p is lane p % 16 of leaf p // 16."""

    points: Coordinates
    centre: Vector
    scale: float
    piece_count: int
    boxes: np.ndarray  # (nodes, 6, 16) float32: low and high corners of each node's children; spare lanes are empty
    level_starts: np.ndarray  # (levels,) the first node of each level; level 0 holds the leaves' boxes
    chords: np.ndarray  # (leaves, 6, 16) uint16: both ends, from the leaf's low corner
    bulges: np.ndarray  # (pieces,) uint8, rounded up
    firsts: np.ndarray  # (pieces,) int32: the piece's first point
    segment_counts: np.ndarray  # (pieces,) uint8: zero for a curve of one point
    curves: np.ndarray  # (pieces,) int32
    densities: Densities  # in the tree's frame


class _Capsules(NamedTuple):
    """The pieces in the order of their curves, before they are sorted into leaves."""

    firsts: np.ndarray
    segment_counts: np.ndarray
    curves: np.ndarray
    bulges: np.ndarray  # float32, in the tree's frame
    lengths: np.ndarray  # of the chords, likewise
    centres: np.ndarray  # (pieces, 3) float32, in the tree's frame


def build_capsule_tree(curves: CurveSet, wanted: np.ndarray, progress: Progress = SILENT) -> CapsuleTree:
    """Index the curves of a (curves,) mask, which have at least one point among them."""
    frame = _frame_of(curves.points)
    radius, step = typical_distances(curves, _TYPICAL_K)
    pieces = _cut_into_pieces(curves, wanted, frame, radius, step, progress.stage(0.0, 0.3))
    order = median_split_order(pieces.centres, WIDTH)
    progress(0.7)

    leaf_count = -(-len(order) // WIDTH)
    level_sizes = [-(-leaf_count // WIDTH)]
    while level_sizes[-1] > 1:
        level_sizes.append(-(-level_sizes[-1] // WIDTH))
    boxes = aligned_zeros((sum(level_sizes), 6, WIDTH), np.float32)
    boxes[:, :3] = np.inf
    boxes[:, 3:] = -np.inf
    tree = CapsuleTree(
        curves.coordinates,
        *frame,
        piece_count=len(order),
        boxes=boxes,
        level_starts=np.cumsum([0, *level_sizes[:-1]], dtype=np.int64),
        chords=aligned_zeros((leaf_count, 6, WIDTH), np.uint16),
        bulges=aligned_zeros((leaf_count * WIDTH,), np.uint8),
        firsts=_in_order(pieces.firsts, order),
        segment_counts=_in_order(pieces.segment_counts, order),
        curves=_in_order(pieces.curves, order),
        densities=densities_of(pieces.centres, pieces.lengths, radius * frame[1]),
    )
    bulges = pieces.bulges[order]
    run_chunks(lambda start, stop: _fill_leaves(tree, bulges, start, stop), leaf_count, 2048, progress.stage(0.7, 1.0))
    for start, size in zip(tree.level_starts, level_sizes[:-1], strict=False):
        children = np.arange(size, dtype=np.int64)
        level = boxes[start : start + size]
        corners = np.hstack([level[:, :3].min(axis=2), level[:, 3:].max(axis=2)])
        boxes[start + size + children // WIDTH, :, children % WIDTH] = corners
    return tree


def _in_order(values: np.ndarray, order: np.ndarray) -> np.ndarray:
    return values.take(order, out=aligned_zeros(order.shape, values.dtype), mode="clip")


def _frame_of(points: np.ndarray) -> tuple[Vector, float]:
    """Return a centre, and a scale that brings all but the farthest strays within 1 of it."""
    sample = points[:: max(1, len(points) // 256)].astype(np.float64)
    x, y, z = np.median(sample, axis=0)
    extent = max(float(points.max()) - min(x, y, z), max(x, y, z) - float(points.min()))
    if bulk := float(np.median(np.abs(sample - (x, y, z)).max(axis=1))):
        extent = min(extent, bulk / _SMALLEST_BULK)
    return (x, y, z), math.ldexp(1.0, -max(math.frexp(extent)[1], -500))  # a power of two, so that it rounds nothing


def _cut_into_pieces(
    curves: CurveSet, wanted: np.ndarray, frame: tuple[Vector, float], radius: float, step: float, progress: Progress
) -> _Capsules:
    # A piece about as long as a typical search radius balances the pieces tested against the segments refined.
    # Eight segments are refined at once, so a piece may be a few times longer to fill those lanes.
    max_radii = 3.5 if step < radius else 1.25
    max_length = min(max(8.5 * step, 1.25 * radius), max_radii * radius)
    limits = max_length, _BULGE_SHARE * radius

    def cut(start: int, stop: int) -> list[np.ndarray]:
        room = curves.offsets[stop] - curves.offsets[start]
        kinds = (np.int32, np.uint8, np.int32, np.float32, np.float32, (np.float32, 3))
        pieces = _Capsules(*(np.empty(room, kind) for kind in kinds))
        chosen = start + np.flatnonzero(wanted[start:stop]).astype(np.int64)
        count = _cut(curves.coordinates, curves.offsets, chosen, limits, *frame, pieces)
        return [column[:count] for column in pieces]

    parts = run_chunks(cut, len(curves), curves.chunk_size(1 << 17), progress)
    return _Capsules(*(np.concatenate(column) for column in zip(*parts, strict=True)))


@kernel
def _cut(
    points: Coordinates,
    offsets: np.ndarray,
    chosen: np.ndarray,
    limits: tuple[float, float],
    centre: Vector,
    scale: float,
    pieces: _Capsules,
) -> int:
    """Cut the `chosen` curves into pieces within the `limits` on length and bulge, and count them."""
    max_length, max_bulge = limits
    count = 0
    for curve in chosen:
        first, end = offsets[curve], offsets[curve + 1] - 1
        while first <= end:
            a = point_at(points, first)
            last = min(first + 1, end)
            while last < min(first + _MAX_SEGMENTS, end):
                if squared_distance(a, point_at(points, last + 1)) > max_length * max_length:
                    break
                last += 1
            bulge = farthest_from_chord(points, first, last)[0]
            while bulge > max_bulge:
                last = (first + last) // 2
                bulge = farthest_from_chord(points, first, last)[0]
            pieces.firsts[count] = first
            pieces.segment_counts[count] = last - first
            pieces.curves[count] = curve
            pieces.bulges[count] = min(bulge * scale, EDGE)
            pieces.lengths[count] = min(math.sqrt(squared_distance(a, point_at(points, last))) * scale, EDGE)
            middle = scaled(add(a, point_at(points, last)), 0.5)
            set_row(pieces.centres, count, _held(scaled(subtract(middle, centre), scale)))
            count += 1
            first = last if last < end else end + 1
    return count


@helper(inline=True)
def farthest_from_chord(points: Coordinates, first: int, last: int) -> tuple[float, int]:
    """Return how far the points between `first` and `last` stray from their chord, and which strays most."""
    a, b = point_at(points, first), point_at(points, last)
    greatest = 0.0
    farthest = first
    for i in range(first + 1, last):
        distance_squared = project_on_segment(point_at(points, i), a, b)[0]
        farthest = i if distance_squared > greatest else farthest
        greatest = max(greatest, distance_squared)
    return math.sqrt(greatest), farthest


@helper(inline=True)
def in_frame(tree: CapsuleTree, point: Vector) -> Vector:
    return scaled(subtract(point, tree.centre), tree.scale)


@helper(inline=True)
def _held(point: Vector) -> Vector:
    return lowest(highest(point, (-EDGE, -EDGE, -EDGE)), (EDGE, EDGE, EDGE))


@helper(inline=True)
def leaf_frame(tree: CapsuleTree, leaf: int) -> tuple[Vector, float]:
    """Return a leaf's low corner and the length of its longest side."""
    box = tree.boxes[np.uint64(leaf >> 4)]
    lane = np.uint64(leaf & 15)
    low = np.float64(box[0, lane]), np.float64(box[1, lane]), np.float64(box[2, lane])
    return low, max(box[3, lane] - low[0], box[4, lane] - low[1], box[5, lane] - low[2])


@kernel
def _fill_leaves(tree: CapsuleTree, bulges: np.ndarray, start: int, stop: int) -> None:
    """Write the boxes of the leaves from `start` to `stop`, and their pieces' chords and bulges in whole steps."""
    for leaf in range(start, stop):
        pieces = range(leaf * WIDTH, min((leaf + 1) * WIDTH, tree.piece_count))
        low = high = point_at(tree.points, tree.firsts[leaf * WIDTH])
        for piece in pieces:
            for i in range(tree.firsts[piece], tree.firsts[piece] + tree.segment_counts[piece] + 1):
                low, high = lowest(low, point_at(tree.points, i)), highest(high, point_at(tree.points, i))
        low, high = _held(in_frame(tree, low)), _held(in_frame(tree, high))
        has_strays = max(max(high), -min(low)) == EDGE
        for axis in range(3):  # outwards, by more than float32 rounds
            tree.boxes[leaf // WIDTH, axis, leaf % WIDTH] = low[axis] - 2e-7 * abs(low[axis]) - 1e-30
            tree.boxes[leaf // WIDTH, axis + 3, leaf % WIDTH] = high[axis] + 2e-7 * abs(high[axis]) + 1e-30

        low, side = leaf_frame(tree, leaf)
        for piece in pieces:
            # A chord whose end is held leads elsewhere, so its piece may be anywhere in the leaf.
            tree.bulges[piece] = 255 if has_strays else math.ceil(bulges[piece] / side * BULGE_STEPS)
            for end in range(2):
                point = in_frame(tree, point_at(tree.points, tree.firsts[piece] + end * tree.segment_counts[piece]))
                steps = scaled(subtract(_held(point), low), CHORD_STEPS / side)
                for axis in range(3):
                    tree.chords[leaf, 3 * end + axis, piece % WIDTH] = int(steps[axis] + 0.5)
