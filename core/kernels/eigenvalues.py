"""The eigenvalues of a symmetric 3 by 3 matrix, for use in kernels."""

from __future__ import annotations

import math

from strandline.core.kernels.jit import helper
from strandline.core.kernels.vectors import Vector, cross, dot, subtract


@helper(inline=True)
def less_identity(x: Vector, y: Vector, z: Vector, value: float) -> tuple[Vector, Vector, Vector]:
    """Subtract `value` from the diagonal of the matrix that has these rows."""
    return subtract(x, (value, 0.0, 0.0)), subtract(y, (0.0, value, 0.0)), subtract(z, (0.0, 0.0, value))


@helper(inline=True)
def eigenvalues(x: Vector, y: Vector, z: Vector) -> Vector:
    """Solve the characteristic cubic of the symmetric matrix that has these rows. The greatest root comes first."""
    mean = (x[0] + y[1] + z[2]) / 3
    x, y, z = less_identity(x, y, z, mean)
    spread = math.sqrt((dot(x, x) + dot(y, y) + dot(z, z)) / 6)
    if spread < 1e-12:
        return mean, mean, mean
    angle = math.acos(min(max(dot(x, cross(y, z)) / (2 * spread**3), -1.0), 1.0)) / 3
    greatest = mean + 2 * spread * math.cos(angle)
    least = mean + 2 * spread * math.cos(angle + 2 * math.pi / 3)
    return greatest, 3 * mean - greatest - least, least
