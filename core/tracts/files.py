"""Reads and writes .trk, .trk.gz, .tck and .trx files, chosen by their extension in either case."""

from __future__ import annotations

import errno
import os
import sys
from dataclasses import replace

import numpy as np

from strandline.core.checks import as_offsets, as_points, finite_rows
from strandline.core.errors import InputError
from strandline.core.progress import SILENT, Progress
from strandline.core.tracts import tck, trk, trk_header, trx
from strandline.core.tracts.replacing import replacing
from strandline.core.tracts.tractogram import BadFile, Contents, Subset, Tractogram, header_fault

EXTENSIONS = (".trk", ".trk.gz", ".tck", ".trx")
_SIGNS = {".trk": trk_header.MAGIC, ".tck": tck.MAGIC, ".trx": trx.MAGIC}
_READERS = {".trk": trk.read_trk, ".tck": tck.read_tck, ".trx": trx.read_trx}
_WRITERS = {".trk": trk.write_trk, ".trk.gz": trk.write_trk_gz, ".tck": tck.write_tck, ".trx": trx.write_trx}
_ALL = Subset()
_LARGEST_COORDINATE = 1e38  # about the limit of float32


def read_tracts(path: str | os.PathLike[str], subset: Subset = _ALL, progress: Progress = SILENT) -> Tractogram:
    """Read a .trk, .trk.gz, .tck or .trx file, or a `Subset` of its fibres. Those without points are left out.

    The result has (n, 3) points in RAS+ millimetres, and (fibres + 1,) offsets.
    """
    return _without_empty_fibres(read_contents(os.fspath(path), subset, progress).tracts)


def read_contents(path: str, subset: Subset, progress: Progress) -> Contents:
    """`read_tracts` with the fibres that have no points. Only what a reader finds wrong is blamed on the file."""
    is_folder = os.path.isfile(os.path.join(path, "header.json"))
    kind = ".trx" if is_folder else _extension(path).removesuffix(".gz")
    try:
        if not is_folder:
            _check_kind(path, kind)
        with np.errstate(all="ignore"):
            return _READERS[kind](path, subset, progress)
    except ImportError as error:
        raise InputError(_missing_package(error)) from None
    except (BadFile, OSError) as error:
        raise InputError(f"cannot read {path}: {_cause(error)}.") from None


def count_fibres(path: str, progress: Progress) -> int:
    """How many fibres a file holds, whatever its header says."""
    return read_contents(path, Subset(stride=sys.maxsize), progress).total or 0


def write_tracts(path: str | os.PathLike[str], tracts: Tractogram, progress: Progress = SILENT) -> list[str]:
    """Write a `Tractogram` with (n, 3) points, in the format that the path's extension names.

    The whole file is written, or the old one stays as it was. Returns a list of what the format cannot hold.
    """
    path = os.fspath(path)
    write = _WRITERS[_extension(path)]
    try:
        tracts = _without_empty_fibres(_checked(tracts))
    except InputError as error:
        raise InputError(f"cannot write {path}: {error}") from None
    try:
        with replacing(path) as file, np.errstate(all="ignore"):
            lost = write(file, tracts, progress)
            progress(1.0)  # the last chance to abort
    except ImportError as error:
        raise InputError(_missing_package(error)) from None
    except BadFile as error:
        raise InputError(f"cannot write {path}: {_cause(error)}. Any earlier file is untouched.") from None
    except OSError as error:
        cure = "Free some space, or choose" if error.errno in (errno.ENOSPC, errno.EDQUOT) else "Choose"
        raise InputError(
            f"cannot write {path}: {_cause(error)}. {cure} another place. Any earlier file is untouched."
        ) from None
    return lost


def _checked(tracts: Tractogram) -> Tractogram:
    """`tracts` with arrays of the shapes and types that the writers rely on."""
    if not isinstance(tracts, Tractogram):
        raise InputError(f"the fibres are a {type(tracts).__name__}. Pass a Tractogram.")
    points = as_points(tracts.points, keep_single=True)
    offsets = as_offsets(tracts.offsets, len(points))
    if finite_rows(points) is not None or (points.size and max(points.max(), -points.min()) > _LARGEST_COORDINATE):
        raise InputError("some points are not finite in float32.")
    if fault := header_fault(tracts.header):
        raise InputError(f"{fault}. Correct the header, or leave it out.")
    point_arrays = _checked_arrays(tracts.point_arrays, len(points), "point")
    fibre_arrays = _checked_arrays(tracts.fibre_arrays, len(offsets) - 1, "fibre")
    return Tractogram(points, offsets, point_arrays, fibre_arrays, tracts.header)


def _checked_arrays(arrays: dict[str, np.ndarray], count: int, kind: str) -> dict[str, np.ndarray]:
    if not isinstance(arrays, dict) or not all(isinstance(name, str) and name for name in arrays):
        raise InputError(f"the {kind} arrays must be a dictionary whose keys are names.")
    checked = {}
    for name, given in arrays.items():
        try:
            values = np.asarray(given)
        except ValueError:
            raise InputError(f"the rows of the {kind} array {name!r} differ in length.") from None
        is_numbers = values.dtype.kind in "biuf" and values.itemsize <= 8
        if not is_numbers or values.ndim not in (1, 2) or len(values) != count or 0 in values.shape[1:]:
            raise InputError(
                f"the {kind} array {name!r} is {values.shape} of {values.dtype}. "
                f"Give it a row of numbers for each of the {count:,} {kind}s."
            )
        checked[name] = values[:, None] if values.ndim == 1 else values
    return checked


def _extension(path: str) -> str:
    if "\0" in path:
        raise InputError(f"the name {path!r} has a zero byte. Choose another.")
    for extension in EXTENSIONS:
        if path.lower().endswith(extension):
            return extension
    raise InputError(f"the name '{path}' does not end in {', '.join(EXTENSIONS)}. Choose a tractogram.")


def _check_kind(path: str, kind: str) -> None:
    if os.path.exists(path) and not os.path.isfile(path):
        raise BadFile("it is not a regular file, nor a TRX folder with a header.json")
    with open(path, "rb") as file:
        start = file.read(64)
    if not start:
        raise BadFile("it is empty")
    if start.startswith(b"version https://git-lfs"):
        raise BadFile("it is a Git LFS pointer, not the data; run `git lfs pull`")
    for other, sign in _SIGNS.items():
        if other != kind and start.startswith(sign):
            raise BadFile(f"it is a {other} file with the wrong extension; rename it")


def _cause(error: Exception) -> str:
    if isinstance(error, OSError) and error.strerror:
        return error.strerror.lower()
    return " ".join(str(error).split())[:300].rstrip(".")


def _missing_package(error: ImportError) -> str:
    return f"{error}. Start ParaView with the `strandline` command, or install nibabel for its Python."


def _without_empty_fibres(tracts: Tractogram) -> Tractogram:
    filled = np.diff(tracts.offsets) > 0
    if filled.all():
        return tracts
    return replace(
        tracts,
        offsets=tracts.offsets[np.append(filled, True)],
        fibre_arrays={name: values[filled] for name, values in tracts.fibre_arrays.items()},
        fibre_ids=None if tracts.fibre_ids is None else tracts.fibre_ids[filled],
        warnings=[*tracts.warnings, f"skipped {len(filled) - filled.sum():,} fibres without points"],
    )
