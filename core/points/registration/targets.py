"""Finds each point's counterpart on a target: on its triangles and segments, or among its points."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from strandline.core.checks import as_finite_points
from strandline.core.kernels.jit import helper, kernel
from strandline.core.kernels.vectors import Vector, add_scaled, cross, dot, norm, row, scaled, set_row, subtract, unit
from strandline.core.points.distances import GeometryIndex, outline_tree
from strandline.core.points.index import PointIndex
from strandline.core.points.registration.motions import bulk_of
from strandline.core.points.registration.patches import patches_of
from strandline.core.progress import SILENT, Progress
from strandline.core.shapes.shape import WALL

POINT, LINE, PLANE = range(3)
"""What a target is like round a match."""

_NEIGHBOURS = (12, 48, 192)
"""A plane is fitted to the fewest of these that lie flat, so that noise wider than the spacing does not tilt it."""
_FLAT = 0.42
_THIN = 0.17
"""A patch is flat if its least spread is under `_FLAT` of the next, and a line if that is under `_THIN` of the most."""
_PROBES = 48
_REACH = 0.75  # of a patch's radius
_STEEPEST = 0.5
"""A point is beyond the border if it lies farther to the side of its match than this share of its height over it."""
_ROUNDING = 1e-14
_SIZE_SAMPLES = 2000


class Matches(NamedTuple):
    """The counterparts of n points."""

    goals: np.ndarray  # (n, 3): the closest points of the target
    directions: np.ndarray  # (n, 3): the normal of a plane, or the tangent of a line
    kinds: np.ndarray  # (n,) uint8: POINT, LINE or PLANE
    distances: np.ndarray  # (n,) to the goals
    gaps: np.ndarray  # (n,) to the surface, which also spans the room between a cloud's points
    is_beyond: np.ndarray  # (n,): whether the point lies past the target's border


class Target:
    """What stays in place."""

    roughness = 0.0  # how far the target's own points lie from the surface that they stand for
    is_filled = False  # whether they fill a volume, and so stand for no surface
    is_closed = False  # whether it is a surface without a border
    point_count = 0  # of a cloud

    def __init__(self, corners: np.ndarray) -> None:
        self.low, self.high = corners
        self.rounding = max(_ROUNDING * float(np.abs(corners).max()), 1e-150)
        self.centre, self.size = bulk_of(self.sample(_SIZE_SAMPLES))

    @property
    def centroid(self) -> np.ndarray:
        """The mean of all of the target, where `centre` is that of its bulk."""
        return np.asarray(self.sample(self.point_count or _SIZE_SAMPLES).mean(axis=0))

    def match(self, points: np.ndarray, progress: Progress = SILENT) -> Matches:
        """Find the counterparts of (n, 3) finite points."""
        raise NotImplementedError

    def sample(self, count: int) -> np.ndarray:
        """Return at most `count` points from all over the target, always the same."""
        raise NotImplementedError


class CloudTarget(Target):
    """Points, each of which stands for a small piece of a plane or a line. Those are fitted when first matched."""

    def __init__(self, index: PointIndex) -> None:
        self.index = index
        self.point_count = count = len(index)
        root = index.tree.nodes[-1]
        super().__init__(np.array([root[:3].min(axis=1), root[3:6].max(axis=1)], float))
        self._pieces = _Pieces(np.empty((count, 3)), np.empty((count, 3)), np.empty(count), np.empty(count, np.uint8))
        self._rows = np.full(count, -1, np.int64)  # in the pieces, which are stored as they come
        self._fitted = 0
        self._neighbours = _NEIGHBOURS[0]
        self._choose_neighbours()

    def match(self, points: np.ndarray, progress: Progress = SILENT) -> Matches:
        ids, distances = self.index.nearest(points, progress=progress)
        self._fit(np.unique(ids[self._rows[ids] < 0]), progress)
        matches = _new_matches(self.index.points.take(ids, axis=0), distances)
        _describe_pieces(points, self._rows[ids], self._pieces, matches)
        return matches

    def sample(self, count: int) -> np.ndarray:
        points = self.index.points
        if len(points) <= count:
            return points
        return points.take(np.random.default_rng(0).integers(len(points), size=count), axis=0)

    def _choose_neighbours(self) -> None:
        probes = self.sample(_PROBES)
        for count in _NEIGHBOURS:
            if count > _NEIGHBOURS[0] and 16 * count > self.point_count:
                break
            least, middle, most = patches_of(self.index.points, self.index.neighbours(probes, count)[0]).spreads.T
            if np.mean((least < _FLAT * middle) | (middle < _THIN * most)) >= 0.5:
                self._neighbours = count
                self.roughness = float(np.median(least))
                return
        self.is_filled = True
        self.roughness = float(np.median(self.index.neighbours(probes, 2)[1][:, -1]))

    def _fit(self, new: np.ndarray, progress: Progress) -> None:
        points = self.index.points
        step = (1 << 20) // self._neighbours
        for start in range(0, len(new), step):
            progress(1.0)
            ids = new[start : start + step]
            patches = patches_of(points, self.index.neighbours(points[ids], self._neighbours)[0])
            _, middle, most = patches.spreads.T
            is_line = middle < _THIN * most
            rows = slice(self._fitted, self._fitted + len(ids))
            self._pieces.centres[rows] = patches.centres
            self._pieces.directions[rows] = np.where(is_line[:, None], patches.tangents, patches.normals)
            self._pieces.radii[rows] = math.sqrt(2) * np.hypot(middle, most)
            self._pieces.kinds[rows] = POINT if self.is_filled else np.where(is_line, LINE, PLANE)
            self._rows[ids] = np.arange(rows.start, rows.stop, dtype=np.int64)
            self._fitted = rows.stop


class ShapeTarget(Target):
    """Triangles, segments and vertices."""

    def __init__(self, index: GeometryIndex, progress: Progress = SILENT) -> None:
        self._tree = outline_tree(index, progress)
        self._corners = corners = np.ascontiguousarray(index.shape.outline(progress))
        self._is_closed = index.shape.kinds == WALL
        if index.shape.pieces is not None:  # the outline of a volume is in another order
            self._is_closed = np.full(len(corners), self._is_closed.all(), bool)
        self.is_closed = bool(self._is_closed.all())
        flat = corners.reshape(-1, 3)
        bounds = np.array([[column.min() for column in flat.T], [column.max() for column in flat.T]], float)
        self._unit = float(np.ptp(bounds, axis=0).max()) or 1.0
        first = (corners[:, 1] - corners[:, 0]) / self._unit
        second = (corners[:, 2] - corners[:, 0]) / self._unit
        shares = np.linalg.norm(np.cross(first, second), axis=1)
        if not shares.any():
            shares = np.linalg.norm(second, axis=1)
        self._totals = np.cumsum(shares if shares.any() else shares + 1, dtype=float)
        super().__init__(bounds)

    def match(self, points: np.ndarray, progress: Progress = SILENT) -> Matches:
        ids, distances, goals = self._tree.nearest(as_finite_points(points), progress)
        matches = _new_matches(goals, distances)
        corners = self._corners.reshape(-1, 3)
        _describe_primitives(points, ids, corners, self._is_closed, self._unit, self.rounding, matches)
        return matches

    def sample(self, count: int) -> np.ndarray:
        """Draw points evenly by area, or by length if there is none."""
        source = np.random.default_rng(0)
        places = (np.arange(count, dtype=np.int64) + 0.5) / count * self._totals[-1]
        corners = self._corners.take(np.searchsorted(self._totals, places), axis=0)
        first, second = source.random((2, count, 1))
        is_segment = (corners[:, 1] == corners[:, 2]).all(axis=1, keepdims=True)
        on_far_side = corners[:, 1] + second * (corners[:, 2] - corners[:, 1])
        return np.asarray(corners[:, 0] + np.where(is_segment, first, np.sqrt(first)) * (on_far_side - corners[:, 0]))


class _Pieces(NamedTuple):
    """What each point of a cloud stands for."""

    centres: np.ndarray
    directions: np.ndarray
    radii: np.ndarray
    kinds: np.ndarray


def _new_matches(goals: np.ndarray, distances: np.ndarray) -> Matches:
    count = len(goals)
    kinds = np.empty(count, np.uint8)
    return Matches(goals, np.empty((count, 3)), kinds, distances, distances.copy(), np.empty(count, bool))


def parts_across(offsets: np.ndarray, directions: np.ndarray, kinds: np.ndarray) -> np.ndarray:
    """Return what is left of (n, 3) offsets without their parts along the planes or lines of some matches."""
    along = np.einsum("ij,ij->i", offsets, directions)[:, None] * directions
    return np.where((kinds == PLANE)[:, None], along, offsets - along * (kinds == LINE)[:, None])


@helper(inline=True)
def _height_and_side(offset: Vector, direction: Vector, kind: int) -> tuple[float, float]:
    """Split an offset into its lengths across a plane or a line, and along it."""
    along = dot(offset, direction)
    rest = norm(add_scaled(offset, direction, -along))
    if kind == PLANE:
        return abs(along), rest
    if kind == LINE:
        return rest, abs(along)
    return norm(offset), 0.0


@kernel
def _describe_pieces(points: np.ndarray, ids: np.ndarray, pieces: _Pieces, matches: Matches) -> None:
    for i, piece in enumerate(ids):
        point = row(points, i)
        direction = row(pieces.directions, piece)
        kind = pieces.kinds[piece]
        height, aside = _height_and_side(subtract(point, row(matches.goals, i)), direction, kind)
        off_centre = _height_and_side(subtract(point, row(pieces.centres, piece)), direction, kind)[1]
        reach = _REACH * pieces.radii[piece]
        overhang = max(min(off_centre - reach, aside - reach / 3), 0.0)
        set_row(matches.directions, i, direction)
        matches.kinds[i] = kind
        matches.gaps[i] = math.hypot(height, overhang)
        matches.is_beyond[i] = overhang > _STEEPEST * height


@kernel
def _describe_primitives(
    points: np.ndarray,
    ids: np.ndarray,
    corners: np.ndarray,
    is_closed: np.ndarray,
    extent: float,
    rounding: float,
    matches: Matches,
) -> None:
    for i, primitive in enumerate(ids):
        start = row(corners, 3 * primitive)
        first = scaled(subtract(row(corners, 3 * primitive + 1), start), 1 / extent)
        second = scaled(subtract(row(corners, 3 * primitive + 2), start), 1 / extent)
        direction = unit(cross(first, second))
        kind = PLANE
        if dot(direction, direction) == 0.0:
            direction = unit(first if dot(first, first) > dot(second, second) else second)
            kind = LINE if dot(direction, direction) > 0.0 else POINT
        offset = subtract(row(points, i), row(matches.goals, i))
        height, aside = _height_and_side(offset, direction, kind)
        matches.is_beyond[i] = aside > _STEEPEST * height + rounding and not is_closed[primitive]
        if kind == PLANE and aside > rounding and not matches.is_beyond[i]:
            direction = unit(offset)  # off an edge, this is the way in which the distance grows
        set_row(matches.directions, i, direction)
        matches.kinds[i] = kind
