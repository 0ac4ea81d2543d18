"""Span-Space Contour: Contour's surface, from an index that is built once the isovalue starts to move."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from vtkmodules.vtkCommonCore import vtkInformation
from vtkmodules.vtkCommonDataModel import vtkCompositeDataSet, vtkDataObject, vtkPolyData, vtkUnstructuredGrid
from vtkmodules.vtkCommonExecutionModel import vtkStreamingDemandDrivenPipeline as Pipeline

from strandline.core.contour.index import ContourIndex
from strandline.core.contour.mesh import MeshField, as_isovalues
from strandline.core.contour.surface import Isosurface, join_surfaces
from strandline.core.progress import SILENT, Progress
from strandline.filters.algorithm import LIKE_INPUT, Algorithm
from strandline.filters.arrays import make_points, points_of, to_vtk
from strandline.filters.base.settings import ArrayChoice
from strandline.filters.contour.by_vtk import mixed_polydata, stock_contour
from strandline.filters.contour.cases import contour_triangles
from strandline.filters.contour.input import field_of, read_input, warn_of_skipped
from strandline.filters.contour.output import Request, surface_polydata
from strandline.filters.data.attributes import CELLS
from strandline.filters.data.blocks import with_blocks
from strandline.filters.data.ghosts import BLANKED_CELL
from strandline.filters.data.vtk_versions import is_amr

_POINT_TYPES = {"Single": np.float32, "Double": np.float64}
_ONLY_THE_PEAK = "the isovalue is the greatest value, which only single points or edges reach. Choose a lower one."
_NO_CELL_CUT = (
    "no cell has values on both sides of an isovalue, so there is no surface. The values jump past it where cells "
    "are blanked, are missing or share no points. Choose another isovalue, or join the cells with Clean to Grid."
)


@dataclass(frozen=True)
class Settings:
    ContourBy: ArrayChoice
    UseSlider: bool
    Isovalue: float | None
    Isosurfaces: tuple[float, ...]
    ComputeNormals: bool
    ComputeScalars: bool
    OutputPointsPrecision: Literal["Single", "Double", "Same as input"]
    PointMergeMethod: Literal["Uniform Binning", "Octree Binning", "Don't Merge Points"]
    GenerateTriangles: bool
    ComputeGradients: bool


class SpanSpaceContour(Algorithm):
    settings: Settings
    outputs = (LIKE_INPUT,)

    def __init__(self) -> None:
        super().__init__()
        self.index_builds = 0
        self._asked: dict[Hashable, list[float]] = {}  # the isovalues of the last run, for each field that it saw

    def output_type(self, port: int, source: vtkDataObject | None) -> str:
        if isinstance(source, vtkCompositeDataSet) and not is_amr(source):
            return super().output_type(port, source)
        return "vtkPolyData"

    def compute(self, source: vtkDataObject) -> vtkDataObject | None:
        settings = self.settings
        blocks, (low, high) = read_input(self, source, settings.ContourBy)
        isovalues = self._isovalues(low, high)
        self._warn_of_unmet_wishes()

        earlier = self._asked
        self._asked = {}
        results = []
        skipped = 0
        for number, (block, scalars) in enumerate(blocks):
            if scalars is None:
                results.append(vtkPolyData())
                continue
            request = Request(block, scalars, isovalues, settings.ComputeNormals, settings.ComputeScalars)
            progress = self.progress.stage(number / len(blocks), (number + 1) / len(blocks), "Contouring")
            if isinstance(block, vtkUnstructuredGrid):
                field = field_of(block, scalars, BLANKED_CELL, self.cache)
                index = self._index(field, isovalues, earlier, progress.stage(0.0, 0.3, "Building the index"))
                skipped += index.skipped
                result = _extract(request, index, field.mesh.points, progress.stage(0.3, 1.0))
            else:
                result = stock_contour(request._replace(progress=progress))
            _set_precision(result, settings.OutputPointsPrecision)
            result.GetFieldData().ShallowCopy(block.GetFieldData())
            results.append(result)
        has_new_data = bool(self._asked.keys() - earlier.keys())
        if any(self.team.share(has_new_data)):  # not at every move of the slider
            warn_of_skipped(self, skipped)
        cells = self.team.total(sum(result.GetNumberOfCells() for result in results))
        self.summary = f"{cells:,} cells"
        if not cells and _cuts(isovalues, low, high) and not self.team.total(skipped):
            self.warn_once(_NO_CELL_CUT if _cuts(isovalues, low, np.nextafter(high, low)) else _ONLY_THE_PEAK)
        return with_blocks(source, results)

    def RequestUpdateExtent(self, request: vtkInformation, inputs: Any, outputs: Any) -> int:
        """Among several pieces, normals need a layer of ghost cells to match at the seams, and averaging another."""
        wanted = outputs.GetInformationObject(0)
        if (wanted.Get(Pipeline.UPDATE_NUMBER_OF_PIECES()) or 1) > 1:
            layers = wanted.Get(Pipeline.UPDATE_NUMBER_OF_GHOST_LEVELS()) or 0
            if self.settings.ComputeNormals:
                layers += 1
            if self.settings.ContourBy.association == CELLS:
                layers += 1
            inputs[0].GetInformationObject(0).Set(Pipeline.UPDATE_NUMBER_OF_GHOST_LEVELS(), layers)
        return 1

    def _isovalues(self, low: float, high: float) -> np.ndarray:
        """The isovalues that are set, or else the middle of the data's range. That range is empty if low > high."""
        settings = self.settings
        chosen = settings.Isosurfaces
        if settings.UseSlider:
            chosen = () if settings.Isovalue is None else (settings.Isovalue,)
        if low > high:
            return as_isovalues(chosen or 0.0)
        isovalues = as_isovalues(chosen or low / 2 + high / 2)
        if not _cuts(isovalues, low, high):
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

    def _index(
        self, field: MeshField, isovalues: np.ndarray, earlier: dict[Hashable, list[float]], progress: Progress
    ) -> ContourIndex:
        """The whole index if it exists or the isovalues have moved on these data, and else one of the cut cells."""
        key = "contour index", field
        asked = self._asked[key] = isovalues.tolist()
        have_moved = key in earlier and earlier[key] != asked
        if key not in self.cache and not have_moved:
            return ContourIndex(field, isovalues, preference=contour_triangles, progress=progress)

        def build() -> ContourIndex:
            self.index_builds += 1
            return ContourIndex(field, preference=contour_triangles, progress=progress)

        return self.cache.get(key, build)


