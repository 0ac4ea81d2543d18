"""A plane as an isosurface: that of the points' heights along its normal."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from strandline.core.checks import as_points
from strandline.core.errors import InputError
from strandline.core.kernels.jit import kernel
from strandline.core.kernels.vectors import Coordinates, Vector, coordinates_of, dot, point_at
from strandline.core.threads import run_chunks

_STEPS = 2.0**40
_CHUNK = 1 << 18


def direction_of(normal: ArrayLike) -> Vector:
    """A normal, scaled so that its greatest component is 1 or -1, and rounded to twelve digits.

    A widget that is pushed along its normal gives that back with other last digits, which must not count as a turn.
    Unlike a unit vector, this keeps a normal such as (1, 2, 0) exact.
    """
    given = np.asarray(normal, float)
    if not given.any():
        raise InputError("Normal is 0, 0, 0, which is no direction. Set one of its components.")
    x, y, z = (np.round(given / np.abs(given).max() * _STEPS) / _STEPS).tolist()
    return x, y, z


def find_heights(points: ArrayLike, direction: Vector, heights: np.ndarray) -> None:
    """Write the product of each point with a direction. It rounds as `dot` does, so a plane meets a point exactly."""
    coordinates = coordinates_of(as_points(points, keep_single=True))
    run_chunks(
        lambda start, stop: _find_heights(coordinates, direction, start, heights[start:stop]), len(heights), _CHUNK
    )


def plane_heights(origin: ArrayLike, direction: Vector, offsets: ArrayLike) -> np.ndarray:
    """The (k,) heights of the planes that are at these (k,) distances from the one through `origin`."""
    at_origin = np.empty(1)
    find_heights(np.array([origin], float), direction, at_origin)
    with np.errstate(over="ignore", invalid="ignore"):
        heights = at_origin + np.multiply(offsets, np.linalg.norm(direction))
    if not np.isfinite(heights).all():
        raise InputError("the plane is too far away to compute with. Move Origin towards the data.")
    return np.asarray(heights)


def height_spans(bounds: np.ndarray, direction: Vector) -> np.ndarray:
    """The (n, 2) least and greatest heights in boxes with (n, 6) bounds, in VTK's order."""
    ends = bounds.reshape(-1, 3, 2) * np.array(direction, float)[:, None]
    x, y, z = np.sort(ends, axis=2).transpose(1, 0, 2)
    return np.asarray(x + y + z)


@kernel
def _find_heights(points: Coordinates, direction: Vector, first: int, heights: np.ndarray) -> None:
    for i in range(len(heights)):
        heights[i] = dot(point_at(points, first + i), direction)
