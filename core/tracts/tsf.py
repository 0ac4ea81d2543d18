"""MRtrix track scalar files: a text header, then a number for each point of a tractogram, with NaN after each fibre."""

from __future__ import annotations

import os

import numpy as np

from strandline.core.indexing.runs import offsets_of, take_runs
from strandline.core.tracts.tck import read_head

MAGIC = b"mrtrix track scalars"


class ScalarFile:
    """The values are mapped, and found by the fibres' sizes. So only wanted ones are held, and any may be NaN."""

    def __init__(self, path: str) -> None:
        size = os.path.getsize(path)
        with open(path, "rb") as file:
            head = read_head(file, MAGIC, size)
        self.timestamp = head.fields.get("timestamp")
        self.count = head.claimed
        length = (size - head.start) // head.dtype.itemsize
        self._values = np.empty(0, head.dtype)
        if length:
            self._values = np.asarray(np.memmap(path, head.dtype, "r", head.start, (length,)))

    def misfit(self, sizes: np.ndarray, are_all: bool = True) -> str | None:
        """Why these are not the values of fibres with `sizes` points, which may be only the first of a file."""
        offsets = offsets_of(sizes + 1)
        breaks = offsets[1:] - 1
        present = breaks[breaks < len(self._values)]
        wrong = np.flatnonzero(~np.isnan(self._values[present]))
        is_over = bool(np.isinf(self._values[offsets[-1] :][:1]).all())
        if not len(wrong) and len(present) == len(breaks) and (is_over or not are_all):
            return None
        if are_all and self.count and self.count != len(sizes):
            return f"it has values for {self.count:,} fibres, not {len(sizes):,}"
        if len(wrong):
            return f"it does not have one value for each of the {sizes[wrong[0]]:,} points of fibre {wrong[0]:,}"
        if len(present) < len(breaks):
            return f"its values end after {len(present):,} fibres"
        return f"its values go on after the last of the {len(sizes):,} fibres"

    def is_per_point(self, sizes: np.ndarray) -> bool:
        return True

    def take(self, sizes: np.ndarray, ids: np.ndarray) -> np.ndarray:
        """The (points, 1) values of the fibres `ids`."""
        places = take_runs(offsets_of(sizes), ids)[0] + np.repeat(ids, sizes[ids])
        return self._values[places, None].astype(self._values.dtype.newbyteorder("="), copy=False)
