"""Analytic Flow: a vector field in closed form, on an image grid."""

from __future__ import annotations

from types import SimpleNamespace
from typing import Any

import numpy as np
from vtkmodules.vtkCommonCore import vtkInformation
from vtkmodules.vtkCommonDataModel import vtkDataObject, vtkImageData
from vtkmodules.vtkCommonExecutionModel import vtkStreamingDemandDrivenPipeline as Pipeline

from strandline.core.errors import InputError
from strandline.core.flow.sampling.analytic import (
    FIELDS,
    AnalyticField,
    Lattice,
    lattice_of,
    sample_on_lattice,
    typed_field,
)
from strandline.core.progress import Progress
from strandline.filters.algorithm import Algorithm
from strandline.filters.arrays import to_vtk


class AnalyticFlow(Algorithm):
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
        asked = unsteady and information.Has(Pipeline.UPDATE_TIME_STEP())
        self._time = information.Get(Pipeline.UPDATE_TIME_STEP()) if asked else 0.0
        super().RequestData(request, inputs, outputs)
        if unsteady:
            vtkDataObject.GetData(information).GetInformation().Set(vtkDataObject.DATA_TIME_STEP(), self._time)
        return 1

    def _plan(self) -> tuple[Lattice, list[float]]:
        """The grid and the time steps. Settings that cannot work give neither, and `compute` reports them."""
        try:
            properties = self.descriptor.properties.items()
            settings = SimpleNamespace(**{name: each.value(self._elements[name]) for name, each in properties})
            field = chosen_field(settings)
            times = np.linspace(0.0, settings.Duration, settings.NumberOfTimeSteps if field.unsteady else 0)
            return lattice_of(field, settings.Resolution), np.unique(times).tolist()
        except InputError:
            return Lattice((0.0,) * 3, (1.0,) * 3, (0,) * 3), []


def chosen_field(settings: SimpleNamespace) -> AnalyticField:
    """The field that the properties Field, Formula and Bounds describe."""
    return typed_field(settings.Formula, settings.Bounds) if settings.Field == "Formula" else FIELDS[settings.Field]


def flow_image(field: AnalyticField, lattice: Lattice, time: float, progress: Progress) -> vtkImageData:
    image = vtkImageData()
    image.SetOrigin(lattice.origin)
    image.SetSpacing(lattice.spacing)
    image.SetDimensions(lattice.shape)
    image.GetPointData().SetVectors(to_vtk(sample_on_lattice(field, lattice, time, progress), "Velocity"))
    return image
