"""Searches the capsule tree for eight nearby points at once, as when every sample of a curve is a query.

The points are the lanes of a float64 vector. One walk through the tree serves them all, and every raw segment
is measured against all of them with the arithmetic of the single search, so the two give the same bits.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from strandline.core.curves.search.capsule_search import Candidates, fetch_points, gather
from strandline.core.curves.search.capsule_tree import BULGE_STEPS, WIDTH, CapsuleTree, leaf_frame
from strandline.core.curves.search.tally import Hits, Tally, forget
from strandline.core.kernels.jit import helper
from strandline.core.kernels.lane_vectors import broadcast, squared_segment_distances
from strandline.core.kernels.lanes import DOUBLE_LANES, Lanes, at_most, doubles, load, minimum, root, store, where_less
from strandline.core.kernels.vectors import Vector, add, norm, point_at, row, scaled, subtract

PACKET = DOUBLE_LANES
_MAX_CURVES = 255
_MAX_PIECES = 2048


class Packet(NamedTuple):
    """One thread's scratch space."""

    queries: np.ndarray  # (3, 8)
    squared_distances: np.ndarray  # (slots, 8): each curve's least squared distance from each query
    segments: np.ndarray  # (slots, 8), as float64
    uppers: np.ndarray  # (slots, 8): a curve matters to a query only up to this distance
    lowers: np.ndarray  # (pieces, 8)
    places: np.ndarray  # (8,), as float64: one curve's place in each query's order
    order: np.ndarray  # (8, slots) int32: each query's slots, nearest first


def new_packet() -> Packet:
    by_slot = np.empty((3, _MAX_CURVES + 1, PACKET))
    lowers = np.empty((_MAX_PIECES, PACKET))
    return Packet(
        np.empty((3, PACKET)),
        by_slot[0],
        by_slot[1],
        by_slot[2],
        lowers,
        np.empty(PACKET),
        np.empty((PACKET, _MAX_CURVES), np.int32),
    )


@helper(inline=True)
def packet_sphere(queries: np.ndarray, start: int) -> tuple[Vector, float]:
    """Return the centre and radius of a sphere round the eight queries from `start` on."""
    centre = scaled(add(row(queries, start), row(queries, start + PACKET - 1)), 0.5)
    radius = 0.0
    for i in range(start, start + PACKET):
        radius = max(radius, norm(subtract(row(queries, i), centre)))
    return centre, radius


@helper
def search_packet(
    tree: CapsuleTree,
    queries: np.ndarray,
    start: int,
    guess: float,
    k: int,
    exclude: int,
    scratch: tuple[Candidates, Tally, Packet],
    hits: Hits,
) -> int:
    """Answer the eight queries from `start` on that have `k` curves within `guess`. Returns a bit for each of those."""
    found, tally, packet = scratch
    centre, spread = packet_sphere(queries, start)
    count, met, _ = gather(tree, centre, (guess + spread) * (1.0 + 1e-9), 0, _MAX_CURVES, exclude, found, tally)
    forget(tally, met)
    if not k <= met <= _MAX_CURVES or count > _MAX_PIECES:
        return 0

    for i in range(count):
        fetch_points(tree, found.pieces[i])
    for lane in range(PACKET):
        packet.queries[0, lane], packet.queries[1, lane], packet.queries[2, lane] = row(queries, start + lane)
    q = load(packet.queries, 0), load(packet.queries, PACKET), load(packet.queries, 2 * PACKET)
    for slot in range(met):
        store(packet.squared_distances, slot * PACKET, doubles(np.inf))
        store(packet.segments, slot * PACKET, doubles(np.inf))
        store(packet.uppers, slot * PACKET, doubles(guess))
    for i in range(count):
        lower, upper = _piece_bounds(tree, found.pieces[i], q, spread + guess)
        store(packet.lowers, i * PACKET, lower)
        store(packet.uppers, found.slots[i] * PACKET, minimum(upper, load(packet.uppers, found.slots[i] * PACKET)))
    kept = np.uint64(0)
    for i in range(count):
        matters = at_most(load(packet.lowers, i * PACKET), load(packet.uppers, found.slots[i] * PACKET))
        found.pieces[kept] = found.pieces[i]
        found.slots[kept] = found.slots[i]
        kept += np.uint64(matters != 0)
    for i in range(kept):
        _measure_piece(tree, found.pieces[i], q, packet, found.slots[i] * PACKET)

    near = 0  # move the curves that are within the guess of some query to the front
    for slot in range(met):
        squared_distances = load(packet.squared_distances, slot * PACKET)
        store(packet.squared_distances, near * PACKET, squared_distances)
        store(packet.segments, near * PACKET, load(packet.segments, slot * PACKET))
        tally.curves[np.uint64(near)] = tally.curves[slot]
        near += at_most(squared_distances, doubles(guess * guess)) != 0
    if near < k:
        return 0
    _sort_by_counting(packet, near)

    answered = 0
    for lane in range(PACKET):
        # Curves at equal distances share a place, which leaves the next one empty. A single search settles those.
        order = packet.order[lane]
        complete = True
        for place in range(min(k + 1, near)):
            complete &= order[place] >= 0
        if complete and packet.squared_distances[order[k - 1], lane] <= guess * guess:
            for place in range(k):
                own = np.uint32(order[place])
                at = np.uint64((start + lane) * k + place)
                hits.curves[at] = tally.curves[own]
                hits.segments[at] = np.int32(packet.segments[own, lane])
                hits.distances[at] = np.sqrt(packet.squared_distances[own, lane])
            answered |= 1 << lane
    return answered


