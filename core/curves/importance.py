"""How much each point of a set of curves deserves to be seen, from 0 to 1."""

from __future__ import annotations

import math
from functools import cached_property

import numpy as np

from strandline.core.checks import check_choice
from strandline.core.curves.along import at_samples
from strandline.core.curves.curve_set import CurveSet
from strandline.core.curves.entropy import direction_entropy, headway_entropy
from strandline.core.curves.resampling import Resampled, resample
from strandline.core.curves.saliency import REACH, point_saliency
from strandline.core.curves.sharing import extent_of
from strandline.core.errors import InputError
from strandline.core.kernels.jit import kernel
from strandline.core.kernels.vectors import cross, dot, norm, row, subtract
from strandline.core.progress import SILENT, Progress
from strandline.core.team import ALONE, Team

MEASURES = ("Saliency", "Curvature", "Length", "Linear Entropy", "Angular Entropy")
ENTROPIES = ("Linear Entropy", "Angular Entropy")
MAX_NEIGHBOURS = 1000

_WINDOW_SHARE = 0.1
_NOISE = 0.02
"""Differences and turns below this, in radians per window, are rounding and not shape."""
_MIN_ENTROPY_RANGE = 0.01


class LineImportance:
    """Measures how much each of the (n, 3) points of a set of curves deserves to be seen.

    window: the length of curve that is judged round each point. 0 takes a tenth of the longest side.
    """

    def __init__(self, curves: CurveSet, window: float = 0.0, team: Team = ALONE) -> None:
        if not 0 <= window < math.inf:
            raise InputError(f"the window must be a length or 0, not {window}.")
        self._curves = curves
        self._window = window
        self._team = team
        self._extent = extent_of(curves, team)

    def measure(self, name: str, k: int = 16, printed: bool = False, progress: Progress = SILENT) -> np.ndarray:
        """Return the measure `name`, one of `MEASURES`, as (n,) float32 values from 0 to 1.

        Saliency compares each point with its `k` nearest curves. With `printed`, it follows the paper's formula, which
        depends on the data's units. The entropies are as printed, and highest on even lines: see `variety`.
        """
        check_choice("the measure", name, MEASURES)
        if not 1 <= k <= MAX_NEIGHBOURS:
            raise InputError(f"k must be from 1 to {MAX_NEIGHBOURS}.")
        curves = self._curves
        team = self._team
        if not self._extent.length:
            return np.zeros(len(curves.points), np.float32)
        if name == "Length":
            lengths = curves.lengths_without(self._extent.leap)
            longest = max(team.share(lengths.max(initial=0)))
            return np.repeat(lengths / longest, np.diff(curves.offsets)).astype(np.float32)
        if name == "Linear Entropy":  # of the input's own steps: after resampling they are all equal
            steps = np.maximum(np.diff(curves.arc_lengths(), prepend=0.0), 0.0)
            entropies = _entropy(steps, curves.offsets, skip_head=1, skip_tail=0, least=0.0)
            return _stretched(team, entropies, _MIN_ENTROPY_RANGE, from_top=True)
        if name == "Saliency":
            values = point_saliency(self._even.curves, self._even.step, k, printed, progress, team)
            if not printed:
                values = _stretched(team, values, _NOISE)
            return self._even.carry_back(values).clip(0, 1)
        turns = np.zeros(len(self._even.curves.points))
        _measure_turns(self._even.curves.points, self._even.curves.offsets, turns)
        if name == "Curvature":
            values = _stretched(team, turns * 2 * REACH, _NOISE)
        else:
            entropies = _entropy(turns, self._even.curves.offsets, skip_head=1, skip_tail=1, least=_NOISE)
            values = _stretched(team, entropies, _MIN_ENTROPY_RANGE, from_top=True)
        return self._even.carry_back(values).clip(0, 1)

    def variety(self, name: str, speeds: np.ndarray | None = None) -> np.ndarray:
        """Return a form of the entropy `name` that tells smooth lines apart, as (n,) float32 values from 0 to 1.

        "Angular Entropy" is how many ways a line points in the window. "Linear Entropy" is how unevenly it advances
        there, by its bends and by the (n,) `speeds` if it has any.
        """
        check_choice("the entropy", name, ENTROPIES)
        if speeds is not None and np.shape(speeds) != (len(self._curves.points),):
            raise InputError("speeds must be one value for each point.")
        if not self._extent.length:
            return np.zeros(len(self._curves.points), np.float32)
        even = self._even
        if name == "Angular Entropy":
            values = direction_entropy(even.curves)
        elif speeds is None:
            values = headway_entropy(even.curves, np.ones(len(even.curves.points), np.float32))
        else:
            values = headway_entropy(even.curves, at_samples(speeds, self._curves, even))
        # An entropy rises steeply from 0 and then levels off. Its square leaves the high values to the few.
        return even.carry_back(_stretched(self._team, values, _MIN_ENTROPY_RANGE) ** 2).clip(0, 1)

    @cached_property
    def _even(self) -> Resampled:
        """The curves, resampled to fit the window, but more coarsely where that would make too many samples."""
        step = (self._window or _WINDOW_SHARE * self._extent.size) / (2 * REACH)
        max_samples = max(2 * self._extent.points, min(2_000_000, 2000 * self._extent.curves))
        return resample(self._curves, max(step, self._extent.length / max_samples), self._extent.leap)


def _stretched(team: Team, values: np.ndarray, min_range: float, from_top: bool = False) -> np.ndarray:
    """Spread the bulk of the values over 0 to 1. A feature too small to reach a percentile still sets the scale."""
    low, high, peak, greatest = team.quantiles(values, [0.05, 0.98, 0.999, 1])
    high = max(high, low + 0.3 * (peak - low), low + 0.05 * (greatest - low))
    if high - low < min_range:
        if from_top:
            low = max(0.0, high - min_range)
        high = low + min_range
    return np.clip((values - low) / (high - low), 0, 1).astype(np.float32)


@kernel
def _measure_turns(points: np.ndarray, offsets: np.ndarray, turns: np.ndarray) -> None:
    for curve in range(len(offsets) - 1):
        first, last = offsets[curve], offsets[curve + 1] - 1
        for i in range(first + 1, last):
            before = subtract(row(points, i), row(points, i - 1))
            after = subtract(row(points, i + 1), row(points, i))
            turns[i] = math.atan2(norm(cross(before, after)), dot(before, after))
        if last - first > 1:
            turns[first], turns[last] = turns[first + 1], turns[last - 1]


def _entropy(shares: np.ndarray, offsets: np.ndarray, skip_head: int, skip_tail: int, least: float) -> np.ndarray:
    """Return the entropy of `shares` in the window round each point, leaving out some points at each curve's ends."""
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
    """Write -sum p log p / log N for each window of N points, where p is a share of the window's total.

    A window whose total is at most `least` is left at zero.
    """
    for curve in range(len(offsets) - 1):
        first, end = offsets[curve] + skip_head, offsets[curve + 1] - skip_tail
        for i in range(offsets[curve], offsets[curve + 1]):
            start, stop = max(i - REACH + skip_head - skip_tail, first), min(i + REACH + 1, end)
            total = logs = 0.0
            for j in range(start, stop):
                total = total + shares[j]
                logs = logs + weighted[j]
            if stop - start > 1 and total > least:
                entropies[i] = (math.log(total) - logs / total) / math.log(stop - start)
