"""Which way leads out of a cell, for a point that lies just outside it."""

from __future__ import annotations

import numpy as np

from strandline.core.flow.sampling.cells import HEXAHEDRON, TETRAHEDRON, beyond_faces, corner_weights
from strandline.core.kernels.jit import helper
from strandline.core.kernels.records import Record
from strandline.core.kernels.vectors import Vector, add, add_scaled, cross, dot, row, scaled, subtract

Axes = tuple[Vector, Vector, Vector]
"""The vectors that span a cell at some place: how a point moves with its r, s and t."""


@helper
def cell_axes(points: np.ndarray, cell: Record, thickness: Vector, local: Vector) -> Axes:
    """The axes of a cell at the place nearest to `local`."""
    r, s, t = local
    along_r = _between(points, cell, (0.0, s, t), (1.0, s, t))
    along_s = _between(points, cell, (r, 0.0, t), (r, 1.0, t))
    along_t = _between(points, cell, (r, s, 0.0), (r, s, 1.0))
    return along_r, along_s, add(along_t, thickness)


@helper
def reciprocal(axes: Axes) -> Axes:
    """The gradients of r, s and t from the axes, or the axes from those."""
    a, b, c = axes
    inverse = 1.0 / dot(a, cross(b, c))
    return scaled(cross(b, c), inverse), scaled(cross(c, a), inverse), scaled(cross(a, b), inverse)


@helper
def way_out(shape: int, axes: Axes, local: Vector, least: float) -> Vector:
    """The sum of the normals of the faces that a point is more than `least` outside, each one cell width long."""
    gradients = reciprocal(axes)
    total = (0.0, 0.0, 0.0)
    for face, beyond in enumerate(beyond_faces(shape, local)):
        if beyond > least:
            normal = gradients[face // 2]
            if face == 1 and shape != HEXAHEDRON:
                normal = add(normal, gradients[1])
            if face == 1 and shape == TETRAHEDRON:
                normal = add(normal, gradients[2])
            total = add_scaled(total, normal, (1.0 if face % 2 else -1.0) / dot(normal, normal))
    return total


@helper
def _between(points: np.ndarray, cell: Record, start: Vector, end: Vector) -> Vector:
    """The vector from one place in a cell to another."""
    before = corner_weights(cell.shape, start)
    after = corner_weights(cell.shape, end)
    origin = row(points, cell.corners[0])
    total = (0.0, 0.0, 0.0)
    for corner in range(1, 8):
        total = add_scaled(total, subtract(row(points, cell.corners[corner]), origin), after[corner] - before[corner])
    return total
