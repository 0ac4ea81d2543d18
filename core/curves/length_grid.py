"""A grid of cubes round the bulk of some curves: the length that they have in each cell, and values read back."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from strandline.core.checks import kernel_array
from strandline.core.curves.curve_set import CurveSet, flat_point
from strandline.core.curves.lots import lots_of
from strandline.core.indexing.runs import offsets_of, owners_of
from strandline.core.kernels.jit import helper, kernel
from strandline.core.kernels.vectors import (
    Coordinates,
    Vector,
    add_scaled,
    coordinates_of,
    norm,
    point_at,
    scaled,
    subtract,
)
from strandline.core.team import Team
from strandline.core.threads import run_chunks, thread_count

_PROBES = 2000
"""The bulk is found from the curves' ends and about this many points between them."""
_STRAY_SHARE = 0.01
"""This share of the probes, at either end of each axis, does not count towards the size."""
_FINEST = 112
"""The most cells along the size."""
_CELLS_PER_LENGTH = 250
"""A cube of the size has at most this many cells for each size's length of curve, so few curves cost little."""
_MARGIN = 2
_ENOUGH_CURVES = 100_000
"""Of over twice as many curves, about this many are counted. They fill the cells as evenly as all would."""
_TICKS = 2.0**24
"""Lengths are summed as integers, this many to a cell, so that the order of the sum cannot matter."""


class Grid(NamedTuple):
    """Cell (i, j, k) is the cube from `corner + (i, j, k) / cells_per_unit` on."""

    corner: Vector
    cells_per_unit: float
    shape: tuple[int, int, int]
    resolution: float  # the cells along the size, which is the longest side of the box round the curves' bulk
    share: float  # of the curves, that stand for all. Under 1, a value is read from its cell alone


