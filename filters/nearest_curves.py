"""Nearest Curves: picks whole curves by their distance from a point, or from another data set."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
from vtkmodules.vtkCommonDataModel import (
    vtkDataObject,
    vtkDataSet,
    vtkImageData,
    vtkPolyData,
    vtkRectilinearGrid,
    vtkSelection,
    vtkStructuredGrid,
)

from strandline.core.checks import as_finite_points
from strandline.core.curves.cch_engine import CchSettings
from strandline.core.curves.criteria import Likeness, Nearness
from strandline.core.curves.curve_set import CurveSet
from strandline.core.curves.index import CurveIndex
from strandline.core.curves.nodes import frame_of
from strandline.core.curves.selection import CurveQuery, select_curves
from strandline.core.curves.sharing import concatenated, send_curves
from strandline.core.curves.similarity import SimilarityIndex
from strandline.core.shapes.shape import Shape
from strandline.filters.base.settings import Point
from strandline.filters.data.blocks import leaves
from strandline.filters.data.cells import point_dimensions
from strandline.filters.geometry.shape import read_shape
from strandline.filters.lines.input import Lines, has_lines, read_lines
from strandline.filters.lines.picking import CurvePicker, PickSettings


@dataclass(frozen=True)
class SearchSettings(PickSettings):
    """The properties that the two forms share."""

    Search: Literal["K Nearest", "Within Radius"]
    NumberOfCurves: int
    Radius: float | None
    QueryAlong: Literal["Point", "Nearest Curve", "Similar Shape"]
    CurvePart: Literal["Anywhere", "Either End", "Both Ends", "Entire Curve"]
    Invert: bool
    NumberOfPoints: int
    Method: Literal["Exact", "CCH KD-Tree"]
    Theta: float
    Lambda: float | None


@dataclass(frozen=True)
class Settings(SearchSettings):
    QueryPoint: Point | None


@dataclass(frozen=True)
class CustomQuerySettings(SearchSettings):
    MatchQuery: Literal["Any", "All"]
    CountCurves: Literal["For Each Part", "In Total"]


class CurveSearch(CurvePicker):
    """What the two forms share. They differ in where the query comes from."""

    settings: SearchSettings
    outputs = ("vtkPolyData", "vtkSelection")

    def shape(self, lines: Lines, *query: vtkDataObject) -> Shape:
        """What the curves are measured from."""
        raise NotImplementedError

    def question(self, lines: Lines, shape: Shape) -> CurveQuery:
        settings = self.settings
        k = settings.NumberOfCurves if settings.Search == "K Nearest" else None
        radius = settings.Radius
        if radius is None:
            radius = self.descriptor.properties["Radius"].extent_share * lines.extent.size
        return CurveQuery(shape, k, radius, settings.CurvePart)

    def compute(self, source: vtkDataObject, *query: vtkDataObject) -> tuple[vtkPolyData, vtkSelection] | None:
        settings = self.settings
        lines = read_lines(self, source, settings.JoinPieces)
        if lines is None:
            return None
        tuning = None if settings.Method == "Exact" else CchSettings(settings.Theta, settings.Lambda)
        index = lines.index(self.progress.stage(0.0, 0.3), tuning)
        ids = lines.layout.curve_ids
        criterion: Nearness
        if settings.QueryAlong == "Point":
            criterion = Nearness(index, self.question(lines, self.shape(lines, *query)), self.team, ids)
        else:
            is_by_shape = settings.QueryAlong == "Similar Shape"
            models = self._own_curves(*query) if is_by_shape else None
            if models is None:
                models = self._nearest_curves(lines, index, self.shape(lines, *query))
            question = self.question(lines, Shape.of_curves(models.points, models.offsets))
            if is_by_shape:
                criterion = Likeness(index, question, self.team, ids, self._similarity_index(lines), models)
            else:
                criterion = Nearness(index, question, self.team, ids)
        return self.pick(lines, criterion, self._why_none(criterion.query), settings.Invert)[:2]

    def _why_none(self, question: CurveQuery) -> str:
        if not question.shape.part_count:
            return "the query is empty"
        limited = " of an allowed length" if self.settings.limits_length else ""
        if self.settings.Invert:
            return f"the search finds all{limited}, and Invert is on"
        reach = f"within {question.radius:g} of" if question.k is None else "among the nearest to"
        return f"none{limited} is {reach} {'every part of ' if question.match_all else ''}the query"

    def _nearest_curves(self, lines: Lines, index: CurveIndex, shape: Shape) -> CurveSet:
        """The paper's line mode: each part of the query gives way to the curve nearest to it."""
        nearest = select_curves(index, CurveQuery(shape, k=1), team=self.team, curve_ids=lines.layout.curve_ids)
        return concatenated(send_curves(index.curves, [np.flatnonzero(nearest)] * self.team.size, self.team))

    def _own_curves(self, *query: vtkDataObject) -> CurveSet | None:
        """The query's curves, from all ranks, or None if it has no lines."""
        if not query or not any(self.team.share(any(has_lines(block, self.cache) for block in leaves(query[0])))):
            return None
        models = read_lines(self, query[0], self.settings.JoinPieces)
        assert models is not None
        filled = np.flatnonzero(np.diff(models.curves.offsets))
        return concatenated(send_curves(models.curves, [filled] * self.team.size, self.team))

    def _similarity_index(self, lines: Lines) -> SimilarityIndex:
        points = self.settings.NumberOfPoints
        frame = frame_of(lines.curves, self.team)
        stage = self.progress.stage(0.3, 0.4, "Indexing shapes")
        key = "similarity index", lines.key, points, frame
        return self.cache.get(key, lambda: SimilarityIndex(lines.curves, points, frame=frame, progress=stage))


class NearestCurves(CurveSearch):
    settings: Settings

    def shape(self, lines: Lines, *query: vtkDataObject) -> Shape:
        point = self.settings.QueryPoint or lines.extent.bounds.mean(axis=0)
        return Shape.of_points(as_finite_points([point], "Query Point"))


class NearestCurvesWithCustomQuery(CurveSearch):
    settings: CustomQuerySettings
    input_count = 2

    def shape(self, lines: Lines, *query: vtkDataObject) -> Shape:
        if any(_is_whole_volume(block.data) for block in leaves(query[0])):
            self.warn_once(
                "the query is a whole volume, so every voxel counts, whatever its value. "
                "For a mask or some labels, use Curves In Labels."
            )
        return read_shape(self, *query)

    def question(self, lines: Lines, shape: Shape) -> CurveQuery:
        return replace(
            super().question(lines, shape),
            match_all=self.settings.MatchQuery == "All",
            k_in_total=self.settings.CountCurves == "In Total",
        )


def _is_whole_volume(data: vtkDataSet) -> bool:
    is_lattice = isinstance(data, vtkImageData | vtkRectilinearGrid | vtkStructuredGrid)
    has_values = data.GetPointData().GetNumberOfArrays() or data.GetCellData().GetNumberOfArrays()
    return bool(is_lattice and has_values and min(point_dimensions(data)) > 1 and not data.HasAnyBlankCells())
