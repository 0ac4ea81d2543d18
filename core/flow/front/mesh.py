"""Finishes a mesh of quads and triangles. Cells are int32 (n, 4), and a triangle ends in NO_POINT."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from strandline.core.flow.front.corners import (
    AFTER,
    BEFORE,
    NO_CORNER,
    CornerLists,
    cell_of,
    corner_count,
    corner_lists,
    place_in_cell,
    point_beside,
    point_of,
)
from strandline.core.flow.front.model import NO_POINT
from strandline.core.flow.front.polish import FLAT, is_sound_quad, polish_triangles
from strandline.core.kernels.jit import helper, kernel
from strandline.core.kernels.vectors import add, cross, dot, row, set_row, squared_distance, subtract, unit

_MAX_CELLS_AT_POINT = 1000


class FinishedMesh(NamedTuple):
    point_ids: np.ndarray  # for each point of the mesh, the given point that it is
    cells: np.ndarray
    normals: np.ndarray


def finish_mesh(positions: np.ndarray, cells: np.ndarray, triangulate: bool = False) -> FinishedMesh:
    """Make a manifold mesh with normals, and without unused points, cells that have no area, or folded quads."""
    sound = _sound_cells(positions, _without_hubs(cells), triangulate)
    polish_triangles(positions, sound, corner_lists(sound, len(positions)), not triangulate)
    sound = sound.compress(sound[:, 0] != NO_POINT, axis=0)
    renumbered = np.full_like(sound, NO_POINT)
    point_ids = np.empty(sound.size, np.int64)
    point_count = _number_fans(sound, corner_lists(sound, len(positions)), renumbered, point_ids)
    point_ids = point_ids[:point_count].copy()
    normals = np.zeros((len(point_ids), 3))
    _add_normals(positions.take(point_ids, axis=0), renumbered, normals)
    return FinishedMesh(point_ids, renumbered, normals)


def _without_hubs(cells: np.ndarray) -> np.ndarray:
    """Drop the fans of a great many slivers round one point, which would take quadratic time to search."""
    # Ids are shifted by one, so that NO_POINT can be counted too.
    hubs = np.bincount(cells.ravel() + 1, minlength=1) > _MAX_CELLS_AT_POINT
    hubs[NO_POINT + 1] = False
    if not hubs.any():
        return cells
    return cells[~hubs[cells + 1].any(axis=1)]


def _sound_cells(positions: np.ndarray, cells: np.ndarray, triangulate: bool) -> np.ndarray:
    sound = np.empty((2 * len(cells), 4), np.int32)
    count = _keep_sound_cells(positions, cells, triangulate, sound)
    return sound[:count]


@kernel
def _keep_sound_cells(points: np.ndarray, cells: np.ndarray, triangulate: bool, kept: np.ndarray) -> int:
    """Copy the cells that have an area into `kept`, cutting folded quads in two, and return their number.

    A quad that is kept starts at an end of its shorter diagonal, along which renderers cut it.
    """
    count = 0
    for i in range(len(cells)):
        a, b, c, d = cells[i, 0], cells[i, 1], cells[i, 2], cells[i, 3]
        if d != NO_POINT:
            if squared_distance(row(points, a), row(points, c)) > squared_distance(row(points, b), row(points, d)):
                a, b, c, d = b, c, d, a
            if not triangulate and is_sound_quad(points, a, b, c, d) and is_sound_quad(points, b, c, d, a):
                kept[count, 0], kept[count, 1], kept[count, 2], kept[count, 3] = a, b, c, d
                count += 1
                continue
            if not is_sound_quad(points, a, b, c, d) and is_sound_quad(points, b, c, d, a):
                a, b, c, d = b, c, d, a
            count += _keep_triangle(points, a, c, d, kept[count])
        count += _keep_triangle(points, a, b, c, kept[count])
    return count


@helper(inline=True)
def _keep_triangle(points: np.ndarray, a: int, b: int, c: int, kept: np.ndarray) -> int:
    """Write a triangle into the row `kept`. Return 1 if it has an area, and 0 if the row is to be used again."""
    ab, ac = subtract(row(points, b), row(points, a)), subtract(row(points, c), row(points, a))
    kept[0], kept[1], kept[2], kept[3] = a, b, c, NO_POINT
    return int(dot(cross(ab, ac), cross(ab, ac)) > FLAT * max(dot(ab, ab), dot(ac, ac)) ** 2)


@kernel
def _number_fans(cells: np.ndarray, lists: CornerLists, renumbered: np.ndarray, ids: np.ndarray) -> int:
    """Give each fan of cells round a point its own point: none if unused, two where the surface is pinched."""
    count = 0
    for point in range(len(lists.first)):
        corner = lists.first[point]
        while corner > NO_CORNER:
            if point_of(renumbered, corner) == NO_POINT:
                ids[count] = point
                _number_fan(cells, lists, point, corner, count, renumbered)
                count += 1
            corner = lists.following[corner]
    return count


@helper(inline=True)
def _number_fan(
    cells: np.ndarray, lists: CornerLists, point: int, start: int, number: int, renumbered: np.ndarray
) -> None:
    """Give `number` to the corner `start`, and to the corners at `point` that are reached across shared sides."""
    renumbered[cell_of(start), place_in_cell(start)] = number
    for way in (AFTER, BEFORE):
        corner = start
        other = lists.first[point]
        while other > NO_CORNER:
            unclaimed = point_of(renumbered, other) == NO_POINT
            if unclaimed and point_beside(cells, other, -way) == point_beside(cells, corner, way):
                renumbered[cell_of(other), place_in_cell(other)] = number
                corner = other
                other = lists.first[point]
            else:
                other = lists.following[other]


@kernel
def _add_normals(points: np.ndarray, cells: np.ndarray, normals: np.ndarray) -> None:
    for i in range(len(cells)):
        size = corner_count(cells, i)
        first = subtract(row(points, cells[i, 2]), row(points, cells[i, 0]))
        facing = unit(cross(first, subtract(row(points, cells[i, size - 1]), row(points, cells[i, 1]))))
        for k in range(size):
            set_row(normals, cells[i, k], add(row(normals, cells[i, k]), facing))
    for i in range(len(normals)):
        set_row(normals, i, unit(row(normals, i)))
