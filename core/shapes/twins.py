"""Divides the two copies of a polygon alike. If it is warped, different diagonals would leave a sliver between them."""

from __future__ import annotations

import numpy as np

_ANY_WAY = np.array([0.5772156649015, 0.3010299956640, 0.7548776662467], float)  # no mesh lines up with this
_NEAR = 0.02  # of a polygon's radius: how near the centre of its twin is

Polygons = tuple[np.ndarray, np.ndarray, np.ndarray]
"""Points, offsets and connectivity."""


def twin_fans(meshes: list[Polygons]) -> list[tuple[np.ndarray, np.ndarray]]:
    """For each mesh, the (3 k, 3) corners of triangles for its polygons that have a twin, and their (k,) polygons."""
    sizes = [np.diff(offsets) for _, offsets, _ in meshes]
    corners = [[np.empty((0, 3))] for _ in meshes]
    sources = [[np.empty(0, np.int64)] for _ in meshes]
    for size in np.unique(np.concatenate([each[each > 3] for each in sizes])).tolist():
        chosen = [np.flatnonzero(each == size) for each in sizes]
        rings = [
            points[connectivity[offsets[ids, None] + np.arange(size, dtype=np.int64)]]
            for (points, offsets, connectivity), ids in zip(meshes, chosen, strict=True)
        ]
        twins, fans = _fans(np.concatenate(rings, dtype=float))
        first = 0
        for number, ids in enumerate(chosen):
            start, stop = np.searchsorted(twins, [first, first + len(ids)])
            corners[number].append(fans[start:stop].reshape(-1, 3))
            sources[number].append(np.repeat(ids[twins[start:stop] - first], size - 2))
            first += len(ids)
    return [(np.concatenate(a), np.concatenate(b)) for a, b in zip(corners, sources, strict=True)]


def _fans(rings: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Which of (p, n, 3) polygons have a twin and can be fanned, and their (t, n - 2, 3, 3) fans."""
    from scipy.spatial import KDTree

    size = rings.shape[1]
    twins = np.flatnonzero(np.isfinite(rings).all(axis=(1, 2)))
    centres = rings[twins].mean(axis=1)
    gaps = KDTree(centres, balanced_tree=False).query(centres, 2)[0][:, 1]
    twins = twins[gaps <= _NEAR * np.linalg.norm(rings[twins, 0] - centres, axis=1)]
    hubs = np.argmax(rings[twins] @ _ANY_WAY, axis=1)
    steps = np.arange(1, size - 1, dtype=np.int64)
    fans = rings[twins[:, None, None], (hubs[:, None, None] + np.column_stack([0 * steps, steps, steps + 1])) % size]
    normals = np.cross(fans[:, :, 1] - fans[:, :, 0], fans[:, :, 2] - fans[:, :, 0])
    is_unfolded = (np.einsum("ijk,ik->ij", normals, normals.sum(axis=1)) >= 0).all(axis=1)
    return twins[is_unfolded], fans[is_unfolded]
