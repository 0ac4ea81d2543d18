"""Tells whether two time steps have one mesh, although a file may have rounded or blanked it differently."""

from __future__ import annotations

import numpy as np

from strandline.core.flow.blocks import Block, LatticeBlock, coordinate_rounding
from strandline.core.flow.locator import Locator

_FARTHEST = 1e-3  # of the diagonal: however coarse the coordinates are, a point that is further off has moved


def is_same_mesh(first: Locator, second: Locator) -> bool:
    """Whether both have the same cells on points that differ only by rounding. Lattices may be blanked differently."""
    if first is second:
        return True
    kinds = [[(type(block), block.point_count, block.cell_count) for block in each.blocks] for each in (first, second)]
    if kinds[0] != kinds[1] or not np.array_equal(_corners(first), _corners(second)):
        return False
    reach = np.minimum(2 * coordinate_rounding([*first.blocks, *second.blocks]), _FARTHEST * first.diagonal)
    reach += 1e-12 * first.diagonal
    return all(_agree(*pair, reach) for pair in zip(first.blocks, second.blocks, strict=True))


def blanked_points(locator: Locator) -> np.ndarray:
    """The ids of those points of lattices that only blanked cells have."""
    ids = [np.empty(0, np.int64)]
    for block, first in zip(locator.blocks, locator.first_points, strict=False):
        if isinstance(block, LatticeBlock) and block.hidden is not None:
            is_blanked = block.hidden.reshape([max(count - 1, 1) for count in block.counts[::-1]])
            for axis, count in enumerate(block.counts[::-1]):
                if count > 1:
                    padded = np.insert(is_blanked, [0, count - 1], True, axis)
                    is_blanked = np.delete(padded, 0, axis) & np.delete(padded, -1, axis)
            ids.append(first + np.flatnonzero(is_blanked))
    return np.concatenate(ids)


def _corners(locator: Locator) -> np.ndarray:
    """The point ids of the cells, in an order that does not depend on where the points are."""
    corners = locator.grid.cells["corners"]
    return np.asarray(corners[np.lexsort(corners.T)])


def _agree(first: Block, second: Block, reach: np.ndarray) -> bool:
    if isinstance(first, LatticeBlock) and isinstance(second, LatticeBlock):
        if first.counts != second.counts:
            return False
        strides = 1, first.counts[0], first.counts[0] * first.counts[1]
        along_axes = zip(strides, first.counts, strict=True)
        ids = np.concatenate([stride * np.arange(count, dtype=np.int64) for stride, count in along_axes])
    else:
        ids = np.arange(first.point_count, dtype=np.int64)
    return bool(np.isclose(first.points_at(ids), second.points_at(ids), 0.0, reach, equal_nan=True).all())
