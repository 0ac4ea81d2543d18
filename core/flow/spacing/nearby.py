"""The lines that have been placed, indexed so that a new one can keep its distance from them, segment by segment.

The index holds *stretches*: a few consecutive segments, together no longer than the separation. Each is listed in the
bin of its middle. Bins are hashed, so a wall or a thin pipe costs no memory for the empty space round it. In a
periodic domain the stretches are moved into the first tile, and listed beside it too.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from strandline.core.flow.spacing.copies import Copy, in_periods, moved, periods_between, periods_from_middle, rounded
from strandline.core.kernels.jit import helper
from strandline.core.kernels.records import VECTOR, Record, get, put
from strandline.core.kernels.vectors import (
    TINY,
    Vector,
    add,
    add_scaled,
    dot,
    highest,
    lerp,
    lowest,
    project_on_segment,
    scaled,
    squared_distance,
    subtract,
)
from strandline.core.shapes.primitives import segment_to_segment

BIN_WIDTH = 2.0
"""In separations."""
NONE = -1
_RADIUS = 0.54  # in separations: how far a stretch reaches from its middle, with room for the step that closes an orbit

STRETCH = np.dtype(
    [
        ("middle", *VECTOR),  # of its chord
        ("half", *VECTOR),  # from there to its end
        ("stray", np.float32),  # how far it is from its chord at most
        ("next", np.int32),  # the stretch that came into the same bin before it, or NONE
        ("first", np.int32),  # sample
        ("last", np.int32),
        ("copy", np.float32, 3),  # the samples are moved into this copy
        ("line", np.int32),
    ],
    align=True,
)


class Nearby(NamedTuple):
    """The index. Stretches are only added at its end, and taken from there."""

    stretches: np.ndarray  # STRETCH; the one after the last is the one being asked about
    count: np.ndarray  # (1,)
    heads: np.ndarray  # int32, a power of two: the latest stretch in each bin
    origin: Vector
    strides: tuple[int, int]  # of bins along y and z, in `heads`
    separation: float
    periods: np.ndarray


@helper
def free_until(nearby: Nearby, samples: np.ndarray, first: int, last: int, line: int, heeds_itself: bool) -> int:
    """The sample up to which a new stretch keeps half the separation from all lines.

    It may come near the parts of its own line that are less than a separation away along it.
    """
    low, high = _copies_met(nearby, samples, first, last, 0.0)
    new = nearby.stretches[nearby.count[0]]
    for i in range(int(low[0]), int(high[0]) + 1):
        for j in range(int(low[1]), int(high[1]) + 1):
            for k in range(int(low[2]), int(high[2]) + 1):
                if last > first:
                    _describe(nearby, new, samples, first, last, line, (-float(i), -float(j), -float(k)))
                    last = _free_in_tile(nearby, new, samples, heeds_itself)
    return last


@helper
def add_stretch(nearby: Nearby, samples: np.ndarray, first: int, last: int, line: int) -> bool:
    """List the segments from sample `first` to `last`. Return whether there was room for them and one stretch more."""
    low, high = _copies_met(nearby, samples, first, last, nearby.separation)
    for i in range(int(low[0]), int(high[0]) + 1):
        for j in range(int(low[1]), int(high[1]) + 1):
            for k in range(int(low[2]), int(high[2]) + 1):
                number = nearby.count[0]
                if number + 2 > len(nearby.stretches):
                    return False
                new = nearby.stretches[number]
                _describe(nearby, new, samples, first, last, line, (-float(i), -float(j), -float(k)))
                slot = _slot(nearby, *_bin(nearby, get(new.middle)))
                new.next = nearby.heads[slot]
                nearby.heads[slot] = number
                nearby.count[0] += 1
    return True


@helper
def keep_stretches(nearby: Nearby, count: int) -> None:
    """Forget all but the first `count` stretches."""
    for number in range(nearby.count[0] - 1, count - 1, -1):
        stretch = nearby.stretches[number]
        nearby.heads[_slot(nearby, *_bin(nearby, get(stretch.middle)))] = stretch.next
    nearby.count[0] = count


@helper
def is_clear(nearby: Nearby, x: Vector, radius: float) -> bool:
    """Whether no stretch's chord comes within `radius` of a point."""
    if len(nearby.periods):
        x = moved(nearby.periods, x, scaled(rounded(periods_from_middle(nearby.periods, x)), -1.0))
    own = _slot(nearby, *_bin(nearby, x))
    if _meets_bin(nearby, own, x, radius):  # the likeliest
        return False
    reach = radius + _RADIUS * nearby.separation
    low, high = _bin(nearby, subtract(x, (reach, reach, reach))), _bin(nearby, add(x, (reach, reach, reach)))
    for k in range(low[2], high[2] + 1):
        for j in range(low[1], high[1] + 1):
            for i in range(low[0], high[0] + 1):
                slot = _slot(nearby, i, j, k)
                if slot != own and _meets_bin(nearby, slot, x, radius):
                    return False
    return True


@helper(inline=True)
def _meets_bin(nearby: Nearby, slot: np.uint64, x: Vector, radius: float) -> bool:
    number = nearby.heads[slot]
    reach = radius + _RADIUS * nearby.separation
    while number != NONE:
        stretch = nearby.stretches[np.uint32(number)]
        middle, half = get(stretch.middle), get(stretch.half)
        if squared_distance(middle, x) < reach * reach:
            if project_on_segment(x, subtract(middle, half), add(middle, half))[0] < radius * radius:
                return True
        number = stretch.next
    return False


