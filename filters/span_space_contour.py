"""Span-Space Contour: Contour's surface, from an index that is built once the isovalue starts to move."""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial
from typing import Any, Literal

import numpy as np
from vtkmodules.vtkCommonCore import vtkInformation
from vtkmodules.vtkCommonDataModel import vtkDataObject, vtkPolyData
from vtkmodules.vtkCommonExecutionModel import vtkStreamingDemandDrivenPipeline as Pipeline

from strandline.core.contour.mesh import as_isovalues
from strandline.filters.arrays import make_points, points_of, to_vtk
from strandline.filters.base.settings import ArrayChoice
from strandline.filters.contour.cutter import Wishes
from strandline.filters.contour.cutting_filter import CuttingFilter
from strandline.filters.contour.study import Study
from strandline.filters.data.attributes import CELLS
from strandline.filters.data.memory import remembered

_POINT_TYPES = {"Single": np.float32, "Double": np.float64}
_ONLY_THE_PEAK = "the isovalue is the greatest value, which only single points or edges reach. Choose a lower one."
_NO_CELL_CUT = (
    "no cell has values on both sides of an isovalue, so there is no surface. The values jump past it where cells "
    "are blanked, are missing or share no points. Choose another isovalue, or join the cells with Clean to Grid."
)


@dataclass(frozen=True)
class Settings:
    ContourBy: ArrayChoice
    SliderScale: Literal["Value", "Percentile"]
    Percentile: float
    UseSlider: bool
    Isovalue: float | None
    Isosurfaces: tuple[float, ...]
    ComputeNormals: bool
    ComputeScalars: bool
    OutputPointsPrecision: Literal["Single", "Double", "Same as input"]
    PointMergeMethod: Literal["Uniform Binning", "Octree Binning", "Don't Merge Points"]
    GenerateTriangles: bool
    ComputeGradients: bool


class SpanSpaceContour(CuttingFilter):
    settings: Settings

    def compute(self, source: vtkDataObject) -> vtkDataObject | None:
        settings = self.settings
        asked = settings.ContourBy, settings.ComputeNormals and self.team.size > 1
        study: Study = remembered(self, asked, partial(Study, self, source, *asked))
        for warning in study.warnings:
            self.warn_once(warning)
        isovalues = self._isovalues(study)
        self._warn_of_unmet_wishes()

        wishes = Wishes(isovalues, settings.ComputeNormals, settings.ComputeScalars)
        cells, skipped = self.cut(study.cutter, wishes, study.sheets, "Contouring")
        study.mend_seams(self.team)
        if settings.OutputPointsPrecision in _POINT_TYPES:
            for sheet in study.sheets.written.values():
                _set_precision(sheet.polydata, _POINT_TYPES[settings.OutputPointsPrecision])

        if settings.SliderScale == "Percentile":
            self.summary += f" at {isovalues[0]:.6g}"
        if not cells and not skipped and _cuts(isovalues, study.low, study.high):
            is_below_peak = _cuts(isovalues, study.low, np.nextafter(study.high, study.low))
            self.warn_once(_NO_CELL_CUT if is_below_peak else _ONLY_THE_PEAK)
        return study.sheets.output()

    def RequestUpdateExtent(self, request: vtkInformation, inputs: Any, outputs: Any) -> int:
        """A piece that is made on its own needs a layer of ghost cells for its normals, and one for averaging.

        Ranks ask each other instead, since a request for ghost cells makes every filter upstream run again.
        """
        wanted = outputs.GetInformationObject(0)
        if (wanted.Get(Pipeline.UPDATE_NUMBER_OF_PIECES()) or 1) > 1 and not self.is_shared():
            layers = wanted.Get(Pipeline.UPDATE_NUMBER_OF_GHOST_LEVELS()) or 0
            if self.settings.ComputeNormals:
                layers += 1
            if self.settings.ContourBy.association == CELLS:
                layers += 1
            inputs[0].GetInformationObject(0).Set(Pipeline.UPDATE_NUMBER_OF_GHOST_LEVELS(), layers)
        return 1

    def _isovalues(self, study: Study) -> np.ndarray:
        """The isovalues that are set, or else the middle of the data's range. That range is empty if low > high."""
        settings = self.settings
        low, high = study.low, study.high
        chosen = settings.Isosurfaces
        if settings.UseSlider:
            chosen = () if settings.Isovalue is None else (settings.Isovalue,)
        if low > high:
            return as_isovalues(chosen or 0.0)
        if settings.SliderScale == "Percentile":
            chosen = (study.percentile(settings.Percentile, self.team),)
            if chosen[0] == low < high:
                self.warn_once(
                    f"at this percentile the array has its least value, {low:g}, which cuts nothing. Raise it."
                )
                return as_isovalues(chosen)
        isovalues = as_isovalues(chosen or low / 2 + high / 2)
        # The range changes with each time step, but one warning will do for an animation.
        if not _cuts(isovalues, low, high) and self.cache.is_new(("nothing cut", settings.ContourBy, *chosen)):
            self.warn(_nothing_cut(low, high))
        return isovalues

    def _warn_of_unmet_wishes(self) -> None:
        """Scripts written for Contour may set these properties. Only their usual values can be honoured."""
        if self.settings.ComputeGradients:
            self.warn("Compute Gradients has no effect. Apply the Gradient filter first; its array is interpolated.")
        if not self.settings.GenerateTriangles:
            self.warn("polygons are always triangles. Use Contour to turn off Generate Triangles.")
        if self.settings.PointMergeMethod == "Don't Merge Points":
            self.warn("points are always merged. Apply Shrink, with a factor of 1, to separate the triangles.")


def _set_precision(surface: vtkPolyData, dtype: type) -> None:
    if surface.GetNumberOfPoints():
        with np.errstate(over="ignore"):
            surface.SetPoints(make_points(to_vtk(points_of(surface).astype(dtype))))


def _cuts(isovalues: np.ndarray, low: float, high: float) -> bool:
    return bool(((low < isovalues) & (isovalues <= high)).any())


def _nothing_cut(low: float, high: float) -> str:
    if low == high:
        return f"the array is {low:g} everywhere, so there is no surface. Set Contour By to another array."
    return f"no isovalue cuts the data, so there is no surface. Choose one above {low:g} and at most {high:g}."
