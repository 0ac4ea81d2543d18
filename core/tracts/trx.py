"""TRX archives. trx-python maps them into memory; this checks them first, and repairs the older layout."""

from __future__ import annotations

import json
import os
import re
import shutil
import tempfile
import zipfile
from pathlib import Path
from typing import Any

import numpy as np

from strandline.core.indexing.runs import take_runs
from strandline.core.progress import Progress
from strandline.core.tracts.tractogram import BadFile, Header, Subset, Tractogram, tidy_names

MAGIC = b"PK"
MAX_GROUP_BYTES = 2_000_000_000
"""Each group becomes an array with a byte per fibre."""

_MEMBER = re.compile(
    r"(?P<folder>dpv/|dps/|groups/|dpg/[^/\\.:]+/|)(?P<name>[^/\\.:]+)(\.(?P<width>\d{1,6}))?"
    r"\.(?P<type>u?int(8|16|32|64)|float(16|32|64)|bit|bool)"
)
_MAX_HEADER_BYTES = 1 << 24
_MAX_EXPANSION = 1040  # deflate cannot shrink anything by more than this
_MAX_NAME_BYTES = 200
_MAX_DISK_SHARE = 0.9  # of the free space in the temporary folder


def read_trx(path: str, subset: Subset, progress: Progress) -> Tractogram:
    """Read the fibres of `subset` with their arrays. Each group becomes a fibre array of 0 and 1."""
    from trx import trx_file_memmap

    with zipfile.ZipFile(path) as archive, tempfile.TemporaryDirectory(prefix="strandline-") as folder:
        fields = _header_of(archive)
        members, is_old = _checked_members(archive, fields, os.path.getsize(path))
        left_out = [each.filename for each in archive.infolist() if each not in members and _is_data(each)]
        # trx-python maps a plain archive in place, and for writing. Any other gets a temporary copy.
        is_plain = all(each.compress_type == zipfile.ZIP_STORED and not each.extra for each in archive.infolist())
        if is_old or left_out or not is_plain or not os.access(path, os.W_OK):
            _unpack(archive, members, fields, is_old, Path(folder), progress.stage(0.0, 0.5))
            path = folder
        trx = trx_file_memmap.load(path, check_dpg=False)
        try:
            tracts = _take(trx, subset)
        finally:
            trx.close()
    if left_out:
        tracts.warnings.append(
            f"left out what TRX cannot name (a dot in a name, or no type): {', '.join(left_out[:5])}"
        )
    return tracts


def _is_data(member: zipfile.ZipInfo) -> bool:
    name = member.filename
    return not (member.is_dir() or name.endswith((".json", ".DS_Store")) or name.startswith("__MACOSX/"))


def _header_of(archive: zipfile.ZipFile) -> dict[str, Any]:
    if "header.json" not in archive.namelist():
        raise BadFile("it is a zip archive without header.json at its top, so it is not a TRX file")
    with archive.open("header.json") as file:
        fields = json.loads(file.read(_MAX_HEADER_BYTES))
    for key in ("NB_VERTICES", "NB_STREAMLINES", "VOXEL_TO_RASMM", "DIMENSIONS"):
        if not isinstance(fields, dict) or key not in fields:
            raise BadFile(f"its header.json lacks {key}")
        if key.startswith("NB_") and (not isinstance(fields[key], int) or fields[key] < 0):
            raise BadFile(f"its header.json gives {key} as {fields[key]!r}")
    return dict(fields)


def _checked_members(archive: zipfile.ZipFile, fields: dict[str, Any], size: int) -> tuple[list[zipfile.ZipInfo], bool]:
    """The arrays, each of the size that the header implies; and whether the offsets lack their closing entry."""
    points = fields["NB_VERTICES"]
    fibres = fields["NB_STREAMLINES"]
    members = []
    present = set()
    is_old = False
    for member in archive.infolist():
        match = _MEMBER.fullmatch(member.filename)
        if match is None or not _is_data(member):
            continue
        expansion = 1 if member.compress_type == zipfile.ZIP_STORED else _MAX_EXPANSION
        if member.file_size > expansion * min(member.compress_size, size):
            raise BadFile(f"{member.filename} claims {member.file_size:,} bytes, which this archive cannot hold")
        row = int(match["width"] or 1) * np.dtype(match["type"].replace("bit", "bool")).itemsize
        kind = match["folder"] or match["name"]
        rows = {"positions": points, "dpv/": points, "offsets": fibres + 1, "dps/": fibres}.get(kind)
        if kind == "offsets" and member.file_size == fibres * row:
            is_old = True
            rows = fibres
        if rows is not None and member.file_size != rows * row:
            raise BadFile(
                f"{member.filename} has {member.file_size:,} bytes, where the header's {fibres:,} fibres "
                f"and {points:,} points need {rows * row:,}"
            )
        if rows is not None or match["folder"]:
            members.append(member)
            present.add(kind)
    if (points or fibres) and not {"positions", "offsets"} <= present:
        raise BadFile("it lacks its positions or its offsets")
    return members, is_old


