"""TrackVis files, plain or gzipped."""

from __future__ import annotations

import gzip
import io
import os
import struct
from typing import IO, Any

import numpy as np

from strandline.core.progress import Progress
from strandline.core.tracts.streaming import collect
from strandline.core.tracts.tractogram import BadFile, Header, Subset, Tractogram, tidy_names

MAGIC = b"TRACK"
_HEADER_BYTES = 1000
_MAX_FIBRE_BYTES = 1 << 28
_MAX_EXPANSION = 1040
"""Deflate cannot shrink anything by more than this."""
_MAX_ARRAYS = 10
_MAX_COMPONENTS = 1000
_NAME_BYTES = 20
_GZIP_MAGIC = b"\x1f\x8b"
_BUFFER_BYTES = 1 << 20
_CHUNK = 1 << 16


class _Bounded(io.RawIOBase):
    """nibabel asks for as many bytes as a fibre claims to have. This refuses an absurd claim first."""

    def __init__(self, file: IO[bytes], limit: int) -> None:
        self._file = file
        self._limit = min(limit, _MAX_FIBRE_BYTES)

    def read(self, size: int = -1) -> bytes:
        if not 0 <= size <= self._limit:
            raise BadFile(f"a fibre claims {size:,} bytes, which cannot be right, so the file is damaged")
        return self._file.read(size)

    def seek(self, offset: int, whence: int = 0) -> int:
        # nibabel's only other seek is a relative one after its last fibre, when nothing more is to be read.
        if whence != os.SEEK_SET:
            return self.tell()
        return self._file.seek(offset, whence)

    def tell(self) -> int:
        return self._file.tell()


def read_trk(path: str, subset: Subset, progress: Progress) -> Tractogram:
    """Read the fibres of `subset` with their arrays, and move the points from voxel space to RAS+ millimetres."""
    from nibabel.affines import apply_affine
    from nibabel.streamlines.trk import TrkFile, get_affine_trackvis_to_rasmm

    with open(path, "rb") as raw:
        is_gzip = raw.read(len(_GZIP_MAGIC)) == _GZIP_MAGIC
    max_bytes = os.path.getsize(path)
    if is_gzip:
        max_bytes *= _MAX_EXPANSION
    with _open(path, is_gzip) as file:
        start = file.read(_HEADER_BYTES)
        if not start.startswith(MAGIC):
            raise BadFile("it is not a TrackVis file")
        if len(start) < _HEADER_BYTES:
            raise BadFile("its header is cut short")
        fields = TrkFile._read_header(io.BytesIO(start))
        claimed = _check_header(fields, max_bytes)
        affine = get_affine_trackvis_to_rasmm(fields)
        fields["nb_streamlines"] = 0  # read to the end, and compare afterwards
        try:
            found = collect(TrkFile._read(_Bounded(file, max_bytes), fields), subset, claimed, progress)
        except (TypeError, struct.error):
            raise BadFile("it ends in the middle of a fibre, so it is truncated") from None
    if claimed and found.seen not in (None, claimed):
        raise BadFile(f"its header says {claimed:,} fibres and it holds {found.seen:,}, so it is truncated or damaged")

    points, scalars, properties = found.columns or [np.empty((0, 3), np.float32)] * 3
    for first in range(0, len(points), _CHUNK):
        part = slice(first, first + _CHUNK)
        points[part] = apply_affine(affine, points[part])
    header = Header(
        fields["voxel_to_rasmm"].tolist(),
        fields["dimensions"].tolist(),
        fields["voxel_sizes"].tolist(),
        fields["voxel_order"].decode("latin1").upper(),
    )
    scalars = scalars.reshape(len(points), fields["nb_scalars_per_point"])
    properties = properties.reshape(len(found.ids), fields["nb_properties_per_streamline"])
    point_arrays = _named(scalars, fields["scalar_name"], "scalars")
    fibre_arrays = _named(properties, fields["property_name"], "properties")
    return Tractogram(points, found.offsets, point_arrays, fibre_arrays, header, found.ids)


def _open(path: str, is_gzip: bool) -> IO[bytes]:
    if is_gzip:
        return io.BufferedReader(gzip.open(path), _BUFFER_BYTES)
    return open(path, "rb", _BUFFER_BYTES)


