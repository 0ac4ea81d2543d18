"""Makes scans with a known pose: parts of a surface, with noise and clutter, turned and shifted at random."""

import numpy as np
from scipy.spatial.transform import Rotation


def diagonal(points):
    return float(np.linalg.norm(np.ptp(points, axis=0)))


def on_triangles(corners, count, rng):
    """Points spread evenly over (m, 3, 3) triangles."""
    areas = np.linalg.norm(np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0]), axis=1)
    chosen = corners[rng.choice(len(corners), count, p=areas / areas.sum())]
    return (chosen * rng.dirichlet([1, 1, 1], count)[:, :, None]).sum(axis=1)


def part_of(points, share, rng):
    """That share of the points which lies to one side of a random plane."""
    heights = points @ rng.normal(size=3)
    return points[heights <= np.quantile(heights, share)]


def spoilt(points, noise, clutter, rng, lumps=0):
    """The points with noise of this deviation, and after them the clutter, which is this share of the result."""
    count = round(len(points) * clutter / (1 - clutter))
    low, sides = points.min(axis=0), np.ptp(points, axis=0)
    strays = low + sides * rng.uniform(-0.1, 1.1, (count, 3))
    if lumps:
        strays = strays[rng.integers(lumps, size=count)] + rng.normal(size=(count, 3)) * 0.03 * diagonal(points)
    return np.vstack([points + rng.normal(size=points.shape) * noise, strays])


def posed(points, rng, degrees=None, shift=1.0):
    """The points turned about their centre, freely or by so many degrees, and shifted by about `shift` diagonals."""
    turn = Rotation.from_quat(rng.normal(size=4))
    if degrees is not None:
        turn = Rotation.from_rotvec(turn.as_rotvec() / turn.magnitude() * np.radians(degrees))
    centre = points.mean(axis=0)
    return turn.apply(points - centre) + centre + rng.normal(size=3) / 3**0.5 * shift * diagonal(points)


def misplacement(transform, scan, truth):
    """The RMS distance of the scan's points, once moved, from where they belong."""
    moved = scan @ transform[:3, :3].T + transform[:3, 3]
    return float(np.sqrt(((moved - truth) ** 2).sum(axis=1).mean()))


def terrain(xy):
    """Points on rolling hills, over (n, 2) places. A tile of about 50 by 50 has several."""
    x, y = xy.T
    return np.column_stack([x, y, 3 * np.sin(x / 7) * np.cos(y / 5) + 2 * np.sin(x / 3 + y / 11)])


def sheet(xs, ys, lift=terrain):
    """The triangles of a height field over a grid, facing up."""
    grid = lift(np.stack(np.meshgrid(xs, ys, indexing="ij"), axis=2).reshape(-1, 2)).reshape(len(xs), len(ys), 3)
    a, b, c, d = grid[:-1, :-1], grid[1:, :-1], grid[1:, 1:], grid[:-1, 1:]
    return np.concatenate([np.stack(corners, axis=2).reshape(-1, 3, 3) for corners in ((a, b, c), (a, c, d))])


def real_scan(path):
    """The points of a .ply or .vtp file, and its triangles, of which it may have none."""
    from vtkmodules.util.numpy_support import vtk_to_numpy
    from vtkmodules.vtkIOPLY import vtkPLYReader
    from vtkmodules.vtkIOXML import vtkXMLPolyDataReader

    reader = vtkPLYReader() if path.endswith(".ply") else vtkXMLPolyDataReader()
    reader.SetFileName(path)
    reader.Update()
    points = vtk_to_numpy(reader.GetOutput().GetPoints().GetData()).astype(float)
    return points, points[vtk_to_numpy(reader.GetOutput().GetPolys().GetConnectivityArray()).reshape(-1, 3)]
