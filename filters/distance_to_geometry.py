"""Distance To Geometry: the exact distance from each point to a target's polygons, segments and vertices."""

from __future__ import annotations

from vtkmodules.vtkCommonDataModel import vtkDataObject

from strandline.core.points.distances import GeometryIndex
from strandline.core.shapes.shape import TRIANGLE, WALL
from strandline.filters.algorithm import LIKE_INPUT, Algorithm
from strandline.filters.geometry.point_cloud import read_cloud, with_results
from strandline.filters.geometry.shape import read_shape


class DistanceToGeometry(Algorithm):
    input_count = 2
    outputs = (LIKE_INPUT,)

    def compute(self, source: vtkDataObject, target: vtkDataObject) -> vtkDataObject | None:
        cloud, signed = read_cloud(self, source), self.settings.SignedDistance
        if not self.team.total(len(cloud.blocks)):
            return None
        shape = read_shape(self, target, "target")
        index = self.cache.get(("geometry index", shape), lambda: GeometryIndex(shape))
        distances, closest = index.closest(cloud.points, signed, self.progress)
        if signed and (unclosed := int((shape.kinds == TRIANGLE).sum())):
            self.warn(
                f"{unclosed:,} of the target's {unclosed + int((shape.kinds == WALL).sum()):,} triangles are in "
                "surfaces with holes, which have no inside. Close them to get negative distances there."
            )
        return with_results(source, cloud, "Distance", Distance=distances, ClosestPoint=closest)
