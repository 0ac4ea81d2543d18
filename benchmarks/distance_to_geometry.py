"""Distance to a mesh against vtkImplicitPolyDataDistance and FCPW.

FCPW starts its own threads, so the process is held to one core. It computes in float32, and we in float64.
"""

from __future__ import annotations

import os

import fcpw
import numpy as np
from harness import SMOKE, duration, print_table, race
from point_data import box_queries, read_scan
from vtkmodules.vtkCommonCore import vtkDoubleArray
from vtkmodules.vtkFiltersCore import vtkImplicitPolyDataDistance

from strandline.core import GeometryIndex, Shape, limit_threads
from strandline.filters.arrays import points_of, to_vtk, view

QUERIES = 1000 if SMOKE else 50_000


def fcpw_scene(points: np.ndarray, triangles: np.ndarray, kind: str) -> fcpw.scene_3D:
    scene = fcpw.scene_3D()
    scene.set_object_count(1)
    scene.set_object_vertices(np.asfortranarray(points, np.float32), 0)
    scene.set_object_triangles(np.asfortranarray(triangles, np.int32), 0)
    scene.build(getattr(fcpw.aggregate_type, kind), True)  # vectorized
    return scene


def against_peers(name: str, box: int) -> tuple[object, ...]:
    """FCPW is timed with the best of three kinds of tree."""
    mesh, stock, values = read_scan(name), vtkImplicitPolyDataDistance(), vtkDoubleArray()
    points, triangles = points_of(mesh).astype(np.float64), view(mesh.GetPolys().GetConnectivityArray()).reshape(-1, 3)
    index, queries = GeometryIndex(Shape.of_triangles(points[triangles])), box_queries(points, box, QUERIES)
    scenes = [
        fcpw_scene(points, triangles, f"bvh_{kind}") for kind in ("surface_area", "overlap_surface_area", "volume")
    ]
    singles, radii = np.asfortranarray(queries, np.float32), np.full(QUERIES, np.inf, np.float32)
    few, hits = QUERIES // 100, fcpw.interaction_3D_list()
    stock.SetInput(mesh)
    values.SetNumberOfTuples(few)
    some = to_vtk(queries[:few])
    ours, vtk, *peers = race(
        lambda: index.closest(queries),
        lambda: stock.FunctionValue(some, values),
        *(lambda scene=scene: scene.find_closest_points(singles, radii, hits) for scene in scenes),
        rounds=3,
    )
    distances, tolerance = index.closest(queries[:few])[0], 1e-5 * mesh.GetLength()
    np.testing.assert_allclose(distances, np.abs(view(values)), atol=tolerance)
    np.testing.assert_allclose(distances, [hits[i].d for i in range(few)], atol=tolerance)
    ours, vtk, peer = ours / QUERIES, vtk / few, min(peers) / QUERIES
    ratios = f"{vtk / ours:.0f}x", f"{peer / ours:.1f}x"
    return name, f"{box}x box" if box else "near", *map(duration, (ours, vtk, peer)), *ratios


if __name__ == "__main__":
    os.sched_setaffinity(0, [min(os.sched_getaffinity(0))])
    with limit_threads(1):
        rows = (against_peers(name, box) for name in ("bunny.ply", "owl.vtp") for box in (0, 2, 8))
        print_table(["Mesh", "Queries", "Ours", "VTK", "FCPW", "Against VTK", "Against FCPW"], rows)
