"""What a piece needs from the other side of a cut between ranks, fetched from there.

Asking the pipeline for ghost cells would make every filter upstream run a second time. All of this is collective, and
holds among the pieces of one family.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from vtkmodules.vtkCommonDataModel import vtkDataSet

from strandline.core.indexing.labels import merged_ids
from strandline.core.team import Team
from strandline.filters.arrays import add_arrays, bounds_of, points_of, view
from strandline.filters.data.blocks import Leaf
from strandline.filters.data.cells import point_dimensions
from strandline.filters.data.copies import shallow_copy
from strandline.filters.data.ghosts import DUPLICATE_CELL, GHOSTS
from strandline.filters.parallel.merging import merged
from strandline.filters.parallel.parcels import packed, unpacked


class Rim(NamedTuple):
    """Points of a piece that other ranks may have too, with a number or a vector at each."""

    family: int
    places: np.ndarray  # (n, 3)
    values: np.ndarray  # (n, k)


def sums_across_ranks(rims: Sequence[Rim], team: Team) -> list[np.ndarray]:
    """The values of each rim, plus those that other ranks have at the same places. All add them in the same order."""
    boxes = team.share([(rim.family, *_box_of(rim.places)) for rim in rims if len(rim.places)])
    boxes[team.rank] = []
    received = team.exchange([[_within(rim, theirs) for rim in rims] for theirs in boxes])
    sums = []
    for rim in rims:
        before, after = (
            [each for parcel in ranks for each in parcel if each.family == rim.family]
            for ranks in (received[: team.rank], received[team.rank :])
        )
        parts = [*before, rim, *after]
        labels = merged_ids(np.concatenate([part.places for part in parts]))
        first = sum(len(part.places) for part in before)
        is_own = np.zeros(len(labels), bool)
        is_own[first : first + len(rim.places)] = True
        values = np.concatenate([part.values for part in parts])
        totals = np.column_stack([np.bincount(labels, column, len(labels)) for column in values.T])
        is_shared = np.bincount(labels, ~is_own, len(labels))[labels[is_own]] > 0
        sums.append(np.where(is_shared[:, None], totals[labels[is_own]], rim.values))
    return sums


def copies_of_lower_ranks(blocks: Sequence[Leaf], team: Team) -> list[np.ndarray]:
    """For each block, a mask of the points that a lower rank has too."""
    shapes = team.share([(block.family, _extent_of(block.data), bounds_of(block.data)) for block in blocks])
    near = []
    for block in blocks:
        points = np.empty((0, 3)) if _extent_of(block.data) else points_of(block.data)
        boxes = [
            (family, bounds[::2], bounds[1::2])
            for rank, each in enumerate(shapes)
            for family, _, bounds in each
            if rank != team.rank
        ]
        near.append(_within(Rim(block.family, points, np.arange(len(points), dtype=np.int64)), boxes))
    # Each rank counts in a column of its own, so that the sum tells who has a point.
    marks = [rim._replace(values=np.tile(np.eye(team.size)[team.rank], (len(rim.places), 1))) for rim in near]
    masks = []
    for block, rim, holders in zip(blocks, near, sums_across_ranks(marks, team), strict=True):
        mask = np.zeros(block.data.GetNumberOfPoints(), bool)
        mask[rim.values] = holders[:, : team.rank].any(axis=1)
        own = _extent_of(block.data)
        for family, extent, _ in (each for lower in shapes[: team.rank] for each in lower):
            if own and extent and family == block.family and extent != own and (shared := _overlap(own, extent)):
                mask.reshape(point_dimensions(block.data)[::-1])[_window(shared, own, 1)] = True
        masks.append(mask)
    return masks


def with_ghost_layer(blocks: Sequence[Leaf], team: Team) -> list[vtkDataSet]:
    """The blocks, with one more layer of cells, flagged as ghosts, on those that are pieces of a structured grid."""
    extents = team.share([(block.family, _extent_of(block.data)) for block in blocks])
    extents[team.rank] = []
    parcels = [[[packed(part) for part in _parts_near(blocks, *each)] for each in theirs] for theirs in extents]
    received = team.exchange(parcels)
    grown = []
    for number, block in enumerate(blocks):
        parts = [unpacked(parcel) for each in received if each for parcel in each[number]]
        whole, *unmerged = merged([block.data, *parts])
        grown.append(_flagged_outside(whole, block.data.GetExtent()) if parts and not unmerged else block.data)
    return grown


def _box_of(places: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    return places.min(axis=0), places.max(axis=0)


def _within(rim: Rim, boxes: Sequence[tuple[int, Sequence[float] | np.ndarray, Sequence[float] | np.ndarray]]) -> Rim:
    is_inside = np.zeros(len(rim.places), bool)
    for family, low, high in boxes:
        if family == rim.family:
            is_inside |= ((low <= rim.places) & (rim.places <= high)).all(axis=1)
    return Rim(rim.family, rim.places[is_inside], rim.values[is_inside])


def _extent_of(data: vtkDataSet) -> tuple[int, ...]:
    """A structured grid's extent, and nothing for any other data set."""
    return tuple(data.GetExtent()) if hasattr(data, "GetExtent") else ()


def _overlap(one: Sequence[int], other: Sequence[int]) -> tuple[int, ...]:
    """The extent of the points that two extents share, or nothing."""
    lows, highs = np.maximum(one[::2], other[::2]), np.minimum(one[1::2], other[1::2])
    return tuple(np.column_stack([lows, highs]).ravel().tolist()) if (lows <= highs).all() else ()


def _window(part: Sequence[int], whole: Sequence[int], beyond: int) -> tuple[slice, ...]:
    """Where an extent lies in a (z, y, x) array of another's points, or with `beyond` 0, of its cells."""
    return tuple(slice(part[axis] - whole[axis], part[axis + 1] - whole[axis] + beyond) for axis in (4, 2, 0))


def _parts_near(blocks: Sequence[Leaf], family: int, extent: tuple[int, ...]) -> list[vtkDataSet]:
    """The cells of these blocks that are in the layer round another rank's solid piece."""
    parts = []
    for block in blocks:
        own = _extent_of(block.data)
        if not extent or not own or block.family != family or _is_solid(_overlap(own, extent)):
            continue
        layer = _overlap(own, np.add(extent, [-1, 1] * 3).tolist())
        if _is_solid(layer):
            parts.append(shallow_copy(block.data))
            parts[-1].Crop(layer)
    return parts


def _is_solid(extent: Sequence[int]) -> bool:
    return bool(extent) and all(low < high for low, high in zip(extent[::2], extent[1::2], strict=True))


def _flagged_outside(whole: vtkDataSet, own_extent: Sequence[int]) -> vtkDataSet:
    flags = np.full(np.subtract(point_dimensions(whole), 1)[::-1], DUPLICATE_CELL, np.uint8)
    flags[_window(own_extent, whole.GetExtent(), 0)] = 0
    earlier = whole.GetCellData().GetArray(GHOSTS)
    add_arrays(whole.GetCellData(), **{GHOSTS: flags.ravel() | (0 if earlier is None else view(earlier))})
    return whole
