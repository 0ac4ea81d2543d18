"""Cuts faces where walls pass through them or end on them, so that no fragment is partly buried."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from strandline.core.kernels.jit import helper, kernel
from strandline.core.kernels.vectors import (
    Vector,
    add,
    add_scaled,
    cross,
    dot,
    highest,
    lerp,
    lowest,
    row,
    scaled,
    set_row,
    subtract,
    unit,
)
from strandline.core.progress import Progress
from strandline.core.shapes.rays import Walls
from strandline.core.shapes.tree import STACK_SIZE, leaf_primitives
from strandline.core.threads import run_chunks

_CHUNK = 4096
_APART, _TOUCHING, _CUT = range(3)
_START, _END, _NORMAL = range(3)  # the rows of a cut: a segment, and its unit normal in the plane of the face


class Mesh(NamedTuple):
    """The faces to cut. The first of them are those of the walls."""

    points: np.ndarray
    triangles: np.ndarray
    normals: np.ndarray  # (f, 3): of length 1, or 0 for a face with no area
    patches: np.ndarray
    gap: float  # what is nearer than this touches, and no fragment is narrower


class Fragments(NamedTuple):
    """The triangles into which the faces that are cut fall. Those of one convex polygon have one centre."""

    corners: np.ndarray  # (k, 3, 3)
    centres: np.ndarray  # (k, 3)
    faces: np.ndarray  # (k,)


def cut_faces(mesh: Mesh, walls: Walls, progress: Progress) -> tuple[Fragments, np.ndarray]:
    """Return the fragments, and a mask of the faces that a wall other than their neighbours touches or cuts."""
    is_touched = np.zeros(len(mesh.triangles), bool)
    order = np.append(walls.faces, np.arange(len(walls.faces), len(is_touched), dtype=np.int64))
    parts = run_chunks(lambda i, j: _cut_faces(mesh, walls, order[i:j], is_touched), len(order), _CHUNK, progress)
    rows = np.concatenate(parts)
    return Fragments(rows[:, :3], rows[:, 3], rows[:, 4, 0].astype(np.int64)), is_touched


@kernel(allocates=True)
def _cut_faces(mesh: Mesh, walls: Walls, faces: np.ndarray, is_touched: np.ndarray) -> np.ndarray:
    """Return five rows for each fragment: its corners, its centre, and the number of its face."""
    stack = np.empty(STACK_SIZE, np.int64)
    cuts = np.empty((64, 3, 3))
    result = np.empty((64, 5, 3))
    count = 0
    for face in faces:
        found, is_touched[face] = _find_cuts(mesh, walls, face, stack, cuts)
        if found > len(cuts):
            cuts = np.empty((2 * found, 3, 3))
            _find_cuts(mesh, walls, face, stack, cuts)
        if found == 0:
            continue
        whole = np.empty((3, 3))
        for corner in range(3):
            set_row(whole, corner, row(mesh.points, mesh.triangles[face, corner]))
        pending = [(whole, cuts[:found])]
        while pending:
            polygon, its_cuts = pending.pop()
            if len(its_cuts):
                _divide(polygon, its_cuts, mesh.gap, pending)
                continue
            if count + len(polygon) > len(result):
                result = _with_room(result, 2 * (count + len(polygon)))
            count = _write_fan(polygon, face, result, count)
    return result[:count]


@helper(allocates=True)
def _with_room(rows: np.ndarray, size: int) -> np.ndarray:
    larger = np.empty((size, 5, 3))
    for i in range(len(rows)):
        for j in range(5):
            set_row(larger[i], j, row(rows[i], j))
    return larger


@helper
def _write_fan(polygon: np.ndarray, face: int, result: np.ndarray, count: int) -> int:
    offsets = (0.0, 0.0, 0.0)
    for i in range(len(polygon)):
        offsets = add(offsets, subtract(row(polygon, i), row(polygon, 0)))
    centre = add_scaled(row(polygon, 0), offsets, 1.0 / len(polygon))
    for i in range(2, len(polygon)):
        set_row(result[count], 0, row(polygon, 0))
        set_row(result[count], 1, row(polygon, i - 1))
        set_row(result[count], 2, row(polygon, i))
        set_row(result[count], 3, centre)
        result[count, 4, 0] = face
        count += 1
    return count


@helper(allocates=True)
def _divide(polygon: np.ndarray, cuts: np.ndarray, gap: float, pending: list[tuple[np.ndarray, np.ndarray]]) -> None:
    """Split a convex polygon along the line of its middle cut, and hand on each half with the cuts that reach it."""
    chosen = len(cuts) // 2
    origin, normal = row(cuts[chosen], _START), row(cuts[chosen], _NORMAL)
    low = high = 0.0
    for i in range(len(polygon)):
        height = dot(subtract(row(polygon, i), origin), normal)
        low, high = min(low, height), max(high, height)
    is_split = low < -gap and high > gap
    for side in (1.0, -1.0):
        inward = scaled(normal, side)
        its_cuts = np.empty_like(cuts)
        count = 0
        for i in range(len(cuts)):
            p, q = row(cuts[i], _START), row(cuts[i], _END)
            is_left = True
            if is_split:
                is_left, p, q = _clip(p, q, origin, inward, 0.0)
            if is_left and i != chosen:
                set_row(its_cuts[count], _START, p)
                set_row(its_cuts[count], _END, q)
                set_row(its_cuts[count], _NORMAL, row(cuts[i], _NORMAL))
                count += 1
        if not is_split:
            pending.append((polygon, its_cuts[:count]))
            return
        pending.append((_half(polygon, origin, inward), its_cuts[:count].copy()))


@helper(allocates=True)
def _half(polygon: np.ndarray, origin: Vector, inward: Vector) -> np.ndarray:
    half = np.empty((2 * len(polygon), 3))
    count = 0
    for i in range(len(polygon)):
        p, q = row(polygon, i), row(polygon, (i + 1) % len(polygon))
        at_p, at_q = dot(subtract(p, origin), inward), dot(subtract(q, origin), inward)
        if at_p >= 0.0:
            set_row(half, count, p)
            count += 1
        if at_p * at_q < 0.0:
            set_row(half, count, lerp(p, q, at_p / (at_p - at_q)))
            count += 1
    return half[:count]


@helper(inline=True)
def _clip(p: Vector, q: Vector, origin: Vector, inward: Vector, slack: float) -> tuple[bool, Vector, Vector]:
    """Return whether any of pq is on the inner side of a plane, or within `slack` of it, and that part's ends."""
    at_p, at_q = dot(subtract(p, origin), inward) + slack, dot(subtract(q, origin), inward) + slack
    if at_p < 0.0 < at_q:
        return True, lerp(p, q, at_p / (at_p - at_q)), q
    if at_q < 0.0 < at_p:
        return True, p, lerp(p, q, at_p / (at_p - at_q))
    return at_p > 0.0 or at_q > 0.0, p, q


