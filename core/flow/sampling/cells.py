"""The shapes of linear cells: where a point lies in one, and the weights of its corners there.

Every cell lists eight corners in a hexahedron's order, with repeats, so that all shapes number their faces alike.
A pyramid is a hexahedron whose top is one point. Flat cells are given a thickness: a quad is then a hexahedron,
and a triangle a wedge.
"""

from __future__ import annotations

import numpy as np

from strandline.core.kernels.jit import helper
from strandline.core.kernels.records import Record
from strandline.core.kernels.vectors import Vector, add, add_scaled, cross, dot, row, subtract

HEXAHEDRON = 0
WEDGE = 1
TETRAHEDRON = 2

CELL = np.dtype(
    [
        ("corners", np.int32, 8),
        ("neighbours", np.int32, 6),  # across each of FACES, or -1
        ("shape", np.int32),
        ("source", np.int32),  # the id of the input cell that this is, or is a part of
    ],
    align=True,
)
FACES = np.array([[0, 3, 4, 7], [1, 2, 5, 6], [0, 1, 4, 5], [2, 3, 6, 7], [0, 1, 2, 3], [4, 5, 6, 7]], np.int64)
"""The corners at r = 0, r = 1, s = 0, s = 1, t = 0 and t = 1. The second is also the slanted face of a simplex."""

_NEWTON_STEPS = 12
_SETTLED = 1e-3  # Newton's error is about the square of its last step


@helper(inline=True)
def local_coordinates(points: np.ndarray, cell: Record, thickness: Vector, x: Vector, give_up: float) -> Vector:
    """The (r, s, t) of `x`, by Newton's method. Once they are `give_up` from the middle, a rough answer is returned."""
    corners = cell.corners
    p0, p1, p3, p4 = row(points, corners[0]), row(points, corners[1]), row(points, corners[3]), row(points, corners[4])
    # x = p0 + r cr + s cs + t ct + rs crs + rt crt + st cst + rst crst
    cr = subtract(p1, p0)
    cs = subtract(p3, p0)
    ct = add(subtract(p4, p0), thickness)
    offset = add_scaled(subtract(x, p0), thickness, 0.5)
    if cell.shape == TETRAHEDRON:
        return _solve(cr, cs, ct, offset)
    p7 = row(points, corners[7])
    top = subtract(row(points, corners[5]), p4)
    crt = subtract(top, cr)
    cst = subtract(subtract(p7, p4), cs)
    crs = crst = (0.0, 0.0, 0.0)
    if cell.shape == HEXAHEDRON:
        crs = subtract(subtract(row(points, corners[2]), p3), cr)
        crst = subtract(subtract(subtract(row(points, corners[6]), p7), top), crs)
    if dot(crs, crs) + dot(crt, crt) + dot(cst, cst) + dot(crst, crst) == 0.0:  # its opposite edges are alike
        return _solve(cr, cs, ct, offset)
    r = s = t = 0.5
    for _ in range(_NEWTON_STEPS):
        twist = add_scaled(crs, crst, t)
        side = add_scaled(cs, cst, t)
        base = add_scaled(cr, crt, t)
        along_r = add_scaled(base, twist, s)
        along_s = add_scaled(side, twist, r)
        along_t = add_scaled(add_scaled(ct, cst, s), add_scaled(crt, crst, s), r)
        miss = add_scaled(add_scaled(add_scaled(offset, ct, -t), side, -s), along_r, -r)
        dr, ds, dt = _solve(along_r, along_s, along_t, miss)
        r, s, t = r + dr, s + ds, t + dt
        if abs(dr) + abs(ds) + abs(dt) < _SETTLED or max(abs(r - 0.5), abs(s - 0.5), abs(t - 0.5)) > give_up:
            return r, s, t
    return np.nan, np.nan, np.nan


@helper(inline=True)
def _solve(a: Vector, b: Vector, c: Vector, target: Vector) -> Vector:
    """The multiples of `a`, `b` and `c` that add up to `target`."""
    bc = cross(b, c)
    across = cross(a, target)
    inverse = 1.0 / dot(a, bc)
    return dot(target, bc) * inverse, dot(across, c) * inverse, -dot(across, b) * inverse


@helper(inline=True)
def beyond_faces(shape: int, local: Vector) -> tuple[float, float, float, float, float, float]:
    """How far a point is outside each of FACES, in cell widths."""
    r, s, t = local
    if shape == HEXAHEDRON:
        far = r
    elif shape == WEDGE:
        far = r + s
    else:
        far = r + s + t
    return -r, far - 1.0, -s, s - 1.0, -t, t - 1.0


@helper(inline=True)
def beyond_cell(shape: int, local: Vector) -> float:
    """How far a point is outside a cell: not above 0 inside, and infinite if the cell has no volume."""
    a, b, c, d, e, f = beyond_faces(shape, local)
    return max(max(a, b), max(c, d), max(e, f)) if abs(a + c + e) < np.inf else np.inf


@helper(inline=True)
def corner_weights(shape: int, local: Vector) -> tuple[float, ...]:
    """The weights of the eight corners. A point just outside gets those of the boundary."""
    r, s, t = min(max(local[0], 0.0), 1.0), min(max(local[1], 0.0), 1.0), min(max(local[2], 0.0), 1.0)
    if shape == TETRAHEDRON:
        return 1.0 - r - s - t, r, 0.0, s, t, 0.0, 0.0, 0.0
    both = r * s if shape == HEXAHEDRON else 0.0
    a, b, d = (1.0 - r) - (s - both), r - both, s - both
    low = 1.0 - t
    return a * low, b * low, both * low, d * low, a * t, b * t, both * t, d * t