@helper(inline=True)
def _bin(nearby: Nearby, x: Vector) -> tuple[int, int, int]:
    u, v, w = scaled(subtract(x, nearby.origin), 1.0 / (BIN_WIDTH * nearby.separation))
    return math.floor(u), math.floor(v), math.floor(w)


@helper(inline=True)
def _slot(nearby: Nearby, i: int, j: int, k: int) -> np.uint64:
    return np.uint64((i + j * nearby.strides[0] + k * nearby.strides[1]) & (len(nearby.heads) - 1))


@helper(inline=True)
def _copies_met(nearby: Nearby, samples: np.ndarray, first: int, last: int, reach: float) -> tuple[Copy, Copy]:
    """The lowest and highest numbers of the tiles that a stretch is in, or of those beside them within `reach`."""
    periods = nearby.periods
    low = high = here = (0.0, 0.0, 0.0)
    if len(periods) == 0:
        return low, high
    low = high = here = periods_from_middle(periods, get(samples[first].position))
    for i in range(first, last):
        here = add(here, periods_between(periods, get(samples[i].position), get(samples[i + 1].position)))
        low, high = lowest(low, here), highest(high, here)
    margin = lowest(in_periods(periods, (reach, reach, reach)), (1.0, 1.0, 1.0))
    if periods[0].angle and reach:
        margin = (1.0, 0.0, 0.0)
    return rounded(subtract(low, margin)), rounded(add(high, margin))


@helper(inline=True)
def _describe(nearby: Nearby, new: Record, samples: np.ndarray, first: int, last: int, line: int, copy: Copy) -> None:
    start, end = get(samples[first].position), get(samples[last].position)
    farthest = 0.0
    for i in range(first + 1, last):
        farthest = max(farthest, project_on_segment(get(samples[i].position), start, end)[0])
    start, end = moved(nearby.periods, start, copy), moved(nearby.periods, end, copy)
    put(new.middle, lerp(start, end, 0.5))
    put(new.half, scaled(subtract(end, start), 0.5))
    put(new.copy, copy)
    new.stray = math.sqrt(farthest) / nearby.separation
    new.first, new.last, new.line = first, last, line


@helper(inline=True)
def _free_in_tile(nearby: Nearby, new: Record, samples: np.ndarray, heeds_itself: bool) -> int:
    separation = nearby.separation
    middle, half = get(new.middle), get(new.half)
    margin = (0.5 + _RADIUS + new.stray) * separation
    reach = abs(half[0]) + margin, abs(half[1]) + margin, abs(half[2]) + margin
    low, high = _bin(nearby, subtract(middle, reach)), _bin(nearby, add(middle, reach))
    last = np.int64(new.last)
    for k in range(low[2], high[2] + 1):
        for j in range(low[1], high[1] + 1):
            for i in range(low[0], high[0] + 1):
                number = nearby.heads[_slot(nearby, i, j, k)]
                while number != NONE:
                    old = nearby.stretches[np.uint32(number)]
                    number = old.next
                    if squared_distance(get(old.middle), middle) > ((0.5 + 2 * _RADIUS) * separation) ** 2:
                        continue
                    if (heeds_itself or old.line != new.line) and not _lies_beside(new, old, separation):
                        last = _free_of(nearby, new, old, samples, last)
    return last  # type: ignore[return-value]


@helper(inline=True)
def _lies_beside(new: Record, old: Record, separation: float) -> bool:
    """Whether a slab along the new chord, half a separation thick, fits between two stretches."""
    between = subtract(get(old.middle), get(new.middle))
    half = get(new.half)
    across = add_scaled(between, half, -dot(between, half) / max(dot(half, half), TINY))
    width = dot(across, across)
    gap = dot(between, across) - abs(dot(get(old.half), across)) - abs(dot(half, across))
    needed = (0.5001 + new.stray + old.stray) * separation
    return bool(gap > 0.0 and gap * gap > needed * needed * width)


@helper
def _free_of(nearby: Nearby, new: Record, old: Record, samples: np.ndarray, last: int) -> int:
    """The sample up to which the new stretch is free of an old one, or `last` if that comes first."""
    periods = nearby.periods
    least = 0.5 * nearby.separation
    for i in range(new.first, last):
        p = moved(periods, get(samples[i].position), get(new.copy))
        q = moved(periods, get(samples[i + 1].position), get(new.copy))
        length = abs(samples[i + 1].arc - samples[i].arc)
        for j in range(old.first, old.last):
            if old.line == new.line:
                along = min(abs(samples[i].arc - samples[j].arc), abs(samples[i].arc - samples[j + 1].arc))
                if along < 1.001 * nearby.separation:
                    continue
            a = moved(periods, get(samples[j].position), get(old.copy))
            b = moved(periods, get(samples[j + 1].position), get(old.copy))
            reach = least + 0.5 * (length + abs(samples[j + 1].arc - samples[j].arc))
            if squared_distance(lerp(p, q, 0.5), lerp(a, b, 0.5)) > reach * reach:
                continue
            if segment_to_segment(p, q, a, b)[0] < least * least:
                return i
    return last
