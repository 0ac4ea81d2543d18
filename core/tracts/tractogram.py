"""Fibres with their arrays, and the image grid that they refer to."""

from __future__ import annotations

import json
import math
import sys
from dataclasses import asdict, dataclass, field
from typing import Any, NamedTuple

import numpy as np

from strandline.core.errors import InputError

_DEFAULT_VOXELS = 128  # the most along the longest side of a grid that is made up


@dataclass
class Header:
    """What a file says beside its fibres. It travels through a pipeline as JSON."""

    voxel_to_rasmm: list[list[float]] | None = None
    dimensions: list[int] | None = None
    voxel_sizes: list[float] | None = None
    voxel_order: str | None = None
    groups: list[str] = field(default_factory=list)  # the fibre arrays, of 0 and 1, that are TRX groups
    group_data: dict[str, dict[str, tuple[str, list[float]]]] = field(default_factory=dict)  # dtype and values
    tck_fields: dict[str, str] = field(default_factory=dict)

    def to_json(self) -> str:
        """The header as JSON text, which `from_json` reads."""
        return json.dumps(asdict(self))

    @classmethod
    def from_json(cls, text: str) -> Header:
        """Read a header from JSON text. Raises ValueError or TypeError if it is not what `to_json` writes."""
        known = json.loads(text)
        header = cls(**{name: known[name] for name in cls.__dataclass_fields__ if name in known})
        if header.voxel_to_rasmm is not None:
            # These raise if the values are not numbers of the right shape.
            np.array(header.voxel_to_rasmm, float).reshape(4, 4)
            np.array(header.dimensions, np.int64).reshape(3)
        return header

    def grid(self, points: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The (4, 4) voxel-to-world matrix and the (3,) dimensions.

        A header that has none makes up a grid of about 100 voxels a side round the (n, 3) `points`.
        """
        if self.voxel_to_rasmm is not None:
            return np.array(self.voxel_to_rasmm, np.float32), np.array(self.dimensions, np.int64)
        low = high = np.zeros(3)
        if len(points):
            low, high = points.min(axis=0), points.max(axis=0)
        least_voxel = float((high.astype(float) - low).max()) / _DEFAULT_VOXELS
        voxel = 2.0 ** math.ceil(math.log2(least_voxel)) if least_voxel else 1.0
        affine = np.diag([voxel, voxel, voxel, 1.0])
        affine[:3, 3] = np.floor(low / voxel) * voxel
        return affine.astype(np.float32), np.ceil((high - affine[:3, 3]) / voxel).astype(np.int64) + 1


@dataclass
class Tractogram:
    """Fibres as polylines, with their arrays. Fibre i has the points `points[offsets[i]:offsets[i + 1]]`.

    - `points`: (n, 3) positions in RAS+ millimetres.
    - `offsets`: (fibres + 1,) integers that rise from 0 to n.
    - `point_arrays`: (n, components) arrays, by name.
    - `fibre_arrays`: (fibres, components) arrays, by name.
    - `header`: what the file says beside its fibres, such as the image grid.
    - `fibre_ids`: (fibres,) indices of the fibres in their file, if they were read from one.
    - `warnings`: what was wrong with that file, but did not stop it being read.
    """

    points: np.ndarray
    offsets: np.ndarray
    point_arrays: dict[str, np.ndarray] = field(default_factory=dict)
    fibre_arrays: dict[str, np.ndarray] = field(default_factory=dict)
    header: Header = field(default_factory=Header)
    fibre_ids: np.ndarray | None = None
    warnings: list[str] = field(default_factory=list)

    def sequence(self, values: np.ndarray) -> Any:
        """Wrap (n, components) values, a row for each point, as a nibabel `ArraySequence` of fibres, without a copy."""
        from nibabel.streamlines import ArraySequence

        sequence = ArraySequence()
        sequence._data = values
        sequence._offsets = self.offsets[:-1]
        sequence._lengths = np.diff(self.offsets)
        return sequence


class Subset(NamedTuple):
    """Which fibres of a file to read.

    It takes every `stride`-th fibre, up to `most` of them (0: all). Those are dealt out in turn into `pieces` equal
    shares, and the share numbered `piece` is read.
    """

    stride: int = 1
    most: int = 0
    piece: int = 0
    pieces: int = 1

    def ids(self, count: int = sys.maxsize) -> range:
        """The indices of the chosen fibres in a file that has `count` of them."""
        if self.stride < 1 or self.most < 0 or not 0 <= self.piece < self.pieces:
            raise InputError("the stride must be at least 1, and the maximum count not negative.")
        ids = range(0, count, self.stride)
        if self.most:
            ids = ids[: self.most]
        return ids[self.piece :: self.pieces]


class BadFile(Exception):
    """Why a file cannot be read, in words that follow its name."""


def tidy_names(arrays: dict[str, np.ndarray]) -> dict[str, np.ndarray]:
    """Give the arrays printable, distinct names, without the spaces that some writers pad them with."""
    tidy: dict[str, np.ndarray] = {}
    for name, values in arrays.items():
        name = "".join(letter if letter.isprintable() else "_" for letter in name).strip() or "unnamed"
        while name in tidy:
            name += "_"
        tidy[name] = values
    return tidy
