"""Tells whether two time steps have one mesh, although a file may have rounded or blanked it differently."""

from __future__ import annotations

import numpy as np

from strandline.core.flow.blocks import Block, LatticeBlock, coordinate_rounding
from strandline.core.flow.locator import Locator
from strandline.core.flow.seeds import lengths

_FARTHEST = 1e-3  # of the diagonal: however coarse the coordinates are, a point that is further off has moved
_SURVEYED = 4096  # cells
_GENTLE = 0.7  # the least cosine of the angle by which an edge turns in one step
_FEW = 0.02  # the share of the cells that may turn further


def is_same_mesh(first: Locator, second: Locator) -> bool:
    """Whether both have the same cells on points that differ only by rounding. Lattices may be blanked differently."""
    if first is second:
        return True
    if not _has_same_cells(first, second):
        return False
    reach = np.minimum(2 * coordinate_rounding([*first.blocks, *second.blocks]), _FARTHEST * first.diagonal)
    reach += 1e-12 * first.diagonal
    return all(_agree(*pair, reach) for pair in zip(first.blocks, second.blocks, strict=True))


def is_moved_mesh(first: Locator, second: Locator) -> bool:
    """Whether the second is the first with its points moved, and gently enough for them to go in straight lines.

    A lattice never is. Its points are places to sample at, and not those of anything that moves.
    """
    if len(first.grid.lattices) or not _has_same_cells(first, second):
        return False
    corners = first.grid.cells["corners"][:: len(first.grid.cells) // _SURVEYED + 1]
    before, after = (
        each.grid.points[corners[:, [1, 3, 4]]] - each.grid.points[corners[:, :1]] for each in (first, second)
    )
    is_turned = (before * after).sum(axis=2) < _GENTLE * lengths(before) * lengths(after)
    return bool(is_turned.any(axis=1).mean() < _FEW)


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


def _has_same_cells(first: Locator, second: Locator) -> bool:
    kinds = [[(type(block), block.point_count, block.cell_count) for block in each.blocks] for each in (first, second)]
    return kinds[0] == kinds[1] and np.array_equal(_corners(first), _corners(second))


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
