"""Divides a grid's cells into tiles: small, compact sets of them, which can be fetched one at a time."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from strandline.core.checks import LARGEST_COORDINATE, as_points
from strandline.core.indexing.median_split import median_split_order
from strandline.core.indexing.runs import take_runs
from strandline.core.kernels.jit import kernel
from strandline.core.kernels.vectors import Coordinates, coordinates_of, highest, lowest, norm, point_at, row, set_row

_CHUNK = 1 << 13  # cells at a time, so that no temporary array is as large as the grid
_SLAB, _MOST_SLABS = 1 << 17, 16  # in points, and in a piece
_MOST_SMALL_BRICKS = 1 << 18


class Bricks:
    """The tiles of a structured grid with these `counts` of points. Ids run fastest along the first axis."""

    def __init__(self, counts: Sequence[int]) -> None:
        self.point_counts = np.array(counts, np.int64)
        self.cell_counts = np.maximum(self.point_counts - 1, 1)
        is_small = min(counts) > 2 and math.prod(counts) < 8**3 * _MOST_SMALL_BRICKS
        self.bits = 3 if is_small else 4
        self.counts = ((self.cell_counts - 1) >> self.bits) + 1  # of bricks
        self.shape = np.minimum(self.point_counts, (1 << self.bits) + 1)  # the points of a full brick

    def __len__(self) -> int:
        return math.prod(self.counts.tolist())

    def span(self, brick: int) -> tuple[np.ndarray, np.ndarray]:
        """The (3,) indices of a brick's first point, and its (3,) counts of points."""
        start = indices_of(np.array([brick], np.int64), self.counts)[0] << self.bits
        return start, np.minimum(self.shape, self.point_counts - start)


class MeshTiles(NamedTuple):
    """The tiles of an unstructured grid. Tile i has the ascending ids `cells[offsets[i]:offsets[i + 1]]`."""

    cells: np.ndarray
    offsets: np.ndarray
    boxes: np.ndarray  # (tiles, 2, 3) corners; from inf to -inf where a tile has no finite cell


def indices_of(ids: np.ndarray, counts: np.ndarray) -> np.ndarray:
    """The (n, 3) indices of the points or cells with these (n,) ids, in a structured grid with (3,) `counts`."""
    return np.column_stack(np.unravel_index(ids, counts.tolist(), order="F")).astype(np.int64, copy=False)


def strides_of(counts: np.ndarray) -> np.ndarray:
    """The (3,) steps in id from one index to the next."""
    return np.array([1, counts[0], counts[0] * counts[1]], np.int64)


def ids_in_box(start: np.ndarray, shape: np.ndarray, counts: np.ndarray) -> np.ndarray:
    """The ids of a box of indices in a grid with these `counts`. Indices past its end repeat the last."""
    along = zip(start.tolist(), shape.tolist(), counts.tolist(), strides_of(counts), strict=True)
    i, j, k = (np.minimum(np.arange(a, a + n, dtype=np.int64), count - 1) * step for a, n, count, step in along)
    return np.asarray((k[:, None, None] + j[:, None] + i).ravel())


def brick_boxes(
    points: np.ndarray, counts: np.ndarray, is_used: np.ndarray, start: np.ndarray, whole: Bricks
) -> tuple[np.ndarray, np.ndarray]:
    """The bricks that a piece of a curvilinear grid has cells in, and the (n, 2, 3) boxes of its cells in each.

    The piece has (3,) `counts` of `points` from the indices `start` on. Only the cells in the mask `is_used` count.
    """
    cell_counts = np.maximum(counts - 1, 1)
    first = np.maximum(start, 0) >> whole.bits
    shape = ((start + cell_counts - 1) >> whole.bits) - first + 1
    boxes = _empty_boxes(math.prod(shape.tolist()))
    coordinates = coordinates_of(as_points(points, keep_single=True))
    corners = ids_in_box(np.zeros(3, np.int64), np.full(3, 2, np.int64), counts)
    for begin in range(0, len(is_used), _CHUNK):
        indices = indices_of(begin + np.flatnonzero(is_used[begin : begin + _CHUNK]), cell_counts)
        connectivity = ((indices @ strides_of(counts))[:, None] + corners).ravel()
        tiles = (((indices + start) >> whole.bits) - first) @ strides_of(shape)
        offsets = 8 * np.arange(len(tiles) + 1, dtype=np.int64)
        _widen_boxes(coordinates, offsets, connectivity, tiles, boxes)
    return ids_in_box(first, shape, whole.counts), boxes.reshape(-1, 2, 3)


