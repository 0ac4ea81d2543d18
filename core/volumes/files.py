"""Reads NIfTI and MGH files, zipped or not, one volume of a series at a time."""

from __future__ import annotations

import gzip
import io
import math
import os
import zlib
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from strandline.core.checks import check_choice
from strandline.core.errors import InputError
from strandline.core.progress import SILENT, Progress
from strandline.core.volumes.header import DAMAGED, HEADER_BYTES, BadVolume, parse_header
from strandline.core.volumes.label_tables import LabelTable, read_label_table, tables_beside
from strandline.core.volumes.labels import are_regions, as_labels, labels_in
from strandline.core.volumes.volume import Volume, plain_numbers

MOST_VALUES = 1 << 31
"""The most that are read at a time: a cube of 1,290 voxels a side."""

_MOST_STEPS = 1 << 20
_MOST_COMPONENTS = 1 << 12
_BEST_ZIP_RATIO = 1032  # a limit of the format
_BLOCK_BYTES = 1 << 22


def read_volume(
    path: str | os.PathLike[str],
    step: int = 0,
    *,
    fourth_axis: str = "Automatic",
    contents: str = "Automatic",
    label_table: str | os.PathLike[str] | None = None,
    progress: Progress = SILENT,
) -> Volume:
    """Read a .nii, .nii.gz, .mgz or .mgh file, or one `step` of a series, with the label table beside it.

    The `Volume` has nibabel's (4, 4) affine, and its values, (i, j, k) or (i, j, k, components).
    `fourth_axis` is "Automatic", "Time" or "Components", and `contents` "Automatic", "Labels" or "Measures".
    """
    file = VolumeFile(os.fspath(path), fourth_axis)
    try:
        return file.volume(step, contents, os.fspath(label_table or ""), progress)
    finally:
        file.close()


