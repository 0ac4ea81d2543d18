"""What path and streak surfaces share: pulling time steps through the pipeline, and going on from the last frame."""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial
from typing import Any, ClassVar

import numpy as np
from vtkmodules.vtkCommonCore import vtkInformation
from vtkmodules.vtkCommonDataModel import vtkDataObject, vtkPolyData
from vtkmodules.vtkCommonExecutionModel import vtkStreamingDemandDrivenPipeline as Pipeline

from strandline.core.errors import InputError
from strandline.core.flow.path_surface import PathSurface
from strandline.core.flow.sampling.locate import NOWHERE
from strandline.core.flow.seeds import Seed
from strandline.core.flow.series import UnsteadyOptions, UnsteadySurface
from strandline.core.flow.stream_surface import Surface
from strandline.core.progress import SILENT, Progress
from strandline.filters.flow.custom_seed import seeds_in
from strandline.filters.flow.growth import Growth
from strandline.filters.flow.input import FlowInput
from strandline.filters.flow.output import blend_arrays, surface_polydata
from strandline.filters.flow.seeding import SeededFilter, SeededSettings
from strandline.filters.flow.settings import FlowSettings
from strandline.filters.flow.surface_filter import MeshSettings, SurfaceFilter
from strandline.filters.flow.tiles.series import MeshChanged, TiledSeries
from strandline.filters.flow.timeline import Timeline
from strandline.filters.flow.walls import Walls
from strandline.filters.parallel.gathering import whole_of


@dataclass(frozen=True)
class UnsteadySettings(FlowSettings, MeshSettings):
    StartTime: float | None
    RepeatInTime: bool
    TimePeriod: float | None
    NumberOfPeriods: int


@dataclass(frozen=True)
class WidgetSettings(UnsteadySettings, SeededSettings):
    pass


