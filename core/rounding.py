"""How far coordinates may be from what was meant, judged by their digits, since a type does not tell their history."""

from __future__ import annotations

import numpy as np

_DOUBLE, _SINGLE = 2.0**-46, 2.0**-22  # of the largest coordinate: what a few operations leave in each precision
_TEXT_DIGITS = 6  # what C and C++ print unless they are told otherwise
_FEWEST_FULL_NUMBERS = 2  # a single number with all those digits may have been typed in


def rounding_of(points: np.ndarray, pieces: np.ndarray | None = None) -> np.ndarray:
    """The (3,) error along each axis that finite (n, 3) `points` may have from float64, float32 or six-digit text.

    `pieces` are (n,) labels of points that have one history. The coarsest piece counts.
    """
    if not len(points):
        return np.zeros(3)
    labels = np.zeros(len(points), np.int64) if pieces is None else pieces
    with np.errstate(all="ignore"):
        singles = points.astype(np.float32)
        errors = _DOUBLE * np.abs(points).max(axis=0).astype(float)
        is_single = _throughout(singles == points, labels)
        if is_single.any():
            # Round numbers fit float32 without having lost anything to their offset.
            uses_last_bits = (singles[is_single].view(np.uint32) & 3).any()
            sizes = np.abs(points[is_single]).max(axis=0)
            errors += _SINGLE * (sizes if uses_last_bits else np.minimum(sizes, np.ptp(points, axis=0)))
        return np.asarray(errors + _text_rounding(points.astype(float, copy=False), labels))


def _text_rounding(points: np.ndarray, labels: np.ndarray) -> np.ndarray:
    """Half of the last digit along each axis, over the pieces that were text, which may have been read as float32."""
    sizes = np.abs(points)
    last_digits = 10.0 ** (np.floor(np.log10(sizes)) + 1 - _TEXT_DIGITS)
    digits = np.nan_to_num(np.round(sizes / last_digits), posinf=0.0)
    is_text = _throughout(np.abs(digits * last_digits - sizes) <= 2.0**-23 * sizes, labels)
    digits = digits[is_text]
    if len(np.unique(digits[digits % 10 != 0])) < _FEWEST_FULL_NUMBERS:
        return np.zeros(3)
    return np.asarray(last_digits[is_text].max(axis=0) / 2)


def _throughout(holds: np.ndarray, labels: np.ndarray) -> np.ndarray:
    """A mask of the points in those pieces in which something holds for every coordinate."""
    fails = np.zeros(labels.max() + 1, bool)
    fails[labels[~holds.all(axis=1)]] = True
    return np.asarray(~fails[labels])
