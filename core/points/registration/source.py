"""The points that a registration moves, and the samples of them that it works on."""

from __future__ import annotations

import numpy as np

from strandline.core.points.registration.motions import bulk_of, moved_by, scale_of
from strandline.core.points.registration.targets import Target

_POOL = 200_000
_LARGER = 1.5
_MARGIN = 0.25
_FEWEST = 50


class Source:
    """At least one point. `pool` has up to 200,000 of them or `least_pool`, in a random order that never changes."""

    def __init__(self, points: np.ndarray, least_pool: int) -> None:
        self.count = len(points)
        count = min(max(_POOL, least_pool), self.count)
        self.pool = points.take(np.random.default_rng(0).choice(self.count, count, replace=False), axis=0)
        self.centre, self.size = bulk_of(self.pool)

    def is_larger(self, target: Target, transform: np.ndarray) -> bool:
        """Say whether the target can be only a part of the source."""
        return self.size * scale_of(transform) > _LARGER * target.size

    def near(self, target: Target, transform: np.ndarray, count: int) -> np.ndarray:
        """Return up to `count` points. Of a source that is the larger, they are those that lie round the target."""
        if not self.is_larger(target, transform):
            return self.pool[:count]
        moved = moved_by(transform, self.pool)
        margin = _MARGIN * target.size
        inside = np.flatnonzero(((moved >= target.low - margin) & (moved <= target.high + margin)).all(axis=1))
        return self.pool[inside[:count]] if len(inside) >= _FEWEST else self.pool[:count]
