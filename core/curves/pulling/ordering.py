"""Puts fibres that run alike next to each other in memory. They share cells, which then stay in the cache."""

from __future__ import annotations

import numpy as np

from strandline.core.curves.curve_set import CurveSet
from strandline.core.curves.pulling.cells import Samples
from strandline.core.curves.pulling.settings import FARTHEST
from strandline.core.indexing.runs import offsets_of
from strandline.core.kernels.jit import kernel
from strandline.core.threads import run_chunks

_ANCHORS = 256
"""Positions count from a whole multiple of this many scales, so that other fibres do not shift the cells."""
_BITS = 10


def samples_by_place(even: CurveSet, bounds: np.ndarray, unit: float) -> tuple[Samples, np.ndarray]:
    """Return resampled fibres in units of the largest scale, sorted by their ends, and each one's place among them."""
    codes = np.zeros(len(even), np.int64)
    _interleave_ends(even.points, even.offsets, bounds[0], float(np.ptp(bounds, axis=0).max()) or 1.0, codes)
    order = np.argsort(codes, kind="stable")
    turns = np.empty(len(even), np.int64)
    turns[order] = np.arange(len(even), dtype=np.int64)
    samples = Samples(np.empty(even.points.shape, np.float32), offsets_of(np.diff(even.offsets)[order]))
    anchor = np.rint(bounds.mean(axis=0) / (_ANCHORS * unit)) * (_ANCHORS * unit)

    def convert(start: int, stop: int) -> None:
        _convert(even.points, even.offsets[start : stop + 1], turns[start:stop], anchor, unit, samples)

    run_chunks(convert, len(even), even.chunk_size(1 << 18))
    return samples, turns


@kernel
def _interleave_ends(
    points: np.ndarray, offsets: np.ndarray, corner: np.ndarray, size: float, codes: np.ndarray
) -> None:
    """Write the Morton code of the six coordinates of each fibre's ends."""
    for fibre in range(len(codes)):
        if offsets[fibre] == offsets[fibre + 1]:
            continue
        code = 0
        for side, end in enumerate((offsets[fibre], offsets[fibre + 1] - 1)):
            for axis in range(3):
                level = int(min(max((points[end, axis] - corner[axis]) / size, 0.0), 1.0) * (2**_BITS - 1))
                for bit in range(_BITS):
                    code |= (level >> bit & 1) << (6 * bit + 2 * axis + side)
        codes[fibre] = code


@kernel
def _convert(
    points: np.ndarray, offsets: np.ndarray, turns: np.ndarray, anchor: np.ndarray, unit: float, samples: Samples
) -> None:
    for fibre, turn in enumerate(turns):
        shift = samples.offsets[turn] - offsets[fibre]
        for i in range(offsets[fibre], offsets[fibre + 1]):
            for axis in range(3):
                position = (points[np.uint64(i), axis] - anchor[axis]) / unit
                samples.positions[np.uint64(i + shift), axis] = min(max(position, -FARTHEST), FARTHEST)
