"""Collects fibres from nibabel's one-at-a-time readers, holding only those that are wanted."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import islice
from typing import Any, NamedTuple

import numpy as np

from strandline.core.indexing.runs import offsets_of
from strandline.core.progress import Progress
from strandline.core.tracts.tractogram import Subset

_BATCH = 4096


class Collected(NamedTuple):
    columns: list[np.ndarray]  # each of a fibre's arrays, end to end; empty if there is no fibre
    offsets: np.ndarray
    ids: np.ndarray
    seen: int | None  # how many fibres the file has, if it was read to its end


def collect(fibres: Iterator[Any], subset: Subset, expected: int, progress: Progress) -> Collected:
    """Gather the fibres of `subset`. `fibres` yields tuples of arrays, the first of which holds the points."""
    wanted = subset.ids()
    batches: list[list[np.ndarray]] = []
    sizes: list[int] = []
    seen = 0
    while seen < wanted.stop:
        batch = list(islice(fibres, min(_BATCH, wanted.stop - seen)))
        if not batch:
            break
        first_wanted = wanted.start - seen
        if first_wanted < 0:
            first_wanted %= wanted.step
        chosen = batch[first_wanted :: wanted.step]
        seen += len(batch)
        if chosen:
            batches.append([_joined(arrays) for arrays in zip(*chosen, strict=True)])
            sizes += [len(fibre[0]) for fibre in chosen]
        progress(min(1.0, seen / max(1, min(expected, wanted.stop))))
    columns = [np.concatenate(column, dtype=np.float32) for column in zip(*batches, strict=True)]
    ids = wanted.start + wanted.step * np.arange(len(sizes), dtype=np.int64)
    total = seen if seen < wanted.stop else None
    return Collected(columns, offsets_of(np.array(sizes, np.int64)), ids, total)


def _joined(arrays: tuple[np.ndarray, ...]) -> np.ndarray:
    # Most files have no arrays beside the points, and joining a million empty ones is not free.
    if arrays[0].shape[-1] == 0:
        return arrays[0]
    return np.concatenate(arrays)
