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
from strandline.core.curves.raster import (
    ASPECT,
    HIDDEN,
    Fragments,
    Screen,
    fragments_per_row,
    merged,
    project,
    rasterise,
)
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
_MAX_LOAD = 1e30
"""This keeps the load within the range of float32."""
_MIN_MEAN_SQUARE = 0.02
"""Adapting divides the weights by the mean squared importance, but by no less than this."""
_CHOSEN_LAYERS = 2.0
"""Chosen lines gather in features, where they lie at least this many times deeper than if they filled the view."""
_CLEARING_REACH = 5.0
"""Chosen lines are smoothed this many times further, or each crossing would cut a gap into them."""


class Weights(NamedTuple):
    """The scalar weights of the opacity optimisation.

    occlusion: the paper's q, which fades what hides important things.
    clutter: the paper's r, which fades what lies behind important things.
    emphasis: the paper's lambda, which protects lines of middling importance.
    adapt: whether F and B are measured in lines of average importance, so that q and r suit any data.
    """

    occlusion: float = 12.0
    clutter: float = 2.0
    emphasis: float = 1.5
    adapt: bool = True


def importance_opacity(curves: CurveSet, importance: ArrayLike, weights: Weights, team: Team = ALONE) -> np.ndarray:
    """Turn the (n,) `importance` of the curves' points, from 0 to 1, into (n,) float32 opacities that suit any view.

    Each point is taken to have a typical number of lines before and behind it.
    """
    importance = _checked(curves, importance, weights)
    at_stake = max(team.share(float(importance.max(initial=0)))) ** 2  # where nothing is important, nothing fades
    layers = max(0.5, extent_of(curves, team).layers() / 2)
    load = (weights.occlusion + weights.clutter) * layers * at_stake
    opacity = 1 / (1 + (1 - importance) ** (2 * weights.emphasis) * min(load, _MAX_LOAD))
    return np.maximum(opacity, _FAINTEST, dtype=np.float32)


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
    """Turn the (n,) `importance` of the curves' points, from 0 to 1, into (n,) float32 opacities for one camera.

    rows: the height of the raster, in pixels.
    smoothing: the length over which opacity is smoothed, as a share of the longest side.
    """
    alphas = segment_opacity(curves, importance, camera, weights, rows, progress, team)
    return _at_points(curves, alphas, importance_opacity(curves, importance, weights, team), smoothing, team)


def clearing(
    curves: CurveSet,
    precedence: ArrayLike,
    camera: Camera,
    weights: Weights,
    rows: int = 500,
    smoothing: float = 0.01,
    progress: Progress = SILENT,
    team: Team = ALONE,
) -> np.ndarray:
    """Return the (n,) float32 factors by which to fade lines that are chosen already, where they hide better ones.

    precedence: (n,) values up to 1 on the chosen lines, and 0 on their context. The rest is as for `view_opacity`.
    """
    if weights.adapt:  # the chosen lines are about as important as can be, so only their number needs allowing for
        extent = extent_of(curves, team)
        chosen_share = team.total(np.count_nonzero(precedence)) / max(1, extent.points)
        unit = max(1.0, _CHOSEN_LAYERS * chosen_share * extent.layers())
        weights = Weights(weights.occlusion / unit, weights.clutter / unit, weights.emphasis, adapt=False)
    alphas = segment_opacity(curves, precedence, camera, weights, rows, progress, team)
    return _at_points(curves, alphas, np.ones(len(alphas), np.float32), _CLEARING_REACH * smoothing, team)


def _at_points(curves: CurveSet, alphas: np.ndarray, unseen: np.ndarray, smoothing: float, team: Team) -> np.ndarray:
    """Smooth the segments' alphas along the curves. Points out of view keep their `unseen`, which is overwritten."""
    length = max(float(smoothing) * extent_of(curves, team).size, 1e-300)

    def smooth(start: int, stop: int) -> None:
        _smooth(curves.coordinates, curves.offsets[start : stop + 1], alphas, length, unseen)

    run_chunks(smooth, len(curves), curves.chunk_size(1 << 17))
    return np.asarray(unseen.clip(0, 1))


