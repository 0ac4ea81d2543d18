"""Finds the cells round a point, in a mesh of quads and triangles.

Cells are int32 (n, 4), and a triangle ends in NO_POINT. A *corner* is one use of a point by a cell, and is numbered
4 * cell + place. The corners at each point form a linked list.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from strandline.core.flow.front.model import NO_POINT
from strandline.core.kernels.jit import helper, kernel

NO_CORNER = -1
"""Ends a list. Loops test `corner > NO_CORNER`, which spares numba its test for a negative index."""
AFTER = 1
BEFORE = -1
"""The two ways round a cell."""


class CornerLists(NamedTuple):
    first: np.ndarray  # for each point, its first corner, or NO_CORNER
    following: np.ndarray  # for each corner, the next one at the same point, or NO_CORNER


def corner_lists(cells: np.ndarray, point_count: int) -> CornerLists:
    """List the corners at each point."""
    lists = CornerLists(np.full(point_count, NO_CORNER, np.int64), np.empty(cells.size, np.int64))
    _link_corners(cells, lists)
    return lists


@helper(inline=True)
def cell_of(corner: int) -> int:
    return corner >> 2


@helper(inline=True)
def place_in_cell(corner: int) -> int:
    return corner & 3


@helper(inline=True)
def point_of(cells: np.ndarray, corner: int) -> int:
    return cells[cell_of(corner), place_in_cell(corner)]


@helper(inline=True)
def corner_count(cells: np.ndarray, cell: int) -> int:
    return 3 if cells[cell, 3] == NO_POINT else 4


@helper(inline=True)
def point_beside(cells: np.ndarray, corner: int, way: int) -> int:
    """The point that comes AFTER or BEFORE a corner in its cell."""
    cell = cell_of(corner)
    place = place_in_cell(corner + way)
    if cells[cell, place] == NO_POINT:  # step over the unused fourth place of a triangle
        place = place_in_cell(place + way)
    return cells[cell, place]


@kernel
def _link_corners(cells: np.ndarray, lists: CornerLists) -> None:
    for cell in range(len(cells)):
        for place in range(corner_count(cells, cell)):
            corner = 4 * cell + place
            point = cells[cell, place]
            lists.following[corner] = lists.first[point]
            lists.first[point] = corner
