"""Distance To Geometry: the exact distance from each point to a target's polygons, segments and vertices."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np
from vtkmodules.vtkCommonDataModel import vtkDataObject

from strandline.core.shapes.shape import TRIANGLE, WALL, Shape
from strandline.filters.algorithm import LIKE_INPUT, Algorithm
from strandline.filters.data.attributes import add_field_arrays
from strandline.filters.geometry.point_cloud import counted_here, read_cloud, with_results
from strandline.filters.geometry.shape import geometry_index_of
from strandline.filters.geometry.vertices import with_vertices

_TOLERANCE_SHARE = 1e-3


@dataclass(frozen=True)
class Settings:
    SignedDistance: bool
    SignFrom: Literal["All Surfaces", "Closed Surfaces"]
    MaximumDistance: float | None
    Tolerance: float | None
    AddVertices: bool


class DistanceToGeometry(Algorithm):
    settings: Settings
    input_count = 2
    outputs = (LIKE_INPUT,)

    def compute(self, source: vtkDataObject, target: vtkDataObject) -> vtkDataObject | None:
        settings = self.settings
        cloud = read_cloud(self, source)
        if not self.team.total(len(cloud.blocks)):
            return None
        index = geometry_index_of(self, target)
        prefer_closed = settings.SignedDistance and settings.SignFrom == "Closed Surfaces"
        distances, closest = self.cache.get(
            ("distances", cloud.key, index.shape, settings.SignedDistance, prefer_closed),
            lambda: index.closest(cloud.points, settings.SignedDistance, self.progress, prefer_closed),
        )
        if prefer_closed:
            self._warn_of_open_surfaces(index.shape)
        if settings.MaximumDistance is not None:
            is_far = np.abs(distances) > settings.MaximumDistance
            distances = np.where(is_far, np.nan, distances)
            closest = np.where(is_far[:, None], np.nan, closest)
        tolerance = settings.Tolerance
        if tolerance is None:
            tolerance = self.cache.get(("usual tolerance", index.shape), lambda: _usual_tolerance(index.shape))
        figures = self._figures(distances[counted_here(self, cloud)], tolerance)
        result = with_results(source, cloud, "Distance", Distance=distances, ClosestPoint=closest)
        if result is not None:
            add_field_arrays(result, **{name: np.array([value], float) for name, value in figures.items()})
        return with_vertices(result) if settings.AddVertices else result

    def _warn_of_open_surfaces(self, shape: Shape) -> None:
        unclosed = int((shape.kinds == TRIANGLE).sum())
        closed = int((shape.kinds == WALL).sum())
        if unclosed and closed:
            self.warn(
                f"{unclosed:,} of the target's {unclosed + closed:,} triangles are in surfaces with holes, which give "
                "no sign. Set Sign From to All Surfaces to get negative distances there."
            )

    def _figures(self, distances: np.ndarray, tolerance: float) -> dict[str, float]:
        """Sum up the points of all ranks that are within the maximum distance, also for the panel."""
        near = distances[~np.isnan(distances)]
        sums = [len(distances), len(near), near.sum(), np.square(near).sum(), np.sum(np.abs(near) <= tolerance)]
        everything, count, total, squares, within = self.team.total(np.array(sums, float))
        mean = rms = share = math.nan
        if count:
            mean, rms, share = total / count, math.sqrt(squares / count), within / count
            self.summary = f"RMS {rms:.3g}, {share:.1%} within {tolerance:.3g}"
        elif everything:
            self.warn("every point is farther from the target than Maximum Distance. Raise that, or set it to 0.")
        return {"Mean": mean, "RMS": rms, "ShareWithinTolerance": share, "Tolerance": tolerance}


def _usual_tolerance(shape: Shape) -> float:
    sides = [np.ptp(column) for column in shape.corners.reshape(-1, 3).T]
    return _TOLERANCE_SHARE * math.hypot(*sides)
