"""Flow-Orthogonal Path Surface: where the particles go that are on the seed at one time."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from vtkmodules.vtkCommonDataModel import vtkPolyData

from strandline.core.flow.path_surface import PathSurface
from strandline.core.flow.series import UnsteadyOptions
from strandline.core.flow.stream_surface import Surface
from strandline.filters.arrays import add_arrays
from strandline.filters.flow.growth import Growth
from strandline.filters.flow.look import add_look, strokes_by_length
from strandline.filters.flow.unsteady import UnsteadySettings, UnsteadySurfaceFilter, WidgetSeeded, WidgetSettings


@dataclass(frozen=True)
class PathSettings(UnsteadySettings):
    TimeStepsInMemory: int
    Triangulate: bool


@dataclass(frozen=True)
class Settings(PathSettings, WidgetSettings):
    pass


class _PathFilter(UnsteadySurfaceFilter):
    settings: PathSettings
    grower = PathSurface

    def options(self) -> UnsteadyOptions:
        settings = self.settings
        return replace(super().options(), steps_in_memory=settings.TimeStepsInMemory, triangulate=settings.Triangulate)

    def describe(self, surface: Surface, result: vtkPolyData, growth: Growth, vectors: str) -> None:
        records = surface.records
        with np.errstate(divide="ignore", over="ignore"):
            speeds = 1 / records["slowness"]
        add_arrays(
            result.GetPointData(),
            Time=records["time"],
            ArcLength=records["arc"],
            PathSpeed=speeds,
            SeedId=records["seed_id"],
            ReasonForTermination=records["state"].astype(np.uint8),
        )
        add_look(result, records["time"] - growth.start_time, strokes_by_length(result, records["arc"]))
        result.GetPointData().SetActiveScalars("PathSpeed")


class FlowOrthogonalPathSurface(_PathFilter, WidgetSeeded):
    settings: Settings


class FlowOrthogonalPathSurfaceWithCustomSeed(_PathFilter):
    input_count = 2