def grid_for(curves: CurveSet, fewest: float, team: Team) -> Grid | None:
    """Fit a grid to the curves of all ranks. Return None if their length is under `fewest` times their size."""
    stride = max(1, team.total(len(curves.points)) // _PROBES)
    count = team.total(len(curves))
    share = _ENOUGH_CURVES / count if count > 2 * _ENOUGH_CURVES else 1.0
    probes = np.concatenate(team.share(_probes(curves, _drawn(curves, share), stride)))
    if len(probes) < 4:
        return None
    strays = math.ceil(_STRAY_SHARE * len(probes))
    ordered = np.sort(probes.T)[:, [0, strays, -1 - strays, -1]].astype(np.float64)
    lowest, low, high, highest = ordered.T
    size = float((high - low).max())
    if size < 1e-150:
        return None
    # A leap to a stray point must not count as a great length. The sum is of integers, so its order cannot matter.
    lengths = np.minimum(curves.lengths / size, np.diff(curves.offsets))
    amount = team.total(int((lengths * 1024).astype(np.int64).sum())) / 1024
    if amount <= fewest:
        return None

    resolution = min(_FINEST, (_CELLS_PER_LENGTH * amount) ** (1 / 3))
    cell = size / resolution
    # The middle of the bulk is the middle of a cell, so flat curves never lie on the border between two layers.
    middle = (low + high) / 2
    below = np.ceil((middle - np.maximum(lowest, low - size / 4)) / cell) + _MARGIN
    above = np.ceil((np.minimum(highest, high + size / 4) - middle) / cell) + _MARGIN
    x, y, z = (middle - (below + 0.5) * cell).tolist()
    slices, rows, cells = (below + above + 1).astype(np.int64).tolist()
    return Grid((x, y, z), 1 / cell, (slices, rows, cells), float(resolution), share)


def lengths_in_cells(curves: CurveSet, weights: np.ndarray, grid: Grid, team: Team) -> np.ndarray:
    """Return the float32 length of all ranks' curves in each cell, in cells, times (n,) `weights` or a single one."""
    weights = kernel_array(weights.reshape(-1), np.float32)

    ids = _drawn(curves, grid.share)

    def count(start: int, stop: int) -> np.ndarray:
        ticks = np.zeros(grid.shape, np.int64)
        _count(curves.coordinates, curves.offsets, ids[start:stop], weights, grid, ticks)
        return ticks

    # Each part has a grid of its own, so there are few parts.
    part = max(curves.chunk_size(1 << 20), math.ceil(len(ids) / min(thread_count(), 8)))
    first, *others = run_chunks(count, len(ids), part) or [count(0, 0)]
    ticks = team.total(sum(others, first))
    return np.multiply(ticks, 1 / _TICKS / grid.share, dtype=np.float32, casting="unsafe")


def values_at(curves: CurveSet, values: np.ndarray, grid: Grid, points: slice) -> np.ndarray:
    """Interpolate float32 values per cell at a slice of the curves' points. Outside the grid they are 0."""
    result = np.empty(points.stop - points.start, np.float32)
    own = coordinates_of(curves.points[points])
    if grid.share < 1:
        _look_up(own, values.reshape(-1), grid, np.empty(len(result), np.uint32), result)
    else:
        _interpolate(own, values, grid, result)
    return result


def _drawn(curves: CurveSet, share: float) -> np.ndarray:
    """Return the ids of about this share of the curves, chosen by where their ends are and not by their order."""
    if share == 1:
        return np.arange(len(curves), dtype=np.int64)
    return np.flatnonzero(lots_of(curves) < share)


def _probes(curves: CurveSet, ids: np.ndarray, stride: int) -> np.ndarray:
    """Return every `stride`-th point of these curves and their last, whichever curves are stored with them."""
    sizes = curves.offsets[ids + 1] - curves.offsets[ids]
    places = offsets_of(np.where(sizes > 0, (sizes + stride - 2) // stride + 1, 0))
    owners = owners_of(places)
    along = (np.arange(len(owners), dtype=np.int64) - places[owners]) * stride
    return curves.points.take(curves.offsets[ids[owners]] + np.minimum(along, sizes[owners] - 1), axis=0)


@helper(inline=True)
def _place(points: Coordinates, i: int, grid: Grid) -> Vector:
    return scaled(subtract(point_at(points, i), grid.corner), grid.cells_per_unit)


@helper(inline=True)
def _is_inside(place: Vector, grid: Grid) -> bool:
    return 0 <= place[0] < grid.shape[0] and 0 <= place[1] < grid.shape[1] and 0 <= place[2] < grid.shape[2]


@kernel
def _count(
    points: Coordinates, offsets: np.ndarray, ids: np.ndarray, weights: np.ndarray, grid: Grid, ticks: np.ndarray
) -> None:
    """Cut each segment into parts of at most a cell, and add each to the cell of its middle."""
    weight_step = 1 if len(weights) > 1 else 0
    longest = 2.0 * max(grid.shape)
    for curve in ids:
        for i in range(offsets[curve] + 1, offsets[curve + 1]):
            start = _place(points, i - 1, grid)
            along = subtract(_place(points, i, grid), start)
            length = norm(along)
            weight = 0.5 * (weights[(i - 1) * weight_step] + weights[i * weight_step])
            if not (length < longest and weight > 0):  # a leap to a stray point counts for nothing
                continue
            parts = int(length) + 1
            share = 1.0 / parts
            amount = np.int64(min(weight, 1.0) * length * share * _TICKS)
            for part in range(parts):
                place = add_scaled(start, along, (part + 0.5) * share)
                if _is_inside(place, grid):
                    ticks[np.uint32(place[0]), np.uint32(place[1]), np.uint32(place[2])] += amount


@kernel(fastmath=True)
def _look_up(points: Coordinates, values: np.ndarray, grid: Grid, cells: np.ndarray, result: np.ndarray) -> None:
    """Read each point's own cell. `cells` is room for their numbers."""
    if len(points.single):
        _find_cells(points.single.reshape(points.single.size), grid, cells)
    else:
        _find_cells(points.double.reshape(points.double.size), grid, cells)
    for i in range(len(result)):
        result[i] = values[cells[i]]


@helper(inline=True, fastmath=True)
def _find_cells(flat: np.ndarray, grid: Grid, cells: np.ndarray) -> None:
    """A point outside the grid gets the nearest cell, which is in the empty margin."""
    slices, rows, row = grid.shape
    for i in range(len(cells)):
        x, y, z = scaled(subtract(flat_point(flat, i), grid.corner), grid.cells_per_unit)
        along_x = np.int32(min(max(x, 0.0), slices - 1.0))
        along_y = np.int32(min(max(y, 0.0), rows - 1.0))
        along_z = np.int32(min(max(z, 0.0), row - 1.0))
        cells[i] = (along_x * np.int32(rows) + along_y) * np.int32(row) + along_z


@kernel(fastmath=True)
def _interpolate(points: Coordinates, values: np.ndarray, grid: Grid, result: np.ndarray) -> None:
    slices, rows, cells = grid.shape
    one = np.uint32(1)
    for point in range(len(result)):
        x, y, z = subtract(_place(points, point, grid), (0.5, 0.5, 0.5))
        if not (0 <= x < slices - 1 and 0 <= y < rows - 1 and 0 <= z < cells - 1):
            result[point] = 0
            continue
        i, j, k = np.uint32(x), np.uint32(y), np.uint32(z)
        u, v, w = np.float32(x - i), np.float32(y - j), np.float32(z - k)
        front = _between(_along_row(values, i, j, k, w), _along_row(values, i, j + one, k, w), v)
        back = _between(_along_row(values, i + one, j, k, w), _along_row(values, i + one, j + one, k, w), v)
        result[point] = _between(front, back, u)


@helper(inline=True)
def _along_row(values: np.ndarray, i: np.uint32, j: np.uint32, k: np.uint32, share: np.float32) -> np.float32:
    return _between(values[i, j, k], values[i, j, k + np.uint32(1)], share)


@helper(inline=True)
def _between(a: np.float32, b: np.float32, share: np.float32) -> np.float32:
    return a + share * (b - a)
