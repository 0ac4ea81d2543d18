"""The files inside a TRX, which is a zip archive or a folder. Nothing is unpacked to disk."""

from __future__ import annotations

import errno
import os
import struct
import zipfile
import zlib
from bisect import bisect_left
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import IO, NamedTuple

import numpy as np

from strandline.core.progress import SILENT, Progress
from strandline.core.tracts import streaming
from strandline.core.tracts.tractogram import MAX_EXPANSION, BadFile

_LOCAL_HEADER = struct.Struct("<26xHH")  # it ends with the lengths of the name and the extra field, which follow it
_ENCRYPTED = 1
_CRC_POLYNOMIAL = 0xEDB88320


class Member(NamedTuple):
    """One file of a TRX."""

    name: str
    size: int
    open: Callable[[], IO[bytes]]
    place: Callable[[], tuple[str, int]] | None  # gives the file and the offset of its bytes, if they lie there plain
    checksum: int | None = None  # the CRC-32 that an archive holds for it

    def read_run(self, dtype: np.dtype, first: int, target: np.ndarray, progress: Progress) -> int:
        """Fill (rows, width) `target` from a plain member, from its row `first` on. Returns those bytes' CRC-32."""
        assert self.place is not None
        path, offset = self.place()
        row_bytes = target.shape[1] * dtype.itemsize
        step = max(1, streaming.BLOCK_BYTES // row_bytes)
        checksum = 0
        with open(path, "rb") as file:
            file.seek(offset + first * row_bytes)
            for start in range(0, len(target), step):
                progress(start / len(target))
                rows = target[start : start + step]
                content = file.read(len(rows) * row_bytes)
                if len(content) < len(rows) * row_bytes:
                    raise BadFile(f"{self.name} is cut short, so it is truncated or damaged")
                rows[:] = np.frombuffer(content, dtype).reshape(rows.shape)
                checksum = zlib.crc32(content, checksum)
        return checksum

    def verify(self, runs: Iterable[tuple[int, int]]) -> None:
        """Check the member, given the CRC-32 and the number of bytes of each of its runs in order."""
        whole = 0
        for checksum, size in runs:
            whole = _followed_by_zeros(whole, size) ^ checksum
        if self.checksum not in (None, whole):
            raise BadFile(f"it is truncated or damaged (Bad CRC-32 for file {self.name!r})")

    def rows(
        self,
        dtype: np.dtype,
        width: int,
        ids: np.ndarray | range | None = None,
        check: bool = True,
        progress: Progress = SILENT,
    ) -> np.ndarray:
        """The (rows, width) values, or those in the ascending rows `ids`.

        Unless `check` is set, a plain member is only mapped. That spares reading the other rows, and its checksum.
        """
        row_bytes = width * dtype.itemsize
        count = self.size // row_bytes
        if ids is None:
            ids = range(count)
        if len(ids) and not check and self.place is not None:
            path, offset = self.place()
            return np.asarray(np.memmap(path, dtype, "r", offset, (count, width))).take(ids, axis=0)
        result = np.empty((len(ids), width), dtype)
        step = max(1, streaming.BLOCK_BYTES // row_bytes)
        with self.open() as file:
            for first in range(0, count, step):
                progress(first / count)
                size = min(step, count - first) * row_bytes
                with _blamed_on_archive():
                    content = file.read(size)
                if len(content) < size:
                    raise BadFile(f"{self.name} is cut short, so it is truncated or damaged")
                block = np.frombuffer(content, dtype).reshape(-1, width)
                low, high = bisect_left(ids, first), bisect_left(ids, first + step)
                own = ids[low:high]
                result[low:high] = block.take(
                    (streaming.ids_in(own) if isinstance(own, range) else own) - first, axis=0
                )
        return result


def _followed_by_zeros(checksum: int, count: int) -> int:
    """What a run adds to the CRC-32 of a whole that has `count` more bytes: its own times x to the power of 8 count."""
    power = 1 << 23  # x to the 8th, with the highest bit standing for 1
    while count:
        if count & 1:
            checksum = _product(checksum, power)
        power = _product(power, power)
        count >>= 1
    return checksum


def _product(a: int, b: int) -> int:
    """Multiply two polynomials over the bits, modulo that of CRC-32."""
    result = 0
    for bit in range(31, -1, -1):
        if a >> bit & 1:
            result ^= b
        b = b >> 1 ^ (_CRC_POLYNOMIAL if b & 1 else 0)
    return result


@contextmanager
def members_of(path: str) -> Iterator[list[Member]]:
    """The members of the archive or folder at `path`, which can be read inside the block."""
    if os.path.isdir(path):
        files = [file for pattern in ("*", "*/*", "*/*/*") for file in sorted(Path(path).glob(pattern))]
        yield [_in_folder(file, Path(path)) for file in files if file.is_file()]
        return
    with _blamed_on_archive():
        archive = zipfile.ZipFile(path)
    with archive:
        entries = [entry for entry in archive.infolist() if not entry.filename.endswith("/")]
        yield [_in_archive(entry, archive, path) for entry in entries]


def _in_folder(file: Path, folder: Path) -> Member:
    name = file.relative_to(folder).as_posix()
    return Member(name, file.stat().st_size, lambda: file.open("rb"), lambda: (str(file), 0))


def _in_archive(entry: zipfile.ZipInfo, archive: zipfile.ZipFile, path: str) -> Member:
    if entry.flag_bits & _ENCRYPTED:
        raise BadFile("it is encrypted. Unzip it into a folder whose name ends in .trx, and open that")
    is_plain = entry.compress_type == zipfile.ZIP_STORED
    if entry.file_size > (1 if is_plain else MAX_EXPANSION) * min(entry.compress_size, os.path.getsize(path)):
        raise BadFile(f"{entry.filename} claims {entry.file_size:,} bytes, which this archive cannot hold")
    place = partial(_place_of, entry, archive, path) if is_plain else None
    return Member(entry.filename, entry.file_size, partial(_opened, entry, archive), place, entry.CRC)


def _opened(entry: zipfile.ZipInfo, archive: zipfile.ZipFile) -> IO[bytes]:
    with _blamed_on_archive():
        return archive.open(entry)


def _place_of(entry: zipfile.ZipInfo, archive: zipfile.ZipFile, path: str) -> tuple[str, int]:
    _opened(entry, archive).close()  # which checks the local header
    with open(path, "rb") as file:
        file.seek(entry.header_offset)
        start = entry.header_offset + _LOCAL_HEADER.size + sum(_LOCAL_HEADER.unpack(file.read(_LOCAL_HEADER.size)))
    if start + entry.file_size > os.path.getsize(path):
        raise BadFile(f"{entry.filename} is cut short, so it is truncated or damaged")
    return path, start


@contextmanager
def _blamed_on_archive() -> Iterator[None]:
    """For single calls of `zipfile`, which raises all sorts on damage. A failure of the system is let through."""
    try:
        yield
    except MemoryError:
        raise
    except Exception as error:
        if isinstance(error, OSError) and error.errno not in (None, errno.EINVAL):  # that is a seek to a damaged offset
            raise
        raise BadFile(f"it is truncated or damaged ({str(error)[:200] or type(error).__name__})") from None
