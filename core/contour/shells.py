"""The faces of polyhedra and polygonal prisms, checked and turned so that each cell's form one closed shell.

Files do not agree on which way round a face is listed, not even within a cell. A shell is consistent if every edge is
run along as often one way as the other. Whether it faces out or in depends on the points, and is settled later.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from strandline.core.cell_types import NUMBERS
from strandline.core.checks import as_integers, as_offsets, check_point_ids
from strandline.core.contour.scan import Cells
from strandline.core.errors import InputError
from strandline.core.kernels.jit import helper, kernel
from strandline.core.threads import run_chunks

POLYHEDRON = NUMBERS["POLYHEDRON"]
PRISMS = NUMBERS["PENTAGONAL_PRISM"], NUMBERS["HEXAGONAL_PRISM"]
MOST_CORNERS = 4096
"""Of all the faces of one cell. The time to cut a cell grows with their square, so a larger one gets no shell."""

LAST = 1 << 31
"""Marks the last corner of a face."""
SHARED_QUAD = 1 << 30
"""Also marks it if the face may be one of a hexahedron, wedge or pyramid, and so has to be cut by their rule."""
ID_BITS = SHARED_QUAD - 1

_FIRST_WITH_QUADS, _LAST_WITH_QUADS = NUMBERS["VOXEL"], NUMBERS["PYRAMID"]
_CHUNKS = 16
_MIN_CHUNK = 1 << 12


class Faces(NamedTuple):
    """The faces of a mesh's polyhedra. Face f has the points `connectivity[offsets[f]:offsets[f + 1]]`.

    Cell i has the faces `of_cells[cell_offsets[i]:cell_offsets[i + 1]]`, which are none unless it is a polyhedron.
    """

    offsets: ArrayLike
    connectivity: ArrayLike
    cell_offsets: ArrayLike
    of_cells: ArrayLike


class _CheckedFaces(NamedTuple):
    offsets: np.ndarray
    connectivity: np.ndarray
    cell_offsets: np.ndarray
    of_cells: np.ndarray


class Shells(NamedTuple):
    """The faces of cell i are `corners[offsets[i]:offsets[i + 1]]`: point ids, with the marks above."""

    offsets: np.ndarray
    corners: np.ndarray
    is_broken: np.ndarray  # for each cell: its faces do not close, or use points that it does not list


class _Scratch(NamedTuple):
    places: np.ndarray  # of each point in the cell in hand; only true where the cell's list agrees
    heads: np.ndarray  # for each such place, the first side that starts there and still lacks a twin
    links: np.ndarray  # for each side, the next one in that chain
    twins: np.ndarray  # for each side, the one along the same edge, or -1
    tails: np.ndarray  # for each side, the point before its own
    starts: np.ndarray  # for each side, the first of its face
    turns: np.ndarray  # for the first side of a face: 1 if the face is to be turned, 0 if not, -1 if unknown
    waiting: np.ndarray


def checked_faces(faces: Faces, point_count: int, cell_count: int) -> _CheckedFaces:
    """Refuse faces that would be read out of bounds."""
    connectivity = as_integers(faces.connectivity, "the faces' connectivity")
    check_point_ids(connectivity, point_count)
    offsets = as_offsets(faces.offsets, len(connectivity), "the faces' offsets")
    of_cells = as_integers(faces.of_cells, "the cells' faces")
    cell_offsets = as_offsets(faces.cell_offsets, len(of_cells), "the offsets of the cells' faces")
    is_missing = of_cells.size and (of_cells.min() < 0 or of_cells.max() >= len(offsets) - 1)
    if is_missing or len(cell_offsets) != cell_count + 1:
        raise InputError("the polyhedra refer to faces that do not exist. Export the data again.")
    return _CheckedFaces(offsets, connectivity, cell_offsets, of_cells)


def shells_of(cells: Cells, types: np.ndarray, faces: Faces | None, point_count: int) -> Shells:
    """The shells of checked cells. Without `faces`, only the prisms have any."""
    count = len(types)
    none = np.empty(0, np.int64)
    given = checked_faces(faces or Faces([0], none, np.zeros(count + 1, np.int64), none), point_count, count)
    offsets = np.zeros(count + 1, np.int64)
    has_quads = np.zeros(point_count, bool)
    _measure(cells, types, given, offsets, has_quads)
    if offsets[-1] > ID_BITS:
        raise InputError(f"the faces have over {ID_BITS:,} corners. Split the grid into blocks or ranks.")
    shells = Shells(offsets, np.empty(offsets[-1], np.uint32), np.zeros(count, bool))

    def build(start: int, stop: int) -> None:
        scratch = _Scratch(np.empty(point_count, np.uint32), *np.empty((7, MOST_CORNERS), np.int64))
        _build(cells, types, given, has_quads, start, stop, shells, scratch)

    run_chunks(build, count, max(_MIN_CHUNK, count // _CHUNKS + 1))
    if faces is not None:
        is_faceless = (np.diff(given.cell_offsets) == 0) & (np.diff(cells.offsets) > 0)
        shells.is_broken[is_faceless & (types == POLYHEDRON)] = True
    return shells


@helper(inline=True)
def turn_face(corners: np.ndarray, first: int, last: int) -> None:
    """Reverse a face, but for its last corner, which keeps its place and its marks."""
    last -= 1
    while first < last:
        corners[first], corners[last] = corners[last], corners[first]
        first += 1
        last -= 1


@kernel
def _measure(cells: Cells, types: np.ndarray, faces: _CheckedFaces, offsets: np.ndarray, has_quads: np.ndarray) -> None:
    for cell in range(len(types)):
        first, stop = cells.offsets[cell], cells.offsets[cell + 1]
        size = 0
        if types[cell] == POLYHEDRON:
            for place in range(faces.cell_offsets[cell], faces.cell_offsets[cell + 1]):
                face = faces.of_cells[place]
                size += faces.offsets[face + 1] - faces.offsets[face]
        elif types[cell] in PRISMS:
            size = 3 * (stop - first)
        elif _FIRST_WITH_QUADS <= types[cell] <= _LAST_WITH_QUADS:
            for place in range(first, stop):
                has_quads[cells.connectivity[place]] = True
        offsets[cell + 1] = offsets[cell] + (size if max(size, stop - first) <= MOST_CORNERS else 0)


@kernel
def _build(
    cells: Cells,
    types: np.ndarray,
    faces: _CheckedFaces,
    has_quads: np.ndarray,
    start: int,
    stop: int,
    shells: Shells,
    scratch: _Scratch,
) -> None:
    for cell in range(start, stop):
        shell = shells.corners[shells.offsets[cell] : shells.offsets[cell + 1]]
        if not len(shell):
            continue
        points = cells.connectivity[cells.offsets[cell] : cells.offsets[cell + 1]]
        if types[cell] == POLYHEDRON:
            _copy_faces(faces, cell, shell)
            is_sound = _uses_only(points, shell, scratch.places)
            if is_sound and not _is_consistent(shell):
                _match_sides(shell, len(points), scratch)
                _turn_faces(shell, scratch)
                is_sound = _is_consistent(shell)
            shells.is_broken[cell] = not is_sound
        else:
            _write_prism(points, shell)
        _mark_shared_quads(shell, has_quads)


@helper(inline=True)
def _copy_faces(faces: _CheckedFaces, cell: int, shell: np.ndarray) -> None:
    count = 0
    for place in range(faces.cell_offsets[cell], faces.cell_offsets[cell + 1]):
        face = faces.of_cells[place]
        for corner in range(faces.offsets[face], faces.offsets[face + 1]):
            shell[count] = faces.connectivity[corner]
            count += 1
        if count:
            shell[count - 1] |= LAST


@helper(inline=True)
def _write_prism(points: np.ndarray, shell: np.ndarray) -> None:
    sides = len(points) // 2
    for i in range(sides):
        following = (i + 1) % sides
        shell[sides - 1 - i] = points[i]
        shell[sides + i] = points[sides + i]
        wall = 2 * sides + 4 * i
        shell[wall], shell[wall + 1] = points[i], points[following]
        shell[wall + 2], shell[wall + 3] = points[sides + following], points[sides + i] | LAST
    shell[sides - 1] |= LAST
    shell[2 * sides - 1] |= LAST


@helper(inline=True)
def _uses_only(points: np.ndarray, shell: np.ndarray, places: np.ndarray) -> bool:
    for place in range(len(points)):
        places[points[place]] = place
    for corner in shell:
        place = places[corner & ID_BITS]
        if place >= len(points) or points[place] != corner & ID_BITS:
            return False
    return True


@helper(inline=True)
def _scrambled(tail: int, head: int) -> np.uint64:
    mixed = np.uint64(tail << 32 | head) * np.uint64(0x9E3779B97F4A7C15)
    mixed = (mixed ^ (mixed >> np.uint64(32))) * np.uint64(0xBF58476D1CE4E5B9)
    return mixed ^ (mixed >> np.uint64(29))


@helper
def _is_consistent(shell: np.ndarray) -> bool:
    """Whether the sides, and the same sides reversed, have one checksum."""
    balance = np.uint64(0)
    first = 0
    for side in range(len(shell)):
        tail = shell[side] & ID_BITS
        head = shell[first if shell[side] & LAST else side + 1] & ID_BITS
        balance += _scrambled(tail, head) - _scrambled(head, tail)
        if shell[side] & LAST:
            first = side + 1
    return bool(balance == 0)


@helper
def _match_sides(shell: np.ndarray, point_count: int, scratch: _Scratch) -> None:
    """Pair the sides that lie along one edge. Side s runs from `tails[s]` to `shell[s]`."""
    places, heads, links, twins, tails, starts, _, _ = scratch
    first = 0
    for side in range(len(shell)):
        starts[side] = first
        tails[side] = shell[side - 1] & ID_BITS
        if shell[side] & LAST:
            tails[first] = shell[side] & ID_BITS
            first = side + 1
    for place in range(point_count):
        heads[place] = -1
    for side in range(len(shell)):
        ends = tails[side], shell[side] & ID_BITS
        chain = places[min(ends)]
        other = heads[chain]
        while other >= 0 and (twins[other] >= 0 or max(tails[other], shell[other] & ID_BITS) != max(ends)):
            other = links[other]
        twins[side] = other
        if other >= 0:
            twins[other] = side
        elif ends[0] != ends[1]:
            links[side] = heads[chain]
            heads[chain] = side


@helper
def _turn_faces(shell: np.ndarray, scratch: _Scratch) -> None:
    """Spread the direction of one face to its neighbours: two faces must run along their edge in opposite ways."""
    _, _, _, twins, tails, starts, turns, waiting = scratch
    for side in range(len(shell)):
        turns[side] = -1
    for seed in range(len(shell)):
        if turns[starts[seed]] >= 0:
            continue
        turns[seed] = 0
        waiting[0] = seed
        depth = 1
        while depth:
            depth -= 1
            face = side = waiting[depth]
            while side < len(shell) and starts[side] == face:
                twin = twins[side]
                if twin >= 0 and turns[starts[twin]] < 0:
                    turns[starts[twin]] = turns[face] ^ (tails[twin] == tails[side])
                    waiting[depth] = starts[twin]
                    depth += 1
                side += 1
            if turns[face]:
                turn_face(shell, face, side - 1)


@helper(inline=True)
def _mark_shared_quads(shell: np.ndarray, has_quads: np.ndarray) -> None:
    size = shared = 0
    for side in range(len(shell)):
        size += 1
        shared += has_quads[shell[side] & ID_BITS]
        if shell[side] & LAST:
            if size == shared == 4:
                shell[side] |= SHARED_QUAD
            size = shared = 0
