"""Calls every curve kernel once on tiny data, so that it is compiled before a user waits for it."""

from __future__ import annotations

import numpy as np

from strandline.core.curves.index import CurveIndex


def warm_up() -> None:
    points = np.random.default_rng(0).random((40, 3))
    index = CurveIndex(points, np.arange(0, 41, 10))
    index.nearest(points, 2)
    index.within(points, 0.1)
