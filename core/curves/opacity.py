"""Opacity from importance, by decoupled opacity optimisation (after Günther, Theisel and Gross 2017).

With F and B the sums of squared importance in front of and behind a fragment of importance g in its pixel,

    alpha = 1 / (1 + (1 - g)^(2 lambda) (r F + q B)).
"""

from __future__ import annotations

import math
import threading
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from strandline.core.checks import kernel_array
from strandline.core.curves.camera import Camera
from strandline.core.curves.curve_set import CurveSet
from strandline.core.curves.raster import ASPECT, HIDDEN, Fragments, fragments_per_row, merged, project, rasterise
from strandline.core.curves.sharing import extent_of
from strandline.core.errors import InputError
from strandline.core.kernels.jit import kernel
from strandline.core.kernels.vectors import Coordinates, norm, point_at, subtract
from strandline.core.progress import SILENT, Progress
from strandline.core.team import ALONE, Team
from strandline.core.threads import run_chunks, run_tasks

MAX_ROWS = 4096
_BAND_FRAGMENTS = 1 << 19
"""Rows are handled in bands of about this many fragments, or singly, which bounds the memory."""
_FAINTEST = 1 / 255


class Weights(NamedTuple):
    occlusion: float = 12.0  # q: fades what hides important things
    clutter: float = 2.0  # r: fades what lies behind them
    emphasis: float = 1.5  # lambda: protects lines of middling importance
    adapt: bool = True  # measure F and B in lines of average importance, so that q and r suit any data


def importance_opacity(curves: CurveSet, importance: ArrayLike, weights: Weights, team: Team = ALONE) -> np.ndarray:
    """(n,) float32 for any view: each point is taken to have a typical number of lines before and behind it."""
    importance = _checked(curves, importance, weights)
    at_stake = max(team.share(float(importance.max(initial=0)))) ** 2  # where nothing is important, nothing fades
    load = (weights.occlusion + weights.clutter) * max(0.5, extent_of(curves, team).layers() / 2) * at_stake
    return np.maximum(
        1 / (1 + (1 - importance) ** (2 * weights.emphasis) * min(load, 1e30)), _FAINTEST, dtype=np.float32
    )


def view_opacity(
    curves: CurveSet,
    importance: ArrayLike,
    camera: Camera,
    weights: Weights,
    rows: int = 500,
    smoothing: float = 0.01,
    progress: Progress = SILENT,
    team: Team = ALONE,
) -> np.ndarray:
    """(n,) float32 for one camera.

    rows: the raster's height. smoothing: the length over which opacity is smoothed, as a share of the longest side.
    """
    alphas = segment_opacity(curves, importance, camera, weights, rows, progress, team)
    opacity = importance_opacity(curves, importance, weights, team)
    length = max(float(smoothing) * extent_of(curves, team).size, 1e-300)

    def smooth(start: int, stop: int) -> None:
        _smooth(curves.coordinates, curves.offsets[start : stop + 1], alphas, length, opacity)

    run_chunks(smooth, len(curves), curves.chunk_size(1 << 17))
    return np.asarray(opacity.clip(0, 1))


