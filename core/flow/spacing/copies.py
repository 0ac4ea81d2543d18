"""Numbers the copies of a periodic domain, and moves points between them, inside kernels.

A copy has three numbers: its shifts along x, y and z in periods, or its turn in periods and two zeros. Space is tiled
by boxes or sectors, whatever the shape of the domain: distances between copies do not depend on that.
"""

from __future__ import annotations

import math

import numpy as np

from strandline.core.flow.sampling.periodic import turned
from strandline.core.kernels.jit import helper
from strandline.core.kernels.records import Record, get
from strandline.core.kernels.vectors import Vector, add, cross, dot, lerp, subtract

Copy = tuple[float, float, float]


@helper(inline=True)
def moved(periods: np.ndarray, x: Vector, copy: Copy) -> Vector:
    """Where a point of the given domain lies in a copy."""
    if len(periods) == 0:
        return x
    if periods[0].angle:
        centre = get(periods[0].centre)
        return add(centre, turned_with(periods, subtract(x, centre), copy))
    a, b, c = get(periods[0].lengths)
    return add(x, (copy[0] * a, copy[1] * b, copy[2] * c))


@helper(inline=True)
def turned_with(periods: np.ndarray, vector: Vector, copy: Copy) -> Vector:
    """What a vector of the given domain is in a copy."""
    if len(periods) == 0 or not periods[0].angle:
        return vector
    return _turned(periods[0], vector, copy[0])


@helper
def _turned(periods: Record, vector: Vector, count: float) -> Vector:
    return turned(vector, get(periods.axis), count * periods.angle)


@helper
def periods_between(periods: np.ndarray, start: Vector, end: Vector) -> Copy:
    """How many periods `end` is further on than `start`, with fractions."""
    if periods[0].angle:
        axis, centre = get(periods[0].axis), get(periods[0].centre)
        a, b = subtract(start, centre), subtract(end, centre)
        angle = math.atan2(dot(axis, cross(a, b)), dot(a, b) - dot(axis, a) * dot(axis, b))
        return angle / periods[0].angle, 0.0, 0.0
    return in_periods(periods, subtract(end, start))


@helper(inline=True)
def in_periods(periods: np.ndarray, lengths: Vector) -> Copy:
    """Lengths along x, y and z in periods of a translation, or 0 along an axis that has none."""
    a, b, c = get(periods[0].lengths)
    return lengths[0] / a if a else 0.0, lengths[1] / b if b else 0.0, lengths[2] / c if c else 0.0


@helper
def periods_from_middle(periods: np.ndarray, x: Vector) -> Copy:
    """How many periods `x` is from the middle of the first tile. Rounded, these are the numbers of its own tile."""
    middle = lerp(get(periods[0].low), get(periods[0].high), 0.5)
    if periods[0].angle:
        axis = get(periods[0].axis)
        middle = add(get(periods[0].centre), cross(axis, (1.0, 0.0, 0.0) if abs(axis[0]) < 0.7 else (0.0, 1.0, 0.0)))
    return periods_between(periods, middle, x)


@helper(inline=True)
def rounded(copy: Copy) -> Copy:
    return np.rint(copy[0]), np.rint(copy[1]), np.rint(copy[2])
