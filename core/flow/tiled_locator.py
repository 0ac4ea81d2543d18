"""A locator of a grid that is held elsewhere. It fetches each tile when a search first needs it.

The kernel waits while that happens, and then goes on as if the tile had been there. So no work is done twice, and
the result is that of the whole grid. Tiles are appended to arrays that were reserved at their largest size, which
take memory only where they have been written.
"""

from __future__ import annotations

import ctypes
import itertools
import weakref
from bisect import bisect_right
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, NamedTuple, Protocol

import numpy as np

from strandline.core.errors import InputError
from strandline.core.flow.blocks import Block, LatticeBlock
from strandline.core.flow.drawing import Drawn
from strandline.core.flow.locator import Locator, find_neighbours
from strandline.core.flow.sampling.cells import CELL
from strandline.core.flow.sampling.demand import Callback
from strandline.core.flow.sampling.locate import NOWHERE, UNLINKED
from strandline.core.flow.tiling import Bricks, ids_in_box, strides_of
from strandline.core.indexing.box_tree import box_tree
from strandline.core.indexing.labels import merged_ids, renumbered
from strandline.core.indexing.median_split import median_split_order
from strandline.core.indexing.runs import offsets_of
from strandline.core.threads import limit_threads

MAX_FETCHED_POINTS = 1 << 27
MAX_FETCHED_CELLS = 1 << 26
_FETCHES_PER_PULSE = 200


class TileCells(NamedTuple):
    """A tile of a curvilinear or unstructured block."""

    points: np.ndarray
    point_ids: np.ndarray  # in the block
    cells: np.ndarray  # CELL, on the tile's own points, with `source` counted from `first_cell`
    first_cell: int
    piece: int  # cells meet by their points' ids within a piece


class RemoteBlock(Protocol):
    """A block that is held elsewhere. Ids are those of the whole block."""

    point_count: int
    cell_count: int
    is_blanked: bool
    is_joined: bool  # whether cells of different pieces meet where their points coincide

    @property
    def sample(self) -> Block:
        """A lattice without its blanking, or else some of the cells, to judge their plane and rounding by."""

    @property
    def boxes(self) -> np.ndarray:
        """The (n, 2, 3) corners of the tiles. A lattice gives none: its tiles are its `Bricks`."""

    @property
    def room(self) -> tuple[int, int]:
        """The most points and cells that those tiles have together."""

    def tile(self, number: int) -> TileCells: ...
    def drawn(self, level: float) -> Drawn: ...
    def blanked_at(self, cell_ids: np.ndarray) -> np.ndarray: ...
    def points_at(self, ids: np.ndarray) -> np.ndarray: ...


class Tile(NamedTuple):
    """A tile that has been fetched."""

    block: int
    number: int  # in its block
    points: slice  # in the grid
    first_point: int = 0  # in its block
    first_cell: int = 0  # in its block
    piece: int = 0


@dataclass
class Table:
    """Values for a tiled grid's points, and the way to get those of a tile."""

    rows: np.ndarray
    fill: Callable[[Tile], np.ndarray]


