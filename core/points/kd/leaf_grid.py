"""A grid that lists the leaves round each of its cells, so that a query near the surface need not descend the tree.

A cell lists every leaf whose box comes within `MARGIN` of it, in blocks of 16. The boxes are stored as bytes: `STEPS`
to a cell's side, counted from the corner of its margin, and rounded outward.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from strandline.core.indexing.runs import offsets_of
from strandline.core.kernels.jit import helper, kernel
from strandline.core.kernels.lanes import SINGLE_LANES
from strandline.core.points.kd.tree import HIGH, LOW, WIDTH, KdTree

STEPS = 150
MARGIN = 50  # in steps
_LAST_STEP = STEPS + 2 * MARGIN
_CELL_SIDE = 1.1  # of a usual leaf's longest side
_MOST_CELLS = 64  # for each leaf
_MOST_ENTRIES = 100  # for each leaf. Long, thin triangles would need more, and get no grid.
_MOST_BLOCKS = 3  # for one cell. A more crowded one gets none.
_FEWEST_LEAVES = 64
_FINEST_STEP = 1e-12
"""Coordinates within [-1, 1] are rounded by far less than this."""


class LeafGrid(NamedTuple):
    """The blocks of cell c are those from `starts[c]` to `starts[c + 1]`. The last axis counts fastest."""

    origin: tuple[float, float, float]
    step: float
    shape: tuple[int, int, int]  # of zeros if there is no grid
    starts: np.ndarray
    boxes: np.ndarray  # (blocks, 6, 16) uint8: the lowest and the highest corners. A spare lane is far from the cell.
    leaves: np.ndarray  # (blocks, 16) int32


def leaf_grid(tree: KdTree) -> LeafGrid:
    """Build the grid of a tree whose items are within [-1, 1]."""
    none = LeafGrid((0.0, 0.0, 0.0), 1.0, (0, 0, 0), np.zeros(1, np.int64), *_new_blocks(0))
    count = len(tree.leaves)
    if count < _FEWEST_LEAVES:
        return none
    boxes = tree.nodes[: -(-count // WIDTH), : HIGH + 3].transpose(1, 0, 2).reshape(6, -1)[:, :count]
    low = boxes[LOW:HIGH].min(axis=1)
    sides = boxes[HIGH:].max(axis=1) - low
    side = max(_CELL_SIDE * float(np.median((boxes[HIGH:] - boxes[LOW:HIGH]).max(axis=0))), _FINEST_STEP * STEPS)
    while math.prod(sides / side + 2) > _MOST_CELLS * count:
        side *= 1.1
    origin = low - side / 2
    step = side / STEPS
    in_steps = np.ascontiguousarray(((boxes - np.tile(origin, 2)[:, None]) / step).T)
    spans = (in_steps[:, HIGH:] - in_steps[:, LOW:HIGH] + 2 * MARGIN) / STEPS + 1
    if spans.prod(axis=1, dtype=float).sum() > _MOST_ENTRIES * count:
        return none
    x, y, z = (int(each / side) + 2 for each in sides)
    grid = none._replace(origin=tuple(origin.tolist()), step=step, shape=(x, y, z))
    counts = np.zeros(x * y * z, np.int32)
    _file_leaves(grid, in_steps, counts)
    blocks = -(-counts // SINGLE_LANES)
    starts = offsets_of(np.where(blocks <= _MOST_BLOCKS, blocks, 0))
    block_boxes, leaves = _new_blocks(starts[-1])
    grid = grid._replace(starts=starts, boxes=block_boxes, leaves=leaves)
    _file_leaves(grid, in_steps, np.zeros_like(counts))
    return grid


def _new_blocks(count: int) -> tuple[np.ndarray, np.ndarray]:
    return np.full((count, 6, SINGLE_LANES), 255, np.uint8), np.zeros((count, SINGLE_LANES), np.int32)


@helper(inline=True)
def _cells_along(grid: LeafGrid, box: np.ndarray, axis: int) -> range:
    first = math.floor((box[LOW + axis] - MARGIN) / STEPS)
    last = math.floor((box[HIGH + axis] + MARGIN) / STEPS)
    return range(max(first, 0), min(last + 1, grid.shape[axis]))


@kernel
def _file_leaves(grid: LeafGrid, boxes: np.ndarray, counts: np.ndarray) -> None:
    """Count the leaves of each cell, and store them if the grid has blocks. `boxes` is (leaves, 6), in steps."""
    for leaf in range(len(boxes)):
        box = boxes[leaf]
        for x in _cells_along(grid, box, 0):
            for y in _cells_along(grid, box, 1):
                for z in _cells_along(grid, box, 2):
                    cell = (x * grid.shape[1] + y) * grid.shape[2] + z
                    place = counts[cell]
                    counts[cell] += 1
                    if not len(grid.leaves) or grid.starts[cell] == grid.starts[cell + 1]:
                        continue
                    block = grid.starts[cell] + place // SINGLE_LANES
                    lane = place % SINGLE_LANES
                    grid.leaves[block, lane] = leaf
                    for axis, number in enumerate((x, y, z)):
                        corner = number * STEPS - MARGIN
                        grid.boxes[block, LOW + axis, lane] = max(math.floor(box[LOW + axis] - corner), 0)
                        grid.boxes[block, HIGH + axis, lane] = min(math.ceil(box[HIGH + axis] - corner), _LAST_STEP)
