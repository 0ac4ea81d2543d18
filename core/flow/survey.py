"""A sample of a mesh's own points, which crowd where it was refined."""

from __future__ import annotations

import numpy as np

from strandline.core.flow.locator import Locator

SURVEYED_POINTS = 4096


def spread_evenly(count: int) -> np.ndarray:
    """`count` numbers from 0 to 1. Multiples of the golden ratio do not fall into step with a grid's rows."""
    return np.asarray(np.arange(count, dtype=np.int64) * (np.sqrt(5.0) - 1.0) / 2.0 % 1.0)


def survey_points(locator: Locator) -> np.ndarray:
    """Up to SURVEYED_POINTS finite points of the data, (n, 3)."""
    ids = np.unique((spread_evenly(SURVEYED_POINTS) * locator.point_count).astype(np.int64))
    points = locator.points_at(ids)
    return np.asarray(points[np.isfinite(points).all(axis=1)])
