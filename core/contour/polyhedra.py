"""Contours polyhedra and polygonal prisms, face by face.

On each face the surface runs from a side that rises through the isovalue to one that falls. Those segments link up
into outlines, which are then filled. A face is cut in the same way from both of its cells, so no crack opens.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from strandline.core.contour.cell_groups import Vertices, order_by_lowest
from strandline.core.contour.edge_lists import EdgeLists, slot_of
from strandline.core.contour.polygons import Rings, fill_rings, room_for
from strandline.core.contour.shells import ID_BITS, LAST, MOST_CORNERS, SHARED_QUAD, Shells, turn_face
from strandline.core.indexing.runs import offsets_of
from strandline.core.kernels.jit import helper, kernel
from strandline.core.kernels.prefetch import prefetch
from strandline.core.kernels.vectors import (
    Coordinates,
    Vector,
    add,
    cross,
    dot,
    highest,
    lerp,
    lowest,
    norm,
    point_at,
    set_row,
    subtract,
)
from strandline.core.threads import run_chunks

_CHUNK = 1 << 13
_LOW_BITS = (1 << 32) - 1
_BENT = 1e-6  # the sine of the least angle that makes a corner of a face a dent


class PolyhedronGroup(NamedTuple):
    """Cells with shells, in the order of their lowest corner. The faces are anticlockwise, seen from outside."""

    starts: np.ndarray  # as in CellGroup
    spans: np.ndarray  # (n, 2): each cell's lowest and highest vertex
    offsets: np.ndarray  # (n + 1,)
    corners: np.ndarray  # vertices, marked as in Shells
    ids: np.ndarray  # (n,) in the mesh


class CutPolyhedra(NamedTuple):
    """Triangles whose points are not numbered yet."""

    triangles: np.ndarray  # (t, 3): the low end of each point's edge in the upper 32 bits, and its slot in the lower
    cells: np.ndarray

    @property
    def triangle_count(self) -> int:
        return len(self.cells)


class Cut(NamedTuple):
    """What decides where a surface crosses an edge."""

    isovalue: float
    level: int
    vertices: Vertices
    points: Coordinates


class _Segments(NamedTuple):
    """Room for one cell. An edge is its low end in the upper 32 bits, and its high end in the lower."""

    crossed: np.ndarray  # the cut sides of the face in hand, in their order round it
    order: np.ndarray  # of those, such that each two are joined
    keys: np.ndarray
    tails: np.ndarray  # the edge on which each segment starts
    heads: np.ndarray
    is_free: np.ndarray


def group_polyhedra(
    shells: Shells, cells: np.ndarray, points: Coordinates, sorted_positions: np.ndarray, reach: np.ndarray
) -> PolyhedronGroup:
    """Lay out these cells, as `group_cells` does those of one shape."""
    spans = np.empty((len(cells), 2), np.uint32)
    is_inverted = np.empty(len(cells), bool)

    def measure(start: int, stop: int) -> None:
        part = slice(start, stop)
        _measure(shells, cells[part], points, sorted_positions, spans[part], is_inverted[part])

    run_chunks(measure, len(cells), _CHUNK)
    starts, order = order_by_lowest(spans, reach)
    ids = cells[order]
    is_inverted = is_inverted[order]
    offsets = offsets_of(shells.offsets[ids + 1] - shells.offsets[ids]).astype(np.uint32)
    group = PolyhedronGroup(starts, spans[order], offsets, np.empty(offsets[-1], np.uint32), ids)
    run_chunks(lambda a, b: _arrange(shells, sorted_positions, is_inverted, a, b, group), len(cells), _CHUNK)
    return group


def cut_polyhedra(group: PolyhedronGroup, lists: EdgeLists, runs: np.ndarray, cut: Cut) -> CutPolyhedra:
    """The triangles in the cells whose lowest corner is in one of these runs of vertices."""
    room = _count_corners(group, runs, cut.level) // 2
    result = CutPolyhedra(np.empty((room, 3), np.int64), np.empty(room, np.intp))
    size = min(2 * room + 1, MOST_CORNERS)
    crossed, order, tails, heads, is_free = np.empty((5, size), np.int64)
    segments = _Segments(crossed, order, np.empty(size), tails, heads, is_free)
    count = _cut_cells(group, lists, runs, cut, segments, room_for(size), result)
    return CutPolyhedra(result.triangles[:count], result.cells[:count])


@kernel
def write_polyhedra(cut: CutPolyhedra, firsts: np.ndarray, triangles: np.ndarray, cells: np.ndarray) -> None:
    """Write the triangles with the numbers of their points."""
    for i in range(len(cut.cells)):
        cells[i] = cut.cells[i]
        for corner in range(3):
            name = cut.triangles[i, corner]
            triangles[i, corner] = firsts[np.uint64(name >> 32)] + (name & _LOW_BITS)


@kernel
def _measure(
    shells: Shells,
    cells: np.ndarray,
    points: Coordinates,
    sorted_positions: np.ndarray,
    spans: np.ndarray,
    is_inverted: np.ndarray,
) -> None:
    """Find each cell's span, and whether its shell faces inwards: then the volume that it encloses is negative."""
    for i, cell in enumerate(cells):
        first = shells.offsets[cell]
        origin = point_at(points, shells.corners[first] & ID_BITS)
        low = high = sorted_positions[shells.corners[first] & ID_BITS]
        volume = 0.0
        hub = previous = 0.0, 0.0, 0.0
        is_first = True
        for place in range(np.uint64(first), np.uint64(shells.offsets[cell + 1])):
            point = shells.corners[place] & np.uint32(ID_BITS)
            low, high = min(low, sorted_positions[point]), max(high, sorted_positions[point])
            spoke = subtract(point_at(points, point), origin)
            if is_first:
                hub = previous = spoke
            volume += dot(hub, cross(previous, spoke))
            previous = spoke
            is_first = shells.corners[place] >= LAST
        spans[i, 0], spans[i, 1] = low, high
        is_inverted[i] = volume < 0.0


