"""Finds the flat table that a scanned part stands on, which says nothing of the part's pose or its form."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from strandline.core.points.index import PointIndex
from strandline.core.points.registration.patches import patches_of
from strandline.core.points.registration.targets import Target
from strandline.core.points.registration.verdict import NEAR_MISS

_Plane = tuple[np.ndarray, np.ndarray]
"""A point, and the normal."""

_PROBES = 8000
_NEIGHBOURS = 16
_TRIED_PLANES = 24
_TARGET_SAMPLES = 2000
_LEAST_SHARE = 0.02
_CLEARANCE = 0.04
"""The target stands on a plane if its lowest sample is within this share of its size."""
_SEEN = 0.1
"""A face is seen if it has this many points for each that lies in its plane beside the target."""
_PARALLEL = 0.99
_DIRECTIONS = 16


def on_table(points: np.ndarray, target: Target, limit: float) -> np.ndarray:
    """Mark those of (n, 3) points that lie in the fullest plane that the target stands on, or that lies all round it.

    A table is hidden under the part. So the plane of a face that was scanned is none, unless it runs on all round.
    The points are in random order, and `limit` is the longest gap that counts as a counterpart.
    """
    plane = _table_among(points[:_PROBES], target, limit)
    if plane is None:
        return np.zeros(len(points), bool)
    centre, normal = plane
    return np.asarray(np.abs((points - centre) @ normal) <= NEAR_MISS * limit)


def _table_among(points: np.ndarray, target: Target, limit: float) -> _Plane | None:
    width = NEAR_MISS * limit
    clearance = max(width, _CLEARANCE * target.size)
    matches = target.match(points)
    far = points[matches.gaps > clearance]
    fewest = max(_LEAST_SHARE * len(points), _NEIGHBOURS)
    if len(far) < fewest:
        return None
    goals = target.sample(_TARGET_SAMPLES)
    beside = far[:0]
    for centre, normal in _planes_through(far, limit):
        heights = (goals - centre) @ normal
        inliers = far[np.abs((far - centre) @ normal) <= width]
        stands_on_it = -width <= max(heights.min(), -heights.max()) <= clearance
        # A wrong pose may lift the target off its table, or sink it in.
        if len(inliers) > len(beside) and (stands_on_it or _surrounds(inliers, goals, normal)):
            plane, beside = (centre, normal), inliers
    if len(beside) < fewest:
        return None
    centre, normal = plane
    is_face_on = (matches.gaps <= width) & (np.abs(matches.directions @ normal) > _PARALLEL)
    face = points[is_face_on & (np.abs((points - centre) @ normal) <= width)]
    return plane if len(face) < _SEEN * len(beside) or _surrounds(beside, face, normal) else None


def _planes_through(points: np.ndarray, limit: float) -> Iterator[_Plane]:
    """Yield planes that start from the first points' neighbours, and grow from there."""
    members = PointIndex(points, "KD-Tree").neighbours(points[:_TRIED_PLANES], _NEIGHBOURS)[0]
    patches = patches_of(points, members)
    for centre, normal in zip(patches.centres, patches.normals, strict=True):
        for width in (NEAR_MISS * limit, NEAR_MISS * limit, limit, limit):
            inliers = np.flatnonzero(np.abs((points - centre) @ normal) <= width)
            if len(inliers) >= _NEIGHBOURS:
                plane = patches_of(points, inliers[None])
                centre, normal = plane.centres[0], plane.normals[0]
        yield centre, normal


def _surrounds(beside: np.ndarray, inner: np.ndarray, normal: np.ndarray) -> bool:
    """Say whether some points of a plane reach past all the inner points in every direction."""
    angles = np.linspace(0, 2 * math.pi, _DIRECTIONS, endpoint=False)
    across = np.linalg.svd(normal[None])[2][1:]
    directions = across.T @ np.array([np.cos(angles), np.sin(angles)], float)
    return bool((np.quantile(beside @ directions, 0.98, axis=0) > (inner @ directions).max(axis=0)).all())