@helper(inline=True)
def _sort_by_counting(packet: Packet, count: int) -> None:
    """Fill `packet.order`, in which a curve's place is the number of nearer ones.

    Counting them is quadratic, but it sorts for eight queries at once and without a branch.
    """
    one = doubles(1.0)
    store(packet.squared_distances, count * PACKET, doubles(np.inf))
    for lane in range(PACKET):
        for place in range(count):
            packet.order[lane, place] = -1
    for slot in range(count):
        own = load(packet.squared_distances, slot * PACKET)
        even = doubles(0.0)
        odd = doubles(0.0)
        for other in range(0, count, 2):
            even = where_less(load(packet.squared_distances, other * PACKET), own, even + one, even)
            odd = where_less(load(packet.squared_distances, (other + 1) * PACKET), own, odd + one, odd)
        store(packet.places, 0, even + odd)
        for lane in range(PACKET):
            packet.order[lane, np.uint32(np.int32(packet.places[lane]))] = slot


@helper(inline=True)
def _piece_bounds(tree: CapsuleTree, piece: int, q: Lanes, reach: float) -> tuple[Lanes, Lanes]:
    """Return lower and upper bounds on the distances from the eight queries to one piece."""
    first = tree.firsts[np.uint32(piece)]
    a, b = point_at(tree.points, first), point_at(tree.points, first + tree.segment_counts[np.uint32(piece)])
    distance = root(squared_segment_distances(q, broadcast(a), broadcast(b)))
    side = leaf_frame(tree, piece // WIDTH)[1] / tree.scale
    error = doubles((tree.bulges[np.uint32(piece)] / BULGE_STEPS + 1e-6) * side + 1e-9 * reach)
    return distance - error, distance + error


@helper(inline=True)
def _measure_piece(tree: CapsuleTree, piece: int, q: Lanes, packet: Packet, place: int) -> None:
    """Measure a piece's segments, and keep the nearest for each query at the flat index `place` of the packet."""
    first = tree.firsts[piece]
    last = first + tree.segment_counts[piece]
    a = broadcast(point_at(tree.points, first))
    best = doubles(np.inf)
    nearest = doubles(first)
    for segment in range(first, max(last, first + 1)):
        b = broadcast(point_at(tree.points, min(segment + 1, last)))
        squared_distances = squared_segment_distances(q, a, b)
        nearest = where_less(squared_distances, best, doubles(segment), nearest)
        best = minimum(squared_distances, best)
        a = b
    known = load(packet.squared_distances, place)
    known_segment = load(packet.segments, place)
    tie = where_less(known, best, known_segment, minimum(nearest, known_segment))
    store(packet.segments, place, where_less(best, known, nearest, tie))
    store(packet.squared_distances, place, minimum(best, known))
