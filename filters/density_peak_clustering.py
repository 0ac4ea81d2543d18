"""Density Peak Clustering: groups points round the peaks of their density."""

from __future__ import annotations

import numpy as np
from vtkmodules.vtkCommonDataModel import vtkDataObject, vtkTable

from strandline.core.points.density_peaks import DensityPeaks
from strandline.filters.algorithm import LIKE_INPUT, Algorithm
from strandline.filters.arrays import add_arrays
from strandline.filters.geometry.point_cloud import add_field_arrays, own_part, read_cloud, with_results
from strandline.filters.parallel.gathering import whole_of


class DensityPeakClustering(Algorithm):
    outputs = (LIKE_INPUT, "vtkTable")

    def compute(self, source: vtkDataObject) -> tuple[vtkDataObject, vtkTable] | None:
        settings, cloud = self.settings, read_cloud(self, whole_of(self, source, "input"))
        if not cloud.blocks:
            return None
        choices = settings.Radius, settings.Kernel, settings.Method
        peaks = self.cache.get(
            ("density peaks", cloud.key, choices), lambda: DensityPeaks(cloud.points, *choices, self.progress)
        )
        centres = peaks.centres(settings.NumberOfClusters)
        if len(centres) < settings.NumberOfClusters:
            self.warn(f"there are only {len(centres):,} points, so each is a cluster. Lower Number Of Clusters.")
        columns = {"Density": peaks.density, "Delta": peaks.delta, "ClusterId": peaks.labels(centres)}
        own, places = own_part(self, source, cloud)
        result = with_results(source, own, "ClusterId", (), **{name: each[places] for name, each in columns.items()})
        if result is not None:
            add_field_arrays(result, ClusterCenterIds=cloud.ids[centres], DensityRadius=np.array([peaks.radius]))

        graph, centre_delta = vtkTable(), np.full(len(cloud.ids), np.nan)
        centre_delta[centres] = peaks.delta[centres]
        add_arrays(graph.GetRowData(), **columns, Gamma=peaks.gamma, CenterDelta=centre_delta, PointId=cloud.ids)
        return result, graph if self.team.rank == 0 else None
