"""Reads and writes .trk, .trk.gz, .tck and .trx files, chosen by their extension in either case."""

from __future__ import annotations

import os
import shutil
import tempfile
import warnings
from dataclasses import replace

import numpy as np

from strandline.core.checks import as_offsets, as_points, finite_rows
from strandline.core.errors import Aborted, InputError
from strandline.core.progress import SILENT, Progress
from strandline.core.tracts import tck, trk, trx
from strandline.core.tracts.tractogram import BadFile, Subset, Tractogram

EXTENSIONS = (".trk", ".trk.gz", ".tck", ".trx")
_SIGNS = {".trk": trk.MAGIC, ".tck": tck.MAGIC, ".trx": trx.MAGIC}
_READERS = {".trk": trk.read_trk, ".tck": tck.read_tck, ".trx": trx.read_trx}
_ALL = Subset()
_LARGEST_COORDINATE = 1e38  # about the limit of float32


def read_tracts(path: str | os.PathLike[str], subset: Subset = _ALL, progress: Progress = SILENT) -> Tractogram:
    """Read a .trk, .trk.gz, .tck or .trx file, or a `Subset` of its fibres. Those without points are left out.

    The result has (n, 3) points in RAS+ millimetres, and (fibres + 1,) offsets.
    """
    path = os.fspath(path)
    kind = _extension(path).removesuffix(".gz")
    subset.ids()  # refuses a wrong subset here, where the file is not blamed for it
    try:
        _check_kind(path, kind)
        with warnings.catch_warnings(), np.errstate(all="ignore"):
            warnings.simplefilter("ignore")  # nibabel's notes on the defaults that it assumes
            tracts = _READERS[kind](path, subset, progress)
    except (Aborted, MemoryError):
        raise
    except ImportError as error:
        raise InputError(_missing_package(error)) from None
    except Exception as error:  # the libraries raise all sorts on damaged files
        if _is_missing_private_name(error):
            raise
        raise InputError(f"cannot read {path}: {_cause(error)}.") from None
    return _without_empty_fibres(tracts)


def write_tracts(path: str | os.PathLike[str], tracts: Tractogram) -> list[str]:
    """Write a `Tractogram` with (n, 3) points, in the format that the path's extension names.

    The whole file is written, or the old one stays as it was. Returns a list of what the format cannot hold.
    """
    path = os.fspath(path)
    kind = _extension(path)
    points = as_points(tracts.points, keep_single=True)
    tracts = _without_empty_fibres(replace(tracts, points=points, offsets=as_offsets(tracts.offsets, len(points))))
    if finite_rows(points) is not None or (points.size and np.abs(points).max() > _LARGEST_COORDINATE):
        raise InputError(f"cannot write {path}: some points are not finite in float32.")
    target = os.path.realpath(path)
    try:
        if os.path.exists(target) and not (os.path.isfile(target) and os.access(target, os.W_OK)):
            raise BadFile("it is read-only, or not a file")
        with tempfile.TemporaryDirectory(prefix=".strandline-", dir=os.path.dirname(target)) as folder:
            draft = os.path.join(folder, "draft")
            if kind.startswith(".trk"):
                lost = trk.write_trk(draft, tracts, compress=kind == ".trk.gz")
            elif kind == ".tck":
                lost = tck.write_tck(draft, tracts)
            else:
                lost = trx.write_trx(draft, tracts)
            with open(draft, "rb+") as file:
                os.fsync(file.fileno())
            if os.path.exists(target):
                shutil.copymode(target, draft)
            os.replace(draft, target)
    except ImportError as error:
        raise InputError(_missing_package(error)) from None
    except Exception as error:
        raise InputError(f"cannot write {path}: {_cause(error)}. Any earlier file is untouched.") from None
    return lost


def _extension(path: str) -> str:
    for extension in EXTENSIONS:
        if path.lower().endswith(extension):
            return extension
    raise InputError(f"the name '{path}' does not end in {', '.join(EXTENSIONS)}. Choose a tractogram.")


def _check_kind(path: str, kind: str) -> None:
    if os.path.exists(path) and not os.path.isfile(path):
        raise BadFile("it is not a regular file")
    with open(path, "rb") as file:
        start = file.read(64)
    if not start:
        raise BadFile("it is empty")
    if start.startswith(b"version https://git-lfs"):
        raise BadFile("it is a Git LFS pointer, not the data; run `git lfs pull`")
    for other, sign in _SIGNS.items():
        if other != kind and start.startswith(sign):
            raise BadFile(f"it is a {other} file with the wrong extension; rename it")


def _is_missing_private_name(error: Exception) -> bool:
    """Whether a library has dropped a private name that the readers use. That is never the fault of the file."""
    return isinstance(error, AttributeError) and (error.name or "").startswith("_")


def _cause(error: Exception) -> str:
    if isinstance(error, OSError) and error.strerror:
        return error.strerror.lower()
    text = " ".join(str(error).split())[:200].rstrip(".")
    if isinstance(error, BadFile):
        return text
    return f"it is truncated or damaged ({text or type(error).__name__})"


def _missing_package(error: ImportError) -> str:
    return f"{error}. Start ParaView with the `strandline` command, or install nibabel and trx-python for its Python."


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
