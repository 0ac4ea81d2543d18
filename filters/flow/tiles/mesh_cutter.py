"""Cuts one tile at a time out of an unstructured piece, in a time that does not grow with the piece."""

from __future__ import annotations

import numpy as np
from vtkmodules.vtkCommonCore import vtkIdList
from vtkmodules.vtkCommonDataModel import vtkDataSet, vtkUnstructuredGrid

from strandline.core.cell_types import NUMBERS, cell_dimensions, distinct_types
from strandline.core.flow.blocks import FLAT_TYPES, SOLID_TYPES, typed_cells
from strandline.core.flow.tiled_locator import TileCells
from strandline.core.flow.tiling import MeshTiles, mesh_tiles
from strandline.core.indexing.runs import take_runs
from strandline.filters.arrays import make_points, points_of, view
from strandline.filters.data.attributes import CELLS, take_array
from strandline.filters.data.averaging import blanked_cells
from strandline.filters.data.cells import renumber_points, short_cells_of
from strandline.filters.data.ghosts import DUPLICATE_CELL, flagged
from strandline.filters.data.higher_order import HigherOrderCells, is_higher_order
from strandline.filters.data.vtk_versions import cell_types
from strandline.filters.flow.blocks import as_unstructured, block_of

LINEAR_TILE, DIVIDED_TILE = 256, 32  # in cells: those that are not linear become many linear ones each
_TILES_PER_POINT, _LEAST_ROOM = 4, 1 << 22
_MOST_PARTS_PER_POINT = 8  # of the linear cells that any cell is divided into


class MeshCutter:
    """The solid cells of a checked piece, or with `planar` its flat ones."""

    def __init__(self, data: vtkDataSet, planar: bool) -> None:
        self._data = data
        self._planar = planar
        self._grid = as_unstructured(data)
        self._degrees = data.GetCellData().GetHigherOrderDegrees()
        self._weights = data.GetPointData().GetRationalWeights()
        self._points = points_of(self._grid)
        self._types = view(cell_types(self._grid))
        self._offsets = view(self._grid.GetCells().GetOffsetsArray())
        self._connectivity = view(self._grid.GetCells().GetConnectivityArray())
        self._linear_types = list(FLAT_TYPES if planar else SOLID_TYPES)
        present = np.array(distinct_types(self._types.astype(np.uint8, copy=False)), np.uint8)
        self._used_types = present[cell_dimensions(present) == (2 if planar else 3)]
        is_linear = np.isin(self._used_types, self._linear_types)
        is_curved = is_higher_order(self._used_types)
        self.kinds = {"linear": is_linear.any(), "curved": is_curved.any(), "cut": (~is_linear & ~is_curved).any()}
        self._is_linear = bool(is_linear.all())

    @property
    def room(self) -> tuple[int, int]:
        """The points and cells that all tiles have together, with plenty to spare."""
        entries = len(self._connectivity)
        points = min(entries, max(_TILES_PER_POINT * len(self._points), _LEAST_ROOM))
        return points, len(self._types) if self._is_linear else _MOST_PARTS_PER_POINT * entries

    def divide(self, with_ghosts: bool) -> MeshTiles:
        """The tiles of the cells that are not blanked."""
        is_wanted = np.zeros(256, bool)
        is_wanted[self._used_types] = True
        is_used = is_wanted[self._types]
        left_out = [blanked_cells(self._data)]
        if not with_ghosts:
            left_out.append(flagged(self._data, CELLS, DUPLICATE_CELL))
        if not self._is_linear:
            left_out.append(short_cells_of(self._grid))
        for mask in left_out:
            if mask is not None:
                is_used &= ~mask
        points = self._points
        if (self._used_types >= NUMBERS["BEZIER_CURVE"]).any():
            points = HigherOrderCells(self._data).at_nodes(points)
        size = LINEAR_TILE if self._is_linear else DIVIDED_TILE
        return mesh_tiles(points, self._offsets, self._connectivity, is_used, size)

    def cut(self, cell_ids: np.ndarray) -> TileCells:
        """The tile of the cells with these ascending ids, with the piece's own ids for its points and cells."""
        if self._is_linear:
            cells = typed_cells(self._types[cell_ids], self._offsets[cell_ids], self._connectivity, self._planar)
            point_ids, corners = np.unique(cells["corners"], return_inverse=True)
            cells["corners"] = corners.reshape(-1, 8)
            points = self._points[point_ids]
        else:
            grid, point_ids = self._extracted(cell_ids)
            block = block_of(grid, self._planar)
            points, cells = block.points, block.cells  # type: ignore[union-attr]
        cells["source"] = cell_ids[cells["source"]]
        return TileCells(points, point_ids.astype(np.int64), cells, 0, 0)

    def _extracted(self, cell_ids: np.ndarray) -> tuple[vtkUnstructuredGrid, np.ndarray]:
        """Some cells as a grid, and the ids of its points. VTK's own extraction visits every point of the piece."""
        grid = vtkUnstructuredGrid()
        grid.SetPoints(self._grid.GetPoints())
        grid.AllocateEstimate(len(cell_ids), 8)
        stream = vtkIdList()
        for cell in cell_ids.tolist():
            self._grid.GetFaceStream(cell, stream)
            grid.InsertNextCell(int(self._types[cell]), stream)
        point_ids = np.unique(self._connectivity[take_runs(self._offsets, cell_ids)[0]])
        new_ids = np.zeros(len(self._points), np.int64)  # of which only the pages that are written take memory
        new_ids[point_ids] = np.arange(len(point_ids), dtype=np.int64)
        renumber_points(grid, new_ids)
        grid.SetPoints(make_points(self._points[point_ids]))
        if self._degrees is not None:
            grid.GetCellData().SetHigherOrderDegrees(take_array(self._degrees, cell_ids))
        if self._weights is not None:
            grid.GetPointData().SetRationalWeights(take_array(self._weights, point_ids))
        return grid, point_ids
