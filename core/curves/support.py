"""How well fibres are supported by those that run beside them, and the fading of the weak ones."""

from __future__ import annotations

import numpy as np

from strandline.core.checks import kernel_array
from strandline.core.curves.curve_set import CurveSet
from strandline.core.kernels.jit import kernel
from strandline.core.team import ALONE, Team

_ROOMY_LENGTH = 1000.0
"""Fibres do not crowd each other out while their total length is under this many sides of the box round them."""
_ROOMY_AREA = 0.5
"""Nor do they while their bundles, drawn as wide as the scale, would cover under this share of that side's square."""
_LONELY = 0.1
"""A fibre with under this share of the median's neighbours is weak, however few fibres there are."""
_RAMP = 0.85
"""Fibres go from faint to opaque between this share of the neighbours that they need, and all of them."""


class Support:
    """Ranks the fibres of all ranks by their mean number of neighbours, from (n,) integer counts at their points.

    means: (curves,) each fibre's mean count.
    percentiles: (curves,) the share of all fibres whose mean is no higher. So equal fibres all have 1.
    """

    def __init__(self, curves: CurveSet, counts: np.ndarray, team: Team = ALONE, leap: float = np.inf) -> None:
        sizes = np.diff(curves.offsets)
        sums = np.empty(len(curves))
        _add_up(kernel_array(counts, np.int32), curves.offsets, sums)
        self.means = sums / np.maximum(sizes, 1)
        means = np.concatenate(team.share(self.means))
        lengths = np.concatenate(team.share(curves.lengths_without(leap)))
        order = np.lexsort((lengths, means))  # the same on any number of ranks, and so are the sums below
        self._sorted_means = means[order]
        self._sorted_lengths = lengths[order]
        self.percentiles = np.searchsorted(self._sorted_means, self.means, "right") / max(len(means), 1)

    def strengths(self, size: float, scale: float, strictness: float = 1.0) -> np.ndarray:
        """Return (curves,) values: 1 for a strong fibre and 0 for a weak one, with few between.

        size: the longest side of the box round the fibres.
        scale: the distance within which neighbours were counted.
        strictness: from 0, where all are strong, to 1.
        """
        lengths = self._sorted_lengths / size
        areas = scale / size * lengths / (1 + self._sorted_means)  # a fibre shares its bundle with its neighbours
        crowded = min(self._weakest_within(lengths, _ROOMY_LENGTH), self._weakest_within(areas, _ROOMY_AREA))
        needed = max(crowded, _LONELY * self._weakest_within(lengths, lengths.sum() / 2))
        needed *= strictness
        if needed <= 0:
            return np.ones(len(self.means))
        rise = np.clip((self.means / needed - _RAMP) / (1 - _RAMP), 0, 1)
        return np.asarray(rise * rise * (3 - 2 * rise))

    def _weakest_within(self, costs: np.ndarray, budget: float) -> float:
        """Return the mean count at which the strongest fibres' costs exceed `budget`, or 0 if they never do."""
        count = np.searchsorted(np.cumsum(costs[::-1], dtype=float), budget, "right")
        return float(self._sorted_means[-1 - count]) if count < len(costs) else 0.0


@kernel
def _add_up(counts: np.ndarray, offsets: np.ndarray, sums: np.ndarray) -> None:
    for curve in range(len(sums)):
        sums[curve] = counts[offsets[curve] : offsets[curve + 1]].sum()
