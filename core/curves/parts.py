"""Parts of curves, between places that need not be samples, and the curves that are cut out along them.

A place is a fractional index among one curve's samples: 2.5 is halfway from its third to its fourth.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from strandline.core.checks import kernel_array
from strandline.core.curves.curve_set import CurveSet
from strandline.core.errors import InputError
from strandline.core.indexing.runs import offsets_of, owners_of
from strandline.core.kernels.jit import helper, kernel
from strandline.core.kernels.vectors import Coordinates, norm, point_at, subtract
from strandline.core.progress import Progress
from strandline.core.threads import run_chunks

_SAME_PLACE = 1e-9  # of a segment
_MOST_ADDED_POINTS = 50_000_000


class Parts(NamedTuple):
    """Stretches of curves. Unless said otherwise they are disjoint, and in the order of their curves and places."""

    curves: np.ndarray  # (parts,) ids
    starts: np.ndarray
    stops: np.ndarray

    def take(self, rows: np.ndarray) -> Parts:
        """The parts that an index array or a mask chooses."""
        return Parts(self.curves[rows], self.starts[rows], self.stops[rows])

    def with_length(self) -> Parts:
        """Without the parts that are one point."""
        return self.take(self.stops - self.starts > _SAME_PLACE)


def united(*sets: Parts) -> Parts:
    """Merge parts in any order, which may overlap or touch."""
    curves, starts, stops = map(np.concatenate, zip(*sets, strict=True))
    # Sweep over both ends. A part ends where as many have stopped as started.
    owners = np.tile(curves, 2)
    order = np.lexsort([np.concatenate([starts, stops + _SAME_PLACE]), owners])
    places = np.concatenate([starts, stops])[order]
    depths = np.cumsum(np.where(order < len(curves), 1, -1), dtype=np.int64)
    lasts = np.flatnonzero(depths == 0)
    firsts = np.append(0, lasts + 1)[:-1]
    return Parts(owners[order[firsts]], places[firsts], places[lasts])


def gaps_between(parts: Parts, curves: CurveSet, ids: np.ndarray) -> Parts:
    """What is left of the curves with these rising `ids`, which have points, without the `parts` of them."""
    owners = np.concatenate([ids, parts.curves])
    starts = np.concatenate([np.zeros(len(ids)), parts.stops])[np.argsort(owners, kind="stable")]
    owners = np.concatenate([parts.curves, ids])
    order = np.argsort(owners, kind="stable")
    stops = np.concatenate([parts.starts, curves.offsets[ids + 1] - curves.offsets[ids] - 1])[order]
    return Parts(owners[order], starts, stops).with_length()


def between(visits: Sequence[Parts]) -> Parts:
    """The part of each curve from where it leaves the first region that it meets to where it enters the last other one.

    `visits` has the parts in each region. If there is only one region, each visit counts as another.
    """
    regions = np.repeat(np.arange(len(visits), dtype=np.int64), [len(each.curves) for each in visits])
    every = Parts(*map(np.concatenate, zip(*visits, strict=True)))
    if not len(regions):
        return every
    order = np.lexsort([every.starts, every.curves])
    every, regions = every.take(order), regions[order] if len(visits) > 1 else order
    # A stay is a run of visits to one region.
    stays = np.flatnonzero((np.diff(every.curves, prepend=-1) != 0) | (np.diff(regions, prepend=-1) != 0))
    curves, regions = every.curves[stays], regions[stays]
    leaves = every.stops[np.append(stays[1:], len(order)) - 1]
    firsts = np.searchsorted(curves, curves)
    others = np.flatnonzero(regions != regions[firsts])
    lasts = others[np.diff(curves[others], append=-1) != 0]
    return Parts(curves[lasts], leaves[firsts[lasts]], every.starts[stays[lasts]]).with_length()


class Places(NamedTuple):
    """Points on curves, each between a sample and the next."""

    samples: np.ndarray  # (n,) indices among the samples of all curves
    shares: np.ndarray  # (n,), from 0 and below 1

    @classmethod
    def on(cls, curves: CurveSet, ids: np.ndarray, places: np.ndarray) -> Places:
        """The points at `places` on the curves `ids`."""
        whole = places.astype(np.int64)
        return cls(curves.offsets[ids] + whole, places - whole)

    @property
    def nearest(self) -> np.ndarray:
        """The (n,) samples that are nearest to the points."""
        return np.asarray(self.samples + (self.shares > 0.5))

    def blend(self, values: np.ndarray) -> np.ndarray:
        """Interpolate floating-point values, of which each sample has a row. At a sample, no other has a say."""
        result = values.take(self.samples, axis=0)
        between = np.flatnonzero(self.shares)
        shares = self.shares[between].reshape(-1, *[1] * (values.ndim - 1))
        with np.errstate(all="ignore"):
            low, high = result[between].astype(float), values[self.samples[between] + 1]
            result[between] = np.where(low == high, low, (1 - shares) * low + shares * high)
        return result


def cut_out(curves: CurveSet, parts: Parts) -> tuple[CurveSet, Places]:
    """Return the parts as curves, and where each of their points came from."""
    starts, stops = (_snapped(places) for places in (parts.starts, parts.stops))
    firsts = starts.astype(np.int64)
    offsets = offsets_of(np.ceil(stops).astype(np.int64) - firsts + 1)
    owners = owners_of(offsets)
    along = (np.arange(offsets[-1], dtype=np.int64) + (firsts - offsets[:-1])[owners]).astype(float)
    along[offsets[:-1]] = starts
    along[offsets[1:] - 1] = stops
    places = Places.on(curves, parts.curves[owners], along)
    return CurveSet(places.blend(curves.points), offsets), places


def subdivided(curves: CurveSet, step: float) -> tuple[CurveSet, Places]:
    """Return the same curves with each segment in equal pieces no longer than `step`, and where their points lie."""
    pieces = np.ones(len(curves.points))
    pieces[:-1] = np.maximum(np.ceil(np.linalg.norm(np.diff(curves.points.astype(float), axis=0), axis=1) / step), 1)
    pieces[curves.offsets[1:][np.diff(curves.offsets) > 0] - 1] = 1
    if pieces.sum() > _MOST_ADDED_POINTS + len(pieces):
        raise InputError(f"the curves would have {pieces.sum():,.0f} points. Use fewer curves, or add no points.")
    firsts = offsets_of(pieces.astype(np.int64))
    samples = owners_of(firsts)
    places = Places(samples, (np.arange(len(samples), dtype=np.int64) - firsts[samples]) / pieces[samples])
    return CurveSet(places.blend(curves.points), firsts[curves.offsets]), places


def arcs_to(curves: CurveSet, parts: Parts) -> np.ndarray:
    """How far along its curve each part starts."""
    arcs = np.zeros(len(parts.curves))
    _add_up(curves.coordinates, curves.offsets[parts.curves], kernel_array(parts.starts, np.float64), arcs)
    return arcs


@kernel
def _add_up(points: Coordinates, firsts: np.ndarray, places: np.ndarray, arcs: np.ndarray) -> None:
    for part, first in enumerate(firsts):
        arc = 0.0
        for segment in range(math.ceil(places[part])):
            length = norm(subtract(point_at(points, first + segment + 1), point_at(points, first + segment)))
            arc += length * min(places[part] - segment, 1.0)
        arcs[part] = arc


def _snapped(places: np.ndarray) -> np.ndarray:
    """Places that miss a sample only by rounding are moved onto it, so that no segment of a part is that short."""
    whole = np.round(places)
    return np.asarray(np.where(np.abs(places - whole) < _SAME_PLACE / 2, whole, places))


def list_parts(
    find: Callable[[np.ndarray, np.ndarray], int], curves: CurveSet, ids: np.ndarray, progress: Progress
) -> Parts:
    """Collect what a kernel finds. `find(ids, rows)` writes rows with `add_part`, and returns how many it needs."""

    def collect(start: int, stop: int) -> np.ndarray:
        rows = np.empty((2 * (stop - start), 3))
        while (needed := find(ids[start:stop], rows)) > len(rows):
            rows = np.empty((needed, 3))
        return rows[:needed]

    found = run_chunks(collect, len(ids), curves.chunk_size(1 << 18), progress)
    owners, starts, stops = np.concatenate([np.empty((0, 3)), *found]).T
    return Parts(owners.astype(np.int64), starts, stops)


@helper(inline=True)
def add_part(rows: np.ndarray, count: int, curve: int, start: float, stop: float) -> int:
    """Extend the last of `count` rows or else add one, and return the new count. Past the end it only counts."""
    if 0 < count <= len(rows) and rows[count - 1, 0] == curve:
        last = rows[count - 1]
        if start <= last[2] + _SAME_PLACE and stop >= last[1]:
            last[1] = min(last[1], start)
            last[2] = max(last[2], stop)
            return count
    if count < len(rows):
        rows[count, 0] = curve
        rows[count, 1] = start
        rows[count, 2] = stop
    return count + 1