def _extract(request: Request, index: ContourIndex, points: np.ndarray, progress: Progress) -> vtkPolyData:
    if len(request.isovalues) == 1:  # as in a drag, where reports would only cost time
        progress = SILENT
    surfaces: list[Isosurface] = []
    other_cells = []
    for isovalue in request.isovalues:
        progress(0.5 * len(surfaces) / len(request.isovalues))
        surfaces.append(index.surface(isovalue))
        other_cells.append(index.other_cells(isovalue))
    request = request._replace(progress=progress.stage(0.5, 1.0))
    if any(len(cells) for cells in other_cells):
        return mixed_polydata(request, surfaces, other_cells)
    joined = join_surfaces(surfaces)
    request.progress(0.1)
    return surface_polydata(request, points, joined, [len(each.weights) for each in surfaces])


def _set_precision(surface: vtkPolyData, precision: str) -> None:
    if precision in _POINT_TYPES and surface.GetNumberOfPoints():
        with np.errstate(over="ignore"):
            surface.SetPoints(make_points(to_vtk(points_of(surface).astype(_POINT_TYPES[precision]))))


def _cuts(isovalues: np.ndarray, low: float, high: float) -> bool:
    return bool(((low < isovalues) & (isovalues <= high)).any())


def _nothing_cut(low: float, high: float) -> str:
    if low == high:
        return f"the array is {low:g} everywhere, so there is no surface. Set Contour By to another array."
    return f"no isovalue cuts the data, so there is no surface. Choose one above {low:g} and at most {high:g}."
