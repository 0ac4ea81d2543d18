"""Exact nearest points, by kd-tree or by query table."""

from __future__ import annotations

from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from strandline.core.checks import as_finite_points, as_integers, check_choice
from strandline.core.errors import InputError
from strandline.core.points.batches import Answers, new_answers, run_batches
from strandline.core.points.kd.search import search_several, search_tree
from strandline.core.points.kd.tree import KdTree, point_tree
from strandline.core.points.kd.walk import NO_BOUND, new_walk
from strandline.core.points.sampling import farthest_point_sampling
from strandline.core.points.table.query_table import QueryTable, build_table, search_table, spatial_rounds
from strandline.core.progress import SILENT, Progress
from strandline.core.threads import thread_count

METHODS = ("Automatic", "Query Table", "KD-Tree")
ORDERS = ("Spatial Rounds", "Farthest Point", "Given")

# Costs, in units of the time that the kd-tree spends per leaf that it reads.
_TABLE_QUERY_COST = 10.0
_TABLE_POINT_COST = {"Spatial Rounds": 75.0, "Farthest Point": 200.0, "Given": 180.0}
_PROBES = 128
_BUILD_SHARE = 0.7
"""Building the table takes this share of the progress bar."""


class PointIndex:
    """An index over (n, 3) points, which must not change while it is in use. Every method gives the same answers.

    The query table is slow to build and fast from any distance. The kd-tree is the opposite. `"Automatic"` builds
    the table once the time that it would have saved, over all calls so far, pays for it.
    `order` is the table's order of insertion. A search among the first points always uses `"Given"`.
    """

    def __init__(self, points: ArrayLike, method: str = "Automatic", order: str = "Spatial Rounds") -> None:
        check_choice("the method", method, METHODS)
        check_choice("the order", order, ORDERS)
        self.points = as_finite_points(points)
        self.method = method
        self.order = order
        self.last_method = ""
        """The engine that the last call of `nearest` used."""
        self._tables: dict[str, QueryTable | None] = {}
        self._savings = dict.fromkeys(ORDERS, 0.0)

    def __len__(self) -> int:
        return len(self.points)

    @cached_property
    def tree(self) -> KdTree:
        """The kd-tree of the points, built on first use. There must be at least one point."""
        return point_tree(self.points)

    def table(self, order: str | None = None, progress: Progress = SILENT) -> QueryTable | None:
        """Return the query table, built on first use, or None if the points allow none, as on a few long curves.

        `"Automatic"` also does without it on exact lattices and spheres, where the build is many times slower.
        The table has (n, 3) `points` in the order of insertion, their (n,) `ids`, and (n + 1,) `starts` into `entries`.
        """
        order = order or self.order
        if order not in self._tables:
            self._tables[order] = self._build_table(order, progress) if len(self) else None
        return self._tables[order]

    def nearest(
        self, queries: ArrayLike, first: ArrayLike | None = None, progress: Progress = SILENT
    ) -> tuple[np.ndarray, np.ndarray]:
        """Return the (q,) ids of the points nearest to (q, 3) `queries`, and their (q,) distances.

        Ties go to the lowest id. `first` keeps the search to that many of the points: one number, or (q,) of them.
        Where there is no point to find, the id is -1 and the distance infinite.
        """
        places = as_finite_points(queries, "queries")
        limits = self._limits(first, len(places))
        if len(self) == 0 or len(places) == 0:
            return np.full(len(places), -1, np.int64), np.full(len(places), np.inf)
        order = self.order if limits.min() >= len(self) else "Given"
        table = None
        if self.method == "Query Table" or (self.method == "Automatic" and self._table_pays(order, places, limits)):
            share = 0.0 if order in self._tables else _BUILD_SHARE
            table = self.table(order, progress.stage(0.0, share, "Building the query table"))
            progress = progress.stage(share, 1.0)
        self.last_method = "KD-Tree" if table is None else "Query Table"
        tree = self.tree
        found = new_answers(len(places))

        def search(rows: np.ndarray) -> None:
            if table is not None:
                search_table(table, places, limits, rows, found)
                rows = rows[found.ids[rows] < 0]
            _search_tree(tree, places, limits, rows, found)

        run_batches(search, places, progress)
        return found.ids, np.sqrt(found.squared_distances, out=found.squared_distances)

    def neighbours(self, queries: ArrayLike, k: int) -> tuple[np.ndarray, np.ndarray]:
        """Return the (q, k) ids and distances of the k points nearest to (q, 3) `queries`, nearest first.

        k is cut to the number of points.
        """
        places = as_finite_points(queries, "queries")
        shape = len(places), max(0, min(k, len(self)))
        if 0 in shape:
            return np.empty(shape, np.int64), np.empty(shape)
        tree = self.tree
        found = Answers(np.empty(shape, np.int64), np.full(shape, NO_BOUND, float))
        run_batches(lambda rows: search_several(tree, new_walk(tree), places, rows, found), places)
        return found.ids, np.sqrt(found.squared_distances)

    def _limits(self, first: ArrayLike | None, count: int) -> np.ndarray:
        """Return, for each of `count` queries, how many of the first points it may find."""
        limits = as_integers(np.atleast_1d(len(self) if first is None else first), "first")
        if len(limits) not in (1, count) or (limits < 0).any():
            raise InputError(f"first must be one number or {count}, and not negative.")
        return limits if len(limits) == count else np.full(count, limits[0], np.int64)

    def _table_pays(self, order: str, queries: np.ndarray, limits: np.ndarray) -> bool:
        """Judge by the work that the kd-tree does on a few of the queries, which grows with their distance."""
        rows = np.arange(min(_PROBES, len(queries) // 16 + 1), dtype=np.int64)
        probes = np.random.default_rng(0).integers(len(queries), size=len(rows))
        visits = _search_tree(self.tree, queries[probes], limits[probes], rows, new_answers(len(rows)))
        saving = (visits / len(rows) - _TABLE_QUERY_COST) * len(queries) / thread_count()  # the build has one thread
        if saving <= 0:
            return False
        self._savings[order] += saving
        return order in self._tables or self._savings[order] > _TABLE_POINT_COST[order] * len(self)

    def _build_table(self, order: str, progress: Progress) -> QueryTable | None:
        patient = self.method != "Automatic"
        if order == "Spatial Rounds":
            return build_table(self.points, spatial_rounds(self.tree.order), None, patient, progress)
        ids = np.arange(len(self), dtype=np.int64)
        sequence = ids if order == "Given" else farthest_point_sampling(self.points, len(self))[0]
        ordered = self.points[sequence]
        hints = PointIndex(ordered, "KD-Tree").nearest(ordered, first=ids)[0]
        return build_table(self.points, sequence, hints, patient, progress)


def _search_tree(tree: KdTree, queries: np.ndarray, limits: np.ndarray, rows: np.ndarray, found: Answers) -> int:
    return search_tree(tree, new_walk(tree), queries, limits, rows, found)
