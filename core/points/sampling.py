"""Farthest-point sampling: each sample is the point farthest from those before it."""

from __future__ import annotations

from numbers import Integral

import numpy as np
from numpy.typing import ArrayLike

from strandline.core.checks import as_finite_points
from strandline.core.errors import InputError
from strandline.core.points.batches import Answers
from strandline.core.points.kd.sampling import new_gaps, sample
from strandline.core.points.kd.tree import point_tree
from strandline.core.progress import SILENT, Progress

_CHUNK = 1 << 14


def farthest_point_sampling(
    points: ArrayLike, count: int, start: int = 0, progress: Progress = SILENT
) -> tuple[np.ndarray, np.ndarray]:
    """Choose m = min(count, n) of the (n, 3) `points`. Return their (m,) ids and (m,) distances from earlier samples.

    The first is `start`, at an infinite distance. Ties go to the lowest id, and no id comes twice.
    """
    places = as_finite_points(points)
    if not isinstance(count, Integral) or count < 0:
        raise InputError(f"the number of samples must be a whole number of at least 0, not {count}.")
    count = min(int(count), len(places))
    found = Answers(np.zeros(count, np.int64), np.zeros(count))
    if count == 0:
        return found.ids, found.squared_distances
    if not isinstance(start, Integral) or not 0 <= start < len(places):
        raise InputError(f"the start is {start}, which is no point's id. Choose one from 0 to {len(places) - 1}.")
    tree = point_tree(places)
    gaps = new_gaps(tree)
    done = 1
    found.ids[0] = start
    found.squared_distances[0] = np.inf
    while done < count:
        progress(done / count)
        stop = min(done + _CHUNK, count)
        done = sample(tree, gaps, places, done, stop, found)
        if done < stop:  # only copies of the samples are left
            unused = np.delete(np.arange(len(places), dtype=np.int64), found.ids[:done])
            found.ids[done:] = unused[: count - done]
            break
    return found.ids, np.sqrt(found.squared_distances)
