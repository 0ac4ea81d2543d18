"""Fibres with their arrays, and the image grid that they refer to."""

from __future__ import annotations

import json
import math
import sys
from dataclasses import asdict, dataclass, field
from typing import Any, NamedTuple

import numpy as np

from strandline.core.errors import InputError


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
        return json.dumps(asdict(self))

    @classmethod
    def from_json(cls, text: str) -> Header:
        """Raises ValueError or TypeError if this is not what `to_json` writes."""
        known = json.loads(text)
        header = cls(**{name: known[name] for name in cls.__dataclass_fields__ if name in known})
        if header.voxel_to_rasmm is not None:
            np.array(header.voxel_to_rasmm, float).reshape(4, 4)
            np.array(header.dimensions, int).reshape(3)
        return header

    def grid(self, points: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The voxel-to-world matrix and the dimensions. Without any, a grid of about 100 voxels round `points`."""
        if self.voxel_to_rasmm is not None:
            return np.array(self.voxel_to_rasmm, np.float32), np.array(self.dimensions)
        low, high = (points.min(axis=0), points.max(axis=0)) if len(points) else (np.zeros(3), np.zeros(3))
        voxel = 2.0 ** math.ceil(math.log2(float((high.astype(float) - low).max()) / 128 or 1.0))
        affine = np.diag([voxel, voxel, voxel, 1.0])
        affine[:3, 3] = np.floor(low / voxel) * voxel
        return affine.astype(np.float32), np.ceil((high - affine[:3, 3]) / voxel).astype(int) + 1


@dataclass
class Tractogram:
    points: np.ndarray  # (n, 3)
    offsets: np.ndarray  # (fibres + 1,)
    point_arrays: dict[str, np.ndarray] = field(default_factory=dict)  # (n, components)
    fibre_arrays: dict[str, np.ndarray] = field(default_factory=dict)  # (fibres, components)
    header: Header = field(default_factory=Header)
    fibre_ids: np.ndarray | None = None  # each fibre's index in its file, once read
    warnings: list[str] = field(default_factory=list)

    def sequence(self, values: np.ndarray) -> Any:
        """Per-point values as a nibabel `ArraySequence`, without a copy."""
        from nibabel.streamlines import ArraySequence

        sequence = ArraySequence()
        sequence._data, sequence._offsets, sequence._lengths = values, self.offsets[:-1], np.diff(self.offsets)
        return sequence


class Subset(NamedTuple):
    """Every `stride`-th fibre, up to `most` of them (0: all); and of those, one of `pieces` equal shares."""

    stride: int = 1
    most: int = 0
    piece: int = 0
    pieces: int = 1

    def ids(self, count: int = sys.maxsize) -> range:
        if self.stride < 1 or self.most < 0 or not 0 <= self.piece < self.pieces:
            raise InputError("the stride must be at least 1, and the maximum count not negative.")
        return range(0, count, self.stride)[: self.most or None][self.piece :: self.pieces]


class BadFile(Exception):
    """Why a file cannot be read, in words that follow its name."""


def tidy_names(arrays: dict[str, np.ndarray]) -> dict[str, np.ndarray]:
    """Some writers pad names with spaces. Every array keeps a name of its own."""
    tidy: dict[str, np.ndarray] = {}
    for name, values in arrays.items():
        name = "".join(letter if letter.isprintable() else "_" for letter in name).strip() or "unnamed"
        while name in tidy:
            name += "_"
        tidy[name] = values
    return tidy
