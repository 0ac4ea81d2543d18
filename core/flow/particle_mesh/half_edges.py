"""A mesh of triangles on particles, which can be edited in place.

Half-edge 3t + k leads from corner k of triangle t to the next. Its twin leads the other way in the triangle beside it.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from strandline.core.kernels.jit import helper
from strandline.core.kernels.records import VECTOR, Record, get
from strandline.core.kernels.vectors import Vector, squared_distance

NONE = -1
MAX_NEIGHBOURS = 32

PARTICLE = np.dtype(
    [
        ("position", *VECTOR),
        ("velocity", *VECTOR),
        ("normal", *VECTOR),
        ("time", np.float64),  # of its release
        ("parameter", np.float64),
        ("size", np.float64),  # the edge length wanted here
        ("host", np.int64),
        ("seed_id", np.int32),
        ("pinned", np.bool_),  # it stays, and so do the edges between two such particles
        ("rims", np.uint8),  # how often the rim passes through it; where that is twice, its fan is not all round it
        ("cyclic", np.bool_),
    ],
    align=True,
)


class Skin(NamedTuple):
    """The arrays have room to spare."""

    particles: np.ndarray  # PARTICLE
    corners: np.ndarray  # int32: the particle at which each half-edge starts; NONE in a removed triangle
    twins: np.ndarray  # int32; NONE on the rim
    counts: np.ndarray  # of the particles and half-edges in use
    fans: np.ndarray  # int32 (4, MAX_NEIGHBOURS + 1): scratch for `gather_fan`


@helper(inline=True)
def onward(edge: int) -> int:
    return edge - 2 if np.uint32(edge) % np.uint32(3) == 2 else edge + 1


@helper(inline=True)
def backward(edge: int) -> int:
    return edge + 2 if np.uint32(edge) % np.uint32(3) == 0 else edge - 1


@helper(inline=True)
def place_of(skin: Skin, particle: int) -> Vector:
    return get(skin.particles[np.uint64(particle)].position)


@helper(inline=True)
def particle_at(skin: Skin, edge: int) -> Record:
    """The particle at which a half-edge starts."""
    return skin.particles[np.uint64(skin.corners[np.uint64(edge)])]


@helper(inline=True)
def squared_sides(skin: Skin, first_edge: int) -> Vector:
    a, b = get(particle_at(skin, first_edge).position), get(particle_at(skin, first_edge + 1).position)
    c = get(particle_at(skin, first_edge + 2).position)
    return squared_distance(a, b), squared_distance(b, c), squared_distance(c, a)


@helper(inline=True)
def longest_edge(skin: Skin, first_edge: int) -> tuple[int, float]:
    """A triangle's longest half-edge, and its squared length."""
    ab, bc, ca = squared_sides(skin, first_edge)
    most = max(ab, bc, ca)
    return first_edge + (ab < most) + ((ab < most) & (bc < most)), most


@helper(inline=True)
def _pair(twins: np.ndarray, first: int, second: int) -> None:
    if first != NONE:
        twins[first] = second
    if second != NONE:
        twins[second] = first


@helper
def pair_twins(skin: Skin, first: np.ndarray, chain: np.ndarray) -> None:
    """Pair the half-edges that have no twin. The scratch arrays, by particle and half-edge, list them by lower end."""
    corners, twins = skin.corners, skin.twins
    first[:] = NONE
    for edge in range(skin.counts[1]):
        if twins[edge] != NONE:
            continue
        start, end = corners[edge], corners[onward(edge)]
        lower = min(start, end)
        other = first[lower]
        while other != NONE and not (
            corners[other] == end and twins[other] == NONE and corners[onward(other)] == start
        ):
            other = chain[other]
        _pair(twins, edge, other)
        if other == NONE:
            chain[edge], first[lower] = first[lower], edge


@helper
def gather_fan(skin: Skin, edge: int, side: int) -> tuple[int, int]:
    """Go round the start of `edge`, and count its half-edges and its neighbours, of which the rim has one more.

    They are put, in order, into rows 2 * side and 2 * side + 1 of `fans`. Too large a fan counts as empty.
    """
    edges, ring, start = skin.fans[2 * side], skin.fans[2 * side + 1], edge
    while skin.twins[start] != NONE:
        start = onward(skin.twins[start])
        if start == edge:
            break
    edge = start
    for count in range(1, MAX_NEIGHBOURS + 1):
        edges[count - 1], ring[count - 1] = edge, skin.corners[onward(edge)]
        ring[count] = skin.corners[backward(edge)]
        edge = skin.twins[backward(edge)]
        if edge in (start, NONE):
            return count, count + (edge == NONE)
    return 0, 0


@helper(inline=True)
def has_room(skin: Skin) -> bool:
    return skin.counts[0] < len(skin.particles) and skin.counts[1] + 6 <= len(skin.corners)


@helper
def split_edge(skin: Skin, edge: int) -> None:
    """Take the first spare particle into use, in the middle of `edge`."""
    twin = skin.twins[edge]
    rest = _halve(skin, edge)
    if twin != NONE:
        _pair(skin.twins, edge, _halve(skin, twin))
        _pair(skin.twins, twin, rest)
    skin.counts[0] += 1


@helper(inline=True)
def _halve(skin: Skin, edge: int) -> int:
    corners, twins, middle, new, far = skin.corners, skin.twins, skin.counts[0], skin.counts[1], onward(edge)
    corners[new], corners[new + 1], corners[new + 2] = middle, corners[far], corners[backward(edge)]
    corners[far], twins[new] = middle, NONE
    _pair(twins, new + 1, twins[far])
    _pair(twins, new + 2, far)
    skin.counts[1] += 3
    return new


@helper(inline=True)
def flip_edge(skin: Skin, edge: int) -> None:
    """Join the far corners of the two triangles at `edge` instead."""
    corners, twins = skin.corners, skin.twins
    twin = twins[edge]
    here, there = onward(edge), onward(twin)
    corners[here], corners[there] = corners[backward(twin)], corners[backward(edge)]
    _pair(twins, edge, twins[there])
    _pair(twins, twin, twins[here])
    _pair(twins, here, there)


@helper(inline=True)
def collapse_fan(skin: Skin, count: int, target: int) -> None:
    """Remove the particle whose fan was gathered on side 0. Its neighbour `target` takes over its edges."""
    corners, twins = skin.corners, skin.twins
    for edge in skin.fans[0, :count]:
        far, back = onward(edge), backward(edge)
        if target in (corners[far], corners[back]):
            _pair(twins, twins[far], twins[back if corners[far] == target else edge])
            corners[edge] = corners[far] = corners[back] = NONE
        else:
            corners[edge] = target


@helper(inline=True)
def remove_triangle(skin: Skin, first_edge: int) -> None:
    for edge in range(first_edge, first_edge + 3):
        _pair(skin.twins, skin.twins[edge], NONE)
        skin.corners[edge] = NONE


@helper
def close_gaps(skin: Skin) -> None:
    """Move the last triangles into the places of removed ones."""
    corners, twins, first, end = skin.corners, skin.twins, 0, skin.counts[1]
    while first < end:
        if corners[first] != NONE:
            first += 3
            continue
        end -= 3
        for k in range(0 if corners[end] == NONE else 3):
            corners[first + k] = corners[end + k]
            _pair(twins, first + k, twins[end + k])
    skin.counts[1] = end
