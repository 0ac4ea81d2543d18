"""Density Peak Clustering: groups points round the peaks of their density."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

import numpy as np
from vtkmodules.vtkCommonDataModel import vtkDataObject, vtkTable

from strandline.core.points.density_peaks import DensityPeaks
from strandline.filters.algorithm import LIKE_INPUT, Algorithm
from strandline.filters.arrays import add_arrays
from strandline.filters.data.attributes import add_field_arrays
from strandline.filters.geometry.point_cloud import own_part, read_cloud, with_results
from strandline.filters.geometry.vertices import with_vertices
from strandline.filters.parallel.gathering import whole_of


@dataclass(frozen=True)
class Settings:
    Radius: float | None
    Kernel: Literal["Cutoff", "Gaussian"]
    NumberOfClusters: int | None
    CountRule: Literal["Every Peak", "Steepest Fall"]
    Method: Literal["Automatic", "Query Table", "KD-Tree"]
    AddVertices: bool


class DensityPeakClustering(Algorithm):
    settings: Settings
    outputs = (LIKE_INPUT, "vtkTable")

    def compute(self, source: vtkDataObject) -> tuple[vtkDataObject, vtkTable] | None:
        settings = self.settings
        cloud = read_cloud(self, whole_of(self, source, "input"))
        if not cloud.blocks:
            return None
        choices = settings.Radius or 0.0, settings.Kernel, settings.Method
        peaks = self.cache.get(
            ("density peaks", cloud.key, choices), lambda: DensityPeaks(cloud.points, *choices, self.progress)
        )
        wanted = settings.NumberOfClusters or 0, settings.CountRule
        centres = self.cache.get(
            ("cluster centres", cloud.key, choices, wanted), lambda: peaks.centres(*wanted, self.progress)
        )
        if settings.NumberOfClusters is not None and len(centres) < settings.NumberOfClusters:
            self.warn(f"there are only {len(centres):,} points, so each is a cluster. Lower Number Of Clusters.")
        noun = "cluster" if len(centres) == 1 else "clusters"
        self.summary = f"{len(centres):,} {noun}, radius {peaks.radius:.3g}"
        columns = {"Density": peaks.density, "Delta": peaks.delta, "ClusterId": peaks.labels(centres)}
        own, places = own_part(self, source, cloud)
        result = with_results(source, own, "ClusterId", (), **{name: each[places] for name, each in columns.items()})
        if result is not None:
            add_field_arrays(result, ClusterCenterIds=cloud.ids[centres], DensityRadius=np.array([peaks.radius], float))
        if settings.AddVertices:
            result = with_vertices(result)
        if self.team.rank > 0:
            return result, None

        graph = vtkTable()  # the decision graph
        centre_delta = np.full(len(cloud.ids), np.nan)
        centre_delta[centres] = peaks.delta[centres]
        add_arrays(graph.GetRowData(), **columns, Gamma=peaks.gamma, CenterDelta=centre_delta, PointId=cloud.ids)
        return result, graph
