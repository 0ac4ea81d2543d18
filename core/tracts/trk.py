"""TrackVis files, plain or gzipped. A fibre is a count, that many points with their scalars, and its properties."""

from __future__ import annotations

import io
from collections.abc import Callable
from typing import IO, Any

import numpy as np

from strandline.core.kernels.jit import kernel
from strandline.core.progress import Progress
from strandline.core.tracts import trk_header
from strandline.core.tracts.precision import lost_array_precision, lost_point_precision
from strandline.core.tracts.streaming import Picker, batches, extended, opened
from strandline.core.tracts.tractogram import BadFile, Contents, Subset, Tractogram, lost_cluster_names
from strandline.core.tracts.trk_header import HEADER_BYTES, MAX_ARRAYS

_MAX_FIBRE_BYTES = 1 << 28
_MAX_COMPONENTS = 1000


def read_trk(path: str, subset: Subset, progress: Progress) -> Contents:
    """Read the fibres of `subset` with their arrays, and move the points from voxel space to RAS+ millimetres."""
    with opened(path, progress) as stream:
        return _read(stream.file, stream.max_bytes, subset, stream.report)


def _read(file: io.BufferedIOBase, max_bytes: int, subset: Subset, report: Callable[[], None]) -> Contents:
    fields = trk_header.parse_fields(file.read(HEADER_BYTES))
    claimed = int(fields["count"])
    if not 0 <= 4 * claimed <= max_bytes - HEADER_BYTES:
        raise BadFile(f"its header claims {claimed:,} fibres, which a file of this size cannot hold")
    header, warnings = trk_header.grid_of(fields)
    picker = Picker(subset)
    to_world = trk_header.stored_to_world(header)
    points, scalars, properties = _read_fibres(file, fields, to_world, picker, max_bytes, report)
    count = picker.seen if picker.still_to_see else None
    if claimed and count not in (None, claimed):
        raise BadFile(f"its header says {claimed:,} fibres and it holds {count:,}, so it is truncated or damaged")
    point_arrays = trk_header.named_columns(scalars, fields["scalar_names"], "scalars")
    fibre_arrays = trk_header.named_columns(properties, fields["property_names"], "properties")
    tracts = Tractogram(points, picker.offsets(), point_arrays, fibre_arrays, header, picker.ids(), warnings)
    return Contents(tracts, count, picker.sizes())


def _read_fibres(
    file: io.BufferedIOBase,
    fields: Any,
    to_world: np.ndarray,
    picker: Picker,
    max_bytes: int,
    report: Callable[[], None],
) -> list[np.ndarray]:
    """The points, the scalars and the properties of the wanted fibres."""
    row = 3 + int(fields["scalar_count"])
    tail = int(fields["property_count"])
    parts = [_new_columns(0, 0, row, tail)]
    rest = np.empty(0, np.uint8)
    while picker.still_to_see:
        report()
        block = extended(rest, file)
        if len(block) == len(rest):
            if len(rest):
                raise BadFile("it ends in the middle of a fibre, so it is truncated")
            break
        words = block[: len(block) - len(block) % 4].view(fields.dtype["count"])
        words = words.astype(np.int32, copy=False)
        starts = np.empty(min(len(words), picker.still_to_see), np.int64)
        found, used = _find_fibres(words, row, tail, starts)
        starts = starts[:found]
        sizes = words[starts].astype(np.int64)
        chosen = picker.pick(sizes)
        columns = _new_columns(int(sizes[chosen].sum()), len(sizes[chosen]), row, tail)
        _copy_fibres(words.view(np.float32), starts[chosen].copy(), sizes[chosen].copy(), to_world, *columns)
        parts.append(columns)
        rest = block[4 * used :]
        if picker.still_to_see and used < len(words):
            needed = 4 * row * int(words[used])
            if not 0 <= needed <= min(max_bytes, _MAX_FIBRE_BYTES):
                raise BadFile(f"a fibre claims {needed:,} bytes, which cannot be right, so it is truncated or damaged")
    return [np.concatenate(column) for column in zip(*parts, strict=True)]


def _new_columns(points: int, fibres: int, row: int, tail: int) -> list[np.ndarray]:
    return [np.empty(shape, np.float32) for shape in ((points, 3), (points, row - 3), (fibres, tail))]


@kernel
def _find_fibres(words: np.ndarray, row: int, tail: int, starts: np.ndarray) -> tuple[int, int]:
    """Fill `starts` with the places of the whole fibres in `words`. Returns their number, and where they end."""
    found = 0
    place = 0
    while found < len(starts) and place < len(words) and words[place] >= 0:
        end = place + 1 + words[place] * row + tail
        if end > len(words):
            break
        starts[found] = place
        found += 1
        place = end
    return found, place


