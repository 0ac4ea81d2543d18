"""One piece of a flow, on the rank that holds it: the answers to all that rank 0 may ask of it."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from vtkmodules.vtkCommonDataModel import vtkDataSet, vtkPolyData, vtkStructuredGrid

from strandline.core.flow.drawing import Drawn, drawn_by_place
from strandline.core.flow.field import largest_of
from strandline.core.flow.tiled_locator import TileCells
from strandline.core.flow.tiling import MeshTiles
from strandline.filters.arrays import points_of
from strandline.filters.data.averaging import blanked_cells
from strandline.filters.data.copies import structure_of
from strandline.filters.flow.tiles.mesh_cutter import MeshCutter
from strandline.filters.flow.tiles.rows import Rows, rows_of

_CHUNK = 1 << 16


class Division(NamedTuple):
    """The tiles that a curvilinear or unstructured piece has cells in."""

    numbers: np.ndarray
    boxes: np.ndarray  # (n, 2, 3) corners
    room: tuple[int, int] = (0, 0)  # of an unstructured piece: the most points and cells of all its tiles
    kinds: tuple[str, ...] = ()  # and whether it has "linear", "curved" and "cut" cells


class Piece:
    """Ids are the piece's own. `columns` are the flow's components by axis: at its points, if it is unstructured."""

    def __init__(self, data: vtkDataSet, columns: dict[int, np.ndarray]) -> None:
        self.data = data
        self.columns = columns
        self.division: Division
        self.cutter: MeshCutter
        self.tiles: MeshTiles
        self._blanked: np.ndarray | None = None

    @property
    def precision(self) -> np.dtype:
        """The type of the vectors."""
        return np.dtype(np.result_type(np.float32, *self.columns.values()))

    def largest_component(self) -> float:
        """What `largest_of` gives for all the vectors."""
        runs = [column[i : i + _CHUNK] for column in self.columns.values() for i in range(0, len(column), _CHUNK)]
        return max(map(largest_of, runs), default=0.0)

    def keep_only_vectors(self, is_blanked: bool) -> None:
        """Let go of all that the vectors at its points are not made from. Walls need a curvilinear grid's points."""
        if is_blanked:
            self.blanked()
        self.data = structure_of(self.data) if isinstance(self.data, vtkStructuredGrid) else vtkPolyData()
        self.__dict__.pop("cutter", None)

    def divided(self) -> Division:
        return self.division

    def tile(self, number: int) -> TileCells:
        """A tile of an unstructured piece."""
        return self.cutter.cut(self.tiles.cells[self.tiles.offsets[number] : self.tiles.offsets[number + 1]])

    def vectors_at(self, ids: np.ndarray) -> np.ndarray:
        vectors = np.zeros((len(ids), 3), self.precision)
        for axis, column in self.columns.items():
            vectors[:, axis] = column[ids]
        return vectors

    def points_at(self, ids: np.ndarray) -> np.ndarray:
        """The positions of some points of a curvilinear or unstructured piece."""
        return np.asarray(points_of(self.data)[ids])

    def drawn(self, level: float) -> Drawn:
        """The points of an unstructured piece that are drawn at a level."""
        return drawn_by_place(points_of(self.data), level)

    def blanked(self) -> np.ndarray:
        """A mask of the cells that are blanked, or have a blanked point."""
        if self._blanked is None:
            mask = blanked_cells(self.data)
            self._blanked = np.zeros(self.data.GetNumberOfCells(), bool) if mask is None else mask
        return self._blanked

    def blanked_at(self, cell_ids: np.ndarray) -> np.ndarray:
        return np.asarray(self.blanked()[cell_ids])

    def rows_at(self, association: int, ids: np.ndarray) -> Rows:
        """All arrays at some points or cells."""
        return rows_of(self.data.GetAttributes(association), ids)
