"""Ambient occlusion of curves: how much of the light from all round the other curves keep from each sample.

The curves count as a fog whose density is their length per volume. Light comes through it along 14 cones, towards the
faces and corners of a cube. A cone is read in four steps, each twice as far out and in a copy blurred twice as widely.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import partial
from itertools import product

import numpy as np

from strandline.core.curves.curve_set import CurveSet
from strandline.core.curves.length_grid import Grid, grid_for, lengths_in_cells, values_at
from strandline.core.errors import InputError
from strandline.core.kernels.jit import kernel
from strandline.core.team import ALONE, Team
from strandline.core.threads import run_chunks

DEEPEST = 0.72
"""The occlusion of a sample that no light reaches. It is below 1, so that such a line keeps its colour."""

_WIDTH = 1 / 400
"""A line is as wide as this share of the curves' size: about a pixel, when they fill a view."""
_THICKEST = 0.105
"""Lines are narrowed until a typical cell has at most this optical depth, or dense sets would be dark all over."""
_OPEN = 0.62
"""A sample that this share of the light reaches is open. So a line, a sheet or a thin bundle does not shade itself."""
_FEWEST, _ENOUGH = 40.0, 120.0
"""Occlusion sets in as the total length grows from the first to the second of these multiples of the curves' size."""

_FACES = np.concatenate([np.eye(3, dtype=np.int64), -np.eye(3, dtype=np.int64)])
_CORNERS = np.array(list(product((-1, 1), repeat=3)), np.int64)
_STEPS = np.concatenate(
    [
        _FACES[:, None] * np.array([2, 4, 8, 16], np.int64)[:, None],
        _CORNERS[:, None] * np.array([2, 3, 6, 12], np.int64)[:, None],
    ]
)
"""The (cones, levels, 3) cells at which the cones are read, from their apex."""
_STEP_LENGTHS = (2.0, 3.0, 5.0, 8.0)


def ambient_occlusion(curves: CurveSet, opacity: np.ndarray | float = 1.0, team: Team = ALONE) -> np.ndarray:
    """Return the (n,) float32 occlusion of the points of `curves`, from 0 (open) towards 1.

    opacity: (n,) values from 0 to 1, or one for all. A line casts that much of a shadow.
    On several ranks, each passes its own curves.
    """
    occlusion = np.empty(len(curves.points), np.float32)
    at = occlusion_reader(curves, opacity, team)

    def fill(start: int, stop: int) -> None:
        occlusion[start:stop] = at(slice(start, stop))

    run_chunks(fill, len(occlusion), 1 << 16)
    return occlusion


def occlusion_reader(
    curves: CurveSet, opacity: np.ndarray | float = 1.0, team: Team = ALONE
) -> Callable[[slice], np.ndarray]:
    """Do the collective part of `ambient_occlusion`, and return a function that gives it for a slice of the points."""

    def all_open(points: slice) -> np.ndarray:
        return np.zeros(points.stop - points.start, np.float32)

    opacity = np.asarray(opacity, np.float32)
    if opacity.shape not in ((), (len(curves.points),)):
        raise InputError(f"there are {opacity.size:,} opacities for {len(curves.points):,} points. Give one for each.")
    grid = grid_for(curves, _FEWEST, team)
    if grid is None:
        return all_open
    lengths = lengths_in_cells(curves, opacity, grid, team)
    amount = float(lengths.sum(dtype=np.float64)) / grid.resolution
    onset = min(1.0, (amount - _FEWEST) / (_ENOUGH - _FEWEST))
    if onset <= 0:
        return all_open
    light = _light(lengths, grid)
    shade = np.maximum(1 - light / np.float32(_OPEN), 0)
    return partial(values_at, curves, shade * np.float32(DEEPEST * onset), grid)


def _light(lengths: np.ndarray, grid: Grid) -> np.ndarray:
    """Return the share of the light that reaches each cell, wherever a curve is near."""
    fogs = [_blurred(lengths, 1)]
    for level in range(1, len(_STEP_LENGTHS)):
        fogs.append(_blurred(fogs[-1], 2**level))
    # A strand that is met from a random side hides pi / 4 of its length times its width.
    depth_per_length = min(math.pi / 4 * _WIDTH * grid.resolution, _THICKEST / _typical_density(lengths, fogs[2]))

    passed = np.empty((len(fogs), *lengths.shape), np.float32)
    for level, step in enumerate(_STEP_LENGTHS):
        np.multiply(fogs[level], np.float32(-depth_per_length * step), out=passed[level])
    np.exp(passed, out=passed)

    light = np.ones_like(lengths)

    def gather(start: int, stop: int) -> None:
        _gather(passed, _STEPS, fogs[0], start, stop, np.empty(lengths.shape[2], np.float32), light)

    run_chunks(gather, len(lengths), max(1, (1 << 17) // lengths[0].size))
    return light


def _typical_density(lengths: np.ndarray, fog: np.ndarray) -> float:
    """Return the harmonic mean of `fog` along the curves. It favours the thin outer parts, which are the ones seen."""
    filled = np.flatnonzero(lengths > 0)
    weights, densities = lengths.take(filled).astype(np.float64), fog.take(filled)
    thinnest = 0.1 * np.average(densities, weights=weights)  # so that a faint haze does not decide
    return float(1 / np.average(1 / np.maximum(densities, thinnest), weights=weights))


def _blurred(values: np.ndarray, reach: int) -> np.ndarray:
    """Mix each cell with those `reach` away along each axis, as 1 : 2 : 1. Beyond the grid there is nothing."""
    for axis in range(3):
        rows = values.reshape(math.prod(values.shape[:axis]), -1)
        mixed = np.empty_like(rows)
        _mix(rows, reach * math.prod(values.shape[axis + 1 :]), mixed)
        values = mixed.reshape(values.shape)
    return values


@kernel
def _mix(rows: np.ndarray, shift: int, mixed: np.ndarray) -> None:
    for number in range(len(rows)):
        given, result = rows[number], mixed[number]
        for i in range(len(given)):
            result[i] = np.float32(0.5) * given[i]
        later, later_result = given[shift:], result[shift:]
        for i in range(len(later)):
            result[i] += np.float32(0.25) * later[i]
        for i in range(len(later)):
            later_result[i] += np.float32(0.25) * given[i]


@kernel
def _gather(
    passed: np.ndarray, steps: np.ndarray, near: np.ndarray, start: int, stop: int, cone: np.ndarray, light: np.ndarray
) -> None:
    """Average the cones' light in some slices of the grid, a row at a time. Rows with no curve near are skipped."""
    slices, rows, cells = light.shape
    for x in range(start, stop):
        for y in range(rows):
            if not near[x, y].any():
                continue
            total = light[x, y]
            total[:] = 0
            for direction in range(len(steps)):
                cone[:] = 1 / len(steps)
                for level in range(len(passed)):
                    i = x + steps[direction, level, 0]
                    j = y + steps[direction, level, 1]
                    shift = steps[direction, level, 2]
                    if not (0 <= i < slices and 0 <= j < rows):
                        break
                    source = passed[level, i, j, max(shift, 0) :]
                    target = cone[max(-shift, 0) :]
                    for k in range(cells - abs(shift)):
                        target[k] *= source[k]
                for k in range(cells):
                    total[k] += cone[k]
