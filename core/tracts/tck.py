"""MRtrix track files: a text header, then points, with three NaN after each fibre and three infinities at the end."""

from __future__ import annotations

import io
import math
import re
import sys
from typing import IO, Literal, NamedTuple

import numpy as np

from strandline.core.indexing.runs import offsets_of
from strandline.core.kernels.jit import kernel
from strandline.core.kernels.vectors import Coordinates, coordinates_of, point_at
from strandline.core.progress import Progress
from strandline.core.tracts.precision import lost_point_precision
from strandline.core.tracts.streaming import Picker, Request, Rows, Stream, batches, extended, opened
from strandline.core.tracts.tractogram import (
    SAVED_UNPLACED,
    BadFile,
    Contents,
    Header,
    Subset,
    Tractogram,
    lost_cluster_names,
)

MAGIC = b"mrtrix tracks"
_MAX_HEADER_BYTES = 1 << 22
_STRUCTURE = ("count", "datatype", "file")
_PLACE = "strandline_place"
_TYPES = {
    f"float{bits}{suffix}": np.dtype(f"{order}f{bits // 8}")
    for bits in (32, 64)
    for suffix, order in (("", "<"), ("le", "<"), ("be", ">"))
}
_STALE = (
    *("timestamp", "total_count", "sift_mu"),
    *("step_size", "output_step_size", "downsample_factor"),
    *("min_dist", "max_dist", "min_weight", "max_weight"),
)
"""MRtrix takes these as facts about the fibres in the file, which any filter may have changed."""


_Ending = Literal["marker", "no marker", "cut", "unread"]
"""How a file ends: with its marker, after a fibre, or inside one. Or no more fibres were wanted."""


class Head(NamedTuple):
    """What a text header says."""

    fields: dict[str, str]
    claimed: int  # the number of fibres, or 0. Real files get it wrong
    dtype: np.dtype
    start: int  # the place of the first number


class _Read(NamedTuple):
    """What a pass through the points gave."""

    points: np.ndarray
    ids: np.ndarray  # of the fibres that those are
    sizes: np.ndarray  # of all fibres, as far as the file was read
    ending: _Ending


def read_tck(path: str, request: Request, progress: Progress) -> Contents:
    """Read the wanted fibres, and the text fields of the header."""
    with opened(path, progress) as stream:
        head = read_head(stream.file, MAGIC, stream.max_bytes)
        is_divided = request.team.size > 1 and request.subset == Subset() and not stream.is_zipped
        read = (_read_run if is_divided else _read_in_turn)(stream, head, request)
    is_placed = head.fields.pop(_PLACE, "") != "unknown"
    header = Header(tck_fields=head.fields, is_placed=is_placed)
    tracts = Tractogram(read.points, offsets_of(read.sizes[read.ids]), header=header, fibre_ids=read.ids)
    if not is_placed:
        tracts.warnings.append(SAVED_UNPLACED)
    claimed = head.claimed
    if read.ending == "unread":
        return Contents(tracts, None, read.sizes, claimed)

    seen = len(read.sizes)
    has_end = read.ending == "marker"
    if read.ending == "cut":
        raise BadFile("it ends in the middle of a fibre, so it is truncated")
    if not has_end and seen < claimed:
        raise BadFile(f"it stops after {seen:,} of its {claimed:,} fibres, so it is truncated")
    if claimed and seen != claimed:
        tracts.warnings.append(f"its header says {claimed:,} fibres and it holds {seen:,}, which were read")
    if not has_end and not claimed:
        tracts.warnings.append("it has neither an end marker nor a count, so it may be truncated")
    return Contents(tracts, seen, read.sizes, claimed)


def read_head(file: io.BufferedIOBase, magic: bytes, max_bytes: int) -> Head:
    """The text header of a track file or a track scalar file, which differ in their first line `magic`."""
    fields, length = _read_fields(file, magic)
    count, datatype, place = (fields.pop(key, "").rpartition("\n")[2] for key in _STRUCTURE)
    if datatype and datatype.lower() not in _TYPES:
        raise BadFile(f"its datatype is {datatype[:40]!r}, and the format has only Float32 and Float64")
    claimed = int(count) if re.fullmatch("[0-9]{1,30}", count) else 0
    return Head(fields, claimed, _TYPES[datatype.lower() or "float32"], _start_of_points(place, length, max_bytes))


