"""Fibres with their arrays, and the image grid that they refer to."""

from __future__ import annotations

import json
import math
import os
import sys
from dataclasses import asdict, dataclass, field
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from strandline.core.errors import InputError

MAX_EXPANSION = 1040
"""Deflate cannot shrink anything by more than this."""

UNPLACED = (
    "its fibres are in true millimetres but their place in the world is unknown. Align them with Transform or ICP "
    "Registration before comparing them with an image"
)
SAVED_UNPLACED = f"it was saved from a file without a voxel-to-world matrix, so {UNPLACED}"
CLUSTER = "cluster"

_DEFAULT_VOXELS = 128  # the most along the longest side of a grid that is made up
_SMALLEST_VOXEL = 2.0**-120  # near the least of float32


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
    is_placed: bool = True  # False if the file did not say where its fibres lie, so that any matrix is a stand-in
    cluster_names: list[str] = field(default_factory=list)  # by the value of the fibre array `cluster`

    def to_json(self) -> str:
        """The header as JSON text, which `from_json` reads."""
        return json.dumps(asdict(self))

    @classmethod
    def from_json(cls, text: str) -> Header:
        """Read a header from JSON text. Raises ValueError or TypeError if it is not what `to_json` writes."""
        known = json.loads(text)
        header = cls(**{name: known[name] for name in cls.__dataclass_fields__ if name in known})
        if fault := header_fault(header):
            raise ValueError(fault)
        return header

    def grid(self, points: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The (4, 4) voxel-to-world matrix and the (3,) dimensions.

        A header that has none makes up a grid of about 100 voxels a side round the (n, 3) `points`.
        """
        if self.voxel_to_rasmm is not None:
            matrix = np.array(self.voxel_to_rasmm, np.float32).reshape(4, 4)
            return matrix, np.array(self.dimensions, np.float64).astype(np.int64).reshape(3)
        low = high = np.zeros(3)
        if len(points):
            low = np.array([column.min() for column in points.T], np.float64)
            high = np.array([column.max() for column in points.T], np.float64)
        least_voxel = float((high - low).max()) / _DEFAULT_VOXELS or 1.0
        # The grid's corner is a whole number of voxels from the origin, and float32 must hold it exactly.
        least_voxel = max(least_voxel, float(np.abs(low).max()) / 2**23, _SMALLEST_VOXEL)
        voxel = 2.0 ** math.ceil(math.log2(least_voxel))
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
        """Copy (n, components) values, a row for each point, into a nibabel `ArraySequence` of fibres."""
        from nibabel.streamlines import ArraySequence

        return ArraySequence([values[start:stop] for start, stop in pairwise(self.offsets)])


class Contents(NamedTuple):
    """What was read from a file."""

    tracts: Tractogram
    total: int | None  # how many fibres the file holds, unless reading stopped before its end
    sizes: np.ndarray  # how many points each fibre has, wanted or not, as far as the file was read
    claimed: int = 0  # how many fibres a TCK header gives, or 0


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
    """Why a file cannot be read or written, in words that follow its name."""


def cause_of(error: Exception) -> str:
    """What an error says, as part of one line."""
    if isinstance(error, OSError) and error.strerror:
        return error.strerror.lower()
    return " ".join(str(error).split())[:300].rstrip(".")


def check_regular(path: str) -> None:
    """Refuse what could not be opened, or would never end: a folder, a pipe, or a name with a zero byte."""
    if "\0" in path or (os.path.exists(path) and not os.path.isfile(path)):
        raise BadFile("it is not a regular file")
    if not os.path.getsize(path):
        raise BadFile("it is empty")


def tidy_names(arrays: dict[str, np.ndarray]) -> dict[str, np.ndarray]:
    """Give the arrays printable, distinct names, without the spaces that some writers pad them with."""
    tidy: dict[str, np.ndarray] = {}
    for name, values in arrays.items():
        name = "".join(letter if letter.isprintable() else "_" for letter in name).strip() or "unnamed"
        while name in tidy:
            name += "_"
        tidy[name] = values
    return tidy


def lost_cluster_names(tracts: Tractogram) -> list[str]:
    """A note for the list of what was lost, in a format that has no room for the clusters' names."""
    return ["the clusters' names"] if tracts.header.cluster_names and CLUSTER in tracts.fibre_arrays else []


def is_placing(matrix: np.ndarray) -> bool:
    """Whether a (4, 4) matrix gives each voxel a place of its own, in the float32 that files hold it in."""
    with np.errstate(over="ignore"):
        single = matrix.astype(np.float32)
    return bool(np.isfinite(single).all() and np.linalg.matrix_rank(single[:3, :3].astype(np.float64)) == 3)


def is_voxel_order(order: object) -> bool:
    """Whether this names a direction along each of the three axes, as "LPS" does."""
    if not isinstance(order, str) or len(order) != 3:
        return False
    return all(set(order.upper()) & set(axis) for axis in ("LR", "PA", "IS"))


def header_fault(header: Header) -> str | None:
    """Why a header cannot be written, if it cannot."""
    if not isinstance(header, Header):
        return f"the header is a {type(header).__name__}"
    if header.voxel_to_rasmm is not None:
        matrix = _numbers(header.voxel_to_rasmm, (4, 4))
        if matrix is None or not is_placing(matrix):
            return "the voxel-to-world matrix is not an invertible one of 4 x 4 numbers"
        dimensions = _numbers(header.dimensions, (3,))
        if dimensions is None or np.abs(dimensions).max() > 2**31:
            return "the dimensions are not three integers"
    if header.voxel_sizes is not None:
        sizes = _numbers(header.voxel_sizes, (3,))
        if sizes is None or not sizes.all():
            return "the voxel sizes are not three lengths"
    if header.voxel_order and not is_voxel_order(header.voxel_order):
        return "the voxel order is not three letters such as LPS"
    try:
        texts = [*header.groups, *header.group_data, *header.tck_fields, *header.tck_fields.values()]
        texts += header.cluster_names
        for data in header.group_data.values():
            texts += data
            for kind, row in data.values():
                np.array(row, kind).reshape(len(row))
    except (ValueError, TypeError, AttributeError, OverflowError):
        return "the groups, their data or the TCK fields have the wrong form"
    return None if all(isinstance(text, str) for text in texts) else "a name or a TCK field is not text"


def _numbers(values: Any, shape: tuple[int, ...]) -> np.ndarray | None:
    """`values` as an array, if they are finite numbers of this shape."""
    try:
        array = np.array(values, np.float64).reshape(shape)
    except (ValueError, TypeError, OverflowError):
        return None
    return array if np.isfinite(array).all() else None
