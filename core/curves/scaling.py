"""Scales an array of any range to an importance from 0 to 1."""

from __future__ import annotations

import math

import numpy as np

from strandline.core.checks import check_choice
from strandline.core.errors import InputError
from strandline.core.team import ALONE, Team

SCALINGS = ("Percentiles", "Range", "Least To Greatest")

_TAIL = 0.02
"""With percentiles, this share of the values at either end does not count towards the range."""
_SIGN = 1 << 63


def scaled_to_unit(
    values: np.ndarray,
    team: Team = ALONE,
    scaling: str = "Least To Greatest",
    limits: tuple[float, float] = (0.0, 1.0),
    invert: bool = False,
) -> tuple[np.ndarray, int]:
    """Scale (n,) values, or the lengths of (n, m) rows, to float32 from 0 to 1, or from 1 to 0 with `invert`.

    scaling: one of `SCALINGS`. "Range" runs between the two `limits`.

    If all are equal they become 1. Those that are not finite become 0, and their number on all ranks is returned too.
    """
    check_choice("the scaling", scaling, SCALINGS)
    with np.errstate(over="ignore", invalid="ignore"):
        values = values.astype(np.float64) / 2  # so that the range cannot overflow
        if values.ndim > 1:
            values = np.hypot.reduce(values, axis=1, initial=0.0)
    finite = np.isfinite(values)
    values = values[finite]
    if scaling == "Range":
        low, high = limits[0] / 2, limits[1] / 2
        if not low < high:
            raise InputError(
                f"Importance Range runs from {limits[0]:g} to {limits[1]:g}. Make its first value the lower one."
            )
    elif scaling == "Percentiles":
        low, high = _bulk(np.sort(values), team)
    else:
        low, high = team.range(values.min(initial=np.inf), values.max(initial=-np.inf))
    result = np.zeros(len(finite), np.float32)
    if high > low:
        shares = (values.clip(low, high) - low) / (high - low)
        result[finite] = 1 - shares if invert else shares
    else:
        result[finite] = 1.0
    return result, team.total(len(finite) - len(values))


def _bulk(ordered: np.ndarray, team: Team) -> tuple[float, float]:
    """Return the range of all ranks' values without their tails.

    Where that is a single value, as in a mask of a small feature, it is widened to the bulk of those that differ.
    """
    low, high = _without_tails(ordered, team)
    if low == high:
        lower, higher = _without_tails(ordered[ordered != low], team)
        return min(low, lower), max(high, higher)
    return low, high


def _without_tails(ordered: np.ndarray, team: Team) -> tuple[float, float]:
    count = team.total(len(ordered))
    if not count:
        return math.inf, -math.inf
    tail = int(_TAIL * count)
    return _value_at(ordered, tail, team), _value_at(ordered, count - 1 - tail, team)


def _value_at(ordered: np.ndarray, place: int, team: Team) -> float:
    """Return the value at `place` among all ranks' sorted values. Unlike `Team.quantiles`, it keeps sign and digits."""
    if team.size == 1:
        return float(ordered[place])
    # Floats are numbered in their order, and that of the answer is found bit by bit, from counts alone.
    found = 0
    for bit in range(63, -1, -1):
        trial = found | 1 << bit
        if team.total(int(np.searchsorted(ordered, _numbered_float(trial)))) <= place:
            found = trial
    return _numbered_float(found)


def _numbered_float(number: int) -> float:
    """Return the float64 that has this place, from 0 to 2^64, among all from the lowest to the highest."""
    bits = number - _SIGN if number >= _SIGN else 2 * _SIGN - 1 - number
    return float(np.uint64(bits).view(np.float64))