def _read_fields(file: io.BufferedIOBase, magic: bytes) -> tuple[dict[str, str], int]:
    """The fields, each with a line for every time that its key occurs, and the header's length in bytes."""
    head = file.read(_MAX_HEADER_BYTES)
    if not head.startswith(magic):
        raise BadFile(f"it does not start with '{magic.decode()}'")
    end = re.search(rb"\n[ \t]*END[ \t]*\r?\n", head)
    if not end:
        raise BadFile("its header has no END line")
    lines: dict[str, list[str]] = {}
    key = "comment"
    for line in filter(str.strip, head[: end.start()].decode(errors="replace").split("\n")[1:]):
        name, colon, text = line.partition(":")
        if colon:
            key = name.strip()
        elif key.lower() in _STRUCTURE:
            key = "comment"
        # A line without a key goes on from the one before.
        lines.setdefault(key.lower() if key.lower() in _STRUCTURE else key, []).append(
            (text if colon else line).strip()
        )
    return {key: "\n".join(texts) for key, texts in lines.items()}, end.end()


def _start_of_points(place: str, header_length: int, size: int) -> int:
    if not place:
        return header_length
    match = re.fullmatch(r"\.\s+([0-9]{1,30})", place)
    if match is None:
        raise BadFile(f"its header puts the points at {place[:40]!r}, which is no place in this file")
    start = int(match[1])
    if not header_length <= start <= size:
        raise BadFile(f"its header puts the points at byte {start:,} of {size:,}, so it is truncated or damaged")
    return start


def _read_in_turn(stream: Stream, head: Head, request: Request) -> _Read:
    """Go through the file from its start, and keep the wanted fibres."""
    picker = Picker(request.in_turn)
    points = _room(head.dtype, stream.expected_points(3 * head.dtype.itemsize, request.in_turn), request)
    stream.file.seek(head.start)
    ending = _read_points(stream, sys.maxsize, head.dtype, picker, points)
    if ending != "unread":
        stream.finish()
    return _Read(points.filled, picker.ids(), picker.sizes(), ending)


