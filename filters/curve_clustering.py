"""Curve Clustering: groups whole curves by QuickBundles, and gives the centroids as lines and as tubes."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from vtkmodules.vtkCommonDataModel import vtkDataObject, vtkPolyData

from strandline.core.curves.clustering import Clusters, cluster_nodes
from strandline.core.curves.colours import direction_colours
from strandline.core.curves.curve_set import CurveSet
from strandline.core.curves.nodes import frame_of, nodes_of
from strandline.core.team import ALONE
from strandline.filters.arrays import add_arrays, make_polylines
from strandline.filters.data.attributes import pass_field_data
from strandline.filters.lines.colours import given_colours, new_colours
from strandline.filters.lines.input import Lines, read_lines
from strandline.filters.lines.look import (
    SHADING,
    add_look,
    add_pick_look,
    add_source_look,
    faint_opacity,
    given_opacity,
)
from strandline.filters.lines.picking import warn_of_unselected
from strandline.filters.lines.sized_filter import SizedFilter
from strandline.filters.lines.tubes import tubes_round

_THICKEST = 0.25  # of the threshold: the radius of the largest cluster's tube
_THINNEST = 0.06  # of that radius
_MOST_TUBE_POINTS = 120_000  # along the centroids


@dataclass(frozen=True)
class Settings:
    Threshold: float | None
    NumberOfPoints: int
    MinimumClusterSize: int
    RemoveOutliers: bool
    JoinPieces: bool


class CurveClustering(SizedFilter):
    settings: Settings
    outputs = ("vtkPolyData", "vtkPolyData", "vtkPolyData")

    def compute(self, source: vtkDataObject) -> tuple[vtkPolyData, ...] | None:
        settings = self.settings
        lines = read_lines(self, source, settings.JoinPieces)
        if lines is None:
            return None
        warn_of_unselected(self, lines)
        threshold = settings.Threshold
        if threshold is None:
            threshold = self.descriptor.properties["Threshold"].extent_share * lines.extent.size or 1.0
        order = hash(lines.layout.curve_ids.tobytes()) if self.team.size > 1 else None
        key = "clusters", lines.key, order, threshold, settings.NumberOfPoints
        clusters = self.cache.get_together(self.team, key, lambda: self._cluster(lines, threshold))

        sizes = np.append(clusters.sizes, 0)[clusters.labels]
        is_outlier = sizes < settings.MinimumClusterSize
        large = np.flatnonzero(clusters.sizes >= settings.MinimumClusterSize)
        outliers, total = self.team.total(np.array([np.count_nonzero(is_outlier), len(sizes)], np.int64))
        self.summary = f"{len(large):,} clusters; {outliers:,} of {total:,} curves are outliers"
        if settings.RemoveOutliers and not len(large):
            self.summary += f": the largest cluster has {clusters.sizes.max(initial=0):,}"

        result = self._curves(lines, is_outlier, outliers > 0)
        shown = ~is_outlier if settings.RemoveOutliers else slice(None)
        add_arrays(
            result.GetCellData(),
            ClusterId=np.where(is_outlier, -1, clusters.labels)[shown],
            ClusterSize=sizes[shown],
            CentroidDistance=clusters.distances[shown],
        )
        if self.team.rank > 0:
            return (result,)
        centroids = _centroids(clusters, large, threshold)
        pass_field_data(source, centroids)
        if centroids.GetNumberOfPoints() > _MOST_TUBE_POINTS:
            large = np.sort(np.argsort(-clusters.sizes, kind="stable")[: _MOST_TUBE_POINTS // settings.NumberOfPoints])
            self.summary += f"; tubes for the largest {len(large):,}"
        tubes, owners = tubes_round(clusters.centroids[large], _radii(clusters.sizes[large], threshold))
        add_arrays(tubes.GetCellData(), ClusterId=large[owners], ClusterSize=clusters.sizes[large][owners])
        return result, centroids, tubes

    def _cluster(self, lines: Lines, threshold: float) -> Clusters:
        """The clusters of all ranks' curves, with the labels of this rank's. Order counts, so rank 0 takes them all."""
        team = self.team
        frame = frame_of(lines.curves, team)
        nodes = nodes_of(lines.curves, self.settings.NumberOfPoints, frame, self.progress.stage(0.0, 0.2, "Resampling"))
        stage = self.progress.stage(0.2, 0.9, "Clustering")
        if team.size == 1:
            return cluster_nodes(nodes, frame, threshold, stage)
        own = nodes, lines.layout.curve_ids
        all_nodes, ids = zip(*team.exchange([own, *[(own[0][:0], own[1][:0])] * (team.size - 1)]), strict=True)
        order = np.argsort(np.concatenate(ids), kind="stable")
        whole = cluster_nodes(np.concatenate(all_nodes)[order], frame, threshold, stage)
        places = np.split(np.argsort(order), np.cumsum([len(each) for each in ids], dtype=np.int64)[:-1])
        return team.exchange(
            [whole._replace(labels=whole.labels[each], distances=whole.distances[each]) for each in places]
        )[0]

    def _curves(self, lines: Lines, is_outlier: np.ndarray, has_outliers: bool) -> vtkPolyData:
        """The curves with their look, in which outliers are faint or gone."""
        if has_outliers and self.settings.RemoveOutliers:
            chosen = np.flatnonzero(~is_outlier)
            result = lines.polydata(chosen)
            colours = new_colours(result) if given_colours(result) is None else None
            add_pick_look(result, lines, chosen, lines.curves.take(chosen), None, colours)
            return result
        result = lines.polydata()
        if given_colours(result) is None:
            new_colours(result)[:] = lines.direction_colours()
        if has_outliers:
            opacity = np.where(is_outlier, np.float32(faint_opacity(lines)), np.float32(1))
            add_look(result, lines, np.repeat(opacity, np.diff(lines.curves.offsets)))
        elif not all(self.team.share(result.GetPointData().HasArray(SHADING) or not len(is_outlier))):
            given = given_opacity(lines)
            add_look(result, lines, 1.0 if given is None else given)
        return result


def _centroids(clusters: Clusters, chosen: np.ndarray, threshold: float) -> vtkPolyData:
    """The centroids of the chosen clusters."""
    nodes = clusters.centroids.shape[1]
    curves = CurveSet(clusters.centroids[chosen].reshape(-1, 3), nodes * np.arange(len(chosen) + 1, dtype=np.int64))
    sizes = clusters.sizes[chosen]
    result = make_polylines(curves.points, curves.offsets)
    add_arrays(result.GetCellData(), ClusterId=chosen, ClusterSize=sizes)
    add_arrays(result.GetPointData(), Radius=np.repeat(_radii(sizes, threshold), nodes), RGBA=direction_colours(curves))
    add_source_look(result, curves, ALONE, occluded=False)
    return result


def _radii(sizes: np.ndarray, threshold: float) -> np.ndarray:
    """They give each cluster a cross-section in proportion to its size."""
    return np.asarray(_THICKEST * threshold * np.maximum(np.sqrt(sizes / sizes.max(initial=1)), _THINNEST))
