"""Packs what a shader needs to draw a curve into one vector per point.

ParaView hands a shader only the arrays that it has a use for itself, and the one that nothing else needs is the
tangent. So opacity and occlusion travel in the tangent's length, which `plugins/client/shaders` takes apart again:

    length = 1 + (round(1023 opacity) + 0.1 + 0.8 occlusion) / 1024

The margins keep rounding from carrying one into the other. A zero vector stands for a line that is drawn plain.
"""

from __future__ import annotations

import numpy as np

from strandline.core.checks import kernel_array
from strandline.core.curves.curve_set import CurveSet
from strandline.core.errors import InputError
from strandline.core.kernels.jit import helper, kernel
from strandline.core.kernels.vectors import Coordinates, dot, norm, point_at, row, scaled, set_row, subtract, unit
from strandline.core.threads import run_chunks


def unit_tangents(curves: CurveSet, tangents: np.ndarray | None = None) -> np.ndarray:
    """Return the (n, 3) float32 directions of the curves. Until a curve has moved, that is (1, 1, 1), scaled.

    They are written into `tangents` if that is given.
    """
    if tangents is None:
        tangents = np.empty((len(curves.points), 3), np.float32)

    def fill(start: int, stop: int) -> None:
        _tangents(curves.coordinates, curves.offsets[start : stop + 1], tangents)

    run_chunks(fill, len(curves), curves.chunk_size(1 << 18))
    return tangents


def shading_vectors(
    tangents: np.ndarray, opacity: np.ndarray | float, occlusion: np.ndarray | float, vectors: np.ndarray | None = None
) -> np.ndarray:
    """Return (n, 3) float32 vectors, from unit tangents and (n,) values or single ones from 0 to 1.

    They are written into `vectors` if that is given, which may be `tangents` itself.
    """
    tangents = kernel_array(tangents, np.float32)
    if vectors is None:
        vectors = np.empty_like(tangents)
    opacities, occlusions = (kernel_array(np.reshape(each, -1), np.float32) for each in (opacity, occlusion))
    if not {len(opacities), len(occlusions)} <= {1, len(tangents)} or vectors.shape != (len(tangents), 3):
        raise InputError(f"opacity and occlusion must have one value, or one for each of {len(tangents):,} points.")

    def pack(start: int, stop: int) -> None:
        _pack(tangents, opacities, occlusions, start, stop, vectors)

    run_chunks(pack, len(tangents), 1 << 19)
    return vectors


def shade_opaque(
    curves: CurveSet,
    occlusion: np.ndarray | float,
    vectors: np.ndarray,
    colours: np.ndarray | None = None,
    lengths: np.ndarray | None = None,
) -> None:
    """Fill the (n, 3) float32 `vectors` of opaque curves, in one pass over their points.

    The same pass fills `colours` as `direction_colours` does, and `lengths` with `curves.lengths`, if they are given.
    """
    count = len(curves.points)
    occlusions = np.asarray(occlusion, np.float32).reshape(-1)
    if len(occlusions) not in (1, count) or vectors.shape != (count, 3):
        raise InputError(f"occlusion must have one value, and vectors a row, for each of {count:,} points.")
    if (colours is not None and colours.shape != (count, 4)) or (lengths is not None and len(lengths) != len(curves)):
        raise InputError("colours must have a row for each point, and lengths a value for each curve.")
    rgba = np.empty((0, 4), np.uint8) if colours is None else colours
    sums = np.empty(0) if lengths is None else lengths

    def fill(start: int, stop: int) -> None:
        _shade(curves.coordinates, curves.offsets[start : stop + 1], occlusions, vectors, rgba, sums[start:stop])

    run_chunks(fill, len(curves), curves.chunk_size(1 << 18))


def opacity_in(lengths: np.ndarray) -> np.ndarray:
    """Return the float32 opacities that shading vectors of these (n,) lengths hold. A plain line is opaque."""
    steps = np.clip(np.floor((lengths - 1) * 1024), 0, 1023)
    return np.where(lengths > 0, steps / 1023, 1).astype(np.float32)


@helper(inline=True)
def _packed_length(opacity: float, occlusion: float) -> float:
    return 1 + (np.rint(1023.0 * opacity) + 0.1 + 0.8 * occlusion) / 1024


@kernel
def _shade(
    points: Coordinates,
    offsets: np.ndarray,
    occlusions: np.ndarray,
    vectors: np.ndarray,
    colours: np.ndarray,
    lengths: np.ndarray,
) -> None:
    occlusion_step = 1 if len(occlusions) > 1 else 0
    for curve in range(len(offsets) - 1):
        first, last = offsets[curve], offsets[curve + 1] - 1
        tangent = scaled((1.0, 1.0, 1.0), 3.0**-0.5)
        colour = (0.6, 0.6, 0.6)
        length = 0.0
        before = here = point_at(points, first) if first <= last else tangent
        for i in range(first, last + 1):
            after = point_at(points, min(i + 1, last))
            step = subtract(after, before)
            if dot(step, step) > 0.0:
                tangent = colour = unit(step)
            at = np.uint64(i)
            packed = _packed_length(1.0, occlusions[np.uint64(i * occlusion_step)])
            for axis in range(3):
                vectors[at, axis] = np.float32(tangent[axis]) * packed  # rounded as `unit_tangents` does
            if len(colours):
                for axis in range(3):
                    colours[at, axis] = np.uint8(abs(colour[axis]) * 255.0 + 0.5)
                colours[at, 3] = 255
            if len(lengths):
                length += norm(subtract(after, here))
            before, here = here, after
        if len(lengths):
            lengths[curve] = length


@kernel
def _pack(
    tangents: np.ndarray, opacities: np.ndarray, occlusions: np.ndarray, start: int, stop: int, vectors: np.ndarray
) -> None:
    opacity_step = 1 if len(opacities) > 1 else 0
    occlusion_step = 1 if len(occlusions) > 1 else 0
    for i in range(start, stop):
        opacity = opacities[np.uint64(i * opacity_step)]
        occlusion = occlusions[np.uint64(i * occlusion_step)]
        set_row(vectors, i, scaled(row(tangents, i), _packed_length(opacity, occlusion)))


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
