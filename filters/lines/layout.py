"""Which points and cells of an input make up each curve."""

from __future__ import annotations

from collections.abc import Hashable
from functools import cached_property

import numpy as np
from vtkmodules.vtkCommonCore import vtkDataArray
from vtkmodules.vtkCommonDataModel import (
    vtkDataSet,
    vtkPolyData,
    vtkUnstructuredGrid,
)

from strandline.core.checks import as_points, finite_rows
from strandline.core.curves.curve_set import CurveSet
from strandline.core.curves.joining import Pieces, join_pieces, unjoined
from strandline.core.indexing.runs import keep_items, offsets_of
from strandline.filters.arrays import make_polylines, points_of, to_vtk, view
from strandline.filters.base.cache import stamp
from strandline.filters.data.blocks import Leaf
from strandline.filters.data.cells import cell_types, line_cells

_NOTHING = Leaf(vtkPolyData(), 0, 0)


class Layout:
    """Which of the input's points and cells make up each curve. Ids count on from block to block.

    It depends only on the geometry and the arrays that guide joining, so it is cached.
    """

    def __init__(self, blocks: list[Leaf], join: bool, cell_numbers: np.ndarray | None = None) -> None:
        """`cell_numbers` gives the cells the ids that they have among those of all ranks."""
        blocks = blocks or [_NOTHING]
        pieces, self.piece_cells, given_ids = _read_pieces(blocks)
        self.input_points = pieces.points
        self.other_cells = sum(block.data.GetNumberOfCells() for block in blocks) - len(self.piece_cells)
        joined = join_pieces(pieces) if join else unjoined(pieces)
        self.point_ids, offsets, self.curve_of_piece = joined.point_ids, joined.offsets, joined.curve_of_piece
        self._joints = joined.joints
        self.first_cells = self.piece_cells[joined.first_pieces]
        numbers = self.first_cells if cell_numbers is None else cell_numbers[self.first_cells]
        self.curve_ids = numbers if given_ids is None else given_ids[joined.first_pieces]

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


def _guides(data: vtkDataSet) -> list[vtkDataArray | None]:
    """The arrays that guide joining: `CurveId`, `SeedIds` and `IntegrationTime`."""
    cells, points = data.GetCellData(), data.GetPointData()
    arrays = [cells.GetArray("CurveId"), cells.GetArray("SeedIds"), points.GetArray("IntegrationTime")]
    return [array if array is not None and array.GetNumberOfComponents() == 1 else None for array in arrays]


def layout_key(block: Leaf) -> Hashable:
    data = block.data
    if isinstance(data, vtkPolyData):
        geometry = stamp(data.GetPoints(), data.GetLines()), data.GetNumberOfVerts()
    elif isinstance(data, vtkUnstructuredGrid):
        geometry = stamp(data.GetPoints(), data.GetCells(), cell_types(data)), 0
    else:
        geometry = data.GetNumberOfPoints(), 0
    return geometry, data.GetNumberOfCells(), block.family, stamp(*_guides(data))


def _read_pieces(blocks: list[Leaf]) -> tuple[Pieces, np.ndarray, np.ndarray | None]:
    """The line cells of all blocks, their cell ids, and their `CurveId` if every block with lines has one."""
    rows = []
    first_point = first_cell = 0
    has_ids, has_times = True, False
    for block in blocks:
        cells, offsets, connectivity = line_cells(block.data)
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
