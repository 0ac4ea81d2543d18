"""Packs what a shader needs to draw a curve into one vector per point.

ParaView hands a shader only the arrays that it has a use for itself, and the one that nothing else needs is the
tangent. So opacity and occlusion travel in the tangent's length, which `plugins/client/shaders` takes apart again:

    length = 1 + (round(1023 opacity) + 0.1 + 0.8 occlusion) / 1024

The margins keep rounding from carrying one into the other. A zero vector stands for a line that is drawn plain.
"""

from __future__ import annotations

import numpy as np

from strandline.core.curves.curve_set import CurveSet
from strandline.core.kernels.jit import kernel
from strandline.core.kernels.vectors import Coordinates, dot, point_at, scaled, set_row, subtract, unit
from strandline.core.threads import run_chunks


def unit_tangents(curves: CurveSet) -> np.ndarray:
    """Return the (n, 3) float32 directions of the curves. Until a curve has moved, that is (1, 1, 1), scaled."""
    tangents = np.empty((len(curves.points), 3), np.float32)

    def fill(start: int, stop: int) -> None:
        _tangents(curves.coordinates, curves.offsets[start : stop + 1], tangents)

    run_chunks(fill, len(curves), curves.chunk_size(1 << 18))
    return tangents


def shading_vectors(tangents: np.ndarray, opacity: np.ndarray | float, occlusion: np.ndarray | float) -> np.ndarray:
    """Return (n, 3) float32 vectors, from unit tangents and (n,) values or single ones from 0 to 1."""
    lengths = 1 + (np.rint(1023 * np.float32(opacity)) + 0.1 + 0.8 * np.float32(occlusion)) / 1024
    return tangents * np.reshape(lengths, (-1, 1)).astype(np.float32)


@kernel
def _tangents(points: Coordinates, offsets: np.ndarray, tangents: np.ndarray) -> None:
    for curve in range(len(offsets) - 1):
        first, last = offsets[curve], offsets[curve + 1] - 1
        tangent = scaled((1.0, 1.0, 1.0), 3.0**-0.5)
        for i in range(first, last + 1):
            step = subtract(point_at(points, min(i + 1, last)), point_at(points, max(i - 1, first)))
            if dot(step, step) > 0.0:  # a pause keeps the last direction
                tangent = unit(step)
            set_row(tangents, i, tangent)
