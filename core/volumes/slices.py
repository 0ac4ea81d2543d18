"""Cuts through a volume across the world's axes, and the range of values in which it is best seen."""

from __future__ import annotations

from itertools import product
from typing import NamedTuple

import numpy as np

from strandline.core.volumes.sampling import sample_volume
from strandline.core.volumes.volume import Volume, is_aligned

_MOST_PIXELS = 1024  # along one side of an oblique volume's slice
_WINDOW_SAMPLES = 1 << 18
_WINDOW_PERCENTILES = 0.5, 99.5


class Slice(NamedTuple):
    points: np.ndarray  # (n, 3)
    quads: np.ndarray  # (m, 4) point ids, of those inside the volume
    values: np.ndarray  # for each quad if the slice is flat-shaded, and otherwise for each point


def slice_of(volume: Volume, axis: int, place: float, is_flat: bool, hide_background: bool) -> Slice:
    """The plane on which the coordinate `axis` is `place`, or the last one that way which still cuts the volume.

    `is_flat` shows each voxel in one colour. Unless the volume is oblique, the plane's pixels are its voxels.
    The label 0 is left out, and with `hide_background` so are the zeros round an image.
    """
    low, high, steps = _pixel_grid(volume, is_flat)
    first, second = (axis + 1) % 3, (axis + 2) % 3
    counts = np.rint((high - low) / steps).astype(np.int64) + 1 + is_flat
    rows, columns = counts[second], counts[first]
    points = np.empty((rows, columns, 3))
    points[..., axis] = np.clip(place, low[axis], high[axis])
    points[..., first] = low[first] + (np.arange(columns, dtype=np.int64) - is_flat / 2) * steps[first]
    points[..., second] = low[second] + (np.arange(rows, dtype=np.int64)[:, None] - is_flat / 2) * steps[second]
    points = points.reshape(-1, 3)
    corners = np.arange(rows * columns, dtype=np.int64).reshape(rows, columns)[:-1, :-1].reshape(-1, 1)
    quads = corners + np.array([0, 1, columns + 1, columns], np.int64)
    places = (points[quads[:, 0]] + points[quads[:, 2]]) / 2 if is_flat else points
    values = sample_volume(volume, places, "Nearest" if is_flat else "Trilinear")
    by_component = values.reshape(len(values), -1)
    is_known = np.isfinite(by_component).all(axis=1)
    is_wanted = is_known & (by_component != 0).any(axis=1)
    if not volume.is_labels:
        is_wanted = _with_holes_filled(is_wanted.reshape(rows - is_flat, -1)).ravel() | (not hide_background)
    if is_flat:
        return Slice(points, quads[is_known & is_wanted], values[is_known & is_wanted])
    return Slice(points, quads[is_known[quads].all(axis=1) & is_wanted[quads].any(axis=1)], values)


def _with_holes_filled(mask: np.ndarray) -> np.ndarray:
    from scipy import ndimage

    gaps, _ = ndimage.label(np.pad(~mask, 1, constant_values=True))
    return np.asarray(gaps[1:-1, 1:-1] != gaps[0, 0])


def _pixel_grid(volume: Volume, is_flat: bool) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The bounds of the voxels' centres, and the size of a pixel along each of the world's axes."""
    edges, shape = volume.affine[:3, :3], volume.values.shape
    corners = np.array(list(product(*((0, size - 1) for size in shape[:3]))), np.float64) @ edges.T
    low, high = volume.affine[:3, 3] + corners.min(axis=0), volume.affine[:3, 3] + corners.max(axis=0)
    if is_aligned(volume.affine, shape):
        return low, high, np.abs(edges).max(axis=1)
    step = np.linalg.norm(edges, axis=0).min() / (3 if is_flat else 1)
    return low, high, np.maximum(step, (high - low) / _MOST_PIXELS)


def window_of(values: np.ndarray) -> tuple[float, float]:
    """The values to show as black and as white, or for vectors the lengths. Zeros and a few extremes do not count."""
    stride = max(1, round((np.count_nonzero(values) / _WINDOW_SAMPLES) ** (1 / 3)))
    some = values[::stride, ::stride, ::stride].astype(np.float64)
    with np.errstate(all="ignore"):
        some = np.linalg.norm(some, axis=3) if some.ndim == 4 else some
    counted = some[(some != 0) & (np.abs(some) < np.finfo(np.float32).max)]
    if not len(counted):
        return 0.0, 1.0
    low, high = map(float, np.percentile(counted, _WINDOW_PERCENTILES))
    if (some == 0).any() or np.isclose(low, high, atol=0):
        low, high = min(low, 0.0), max(high, 0.0)
    return low, high
