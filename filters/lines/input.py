"""Curves from any data set: polydata, unstructured grids and composites, with their pieces joined."""

from __future__ import annotations

from collections.abc import Hashable
from functools import cached_property

import numpy as np
from vtkmodules.vtkCommonDataModel import (
    vtkDataObject,
    vtkDataSetAttributes,
    vtkPolyData,
)

from strandline.core.curves.cch_engine import CchSettings
from strandline.core.curves.index import CurveIndex
from strandline.core.curves.sharing import Extent, extent_of
from strandline.core.errors import InputError
from strandline.core.indexing.runs import take_runs
from strandline.core.progress import Progress
from strandline.filters.algorithm import Algorithm
from strandline.filters.arrays import make_polylines, to_vtk
from strandline.filters.base.cache import stamp
from strandline.filters.data.attributes import (
    CELLS,
    POINTS,
    check_lengths,
    pass_field_data,
    stack_attributes,
    take_attributes,
)
from strandline.filters.data.blocks import leaves
from strandline.filters.lines.layout import Layout, layout_key
from strandline.filters.lines.whole_curves import Dealt


class Lines:
    """One run's view of an input as curves."""

    def __init__(self, algorithm: Algorithm, source: vtkDataObject, dealt: Dealt, layout: Layout) -> None:
        self.source, self.dealt, self.blocks, self.layout, self.curves = (
            source,
            dealt,
            dealt.blocks,
            layout,
            layout.curves,
        )
        self._cache, self._team = algorithm.cache, algorithm.team

    @cached_property
    def extent(self) -> Extent:
        """Of the curves on all ranks, each of which must ask."""
        return extent_of(self.curves, self._team)

    def per_input_point(self, values: np.ndarray) -> np.ndarray:
        """Values per sample, as values per point of this rank's input."""
        return self.dealt.own_points(self.layout.per_input_point(values))

    @property
    def key(self) -> Hashable:
        """Changes when the curves do."""
        return stamp(self.layout.geometry.GetPoints(), self.layout.geometry.GetLines())

    def index(self, progress: Progress, tuning: CchSettings | None = None) -> CurveIndex:
        """The exact index, or the CCH KD-tree if `tuning` is given."""
        curves, stage = self.curves, progress.stage(0.0, 1.0, "Indexing curves")
        method = "Exact" if tuning is None else "CCH KD-Tree"
        return self._cache.get(
            ("curve index", self.key, tuning),
            lambda: CurveIndex(curves.points, curves.offsets, method, tuning=tuning, progress=stage),
        )

    @cached_property
    def point_data(self) -> vtkDataSetAttributes:
        """The input's point arrays, by input id."""
        return self._stacked(POINTS)

    @cached_property
    def cell_data(self) -> vtkDataSetAttributes:
        return self._stacked(CELLS)

    def polydata(self, chosen: np.ndarray | None = None) -> vtkPolyData:
        """One cell per curve, or per `chosen` curve, with the input's arrays and `CurveId`."""
        layout, result = self.layout, vtkPolyData()
        if chosen is None:
            result.CopyStructure(layout.geometry)
            point_ids = None if layout.same_points else layout.point_ids
            cell_ids = None if layout.same_cells else layout.first_cells
        else:
            samples, offsets = take_runs(self.curves.offsets, chosen)
            result = make_polylines(self.curves.points.take(samples, axis=0), offsets)
            point_ids = samples if layout.same_points else layout.point_ids[samples]
            cell_ids = layout.first_cells[chosen]
        for source, target, ids in (
            (self.point_data, result.GetPointData(), point_ids),
            (self.cell_data, result.GetCellData(), cell_ids),
        ):
            if ids is None:
                target.ShallowCopy(source)
            else:
                take_attributes(source, target, ids)
        ids = layout.curve_id_array if chosen is None else to_vtk(layout.curve_ids[chosen], "CurveId")
        result.GetCellData().AddArray(ids)
        pass_field_data(self.source, result)
        return result

    def _stacked(self, association: int) -> vtkDataSetAttributes:
        parts = [block.data.GetAttributes(association) for block in self.blocks]
        return stack_attributes(parts, [block.data.GetNumberOfElements(association) for block in self.blocks])


def read_lines(algorithm: Algorithm, source: vtkDataObject, join: bool) -> Lines | None:
    """The curves of `source`, or None if it is empty. Warns of what it skips."""
    given, team = leaves(source), algorithm.team
    if not team.total(len(given)):
        return None
    for block in given:
        check_lengths(block.data)
    if team.size == 1:
        dealt, numbers = Dealt(given, team, join), None
    else:
        times = tuple(block.data.GetMTime() for block in given)
        dealt = algorithm.cache.get_together(team, ("dealt lines", join, times), lambda: Dealt(given, team, join))
        numbers = dealt.cell_numbers
    key = "line layout", join, None if numbers is None else hash(numbers.tobytes()), *map(layout_key, dealt.blocks)
    layout = algorithm.cache.get(key, lambda: Layout(dealt.blocks, join, numbers))
    other_cells = sum(block.data.GetNumberOfCells() for block in given) - len(layout.piece_cells)
    curves, other_cells, skipped = team.total(np.array([len(layout.curves), other_cells, layout.skipped_points]))
    if curves == 0:
        raise InputError(
            "the input has no lines. Use it on streamlines or a tractogram, and apply Tube or Ribbon afterwards."
        )
    if other_cells:
        algorithm.warn(f"skipped {other_cells:,} cells that are not lines.")
    if skipped:
        algorithm.warn(f"skipped {skipped:,} points that are not finite.")
    return Lines(algorithm, source, dealt, layout)
