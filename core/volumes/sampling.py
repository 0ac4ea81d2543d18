"""The values of a volume at any points."""

from __future__ import annotations

from itertools import product
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from strandline.core.checks import as_points, check_choice
from strandline.core.progress import SILENT, Progress
from strandline.core.threads import run_chunks
from strandline.core.volumes.labels import are_regions, as_labels
from strandline.core.volumes.volume import Volume, as_volume

_CHUNK = 1 << 14


def sample_volume(
    volume: Any, points: ArrayLike, interpolation: str = "Automatic", progress: Progress = SILENT
) -> np.ndarray:
    """The float64 values, (n,) or (n, components), at (n, 3) world `points` or along nibabel's streamlines, end to end.

    `volume` is a `Volume`, a nibabel image, or (values, affine). `interpolation` is "Trilinear", "Nearest", or
    "Automatic", which is the nearest voxel for labels. The outer voxels reach to their faces, and beyond is NaN.
    """
    check_choice("the interpolation", interpolation, ("Automatic", "Trilinear", "Nearest"))
    volume = as_volume(volume)
    places = as_points(points.get_data() if hasattr(points, "get_data") else points, keep_single=True)
    is_nearest = interpolation == "Nearest" or (interpolation == "Automatic" and _holds_labels(volume))
    values = volume.values
    to_voxels = np.linalg.inv(volume.affine[:3, :3])
    last = np.array(values.shape[:3], np.int64)[:, None] - 1
    result = np.full((len(places), *values.shape[3:]), np.nan)

    def fill(start: int, stop: int) -> None:
        with np.errstate(all="ignore"):
            indices = np.einsum("ij,nj->in", to_voxels, places[start:stop] - volume.affine[:3, 3], order="C")
            inside = ((indices >= -0.5) & (indices <= last + 0.5)).all(axis=0)
            indices = np.clip(indices[:, inside], 0, last)
            result[start:stop][inside] = _nearest(values, indices) if is_nearest else _trilinear(values, indices)

    run_chunks(fill, len(places), _CHUNK, progress)
    return result


def _holds_labels(volume: Volume) -> bool:
    if volume.is_labels is not None:
        return volume.is_labels
    labels = as_labels(volume.values)
    return labels is not None and (bool(volume.names) or are_regions(labels))


def _nearest(values: np.ndarray, indices: np.ndarray) -> np.ndarray:
    return np.asarray(values[tuple((indices + 0.5).astype(np.int64))])


def _trilinear(values: np.ndarray, indices: np.ndarray) -> np.ndarray:
    """A voxel of no weight is never read, so NaN in it does not spread."""
    low, high = indices.astype(np.int64), np.ceil(indices).astype(np.int64)
    shares = (indices - low).reshape(3, -1, *(1,) * (values.ndim - 3))
    ends = [((low[axis], 1 - shares[axis]), (high[axis], shares[axis])) for axis in range(3)]
    total = np.zeros((indices.shape[1], *values.shape[3:]))
    for (i, along), (j, across), (k, up) in product(*ends):
        total += values[i, j, k] * (along * across * up)
    return total
