"""How well fibres are supported by those that run beside them, and the fading of the weak ones."""

from __future__ import annotations

import numpy as np

from strandline.core.curves.curve_set import CurveSet
from strandline.core.team import ALONE, Team

_OPAQUE_LENGTH = 1000.0
"""The opaque fibres are at most this many times as long as the box round all. More of them would hide each other."""
_LONELY = 0.1
"""A fibre with under this share of the median's neighbours is weak, however few fibres there are."""
_RAMP = 0.85
"""Fibres go from faint to opaque between this share of the neighbours that they need, and all of them."""


class Support:
    """Ranks the fibres of all ranks by their mean number of neighbours, from (n,) integer counts at their points.

    means: (curves,) each fibre's mean count.
    percentiles: (curves,) the share of all fibres whose mean is no higher. So equal fibres all have 1.
    """

    def __init__(self, curves: CurveSet, counts: np.ndarray, team: Team = ALONE) -> None:
        sums = np.concatenate([[0], np.cumsum(counts, dtype=np.int64)])[curves.offsets]
        self.means = np.diff(sums) / np.maximum(np.diff(curves.offsets), 1)
        means = np.concatenate(team.share(self.means))
        lengths = np.concatenate(team.share(curves.lengths))
        order = np.lexsort((lengths, means))  # the same on any number of ranks, and so are the sums below
        self._sorted_means = means[order]
        self._length_up_to = np.cumsum(lengths[order])
        self.percentiles = np.searchsorted(self._sorted_means, self.means, "right") / max(len(means), 1)

    def strengths(self, size: float, strictness: float = 1.0) -> np.ndarray:
        """Return (curves,) values: 1 for a strong fibre and 0 for a weak one, with few between.

        size: the longest side of the box round the fibres.
        strictness: from 0, where all are strong, to 1.
        """
        total = self._length_up_to[-1]
        crowded_out = total - _OPAQUE_LENGTH * size
        needed = _LONELY * self._mean_at(total / 2)
        if crowded_out > 0:
            needed = max(needed, self._mean_at(crowded_out))
        needed *= strictness
        if needed <= 0:
            return np.ones(len(self.means))
        rise = np.clip((self.means / needed - _RAMP) / (1 - _RAMP), 0, 1)
        return np.asarray(rise * rise * (3 - 2 * rise))

    def _mean_at(self, length: float) -> float:
        """Return the mean count of the fibre at which the weakest fibres add up to this length."""
        return float(self._sorted_means[np.searchsorted(self._length_up_to, length)])
