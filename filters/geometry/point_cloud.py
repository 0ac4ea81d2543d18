"""All the points of an input as one array, and results by point put back on its blocks."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from dataclasses import dataclass

import numpy as np
from vtkmodules.vtkCommonCore import vtkAbstractArray
from vtkmodules.vtkCommonDataModel import vtkDataObject, vtkDataSet, vtkDataSetAttributes

from strandline.core.checks import as_points, finite_rows
from strandline.core.errors import InputError
from strandline.core.indexing.labels import merged_ids
from strandline.core.points.index import PointIndex
from strandline.filters.algorithm import Algorithm
from strandline.filters.arrays import points_of, to_vtk
from strandline.filters.base.cache import Cache, running_cache
from strandline.filters.data.attributes import POINTS, check_lengths, take_array
from strandline.filters.data.blocks import leaves, point_slices, with_blocks, wrappers_of
from strandline.filters.data.copies import shallow_copy
from strandline.filters.data.keys import points_key
from strandline.filters.data.stacking import stacked_attributes
from strandline.filters.parallel.gathering import whole_of


@dataclass(frozen=True)
class Cloud:
    """The finite points of an input. Their ids count on from block to block."""

    blocks: list[vtkDataSet]
    points: np.ndarray  # (m, 3) float64: the finite points
    ids: np.ndarray  # (m,): their ids
    key: Hashable  # changes when the points do

    @property
    def input_count(self) -> int:
        """The number of points in the input, finite or not."""
        return sum(block.GetNumberOfPoints() for block in self.blocks)

    def point_data(self, cache: Cache) -> vtkDataSetAttributes:
        """The input's point arrays, by id."""
        for block in self.blocks:
            check_lengths(block)
        return stacked_attributes(self.blocks, POINTS, cache)

    def spread(self, values: np.ndarray) -> np.ndarray:
        """Turn values per finite point into values by id. The other points get NaN, or -1 for integers."""
        if len(self.ids) == self.input_count:
            return values
        missing = np.nan if values.dtype.kind == "f" else -1
        whole = np.full((self.input_count, *values.shape[1:]), missing, values.dtype)
        whole[self.ids] = values
        return whole


def read_cloud(algorithm: Algorithm, source: vtkDataObject | None, role: str = "input") -> Cloud:
    """Every point of `source`, whatever its cells. Those that are not finite get one warning."""
    blocks = [leaf.data for leaf in leaves(source)]
    key = tuple(points_key(block) for block in blocks)

    def read() -> tuple[np.ndarray, np.ndarray]:
        points = as_points(np.concatenate([np.empty((0, 3)), *map(points_of, blocks)]))
        finite = finite_rows(points)
        if finite is None:
            return points, np.arange(len(points), dtype=np.int64)
        return points[finite], np.flatnonzero(finite)

    points, ids = algorithm.cache.get(("points", key), read)
    cloud = Cloud(blocks, points, ids, key)
    if skipped := cloud.input_count - len(ids):
        algorithm.warn(f"skipped {skipped:,} points of the {role} that are not finite.")
    return cloud


def read_target(algorithm: Algorithm, target: vtkDataObject | None) -> Cloud:
    """The points of `target` on all ranks, of which there must be some."""
    cloud = read_cloud(algorithm, whole_of(algorithm, target, "target"), "target")
    if not len(cloud.points):
        raise InputError("the target has no finite points. Choose another Target, or loosen the filter that makes it.")
    return cloud


def own_part(algorithm: Algorithm, source: vtkDataObject, whole: Cloud) -> tuple[Cloud, np.ndarray | slice]:
    """This rank's points, and where they are among those of `whole`, which was gathered from `source`. Collective."""
    if algorithm.team.size == 1:
        return whole, slice(None)
    own = read_cloud(algorithm, source)
    labels = merged_ids(np.concatenate([whole.points, own.points]))  # equal for equal points
    whole_labels, own_labels = np.split(labels, [len(whole.points)])
    order = np.argsort(whole_labels, kind="stable")
    sorted_labels = whole_labels[order]
    firsts = np.searchsorted(sorted_labels, own_labels)
    lasts = np.searchsorted(sorted_labels, own_labels, "right") - 1
    # Points that coincide without being one are in `whole` in the order of the ranks.
    repeated = np.flatnonzero(lasts > firsts)
    lower_ranks = algorithm.team.share(firsts[repeated])[: algorithm.team.rank]
    queue = np.concatenate([*lower_ranks, firsts[repeated]])
    turns = np.empty(len(queue), np.int64)
    by_place = np.argsort(queue, kind="stable")
    turns[by_place] = np.arange(len(queue), dtype=np.int64) - np.searchsorted(queue[by_place], queue[by_place])
    firsts[repeated] += turns[len(queue) - len(repeated) :]
    return own, order[np.minimum(firsts, lasts)]


def counted_here(algorithm: Algorithm, cloud: Cloud) -> np.ndarray | slice:
    """Pick the points that no lower rank has too, so that a sum over the ranks counts each once. Collective."""
    team, points = algorithm.team, cloud.points
    if team.size == 1:
        return slice(None)
    boxes = team.share((points.min(axis=0, initial=np.inf), points.max(axis=0, initial=-np.inf)))
    parcels = [
        points[((low <= points) & (points <= high)).all(axis=1) & (rank > team.rank)]
        for rank, (low, high) in enumerate(boxes)
    ]
    labels = merged_ids(np.concatenate([points, *team.exchange(parcels)]))
    return np.asarray(~np.isin(labels[: len(points)], labels[len(points) :]))


def index_of(algorithm: Algorithm, cloud: Cloud, method: str = "Automatic") -> PointIndex:
    return algorithm.cache.get(("point index", cloud.key, method), lambda: PointIndex(cloud.points, method))


def with_results(
    source: vtkDataObject,
    cloud: Cloud,
    active: str | None,
    carried: Sequence[vtkAbstractArray] = (),
    **results: np.ndarray,
) -> vtkDataObject | None:
    """`source`, in its own structure, with new point arrays: `results` by finite point, and `carried` by id.

    `active` names the one that becomes the active scalars.
    """
    arrays = [*carried, *(to_vtk(cloud.spread(values), name) for name, values in results.items())]
    extended = [shallow_copy(block) for block in cloud.blocks]
    running_cache().keep_for_this_run(wrappers_of(extended))
    for block, own in zip(extended, point_slices(extended), strict=True):
        for array in arrays:
            part = array if len(extended) == 1 else take_array(array, np.arange(own.start, own.stop, dtype=np.int64))
            block.GetPointData().AddArray(part)
        if active:
            block.GetPointData().SetActiveScalars(active)
    return with_blocks(source, extended)
