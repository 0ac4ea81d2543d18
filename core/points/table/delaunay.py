"""Incremental Delaunay tetrahedralization (Bowyer-Watson), for the neighbours that each point has on arrival.

Four distant ghost points enclose the data, so flat and straight inputs need no special case. A tetrahedron gives way
only to a point strictly inside its sphere. With exact predicates, that keeps every cavity star-shaped.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from strandline.core.kernels.jit import helper, kernel
from strandline.core.kernels.vectors import Vector, row
from strandline.core.points.table.predicates import FACES, Expansions, in_sphere, new_expansions, orientation
from strandline.core.progress import SILENT, Progress

GHOST_DISTANCE = 2.0**20
MAX_POINTS = 20_000_000
"""Beyond this, the numbers of faces overflow 32 bits."""
MAX_NEIGHBOURS = 64
"""On average. Surfaces and volumes need about 15; points on a few curves need a share of all the others."""

_GHOSTS = GHOST_DISTANCE * np.array([[1, 1, 1], [1, -1, -1], [-1, 1, -1], [-1, -1, 1]], float)
_TETS_PER_POINT = 24
_SPARE = 1 << 16
_MAX_RIM = 2048
_MAX_CAVITY = 1 << 16
_CHUNK = 1 << 14
_FIRST_CHUNK = 1 << 8
_USED, _FREE, _LAST = range(3)


class Arrivals(NamedTuple):
    """Point i was joined to the earlier points `neighbours[starts[i]:starts[i + 1]]`."""

    starts: np.ndarray  # int64
    neighbours: np.ndarray  # int32
    originals: np.ndarray  # int32: the first point at the same place. A later copy has no neighbours.


class _Tetrahedralization(NamedTuple):
    """The tetrahedra of the points so far, and how they adjoin."""

    points: np.ndarray  # the ghosts come last
    tets: np.ndarray  # (m, 8): four corners, then across from each 4 x tetrahedron + face, or -1
    marks: np.ndarray  # by tetrahedron: 2 i + 1 if it is in the cavity of point i, 2 i + 2 if it was tested and is not
    tet_at: np.ndarray  # by point: a tetrahedron that has it
    free: np.ndarray  # a stack of unused rows of `tets`
    counters: np.ndarray  # at _USED, _FREE and _LAST: rows ever used, the stack's size, the newest tetrahedron


class _Cavity(NamedTuple):
    """The tetrahedra that give way to one new point, and the surface that they leave."""

    tets: np.ndarray
    walls: np.ndarray  # (k, 4): three corners, and the face on the other side
    rim: np.ndarray  # the walls' distinct corners
    rim_place: np.ndarray  # by point: where it is in `rim`, if it is there
    edges: np.ndarray  # by directed pair of rim places: the new face on that edge


def insert_in_order(
    points: np.ndarray, hints: np.ndarray | None = None, patient: bool = True, progress: Progress = SILENT
) -> Arrivals | None:
    """Insert (n, 3) points within [-1, 1], or return None if they have too many neighbours.

    `hints` names, for each point, an earlier one nearby that is no copy. Without it, each should be near the last.
    Unless `patient`, give up too where ties need so much exact arithmetic that it would take most of the time.
    """
    count = len(points)
    capacity = _TETS_PER_POINT * len(points) + _SPARE
    # Memory that is never touched costs nothing, so everything has room for the worst case.
    mesh = _Tetrahedralization(
        np.concatenate([points, _GHOSTS]),
        np.empty((capacity, 8), np.int32),
        np.zeros(capacity, np.int32),
        np.zeros(count + 4, np.int32),
        np.empty(capacity, np.int32),
        np.array([1, 0, 0], np.int64),
    )
    mesh.tets[0] = *range(count, count + 4), -1, -1, -1, -1
    cavity = _Cavity(
        np.empty(_MAX_CAVITY, np.int32),
        np.empty((2 * _MAX_RIM, 4), np.int32),
        np.empty(3 * 2 * _MAX_RIM, np.int32),
        np.zeros(count + 4, np.int32),
        np.empty(_MAX_RIM**2, np.int32),
    )
    room = MAX_NEIGHBOURS * count + _SPARE + _MAX_RIM
    found = Arrivals(np.zeros(count + 1, np.int64), np.empty(room, np.int32), np.arange(count, dtype=np.int32))
    near = np.empty(0, np.int64) if hints is None else hints
    work = new_expansions()
    start = 0
    while start < count:
        progress(start / count)
        stop = min(start + min(start // 2 + _FIRST_CHUNK, _CHUNK), count)
        if not _insert(mesh, cavity, work, near, start, stop, found):
            return None
        if not patient and work.uses[0] > count // 8:
            return None
        start = stop
    return found._replace(neighbours=found.neighbours[: found.starts[-1]])


@kernel
def _insert(
    mesh: _Tetrahedralization,
    cavity: _Cavity,
    work: Expansions,
    hints: np.ndarray,
    start: int,
    stop: int,
    found: Arrivals,
) -> bool:
    """Insert the points from `start` to `stop`, and list their neighbours. Returns False if room runs out."""
    for point in range(start, stop):
        p = row(mesh.points, point)
        listed = found.starts[point]
        found.starts[point + 1] = listed
        near = mesh.tet_at[hints[point]] if point and len(hints) else mesh.counters[_LAST]
        tet = _locate(mesh, p, near, work)
        for corner in range(4):
            if _corner(mesh, tet, corner) == p:
                found.originals[point] = mesh.tets[tet, corner]
        if found.originals[point] != point:
            continue

        tet_count, wall_count = _dig(mesh, cavity, point, tet, work)
        rim_count = _trace_rim(cavity, wall_count)
        is_sphere = wall_count == 2 * rim_count - 4  # Euler's formula; it fails if the digging ran out of room
        if not is_sphere or rim_count > _MAX_RIM or mesh.counters[_USED] + wall_count > len(mesh.tets):
            return False
        _fill(mesh, cavity, point, tet_count, wall_count, rim_count)
        for place in range(rim_count):
            found.neighbours[listed] = cavity.rim[place]
            listed += cavity.rim[place] < point
        found.starts[point + 1] = listed
        if listed > MAX_NEIGHBOURS * point + _SPARE:
            return False
    return True


@helper(inline=True)
def _corner(mesh: _Tetrahedralization, tet: int, corner: int) -> Vector:
    return row(mesh.points, mesh.tets[np.uint64(tet), np.uint64(corner)])


@helper(inline=True)
def _locate(mesh: _Tetrahedralization, p: Vector, tet: int, work: Expansions) -> int:
    """Walk to a tetrahedron that holds `p`. In a Delaunay mesh such a walk cannot go round in circles."""
    face = 0
    entrance = -1
    while face < 4:
        a, b, c = FACES[face, 0], FACES[face, 1], FACES[face, 2]
        if (
            face != entrance
            and orientation(_corner(mesh, tet, a), _corner(mesh, tet, b), _corner(mesh, tet, c), p, work) < 0.0
        ):
            across = mesh.tets[tet, 4 + face]
            tet = across >> 2
            entrance = across & 3
            face = 0
        else:
            face += 1
    return tet


@helper(inline=True)
def _dig(mesh: _Tetrahedralization, cavity: _Cavity, point: int, first: int, work: Expansions) -> tuple[int, int]:
    """Gather the tetrahedra whose spheres hold the point, and their walls. Both counts are 0 if they do not fit."""
    p = row(mesh.points, point)
    inside = 2 * point + 1
    outside = 2 * point + 2
    cavity.tets[0] = first
    mesh.marks[first] = inside
    done = 0
    tet_count = 1
    wall_count = 0
    while done < tet_count:
        if tet_count + 4 > len(cavity.tets) or wall_count + 4 > len(cavity.walls):
            return 0, 0
        tet = np.uint32(cavity.tets[np.uint64(done)])
        done += 1
        for face in range(4):
            across = mesh.tets[tet, 4 + face]
            mark = outside
            if across >= 0:
                other = across >> 2
                mark = mesh.marks[np.uint32(other)]
                if mark < inside:
                    a, b = _corner(mesh, other, 0), _corner(mesh, other, 1)
                    holds = in_sphere(a, b, _corner(mesh, other, 2), _corner(mesh, other, 3), p, work) > 0.0
                    mark = outside - holds  # that is `inside` if the sphere holds the point
                    mesh.marks[np.uint32(other)] = mark
                    cavity.tets[np.uint64(tet_count)] = other
                    tet_count += holds
            # The outcome cannot be predicted, so write the next wall either way and do not branch.
            for corner in range(3):
                cavity.walls[np.uint64(wall_count), corner] = mesh.tets[tet, np.uint64(FACES[face, corner])]
            cavity.walls[np.uint64(wall_count), 3] = across
            wall_count += mark == outside
    return tet_count, wall_count


@helper(inline=True)
def _trace_rim(cavity: _Cavity, wall_count: int) -> int:
    """List the walls' distinct corners, and return their number."""
    count = np.uint32(0)
    for wall in range(wall_count):
        for corner in range(3):
            point = cavity.walls[wall, corner]
            place = np.uint32(cavity.rim_place[np.uint32(point)])
            is_new = (place >= count) | (cavity.rim[place] != point)
            cavity.rim[count] = point
            cavity.rim_place[np.uint32(point)] = count if is_new else place
            count = np.uint32(count + np.uint32(is_new))
    return int(np.int64(count))


