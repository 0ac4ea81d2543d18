"""Finds the curves nearest to points. The distance to a curve is the distance to its segments."""

from __future__ import annotations

import numbers
import warnings
from typing import Protocol

import numpy as np
from numpy.typing import ArrayLike

from strandline.core.checks import as_finite_points, as_integers, check_choice
from strandline.core.curves.cch_engine import CchEngine, CchSettings
from strandline.core.curves.curve_set import CurveSet
from strandline.core.curves.search.exact_engine import ExactEngine
from strandline.core.curves.search.tally import Hits, new_hits
from strandline.core.errors import InputError
from strandline.core.indexing.runs import offsets_of
from strandline.core.progress import SILENT, Progress
from strandline.core.threads import run_chunks

METHODS = ("Exact", "CCH KD-Tree")
MAX_RESULTS = 500_000_000
"""The most (query, curve) pairs that one call returns: 10 GB."""

_CHUNK = 1024


class Searcher(Protocol):
    """Runs one kind of search on a batch of queries. Several threads may call it at once."""

    def nearest(self, queries: np.ndarray, exclude: np.ndarray, k: int, hits: Hits) -> None:
        """Fill k hits per query."""

    def within(self, queries: np.ndarray, exclude: np.ndarray, radius: float, counts: np.ndarray, hits: Hits) -> int:
        """Answer queries until `hits` is full, and say how many."""


class Engine(Protocol):
    """The structure behind an index: exact or approximate."""

    @property
    def nbytes(self) -> int: ...

    def prepare(self, k: int, progress: Progress) -> Searcher:
        """Get ready for searches of the k nearest, or for radius searches if k is 0."""


class CurveIndex:
    """An index that finds the curves nearest to points. Build it once, and query it many times.

    points: (n, 3) floats, which must not change afterwards. Those that are not finite are skipped, with a warning.
    offsets: (curves + 1,) integers. Curve i is `points[offsets[i]:offsets[i + 1]]`.
    method: "Exact", or the approximate "CCH KD-Tree", which `tuning` shapes.
    enough: where a great many curves are this near to a query, `nearest` may give any k of them, which bounds its time.
    """

    def __init__(
        self,
        points: ArrayLike,
        offsets: ArrayLike,
        method: str = "Exact",
        *,
        tuning: CchSettings | None = None,
        progress: Progress = SILENT,
        enough: float = 0.0,
    ) -> None:
        check_choice("the method", method, METHODS)
        self.curves = CurveSet(points, offsets)
        self.is_exact = method == "Exact"
        if self.curves.skipped:
            warnings.warn(f"skipped {self.curves.skipped} points that are not finite", stacklevel=2)
        self._engine: Engine | None = None
        if len(self.curves.points) and method == "CCH KD-Tree":
            self._engine = CchEngine(self.curves, tuning or CchSettings())
        elif len(self.curves.points):
            self._engine = ExactEngine(self.curves, progress, float(enough))

    @property
    def nbytes(self) -> int:
        """The number of bytes that the index takes beside the points and offsets."""
        return self._engine.nbytes if self._engine else 0

    def nearest(
        self, queries: ArrayLike, k: int = 1, exclude: ArrayLike | None = None, progress: Progress = SILENT
    ) -> tuple[np.ndarray, np.ndarray]:
        """Return the (q, k) ids and distances of the `k` nearest curves, nearest first, padded with -1 and inf.

        queries: (q, 3). exclude: (q,) one curve id per query that does not count for it, or -1.
        """
        return self.nearest_hits(queries, k, exclude, progress)[:2]

    def nearest_hits(
        self, queries: ArrayLike, k: int = 1, exclude: ArrayLike | None = None, progress: Progress = SILENT
    ) -> Hits:
        """Search as `nearest` does, for (q, 3) `queries`, and return (q, k) `curves`, `distances` and `segments`.

        `segments` holds the index of the first point of each curve's nearest segment.
        """
        points, excluded = _checked(queries, exclude)
        if not isinstance(k, numbers.Integral) or k < 1:
            raise InputError(f"k must be a whole number of at least 1, not {k!r}.")
        k = int(k)
        check_result_count(len(points) * k, "k")
        hits = new_hits(len(points) * k)
        if self._engine is None:
            hits.curves[:] = -1
            hits.distances[:] = np.inf
            hits.segments[:] = -1
        else:
            searcher = self._engine.prepare(k, progress)

            def search(start: int, stop: int) -> None:
                rows = Hits(*(column[start * k : stop * k] for column in hits))
                searcher.nearest(points[start:stop], excluded[start:stop], k, rows)

            run_chunks(search, len(points), _CHUNK, progress)
        return Hits(*(column.reshape(len(points), k) for column in hits))

    def within(
        self, queries: ArrayLike, radius: float, exclude: ArrayLike | None = None, progress: Progress = SILENT
    ) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Find all curves at most `radius` from each of the (q, 3) `queries`.

        Returns (q + 1,) starts, (m,) ids and (m,) distances. The curves of query i are `ids[starts[i]:starts[i + 1]]`,
        nearest first. `exclude` is (q,), as for `nearest`.
        """
        points, excluded = _checked(queries, exclude)
        if not isinstance(radius, numbers.Real) or not radius >= 0:
            raise InputError(f"radius must be a number that is not negative, not {radius!r}.")
        counts = np.zeros(len(points), np.int64)
        parts = [new_hits(0)]
        if self._engine is not None:
            searcher = self._engine.prepare(0, progress)
            totals: list[int] = []  # the sizes of all threads' results so far

            def search(start: int, stop: int) -> list[Hits]:
                found = []
                room = len(self.curves) + 64 * _CHUNK
                while start < stop:
                    hits = new_hits(room)
                    done = searcher.within(
                        points[start:stop], excluded[start:stop], float(radius), counts[start:stop], hits
                    )
                    filled = int(counts[start : start + done].sum())
                    found.append(Hits(*(column[:filled].copy() for column in hits)))
                    totals.append(filled)
                    check_result_count(sum(totals), "the radius")
                    start += done
                return found

            for chunk in run_chunks(search, len(points), _CHUNK, progress):
                parts += chunk
        ids = np.concatenate([part.curves for part in parts])
        distances = np.concatenate([part.distances for part in parts])
        return offsets_of(counts), ids, distances


def _checked(queries: ArrayLike, exclude: ArrayLike | None) -> tuple[np.ndarray, np.ndarray]:
    points = as_finite_points(queries, "queries")
    excluded = np.full(len(points), -1, np.int64) if exclude is None else as_integers(exclude, "exclude")
    if len(excluded) != len(points):
        raise InputError(f"exclude must hold one curve id per query: {len(points)}, not {len(excluded)}.")
    return points, excluded


def check_result_count(count: int, cause: str) -> None:
    """Refuse a search with too many results. `cause` names the setting to lower, as in "the radius"."""
    if count > MAX_RESULTS:
        raise InputError(f"the search has over {MAX_RESULTS:,} results. Lower {cause}, or query in batches.")
