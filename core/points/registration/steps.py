"""One step of a registration: the motion that best takes weighted points to their matches."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from strandline.core.kernels.jit import helper, kernel
from strandline.core.kernels.vectors import Vector, add_scaled, cross, dot, row, scaled, subtract
from strandline.core.points.registration.motions import motion, rotation_by
from strandline.core.points.registration.targets import LINE, PLANE, Matches

RIGID = 6
FREE_TO_SLIDE = 1e-4
"""Below this ratio of eigenvalues, the planes do not hold every motion, as on a flat or a round target."""
_LARGEST_TURN = 0.5
_LARGEST_GROWTH = 0.1


class Equations(NamedTuple):
    """Least squares in a small motion: a turn, a shift and a growth about `centre`, all as lengths at `size` from it.

    Each matrix is (7, 8), with the right-hand side as its last column.
    """

    to_surface: np.ndarray
    to_points: np.ndarray
    centre: np.ndarray
    size: float


def point_step(points: np.ndarray, goals: np.ndarray, weights: np.ndarray, scales: bool) -> np.ndarray:
    """Find the least-squares motion (Kabsch). Where a reflection would fit best, its weakest axis is turned back."""
    shares = weights / weights.sum()
    centre = points[0] + np.einsum("i,ij->j", shares, points - points[0])
    goal = goals[0] + np.einsum("i,ij->j", shares, goals - goals[0])
    weighted = (points - centre) * shares[:, None]
    spread = np.einsum("ij,ik->jk", goals - goal, weighted)
    # A trace of the identity picks the smallest rotation where the pairs leave it open, as on a line.
    left, _, right = np.linalg.svd(spread / (np.abs(spread).max() or 1.0) + 1e-12 * np.eye(3))
    left[:, 2] *= np.sign(np.linalg.det(left @ right))
    linear = left @ right
    if scales and (variance := np.einsum("ij,ij", weighted, points - centre)) > 0:
        linear *= np.clip(np.sum(linear * spread) / variance, 1 - _LARGEST_GROWTH, 1 + _LARGEST_GROWTH)
    return motion(linear, centre, goal)


def plane_step(points: np.ndarray, matches: Matches, weights: np.ndarray, scales: bool) -> np.ndarray:
    """Find one Gauss-Newton step towards the matches' planes and lines. What they leave free, their points decide."""
    system, to_points, centre, size = equations_of(points, matches, weights)
    count = RIGID + scales
    strengths, axes = np.linalg.eigh(system[:count, :count])
    if strengths[0] <= FREE_TO_SLIDE * strengths[-1]:
        system = system + FREE_TO_SLIDE * to_points
        strengths, axes = np.linalg.eigh(system[:count, :count])
    change = axes @ (system[:count, -1] @ axes / np.maximum(strengths, 1e-12 * strengths[-1]))
    turn = math.hypot(*change[:3]) / size
    growth = change[RIGID] / size if scales else 0.0
    share = 1 / max(1.0, turn / _LARGEST_TURN, abs(growth) / _LARGEST_GROWTH)
    linear = rotation_by(share * change[:3] / size) * math.exp(share * growth)
    return motion(linear, centre, centre + share * change[3:RIGID])


def equations_of(points: np.ndarray, matches: Matches, weights: np.ndarray) -> Equations:
    """Set up the equations of (n, 3) points with (n,) weights, which must not all be zero."""
    to_surface, to_points = np.zeros((2, RIGID + 1, RIGID + 2))
    centre = np.empty(3)
    size = _sum_equations(points, matches, weights, to_surface, to_points, centre)
    return Equations(to_surface, to_points, centre, size)


@kernel
def _sum_equations(
    points: np.ndarray,
    matches: Matches,
    weights: np.ndarray,
    to_surface: np.ndarray,
    to_points: np.ndarray,
    centre: np.ndarray,
) -> float:
    origin = row(points, int(weights.argmax()))
    total = weights.sum()
    mean = (0.0, 0.0, 0.0)
    squares = 0.0
    for i in range(len(points)):
        offset = subtract(row(points, i), origin)
        mean = add_scaled(mean, offset, weights[i] / total)
        squares += dot(offset, offset) * weights[i] / total
    size = math.sqrt(max(squares - dot(mean, mean), 0.0))
    if size == 0.0:
        size = 1.0
    middle = add_scaled(origin, mean, 1.0)
    centre[0], centre[1], centre[2] = middle
    for i in range(len(points)):
        weight = weights[i] / total
        if weight == 0.0:
            continue
        arm = scaled(subtract(row(points, i), middle), 1 / size)
        wanted = subtract(row(matches.goals, i), row(points, i))
        for axis in ((1.0, 0.0, 0.0), (0.0, 1.0, 0.0), (0.0, 0.0, 1.0)):
            _add_equation(to_points, arm, axis, wanted, weight)
            if matches.kinds[i] != PLANE:
                _add_equation(to_surface, arm, axis, wanted, weight)
        if matches.kinds[i] == PLANE:
            _add_equation(to_surface, arm, row(matches.directions, i), wanted, weight)
        elif matches.kinds[i] == LINE:
            _add_equation(to_surface, arm, row(matches.directions, i), wanted, -weight)
    return size


@helper(inline=True)
def _add_equation(system: np.ndarray, arm: Vector, direction: Vector, wanted: Vector, weight: float) -> None:
    """Ask that the point at `arm` moves as far along `direction` as `wanted` does."""
    x, y, z = cross(arm, direction)
    terms = x, y, z, direction[0], direction[1], direction[2], dot(arm, direction), dot(wanted, direction)
    for first in range(RIGID + 1):
        for second in range(RIGID + 2):
            system[first, second] += weight * terms[first] * terms[second]
