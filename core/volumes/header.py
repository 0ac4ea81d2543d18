"""What the first bytes of a NIfTI or MGH file say, checked before any voxel is read. nibabel parses them."""

from __future__ import annotations

import logging
import math
from typing import Any, NamedTuple

import numpy as np

from strandline.core.volumes.volume import affine_fault

HEADER_BYTES = 544
DAMAGED = "The file is damaged; fetch or export it again"

_LABEL_INTENTS = (1002, 1003)
_SURFACE_INTENTS = (1008, 1009)
_CIFTI_INTENTS = range(3000, 3100)
_MGH_HEADER_BYTES = 90
_FEWEST_VERTICES = 642  # of FreeSurfer's coarsest mesh
_OPEN_A_VOLUME = "Open a volume, such as the T1 image"
_OTHER_KINDS = {
    b"version https://git-lfs": "it is a Git LFS pointer, not the data. Run `git lfs pull`",
    b"/annex/objects": "it is a git-annex pointer, not the data. Run `datalad get`",
    b"\xff\xff\xfe": f"it is a FreeSurfer surface, which has no voxels. {_OPEN_A_VOLUME}",
    b"\xff\xff\xff": f"it holds FreeSurfer's values for a surface, and no voxels. {_OPEN_A_VOLUME}",
}
_UNHEARD = logging.Logger("nibabel's repairs", logging.CRITICAL + 1)


class BadVolume(Exception):
    """Raised with what is wrong with a file, and then the cure."""


class Header(NamedTuple):
    shape: tuple[int, ...]  # of at least four axes
    dtype: np.dtype
    offset: int
    slope: float
    intercept: float
    affine: np.ndarray
    says_labels: bool
    is_placed: bool  # whether the affine is the file's own, and not nibabel's guess

    @property
    def end(self) -> int:
        """The place in the file after the last voxel."""
        return self.offset + math.prod(self.shape) * self.dtype.itemsize


def parse_header(start: bytes) -> Header:
    """The header at the start of a file, once that is unzipped."""
    from nibabel.freesurfer.mghformat import MGHError
    from nibabel.spatialimages import HeaderDataError

    try:
        header = _parsed(start)
    except (HeaderDataError, MGHError, ValueError, KeyError, OverflowError) as error:
        cause = " ".join(str(error).split())[:100]
        raise BadVolume(f"its header makes no sense ({cause}). {DAMAGED}") from None
    sizes = " x ".join(map(str, header.shape))
    if not header.shape or min(header.shape) < 1:
        raise BadVolume(f"its header gives it {sizes or 'no'} voxels. {DAMAGED}")
    header = header._replace(shape=header.shape + (1,) * (4 - len(header.shape)))
    if header.shape[0] >= _FEWEST_VERTICES and header.shape[1:3] == (1, 1):
        raise BadVolume(f"it holds values for {header.shape[0]:,} vertices of a surface, not voxels. {_OPEN_A_VOLUME}")
    if not header.dtype.itemsize or header.dtype.itemsize > (16 if header.dtype.kind == "c" else 8):
        raise BadVolume("its voxels are of a type that cannot be shown. Convert them to float32")
    if fault := affine_fault(header.affine):
        raise BadVolume(f"its affine {fault}. Correct the header, or export the image again")
    return header


def _parsed(start: bytes) -> Header:
    from nibabel import Nifti1Header, Nifti2Header

    if start[344:348] == b"n+1\0":
        return _nifti(Nifti1Header(start[: Nifti1Header.sizeof_hdr], check=False))
    if start[4:8] == b"n+2\0" and len(start) >= Nifti2Header.sizeof_hdr:
        return _nifti(Nifti2Header(start[: Nifti2Header.sizeof_hdr], check=False))
    if start[:2] == b"\0\0" and start[3:4] == b"\1" and len(start) >= _MGH_HEADER_BYTES:
        return _mgh(start)
    if not start:
        raise BadVolume(f"it is empty. {DAMAGED}")
    if start[344:348] == b"ni1\0" or start[4:8] == b"ni2\0":
        raise BadVolume("it is the header of a .hdr and .img pair. Convert the pair to one .nii file")
    if b"<GIFTI" in start or b"DOCTYPE GIFTI" in start:
        raise BadVolume(f"it is a GIFTI surface file, which has no voxels. {_OPEN_A_VOLUME}")
    for sign, cause in _OTHER_KINDS.items():
        if start.startswith(sign):
            raise BadVolume(cause)
    raise BadVolume("it does not start with a whole NIfTI or MGH header. Fetch it again, or convert it to NIfTI")


def _nifti(header: Any) -> Header:
    intent = int(header["intent_code"])
    if intent in _CIFTI_INTENTS:
        raise BadVolume(
            "it is a CIFTI file, which holds no image. Extract its volume with `wb_command -cifti-separate`"
        )
    if intent in _SURFACE_INTENTS:
        raise BadVolume(f"it holds a surface, and no voxels. {_OPEN_A_VOLUME}")
    header.check_fix(logger=_UNHEARD, error_level=40)
    slope, intercept = header.get_slope_inter()
    return Header(
        shape=tuple(map(int, header.get_data_shape())),
        dtype=header.get_data_dtype(),
        offset=max(header.get_data_offset(), header.single_vox_offset),
        slope=1.0 if slope is None else slope,
        intercept=intercept or 0.0,
        affine=header.get_best_affine(),
        says_labels=intent in _LABEL_INTENTS,
        is_placed=bool(header["sform_code"] or header["qform_code"]),
    )


def _mgh(start: bytes) -> Header:
    from nibabel.freesurfer.mghformat import MGHHeader

    header = MGHHeader(start[:_MGH_HEADER_BYTES], check=False)
    return Header(
        shape=tuple(map(int, header.get_data_shape())),
        dtype=header.get_data_dtype(),
        offset=header.get_data_offset(),
        slope=1.0,
        intercept=0.0,
        affine=header.get_affine().astype(np.float64),
        says_labels=False,
        is_placed=start[28:30] != b"\0\0",
    )
