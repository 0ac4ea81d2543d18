"""MRtrix track files: a text header, then points, with three NaN after each fibre and three infinities at the end."""

from __future__ import annotations

import io
import re
from typing import IO, NamedTuple

import numpy as np

from strandline.core.progress import Progress
from strandline.core.tracts.precision import lost_point_precision
from strandline.core.tracts.streaming import Picker, Stream, batches, extended, opened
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


class Head(NamedTuple):
    """What a text header says."""

    fields: dict[str, str]
    claimed: int  # the number of fibres, or 0. Real files get it wrong
    dtype: np.dtype
    start: int  # the place of the first number


def read_tck(path: str, subset: Subset, progress: Progress) -> Contents:
    """Read the fibres of `subset`, and the text fields of the header."""
    picker = Picker(subset)
    with opened(path, progress) as stream:
        head = read_head(stream.file, MAGIC, stream.max_bytes)
        stream.file.seek(head.start)
        points, has_end = _read_points(stream, head.dtype, picker)
        if picker.still_to_see:
            stream.finish()
    is_placed = head.fields.pop(_PLACE, "") != "unknown"
    header = Header(tck_fields=head.fields, is_placed=is_placed)
    tracts = Tractogram(points, picker.offsets(), header=header, fibre_ids=picker.ids())
    if not is_placed:
        tracts.warnings.append(SAVED_UNPLACED)
    claimed = head.claimed
    if not picker.still_to_see:
        return Contents(tracts, None, picker.sizes(), claimed)

    if not has_end and picker.seen < claimed:
        raise BadFile(f"it stops after {picker.seen:,} of its {claimed:,} fibres, so it is truncated")
    if claimed and picker.seen != claimed:
        tracts.warnings.append(f"its header says {claimed:,} fibres and it holds {picker.seen:,}, which were read")
    if not has_end and not claimed:
        tracts.warnings.append("it has neither an end marker nor a count, so it may be truncated")
    return Contents(tracts, picker.seen, picker.sizes(), claimed)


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


def _read_points(stream: Stream, dtype: np.dtype, picker: Picker) -> tuple[np.ndarray, bool]:
    """The points of the wanted fibres, and whether the end marker was met."""
    row_bytes = 3 * dtype.itemsize
    parts = [np.empty((0, 3), dtype)]
    rest = np.empty(0, np.uint8)
    has_end = False
    while picker.still_to_see and not has_end:
        stream.report()
        block = extended(rest, stream.file)
        if len(block) == len(rest):
            if len(rest):
                raise BadFile("it ends in the middle of a fibre, so it is truncated")
            break
        rows = block[: len(block) - len(block) % row_bytes].view(dtype).reshape(-1, 3)
        breaks, has_end = _find_breaks(rows)
        sizes = np.diff(breaks, prepend=-1) - 1
        is_wanted = np.zeros(len(sizes), bool)
        is_wanted[picker.pick(sizes)] = True
        keep = np.repeat(is_wanted, sizes + 1)
        keep[breaks] = False
        # As single items, whole runs of rows are copied at once.
        kept = block[: len(keep) * row_bytes].view(f"V{row_bytes}")[keep]
        parts.append(kept.view(dtype).reshape(-1, 3))
        rest = block[len(keep) * row_bytes :]
    return np.concatenate(parts, dtype=dtype.newbyteorder("=")), has_end


def _find_breaks(rows: np.ndarray) -> tuple[np.ndarray, bool]:
    """The rows that close a fibre, up to the end marker, and whether that is among them."""
    odd = np.flatnonzero(~np.isfinite(rows[:, 0]))
    breaks = odd[np.isnan(rows[odd]).all(axis=1)]
    ends = odd[np.isinf(rows[odd]).all(axis=1)]
    if len(ends) == 0:
        return breaks, False
    breaks = breaks[breaks < ends[0]]
    if ends[0] > breaks.max(initial=-1) + 1:  # the marker closes the last fibre too
        breaks = np.append(breaks, ends[0])
    return breaks, True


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
