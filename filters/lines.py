"""Curves from any data set: polydata, unstructured grids and composites, with their pieces joined."""

from __future__ import annotations

from collections.abc import Hashable
from functools import cached_property

import numpy as np
from vtkmodules.vtkCommonCore import vtkDataArray
from vtkmodules.vtkCommonDataModel import (
    VTK_LINE,
    VTK_POLY_LINE,
    vtkDataObject,
    vtkDataSet,
    vtkDataSetAttributes,
    vtkPolyData,
    vtkUnstructuredGrid,
)

from strandline.core.checks import as_points, finite_rows
from strandline.core.curves.cch_engine import CchSettings
from strandline.core.curves.curve_set import CurveSet
from strandline.core.curves.index import CurveIndex
from strandline.core.curves.joining import Pieces, join_pieces, unjoined
from strandline.core.errors import InputError
from strandline.core.progress import Progress
from strandline.core.runs import keep_items, offsets_of, take_runs
from strandline.filters.algorithm import Algorithm
from strandline.filters.arrays import cells_of, make_polylines, points_of, to_vtk, view
from strandline.filters.attributes import (
    CELLS,
    POINTS,
    check_lengths,
    pass_field_data,
    stack_attributes,
    take_attributes,
)
from strandline.filters.blocks import Leaf, leaves
from strandline.filters.cache import Cache, stamp


class Layout:
    """Which of the input's points and cells make up each curve. Ids count on from block to block.

    It depends only on the geometry and the arrays that guide joining, so it is cached.
    """

    def __init__(self, blocks: list[Leaf], join: bool) -> None:
        pieces, self.piece_cells, given_ids = _read_pieces(blocks)
        self.input_points = pieces.points
        self.other_cells = sum(block.data.GetNumberOfCells() for block in blocks) - len(self.piece_cells)
        joined = join_pieces(pieces) if join else unjoined(pieces)
        self.point_ids, offsets, self.curve_of_piece = joined.point_ids, joined.offsets, joined.curve_of_piece
        self._joints = joined.joints
        self.first_cells = self.piece_cells[joined.first_pieces]
        self.curve_ids = self.first_cells if given_ids is None else given_ids[joined.first_pieces]

        self.skipped_points = 0
        if (finite := finite_rows(pieces.points)) is not None:
            keep = finite[self.point_ids]
            self.skipped_points = len(np.unique(self.point_ids[~keep]))
            self.point_ids, offsets = self.point_ids[keep], keep_items(offsets, keep)

        # Where the input is one cell per curve already, its own arrays serve. Their stamps then key the index,
        # so a filter downstream of one that kept all curves finds the same index.
        self.geometry = vtkPolyData()
        in_order = np.arange(len(self.point_ids))
        self.same_points = len(in_order) == len(pieces.points) and np.array_equal(self.point_ids, in_order)
        self.same_cells = len(self.first_cells) == len(self.piece_cells) and not self.other_cells
        first = blocks[0].data
        if self.same_points and self.same_cells and len(blocks) == 1 and isinstance(first, vtkPolyData):
            self.geometry.CopyStructure(first)
        else:
            self.geometry = make_polylines(pieces.points.take(self.point_ids, axis=0), offsets)
        self.curves = CurveSet(points_of(self.geometry), offsets)

    def per_input_point(self, values: np.ndarray) -> np.ndarray:
        """Values per sample as values per input point: the mean where curves share one, zero where none has it."""
        if self.same_points:
            return values
        count = len(self.input_points)
        uses = np.bincount(self.point_ids, minlength=count)
        columns = values.reshape(len(values), int(np.prod(values.shape[1:]))).T
        sums = np.column_stack([np.bincount(self.point_ids, column, count) for column in columns])
        means = (sums / np.maximum(uses, 1)[:, None]).astype(values.dtype).reshape(count, *values.shape[1:])
        for dropped, listed in (self._joints.T, self._joints.T[::-1]):
            means[dropped[uses[dropped] == 0]] = means[listed[uses[dropped] == 0]]
        return means

    @cached_property
    def curve_id_array(self) -> vtkDataArray:
        return to_vtk(self.curve_ids, "CurveId")


