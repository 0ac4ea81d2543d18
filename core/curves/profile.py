"""A value along a bundle: its curves are turned alike and resampled, and each node gets statistics over them."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from strandline.core.curves.curve_set import CurveSet
from strandline.core.curves.nodes import check_node_count, frame_of, node_places, nodes_of
from strandline.core.curves.parts import Places
from strandline.core.curves.streamlines import Streamlines, as_curves
from strandline.core.errors import InputError
from strandline.core.progress import SILENT, Progress
from strandline.core.team import ALONE, Team
from strandline.core.volumes.sampling import sample_volume
from strandline.core.volumes.volume import as_volume

_COMPARED_NODES = 12
_MOST_ROUNDS = 20
_NODES_AT_A_TIME = 1 << 18


class Profile(NamedTuple):
    """Statistics at each node, of the curves that have a finite value there."""

    mean: np.ndarray  # (nodes,): NaN where none has
    deviation: np.ndarray  # (nodes,): the standard deviation, of these curves and not of a population behind them
    counts: np.ndarray  # (nodes,)
    centre: np.ndarray  # (nodes, 3): the mean position of all curves
    spread: float  # the mean distance of a curve's node from that
    flipped: np.ndarray  # (curves,): whether a curve was read backwards


def bundle_profile(
    streamlines: Streamlines,
    values: Any,
    nodes: int = 100,
    orient: bool = True,
    progress: Progress = SILENT,
    team: Team = ALONE,
) -> Profile:
    """Profile `values` at `nodes` even steps along a bundle: an image, (points,) numbers, or those of each curve.

    With `orient`, curves are turned alike, so that the bundle runs up the axis along which its ends are farthest apart.
    The result has (nodes,) `mean`, `deviation` and `counts`, the (nodes, 3) `centre` line, and (curves,) `flipped`.
    """
    check_node_count(nodes)
    curves = as_curves(streamlines)
    image = as_volume(values) if hasattr(values, "affine") else None
    if image is None:
        values = _per_sample(values, curves)
    elif image.values.ndim != 3:
        raise InputError(f"the image has {image.values.shape[3]} values in each voxel. Pass one that has one.")
    ids = np.flatnonzero(np.diff(curves.offsets))
    total = team.total(len(ids))
    if not total:
        raise InputError("the bundle has no curves. Choose one that has.")
    flipped = np.zeros(len(curves), bool)
    if orient:
        flipped[ids] = _flips(curves, ids, team)

    def read(stage: Progress) -> Iterator[tuple[np.ndarray, np.ndarray]]:
        """The (m, nodes, 3) positions and (m, nodes) values of some curves after others. Those not finite are NaN."""
        size = max(1, _NODES_AT_A_TIME // nodes)
        for start in range(0, len(ids), size):
            some = ids[start : start + size]
            along = node_places(curves.take(some), nodes)
            along = np.where(flipped[some, None], along[:, ::-1], along)
            places = Places.on(curves, np.repeat(some, nodes), along.ravel())
            points = places.blend(curves.points)
            found = places.blend(values).astype(float) if image is None else sample_volume(image, points, "Trilinear")
            yield points.reshape(-1, nodes, 3), np.where(np.isfinite(found), found, np.nan).reshape(-1, nodes)
            stage((start + len(some)) / len(ids))

    with np.errstate(all="ignore"):
        sums = np.zeros((nodes, 5))
        for points, found in read(progress.stage(0.0, 0.5)):
            sums += np.column_stack([points.sum(0, float), np.nansum(found, 0), np.isfinite(found).sum(0)])
        sums = team.total(sums)
        centre, count = sums[:, :3] / total, sums[:, 4]
        mean = sums[:, 3] / count
        squares, spread = np.zeros(nodes), 0.0
        for points, found in read(progress.stage(0.5, 1.0)):
            squares += np.nansum((found - mean) ** 2, axis=0)
            spread += float(np.linalg.norm(points - centre, axis=2).sum())
        deviation = np.sqrt(team.total(squares) / count)
    return Profile(mean, deviation, count.astype(np.int64), centre, team.total(spread) / total / nodes, flipped)


def _per_sample(values: Any, curves: CurveSet) -> np.ndarray:
    if not isinstance(values, np.ndarray):
        values = np.concatenate([np.empty(0, np.float32), *map(np.ravel, values)])
    values = values.ravel()
    if values.dtype.kind not in "biuf" or len(values) != len(curves.points) + curves.skipped:
        raise InputError(
            f"there are {len(values):,} values of {values.dtype} for {len(curves.points) + curves.skipped:,} points. "
            "Give one number for each point."
        )
    values = values if curves.kept is None else values[curves.kept]
    return np.asarray(values if values.dtype.kind == "f" else values.astype(float))


def _flips(curves: CurveSet, ids: np.ndarray, team: Team) -> np.ndarray:
    """Which of these curves are nearer to the centre line when read backwards. That line and they settle in turn."""
    nodes = nodes_of(curves, _COMPARED_NODES, frame_of(curves, team))[ids]
    total = team.total(len(ids))
    # A flip negates a curve's odd part. The main axis of those gives a start that no order or direction changes.
    half = _COMPARED_NODES // 2
    odd = (nodes[:, :half] - nodes[:, : half - 1 : -1]).reshape(len(ids), 3 * half).astype(float)
    odd /= np.maximum(np.linalg.norm(odd, axis=1, keepdims=True), 1e-30)
    flips = odd @ np.linalg.eigh(team.total(odd.T @ odd))[1][:, -1] < 0
    for _ in range(_MOST_ROUNDS):
        centre = team.total(nodes[~flips].sum(0, float) + nodes[flips].sum(0, float)[::-1]) / total
        direct, flipped = (
            np.linalg.norm(nodes - line.astype(np.float32), axis=2).sum(axis=1) for line in (centre, centre[::-1])
        )
        changes = np.where(flips, direct < flipped, flipped < direct)
        flips ^= changes
        if not team.total(np.count_nonzero(changes)):
            break
    way = centre[-1] - centre[0]
    return np.asarray(flips ^ (way[np.abs(way).argmax()] < 0))