@kernel
def _arrange(
    shells: Shells, sorted_positions: np.ndarray, is_inverted: np.ndarray, start: int, stop: int, group: PolyhedronGroup
) -> None:
    for cell in range(start, stop):
        source = shells.offsets[group.ids[cell]]
        first = int(np.int64(group.offsets[cell]))
        for place in range(first, int(np.int64(group.offsets[cell + 1]))):
            corner = shells.corners[np.uint64(source)]
            source += 1
            group.corners[np.uint64(place)] = sorted_positions[np.uint64(corner & ID_BITS)] | (corner & ~ID_BITS)
            if is_inverted[cell] and corner >= LAST:
                turn_face(group.corners, first, place)
                first = place + 1


@kernel
def _count_corners(group: PolyhedronGroup, runs: np.ndarray, level: int) -> int:
    count = 0
    for run in runs:
        for cell in range(group.starts[run], group.starts[run + 1]):
            is_cut = (group.spans[cell, 0] < level) & (group.spans[cell, 1] >= level)
            count += is_cut * (np.int64(group.offsets[cell + 1]) - np.int64(group.offsets[cell]))
    return count


@kernel
def _cut_cells(
    group: PolyhedronGroup,
    lists: EdgeLists,
    runs: np.ndarray,
    cut: Cut,
    segments: _Segments,
    rings: Rings,
    result: CutPolyhedra,
) -> int:
    count = 0
    for run in runs:
        for cell in range(group.starts[run], group.starts[run + 1]):
            if group.spans[cell, 0] >= cut.level or group.spans[cell, 1] < cut.level:
                continue
            size = _cut_faces(group.corners[group.offsets[cell] : group.offsets[cell + 1]], cut, segments)
            ring_count, node_count = _link(segments, size, lists, cut, rings)
            first = count
            count = fill_rings(rings, ring_count, node_count, result.triangles, count)
            for triangle in range(first, count):
                result.cells[triangle] = group.ids[cell]
    return count


@helper(inline=True)
def _cut_faces(shell: np.ndarray, cut: Cut, segments: _Segments) -> int:
    """List the segments in which the surface meets a shell, and return their number."""
    count = first = crossings = 0
    for side in range(len(shell)):
        is_last = shell[np.uint64(side)] >= LAST
        tail = shell[np.uint64(side)] & ID_BITS
        head = shell[np.uint64(first if is_last else side + 1)] & ID_BITS
        segments.crossed[np.uint64(crossings)] = min(tail, head) << 32 | max(tail, head)
        crossings += (tail < cut.level) != (head < cut.level)
        if is_last & (crossings > 0):
            first_rise = int(shell[np.uint64(first)] & ID_BITS >= cut.level)
            if crossings == 2:
                segments.tails[count] = segments.crossed[first_rise]
                segments.heads[count] = segments.crossed[1 - first_rise]
                prefetch(cut.vertices.points, segments.tails[count] & _LOW_BITS)
                count += 1
            else:
                count = _join_crossings(shell[first : side + 1], crossings, first_rise, cut, segments, count)
            crossings = 0
        first = side + 1 if is_last else first
    return count


@helper
def _join_crossings(
    face: np.ndarray, crossings: int, first_rise: int, cut: Cut, segments: _Segments, count: int
) -> int:
    """Add the segments of a face that is crossed four times or more, and return the new count.

    Each rising side is joined to the next falling one, as in the case tables. But a plane through a face with a dent
    would then run outside it, so there each crossing is joined to its neighbour in space.
    """
    order = segments.order
    if face[-1] & SHARED_QUAD or not _has_dent(face, cut) or not _order_in_space(crossings, cut, segments):
        for i in range(crossings):
            order[i] = (first_rise + i) % crossings
    for i in range(0, crossings, 2):
        rise = i + ((order[i] - first_rise) & 1)
        segments.tails[count] = segments.crossed[order[rise]]
        segments.heads[count] = segments.crossed[order[rise ^ 1]]
        count += 1
    return count


