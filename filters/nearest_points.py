"""Nearest Points: gives each point the id, distance and arrays of the nearest point of a target."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from vtkmodules.vtkCommonCore import vtkAbstractArray
from vtkmodules.vtkCommonDataModel import vtkDataObject, vtkDataSetAttributes

from strandline.core.errors import InputError
from strandline.filters.algorithm import LIKE_INPUT, Algorithm
from strandline.filters.arrays import arrays_of, view
from strandline.filters.base.cache import stamp
from strandline.filters.data.attributes import POINTS, resolve_choice
from strandline.filters.geometry.point_cloud import (
    Cloud,
    index_of,
    read_cloud,
    read_target,
    take_or_blank,
    with_results,
)


class NearestPoints(Algorithm):
    input_count = 2
    outputs = (LIKE_INPUT,)

    def compute(self, source: vtkDataObject, target: vtkDataObject) -> vtkDataObject | None:
        settings, cloud = self.settings, read_cloud(self, source)
        if not self.team.total(len(cloud.blocks)):
            return None
        goal, first = read_target(self, target), None
        if settings.FirstPoints and settings.Order == "Array":
            goal, first = self._sorted(goal), settings.FirstPoints
        elif settings.FirstPoints:
            first = int(np.searchsorted(goal.ids, settings.FirstPoints))
            if first == 0:
                raise InputError(f"the first {settings.FirstPoints} target points are not finite. Raise First Points.")
        found, distances = index_of(self, goal, settings.Method).nearest(cloud.points, first, self.progress)
        ids = goal.ids[found]
        carried = list(_carried(goal, cloud, cloud.spread(ids))) if settings.PassTargetArrays else []
        return with_results(source, cloud, "Distance", carried, NearestId=ids, Distance=distances)

    def _sorted(self, goal: Cloud) -> Cloud:
        """The target by rising value of the chosen array, with NaN last."""
        association, name = resolve_choice(goal.blocks, self.settings.OrderArray, 1, "Order Array")
        values = goal.point_data().GetArray(name)
        if association != POINTS or values is None or values.GetNumberOfComponents() != 1:
            raise InputError(f"'{name}' is no scalar point array. Apply Cell Data to Point Data to the target.")

        def sort() -> tuple[np.ndarray, np.ndarray]:
            order = np.argsort(view(values)[goal.ids], kind="stable")
            return goal.points[order], goal.ids[order]

        key = goal.key, stamp(*(block.GetPointData().GetArray(name) for block in goal.blocks))
        return Cloud(goal.blocks, *self.cache.get(("sorted points", key), sort), key)


def _carried(goal: Cloud, cloud: Cloud, ids: np.ndarray) -> Iterator[vtkAbstractArray]:
    """The target's point arrays at `ids`. A name that is taken gets the prefix `Target`."""
    taken = {array.GetName() for block in cloud.blocks for array in arrays_of(block.GetPointData())}
    taken |= {"NearestId", "Distance"}
    for array in arrays_of(goal.point_data()):
        name = array.GetName()
        if name and name != vtkDataSetAttributes.GhostArrayName():
            while name in taken:
                name = f"Target{name}"
            taken.add(name)
            values = take_or_blank(array, ids)
            values.SetName(name)
            yield values