def segment_opacity(
    curves: CurveSet,
    importance: ArrayLike,
    camera: Camera,
    weights: Weights,
    rows: int,
    progress: Progress = SILENT,
    team: Team = ALONE,
) -> np.ndarray:
    """(n,) float32: the least alpha among the fragments of the segment that starts at each point.

    A segment that never leaves the pixel in which it starts has the alpha of the one before. One out of view has NaN.
    """
    importance = _checked(curves, importance, weights)
    if not 1 <= rows <= MAX_ROWS:
        raise InputError(f"the raster must have from 1 to {MAX_ROWS} rows, not {rows}.")
    extent = extent_of(curves, team)
    screen = project(curves, extent, camera, int(rows))
    counts = fragments_per_row(screen)
    mean_square = team.total(np.square(importance).sum(dtype=np.float64)) / max(1, extent.points)
    unit = max(float(mean_square), 0.02) if weights.adapt else 1.0
    factors = weights.occlusion / unit, weights.clutter / unit, 2.0 * weights.emphasis
    alphas, lock = np.full(len(importance), np.inf, np.float32), threading.Lock()

    def draw(band: range) -> Fragments:
        return rasterise(screen, importance, band, int(counts[band.start : band.stop].sum()))

    def solve(fragments: Fragments, band: range) -> Fragments:
        fragments.keys.sort()
        _solve(fragments, factors, np.zeros((len(band) * ASPECT * screen.height, 2)))
        return fragments

    def keep_least(fragments: Fragments) -> None:
        with lock:
            _keep_least(fragments, alphas)

    band_size = max(_BAND_FRAGMENTS, extent.points // (8 * team.size))
    starts = np.flatnonzero(np.diff(np.cumsum(team.total(counts)) // band_size, prepend=-1))
    bands = [range(*pair) for pair in zip(starts, [*starts[1:], rows], strict=True)]
    if team.size == 1:
        run_tasks(lambda band: keep_least(solve(draw(band), band)), bands, progress)
    for first in range(0, len(bands) if team.size > 1 else 0, team.size):  # each member solves one band of a round
        progress(first / len(bands))
        turn = [*bands[first : first + team.size], *[range(0)] * team.size][: team.size]
        drawn = list(map(draw, turn))
        received = team.exchange(drawn)
        solved = solve(merged(received), turn[team.rank]).importances
        returned = team.exchange(np.split(solved, np.cumsum([len(each.keys) for each in received])[:-1]))
        for fragments, its_alphas in zip(drawn, returned, strict=True):
            keep_least(fragments._replace(importances=its_alphas))
    _fill_gaps(screen.states, alphas)
    return alphas


def _checked(curves: CurveSet, importance: ArrayLike, weights: Weights) -> np.ndarray:
    values = kernel_array(importance, np.float32)
    if values.shape != (len(curves.points),) or not ((values >= 0) & (values <= 1)).all():
        raise InputError("importance must be one value from 0 to 1 for each point.")
    if not all(0 <= weight <= 1e12 for weight in weights):
        raise InputError("the weights must be from 0 to 1e12.")
    return values


@kernel
def _solve(fragments: Fragments, factors: tuple[float, float, float], sums: np.ndarray) -> None:
    """Replace each fragment's importance by its alpha. One sweep in depth order serves all pixels at once."""
    q, r, exponent = factors
    for i, pixel in enumerate(fragments.pixels):
        sums[pixel, 1] += np.float64(fragments.importances[i]) ** 2
    for key in fragments.keys:
        i = key & np.uint64(0xFFFFFFFF)
        g, pixel = np.float64(fragments.importances[i]), fragments.pixels[i]
        front = sums[pixel, 0]
        sums[pixel, 0] += g * g
        behind = max(sums[pixel, 1] - sums[pixel, 0], 0.0)
        fragments.importances[i] = 1.0 / (
            1.0 + np.float32(max(1.0 - g, 0.0)) ** np.float32(exponent) * (r * front + q * behind)
        )


@kernel
def _keep_least(fragments: Fragments, alphas: np.ndarray) -> None:
    for i, segment in enumerate(fragments.segments):
        alphas[segment] = min(alphas[segment], fragments.importances[i])


@kernel
def _fill_gaps(states: np.ndarray, alphas: np.ndarray) -> None:
    for i, state in enumerate(states):
        if state == HIDDEN:
            alphas[i] = np.nan
        elif alphas[i] > 1.0:
            alphas[i] = alphas[i - 1]


@kernel
def _smooth(points: Coordinates, offsets: np.ndarray, alphas: np.ndarray, length: float, opacity: np.ndarray) -> None:
    """Average the segments' alphas at each point, with weights that fall off exponentially along its own curve.

    Segments out of view keep the opacity that their points have already.
    """
    for curve in range(len(offsets) - 1):
        first, last = offsets[curve], offsets[curve + 1] - 1
        if last <= first:
            continue
        for i in range(first, last):
            alphas[i] = (opacity[i] + opacity[i + 1]) / 2 if math.isnan(alphas[i]) else alphas[i]
        value = opacity[first] = alphas[first]
        for i in range(first, last):
            kept = math.exp(-norm(subtract(point_at(points, i + 1), point_at(points, i))) / length)
            value = opacity[i + 1] = alphas[i] + kept * (value - alphas[i])
        value = alphas[last - 1]
        opacity[last] = (opacity[last] + value) / 2
        for i in range(last - 1, first - 1, -1):
            kept = math.exp(-norm(subtract(point_at(points, i + 1), point_at(points, i))) / length)
            value = alphas[i] + kept * (value - alphas[i])
            opacity[i] = (opacity[i] + value) / 2
