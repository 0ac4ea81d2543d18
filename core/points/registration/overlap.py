"""Tells the points that have a counterpart from those that have none, by the gaps alone."""

from __future__ import annotations

import math

import numpy as np

from strandline.core.points.registration.targets import Matches

SLACK = 0.005
"""A gap below this share of the size always counts as closed, however exact the rest of the data is."""
_DEVIATIONS = 3.0
_LEAST_SHARE = 0.1
_FEWEST = 12
_TAPER = 1.5


def noise_limit(matches: Matches, slack: float) -> float:
    """Return the gap at which the noise ends and the outliers begin, which is at least `slack`.

    The gaps are taken in rising order until one is over three times the RMS of those before it. Those of surfaces that
    merely cross rise evenly and never are, so a poor pose gets a wide limit and a good one a tight limit.
    """
    gaps = matches.gaps[~matches.is_beyond]
    gaps = np.sort(gaps if len(gaps) >= _FEWEST else matches.gaps)
    counts = np.arange(1, len(gaps) + 1, dtype=np.int64)
    limits = np.maximum(_DEVIATIONS * np.sqrt(np.cumsum(gaps * gaps, dtype=float) / counts), slack)
    first = min(max(int(_LEAST_SHARE * len(gaps)), _FEWEST), len(gaps)) - 1
    ends = np.append(gaps[first + 1 :] > limits[first:-1], True)
    return float(limits[first + ends.argmax()])


def tightened(matches: Matches, limit: float, rounding: float) -> float:
    """Lower a limit that is far above nearly all the gaps within it, so that exact data fits exactly."""
    gaps = matches.gaps[matches.gaps <= limit]
    if not len(gaps):
        return limit
    place = int(0.9 * len(gaps))
    return min(limit, max(5 * float(np.partition(gaps, place)[place]), rounding))


def weights_within(matches: Matches, limit: float, keeps_border: bool = False) -> np.ndarray:
    """Weigh pairs by Tukey's biweight, which fades out just past `limit`. Some weight is always above zero."""
    weights = (1 - np.minimum(matches.gaps / (_TAPER * limit), 1.0) ** 2) ** 2
    inner = np.where(matches.is_beyond, 0.0, weights)
    if not keeps_border and np.count_nonzero(inner) >= _FEWEST:
        return inner
    return np.asarray(weights if weights.any() else weights + 1)


def shortest(distances: np.ndarray, outlier_fraction: float) -> np.ndarray:
    """Return a mask of all the pairs except this share of the longest."""
    keep = math.ceil(len(distances) * (1 - outlier_fraction))
    mask = np.zeros(len(distances), bool)
    mask[np.argpartition(distances, keep - 1)[:keep]] = True
    return mask
