"""Seed curves: their shapes, and the stretches of them from which a surface can start."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from strandline.core.checks import as_finite_points
from strandline.core.errors import InputError
from strandline.core.flow.field import VectorField
from strandline.core.flow.locator import Locator
from strandline.core.flow.periods import box_of_copies
from strandline.core.flow.sampling.locate import NOWHERE
from strandline.core.indexing.runs import offsets_of, owners_of
from strandline.core.rounding import rounding_of

_CIRCLE_POINTS = 720
_GROWTH_STEPS = 24
_BISECTIONS = 6
_MAX_SAMPLES = 4_000_000
_STRAIGHT = 1e-5  # the sine of a turn that is too slight to give a streamline a binormal
_NO_END = -1
_WIDEST_GAP = 0.25  # of the segments beside it: however coarse the coordinates are, a wider gap is real

# The columns of a table of samples
_POINT = slice(0, 3)
_PARAMETER = 3
_VELOCITY = slice(4, 7)


class Seed(NamedTuple):
    """The curve from which a surface starts: a polyline through (n, 3) `points`, which is a ring if `closed`."""

    points: np.ndarray  # (n, 3); a closed curve does not repeat its first
    closed: bool = False


class Stretch(NamedTuple):
    """A part of a seed that lies in moving fluid, finely sampled. A closed one repeats its first sample."""

    points: np.ndarray
    parameters: np.ndarray  # from 0 to 1 along the whole seed
    velocities: np.ndarray
    seed_id: int
    closed: bool

    @property
    def directions(self) -> np.ndarray:
        return unit_rows(self.velocities)

    def widths(self) -> np.ndarray:
        """The length across the flow of each segment."""
        return lengths(np.cross(np.diff(self.points, axis=0), self.directions[:-1]))


def lengths(vectors: np.ndarray) -> np.ndarray:
    return np.sqrt(np.einsum("...i,...i", vectors, vectors))


def unit_rows(vectors: np.ndarray) -> np.ndarray:
    """Vectors at length one. Those that are zero or not finite become zero."""
    with np.errstate(all="ignore"):
        sizes = lengths(vectors)
        result = vectors / sizes[..., None]
    result[~((sizes > 0) & (sizes < np.inf))] = 0.0
    return result


def line_seed(start: ArrayLike, end: ArrayLike) -> Seed:
    """A straight seed from the (3,) point `start` to the (3,) point `end`."""
    return Seed(as_finite_points(np.array([start, end], float), "the seed"))


def circle_seed(centre: ArrayLike, normal: ArrayLike, radius: float) -> Seed:
    """A closed seed: the circle of `radius` round the (3,) point `centre`, perpendicular to the (3,) `normal`."""
    middle, axis, _ = as_finite_points(np.array([centre, normal, [radius] * 3], float), "the seed")
    axis = unit_rows(axis)
    if not axis.any():
        raise InputError("the circle's Normal is zero. Give it a direction.")
    first = _perpendicular_to(axis)
    angles = np.linspace(0.0, 2.0 * np.pi, _CIRCLE_POINTS, endpoint=False)[:, None]
    return Seed(middle + radius * (np.cos(angles) * first + np.sin(angles) * np.cross(axis, first)), closed=True)


def chain_seeds(points: np.ndarray, offsets: np.ndarray) -> list[Seed]:
    """Seeds from polylines. Wherever exactly two of their ends coincide, they are joined, or closed into a ring."""
    polylines = np.split(as_finite_points(points, "the seed").copy(), offsets[1:-1])
    lines = [line for line in polylines if (line != line[:1]).any()]
    _close_gaps(lines)
    # Line i has the ends 2i and 2i + 1. Open chains are walked first, from a loose end; what is left are rings.
    partners = _partner_ends(lines)
    loose_ends = [end for end in range(2 * len(lines)) if end not in partners]
    first_ends = range(0, 2 * len(lines), 2)
    seeds = []
    taken = set()
    for start in [*loose_ends, *first_ends]:
        parts = []
        end = start
        while end != _NO_END and end // 2 not in taken:
            number, is_last = divmod(end, 2)
            taken.add(number)
            if is_last:
                parts.append(lines[number][::-1])
                far_end = end - 1
            else:
                parts.append(lines[number])
                far_end = end + 1
            end = partners.get(far_end, _NO_END)
        if parts:
            seeds.append(Seed(np.concatenate(parts), closed=end == start))
    return seeds


def _close_gaps(lines: list[np.ndarray]) -> None:
    """Move each end of a line onto an earlier end from which it differs only by rounding."""
    from scipy.spatial import KDTree

    if not lines:
        return
    points = np.concatenate(lines)
    labels = owners_of(offsets_of(np.array([len(line) for line in lines], np.int64)))
    reach = 2 * rounding_of(points, labels) + 1e-12 * np.ptp(points, axis=0).max()
    ends = np.concatenate([line[[0, -1]] for line in lines])
    sizes = np.repeat([lengths(np.diff(line, axis=0)).max() for line in lines], 2)
    places = (ends - ends[0]) / reach
    near = KDTree(places).query(places, 4, p=np.inf, distance_upper_bound=1.0)[1].min(axis=1)
    gaps = lengths(ends - ends[near])
    for end in np.flatnonzero((gaps > 0) & (gaps < _WIDEST_GAP * np.minimum(sizes, sizes[near]))):
        lines[end // 2][-(end % 2)] = ends[near[end]]


def _partner_ends(lines: list[np.ndarray]) -> dict[int, int]:
    """For each end of a line that coincides with exactly one other end, that other end."""
    meetings: dict[tuple[float, ...], list[int]] = {}
    for number, line in enumerate(lines):
        meetings.setdefault(tuple(line[0].tolist()), []).append(2 * number)
        meetings.setdefault(tuple(line[-1].tolist()), []).append(2 * number + 1)
    partners = {}
    for ends in meetings.values():
        if len(ends) == 2:
            partners[ends[0]] = ends[1]
            partners[ends[1]] = ends[0]
    return partners


def grown_seed(field: VectorField, centre: ArrayLike, radius: float) -> Seed:
    """A curve through `centre` that is orthogonal to the flow all along, and goes up to `radius` each way."""
    middle = field.locator.onto_plane(as_finite_points(np.array([centre, [radius] * 3], float), "the seed")[:1])
    velocity, host_cells = field.probe(middle)
    if not unit_rows(velocity).any():
        raise no_flow_error(field.locator, velocity, host_cells)
    step = min(radius, field.locator.diagonal) / _GROWTH_STEPS
    headings = across_flow(field, middle, step)[0] * [[-1.0], [1.0]]
    tips = [np.repeat(middle, 2, axis=0)]
    for _ in range(_GROWTH_STEPS):
        flow = unit_rows(field.probe(tips[-1] + 0.5 * step * headings)[0])
        headings = unit_rows(headings - flow * (headings * flow).sum(axis=1, keepdims=True))
        headings[~flow.any(axis=1)] = 0.0
        tips.append(tips[-1] + step * headings)
    path = np.array(tips, float)
    return Seed(np.concatenate([path[:0:-1, 0], path[:, 1]]))


def across_flow(field: VectorField, points: np.ndarray, reach: float | np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Two unit vectors perpendicular to the flow at each point: the streamline's binormal and its normal.

    On planar data, both are the one such direction in the plane.
    """
    flow = unit_rows(field.probe(points)[0])
    if field.locator.normal is not None:
        return np.cross(field.locator.normal, flow), np.cross(field.locator.normal, flow)
    binormals = np.cross(flow, unit_rows(field.probe(points + reach * flow)[0]))
    straight = lengths(binormals) < _STRAIGHT
    binormals[straight] = _perpendicular_to(flow[straight])
    return unit_rows(binormals), unit_rows(np.cross(binormals, flow))


