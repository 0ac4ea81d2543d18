"""A vector field whose values are held elsewhere, and come with the tiles of its locator."""

from __future__ import annotations

from collections.abc import Callable
from typing import Protocol

import numpy as np

from strandline.core.flow.field import STEP, Field, VectorField, is_moving
from strandline.core.flow.locator import Locator
from strandline.core.flow.tiled_locator import Table, Tile, TiledLocator

_BATCH = 4  # points from all over the data: a streamline from each may pass a hundred tiles
_CHUNK = 1 << 15
_KEPT_SHARE = 0.12  # of the data's points: more tiles than hold these are dropped to make room
_FEWEST_KEPT = 200_000


class RemoteVectors(Protocol):
    """The vectors of the blocks that a `TiledLocator` is made from. Ids are those within a block."""

    unit: float  # from `unit_for`, or 1 if they are all float32

    def vectors_at(self, block: int, ids: np.ndarray) -> np.ndarray:
        """The (n, 3) vectors at the points of one tile."""

    def rough_vectors_at(self, block: int, ids: np.ndarray) -> np.ndarray:
        """Those at any points, up to rounding and a positive factor."""


class TiledField(VectorField):
    """A steady flow on a `TiledLocator`. It stores the vectors as a `VectorField` would."""

    locator: TiledLocator

    def __init__(self, locator: TiledLocator, remote: RemoteVectors) -> None:
        self.locator = locator
        self._remote = remote

        def vectors_of(tile: Tile) -> np.ndarray:
            return remote.vectors_at(tile.block, locator.point_ids_of(tile))

        self._store(vectors_of, remote.unit)

    def _store(self, vectors_of: Callable[[Tile], np.ndarray], unit: float) -> None:
        locator = self.locator
        rows = np.zeros((locator.capacity, 3), np.float32)
        self.table = locator.keep_filled(Table(rows, lambda tile: _stored(vectors_of(tile), locator.normal, unit)))
        self.compiled = Field(locator.grid, rows, unit, np.empty(0, STEP))

    def in_batches(self, work: Callable[[np.ndarray], np.ndarray], points: np.ndarray) -> np.ndarray:
        results = []
        for start in range(0, max(len(points), 1), _BATCH):
            self.make_room()
            results.append(work(points[start : start + _BATCH]))
        return np.concatenate(results)

    def make_room(self) -> None:
        locator = self.locator
        locator.check()
        if locator.fetched_points > max(_KEPT_SHARE * min(locator.point_count, locator.capacity), _FEWEST_KEPT):
            locator.forget()

    def moves_at(self, ids: np.ndarray) -> np.ndarray:
        locator = self.locator
        moves = np.zeros(len(ids), bool)
        owners = np.searchsorted(locator.first_points, ids, side="right") - 1
        for owner in np.unique(owners).tolist():
            places = np.flatnonzero(owners == owner)
            for some in np.split(places, range(_CHUNK, len(places), _CHUNK)):
                vectors = self._remote.rough_vectors_at(owner, ids[some] - locator.first_points[owner])
                moves[some] = is_moving(_stored(vectors, locator.normal, self._remote.unit))
        return moves


class _DerivedField(TiledField):
    def __init__(self, locator: TiledLocator, vectors_at: Callable[[slice], np.ndarray], unit: float) -> None:
        self.locator = locator
        self._store(lambda tile: vectors_at(tile.points), unit)


def derived_field(locator: Locator, vectors_at: Callable[[slice], np.ndarray], unit: float) -> VectorField:
    """A field on any locator, made from others on it: `vectors_at` gives its vectors for a range of their rows.

    `unit` is the greatest of theirs.
    """
    if isinstance(locator, TiledLocator):
        return _DerivedField(locator, vectors_at, unit)
    return VectorField(locator, vectors_at(slice(None)))


def copy_vectors(field: VectorField, rows: np.ndarray) -> Table | None:
    """Copy any field's stored vectors into `rows`. Those of later tiles follow, for as long as the result is held."""
    if not isinstance(field, TiledField):
        rows[:] = field.compiled.vectors
        return None
    count = field.locator.fetched_points
    rows[:count] = field.table.rows[:count]
    return field.locator.keep_filled(Table(rows, field.table.fill), is_filled=True)


def _stored(vectors: np.ndarray, normal: np.ndarray | None, unit: float) -> np.ndarray:
    with np.errstate(invalid="ignore", over="ignore"):
        if normal is not None:
            vectors = vectors - np.outer(vectors @ normal, normal)
        return np.asarray(vectors.astype(float) / unit, np.float32)
