"""Files the edges of cells that store no slots, each under its lower end."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import combinations
from typing import NamedTuple

import numpy as np

from strandline.core.contour.cell_groups import CellGroup
from strandline.core.contour.cell_shapes import TETRAHEDRON, CellShape
from strandline.core.contour.shells import ID_BITS, LAST
from strandline.core.kernels.jit import helper, kernel

_EDGES_OF_SORTED_CORNERS = np.array(list(combinations(range(4), 2)), TETRAHEDRON.edges.dtype)


class LooseEdges(NamedTuple):
    """The higher ends of vertex v's edges are `highs[starts[v]:starts[v + 1]]`, in any order and with repeats."""

    starts: np.ndarray
    highs: np.ndarray


class Sieve(NamedTuple):
    """Lets through the edges that some level from `first_level` to `last_level` cuts."""

    first_level: int
    last_level: int


def file_edges(
    groups: Sequence[tuple[CellGroup, CellShape]], faces: np.ndarray | None, sieve: Sieve, vertex_count: int
) -> LooseEdges:
    """The edges of these groups, and of the closed shells whose marked corners are `faces`.

    It is a counting sort. Counts go two places on, so that filing the edges leaves each vertex's start in its own.
    """

    def go_through(edges: LooseEdges) -> None:
        for group, shape in groups:
            _of_cells(group.corners, _EDGES_OF_SORTED_CORNERS if shape is TETRAHEDRON else shape.edges, sieve, edges)
        if faces is not None:
            _of_faces(faces, sieve, edges)

    cursors = np.zeros(vertex_count + 2, np.uint32)
    go_through(LooseEdges(cursors, np.empty(0, np.uint32)))
    np.cumsum(cursors, out=cursors)
    highs = np.empty(int(cursors[-1]) + 1, np.uint32)
    go_through(LooseEdges(cursors, highs))
    return LooseEdges(cursors[:-1], highs)


@helper(inline=True)
def _add(low: int, high: int, sieve: Sieve, edges: LooseEdges) -> None:
    """Count an edge, or file it if there is room. An unwanted one goes to the spare last place, with no branch."""
    is_wanted = (low < sieve.last_level) & (high >= sieve.first_level) & (low < high)
    if len(edges.highs):
        place = edges.starts[np.uint64(low + 1)]
        edges.highs[np.uint64(place if is_wanted else len(edges.highs) - 1)] = high
        edges.starts[np.uint64(low + 1)] = place + is_wanted
    else:
        edges.starts[np.uint64(low + 2)] += is_wanted


@kernel
def _of_cells(corners: np.ndarray, pairs: np.ndarray, sieve: Sieve, edges: LooseEdges) -> None:
    for row in range(len(corners)):
        for pair in range(len(pairs)):
            a, b = corners[row, np.uint64(pairs[pair, 0])], corners[row, np.uint64(pairs[pair, 1])]
            _add(min(a, b), max(a, b), sieve, edges)


@kernel
def _of_faces(corners: np.ndarray, sieve: Sieve, edges: LooseEdges) -> None:
    """A closed shell has each edge in both directions, so only the rising one counts."""
    first = 0
    for side in range(len(corners)):
        is_last = corners[side] >= LAST
        _add(corners[side] & ID_BITS, corners[np.uint64(first if is_last else side + 1)] & ID_BITS, sieve, edges)
        first = side + 1 if is_last else first
