"""A set of points, segments and triangles in separate parts, some of which enclose a solid."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from strandline.core.checks import as_finite_points, as_offsets
from strandline.core.errors import InputError
from strandline.core.indexing.labels import connected_labels, renumbered
from strandline.core.indexing.runs import offsets_of, owners_of
from strandline.core.progress import SILENT, Progress
from strandline.core.shapes.rays import Walls, no_walls
from strandline.core.shapes.shells import closed_faces, faces_of
from strandline.core.shapes.solids import solids_of
from strandline.core.shapes.tree import ShapeTree, build_shape_tree
from strandline.core.shapes.welding import touching_labels, weld

POINT = 1
SEGMENT = 2
TRIANGLE = 3
WALL = 4
"""Kinds of primitive. A wall is a triangle of a closed surface or a volume's boundary, which has an inside."""

_MAX_COVER_POINTS = 64
_MAX_COVER_BALLS = 32
"""This is a power of two, so that the balls are those of one level of the tree."""


class Interior(NamedTuple):
    """What a shape encloses, and what is left of its primitives without the faces that are buried in that."""

    walls: Walls
    corners: np.ndarray  # (k, 3, 3)
    corner_counts: np.ndarray  # (k,) uint8
    regions: np.ndarray  # (parts,): equal for a solid and its cavities, and for solids that meet face to face
    buried_regions: np.ndarray  # those that have a buried face


