"""Steps along a streamline in a volume or a plane, by arc length.

The method is Lobatto's Runge-Kutta method of fourth order: Simpson's rule on the directions at a step's start, middle
and end. The last two places are guessed from the line's curvature, and corrected until they settle. Mostly the guess is
good, so a step takes two samples where the classical method takes four. A line's points are places that were sampled,
so none is outside the data. What they miss the streamline by is made up for in the next step.
"""

from __future__ import annotations

import math

from strandline.core.flow.field import flow_inline
from strandline.core.flow.front.model import AT_BOUNDARY, MOVING, STAGNANT
from strandline.core.flow.sampling.locate import NOWHERE
from strandline.core.flow.spacing.model import LONGEST_STEP, STRAIGHT, Domain, wide
from strandline.core.kernels.jit import helper
from strandline.core.kernels.records import Record, get, put
from strandline.core.kernels.vectors import Vector, add, add_scaled, dot, row, scaled, squared_distance, subtract

_FINEST = 1 / 8  # of the separation: smaller cells do not shorten the step further
_AT_BOUNDARY, _AT_STANDSTILL = 1 / 4, 1 / 16  # of the longest step: a line ends where such a short one fails
_GENTLE = 0.17  # in radians: the turn that the next step is sized for
_SETTLED = 0.015  # of a step: how far its end may be from where its samples say that it is
_MOST_ROUNDS = 4


@helper(inline=True)
def step_in_field(domain: Domain, here: Record, there: Record, sense: float) -> int:
    """Fill in the sample after `here` and return MOVING, or return what is in the way."""
    longest = _longest_step(domain, here.host)
    step = min(max(here.step, 0.5 * _AT_STANDSTILL * longest), longest)
    while True:
        outcome = _try_step(domain, here, there, sense, step)
        if outcome == MOVING or step < longest * (_AT_BOUNDARY if outcome == AT_BOUNDARY else _AT_STANDSTILL):
            return outcome
        step *= 0.5


@helper(inline=True)
def _longest_step(domain: Domain, host: int) -> float:
    """Half a cell's diagonal, which is Stream Tracer's longest step too, within limits set by the separation."""
    if host < NOWHERE:
        size = domain.lattice_cells[-2 - host]
    else:
        points, corners = domain.field.grid.points, domain.field.grid.cells[host].corners
        one = squared_distance(row(points, corners[0]), row(points, corners[6]))
        other = squared_distance(row(points, corners[1]), row(points, corners[3]))
        size = math.sqrt(max(one, other))
    return float(min(max(0.5 * size, _FINEST * domain.separation), LONGEST_STEP * domain.separation))


@helper(inline=True)
def _try_step(domain: Domain, here: Record, there: Record, sense: float, step: float) -> int:
    start = add_scaled(get(here.position), wide(here.miss), domain.separation)
    first = wide(here.direction)
    turn = scaled(wide(here.curvature), step / domain.separation)
    halfway = add_scaled(scaled(first, 1.0 - dot(turn, turn) / 8), turn, 0.5)
    last = add_scaled(scaled(first, 1.0 - dot(turn, turn) / 2), turn, 1.0)
    host = here.host
    x = _end_of(start, first, halfway, last, step)
    for _ in range(_MOST_ROUNDS):
        mean = add_scaled(add_scaled(scaled(first, 5.0), halfway, 8.0), last, -1.0)
        middle = flow_inline(domain.field, add_scaled(start, mean, step / 24), 0.0, host, sense)
        end = flow_inline(domain.field, x, 0.0, middle.host_cell, sense) if middle.inverse_speed else middle
        halfway, last = middle.direction, end.direction
        if not min(dot(halfway, first), dot(last, first)) > STRAIGHT:
            return AT_BOUNDARY if end.host_cell == NOWHERE else STAGNANT
        corrected = _end_of(start, first, halfway, last, step)
        if squared_distance(corrected, x) < (_SETTLED * step) ** 2:
            if end.inverse_speed * domain.terminal_speed > 1.0:
                return STAGNANT
            turn = add_scaled(add_scaled(first, halfway, -4.0), last, 3.0)
            put(there.position, x)
            put(there.miss, scaled(subtract(corrected, x), 1.0 / domain.separation))
            put(there.direction, last)
            put(there.curvature, scaled(turn, domain.separation / step))
            there.inverse_speed = end.inverse_speed
            there.host = end.host_cell
            there.time = (
                here.time + sense * step * (here.inverse_speed + 4 * middle.inverse_speed + end.inverse_speed) / 6
            )
            there.arc = here.arc + sense * step
            there.step = step * _GENTLE / max(math.sqrt(squared_distance(last, first)), 0.5 * _GENTLE)
            return MOVING
        x = corrected
        host = middle.host_cell
    return STAGNANT


@helper(inline=True)
def _end_of(start: Vector, first: Vector, halfway: Vector, last: Vector, step: float) -> Vector:
    return add_scaled(start, add_scaled(add(first, last), halfway, 4.0), step / 6)
