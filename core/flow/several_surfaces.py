"""Several stream surfaces in one picture, which share a budget and do not hide each other."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from strandline.core.flow.field import VectorField
from strandline.core.flow.front.march import join_records
from strandline.core.flow.front.model import NO_POINT
from strandline.core.flow.seeds import Seed, lengths
from strandline.core.flow.stream_surface import Surface, SurfaceOptions, stream_surface
from strandline.core.progress import SILENT, Progress

_LEAST_SHARE = 0.2  # of an equal share of the points: what is kept for each surface
_VIEW_STEPS = 2  # directions of view are rounded to multiples of one over this
_CLEAR_VIEW = 0.55  # the share of directions from which an earlier surface stays in view
_SAMPLED_POINTS = 4000
_SHORTENINGS = 0.7 ** np.arange(10, dtype=float)


def separate_surfaces(
    field: VectorField, seeds: dict[int, Seed], options: SurfaceOptions, progress: Progress = SILENT
) -> Surface:
    """One mesh of surfaces that each derive their own lengths, from seeds by their ids. Its rules are the first's.

    The earlier ones have first call on the points, and a later one stops before it wraps one of them up.
    """
    parts: list[Surface] = []
    count = 0
    for place, (seed_id, seed) in enumerate(seeds.items()):
        reserve = _LEAST_SHARE * options.most_points * (len(seeds) - 1 - place) / len(seeds)
        own = replace(options, most_points=max(int(options.most_points - count - reserve), 1))
        stage = progress.stage(place / len(seeds), (place + 1) / len(seeds))
        part = stream_surface(field, [seed], own, stage.stage(0.0, 0.7))
        if not options.length and (length := _length_in_view(part, parts)):
            part = stream_surface(field, [seed], replace(own, length=length), stage.stage(0.7, 1.0))
        part.records["seed_id"] = seed_id
        part.cells[part.cells != NO_POINT] += count
        count += len(part.points)
        parts.append(part)
    cut_at = [part.rules.length for part in parts if part.is_cut_short]
    return Surface(
        np.concatenate([part.points for part in parts]),
        np.concatenate([part.cells for part in parts]),
        np.concatenate([part.normals for part in parts]),
        join_records([part.records for part in parts]),
        parts[0].rules._replace(length=max(cut_at or [part.rules.length for part in parts])),
        max(part.exhausted for part in parts),
        0.0,
    )


def _length_in_view(surface: Surface, earlier: list[Surface]) -> float:
    """The length at which a surface has to stop to leave the `earlier` ones in view, or 0 if it hides none."""
    step = len(surface.points) // _SAMPLED_POINTS + 1
    points, arcs = surface.points[::step], np.abs(surface.records["arc"][::step])
    covered = [each.points[:: len(each.points) // _SAMPLED_POINTS + 1] for each in earlier]
    for share in _SHORTENINGS:
        if all(view_past(points[arcs <= share * arcs.max()], each) >= _CLEAR_VIEW for each in covered):
            break
    return float(share * arcs.max()) if share < 1 else 0.0


def view_past(cover: np.ndarray, covered: np.ndarray) -> float:
    """About the share of directions from which the points `covered` can be seen past the points `cover`."""
    centre = covered.mean(axis=0)
    offsets = cover - centre
    outside = offsets[lengths(offsets) > np.median(lengths(covered - centre))]
    on_cube = outside / np.abs(outside).max(axis=1, keepdims=True)
    side = 2 * _VIEW_STEPS + 1
    directions = np.rint(_VIEW_STEPS * on_cube) @ np.array([1, side, side**2], float)
    return 1.0 - len(np.unique(directions)) / (side**3 - (side - 2) ** 3 + 1)