def _perpendicular_to(directions: np.ndarray) -> np.ndarray:
    return unit_rows(np.cross(directions, np.eye(3)[np.abs(directions).argmin(axis=-1)]))


def clip_seeds(field: VectorField, seeds: Sequence[Seed], spacing: float) -> list[Stretch]:
    """The stretches of `seeds` in moving fluid, with samples at most `spacing` apart. Refuses if there are none."""
    stretches: list[Stretch] = []
    probed = []
    room = _MAX_SAMPLES
    for seed_id, seed in enumerate(seeds):
        corners = field.locator.onto_plane(as_finite_points(seed.points, "the seed"))
        if seed.closed:
            corners = np.concatenate([corners, corners[:1]])
        is_new = np.ones(len(corners), bool)
        is_new[1:] = lengths(np.diff(corners, axis=0)) > 1e-12 * spacing
        corners = corners[is_new]
        if len(corners) < 2:
            continue
        points, parameters = _sample_near_data(field, corners, spacing, room)
        room -= len(points)
        velocities, host_cells = field.probe(points)
        probed.append((velocities, host_cells))
        stretches += _split_at_gaps(field, Stretch(points, parameters, velocities, seed_id, seed.closed))
    if not probed:
        seen = "" if field.locator.normal is None else " in the plane of the data"
        raise InputError(f"the seed has zero length{seen}. Move its points apart, or give it a radius.")
    if not stretches:
        velocities, host_cells = (np.concatenate(column) for column in zip(*probed, strict=True))
        raise no_flow_error(field.locator, velocities, host_cells)
    return stretches