def _read_run(stream: Stream, head: Head, request: Request) -> _Read:
    """Read only this rank's part of a plain file: the fibres that start in its share of the bytes. It is collective."""
    team = request.team
    row_bytes = 3 * head.dtype.itemsize
    start = head.start + (stream.max_bytes - head.start) // row_bytes * team.rank // team.size * row_bytes
    if team.rank:
        start = _next_fibre(stream, start, head.dtype)
    stop = [*team.share(start), stream.max_bytes][team.rank + 1]
    picker = Picker(request.subset)
    points = _room(head.dtype, (stop - start) // row_bytes, request)
    stream.file.seek(start)
    ending = _read_points(stream, stop - start, head.dtype, picker, points)

    sizes, endings = zip(*team.share((picker.sizes(), ending)), strict=True)
    last = next((rank for rank, each in enumerate(endings) if each != "no marker"), team.size - 1)
    is_after_end = team.rank > last
    ids = picker.ids() + sum(map(len, sizes[: team.rank]))
    kept = slice(0 if is_after_end else None)
    return _Read(points.filled[kept], ids[kept], np.concatenate(sizes[: last + 1]), endings[last])


def _room(dtype: np.dtype, expected: int, request: Request) -> Rows:
    return Rows(request.new_points if dtype.itemsize == 4 else lambda count: np.empty((count, 3)), expected)


def _next_fibre(stream: Stream, place: int, dtype: np.dtype) -> int:
    """The byte after the first break from `place` on, or else the end of the file."""
    stream.file.seek(place)
    row_bytes = 3 * dtype.itemsize
    while len(block := stream.file.read(1024 * row_bytes)) >= row_bytes:
        rows = np.frombuffer(block, dtype, len(block) // row_bytes * 3).reshape(-1, 3)
        breaks = np.flatnonzero(np.isnan(rows).all(axis=1))
        if len(breaks):
            return place + (int(breaks[0]) + 1) * row_bytes
        place += len(block)
    return stream.max_bytes


def _read_points(stream: Stream, most: int, dtype: np.dtype, picker: Picker, points: Rows) -> _Ending:
    """Add the wanted fibres in the next `most` bytes to `points`."""
    row_bytes = 3 * dtype.itemsize
    rest = np.empty(0, np.uint8)
    while picker.still_to_see:
        stream.report()
        block = extended(rest, stream.file, most)
        if len(block) == len(rest):
            return "cut" if len(rest) else "no marker"
        most -= len(block) - len(rest)
        rows = block[: len(block) - len(block) % row_bytes].view(dtype).reshape(-1, 3)
        rows = rows.astype(dtype.newbyteorder("="), copy=False)
        starts = np.empty(len(rows) + 1, np.int64)
        found, has_end = _find_fibres(coordinates_of(rows), len(rows), starts)
        sizes = np.diff(starts[: found + 1]) - 1
        chosen = picker.pick(sizes)
        target = points.take_next(int(sizes[chosen].sum()))
        _copy_fibres(_words(rows), row_bytes // 4, starts[:found][chosen].copy(), sizes[chosen].copy(), _words(target))
        if has_end and picker.still_to_see:
            return "marker"
        rest = block[starts[found] * row_bytes :]
    return "unread"


def _words(rows: np.ndarray) -> np.ndarray:
    return rows.reshape(-1).view(np.uint32)


@kernel
def _find_fibres(rows: Coordinates, count: int, starts: np.ndarray) -> tuple[int, bool]:
    """Fill `starts` with the first rows of the whole fibres and of what follows them.

    Returns their number, and whether the end marker came after them.
    """
    found = starts[0] = 0
    for i in range(count):
        x, y, z = point_at(rows, i)
        if abs(x) < np.inf:
            continue
        is_end = math.isinf(x) and math.isinf(y) and math.isinf(z)
        is_break = math.isnan(x) and math.isnan(y) and math.isnan(z)
        if is_break or (is_end and i > starts[found]):  # the marker closes the last fibre too
            found += 1
            starts[found] = i + 1
        if is_end:
            return found, True
    return found, False


@kernel
def _copy_fibres(words: np.ndarray, row: int, starts: np.ndarray, sizes: np.ndarray, target: np.ndarray) -> None:
    done = np.uint64(0)
    for fibre, start in enumerate(starts):
        first, count = np.uint64(start * row), np.uint64(sizes[fibre] * row)
        for i in range(count):
            target[done + i] = words[first + i]
        done += count


def write_tck(file: IO[bytes], tracts: Tractogram, progress: Progress) -> list[str]:
    """Write the points, and return what the format could not hold."""
    file.write(_header_bytes(tracts))
    moved = 0.0
    for fibres, samples in batches(tracts.offsets, progress):
        points = tracts.points[samples].astype("<f4")
        moved = max(moved, float(np.abs(points - tracts.points[samples]).max()))
        ends = tracts.offsets[1:][fibres] - samples.start
        file.write(np.insert(points.ravel(), np.repeat(3 * ends, 3), np.nan).data)
    file.write(np.full(3, np.inf, "<f4").data)
    return [
        *tracts.point_arrays,
        *tracts.fibre_arrays,
        *lost_cluster_names(tracts),
        *lost_point_precision(tracts, moved),
    ]


def _header_bytes(tracts: Tractogram) -> bytes:
    lines = [MAGIC.decode(), f"count: {len(tracts.offsets) - 1:010}", "datatype: Float32LE"]
    for key, text in tracts.header.tck_fields.items():
        if re.fullmatch(r"[\w.-]+", key) and key.lower() not in (*_STRUCTURE, *_STALE):
            lines += [f"{key}: {line}" for line in text.splitlines()]
    if not tracts.header.is_placed:
        lines.append(f"{_PLACE}: unknown")
    head = "\n".join(lines).encode(errors="replace")
    start = 4 * (len(head) // 4 + 8)  # aligned, and with room for the last two lines
    return (head + f"\nfile: . {start}\nEND\n".encode()).ljust(start, b"\0")
