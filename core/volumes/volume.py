"""Values on voxels, with the affine that places them in the world."""

from __future__ import annotations

import math
from dataclasses import dataclass, field, replace
from itertools import permutations
from typing import Any

import numpy as np

from strandline.core.errors import InputError

Colour = tuple[float, float, float]

_FLATTEST = 1e-6  # the volume of a voxel, over that of a box with the same edges
_LIMIT = 1e15
_ALIGNED = 1e-4  # in voxels: how far any may move if a turn that is only the rounding of a header is left out


@dataclass(frozen=True, eq=False)
class Volume:
    """`values` are (i, j, k) or (i, j, k, components). The (4, 4) `affine` takes an index to its voxel's centre.

    `names` and `colours` (red, green and blue, 0 to 1) are by label, for the labels that occur and that a table has.
    `is_labels` says whether the values name regions or measure something. None leaves that to be judged from them.
    """

    values: np.ndarray
    affine: np.ndarray
    names: dict[int, str] = field(default_factory=dict)
    colours: dict[int, Colour] = field(default_factory=dict)
    is_labels: bool | None = None
    warnings: tuple[str, ...] = ()


def as_volume(image: Any) -> Volume:
    """A checked `Volume`, from one, from a nibabel image, or from (values, affine) with or without names."""
    if hasattr(image, "dataobj") and hasattr(image, "affine"):
        image = Volume(np.asarray(image.dataobj), image.affine)
    elif isinstance(image, tuple) and len(image) in (2, 3):
        image = Volume(*image)
    if not isinstance(image, Volume):
        raise InputError(f"the volume is a {type(image).__name__}. Pass a nibabel image, or (values, affine).")
    values = plain_numbers(np.asarray(image.values))
    if values.dtype.kind not in "iuf" or values.ndim < 2 or not values.size:
        raise InputError(f"the volume's values are {values.shape} of {values.dtype}. Pass a 3D or 4D array of numbers.")
    shape = (*values.shape, 1)[:3]
    values = values.reshape(shape if values.size == np.prod(shape, dtype=np.int64) else (*shape, -1))
    affine = np.asarray(image.affine)
    if fault := affine_fault(affine):
        raise InputError(f"the volume's affine {fault}. Pass the (4, 4) matrix that takes voxels to the world.")
    return replace(image, values=values, affine=affine.astype(np.float64))


def plain_numbers(values: np.ndarray) -> np.ndarray:
    """Booleans as uint8, and the parts of colours and of complex numbers along a new last axis."""
    if values.dtype.names:
        return np.stack([values[name] for name in values.dtype.names], axis=-1)
    if values.dtype.kind == "c":
        return np.stack([values.real, values.imag], axis=-1)
    return values.astype(np.uint8) if values.dtype.kind == "b" else values


def affine_fault(affine: np.ndarray) -> str:
    """Why a matrix cannot place voxels, or the empty string."""
    if affine.shape != (4, 4) or affine.dtype.kind not in "iuf":
        return "is no 4 x 4 matrix of numbers"
    if not (np.abs(affine) < _LIMIT).all():
        return "has numbers that are not finite, or absurdly large"
    edges = affine[:3, :3].astype(np.float64)
    lengths = np.linalg.norm(edges, axis=0)
    if lengths.min() < 1 / _LIMIT or abs(np.linalg.det(edges / lengths)) < _FLATTEST:
        return "makes the voxels flat"
    return ""


def closest_to_ras(affine: np.ndarray, shape: tuple[int, ...]) -> tuple[tuple[int, ...], tuple[int, ...], np.ndarray]:
    """How to make the axes run most nearly right, forwards and up: their order, those then to flip, the new affine."""
    directions = np.abs(affine[:3, :3]) / np.linalg.norm(affine[:3, :3], axis=0)
    order = max(permutations(range(3)), key=lambda each: math.prod(directions[(0, 1, 2), each]))
    turned = affine[:, [*order, 3]]
    flips = tuple(axis for axis in range(3) if turned[axis, axis] < 0)
    for axis in flips:
        turned[:, 3] += turned[:, axis] * (shape[order[axis]] - 1)
        turned[:, axis] *= -1
    return order, flips, turned


def is_aligned(affine: np.ndarray, shape: tuple[int, ...]) -> bool:
    """Whether voxels lie along the world's axes, in any order and sense."""
    order, _, turned = closest_to_ras(affine, shape)
    spacing = np.diag(turned)[:3]
    drift = np.abs(turned[:3, :3] - np.diag(spacing)) @ np.take(shape, order)
    return bool((drift <= _ALIGNED * spacing).all())
