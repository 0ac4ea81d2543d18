"""Draws a grid's points by lot, in a way that does not depend on their order, nor on how ranks share them.

Each point has a key. The share of the points whose keys are below some *level* is about that level.
"""

from __future__ import annotations

import math

import numpy as np

from strandline.core.checks import as_points
from strandline.core.kernels.hashing import hash_of
from strandline.core.kernels.jit import kernel

EVERY_POINT = 4.0
"""The level at which no point of a structured grid is left out."""
_CHUNK = 1 << 16

Drawn = tuple[np.ndarray, np.ndarray]
"""The keys and the ids of some points."""


def spread_evenly(count: int) -> np.ndarray:
    """`count` numbers from 0 to 1. Multiples of the golden ratio do not fall into step with a grid's rows."""
    return np.asarray(np.arange(count, dtype=np.int64) * (np.sqrt(5.0) - 1.0) / 2.0 % 1.0)


def drawn_by_id(point_count: int, level: float, block: int) -> Drawn:
    """A structured grid's points below a level. The number of its `block` keeps its keys apart from others'."""
    delay = block * math.sqrt(2.0) % 1.0
    turns = spread_evenly(max(math.ceil(min(level, EVERY_POINT) * point_count - delay), 0))
    ids, first_turns = np.unique((turns * point_count).astype(np.int64), return_index=True)
    return (first_turns + delay) / point_count, ids


def drawn_by_place(points: np.ndarray, level: float) -> Drawn:
    """Those of (n, 3) `points` that are below a level. Coincident ones have one key."""
    parts = [(np.empty(0), np.empty(0, np.int64))]
    for start in range(0, len(points), _CHUNK):
        places = as_points(points[start : start + _CHUNK]) + 0.0  # which makes one number of 0 and -0
        keys = np.empty(len(places))
        _hash_places(places.view(np.uint32), keys)
        drawn = np.flatnonzero(keys < level)
        parts.append((keys[drawn], start + drawn))
    return joined(parts)


def joined(parts: list[Drawn]) -> Drawn:
    """Several draws as one."""
    keys, ids = zip(*parts, strict=True)
    return np.concatenate(keys), np.concatenate(ids)


@kernel
def _hash_places(words: np.ndarray, keys: np.ndarray) -> None:
    """`words` are the six halves of each point's coordinates."""
    for i in range(len(keys)):
        mixed = 0
        for word in words[i]:
            mixed = int(np.int64(hash_of(mixed ^ word) >> np.uint64(11)))
        keys[i] = mixed * 2.0**-53
