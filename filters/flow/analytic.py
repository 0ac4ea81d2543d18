"""The field in closed form that Analytic Flow and the stream surface source have in place of an input."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

from vtkmodules.vtkCommonDataModel import vtkImageData

from strandline.core.flow.sampling.analytic import FIELDS, AnalyticField, Lattice, sample_on_lattice, typed_field
from strandline.core.progress import Progress
from strandline.filters.arrays import to_vtk

VECTORS_NAME = "Velocity"


@dataclass(frozen=True)
class FieldSettings:
    Field: Literal["Tornado", "ABC", "Lorenz", "Saddle", "Sinus", "Focus Sink", "Unsteady Vortex", "Formula"]
    Formula: str
    Bounds: tuple[float, float, float, float, float, float]
    Resolution: int


def chosen_field(settings: FieldSettings) -> AnalyticField:
    """The field that the properties Field, Formula and Bounds describe."""
    if settings.Field == "Formula":
        return typed_field(settings.Formula, settings.Bounds)
    return FIELDS[settings.Field]


def flow_image(field: AnalyticField, lattice: Lattice, time: float, progress: Progress) -> vtkImageData:
    """An image with the field's vectors at one time."""
    image = vtkImageData()
    image.SetOrigin(lattice.origin)
    image.SetSpacing(lattice.spacing)
    image.SetDimensions(lattice.shape)
    image.GetPointData().SetVectors(to_vtk(sample_on_lattice(field, lattice, time, progress), VECTORS_NAME))
    return image
