"""The opacity at which a set of curves reads as a faint haze, whether it has a hundred of them or a million."""

from __future__ import annotations

import numpy as np

from strandline.core.curves.along import smoothed
from strandline.core.curves.curve_set import CurveSet
from strandline.core.curves.thinning import cells_of

FAINTEST, BOLDEST = 1 / 1023, 0.06
"""The range of the context's opacity. The first is the least that is drawn."""

_HAZE, _THINNING = 0.15, 0.8
"""Opacity is the first over the number of layers to the power of the second, as blending loses some of faint lines."""
_PIXELS = 600
_TILES = 64
"""Lines per pixel are averaged over tiles, of which this many span the view."""
_CELLS = 24
_SMOOTHING = 0.05
_EVENNESS = 0.7
"""Opacity falls with this power of the local density, so dense cores veil less and thin outskirts keep their shape."""
_MOST_CONTRAST = 4.0


def context_opacity(even: CurveSet, step: float) -> np.ndarray:
    """Return the (n,) opacities of curves in the unit cube, which are sampled at every `step`. There must be some."""
    cells = cells_of(even.points, _CELLS)
    densities = smoothed(np.log(np.bincount(cells)[cells]), even.offsets, _SMOOTHING / step)
    contrasts = np.exp(_EVENNESS * (np.median(densities) - densities)).clip(1 / _MOST_CONTRAST, _MOST_CONTRAST)
    typical = _HAZE / _layers(even.points, step) ** _THINNING
    return np.asarray((typical * contrasts).clip(FAINTEST, BOLDEST))


def _layers(points: np.ndarray, step: float) -> float:
    """Estimate how many lines share a pixel with a typical one: the median of the views along the three axes.

    Unlike `Extent.layers`, this knows that lines may fill only a part of their box.
    """
    tiles = (points * _TILES).astype(np.int32).clip(0, _TILES - 1)
    sharing = []
    for across, up in ((0, 1), (1, 2), (2, 0)):
        counts = np.bincount(tiles[:, across] * _TILES + tiles[:, up])
        sharing.append(counts @ counts / len(points))
    return float(np.median(sharing)) * step * _TILES**2 / _PIXELS