@kernel
def _copy_fibres(
    values: np.ndarray,
    starts: np.ndarray,
    sizes: np.ndarray,
    to_world: np.ndarray,
    points: np.ndarray,
    scalars: np.ndarray,
    properties: np.ndarray,
) -> None:
    point = 0
    for fibre in range(len(starts)):
        place = starts[fibre] + 1
        for _ in range(sizes[fibre]):
            x, y, z = values[place], values[place + 1], values[place + 2]
            for axis in range(3):
                turned = to_world[axis, 0] * x + to_world[axis, 1] * y + to_world[axis, 2] * z
                points[point, axis] = turned + to_world[axis, 3]
            for column in range(scalars.shape[1]):
                scalars[point, column] = values[place + 3 + column]
            place += 3 + scalars.shape[1]
            point += 1
        for column in range(properties.shape[1]):
            properties[fibre, column] = values[place + column]


def write_trk(file: IO[bytes], tracts: Tractogram, progress: Progress) -> list[str]:
    """Write a TrackVis file, and return what the format could not hold."""
    scalars, lost = _storable(tracts.point_arrays)
    properties, also_lost = _storable(tracts.fibre_arrays)
    fields = trk_header.new_fields(tracts, scalars, properties)
    file.write(fields.tobytes())
    to_world = trk_header.stored_to_world(trk_header.grid_of(fields)[0])
    turn, shift = to_world[:3, :3].T, to_world[:3, 3]
    turn_back = np.linalg.inv(turn)
    moved = 0.0
    for fibres, samples in batches(tracts.offsets, progress):
        points = tracts.points[samples]
        stored = ((points - shift) @ turn_back).astype(np.float32)
        if not np.isfinite(stored).all():
            raise BadFile("some points are too far from the reference grid for float32. Save them as .trx")
        read_back = (stored @ turn + shift).astype(np.float32)
        moved = max(moved, float(np.abs(read_back - points).max()))
        sizes = np.diff(tracts.offsets[fibres.start : fibres.stop + 1])
        rows = np.hstack([stored, *(values[samples] for values in scalars.values())])
        tails = np.hstack([np.empty((len(sizes), 0), np.float32), *(values[fibres] for values in properties.values())])
        file.write(_records(sizes, rows, tails).data)
    lost += also_lost + [f"the data of group {group}" for group in tracts.header.group_data]
    return lost + lost_cluster_names(tracts) + lost_point_precision(tracts, moved)


def _records(sizes: np.ndarray, rows: np.ndarray, tails: np.ndarray) -> np.ndarray:
    """The words of fibres with these numbers of points, given a row for each point and a tail for each fibre."""
    lengths = 1 + sizes * rows.shape[1] + tails.shape[1]
    ends = np.cumsum(lengths, dtype=np.int64)
    starts = ends - lengths
    in_tails = ends[:, None] + np.arange(-tails.shape[1], 0, dtype=np.int64)
    in_rows = np.ones(ends[-1], bool)
    in_rows[starts] = False
    in_rows[in_tails] = False
    words = np.empty(ends[-1], "<f4")
    words.view("<i4")[starts] = sizes
    words[in_rows] = rows.ravel()
    words[in_tails] = tails
    return words


def _storable(arrays: dict[str, np.ndarray]) -> tuple[dict[str, np.ndarray], list[str]]:
    """The arrays that the format can hold, as float32, and what is lost with the reason."""
    kept: dict[str, np.ndarray] = {}
    lost = []
    for name, values in arrays.items():
        single = values.astype(np.float32, copy=False)
        if values.shape[1] > _MAX_COMPONENTS:
            lost.append(f"{name} (it has over {_MAX_COMPONENTS:,} components)")
        elif fault := trk_header.name_fault(name, values.shape[1]):
            lost.append(f"{name} ({fault})")
        elif len(kept) == MAX_ARRAYS:
            lost.append(f"{name} (.trk holds {MAX_ARRAYS} arrays of each kind)")
        elif values.dtype.kind != "f" and (single.astype(values.dtype) != values).any():
            lost.append(f"{name} (its integers do not fit float32)")
        else:
            kept[name] = single
            lost += lost_array_precision(name, values, single) if values.dtype.kind == "f" else []
    # TrackVis gives each name one column, and nibabel one array. With the wide arrays last, both name the rest rightly.
    return dict(sorted(kept.items(), key=lambda item: item[1].shape[1] > 1)), lost
