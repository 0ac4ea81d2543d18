"""Searches the capsule tree for the curves near one point: gather pieces by their bounds, then refine them."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from strandline.core.curves.search.capsule_tree import (
    BULGE_STEPS,
    CHORD_STEPS,
    EDGE,
    WIDTH,
    CapsuleTree,
    in_frame,
    leaf_frame,
)
from strandline.core.curves.search.tally import Tally
from strandline.core.kernels.jit import helper
from strandline.core.kernels.lane_vectors import broadcast, squared_segment_distances
from strandline.core.kernels.lanes import (
    DOUBLE_LANES,
    Lanes,
    at_most,
    count_lanes,
    doubles,
    first_lane,
    least,
    load,
    load_rows,
    maximum,
    minimum,
    root,
    singles,
    store,
    where_less,
    where_set,
)
from strandline.core.kernels.prefetch import prefetch
from strandline.core.kernels.vectors import Coordinates, Vector, point_at, project_on_segment, set_row, subtract

_ROUNDING = 2e-6
"""Well above the relative error of the few float32 operations behind one bound."""
_TOO_FAR = EDGE / 10
"""From this far away in the tree's frame, float32 cannot tell the pieces apart."""
_NO_BOUND = 1e18
_BISECTIONS = 6
_FEWEST_LEAVES, _CROWDED_LEAVES = 4, 256
"""From the first to the second number of leaves read, a search comes to settle for any curves within `enough`."""


class Candidates(NamedTuple):
    """One thread's scratch space: the pieces that may matter. Bounds are float32, in the tree's frame."""

    pieces: np.ndarray  # int32
    slots: np.ndarray  # int32: each piece's curve, as a slot of the tally
    lowers: np.ndarray  # each piece is at least this far away
    uppers: np.ndarray  # by slot: the curve is at most this far away
    pending: np.ndarray  # (levels, 16): squared distances of the children not yet visited
    nodes: np.ndarray  # (levels,): the node being visited
    lanes: np.ndarray  # (2, 16): one leaf's lower and upper bounds
    rows: np.ndarray  # (9, 3) float64
    enough: float  # in a crowd, any k curves that are this near will do; 0 keeps every search exact


def new_candidates(tree: CapsuleTree, curve_count: int, enough: float) -> Candidates:
    levels = len(tree.level_starts)
    return Candidates(
        pieces=np.empty(tree.piece_count, np.int32),
        slots=np.empty(tree.piece_count, np.int32),
        lowers=np.empty(tree.piece_count, np.float32),
        uppers=np.empty(curve_count + WIDTH, np.float32),
        pending=np.empty((levels, WIDTH), np.float32),
        nodes=np.empty(levels, np.int64),
        lanes=np.empty((2, WIDTH), np.float32),
        rows=np.empty((DOUBLE_LANES + 1, 3)),
        enough=enough * tree.scale,
    )


