"""Tidies the triangles of a finished surface: trims slivers off its rim, and joins pairs of triangles into quads."""

from __future__ import annotations

import numpy as np

from strandline.core.flow.front.corners import AFTER, BEFORE, NO_CORNER, CornerLists, cell_of, point_beside, point_of
from strandline.core.flow.front.model import NO_POINT
from strandline.core.kernels.jit import helper, kernel
from strandline.core.kernels.vectors import cross, dot, row, subtract, unit

FLAT = 1e-10
"""A triangle has no area if the square of its height over its length is below this."""
_FOLDED = 0.5  # the cosine between a quad's two halves, below which it is written as two triangles
_SQUARISH = 0.77  # the cosine of a corner of a quad that is made from two triangles, at most: 40 degrees
_SLIVER = 0.98  # the cosine of the sharpest corner of a sliver: 11 degrees
_WIDE = 0.3  # the cosine of the corner that faces the rim in a sliver that is trimmed, at most: 73 degrees
_NO_CELL = -1


@kernel
def polish_triangles(points: np.ndarray, cells: np.ndarray, lists: CornerLists, join: bool) -> None:
    """Remove the slivers that lie along the rim. With `join`, also join pairs of triangles that make a fair quad.

    A cell that is removed becomes all NO_POINT. The lists of corners are not updated, so each cell changes once.
    """
    for cell in range(len(cells)):
        is_triangle = cells[cell, 3] == NO_POINT and cells[cell, 0] != NO_POINT
        if not is_triangle:
            continue
        if _is_sliver(points, cells, cell) and _lies_along_rim(points, cells, lists, cell):
            cells[cell, :] = NO_POINT
        elif join:
            _join_best_neighbour(points, cells, lists, cell)


@helper(inline=True)
def is_sound_quad(points: np.ndarray, a: int, b: int, c: int, d: int) -> bool:
    """Whether the halves on either side of the diagonal ac face the same way."""
    start = row(points, a)
    diagonal = subtract(row(points, c), start)
    first = cross(subtract(row(points, b), start), diagonal)
    second = cross(diagonal, subtract(row(points, d), start))
    agreement = dot(first, second)
    least = FLAT * dot(diagonal, diagonal) ** 2
    return agreement > least and agreement * agreement > _FOLDED**2 * dot(first, first) * dot(second, second)


@helper(inline=True)
def _is_sliver(points: np.ndarray, cells: np.ndarray, cell: int) -> bool:
    a, b, c = _triangle_from(cells, cell, 0)
    sharpest = max(_corner_cosine(points, c, a, b), _corner_cosine(points, a, b, c), _corner_cosine(points, b, c, a))
    return sharpest > _SLIVER


@helper(inline=True)
def _lies_along_rim(points: np.ndarray, cells: np.ndarray, lists: CornerLists, cell: int) -> bool:
    """Whether a triangle has a side on the rim, with a sharp corner at one end and a wide corner opposite."""
    for side in range(3):
        a, b, c = _triangle_from(cells, cell, side)
        if _corner_across(cells, lists, a, b) != NO_CORNER or _has_changed_cell(cells, lists, b):
            continue
        sharpest = max(_corner_cosine(points, c, a, b), _corner_cosine(points, a, b, c))
        if sharpest > _SLIVER and _corner_cosine(points, b, c, a) < _WIDE:
            return True
    return False


@helper(inline=True)
def _join_best_neighbour(points: np.ndarray, cells: np.ndarray, lists: CornerLists, cell: int) -> None:
    """Merge a triangle with the neighbouring triangle that gives the most rectangular quad, if any gives a fair one."""
    best_cosine = _SQUARISH
    partner = _NO_CELL
    quad = cells[cell, 0], cells[cell, 1], cells[cell, 2], cells[cell, 3]
    for side in range(3):
        a, b, c = _triangle_from(cells, cell, side)
        across = _corner_across(cells, lists, a, b)
        if across == NO_CORNER or cells[cell_of(across), 3] != NO_POINT:
            continue
        d = point_beside(cells, across, BEFORE)
        cosine = _worst_cosine(points, a, d, b, c)
        if cosine < best_cosine and is_sound_quad(points, a, d, b, c) and is_sound_quad(points, d, b, c, a):
            best_cosine = cosine
            partner = cell_of(across)
            quad = a, d, b, c
    if partner != _NO_CELL:
        cells[partner, :] = NO_POINT
        cells[cell, 0], cells[cell, 1], cells[cell, 2], cells[cell, 3] = quad


@helper(inline=True)
def _triangle_from(cells: np.ndarray, cell: int, place: int) -> tuple[int, int, int]:
    """A triangle's points in order, starting at `place`."""
    return cells[cell, place], cells[cell, (place + 1) % 3], cells[cell, (place + 2) % 3]


@helper(inline=True)
def _corner_across(cells: np.ndarray, lists: CornerLists, a: int, b: int) -> int:
    """The corner at `b` of the cell across the side from `a` to `b`, or NO_CORNER if there is no such cell."""
    corner = lists.first[b]
    while corner > NO_CORNER and point_beside(cells, corner, AFTER) != a:
        corner = lists.following[corner]
    return corner


@helper(inline=True)
def _has_changed_cell(cells: np.ndarray, lists: CornerLists, point: int) -> bool:
    """Whether a point's list is out of date, so that a side which seems to be on the rim may not be."""
    corner = lists.first[point]
    while corner > NO_CORNER:
        if point_of(cells, corner) != point:
            return True
        corner = lists.following[corner]
    return False


@helper(inline=True)
def _worst_cosine(points: np.ndarray, a: int, b: int, c: int, d: int) -> float:
    """The absolute cosine of the quad's corner that is farthest from a right angle."""
    worst = max(abs(_corner_cosine(points, d, a, b)), abs(_corner_cosine(points, a, b, c)))
    return max(worst, abs(_corner_cosine(points, b, c, d)), abs(_corner_cosine(points, c, d, a)))


@helper(inline=True)
def _corner_cosine(points: np.ndarray, a: int, corner: int, b: int) -> float:
    origin = row(points, corner)
    return dot(unit(subtract(row(points, a), origin)), unit(subtract(row(points, b), origin)))
