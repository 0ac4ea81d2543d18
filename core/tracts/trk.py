"""TrackVis files, plain or gzipped. A fibre is a count, that many points with their scalars, and its properties."""

from __future__ import annotations

from typing import IO, Any

import numpy as np

from strandline.core.kernels.jit import helper, kernel
from strandline.core.progress import Progress
from strandline.core.tracts import trk_header
from strandline.core.tracts.precision import lost_array_precision, lost_point_precision
from strandline.core.tracts.streaming import Picker, Request, Rows, Stream, batches, extended, opened
from strandline.core.tracts.tractogram import BadFile, Contents, Tractogram, lost_cluster_names
from strandline.core.tracts.trk_header import HEADER_BYTES, MAX_ARRAYS

_MAX_FIBRE_BYTES = 1 << 28
_MAX_COMPONENTS = 1000


def read_trk(path: str, request: Request, progress: Progress) -> Contents:
    """Read the wanted fibres with their arrays, and move the points from voxel space to RAS+ millimetres."""
    with opened(path, progress) as stream:
        return _read(stream, request)


def _read(stream: Stream, request: Request) -> Contents:
    fields = trk_header.parse_fields(stream.file.read(HEADER_BYTES))
    claimed = int(fields["count"])
    if not 0 <= 4 * claimed <= stream.max_bytes - HEADER_BYTES:
        raise BadFile(f"its header claims {claimed:,} fibres, which a file of this size cannot hold")
    header, warnings = trk_header.grid_of(fields)
    picker = Picker(request.in_turn)
    points, scalars, properties = _read_fibres(stream, fields, trk_header.stored_to_world(header), picker, request)
    count = picker.seen if picker.still_to_see else None
    if claimed and count not in (None, claimed):
        raise BadFile(f"its header says {claimed:,} fibres and it holds {count:,}, so it is truncated or damaged")
    point_arrays = trk_header.named_columns(scalars, fields["scalar_names"], "scalars")
    fibre_arrays = trk_header.named_columns(properties, fields["property_names"], "properties")
    tracts = Tractogram(points, picker.offsets(), point_arrays, fibre_arrays, header, picker.ids(), warnings)
    return Contents(tracts, count, picker.sizes())


def _read_fibres(
    stream: Stream, fields: Any, to_world: np.ndarray, picker: Picker, request: Request
) -> list[np.ndarray]:
    """The points, the scalars and the properties of the wanted fibres."""
    row = 3 + int(fields["scalar_count"])
    tail = int(fields["property_count"])
    expected = stream.expected_points(4 * row, request.in_turn)
    points = Rows(request.new_points, expected)
    scalars = Rows(lambda count: np.empty((count, row - 3), np.float32), expected)
    properties = Rows(lambda count: np.empty((count, tail), np.float32), 0)
    rest = np.empty(0, np.uint8)
    while picker.still_to_see:
        stream.report()
        block = extended(rest, stream.file)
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
        count = int(sizes[chosen].sum())
        columns = points.take_next(count), scalars.take_next(count), properties.take_next(len(sizes[chosen]))
        _copy_fibres(words.view(np.float32), starts[chosen].copy(), sizes[chosen].copy(), to_world, *columns)
        rest = block[4 * used :]
        if picker.still_to_see and used < len(words):
            needed = 4 * row * int(words[used])
            if not 0 <= needed <= min(stream.max_bytes, _MAX_FIBRE_BYTES):
                raise BadFile(f"a fibre claims {needed:,} bytes, which cannot be right, so it is truncated or damaged")
    return [points.filled, scalars.filled, properties.filled]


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
    """Copy the fibres' numbers out of the file's words, and then move all their points to the world at once."""
    flat = points.reshape(points.size)
    width = scalars.shape[1]
    point = 0
    for fibre in range(len(starts)):
        place, size = starts[fibre] + 1, sizes[fibre]
        if width == 0:
            _copy(values, place, flat, 3 * point, 3 * size)
        for i in range(size if width else 0):
            for column in range(3):
                points[point + i, column] = values[place + i * (3 + width) + column]
            for column in range(width):
                scalars[point + i, column] = values[place + i * (3 + width) + 3 + column]
        point += size
        for column in range(properties.shape[1]):
            properties[fibre, column] = values[place + size * (3 + width) + column]
    _transform(flat, _matrix_row(to_world, 0), _matrix_row(to_world, 1), _matrix_row(to_world, 2))


@helper(inline=True)
def _copy(source: np.ndarray, start: int, target: np.ndarray, place: int, count: int) -> None:
    for i in range(np.uint64(count)):
        target[np.uint64(place) + i] = source[np.uint64(start) + i]


@helper(inline=True)
def _matrix_row(matrix: np.ndarray, axis: int) -> tuple[float, ...]:
    return matrix[axis, 0], matrix[axis, 1], matrix[axis, 2], matrix[axis, 3]


@helper(inline=True)
def _transform(flat: np.ndarray, a: tuple[float, ...], b: tuple[float, ...], c: tuple[float, ...]) -> None:
    for i in range(len(flat) // 3):
        x, y, z = flat[3 * i], flat[3 * i + 1], flat[3 * i + 2]
        flat[3 * i] = a[0] * x + a[1] * y + a[2] * z + a[3]
        flat[3 * i + 1] = b[0] * x + b[1] * y + b[2] * z + b[3]
        flat[3 * i + 2] = c[0] * x + c[1] * y + c[2] * z + c[3]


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
