"""TRX files: header.json, and a file for each array, whose name gives its number of components and its type."""

from __future__ import annotations

import json
import re
import zipfile
from typing import IO, Any, NamedTuple

import numpy as np

from strandline.core.indexing.runs import take_runs
from strandline.core.progress import SILENT, Progress
from strandline.core.tracts import streaming
from strandline.core.tracts.tractogram import (
    CLUSTER,
    SAVED_UNPLACED,
    BadFile,
    Contents,
    Header,
    Tractogram,
    header_fault,
    tidy_names,
)
from strandline.core.tracts.trx_members import Member, members_of

MAGIC = b"PK"
MAX_GROUP_BYTES = 2_000_000_000
"""Each group becomes an array with a byte per fibre."""

_MEMBER = re.compile(
    r"(?P<folder>dpv/|dps/|groups/|dpg/[^/\\.:]+/|)(?P<name>[^/\\.:]+)(\.(?P<width>[1-9][0-9]{0,5}))?"
    r"\.(?P<type>u?int(8|16|32|64)|float(16|32|64)|bit|bool)"
)
_MAX_HEADER_BYTES = 1 << 24
_MAX_NAME_BYTES = 200
_PLACE, _CLUSTER_NAMES = "STRANDLINE_PLACE", "STRANDLINE_CLUSTER_NAMES"  # our own keys in header.json


class _Array(NamedTuple):
    """A member, and what its name says."""

    kind: str  # its folder, or "positions" or "offsets"
    name: str
    dtype: np.dtype
    width: int
    member: Member

    def rows(
        self, ids: np.ndarray | range | None = None, check: bool = True, progress: Progress = SILENT
    ) -> np.ndarray:
        values = self.member.rows(self.dtype, self.width, ids, check, progress)
        return values.astype(self.dtype.newbyteorder("="), copy=False)


def read_trx(path: str, request: streaming.Request, progress: Progress) -> Contents:
    """Read the wanted fibres with their arrays. Each group becomes a fibre array of 0 and 1."""
    with members_of(path) as members:
        fields = _fields_of(members)
        count = fields["NB_STREAMLINES"]
        arrays, left_out = _checked_arrays(members, fields["NB_VERTICES"], count)
        offsets = _offsets_of(arrays, fields["NB_VERTICES"], count)
        tracts = _take(arrays, offsets, request, progress)
        _add_groups(tracts, arrays, count)
    grid = Header(fields["VOXEL_TO_RASMM"], fields["DIMENSIONS"])
    if fault := header_fault(grid):
        tracts.warnings.append(f"left out its reference grid, which the points do not depend on: {fault}")
    elif grid.voxel_to_rasmm is not None:
        matrix, dimensions = grid.grid(tracts.points)
        tracts.header.voxel_to_rasmm, tracts.header.dimensions = matrix.tolist(), dimensions.tolist()
    if fields.get(_PLACE) == "unknown":
        tracts.header.is_placed = False
        tracts.warnings.append(SAVED_UNPLACED)
    if isinstance(fields.get(_CLUSTER_NAMES), list):
        tracts.header.cluster_names = list(map(str, fields[_CLUSTER_NAMES]))
    if left_out:
        names = ", ".join(left_out[:5])
        tracts.warnings.append(f"left out what TRX cannot name (a dot in a name, or no type): {names}")
    return Contents(tracts, count, np.diff(offsets))


def _fields_of(members: list[Member]) -> dict[str, Any]:
    member = next((each for each in members if each.name == "header.json"), None)
    if member is None:
        raise BadFile("it has no header.json at its top, so it is not a TRX file")
    if member.size > _MAX_HEADER_BYTES:
        raise BadFile(f"its header.json has {member.size:,} bytes, which cannot be right")
    text = member.rows(np.dtype(np.uint8), 1).tobytes()
    try:
        fields = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise BadFile(f"its header.json is damaged ({error})") from None
    for key in ("NB_VERTICES", "NB_STREAMLINES", "VOXEL_TO_RASMM", "DIMENSIONS"):
        if not isinstance(fields, dict) or key not in fields:
            raise BadFile(f"its header.json lacks {key}")
        if key.startswith("NB_") and (type(fields[key]) is not int or fields[key] < 0):
            raise BadFile(f"its header.json gives {key} as {fields[key]!r:.40}")
    return dict(fields)


