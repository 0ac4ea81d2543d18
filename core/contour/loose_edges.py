"""Files the edges of cells that store no slots, each under its lower end."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import combinations
from typing import NamedTuple

import numpy as np

from strandline.core.contour.cell_groups import CellGroup
from strandline.core.contour.cell_shapes import TETRAHEDRON, CellShape
from strandline.core.contour.mesh import CellMesh
from strandline.core.contour.scan import Cells
from strandline.core.contour.shells import ID_BITS, LAST
from strandline.core.kernels.jit import helper, kernel

_EDGES_OF_SORTED_CORNERS = np.array(list(combinations(range(4), 2)), TETRAHEDRON.edges.dtype)
_LOWEST_BIT = np.array([max((mask & -mask).bit_length() - 1, 0) for mask in range(1 << 12)], np.uint8)


class LooseEdges(NamedTuple):
    """The higher ends of vertex v's edges are `highs[starts[v]:starts[v + 1]]`, in any order and with repeats."""

    starts: np.ndarray
    highs: np.ndarray


class Sieve(NamedTuple):
    """Lets through the edges that some level from `first_level` to `last_level` cuts."""

    first_level: int
    last_level: int


class CellEdges(NamedTuple):
    """The edges of a group's cells."""

    corners: np.ndarray  # (n, k) vertices
    pairs: np.ndarray  # (edges, 2) of those columns
    masks: np.ndarray  # (n,): a bit for each edge that no other cell is known to give. Empty for all edges.


def edges_of(mesh: CellMesh, shape: CellShape, cells: np.ndarray, group: CellGroup, sieve: Sieve) -> CellEdges:
    """The edges of the group of these ascending cells. If all are wanted, it pays to drop most repeats beforehand."""
    if shape is TETRAHEDRON or sieve.first_level > 0:
        pairs = _EDGES_OF_SORTED_CORNERS if shape is TETRAHEDRON else shape.edges
        return CellEdges(group.corners, pairs, np.empty(0, np.uint16))
    masks = np.empty(len(mesh), np.uint16)
    _mark_first_uses(mesh.cells, cells, shape.edges, np.zeros((len(mesh.points), 4), np.uint32), masks)
    return CellEdges(group.corners, shape.edges, masks[group.ids])


def file_edges(groups: Sequence[CellEdges], faces: np.ndarray | None, sieve: Sieve, vertex_count: int) -> LooseEdges:
    """The edges of these groups, and of the closed shells whose marked corners are `faces`.

    It is a counting sort. Counts go two places on, so that filing the edges leaves each vertex's start in its own.
    """

    def go_through(edges: LooseEdges) -> None:
        for group in groups:
            _of_cells(group, sieve, edges)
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
def _mark_first_uses(cells: Cells, ids: np.ndarray, pairs: np.ndarray, seen: np.ndarray, masks: np.ndarray) -> None:
    """Each point remembers the last four ends of its edges. In the order of the file, those are still in the cache."""
    for cell in ids:
        corners = cells.connectivity[cells.offsets[cell] :]
        mask = 0
        for pair in range(len(pairs)):
            a, b = np.uint32(corners[np.uint64(pairs[pair, 0])]), np.uint32(corners[np.uint64(pairs[pair, 1])])
            point, end = min(a, b), max(a, b)
            ends = seen[point, 0], seen[point, 1], seen[point, 2], seen[point, 3]
            if (ends[0] != end) & (ends[1] != end) & (ends[2] != end) & (ends[3] != end):
                seen[point, 0], seen[point, 1], seen[point, 2], seen[point, 3] = end, ends[0], ends[1], ends[2]
                mask |= 1 << pair
        masks[cell] = mask


@kernel
def _of_cells(group: CellEdges, sieve: Sieve, edges: LooseEdges) -> None:
    corners, pairs, masks = group
    for row in range(len(corners)):
        mask = masks[row] if len(masks) else (1 << len(pairs)) - 1
        while mask:
            pair = _LOWEST_BIT[np.uint64(mask)]
            mask &= mask - 1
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
