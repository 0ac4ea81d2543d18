"""Streak Surface: the sheet of dye that a seed gives off."""

from __future__ import annotations

from vtkmodules.vtkCommonDataModel import vtkPolyData

from strandline.core.flow import streak_surface
from strandline.core.flow.stream_surface import Surface
from strandline.filters.arrays import add_arrays
from strandline.filters.flow.growth import Growth
from strandline.filters.flow.look import add_look, colour_by_speed, strokes_by_age
from strandline.filters.flow.unsteady import UnsteadySurfaceFilter, WidgetSeeded, WidgetSettings


class _StreakFilter(UnsteadySurfaceFilter):
    grower = streak_surface.StreakSurface
    at_maximum_points = "its oldest part is dropped"

    def describe(self, surface: Surface, result: vtkPolyData, growth: Growth, vectors: str) -> None:
        times = surface.records["time"]
        add_arrays(result.GetPointData(), ReleaseTime=times, Age=growth.time - times, SeedId=surface.records["seed_id"])
        add_look(result, times - growth.start_time, strokes_by_age(times))
        colour_by_speed(result, vectors)


class StreakSurface(_StreakFilter, WidgetSeeded):
    settings: WidgetSettings


class StreakSurfaceWithCustomSeed(_StreakFilter):
    input_count = 2
