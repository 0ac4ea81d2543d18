"""Finishes a mesh of quads and triangles. Cells are int32 (n, 4), and a triangle ends in NO_POINT."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from strandline.core.flow.front.model import NO_POINT
from strandline.core.kernels.jit import helper, kernel
from strandline.core.kernels.vectors import add, cross, dot, row, set_row, squared_distance, subtract, unit

_FOLDED = 0.5  # the cosine between a quad's two halves, below which it is written as two triangles
_SQUARISH = 0.77  # the cosine of a corner of a quad that is made from two triangles, at most: 40 degrees
_SLIVER = 0.98  # the cosine of the sharpest corner of a sliver: 11 degrees
_MAX_AT_POINT = 1000
_FLAT = 1e-10  # a triangle's height over its length, squared, below which it has no area


class Mesh(NamedTuple):
    point_ids: np.ndarray  # for each point of the mesh, the given point that it is
    cells: np.ndarray
    normals: np.ndarray


def finish_mesh(positions: np.ndarray, cells: np.ndarray, triangulate: bool = False) -> Mesh:
    """A manifold with normals, and without unused points, cells that have no area, or folded quads."""
    sound = _sound_cells(positions, _without_hubs(cells), triangulate)
    _polish_triangles(positions, sound, *_corners_by_point(sound, len(positions)), not triangulate)
    sound = sound.compress(sound[:, 0] != NO_POINT, axis=0)
    renumbered, point_ids = np.full_like(sound, NO_POINT), np.empty(sound.size, np.int64)
    point_ids = point_ids[
        : _number_fans(sound, *_corners_by_point(sound, len(positions)), renumbered, point_ids)
    ].copy()
    normals = np.zeros((len(point_ids), 3))
    _add_normals(positions.take(point_ids, axis=0), renumbered, normals)
    return Mesh(point_ids, renumbered, normals)


def _without_hubs(cells: np.ndarray) -> np.ndarray:
    """Drop the fans of a great many slivers round one point, which would take quadratic time to search."""
    hubs = np.bincount(cells.ravel() + 1, minlength=1) > _MAX_AT_POINT
    hubs[NO_POINT + 1] = False
    return cells[~hubs[cells + 1].any(axis=1)] if hubs.any() else cells


def _sound_cells(positions: np.ndarray, cells: np.ndarray, triangulate: bool) -> np.ndarray:
    sound = np.empty((2 * len(cells), 4), np.int32)
    return sound[: _keep_sound_cells(positions, cells, triangulate, sound)]


def _corners_by_point(cells: np.ndarray, point_count: int) -> tuple[np.ndarray, np.ndarray]:
    """Linked lists of corners, numbered 4 * cell + place: each point's first, and each corner's next, or -1."""
    first, chain = np.full(point_count, -1, np.int64), np.empty(cells.size, np.int64)
    _link_corners(cells, first, chain)
    return first, chain


@kernel
def _link_corners(cells: np.ndarray, first: np.ndarray, chain: np.ndarray) -> None:
    for cell in range(len(cells)):
        for k in range(3 if cells[cell, 3] == NO_POINT else 4):
            chain[4 * cell + k], first[cells[cell, k]] = first[cells[cell, k]], 4 * cell + k


@kernel
def _polish_triangles(points: np.ndarray, cells: np.ndarray, first: np.ndarray, chain: np.ndarray, join: bool) -> None:
    """Trim slivers that lie along the rim, and with `join` join pairs of triangles that make a fair quad.

    A cell that is removed becomes all NO_POINT. The lists of corners are not updated, so each cell changes once.
    """
    for cell in range(len(cells)):
        if cells[cell, 3] != NO_POINT or cells[cell, 0] == NO_POINT:
            continue
        if not join and not _is_sliver(points, cells[cell, 0], cells[cell, 1], cells[cell, 2]):
            continue
        best, partner, quad = _SQUARISH, -1, (cells[cell, 0], cells[cell, 1], cells[cell, 2], cells[cell, 3])
        for k in range(3):
            a, b, c = cells[cell, k], cells[cell, (k + 1) % 3], cells[cell, (k + 2) % 3]
            twin, changed = first[b], False
            while twin >= 0 and _beside(cells, twin, 1) != a:
                changed |= cells[twin >> 2, twin & 3] != b
                twin = chain[twin]
            if twin < 0:
                cosine = max(_corner_cosine(points, c, a, b), _corner_cosine(points, a, b, c))
                if not changed and cosine > _SLIVER and _corner_cosine(points, b, c, a) < 0.3:
                    cells[cell, :], partner = NO_POINT, -1
                    break
            elif join and cells[twin >> 2, 3] == NO_POINT:
                d = _beside(cells, twin, -1)
                worst = max(abs(_corner_cosine(points, c, a, d)), abs(_corner_cosine(points, a, d, b)))
                worst = max(worst, abs(_corner_cosine(points, d, b, c)), abs(_corner_cosine(points, b, c, a)))
                if worst < best and _is_sound_quad(points, a, d, b, c) and _is_sound_quad(points, d, b, c, a):
                    best, partner, quad = worst, twin >> 2, (a, d, b, c)
        if partner >= 0:
            cells[partner, :] = NO_POINT
            cells[cell, 0], cells[cell, 1], cells[cell, 2], cells[cell, 3] = quad


@helper(inline=True)
def _is_sliver(points: np.ndarray, a: int, b: int, c: int) -> bool:
    return (
        max(_corner_cosine(points, c, a, b), _corner_cosine(points, a, b, c), _corner_cosine(points, b, c, a)) > _SLIVER
    )


@helper(inline=True)
def _corner_cosine(points: np.ndarray, a: int, corner: int, b: int) -> float:
    return dot(unit(subtract(row(points, a), row(points, corner))), unit(subtract(row(points, b), row(points, corner))))


@kernel
def _keep_sound_cells(points: np.ndarray, cells: np.ndarray, triangulate: bool, kept: np.ndarray) -> int:
    """A quad that is kept starts at an end of its shorter diagonal, along which renderers cut it."""
    count = 0
    for i in range(len(cells)):
        a, b, c, d = cells[i, 0], cells[i, 1], cells[i, 2], cells[i, 3]
        if d != NO_POINT:
            if squared_distance(row(points, a), row(points, c)) > squared_distance(row(points, b), row(points, d)):
                a, b, c, d = b, c, d, a
            if not triangulate and _is_sound_quad(points, a, b, c, d) and _is_sound_quad(points, b, c, d, a):
                kept[count, 0], kept[count, 1], kept[count, 2], kept[count, 3] = a, b, c, d
                count += 1
                continue
            if not _is_sound_quad(points, a, b, c, d) and _is_sound_quad(points, b, c, d, a):
                a, b, c, d = b, c, d, a
            count += _keep_triangle(points, a, c, d, kept[count])
        count += _keep_triangle(points, a, b, c, kept[count])
    return count


@helper(inline=True)
def _is_sound_quad(points: np.ndarray, a: int, b: int, c: int, d: int) -> bool:
    """Whether the halves on either side of the diagonal ac face the same way."""
    start = row(points, a)
    diagonal = subtract(row(points, c), start)
    first, second = cross(subtract(row(points, b), start), diagonal), cross(diagonal, subtract(row(points, d), start))
    agreement, least = dot(first, second), _FLAT * dot(diagonal, diagonal) ** 2
    return agreement > least and agreement * agreement > _FOLDED**2 * dot(first, first) * dot(second, second)


@helper(inline=True)
def _keep_triangle(points: np.ndarray, a: int, b: int, c: int, kept: np.ndarray) -> int:
    ab, ac = subtract(row(points, b), row(points, a)), subtract(row(points, c), row(points, a))
    kept[0], kept[1], kept[2], kept[3] = a, b, c, NO_POINT
    return int(dot(cross(ab, ac), cross(ab, ac)) > _FLAT * max(dot(ab, ab), dot(ac, ac)) ** 2)


@kernel
def _number_fans(cells: np.ndarray, first: np.ndarray, chain: np.ndarray, result: np.ndarray, ids: np.ndarray) -> int:
    """Give each fan of cells round a point its own point: none if unused, two where the surface is pinched."""
    count = 0
    for point in range(len(first)):
        start = first[point]
        while start >= 0:
            if result[start >> 2, start & 3] == NO_POINT:
                result[start >> 2, start & 3], ids[count] = count, point
                for turn in (1, -1):
                    corner, other = start, first[point]
                    while other >= 0:
                        unclaimed = result[other >> 2, other & 3] == NO_POINT
                        if unclaimed and _beside(cells, other, -turn) == _beside(cells, corner, turn):
                            result[other >> 2, other & 3] = count
                            corner, other = other, first[point]
                        else:
                            other = chain[other]
                count += 1
            start = chain[start]
    return count


@helper(inline=True)
def _beside(cells: np.ndarray, corner: int, turn: int) -> int:
    """The point after a corner in its cell, or with a `turn` of -1 the one before."""
    k = (corner + turn) & 3
    return cells[corner >> 2, (k + turn) & 3 if cells[corner >> 2, k] == NO_POINT else k]


@kernel
def _add_normals(points: np.ndarray, cells: np.ndarray, normals: np.ndarray) -> None:
    for i in range(len(cells)):
        size = 3 if cells[i, 3] == NO_POINT else 4
        first = subtract(row(points, cells[i, 2]), row(points, cells[i, 0]))
        facing = unit(cross(first, subtract(row(points, cells[i, size - 1]), row(points, cells[i, 1]))))
        for k in range(size):
            set_row(normals, cells[i, k], add(row(normals, cells[i, k]), facing))
    for i in range(len(normals)):
        set_row(normals, i, unit(row(normals, i)))
