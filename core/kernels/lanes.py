"""SIMD vectors for kernels: 64 bytes of float32 (16 lanes) or float64 (8 lanes), on any processor.

LLVM does not vectorise the short, fixed loops of a tree search by itself. `+ - * /` work lane by lane between two
vectors of one type. A comparison gives a *mask*: an integer with one bit per lane.

The functions here only name and describe the operations, so that importing them does not import numba. In a kernel,
each call is replaced by the instructions that `lanes_llvm.py` gives for it.
"""

from __future__ import annotations

from typing import Any

import numpy as np

from strandline.core.kernels.jit import before_compiling

Lanes = Any
"""How a vector is annotated in kernels."""

SINGLE_LANES = 16
DOUBLE_LANES = 8

_ONLY_IN_KERNELS = "operations on lanes work only in compiled kernels"


@before_compiling
def _teach_numba() -> None:
    import strandline.core.kernels.lanes_llvm  # noqa: F401


def load(array: np.ndarray, start: int) -> Lanes:
    """Read one vector of a contiguous array, from the flat index `start` on. Unsigned integers become float32."""
    raise NotImplementedError(_ONLY_IN_KERNELS)


def load_rows(array: np.ndarray, start: int) -> tuple[Lanes, Lanes, Lanes]:
    """Read eight rows of an (n, 3) array, from the flat index `start` on, as three float64 vectors: x, y and z."""
    raise NotImplementedError(_ONLY_IN_KERNELS)


def store(array: np.ndarray, start: int, lanes: Lanes) -> None:
    """Write a vector to a contiguous array of the same precision, from the flat index `start` on."""
    raise NotImplementedError(_ONLY_IN_KERNELS)


def singles(value: float | np.floating) -> Lanes:
    """Put one number in all 16 lanes of a float32 vector."""
    raise NotImplementedError(_ONLY_IN_KERNELS)


def doubles(value: float) -> Lanes:
    """Put one number in all 8 lanes of a float64 vector."""
    raise NotImplementedError(_ONLY_IN_KERNELS)


def where_less(a: Lanes, b: Lanes, then: Lanes, otherwise: Lanes) -> Lanes:
    """Take `then` in the lanes where a < b, and `otherwise` in the rest."""
    raise NotImplementedError(_ONLY_IN_KERNELS)


def where_set(mask: int, then: Lanes, otherwise: Lanes) -> Lanes:
    """Take `then` in the lanes whose bit is set in `mask`, and `otherwise` in the rest."""
    raise NotImplementedError(_ONLY_IN_KERNELS)


def minimum(a: Lanes, b: Lanes) -> Lanes:
    """Take the smaller value in each lane. Where either is NaN, the result is `b`."""
    raise NotImplementedError(_ONLY_IN_KERNELS)


def maximum(a: Lanes, b: Lanes) -> Lanes:
    """Take the larger value in each lane. Where either is NaN, the result is `b`."""
    raise NotImplementedError(_ONLY_IN_KERNELS)


def at_most(a: Lanes, b: Lanes) -> int:
    """Make the mask whose bit i says whether a <= b in lane i. That is false where either is NaN."""
    raise NotImplementedError(_ONLY_IN_KERNELS)


def root(a: Lanes) -> Lanes:
    """Take the square root of each lane."""
    raise NotImplementedError(_ONLY_IN_KERNELS)


def least(a: Lanes) -> Any:
    """Find the smallest value among the lanes, as a number of the same precision."""
    raise NotImplementedError(_ONLY_IN_KERNELS)


def first_lane(mask: int) -> int:
    """Find the lowest set bit of a mask, which must not be zero."""
    raise NotImplementedError(_ONLY_IN_KERNELS)


def count_lanes(mask: int) -> int:
    """Count the set bits of a mask."""
    raise NotImplementedError(_ONLY_IN_KERNELS)
