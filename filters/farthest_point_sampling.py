"""Farthest Point Sampling: an evenly spread subset of the points, in an order whose every prefix is one too."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from vtkmodules.vtkCommonDataModel import vtkDataObject, vtkPolyData

from strandline.core.errors import InputError
from strandline.core.points.sampling import farthest_point_sampling
from strandline.filters.algorithm import Algorithm
from strandline.filters.arrays import add_arrays, make_cells, make_points
from strandline.filters.data.attributes import pass_field_data, take_attributes
from strandline.filters.data.ghosts import GHOSTS
from strandline.filters.geometry.point_cloud import read_cloud
from strandline.filters.parallel.gathering import whole_of


@dataclass(frozen=True)
class Settings:
    NumberOfSamples: int
    StartId: int


class FarthestPointSampling(Algorithm):
    settings: Settings

    def compute(self, source: vtkDataObject) -> vtkPolyData | None:
        settings = self.settings
        cloud = read_cloud(self, whole_of(self, source, "input", everywhere=False))
        if not len(cloud.points):
            return None
        start = int(np.searchsorted(cloud.ids, settings.StartId))  # the next finite point, if this one is not
        if start == len(cloud.ids):
            raise InputError(f"Start Id is {settings.StartId}, past the last point. Set it to at most {cloud.ids[-1]}.")
        chosen, spacing = farthest_point_sampling(cloud.points, settings.NumberOfSamples, start, self.progress)
        spacing[:1] = spacing[1] if len(spacing) > 1 else 0.0  # infinity would spoil the colour range

        order = np.arange(len(chosen), dtype=np.int64)
        result = vtkPolyData()
        result.SetPoints(make_points(cloud.points[chosen]))
        result.SetVerts(make_cells(np.arange(len(chosen) + 1, dtype=np.int64), order))
        take_attributes(cloud.point_data(self.cache), result.GetPointData(), cloud.ids[chosen])
        result.GetPointData().RemoveArray(GHOSTS)
        add_arrays(result.GetPointData(), OriginalId=cloud.ids[chosen], Rank=order, Spacing=spacing)
        pass_field_data(source, result)
        return result
