"""Regions as geometry to look at, which hides little of the curves in them."""

from __future__ import annotations

import numpy as np
from vtkmodules.vtkCommonDataModel import vtkPolyData

from strandline.filters.arrays import make_cells, make_points, make_polylines

_RING_POINTS = 65


def sphere_outline(centre: np.ndarray, radius: float) -> vtkPolyData:
    """Nine great circles: round each axis, and round each diagonal between two axes."""
    angles = np.linspace(0, 2 * np.pi, _RING_POINTS)[:, None]
    rings = []
    for x, y, z in (np.roll(np.eye(3), turn, axis=0) for turn in range(3)):
        rings += [np.cos(angles) * x + np.sin(angles) * way for way in (y, (y + z) / 2**0.5, (y - z) / 2**0.5)]
    return _lines(centre + radius * np.array(rings, float))


def box_outline(faces: np.ndarray) -> vtkPolyData:
    """The rims of (6, 4, 3) faces."""
    return _lines(faces[:, [0, 1, 2, 3, 0]])


def voxel_surface(faces: np.ndarray) -> vtkPolyData:
    """A quad for each of (n, 4, 3) faces."""
    ids = np.arange(4 * len(faces) + 1, dtype=np.int64)
    surface = vtkPolyData()
    surface.SetPoints(make_points(faces.reshape(-1, 3)))
    surface.SetPolys(make_cells(ids[::4], ids[:-1]))
    return surface


def _lines(lines: np.ndarray) -> vtkPolyData:
    return make_polylines(lines.reshape(-1, 3), lines.shape[1] * np.arange(len(lines) + 1, dtype=np.int64))
