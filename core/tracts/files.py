"""Reads and writes tractogram files, in the format that their extension names in either case."""

from __future__ import annotations

import errno
import gzip
import os
import sys
from collections.abc import Iterable, Sequence
from contextlib import nullcontext
from dataclasses import replace
from typing import IO, Any

import numpy as np

from strandline.core.checks import as_offsets, as_points, finite_rows
from strandline.core.errors import InputError
from strandline.core.progress import SILENT, Progress
from strandline.core.team import ALONE, Team
from strandline.core.tracts import tck, trk, trk_header, trx, tt
from strandline.core.tracts.reference import count_outside_grid, grid_in_image_file, grid_of_image, on_grid
from strandline.core.tracts.replacing import replacing
from strandline.core.tracts.side_files import attach_named, attach_same_stem
from strandline.core.tracts.streaming import NewPoints, Request, new_points_in_numpy
from strandline.core.tracts.tractogram import BadFile, Contents, Header, Subset, Tractogram, cause_of, header_fault
from strandline.core.volumes.header import BadVolume

EXTENSIONS = (".trk", ".trk.gz", ".tck", ".tck.gz", ".trx", ".tt.gz")
_SIGNS = {".trk": trk_header.MAGIC, ".tck": tck.MAGIC, ".trx": trx.MAGIC}
_READERS = {".trk": trk.read_trk, ".tck": tck.read_tck, ".trx": trx.read_trx, ".tt": tt.read_tt}
_WRITERS = {".trk": trk.write_trk, ".tck": tck.write_tck, ".trx": trx.write_trx}
_ALL = Subset()
_FIRST_BUT_COUNT_ALL = Subset(stride=sys.maxsize)
_LARGEST_COORDINATE = 1e38  # about the limit of float32


def read_tracts(
    path: str | os.PathLike[str],
    subset: Subset = _ALL,
    progress: Progress = SILENT,
    *,
    side_files: Iterable[str | os.PathLike[str]] | str | os.PathLike[str] = (),
) -> Tractogram:
    """Read a .trk, .tck, .trx or .tt.gz file, or a `Subset` of its fibres. Those without points are left out.

    The result has (n, 3) points in RAS+ millimetres, and (fibres + 1,) offsets. Each of the `side_files`, a .tsf or
    MRtrix's text, becomes an array under its stem. A .tsf with the stem of a .tck becomes the array "scalars".
    """
    if isinstance(side_files, str | os.PathLike):
        side_files = [side_files]
    (contents,) = read_together([os.fspath(path)], subset, [os.fspath(each) for each in side_files], progress)
    return _without_empty_fibres(contents.tracts)


def read_together(
    paths: Sequence[str],
    subset: Subset,
    side_files: Sequence[str],
    progress: Progress,
    team: Team = ALONE,
    new_points: NewPoints = new_points_in_numpy,
) -> list[Contents]:
    """`read_tracts` for several files, with the fibres that have no points. All but the last have their total.

    The ranks of `team` share the subset out. It is collective.
    """
    files = []
    share = (0.8 if side_files else 1.0) / max(1, len(paths))
    for number, path in enumerate(paths):
        stage = progress.stage(number * share, (number + 1) * share)
        contents = _read_contents(path, Request(subset, team, new_points), stage)
        if contents.total is None and (side_files or number + 1 < len(paths)):
            whole = _read_contents(path, Request(_FIRST_BUT_COUNT_ALL), stage)
            contents = whole._replace(tracts=contents.tracts)
        if _kind_of(path) == ".tck":
            attach_same_stem(contents, path[: -len(_extension(path))], side_files)
        files.append(contents)
    if files:
        attach_named(files, paths, side_files, progress.stage(0.8, 1.0))
    return files


def _read_contents(path: str, request: Request, progress: Progress) -> Contents:
    """Only what a reader finds wrong is blamed on the file."""
    kind = _kind_of(path)
    try:
        if not _is_trx_folder(path):
            _check_kind(path, kind)
        with np.errstate(all="ignore"):
            return _READERS[kind](path, request, progress)
    except ImportError as error:
        raise InputError(_missing_package(error)) from None
    except (BadFile, OSError) as error:
        raise InputError(f"cannot read {path}: {cause_of(error)}.") from None


def reference_grid(reference: Any) -> Header:
    """The voxel grid of a nibabel image, or of an image or tractogram file."""
    if not isinstance(reference, str | os.PathLike):
        return grid_of_image(reference)
    path = os.fspath(reference)
    if path.lower().endswith(EXTENSIONS) or _is_trx_folder(path):
        header = _read_contents(path, Request(Subset(most=1)), SILENT).tracts.header
        if header.voxel_to_rasmm is None or not header.is_placed:
            raise InputError(f"the reference {path} has no voxel-to-world matrix. Choose the subject's image.")
        return header
    try:
        with np.errstate(all="ignore"):
            return grid_in_image_file(path)
    except ImportError as error:
        raise InputError(_missing_package(error)) from None
    except (BadFile, BadVolume, OSError) as error:
        raise InputError(f"cannot read the reference image {path}: {cause_of(error)}.") from None


def write_tracts(
    path: str | os.PathLike[str], tracts: Tractogram, progress: Progress = SILENT, *, reference: Any = None
) -> list[str]:
    """Write a `Tractogram` with (n, 3) points, in the format that the path's extension names.

    `reference` gives the file the voxel grid of the image that the fibres lie in. It is a nibabel image, or the path
    of an image, a .trk or a .trx.
    The whole file is written, or the old one stays as it was. Returns a list of what the format cannot hold.
    """
    path = os.fspath(path)
    write = _WRITERS.get(_extension(path).removesuffix(".gz"))
    if write is None:
        raise InputError(f"cannot write {path}: .tt.gz files are only read. Save as .trk.gz, which DSI Studio opens.")
    grid = None if reference is None else reference_grid(reference)
    try:
        tracts = _without_empty_fibres(_checked(tracts))
    except InputError as error:
        raise InputError(f"cannot write {path}: {error}") from None
    if grid is not None:
        tracts = on_grid(tracts, grid)
    try:
        with replacing(path) as file, np.errstate(all="ignore"):
            with _through_gzip(file) if path.lower().endswith(".gz") else nullcontext(file) as target:
                lost = write(target, tracts, progress)
            progress(1.0)  # the last chance to abort
    except ImportError as error:
        raise InputError(_missing_package(error)) from None
    except BadFile as error:
        raise InputError(f"cannot write {path}: {cause_of(error)}. Any earlier file is untouched.") from None
    except OSError as error:
        cure = "Free some space, or choose" if error.errno in (errno.ENOSPC, errno.EDQUOT) else "Choose"
        raise InputError(
            f"cannot write {path}: {cause_of(error)}. {cure} another place. Any earlier file is untouched."
        ) from None
    if grid is not None and (outside := count_outside_grid(tracts)):
        lost.append(f"a place in the reference's grid for {outside:,} points (DIPY refuses such a file)")
    return lost


def _through_gzip(file: IO[bytes]) -> Any:
    return gzip.GzipFile("", "wb", compresslevel=6, fileobj=file, mtime=0)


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


def _is_trx_folder(path: str) -> bool:
    return os.path.isfile(os.path.join(path, "header.json"))


def _kind_of(path: str) -> str:
    return ".trx" if _is_trx_folder(path) else _extension(path).removesuffix(".gz")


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
