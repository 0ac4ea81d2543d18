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

# The places in ParticleMesh.counts
PARTICLES = 0
HALF_EDGES = 1

PARTICLE = np.dtype(
    [
        ("position", *VECTOR),
        ("velocity", *VECTOR),
        ("normal", *VECTOR),
        ("time", np.float64),  # of its release
        ("parameter", np.float64),
        ("size", np.float64),  # the edge length wanted here
        ("scale", np.float64),  # the factor on the rules' lengths here, which follows the cells
        ("host_cell", np.int64),  # NOWHERE once it has left the data: it is then *lost*
        ("seed_id", np.int32),
        ("pinned", np.bool_),  # it stays, and so do the edges between two such particles
        ("rims", np.uint8),  # how often the rim passes through it; where that is twice, its fan is not all round it
        ("cyclic", np.bool_),
    ],
    align=True,
)


class ParticleMesh(NamedTuple):
    """A triangle mesh on particles. Its arrays have room to spare, so that edges can be split in place."""

    particles: np.ndarray  # PARTICLE
    corners: np.ndarray  # int32: the particle at which each half-edge starts; NONE in a removed triangle
    twins: np.ndarray  # int32; NONE on the rim
    counts: np.ndarray  # (2,): how many PARTICLES and HALF_EDGES are in use
    fans: np.ndarray  # int32 (4, MAX_NEIGHBOURS + 1): scratch for `gather_fan`


@helper(inline=True)
def onward(edge: int) -> int:
    """The next half-edge round the same triangle."""
    return edge - 2 if np.uint32(edge) % np.uint32(3) == 2 else edge + 1


@helper(inline=True)
def backward(edge: int) -> int:
    """The previous half-edge round the same triangle."""
    return edge + 2 if np.uint32(edge) % np.uint32(3) == 0 else edge - 1


@helper(inline=True)
def place_of(mesh: ParticleMesh, particle: int) -> Vector:
    return get(mesh.particles[np.uint64(particle)].position)


@helper(inline=True)
def particle_at(mesh: ParticleMesh, edge: int) -> Record:
    """The particle at which a half-edge starts."""
    return mesh.particles[np.uint64(mesh.corners[np.uint64(edge)])]


@helper(inline=True)
def squared_sides(mesh: ParticleMesh, first_edge: int) -> Vector:
    a, b = get(particle_at(mesh, first_edge).position), get(particle_at(mesh, first_edge + 1).position)
    c = get(particle_at(mesh, first_edge + 2).position)
    return squared_distance(a, b), squared_distance(b, c), squared_distance(c, a)


@helper(inline=True)
def longest_edge(mesh: ParticleMesh, first_edge: int) -> tuple[int, float]:
    """A triangle's longest half-edge, and its squared length."""
    ab, bc, ca = squared_sides(mesh, first_edge)
    longest = max(ab, bc, ca)
    edge = first_edge + (ab < longest) + ((ab < longest) & (bc < longest))  # chosen with no branch on the data
    return edge, longest


@helper(inline=True)
def _pair(twins: np.ndarray, first: int, second: int) -> None:
    if first != NONE:
        twins[first] = second
    if second != NONE:
        twins[second] = first


@helper
def pair_twins(mesh: ParticleMesh, first: np.ndarray, chain: np.ndarray) -> None:
    """Pair the half-edges that have no twin. The scratch arrays, by particle and half-edge, list them by lower end."""
    corners = mesh.corners
    twins = mesh.twins
    first[:] = NONE
    for edge in range(mesh.counts[HALF_EDGES]):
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
            chain[edge] = first[lower]
            first[lower] = edge