def _unpack(
    archive: zipfile.ZipFile,
    members: list[zipfile.ZipInfo],
    fields: dict[str, Any],
    is_old: bool,
    folder: Path,
    progress: Progress,
) -> None:
    needed = sum(member.file_size for member in members)
    if needed > _MAX_DISK_SHARE * shutil.disk_usage(folder).free:
        raise BadFile(f"unpacking it takes {needed / 1e6:,.0f} MB, more than the temporary folder has free")
    (folder / "header.json").write_text(json.dumps(fields))
    for done, member in enumerate(members):
        progress(done / len(members))
        target = archive.extract(member, folder)
        if is_old and member.filename.startswith("offsets."):
            dtype = np.dtype(target.rpartition(".")[2]).newbyteorder("<")
            closing_offset = np.array(fields["NB_VERTICES"], dtype)
            with open(target, "ab") as file:
                file.write(closing_offset.tobytes())


def _take(trx: Any, subset: Subset) -> Tractogram:
    """Copy the wanted fibres out of the memory maps."""
    total = len(trx.streamlines._data)
    count = len(trx.streamlines._offsets)
    offsets = np.append(np.asarray(trx.streamlines._offsets).astype(np.int64), total)
    if offsets[0] != 0 or (np.diff(offsets) < 0).any():
        raise BadFile("its offsets do not rise from 0 to the number of points")
    wanted = subset.ids(count)
    ids = np.arange(wanted.start, wanted.stop, wanted.step, dtype=np.int64)
    samples: slice | np.ndarray = slice(None)
    if len(ids) < count:
        samples, offsets = take_runs(offsets, ids)

    def copy(values: np.ndarray, rows: slice | np.ndarray) -> np.ndarray:
        if values.dtype == np.float16:
            return np.array(values[rows], np.float32)
        return np.array(values[rows], values.dtype.newbyteorder("="))

    if len(trx.groups) * len(ids) > MAX_GROUP_BYTES:
        raise BadFile(f"its {len(trx.groups):,} groups of {len(ids):,} fibres are too many to hold; load fewer fibres")
    fibre_arrays = tidy_names({name: copy(values, ids) for name, values in trx.data_per_streamline.items()})
    header = Header(trx.header["VOXEL_TO_RASMM"].tolist(), trx.header["DIMENSIONS"].tolist())
    for group, members in trx.groups.items():
        if len(members) and (members.dtype.kind not in "iu" or members.min() < 0 or members.max() >= count):
            raise BadFile(f"its group {group} lists a fibre that does not exist")
        marks = np.zeros((count, 1), np.uint8)
        marks[members] = 1
        name = f"group {group}" if group in fibre_arrays else group
        fibre_arrays[name] = marks[ids]
        header.groups.append(name)
        data = trx.data_per_group.get(group)
        if data:
            header.group_data[name] = {key: (row.dtype.name, row.ravel().tolist()) for key, row in data.items()}
    point_arrays = tidy_names({name: copy(values._data, samples) for name, values in trx.data_per_vertex.items()})
    points = copy(trx.streamlines._data, samples).reshape(-1, 3)
    return Tractogram(points, offsets, point_arrays, fibre_arrays, header, ids)


def write_trx(path: str, tracts: Tractogram) -> list[str]:
    """Write a TRX file, and return what it could not hold. Arrays go in as they are, and trx-python packs them."""
    from trx.trx_file_memmap import zip_from_folder

    affine, dimensions = tracts.header.grid(tracts.points)
    fields = {
        "VOXEL_TO_RASMM": affine.tolist(),
        "DIMENSIONS": np.clip(dimensions, 0, 65535).tolist(),
        "NB_VERTICES": len(tracts.points),
        "NB_STREAMLINES": len(tracts.offsets) - 1,
    }
    arrays = [("", "positions", tracts.points), ("", "offsets", tracts.offsets.astype(np.uint64))]
    arrays += [("dpv/", name, values) for name, values in tracts.point_arrays.items()]
    for name, values in tracts.fibre_arrays.items():
        if name in tracts.header.groups:
            arrays.append(("groups/", name, np.flatnonzero(values[:, 0]).astype(np.uint32)))
            for key, (kind, row) in tracts.header.group_data.get(name, {}).items():
                arrays.append((f"dpg/{name}/", key, np.array([row], kind)))
        else:
            arrays.append(("dps/", name, values))
    lost = []
    with tempfile.TemporaryDirectory(prefix=".strandline-", dir=os.path.dirname(path)) as folder:
        Path(folder, "header.json").write_text(json.dumps(fields))
        for place, name, values in arrays:
            width = f".{values.shape[1]}" if values.ndim > 1 and values.shape[1] > 1 else ""
            member = f"{place}{name}{width}.{values.dtype.name}"
            match = _MEMBER.fullmatch(member)
            if match is None or match["name"] != name or len(name.encode()) > _MAX_NAME_BYTES:
                lost.append(f"{name} (names cannot have dots, colons or slashes)")
                continue
            Path(folder, place).mkdir(parents=True, exist_ok=True)
            values.astype(values.dtype.newbyteorder("<"), copy=False).tofile(Path(folder, member))
        zip_from_folder(folder, path)
    return lost
