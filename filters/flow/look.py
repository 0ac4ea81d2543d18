"""Gives a flow surface the arrays from which the suite's representation draws it.

ParaView hands a shader only the arrays that it has a use for itself, and the one that nothing else needs is the
tangent. So `FlowShading` is set as that. Its z is the time. Its x and y are polar coordinates: the angle is the place
on the seed, so that a closed seed has no seam, and the radius is 1 plus the way downstream, counted in strokes.
"""

from __future__ import annotations

import numpy as np
from vtkmodules.vtkCommonDataModel import vtkPolyData

from strandline.filters.arrays import add_arrays, allocate, view

_STROKES_ACROSS = 10  # how many strokes of a streamline stripe fit in the diagonal of the surface's box
_STROKES_ALONG_STREAK = 12


def add_look(result: vtkPolyData, times: np.ndarray, strokes: np.ndarray) -> None:
    """Add `FlowShading`, given each point's time since the start and its way downstream."""
    point_data = result.GetPointData()
    angles = 2 * np.pi * view(point_data.GetArray("SeedParameter")).astype(np.float32)
    radii = (1 + strokes - np.floor(strokes.min(initial=0.0))).astype(np.float32)
    array, shading = allocate((len(times), 3), np.float32, "FlowShading")
    shading[:, 0] = radii * np.cos(angles)
    shading[:, 1] = radii * np.sin(angles)
    longest = np.abs(times).max(initial=0.0)
    shading[:, 2] = np.ldexp(times, -np.frexp(longest)[1])  # time lines are at powers of two, so this moves none
    point_data.AddArray(array)
    point_data.SetActiveTangents("FlowShading")


def strokes_by_length(result: vtkPolyData, arcs: np.ndarray) -> np.ndarray:
    """The way downstream, from the length along each streamline or path line."""
    return arcs * (_STROKES_ACROSS / (result.GetLength() or 1.0))


def strokes_by_age(release_times: np.ndarray) -> np.ndarray:
    """The way downstream on a streak surface, where the oldest dye has come furthest."""
    if not len(release_times):
        return release_times
    ages = release_times.max() - release_times
    return ages * (_STROKES_ALONG_STREAK / (ages.max() or 1.0))


def colour_by_speed(result: vtkPolyData, vectors: str) -> None:
    """Make `Speed` the array that ParaView colours by. It is the length of `vectors`, unless the input has its own."""
    point_data = result.GetPointData()
    if not point_data.HasArray("Speed"):
        x, y, z = view(point_data.GetArray(vectors)).astype(np.float64, copy=False).T
        add_arrays(point_data, Speed=np.hypot(np.hypot(x, y), z))
    point_data.SetActiveScalars("Speed")
