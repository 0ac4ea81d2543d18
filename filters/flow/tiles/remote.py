"""The blocks of a flow as rank 0 sees them: whole, though their values are asked of the pieces on other ranks."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import cached_property
from itertools import product

import numpy as np
from vtkmodules.vtkCommonDataModel import vtkImageData, vtkPolyData

from strandline.core.checks import finite_rows
from strandline.core.flow.blocks import Block, CellBlock, LatticeBlock, structured_cells
from strandline.core.flow.drawing import Drawn, joined
from strandline.core.flow.sampling.cells import CELL
from strandline.core.flow.tiled_locator import TileCells
from strandline.core.flow.tiling import Bricks, ids_in_box, indices_of, strides_of
from strandline.core.indexing.runs import offsets_of
from strandline.filters.arrays import add_arrays, make_points, to_vtk, view
from strandline.filters.data.attributes import CELLS, POINTS
from strandline.filters.data.averaging import averaged_to_points
from strandline.filters.data.ghosts import BLANKED_CELL, GHOSTS
from strandline.filters.flow.tiles.catalogue import Entry, extents_of, whole_extent
from strandline.filters.flow.tiles.piece import Division, Piece
from strandline.filters.flow.walls import held_at_walls
from strandline.filters.parallel.holdings import Address, Holding

_SAMPLED_TILES, _SAMPLED_CELLS = 16, 64  # of all blocks together, and of each tile
_NO_BOXES = np.empty((0, 2, 3))


class Remote:
    """What all kinds of block share. `block_count` is the number of blocks in the flow."""

    point_count: int
    cell_count: int
    is_joined = False

    def __init__(self, entries: list[Entry], holding: Holding[Piece], block_count: int) -> None:
        self.entries = entries
        self.holding = holding
        self.is_blanked = any(entry.is_blanked for entry in entries)
        self._block_count = block_count

    @property
    def boxes(self) -> np.ndarray:
        raise NotImplementedError

    @property
    def room(self) -> tuple[int, int]:
        raise NotImplementedError

    def holders(self, association: int, ids: np.ndarray) -> Iterator[tuple[Address, np.ndarray, np.ndarray]]:
        """Each piece that holds some of these points or cells, their places in `ids`, and their ids in that piece."""
        raise NotImplementedError

    def tile(self, number: int) -> TileCells:
        raise NotImplementedError

    def vectors_at(self, ids: np.ndarray) -> np.ndarray:
        """The (n, 3) vectors at some points, which are close together."""
        return self._collect(Piece.vectors_at, POINTS, ids, np.full((len(ids), 3), np.nan, np.float32))

    def rough_vectors_at(self, ids: np.ndarray) -> np.ndarray:
        """Those at any points, up to rounding and a positive factor."""
        return self.vectors_at(ids)

    def drawn(self, level: float) -> Drawn:
        raise NotImplementedError

    def points_at(self, ids: np.ndarray) -> np.ndarray:
        return self._collect(Piece.points_at, POINTS, ids, np.full((len(ids), 3), np.nan))

    def blanked_at(self, cell_ids: np.ndarray) -> np.ndarray:
        return self._collect(Piece.blanked_at, CELLS, cell_ids, np.ones(len(cell_ids), bool))

    @cached_property
    def sample(self) -> Block:
        """Some cells of a few tiles. If the block is flat, those tiles are among them that stand out furthest."""
        filled = np.flatnonzero(self.boxes[:, 0, 0] <= self.boxes[:, 1, 0])
        step = len(filled) // max(_SAMPLED_TILES // self._block_count, 1) + 1
        numbers = filled[step // 2 :: step].tolist()
        if len(filled) and self.entries[0].dimension == 2:
            numbers += [*self.boxes[:, 0].argmin(axis=0).tolist(), *self.boxes[:, 1].argmax(axis=0).tolist()]
        points, cells = [np.empty((0, 3))], [np.empty(0, CELL)]
        for tile in map(self.tile, sorted(set(numbers))):
            some = tile.cells[:: len(tile.cells) // _SAMPLED_CELLS + 1].copy()
            used, corners = np.unique(some["corners"], return_inverse=True)
            some["corners"] = corners.reshape(-1, 8) + sum(map(len, points))
            points.append(tile.points[used])
            cells.append(some)
        some = np.concatenate(cells)
        is_structured = self.entries[0].extent is not None
        return CellBlock(np.concatenate(points), some, len(some), self._is_cracked(), is_structured)

    @cached_property
    def _divisions(self) -> list[Division]:
        return [self.holding.call(entry.address, Piece.divided) for entry in self.entries]

    def _is_cracked(self) -> bool:
        kinds = {kind for division in self._divisions for kind in division.kinds}
        return "cut" in kinds or len(kinds) > 1

    def _collect(
        self, method: Callable[..., np.ndarray], association: int, ids: np.ndarray, result: np.ndarray
    ) -> np.ndarray:
        """Put the pieces' answers into `result`, which is widened if they have more digits."""
        for address, places, own_ids in self.holders(association, ids):
            values = self.holding.call(address, method, own_ids)
            result = result.astype(np.result_type(result, values), copy=False)
            result[places] = values
        return result


