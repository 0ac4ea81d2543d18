"""Regions that pick whole curves by their segments: a true sphere, a box, and the voxels of some labels."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from strandline.core.checks import LARGEST_COORDINATE, as_finite_points
from strandline.core.curves.approach import Approach, measure_approach, no_approach
from strandline.core.curves.curve_set import CurveSet
from strandline.core.curves.near_parts import parts_near
from strandline.core.curves.parts import Parts, Places, arcs_to, cut_out, gaps_between, united
from strandline.core.curves.voxel_mask import VoxelMask
from strandline.core.errors import InputError
from strandline.core.progress import SILENT, Progress
from strandline.core.shapes.shape import TRIANGLE, Shape
from strandline.core.volumes.volume import as_volume

_HALVES_OF_QUAD = np.array([[0, 1, 2], [0, 2, 3]], np.int64)


class Region:
    """A solid. `bounds` are the (2, 3) corners of a box that holds it."""

    bounds: np.ndarray

    def approach(self, curves: CurveSet, ids: np.ndarray, part: str, limit: float, progress: Progress) -> Approach:
        """Measure how far the curves with these (m,) rising `ids` are from the region, as `measure_approach` does."""
        raise NotImplementedError

    def parts_near(self, curves: CurveSet, ids: np.ndarray, margin: float, progress: Progress) -> Parts:
        """Find the parts within `margin` of the region, of the curves with these (m,) rising `ids`."""
        raise NotImplementedError


class SphereRegion(Region):
    """The ball of `radius` round the (3,) `centre`."""

    def __init__(self, centre: ArrayLike, radius: float) -> None:
        self.centre = _three_numbers(centre, "the centre")
        self.radius = checked_length(radius, "the radius")
        self.bounds = np.array([self.centre - self.radius, self.centre + self.radius], float)
        self._shape = Shape.of_points([self.centre])

    def approach(self, curves: CurveSet, ids: np.ndarray, part: str, limit: float, progress: Progress) -> Approach:
        """Measure how far the curves with these (m,) rising `ids` are from the region, as `measure_approach` does."""
        found = measure_approach(curves, ids, self._shape, part, self.radius + limit, progress)
        return found._replace(distances=np.maximum(found.distances - self.radius, 0.0))

    def parts_near(self, curves: CurveSet, ids: np.ndarray, margin: float, progress: Progress) -> Parts:
        """Find the parts within `margin` of the region, of the curves with these (m,) rising `ids`."""
        return parts_near(curves, ids, self._shape, self.radius + margin, progress)


class ShapeRegion(Region):
    """Any `Shape`, such as a closed surface, or with a margin the line of a vortex core."""

    def __init__(self, shape: Shape) -> None:
        if not isinstance(shape, Shape) or not shape.part_count:
            raise InputError("the shape is empty or of another type. Make one with Shape.of_curves, for example.")
        self.bounds = np.array([shape.corners.min(axis=(0, 1)), shape.corners.max(axis=(0, 1))], float)
        self._shape = shape

    def approach(self, curves: CurveSet, ids: np.ndarray, part: str, limit: float, progress: Progress) -> Approach:
        """Measure how far the curves with these (m,) rising `ids` are from the region, as `measure_approach` does."""
        return measure_approach(curves, ids, self._shape, part, limit, progress)

    def parts_near(self, curves: CurveSet, ids: np.ndarray, margin: float, progress: Progress) -> Parts:
        """Find the parts within `margin` of the region, of the curves with these (m,) rising `ids`."""
        return parts_near(curves, ids, self._shape, margin, progress)


class BoxRegion(ShapeRegion):
    """A box with a corner at the (3,) `position`, and sides of the (3,) `lengths`, of which any may be 0.

    As ParaView's, it is turned round that corner by the (3,) degrees of `rotation`: about y, then x, and then z.
    """

    def __init__(self, position: ArrayLike, lengths: ArrayLike, rotation: ArrayLike = (0.0, 0.0, 0.0)) -> None:
        from scipy.spatial.transform import Rotation

        corner, sides, angles = (_three_numbers(each, "the box") for each in (position, lengths, rotation))
        edges = Rotation.from_euler("ZXY", angles[[2, 0, 1]], degrees=True).as_matrix() * sides
        unit_cube = VoxelMask(np.ones((1, 1, 1), bool), np.eye(4)).faces() + 0.5
        self.faces = corner + unit_cube @ edges.T
        triangles = self.faces[:, _HALVES_OF_QUAD].reshape(-1, 3, 3)
        super().__init__(Shape.of_triangles(triangles) if sides.all() else _open_surface(triangles))


class LabelRegion(Region):
    """The voxels of an image that have one of the `labels`, or without any those that are neither 0 nor NaN.

    `image` is a nibabel image, a `Volume`, or (i, j, k) values with their (4, 4) affine. A label is a number, or a name
    that the `Volume` has.
    """

    def __init__(self, image: Any, labels: Sequence[float | str] | float | str = ()) -> None:
        volume = as_volume(image)
        values = volume.values
        if values.ndim != 3:
            raise InputError(f"the volume has {values.shape[3]} values in each voxel. Choose one that has labels.")
        wanted = [each for label in np.array(labels, object).ravel() for each in label_numbers(label, volume.names)]
        mask = np.zeros_like(values, bool) if wanted else (values != 0) & (values == values)
        for label in wanted:
            mask |= values == label
        self.voxels = VoxelMask(mask, volume.affine)
        self.bounds = self.voxels.bounds

    @cached_property
    def faces(self) -> np.ndarray:
        """The (n, 4, 3) corners of the rectangles that bound the voxels."""
        return self.voxels.faces()

    @cached_property
    def _surface(self) -> Shape:
        return _open_surface(self.faces[:, _HALVES_OF_QUAD].reshape(-1, 3, 3))

    def approach(self, curves: CurveSet, ids: np.ndarray, part: str, limit: float, progress: Progress) -> Approach:
        """Measure how far the curves with these (m,) rising `ids` are from the region, as `measure_approach` does."""
        if self.voxels.is_empty:
            return no_approach(len(ids))
        if part == "Anywhere":
            return self._least(curves, ids, limit, progress)
        ends = self._at_ends(curves, ids, part == "Either End", limit, progress.stage(0.0, 0.2))
        if part == "Entire Curve":
            self._raise_to_greatest(ends, curves, ids, limit, progress.stage(0.2, 1.0))
        return ends

    def parts_near(self, curves: CurveSet, ids: np.ndarray, margin: float, progress: Progress) -> Parts:
        """Find the parts within `margin` of the region, of the curves with these (m,) rising `ids`."""
        inside = self.voxels.parts_inside(curves, ids)
        return united(inside, parts_near(curves, ids, self._surface, margin, progress)) if margin else inside

    def _least(self, curves: CurveSet, ids: np.ndarray, limit: float, progress: Progress) -> Approach:
        """Zero where a curve first enters, and otherwise its distance from the faces."""
        result = no_approach(len(ids))
        entries = self.voxels.parts_inside(curves, ids, only_first=True, progress=SILENT if limit else progress)
        rows = np.searchsorted(ids, entries.curves)
        result.distances[rows] = 0.0
        result.points[rows] = Places.on(curves, entries.curves, entries.starts).blend(curves.points)
        result.arcs[rows] = arcs_to(curves, entries)
        rows = np.flatnonzero(result.distances)
        if limit and len(rows):
            result.put(rows, measure_approach(curves, ids[rows], self._surface, "Anywhere", limit, progress))
        return result

    def _at_ends(self, curves: CurveSet, ids: np.ndarray, is_least: bool, limit: float, progress: Progress) -> Approach:
        """The distance of the nearer end, or of the farther one."""
        result = no_approach(len(ids))
        rows = np.flatnonzero(curves.offsets[ids + 1] > curves.offsets[ids])
        samples = np.column_stack([curves.offsets[ids[rows]], curves.offsets[ids[rows] + 1] - 1]).ravel()
        each = np.arange(len(samples) + 1, dtype=np.int64)
        found = self._least(CurveSet(curves.points[samples], each), each[:-1], limit, progress)
        head, tail = found.distances[::2], found.distances[1::2]
        uses_tail = tail < head if is_least else tail > head
        result.put(rows, found.take(each[:-1:2] + uses_tail))
        tails = rows[uses_tail & np.isfinite(tail)]
        result.arcs[tails] = curves.take(ids[tails]).lengths
        return result

    def _raise_to_greatest(
        self, result: Approach, curves: CurveSet, ids: np.ndarray, limit: float, progress: Progress
    ) -> None:
        """Go on from the distances of the farther ends to the greatest, which is on a part that is outside."""
        open_ids = ids[np.isfinite(result.distances)]
        outside = gaps_between(self.voxels.parts_inside(curves, open_ids), curves, open_ids)
        found = no_approach(len(outside.curves))
        if limit:
            each = np.arange(len(outside.curves), dtype=np.int64)
            found = measure_approach(cut_out(curves, outside)[0], each, self._surface, "Entire Curve", limit, progress)
            found.arcs[:] += arcs_to(curves, outside)
        rising = np.argsort(found.distances, kind="stable")  # of a curve's parts, the one that is put last stays
        result.put(np.searchsorted(ids, outside.curves[rising]), found.take(rising))


def label_numbers(label: float | str, names: dict[int, str]) -> list[float]:
    """The numbers of the labels with this name, or the label itself if it is a number."""
    if not isinstance(label, str):
        return [label]
    if label not in names.values():
        some = f", such as {next(iter(names.values()))}" if names else ""
        raise InputError(f"the volume has no label named '{label}'. Give its number, or a name that it has{some}.")
    return [number for number, name in names.items() if name == label]


def checked_length(value: float, name: str) -> float:
    """A number that is finite and not negative. `name` starts the message."""
    if not isinstance(value, int | float | np.number) or not 0 <= float(value) <= LARGEST_COORDINATE:
        raise InputError(f"{name} is {value!r}. Set it to a length from 0 to {LARGEST_COORDINATE:g}.")
    return float(value)


def _three_numbers(values: ArrayLike, name: str) -> np.ndarray:
    return np.asarray(as_finite_points(np.reshape(values, (1, -1)), name)[0])


def _open_surface(triangles: np.ndarray) -> Shape:
    return Shape(triangles, np.full(len(triangles), TRIANGLE, np.uint8), np.zeros(len(triangles), np.int64))
