"""Numbers as text, as MRtrix writes weights, samples and assignments: in one row, or in a row for each fibre."""

from __future__ import annotations

import os
import re

import numpy as np

from strandline.core.indexing.runs import offsets_of, take_runs
from strandline.core.progress import Progress
from strandline.core.tracts import streaming
from strandline.core.tracts.tractogram import BadFile

_SEPARATORS = str.maketrans(",;", "  ")
_COMMENT = re.compile("#.*")
_EMPTY_FIELD = re.compile(r"[,;] *[,;]+ *[^\s,;]|^ *[,;]+ *[^\s,;]", re.MULTILINE)
_DECIMAL_COMMA = re.compile(
    r"^[^,\n]*[;\t][^,\n]*\d,\d|\d,\d+[;\t ]+-?\d|^\s*-?\d+,\d+(?:[eE][-+]?\d+)?\s*$", re.MULTILINE
)
_MAX_COMPONENTS = 1000


class TextFile:
    """All numbers of a file, with how many each row has. Comments and empty lines do not count."""

    timestamp = None

    def __init__(self, path: str, progress: Progress) -> None:
        values, widths = [np.empty(0)], [np.empty(0, np.int64)]
        self._are_integers = True
        self._are_samples = False
        size = os.path.getsize(path)
        letters = lines_read = 0
        with open(path, encoding="utf-8-sig", errors="replace") as file:
            while lines := file.readlines(streaming.BLOCK_BYTES):
                progress(letters / size)
                text = "".join(lines)
                letters += len(text)
                self._are_samples |= "tcksample" in text
                text = _COMMENT.sub("", text).replace('"', "")
                self._are_integers &= not any(letter in text for letter in ".eEnN")
                numbers, counts = _parsed(text, lines_read)
                values.append(numbers)
                widths.append(counts)
                lines_read += len(lines)
        self._values = np.concatenate(values)
        self._widths = np.concatenate(widths)
        self._are_integers &= bool((np.abs(self._values) < 2**31).all())

    def misfit(self, sizes: np.ndarray) -> str | None:
        """Why these are not the values of fibres with `sizes` points."""
        rows = len(self._widths)
        if self.is_per_point(sizes) or self._width(len(sizes)):
            return None
        if rows <= 1 or (self._widths == 1).all():
            return f"it has {len(self._values):,} values for {len(sizes):,} fibres"
        if rows != len(sizes):
            return f"it has {rows:,} rows for {len(sizes):,} fibres"
        return "its rows have neither a value for each point of their fibre, nor all the same few values"

    def is_per_point(self, sizes: np.ndarray) -> bool:
        """Whether each fibre's row has a value for each point.

        A pair of integers is the two regions that a fibre joins, even if only its ends have been kept.
        """
        if not np.array_equal(self._widths, sizes[sizes > 0]) or sizes.max(initial=0) <= 1:
            return False
        return bool(self._are_samples or not self._are_integers or (sizes != 2).any())

    def take(self, sizes: np.ndarray, ids: np.ndarray) -> np.ndarray:
        """The (points, 1) or (fibres, components) values of the fibres `ids`."""
        if self.is_per_point(sizes):
            return self._values[take_runs(offsets_of(sizes), ids)[0], None].astype(np.float32)
        rows = self._values.reshape(len(sizes), self._width(len(sizes)))[ids]
        return rows.astype(np.int32) if self._are_integers else rows

    def _width(self, fibres: int) -> int:
        """How many values each fibre has, or 0 if they do not divide among the fibres."""
        if len(self._values) == fibres and len(self._widths) in (1, fibres):
            return 1
        if len(self._widths) == fibres and (self._widths == self._widths[0]).all():
            return int(self._widths[0]) if self._widths[0] <= _MAX_COMPONENTS else 0
        return 0


def _parsed(text: str, lines_before: int) -> tuple[np.ndarray, np.ndarray]:
    """The numbers in some whole lines without comments, and how many each line has that has any."""
    if "\0" in text:
        raise BadFile("it is neither a .tsf file nor text in UTF-8. Choose one that MRtrix wrote")
    if "," in text or ";" in text:
        for pattern, fault in (
            (_DECIMAL_COMMA, "a comma that may be a decimal one. Use decimal points, and spaces between numbers"),
            (_EMPTY_FIELD, "an empty field. Write nan for a missing value"),
        ):
            if match := pattern.search(text):
                number = lines_before + text.count("\n", 0, match.end() - 1) + 1
                raise BadFile(f"line {number:,} has {fault}")
        text = text.translate(_SEPARATORS)
    lines = text.split("\n")
    rows = [line for line in lines if line and not line.isspace()]
    if not rows:
        return np.empty(0), np.empty(0, np.int64)
    try:
        numbers = _numbers(" ".join(rows))
    except ValueError:
        raise BadFile(_first_word(lines, lines_before)) from None
    widths = [len(numbers)] if len(rows) == 1 else [len(row.split()) for row in rows]
    return numbers, np.array(widths, np.int64)


def _numbers(line: str) -> np.ndarray:
    return np.loadtxt([line], np.float64, comments=None, ndmin=1)


def _first_word(lines: list[str], lines_before: int) -> str:
    """Says where the first thing is that is no number."""
    for number, line in enumerate(lines, lines_before + 1):
        for word in line.split():
            try:
                float(word)
            except ValueError:
                return f"line {number:,} has {word[:30]!r}, which is no number. Remove it, or start that line with #"
    return "it has numbers in a form that MRtrix does not write. Use plain digits"
