"""Point normals of a triangle surface, as Contour makes them: the direction of the sum of unit face normals."""

from __future__ import annotations

import numpy as np

from strandline.core.checks import as_points, check_point_ids, kernel_array
from strandline.core.errors import InputError
from strandline.core.jit import kernel
from strandline.core.vectors import add, cross, row, set_row, subtract, unit


def point_normals(points: np.ndarray, triangles: np.ndarray, out: np.ndarray | None = None) -> np.ndarray:
    """(n, 3) float32 normals. A point whose triangles have no area gets zero."""
    points = as_points(points, keep_single=True)
    triangles = kernel_array(triangles, np.int32).reshape(-1, 3)
    check_point_ids(triangles, len(points))
    out = np.empty(points.shape, np.float32) if out is None else out
    if out.shape != points.shape or out.dtype != np.float32:
        raise InputError(f"out must be a {points.shape} array of float32.")
    out.fill(0)
    _sum_normals(points, triangles.view(np.uint32), out)
    return out


@kernel
def _sum_normals(points: np.ndarray, triangles: np.ndarray, normals: np.ndarray) -> None:
    for i in range(len(triangles)):
        origin = row(points, triangles[i, 0])
        sides = subtract(row(points, triangles[i, 1]), origin), subtract(row(points, triangles[i, 2]), origin)
        normal = unit(cross(sides[0], sides[1]))
        for corner in range(3):
            set_row(normals, triangles[i, corner], add(row(normals, triangles[i, corner]), normal))
    for i in range(len(normals)):
        set_row(normals, i, unit(row(normals, i)))
