"""Entropies that are 0 on a straight line in steady motion, and grow with the variety in the window round a sample.

Both take the directions of evenly sampled curves, so the input's own steps do not count.
"""

from __future__ import annotations

import math

import numpy as np

from strandline.core.curves.curve_set import CurveSet
from strandline.core.curves.resampling import tangents_of
from strandline.core.curves.saliency import REACH
from strandline.core.kernels.eigenvalues import eigenvalues
from strandline.core.kernels.jit import helper, kernel
from strandline.core.kernels.vectors import add_scaled, dot, row, subtract, unit
from strandline.core.threads import run_chunks


def direction_entropy(even: CurveSet) -> np.ndarray:
    """Return the (n,) entropy of the directions in each window, over that of directions which go every way.

    It is -sum p log p / log 3, with p the eigenvalues of the mean outer product of the directions. So it needs no bins,
    and does not change when the curves are turned. A flat loop has log 2 / log 3.
    """
    tangents = tangents_of(even)
    values = np.zeros(len(tangents))

    def measure(start: int, stop: int) -> None:
        _spread(tangents, even.offsets[start : stop + 1], values)

    run_chunks(measure, len(even), even.chunk_size(1 << 16))
    return values


def headway_entropy(even: CurveSet, speeds: np.ndarray) -> np.ndarray:
    """Return how unevenly each window's samples advance along its chord, given their (n,) float32 `speeds`.

    With p their shares of the headway, it is the root of 2 (log N + sum p log p): the entropy that is lacking from even
    shares. Where they differ little, that is their standard deviation over their mean.
    """
    tangents = tangents_of(even)
    values = np.zeros(len(tangents))

    def measure(start: int, stop: int) -> None:
        _unevenness(even.points, tangents, speeds, even.offsets[start : stop + 1], values)

    run_chunks(measure, len(even), even.chunk_size(1 << 16))
    return values


@helper(inline=True)
def _times_log(value: float) -> float:
    return value * math.log(value) if value > 0.0 else 0.0


@kernel
def _spread(tangents: np.ndarray, offsets: np.ndarray, values: np.ndarray) -> None:
    for curve in range(len(offsets) - 1):
        for i in range(offsets[curve], offsets[curve + 1]):
            x = y = z = (0.0, 0.0, 0.0)
            for j in range(max(i - REACH, offsets[curve]), min(i + REACH + 1, offsets[curve + 1])):
                tangent = row(tangents, j)
                x = add_scaled(x, tangent, tangent[0])
                y = add_scaled(y, tangent, tangent[1])
                z = add_scaled(z, tangent, tangent[2])
            total = x[0] + y[1] + z[2]
            if total > 0.0:
                a, b, c = eigenvalues(x, y, z)
                entropy = -(_times_log(a / total) + _times_log(b / total) + _times_log(c / total))
                values[i] = max(entropy / math.log(3.0), 0.0)


@kernel
def _unevenness(
    points: np.ndarray, tangents: np.ndarray, speeds: np.ndarray, offsets: np.ndarray, values: np.ndarray
) -> None:
    for curve in range(len(offsets) - 1):
        for i in range(offsets[curve], offsets[curve + 1]):
            start, stop = max(i - REACH, offsets[curve]), min(i + REACH + 1, offsets[curve + 1])
            chord = unit(subtract(row(points, stop - 1), row(points, start)))
            total = logs = 0.0
            for j in range(start, stop):
                headway = abs(dot(row(tangents, j), chord)) * speeds[j]
                total += headway
                logs += _times_log(headway)
            if total > 0.0:
                lack = math.log((stop - start) / total) + logs / total
                values[i] = math.sqrt(2 * max(lack, 0.0))
