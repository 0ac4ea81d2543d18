"""Moves representatives by the pull along their leaders' fibres, smoothed as `fibre_moves` does it for samples.

The cells that each fibre passes round its leaders are listed end to end. A step reads them in that order, works on 16
at a time, and writes back to those of the leaders.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from strandline.core.curves.pulling.cells import Samples
from strandline.core.curves.pulling.fibre_moves import SMOOTHING
from strandline.core.kernels.jit import helper, kernel
from strandline.core.kernels.lanes import SINGLE_LANES as LANES
from strandline.core.kernels.lanes import Lanes, load, maximum, singles, store
from strandline.core.kernels.prefetch import AHEAD, prefetch
from strandline.core.threads import run_chunks

_REACH = len(SMOOTHING) // 2
_BATCH = 512
"""The entries that are worked on together. Their ten rows of scratch space fit the first cache."""
_ROW = _BATCH + 2 * LANES
_CHUNK = 1 << 15


class Stretches(NamedTuple):
    """The samples within reach of some leaders. Beyond a fibre's ends come entries for a cell that does not pull."""

    cells: np.ndarray  # (entries,) uint32
    leaders: np.ndarray  # uint32, rising: the entries that are leaders


def stretches_round(leaders: np.ndarray, samples: Samples, ids: np.ndarray, beyond: int) -> list[Stretches]:
    """List the stretches round these samples, as tasks for threads. `beyond` is the cell that does not pull."""
    leads = np.zeros(len(ids), bool)
    leads[leaders] = True

    def listed(start: int, stop: int) -> Stretches:
        offsets = samples.offsets[start : stop + 1]
        room = offsets[-1] - offsets[0] + _REACH * len(offsets)
        stretches = Stretches(np.empty(room, np.uint32), np.empty(room, np.uint32))
        entries, count = _list(offsets, leads, ids, beyond, stretches)
        return Stretches(stretches.cells[:entries].copy(), stretches.leaders[:count].copy())

    return run_chunks(listed, len(samples.offsets) - 1, samples.fibres_with(_CHUNK))


def move_leaders(stretches: Stretches, pulls: np.ndarray, step: float, moments: np.ndarray) -> None:
    """Add `step` times the smoothed pull across the fibre to the leaders' cells. `pulls` has 8 columns, as written."""
    _move(stretches, pulls, step, moments, np.zeros((10, _ROW), np.float32))


@kernel
def _list(offsets: np.ndarray, leads: np.ndarray, ids: np.ndarray, beyond: int, found: Stretches) -> tuple[int, int]:
    found.cells[:_REACH] = beyond
    entries = gap = _REACH  # `gap` counts the entries for `beyond` at the end of the list
    count = 0
    for fibre in range(len(offsets) - 1):
        first, end = offsets[fibre], offsets[fibre + 1]
        listed = first - _REACH + gap  # the next sample that the list lacks
        for i in range(first, end):
            if not leads[np.uint64(i)]:
                continue
            for near in range(max(listed, i - _REACH), i + _REACH + 1):
                is_on_fibre = first <= near < end
                found.cells[np.uint64(entries)] = ids[np.uint64(near)] if is_on_fibre else beyond
                gap = 0 if is_on_fibre else gap + 1
                entries += 1
            listed = i + _REACH + 1
            found.leaders[np.uint64(count)] = entries - _REACH - 1
            count += 1
    return entries, count


@kernel(fastmath=True)
def _move(stretches: Stretches, pulls: np.ndarray, step: float, moments: np.ndarray, scratch: np.ndarray) -> None:
    cells, leaders = stretches
    flat = scratch.reshape(scratch.size)
    given = pulls.reshape(pulls.size)
    done = 0
    while done < len(leaders):
        start = int(np.int64(leaders[done])) - _REACH
        size = min(_BATCH + 2 * _REACH, len(cells) - start)
        for i in range(size):
            prefetch(given, 8 * cells[np.uint64(min(start + i + AHEAD, len(cells) - 1))])
            cell = np.int64(cells[np.uint64(start + i)])
            for column in range(7):
                flat[np.uint64(column * _ROW + i)] = given[np.uint64(8 * cell + column)]
        for at in range(_REACH, size - _REACH, LANES):
            _step_across(scratch, at, step)
        while done < len(leaders) and leaders[done] < start + size - _REACH:
            prefetch(moments, 4 * cells[leaders[np.uint64(min(done + AHEAD, len(leaders) - 1))]])
            entry = leaders[np.uint64(done)]
            moment = moments[cells[entry]]
            for axis in range(3):
                moment[axis] += moment[3] * flat[np.uint64((7 + axis) * _ROW + entry - start)]
            done += 1


@helper(inline=True, fastmath=True)
def _smoothed(scratch: np.ndarray, at: int) -> Lanes:
    total = singles(0.0)
    for shift in range(-_REACH, _REACH + 1):
        total = total + singles(SMOOTHING[shift + _REACH]) * load(scratch, at + shift)
    return total


@helper(inline=True, fastmath=True)
def _chord(scratch: np.ndarray, at: int, axis: int) -> Lanes:
    """Return the way from the entry before to that after, along one axis. At a fibre's end it is the one step there."""
    here = (4 + axis) * _ROW + at
    ahead = load(scratch, 3 * _ROW + at + 1) * (load(scratch, here + 1) - load(scratch, here))
    return ahead + load(scratch, 3 * _ROW + at - 1) * (load(scratch, here) - load(scratch, here - 1))


@helper(inline=True, fastmath=True)
def _step_across(scratch: np.ndarray, at: int, step: float) -> None:
    """Rows 0 to 6 hold pulls, ones and positions. Write 16 moves into rows 7 to 9."""
    x, y, z = _smoothed(scratch, at), _smoothed(scratch, _ROW + at), _smoothed(scratch, 2 * _ROW + at)
    tx, ty, tz = _chord(scratch, at, 0), _chord(scratch, at, 1), _chord(scratch, at, 2)
    along = (x * tx + y * ty + z * tz) / maximum(tx * tx + ty * ty + tz * tz, singles(1e-30))
    share = singles(step) / maximum(_smoothed(scratch, 3 * _ROW + at), singles(1.0))
    store(scratch, 7 * _ROW + at, share * (x - along * tx))
    store(scratch, 8 * _ROW + at, share * (y - along * ty))
    store(scratch, 9 * _ROW + at, share * (z - along * tz))