@dataclass(frozen=True, eq=False)
class Shape:
    """A set of m points, segments and triangles, in separate parts, to measure distances from.

    Make one with `of_points`, `of_curves`, `of_triangles` or `union`. `corners` is (m, 3, 3), and `kinds` and `parts`
    are (m,), and so is `pieces` if there are volumes.
    """

    corners: np.ndarray  # (m, 3, 3) float64; a point or a segment repeats its last corner
    kinds: np.ndarray  # (m,) uint8
    parts: np.ndarray  # (m,) int64, counting up from 0 without gaps
    pieces: np.ndarray | None = None  # (m,) int64: the piece of a volume that a wall bounds, or -1
    _interior: list[Interior] = field(default_factory=list, init=False, repr=False)  # empty until it is asked for

    @classmethod
    def of_points(cls, points: ArrayLike) -> Shape:
        """Make a shape in which each of the (n, 3) `points` is a part."""
        places = as_finite_points(points)
        parts = np.arange(len(places), dtype=np.int64)
        return cls(np.repeat(places[:, None], 3, axis=1), np.full(len(places), POINT, np.uint8), parts)

    @classmethod
    def of_curves(cls, points: ArrayLike, offsets: ArrayLike) -> Shape:
        """Make a shape in which each curve is a part, from (n, 3) `points` and (curves + 1,) `offsets`.

        Curve i is `points[offsets[i]:offsets[i + 1]]`.
        """
        places = as_finite_points(points)
        starts = as_offsets(offsets, len(places))
        owners = owners_of(starts)
        samples = np.arange(len(places), dtype=np.int64)
        ends = np.minimum(samples + 1, starts[owners + 1] - 1)
        keep = (ends > samples) | (samples == starts[owners])
        corners = places[np.column_stack([samples, ends, ends])[keep]]
        return cls(corners, np.full(len(corners), SEGMENT, np.uint8), renumbered(owners[keep]))

    @classmethod
    def of_triangles(cls, corners: np.ndarray, solids: np.ndarray | None = None) -> Shape:
        """Make a shape from (m, 3, 3) corners. Triangles that touch form a part, and closed surfaces are solids.

        For the boundaries of volumes, `solids` has (m,) labels. The triangles with one label enclose a piece of a
        volume, cavities and all, whichever way they face.
        """
        corners = as_finite_points(corners.reshape(-1, 3), "corners").reshape(-1, 3, 3)
        if not len(corners):
            return cls.of_points([])
        points, triangles, _ = weld(corners)
        parts = touching_labels(triangles, len(points))[triangles[:, 0]]
        if solids is None:
            faces = faces_of(triangles, len(points))
            closed = np.append(closed_faces(faces), False)[faces.of_triangles]
            closed |= (faces.of_triangles < 0) & np.isin(parts, parts[closed])  # they have no area, and so no hole
            pieces = None
        else:
            if np.shape(solids) != (len(corners),):
                raise InputError(f"there are {len(corners):,} triangles. Give one label in solids for each.")
            closed = np.ones(len(corners), bool)
            pieces = renumbered(solids)
            parts = connected_labels(parts, len(points) + pieces, len(points) + len(pieces))[parts]
        parts = renumbered(parts)
        order = np.argsort(parts, kind="stable")
        kinds = np.where(closed, WALL, TRIANGLE).astype(np.uint8)
        return cls(corners[order], kinds[order], parts[order], None if pieces is None else pieces[order])

    @classmethod
    def union(cls, shapes: list[Shape]) -> Shape:
        """Make one shape that has all the parts of `shapes`, in their order."""
        shapes = [cls.of_points([]), *shapes]
        firsts = offsets_of(np.array([shape.part_count for shape in shapes], np.int64))
        parts = [shape.parts + first for shape, first in zip(shapes, firsts, strict=False)]
        corners = [shape.corners for shape in shapes]
        kinds = [shape.kinds for shape in shapes]
        pieces = []
        first_piece = 0
        for shape in shapes:
            own = shape._piece_labels()
            pieces.append(np.where(own < 0, own, own + first_piece))
            first_piece += own.max(initial=-1) + 1
        labels = np.concatenate(pieces) if first_piece else None
        return cls(np.concatenate(corners), np.concatenate(kinds), np.concatenate(parts), labels)

    @property
    def part_count(self) -> int:
        """The number of separate parts."""
        return int(self.parts[-1]) + 1 if len(self.parts) else 0

    @property
    def is_points(self) -> bool:
        """Whether the shape has only points, and no segments or triangles."""
        return bool((self.kinds == POINT).all())

    def part(self, number: int) -> Shape:
        """Return the part with this number, counted from 0, as a shape of its own."""
        start, stop = np.searchsorted(self.parts, [number, number + 1])
        return self._take(slice(start, stop))

    @cached_property
    def regions(self) -> list[Shape]:
        """The parts as shapes, but a solid in one with its cavities and with the solids that it shares a seam with."""
        whole = self.interior()
        labels = whole.regions[self.parts]
        order = np.argsort(labels, kind="stable")
        regions = [self._take(order[start:stop]) for start, stop in pairwise(offsets_of(np.bincount(labels)))]
        none = np.empty(0, np.int64)
        for number in np.setdiff1d(whole.walls.regions, whole.buried_regions).tolist():
            own = regions[number]  # nothing has to be worked out anew for it
            walls = whole.walls._replace(region=number, has_seams=False)
            counts = np.minimum(own.kinds, TRIANGLE)
            own._interior.append(Interior(walls, own.corners, counts, np.zeros(own.part_count, np.int64), none))
        return regions

    def interior(self, progress: Progress = SILENT) -> Interior:
        """Return what the shape encloses, which is worked out on first use."""
        if not self._interior:
            self._interior.append(self._find_interior(progress))
        return self._interior[0]

    def outline(self, progress: Progress = SILENT) -> np.ndarray:
        """Return the (k, 3, 3) corners of all primitives, but of volumes only the boundary of their union."""
        is_volume = self._piece_labels() >= 0
        if not is_volume.any():
            return self.corners
        if is_volume.all():
            return self.interior(progress).corners
        volumes = self._take(np.flatnonzero(is_volume))
        return np.concatenate([self.corners[~is_volume], volumes.interior(progress).corners])

    @cached_property
    def tree(self) -> ShapeTree:
        """The tree of boxes over what is not buried, built on first use. The shape must not be empty."""
        interior = self.interior()
        return build_shape_tree(interior.corners, interior.corner_counts)

    def cover(self) -> tuple[np.ndarray, float]:
        """Return the (c, 3) centres and the one radius of a few balls that hold the whole shape, solids included."""
        if self.is_points and len(self.kinds) <= _MAX_COVER_POINTS:
            return self.corners[:, 0], 0.0
        count = 1 if (self.kinds == WALL).any() else min(_MAX_COVER_BALLS, len(self.tree.boxes) // 2)
        boxes = self.tree.boxes[count : 2 * count]
        boxes = boxes[boxes[:, 0, 0] <= boxes[:, 1, 0]]
        radius = np.linalg.norm(boxes[:, 1] - boxes[:, 0], axis=1).max() / 2
        return boxes.mean(axis=1), float(radius * (1 + 1e-9) + 4 * self.tree.tolerance)

    def _piece_labels(self) -> np.ndarray:
        return np.full(len(self.kinds), -1, np.int64) if self.pieces is None else self.pieces

    def _take(self, rows: slice | np.ndarray) -> Shape:
        """The primitives in these rising rows, as a shape."""
        pieces = None if self.pieces is None else self.pieces[rows]
        return Shape(self.corners[rows], self.kinds[rows], renumbered(self.parts[rows]), pieces)

    def _find_interior(self, progress: Progress) -> Interior:
        if not (self.kinds == WALL).any():
            regions = np.arange(self.part_count, dtype=np.int64)
            return Interior(no_walls(), self.corners, self.kinds, regions, regions[:0])
        is_face = self.kinds >= TRIANGLE
        solids = solids_of(self.corners[is_face], self._piece_labels()[is_face], progress)
        parts = self.parts[is_face]
        first, second = parts[solids.links].T
        regions = connected_labels(first, second, self.part_count)
        return Interior(
            solids.walls._replace(regions=regions[parts[solids.of_shells]]),
            np.concatenate([self.corners[~is_face], solids.boundary]),
            np.append(self.kinds[~is_face], np.full(len(solids.boundary), TRIANGLE, np.uint8)),
            regions,
            np.unique(regions[parts[solids.buried]]),
        )
