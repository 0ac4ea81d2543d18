"""Curves that are spread over several ranks: their extent, regrouping them by place, and the halo of each rank."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from strandline.core.curves.curve_set import CurveSet
from strandline.core.curves.strays import bulk_of
from strandline.core.indexing.runs import offsets_of, take_runs
from strandline.core.team import ALONE, Redistribution, Team

_HALO_CELLS = 48
"""Which ranks are near which points is judged on a grid with this many cells along its longest side."""
_SAMPLES_PER_RANK = 1000
"""Space is divided among the ranks by a sample of about this many curves for each."""


class Extent(NamedTuple):
    """The box round the bulk of a set of curves, their total length, and their numbers of points and curves."""

    bounds: np.ndarray  # (2, 3)
    length: float
    points: int
    curves: int
    leap: float = math.inf  # a longer segment leads to a stray, and is no part of the length

    @property
    def size(self) -> float:
        """The length of the longest side of the bounding box."""
        return float(np.ptp(self.bounds, axis=0).max())

    def layers(self, pixels: int = 600) -> float:
        """Estimate how many lines cross a pixel when the curves fill a view this many pixels high."""
        return self.length / (self.size * pixels) if self.size else 0.0


def extent_of(curves: CurveSet, team: Team = ALONE) -> Extent:
    """Measure the curves of all ranks together. Every rank must call this."""
    parts = team.share((curves.bounds, len(curves.points), len(curves)))
    boxes, point_counts, curve_counts = zip(
        *([part for part in parts if part[1]] or [(curves.bounds, 0, 0)]), strict=True
    )
    corners = np.concatenate(boxes)
    bounds = np.array([corners.min(axis=0), corners.max(axis=0)], float)
    bulk = bulk_of(curves, bounds, team)
    leap = math.inf if np.array_equal(bulk, bounds) else 2 * float(np.ptp(bulk, axis=0).max())
    length = team.total(float(curves.lengths_without(leap).sum()))
    return Extent(bulk, length, sum(point_counts), sum(curve_counts), leap)


def send_curves(curves: CurveSet, wanted: list[np.ndarray], team: Team) -> list[tuple[np.ndarray, np.ndarray]]:
    """Send rank r the curves `wanted[r]`. Returns the points and the sizes that each rank sent."""
    return team.exchange([(part.points, np.diff(part.offsets)) for part in map(curves.take, wanted)])


def concatenated(parts: list[tuple[np.ndarray, np.ndarray]]) -> CurveSet:
    """Make one set from several pairs of points and curve sizes, as `send_curves` returns them."""
    points, sizes = zip(*parts, strict=True)
    return CurveSet(np.concatenate(points), offsets_of(np.concatenate(sizes)))


class Regrouped:
    """The same curves, redistributed so that those of each rank lie close together and its halo is thin."""

    def __init__(self, curves: CurveSet, team: Team) -> None:
        self.curves = curves
        self._team = team
        if team.size == 1:
            return
        filled = np.flatnonzero(np.diff(curves.offsets))
        middles = curves.points[(curves.offsets[filled] + curves.offsets[filled + 1]) // 2]
        stride = max(1, team.total(len(middles)) // (_SAMPLES_PER_RANK * team.size))
        sample = np.concatenate(team.share(middles[::stride]))
        owners = _owners(middles, sample, team.size)
        wanted = [filled[owners == rank] for rank in range(team.size)]
        received = send_curves(curves, wanted, team)
        self.curves = concatenated(received)
        sent = [take_runs(curves.offsets, ids)[0] for ids in wanted]
        self._route = Redistribution(team, len(curves.points), sent, [len(points) for points, _ in received])

    def send_back(self, values: np.ndarray) -> np.ndarray:
        """Turn values per point of `self.curves` into values per point of the curves that this rank began with."""
        if self._team.size == 1:
            return values
        return self._route.send_back(values)


def _owners(points: np.ndarray, sample: np.ndarray, rank_count: int) -> np.ndarray:
    """Give each point a rank, by cutting space across its widest axis until each has an equal share of `sample`."""
    if rank_count == 1 or len(sample) == 0:
        return np.zeros(len(points), np.int64)
    axis = sample.var(axis=0).argmax()
    half = rank_count // 2
    plane = np.quantile(sample[:, axis], half / rank_count)
    owners = np.empty(len(points), np.int64)
    below = points[:, axis] < plane
    sample_below = sample[:, axis] < plane
    owners[below] = _owners(points[below], sample[sample_below], half)
    owners[~below] = half + _owners(points[~below], sample[~sample_below], rank_count - half)
    return owners


def halo_masks(points: np.ndarray, reach: np.ndarray | float, bounds: np.ndarray, team: Team) -> list[np.ndarray]:
    """Return, for each rank, a mask of this rank's `points` that may be within the `reach` of one of that rank's."""
    from scipy.ndimage import maximum_filter

    cell = float(np.ptp(bounds, axis=0).max()) / _HALO_CELLS or 1.0
    shape = (np.ptp(bounds, axis=0) / cell).astype(np.int64) + 1
    indices = ((points.clip(*bounds) - bounds[0]) / cell).astype(np.int64)
    cells = np.ravel_multi_index(tuple(indices.T), shape, mode="clip")
    rings = np.zeros(shape, np.int16)  # how many layers of cells each one reaches, counting itself
    reach_in_cells = np.ceil(np.minimum(reach / cell + 1e-6, _HALO_CELLS + 1)).astype(np.int16)
    np.maximum.at(rings.ravel(), cells, reach_in_cells + 1)
    for _ in range(int(rings.max()) - 1):
        rings = np.maximum(rings, maximum_filter(rings, size=3) - 1)
    needed_cells = team.share(np.packbits(rings > 0))
    masks = [np.unpackbits(needed).view(bool)[cells] for needed in needed_cells]
    masks[team.rank][:] = False
    return masks


class Halo:
    """A rank's copies of the other ranks' points that may be within `reach` of its own (n, 3) `points`.

    Making one and calling its methods are collective. With one rank, the halo is empty and nothing is exchanged.
    """

    def __init__(self, points: np.ndarray, reach: float, bounds: np.ndarray, team: Team) -> None:
        self._team = team
        self._own_count = len(points)
        self._sent: list[np.ndarray] = []  # by rank: the ids of the own points that are in its halo
        if team.size > 1:
            self._sent = [np.flatnonzero(mask) for mask in halo_masks(points, reach, bounds, team)]

    def appended_to(self, values: np.ndarray) -> np.ndarray:
        """Return the values of this rank's points, followed by those of the points in its halo."""
        if self._team.size == 1:
            return values
        received = self._team.exchange([values[ids] for ids in self._sent])
        return np.concatenate([values, *received])

    def refresher(self, places: np.ndarray) -> Callable[[np.ndarray], None]:
        """Return a collective function that updates the halo's rows of an array from their owners.

        Point i of `appended_to` is in row `places[i]`, and the halo's rows follow those of the own points.
        """
        sent_rows = [places[ids] for ids in self._sent]
        arrivals = np.argsort(places[self._own_count :])

        def refresh(values: np.ndarray) -> None:
            if self._team.size > 1:
                received = self._team.exchange([values.take(rows, axis=0) for rows in sent_rows])
                values[self._own_count : len(places)] = np.concatenate(received).take(arrivals, axis=0)

        return refresh
