"""Divides the outlines in which a surface meets a polyhedron into triangles.

An outline is a ring of nodes. It need be neither convex nor flat. It is always filled, so that the surface is
watertight, and a flat one is filled without overlap, also round its holes.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from strandline.core.kernels.jit import helper
from strandline.core.kernels.vectors import TINY, Vector, add, cross, dot, norm, row, squared_distance, subtract, unit

_STRAIGHT = 1e-9  # a corner whose area is less than this share of its perimeter's square is no corner
_FLAT = 1e-4  # a hole lies in its outline's plane to within this share of that outline's size


class Rings(NamedTuple):
    """Room for the outlines of one cell."""

    places: np.ndarray  # (nodes, 3)
    names: np.ndarray  # (nodes,): what a triangle lists for each node
    after: np.ndarray  # (nodes,): the next node of the ring
    before: np.ndarray
    scores: np.ndarray  # (nodes,): how good a triangle it makes with its neighbours
    heads: np.ndarray  # a node of each ring, or -1 for a ring that has become part of another


def room_for(nodes: int) -> Rings:
    """Room for that many nodes, and for those that the bridges to holes add."""
    names, after, before = np.empty((3, 2 * nodes), np.int64)
    return Rings(np.empty((2 * nodes, 3)), names, after, before, np.empty(2 * nodes), np.empty(nodes, np.int64))


@helper
def fill_rings(rings: Rings, ring_count: int, node_count: int, triangles: np.ndarray, count: int) -> int:
    """Write the triangles of some rings after the first `count`, as the nodes' names, and return the new count."""
    if ring_count > 1:
        _join_holes(rings, ring_count, node_count)
    for ring in range(ring_count):
        if rings.heads[ring] >= 0:
            count = _clip_ears(rings, rings.heads[ring], triangles, count)
    return count


@helper(inline=True)
def _area_vector(rings: Rings, head: int) -> tuple[Vector, int]:
    """Twice a ring's area, along its normal, and its number of nodes."""
    origin = row(rings.places, head)
    total = previous = 0.0, 0.0, 0.0
    size = 1
    node = rings.after[head]
    while node != head:
        spoke = subtract(row(rings.places, node), origin)
        total = add(total, cross(previous, spoke))
        previous = spoke
        size += 1
        node = rings.after[node]
    return total, size


@helper(inline=True)
def _turn(a: Vector, b: Vector, c: Vector, normal: Vector) -> float:
    """Twice the area of a triangle as it is seen along a unit normal; negative if it is clockwise."""
    return dot(cross(subtract(b, a), subtract(c, a)), normal)


@helper(inline=True)
def _clip_ears(rings: Rings, head: int, triangles: np.ndarray, count: int) -> int:
    """Cut off the plumpest corner that covers no other node, until one triangle is left."""
    after, before, scores = rings.after, rings.before, rings.scores
    area, size = _area_vector(rings, head)
    if size < 3:
        return count
    normal = unit(area)
    is_convex = True
    node = head
    if size > 3:
        for _ in range(size):
            scores[node] = _plumpness(rings, node, normal)
            is_convex &= scores[node] > _STRAIGHT
            node = after[node]
    if not is_convex:
        for _ in range(size):
            scores[node] -= _covers_a_node(rings, node, normal)
            node = after[node]
    while size > 2:
        best = node
        if size > 3:
            for _ in range(size - 1):
                node = after[node]
                best = node if scores[node] > scores[best] else best
        previous, node = before[best], after[best]
        triangles[count, 0], triangles[count, 1] = rings.names[previous], rings.names[best]
        triangles[count, 2] = rings.names[node]
        count += 1
        after[previous], before[node] = node, previous
        size -= 1
        if size > 3:
            for each in (previous, node):
                scores[each] = _plumpness(rings, each, normal)
                if not is_convex:
                    scores[each] -= _covers_a_node(rings, each, normal)
    return count


@helper(inline=True)
def _plumpness(rings: Rings, node: int, normal: Vector) -> float:
    """The area of a corner's triangle over the square of its perimeter, which is below 1."""
    a, b, c = row(rings.places, rings.before[node]), row(rings.places, node), row(rings.places, rings.after[node])
    perimeter = norm(subtract(b, a)) + norm(subtract(c, b)) + norm(subtract(a, c))
    return _turn(a, b, c, normal) / max(perimeter * perimeter, TINY)


