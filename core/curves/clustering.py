"""QuickBundles (Garyfallidis et al. 2012): each curve in turn joins the nearest centroid, or starts a new cluster.

The paper measures a curve against every centroid. Here centroids are filed in a grid by their mean point, whose
distance is at most the curves' MDF distance. The means of a curve's two halves give a tighter bound. Only what passes
both is measured, so the clusters are the paper's.

Nodes and centroids are float32, and round as DIPY's do, so that near ties fall the same way too.
"""

from __future__ import annotations

import math
import numbers
from typing import NamedTuple

import numpy as np

from strandline.core.curves.nodes import Frame, frame_of, nodes_of
from strandline.core.curves.streamlines import Streamlines, as_curves
from strandline.core.errors import InputError
from strandline.core.kernels.jit import helper, kernel
from strandline.core.kernels.vectors import Vector, add, norm, row, scaled, set_row, squared_distance, subtract
from strandline.core.progress import SILENT, Progress
from strandline.core.threads import run_chunks

_CHUNK = 1 << 14
_SLACK = 1 + 1e-6  # a bound is not trusted to its last digits
_NONE = -1
_MOST_CELLS = 2.0**40


class Clusters(NamedTuple):
    """Clusters of curves, numbered as they were started."""

    labels: np.ndarray  # (curves,): -1 for a curve without points
    sizes: np.ndarray  # (clusters,)
    centroids: np.ndarray  # (clusters, points, 3)
    distances: np.ndarray  # (curves,): the MDF distance from the final centroid, which may pass the threshold


class _Centroids(NamedTuple):
    """The clusters so far, with room for more, and the grid that files them."""

    nodes: np.ndarray  # (room, points, 3) float32
    means: np.ndarray  # (room, 3, 3): of all nodes, of the first half and of the second
    sizes: np.ndarray  # (room,)
    slots: np.ndarray  # (room,): where in `heads` each is filed
    links: np.ndarray  # (room,): the next one in that slot
    heads: np.ndarray  # a hash table of the grid's cells, which are as wide as the threshold


def cluster_curves(
    streamlines: Streamlines, threshold: float, points: int = 12, progress: Progress = SILENT
) -> Clusters:
    """Cluster curves by QuickBundles, in their order. Each is resampled to `points` points.

    A curve joins the nearest centroid whose MDF distance is under `threshold`. The result has (curves,) `labels` and
    `distances` from the centroids, (clusters,) `sizes`, and (clusters, points, 3) `centroids`.
    """
    curves = as_curves(streamlines)
    frame = frame_of(curves)
    nodes = nodes_of(curves, points, frame, progress.stage(0.0, 0.3))
    return cluster_nodes(nodes, frame, threshold, progress.stage(0.3, 1.0))


def cluster_nodes(nodes: np.ndarray, frame: Frame, threshold: float, progress: Progress) -> Clusters:
    """`cluster_curves`, for what `nodes_of` gives."""
    if not isinstance(threshold, numbers.Real) or not 0 < float(threshold) < math.inf:
        raise InputError(f"the threshold is {threshold!r}. Set it to a length above 0.")
    limit = min(max(float(threshold) * frame.scale, 1e-100), 1e100)
    labels = np.empty(len(nodes), np.int64)
    heads = np.full(2 << len(nodes).bit_length(), _NONE, np.int32)
    ids = np.empty(0, np.int32)
    found = _Centroids(nodes[:0], np.empty((0, 3, 3)), np.empty(0, np.int64), ids, ids, heads)
    count = 0
    for start in range(0, len(nodes), _CHUNK):
        part = nodes[start : start + _CHUNK]
        if len(found.sizes) < count + len(part):
            room = min(2 * count + len(part), len(nodes))
            found = _Centroids(*(_with_room(each[:count], room) for each in found[:-1]), heads)
        count = _assign(part, limit, found, count, labels[start : start + _CHUNK])
        progress(0.9 * (start + len(part)) / len(nodes))

    distances = np.empty(len(nodes))
    run_chunks(lambda a, b: _measure(nodes[a:b], labels[a:b], found.nodes, distances[a:b]), len(nodes), 4 * _CHUNK)
    return Clusters(labels, found.sizes[:count].copy(), frame.restored(found.nodes[:count]), distances / frame.scale)


def _with_room(values: np.ndarray, room: int) -> np.ndarray:
    larger = np.empty((room, *values.shape[1:]), values.dtype)
    larger[: len(values)] = values
    return larger


@kernel
def _assign(nodes: np.ndarray, threshold: float, found: _Centroids, count: int, labels: np.ndarray) -> int:
    """Give each curve a cluster, and return the number of clusters."""
    last = nodes.shape[1] - 1
    for curve in range(len(nodes)):
        own = nodes[curve]
        if math.isnan(own[0, 0]):
            labels[curve] = _NONE
            continue
        is_flipped, cluster = _nearest(own, threshold, found)
        if cluster == _NONE:
            cluster = count
            count += 1
            found.nodes[cluster] = 0
            found.sizes[cluster] = 0
            found.slots[cluster] = _NONE
        centroid = found.nodes[cluster]
        before, after = np.float32(found.sizes[cluster]), np.float32(found.sizes[cluster] + 1)
        for node in range(last + 1):
            source = np.uint64(last - node if is_flipped else node)
            for axis in range(3):
                centroid[node, axis] = (centroid[node, axis] * before + own[source, axis]) / after
        found.sizes[cluster] += 1
        labels[curve] = cluster
        _file(found, cluster, threshold)
    return count


