"""Which representatives pull at each other. The rule is that of `fibre_graph`, for their mean places and directions.

A representative has few neighbours however dense the fibres are, so plain lists serve. They are found on a grid of
columns along z: the representatives are sorted by column and then by height, so a search reads nine short runs.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from strandline.core.curves.pulling.cells import MIXED, Cells
from strandline.core.curves.pulling.settings import STEP_SHARE
from strandline.core.kernels.jit import helper, kernel
from strandline.core.kernels.lanes import SINGLE_LANES as LANES
from strandline.core.kernels.lanes import at_most, first_lane, load, maximum, minimum, singles
from strandline.core.kernels.prefetch import AHEAD, prefetch
from strandline.core.kernels.vectors import highest, lowest, row, subtract
from strandline.core.progress import Progress
from strandline.core.threads import run_chunks

PART = 1 << 13
"""The representatives whose lists are kept together, as one task for a thread."""

_STOREYS = 4
"""Heights are told apart to this share of a column's width."""
_MOST_COLUMNS = 1 << 19
_DIGIT = 11
_FIRST_CAPACITY = 64 * PART
_PROBES = 200
_SPARE_KEYS = 4
_ALL_LANES = (1 << LANES) - 1


class Grid(NamedTuple):
    """Sorted representatives, laid out for the search."""

    keys: np.ndarray  # (cells + 4,) int64, rising: the column and the height
    strides: tuple[int, int]  # from one column to the next, along x and along y
    rows: np.ndarray  # (6, cells + 16) float32: positions and directions
    fibres: np.ndarray
    radius: float
    cosine: float


class Lists(NamedTuple):
    """Representative `first + i` has the neighbours `others[offsets[i]:offsets[i + 1]]`."""

    first: int
    offsets: np.ndarray
    others: np.ndarray  # uint32


def sorted_on_grid(cells: Cells, ids: np.ndarray, radius: float, angle: float) -> tuple[Cells, Grid]:
    """Return the representatives in the order of a grid, and that grid. The samples' `ids` are renumbered in place."""
    box, width = _frame(cells.places[:, :3], radius)
    sizes = (np.ptp(box, axis=0) / width).astype(np.int64) + 4  # with an empty border all round
    strides = int(sizes[1] * sizes[2] * _STOREYS), int(sizes[2] * _STOREYS)
    rooms = [np.empty(len(cells.places) + _SPARE_KEYS, np.int64) for _ in range(2)]
    keys = rooms[0][:-_SPARE_KEYS]
    _find_keys(cells.places, box, width, strides, keys)
    order = np.arange(len(keys), dtype=np.int32)
    spare = rooms[1][:-_SPARE_KEYS], np.empty_like(order)
    for shift in range(0, int(sizes[0] * strides[0]).bit_length(), _DIGIT):
        _sort_by_digit(keys, order, shift, np.zeros(1 << _DIGIT, np.int64), *spare)
        (keys, order), spare = spare, (keys, order)
        rooms.reverse()
    rooms[0][-_SPARE_KEYS:] = np.iinfo(np.int64).max

    result = Cells(*map(np.empty_like, cells))
    rows = np.empty((6, len(keys) + LANES), np.float32)
    rows[:, len(keys) :] = 0
    numbers = spare[1]
    run_chunks(lambda start, stop: _take(cells, order, start, stop, result, rows, numbers), len(keys), 1 << 16)
    run_chunks(lambda start, stop: _renumber(ids[start:stop], numbers), len(ids), 1 << 18)
    # A little slack, so that exactly parallel fibres pass at an angle of zero.
    return result, Grid(rooms[0], strides, rows, result.fibres, radius, math.cos(math.radians(angle)) - 3e-7)


