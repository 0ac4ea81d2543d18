"""Motions as (4, 4) matrices, which may also scale, and the sizes that they are measured against."""

from __future__ import annotations

import math

import numpy as np

_BULK = 0.8
_PROBES = 2000


def moved_by(transform: np.ndarray, points: np.ndarray) -> np.ndarray:
    """Apply a (4, 4) `transform` to (n, 3) `points`."""
    return np.asarray(points @ transform[:3, :3].T + transform[:3, 3])


def motion(linear: np.ndarray, centre: np.ndarray, goal: np.ndarray) -> np.ndarray:
    """Apply a (3, 3) matrix about `centre`, and move that to `goal`."""
    transform = np.eye(4)
    transform[:3, :3] = linear
    transform[:3, 3] = goal - linear @ centre
    return transform


def cross_matrix(vector: np.ndarray) -> np.ndarray:
    """Return the matrix that takes the cross product with `vector`."""
    x, y, z = vector
    return np.array([[0.0, -z, y], [z, 0.0, -x], [-y, x, 0.0]], float)


def rotation_by(vector: np.ndarray) -> np.ndarray:
    """Return the (3, 3) rotation about `vector` by its length."""
    angle = math.hypot(*vector)
    across = cross_matrix(vector / (angle or 1.0))
    return np.asarray(np.eye(3) + math.sin(angle) * across + (1 - math.cos(angle)) * across @ across)


def scale_of(transform: np.ndarray) -> float:
    return math.hypot(*transform[:3, 0])


def angle_of(transform: np.ndarray) -> float:
    """Return how far a motion turns, in degrees."""
    cosine = (np.trace(transform[:3, :3]) / scale_of(transform) - 1) / 2
    return math.degrees(math.acos(min(max(cosine, -1.0), 1.0)))


def rms(values: np.ndarray) -> float:
    """Return the root mean square of (n,) numbers, or of the lengths of (n, 3) vectors. That of none is 0."""
    flat = values.ravel()
    return math.sqrt(np.einsum("i,i", flat, flat) / max(len(values), 1))


def apart(first: np.ndarray, second: np.ndarray, points: np.ndarray) -> float:
    """Return the RMS distance between the places to which two motions take `points`."""
    return rms(moved_by(first - second, points))


def bulk_of(points: np.ndarray) -> tuple[np.ndarray, float]:
    """Return the centre and the size of at least one point, without the outermost. The size is about an RMS radius."""
    probes = points[:: len(points) // _PROBES + 1]
    centre = probes.mean(axis=0)
    for _ in range(2):
        radii = np.linalg.norm(probes - centre, axis=1)
        inner = probes[np.argsort(radii, kind="stable")[: math.ceil(_BULK * len(probes))]]
        centre = inner.mean(axis=0)
    return centre, rms(inner - centre) / math.sqrt(_BULK)