class TiledLocator(Locator):
    """Its box, plane and counts are the whole grid's, as are the ids that `points_at` takes.

    Stencils refer to the fetched points instead, of which there is room for `capacity`. Search only while `fetching`.
    """

    def __init__(self, blocks: Sequence[RemoteBlock], planar: bool = False, steps: int = 1) -> None:
        """With the vectors of many time `steps` in each tile, there is room for fewer tiles."""
        self.remote = list(blocks)
        super().__init__([block.sample for block in blocks], planar)
        self.first_points = offsets_of(np.array([block.point_count for block in blocks], np.int64))
        self.first_cells = offsets_of(np.array([block.cell_count for block in blocks], np.int64))
        self._bricks = {n: Bricks(each.counts) for n, each in enumerate(self.blocks) if isinstance(each, LatticeBlock)}
        self._leaves, boxes = self._tree()
        self._first_bricks = len(self._leaves) + offsets_of(np.array([*map(len, self._bricks.values())], np.int64))
        cell_points, cells = map(sum, zip(*(block.room for block in blocks), strict=True))
        brick_points = sum(len(each) * int(each.shape.prod(dtype=np.int64)) for each in self._bricks.values())
        self.capacity = min(cell_points + brick_points, MAX_FETCHED_POINTS // (steps // 4 + 1))
        self._point_ids = np.zeros(self.capacity if cells else 0, np.uint32)  # counted from a tile's `first_point`
        self._callback = _callback_to(weakref.ref(self))
        self.grid = self.grid._replace(
            lattices=self._lattices_in_bricks(),
            hidden=np.zeros(self.capacity if any(blocks[n].is_blanked for n in self._bricks) else 0, bool),
            points=np.zeros((len(self._point_ids), 3)),
            cells=np.zeros(min(cells, MAX_FETCHED_CELLS), CELL),
            boxes=boxes,
            tiles=np.zeros((self._first_bricks[-1], 2), np.int64),
            fetch=ctypes.cast(self._callback, ctypes.c_void_p).value or 0,
        )
        self._tables: weakref.WeakValueDictionary[int, Table] = weakref.WeakValueDictionary()
        self._table_numbers = itertools.count()
        self.key = object()  # for what is computed with it, which is wrong if a fetch has failed
        self._pulse: Callable[[], None] | None = None
        self._fetches = 0
        self._failure: BaseException | None = None
        self._fetched: dict[int, Tile] = {}
        self.forget()

    @property
    def fetched_points(self) -> int:
        """The number of points in the tiles that are here."""
        return self._point_starts[-1]

    @contextmanager
    def fetching(self, pulse: Callable[[], None]) -> Iterator[None]:
        """The block in which to search. Only its own thread may fetch, so it has no others.

        `pulse` is called now and then, and may raise `Aborted`. A kernel cannot raise: after a failure it finds no more
        tiles, and the error is raised by `check`, or at the end of the block.
        """
        self._pulse = pulse
        try:
            with limit_threads(1):
                yield
        finally:
            self._pulse = None
            failure, self._failure = self._failure, None
            if failure is not None:
                self.forget()
                self.key = object()
                raise failure

    def check(self) -> None:
        """Raise the error of a fetch that has failed."""
        if self._failure is not None:
            raise self._failure

    def forget(self) -> None:
        """Give the memory of all tiles to those that come next. Host cells and stencils from before are then void."""
        self.grid.tiles[list(self._fetched)] = 0
        self._fetched = {}
        self._point_starts = [0]  # of the tiles in the order of `_arrivals`, and of the next
        self._cell_starts = [0]
        self._arrivals: list[int] = []
        self._linked: set[tuple[int, int]] = set()

    def keep_filled(self, table: Table, is_filled: bool = False) -> Table:
        """Fill a table for the tiles that are here, and for each that comes while the caller holds it.

        Tables are filled in the order in which they were given, so one may be made from earlier ones.
        """
        if not is_filled:
            for tile in self._fetched.values():
                table.rows[tile.points] = table.fill(tile)
        self._tables[next(self._table_numbers)] = table
        return table

    def point_ids_of(self, tile: Tile) -> np.ndarray:
        """The ids in its block of a tile's points."""
        if tile.block not in self._bricks:
            return tile.first_point + self._point_ids[tile.points].astype(np.int64)
        bricks = self._bricks[tile.block]
        return ids_in_box(bricks.span(tile.number)[0], bricks.shape, bricks.point_counts)

    def whole_point_ids(self, ids: np.ndarray) -> np.ndarray:
        """The ids in the whole grid of the fetched points with these ascending `ids`."""
        cuts = np.searchsorted(ids, self._point_starts)
        whole = np.zeros(len(ids), np.int64)
        for arrival in np.flatnonzero(np.diff(cuts)):
            tile = self._fetched[self._arrivals[arrival]]
            own = slice(cuts[arrival], cuts[arrival + 1])
            whole[own] = self.first_points[tile.block] + self.point_ids_of(tile)[ids[own] - tile.points.start]
        return whole

    def whole_cell_ids(self, host_cells: np.ndarray, cell_ids: np.ndarray) -> np.ndarray:
        """The ids in the whole grid of the cells that some stencils are in."""
        tiles = map(self._fetched.__getitem__, self._arrivals)
        firsts = np.array([0, *(self.first_cells[tile.block] + tile.first_cell for tile in tiles)], np.int64)
        return np.asarray(cell_ids + firsts[np.searchsorted(self._cell_starts, host_cells, side="right")])

    def points_at(self, ids: np.ndarray) -> np.ndarray:
        """The (n, 3) positions of the whole grid's points with these (n,) ids. No tile is fetched for them."""
        positions = np.empty((len(ids), 3))
        owners = np.searchsorted(self.first_points, ids, side="right") - 1
        for owner in np.unique(owners):
            positions[owners == owner] = self.remote[owner].points_at(ids[owners == owner] - self.first_points[owner])
        return positions

    def _drawn_by_place(self, number: int, level: float) -> Drawn:
        return self.remote[number].drawn(level)

    def _box_round(self, outline: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        boxes = np.concatenate([[super()._box_round(outline)], *(block.boxes for block in self.remote)])
        return boxes[:, 0].min(axis=0), boxes[:, 1].max(axis=0)

    def _tree(self) -> tuple[np.ndarray, np.ndarray]:
        """The block and number of each tile that has cells, in the order of the leaves, and the tree's boxes."""
        grid = self.grid
        starts = offsets_of(np.array([len(block.boxes) for block in self.remote], np.int64))
        boxes = (np.concatenate([block.boxes for block in self.remote]) - grid.centre) * grid.zoom
        order = np.flatnonzero(boxes[:, 0, 0] <= boxes[:, 1, 0])
        if len(order):
            order = order[median_split_order(boxes[order].sum(axis=1), 1)]
        low, high = boxes[order].transpose(1, 0, 2)
        padding = grid.slack * (high - low) + 2 * grid.margin
        tree = box_tree((low - padding).astype(np.float32), (high + padding).astype(np.float32))
        blocks = np.searchsorted(starts, order, side="right") - 1
        return np.column_stack([blocks, order - starts[blocks]]), tree.reshape(-1, 6)

    def _lattices_in_bricks(self) -> np.ndarray:
        lattices = self._gather_lattices()[0]
        for lattice, bricks, first in zip(lattices, self._bricks.values(), self._first_bricks, strict=False):
            lattice["strides"] = np.where(bricks.shape > 1, strides_of(bricks.shape), 0)
            lattice["first_tile"] = first
            lattice["bricks"] = bricks.counts
            lattice["brick_bits"] = bricks.bits
        return lattices

    def _answer(self, index: int, host_cell: int) -> None:
        """Do what a kernel demands: fetch a tile, and link it to that of `host_cell` unless that is NOWHERE."""
        if self._failure is not None:
            return
        try:
            if index not in self._fetched:
                self._fetch(index)
            if host_cell != NOWHERE:
                self._link(index, self._arrivals[bisect_right(self._cell_starts, host_cell) - 1])
        except BaseException as error:
            self._failure = error

    def _fetch(self, index: int) -> None:
        self._fetches += 1
        if self._pulse is not None and self._fetches % _FETCHES_PER_PULSE == 0:
            self._pulse()
        first_cell = self._cell_starts[-1]
        if index < len(self._leaves):
            tile, stop = self._fetch_cells(*self._leaves[index].tolist())
            span = first_cell, stop
        else:
            lattice = bisect_right(self._first_bricks, index) - 1
            tile = self._fetch_brick(list(self._bricks)[lattice], index - int(self._first_bricks[lattice]))
            span, stop = (tile.points.start, tile.points.stop), first_cell
        for table in self._tables.values():
            table.rows[tile.points] = table.fill(tile)
        self._fetched[index] = tile
        self._arrivals.append(index)
        self._point_starts.append(tile.points.stop)
        self._cell_starts.append(stop)
        self.grid.tiles[index] = span

    def _fetch_cells(self, block: int, number: int) -> tuple[Tile, int]:
        """Append a tile's points and cells. Returns it, and where its cells stop."""
        given = self.remote[block].tile(number)
        points = _room_for(self.fetched_points, len(given.points), self.capacity)
        place = _room_for(self._cell_starts[-1], len(given.cells), len(self.grid.cells))
        self.grid.points[points] = given.points
        first_point = int(given.point_ids.min())
        self._point_ids[points] = given.point_ids - first_point
        cells = self.grid.cells[place]
        cells[:] = given.cells
        find_neighbours(cells, self.normal is not None)
        cells["corners"] += points.start
        cells["neighbours"] = np.where(cells["neighbours"] == NOWHERE, UNLINKED, cells["neighbours"] + place.start)
        return Tile(block, number, points, first_point, given.first_cell, given.piece), place.stop

    def _fetch_brick(self, block: int, number: int) -> Tile:
        bricks = self._bricks[block]
        points = _room_for(self.fetched_points, int(bricks.shape.prod(dtype=np.int64)), self.capacity)
        if self.remote[block].is_blanked:
            cell_ids = ids_in_box(bricks.span(number)[0], bricks.shape, bricks.cell_counts)
            self.grid.hidden[points] = self.remote[block].blanked_at(cell_ids)
        elif len(self.grid.hidden):
            self.grid.hidden[points] = False
        return Tile(block, number, points)

    def _link(self, index: int, other: int) -> None:
        """Make neighbours of the cells of two tiles that share a face."""
        pair = min(index, other), max(index, other)
        first, second = tiles = [self._fetched[each] for each in pair]
        is_one_piece = first.piece == second.piece
        may_meet = first.block == second.block and (is_one_piece or self.remote[first.block].is_joined)
        if pair in self._linked or not may_meet:
            return
        self._linked.add(pair)
        if is_one_piece:
            labels = renumbered(np.concatenate([self.point_ids_of(tile) for tile in tiles]))
        else:
            labels = merged_ids(np.concatenate([self.grid.points[tile.points] for tile in tiles]))
        neighbours = self.grid.cells["neighbours"]
        ids = np.concatenate([np.arange(*self.grid.tiles[each], dtype=np.int64) for each in pair])
        ids = ids[(neighbours[ids] == UNLINKED).any(axis=1)]
        cells = self.grid.cells.take(ids)
        is_first = (self.grid.tiles[pair[0], 0] <= ids) & (ids < self.grid.tiles[pair[0], 1])
        shift = np.where(is_first, first.points.start, second.points.start - (first.points.stop - first.points.start))
        cells["corners"] = labels[cells["corners"] - shift[:, None]]
        find_neighbours(cells, self.normal is not None)
        found = cells["neighbours"]
        is_new = (found != NOWHERE) & (is_first[found] != is_first[:, None]) & (neighbours[ids] == UNLINKED)
        neighbours[ids] = np.where(is_new, ids[found], neighbours[ids])


def _room_for(start: int, count: int, capacity: int) -> slice:
    if start + count > capacity:
        raise InputError(
            "the surface enters more of the flow than one rank can hold. Shorten the seed or the surface, or resample "
            "the flow more coarsely."
        )
    return slice(start, start + count)


def _callback_to(locator: weakref.ref[TiledLocator]) -> Any:
    """A locator holds its own callback, and is freed at once only if that does not hold it."""

    def answer(index: int, host_cell: int) -> None:
        if (held := locator()) is not None:
            held._answer(index, host_cell)

    return Callback(answer)
