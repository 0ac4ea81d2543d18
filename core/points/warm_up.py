"""Calls every point kernel once on tiny data, so that it is compiled before a user waits for it."""

from __future__ import annotations

import numpy as np

from strandline.core.indexing.checksum import checksum
from strandline.core.points.density_peaks import DensityPeaks
from strandline.core.points.distances import GeometryIndex
from strandline.core.points.icp import IcpSettings, register
from strandline.core.points.index import PointIndex
from strandline.core.points.registration.samples import Samples
from strandline.core.points.registration.voting import voted_poses
from strandline.core.points.sides.winding import WindingTree
from strandline.core.points.table.predicates import FACES
from strandline.core.progress import SILENT
from strandline.core.shapes.shape import Shape


def warm_up() -> None:
    points = np.eye(4, 3)
    PointIndex(points, "Query Table", "Farthest Point").nearest(points)
    DensityPeaks(points)
    checksum(points)
    GeometryIndex(Shape.of_triangles(points[FACES])).closest(points, signed=True)
    GeometryIndex(Shape.of_triangles(points[FACES[:1]])).closest(points, signed=True)
    row_of_solids = points[FACES] + np.arange(200, dtype=float)[:, None, None, None]  # enough triangles to get a grid
    GeometryIndex(Shape.of_triangles(row_of_solids.reshape(-1, 3, 3))).closest(points)
    WindingTree(points[FACES]).at(points)
    register(points, points)
    register(points, Shape.of_triangles(points[FACES]), IcpSettings(start="Any Pose"))
    samples = Samples(points, np.tile(points[0], (len(points), 1)))
    voted_poses(samples, samples, 1.0, 1, SILENT)