@helper
def _covers_a_node(rings: Rings, node: int, normal: Vector) -> bool:
    """Whether another node lies in a corner's triangle or on its rim. The two ends of a bridge do not count."""
    a, b, c = row(rings.places, rings.before[node]), row(rings.places, node), row(rings.places, rings.after[node])
    margin = -_STRAIGHT * _turn(a, b, c, normal)
    other = rings.after[rings.after[node]]
    while other != rings.before[node]:
        place = row(rings.places, other)
        least = min(_turn(a, b, place, normal), _turn(b, c, place, normal), _turn(c, a, place, normal))
        if least >= margin and min(squared_distance(place, a), squared_distance(place, b), squared_distance(place, c)):
            return True
        other = rings.after[other]
    return False


@helper
def _join_holes(rings: Rings, ring_count: int, node_count: int) -> None:
    """Make each ring that is a hole in another a part of it, by a bridge that is walked both ways."""
    for hole in range(ring_count):
        around = _ring_around(rings, ring_count, hole)
        if around < 0:
            continue
        outer, inner = _shortest_bridge(rings, ring_count, around, hole)
        if outer < 0:
            continue
        inner_copy, outer_copy = node_count, node_count + 1
        node_count += 2
        for copy, node in ((inner_copy, inner), (outer_copy, outer)):
            rings.names[copy] = rings.names[node]
            for axis in range(3):
                rings.places[copy, axis] = rings.places[node, axis]
        sides = (rings.before[inner], inner_copy), (inner_copy, outer_copy), (outer_copy, rings.after[outer])
        for tail, head in (*sides, (outer, inner)):
            rings.after[tail], rings.before[head] = head, tail
        rings.heads[hole] = -1


@helper
def _ring_around(rings: Rings, ring_count: int, hole: int) -> int:
    """The smallest ring that has this one inside it, in its plane, if it runs the other way round. Else -1."""
    head = rings.heads[hole]
    own_area, size = _area_vector(rings, head)
    found = -1
    least = math.inf
    is_opposed = False
    for ring in range(ring_count):
        if ring == hole or rings.heads[ring] < 0:
            continue
        area, _ = _area_vector(rings, rings.heads[ring])
        normal = unit(area)
        origin = row(rings.places, rings.heads[ring])
        height = 0.0
        for _ in range(size):
            height = max(height, abs(dot(subtract(row(rings.places, head), origin), normal)))
            head = rings.after[head]
        is_level = height <= _FLAT * math.sqrt(norm(area))
        if is_level and norm(area) < least and _encloses(rings, rings.heads[ring], row(rings.places, head), normal):
            found, least, is_opposed = ring, norm(area), dot(area, own_area) < 0
    return found if is_opposed else -1


@helper
def _encloses(rings: Rings, head: int, place: Vector, normal: Vector) -> bool:
    angle = 0.0
    node = head
    while True:
        a = subtract(row(rings.places, node), place)
        node = rings.after[node]
        b = subtract(row(rings.places, node), place)
        angle += math.atan2(dot(cross(a, b), normal), dot(a, b))
        if node == head:
            return angle > math.pi


@helper
def _shortest_bridge(rings: Rings, ring_count: int, around: int, hole: int) -> tuple[int, int]:
    """A node of a ring and one of its hole that can see each other, or -1 and -1."""
    area, outer_size = _area_vector(rings, rings.heads[around])
    _, inner_size = _area_vector(rings, rings.heads[hole])
    normal = unit(area)
    outer, inner = rings.heads[around], rings.heads[hole]
    found = -1, -1
    least = math.inf
    for _ in range(outer_size):
        for _ in range(inner_size):
            a, b = row(rings.places, outer), row(rings.places, inner)
            is_shorter = squared_distance(a, b) < least
            if is_shorter and _faces(rings, outer, b, normal) and not _is_crossed(rings, ring_count, a, b, normal):
                found = outer, inner
                least = squared_distance(a, b)
            inner = rings.after[inner]
        outer = rings.after[outer]
    return found


@helper
def _faces(rings: Rings, node: int, place: Vector, normal: Vector) -> bool:
    """Whether the way from a node to a place starts inside the node's ring."""
    a, b, c = row(rings.places, rings.before[node]), row(rings.places, node), row(rings.places, rings.after[node])
    left_of = (_turn(a, b, place, normal) > 0) + (_turn(b, c, place, normal) > 0)
    return left_of == 2 or (left_of == 1 and _turn(a, b, c, normal) < 0)


@helper
def _is_crossed(rings: Rings, ring_count: int, a: Vector, b: Vector, normal: Vector) -> bool:
    for ring in range(ring_count):
        node = rings.heads[ring]
        while node >= 0:
            c, d = row(rings.places, node), row(rings.places, rings.after[node])
            parts_side = _turn(a, b, c, normal) * _turn(a, b, d, normal) < 0
            if parts_side and _turn(c, d, a, normal) * _turn(c, d, b, normal) < 0:
                return True
            node = rings.after[node] if rings.after[node] != rings.heads[ring] else -1
    return False
