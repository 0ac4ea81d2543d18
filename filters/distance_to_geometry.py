"""Distance To Geometry: the exact distance from each point to a target's polygons, segments and vertices."""

from __future__ import annotations

from dataclasses import dataclass

from vtkmodules.vtkCommonDataModel import vtkDataObject

from strandline.core.points.distances import GeometryIndex
from strandline.core.shapes.shape import TRIANGLE, WALL, Shape
from strandline.filters.algorithm import LIKE_INPUT, Algorithm
from strandline.filters.geometry.point_cloud import read_cloud, with_results
from strandline.filters.geometry.shape import read_shape


@dataclass(frozen=True)
class Settings:
    SignedDistance: bool


class DistanceToGeometry(Algorithm):
    settings: Settings
    input_count = 2
    outputs = (LIKE_INPUT,)

    def compute(self, source: vtkDataObject, target: vtkDataObject) -> vtkDataObject | None:
        cloud = read_cloud(self, source)
        if not self.team.total(len(cloud.blocks)):
            return None
        shape = read_shape(self, target, "target")
        index = self.cache.get(("geometry index", shape), lambda: GeometryIndex(shape))
        distances, closest = index.closest(cloud.points, self.settings.SignedDistance, self.progress)
        if self.settings.SignedDistance:
            self._warn_of_open_surfaces(shape)
        return with_results(source, cloud, "Distance", Distance=distances, ClosestPoint=closest)

    def _warn_of_open_surfaces(self, shape: Shape) -> None:
        unclosed = int((shape.kinds == TRIANGLE).sum())
        closed = int((shape.kinds == WALL).sum())
        if unclosed:
            self.warn(
                f"{unclosed:,} of the target's {unclosed + closed:,} triangles are in "
                "surfaces with holes, which have no inside. Close them to get negative distances there."
            )
