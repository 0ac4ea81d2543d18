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
from strandline.core.flow.sampling.locate import NOWHERE
from strandline.core.indexing.runs import offsets_of, owners_of

_CIRCLE_POINTS = 720
_GROWTH_STEPS = 24
_BISECTIONS = 6
_MAX_SAMPLES = 4_000_000


class Seed(NamedTuple):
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
        result = vectors / lengths(vectors)[..., None]
    result[~np.isfinite(result).all(axis=-1)] = 0.0
    return result


def line_seed(start: ArrayLike, end: ArrayLike) -> Seed:
    return Seed(as_finite_points(np.array([start, end]), "the seed"))


def circle_seed(centre: ArrayLike, normal: ArrayLike, radius: float) -> Seed:
    middle, axis, _ = as_finite_points(np.array([centre, normal, [radius] * 3]), "the seed")
    if not (axis := unit_rows(axis)).any():
        raise InputError("the circle's Normal is zero. Give it a direction.")
    first = _square_to(axis)
    angles = np.linspace(0.0, 2.0 * np.pi, _CIRCLE_POINTS, endpoint=False)[:, None]
    return Seed(middle + radius * (np.cos(angles) * first + np.sin(angles) * np.cross(axis, first)), closed=True)


def chain_seeds(points: np.ndarray, offsets: np.ndarray) -> list[Seed]:
    """Seeds from polylines. Wherever exactly two of their ends coincide, they are joined, or closed into a ring."""
    lines = [line for line in np.split(as_finite_points(points, "the seed"), offsets[1:-1]) if (line != line[:1]).any()]
    meetings: dict[tuple[float, ...], list[int]] = {}
    for end in range(2 * len(lines)):  # line i has the ends 2i and 2i + 1
        meetings.setdefault(tuple(lines[end // 2][-(end % 2)].tolist()), []).append(end)
    partners = {a: b for ends in meetings.values() if len(ends) == 2 for a, b in (ends, ends[::-1])}
    seeds, taken = [], set()
    for start in [end for end in range(2 * len(lines)) if end not in partners] + list(range(0, 2 * len(lines), 2)):
        parts, end = [], start
        while end >= 0 and end // 2 not in taken:
            taken.add(end // 2)
            parts.append(lines[end // 2][:: -1 if end % 2 else 1])
            end = partners.get(end ^ 1, -1)
        if parts:
            seeds.append(Seed(np.concatenate(parts), closed=end == start))
    return seeds


def grown_seed(field: VectorField, centre: ArrayLike, radius: float) -> Seed:
    """A curve through `centre` that is square to the flow all along, and goes up to `radius` each way."""
    middle = field.locator.onto_plane(as_finite_points(np.array([centre, [radius] * 3]), "the seed")[:1])
    velocity, hosts = field.probe(middle)
    if not unit_rows(velocity).any():
        raise no_flow_error(field.locator, velocity, hosts)
    step = min(radius, field.locator.diagonal) / _GROWTH_STEPS
    headings = across_flow(field, middle, step)[0] * [[-1.0], [1.0]]
    tips = [np.repeat(middle, 2, axis=0)]
    for _ in range(_GROWTH_STEPS):
        flow = unit_rows(field.probe(tips[-1] + 0.5 * step * headings)[0])
        headings = unit_rows(headings - flow * (headings * flow).sum(axis=1, keepdims=True))
        headings[~flow.any(axis=1)] = 0.0
        tips.append(tips[-1] + step * headings)
    path = np.array(tips)
    return Seed(np.concatenate([path[:0:-1, 0], path[:, 1]]))


def across_flow(field: VectorField, points: np.ndarray, reach: float) -> tuple[np.ndarray, np.ndarray]:
    """Two unit vectors square to the flow at each point: the streamline's binormal and its normal.

    On planar data, both are the one such direction in the plane.
    """
    flow = unit_rows(field.probe(points)[0])
    if field.locator.normal is not None:
        return np.cross(field.locator.normal, flow), np.cross(field.locator.normal, flow)
    binormals = np.cross(flow, unit_rows(field.probe(points + reach * flow)[0]))
    straight = lengths(binormals) < 1e-5
    binormals[straight] = _square_to(flow[straight])
    return unit_rows(binormals), unit_rows(np.cross(binormals, flow))


def _square_to(directions: np.ndarray) -> np.ndarray:
    return unit_rows(np.cross(directions, np.eye(3)[np.abs(directions).argmin(axis=-1)]))


def clip_seeds(field: VectorField, seeds: Sequence[Seed], spacing: float) -> list[Stretch]:
    """The stretches of `seeds` in moving fluid, with samples at most `spacing` apart. Refuses if there are none."""
    stretches: list[Stretch] = []
    probed, room = [], _MAX_SAMPLES
    for seed_id, seed in enumerate(seeds):
        corners = field.locator.onto_plane(as_finite_points(seed.points, "the seed"))
        corners = np.concatenate([corners, corners[:1]]) if seed.closed else corners
        corners = corners[np.append(True, lengths(np.diff(corners, axis=0)) > 1e-12 * spacing)[: len(corners)]]
        if len(corners) < 2:
            continue
        points, parameters = _sample_near_data(field.locator, corners, spacing, room)
        room -= len(points)
        velocities, hosts = field.probe(points)
        probed.append((velocities, hosts))
        stretches += _split_at_gaps(field, Stretch(points, parameters, velocities, seed_id, seed.closed))
    if not probed:
        seen = "" if field.locator.normal is None else " in the plane of the data"
        raise InputError(f"the seed has zero length{seen}. Move its points apart, or give it a radius.")
    if not stretches:
        raise no_flow_error(field.locator, *(np.concatenate(column) for column in zip(*probed, strict=True)))
    return stretches


def no_flow_error(locator: Locator, velocities: np.ndarray, hosts: np.ndarray) -> InputError:
    """Why nothing can start from samples with these velocities."""
    inside = velocities[hosts != NOWHERE]
    if len(inside) and not np.isfinite(inside).all(axis=1).any():
        return InputError("the seed lies where the vectors are NaN. Move it to where they are defined.")
    if len(inside) and not unit_rows(inside).any():
        return InputError("the seed lies in still fluid, where the vectors are zero. Move it into the flow.")
    low, high = (", ".join(f"{value:.4g}" for value in corner) for corner in (locator.low, locator.high))
    return InputError(f"the seed lies outside the data. Move it into the cells, between ({low}) and ({high}).")


def _sample_near_data(locator: Locator, corners: np.ndarray, spacing: float, room: int) -> tuple[np.ndarray, ...]:
    """A polyline's corners, and samples along the parts of it within the data's box; with their parameters."""
    starts, steps = corners[:-1], np.diff(corners, axis=0)
    margin = spacing + 1e-3 * locator.diagonal
    with np.errstate(all="ignore"):
        bounds = np.array([locator.low - margin - starts, locator.high + margin - starts]) / steps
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
    place = np.arange(offsets[-1]) - offsets[segment] - 1
    along = np.where(place < 0, 0.0, enter[segment] + (leave - enter)[segment] * place / np.maximum(counts, 1)[segment])
    keep = (place < 0) | ((along > 0.0) & (along < 1.0 - 1e-12))
    segment, along = segment[keep], along[keep]
    distances = np.append(0.0, np.cumsum(sizes))
    points = np.concatenate([starts[segment] + along[:, None] * steps[segment], corners[-1:]])
    return points, np.append((distances[segment] + along * sizes[segment]) / distances[-1], 1.0)


def _split_at_gaps(field: VectorField, whole: Stretch) -> list[Stretch]:
    """The runs of samples in moving fluid, each extended to where that ends."""
    moving = np.asarray(whole.directions.any(axis=1))
    if moving.all():
        return [whole]
    table = np.column_stack([whole.points, whole.parameters, whole.velocities])
    if whole.closed and moving[0]:  # start in a gap, so that no run is cut in two
        first = int(np.argmin(moving))
        table = np.concatenate([table[first:-1], table[: first + 1] + np.eye(7)[3]])
        moving = np.concatenate([moving[first:-1], moving[: first + 1]])
    changes = np.flatnonzero(moving[1:] != moving[:-1])
    inner, outer = table[changes + moving[changes + 1]], table[changes + moving[changes]]
    for _ in range(_BISECTIONS if len(changes) else 0):
        middle = 0.5 * (inner + np.nan_to_num(outer))
        middle[:, 4:] = field.probe(middle[:, :3])[0]
        good = unit_rows(middle[:, 4:]).any(axis=1, keepdims=True)
        inner, outer = np.where(good, middle, inner), np.where(good, outer, middle)
    table, moving = np.insert(table, changes + 1, inner, axis=0), np.insert(moving, changes + 1, True)
    ends = np.flatnonzero(np.diff(moving, prepend=False, append=False)).reshape(-1, 2)
    runs = [table[start:stop] for start, stop in ends]
    runs = [run[np.append(True, np.diff(run[:, 3]) > 0)] for run in runs]
    return [Stretch(run[:, :3], run[:, 3], run[:, 4:], whole.seed_id, False) for run in runs if len(run) > 1]
