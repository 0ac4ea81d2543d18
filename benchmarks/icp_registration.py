"""ICP against vtkIterativeClosestPointTransform, to the same residual, with each side's index built in the time.

The source is the scan's surface, turned and shifted. VTK gets the fewest iterations, in fives, that reach the residual.
"""

from __future__ import annotations

import numpy as np
from harness import SMOKE, duration, print_table, race
from point_data import read_scan
from scipy.spatial.transform import Rotation
from vtkmodules.vtkCommonDataModel import vtkIterativeClosestPointTransform, vtkPolyData

from strandline.core import IcpSettings, PointIndex, limit_threads, register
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
    used = np.unique(view(mesh.GetPolys().GetConnectivityArray()))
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
    reached = residual(register(source, target, settings).transform)
    assert reached <= max(RESIDUAL, residual(total))
    ours, peer = race(lambda: register(source, target, settings), lambda: by_vtk(source, mesh, iterations), rounds=3)
    sides = f"{duration(ours)}, {reached:.0e}", f"{duration(peer)}, {residual(total):.0e}"
    return name, f"{count:,}", *sides, f"{peer / ours:.1f}x"


if __name__ == "__main__":
    with limit_threads(1):
        counts = [200] if SMOKE else [200, 5000]
        rows = (against_vtk(name, count) for name in ("bunny.ply", "owl.vtp") for count in counts)
        print_table(["Mesh", "Points matched", "Ours, residual", "VTK, residual", "Ratio"], rows)
