"""Joins line cells into the curves that a user means: tracer halves, pieces from ranks, and Clip's two-point cells.

Each piece has two *ends*, numbered 2 * piece (its first point) and 2 * piece + 1 (its last). Ends are paired by
three rules, in order, and only between pieces with the same label:

1. Consecutive two-point cells that share a point id, head to tail. This is how filters chop a line up, and it
   follows a line through the points where it meets others or itself.
2. Ends of traced lines that lie at the same place. A tracer gives each half and each piece its own points.
3. The only two ends left at a point id, if both belong to two-point cells.

Whole fibres that merely touch meet none of these.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from strandline.core.kernels.jit import kernel


class Pieces(NamedTuple):
    """Line cells, each with at least one point. The ids must have been checked."""

    points: np.ndarray  # (n, 3)
    connectivity: np.ndarray  # int64 point ids
    offsets: np.ndarray  # (pieces + 1,) int64
    labels: np.ndarray  # (pieces, m): pieces of one curve agree in all of these
    traced: np.ndarray  # (pieces,) bool: the piece comes from a tracer
    times: np.ndarray | None = None  # (n,) integration time: a joined curve runs the way that it rises


class Joined(NamedTuple):
    """Curves in the order of their lowest piece."""

    point_ids: np.ndarray  # the curves' points, end to end
    offsets: np.ndarray  # (curves + 1,)
    first_pieces: np.ndarray  # (curves,) the lowest piece of each
    curve_of_piece: np.ndarray  # (pieces,)
    joints: np.ndarray  # (m, 2) ids of different points that were joined; the curve lists only one of each pair


def unjoined(pieces: Pieces) -> Joined:
    """Make every piece a curve of its own."""
    each = np.arange(len(pieces.offsets) - 1, dtype=np.int64)
    return Joined(pieces.connectivity, pieces.offsets, each, each, np.empty((0, 2), np.int64))


def join_pieces(pieces: Pieces) -> Joined:
    """Chain the pieces into curves, by the rules at the top of this module."""
    partners = _pair_ends(pieces)
    if (partners < 0).all():
        return unjoined(pieces)
    count = len(pieces.offsets) - 1
    end_points = _end_points(pieces)
    joints = np.column_stack([end_points, end_points[partners]])[partners >= 0]
    joined = Joined(
        np.empty(len(pieces.connectivity), np.int64),
        np.zeros(count + 1, np.int64),
        np.empty(count, np.int64),
        np.full(count, -1, np.int64),
        joints[joints[:, 0] < joints[:, 1]],
    )
    falling = np.zeros(count, np.bool_)
    if pieces.times is not None:
        falling = pieces.times[end_points[1::2]] < pieces.times[end_points[::2]]
    curves = _follow_chains(pieces.connectivity, pieces.offsets, partners, falling, joined)
    offsets = joined.offsets[: curves + 1]
    return joined._replace(
        point_ids=joined.point_ids[: offsets[-1]], offsets=offsets, first_pieces=joined.first_pieces[:curves]
    )


def _end_points(pieces: Pieces) -> np.ndarray:
    """Return the point id at each end."""
    return pieces.connectivity[np.column_stack([pieces.offsets[:-1], pieces.offsets[1:] - 1]).ravel()]


def _pair_ends(pieces: Pieces) -> np.ndarray:
    """Find, for each end, the end that it joins, or -1."""
    ids = _end_points(pieces)
    short = np.diff(pieces.offsets) == 2
    partners = np.full(len(ids), -1, np.int64)

    def pair(first: np.ndarray, second: np.ndarray) -> None:
        partners[first] = second
        partners[second] = first

    # Rule 1: consecutive two-point cells.
    alike = (pieces.labels[:-1] == pieces.labels[1:]).all(axis=1)
    heads = 2 * np.flatnonzero(short[:-1] & short[1:] & alike & (ids[1:-1:2] == ids[2::2])) + 1
    pair(heads, heads + 1)

    # Rule 2: traced ends at the same place.
    ends = np.flatnonzero((partners < 0) & np.repeat(pieces.traced, 2))
    keys = [*pieces.labels[ends // 2].T, *pieces.points[ids[ends]].T]
    if pieces.times is not None:
        keys.append(pieces.times[ids[ends]])
    meetings, sizes, ends = _meetings(ends, keys)
    pair(*_pairs_of_two(meetings, sizes, ends))
    for start, size in zip(meetings[sizes > 2], sizes[sizes > 2], strict=True):
        pair(*_thread_stubs(ends[start : start + size]))

    # Rule 3: the last two ends at a point id.
    ends = np.flatnonzero((partners < 0) & np.repeat(short, 2))
    keys = [*pieces.labels[ends // 2].T, ids[ends]]
    meetings, sizes, ends = _meetings(ends, keys)
    pair(*_pairs_of_two(meetings, sizes, ends))
    return partners


def _meetings(ends: np.ndarray, keys: list[np.ndarray]) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Sort ends by their keys. Returns where each group of equal keys starts, its size, and the sorted ends."""
    order = np.lexsort(keys)
    fresh = np.zeros(len(ends), np.bool_)
    fresh[:1] = True
    for key in keys:
        fresh[1:] |= key[order[1:]] != key[order[:-1]]
    starts = np.flatnonzero(fresh)
    return starts, np.diff(starts, append=len(ends)), ends[order]


def _pairs_of_two(starts: np.ndarray, sizes: np.ndarray, ends: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Pair the ends in each group of exactly two, unless both belong to the same piece."""
    first = ends[starts[sizes == 2]]
    second = ends[starts[sizes == 2] + 1]
    apart = first // 2 != second // 2
    return first[apart], second[apart]


def _thread_stubs(ends: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Pair more than two ends that meet at one place, by chaining through the stubs among them.

    A stub is a piece with both of its ends at that place. Tracers leave them where a line passes between ranks.
    """
    is_stub = np.isin(ends ^ 1, ends)
    others = ends[~is_stub]
    if len(others) > 2:
        return ends[:0], ends[:0]
    chain = np.concatenate([others[:1], ends[is_stub], others[1:]]) if len(others) else ends[1:]
    pairs = len(chain) // 2
    return chain[0 : 2 * pairs : 2], chain[1 : 2 * pairs : 2]


@kernel
def _follow_chains(
    connectivity: np.ndarray, offsets: np.ndarray, partners: np.ndarray, falling: np.ndarray, joined: Joined
) -> int:
    """Fill `joined` by walking from partner to partner, and count the curves. `end ^ 1` is a piece's other end."""
    curves = filled = 0
    for lowest in range(len(offsets) - 1):
        if joined.curve_of_piece[lowest] >= 0:
            continue
        entry = start = 2 * lowest + (1 if falling[lowest] else 0)
        while partners[entry] >= 0:  # walk back to the chain's beginning, or once round a ring
            entry = partners[entry] ^ 1
            if entry == start:
                break
        skip = 0
        while entry >= 0 and joined.curve_of_piece[entry // 2] < 0:
            piece = entry // 2
            joined.curve_of_piece[piece] = curves
            for i in range(skip, offsets[piece + 1] - offsets[piece]):
                place = offsets[piece + 1] - 1 - i if entry % 2 else offsets[piece] + i
                joined.point_ids[filled] = connectivity[place]
                filled += 1
            entry = partners[entry ^ 1]
            skip = 1  # the next piece starts with the point that this one ended with
        joined.first_pieces[curves] = lowest
        curves += 1
        joined.offsets[curves] = filled
    return curves