class RemoteMesh(Remote):
    """An unstructured block. Its pieces lie end to end, each with its own copies of the points on a cut."""

    def __init__(self, entries: list[Entry], holding: Holding[Piece], block_count: int, is_joined: bool) -> None:
        super().__init__(entries, holding, block_count)
        self.is_joined = is_joined
        self._starts = [offsets_of(counts) for counts in np.array([entry.counts for entry in entries], np.int64).T]
        self.point_count, self.cell_count = (int(starts[-1]) for starts in self._starts)

    @cached_property
    def boxes(self) -> np.ndarray:
        return np.concatenate([division.boxes for division in self._divisions])

    @property
    def room(self) -> tuple[int, int]:
        points, cells = zip(*(division.room for division in self._divisions), strict=True)
        return sum(points), sum(cells)

    def holders(self, association: int, ids: np.ndarray) -> Iterator[tuple[Address, np.ndarray, np.ndarray]]:
        starts = self._starts[association]
        pieces = np.searchsorted(starts, ids, side="right") - 1
        for piece in np.flatnonzero(np.bincount(pieces)):
            places = np.flatnonzero(pieces == piece)
            yield self.entries[piece].address, places, ids[places] - starts[piece]

    def tile(self, number: int) -> TileCells:
        piece = int(np.searchsorted(self._first_tiles, number, side="right")) - 1
        tile = self.holding.call(self.entries[piece].address, Piece.tile, number - self._first_tiles[piece])
        first_point, first_cell = (int(starts[piece]) for starts in self._starts)
        return _finite(tile._replace(point_ids=tile.point_ids + first_point, first_cell=first_cell, piece=piece))

    def drawn(self, level: float) -> Drawn:
        draws = [self.holding.call(entry.address, Piece.drawn, level) for entry in self.entries]
        return joined([(keys, ids + start) for (keys, ids), start in zip(draws, self._starts[POINTS], strict=False)])

    @cached_property
    def _first_tiles(self) -> np.ndarray:
        return offsets_of(np.array([len(division.boxes) for division in self._divisions], np.int64))


