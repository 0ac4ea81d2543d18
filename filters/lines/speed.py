"""The speed along streamlines, found among their point arrays. Fibres have none."""

from __future__ import annotations

from collections.abc import Hashable

import numpy as np
from vtkmodules.vtkCommonCore import vtkDataArray

from strandline.core.curves.speed import alignment, probe_segments, speeds_from_times, vector_lengths
from strandline.filters.arrays import arrays_of, view
from strandline.filters.data.keys import stamp
from strandline.filters.lines.input import Lines

TIMES = "IntegrationTime"

_NEVER_VELOCITY = ("LineShading", "Tangents", "Normals", "Displacement")
_LEAST_ALIGNED_SHARE = 0.6
"""A velocity runs along at least this share of the lines' length."""


def speeds_of(lines: Lines, samples: np.ndarray | None = None) -> np.ndarray | None:
    """The float32 speed at each sample, or at the given `samples`, or None if the lines are not those of a flow.

    Speeds are finite and not negative. It is collective, and all ranks come to the same verdict.
    """
    name = speed_source(lines)
    if name is None:
        return None
    array = lines.point_data.GetArray(name)
    if array is None:  # this rank has no lines, or its blocks do not all have the array
        return np.zeros(len(lines.curves.points if samples is None else samples), np.float32)
    if samples is not None and name != TIMES:
        return vector_lengths(view(array)[lines.layout.point_ids[samples]])

    def measure() -> np.ndarray:
        values = view(array) if lines.layout.same_points else view(array)[lines.layout.point_ids]
        return speeds_from_times(lines.curves, values) if name == TIMES else vector_lengths(values)

    speeds = lines.cache.get(("line speeds", lines.key, name, stamp(array)), measure)
    return speeds if samples is None else speeds[samples]


def speed_source(lines: Lines) -> str | None:
    """The name of the point array that holds the velocity, or else `TIMES`, or None. It is collective."""
    return lines.cache.get_together(lines.team, ("speed source", speed_key(lines)), lambda: _choose(lines))


def speed_key(lines: Lines) -> Hashable:
    """A key that changes when the curves or their speeds do."""
    arrays = _candidates(lines)
    return lines.key, tuple(arrays), stamp(*arrays.values())


def _candidates(lines: Lines) -> dict[str, vtkDataArray]:
    """The point arrays that could tell the speed, by name, with the active vectors first."""
    found = {}
    if len(lines.curves.points):
        for array in (lines.point_data.GetVectors(), *arrays_of(lines.point_data)):
            if not isinstance(array, vtkDataArray) or not array.GetName() or array.GetName() in _NEVER_VELOCITY:
                continue
            if array.GetNumberOfComponents() == (1 if array.GetName() == TIMES else 3):
                found[array.GetName()] = array
    return found


def _choose(lines: Lines) -> str | None:
    arrays = _candidates(lines)
    team = lines.team
    names = list(dict.fromkeys(name for own in team.share(list(arrays)) for name in own))
    if not names:
        return None
    starts = probe_segments(lines.curves, team)
    steps = lines.curves.points[starts + 1].astype(np.float64) - lines.curves.points[starts]
    for name in names:
        if name == TIMES:
            continue
        vectors = view(arrays[name])[lines.layout.point_ids[starts]] if name in arrays else np.zeros_like(steps)
        aligned_share, is_unit = alignment(steps, vectors, team)
        # Unit vectors along a fibre are its directions. Only a tracer's time shows that they are a velocity.
        if aligned_share >= _LEAST_ALIGNED_SHARE and (TIMES in names or not is_unit):
            return name
    return TIMES if TIMES in names else None