class UnsteadySurfaceFilter(SurfaceFilter):
    """Executes once for each time step that the surface has not seen yet, and gives its output after the last.

    VTK repeats its passes for as long as `RequestData` sets CONTINUE_EXECUTING. In each round, `RequestUpdateExtent`
    asks upstream for the step that the `Growth` needs, and `compute` hands it over.
    """

    settings: UnsteadySettings
    grower: ClassVar[type[UnsteadySurface]]
    fetches_tiles = True
    _times: tuple[float, ...] = ()
    _growth: Growth | None = None

    def options(self) -> UnsteadyOptions:
        settings = self.settings
        return UnsteadyOptions(
            settings.EdgeLength or 0.0, settings.Refinement, settings.MaximumNumberOfPoints, defaults=settings.Defaults
        )

    def describe(self, surface: Surface, result: vtkPolyData, growth: Growth, vectors: str) -> None:
        """Add the arrays of this kind of surface. `vectors` names the flow's array on it."""
        raise NotImplementedError

    def first_seeds(self, flow: FlowInput, progress: Progress) -> list[Seed]:
        """The seeds of a filter that has no Seed Source."""
        raise NotImplementedError

    def compute(self, source: vtkDataObject, seed_source: vtkDataObject | None = None) -> vtkPolyData | None:
        try:
            result = self._advance(source, seed_source)
        except MeshChanged:
            assert self._growth is not None
            self._growth.restart_gathered()
            return None
        if any(self.team.share(self._growth is None)):  # with tiles, only rank 0 sees a reason to stop
            self._growth = None
        return result

    def uses_tiles(self, source: vtkDataObject) -> bool:
        """The first step decides for all."""
        growth = self._growth
        if growth is None:
            return super().uses_tiles(source)
        if growth.tiles is None and not growth.is_gathered:
            growth.is_gathered = not super().uses_tiles(source)
            if not growth.is_gathered:
                growth.tiles = TiledSeries(self.options().steps_in_memory if self.grower is PathSurface else 2)
        return not growth.is_gathered

    def read_tiles(self, source: vtkDataObject, settings: FlowSettings, walls: Walls | None) -> FlowInput | None:
        if self._growth is None or self._growth.tiles is None:
            return super().read_tiles(source, settings, walls)
        return self._growth.tiles.read(self, source, settings, walls, self._run)

    def _advance(self, source: vtkDataObject, seed_source: vtkDataObject | None) -> vtkPolyData | None:
        growth = self._growth
        progress = SILENT if growth is None else growth.stage_of(self.progress)
        curves = None if seed_source is None else whole_of(self, seed_source, "seed")
        flow = self.read(source, self.settings, progress.stage(0.0, 0.3))
        if growth is None:  # there is no series
            if flow is None:
                return None
            raise InputError(
                f"the input has {'only one time step' if self._times else 'no time steps'}, so its flow is steady. "
                "Open the whole series, or use Flow-Orthogonal Stream Surface."
            )
        growth.check_times()
        if growth.needs_step:
            progress(0.1)
            seeds = None if curves is None or flow is None else seeds_in(self, curves)
            if curves is not None and flow is not None and seeds is None:
                self._growth = None
                return None
            new_surface = partial(self._new_surface, seeds, growth.start_time, progress.stage(0.1, 0.2))
            growth.take_step(flow, seeds, new_surface, progress.stage(0.2, 1.0))
        if not growth.has_started:
            self.summary = "Before Start Time"
            self.warn(
                f"the current time is before Start Time, {growth.start_time:.15g}, so there is no surface yet. "
                "Go to a later time, or lower Start Time."
            )
        if growth.needs_step or growth.surface is None:
            return None
        return self._polydata(growth.surface.at(growth.time, growth.stage_of(self.progress)), growth)

    def after_failure(self) -> None:
        super().after_failure()
        self._growth = None

    def warn(self, message: str) -> None:
        """Give each warning once for a surface, not for each of its frames."""
        if self._growth is not None:
            if message in self._growth.warnings:
                return
            self._growth.warnings.add(message)
        super().warn(message)

    def _new_surface(
        self, seeds: list[Seed] | None, start_time: float, progress: Progress, flow: FlowInput
    ) -> UnsteadySurface:
        return self.grower(self.first_seeds(flow, progress) if seeds is None else seeds, start_time, self.options())

    def _polydata(self, surface: Surface, growth: Growth) -> vtkPolyData:
        """The surface with the input's arrays at the time that was asked for."""
        self.report_on(surface, "Raise Maximum Number Of Points, Edge Length or Start Time.")
        if not len(surface.cells) and not surface.exhausted and growth.time > growth.start_time:
            self.summary = "Only the seed: the flow has carried nothing away from it"
            if growth.is_at_end:
                self.warn(
                    "the flow at the seed is still, too slow or leaves the data, so there is only the seed. "
                    "Move it into the flow, or lower Edge Length."
                )
        before, after = growth.latest_steps
        result = surface_polydata(surface, after.flow, self.cache)
        if growth.time < after.time:
            weights = np.full(len(surface.points), (after.time - growth.time) / (after.time - before.time), float)
            if growth.surface is not None and growth.surface.has_moving_mesh:  # a point may be in only one of the two
                weights[after.flow.field.probe(surface.points)[1] == NOWHERE] = 1.0
                weights[before.flow.field.probe(surface.points)[1] == NOWHERE] = 0.0
            blend_arrays(result, surface_polydata(surface, before.flow, self.cache), surface, weights)
        self.describe(surface, result, growth, after.flow.choice.name)
        return result

    # What VTK and ParaView call

    def GetStartTimeRange(self) -> list[float]:
        """ParaView starts the property at the lower end. Without a series, it keeps the value that means unset."""
        if self.GetNumberOfInputConnections(0):
            times = self.GetInputInformation(0, 0).Get(Pipeline.TIME_STEPS())
            if times:
                return [min(times), max(times)]
        (unset,) = self.descriptor.properties["StartTime"].default
        return [unset, unset]

    def RequestInformation(self, request: vtkInformation, inputs: Any, outputs: Any) -> int:
        # Outside the loop, this is asked for only when a property or something upstream has changed.
        if not self._is_looping:
            times = inputs[0].GetInformationObject(0).Get(Pipeline.TIME_STEPS()) or ()
            self._times = tuple(sorted(set(times)))
            self._growth = None
        timeline = self._timeline()
        if timeline is not None and timeline.repeats:  # so that the animation can go there
            times = timeline.times_of_laps(self.settings.NumberOfPeriods)
            outputs.GetInformationObject(0).Set(Pipeline.TIME_STEPS(), times, len(times))
            outputs.GetInformationObject(0).Set(Pipeline.TIME_RANGE(), [times[0], times[-1]], 2)
        return 1

    def RequestUpdateExtent(self, request: vtkInformation, inputs: Any, outputs: Any) -> int:
        super().RequestUpdateExtent(request, inputs, outputs)
        if (timeline := self._timeline()) is not None:
            time = min(max(timeline.first, self._asked_time(outputs)), timeline.last)
            if self._growth is None or time < self._growth.time:
                self._growth = Growth(timeline, self.settings.StartTime)
            self._growth.aim_at(time)
            for port in inputs:  # both for one time, since the seed may be made from the flow
                port.GetInformationObject(0).Set(Pipeline.UPDATE_TIME_STEP(), self._growth.time_to_request)
        return 1

    def RequestData(self, request: vtkInformation, inputs: Any, outputs: Any) -> int:
        super().RequestData(request, inputs, outputs)
        self._is_looping = self._growth is not None and self._growth.needs_step
        if self._is_looping:
            request.Set(Pipeline.CONTINUE_EXECUTING(), 1)
            return 1
        request.Remove(Pipeline.CONTINUE_EXECUTING())
        if self._times:
            output = vtkDataObject.GetData(outputs, 0)
            output.GetInformation().Set(vtkDataObject.DATA_TIME_STEP(), self._asked_time(outputs))
        return 1

    def _timeline(self) -> Timeline | None:
        """None without a series, and with settings that the run will refuse."""
        try:
            self.check_settings()
        except InputError:
            return None
        if len(self._times) < 2:
            return None
        return (
            Timeline(self._times, True, self.settings.TimePeriod)
            if self.settings.RepeatInTime
            else Timeline(self._times)
        )

    def _asked_time(self, outputs: Any) -> float:
        information = outputs.GetInformationObject(0)
        if information.Has(Pipeline.UPDATE_TIME_STEP()):
            return float(information.Get(Pipeline.UPDATE_TIME_STEP()))
        return self._times[0]


class WidgetSeeded(UnsteadySurfaceFilter, SeededFilter):
    """A path or streak surface from the seed that the 3D widgets describe."""

    settings: WidgetSettings

    def first_seeds(self, flow: FlowInput, progress: Progress) -> list[Seed]:
        return [self.seed(flow, progress)[0]]
