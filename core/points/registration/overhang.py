"""Finds surfaces of the source that run on where a closed target ends, which a scan of that target cannot have."""

from __future__ import annotations

import numpy as np

from strandline.core.indexing.labels import connected_labels
from strandline.core.points.index import PointIndex
from strandline.core.points.registration.motions import moved_by
from strandline.core.points.registration.patches import patches_of
from strandline.core.points.registration.source import Source
from strandline.core.points.registration.table import on_table
from strandline.core.points.registration.targets import Target
from strandline.core.points.registration.verdict import NEAR_MISS, Verdict

LEAST_OVERHANG = 0.08
"""From this share of the source, an overhang is no detail that the target merely lacks."""
_PROBES = 8000
_FEWEST = 200
_NEIGHBOURS = 16
_FLAT = 0.3
"""A patch is flat if its least spread is under this share of the next."""
_SPARSE = 1.5
"""A point is clutter if its neighbours are this many times as far as those of a usual matched point."""
_LINK = 0.7
"""Points are on one surface if they are within this share of that usual distance."""
_DEFORMATION = 0.04
"""A surface that stays within this share of the target's size is the target's own, dented, warped or shrunk."""


def overhang_of(source: Source, target: Target, transform: np.ndarray, verdict: Verdict) -> float:
    """Return the share of the source that is in surfaces which continue from the matched part and leave the target.

    It is 0 where such surfaces are to be expected: if the target has a border, or the source is a larger scene.
    """
    if not target.is_closed or source.is_larger(target, transform) or verdict.overlap > 1 - LEAST_OVERHANG:
        return 0.0
    points = moved_by(transform, source.pool[:_PROBES])
    gaps = target.match(points).gaps
    is_matched = gaps <= verdict.limit
    if np.count_nonzero(is_matched) < _FEWEST:
        return 0.0
    members, distances = PointIndex(points, "KD-Tree").neighbours(points, _NEIGHBOURS)
    patches = patches_of(points, members)
    reach = float(np.median(distances[is_matched, -1]))
    is_flat = patches.spreads[:, 0] < _FLAT * patches.spreads[:, 1]
    is_far = gaps > max(NEAR_MISS * verdict.limit, _DEFORMATION * target.size)
    is_open = ~is_matched & (distances[:, -1] <= _SPARSE * reach) & ~on_table(points, target, verdict.limit)

    is_link = is_open[:, None] & (distances <= _LINK * reach)
    rows, columns = np.nonzero(is_link & is_open[members])
    pieces = connected_labels(rows, members[rows, columns], len(points))
    sizes = np.bincount(pieces)
    is_joined = np.bincount(pieces, (is_link & is_matched[members]).any(axis=1)) > 0
    is_surface = np.bincount(pieces, is_flat) > sizes / 4  # patches across its edges are not flat
    leaves_target = np.bincount(pieces, is_far) > sizes / 2
    return float(sizes[is_joined & is_surface & leaves_target].sum() / len(points))
