"""Describes how a domain repeats, after checking that its copies meet."""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import ArrayLike

from strandline.core.errors import InputError
from strandline.core.flow.drawing import spread_evenly
from strandline.core.flow.locator import Locator
from strandline.core.flow.sampling.periodic import PERIODS

_TYPED = 2e-3  # a number this close to the data's own, relatively, is that number typed with few digits
_MOST_OVERLAP = 8  # in periods: how long the box of a skewed passage may be
_MOST_WRAP = 30  # in periods: how far round its axis a twisted passage may reach
_LEAST_DEGREES = 0.1
_SURVEYED_POINTS = 4096
_SURVEY_MARGIN = 1.1  # a survey may miss the outermost points


def translation(locator: Locator, lengths: ArrayLike) -> np.ndarray:
    """The `periods` of a field that repeats after the (3,) `lengths`, which are 0 on an axis that has no period."""
    extents = locator.high - locator.low
    given = np.abs(np.array(lengths, float))
    given[extents == 0] = 0.0
    if not given.any():
        sides = ", ".join(f"{extent:.7g}" for extent in extents)
        raise InputError(f"the data measures {sides}, but Periods is 0 along it. Set it on each axis that repeats.")
    given = np.where(np.abs(given - extents) <= _TYPED * extents, extents, given)
    for name, period, extent in zip("xyz", given, extents, strict=True):
        if period > extent:
            raise InputError(
                f"the period along {name} is {period:.7g}, but the data is only {extent:.7g} long, so its copies do "
                "not meet. Lower Periods."
            )
        if 0 < period < extent / _MOST_OVERLAP:
            raise InputError(
                f"the period along {name} is {period:.7g}, but the data is {extent:.7g} long, so its copies overlap "
                "many times. Raise Periods."
            )
    periods = _round_box(locator)
    periods["lengths"] = given
    return periods


def rotation(locator: Locator, axis: ArrayLike, centre: ArrayLike, degrees: float) -> np.ndarray:
    """The `periods` of a sector that repeats about the line through the (3,) `centre` along the (3,) `axis`."""
    direction = np.array(axis, float)
    if not direction.any():
        raise InputError("Periodic Axis is zero. Give it a direction.")
    direction /= np.abs(direction).max()
    direction /= np.linalg.norm(direction)
    if locator.normal is not None and abs(direction @ locator.normal) < 1 - _TYPED:
        raise InputError("the copies of this plane would not lie in it. Set Periodic Axis to its normal.")
    span = _degrees_spanned(_some_points(locator) - centre, direction)
    degrees = abs(degrees)
    if not _LEAST_DEGREES <= degrees <= 180:
        raise InputError(
            f"Periodic Angle is {degrees:g} degrees. Set it to the angle between the periodic faces, from "
            f"{_LEAST_DEGREES:g} to 180; the data spans about {span:.4g} round this axis."
        )
    if degrees > _SURVEY_MARGIN * span:
        raise InputError(
            f"Periodic Angle is {degrees:g} degrees, but the data spans only about {span:.4g} round this axis, so its "
            "copies do not meet. Check Periodic Axis and Periodic Center, or lower the angle."
        )
    if span > _MOST_WRAP * degrees:
        raise InputError(
            f"Periodic Angle is {degrees:g} degrees, but the data spans about {span:.4g} round this axis, so its "
            "copies overlap many times. Check Periodic Axis and Periodic Center, or raise the angle."
        )
    exact = 360 / round(360 / degrees)
    periods = _round_box(locator)
    periods["axis"] = direction
    periods["centre"] = centre
    periods["angle"] = math.radians(exact if abs(degrees - exact) <= _TYPED * exact else degrees)
    return periods


def box_of_copies(locator: Locator, periods: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The (3,) corners of a box that holds every copy of the domain. It is endless along a translation."""
    if not len(periods):
        return locator.low, locator.high
    if periods["angle"][0]:
        centre = periods["centre"][0]
        radius = np.linalg.norm(np.maximum(locator.high - centre, centre - locator.low))
        return centre - radius, centre + radius
    repeats = periods["lengths"][0] > 0
    return np.where(repeats, -np.inf, locator.low), np.where(repeats, np.inf, locator.high)


def turn_values(values: np.ndarray, axis: np.ndarray, angles: np.ndarray) -> np.ndarray:
    """Vectors (n, 3) or tensors (n, 6) or (n, 9), each turned by its angle. Other values are returned as they are."""
    if values.shape[1:] not in ((3,), (6,), (9,)):
        return values
    cosines, sines = np.cos(angles)[:, None, None], np.sin(angles)[:, None, None]
    turns = cosines * np.eye(3) + sines * np.cross(np.eye(3), axis) + (1 - cosines) * np.outer(axis, axis)
    if values.shape[1] == 3:
        return np.asarray(np.einsum("nij,nj->ni", turns, values))
    is_symmetric = values.shape[1] == 6  # in VTK's order: xx, yy, zz, xy, yz, xz
    tensors = values[:, [0, 3, 5, 3, 1, 4, 5, 4, 2]] if is_symmetric else values
    result = (turns @ tensors.reshape(-1, 3, 3) @ turns.transpose(0, 2, 1)).reshape(-1, 9)
    return np.asarray(result[:, [0, 4, 8, 1, 5, 2]] if is_symmetric else result)


def _round_box(locator: Locator) -> np.ndarray:
    periods = np.zeros(1, PERIODS)
    margin = 1e-6 * locator.diagonal
    periods["low"] = locator.low - margin
    periods["high"] = locator.high + margin
    return periods


def _some_points(locator: Locator) -> np.ndarray:
    """Some finite points of the data, (n, 3)."""
    ids = np.unique((spread_evenly(_SURVEYED_POINTS) * locator.point_count).astype(np.int64))
    points = locator.points_at(ids)
    return np.asarray(points[np.isfinite(points).all(axis=1)])


def _degrees_spanned(offsets: np.ndarray, axis: np.ndarray) -> float:
    """The angle of the narrowest sector about `axis` that holds these (n, 3) points."""
    first = np.cross(axis, np.eye(3)[np.abs(axis).argmin()])
    x, y = offsets @ first, offsets @ np.cross(axis, first)
    radii = np.hypot(x, y)
    angles = np.sort(np.degrees(np.arctan2(y, x))[radii >= 1e-3 * radii.max()])
    return 360.0 - float(np.diff(angles, append=angles[0] + 360.0).max())
