"""What path and streak surfaces share: pulling time steps through the pipeline, and going on from the last frame."""

from __future__ import annotations

from bisect import bisect_left, bisect_right
from dataclasses import dataclass, field
from typing import Any, ClassVar

from vtkmodules.vtkCommonCore import vtkInformation
from vtkmodules.vtkCommonDataModel import vtkDataObject, vtkPolyData
from vtkmodules.vtkCommonExecutionModel import vtkStreamingDemandDrivenPipeline as Pipeline

from strandline.core.errors import InputError
from strandline.core.flow.series import UnsteadyOptions, UnsteadySurface
from strandline.core.flow.stream_surface import Surface
from strandline.core.progress import SILENT
from strandline.filters.arrays import arrays_of, view
from strandline.filters.base.descriptor import UNDERIVED
from strandline.filters.data.attributes import is_numeric
from strandline.filters.flow.input import FlowInput, detached
from strandline.filters.flow.output import surface_polydata
from strandline.filters.flow.seeding import SeededFilter


@dataclass
class _Run:
    """A surface on its way through the series."""

    next_step: int
    time: float  # the latest that was asked for
    surface: UnsteadySurface | None = None
    flows: list[tuple[float, FlowInput]] = field(default_factory=list)  # the last two steps, for their arrays
    warned: set[str] = field(default_factory=set)


class UnsteadySurfaceFilter(SeededFilter):
    """Executes once for each time step that the surface has not seen yet, and gives its output after the last."""

    grower: ClassVar[type[UnsteadySurface]]
    _run: _Run | None = None
    _looping = False
    _times: tuple[float, ...] = ()

    def options(self) -> UnsteadyOptions:
        settings = self.settings
        return UnsteadyOptions(settings.EdgeLength, settings.Refinement, settings.MaximumNumberOfPoints)

    def describe(self, surface: Surface, result: vtkPolyData) -> None:
        """Add the arrays of this kind of surface."""
        raise NotImplementedError

    def warn(self, message: str) -> None:
        """Once for each run, not for each of its frames."""
        if self._run is not None:
            if message in self._run.warned:
                return
            self._run.warned.add(message)
        super().warn(message)

    def GetStartTimeRange(self) -> list[float]:
        """ParaView starts the property at the lower end. Without a series, it keeps the value that means unset."""
        connected = self.GetNumberOfInputConnections(0)
        times = self.GetInputInformation(0, 0).Get(Pipeline.TIME_STEPS()) if connected else None
        return [min(times), max(times)] if times else [*self.descriptor.properties["StartTime"].default] * 2

    def RequestInformation(self, request: vtkInformation, inputs: Any, outputs: Any) -> int:
        # This is asked for only when a property or something upstream has changed.
        if not self._looping:
            self._times = tuple(sorted(set(inputs[0].GetInformationObject(0).Get(Pipeline.TIME_STEPS()) or ())))
            self._run = None
        return 1

    def RequestUpdateExtent(self, request: vtkInformation, inputs: Any, outputs: Any) -> int:
        if len(self._times) > 1:
            first, last, time = self._span(outputs)
            if self._run is None or time < self._run.time:
                self._run = _Run(first, time)
            step = self._times[min(self._run.next_step, last)]
            inputs[0].GetInformationObject(0).Set(Pipeline.UPDATE_TIME_STEP(), step)
        return 1

    def RequestData(self, request: vtkInformation, inputs: Any, outputs: Any) -> int:
        self._looping = False
        result = self.guarded(lambda: self._execute(vtkDataObject.GetData(inputs[0], 0), outputs))
        self.cache.release_unused(succeeded=not self._failed)
        if self._failed:
            self._looping, self._run = False, None
        if self._looping:
            request.Set(Pipeline.CONTINUE_EXECUTING(), 1)
            return 1
        request.Remove(Pipeline.CONTINUE_EXECUTING())
        target = vtkDataObject.GetData(outputs, 0)
        if result is not None:
            target.ShallowCopy(result)
        if self._times:
            target.GetInformation().Set(vtkDataObject.DATA_TIME_STEP(), self._asked_time(outputs))
        return 1

    def _asked_time(self, outputs: Any) -> float:
        information, key = outputs.GetInformationObject(0), Pipeline.UPDATE_TIME_STEP()
        return float(information.Get(key)) if information.Has(key) else self._times[0]

    def _span(self, outputs: Any) -> tuple[int, int, float]:
        """The first and last steps that are needed, and the time to show, within the series."""
        times = self._times
        first = min(max(bisect_right(times, self._elements["StartTime"][0]) - 1, 0), len(times) - 2)
        time = min(max(times[0], self._asked_time(outputs)), times[-1])
        return first, max(bisect_left(times, time), first + 1), time

    def _execute(self, source: vtkDataObject, outputs: Any) -> vtkPolyData | None:
        """Take in the step that has arrived. Return the output, or set `_looping` to ask for the next step."""
        run, times, flow = self._run, self._times, self.read(source, self.settings.Vectors, SILENT)
        if run is None:
            if flow is None:
                return None
            raise InputError(
                f"the input has {'only one time step' if times else 'no time steps'}, so its flow is steady. "
                "Open the whole series, or use Flow-Orthogonal Stream Surface."
            )
        start = times[0] if self.settings.StartTime is UNDERIVED else max(self.settings.StartTime, times[0])
        first, last, run.time = self._span(outputs)
        if start >= times[-1]:
            raise InputError(
                f"Start Time is {start:g}, but the input's time steps end at {times[-1]:g}. "
                f"Set it between {times[0]:g} and that."
            )
        if run.time < start:
            return None
        share, step = 1.0 / (last + 2 - first), run.next_step
        progress = self.progress.stage((step - first) * share, (step + 1 - first) * share, "Following the flow")
        progress(0.0)
        if step <= last:
            if step == first and flow is not None:
                run.surface = self.grower([self.widget_seed(flow)], start, self.options())
            if run.surface is not None and flow is not None:
                run.surface.add_step(times[step], flow.field, progress)
                run.flows = [*run.flows[-1:], (times[step], detached(flow))]
            elif run.surface is not None or flow is not None:
                empty = times[step if flow is None else step - 1]
                raise InputError(f"the input is empty at time {empty:g}. Set Start Time to a later step.")
            run.next_step += 1
        # An empty input goes through the steps too, so that all ranks execute equally often.
        self._looping = run.next_step <= last
        if self._looping or run.surface is None:
            return None
        return self._polydata(run.surface.at(run.time, self.progress.stage(1.0 - share, 1.0)), run)

    def _polydata(self, surface: Surface, run: _Run) -> vtkPolyData:
        """The surface with the input's arrays at the run's time."""
        self.warn_of_losses(surface, "Raise Maximum Number Of Points, Edge Length or Start Time.")
        (early, before), (late, after) = run.flows
        result = surface_polydata(surface, after, self.cache)
        if run.time < late:
            earlier = surface_polydata(surface, before, self.cache)
            for association in (0, 1):
                for array in arrays_of(result.GetAttributes(association)):
                    old = earlier.GetAttributes(association).GetArray(array.GetName() or "")
                    if (
                        is_numeric(array)
                        and old
                        and view(array).dtype.kind == "f"
                        and view(old).shape == view(array).shape
                    ):
                        view(array)[...] += (late - run.time) / (late - early) * (view(old) - view(array))
        self.describe(surface, result)
        return result