@helper(inline=True)
def _nearest(own: np.ndarray, threshold: float, found: _Centroids) -> tuple[bool, int]:
    """Whether the curve has to be flipped, and its cluster or _NONE. Ties go to no flip, and then to the lowest id."""
    mean, head, tail = _means(own)
    share = len(own) // 2 / len(own)
    best = threshold, -1, _NONE
    (i, u), (j, v), (k, w) = _cell(mean[0], threshold), _cell(mean[1], threshold), _cell(mean[2], threshold)
    for di in (0, -1, 1):
        for dj in (0, -1, 1):
            for dk in (0, -1, 1):
                if (_gap(u, di) + _gap(v, dj) + _gap(w, dk)) * threshold**2 > (best[0] * _SLACK) ** 2:
                    continue
                cluster = found.heads[_slot(found, i + di, j + dj, k + dk)]
                while cluster != _NONE:
                    means = found.means[np.uint32(cluster)]
                    if squared_distance(mean, row(means, 0)) <= (best[0] * _SLACK) ** 2:
                        for flip in range(2):
                            bound = norm(subtract(head, row(means, 1 + flip))) + norm(
                                subtract(tail, row(means, 2 - flip))
                            )
                            if share * bound <= best[0] * _SLACK:
                                trial = _distance(own, found.nodes[cluster], flip == 1), flip, int(cluster)
                                if trial < best:
                                    best = trial
                    cluster = found.links[np.uint32(cluster)]
    return best[1] == 1, best[2]


@helper(inline=True)
def _means(nodes: np.ndarray) -> tuple[Vector, Vector, Vector]:
    """The mean of all nodes, of the first half and of the second. A middle node is in neither half."""
    half = len(nodes) // 2
    head = tail = (0.0, 0.0, 0.0)
    for node in range(half):
        head = add(head, row(nodes, node))
        tail = add(tail, row(nodes, len(nodes) - 1 - node))
    total = add(add(head, tail), scaled(row(nodes, half), len(nodes) % 2))
    return scaled(total, 1 / len(nodes)), scaled(head, 1 / half), scaled(tail, 1 / half)


@helper(inline=True)
def _cell(coordinate: float, width: float) -> tuple[int, float]:
    """The cell along one axis, and how far across it."""
    place = min(max(coordinate / width, -_MOST_CELLS), _MOST_CELLS)
    return math.floor(place), place - math.floor(place)


@helper(inline=True)
def _gap(across: float, step: int) -> float:
    """The squared distance to the cell one step on, in cells."""
    return 0.0 if step == 0 else (across if step < 0 else 1 - across) ** 2


@helper(inline=True)
def _slot(found: _Centroids, i: int, j: int, k: int) -> np.uint64:
    return np.uint64((i * 1_299_721 + j * 7_919 + k) & (len(found.heads) - 1))


@helper(inline=True)
def _file(found: _Centroids, cluster: int, width: float) -> None:
    """Take a centroid's means anew, and move it to the cell that it is now in."""
    mean, head, tail = _means(found.nodes[cluster])
    set_row(found.means[cluster], 0, mean)
    set_row(found.means[cluster], 1, head)
    set_row(found.means[cluster], 2, tail)
    slot = np.int64(_slot(found, _cell(mean[0], width)[0], _cell(mean[1], width)[0], _cell(mean[2], width)[0]))
    old = found.slots[cluster]
    if slot == old:
        return
    if old != _NONE:
        previous = found.heads[old]
        if previous == cluster:
            found.heads[old] = found.links[cluster]
        else:
            while found.links[previous] != cluster:
                previous = found.links[previous]
            found.links[previous] = found.links[cluster]
    found.links[cluster] = found.heads[slot]
    found.heads[slot] = cluster
    found.slots[cluster] = slot


@helper(inline=True)
def _distance(own: np.ndarray, other: np.ndarray, is_flipped: bool) -> float:
    """The mean distance between the nodes of two curves."""
    total = 0.0
    for node in range(len(own)):
        source = np.uint64(len(own) - 1 - node if is_flipped else node)
        x = np.float64(other[node, 0] - own[source, 0])
        y = np.float64(other[node, 1] - own[source, 1])
        z = np.float64(other[node, 2] - own[source, 2])
        total += math.sqrt(x * x + y * y + z * z)
    return total / len(own)


@kernel
def _measure(nodes: np.ndarray, labels: np.ndarray, centroids: np.ndarray, distances: np.ndarray) -> None:
    for curve, label in enumerate(labels):
        if label == _NONE:
            distances[curve] = np.nan
        else:
            own, centroid = nodes[curve], centroids[label]
            distances[curve] = min(_distance(own, centroid, False), _distance(own, centroid, True))
