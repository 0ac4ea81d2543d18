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
