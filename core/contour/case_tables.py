"""Which triangles cross a cell, for each way in which its corners can lie above and below the isovalue.

A *case* has one bit per corner, set if the corner is high: at or above the isovalue. A triangle is three of the shape's
edges, and faces the low corners. The tables are derived from the faces with one rule for all shapes, so two cells
always agree on the face between them.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from functools import cache
from itertools import combinations, permutations
from typing import NamedTuple

import numpy as np

from strandline.core.contour.cell_shapes import TETRAHEDRON, CellShape

Triangles = Sequence[Sequence[int]]
Preference = Callable[[CellShape], Mapping[int, Triangles]]
"""Gives another program's triangles for the cases of a shape, so that the same diagonals can be drawn."""

_TETRAHEDRON_PATTERNS = 1 << 7  # two bits for each of the three lowest corners, and one for being inverted


class CaseTable(NamedTuple):
    """A cell's row is `pattern * cases + case`. The lowest bit of its pattern says that it is inverted.

    Tetrahedra have their corners sorted by value. The rest of their pattern is the order that did this, and they have
    three cases: one, two or three low corners.
    """

    edges: np.ndarray  # (e, 2) corners
    counts: np.ndarray  # (rows,) triangles
    triangles: np.ndarray  # (rows, 3 * the greatest count) edges
    cut_edges: np.ndarray  # (rows, e + 1): how many there are, and then which


@cache
def case_table(shape: CellShape, preference: Preference | None = None) -> CaseTable:
    """The table of a shape. Preferred triangles are taken wherever they meet the faces as ours do."""
    preferred = preference(shape) if preference else {}
    cases = [_fill(_outline(shape, case), preferred.get(case, [])) for case in range(1 << len(shape.corners))]
    if shape is TETRAHEDRON:
        rows = _sorted_rows(cases)
    else:
        inverted = [_mirrored(triangles) for triangles in cases]
        rows = cases + inverted
    counts = np.array([len(row) for row in rows], np.uint8)
    triangles = np.zeros((len(rows), 3 * counts.max()), np.uint8)
    cut_edges = np.zeros((len(rows), len(shape.edges) + 1), np.uint8)
    for number, row in enumerate(rows):
        corners = [edge for triangle in row for edge in triangle]
        cut = sorted(set(corners))
        triangles[number, : len(corners)] = corners
        cut_edges[number, : len(cut) + 1] = [len(cut), *cut]
    return CaseTable(shape.edges, counts, triangles, cut_edges)


@cache
def _edge_numbers(shape: CellShape) -> dict[tuple[int, int], int]:
    """The number of the edge between each pair of corners, taken in either order."""
    numbers = {}
    for number, (a, b) in enumerate(shape.edges.tolist()):
        numbers[a, b] = number
        numbers[b, a] = number
    return numbers


def _is_high(case: int, corner: int) -> bool:
    return bool(case >> corner & 1)


def _outline(shape: CellShape, case: int) -> dict[int, int]:
    """Where the surface meets the faces: for each cut edge, the next one round the polygon."""
    numbers = _edge_numbers(shape)
    following = {}
    for face in shape.faces:
        sides = [(face[i - 1], face[i]) for i in range(len(face))]
        cut = [(a, b) for a, b in sides if _is_high(case, a) != _is_high(case, b)]
        # Each rising side is joined to the next falling one, so a face with alternating corners parts its high ones.
        for side, after in zip(cut, cut[1:] + cut[:1], strict=True):
            if _is_high(case, side[1]):
                following[numbers[side]] = numbers[after]
    return following


def _fill(outline: dict[int, int], preferred: Triangles) -> Triangles:
    """Triangles that fill an outline: the preferred ones if they fit, else fans. It uses up the outline."""
    for triangles in (preferred, _mirrored(preferred)):
        sides = {(triangle[i - 1], triangle[i]) for triangle in triangles for i in range(3)}
        if {(a, b) for a, b in sides if (b, a) not in sides} == set(outline.items()):
            return triangles
    fans = []
    while outline:
        hub, corner = outline.popitem()
        after = outline.pop(corner)
        while after != hub:
            fans.append((hub, corner, after))
            corner = after
            after = outline.pop(corner)
    return fans


def _mirrored(triangles: Triangles) -> Triangles:
    return [(a, c, b) for a, b, c in triangles]


def _sorted_rows(cases: list[Triangles]) -> list[Triangles]:
    """A tetrahedron's rows, in terms of the edges between its sorted corners."""
    numbers = _edge_numbers(TETRAHEDRON)
    rows: list[Triangles] = [[]] * (3 * _TETRAHEDRON_PATTERNS)
    for order in permutations(range(4)):
        renamed = {numbers[ends]: number for number, ends in enumerate(combinations(order, 2))}
        pattern = order[0] << 5 | order[1] << 3 | order[2] << 1
        for case in range(3):
            high = sum(1 << corner for corner in order[case + 1 :])
            triangles = [[renamed[edge] for edge in triangle] for triangle in cases[high]]
            rows[3 * pattern + case], rows[3 * (pattern + 1) + case] = triangles, _mirrored(triangles)
    return rows
