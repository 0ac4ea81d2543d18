"""The lines that have been placed, indexed so that a new one can keep its distance from them, segment by segment.

The index holds *stretches*: a few consecutive segments, together no longer than the separation. In a periodic domain
they are moved into the first tile, and listed beside it too.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from strandline.core.flow.spacing.bins import (
    RADIUS,
    Bins,
    Capsule,
    bin_of,
    close_capsules,
    has_middle_near,
    pop,
    push,
    slot_of,
)
from strandline.core.flow.spacing.copies import Copy, in_periods, moved, periods_between, periods_from_middle, rounded
from strandline.core.flow.spacing.model import wide
from strandline.core.kernels.jit import helper
from strandline.core.kernels.lanes import first_lane
from strandline.core.kernels.records import Record, get, put
from strandline.core.kernels.vectors import (
    Vector,
    add,
    highest,
    lerp,
    lowest,
    project_on_segment,
    scaled,
    squared_distance,
    subtract,
)
from strandline.core.shapes.primitives import segment_to_segment

_GAP = 0.5  # in separations: the least distance between lines

STRETCH = np.dtype(
    [
        ("first", np.int32),  # sample
        ("last", np.int32),
        ("line", np.int32),
        ("slot", np.int32),  # of its bin
        ("copy", np.float32, 3),  # the samples are moved into this copy
    ]
)


class Nearby(NamedTuple):
    """The index. Stretches are only added at its end, and taken from there."""

    stretches: np.ndarray  # STRETCH
    used: np.ndarray  # (1,): the number of stretches
    bins: Bins
    origin: Vector
    separation: float
    periods: np.ndarray


class Stretch(NamedTuple):
    """The segments of a line from one sample to another."""

    first: int
    last: int
    line: int


@helper(inline=True)
def free_until(nearby: Nearby, samples: np.ndarray, new: Stretch, heeds_itself: bool) -> int:
    """The sample up to which a new stretch keeps half the separation from all lines.

    Of its own line, it may come near the stretches that it joins, and whatever is within a separation along it.
    """
    low, high = _copies_met(nearby, samples, new, 0.0)
    last = new.last
    for i in range(int(low[0]), int(high[0]) + 1):
        for j in range(int(low[1]), int(high[1]) + 1):
            for k in range(int(low[2]), int(high[2]) + 1):
                copy = -float(i), -float(j), -float(k)
                last = _free_in_tile(nearby, samples, Stretch(new.first, last, new.line), copy, heeds_itself)
    return last


@helper(inline=True)
def add_stretch(nearby: Nearby, samples: np.ndarray, new: Stretch) -> bool:
    """List a stretch, and return whether there was room."""
    low, high = _copies_met(nearby, samples, new, nearby.separation)
    bins = nearby.bins
    for i in range(int(low[0]), int(high[0]) + 1):
        for j in range(int(low[1]), int(high[1]) + 1):
            for k in range(int(low[2]), int(high[2]) + 1):
                number = nearby.used[0]
                if number == len(nearby.stretches) or bins.used[0] == len(bins.blocks):
                    return False
                copy = -float(i), -float(j), -float(k)
                capsule = _capsule_of(nearby, samples, new, copy)
                a, b, c = bin_of(capsule.middle)
                record = nearby.stretches[number]
                record.first, record.last, record.line = new
                record.slot = slot_of(bins, a, b, c)
                put(record.copy, copy)
                push(bins, record.slot, capsule, number)
                nearby.used[0] += 1
    return True


@helper(inline=True)
def keep_stretches(nearby: Nearby, count: int) -> None:
    """Forget all but the first `count` stretches."""
    for number in range(nearby.used[0] - 1, count - 1, -1):
        pop(nearby.bins, nearby.stretches[number].slot)
    nearby.used[0] = count


@helper(inline=True)
def is_clear(nearby: Nearby, x: Vector, radius: float) -> bool:
    """Whether no stretch has its middle within `radius` separations of a point."""
    if len(nearby.periods):
        x = moved(nearby.periods, x, scaled(rounded(periods_from_middle(nearby.periods, x)), -1.0))
    return not has_middle_near(nearby.bins, scaled(subtract(x, nearby.origin), 1.0 / nearby.separation), radius)


@helper(inline=True)
def _copies_met(nearby: Nearby, samples: np.ndarray, stretch: Stretch, reach: float) -> tuple[Copy, Copy]:
    """The lowest and highest numbers of the tiles that a stretch is in, or of those beside them within `reach`."""
    periods = nearby.periods
    low = high = here = (0.0, 0.0, 0.0)
    if len(periods) == 0:
        return low, high
    low = high = here = periods_from_middle(periods, get(samples[stretch.first].position))
    for i in range(stretch.first, stretch.last):
        here = add(here, periods_between(periods, get(samples[i].position), get(samples[i + 1].position)))
        low, high = lowest(low, here), highest(high, here)
    margin = lowest(in_periods(periods, (reach, reach, reach)), (1.0, 1.0, 1.0))
    if periods[0].angle and reach:
        margin = (1.0, 0.0, 0.0)
    return rounded(subtract(low, margin)), rounded(add(high, margin))


@helper(inline=True)
def _capsule_of(nearby: Nearby, samples: np.ndarray, stretch: Stretch, copy: Copy) -> Capsule:
    start, end = get(samples[stretch.first].position), get(samples[stretch.last].position)
    farthest = 0.0
    for i in range(stretch.first + 1, stretch.last):
        farthest = max(farthest, project_on_segment(get(samples[i].position), start, end)[0])
    start, end = moved(nearby.periods, start, copy), moved(nearby.periods, end, copy)
    zoom = 1.0 / nearby.separation
    middle = scaled(subtract(lerp(start, end, 0.5), nearby.origin), zoom)
    return Capsule(middle, scaled(subtract(end, start), 0.5 * zoom), math.sqrt(farthest) * zoom)


@helper(inline=True)
def _free_in_tile(nearby: Nearby, samples: np.ndarray, new: Stretch, copy: Copy, heeds_itself: bool) -> int:
    bins = nearby.bins
    capsule = _capsule_of(nearby, samples, new, copy)
    margin = _GAP + RADIUS + capsule.stray
    reach = abs(capsule.half[0]) + margin, abs(capsule.half[1]) + margin, abs(capsule.half[2]) + margin
    low, high = bin_of(subtract(capsule.middle, reach)), bin_of(add(capsule.middle, reach))
    last = new.last
    for k in range(low[2], high[2] + 1):
        for j in range(low[1], high[1] + 1):
            for i in range(low[0], high[0] + 1):
                block = bins.heads[np.uint64(slot_of(bins, i, j, k))]
                while block:
                    close = close_capsules(bins, block, capsule, _GAP)
                    while close:
                        old = nearby.stretches[bins.blocks[block].owners[first_lane(close)]]
                        close &= close - 1
                        if old.line != new.line or (heeds_itself and old.last != new.first):
                            rest = Stretch(new.first, last, new.line)
                            last = _free_of(nearby.periods, nearby.separation, samples, rest, copy, old)
                    block = bins.blocks[np.uint32(block)].next
    return last


@helper
def _free_of(periods: np.ndarray, separation: float, samples: np.ndarray, new: Stretch, copy: Copy, old: Record) -> int:
    """The sample up to which a new stretch, moved into `copy`, is free of an old one."""
    least = _GAP * separation
    for i in range(new.first, new.last):
        p = moved(periods, get(samples[i].position), copy)
        q = moved(periods, get(samples[i + 1].position), copy)
        length = abs(samples[i + 1].arc - samples[i].arc)
        for j in range(old.first, old.last):
            if old.line == new.line:
                along = min(abs(samples[i].arc - samples[j].arc), abs(samples[i].arc - samples[j + 1].arc))
                if along < 1.001 * separation:
                    continue
            a = moved(periods, get(samples[j].position), wide(old.copy))
            b = moved(periods, get(samples[j + 1].position), wide(old.copy))
            reach = least + 0.5 * (length + abs(samples[j + 1].arc - samples[j].arc))
            if squared_distance(lerp(p, q, 0.5), lerp(a, b, 0.5)) > reach * reach:
                continue
            if segment_to_segment(p, q, a, b)[0] < least * least:
                return i
    return new.last
