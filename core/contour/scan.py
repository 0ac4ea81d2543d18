"""Finds the cut cells without an index, by looking at the level of every point: how many isovalues it has reached.

Cells that follow each other in a file mostly use points that do too. So a mesh that is scanned again, for another time
step or another plane, is first scanned coarsely: stretches of cells, against stretches of points.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from strandline.core.kernels.jit import helper, kernel
from strandline.core.threads import run_chunks

_CELLS = 16  # in a stretch
_POINTS = 8
_MOST_ENTRIES = 0.3  # of the cells' corners. A coarse mesh with more is in too poor an order to save time.
_STRETCHES_AT_A_TIME = 1 << 14
_MIXED = -1


class Cells(NamedTuple):
    """Cell i has the points `connectivity[offsets[i]:offsets[i + 1]]`."""

    offsets: np.ndarray
    connectivity: np.ndarray


NO_COARSE_MESH = Cells(np.empty(0, np.uint32), np.empty(0, np.uint32))


class Scan(NamedTuple):
    """What to look through, and for what."""

    cells: Cells
    cell_size: int  # the number of points of every cell, or 0 if they differ
    coarse: Cells
    levels: np.ndarray  # of the points; -1 for an unusable one
    hidden: np.ndarray  # a flag for each cell, or empty
    keeps_uncut: bool


def point_levels(values: np.ndarray, ascending: np.ndarray) -> np.ndarray:
    """For each value, how many of the `ascending` isovalues it is at or above; -1 for NaN."""
    levels = np.empty(len(values), np.int32)
    run_chunks(
        lambda start, stop: _find_levels(values[start:stop], ascending, levels[start:stop]), len(values), 1 << 19
    )
    return levels


def coarse_mesh(cells: Cells, point_count: int) -> Cells:
    """For each stretch of cells, the stretches of points that it uses. `NO_COARSE_MESH` if that would not pay."""
    offsets = np.zeros(_stretch_count(cells) + 1, np.uint32)
    entries = np.empty(int(_MOST_ENTRIES * len(cells.connectivity)) + 1, np.uint32)
    if not _list_stretches(cells, np.zeros(point_count // _POINTS + 1, np.uint32), offsets, entries):
        return NO_COARSE_MESH
    return Cells(offsets, entries[: offsets[-1]].copy())


def scan_cells(scan: Scan) -> tuple[np.ndarray, int]:
    """The ascending ids of the cells that are cut, and the number that were skipped for an unusable point."""
    coarse_levels = np.empty(len(scan.levels) // _POINTS + 1 if len(scan.coarse.offsets) else 0, np.int32)
    _find_common_levels(scan.levels, coarse_levels)

    def scan_chunk(start: int, stop: int) -> tuple[np.ndarray, int]:
        found = np.empty(_CELLS * (stop - start), np.uint32)
        count, skipped = _scan_stretches(scan, coarse_levels, start, stop, found)
        return found[:count], skipped

    chunks = run_chunks(scan_chunk, _stretch_count(scan.cells), _STRETCHES_AT_A_TIME)
    if not chunks:
        return np.empty(0, np.uint32), 0
    return np.concatenate([found for found, _ in chunks]), sum(skipped for _, skipped in chunks)


def _stretch_count(cells: Cells) -> int:
    return (len(cells.offsets) - 2) // _CELLS + 1


@kernel
def _find_levels(values: np.ndarray, ascending: np.ndarray, levels: np.ndarray) -> None:
    if len(ascending) == 1:  # the usual case, in a loop that is vectorised
        isovalue = ascending[0]
        for point in range(len(values)):
            levels[point] = (values[point] >= isovalue) - (values[point] != values[point])
        return
    for point in range(len(values)):
        value = values[point]
        level = 0
        size = len(ascending)
        while size:  # a binary search with no branch on the data
            half = (size + 1) >> 1
            level += half * (ascending[np.uint64(level + half - 1)] <= value)
            size >>= 1
        levels[point] = level if value == value else -1


@kernel
def _list_stretches(cells: Cells, last_user: np.ndarray, offsets: np.ndarray, entries: np.ndarray) -> bool:
    """Fill the coarse mesh, or return False once `entries` is full."""
    count = 0
    for stretch in range(1, len(offsets)):
        first = cells.offsets[_CELLS * (stretch - 1)]
        stop = cells.offsets[min(_CELLS * stretch, len(cells.offsets) - 1)]
        if count + stop - first >= len(entries):
            return False
        for place in range(np.uint64(first), np.uint64(stop)):
            used = np.uint64(cells.connectivity[place]) // np.uint64(_POINTS)
            entries[np.uint64(count)] = used
            count += last_user[used] != stretch
            last_user[used] = stretch
        offsets[stretch] = count
    return True


@kernel
def _find_common_levels(levels: np.ndarray, common: np.ndarray) -> None:
    for stretch in range(len(common) - 1):
        first = levels[np.uint64(_POINTS * stretch)]
        differences = 0
        for step in range(_POINTS):
            differences |= levels[np.uint64(_POINTS * stretch + step)] ^ first
        common[stretch] = _MIXED if differences else first
    if len(common):
        common[-1] = _MIXED  # it is not full


@kernel
def _scan_stretches(scan: Scan, coarse_levels: np.ndarray, start: int, stop: int, found: np.ndarray) -> tuple[int, int]:
    """Levels differ if some bit is set in one and clear in another. An unusable point sets the sign bit."""
    offsets = scan.cells.offsets
    count = skipped = 0
    for stretch in range(start, stop):
        if len(coarse_levels):
            in_any, in_all = _bits(scan.coarse, coarse_levels, stretch)
            if in_any >= 0 and in_any == in_all:
                continue
        for cell in range(_CELLS * stretch, min(_CELLS * (stretch + 1), len(offsets) - 1)):
            if scan.cell_size == 4:  # a fixed count is unrolled
                in_any, in_all = _bits_between(scan.cells, scan.levels, 4 * cell, 4)
            elif scan.cell_size == 8:
                in_any, in_all = _bits_between(scan.cells, scan.levels, 8 * cell, 8)
            else:
                in_any, in_all = _bits(scan.cells, scan.levels, cell)
            if in_any == in_all and in_any >= 0 and not scan.keeps_uncut:
                continue
            is_empty = scan.cell_size == 0 and offsets[np.uint64(cell)] == offsets[np.uint64(cell + 1)]
            if is_empty or (len(scan.hidden) and scan.hidden[np.uint64(cell)]):
                continue
            found[np.uint64(count)] = cell
            count += in_any >= 0
            skipped += in_any < 0
    return count, skipped


@helper(inline=True)
def _bits(cells: Cells, levels: np.ndarray, cell: int) -> tuple[int, int]:
    """The bits that are set in any of a cell's levels, and those that are set in all."""
    first = int(np.int64(cells.offsets[np.uint64(cell)]))
    stop = int(np.int64(cells.offsets[np.uint64(cell + 1)]))
    in_any = 0
    in_all = -1
    while first < stop:
        for step in range(4):  # the last point stands in for those beyond it
            level = levels[np.uint64(cells.connectivity[np.uint64(min(first + step, stop - 1))])]
            in_any |= level
            in_all &= level
        first += 4
    return in_any, in_all


@helper(inline=True)
def _bits_between(cells: Cells, levels: np.ndarray, first: int, size: int) -> tuple[int, int]:
    in_any = 0
    in_all = -1
    for step in range(size):
        level = levels[np.uint64(cells.connectivity[np.uint64(first + step)])]
        in_any |= level
        in_all &= level
    return in_any, in_all
