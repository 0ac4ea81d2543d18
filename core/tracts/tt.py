"""DSI Studio's .tt.gz files: the named matrices of a MATLAB 4 file, through gzip.

The fibres are bytes in the matrices `track`, `track1` and so on. Each is a uint32 count of coordinates, its first point
as int32, and a step of three int8 to each further point, all in 32nds of a voxel from the first voxel's centre.
"""

from __future__ import annotations

import os
import re
import struct
from pathlib import Path

import numpy as np

from strandline.core.kernels.jit import kernel
from strandline.core.progress import Progress
from strandline.core.tracts.streaming import Picker, Request, Rows, Stream, extended, opened
from strandline.core.tracts.tractogram import (
    CLUSTER,
    UNPLACED,
    BadFile,
    Contents,
    Header,
    Tractogram,
    cause_of,
    header_fault,
)

_MATRIX_HEADER = struct.Struct("<5I")  # the type, rows, columns, whether it is complex, and the length of the name
_TYPES = dict(enumerate(map(np.dtype, ("<f8", "<f4", "<i4", "<i2", "<u2", "u1", "<u8"))))  # by the type's tens
_WANTED = ("dimension", "voxel_size", "trans_to_mni", CLUSTER)
_MAX_NAME_BYTES = 256
_MAX_WANTED_BYTES = 1 << 30
_MAX_NAMES_LETTERS = 1 << 22
_STEPS_PER_VOXEL = 32
_BYTES_BESIDE_COORDINATES = 13  # the count, and nine more for the width of the first point


def read_tt(path: str, request: Request, progress: Progress) -> Contents:
    """Read the wanted fibres in the space of `trans_to_mni`, with their clusters and the names of those."""
    picker = Picker(request.in_turn)
    with opened(path, progress) as stream:
        matrices, parts = _read_matrices(stream, picker)
    header, to_world = _grid_of(matrices)
    room = Rows(request.new_points, sum(map(len, parts)))
    parts.reverse()
    while parts:  # each is freed once it is placed
        part = parts.pop()
        room.take_next(len(part))[:] = part @ to_world[:3, :3].T + to_world[:3, 3]
    points = room.filled
    tracts = Tractogram(points, picker.offsets(), header=header, fibre_ids=picker.ids())
    if not header.is_placed:
        unit = UNPLACED if "voxel_size" in matrices else UNPLACED.replace("true millimetres", "voxels")
        tracts.warnings.append(f"it has no trans_to_mni, so {unit}")

    clusters = matrices.get(CLUSTER, np.empty(0))
    if len(clusters) and len(clusters) != picker.seen:
        tracts.warnings.append(f"left out its clusters, which are for {len(clusters):,} of {picker.seen:,} fibres")
    elif len(clusters):
        tracts.fibre_arrays[CLUSTER] = clusters[picker.ids(), None].astype(np.int32)
        _add_names(tracts, f"{path}.txt", int(clusters.astype(np.int32).max()))
    return Contents(tracts, picker.seen, picker.sizes())


