"""Cuts evenly sampled curves into long stretches, each round a peak of strength."""

from __future__ import annotations

import numpy as np

from strandline.core.kernels.jit import kernel

_LEAST_OF_PEAK = 0.5
"""A stretch that is long enough ends where the strength has fallen to this share of its peak."""


def cut_into_stretches(offsets: np.ndarray, strengths: np.ndarray, shortest: int, longest: int) -> np.ndarray:
    """Return the offsets of stretches that together cover the curves. `shortest` and `longest` count samples.

    strengths: (samples,) float32. No stretch has both samples of strength 0 and others.
    A stretch takes in a rest of its curve that is under `shortest`, so it may exceed `longest` by twice that.
    """
    is_border = np.zeros(len(strengths) + 1, bool)
    is_border[offsets] = True
    is_border[1:-1] |= (strengths[1:] > 0) != (strengths[:-1] > 0)
    _grow(
        np.argsort(-strengths, kind="stable"), strengths, shortest, longest, np.zeros(len(strengths), bool), is_border
    )
    return np.flatnonzero(is_border)


@kernel
def _grow(
    peaks: np.ndarray, strengths: np.ndarray, shortest: int, longest: int, is_taken: np.ndarray, is_border: np.ndarray
) -> None:
    """Grow a stretch from each of the `peaks` that is still free, always towards the stronger side."""
    for peak in peaks:
        if is_taken[peak]:
            continue
        start, stop = peak, peak + 1
        while stop - start < longest and not (is_border[start] and is_border[stop]):
            before = -1.0 if is_border[start] else strengths[start - 1]
            after = -1.0 if is_border[stop] else strengths[stop]
            if stop - start >= shortest and max(before, after) < _LEAST_OF_PEAK * strengths[peak]:
                break
            if before >= after:
                start -= 1
            else:
                stop += 1
        for rest in range(shortest):
            if is_border[start - rest]:
                start -= rest
                break
        for rest in range(shortest):
            if is_border[stop + rest]:
                stop += rest
                break
        is_border[start] = is_border[stop] = True
        is_taken[start:stop] = True
