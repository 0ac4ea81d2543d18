"""Tubes round lines that have equally many points. VTK's own filter fails on lines that are tiny or turn back."""

from __future__ import annotations

import numpy as np
from vtkmodules.vtkCommonDataModel import vtkPolyData

from strandline.filters.arrays import make_cells, make_points, to_vtk

_SIDES = 8


def tubes_round(lines: np.ndarray, radii: np.ndarray) -> tuple[vtkPolyData, np.ndarray]:
    """Closed tubes round (n, points, 3) `lines`, with (n,) `radii`, and the line that each cell belongs to."""
    count, nodes, _ = lines.shape
    tangents = _unit(np.gradient(lines, axis=1), np.array([1.0, 0.0, 0.0], float))
    across = np.empty_like(lines)
    last = np.zeros((count, 3))
    for node in range(nodes):  # each frame turns as little as it can from the one before
        tangent = tangents[:, node]
        any_way = _unit(np.cross(tangent, np.eye(3)[np.abs(tangent).argmin(axis=1)]), tangent)
        last = across[:, node] = _unit(np.cross(np.cross(tangent, last), tangent), any_way)
    angles = np.linspace(0, 2 * np.pi, _SIDES, endpoint=False)[:, None]
    normals = np.cos(angles) * across[:, :, None] + np.sin(angles) * np.cross(tangents, across)[:, :, None]
    rings = lines[:, :, None] + radii[:, None, None, None] * normals

    # One more ring of no radius closes each end.
    rings = np.pad(rings, ((0, 0), (1, 1), (0, 0), (0, 0)))
    normals = np.pad(normals, ((0, 0), (1, 1), (0, 0), (0, 0)))
    for end, sign in ((0, -1), (-1, 1)):
        rings[:, end] = lines[:, end, None]
        normals[:, end] = sign * tangents[:, end, None]
    ids = np.arange(count * (nodes + 2) * _SIDES, dtype=np.int64).reshape(count, nodes + 2, _SIDES)
    beside = np.roll(ids, -1, axis=2)
    quads = np.stack([ids[:, :-1], beside[:, :-1], beside[:, 1:], ids[:, 1:]], axis=-1).ravel()
    tubes = vtkPolyData()
    tubes.SetPoints(make_points(rings.reshape(-1, 3)))
    tubes.SetPolys(make_cells(np.arange(0, len(quads) + 1, 4, dtype=np.int64), quads))
    tubes.GetPointData().SetNormals(to_vtk(normals.reshape(-1, 3).astype(np.float32), "Normals"))
    return tubes, np.repeat(np.arange(count, dtype=np.int64), (nodes + 1) * _SIDES)


def _unit(vectors: np.ndarray, otherwise: np.ndarray) -> np.ndarray:
    lengths = np.linalg.norm(vectors, axis=-1, keepdims=True)
    return np.asarray(np.where(lengths > 0, vectors / np.where(lengths > 0, lengths, 1), otherwise))
