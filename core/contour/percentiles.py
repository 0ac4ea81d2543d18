"""Exact percentiles of values that lie on several ranks."""

from __future__ import annotations

import math

import numpy as np

from strandline.core.team import Team

_SIGN = np.uint64(1 << 63)


def percentile_of(ascending: np.ndarray, percent: float, team: Team) -> float:
    """As `np.percentile` of all ranks' sorted float64 values, of which there must be some. It is collective."""
    place = percent / 100 * (team.total(len(ascending)) - 1)
    places = [math.floor(place), math.ceil(place)]
    low, high = (ascending[places] if team.size == 1 else _values_at(ascending, places, team)).tolist()
    return float(min(low + (place - places[0]) * (high - low), high))


def _values_at(ascending: np.ndarray, places: list[int], team: Team) -> np.ndarray:
    """Each value is the greatest that has at most so many below it. It is found a byte at a time, from counts alone."""
    found = np.zeros(len(places), np.uint64)
    for shift in range(56, -1, -8):
        trials = found[:, None] | np.arange(256, dtype=np.uint64) << np.uint64(shift)
        fits = team.total(ascending.searchsorted(_as_floats(trials))) <= np.array(places, np.int64)[:, None]
        found = np.where(fits, trials, found[:, None]).max(axis=1)
    return _as_floats(found)


def _as_floats(keys: np.ndarray) -> np.ndarray:
    """The floats that are in the order of these integers. Those beyond the infinities become infinite too."""
    floats = np.where(keys & _SIGN, keys ^ _SIGN, ~keys).view(np.float64)
    return np.where(np.isnan(floats), np.where(keys & _SIGN, np.inf, -np.inf), floats)