def segment_opacity(
    curves: CurveSet,
    importance: ArrayLike,
    camera: Camera,
    weights: Weights,
    rows: int,
    progress: Progress = SILENT,
    team: Team = ALONE,
) -> np.ndarray:
    """Return, as (n,) float32, the least alpha among the fragments of the segment that starts at each point.

    A segment that never leaves the pixel in which it starts has the alpha of the one before. One out of view has NaN.
    """
    importance = _checked(curves, importance, weights)
    if not 1 <= rows <= MAX_ROWS:
        raise InputError(f"the raster must have from 1 to {MAX_ROWS} rows, not {rows}.")
    extent = extent_of(curves, team)
    screen = project(curves, extent, camera, int(rows))
    counts = fragments_per_row(screen)
    mean_square = team.total(np.square(importance).sum(dtype=np.float64)) / max(1, extent.points)
    unit = max(float(mean_square), _MIN_MEAN_SQUARE) if weights.adapt else 1.0
    factors = weights.occlusion / unit, weights.clutter / unit, 2.0 * weights.emphasis

    band_size = max(_BAND_FRAGMENTS, extent.points // (8 * team.size))
    bands = _cut_into_bands(team.total(counts), band_size)
    solver = _BandSolver(screen, importance, counts, factors)
    if team.size == 1:
        run_tasks(solver.solve_alone, bands, progress)
    else:
        for first in range(0, len(bands), team.size):
            progress(first / len(bands))
            solver.solve_together(bands[first : first + team.size], team)
    _fill_gaps(screen.states, solver.alphas)
    return solver.alphas


def _cut_into_bands(counts: np.ndarray, band_size: int) -> list[range]:
    """Group the rows, which have `counts` fragments each, into runs of about `band_size` fragments."""
    band_of_row = np.cumsum(counts, dtype=np.int64) // band_size
    starts = np.flatnonzero(np.diff(band_of_row, prepend=-1))
    stops = [*starts[1:], len(counts)]
    return [range(start, stop) for start, stop in zip(starts, stops, strict=True)]


class _BandSolver:
    """Finds the alphas of the fragments in bands of rows, and keeps the least of each segment in `alphas`."""

    def __init__(
        self, screen: Screen, importance: np.ndarray, counts: np.ndarray, factors: tuple[float, float, float]
    ) -> None:
        self.alphas = np.full(len(importance), np.inf, np.float32)
        self._screen = screen
        self._importance = importance
        self._counts = counts
        self._factors = factors
        self._lock = threading.Lock()

    def solve_alone(self, band: range) -> None:
        """Solve one band from this rank's curves only. Several threads may do so at once."""
        fragments = self._draw(band)
        self._solve(fragments, band)
        with self._lock:
            _keep_least(fragments, self.alphas)

    def solve_together(self, bands: list[range], team: Team) -> None:
        """Have rank r solve `bands[r]` from the fragments of all ranks. Ranks beyond the last band get no rows."""
        bands = bands + [range(0)] * (team.size - len(bands))
        drawn = [self._draw(band) for band in bands]
        received = team.exchange(drawn)
        fragments = merged(received)
        self._solve(fragments, bands[team.rank])
        cuts = np.cumsum([len(part.keys) for part in received], dtype=np.int64)[:-1]
        returned = team.exchange(np.split(fragments.importances, cuts))
        for part, alphas in zip(drawn, returned, strict=True):
            _keep_least(part._replace(importances=alphas), self.alphas)

    def _draw(self, band: range) -> Fragments:
        count = int(self._counts[band.start : band.stop].sum())
        return rasterise(self._screen, self._importance, band, count)

    def _solve(self, fragments: Fragments, band: range) -> None:
        fragments.keys.sort()
        pixel_count = len(band) * ASPECT * self._screen.height
        _replace_by_alphas(fragments, self._factors, np.zeros((pixel_count, 2)))


def _checked(curves: CurveSet, importance: ArrayLike, weights: Weights) -> np.ndarray:
    values = kernel_array(importance, np.float32)
    if values.shape != (len(curves.points),) or not ((values >= 0) & (values <= 1)).all():
        raise InputError("importance must be one value from 0 to 1 for each point.")
    if not all(0 <= weight <= 1e12 for weight in weights):
        raise InputError("the weights must be from 0 to 1e12.")
    return values


@kernel
def _replace_by_alphas(fragments: Fragments, factors: tuple[float, float, float], sums: np.ndarray) -> None:
    """Replace each fragment's importance by its alpha. One sweep in depth order serves all pixels at once.

    sums: (pixels, 2) zeros, for the squared importance that the sweep has passed and for that of the whole pixel.
    """
    q, r, exponent = factors
    for i, pixel in enumerate(fragments.pixels):
        sums[pixel, 1] += np.float64(fragments.importances[i]) ** 2
    for key in fragments.keys:
        i = key & np.uint64(0xFFFFFFFF)
        g = np.float64(fragments.importances[i])
        pixel = fragments.pixels[i]
        front = sums[pixel, 0]
        sums[pixel, 0] += g * g
        behind = max(sums[pixel, 1] - sums[pixel, 0], 0.0)
        unimportance = np.float32(max(1.0 - g, 0.0)) ** np.float32(exponent)
        fragments.importances[i] = 1.0 / (1.0 + unimportance * (r * front + q * behind))


@kernel
def _keep_least(fragments: Fragments, alphas: np.ndarray) -> None:
    for i, segment in enumerate(fragments.segments):
        alphas[segment] = min(alphas[segment], fragments.importances[i])


@kernel
def _fill_gaps(states: np.ndarray, alphas: np.ndarray) -> None:
    """Give NaN to the segments out of view, and the alpha of the one before to those that have no fragment."""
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
            if math.isnan(alphas[i]):
                alphas[i] = (opacity[i] + opacity[i + 1]) / 2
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
