"""Streak Surface: the sheet of dye that a seed gives off."""

from __future__ import annotations

from vtkmodules.vtkCommonDataModel import vtkPolyData

from strandline.core.flow import streak_surface
from strandline.core.flow.stream_surface import Surface
from strandline.filters.arrays import add_arrays
from strandline.filters.flow.unsteady import UnsteadySurfaceFilter


class StreakSurface(UnsteadySurfaceFilter):
    grower = streak_surface.StreakSurface
    at_maximum_points = "its oldest part is dropped"

    def describe(self, surface: Surface, result: vtkPolyData) -> None:
        add_arrays(result.GetPointData(), ReleaseTime=surface.records["time"])
