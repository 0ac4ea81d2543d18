"""Goes through a file's fibres a block at a time, so that only the wanted ones are held, and Abort can land."""

from __future__ import annotations

import gzip
import io
import os
import sys
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from strandline.core.indexing.runs import offsets_of
from strandline.core.progress import Progress
from strandline.core.team import ALONE, Team
from strandline.core.tracts.tractogram import MAX_EXPANSION, BadFile, Subset

BLOCK_BYTES = 1 << 19  # small enough to stay in the cache until it has been gone through
_BATCH = 1 << 17  # the points that are written at a time
_TYPICAL_POINTS = 300  # of a fibre
_GZIP_MAGIC = b"\x1f\x8b"


NewPoints = Callable[[int], np.ndarray]
"""Makes an (n, 3) float32 array."""


def new_points_in_numpy(count: int) -> np.ndarray:
    return np.empty((count, 3), np.float32)


class Request(NamedTuple):
    """Which fibres to read, who shares them out, and where their points are to go."""

    subset: Subset
    team: Team = ALONE
    new_points: NewPoints = new_points_in_numpy  # a reader of float32 gives back the first rows of such an array

    @property
    def in_turn(self) -> Subset:
        """This rank's fibres, for a file that each rank has to go through from its start."""
        return self.subset if self.team.size == 1 else self.subset._replace(piece=self.team.rank, pieces=self.team.size)


class Rows:
    """An array that is filled from its start. Spare room takes no memory, as long as nothing is written there."""

    def __init__(self, make: Callable[[int], np.ndarray], expected: int) -> None:
        self._make = make
        self._array = make(expected)
        self._count = 0

    @property
    def filled(self) -> np.ndarray:
        return self._array[: self._count]

    def take_next(self, count: int) -> np.ndarray:
        """The next rows, to be filled."""
        if self._count + count > len(self._array):
            earlier = self.filled
            self._array = self._make(2 * (self._count + count))
            self._array[: self._count] = earlier
        self._count += count
        return self._array[self._count - count : self._count]


class Stream(NamedTuple):
    """A file that is open for reading, through gzip if it is zipped."""

    file: io.BufferedIOBase
    max_bytes: int  # the most that it can give
    report: Callable[[], None]  # tells how far reading has got

    @property
    def is_zipped(self) -> bool:
        return isinstance(self.file, gzip.GzipFile)

    def expected_points(self, row_bytes: int, subset: Subset) -> int:
        """How many points to make room for. That is enough for all of a plain file, and otherwise a guess."""
        size = 2 * self.max_bytes // MAX_EXPANSION if self.is_zipped else self.max_bytes
        step = subset.ids().step
        count = size // row_bytes if step == 1 else size // row_bytes * 5 // (4 * step)
        return min(count, _TYPICAL_POINTS * subset.most) if subset.most else count

    def finish(self) -> None:
        """Check a zipped file against the checksum at its end."""
        while self.is_zipped and self.file.read(BLOCK_BYTES):
            self.report()


@contextmanager
def opened(path: str, progress: Progress) -> Iterator[Stream]:
    """The file at `path`, which is not empty. Its first bytes say whether it is zipped, and not its name."""
    size = os.path.getsize(path)
    with open(path, "rb") as raw:

        def report() -> None:
            progress(raw.tell() / size)

        if not raw.peek().startswith(_GZIP_MAGIC):
            yield Stream(raw, size, report)
            return
        try:
            with gzip.GzipFile(fileobj=raw) as file:
                yield Stream(file, size * MAX_EXPANSION, report)
        except (EOFError, zlib.error, gzip.BadGzipFile) as error:
            raise BadFile(f"it is truncated or damaged ({error})") from None


class Picker:
    """Counts the fibres of a file as they pass, and says which of them a `Subset` wants."""

    def __init__(self, subset: Subset) -> None:
        self._wanted = subset.ids()
        self._sizes = [np.empty(0, np.int64)]
        self.seen = 0

    @property
    def still_to_see(self) -> int:
        """How many more fibres can matter."""
        return max(0, self._wanted.stop - self.seen)

    def pick(self, sizes: np.ndarray) -> slice:
        """Take the numbers of points of the next fibres, and return which of those fibres are wanted."""
        first = self._wanted.start - self.seen
        if first < 0:
            first %= self._wanted.step
        chosen = slice(first, self.still_to_see, self._wanted.step)
        self._sizes.append(sizes)
        self.seen += len(sizes)
        return chosen

    def sizes(self) -> np.ndarray:
        """The numbers of points of all fibres so far, wanted or not."""
        return np.concatenate(self._sizes)

    def offsets(self) -> np.ndarray:
        """The offsets of the wanted fibres so far, end to end."""
        return offsets_of(self.sizes()[self.ids()])

    def ids(self) -> np.ndarray:
        """The indices in the file of the wanted fibres so far."""
        return ids_in(range(self._wanted.start, min(self._wanted.stop, self.seen), self._wanted.step))


def ids_in(ids: range) -> np.ndarray:
    """A range as an array. Its step may be too large for an integer array if it has only one item."""
    return ids.start + np.arange(len(ids), dtype=np.int64) * (ids.step if len(ids) > 1 else 1)


def extended(rest: np.ndarray, file: io.BufferedIOBase, most: int = sys.maxsize) -> np.ndarray:
    """The bytes `rest` and the file's next block, of `most` bytes or fewer.

    Blocks grow with `rest`, so that a huge fibre takes few rounds.
    """
    block = np.empty(len(rest) + min(most, max(BLOCK_BYTES, len(rest))), np.uint8)
    block[: len(rest)] = rest
    return block[: len(rest) + file.readinto(block[len(rest) :].data)]


def batches(offsets: np.ndarray, progress: Progress) -> Iterator[tuple[slice, slice]]:
    """Slices of the fibres, and of their points, to write at a time."""
    cuts = np.searchsorted(offsets, np.arange(0, offsets[-1], _BATCH, dtype=np.int64))
    for first, stop in pairwise(np.unique(np.append(cuts, len(offsets) - 1)).tolist()):
        progress(offsets[first] / offsets[-1])
        yield slice(first, stop), slice(offsets[first], offsets[stop])
