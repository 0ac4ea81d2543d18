"""Turns curves into fragments: one for each pixel that a curve enters."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from strandline.core.curves.camera import Camera
from strandline.core.curves.curve_set import CurveSet
from strandline.core.curves.sharing import Extent
from strandline.core.kernels.jit import helper, kernel
from strandline.core.kernels.vectors import Coordinates, Vector, dot, lerp, point_at, row, set_row, subtract
from strandline.core.threads import run_chunks

ASPECT = 2
"""The raster's width over its height. A view's own shape is not part of its camera."""
HIDDEN, CONTINUES, ENTERS = range(3)
"""The states of a segment: see `Screen.states`."""
_NEAR = 1e-4
"""The depth of the near clipping plane, as a share of the longest side of the data."""


class Screen(NamedTuple):
    """Segments as the camera sees them, each under the index of its first point."""

    height: int
    states: np.ndarray  # (n,) uint8: HIDDEN; CONTINUES from the pixel in which the last one ended; or ENTERS
    ends: np.ndarray  # (n, 2, 3) float32: x and y in pixels, and a depth that is linear on the screen
    spans: np.ndarray  # (n, 2) float32: the part of the segment that is in view, from 0 to 1
    lenses: np.ndarray  # (n,) float32: the depth of the first end over that of the second, or 1 without perspective


class Fragments(NamedTuple):
    """The places where segments enter pixels, in one band of rows. Each array has one entry per fragment."""

    keys: np.ndarray  # uint64: the depth's bits, then the fragment's own index, so that sorting orders by depth
    pixels: np.ndarray  # int32, from the band's first row
    segments: np.ndarray  # int32
    importances: np.ndarray  # float32


def project(curves: CurveSet, extent: Extent, camera: Camera, height: int) -> Screen:
    """Clip the curves' segments to the camera's view, and place them on a raster that has `height` rows."""
    count = len(curves.points)
    screen = Screen(
        height,
        np.zeros(count, np.uint8),
        np.empty((count, 2, 3), np.float32),
        np.empty((count, 2), np.float32),
        np.empty(count, np.float32),
    )
    axes = camera.axes()
    unit = extent.size or 1.0
    axes[:2] /= camera.half_height()
    eye = np.array(camera.position, np.float64)
    perspective = camera.parallel_scale is None
    if perspective:
        axes /= unit
    else:  # ParaView's clipping range lets a parallel camera see behind itself too
        eye += axes[2] * (axes[2] @ (extent.bounds.mean(axis=0) - eye) - unit)
        axes[2] /= unit

    def work(start: int, stop: int) -> None:
        _project(curves.coordinates, curves.offsets[start : stop + 1], tuple(eye), axes, perspective, screen)

    run_chunks(work, len(curves), curves.chunk_size(1 << 17))
    return screen


def fragments_per_row(screen: Screen) -> np.ndarray:
    """Count the fragments in each row of the raster."""

    def work(start: int, stop: int) -> np.ndarray:
        counts = np.zeros(screen.height, np.int64)
        _rasterise(screen, start, stop, 0, screen.height, counts, np.empty(0, np.float32), _new_fragments(0))
        return counts

    parts = run_chunks(work, len(screen.states), 1 << 17)
    return np.asarray(sum(parts, np.zeros(screen.height, np.int64)))


def rasterise(screen: Screen, importance: np.ndarray, rows: range, count: int) -> Fragments:
    """Make the fragments of some rows. `count` is their number, from `fragments_per_row`."""
    fragments = _new_fragments(count)
    counts = np.zeros(screen.height, np.int64)
    _rasterise(screen, 0, len(screen.states), rows.start, rows.stop, counts, importance, fragments)
    return fragments


def merged(parts: list[Fragments]) -> Fragments:
    """Put several sets of fragments of the same rows end to end, and renumber their keys."""
    whole = Fragments(*map(np.concatenate, zip(*parts, strict=True)))
    depths = whole.keys & np.uint64(0xFFFFFFFF << 32)
    whole.keys[:] = depths | np.arange(len(whole.keys), dtype=np.uint64)
    return whole


def _new_fragments(count: int) -> Fragments:
    return Fragments(*(np.empty(count, kind) for kind in (np.uint64, np.int32, np.int32, np.float32)))


@kernel
def _project(
    points: Coordinates, offsets: np.ndarray, eye: Vector, axes: np.ndarray, perspective: bool, screen: Screen
) -> None:
    for curve in range(len(offsets) - 1):
        joined = False
        b = (0.0, 0.0, 0.0)
        # The first round only finds `b` for the curve's first point.
        for i in range(offsets[curve] - 1, offsets[curve + 1] - 1):
            offset = subtract(point_at(points, i + 1), eye)
            a = b
            b = dot(row(axes, 0), offset), dot(row(axes, 1), offset), dot(row(axes, 2), offset)
            start, stop = _clip(a, b, perspective)
            is_seen = i >= offsets[curve] and start <= stop
            if is_seen:
                screen.states[i] = CONTINUES if joined and start == 0.0 else ENTERS
                screen.spans[i, 0] = start
                screen.spans[i, 1] = stop
                a_seen = lerp(a, b, start)
                b_seen = b if stop == 1.0 else lerp(a, b, stop)
                screen.lenses[i] = max(a_seen[2], _NEAR) / max(b_seen[2], _NEAR) if perspective else 1.0
                set_row(screen.ends[i], 0, _on_screen(a_seen, perspective, screen.height))
                set_row(screen.ends[i], 1, _on_screen(b_seen, perspective, screen.height))
            joined = is_seen


@helper(inline=True)
def _margins(p: Vector, perspective: bool) -> tuple[float, float, float, float, float]:
    """Measure how far inside each of the view's five planes a point is."""
    w = p[2] if perspective else 1.0
    return ASPECT * w - p[0], ASPECT * w + p[0], w - p[1], w + p[1], w - _NEAR


