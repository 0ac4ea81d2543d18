"""Tells labels from measures by the values alone, since few files say which they hold."""

from __future__ import annotations

import numpy as np

_FEW = 8  # so few whole numbers are labels however they lie
_MOST_LABELS = 1 << 16
_LARGEST = 2.0**53
_MOST_PAIRS = 1 << 19
_EVEN = 0.6  # a noisy image whose voxels were each doubled reaches a little over a half


def as_labels(values: np.ndarray) -> np.ndarray | None:
    """(i, j, k) `values` as integers, with 0 for NaN, or None if they are not whole numbers."""
    if values.ndim != 3:
        return None
    if values.dtype.kind in "iu":
        return values if values.max() <= _LARGEST else None
    filled = np.where(np.isnan(values), values.dtype.type(0), values)
    largest = max(float(filled.max()), -float(filled.min()))
    if largest > _LARGEST:
        return None
    whole = filled.astype(np.int16 if largest < 2**15 else np.int32 if largest < 2**31 else np.int64)
    return whole if np.array_equal(whole, filled) else None


def labels_in(labels: np.ndarray) -> np.ndarray:
    """The sorted int64 values that occur, but for 0."""
    row = labels.ravel(order="K")
    found = np.unique(np.append(row[1:][row[1:] != row[:-1]], row[:1]))  # each run counts once
    return found[found != 0].astype(np.int64)


def are_regions(labels: np.ndarray) -> bool:
    """Whether integers form regions: along every axis, most of the values mostly lie next to themselves."""
    present = labels_in(labels)
    if len(present) <= _FEW:
        return True
    if len(present) > _MOST_LABELS:
        return False
    for axis in range(3):
        layers = np.moveaxis(labels, axis, 0)
        are_filled = (layers[:-1] != 0) & (layers[1:] != 0)
        step = 1 + int(np.count_nonzero(are_filled)) // _MOST_PAIRS
        first, second = layers[:-1][are_filled][::step], layers[1:][are_filled][::step]
        places = np.searchsorted(present, first)
        pairs, alike = np.bincount(places), np.bincount(places, first == second)
        if len(first) and np.median(alike[pairs > 0] / pairs[pairs > 0]) < _EVEN:
            return False
    return True
