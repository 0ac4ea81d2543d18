"""Point sets, ordinary and degenerate, and brute-force answers about them."""

import numpy as np
from hypothesis import strategies as st
from scipy.spatial.transform import Rotation

TURN = Rotation.from_rotvec([0.3, -0.5, 0.8]).as_matrix()


def lattice(*sides):
    return np.indices(sides).reshape(3, -1).T.astype(float)


def degenerate_sets():
    rng = np.random.default_rng(1)
    cloud, angles = rng.random((600, 3)), np.linspace(0, 2 * np.pi, 200, endpoint=False)
    sphere = rng.normal(size=(600, 3))
    return {
        "random": cloud,
        "grid": lattice(9, 8, 7),
        "decimal grid": lattice(9, 8, 7) * 0.1,
        "turned grid": lattice(8, 7, 6) @ TURN,
        "plane": cloud * [1, 1, 0],
        "turned plane": (cloud * [1, 1, 0]) @ TURN,
        "line": lattice(300, 1, 1),
        "turned line": lattice(300, 1, 1) @ TURN,
        "sphere": sphere / np.linalg.norm(sphere, axis=1, keepdims=True),
        "circle": np.column_stack([np.cos(angles), np.sin(angles), 0 * angles]),
        "copies": cloud[rng.integers(50, size=600)],
        "near copies": cloud[rng.integers(50, size=600)] * (1 + 2e-16 * rng.integers(-2, 3, (600, 3))),
        "all equal": np.ones((100, 3)),
        "one": cloud[:1],
        "far from the origin": cloud + 1e9,
        "tiny": cloud * 1e-90,
        "huge": cloud * 1e90,
    }


def small_sets(coordinates=None):
    """Few points from few values, so that copies, ties and coplanar sets abound."""
    coordinates = st.integers(-3, 3).map(lambda k: k * 0.1) if coordinates is None else coordinates
    return st.lists(st.tuples(*[coordinates] * 3), min_size=1, max_size=80).map(np.array)


def squares_between(queries, points):
    gaps = queries[:, None] - points
    return gaps[..., 0] ** 2 + gaps[..., 1] ** 2 + gaps[..., 2] ** 2


def brute_nearest(queries, points, first=None):
    squares = squares_between(queries, points)
    if first is not None:
        squares[np.arange(len(points)) >= np.broadcast_to(first, len(queries))[:, None]] = np.inf
    distances = np.sqrt(squares.min(axis=1))
    return np.where(np.isfinite(distances), squares.argmin(axis=1), -1), distances


def bumpy_surface(count, seed=0):
    """Points on a closed surface with no symmetry."""
    rays = np.random.default_rng(seed).normal(size=(count, 3))
    x, y, z = (rays / np.linalg.norm(rays, axis=1, keepdims=True)).T
    return np.column_stack([1.5 * x, y, 0.7 * z]) * (1 + 0.2 * np.sin(4 * x + 1) * np.cos(3 * y) + 0.2 * x * z)[:, None]


def blobs(size=300, flat=False):
    """Three well separated clusters, and the cluster of each point."""
    labels = np.repeat(np.arange(3), size)
    points = np.random.default_rng(2).normal(size=(3 * size, 3)) + np.array([[0, 0, 0], [14, 0, 0], [5, 13, 4]])[labels]
    return points * [1, 1, not flat], labels
