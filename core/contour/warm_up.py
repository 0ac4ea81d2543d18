"""Calls every contour kernel once on tiny data, so that it is compiled before a user waits for it."""

from __future__ import annotations

import numpy as np

from strandline.core.contour.cell_shapes import HEXAHEDRON
from strandline.core.contour.index import ContourIndex
from strandline.core.contour.mesh import CellMesh, MeshField
from strandline.core.contour.normals import point_normals
from strandline.core.contour.span_tree import SpanIndex
from strandline.core.contour.spectrum import contour_spectrum


def warm_up() -> None:
    hexahedron = [*range(8)]
    tetrahedron = [0, 1, 3, 4]
    triangle = [0, 1, 4]
    mesh = CellMesh(HEXAHEDRON.corners, [0, 8, 12, 15], hexahedron + tetrahedron + triangle, [12, 10, 5])
    field = MeshField(mesh, mesh.points[:, 2])
    surface = ContourIndex(field).surface(0.5)
    for dtype in (np.float32, np.float64):
        point_normals(surface.interpolate(mesh.points.astype(dtype)), surface.triangles)
    contour_spectrum(field, [0.5])
    spans = np.arange(70_000, dtype=np.int64)
    SpanIndex(spans, spans)  # the top of a large tree has a kernel of its own