@helper(inline=True)
def _clip(a: Vector, b: Vector, perspective: bool) -> tuple[float, float]:
    """Return the part of the segment ab that is in view, from 0 to 1. If none is, the start is above the stop."""
    start, stop = 0.0, 1.0
    at_a = _margins(a, perspective)
    at_b = _margins(b, perspective)
    for plane in range(5):
        first = at_a[plane]
        second = at_b[plane]
        if not (first >= 0.0 or second >= 0.0) or not abs(first - second) < np.inf:
            return 1.0, 0.0
        if first < 0.0:
            start = max(start, first / (first - second))
        elif second < 0.0:
            stop = min(stop, first / (first - second))
    return start, stop


@helper(inline=True)
def _on_screen(p: Vector, perspective: bool, height: int) -> Vector:
    """Turn a point in the camera's frame into x and y in pixels, and a depth that is linear on the screen."""
    w = max(p[2], _NEAR) if perspective else 1.0
    x, y = (p[0] / w + ASPECT) * height / 2, (p[1] / w + 1.0) * height / 2
    depth = 1.0 / w if perspective else 2.0 - p[2]  # positive, and larger for nearer
    return min(max(x, 0.0), ASPECT * height - 0.01), min(max(y, 0.0), height - 0.01), max(depth, 0.0)


@kernel
def _rasterise(
    screen: Screen,
    start: int,
    stop: int,
    low: int,
    high: int,
    counts: np.ndarray,
    importance: np.ndarray,
    fragments: Fragments,
) -> None:
    """Count the fragments in rows `low` to `high`, and write them if there is room."""
    filled = 0
    for i in range(start, stop):
        if screen.states[i] == HIDDEN:
            continue
        a, b = row(screen.ends[i], 0), row(screen.ends[i], 1)
        if max(a[1], b[1]) < low or min(a[1], b[1]) >= high:
            continue
        steps = max(1, math.ceil(max(abs(b[0] - a[0]), abs(b[1] - a[1]))))
        previous = (-1, -1) if screen.states[i] == ENTERS else (int(a[0]), int(a[1]))
        for step in range(steps + 1):
            t = step / steps
            p = lerp(a, b, t)
            pixel = int(p[0]), int(p[1])
            if pixel != previous and low <= pixel[1] < high:
                counts[pixel[1]] += 1
                if filled < len(fragments.keys):
                    seen = t * screen.lenses[i] / (t * screen.lenses[i] + 1.0 - t)
                    along = screen.spans[i, 0] + seen * (screen.spans[i, 1] - screen.spans[i, 0])
                    nearness = np.uint64(np.float32(max(p[2], 0.0)).view(np.uint32))
                    fragments.keys[filled] = (np.uint64(0x7FFFFFFF) - nearness) << np.uint64(32) | np.uint64(filled)
                    fragments.pixels[filled] = (pixel[1] - low) * ASPECT * screen.height + pixel[0]
                    fragments.segments[filled] = i
                    fragments.importances[filled] = importance[i] + along * (importance[i + 1] - importance[i])
                    filled += 1
            previous = pixel
