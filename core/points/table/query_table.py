"""The query table of Wang et al., *Efficient Nearest Neighbor Search Using Dynamic Programming*.

Each point lists, in order, the later points that cut its Voronoi cell on arrival. A query reads the first point's
list, and jumps to the list of the first entry that is nearer. The owner of the list is always the nearest of the points
passed so far, so stopping early gives the nearest among the first k.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from strandline.core.indexing.runs import offsets_of
from strandline.core.kernels.jit import helper, kernel
from strandline.core.kernels.vectors import Vector, row, squared_distance
from strandline.core.points.batches import Answers, unit_scale
from strandline.core.points.table.delaunay import GHOST_DISTANCE, MAX_POINTS, Arrivals, insert_in_order
from strandline.core.points.table.predicates import SMALLEST
from strandline.core.progress import Progress

_TIE = 2e-15
"""Squared distances that agree this closely may have been put in the wrong order by rounding."""
_UNDERFLOW = 1e-300
_MAX_COMPARISONS = 4096
"""Points that arrive sorted make a chain as long as the data. A query gives up on it after this many steps."""


class QueryTable(NamedTuple):
    """Points are numbered in the order of insertion. Point i has the list `entries[starts[i]:starts[i + 1]]`."""

    points: np.ndarray
    ids: np.ndarray  # the caller's id of each point; the lowest, where several coincide
    starts: np.ndarray
    entries: np.ndarray  # int32
    reach: float  # out to this coordinate, no ghost point is nearer than a real one


def build_table(
    points: np.ndarray, order: np.ndarray, hints: np.ndarray | None, patient: bool, progress: Progress
) -> QueryTable | None:
    """Build the table of `points[order]`, or return None if it would grow quadratically or could not be exact.

    `hints` and `patient` are as in `insert_in_order`.
    """
    if len(points) > MAX_POINTS:
        return None
    scale = unit_scale(points)
    points = points.take(order, axis=0)
    sizes = np.abs(points)
    if ((sizes < SMALLEST / scale) & (sizes > 0)).any():
        return None
    arrivals = insert_in_order(points * scale, hints, patient, progress)
    if arrivals is None:
        return None
    ids = order.astype(np.int64)
    copies = np.flatnonzero(arrivals.originals != np.arange(len(points), dtype=np.int64))
    np.minimum.at(ids, arrivals.originals[copies], ids[copies])
    starts = offsets_of(np.bincount(arrivals.neighbours, minlength=len(points)))
    entries = np.empty(len(arrivals.neighbours), np.int32)
    _transpose(arrivals, starts.copy(), entries)
    return QueryTable(points, ids, starts, entries, GHOST_DISTANCE / 16 / scale)


def spatial_rounds(order: np.ndarray) -> np.ndarray:
    """Rearrange a kd-tree's order into rounds of doubling size, each spread evenly and still sorted in space.

    Neighbours toss a coin in pairs. The losers make the last round, and the winners play again.
    """
    coins = np.random.default_rng(0)
    rounds = []
    while len(order) > 1:
        pairs = np.arange(0, len(order) - 1, 2, dtype=np.int64)
        winners = pairs + coins.integers(2, size=len(pairs))
        rounds.append(np.concatenate([order[winners ^ 1], order[2 * len(pairs) :]]))
        order = order[winners]
    return np.concatenate([order, *reversed(rounds)])


@kernel
def _transpose(arrivals: Arrivals, ends: np.ndarray, entries: np.ndarray) -> None:
    for point in range(len(arrivals.originals)):
        for i in range(arrivals.starts[point], arrivals.starts[point + 1]):
            owner = arrivals.neighbours[i]
            entries[ends[owner]] = point
            ends[owner] += 1


@kernel
def search_table(table: QueryTable, queries: np.ndarray, limits: np.ndarray, rows: np.ndarray, found: Answers) -> int:
    """Answer the queries in `rows`, each among the first `limits[row]` points. Returns the number of comparisons.

    A query gets the id -1 if the table cannot be sure of it: on a tie, from very far away, or on a long chain.
    """
    total = 0
    for i in rows:
        q = row(queries, i)
        found.ids[i] = -1
        if limits[i] > 0 and max(abs(q[0]), abs(q[1]), abs(q[2])) < table.reach:
            owner, found.squared_distances[i], comparisons = _follow(table, q, limits[i])
            total += comparisons
            if owner >= 0:
                found.ids[i] = table.ids[owner]
    return total


@helper(inline=True)
def _follow(table: QueryTable, q: Vector, limit: int) -> tuple[int, float, int]:
    """Return the nearest of the first `limit` points or -1 if unsure, its squared distance, and the comparisons."""
    owner = 0
    best = squared_distance(q, row(table.points, 0))
    comparisons = 0
    while comparisons < _MAX_COMPARISONS:
        threshold = best * (1.0 + _TIE) + _UNDERFLOW
        distance_squared = np.inf
        entry = 0
        for place in range(np.uint64(table.starts[owner]), np.uint64(table.starts[owner + 1])):
            entry = table.entries[place]
            distance_squared = squared_distance(q, row(table.points, entry))
            comparisons += 1
            if distance_squared <= threshold:
                break
        if distance_squared > threshold or entry >= limit:
            return owner, best, comparisons
        if distance_squared >= best * (1.0 - _TIE) - _UNDERFLOW:
            break
        owner = entry
        best = distance_squared
    return -1, best, comparisons
