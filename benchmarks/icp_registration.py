"""ICP against vtkIterativeClosestPointTransform, to the same residual, with each side's index built in the time.

The source is the scan's surface, turned and shifted. VTK gets the fewest iterations, in fives, that reach the residual.
Ours runs twice: on the mesh's points, and on its faces, as the filter does by default.
"""

from __future__ import annotations

import numpy as np
from harness import SMOKE, duration, print_table, race
from point_data import read_scan
from scipy.spatial.transform import Rotation
from vtkmodules.vtkCommonDataModel import vtkIterativeClosestPointTransform, vtkPolyData

from strandline.core import IcpSettings, PointIndex, Shape, limit_threads, register
from strandline.core.points.registration.motions import moved_by
from strandline.filters.arrays import make_points, points_of, view

RESIDUAL = 1e-4
"""The RMS distance to the target's points that both must reach, as a share of its diagonal."""


def by_vtk(points: np.ndarray, target: vtkPolyData, iterations: int) -> np.ndarray:
    source, icp = vtkPolyData(), vtkIterativeClosestPointTransform()
    source.SetPoints(make_points(points))
    icp.SetSource(source)
    icp.SetTarget(target)
    icp.GetLandmarkTransform().SetModeToRigidBody()
    icp.SetMaximumNumberOfLandmarks(len(points))
    icp.SetMaximumNumberOfIterations(iterations)
    icp.Update()
    return np.reshape(icp.GetMatrix().GetData(), (4, 4))


def against_vtk(name: str, count: int) -> tuple[object, ...]:
    """Both match the same `count` points. 200 is VTK's default."""
    mesh = read_scan(name)
    target = points_of(mesh).astype(np.float64)
    triangles = view(mesh.GetPolys().GetConnectivityArray()).reshape(-1, 3)
    used = np.unique(triangles)
    centre, size = target.mean(axis=0), mesh.GetLength()
    turn = Rotation.from_rotvec(np.radians(15) * np.array([0.6, 0.0, 0.8])).as_matrix()
    source = (
        (target[np.random.default_rng(0).choice(used, count, replace=False)] - centre) @ turn + centre + 0.02 * size
    )
    judge = PointIndex(target, "KD-Tree")

    def residual(transform: np.ndarray) -> float:
        return float(np.sqrt(np.mean(judge.nearest(moved_by(transform, source))[1] ** 2))) / size

    moved, iterations, total = source, 0, np.eye(4)
    while residual(total) > RESIDUAL and iterations < 400:
        total, iterations = by_vtk(moved, mesh, 5) @ total, iterations + 5
        moved = moved_by(total, source)
    settings = IcpSettings(start="Current Position")

    def on_points() -> np.ndarray:
        return register(source, target, settings).transform

    def on_faces() -> np.ndarray:
        return register(source, Shape.of_triangles(target[triangles]), settings).transform

    reached = residual(on_points()), residual(on_faces())
    assert max(reached) <= max(RESIDUAL, residual(total))
    *ours, peer = race(on_points, on_faces, lambda: by_vtk(source, mesh, iterations))
    results = zip((*ours, peer), (*reached, residual(total)), strict=True)
    sides = [f"{duration(time)}, {left:.0e}" for time, left in results]
    return name, f"{count:,}", *sides, *(f"{peer / time:.1f}x" for time in ours)


if __name__ == "__main__":
    with limit_threads(1):
        counts = [200] if SMOKE else [200, 5000]
        rows = (against_vtk(name, count) for name in ("bunny.ply", "owl.vtp") for count in counts)
        columns = ["On points, residual", "On faces, residual", "VTK, residual", "Ratio on points", "Ratio on faces"]
        print_table(["Mesh", "Points matched", *columns], rows)
