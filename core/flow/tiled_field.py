"""A vector field whose values are held elsewhere, and come with the tiles of its locator."""

from __future__ import annotations

import weakref
from collections.abc import Callable

import numpy as np

from strandline.core.flow.field import STEP, Field, VectorField
from strandline.core.flow.tiled_locator import Table, Tile, TiledLocator

Supply = Callable[[int, np.ndarray], np.ndarray]
"""Gives the (n, 3) vectors at the points with some (n,) ids, in the block of some number."""


class TiledField(VectorField):
    """A steady flow on a `TiledLocator`. It stores the vectors as a `VectorField` with this `unit` would."""

    locator: TiledLocator

    def __init__(self, locator: TiledLocator, supply: Supply, unit: float) -> None:
        self.locator = locator
        self.compiled = Field(locator.grid, np.zeros((locator.capacity, 3), np.float32), unit, np.empty(0, STEP))
        held = weakref.proxy(locator)  # which keeps the table
        normal = locator.normal

        def fill(tile: Tile) -> np.ndarray:
            values = supply(tile.block, held.point_ids_of(tile))
            with np.errstate(invalid="ignore", over="ignore"):
                if normal is not None:
                    values = values - np.outer(values @ normal, normal)
                return np.asarray(values.astype(float) / unit, np.float32)

        locator.keep_filled(object(), Table(self.compiled.vectors, fill))