class Lines:
    """One run's view of an input as curves."""

    def __init__(self, source: vtkDataObject, blocks: list[Leaf], layout: Layout, cache: Cache) -> None:
        self.source, self.blocks, self.layout, self.curves = source, blocks, layout, layout.curves
        self._cache = cache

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
    blocks = leaves(source)
    if not blocks:
        return None
    for block in blocks:
        check_lengths(block.data)
    layout = algorithm.cache.get(("line layout", join, *map(_block_key, blocks)), lambda: Layout(blocks, join))
    if len(layout.curves) == 0:
        raise InputError(
            "the input has no lines. Use it on streamlines or a tractogram, and apply Tube or Ribbon afterwards."
        )
    if layout.other_cells:
        algorithm.warn(f"skipped {layout.other_cells:,} cells that are not lines.")
    if layout.skipped_points:
        algorithm.warn(f"skipped {layout.skipped_points:,} points that are not finite.")
    return Lines(source, blocks, layout, algorithm.cache)


def _guides(data: vtkDataSet) -> list[vtkDataArray | None]:
    """The arrays that guide joining: `CurveId`, `SeedIds` and `IntegrationTime`."""
    cells, points = data.GetCellData(), data.GetPointData()
    arrays = [cells.GetArray("CurveId"), cells.GetArray("SeedIds"), points.GetArray("IntegrationTime")]
    return [array if array is not None and array.GetNumberOfComponents() == 1 else None for array in arrays]


def _block_key(block: Leaf) -> Hashable:
    data = block.data
    if isinstance(data, vtkPolyData):
        geometry = stamp(data.GetPoints(), data.GetLines()), data.GetNumberOfVerts()
    elif isinstance(data, vtkUnstructuredGrid):
        geometry = stamp(data.GetPoints(), data.GetCells(), data.GetCellTypesArray()), 0
    else:
        geometry = data.GetNumberOfPoints(), 0
    return geometry, data.GetNumberOfCells(), block.family, stamp(*_guides(data))


def _line_cells(data: vtkDataSet) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The cell ids, offsets and connectivity of a data set's lines that have points."""
    if isinstance(data, vtkPolyData):
        offsets, connectivity = cells_of(data.GetLines(), data.GetNumberOfPoints())
        is_line, first_id = np.diff(offsets) > 0, data.GetNumberOfVerts()
    elif isinstance(data, vtkUnstructuredGrid) and data.GetNumberOfCells():
        offsets, connectivity = cells_of(data.GetCells(), data.GetNumberOfPoints())
        is_line, first_id = (
            np.isin(view(data.GetCellTypesArray()), (VTK_LINE, VTK_POLY_LINE)) & (np.diff(offsets) > 0),
            0,
        )
    else:
        return np.empty(0, np.int64), *cells_of(None, 0)
    lines = np.flatnonzero(is_line)
    if not is_line.all():
        places, offsets = take_runs(offsets, lines)
        connectivity = connectivity[places]
    return lines + first_id, offsets, connectivity


def _read_pieces(blocks: list[Leaf]) -> tuple[Pieces, np.ndarray, np.ndarray | None]:
    """The line cells of all blocks, their cell ids, and their `CurveId` if every block with lines has one."""
    rows = []
    first_point = first_cell = 0
    has_ids, has_times = True, False
    for block in blocks:
        cells, offsets, connectivity = _line_cells(block.data)
        curve_ids, seeds, times = _guides(block.data)
        labels = np.full((len(cells), 3), block.family, np.int64)
        for column, guide in enumerate((curve_ids, seeds)):
            labels[:, column] = 0 if guide is None else np.nan_to_num(view(guide)[cells], posinf=0, neginf=0)
        has_ids &= curve_ids is not None or len(cells) == 0
        has_times |= times is not None
        count = block.data.GetNumberOfPoints()
        rows.append(
            (
                as_points(points_of(block.data), keep_single=True) if len(cells) else np.zeros((count, 3), np.float32),
                connectivity + first_point if first_point else connectivity,
                np.diff(offsets),
                labels,
                np.full(len(cells), seeds is not None or times is not None),
                np.zeros(count, np.int8) if times is None else view(times),
                cells + first_cell,
            )
        )
        first_point, first_cell = first_point + count, first_cell + block.data.GetNumberOfCells()
    points, connectivity, sizes, labels, traced, times, cells = (
        column[0] if len(column) == 1 else np.concatenate(column) for column in zip(*rows, strict=True)
    )
    pieces = Pieces(points, connectivity, offsets_of(sizes), labels, traced, times if has_times else None)
    return pieces, cells, labels[:, 0] if has_ids else None
