"""Traces one line from a seed, both ways, until it ends or comes too near another."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from strandline.core.flow.field import flow_at
from strandline.core.flow.front.model import AT_BOUNDARY, AT_FULL_LENGTH, MOVING
from strandline.core.flow.spacing.copies import moved, periods_between, rounded, turned_with
from strandline.core.flow.spacing.field_steps import step_in_field
from strandline.core.flow.spacing.model import CLOSED, LONGEST_STEP, TOO_NEAR, Domain, wide
from strandline.core.flow.spacing.nearby import Nearby, Stretch, add_stretch, free_until, keep_stretches
from strandline.core.flow.spacing.wall_steps import facet_of, flow_on_wall, step_on_wall
from strandline.core.kernels.jit import helper
from strandline.core.kernels.records import Record, get, put
from strandline.core.kernels.vectors import Vector, dot, lerp, norm, squared_distance, subtract

NO_ROOM = -1

TALLY = np.dtype([(name, np.int64) for name in ("samples", "lines", "work", "beside", "candidate")])
"""The counts so far, and the sample and the candidate from which the next seeds come."""

_MOST_SEGMENTS = 16  # in a stretch
_CLOSING = 0.04  # of the separation: an orbit is closed if it misses its seed by less
_LAST_WAY = 1.5  # in separations: how far from its seed an orbit can be when its own start is in the way


class Placed(NamedTuple):
    """The lines so far, and room for more."""

    samples: np.ndarray  # SAMPLE
    lines: np.ndarray  # LINE
    tally: np.ndarray  # one TALLY
    nearby: Nearby


@helper
def trace_line(domain: Domain, placed: Placed, x: Vector, host: int, shortest: float) -> bool:
    """Add the line through `x`, unless it is cut off before it is `shortest` long. Return False for lack of room."""
    tally, samples = placed.tally[0], placed.samples
    if tally.samples + 1 > len(samples) or tally.lines == len(placed.lines):
        return False
    line = placed.lines[tally.lines]
    line.first = tally.samples
    stretches = placed.nearby.used[0]
    if not _start(domain, samples[line.first], x, host, 1.0):
        return True
    tally.samples += 1
    line.reason = upstream = _grow_downstream(domain, placed)
    line.turn = tally.samples
    if line.reason != NO_ROOM and tally.samples < len(samples):
        _start(domain, samples[line.turn], x, host, -1.0)
        tally.samples += 1
        if line.reason != CLOSED:
            upstream = _grow(domain, placed, -1.0, np.inf)
    line.stop = tally.samples
    had_room = upstream != NO_ROOM and line.stop > line.turn
    length = samples[line.turn - 1].arc - samples[line.stop - 1].arc
    is_whole = line.reason == CLOSED or (line.reason == AT_BOUNDARY and upstream == AT_BOUNDARY)
    if had_room and (length >= shortest or (is_whole and length > 0.0)):
        tally.lines += 1
    else:
        tally.samples = line.first
        keep_stretches(placed.nearby, stretches)
    return bool(had_room)


@helper
def _start(domain: Domain, seed: Record, x: Vector, host: int, sense: float) -> bool:
    """Fill in a seed, and return whether there is a flow to follow."""
    if len(domain.triangles):
        flow = flow_on_wall(facet_of(domain, host), x, sense)
    else:
        flow = flow_at(domain.field, x, 0.0, host, sense)
    put(seed.position, x)
    put(seed.direction, flow.direction)
    put(seed.copy, (0.0, 0.0, 0.0))
    seed.inverse_speed = flow.inverse_speed
    seed.host = flow.host_cell
    seed.time = seed.arc = 0.0
    seed.step = np.inf
    put(seed.curvature, (0.0, 0.0, 0.0))
    put(seed.miss, (0.0, 0.0, 0.0))
    return flow.inverse_speed > 0.0 and flow.inverse_speed * domain.terminal_speed <= 1.0


@helper(inline=True)
def _grow_downstream(domain: Domain, placed: Placed) -> int:
    """`_grow`. A line that its own start has stopped goes on to its seed, if it is a closed orbit."""
    tally = placed.tally[0]
    reason = _grow(domain, placed, 1.0, np.inf)
    count, stretches = tally.samples, placed.nearby.used[0]
    end = placed.samples[count - 1]
    seed = _seed_seen_from(domain, placed.samples[placed.lines[tally.lines].first], get(end.position))[0]
    last_way = _LAST_WAY * domain.separation
    if reason != TOO_NEAR or end.arc < domain.separation or squared_distance(seed, get(end.position)) > last_way**2:
        return reason
    outcome = _grow(domain, placed, 1.0, end.arc + last_way)
    if outcome in (CLOSED, NO_ROOM):
        return outcome
    tally.samples = count
    keep_stretches(placed.nearby, stretches)
    return reason


@helper
def _grow(domain: Domain, placed: Placed, sense: float, until: float) -> int:
    """Go on from the last sample, and return why the line ends. On the way to an arc length, it may meet itself."""
    tally, samples = placed.tally[0], placed.samples
    seed = samples[placed.lines[tally.lines].first]
    nearly_full = (1.0001 - LONGEST_STEP) * domain.separation  # a stretch that has no room for another step
    reason = MOVING
    while reason == MOVING:
        first = last = tally.samples - 1
        if first + _MOST_SEGMENTS >= len(samples):
            return NO_ROOM
        if samples[first].arc > until:
            return AT_FULL_LENGTH
        while last - first < _MOST_SEGMENTS and abs(samples[last].arc - samples[first].arc) < nearly_full:
            here, there = samples[last], samples[last + 1]
            tally.work += 1
            if len(domain.triangles):
                reason = step_on_wall(domain, here, there, sense)
            else:
                reason = step_in_field(domain, here, there, sense)
            if reason != MOVING:
                break
            last += 1
            if sense > 0.0 and here.arc > 0.0 and _closes(domain, seed, here, there):
                reason = CLOSED
                break
        free = free_until(
            placed.nearby, samples, Stretch(first, last, tally.lines), until == np.inf and reason != CLOSED
        )
        if free < last:
            reason = TOO_NEAR
        if free > first and not add_stretch(placed.nearby, samples, Stretch(first, free, tally.lines)):
            return NO_ROOM
        tally.samples = free + 1
    return reason


@helper(inline=True)
def _seed_seen_from(domain: Domain, seed: Record, x: Vector) -> tuple[Vector, Vector]:
    """The position and direction of a seed, or of that copy of it which is nearest to `x`."""
    periods = domain.field.periods
    if len(periods) == 0:
        return get(seed.position), wide(seed.direction)
    copy = rounded(periods_between(periods, get(seed.position), x))
    return moved(periods, get(seed.position), copy), turned_with(periods, wide(seed.direction), copy)


@helper(inline=True)
def _closes(domain: Domain, seed: Record, here: Record, there: Record) -> bool:
    """If a step passes the line's seed, end it there."""
    start, end = get(here.position), get(there.position)
    position, direction = _seed_seen_from(domain, seed, end)
    before, after = dot(subtract(position, start), direction), dot(subtract(end, position), direction)
    if not (before > 0.0 and after >= 0.0):
        return False
    share = before / (before + after)
    if squared_distance(lerp(start, end, share), position) > (_CLOSING * min(domain.separation, here.arc)) ** 2:
        return False
    put(there.position, position)
    there.host = seed.host
    if len(domain.field.periods):
        put(there.copy, rounded(periods_between(domain.field.periods, get(seed.position), end)))
    there.time = here.time + share * (there.time - here.time)
    there.arc = here.arc + norm(subtract(position, start))
    return True
