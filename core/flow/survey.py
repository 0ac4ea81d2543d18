"""A sample of a mesh's own points, which crowd where it was refined."""

from __future__ import annotations

import math

import numpy as np

from strandline.core.flow.drawing import EVERY_POINT
from strandline.core.flow.field import VectorField

SURVEYED_POINTS = 4096
_MOST_DRAWN = 1 << 22


def moving_points(field: VectorField) -> np.ndarray:
    """Up to SURVEYED_POINTS points of the data at which the fluid moves, (n, 3). They do not depend on the ranks."""
    locator = field.locator
    level = 2.0 ** math.ceil(math.log2(2 * SURVEYED_POINTS / locator.point_count))
    while True:
        keys, ids = locator.drawn(level)
        is_moving = field.moves_at(ids)
        distinct = np.unique(keys[is_moving], return_index=True)[1]
        if len(distinct) >= SURVEYED_POINTS or level >= EVERY_POINT or level * locator.point_count >= _MOST_DRAWN:
            return locator.points_at(ids[is_moving][distinct[:SURVEYED_POINTS]])
        level *= 4


def velocities_at(field: VectorField, points: np.ndarray) -> np.ndarray:
    """The (n, 3) velocities at (n, 3) `points` from all over the data, NaN outside it."""
    return field.in_batches(lambda some: field.probe(some)[0], points)
