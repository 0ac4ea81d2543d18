"""Cuts a curved surface into triangles that know their neighbours, also across seams, blocks and periodic edges."""

from __future__ import annotations

import numpy as np

from strandline.core.flow.locator import Locator
from strandline.core.flow.periods import turn_values
from strandline.core.flow.sampling.cells import HEXAHEDRON
from strandline.core.flow.sampling.locate import NOWHERE
from strandline.core.flow.spacing.model import TRIANGLE

_SEAM = 0.01  # of an edge's length: how far the ends of an open edge may be from those of the one that it meets
_SLIVER = 1e-9  # of its longest side: the height of a triangle that has no plane


def wall_triangles(locator: Locator, periods: np.ndarray) -> np.ndarray:
    """The TRIANGLE records of a locator whose cells are all triangles and quads."""
    points, cells = locator.grid.points, locator.grid.cells
    quads = cells["corners"][cells["shape"] == HEXAHEDRON]
    corners = np.concatenate([cells["corners"][:, :3], quads[:, [0, 2, 3]]])
    a, b, c = ((points[ids] - locator.low) / locator.diagonal for ids in corners.T)
    longest = np.maximum.reduce([np.einsum("ij,ij->i", side, side) for side in (b - a, c - b, a - c)])
    corners = corners[np.linalg.norm(np.cross(b - a, c - a), axis=1) > _SLIVER * longest]

    edges = corners[:, [1, 2, 2, 0, 0, 1]].reshape(-1, 2).astype(np.int64)
    partners = _partners_by_id(edges)
    crossings = np.zeros((len(edges), 3), np.int8)
    _join_open_edges(points, edges, periods, partners, crossings)
    triangles = np.zeros(len(corners), TRIANGLE)
    triangles["corners"] = corners
    triangles["neighbours"] = (partners // 3).reshape(-1, 3)
    triangles["crossings"] = crossings.reshape(-1, 3, 3)
    return triangles


def _partners_by_id(edges: np.ndarray) -> np.ndarray:
    """For each of the (n, 2) edges, another with the same points, or NOWHERE. Of three or more, the first two pair."""
    keys = np.minimum(*edges.T) << 32 | np.maximum(*edges.T)
    order = np.argsort(keys, kind="stable")
    is_repeated = keys[order[1:]] == keys[order[:-1]]
    is_repeated[1:] &= ~is_repeated[:-1]
    first, second = order[:-1][is_repeated], order[1:][is_repeated]
    partners = np.full(len(edges), NOWHERE, np.int64)
    partners[first] = second
    partners[second] = first
    return partners


def _join_open_edges(
    points: np.ndarray, edges: np.ndarray, periods: np.ndarray, partners: np.ndarray, crossings: np.ndarray
) -> None:
    """Pair the edges that are still open by their places: as they are, and then moved on by each period."""
    from scipy.spatial import cKDTree

    for crossing in _crossings_of(periods):
        ids = np.flatnonzero(partners == NOWHERE)
        if len(ids) < 2:
            return
        ends = points[edges[ids]]
        copied = _moved(ends.reshape(-1, 3), periods, crossing).reshape(-1, 2, 3)
        nearest = cKDTree(copied.mean(axis=1)).query(ends.mean(axis=1), 2)[1]
        own = np.arange(len(ids), dtype=np.int64)
        other = np.where(nearest[:, 0] == own, nearest[:, 1], nearest[:, 0])
        gaps = [np.abs(ends - each).max(axis=(1, 2)) for each in (copied[other], copied[other, ::-1])]
        meets = np.minimum(*gaps) < _SEAM * np.linalg.norm(ends[:, 1] - ends[:, 0], axis=1)
        first, second = ids[meets], ids[other[meets]]
        partners[first], partners[second] = second, first
        crossings[first], crossings[second] = crossing, -crossing


def _crossings_of(periods: np.ndarray) -> list[np.ndarray]:
    """The (3,) numbers of the given wall, and of the next copy in each way that it repeats."""
    steps = np.eye(3, dtype=np.int64)
    if not len(periods):
        return [0 * steps[0]]
    return [0 * steps[0], *(steps[:1] if periods["angle"][0] else steps[periods["lengths"][0] > 0])]


def _moved(points: np.ndarray, periods: np.ndarray, crossing: np.ndarray) -> np.ndarray:
    if not crossing.any():
        return points
    record = periods[0]
    if not record["angle"]:
        return np.asarray(points + crossing * record["lengths"])
    angles = np.full(len(points), record["angle"], float)
    return np.asarray(record["centre"] + turn_values(points - record["centre"], record["axis"], angles))