@helper
def gather_fan(mesh: ParticleMesh, edge: int, side: int) -> tuple[int, int]:
    """Go round the start of `edge`, and count its half-edges and its neighbours, of which the rim has one more.

    They are put, in order, into rows 2 * side and 2 * side + 1 of `fans`. Too large a fan counts as empty.
    """
    edges = mesh.fans[2 * side]
    ring = mesh.fans[2 * side + 1]
    start = edge
    while mesh.twins[start] != NONE:
        start = onward(mesh.twins[start])
        if start == edge:
            break
    edge = start
    for count in range(1, MAX_NEIGHBOURS + 1):
        edges[count - 1] = edge
        ring[count - 1] = mesh.corners[onward(edge)]
        ring[count] = mesh.corners[backward(edge)]
        edge = mesh.twins[backward(edge)]
        if edge in (start, NONE):
            neighbours = count + 1 if edge == NONE else count
            return count, neighbours
    return 0, 0


@helper(inline=True)
def has_room(mesh: ParticleMesh) -> bool:
    return mesh.counts[PARTICLES] < len(mesh.particles) and mesh.counts[HALF_EDGES] + 6 <= len(mesh.corners)


@helper
def split_edge(mesh: ParticleMesh, edge: int) -> None:
    """Take the first spare particle into use, in the middle of `edge`."""
    twin = mesh.twins[edge]
    rest = _halve(mesh, edge)
    if twin != NONE:
        _pair(mesh.twins, edge, _halve(mesh, twin))
        _pair(mesh.twins, twin, rest)
    mesh.counts[PARTICLES] += 1


@helper(inline=True)
def _halve(mesh: ParticleMesh, edge: int) -> int:
    """Cut the triangle of `edge` in two at the first spare particle. Return the second half of `edge`."""
    corners = mesh.corners
    twins = mesh.twins
    middle = mesh.counts[PARTICLES]
    new = mesh.counts[HALF_EDGES]
    far = onward(edge)
    corners[new], corners[new + 1], corners[new + 2] = middle, corners[far], corners[backward(edge)]
    corners[far] = middle
    twins[new] = NONE
    _pair(twins, new + 1, twins[far])
    _pair(twins, new + 2, far)
    mesh.counts[HALF_EDGES] += 3
    return new


@helper(inline=True)
def flip_edge(mesh: ParticleMesh, edge: int) -> None:
    """Join the far corners of the two triangles at `edge` instead."""
    corners = mesh.corners
    twins = mesh.twins
    twin = twins[edge]
    here, there = onward(edge), onward(twin)
    corners[here], corners[there] = corners[backward(twin)], corners[backward(edge)]
    _pair(twins, edge, twins[there])
    _pair(twins, twin, twins[here])
    _pair(twins, here, there)


@helper(inline=True)
def collapse_fan(mesh: ParticleMesh, count: int, target: int) -> None:
    """Remove the particle whose fan was gathered on side 0. Its neighbour `target` takes over its edges."""
    corners = mesh.corners
    twins = mesh.twins
    for edge in mesh.fans[0, :count]:
        far = onward(edge)
        back = backward(edge)
        if target in (corners[far], corners[back]):
            to_target = back if corners[far] == target else edge
            _pair(twins, twins[far], twins[to_target])
            corners[edge] = corners[far] = corners[back] = NONE
        else:
            corners[edge] = target


@helper(inline=True)
def remove_triangle(mesh: ParticleMesh, first_edge: int) -> None:
    for edge in range(first_edge, first_edge + 3):
        _pair(mesh.twins, mesh.twins[edge], NONE)
        mesh.corners[edge] = NONE


@helper
def close_gaps(mesh: ParticleMesh) -> None:
    """Move the last triangles into the places of removed ones."""
    corners = mesh.corners
    twins = mesh.twins
    first = 0
    end = mesh.counts[HALF_EDGES]
    while first < end:
        if corners[first] != NONE:
            first += 3
            continue
        end -= 3
        if corners[end] == NONE:
            continue
        for k in range(3):
            corners[first + k] = corners[end + k]
            _pair(twins, first + k, twins[end + k])
    mesh.counts[HALF_EDGES] = end
