"""All the points of an input as one array, and results by point put back on its blocks."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from dataclasses import dataclass

import numpy as np
from vtkmodules.vtkCommonCore import vtkAbstractArray
from vtkmodules.vtkCommonDataModel import vtkDataObject, vtkDataSet, vtkDataSetAttributes, vtkPointSet

from strandline.core.checks import as_points, finite_rows
from strandline.core.errors import InputError
from strandline.core.indexing.labels import merged_ids
from strandline.core.points.index import PointIndex
from strandline.filters.algorithm import Algorithm
from strandline.filters.arrays import add_arrays, points_of, to_vtk, view
from strandline.filters.base.cache import stamp
from strandline.filters.data.attributes import blank_like, check_lengths, is_numeric, stack_attributes, take_array
from strandline.filters.data.blocks import leaves, map_blocks
from strandline.filters.parallel.gathering import whole_of


@dataclass(frozen=True)
class Cloud:
    """A point's id counts through the blocks, end to end."""

    blocks: list[vtkDataSet]
    points: np.ndarray  # (m, 3) float64: the finite points
    ids: np.ndarray  # (m,): their ids
    key: Hashable  # changes when the points do

    @property
    def counts(self) -> list[int]:
        return [block.GetNumberOfPoints() for block in self.blocks]

    def point_data(self) -> vtkDataSetAttributes:
        """The point arrays, by id."""
        for block in self.blocks:
            check_lengths(block)
        return stack_attributes([block.GetPointData() for block in self.blocks], self.counts)

    def spread(self, values: np.ndarray) -> np.ndarray:
        """Values of the finite points, by id. The other points get NaN, or -1 for integers."""
        if len(self.ids) == sum(self.counts):
            return values
        whole = np.full((sum(self.counts), *values.shape[1:]), np.nan if values.dtype.kind == "f" else -1, values.dtype)
        whole[self.ids] = values
        return whole


def read_cloud(algorithm: Algorithm, source: vtkDataObject | None, role: str = "input") -> Cloud:
    """Every point of `source`, whatever its cells. Those that are not finite get one warning."""
    blocks = [leaf.data for leaf in leaves(source)]
    key = tuple(stamp(each.GetPoints()) if isinstance(each, vtkPointSet) else each.GetMTime() for each in blocks)

    def read() -> tuple[np.ndarray, np.ndarray]:
        points = as_points(np.concatenate([np.empty((0, 3)), *map(points_of, blocks)]))
        finite = finite_rows(points)
        return (points, np.arange(len(points))) if finite is None else (points[finite], np.flatnonzero(finite))

    cloud = Cloud(blocks, *algorithm.cache.get(("points", key), read), key)
    if skipped := sum(cloud.counts) - len(cloud.ids):
        algorithm.warn(f"skipped {skipped:,} points of the {role} that are not finite.")
    return cloud


def read_target(algorithm: Algorithm, target: vtkDataObject | None) -> Cloud:
    """As `read_cloud`, but there must be something to find."""
    cloud = read_cloud(algorithm, whole_of(algorithm, target, "target"), "target")
    if not len(cloud.points):
        raise InputError("the target has no finite points. Choose another Target, or loosen the filter that makes it.")
    return cloud


def own_part(algorithm: Algorithm, source: vtkDataObject, whole: Cloud) -> tuple[Cloud, np.ndarray | slice]:
    """This rank's points, and where they are among those of `whole`, which was gathered from `source`."""
    if algorithm.team.size == 1:
        return whole, slice(None)
    own = read_cloud(algorithm, source)
    places = merged_ids(np.concatenate([whole.points, own.points]))
    order = np.argsort(places[: len(whole.points)], kind="stable")
    return own, order[np.searchsorted(places[order], places[len(whole.points) :])]


def index_of(algorithm: Algorithm, cloud: Cloud, method: str = "Automatic") -> PointIndex:
    return algorithm.cache.get(("point index", cloud.key, method), lambda: PointIndex(cloud.points, method))


def with_results(
    source: vtkDataObject,
    cloud: Cloud,
    active: str | None,
    carried: Sequence[vtkAbstractArray] = (),
    **results: np.ndarray,
) -> vtkDataObject | None:
    """`source`, in its own structure, with new point arrays: `results` by finite point, and `carried` by id."""
    arrays = [*carried, *(to_vtk(cloud.spread(values), name) for name, values in results.items())]
    start = 0

    def extend(block: vtkDataSet) -> vtkDataSet:
        nonlocal start
        result, stop = block.NewInstance(), start + block.GetNumberOfPoints()
        result.ShallowCopy(block)
        for array in arrays:
            result.GetPointData().AddArray(take_array(array, np.arange(start, stop)) if cloud.blocks[1:] else array)
        if active:
            result.GetPointData().SetActiveScalars(active)
        start = stop
        return result

    return map_blocks(source, extend)


def add_field_arrays(result: vtkDataObject, **arrays: np.ndarray) -> None:
    """Attach arrays to an output and to each of its blocks, so that they survive Extract Block."""
    for owner in [result, *(leaf.data for leaf in leaves(result))]:
        add_arrays(owner.GetFieldData(), **arrays)


def take_or_blank(array: vtkAbstractArray, ids: np.ndarray) -> vtkAbstractArray:
    """The tuples at `ids`. Where an id is -1: NaN, 0 or empty text."""
    taken = take_array(array, np.maximum(ids, 0))
    if is_numeric(taken):
        view(taken)[ids < 0] = np.nan if view(taken).dtype.kind == "f" else 0
        return taken
    blank = blank_like(array, 1)
    if blank.IsNumeric():
        blank.Fill(0)
    for place in np.flatnonzero(ids < 0).tolist():
        taken.SetTuple(place, 0, blank)
    return taken