@helper(inline=True)
def _fill(
    mesh: _Tetrahedralization, cavity: _Cavity, point: int, tet_count: int, wall_count: int, rim_count: int
) -> None:
    """Join the point to every wall, in the cavity's own rows as far as they go."""
    free = mesh.counters[_FREE]
    for surplus in range(wall_count, tet_count):
        mesh.free[free] = cavity.tets[surplus]
        free += 1
    for wall in range(tet_count, wall_count):
        if free:
            free -= 1
            cavity.tets[wall] = mesh.free[free]
        else:
            cavity.tets[wall] = mesh.counters[_USED]
            mesh.counters[_USED] += 1
    mesh.counters[_FREE] = free
    mesh.counters[_LAST] = mesh.tet_at[point] = cavity.tets[0]

    for wall in range(wall_count):
        tet = np.uint32(cavity.tets[wall])
        across = cavity.walls[wall, 3]
        a, b, c = _rim_places(cavity, wall)
        for corner in range(3):
            mesh.tets[tet, corner] = cavity.walls[wall, corner]
            mesh.tet_at[np.uint32(cavity.walls[wall, corner])] = tet
        mesh.tets[tet, 3] = point
        mesh.tets[tet, 7] = across
        if across >= 0:
            mesh.tets[np.uint32(across >> 2), np.uint32(4 + (across & 3))] = 4 * tet + 3
        cavity.edges[np.uint64(b * rim_count + c)] = 4 * tet
        cavity.edges[np.uint64(c * rim_count + a)] = 4 * tet + 1
        cavity.edges[np.uint64(a * rim_count + b)] = 4 * tet + 2
    # Two walls that meet run along their edge in opposite directions.
    for wall in range(wall_count):
        tet = np.uint32(cavity.tets[wall])
        a, b, c = _rim_places(cavity, wall)
        mesh.tets[tet, 4] = cavity.edges[np.uint64(c * rim_count + b)]
        mesh.tets[tet, 5] = cavity.edges[np.uint64(a * rim_count + c)]
        mesh.tets[tet, 6] = cavity.edges[np.uint64(b * rim_count + a)]


@helper(inline=True)
def _rim_places(cavity: _Cavity, wall: int) -> tuple[int, int, int]:
    places = cavity.rim_place
    walls = cavity.walls
    return places[np.uint32(walls[wall, 0])], places[np.uint32(walls[wall, 1])], places[np.uint32(walls[wall, 2])]