def _read_matrices(stream: Stream, picker: Picker) -> tuple[dict[str, np.ndarray], list[np.ndarray]]:
    """The flat values of the small matrices by name, and the wanted points in voxels, a block at a time."""
    file = stream.file
    matrices = {}
    parts = []
    has_track = False
    while head := file.read(_MATRIX_HEADER.size):
        stream.report()
        kind, rows, columns, is_complex, name_bytes = _MATRIX_HEADER.unpack(_whole(head, _MATRIX_HEADER.size))
        if kind // 10 not in _TYPES or is_complex or not 0 < name_bytes <= _MAX_NAME_BYTES:
            raise BadFile("it is not the MATLAB 4 file that DSI Studio writes, or it is damaged")
        name = _whole(file.read(name_bytes), name_bytes).partition(b"\0")[0].decode("latin1")
        dtype = _TYPES[kind // 10]
        size = rows * columns * dtype.itemsize
        if size > stream.max_bytes - file.tell() or (name in _WANTED and size > _MAX_WANTED_BYTES):
            raise BadFile(f"its matrix {name!r} claims {size:,} bytes, so it is truncated or damaged")
        if re.fullmatch("track[0-9]*", name):
            if dtype.itemsize != 1:
                raise BadFile(f"its matrix {name} holds {dtype.name}, where DSI Studio writes bytes")
            has_track = True
            parts += _read_fibres(stream, size, picker)
        elif name in _WANTED:
            matrices[name] = np.frombuffer(_whole(file.read(size), size), dtype)
        else:
            file.seek(size, os.SEEK_CUR)
    if not has_track and not {"dimension", "voxel_size"} <= matrices.keys():  # a save of no fibres has no track
        raise BadFile("it has no matrix `track`, so it holds no fibres")
    return matrices, parts


def _whole(content: bytes, size: int) -> bytes:
    if len(content) < size:
        raise BadFile("it ends in the middle of a matrix, so it is truncated")
    return content


def _read_fibres(stream: Stream, size: int, picker: Picker) -> list[np.ndarray]:
    """The points of the wanted fibres among the next `size` bytes."""
    parts = []
    rest = np.empty(0, np.uint8)
    while size or len(rest):
        stream.report()
        block = extended(rest, stream.file, size)
        if len(block) == len(rest):
            raise BadFile("it ends in the middle of a fibre, so it is truncated or damaged")
        size -= len(block) - len(rest)
        starts, sizes = np.empty((2, len(block) // 16 + 1), np.int64)
        found, used = _find_fibres(block, starts, sizes)
        if used < 0:
            raise BadFile("a fibre's coordinates do not come in threes, so it is damaged")
        starts, sizes = starts[:found], sizes[:found].copy()
        chosen = picker.pick(sizes)
        points = np.empty((int(sizes[chosen].sum()), 3), np.float32)
        _decode_fibres(block, starts[chosen].copy(), sizes[chosen].copy(), points)
        parts.append(points)
        rest = block[used:]
    return parts


@kernel
def _find_fibres(block: np.ndarray, starts: np.ndarray, sizes: np.ndarray) -> tuple[int, int]:
    """Fill in the places and sizes of the whole fibres. Returns their number, and where they end or -1 at damage."""
    found = 0
    place = 0
    while place + 4 <= len(block):
        count = np.int64(0)
        for byte in range(4):
            count += np.int64(block[place + byte]) << 8 * byte
        if count == 0 or count % 3:
            return found, -1
        end = place + int(count) + _BYTES_BESIDE_COORDINATES
        if end > len(block):
            break
        starts[found] = place
        sizes[found] = count // 3
        found += 1
        place = end
    return found, place


@kernel
def _decode_fibres(block: np.ndarray, starts: np.ndarray, sizes: np.ndarray, points: np.ndarray) -> None:
    first = 0
    for fibre in range(len(starts)):
        for axis in range(3):
            place = starts[fibre] + 4 + 4 * axis
            value = np.int64(np.int8(block[place + 3]))
            for byte in (2, 1, 0):
                value = 256 * value + np.int64(block[place + byte])
            points[first, axis] = value / _STEPS_PER_VOXEL
            for step in range(1, sizes[fibre]):
                value += np.int8(block[starts[fibre] + _BYTES_BESIDE_COORDINATES + 3 * step + axis])
                points[first + step, axis] = value / _STEPS_PER_VOXEL
        first += sizes[fibre]


def _grid_of(matrices: dict[str, np.ndarray]) -> tuple[Header, np.ndarray]:
    """The header, and the (4, 4) matrix that takes stored voxels to RAS+ millimetres."""
    for name, count in (("dimension", 3), ("voxel_size", 3), ("trans_to_mni", 16)):
        if name in matrices and len(matrices[name]) != count:
            raise BadFile(f"its {name} has {len(matrices[name]):,} numbers instead of {count}, so it is damaged")
    dimensions = matrices.get("dimension", np.ones(3)).astype(np.int64)
    to_world = matrices.get("trans_to_mni", np.zeros(16)).astype(np.float64).reshape(4, 4)  # stored row by row
    if to_world.any():
        to_world[3] = 0, 0, 0, 1
        header = Header(to_world.tolist(), dimensions.tolist())
    else:
        # DSI Studio's voxels run left, back and up. They come to lie as those of such a .trk without a matrix do.
        sizes = np.abs(matrices.get("voxel_size", np.ones(3)).astype(np.float64))
        header = Header(np.diag([*sizes, 1]).tolist(), dimensions.tolist(), sizes.tolist(), "LPS", is_placed=False)
        to_world = np.diag([-sizes[0], -sizes[1], sizes[2], 1])
        to_world[:2, 3] = (sizes * (dimensions - 1))[:2]
    if fault := header_fault(header):
        raise BadFile(f"its points cannot be placed, since {fault}")
    if "dimension" not in matrices:
        header = Header(is_placed=header.is_placed)
    return header, to_world


def _add_names(tracts: Tractogram, path: str, last_cluster: int) -> None:
    """DSI Studio keeps the clusters' names in a text file beside the fibres, with a line for each."""
    if not os.path.isfile(path):
        return
    try:
        with Path(path).open(encoding="utf-8-sig", errors="replace") as file:
            names = [line.strip() for line in file.read(_MAX_NAMES_LETTERS).splitlines() if line.strip()]
    except OSError as error:
        tracts.warnings.append(f"left out the clusters' names in {path}: {cause_of(error)}")
        return
    tracts.header.cluster_names = names
    if len(names) <= last_cluster:
        tracts.warnings.append(
            f"{path} names {len(names):,} of its {last_cluster + 1:,} clusters, so it may not belong"
        )
