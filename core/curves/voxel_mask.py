"""A set of voxels on any affine lattice: the parts of curves that run through it, and its faces."""

from __future__ import annotations

import math
from itertools import product

import numpy as np

from strandline.core.checks import kernel_array
from strandline.core.curves.curve_set import CurveSet
from strandline.core.curves.parts import Parts, add_part, list_parts
from strandline.core.kernels.jit import helper, kernel
from strandline.core.kernels.vectors import Coordinates, Vector, dot, highest, lerp, lowest, point_at, row, subtract
from strandline.core.progress import SILENT, Progress


class VoxelMask:
    """The voxels that a 3D boolean `mask` marks. The (4, 4) `affine` maps an index to its voxel's centre.

    A voxel holds its lower faces, and not its upper ones. Only the `window` of indices round them is kept.
    """

    def __init__(self, mask: np.ndarray, affine: np.ndarray) -> None:
        in_plane = np.asarray(mask.any(axis=2))
        x, y = (np.flatnonzero(in_plane.any(axis=axis)) for axis in (1, 0))
        rows = (slice(x[0], x[-1] + 1), slice(y[0], y[-1] + 1)) if len(x) else (slice(0, 0),) * 2
        z = np.flatnonzero(mask[rows].any(axis=(0, 1)))
        self.window = *rows, slice(z[0], z[-1] + 1) if len(z) else slice(0, 0)
        self.mask = np.array(mask[self.window], bool, order="C")
        self._axes = affine[:3, :3]
        first = np.array([each.start for each in self.window], float)
        self._corner = affine[:3, 3] + self._axes @ (first - 0.5)

    @property
    def is_empty(self) -> bool:
        return not self.mask.size

    @property
    def bounds(self) -> np.ndarray:
        """The (2, 3) corners of a box that holds the voxels."""
        corners = self._corner + np.array(list(product(*((0, size) for size in self.mask.shape))), float) @ self._axes.T
        margin = 1e-12 * np.abs(corners).max()
        return np.array([corners.min(axis=0) - margin, corners.max(axis=0) + margin], float)

    def parts_inside(
        self, curves: CurveSet, ids: np.ndarray, only_first: bool = False, progress: Progress = SILENT
    ) -> Parts:
        """Find the parts in the voxels of the curves with these rising `ids`, or only where each first enters."""
        lattice = np.vstack([np.linalg.inv(self._axes), self._corner, self.bounds])

        def find(some: np.ndarray, rows: np.ndarray) -> int:
            return _find(curves.coordinates, curves.offsets, some, lattice, self.mask, only_first, rows)

        return list_parts(find, curves, kernel_array(ids, np.int64), progress)

    def faces(self) -> np.ndarray:
        """Return the (n, 4, 3) corners of the boundary's faces, which face outward. Faces in a row are one."""
        quads = []
        for axis in range(3):
            turned = np.transpose(self.mask, np.roll([0, 1, 2], -axis))
            steps = np.diff(np.pad(turned, ((1, 1), (0, 0), (1, 1))).view(np.int8), axis=0)
            for side in (-1, 1):
                i, j, k = np.nonzero(np.diff(steps == side, axis=2))  # the two ends of each row, in turn
                i, j, start, stop = i[::2], j[::2], k[::2], k[1::2]
                corners = np.array([[i, j, start], [i, j + 1, start], [i, j + 1, stop], [i, j, stop]], float)
                faces_up = (side < 0) == (np.linalg.det(self._axes) > 0)
                quads.append(np.roll(corners.transpose(2, 0, 1), axis, axis=2)[:, :: 1 if faces_up else -1])
        return np.asarray(self._corner + np.concatenate(quads) @ self._axes.T)


@kernel
def _find(
    points: Coordinates,
    offsets: np.ndarray,
    ids: np.ndarray,
    lattice: np.ndarray,
    mask: np.ndarray,
    only_first: bool,
    rows: np.ndarray,
) -> int:
    """`lattice` has three rows that turn an offset from the corner into indices, that corner, and the bounds."""
    low, high = row(lattice, 4), row(lattice, 5)
    count = 0
    for curve in ids:
        first, last = offsets[curve], offsets[curve + 1] - 1
        if last < first:
            continue
        before = count
        b = point_at(points, first)
        for segment in range(max(last - first, 1)):
            a, b = b, point_at(points, min(first + segment + 1, last))
            below, above = subtract(low, highest(a, b)), subtract(lowest(a, b), high)
            if max(highest(below, above)) > 0:
                continue
            place = float(segment), 1.0 if last > first else 0.0
            count = _walk(mask, _indices(lattice, a), _indices(lattice, b), curve, place, rows, count)
            if only_first and count > before:
                count = before + 1
                break
    return count


@helper(inline=True)
def _indices(lattice: np.ndarray, p: Vector) -> Vector:
    offset = subtract(p, row(lattice, 3))
    return dot(row(lattice, 0), offset), dot(row(lattice, 1), offset), dot(row(lattice, 2), offset)


@helper(inline=True)
def _is_marked(mask: np.ndarray, p: Vector) -> bool:
    is_within = min(p) >= 0 and p[0] < mask.shape[0] and p[1] < mask.shape[1] and p[2] < mask.shape[2]
    return bool(is_within and mask[np.uint64(p[0]), np.uint64(p[1]), np.uint64(p[2])])


@helper
def _walk(
    mask: np.ndarray, a: Vector, b: Vector, curve: int, place: tuple[float, float], rows: np.ndarray, count: int
) -> int:
    """Go from face to face along ab, and add the steps in marked voxels. ab has the start and the width `place`."""
    origin, width = place
    if _is_marked(mask, a):
        count = add_part(rows, count, curve, origin, origin)
    along = subtract(b, a)
    t, end = 0.0, 1.0
    for axis in range(3):
        if along[axis]:
            enters, leaves = -a[axis] / along[axis], (mask.shape[axis] - a[axis]) / along[axis]
            t, end = max(t, min(enters, leaves)), min(end, max(enters, leaves))
    if t < end:
        start = lerp(a, b, t)
        x, y, z = _next_face(start[0], along[0]), _next_face(start[1], along[1]), _next_face(start[2], along[2])
        for _ in range(mask.shape[0] + mask.shape[1] + mask.shape[2] + 4):
            tx, ty, tz = _time_to(x, a[0], along[0]), _time_to(y, a[1], along[1]), _time_to(z, a[2], along[2])
            stop = min(min(tx, ty), min(tz, end))
            if stop > t and _is_marked(mask, lerp(a, b, (t + stop) / 2)):
                count = add_part(rows, count, curve, origin + width * t, origin + width * stop)
            if stop >= end:
                break
            t = max(t, stop)
            x += math.copysign(1.0, along[0]) if tx == stop else 0.0
            y += math.copysign(1.0, along[1]) if ty == stop else 0.0
            z += math.copysign(1.0, along[2]) if tz == stop else 0.0
    if _is_marked(mask, b):
        count = add_part(rows, count, curve, origin + width, origin + width)
    return count


@helper(inline=True)
def _next_face(coordinate: float, way: float) -> float:
    return np.floor(coordinate) + 1 if way > 0 else np.ceil(coordinate) - 1


@helper(inline=True)
def _time_to(face: float, start: float, way: float) -> float:
    return (face - start) / way if way else np.inf