def _check_header(fields: dict[str, Any], max_bytes: int) -> int:
    """Refuse a header that cannot be right, and return the number of fibres that it claims."""
    claimed = int(fields["nb_streamlines"])
    if not 0 <= 4 * claimed <= max_bytes - _HEADER_BYTES:
        raise BadFile(f"its header claims {claimed:,} fibres, which a file of this size cannot hold")
    for name in ("nb_scalars_per_point", "nb_properties_per_streamline"):
        fields[name] = int(fields[name])
        if fields[name] < 0:
            raise BadFile("its header claims a negative number of arrays")
    if not (np.isfinite(fields["voxel_sizes"]) & (fields["voxel_sizes"] != 0)).all():
        raise BadFile(f"its voxel sizes are {fields['voxel_sizes'].tolist()}, so its points cannot be placed")
    return claimed


def _named(columns: np.ndarray, names: np.ndarray, rest: str) -> dict[str, np.ndarray]:
    """Cut `columns` into arrays by the header's `names`. Columns that are left over get the name `rest`."""
    from nibabel.streamlines.trk import HeaderError, decode_value_from_name

    arrays = {}
    used = 0
    for encoded in names:
        try:
            name, width = decode_value_from_name(encoded)
        except (HeaderError, ValueError):  # C programs leave rubbish after the end of a name
            name = encoded.split(b"\0")[0].decode("latin1")
            width = 1
        if 0 < width <= columns.shape[1] - used:
            while name in arrays:
                name += "_"
            arrays[name] = columns[:, used : used + width]
            used = used + width
    if used < columns.shape[1]:
        arrays[rest] = columns[:, used:]
    return tidy_names(arrays)


def write_trk(path: str, tracts: Tractogram, compress: bool = False) -> list[str]:
    """Write a TrackVis file, and return what the format could not hold."""
    from nibabel import streamlines
    from nibabel.affines import voxel_sizes
    from nibabel.orientations import aff2axcodes

    affine, dimensions = tracts.header.grid(tracts.points)
    fields = {
        "voxel_to_rasmm": affine,
        "dimensions": np.clip(dimensions, -32768, 32767),
        "voxel_sizes": tracts.header.voxel_sizes or voxel_sizes(affine),
        "voxel_order": tracts.header.voxel_order or "".join(aff2axcodes(affine)),
    }
    point_arrays, lost = _storable(tracts.point_arrays)
    fibre_arrays, also_lost = _storable(tracts.fibre_arrays)
    per_point = {name: tracts.sequence(values) for name, values in point_arrays.items()}
    whole = streamlines.Tractogram(tracts.sequence(tracts.points), fibre_arrays, per_point, np.eye(4))
    trk_file = streamlines.TrkFile(whole, fields)
    if compress:
        with io.BytesIO() as plain:  # the header is written last, which gzip cannot do
            trk_file.save(plain)
            with open(path, "wb") as file:
                file.write(gzip.compress(plain.getvalue(), compresslevel=6, mtime=0))
    else:
        with open(path, "wb") as file:
            trk_file.save(file)
    return lost + also_lost + [f"the data of group {group}" for group in tracts.header.group_data]


def _storable(arrays: dict[str, np.ndarray]) -> tuple[dict[str, np.ndarray], list[str]]:
    """The arrays that the format can hold, as float32, and the names of the others with the reason."""
    kept: dict[str, np.ndarray] = {}
    lost = []
    for name, values in arrays.items():
        width = values.shape[1]
        with np.errstate(over="ignore"):
            single = values.astype(np.float32)
        name_bytes = len(name)
        if width > 1:  # the count is stored after the name and a zero byte
            name_bytes += 1 + len(str(width))
        if name_bytes > _NAME_BYTES or max(map(ord, name)) > 255:
            lost.append(f"{name} (a name and its component count have up to {_NAME_BYTES} Latin letters)")
        elif len(kept) == _MAX_ARRAYS or width > _MAX_COMPONENTS:
            lost.append(f"{name} (it holds {_MAX_ARRAYS} arrays of each kind)")
        elif values.dtype.kind != "f" and (single != values).any():
            lost.append(f"{name} (its integers do not fit float32)")
        else:
            kept[name] = single
    return kept, lost
