"""Tells labels from measures by the values alone, since few files say which they hold."""

from __future__ import annotations

import numpy as np

_FEW = 8  # so few whole numbers are labels however they lie
_MOST_LABELS = 1 << 16
_LARGEST = 2.0**53
_MOST_PAIRS = 1 << 19
_MOSTLY = 0.6  # a noisy image whose voxels were each doubled reaches a little over a half
_OFTEN = 0.25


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
    """Whether integers form regions: along every axis, a typical value lies next to itself far more than a measure."""
    present = labels_in(labels)
    if len(present) <= _FEW:
        return True
    return len(present) <= _MOST_LABELS and all(_runs_on(np.moveaxis(labels, axis, 0), present) for axis in range(3))


def _runs_on(layers: np.ndarray, present: np.ndarray) -> bool:
    """Whether values stay from layer to layer: mostly, or in thin regions much more often than they step by one."""
    are_filled = (layers[:-1] != 0) & (layers[1:] != 0)
    if _neighbour_shares(layers, are_filled, present)[0] >= _MOSTLY:
        return True
    are_filled &= (layers[:-1] != layers[1:]).any(axis=(1, 2), keepdims=True)  # a doubled layer says nothing
    same, next_in_order = _neighbour_shares(layers, are_filled, present)
    return same >= max(_OFTEN, 3 * next_in_order)


def _neighbour_shares(layers: np.ndarray, counted: np.ndarray, present: np.ndarray) -> tuple[float, float]:
    """How often the median value has itself in the next layer, and how often the value just above or below it."""
    step = 1 + int(np.count_nonzero(counted)) // _MOST_PAIRS
    first, second = (np.searchsorted(present, side[counted][::step]) for side in (layers[:-1], layers[1:]))
    if not len(first):
        return 1.0, 0.0
    pairs = np.bincount(first)
    same, near = (np.bincount(first, np.abs(first - second) == gap)[pairs > 0] / pairs[pairs > 0] for gap in (0, 1))
    return float(np.median(same)), float(np.median(near))