@helper
def gather(
    tree: CapsuleTree, query: Vector, radius: float, k: int, most: int, exclude: int, found: Candidates, tally: Tally
) -> tuple[int, int, float]:
    """Collect every piece that can be within `radius`, and among the `k` nearest curves if k is not zero.

    Returns the number of pieces, the number of curves, and the final radius in the tree's frame.
    It gives up once it has met more than `most` curves.
    """
    q = in_frame(tree, query)
    reach = abs(q[0]) + abs(q[1]) + abs(q[2])
    bound = min(max(radius * tree.scale, found.enough), _NO_BOUND)  # so only k curves that were met take it lower
    slack = _ROUNDING * reach + 1e-18
    if not reach < _TOO_FAR:  # make every piece a candidate
        q = (0.0, 0.0, 0.0)
        slack = 8 * EDGE

    count = met = changes = leaves = 0
    top = level = len(tree.level_starts) - 1
    found.nodes[top] = 0
    store(found.pending, top * WIDTH, _squared_box_distances(tree, tree.level_starts[top], q))
    while level <= top and met <= most:
        pending = load(found.pending, level * WIDTH)
        nearest = least(pending)
        if nearest > (bound * (1.0 + _ROUNDING) + slack) ** 2:
            level += 1
            continue
        lane = first_lane(at_most(pending, singles(nearest)))
        found.pending[level, lane] = np.inf
        child = found.nodes[level] * WIDTH + lane
        if level > 0:
            level -= 1
            found.nodes[level] = child
            squared_distances = _squared_box_distances(tree, tree.level_starts[level] + child, q)
            store(found.pending, level * WIDTH, squared_distances)
            squared_bound = bound * bound if bound < _NO_BOUND else 0.0
            _fetch_children(tree, level, child, at_most(squared_distances, singles(squared_bound)))
            continue

        lower, upper = _piece_bounds(tree, child, q, slack)
        filled_lanes = (1 << min(WIDTH, tree.piece_count - child * WIDTH)) - 1
        passed = at_most(lower, singles(bound)) & filled_lanes
        if passed:
            prefetch(tree.firsts, child * WIDTH)
            prefetch(tree.segment_counts, child * WIDTH)
        store(found.lanes, 0, lower)
        store(found.lanes, WIDTH, upper)
        while passed:
            piece_lane = np.uint64(first_lane(passed))
            passed &= passed - 1
            piece = np.uint64(child * WIDTH) + piece_lane
            curve = tree.curves[piece]
            if curve == exclude:
                continue
            # Whether a curve is new cannot be predicted, so prepare the next slot either way and do not branch.
            tally.curves[np.uint64(met)] = curve
            found.uppers[np.uint64(met)] = np.inf
            known = tally.slot_of[np.uint32(curve)]
            slot = np.uint32(known - 1 if known else met)
            met += known == 0
            tally.slot_of[np.uint32(curve)] = slot + 1
            found.uppers[slot] = min(found.uppers[slot], found.lanes[1, piece_lane])
            place = np.uint64(count)
            found.pieces[place] = piece
            found.slots[place] = slot
            found.lowers[place] = found.lanes[0, piece_lane]
            count += 1
            changes += 1
        leaves += 1
        if 0 < k <= met and 4 * changes > max(k, met // 4):
            bound = _tighten(found.uppers, met, k, bound)
            changes = 0
        if leaves >= _FEWEST_LEAVES and bound < found.enough * min(1.0, leaves / _CROWDED_LEAVES):
            break
    return count, met, bound


@helper(inline=True)
def _fetch_children(tree: CapsuleTree, level: int, node: int, lanes: int) -> None:
    """Ask for all the children that will be visited at once, so that their cache misses overlap."""
    while lanes:
        child = node * WIDTH + first_lane(lanes)
        lanes &= lanes - 1
        if level > 0:
            for line in range(6):
                prefetch(tree.boxes, (6 * (tree.level_starts[level - 1] + child) + line) * WIDTH)
        else:
            for line in range(3):
                prefetch(tree.chords, (6 * child + 2 * line) * WIDTH)
            prefetch(tree.bulges, child * WIDTH)
            prefetch(tree.curves, child * WIDTH)


@helper(inline=True)
def _squared_box_distances(tree: CapsuleTree, node: int, q: Vector) -> Lanes:
    """Return the squared distances from `q` to the boxes of a node's children."""
    total = zero = singles(0.0)
    for axis in range(3):
        low, high = load(tree.boxes, (6 * node + axis) * WIDTH), load(tree.boxes, (6 * node + axis + 3) * WIDTH)
        gap = maximum(maximum(low - singles(q[axis]), singles(q[axis]) - high), zero)
        total = total + gap * gap
    return total


@helper(inline=True)
def _piece_bounds(tree: CapsuleTree, leaf: int, q: Vector, slack: float) -> tuple[Lanes, Lanes]:
    """Return lower and upper bounds on the distances from `q` to a leaf's pieces."""
    low, side = leaf_frame(tree, leaf)
    local = subtract(q, low)
    step = singles(side / CHORD_STEPS)
    start = 6 * leaf * WIDTH
    ax, ay, az = load(tree.chords, start), load(tree.chords, start + WIDTH), load(tree.chords, start + 2 * WIDTH)
    dx = load(tree.chords, start + 3 * WIDTH) - ax
    dy = load(tree.chords, start + 4 * WIDTH) - ay
    dz = load(tree.chords, start + 5 * WIDTH) - az
    wx, wy, wz = singles(local[0]) - ax * step, singles(local[1]) - ay * step, singles(local[2]) - az * step
    one = singles(1.0)
    along = (wx * dx + wy * dy + wz * dz) / maximum(dx * dx + dy * dy + dz * dz, one)
    along = minimum(maximum(along, singles(0.0)), step)
    gx, gy, gz = wx - along * dx, wy - along * dy, wz - along * dz
    distance = root(gx * gx + gy * gy + gz * gz)
    bulge = load(tree.bulges, leaf * WIDTH) * singles(side / BULGE_STEPS)
    error = bulge + distance * singles(_ROUNDING) + singles(slack + 2.0 * side / CHORD_STEPS)
    upper = distance + error
    return distance - error, where_less(upper, singles(EDGE / 2), upper, singles(_NO_BOUND))  # a stray may be held


@helper(inline=True)
def _tighten(uppers: np.ndarray, met: int, k: int, bound: float) -> float:
    """Find a radius, no larger than `bound`, that surely holds `k` curves: close to the k-th least upper bound."""
    store(uppers, met, singles(np.inf))
    if bound >= _NO_BOUND:
        bound = 0.0
        for slot in range(met):
            bound = max(bound, uppers[slot])
    nearest = singles(bound)
    for start in range(0, met, WIDTH):
        nearest = minimum(nearest, load(uppers, start))
    low, high = least(nearest), np.float32(bound * (1.0 + _ROUNDING))
    for _ in range(_BISECTIONS):
        middle = (low + high) * np.float32(0.5)
        inside = 0
        for start in range(0, met, WIDTH):
            inside += count_lanes(at_most(load(uppers, start), singles(middle)))
        if inside >= k:
            high = middle
        else:
            low = middle
    return min(bound, np.float64(high))


@helper
def refine(
    tree: CapsuleTree, query: Vector, count: int, met: int, bound: float, found: Candidates, tally: Tally
) -> None:
    """Put exact distances into the tally, from the raw segments of the pieces that can be their curve's nearest."""
    for slot in range(met):
        tally.squared_distances[slot] = np.inf
    kept = np.uint64(0)
    for i in range(count):
        found.pieces[kept] = found.pieces[i]
        found.slots[kept] = found.slots[i]
        kept += np.uint64(found.lowers[i] <= min(np.float32(bound), found.uppers[np.uint32(found.slots[i])]))
    for i in range(kept):
        fetch_points(tree, found.pieces[i])
    for i in range(kept):
        piece = np.uint32(found.pieces[i])
        own = np.uint32(found.slots[i])
        best, nearest = _measure_piece(tree.points, query, tree.firsts[piece], tree.segment_counts[piece], found.rows)
        known = tally.squared_distances[own]
        closer = (best < known) | ((best == known) & (nearest < tally.segments[own]))
        tally.segments[own] = nearest if closer else tally.segments[own]  # stored either way, so there is no branch
        tally.squared_distances[own] = min(tally.squared_distances[own], best)


@helper(inline=True)
def fetch_points(tree: CapsuleTree, piece: int) -> None:
    """Ask for the memory of a piece's points, up to nine of them, which are 27 numbers."""
    first = 3 * tree.firsts[np.uint32(piece)]
    last = min(3 * int(np.int64(tree.segment_counts[np.uint32(piece)])) + 2, 26)
    for offset in (0, last // 2, last):
        if len(tree.points.single):
            prefetch(tree.points.single, first + offset)
        else:
            prefetch(tree.points.double, first + offset)


@helper(inline=True)
def _measure_piece(points: Coordinates, query: Vector, first: int, count: int, rows: np.ndarray) -> tuple[float, int]:
    """Find the least squared distance to a piece's segments, eight at a time, and the first segment that has it."""
    if count == 1:
        return project_on_segment(query, point_at(points, first), point_at(points, first + 1))[0], first
    q = broadcast(query)
    best = np.inf
    nearest = first
    for start in range(first, first + max(count, 1), DOUBLE_LANES):
        if count and start + DOUBLE_LANES < len(points.single):
            a, b = load_rows(points.single, 3 * start), load_rows(points.single, 3 * start + 3)
        elif count and start + DOUBLE_LANES < len(points.double):
            a, b = load_rows(points.double, 3 * start), load_rows(points.double, 3 * start + 3)
        else:  # a lone point, or too near the array's end to read eight rows
            for i in range(DOUBLE_LANES + 1):
                set_row(rows, i, point_at(points, min(start + i, first + count)))
            a, b = load_rows(rows, 0), load_rows(rows, 3)
        filled_lanes = (1 << max(first + count - start, 1)) - 1
        squared_distances = where_set(filled_lanes, squared_segment_distances(q, a, b), doubles(np.inf))
        squared_distance = least(squared_distances)
        if squared_distance < best:
            nearest = start + first_lane(at_most(squared_distances, doubles(squared_distance)))
        best = min(best, squared_distance)
    return best, nearest
