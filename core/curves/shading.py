"""Packs what a shader needs to draw a curve into one vector per point.

ParaView hands a shader only the arrays that it has a use for itself, and the one that nothing else needs is the
tangent. So opacity and occlusion travel in the tangent's length, which `plugins/client/shaders` takes apart again:

    length = 1 + (round(1023 opacity) + 0.1 + 0.8 occlusion) / 1024

The margins keep rounding from carrying one into the other. A zero vector stands for a line that is drawn plain.
"""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np

from strandline.core.checks import kernel_array
from strandline.core.curves.curve_set import CurveSet, flat_point
from strandline.core.errors import InputError
from strandline.core.kernels.jit import helper, kernel
from strandline.core.kernels.vectors import (
    Coordinates,
    Vector,
    coordinates_of,
    dot,
    point_at,
    row,
    scaled,
    set_row,
    subtract,
    unit,
)
from strandline.core.threads import run_chunks

_BATCH = 1024
_OPAQUE = 255 << 24
"""A colour is written as one word, with red in its lowest byte."""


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
    occlusion: np.ndarray | float | Callable[[slice], np.ndarray],
    vectors: np.ndarray,
    colours: np.ndarray | None = None,
) -> None:
    """Fill the (n, 3) float32 `vectors` of opaque curves, in one pass over their points.

    The same pass fills `colours` as `direction_colours` does, if that is given.
    `occlusion` may be a function that gives the float32 values for a slice of the points.
    """
    count = len(curves.points)
    occlusions = kernel_array(np.reshape(0.0 if callable(occlusion) else occlusion, -1), np.float32)
    if len(occlusions) not in (1, count) or vectors.shape != (count, 3):
        raise InputError(f"occlusion must have one value, and vectors a row, for each of {count:,} points.")
    if colours is not None and colours.shape != (count, 4):
        raise InputError("colours must have a row for each point.")
    rgba = np.empty((0, 4), np.uint8) if colours is None else colours

    def fill(start: int, stop: int) -> None:
        offsets = curves.offsets[start : stop + 1]
        own = slice(offsets[0], offsets[-1])
        shades = occlusion(own) if callable(occlusion) else occlusions[own] if len(occlusions) > 1 else occlusions
        scratch = np.empty(_BATCH, np.float32), np.empty(_BATCH, np.uint32)
        words = rgba[own].reshape(-1).view(np.uint32)
        _shade(coordinates_of(curves.points[own]), offsets - own.start, shades, vectors[own], words, scratch)

    run_chunks(fill, len(curves), curves.chunk_size(1 << 16))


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
    scratch: tuple[np.ndarray, np.ndarray],
) -> None:
    """Shade all points as if they were one curve, in loops that LLVM vectorises. Then mend the ends and the pauses."""
    count = len(vectors)
    shades, words = scratch
    has_pause = False
    for start in range(1, count - 1, _BATCH):
        size = min(_BATCH, count - 1 - start)
        for i in range(size):
            shades[i] = occlusions[np.uint64(start + i)] if len(occlusions) > 1 else occlusions[0]
        target = vectors[start:].reshape(3 * (count - start))
        own_words = colours[start:] if len(colours) else words
        if len(points.single):
            has_pause |= _shade_run(points.single[start - 1 :], size, shades, target, own_words)
        else:
            has_pause |= _shade_run(points.double[start - 1 :], size, shades, target, own_words)

    for curve in range(len(offsets) - 1):
        first, last = offsets[curve], offsets[curve + 1] - 1
        tangent = scaled((1.0, 1.0, 1.0), 3.0**-0.5)
        colour = (0.6, 0.6, 0.6)
        for i in range(first, last + 1, 1 if has_pause else max(last - first, 1)):
            step = subtract(point_at(points, min(i + 1, last)), point_at(points, max(i - 1, first)))
            if dot(step, step) > 0.0:
                tangent = colour = unit(step)
            elif i > first + 1 and not has_pause:  # the last step has no length
                tangent = colour = unit(subtract(point_at(points, last), point_at(points, last - 2)))
            length = _packed_length(1.0, occlusions[i if len(occlusions) > 1 else 0])
            for axis in range(3):
                vectors[np.uint64(i), axis] = np.float32(tangent[axis]) * length  # rounded as `unit_tangents` does
            if len(colours):
                colours[np.uint64(i)] = _colour_word(colour)


@helper(inline=True)
def _shade_run(points: np.ndarray, size: int, occlusions: np.ndarray, vectors: np.ndarray, colours: np.ndarray) -> bool:
    """Shade `size` points from the second on, and say whether any of them has no direction."""
    flat = points.reshape(points.size)
    has_pause = False
    for i in range(size):
        step = subtract(flat_point(flat, i + 2), flat_point(flat, i))
        has_pause |= dot(step, step) == 0.0
        x, y, z = tangent = scaled(step, 1.0 / math.sqrt(max(dot(step, step), 5e-324)))
        length = _packed_length(1.0, occlusions[i])
        vectors[3 * i] = np.float32(x) * length
        vectors[3 * i + 1] = np.float32(y) * length
        vectors[3 * i + 2] = np.float32(z) * length
        colours[i] = _colour_word(tangent)
    return has_pause


@helper(inline=True)
def _colour_word(direction: Vector) -> np.uint32:
    red = np.int32(abs(direction[0]) * 255.0 + 0.5)
    green = np.int32(abs(direction[1]) * 255.0 + 0.5)
    blue = np.int32(abs(direction[2]) * 255.0 + 0.5)
    return np.uint32(red | green << 8 | blue << 16 | _OPAQUE)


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