def _frame(places: np.ndarray, radius: float) -> tuple[np.ndarray, float]:
    """Return the (2, 3) corners of the grid and the width of its columns. Strays count as on its border."""
    inner = np.quantile(places[:: max(1, len(places) // 1000)].astype(float), [0.02, 0.98], axis=0, method="nearest")
    width = max(radius * 1.0001, 4 * float(np.ptp(inner, axis=0).max()) / _MOST_COLUMNS)
    middle, reach = inner.mean(axis=0), width * _MOST_COLUMNS / 2
    box = np.array([(column.min(), column.max()) for column in places.T], float).T
    return np.ascontiguousarray(box.clip(middle - reach, middle + reach)), width


def estimate_edges(grid: Grid) -> float:
    """Estimate the length of all lists together, from those of a few representatives."""
    count = len(grid.fibres)
    probes = range(0, count, max(1, count // _PROBES))
    return sum(len(_lists_of(grid, probe, probe + 1, PART).others) for probe in probes) * count / len(probes)


def build_lists(grid: Grid, progress: Progress) -> list[Lists]:
    """List the neighbours of every representative."""
    return run_chunks(
        lambda start, stop: _lists_of(grid, start, stop, _FIRST_CAPACITY), len(grid.fibres), PART, progress
    )


def _lists_of(grid: Grid, first: int, stop: int, capacity: int) -> Lists:
    offsets = np.zeros(stop - first + 1, np.uint32)
    others = np.empty(capacity, np.uint32)
    done = 0
    while True:
        scratch = np.empty((2, 9), np.int64), np.empty(len(others), np.int64)
        done = _list_neighbours(grid, first, done, offsets, others, *scratch)
        if done == stop - first:
            return Lists(first, offsets, others[: offsets[-1]].copy())
        others = np.resize(others, 2 * len(others))


@kernel
def _find_keys(places: np.ndarray, box: np.ndarray, width: float, strides: tuple[int, int], keys: np.ndarray) -> None:
    per_unit = 1 / width
    corner, far_corner = row(box, 0), row(box, 1)
    for i in range(len(keys)):
        place = subtract(lowest(highest(row(places, i), corner), far_corner), corner)
        x = int(place[0] * per_unit) + 1
        y = int(place[1] * per_unit) + 1
        z = int(place[2] * per_unit * _STOREYS) + _STOREYS
        keys[i] = x * strides[0] + y * strides[1] + z


@kernel
def _sort_by_digit(
    keys: np.ndarray, order: np.ndarray, shift: int, starts: np.ndarray, new_keys: np.ndarray, new_order: np.ndarray
) -> None:
    """Make one stable pass of a radix sort."""
    mask = len(starts) - 1
    for key in keys:
        starts[np.uint64(key >> shift & mask)] += 1
    total = 0
    for digit in range(len(starts)):
        starts[digit], total = total, total + starts[digit]
    for i, key in enumerate(keys):
        own = np.uint64(key >> shift & mask)
        place = np.uint64(starts[own])
        new_keys[place] = key
        new_order[place] = order[i]
        starts[own] += 1


@kernel
def _take(
    cells: Cells, order: np.ndarray, start: int, stop: int, result: Cells, rows: np.ndarray, numbers: np.ndarray
) -> None:
    for i in range(start, stop):
        coming = order[min(i + AHEAD, stop - 1)]
        prefetch(cells.places, 4 * coming)
        prefetch(cells.directions, 3 * coming)
        prefetch(cells.fibres, coming)
        prefetch(cells.leaders, coming)
        prefetch(numbers, coming)
        old = np.uint32(order[i])
        numbers[old] = i
        result.fibres[i] = cells.fibres[old]
        result.leaders[i] = cells.leaders[old]
        result.places[i, 3] = cells.places[old, 3]
        for axis in range(3):
            result.places[i, axis] = rows[axis, i] = cells.places[old, axis]
            result.directions[i, axis] = rows[3 + axis, i] = cells.directions[old, axis]


@kernel
def _renumber(ids: np.ndarray, numbers: np.ndarray) -> None:
    for i in range(len(ids)):
        ids[i] = numbers[np.uint32(ids[i])]


@kernel(fastmath=True)
def _list_neighbours(
    grid: Grid, first: int, done: int, offsets: np.ndarray, others: np.ndarray, runs: np.ndarray, hits: np.ndarray
) -> int:
    """List representatives until `others` is full, and say how many are done.

    `runs` is room for the starts and stops in the nine columns. Keys rise, so those only ever move on. `hits` is room
    for as many numbers as `others`.
    """
    keys = grid.keys
    count = int(np.int64(offsets[done]))
    for column in range(9):
        runs[0, column] = runs[1, column] = np.searchsorted(keys, _key_in(grid, keys[first + done], column) - _STOREYS)
    key = -1
    candidates = 0
    for i in range(first + done, first + len(offsets) - 1):
        if keys[i] != key:
            key = keys[i]
            candidates = 9
            for column in range(9):
                runs[0, column] = _first_above(keys, runs[0, column], _key_in(grid, key, column) - _STOREYS - 1)
                runs[1, column] = _first_above(keys, runs[1, column], _key_in(grid, key, column) + _STOREYS)
                candidates += runs[1, column] - runs[0, column]
        if count + candidates > len(others):
            return i - first
        found = _near_and_parallel(grid, i, runs, hits)
        found = _keep_abreast(grid, i, hits, found)
        count = _append(grid, i, hits, found, others, count)
        offsets[i - first + 1] = count
    return len(offsets) - 1


@helper(inline=True)
def _key_in(grid: Grid, key: int, column: int) -> int:
    """Return the key at the same height in one of the nine columns round that of `key`."""
    return key + (column // 3 - 1) * grid.strides[0] + (column % 3 - 1) * grid.strides[1]


@helper(inline=True)
def _first_above(keys: np.ndarray, place: int, key: int) -> int:
    """Move on from `place` to the first greater key. Four steps at a time have no branch that could be misjudged."""
    while True:
        steps = 0
        for ahead in range(_SPARE_KEYS):
            steps += keys[np.uint64(place + ahead)] <= key
        place += steps
        if steps < _SPARE_KEYS:
            return place


@helper(inline=True, fastmath=True)
def _near_and_parallel(grid: Grid, i: int, runs: np.ndarray, hits: np.ndarray) -> int:
    """Note each vector of candidates in which some pass, as its start above a bit for each lane. Return how many."""
    rows = grid.rows
    stride = rows.shape[1]
    own = np.uint64(i)
    x, y, z = singles(rows[0, own]), singles(rows[1, own]), singles(rows[2, own])
    tx, ty, tz = singles(rows[3, own]), singles(rows[4, own]), singles(rows[5, own])
    squared_radius = singles(grid.radius**2)
    squared_cosine = singles(max(grid.cosine, 1e-15) ** 2)
    found = 0
    for column in range(9):
        stop = runs[1, column]
        for at in range(runs[0, column], stop, LANES):
            dx, dy, dz = load(rows, at) - x, load(rows, stride + at) - y, load(rows, 2 * stride + at) - z
            cosine = tx * load(rows, 3 * stride + at) + ty * load(rows, 4 * stride + at)
            cosine = cosine + tz * load(rows, 5 * stride + at)
            margin = minimum(cosine * cosine - squared_cosine, squared_radius - dx * dx - dy * dy - dz * dz)
            mask = at_most(singles(0.0), margin) & ((1 << min(stop - at, LANES)) - 1)
            hits[np.uint64(found)] = at << LANES | mask
            found += mask != 0
    return found


@helper(inline=True, fastmath=True)
def _keep_abreast(grid: Grid, i: int, hits: np.ndarray, found: int) -> int:
    """Clear the bits of the hits that are not abreast of `i`. Keep the vectors that have some left, and count those."""
    rows = grid.rows
    stride = rows.shape[1]
    own = np.uint64(i)
    x, y, z = singles(rows[0, own]), singles(rows[1, own]), singles(rows[2, own])
    tx, ty, tz = singles(rows[3, own]), singles(rows[4, own]), singles(rows[5, own])
    kept = 0
    for place in range(found):
        hit = hits[np.uint64(place)]
        at = hit >> LANES
        dx, dy, dz = load(rows, at) - x, load(rows, stride + at) - y, load(rows, 2 * stride + at) - z
        here = dx * tx + dy * ty + dz * tz
        there = dx * load(rows, 3 * stride + at) + dy * load(rows, 4 * stride + at) + dz * load(rows, 5 * stride + at)
        here = here * here
        there = there * there
        mask = hit & at_most(minimum(here, there), singles((0.5 * STEP_SHARE) ** 2))
        mask &= at_most(maximum(here, there), singles((1.5 * STEP_SHARE) ** 2))
        hits[np.uint64(kept)] = at << LANES | mask
        kept += mask != 0
    return kept


@helper(inline=True)
def _append(grid: Grid, i: int, hits: np.ndarray, found: int, others: np.ndarray, count: int) -> int:
    """Append those of the hits that are of another fibre, and return the new count."""
    fibre = grid.fibres[np.uint64(i)]
    # One loop takes the bits of all the hits in turn, so that only its end can be misjudged.
    place = 0
    while place < found:
        hit = hits[np.uint64(place)]
        other = (hit >> LANES) + first_lane(hit)
        others[np.uint64(count)] = other
        count += (other != i) & ((fibre == MIXED) | (grid.fibres[np.uint64(other)] != fibre))
        hit &= hit - 1
        hits[np.uint64(place)] = hit
        place += hit & _ALL_LANES == 0
    return count