@helper
def _has_dent(face: np.ndarray, cut: Cut) -> bool:
    """Whether a face is not convex. It is walked from its lowest corner, so that both of its cells round alike."""
    size = len(face)
    start = 0
    for i in range(size):
        start = i if face[i] & ID_BITS < face[start] & ID_BITS else start
    step = 1 if face[(start + 1) % size] & ID_BITS < face[(start - 1) % size] & ID_BITS else -1
    origin = _corner(face, start, cut)
    normal = 0.0, 0.0, 0.0
    for i in range(1, size - 1):
        here = start + step * i
        spokes = subtract(_corner(face, here, cut), origin), subtract(_corner(face, here + step, cut), origin)
        normal = add(normal, cross(spokes[0], spokes[1]))
    for i in range(size):
        here = start + step * i
        arriving = subtract(_corner(face, here, cut), _corner(face, here - step, cut))
        leaving = subtract(_corner(face, here + step, cut), _corner(face, here, cut))
        if dot(cross(arriving, leaving), normal) < -_BENT * norm(arriving) * norm(leaving) * norm(normal):
            return True
    return False


@helper
def _corner(face: np.ndarray, place: int, cut: Cut) -> Vector:
    return point_at(cut.points, cut.vertices.points[face[place % len(face)] & ID_BITS])


@helper
def _order_in_space(crossings: int, cut: Cut, segments: _Segments) -> bool:
    """Sort the crossings along their widest axis. Return whether each two are then a rising and a falling one."""
    crossed, order, keys = segments.crossed, segments.order, segments.keys
    low = high = _place_on(crossed[0], cut)
    for i in range(1, crossings):
        place = _place_on(crossed[i], cut)
        low, high = lowest(low, place), highest(high, place)
    x, y, z = subtract(high, low)
    axis = 0 if x >= max(y, z) else 1 if y >= z else 2
    for i in range(crossings):
        keys[i] = _place_on(crossed[i], cut)[axis]
        j = i
        while j and (keys[order[j - 1]], crossed[order[j - 1]]) > (keys[i], crossed[i]):
            order[j] = order[j - 1]
            j -= 1
        order[j] = i
    # Two crossings at one corner may come in either order, so the one that suits the pair before them is put first.
    for i in range(0, crossings, 2):
        is_unfit = (order[i] ^ order[i + 1]) & 1 == 0
        if is_unfit and i + 2 < crossings and keys[order[i + 1]] == keys[order[i + 2]]:
            order[i + 1], order[i + 2] = order[i + 2], order[i + 1]
        if (order[i] ^ order[i + 1]) & 1 == 0:
            return False
    return True


@helper(inline=True)
def _place_on(edge: int, cut: Cut) -> Vector:
    """Where the surface crosses an edge. It is measured from the high end, which it is exactly if that is tied."""
    points, values = cut.vertices
    low, high = points[np.uint64(edge >> 32)], points[np.uint64(edge & _LOW_BITS)]
    share = (values[high] - cut.isovalue) / (values[high] - values[low])
    return lerp(point_at(cut.points, high), point_at(cut.points, low), share)


@helper(inline=True)
def _link(segments: _Segments, size: int, lists: EdgeLists, cut: Cut, rings: Rings) -> tuple[int, int]:
    """Link the segments into rings, and count those and their nodes. A segment of no length gets no node."""
    tails, heads, is_free = segments.tails, segments.heads, segments.is_free
    points, values = cut.vertices
    for segment in range(size):
        is_free[segment] = 1
    ring_count = node = 0
    for seed in range(size):
        first = node
        segment = seed if is_free[seed] else -1
        while segment >= 0:
            is_free[segment] = 0
            edge = tails[segment]
            low, high = edge >> 32, edge & _LOW_BITS
            is_point = (values[points[high]] == cut.isovalue) & (heads[segment] & _LOW_BITS == high)
            if not is_point:
                set_row(rings.places, node, _place_on(edge, cut))
                rings.names[node] = low << 32 | slot_of(lists, low, high)
                rings.before[node], rings.after[node] = node - 1, node + 1
                node += 1
            wanted = heads[segment]
            segment = -1
            if wanted != tails[seed]:
                for other in range(seed + 1, size):
                    segment = other if is_free[np.uint64(other)] & (tails[np.uint64(other)] == wanted) else segment
        if node > first:
            rings.before[first], rings.after[node - 1] = node - 1, first
            rings.heads[ring_count] = first
            ring_count += 1
    return ring_count, node
