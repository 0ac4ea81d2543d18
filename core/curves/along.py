"""Values along curves: reading them at even samples, smoothing them, and the length that each point stands for."""

from __future__ import annotations

import math

import numpy as np

from strandline.core.checks import kernel_array
from strandline.core.curves.curve_set import CurveSet
from strandline.core.curves.resampling import Resampled
from strandline.core.kernels.jit import kernel


def at_samples(values: np.ndarray, curves: CurveSet, even: Resampled) -> np.ndarray:
    """Interpolate (n,) values, which are not negative, at the samples of `even`, which was made from `curves`."""
    result = np.zeros(len(even.curves.points), np.float32)
    _read(kernel_array(values, np.float32), curves.offsets, even.places, result)
    return result


def smoothed(values: np.ndarray, offsets: np.ndarray, reach: float) -> np.ndarray:
    """Average (n,) values along each run, with weights that fall by a factor of e every `reach` items."""
    sums = np.empty((len(values), 2))
    _weigh(kernel_array(values, np.float32), offsets, math.exp(-1 / reach), sums)
    return np.asarray(sums[:, 0] / sums[:, 1], np.float32)


def step_lengths(curves: CurveSet) -> np.ndarray:
    """Return the (n,) lengths of the segments that end at the points. That of a curve's first point is 0."""
    return np.asarray(np.maximum(np.diff(curves.arc_lengths(), prepend=0.0), 0.0))


def point_lengths(steps: np.ndarray) -> np.ndarray:
    """Give each point half of the segments on either side of it, from `step_lengths`."""
    return np.asarray((steps + np.roll(steps, -1)) / 2)


@kernel
def _read(values: np.ndarray, offsets: np.ndarray, places: np.ndarray, result: np.ndarray) -> None:
    """A line that dithers passes a sample several times, which then takes the greatest value."""
    for curve in range(len(offsets) - 1):
        for i in range(offsets[curve], offsets[curve + 1]):
            following = min(i + 1, offsets[curve + 1] - 1)
            start, stop = places[i], places[following]
            for sample in range(math.ceil(min(start, stop) - 1e-6), math.floor(max(start, stop) + 1e-6) + 1):
                share = min(max((sample - start) / (stop - start), 0.0), 1.0) if stop != start else 0.0
                result[sample] = max(result[sample], values[i] + share * (values[following] - values[i]))


@kernel
def _weigh(values: np.ndarray, offsets: np.ndarray, kept: float, sums: np.ndarray) -> None:
    """Write each item's weighted sum and its sum of weights, in one sweep forwards and one back."""
    for run in range(len(offsets) - 1):
        total = weight = 0.0
        for i in range(offsets[run], offsets[run + 1]):
            total = sums[i, 0] = kept * total + values[i]
            weight = sums[i, 1] = kept * weight + 1.0
        total = weight = 0.0
        for i in range(offsets[run + 1] - 1, offsets[run] - 1, -1):
            sums[i, 0] += total
            sums[i, 1] += weight
            total = kept * (total + values[i])
            weight = kept * (weight + 1.0)
