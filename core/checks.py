"""Turns a caller's arrays into the few layouts that kernels are compiled for, or says what is wrong with them."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np
from numpy.typing import ArrayLike, DTypeLike

from strandline.core.errors import InputError

LARGEST_COORDINATE = 1e100
"""Beyond this, products of squared distances overflow."""


def kernel_array(values: ArrayLike, dtype: DTypeLike) -> np.ndarray:
    """`values` as a contiguous, writable array, copied only if need be. numba compiles anew for any other kind."""
    return np.require(values, dtype, ["C", "A", "W", "E"])


def as_points(values: ArrayLike, name: str = "points", *, keep_single: bool = False) -> np.ndarray:
    """An (n, 3) float64 array, or float32 if it is that already and `keep_single` is set."""
    try:
        array = np.asarray(values)
    except ValueError:
        raise InputError(f"{name} must be an (n, 3) array, but its rows differ in length.") from None
    if array.size == 0:
        array = array.reshape(0, 3)
    if array.ndim != 2 or array.shape[1] != 3 or array.dtype.kind not in "fiu":
        raise InputError(f"{name} must be an (n, 3) array of numbers, not {array.shape} of {array.dtype}.")
    return kernel_array(array, np.float32 if keep_single and array.dtype == np.float32 else np.float64)


def finite_rows(points: np.ndarray) -> np.ndarray | None:
    """A mask of the points that can be computed with, or None if that is all of them."""
    limit = min(LARGEST_COORDINATE, float(np.finfo(points.dtype).max))
    if points.size == 0 or (-limit <= points.min() and points.max() <= limit):
        return None
    return np.asarray((np.abs(points) <= limit).all(axis=1))


def as_finite_points(values: ArrayLike, name: str = "points") -> np.ndarray:
    """An (n, 3) float64 array with no NaN or infinity."""
    points = as_points(values, name)
    if (finite := finite_rows(points)) is not None:
        row = int(np.argmin(finite))
        raise InputError(f"{name} must be finite and below {LARGEST_COORDINATE:g}, not {points[row].tolist()}.")
    return points


def as_integers(values: ArrayLike, name: str) -> np.ndarray:
    """A one-dimensional int64 array."""
    array = np.asarray(values)
    if array.ndim != 1 or (array.size and array.dtype.kind not in "iu"):
        raise InputError(f"{name} must be a list of integers, not {array.shape} of {array.dtype}.")
    return kernel_array(array, np.int64)


def as_offsets(values: ArrayLike, total: int, name: str = "offsets") -> np.ndarray:
    """An int64 array that rises from 0 to `total`, cutting that many items into runs."""
    offsets = as_integers(values, name)
    if len(offsets) == 0 or offsets[0] != 0 or offsets[-1] != total or (offsets[1:] < offsets[:-1]).any():
        raise InputError(f"{name} must start at 0, never fall, and end at {total}.")
    return offsets


def check_choice(name: str, value: object, choices: Iterable[object]) -> None:
    """Refuse a value that is none of `choices`. `name` starts the message, as in "the method"."""
    choices = list(choices)
    if value not in choices:
        raise InputError(f"{name} is {value!r}. Choose one of: {', '.join(map(str, choices))}.")


def check_point_ids(ids: np.ndarray, point_count: int) -> None:
    """Refuse cells that refer to points which do not exist."""
    if ids.size and (ids.min() < 0 or ids.max() >= point_count):
        wrong = ids.min() if ids.min() < 0 else ids.max()
        raise InputError(
            f"a cell refers to point id {wrong}, which is out of range: there are {point_count} points. "
            "The data is damaged; export it again."
        )
