"""How much each point of a set of curves deserves to be seen, from 0 to 1."""

from __future__ import annotations

import math
from functools import cached_property

import numpy as np

from strandline.core.checks import check_choice
from strandline.core.curves.curve_set import CurveSet
from strandline.core.curves.resampling import Resampled, resample
from strandline.core.curves.saliency import REACH, point_saliency
from strandline.core.curves.sharing import extent_of
from strandline.core.errors import InputError
from strandline.core.kernels.jit import kernel
from strandline.core.kernels.vectors import cross, dot, norm, row, subtract
from strandline.core.progress import SILENT, Progress
from strandline.core.team import ALONE, Team

MEASURES = ("Saliency", "Curvature", "Length", "Linear Entropy", "Angular Entropy")
MAX_NEIGHBOURS = 1000

_WINDOW_SHARE = 0.1
_NOISE = 0.02
"""Differences and turns below this, in radians per window, are rounding and not shape."""


class LineImportance:
    """The measures of one set of curves. Each returns (points,) float32.

    window: the length of curve that is judged round each point. 0 takes a tenth of the longest side.
    """

    def __init__(self, curves: CurveSet, window: float = 0.0, team: Team = ALONE) -> None:
        if not 0 <= window < math.inf:
            raise InputError(f"the window must be a length or 0, not {window}.")
        self._curves, self._window, self._team, self._extent = curves, window, team, extent_of(curves, team)

    def measure(self, name: str, k: int = 16, printed: bool = False, progress: Progress = SILENT) -> np.ndarray:
        """One of `MEASURES`. `k` and `printed` are for saliency: see `point_saliency`."""
        check_choice("the measure", name, MEASURES)
        if not 1 <= k <= MAX_NEIGHBOURS:
            raise InputError(f"k must be from 1 to {MAX_NEIGHBOURS}.")
        curves, team = self._curves, self._team
        if not self._extent.length:
            return np.zeros(len(curves.points), np.float32)
        if name == "Length":
            longest = max(team.share(curves.lengths.max(initial=0)))
            return np.repeat(curves.lengths / longest, np.diff(curves.offsets)).astype(np.float32)
        if name == "Linear Entropy":  # of the input's own steps: after resampling they are all equal
            steps = np.maximum(np.diff(curves.arc_lengths(), prepend=0.0), 0.0)
            return _stretched(team, _entropy(steps, curves.offsets, 1, 0, 0.0), least_range=0.01, from_top=True)
        if name == "Saliency":
            values = point_saliency(self._even.curves, self._even.step, k, printed, progress, team)
            return self._even.carry_back(values if printed else _stretched(team, values, _NOISE)).clip(0, 1)
        turns = np.zeros(len(self._even.curves.points))
        _measure_turns(self._even.curves.points, self._even.curves.offsets, turns)
        if name == "Curvature":
            values = _stretched(team, turns * 2 * REACH, _NOISE)
        else:
            values = _stretched(
                team, _entropy(turns, self._even.curves.offsets, 1, 1, _NOISE), least_range=0.01, from_top=True
            )
        return self._even.carry_back(values).clip(0, 1)

    @cached_property
    def _even(self) -> Resampled:
        step = (self._window or _WINDOW_SHARE * self._extent.size) / (2 * REACH)
        most_samples = max(2 * self._extent.points, min(2_000_000, 2000 * self._extent.curves))
        return resample(self._curves, max(step, self._extent.length / most_samples))


def scaled_to_unit(values: np.ndarray, team: Team = ALONE) -> tuple[np.ndarray, int]:
    """An array's values, or the lengths of its tuples, from 0 at the least to 1 at the greatest, as float32.

    Those that are not finite become 0, and are counted. If all are equal they become 1.
    """
    with np.errstate(over="ignore", invalid="ignore"):
        values = values.astype(np.float64) / 2  # so that the range cannot overflow
        values = np.hypot.reduce(values, axis=1) if values.ndim > 1 else values
    finite = np.isfinite(values)
    result = np.zeros(len(values), np.float32)
    low, high = team.range(values[finite].min(initial=np.inf), values[finite].max(initial=-np.inf))
    result[finite] = (values[finite] - low) / (high - low) if high > low else 1.0
    return result, team.total(int(len(values) - finite.sum()))


def _stretched(team: Team, values: np.ndarray, least_range: float, from_top: bool = False) -> np.ndarray:
    """Spread the bulk of the values over 0 to 1. A feature too small to reach a percentile still sets the scale."""
    low, high, peak, greatest = team.quantiles(values, [0.05, 0.98, 0.999, 1])
    high = max(high, low + 0.3 * (peak - low), low + 0.05 * (greatest - low))
    if high - low < least_range:
        low = max(0.0, high - least_range) if from_top else low
        high = low + least_range
    return np.clip((values - low) / (high - low), 0, 1).astype(np.float32)


@kernel
def _measure_turns(points: np.ndarray, offsets: np.ndarray, turns: np.ndarray) -> None:
    for curve in range(len(offsets) - 1):
        first, last = offsets[curve], offsets[curve + 1] - 1
        for i in range(first + 1, last):
            before, after = subtract(row(points, i), row(points, i - 1)), subtract(row(points, i + 1), row(points, i))
            turns[i] = math.atan2(norm(cross(before, after)), dot(before, after))
        if last - first > 1:
            turns[first], turns[last] = turns[first + 1], turns[last - 1]


def _entropy(shares: np.ndarray, offsets: np.ndarray, skip_head: int, skip_tail: int, least: float) -> np.ndarray:
    entropies = np.zeros(len(shares))
    weighted = shares * np.log(np.where(shares > 0, shares, 1.0))
    _slide_entropy(shares, weighted, offsets, skip_head, skip_tail, least, entropies)
    return entropies


@kernel
def _slide_entropy(
    shares: np.ndarray,
    weighted: np.ndarray,
    offsets: np.ndarray,
    skip_head: int,
    skip_tail: int,
    least: float,
    entropies: np.ndarray,
) -> None:
    """-sum p log p / log N over a window, where p is a share of the window's total. Zero if that is at most `least`."""
    for curve in range(len(offsets) - 1):
        first, end = offsets[curve] + skip_head, offsets[curve + 1] - skip_tail
        for i in range(offsets[curve], offsets[curve + 1]):
            start, stop = max(i - REACH + skip_head - skip_tail, first), min(i + REACH + 1, end)
            total = logs = 0.0
            for j in range(start, stop):
                total, logs = total + shares[j], logs + weighted[j]
            if stop - start > 1 and total > least:
                entropies[i] = (math.log(total) - logs / total) / math.log(stop - start)
