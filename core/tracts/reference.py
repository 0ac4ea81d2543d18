"""The voxel grid of the image that fibres lie in, as DIPY compares it, and the points that lie outside."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from strandline.core.errors import InputError
from strandline.core.progress import SILENT
from strandline.core.tracts.streaming import opened
from strandline.core.tracts.tractogram import Header, Tractogram, check_regular
from strandline.core.volumes.header import HEADER_BYTES, parse_header
from strandline.core.volumes.volume import affine_fault

_POINTS_AT_A_TIME = 1 << 17
_TOLERANCE = 1e-3  # of a voxel, for points that were rounded on the grid's face
_GRID_FIELDS = ("dimensions", "voxel_sizes", "voxel_order", "voxel_to_rasmm")  # which DIPY leaves in a TCK header


def grid_in_image_file(path: str) -> Header:
    """The grid of a NIfTI or MGH file. No voxel is read."""
    from nibabel import Nifti1Header, Nifti2Header

    check_regular(path)
    with opened(path, SILENT) as stream:
        start = stream.file.read(HEADER_BYTES)
    image = parse_header(start)
    for kind in (Nifti1Header, Nifti2Header):
        if kind.may_contain_header(start):
            return _grid(image.affine, image.shape, kind(start[: kind.sizeof_hdr], check=False)["pixdim"][1:4])
    return _grid(image.affine, image.shape, ())


def grid_of_image(image: Any) -> Header:
    """The grid of a nibabel image."""
    if not all(hasattr(image, name) for name in ("affine", "shape", "header")):
        raise InputError(f"the reference is a {type(image).__name__}. Pass a nibabel image, or the path of a file.")
    if fault := affine_fault(np.asarray(image.affine)):
        raise InputError(f"the reference's affine {fault}. Pass an image that says where it lies.")
    return _grid(image.affine, image.shape, image.header.get_zooms()[:3])


def _grid(affine: np.ndarray, shape: tuple[int, ...], stated_sizes: Any) -> Header:
    """DIPY compares the voxel sizes that an image states, and with an sform those need not be the affine's."""
    from nibabel.orientations import aff2axcodes

    sizes = np.abs(np.array(stated_sizes, np.float64))
    sizes[sizes == 0] = 1  # as nibabel mends them
    if len(sizes) < 3 or not ((sizes > 1e-15) & (sizes < 1e15)).all():
        sizes = np.linalg.norm(affine[:3, :3], axis=0)
    dimensions = [int(size) for size in (*shape, 1, 1)[:3]]
    if max(dimensions) > np.iinfo(np.int16).max:
        raise InputError(f"the reference has {max(dimensions):,} voxels along a side. Choose one with under 32,768.")
    return Header(affine.tolist(), dimensions, sizes.tolist(), "".join(aff2axcodes(affine)))


def on_grid(tracts: Tractogram, grid: Header) -> Tractogram:
    """`tracts` with the voxel grid of the header `grid`.

    Points on a face of the grid move inwards by about a thousandth of a voxel, since DIPY allows for no rounding.
    """
    header = replace(
        tracts.header,
        voxel_to_rasmm=grid.voxel_to_rasmm,
        dimensions=grid.dimensions,
        voxel_sizes=grid.voxel_sizes,
        voxel_order=grid.voxel_order,
        tck_fields={key: text for key, text in tracts.header.tck_fields.items() if key not in _GRID_FIELDS},
        is_placed=True,
    )
    tracts = replace(tracts, header=header)
    matrix, dimensions = header.grid(tracts.points)
    points = tracts.points
    for samples, from_middle in _voxels_from_middle(tracts):
        beyond = np.abs(from_middle) - dimensions[:, None] / 2
        on_face = np.abs(beyond) <= _TOLERANCE
        if on_face.any():
            if points is tracts.points:
                points = points.copy()
            outwards = np.where(on_face, np.sign(from_middle) * (beyond + _TOLERANCE), 0)
            points[samples] -= (matrix[:3, :3] @ outwards).T
    return replace(tracts, points=points)


def count_outside_grid(tracts: Tractogram) -> int:
    """How many points lie outside the voxels of the header's grid. Without one there are none."""
    if tracts.header.voxel_to_rasmm is None:
        return 0
    limits = tracts.header.grid(tracts.points)[1][:, None] / 2 + _TOLERANCE
    return sum(int((np.abs(voxels) > limits).any(axis=0).sum()) for _, voxels in _voxels_from_middle(tracts))


def _voxels_from_middle(tracts: Tractogram) -> Iterator[tuple[slice, np.ndarray]]:
    """Slices of the points, with their (3, n) distances from the middle of the grid along its axes, in voxels."""
    matrix, dimensions = tracts.header.grid(tracts.points)
    to_voxels = np.linalg.inv(matrix[:3, :3].astype(np.float64))
    middle = matrix[:3, 3] + matrix[:3, :3] @ ((dimensions - 1) / 2)
    for first in range(0, len(tracts.points), _POINTS_AT_A_TIME):
        samples = slice(first, first + _POINTS_AT_A_TIME)
        yield samples, to_voxels @ (tracts.points[samples] - middle).T
