"""Analytic Flow: a vector field in closed form, on an image grid."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from vtkmodules.vtkCommonCore import vtkInformation
from vtkmodules.vtkCommonDataModel import vtkDataObject, vtkImageData
from vtkmodules.vtkCommonExecutionModel import vtkStreamingDemandDrivenPipeline as Pipeline

from strandline.core.errors import InputError
from strandline.core.flow.sampling.analytic import (
    Lattice,
    lattice_of,
)
from strandline.filters.algorithm import Algorithm
from strandline.filters.flow.analytic import FieldSettings, chosen_field, flow_image


@dataclass(frozen=True)
class Settings(FieldSettings):
    NumberOfTimeSteps: int
    Duration: float


class AnalyticFlow(Algorithm):
    settings: Settings
    input_count = 0
    outputs = ("vtkImageData",)
    _time = 0.0

    def compute(self) -> vtkImageData:
        field = chosen_field(self.settings)
        return flow_image(field, lattice_of(field, self.settings.Resolution), self._time, self.progress)

    def GetTimestepValues(self) -> list[float] | None:
        return self._plan()[1] or None

    def RequestInformation(self, request: vtkInformation, inputs: Any, outputs: Any) -> int:
        information = outputs.GetInformationObject(0)
        lattice, times = self._plan()
        information.Set(Pipeline.WHOLE_EXTENT(), [end for count in lattice.shape for end in (0, count - 1)], 6)
        information.Set(vtkDataObject.ORIGIN(), lattice.origin, 3)
        information.Set(vtkDataObject.SPACING(), lattice.spacing, 3)
        information.Remove(Pipeline.TIME_STEPS())
        information.Remove(Pipeline.TIME_RANGE())
        if times:
            information.Set(Pipeline.TIME_STEPS(), times, len(times))
            information.Set(Pipeline.TIME_RANGE(), [times[0], times[-1]], 2)
        return 1

    def RequestData(self, request: vtkInformation, inputs: Any, outputs: Any) -> int:
        information = outputs.GetInformationObject(0)
        unsteady = information.Has(Pipeline.TIME_STEPS())
        self._time = 0.0
        if unsteady and information.Has(Pipeline.UPDATE_TIME_STEP()):
            self._time = information.Get(Pipeline.UPDATE_TIME_STEP())
        super().RequestData(request, inputs, outputs)
        if unsteady:
            vtkDataObject.GetData(information).GetInformation().Set(vtkDataObject.DATA_TIME_STEP(), self._time)
        return 1

    def _plan(self) -> tuple[Lattice, list[float]]:
        """The grid and the time steps. Settings that cannot work give neither, and `compute` reports them."""
        settings = self.settings
        try:
            self.check_settings()
            field = chosen_field(settings)
            lattice = lattice_of(field, settings.Resolution)
        except InputError:
            return Lattice((0.0,) * 3, (1.0,) * 3, (0,) * 3), []
        if not field.unsteady:
            return lattice, []
        return lattice, np.unique(np.linspace(0.0, settings.Duration, settings.NumberOfTimeSteps)).tolist()