def mesh_tiles(
    points: np.ndarray, offsets: np.ndarray, connectivity: np.ndarray, is_used: np.ndarray, size: int
) -> MeshTiles:
    """Tiles of about `size` of the checked cells in the mask `is_used`, none of which is without points.

    The points are divided, and a cell goes with its first. That takes less memory than dividing the cells.
    """
    tile_of_point = _divide_points(points, max(round(size * len(points) / len(is_used)), 1))
    count = int(tile_of_point.max()) + 1
    boxes = _empty_boxes(count)
    coordinates = coordinates_of(as_points(points, keep_single=True))
    tile_of_cell = np.full(len(is_used), count, np.int32)
    for begin in range(0, len(is_used), _CHUNK):
        cells = begin + np.flatnonzero(is_used[begin : begin + _CHUNK])
        tiles = tile_of_point[connectivity[offsets[cells]]].astype(np.int64)
        tile_of_cell[cells] = tiles
        entries, runs = take_runs(offsets[begin : begin + _CHUNK + 1].astype(np.int64), cells - begin)
        _widen_boxes(coordinates, runs, connectivity[entries].astype(np.int64), tiles, boxes)
    del tile_of_point
    cells = np.empty(len(is_used), np.int32)
    starts = np.zeros(count + 2, np.int64)
    _sort_by_tile(tile_of_cell, starts, cells)
    return MeshTiles(cells, np.append(0, starts[:count]), boxes.reshape(-1, 2, 3))


def _divide_points(points: np.ndarray, size: int) -> np.ndarray:
    """The tile of each point, with about `size` in each. They are divided slab by slab, to save memory."""
    size = 1 << round(math.log2(size))
    some = _as_keys(points[:: len(points) // _CHUNK + 1])
    axis = int(np.ptp(some, axis=0).argmax())
    slab_count = min(len(points) // _SLAB + 1, _MOST_SLABS)
    limits = np.quantile(some[:, axis], np.linspace(0, 1, slab_count + 1)[1:-1])
    slabs = np.zeros(len(points), np.uint8)
    for limit in limits:
        slabs += points[:, axis] > limit
    tiles = np.empty(len(points), np.int32)
    first = 0
    for slab in range(slab_count):
        ids = np.flatnonzero(slabs == slab)
        if len(ids):
            order = median_split_order(_as_keys(points[ids]), size)
            tiles[ids[order]] = first + np.arange(len(ids), dtype=np.int32) // size
            first += -(-len(ids) // size)
    return tiles


def _as_keys(points: np.ndarray) -> np.ndarray:
    """Coordinates that are finite in float32."""
    return np.asarray(np.nan_to_num(points).clip(-1e30, 1e30), np.float32)


def _empty_boxes(count: int) -> np.ndarray:
    """Rows of low and high corners in turn."""
    return np.tile(np.array([[np.inf], [-np.inf]], float), (count, 3))


@kernel
def _widen_boxes(
    points: Coordinates, offsets: np.ndarray, connectivity: np.ndarray, tiles: np.ndarray, boxes: np.ndarray
) -> None:
    """Make the box of each cell's tile hold that cell, unless it has a point that is not finite."""
    for cell in range(len(tiles)):
        low = row(boxes, 2 * tiles[cell])
        high = row(boxes, 2 * tiles[cell] + 1)
        is_finite = True
        for entry in range(offsets[cell], offsets[cell + 1]):
            point = point_at(points, connectivity[entry])
            is_finite &= norm(point) <= LARGEST_COORDINATE
            low, high = lowest(low, point), highest(high, point)
        if is_finite:
            set_row(boxes, 2 * tiles[cell], low)
            set_row(boxes, 2 * tiles[cell] + 1, high)


@kernel
def _sort_by_tile(tile_of_cell: np.ndarray, next_places: np.ndarray, cells: np.ndarray) -> None:
    """A counting sort. `next_places` come as zeros, with one to spare, and end as the places where tiles stop."""
    for tile in tile_of_cell:
        next_places[tile + 1] += 1
    for tile in range(1, len(next_places)):
        next_places[tile] += next_places[tile - 1]
    for cell, tile in enumerate(tile_of_cell):
        cells[next_places[tile]] = cell
        next_places[tile] += 1