class VolumeFile:
    """A file whose header has been checked. It stays open between the steps of a series, which then unzips once."""

    def __init__(self, path: str, fourth_axis: str = "Automatic") -> None:
        check_choice("the fourth axis", fourth_axis, ("Automatic", "Time", "Components"))
        self.path = path
        self._stream: io.BufferedIOBase | None = None
        with self._blaming_the_file():
            self.header = parse_header(self._opened().read(HEADER_BYTES))
            length = self.header.shape[3]
            is_vector = length == 3 and math.prod(self.header.shape[4:]) == 1
            self.steps = 1 if fourth_axis == "Components" or (fourth_axis == "Automatic" and is_vector) else length
            self._check_size()
        self.close()

    def volume(self, step: int, contents: str, table: str = "", progress: Progress = SILENT) -> Volume:
        """One step, with the names and colours of its labels if it holds labels."""
        check_choice("the contents", contents, ("Automatic", "Labels", "Measures"))
        if not isinstance(step, int | np.integer) or not 0 <= step < self.steps:
            raise InputError(f"{self.path} has no step {step}. Choose one from 0 to {self.steps - 1}.")
        with self._blaming_the_file():
            values = self._values(int(step), progress)
        warnings = []
        if not self.header.is_placed:
            warnings.append(
                f"{self.path} does not say where it lies, so it is centred on the origin and may not match the fibres."
            )
        labels = None if contents == "Measures" else as_labels(values)
        is_told = contents == "Labels" or (contents == "Automatic" and bool(table))
        if labels is None and is_told:
            raise InputError(
                f"{self.path} does not hold one whole number for each voxel, as labels do. Set Contents to Measures."
            )
        if labels is not None:
            present = set(labels_in(labels).tolist())
            faults: list[str] = []
            names, colours = read_label_table(table) if table else self._table_beside(faults)
            named = len(present & names.keys())
            is_known = is_told or self.header.says_labels or named > 0.9 * len(present)
            if is_known or (are_regions(labels) and (present or self.steps == 1)):
                if names and named < len(present):
                    lacking = min(present - names.keys())
                    faults.append(
                        f"the label table has no name for {len(present) - named:,} of the {len(present):,} labels in "
                        f"{self.path}, such as {lacking}. Check that it belongs to this volume."
                    )
                names = {label: names[label] for label in sorted(present & names.keys())}
                colours = {label: colours[label] for label in sorted(present & colours.keys())}
                return Volume(labels, self.header.affine, names, colours, True, (*warnings, *faults))
        return Volume(values, self.header.affine, is_labels=False, warnings=tuple(warnings))

    def close(self) -> None:
        if self._stream is not None:
            self._stream.close()
        self._stream = None

    __del__ = close

    def _table_beside(self, faults: list[str]) -> LabelTable:
        """Names from the first table that has any, and colours likewise. One that cannot be read adds to `faults`."""
        found = LabelTable({}, {})
        for path in tables_beside(self.path):
            try:
                table = read_label_table(path)
                found = LabelTable(found.names or table.names, found.colours or table.colours)
            except InputError as error:
                faults.append(str(error))
        return found

    def _opened(self) -> io.BufferedIOBase:
        if self._stream is None:
            if os.path.exists(self.path) and not os.path.isfile(self.path):
                raise BadVolume("it is not a regular file. Choose another")
            with open(self.path, "rb") as file:
                is_zipped = file.read(2) == b"\x1f\x8b"
            self._stream = gzip.open(self.path) if is_zipped else open(self.path, "rb")  # noqa: SIM115
        return self._stream

    def _check_size(self) -> None:
        shape = self.header.shape
        sizes = " x ".join(f"{size:,}" for size in (shape if math.prod(shape[3:]) > 1 else shape[:3]))
        room = os.path.getsize(self.path)
        if self.header.end > room * (_BEST_ZIP_RATIO if isinstance(self._stream, gzip.GzipFile) else 1):
            raise BadVolume(f"its header gives it {sizes} voxels, which its {room:,} bytes cannot hold. {DAMAGED}")
        components = math.prod(shape[3:]) // self.steps
        if math.prod(shape[:3]) * components > MOST_VALUES or components > _MOST_COMPONENTS or self.steps > _MOST_STEPS:
            is_series = self.steps < shape[3]
            cure = "Set Fourth Axis to Time" if is_series else "Crop it, or resample it to larger voxels"
            raise BadVolume(f"its {sizes} voxels are too many to hold. {cure}")

    def _values(self, step: int, progress: Progress) -> np.ndarray:
        """Memory is touched only as blocks arrive, so a header that promises too much costs none."""
        from nibabel.volumeutils import apply_read_scaling

        header, stream = self.header, self._opened()
        shape = header.shape[:3]
        frames = range(step, math.prod(header.shape[3:]), self.steps)
        frame_bytes = math.prod(shape) * header.dtype.itemsize
        raw = np.empty((len(frames), frame_bytes), np.uint8)
        for number, frame in enumerate(frames):
            stream.seek(header.offset + frame * frame_bytes)
            for start in range(0, frame_bytes, _BLOCK_BYTES):
                progress((number + start / frame_bytes) / len(frames))
                block = raw[number, start : start + _BLOCK_BYTES]
                if stream.readinto(block.data) < len(block):
                    raise EOFError
        if step == self.steps - 1:
            while isinstance(stream, gzip.GzipFile) and stream.read(_BLOCK_BYTES):  # the checksum is at the end
                progress(1.0)
            self.close()
        values = raw.view(header.dtype).astype(header.dtype.newbyteorder("="), copy=False)
        if not header.dtype.names:
            values = apply_read_scaling(values, np.float64(header.slope), np.float64(header.intercept))
        values = plain_numbers(values.reshape(-1, *shape[::-1]).T)
        return values.reshape(shape if values.size == math.prod(shape) else (*shape, -1))

    @contextmanager
    def _blaming_the_file(self) -> Iterator[None]:
        if not self.path or "\0" in self.path:
            raise InputError(f"the file name is {self.path!r}. Choose a .nii, .nii.gz, .mgz or .mgh file.")
        try:
            with np.errstate(all="ignore"):
                yield
            return
        except ImportError as error:
            cause = f"{error}. Start ParaView with the `strandline` command, or install nibabel for its Python"
        except BadVolume as error:
            cause = str(error)
        except EOFError:
            cause = f"it ends too soon. {DAMAGED}"
        except (zlib.error, gzip.BadGzipFile):
            cause = f"it does not unzip. {DAMAGED}"
        except OSError as error:
            cause = f"{str(error.strerror).lower()}. Choose another file"
        self.close()
        raise InputError(f"cannot read {self.path}: {cause}.")
