"""The 1000 bytes at the start of a TrackVis file: where its points are in the world, and what its arrays are called."""

from __future__ import annotations

from typing import Any

import numpy as np

from strandline.core.tracts.tractogram import (
    UNPLACED,
    BadFile,
    Header,
    Tractogram,
    is_placing,
    is_voxel_order,
    tidy_names,
)

MAGIC = b"TRACK"
HEADER_BYTES = 1000
MAX_ARRAYS = 10
NAME_BYTES = 20
_FIELDS: Any = {  # each with its type and its offset
    "magic": ("S6", 0),
    "dimensions": (("<i2", 3), 6),
    "voxel_sizes": (("<f4", 3), 12),
    "scalar_count": ("<i2", 36),
    "scalar_names": ((f"S{NAME_BYTES}", MAX_ARRAYS), 38),
    "property_count": ("<i2", 238),
    "property_names": ((f"S{NAME_BYTES}", MAX_ARRAYS), 240),
    "matrix": (("<f4", (4, 4)), 440),
    "voxel_order": ("S4", 948),
    "count": ("<i4", 988),
    "version": ("<i4", 992),
    "size": ("<i4", 996),
}
_LAYOUT = np.dtype(_FIELDS)


def parse_fields(start: bytes) -> Any:
    """The header as a numpy record, in the file's byte order."""
    if not start.startswith(MAGIC):
        raise BadFile("it is not a TrackVis file")
    if len(start) < HEADER_BYTES:
        raise BadFile("its header is cut short")
    records = [np.frombuffer(start, layout)[0] for layout in (_LAYOUT, _LAYOUT.newbyteorder())]
    fields = next((record for record in records if record["size"] == HEADER_BYTES), None)
    if fields is None or fields["version"] not in (1, 2, 3):
        raise BadFile("its header's size or version is none that TrackVis has, so it is damaged")
    if fields["scalar_count"] < 0 or fields["property_count"] < 0:
        raise BadFile("its header claims a negative number of arrays")
    if not (np.isfinite(fields["voxel_sizes"]) & (fields["voxel_sizes"] != 0)).all():
        raise BadFile(f"its voxel sizes are {fields['voxel_sizes'].tolist()}, so its points cannot be placed")
    return fields


def grid_of(fields: Any) -> tuple[Header, list[str]]:
    """The reference grid, and warnings if it leaves the fibres' place or size in doubt."""
    sizes = np.abs(fields["voxel_sizes"].astype(np.float64))
    matrix = fields["matrix"].astype(np.float64)
    order = fields["voxel_order"].partition(b"\0")[0].decode("latin1").strip().upper() or "LPS"  # as in TrackVis
    warnings = []
    is_placed = bool(fields["version"] != 1 and matrix[3, 3] != 0)
    if not is_placed:
        matrix = np.diag([*sizes, 1.0])
        warnings.append(f"it has no voxel-to-world matrix, so {UNPLACED}")
    if not is_placing(matrix):
        raise BadFile("its voxel-to-world matrix is singular or not finite, so its points cannot be placed")
    if not is_voxel_order(order):
        raise BadFile(f"its voxel order is {order!r}, so its points cannot be placed")
    if not np.allclose(np.linalg.norm(matrix[:3, :3], axis=0), sizes, rtol=0.01, atol=0):
        warnings.append(
            f"its voxel sizes of {' x '.join(f'{size:g}' for size in sizes)} mm are not those of its voxel-to-world "
            "matrix. The points follow the matrix, so their lengths may not be in millimetres"
        )
    grid = matrix.tolist(), fields["dimensions"].tolist(), fields["voxel_sizes"].tolist(), order
    return Header(*grid, is_placed=is_placed), warnings


def stored_to_world(header: Header) -> np.ndarray:
    """The (4, 4) matrix that takes stored points to RAS+ millimetres.

    They are stored in millimetres from the grid's corner, along the axes that the voxel order names. The header's
    matrix starts from voxel centres instead, and its axes may come in another order or point the other way.
    """
    from nibabel import orientations

    matrix = np.array(header.voxel_to_rasmm, np.float64)
    to_voxels = np.diag([*1 / np.array(header.voxel_sizes, np.float64), 1.0])
    to_voxels[:3, 3] = -0.5
    turn = orientations.ornt_transform(
        orientations.axcodes2ornt(header.voxel_order), orientations.io_orientation(matrix)
    )
    return np.asarray(matrix @ orientations.inv_ornt_aff(turn, header.dimensions) @ to_voxels)


def named_columns(columns: np.ndarray, names: np.ndarray, rest: str) -> dict[str, np.ndarray]:
    """Cut `columns` into arrays by the header's `names`. Columns that are left over get the name `rest`."""
    arrays = {}
    used = 0
    for encoded in filter(None, names.tolist()):
        # After the end of a name, nibabel puts the number of components, and C programs leave rubbish.
        text, _, count = encoded.partition(b"\0")
        name = text.decode("latin1")
        width = int(count) if count.isdigit() else 1
        if 0 < width <= columns.shape[1] - used:
            while name in arrays:
                name += "_"
            arrays[name] = columns[:, used : used + width]
            used += width
    if used < columns.shape[1]:
        while rest in arrays:
            rest += "_"
        arrays[rest] = columns[:, used:]
    return tidy_names(arrays)


def name_fault(name: str, width: int) -> str | None:
    """Why the header cannot hold the name of an array with `width` components, if it cannot."""
    room = NAME_BYTES - len(_encoded_name("", width))
    if max(map(ord, name)) > 255 or "\0" in name:
        return "its name is not in Latin letters, as those in a .trk are"
    if len(name) > room:
        kind = "" if width == 1 else f" for an array of {width} components"
        return f"its name has {len(name)} letters, and .trk allows {room}{kind}"
    return None


def _encoded_name(name: str, width: int) -> bytes:
    return (name if width == 1 else f"{name}\0{width}").encode("latin1")


def new_fields(tracts: Tractogram, scalars: dict[str, np.ndarray], properties: dict[str, np.ndarray]) -> Any:
    """The header record for these fibres and arrays."""
    from nibabel.orientations import aff2axcodes

    matrix, dimensions = tracts.header.grid(tracts.points)
    fields = np.zeros(1, _LAYOUT)[0]
    fields["magic"] = MAGIC
    fields["dimensions"] = np.clip(dimensions, -32768, 32767)
    sizes = tracts.header.voxel_sizes
    fields["voxel_sizes"] = np.linalg.norm(matrix[:3, :3].astype(np.float64), axis=0) if sizes is None else sizes
    if tracts.header.is_placed:  # otherwise zeros, by which the format says that there is none
        fields["matrix"] = [*matrix[:3], (0, 0, 0, 1)]
    fields["voxel_order"] = tracts.header.voxel_order or "".join(aff2axcodes(matrix.astype(np.float64)))
    fields["count"] = len(tracts.offsets) - 1
    fields["version"] = 2
    fields["size"] = HEADER_BYTES
    for kind, arrays in (("scalar", scalars), ("property", properties)):
        fields[f"{kind}_count"] = sum(values.shape[1] for values in arrays.values())
        for slot, (name, values) in enumerate(arrays.items()):
            fields[f"{kind}_names"][slot] = _encoded_name(name, values.shape[1])
    return fields
