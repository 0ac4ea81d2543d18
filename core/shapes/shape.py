"""A set of points, segments and triangles in separate parts, some of which enclose a solid."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from strandline.core.checks import as_finite_points, as_offsets
from strandline.core.indexing.labels import connected_labels, merged_ids, renumbered
from strandline.core.indexing.runs import offsets_of, owners_of
from strandline.core.shapes.tree import ShapeTree, build_shape_tree

POINT = 1
SEGMENT = 2
TRIANGLE = 3
WALL = 4
"""Kinds of primitive. A wall is a triangle of a closed surface: what its part encloses belongs to the shape."""

_MAX_COVER_POINTS = 64
_MAX_COVER_BALLS = 32
"""This is a power of two, so that the balls are those of one level of the tree."""
_SEAM_SHARE = 2.0**-40
"""Corners are rounded to this share of the longest side to tell whether they touch."""


@dataclass(frozen=True, eq=False)
class Shape:
    """A set of m points, segments and triangles, in separate parts, to measure distances from.

    Make one with `of_points`, `of_curves`, `of_triangles` or `union`. `corners` is (m, 3, 3), and `kinds` and `parts`
    are (m,).
    """

    corners: np.ndarray  # (m, 3, 3) float64; a point or a segment repeats its last corner
    kinds: np.ndarray  # (m,) uint8
    parts: np.ndarray  # (m,) int64, counting up from 0 without gaps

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
        """Make a shape from (m, 3, 3) corners. Triangles that touch form a part, which is a solid if it is closed.

        `solids` gives the parts instead, as (m,) labels, for the boundaries of volumes.
        """
        corners = as_finite_points(corners.reshape(-1, 3), "corners").reshape(-1, 3, 3)
        if solids is None:
            parts, closed = _connected_parts(corners)
        else:
            parts = renumbered(solids)
            closed = np.ones(len(corners), bool)
        order = np.argsort(parts, kind="stable")
        return cls(corners[order], np.where(closed, WALL, TRIANGLE).astype(np.uint8)[order], parts[order])

    @classmethod
    def union(cls, shapes: list[Shape]) -> Shape:
        """Make one shape that has all the parts of `shapes`, in their order."""
        shapes = [cls.of_points([]), *shapes]
        firsts = offsets_of(np.array([shape.part_count for shape in shapes], np.int64))
        parts = [shape.parts + first for shape, first in zip(shapes, firsts, strict=False)]
        corners = [shape.corners for shape in shapes]
        kinds = [shape.kinds for shape in shapes]
        return cls(np.concatenate(corners), np.concatenate(kinds), np.concatenate(parts))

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
        return Shape(self.corners[start:stop], self.kinds[start:stop], self.parts[start:stop] - number)

    @cached_property
    def tree(self) -> ShapeTree:
        """The tree of boxes that kernels search, built on first use. The shape must not be empty."""
        corner_counts = np.minimum(self.kinds, TRIANGLE)
        solids = np.where(self.kinds == WALL, self.parts, -1)
        return build_shape_tree(self.corners, corner_counts, solids)

    def cover(self) -> tuple[np.ndarray, float]:
        """Return the (c, 3) centres and the one radius of a few balls that hold the whole shape, solids included."""
        if self.is_points and len(self.kinds) <= _MAX_COVER_POINTS:
            return self.corners[:, 0], 0.0
        count = 1 if self.tree.has_solids else min(_MAX_COVER_BALLS, len(self.tree.boxes) // 2)
        boxes = self.tree.boxes[count : 2 * count]
        boxes = boxes[boxes[:, 0, 0] <= boxes[:, 1, 0]]
        radius = np.linalg.norm(boxes[:, 1] - boxes[:, 0], axis=1).max() / 2
        return boxes.mean(axis=1), float(radius * (1 + 1e-9) + 4 * self.tree.tolerance)


def _connected_parts(corners: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return each triangle's connected part, and whether that is closed: no edge is used an odd number of times."""
    # Sources repeat points along their seams, sometimes off by a rounding.
    flat = corners.reshape(-1, 3)
    size = np.ptp(flat, axis=0).max() if len(flat) else 0.0
    step = size * _SEAM_SHARE or 1.0
    ids = merged_ids(np.round(flat / step))
    following = np.roll(ids.reshape(-1, 3), 1, axis=1).ravel()
    labels = connected_labels(ids, following, len(flat))
    edge_keys = np.minimum(ids, following) * len(flat) + np.maximum(ids, following)
    edges, uses = np.unique(edge_keys[ids != following], return_counts=True)
    on_open_edges = edges[uses % 2 == 1] // max(1, len(flat))
    parts = labels[ids[::3]]
    return renumbered(parts), ~np.isin(parts, labels[on_open_edges])
