"""Steps along a streamline in a volume or a plane, by arc length, with the classical Runge-Kutta method."""

from __future__ import annotations

import math

from strandline.core.flow.field import flow_inline
from strandline.core.flow.front.model import AT_BOUNDARY, MOVING, STAGNANT
from strandline.core.flow.sampling.locate import NOWHERE
from strandline.core.flow.spacing.model import STRAIGHT, Domain
from strandline.core.kernels.jit import helper
from strandline.core.kernels.records import Record, get, put
from strandline.core.kernels.vectors import add_scaled, dot, row, scaled, squared_distance

_FINEST = 1 / 8  # of the separation: smaller cells do not shorten the step further
_AT_BOUNDARY, _AT_STANDSTILL = 1 / 6, 1 / 24  # of the longest step: a line ends where such a short one fails
_GENTLE = 0.993  # after a step with this cosine, the next may be twice as long
_END_STAGE = 3


@helper(inline=True)
def step_in_field(domain: Domain, here: Record, there: Record, sense: float) -> int:
    """Fill in the sample after `here` and return MOVING, or return what is in the way."""
    longest = _longest_step(domain, here.host)
    step = min(here.step, longest)
    while True:
        outcome = _try_step(domain, here, there, sense, step)
        if outcome == MOVING or step < longest * (_AT_BOUNDARY if outcome == AT_BOUNDARY else _AT_STANDSTILL):
            return outcome
        step *= 0.5


@helper(inline=True)
def _longest_step(domain: Domain, host: int) -> float:
    """About one cell, and at most half the separation."""
    if host < NOWHERE:
        size = domain.lattice_cells[-2 - host]
    else:
        points, corners = domain.field.grid.points, domain.field.grid.cells[host].corners
        one = squared_distance(row(points, corners[0]), row(points, corners[6]))
        other = squared_distance(row(points, corners[1]), row(points, corners[3]))
        size = math.sqrt(max(one, other))
    return float(min(max(size, _FINEST * domain.separation), 0.5 * domain.separation))


@helper(inline=True)
def _try_step(domain: Domain, here: Record, there: Record, sense: float, step: float) -> int:
    start = x = get(here.position)
    first = heading = get(here.direction)
    host = here.host
    inverse_speed = here.inverse_speed
    mean_heading = scaled(first, 1 / 6)
    mean_inverse_speed = inverse_speed / 6
    # Stages 0 to 2 are the method's three further slopes. Stage 3 samples the end, which is the next first slope.
    for stage in range(_END_STAGE + 1):
        x = add_scaled(start, mean_heading if stage == _END_STAGE else heading, step if stage >= 2 else 0.5 * step)
        heading, inverse_speed, host = flow_inline(domain.field, x, 0.0, host, sense)
        if not dot(heading, first) > STRAIGHT:
            return AT_BOUNDARY if host == NOWHERE else STAGNANT
        if stage < _END_STAGE:
            weight = 1 / 6 if stage == 2 else 1 / 3
            mean_heading = add_scaled(mean_heading, heading, weight)
            mean_inverse_speed = mean_inverse_speed + weight * inverse_speed
    if inverse_speed * domain.terminal_speed > 1.0:
        return STAGNANT
    put(there.position, x)
    put(there.direction, heading)
    there.inverse_speed = inverse_speed
    there.host = host
    there.time = here.time + sense * step * mean_inverse_speed
    there.arc = here.arc + sense * step
    there.step = 2.0 * step if dot(heading, first) > _GENTLE else step
    return MOVING
