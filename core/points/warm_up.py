"""Calls every point kernel once on tiny data, so that it is compiled before a user waits for it."""

from __future__ import annotations

import numpy as np

from strandline.core.indexing.checksum import checksum
from strandline.core.points.density_peaks import DensityPeaks
from strandline.core.points.distances import GeometryIndex
from strandline.core.points.index import PointIndex
from strandline.core.points.table.predicates import FACES
from strandline.core.shapes.shape import Shape


def warm_up() -> None:
    points = np.eye(4, 3)
    PointIndex(points, "Query Table", "Farthest Point").nearest(points)
    DensityPeaks(points)
    checksum(points)
    GeometryIndex(Shape.of_triangles(points[FACES])).closest(points, signed=True)
