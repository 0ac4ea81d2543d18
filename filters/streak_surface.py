"""Streak Surface: the sheet of dye that a seed gives off."""

from __future__ import annotations

from vtkmodules.vtkCommonDataModel import vtkPolyData

from strandline.core.flow import streak_surface
from strandline.core.flow.stream_surface import Surface
from strandline.filters.arrays import add_arrays
from strandline.filters.flow.look import add_look, colour_by_speed, strokes_by_age
from strandline.filters.flow.unsteady import UnsteadySurfaceFilter


class StreakSurface(UnsteadySurfaceFilter):
    grower = streak_surface.StreakSurface
    at_maximum_points = "its oldest part is dropped"

    def describe(self, surface: Surface, result: vtkPolyData, start_time: float, vectors: str) -> None:
        times = surface.records["time"]
        add_arrays(result.GetPointData(), ReleaseTime=times)
        add_look(result, times - start_time, strokes_by_age(times))
        colour_by_speed(result, vectors)