class RemoteGrid(Remote):
    """A curvilinear block, with the ids that it has on one rank. Its tiles are bricks, which may span pieces.

    With `walls`, which are rows as in `Walls`, its vectors are on the cells, and are averaged as they are fetched.
    """

    def __init__(self, entries: list[Entry], holding: Holding[Piece], block_count: int, walls: np.ndarray | None):
        super().__init__(entries, holding, block_count)
        self._walls = walls
        self._start, counts = whole_extent(entries)
        self._bricks = Bricks(counts.tolist())
        self._counts = self._bricks.point_counts, self._bricks.cell_counts
        self.point_count, self.cell_count = (int(each.prod(dtype=np.int64)) for each in self._counts)
        # What a filter computed in a ghost layer may be off, so the ranges that pieces own come last, and win.
        self._extents = extents_of(entries)
        ranges = [extent.whole for extent in self._extents] + [extent.own for extent in self._extents]
        lows, highs = (np.array(ranges, np.int64) - self._start).transpose(1, 0, 2)
        self._lows = lows
        self._highs = highs, highs - (counts > 1)  # the last point, and the last cell

    @cached_property
    def boxes(self) -> np.ndarray:
        boxes = np.tile(np.array([[np.inf], [-np.inf]], float), (len(self._bricks), 1, 3))
        for numbers, own, *_ in self._divisions:
            boxes[numbers, 0] = np.minimum(boxes[numbers, 0], own[:, 0])
            boxes[numbers, 1] = np.maximum(boxes[numbers, 1], own[:, 1])
        return boxes

    @property
    def room(self) -> tuple[int, int]:
        return len(self._bricks) * int(self._bricks.shape.prod(dtype=np.int64)), self.cell_count

    def holders(self, association: int, ids: np.ndarray) -> Iterator[tuple[Address, np.ndarray, np.ndarray]]:
        indices = indices_of(ids, self._counts[association])
        lows, highs = self._lows, self._highs[association]
        columns = np.ascontiguousarray(indices.T)
        is_near = ((lows <= columns.max(axis=1)) & (columns.min(axis=1) <= highs)).all(axis=1)
        pieces = np.full(len(ids), len(self.entries), np.int64)
        for number in np.flatnonzero(is_near):
            is_within = (lows[number, :, None] <= columns) & (columns <= highs[number, :, None])
            pieces[is_within.all(axis=0)] = number % len(self.entries)
        for piece in np.flatnonzero(np.bincount(pieces)[: len(self.entries)]):
            places = np.flatnonzero(pieces == piece)
            own_ids = (indices[places] - lows[piece]) @ strides_of(highs[piece] - lows[piece] + 1)
            yield self.entries[piece].address, places, own_ids

    def tile(self, number: int) -> TileCells:
        start, shape = self._bricks.span(number)
        point_ids = ids_in_box(start, shape, self._counts[POINTS])
        cell_ids = ids_in_box(start, np.maximum(shape - 1, 1), self._counts[CELLS])
        cells = structured_cells(tuple(shape.tolist()))
        cells["source"] = cell_ids - cell_ids[0]
        if self.is_blanked:
            cells = cells[~self.blanked_at(cell_ids)]
        return _finite(TileCells(self.points_at(point_ids), point_ids, cells, int(cell_ids[0]), 0))

    def vectors_at(self, ids: np.ndarray) -> np.ndarray:
        if self._walls is None:
            return super().vectors_at(ids)
        indices = indices_of(ids, self._counts[POINTS])
        start = np.maximum(indices.min(axis=0) - 1, 0)
        shape = np.minimum(indices.max(axis=0) + 2, self._counts[POINTS]) - start
        cell_ids = ids_in_box(start, np.maximum(shape - 1, 1), self._counts[CELLS])
        values = self._collect(Piece.vectors_at, CELLS, cell_ids, np.full((len(cell_ids), 3), np.nan, np.float32))
        window = vtkImageData()  # every structured grid has the same cells round a point
        window.SetDimensions(shape.tolist())
        if self.is_blanked:
            add_arrays(window.GetCellData(), **{GHOSTS: self.blanked_at(cell_ids) * np.uint8(BLANKED_CELL)})
        means = view(averaged_to_points(window, to_vtk(values, "Vectors")))[(indices - start) @ strides_of(shape)]
        return self._held_at_walls(means, ids, self._walls) if len(self._walls) else means

    def rough_vectors_at(self, ids: np.ndarray) -> np.ndarray:
        if self._walls is None:
            return super().vectors_at(ids)
        counts = self._counts[CELLS]
        sums = np.zeros((len(ids), 3))
        is_used = np.zeros(len(ids), bool)
        for back in product((0, 1), repeat=3):
            cell_ids = (indices_of(ids, self._counts[POINTS]) - back).clip(0, counts - 1) @ strides_of(counts)
            is_shown = ~self.blanked_at(cell_ids) if self.is_blanked else np.ones(len(ids), bool)
            with np.errstate(all="ignore"):
                sums[is_shown] += self._collect(Piece.vectors_at, CELLS, cell_ids, np.zeros_like(sums))[is_shown]
            is_used |= is_shown
        sums[~is_used] = 1.0  # an average gives such a point the value of some other cell
        return self._held_at_walls(sums, ids, self._walls) if len(self._walls) else sums

    def _held_at_walls(self, vectors: np.ndarray, ids: np.ndarray, walls: np.ndarray) -> np.ndarray:
        points = self.points_at(ids)
        is_near = (np.fmin.reduce(points) <= walls[:, :3]) & (walls[:, :3] <= np.fmax.reduce(points))
        cloud = vtkPolyData()
        cloud.SetPoints(make_points(points))
        return held_at_walls(vectors, cloud, walls[is_near.all(axis=1)])


class RemoteLattice(RemoteGrid):
    """An image or a rectilinear grid, whose geometry is small enough to be here whole."""

    boxes = _NO_BOXES
    room = (0, 0)

    @cached_property
    def sample(self) -> Block:
        counts = tuple(self._counts[POINTS].tolist())
        frame = np.array(self._extents[0].frame, float)
        if len(frame):
            axes = frame[3:].reshape(3, 3)
            return LatticeBlock(counts, frame[:3] + axes @ self._start, axes)
        ticks = tuple(np.full(count, np.nan) for count in counts)
        for extent, low in zip(self._extents, self._lows, strict=False):
            for whole, part, first in zip(ticks, extent.ticks, low, strict=True):
                whole[first : first + len(part)] = part
        return LatticeBlock(counts, np.zeros(3), np.eye(3), ticks)

    def points_at(self, ids: np.ndarray) -> np.ndarray:
        return self.sample.points_at(ids)


def _finite(tile: TileCells) -> TileCells:
    """A tile without the cells that have a point which is not finite."""
    finite = finite_rows(tile.points)
    return tile if finite is None else tile._replace(cells=tile.cells[finite[tile.cells["corners"]].all(axis=1)])