def no_flow_error(locator: Locator, velocities: np.ndarray, host_cells: np.ndarray) -> InputError:
    """The error that says why no surface can start from samples with these velocities."""
    inside = velocities[host_cells != NOWHERE]
    if len(inside) and not np.isfinite(inside).all(axis=1).any():
        return InputError("the seed lies where the vectors are NaN. Move it to where they are defined.")
    if len(inside) and not unit_rows(inside).any():
        return InputError(
            "the seed lies in still fluid, where the vectors are zero. "
            "Move it into the flow, or start at a time when the fluid moves."
        )
    offset = np.abs([locator.low, locator.high]).max() / locator.diagonal
    digits = 4 + int(np.log10(max(offset, 1.0)))  # enough to tell the two corners apart
    low, high = (", ".join(f"{value:.{digits}g}" for value in corner) for corner in (locator.low, locator.high))
    return InputError(f"the seed lies outside the data. Move it into the cells, between ({low}) and ({high}).")


def _sample_near_data(field: VectorField, corners: np.ndarray, spacing: float, room: int) -> tuple[np.ndarray, ...]:
    """A polyline's corners, and samples along the parts of it within the data's box; with their parameters."""
    starts = corners[:-1]
    steps = np.diff(corners, axis=0)
    margin = spacing + 1e-3 * field.locator.diagonal
    low, high = box_of_copies(field.locator, field.compiled.periods)
    with np.errstate(all="ignore"):
        bounds = np.array([low - margin - starts, high + margin - starts], float) / steps
    enter = np.fmax.reduce(bounds.min(axis=0), axis=1).clip(0.0, 1.0)
    leave = np.fmin.reduce(bounds.max(axis=0), axis=1).clip(enter, 1.0)
    sizes = lengths(steps)
    with np.errstate(all="ignore"):
        counts = np.ceil((leave - enter) * sizes / spacing)
    if not counts.sum() + len(counts) <= room:
        raise InputError("Edge Length is too small for so long a seed. Raise it, or shorten the seed.")
    # Each segment gives its start, and then samples from where it enters the box to where it leaves.
    offsets = offsets_of(counts.astype(np.int64) + 2)
    segment = owners_of(offsets)
    place = np.arange(offsets[-1], dtype=np.int64) - offsets[segment] - 1
    along = np.where(place < 0, 0.0, enter[segment] + (leave - enter)[segment] * place / np.maximum(counts, 1)[segment])
    keep = (place < 0) | ((along > 0.0) & (along < 1.0 - 1e-12))
    segment = segment[keep]
    along = along[keep]
    distances = np.append(0.0, np.cumsum(sizes, dtype=float))
    points = np.concatenate([starts[segment] + along[:, None] * steps[segment], corners[-1:]])
    return points, np.append((distances[segment] + along * sizes[segment]) / distances[-1], 1.0)


def _split_at_gaps(field: VectorField, whole: Stretch) -> list[Stretch]:
    """The runs of samples in moving fluid, each extended to where that ends."""
    moving = np.asarray(whole.directions.any(axis=1))
    if moving.all():
        return [whole]
    table = np.column_stack([whole.points, whole.parameters, whole.velocities])
    if whole.closed and moving[0]:
        table, moving = _started_in_gap(table, moving)
    changes = np.flatnonzero(moving[1:] != moving[:-1])
    if len(changes):
        inside = np.where(moving[changes], changes, changes + 1)
        outside = np.where(moving[changes], changes + 1, changes)
        table = np.insert(table, changes + 1, _last_moving(field, table[inside], table[outside]), axis=0)
        moving = np.insert(moving, changes + 1, True)
    stretches = []
    for start, stop in np.flatnonzero(np.diff(moving, prepend=False, append=False)).reshape(-1, 2):
        run = table[start:stop]
        advances = np.append(True, np.diff(run[:, _PARAMETER]) > 0)
        run = run[advances]
        if len(run) > 1:
            stretches.append(Stretch(run[:, _POINT], run[:, _PARAMETER], run[:, _VELOCITY], whole.seed_id, False))
    return stretches


def _started_in_gap(table: np.ndarray, moving: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Turn the samples of a ring so that they start and end in its first gap, and no run is cut in two.

    The samples that move to the end are on their second lap, so their parameters go on rising past 1.
    """
    gap = int(np.argmin(moving))
    one_lap = np.zeros(table.shape[1])
    one_lap[_PARAMETER] = 1.0
    second_lap = table[: gap + 1] + one_lap
    return np.concatenate([table[gap:-1], second_lap]), np.concatenate([moving[gap:-1], moving[: gap + 1]])


def _last_moving(field: VectorField, inside: np.ndarray, outside: np.ndarray) -> np.ndarray:
    """Bisect between samples inside and outside moving fluid, and return the last ones that are inside."""
    for _ in range(_BISECTIONS):
        middle = 0.5 * (inside + np.nan_to_num(outside))
        middle[:, _VELOCITY] = field.probe(middle[:, _POINT])[0]
        moves = unit_rows(middle[:, _VELOCITY]).any(axis=1, keepdims=True)
        inside = np.where(moves, middle, inside)
        outside = np.where(moves, outside, middle)
    return inside
