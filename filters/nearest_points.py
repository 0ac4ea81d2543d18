"""Nearest Points: gives each point the id, distance and arrays of the nearest point of a target."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

import numpy as np
from vtkmodules.vtkCommonCore import vtkAbstractArray
from vtkmodules.vtkCommonDataModel import vtkDataObject, vtkDataSetAttributes

from strandline.core.errors import InputError
from strandline.filters.algorithm import LIKE_INPUT, Algorithm
from strandline.filters.arrays import arrays_of, view
from strandline.filters.base.preference import shown
from strandline.filters.base.settings import ArrayChoice
from strandline.filters.data.array_choice import resolve_choice
from strandline.filters.data.attributes import POINTS, take_or_blank
from strandline.filters.data.ghosts import GHOSTS
from strandline.filters.data.keys import stamp
from strandline.filters.geometry.point_cloud import Cloud, index_of, read_cloud, read_target, with_results
from strandline.filters.geometry.vertices import with_vertices


@dataclass(frozen=True)
class Settings:
    Method: Literal["Automatic", "Query Table", "KD-Tree"]
    FirstPoints: int | None
    Order: Literal["Point Id", "Array"]
    OrderArray: ArrayChoice
    PassTargetArrays: bool
    AddVertices: bool


class NearestPoints(Algorithm):
    settings: Settings
    input_count = 2
    outputs = (LIKE_INPUT,)

    def compute(self, source: vtkDataObject, target: vtkDataObject) -> vtkDataObject | None:
        settings = self.settings
        cloud = read_cloud(self, source)
        if not self.team.total(len(cloud.blocks)):
            return None
        goal, first = self._searched(read_target(self, target))
        found, distances = index_of(self, goal, settings.Method).nearest(cloud.points, first, self.progress)
        ids = goal.ids[found]
        carried = []
        if settings.PassTargetArrays:
            carried = list(_carried(goal.point_data(self.cache), cloud, cloud.spread(ids)))
        result = with_results(source, cloud, "Distance", carried, NearestId=ids, Distance=distances)
        return with_vertices(result) if settings.AddVertices else result

    def _searched(self, goal: Cloud) -> tuple[Cloud, int | None]:
        """The target in the order that First Points refers to, and how many of its finite points to search."""
        count = self.settings.FirstPoints
        if count is None:
            return goal, None
        if self.settings.Order == "Array":
            return self._sorted(goal), count
        finite = int(np.searchsorted(goal.ids, count))
        if finite == 0:
            raise InputError(f"the first {count} target points are not finite. Raise First Points.")
        return goal, finite

    def _sorted(self, goal: Cloud) -> Cloud:
        """The target by rising value of the chosen array, with NaN last."""
        association, name = resolve_choice(goal.blocks, self.settings.OrderArray, 1, "Order Array")
        values = goal.point_data(self.cache).GetArray(name)
        if association != POINTS or values is None or values.GetNumberOfComponents() != 1:
            raise InputError(f"'{shown(name)}' is no scalar point array. Apply Cell Data to Point Data to the target.")

        def sort() -> tuple[np.ndarray, np.ndarray]:
            order = np.argsort(view(values)[goal.ids], kind="stable")
            return goal.points[order], goal.ids[order]

        key = goal.key, stamp(*(block.GetPointData().GetArray(name) for block in goal.blocks))
        points, ids = self.cache.get(("sorted points", key), sort)
        return Cloud(goal.blocks, points, ids, key)


def _carried(target_data: vtkDataSetAttributes, cloud: Cloud, ids: np.ndarray) -> Iterator[vtkAbstractArray]:
    """The target's point arrays at `ids`. A name that is taken gets the prefix `Target`."""
    taken = {array.GetName() for block in cloud.blocks for array in arrays_of(block.GetPointData())}
    taken |= {"NearestId", "Distance"}
    for array in arrays_of(target_data):
        name = array.GetName()
        if name and name != GHOSTS:
            while name in taken:
                name = f"Target{shown(name)}"
            taken.add(name)
            values = take_or_blank(array, ids)
            values.SetName(name)
            yield values
