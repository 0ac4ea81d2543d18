"""Index arithmetic on runs: items stored end to end and cut up by an offsets array."""

from __future__ import annotations

import numpy as np


def offsets_of(sizes: np.ndarray) -> np.ndarray:
    """Return the (runs + 1,) offsets of runs with these (runs,) sizes."""
    offsets = np.zeros(len(sizes) + 1, np.int64)
    np.cumsum(sizes, out=offsets[1:])
    return offsets


def owners_of(offsets: np.ndarray) -> np.ndarray:
    """Return the number of the run that each item is in."""
    return np.repeat(np.arange(len(offsets) - 1, dtype=np.int64), np.diff(offsets))


def take_runs(offsets: np.ndarray, runs: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the indices of the items of the given runs, end to end, and the offsets of those runs among them."""
    sizes = offsets[runs + 1] - offsets[runs]
    taken = offsets_of(sizes)
    items = np.repeat(offsets[runs] - taken[:-1], sizes)
    items += np.arange(taken[-1], dtype=np.int64)
    return items, taken


def keep_items(offsets: np.ndarray, keep: np.ndarray) -> np.ndarray:
    """Return the offsets of the same runs once only the items marked in `keep` are left."""
    return offsets_of(keep)[offsets]
