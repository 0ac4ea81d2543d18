"""An isosurface as a recipe: each point lies on an edge of the mesh, so any point array can be carried onto it."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from strandline.core.checks import kernel_array
from strandline.core.errors import InputError
from strandline.core.kernels.jit import kernel
from strandline.core.kernels.prefetch import AHEAD, prefetch
from strandline.core.threads import run_chunks

_CHUNK = 1 << 16


class Isosurface(NamedTuple):
    """An isosurface of p points and t triangles, which share their points and face lower values.

    Each point lies on an edge of the mesh, so `interpolate(mesh.points)` gives the (p, 3) positions.

    - `ends`: (p, 2) ids of mesh points: the low and the high end of each point's edge.
    - `weights`: (p,) places on those edges, from 0 at the low end to 1 at the high end.
    - `triangles`: (t, 3) int32 ids of the surface's points.
    - `cells`: (t,) ids of the mesh cells that the triangles lie in.
    - `mesh_points`: the number of points in the mesh.
    """

    ends: np.ndarray
    weights: np.ndarray
    triangles: np.ndarray
    cells: np.ndarray
    mesh_points: int

    def interpolate(self, values: ArrayLike, out: np.ndarray | None = None) -> np.ndarray:
        """Carry (n,) or (n, components) values from the mesh's points to the surface's: (p,) or (p, components).

        Integers are rounded. The result is written into `out`, if that is given.
        """
        values = np.asarray(values)
        if values.ndim == 0 or len(values) != self.mesh_points or values.dtype.kind not in "fiu":
            raise InputError(
                f"values must be {self.mesh_points} rows of numbers, not {values.shape} of {values.dtype}."
            )
        shape = (len(self.weights), *values.shape[1:])
        if out is None:
            out = np.empty(shape, values.dtype)
        if out.shape != shape or out.dtype != values.dtype or not out.flags.c_contiguous:
            raise InputError(f"out must be a contiguous {shape} array of {values.dtype}.")
        if out.size == 0:
            return out
        source = values.reshape(len(values), -1)
        source = kernel_array(source, values.dtype) if values.dtype.kind == "f" else source
        run_chunks(partial(blend_rows, self, source, out.reshape(len(out), -1)), len(out), _CHUNK)
        return out

    def nearest_points(self) -> np.ndarray:
        """The (p,) ids of the mesh point at the nearer end of each point's edge, for values that cannot be blended."""
        return np.where(self.weights < 0.5, self.ends[:, 0], self.ends[:, 1])

    def keeping(self, triangles: np.ndarray) -> tuple[Isosurface, np.ndarray]:
        """The surface of the triangles chosen by a (t,) mask or by ids, and a (p,) mask of the points that it keeps."""
        kept = self.triangles[triangles]
        used = np.zeros(len(self.weights), bool)
        used[kept] = True
        numbers = np.cumsum(used, dtype=np.int32) - np.int32(1)
        part = Isosurface(self.ends[used], self.weights[used], numbers[kept], self.cells[triangles], self.mesh_points)
        return part, used


def blend_rows(surface: Isosurface, source: np.ndarray, target: np.ndarray, start: int, stop: int) -> None:
    """`interpolate` for some of the points, unchecked: both arrays are contiguous rows of one type."""
    blend = _blend if source.dtype.kind == "f" else _blend_integers
    blend(source, surface.ends[start:stop], surface.weights[start:stop], target[start:stop])


@kernel
def write_equal_cells(rows: np.ndarray, offsets: np.ndarray, connectivity: np.ndarray, start: int, stop: int) -> None:
    """Write some of the (n, corners) `rows` in VTK's layout: their ids, and the offset at which each ends."""
    size = rows.shape[1]
    ids = rows.reshape(-1)
    for place in range(np.uint64(size * start), np.uint64(size * stop)):
        connectivity[place] = ids[place]
    for row in range(start + 1, stop + 1):
        offsets[np.uint64(row)] = size * row


