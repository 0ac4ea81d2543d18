"""Curves as a fixed number of nodes at equal steps of arc length, by which whole curves are compared."""

from __future__ import annotations

import math
import numbers
from typing import NamedTuple

import numpy as np

from strandline.core.curves.curve_set import CurveSet
from strandline.core.errors import InputError
from strandline.core.kernels.jit import helper, kernel
from strandline.core.kernels.vectors import Coordinates, Vector, lerp, norm, point_at, subtract
from strandline.core.progress import SILENT, Progress
from strandline.core.team import ALONE, Team
from strandline.core.threads import run_chunks

MAX_NODES = 10_000
_MAX_NODES_IN_ALL = 1_000_000_000  # 12 GB
_FARTHEST = 1e15  # in the frame's units. A stray node stops here, so that float32 holds its square.
_FAR_FROM_ORIGIN = 16  # in the curves' own size
_SURVEYED = 1024


class Frame(NamedTuple):
    """Coordinates that suit float32. Round the origin they are the curves' own but for a power of two."""

    origin: Vector
    scale: float

    def restored(self, nodes: np.ndarray) -> np.ndarray:
        """Return (..., 3) nodes in the curves' own coordinates."""
        return np.asarray(nodes.astype(float) / self.scale + self.origin)


def frame_of(curves: CurveSet, team: Team = ALONE) -> Frame:
    """Choose the frame for the curves of all ranks, from some of their points."""
    some = np.concatenate(team.share(curves.points[:: len(curves.points) // _SURVEYED + 1])).astype(float)
    if not len(some):
        return Frame((0.0, 0.0, 0.0), 1.0)
    centre = np.median(some, axis=0)
    spreads = np.abs(some - centre).max(axis=1)
    size = float(np.median(spreads) or spreads.max())
    x, y, z = np.where(np.abs(centre) > _FAR_FROM_ORIGIN * size, centre, 0.0).tolist()
    return Frame((x, y, z), math.ldexp(1.0, min(-math.frexp(size)[1], 1000)))


def check_node_count(count: int, curve_count: int = 0) -> None:
    """Refuse a number of nodes for a curve that is out of range, or too many for so many curves at once."""
    if not isinstance(count, numbers.Integral) or not 2 <= count <= MAX_NODES:
        raise InputError(f"a curve is resampled to between 2 and {MAX_NODES:,} points, not {count!r}.")
    if count * curve_count > _MAX_NODES_IN_ALL:
        raise InputError(f"resampling would make over {_MAX_NODES_IN_ALL:,} points. Lower Number Of Points.")


def nodes_of(curves: CurveSet, count: int, frame: Frame, progress: Progress = SILENT) -> np.ndarray:
    """Return (curves, count, 3) float32 nodes in `frame`, which are NaN for a curve without points."""
    check_node_count(count, len(curves))
    nodes = np.empty((len(curves), count, 3), np.float32)

    def fill(start: int, stop: int) -> None:
        offsets = curves.offsets[start : stop + 1]
        _place_nodes(curves.coordinates, offsets, frame, np.empty(np.diff(offsets).max()), nodes[start:stop])

    run_chunks(fill, len(curves), curves.chunk_size(1 << 18), progress)
    return nodes


def node_places(curves: CurveSet, count: int) -> np.ndarray:
    """Return the (curves, count) places of the nodes, as fractional indices that start at 0 on each curve."""
    places = np.zeros((len(curves), count))
    _find_places(curves.coordinates, curves.offsets, np.empty(np.diff(curves.offsets).max(initial=0)), places)
    return places


@kernel
def _place_nodes(points: Coordinates, offsets: np.ndarray, frame: Frame, arcs: np.ndarray, nodes: np.ndarray) -> None:
    count = nodes.shape[1]
    for curve in range(len(nodes)):
        first, size = offsets[curve], offsets[curve + 1] - offsets[curve]
        if size == 0:
            nodes[curve] = np.nan
            continue
        step = _measure(points, first, size, arcs) / (count - 1)
        segment = 0
        for node in range(count):
            segment, t = _seek(arcs, size, segment, node * step if node < count - 1 else np.inf)
            p = lerp(point_at(points, first + segment), point_at(points, first + min(segment + 1, size - 1)), t)
            for axis in range(3):
                nodes[curve, node, axis] = min(max((p[axis] - frame.origin[axis]) * frame.scale, -_FARTHEST), _FARTHEST)


@kernel
def _find_places(points: Coordinates, offsets: np.ndarray, arcs: np.ndarray, places: np.ndarray) -> None:
    count = places.shape[1]
    for curve in range(len(places)):
        first, size = offsets[curve], offsets[curve + 1] - offsets[curve]
        if size:
            step = _measure(points, first, size, arcs) / (count - 1)
            segment = 0
            for node in range(count):
                segment, t = _seek(arcs, size, segment, node * step if node < count - 1 else np.inf)
                places[curve, node] = segment + t


@helper(inline=True)
def _measure(points: Coordinates, first: int, size: int, arcs: np.ndarray) -> float:
    """Write the arc lengths of one curve's points, and return its length."""
    total = arcs[0] = 0.0
    for i in range(1, size):
        total += norm(subtract(point_at(points, first + i), point_at(points, first + i - 1)))
        arcs[np.uint64(i)] = total
    return total


@helper(inline=True)
def _seek(arcs: np.ndarray, size: int, segment: int, arc: float) -> tuple[int, float]:
    """Find the segment, from this one on, that holds an arc length, and where on it. The end is the last point."""
    while segment < size - 1 and arcs[np.uint64(segment + 1)] < arc:
        segment += 1
    start = arcs[np.uint64(segment)]
    if segment == size - 1 or arc <= start:
        return segment, 0.0
    return segment, (arc - start) / (arcs[np.uint64(segment + 1)] - start)
