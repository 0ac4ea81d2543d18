"""Orientation and in-sphere tests whose signs are exact.

Each is evaluated in floating point, and again in expansion arithmetic (Shewchuk 1997) if rounding could have changed
its sign. An expansion is a sum of floats that do not overlap, smallest first, so its last term has its sign.
Coordinates must be zero or between `SMALLEST` and 2^30 in size, so that nothing underflows or overflows.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from strandline.core.kernels.jit import helper
from strandline.core.kernels.vectors import Vector, cross, dot, subtract

SMALLEST = 2.0**-150
FACES = np.array([[1, 3, 2], [0, 2, 3], [0, 3, 1], [0, 1, 2]], np.int64)
"""The face opposite each corner of a tetrahedron, ordered so that the corner is on its positive side."""

# Squares of twice the relative error bounds, with the determinants' terms bounded by the lengths of their rows.
_ORIENTATION_ERROR = 4e-30
_SPHERE_ERROR = 1e-28
_UNDERFLOW = 1e-290
_SPLITTER = 2.0**27 + 1.0
_MINOR, _VOLUME, _LIFT, _TOTAL = range(12, 16)
_MAX_TERMS = 2100  # one per bit in the range of float64


class Expansions(NamedTuple):
    """Scratch space. Row 3 i + axis holds a coordinate of corner i, relative to the point being tested."""

    terms: np.ndarray
    sizes: np.ndarray
    uses: np.ndarray  # (1,): how often floating point was not enough


def new_expansions() -> Expansions:
    return Expansions(np.empty((_TOTAL + 1, _MAX_TERMS)), np.zeros(_TOTAL + 1, np.int64), np.zeros(1, np.int64))


@helper(inline=True)
def orientation(a: Vector, b: Vector, c: Vector, p: Vector, work: Expansions) -> float:
    """Return a number with the sign of det(a - p, b - p, c - p)."""
    u, v, w = subtract(a, p), subtract(b, p), subtract(c, p)
    volume = dot(u, cross(v, w))
    if volume * volume > _ORIENTATION_ERROR * dot(u, u) * dot(v, v) * dot(w, w) + _UNDERFLOW:
        return volume
    return _exact(work, (a, b, c, p), p, False)


@helper(inline=True)
def in_sphere(a: Vector, b: Vector, c: Vector, d: Vector, p: Vector, work: Expansions) -> float:
    """Return a positive number if `p` is inside the sphere through the positively oriented abcd, and 0 if on it."""
    t, u, v, w = subtract(a, p), subtract(b, p), subtract(c, p), subtract(d, p)
    tu = cross(t, u)
    vw = cross(v, w)
    tt, uu, vv, ww = dot(t, t), dot(u, u), dot(v, v), dot(w, w)
    power = (ww * dot(v, tu) - vv * dot(w, tu)) + (uu * dot(t, vw) - tt * dot(u, vw))
    if power * power > _SPHERE_ERROR * (tt * uu) * (vv * ww) * (tt + uu + vv + ww) + _UNDERFLOW:
        return power
    return _exact(work, (a, b, c, d), p, True)


@helper
def _exact(work: Expansions, corners: tuple[Vector, Vector, Vector, Vector], p: Vector, lifted: bool) -> float:
    """Return a number with the exact sign of `in_sphere` if `lifted`, and else of `orientation`.

    The first is the sum, over the faces, of their volume with `p` times the squared distance of the opposite corner.
    The second is the volume of the last face alone.
    """
    work.uses[0] += 1
    work.sizes[_TOTAL] = 0
    for corner in range(4):
        for axis in range(3):
            work.sizes[3 * corner + axis] = 0
            _add(work, 3 * corner + axis, corners[corner][axis])
            _add(work, 3 * corner + axis, -p[axis])
    first_face = 0 if lifted else 3
    for face in range(first_face, 4):
        a, b, c = 3 * FACES[face, 0], 3 * FACES[face, 1], 3 * FACES[face, 2]
        work.sizes[_VOLUME] = work.sizes[_LIFT] = 0
        for x in range(3):
            y, z = (x + 1) % 3, (x + 2) % 3
            work.sizes[_MINOR] = 0
            _add_product(work, _MINOR, b + y, c + z, 1.0)
            _add_product(work, _MINOR, b + z, c + y, -1.0)
            _add_product(work, _VOLUME, a + x, _MINOR, 1.0)
            _add_product(work, _LIFT, 3 * face + x, 3 * face + x, 1.0)
        _add_product(work, _TOTAL, _VOLUME, _LIFT, 1.0)
    result = _TOTAL if lifted else _VOLUME
    return work.terms[result, work.sizes[result] - 1] if work.sizes[result] else 0.0


@helper
def _add_product(work: Expansions, total: int, first: int, second: int, sign: float) -> None:
    """Add the signed product of two rows to another."""
    for i in range(work.sizes[first]):
        a = sign * work.terms[first, i]
        a_high, a_low = _halves(a)
        for j in range(work.sizes[second]):
            b = work.terms[second, j]
            b_high, b_low = _halves(b)
            product = a * b
            _add(work, total, a_low * b_low - (((product - a_high * b_high) - a_low * b_high) - a_high * b_low))
            _add(work, total, product)


@helper(inline=True)
def _halves(value: float) -> tuple[float, float]:
    """Split `value` into two numbers of 26 bits that add up to it."""
    spread = _SPLITTER * value
    high = spread - (spread - value)
    return high, value - high


@helper(inline=True)
def _add(work: Expansions, total: int, value: float) -> None:
    """Carry `value` up through a row, leaving behind what each sum rounds away."""
    if value == 0.0:
        return
    size = 0
    for i in range(work.sizes[total]):
        term = work.terms[total, i]
        rounded = value + term
        share = rounded - value
        lost = (value - (rounded - share)) + (term - share)
        work.terms[total, size] = lost
        size += lost != 0.0
        value = rounded
    work.terms[total, size] = value
    work.sizes[total] = size + (value != 0.0)