def join_surfaces(parts: Sequence[Isosurface]) -> Isosurface:
    """Join one or more surfaces of one mesh, end to end."""
    if len(parts) == 1:
        return parts[0]
    firsts = np.cumsum([0, *(len(part.weights) for part in parts)], dtype=np.int64).tolist()
    if max(firsts[-1], 3 * sum(len(part.cells) for part in parts)) >= 1 << 31:
        raise InputError("the surfaces have too many triangles to number. Use fewer isovalues.")
    return Isosurface(
        np.concatenate([part.ends for part in parts]),
        np.concatenate([part.weights for part in parts]),
        np.concatenate([part.triangles + np.int32(first) for part, first in zip(parts, firsts, strict=False)]),
        np.concatenate([part.cells for part in parts]),
        parts[0].mesh_points,
    )


def without_degeneracies(surface: Isosurface, on_point: np.ndarray) -> Isosurface:
    """Merge the points that lie on one mesh point, and drop the triangles that collapse or that repeat another.

    `on_point` marks the points whose high end equals the isovalue. The surface's arrays are reused.
    """
    tied = np.flatnonzero(on_point)
    surface.ends[tied, 0] = surface.ends[tied, 1]
    surface.weights[tied] = 0.0
    numbers = np.arange(len(on_point), dtype=np.int32)
    _, first, which = np.unique(surface.ends[tied, 1], return_index=True, return_inverse=True)
    numbers[tied] = tied[first][which]
    triangles = numbers.take(surface.triangles)
    merged = surface._replace(triangles=triangles)
    proper, _ = merged.keeping(proper_triangles(triangles, on_point))
    return proper


@kernel
def has_collapsed_triangles(triangles: np.ndarray) -> bool:
    """Whether any triangle has a corner twice, as where a cell lists a point twice."""
    found = False
    for i in range(len(triangles)):
        a, b, c = triangles[i, 0], triangles[i, 1], triangles[i, 2]
        found |= (a == b) | (b == c) | (c == a)
    return found


def proper_triangles(triangles: np.ndarray, on_point: np.ndarray) -> np.ndarray:
    """A mask of the triangles that neither collapse nor lie back to back with another at a point `on_point`.

    Of a pair with all three corners there, one stays: it is a face of the mesh, along a ridge at the isovalue.
    """
    a, b, c = triangles.T
    keep = (a != b) & (b != c) & (c != a)
    touching = np.flatnonzero(keep & (on_point[a] | on_point[b] | on_point[c]))
    corners = np.sort(triangles[touching], axis=1)
    order = np.lexsort(corners.T)
    twins = (corners[order[1:]] == corners[order[:-1]]).all(axis=1)
    first, second = touching[order[:-1][twins]], touching[order[1:][twins]]
    keep[first] = on_point[triangles[first]].all(axis=1)
    keep[second] = False
    return keep


def _blend_integers(source: np.ndarray, ends: np.ndarray, weights: np.ndarray, target: np.ndarray) -> None:
    """Steps up from the smaller end in unsigned arithmetic, which neither overflows nor loses digits of large ids."""
    a, b = source.take(ends[:, 0], axis=0), source.take(ends[:, 1], axis=0)
    smaller = np.minimum(a, b).astype(np.uint64)
    gap = np.maximum(a, b).astype(np.uint64) - smaller
    step = np.floor(np.where(a <= b, weights[:, None], 1 - weights[:, None]) * gap + 0.5)
    target[...] = smaller + np.minimum(np.minimum(step, np.nextafter(2.0**64, 0)).astype(np.uint64), gap)


@kernel
def _blend(source: np.ndarray, ends: np.ndarray, weights: np.ndarray, target: np.ndarray) -> None:
    components = source.shape[1]
    for i in range(len(weights)):
        later = np.uint64(min(i + AHEAD, len(weights) - 1))
        prefetch(source, components * ends[later, 0])
        prefetch(source, components * ends[later, 1])
        low = ends[i, 0]
        high = ends[i, 1]
        weight = weights[i]
        if components == 1:
            target[i, 0] = source[low, 0] + weight * (np.float64(source[high, 0]) - source[low, 0])
        elif components == 3:  # a fixed count is unrolled
            for c in range(3):
                target[i, c] = source[low, c] + weight * (np.float64(source[high, c]) - source[low, c])
        else:
            for c in range(components):
                target[i, c] = source[low, c] + weight * (np.float64(source[high, c]) - source[low, c])
