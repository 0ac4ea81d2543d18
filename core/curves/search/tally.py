"""The curves that one search has met, each with its least distance so far, and their order at the end."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from strandline.core.kernels.jit import helper

_LONGEST_BUCKET = 24


class Hits(NamedTuple):
    """Search results. `segments` holds the index of the first point of the nearest segment."""

    curves: np.ndarray  # int64
    distances: np.ndarray  # float64
    segments: np.ndarray  # int32


def new_hits(count: int) -> Hits:
    return Hits(np.empty(count, np.int64), np.empty(count), np.empty(count, np.int32))


class Tally(NamedTuple):
    """One thread's scratch space. A curve gets the next free *slot* when it is first met."""

    slot_of: np.ndarray  # (curves,) int32: its slot + 1, or 0. All zero between searches.
    curves: np.ndarray  # by slot, int32
    squared_distances: np.ndarray  # by slot: the least squared distance
    segments: np.ndarray  # by slot, int32
    order: np.ndarray  # int32: slots, nearest first, after `sort_by_distance`
    buckets: np.ndarray  # int32


def new_tally(curve_count: int) -> Tally:
    def integers() -> np.ndarray:
        return np.empty(curve_count + 2, np.int32)

    slot_of = np.zeros(curve_count, np.int32)
    return Tally(slot_of, integers(), np.empty(curve_count + 2), integers(), integers(), integers())


@helper(inline=True)
def forget(tally: Tally, met: int) -> None:
    """Clear the slots of the `met` curves from `slot_of`, ready for the next search. Their distances stay."""
    for slot in range(met):
        tally.slot_of[np.uint32(tally.curves[slot])] = 0


@helper(inline=True)
def _before(tally: Tally, a: int, b: int) -> bool:
    """Say whether slot a comes before slot b: by distance, and then by curve id."""
    first = tally.squared_distances[np.uint32(a)]
    second = tally.squared_distances[np.uint32(b)]
    return bool(first < second or (first == second and tally.curves[a] < tally.curves[b]))


@helper
def sort_by_distance(tally: Tally, met: int, limit: float) -> int:
    """Order the slots whose squared distance is at most `limit`, ties by curve id, and count them.

    The number of curves within r grows as r squared, so squared distances spread evenly over buckets,
    and an insertion sort has little left to do.
    """
    keys = tally.squared_distances
    order = tally.order
    buckets = tally.buckets
    nearest = np.inf
    farthest = 0.0
    for slot in range(met):
        nearest = min(nearest, keys[slot])
        farthest = max(farthest, keys[slot] if keys[slot] <= limit else 0.0)
        buckets[slot] = 0
    buckets[met] = buckets[met + 1] = 0
    buckets_per_unit = (met - 1) / (farthest - nearest) if farthest - nearest > 1e-290 else 0.0

    for slot in range(met):  # the last bucket takes what is beyond the limit
        place = np.uint32((keys[slot] - nearest) * buckets_per_unit if keys[slot] <= limit else met)
        buckets[place] += 1
    count = longest = 0
    for bucket in range(met):
        size = buckets[bucket]
        buckets[bucket] = count
        count = count + size
        longest = max(longest, size)
    buckets[met] = count
    for slot in range(met):
        place = np.uint32((keys[slot] - nearest) * buckets_per_unit if keys[slot] <= limit else met)
        order[np.uint32(buckets[place])] = slot
        buckets[place] += 1

    # Crowded buckets (many equal distances) would make one pass quadratic: Shell's wider passes come first.
    gap = 1
    while longest > _LONGEST_BUCKET and gap < count // 3:
        gap = 3 * gap + 1
    while gap > 0:
        for i in range(gap, count):
            moving = order[np.uint64(i)]
            j = i
            while j >= gap and _before(tally, moving, order[np.uint64(j - gap)]):
                order[np.uint64(j)] = order[np.uint64(j - gap)]
                j -= gap
            order[np.uint64(j)] = moving
        gap //= 3
    return count


@helper(inline=True)
def write_hits(tally: Tally, count: int, hits: Hits, start: int, room: int) -> None:
    """Write the first of `count` sorted curves to `room` places from `start` on, padded with -1 and infinity."""
    for i in range(min(count, room)):
        slot = np.uint32(tally.order[i])
        place = np.uint64(start + i)
        hits.curves[place] = tally.curves[slot]
        hits.segments[place] = tally.segments[slot]
        hits.distances[place] = np.sqrt(tally.squared_distances[slot])
    for i in range(start + count, start + room):
        hits.curves[i] = -1
        hits.distances[i] = np.inf
        hits.segments[i] = -1


@helper(inline=True)
def squared_limit(radius: float) -> float:
    """Find the largest squared distance whose root is at most `radius`, so a reported distance finds its curve."""
    limit = min(radius * radius, 1e300)
    while np.sqrt(np.nextafter(limit, np.inf)) <= min(radius, 1e149):
        limit = np.nextafter(limit, np.inf)
    return limit
