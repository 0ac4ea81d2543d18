"""How much each fibre is part of a major pathway: it is long, and many others run beside it all the way."""

from __future__ import annotations

from itertools import combinations_with_replacement

import numpy as np

from strandline.core.curves.curve_set import CurveSet
from strandline.core.curves.resampling import tangents_of
from strandline.core.curves.thinning import cells_of
from strandline.core.indexing.runs import owners_of

_CELLS = 40
"""Neighbours are the fibres in the same cell of a grid with this many cells along the longest side."""
_LONG, _LONG_SHARE = 0.6, 0.98
"""A fibre of this length is long, as is one that exceeds this share of them, counted by length. More is no gain."""
_CROSSING, _VORTEX_GAIN = 0.6, 100.0
"""Crossings give a long fibre a mean saliency below the first. A curve that is salient all along is a vortex."""


def pathway_strengths(even: CurveSet, saliency: np.ndarray) -> np.ndarray:
    """Return (curves,) strengths for evenly sampled curves in the unit cube, whose samples have this `saliency`."""
    sizes = np.diff(even.offsets)
    owners = owners_of(even.offsets)
    alongside, nearby = _neighbours(even)

    def mean(values: np.ndarray) -> np.ndarray:
        return np.asarray(np.bincount(owners, values, len(sizes)) / np.maximum(sizes, 1))

    # A geometric mean is low for a fibre that leaves its bundle anywhere.
    support = np.exp(mean(np.log(alongside)))
    agreement = mean(alongside / nearby)
    long = min(_LONG, np.quantile(even.lengths[owners], _LONG_SHARE)) or 1.0
    vortex = np.clip((mean(saliency) - _CROSSING) / (1 - _CROSSING), 0, 1) ** 2
    return np.asarray(np.minimum(even.lengths / long, 1) ** 4 * support**0.6 * (agreement + _VORTEX_GAIN * vortex))


def _neighbours(even: CurveSet) -> tuple[np.ndarray, np.ndarray]:
    """Count the samples in each sample's cell: weighted by the squared cosine between the directions, and plainly.

    The weighted count is t' T t, where T sums the outer products of the cell's directions, so no pairs are visited.
    """
    cells = cells_of(even.points, _CELLS)
    tangents = tangents_of(even)
    alongside = np.zeros(len(cells))
    for i, j in combinations_with_replacement(range(3), 2):
        products = tangents[:, i] * tangents[:, j]
        alongside += (1 if i == j else 2) * products * np.bincount(cells, products)[cells]
    return np.maximum(alongside, 1.0), np.bincount(cells)[cells]
