"""RGBA colours for the points of curves."""

from __future__ import annotations

import numpy as np

from strandline.core.curves.curve_set import CurveSet
from strandline.core.kernels.jit import kernel
from strandline.core.kernels.vectors import Coordinates, dot, point_at, subtract, unit
from strandline.core.threads import run_chunks

# Evenly spaced stops, written for lines on a dark or a light background: no end is black or white.
COLOUR_MAPS = {
    "Ember": ("3b4a8c", "7b4a9e", "c8467f", "f27c3d", "ffd23f"),
    "Sea": ("46307e", "33638d", "21918c", "5ec962", "f5e626"),
    "Blue to Red": ("3457c4", "86aaf5", "dcdcdc", "f39a78", "bb1a2e"),
    "Grey": ("404040", "e0e0e0"),
}


def direction_colours(curves: CurveSet, colours: np.ndarray | None = None) -> np.ndarray:
    """Return opaque (n, 4) uint8 colours: red along x, green along y and blue along z, as in tractography.

    They are written into `colours` if that is given.
    """
    if colours is None:
        colours = np.empty((len(curves.points), 4), np.uint8)

    def colour(start: int, stop: int) -> None:
        _colour(curves.coordinates, curves.offsets[start : stop + 1], colours)

    run_chunks(colour, len(curves), curves.chunk_size(1 << 18))
    return colours


def mapped_colours(values: np.ndarray, colour_map: str) -> np.ndarray:
    """Look up (n,) values from 0 to 1 in one of `COLOUR_MAPS`, as opaque (n, 4) uint8 colours."""
    stops = np.array([list(bytes.fromhex(stop + "ff")) for stop in COLOUR_MAPS[colour_map]], np.int64)
    places = np.linspace(0, 255, len(stops))
    table = np.column_stack([np.interp(np.arange(256, dtype=np.int64), places, channel) for channel in stops.T])
    entries = (values * 255 + 0.5).astype(np.uint8)
    return table.round().astype(np.uint8).take(entries, axis=0)


@kernel
def _colour(points: Coordinates, offsets: np.ndarray, colours: np.ndarray) -> None:
    for curve in range(len(offsets) - 1):
        first, last = offsets[curve], offsets[curve + 1] - 1
        tangent = (0.6, 0.6, 0.6)  # grey until the curve has moved; a pause keeps the last colour
        for i in range(first, last + 1):
            step = subtract(point_at(points, min(i + 1, last)), point_at(points, max(i - 1, first)))
            if dot(step, step) > 0.0:
                tangent = unit(step)
            for axis in range(3):
                colours[i, axis] = np.uint8(abs(tangent[axis]) * 255.0 + 0.5)
            colours[i, 3] = 255