def _checked_arrays(members: list[Member], points: int, fibres: int) -> tuple[list[_Array], list[str]]:
    """The arrays, each of the size that the header implies, and the names of other members that may hold data."""
    arrays = []
    left_out = []
    for member in members:
        if member.name.endswith((".json", ".DS_Store")) or member.name.startswith("__MACOSX/"):
            continue
        match = _MEMBER.fullmatch(member.name)
        if match is None or not (match["folder"] or match["name"] in ("positions", "offsets")):
            left_out.append(member.name)
            continue
        dtype = np.dtype(match["type"].replace("bit", "bool")).newbyteorder("<")
        array = _Array(match["folder"] or match["name"], match["name"], dtype, int(match["width"] or 1), member)
        _check_size(array, points, fibres)
        arrays.append(array)
    kinds = [array.kind for array in arrays]
    if (points or fibres) and not kinds.count("positions") == kinds.count("offsets") == 1:
        raise BadFile("it lacks its positions or its offsets, or has them twice")
    return arrays, left_out


def _check_size(array: _Array, points: int, fibres: int) -> None:
    name, size = array.member.name, array.member.size
    if array.kind == "positions" and array.width != 3 and points:
        raise BadFile(f"{name} does not have three components")
    if array.kind == "offsets" and (array.width != 1 or array.dtype.kind not in "iu"):
        raise BadFile(f"{name} is not a list of integers")
    row = array.width * array.dtype.itemsize
    rows = {"positions": points, "dpv/": points, "offsets": fibres + 1, "dps/": fibres}.get(array.kind, size // row)
    lacks_closing_offset = array.kind == "offsets" and size == fibres * row  # as in older files
    if size != rows * row and not lacks_closing_offset:
        raise BadFile(
            f"{name} has {size:,} bytes, where the header's {fibres:,} fibres and {points:,} points need {rows * row:,}"
        )


def _offsets_of(arrays: list[_Array], total: int, count: int) -> np.ndarray:
    """The (count + 1,) offsets of all fibres, which have `total` points."""
    offsets = next((each.rows().ravel() for each in arrays if each.kind == "offsets"), np.empty(0)).astype(np.int64)
    if len(offsets) == count:
        offsets = np.append(offsets, total)
    if offsets[0] != 0 or offsets[-1] != total or (offsets[1:] < offsets[:-1]).any():
        raise BadFile("its offsets do not rise from 0 to the number of points")
    return offsets


def _take(arrays: list[_Array], offsets: np.ndarray, request: streaming.Request, progress: Progress) -> Tractogram:
    """The wanted fibres, with their point and fibre arrays. Each rank takes a run of them. It is collective."""
    subset, team = request.subset, request.team
    count = len(offsets) - 1
    chosen = subset.ids(count)
    own = chosen[len(chosen) * team.rank // team.size : len(chosen) * (team.rank + 1) // team.size]
    ids = streaming.ids_in(own)
    samples: range | np.ndarray
    if own.step == 1:
        own = own or range(0)
        samples = range(offsets[own.start], offsets[own.stop])
        offsets = offsets[own.start : own.stop + 1] - samples.start
    else:
        samples, offsets = take_runs(offsets, ids)
    is_all = len(subset._replace(piece=0, pieces=1).ids(count)) == count

    found: dict[str, dict[str, np.ndarray]] = {"positions": {}, "dpv/": {}, "dps/": {}}
    wanted = [array for array in arrays if array.kind in found]
    for number, array in enumerate(wanted):
        stage = progress.stage(number / len(wanted), (number + 1) / len(wanted))
        rows = (own if own.step == 1 else ids) if array.kind == "dps/" else samples
        if isinstance(rows, range) and array.member.place is not None and subset.pieces == 1:
            values = _run_of(array, rows, is_all, request, stage)
        else:
            # Where the pieces together are the whole file, the first of them reads it all for the checksums.
            check = is_all and subset.piece == team.rank == 0
            values = array.rows(rows, check, stage)
        name = array.name
        while name in found[array.kind]:
            name += "_"
        found[array.kind][name] = values.astype(np.float32) if values.dtype == np.float16 else values
    points = found["positions"].get("positions", np.empty(0, np.float32)).reshape(-1, 3)
    return Tractogram(points, offsets, tidy_names(found["dpv/"]), tidy_names(found["dps/"]), fibre_ids=ids)


def _run_of(array: _Array, rows: range, is_all: bool, request: streaming.Request, progress: Progress) -> np.ndarray:
    """Read only these rows of a plain member. If the ranks' runs are all of it, they check it together."""
    is_single = array.dtype.kind == "f" and array.dtype.itemsize <= 4
    if array.kind == "positions" and array.width == 3 and is_single:
        values = request.new_points(len(rows))
    else:
        values = np.empty((len(rows), array.width), np.float32 if is_single else array.dtype.newbyteorder("="))
    checksum = array.member.read_run(array.dtype, rows.start, values, progress)
    if is_all:
        array.member.verify(request.team.share((checksum, values.size * array.dtype.itemsize)))
    return values


def _add_groups(tracts: Tractogram, arrays: list[_Array], count: int) -> None:
    groups = [array for array in arrays if array.kind == "groups/"]
    chosen = len(tracts.offsets) - 1
    if len(groups) * chosen > MAX_GROUP_BYTES:
        raise BadFile(f"its {len(groups):,} groups of {chosen:,} fibres are too many to hold; load fewer fibres")
    by_folder: dict[str, list[_Array]] = {}
    for array in arrays:
        by_folder.setdefault(array.kind, []).append(array)
    for group in groups:
        members = group.rows().ravel()
        if len(members) and (members.dtype.kind not in "iu" or members.min() < 0 or members.max() >= count):
            raise BadFile(f"its group {group.name} lists a fibre that does not exist")
        marks = np.zeros((count, 1), np.uint8)
        marks[members.astype(np.int64)] = 1
        name = "".join(letter if letter.isprintable() else "_" for letter in group.name)
        while name in tracts.fibre_arrays:
            name = f"group {name}"
        tracts.fibre_arrays[name] = marks[tracts.fibre_ids]
        tracts.header.groups.append(name)
        if data := by_folder.get(f"dpg/{group.name}/"):
            rows = {each.name: (each.dtype.name, each.rows().ravel().tolist()) for each in data}
            tracts.header.group_data[name] = rows


def write_trx(file: IO[bytes], tracts: Tractogram, progress: Progress) -> list[str]:
    """Write a TRX archive, and return what it could not hold. Arrays go in as they are."""
    matrix, dimensions = tracts.header.grid(tracts.points)
    fields: dict[str, Any] = {
        "VOXEL_TO_RASMM": matrix.tolist(),
        "DIMENSIONS": np.clip(dimensions, 0, 65535).tolist(),
        "NB_VERTICES": len(tracts.points),
        "NB_STREAMLINES": len(tracts.offsets) - 1,
    }
    if not tracts.header.is_placed:
        fields[_PLACE] = "unknown"
    if tracts.header.cluster_names and CLUSTER in tracts.fibre_arrays:
        fields[_CLUSTER_NAMES] = tracts.header.cluster_names
    members = {"header.json": np.frombuffer(json.dumps(fields).encode(), np.uint8)}
    lost = []
    for folder, name, values in _arrays_to_save(tracts):
        width = f".{values.shape[1]}" if values.ndim > 1 and values.shape[1] > 1 else ""
        member = f"{folder}{name}{width}.{values.dtype.name}"
        match = _MEMBER.fullmatch(member)
        if match and match["name"] == name and member.isprintable() and len(name.encode()) <= _MAX_NAME_BYTES:
            members[member] = values
        else:
            lost.append(f"{name} (names have up to {_MAX_NAME_BYTES} letters, without dots, colons or slashes)")
    total = sum(values.nbytes for values in members.values())
    done = 0
    with zipfile.ZipFile(file, "w") as archive:
        for member, values in members.items():
            _write_member(archive, member, values, progress.stage(done / total, (done + values.nbytes) / total))
            done += values.nbytes
    return lost


def _arrays_to_save(tracts: Tractogram) -> list[tuple[str, str, np.ndarray]]:
    """The folder, name and values of each array."""
    arrays = [("", "positions", tracts.points), ("", "offsets", tracts.offsets.astype(np.uint64))]
    arrays += [("dpv/", name, values) for name, values in tracts.point_arrays.items()]
    for name, values in tracts.fibre_arrays.items():
        # A filter may have put other values under a group's name.
        if name in tracts.header.groups and values.shape[1] == 1 and ((values == 0) | (values == 1)).all():
            arrays.append(("groups/", name, np.flatnonzero(values).astype(np.uint32)))
            for key, (kind, row) in tracts.header.group_data.get(name, {}).items():
                arrays.append((f"dpg/{name}/", key, np.array([row], kind)))
        else:
            arrays.append(("dps/", name, values))
    return arrays


def _write_member(archive: zipfile.ZipFile, name: str, values: np.ndarray, progress: Progress) -> None:
    entry = zipfile.ZipInfo(name)
    entry.file_size = values.nbytes  # by which zipfile knows whether it needs zip64
    entry.external_attr = 0o644 << 16
    step = max(1, streaming.BLOCK_BYTES // max(1, values[:1].nbytes))
    with archive.open(entry, "w") as member:
        for first in range(0, len(values), step):
            progress(first / len(values))
            member.write(values[first : first + step].astype(values.dtype.newbyteorder("<"), copy=False).tobytes())