@helper
def _find_cuts(mesh: Mesh, walls: Walls, face: int, stack: np.ndarray, cuts: np.ndarray) -> tuple[int, bool]:
    """Return the number of a face's cuts, of which `cuts` gets as many as fit, and whether any wall touches it."""
    ids = mesh.triangles[face]
    a, b, c = row(mesh.points, ids[0]), row(mesh.points, ids[1]), row(mesh.points, ids[2])
    margin = (mesh.gap, mesh.gap, mesh.gap)
    low, high = subtract(lowest(lowest(a, b), c), margin), add(highest(highest(a, b), c), margin)
    count = 0
    is_touched = False
    stack[0] = 1
    depth = 1
    while depth:
        depth -= 1
        node = stack[depth]
        overlaps = True
        for axis in range(3):
            overlaps &= (walls.boxes[node, 0, axis] <= high[axis]) & (low[axis] <= walls.boxes[node, 1, axis])
        if not overlaps:
            continue
        if 2 * node < len(walls.boxes):
            stack[depth] = 2 * node
            stack[depth + 1] = 2 * node + 1
            depth += 2
            continue
        for place in leaf_primitives(walls.boxes, len(walls.corners), node):
            other = walls.faces[place]
            shared = 0
            for i in range(3):
                for j in range(3):
                    shared += ids[i] == mesh.triangles[other, j]
            is_neighbour = shared > 0 and mesh.patches[other] == mesh.patches[face]
            if is_neighbour and shared > 1:
                continue
            normal = row(mesh.normals, other)
            contact, p, q = _contact((a, b, c), walls.corners[place], normal, mesh.gap, is_neighbour)
            is_touched |= contact != _APART
            if contact == _CUT:
                if count < len(cuts):
                    own = row(mesh.normals, face)
                    set_row(cuts[count], _START, p)
                    set_row(cuts[count], _END, q)
                    set_row(cuts[count], _NORMAL, unit(add_scaled(normal, own, -dot(normal, own))))
                count += 1
    return count, is_touched


@helper(inline=True)
def _contact(
    face: tuple[Vector, Vector, Vector], wall: np.ndarray, normal: Vector, gap: float, is_neighbour: bool
) -> tuple[int, Vector, Vector]:
    """Return how a wall with this normal meets a face, and the ends of the cut if there is one.

    A wall that lies flat on the face cuts nothing: where it ends or bends away, the next one does. A neighbour touches
    the face anyway, so it counts only if it passes through.
    """
    origin = row(wall, 0)
    heights = (
        dot(subtract(face[0], origin), normal),
        dot(subtract(face[1], origin), normal),
        dot(subtract(face[2], origin), normal),
    )
    low, high = min(heights[0], heights[1], heights[2]), max(heights[0], heights[1], heights[2])
    is_crossed = low < -gap and high > gap
    p = q = origin
    if low > gap or high < -gap or (is_neighbour and not is_crossed):
        return _APART, p, q
    if is_crossed:
        for i in range(3):
            j = (i + 1) % 3
            if (heights[i] > 0.0) != (heights[j] > 0.0):
                p, q = q, lerp(face[i], face[j], heights[i] / (heights[i] - heights[j]))
    for i in range(3):
        start = row(wall, i)
        inward = unit(cross(normal, subtract(row(wall, (i + 1) % 3), start)))
        if is_crossed:
            is_near, p, q = _clip(p, q, start, inward, -gap if is_neighbour else gap)
        else:
            deepest = -np.inf
            for corner in face:
                deepest = max(deepest, dot(subtract(corner, start), inward))
            is_near = deepest > -gap and dot(inward, inward) > 0.0
        if not is_near:
            return _APART, p, q
    return (_CUT if is_crossed else _TOUCHING), p, q
