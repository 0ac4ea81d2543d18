"""Searches the capsule tree for eight nearby points at once, as when every sample of a curve is a query.

The points are the lanes of a float64 vector. One walk through the tree serves them all, and every raw segment
is measured against all of them with the arithmetic of the single search, so the two give the same bits.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from strandline.core.curves.capsule_search import Candidates, gather
from strandline.core.curves.capsule_tree import BULGE_STEPS, WIDTH, CapsuleTree, leaf_frame
from strandline.core.curves.tally import Hits, Tally, forget, rank, write_hits
from strandline.core.jit import helper
from strandline.core.lanes import DOUBLE_LANES, Lanes, at_most, doubles, load, maximum, minimum, store, where_less
from strandline.core.vectors import Vector, add, dot, norm, point_at, row, scaled, subtract

PACKET = DOUBLE_LANES
_MOST_CURVES = 1024


class Packet(NamedTuple):
    """One thread's scratch space."""

    queries: np.ndarray  # (3, 8)
    squares: np.ndarray  # (slots, 8): each curve's least squared distance from each query
    segments: np.ndarray  # (slots, 8), as float64


def new_packet() -> Packet:
    return Packet(np.empty((3, PACKET)), np.empty((_MOST_CURVES, PACKET)), np.empty((_MOST_CURVES, PACKET)))


@helper(inline=True)
def packet_sphere(queries: np.ndarray, start: int) -> tuple[Vector, float]:
    """The centre and radius of a sphere round the eight queries from `start` on."""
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
    count, met, _ = gather(tree, centre, (guess + spread) * (1.0 + 1e-9), 0, exclude, found, tally)
    forget(tally, met)
    if not k <= met <= _MOST_CURVES:
        return 0

    for lane in range(PACKET):
        packet.queries[0, lane], packet.queries[1, lane], packet.queries[2, lane] = row(queries, start + lane)
    q = load(packet.queries, 0), load(packet.queries, PACKET), load(packet.queries, 2 * PACKET)
    for slot in range(met):
        store(packet.squares, slot * PACKET, doubles(np.inf))
        store(packet.segments, slot * PACKET, doubles(np.inf))
    for i in range(count):
        _measure_piece(tree, found.pieces[i], q, guess, packet, found.slots[i] * PACKET)

    answered = 0
    for lane in range(PACKET):
        for slot in range(met):
            tally.squares[slot] = packet.squares[slot, lane]
        inside = rank(tally, met, guess * guess)
        if inside >= k:
            for i in range(k):
                tally.segments[np.uint32(tally.order[i])] = packet.segments[np.uint32(tally.order[i]), lane]
            write_hits(tally, k, hits, (start + lane) * k, k)
            answered |= 1 << lane
    return answered


@helper(inline=True)
def _measure_piece(tree: CapsuleTree, piece: int, q: Lanes, guess: float, packet: Packet, place: int) -> None:
    first = tree.firsts[piece]
    last = first + tree.segment_counts[piece]
    a = point_at(tree.points, first)
    if last > first + 2:
        bulge = tree.bulges[piece] * leaf_frame(tree, piece // WIDTH)[1] / (BULGE_STEPS * tree.scale)
        if not at_most(_squares(q, a, point_at(tree.points, last)), doubles((guess + bulge) ** 2 * 1.0001)):
            return
    best, nearest = doubles(np.inf), doubles(first)
    for segment in range(first, max(last, first + 1)):
        b = point_at(tree.points, min(segment + 1, last))
        squares = _squares(q, a, b)
        nearest = where_less(squares, best, doubles(segment), nearest)
        best, a = minimum(squares, best), b
    known, known_segment = load(packet.squares, place), load(packet.segments, place)
    tie = where_less(known, best, known_segment, minimum(nearest, known_segment))
    store(packet.segments, place, where_less(best, known, nearest, tie))
    store(packet.squares, place, minimum(best, known))


@helper(inline=True)
def _squares(q: Lanes, a: Vector, b: Vector) -> Lanes:
    """`project_on_segment` for eight points."""
    along = subtract(b, a)
    dx, dy, dz = doubles(along[0]), doubles(along[1]), doubles(along[2])
    wx, wy, wz = q[0] - doubles(a[0]), q[1] - doubles(a[1]), q[2] - doubles(a[2])
    t = (wx * dx + wy * dy + wz * dz) / doubles(max(dot(along, along), 1e-300))
    t = minimum(maximum(t, doubles(0.0)), doubles(1.0))
    gx, gy, gz = wx - dx * t, wy - dy * t, wz - dz * t
    return gx * gx + gy * gy + gz * gz
