"""Calls every contour kernel once on tiny data, so that it is compiled before a user waits for it."""

from __future__ import annotations

import numpy as np

from strandline.core.contour.cell_shapes import HEXAHEDRON
from strandline.core.contour.index import ContourIndex
from strandline.core.contour.mesh import CellMesh, MeshField
from strandline.core.contour.normals import point_normals, rim_normal_sums
from strandline.core.contour.plane import find_heights
from strandline.core.contour.scan import coarse_mesh
from strandline.core.contour.span_tree import SpanIndex
from strandline.core.contour.spectrum import contour_spectrum
from strandline.core.contour.surface import write_equal_cells
from strandline.core.contour.triangulation import renumber


def warm_up() -> None:
    hexahedron = [*range(8)]
    tetrahedron = [0, 1, 3, 4]
    triangle = [0, 1, 4]
    faces = np.arange(7, dtype=np.int64) * 4, np.ravel(HEXAHEDRON.faces), [0, 0, 0, 0, 6], range(6)
    cells = hexahedron + tetrahedron + triangle + hexahedron
    mesh = CellMesh(HEXAHEDRON.corners, [0, 8, 12, 15, 23], cells, [12, 10, 5, 42], faces=faces)
    field = MeshField(mesh, mesh.points[:, 2])
    surface = ContourIndex(field).surface(0.5)
    for dtype in (np.float32, np.float64):
        point_normals(surface.interpolate(mesh.points.astype(dtype)), surface.triangles)
    rim_normal_sums(surface.interpolate(mesh.points), surface.triangles)
    write_equal_cells(surface.triangles, np.empty(2, np.int32), np.empty(3, np.int32), 0, 1)
    find_heights(mesh.points, (0.0, 0.0, 1.0), np.empty(len(mesh.points)))
    contour_spectrum(field, [0.5])
    coarse_mesh(mesh.cells, len(mesh.points))
    renumber(np.empty(0, np.uint32), 0, np.empty(0, np.uint32))  # only a surface that threads share needs it
    spans = np.arange(70_000, dtype=np.int64)
    SpanIndex(spans, spans)  # the top of a large tree has a kernel of its own
