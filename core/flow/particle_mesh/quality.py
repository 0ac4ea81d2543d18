"""Keeps triangles well shaped by removing particles and flipping edges. Neither moves a particle off the surface."""

from __future__ import annotations

import math

import numpy as np

from strandline.core.flow.front.model import NO_POINT
from strandline.core.flow.particle_mesh.half_edges import (
    MAX_NEIGHBOURS,
    NONE,
    PARTICLE,
    Skin,
    backward,
    close_gaps,
    collapse_fan,
    flip_edge,
    gather_fan,
    onward,
    pair_twins,
    place_of,
    squared_sides,
)
from strandline.core.kernels.jit import helper, kernel
from strandline.core.kernels.records import get
from strandline.core.kernels.vectors import Vector, cross, dot, norm, squared_distance, subtract

LONGEST, _SHORTEST = 1.5, 0.5  # edges, in sizes
_NEEDLE = 0.25  # an edge this much shorter than the next goes whatever the size
_ALIKE, _ALIKE_FOR_SLIVERS = 0.9, 0.3  # the cosine between a triangle's normals before and after an edit, at least
NO_TWINS = np.empty(0, np.int32)
_STRAIGHT_RIM = 0.9
_SHARP = math.cos(math.radians(20.0))


def new_skin(particles: np.ndarray, triangles: np.ndarray, spare: int, twins: np.ndarray = NO_TWINS) -> Skin:
    """A copy of a mesh, with room for `spare` more particles. `twins` are those of its first triangles, if known."""
    corners = np.empty(triangles.size + 6 * spare, np.int32)
    counts, fans = np.array([len(particles), triangles.size]), np.empty((4, MAX_NEIGHBOURS + 1), np.int32)
    skin = Skin(np.empty(len(particles) + spare, PARTICLE), corners, np.empty_like(corners), counts, fans)
    skin.particles[: len(particles)].view(np.uint8)[:] = particles.view(np.uint8)
    corners[: triangles.size] = triangles.ravel()
    skin.twins[: len(twins)], skin.twins[len(twins) : triangles.size] = twins, NONE
    _pair_twins(skin, np.empty(len(particles), np.int32), np.empty(triangles.size, np.int32))
    return skin


def triangles_of(skin: Skin) -> np.ndarray:
    _close_gaps(skin)
    return skin.corners[: skin.counts[1]].reshape(-1, 3)


def as_cells(triangles: np.ndarray) -> np.ndarray:
    cells = np.full((len(triangles), 4), NO_POINT, np.int32)
    cells[:, :3] = triangles
    return cells


def without_slivers(points: np.ndarray, cells: np.ndarray) -> np.ndarray:
    """Cells on POINT records, with the sheared ones and those that touch them recut into fair triangles."""
    chosen, near, pinned = np.zeros(len(cells), bool), np.zeros(len(points), bool), np.zeros(len(points), bool)
    _choose_sheared(points, cells, chosen, near, pinned)
    patch = cells.compress(chosen, axis=0)
    if not len(patch):
        return cells
    triangles = np.concatenate([patch[:, :3], patch.compress(patch[:, 3] != NO_POINT, axis=0)[:, [0, 2, 3]]])
    near[triangles] = True
    ids = np.flatnonzero(near)
    particles = np.zeros(len(ids), PARTICLE)
    particles["position"], particles["pinned"] = points["position"][ids], pinned[ids]
    skin = new_skin(particles, (np.cumsum(near) - 1)[triangles], 0)
    for _ in range(3):
        improve(skin)
    return np.concatenate([cells.compress(~chosen, axis=0), as_cells(ids[triangles_of(skin)])])


@kernel
def _pair_twins(skin: Skin, first: np.ndarray, chain: np.ndarray) -> None:
    pair_twins(skin, first, chain)


@kernel
def _close_gaps(skin: Skin) -> None:
    close_gaps(skin)


@kernel
def _choose_sheared(
    points: np.ndarray, cells: np.ndarray, chosen: np.ndarray, near: np.ndarray, pinned: np.ndarray
) -> None:
    """Mark the points `near` a sharp corner, the cells that have one, and the points of all other cells."""
    for i in range(len(cells)):
        size = 3 if cells[i, 3] == NO_POINT else 4
        here = get(points[cells[i, size - 1]].position)
        inward = subtract(here, get(points[cells[i, size - 2]].position))
        for k in range(size):
            there = get(points[cells[i, k]].position)
            outward = subtract(there, here)
            turn, first, second = dot(inward, outward), dot(inward, inward), dot(outward, outward)
            if (turn < 0.0 and turn * turn > _SHARP**2 * first * second) or 25.0 * first < second:
                for point in cells[i, :size]:
                    near[point] = True
            here, inward = there, outward
    for i in range(len(cells)):
        size = 3 if cells[i, 3] == NO_POINT else 4
        for k in range(size):
            chosen[i] |= near[cells[i, k]]
        for k in range(0 if chosen[i] else size):
            pinned[cells[i, k]] = True


@kernel
def improve(skin: Skin) -> None:
    """One pass of collapses over the short edges, and one of flips toward the Delaunay triangulation."""
    corners, particles = skin.corners, skin.particles
    for particle in particles[: skin.counts[0]]:
        particle.rims = 0
    for edge in range(skin.counts[1]):
        if skin.twins[edge] == NONE and corners[edge] != NONE:
            particles[corners[edge]].rims += 1
    for first in range(0, skin.counts[1], 3):
        if corners[first] == NONE:
            continue
        ab, bc, ca = squared_sides(skin, first)
        least = min(ab, bc, ca)
        if least >= (_SHORTEST * particles[corners[first]].size) ** 2 and least > _NEEDLE**2 * max(ab, bc, ca):
            continue
        edge = first if ab == least else first + 1 if bc == least else first + 2
        start, end = corners[edge], corners[onward(edge)]
        needle = least <= _NEEDLE**2 * max(ab, bc, ca)
        if needle or least < (_SHORTEST * min(particles[start].size, particles[end].size)) ** 2:
            for attempt in range(2):
                if _try_collapse(skin, onward(edge) if attempt else edge, edge if attempt else onward(edge), needle):
                    break
    for first in range(0, skin.counts[1], 3):
        if corners[first] == NONE:
            continue
        ab, bc, ca = squared_sides(skin, first)
        most = max(ab, bc, ca)
        if 2.0 * most > ab + bc + ca:  # only an edge opposite an obtuse corner can need it
            _try_flip(skin, first if ab == most else first + 1 if bc == most else first + 2)


@helper(inline=True)
def _facing(a: Vector, b: Vector, c: Vector) -> Vector:
    return cross(subtract(b, a), subtract(c, a))


@helper(inline=True)
def _agree(first: Vector, second: Vector, cosine: float) -> bool:
    """Whether two vectors point much the same way. Zero agrees with any."""
    return dot(first, second) >= cosine * math.sqrt(dot(first, first) * dot(second, second))


@helper
def _try_collapse(skin: Skin, leaving: int, staying: int, needle: bool) -> bool:
    """Merge the particle at which one half-edge starts into that of another, if shape and topology survive."""
    particles, target = skin.particles, skin.corners[staying]
    removed = particles[skin.corners[leaving]]
    if removed.pinned or removed.rims > 1 or particles[target].rims > 1:
        return False
    count, neighbours = gather_fan(skin, leaving, 0)
    ring, old, new = skin.fans[1], place_of(skin, skin.corners[leaving]), place_of(skin, target)
    if count < 2:
        return False
    if neighbours > count:  # the rim is shortened only along itself, and keeps its corners
        before, after = place_of(skin, ring[0]), place_of(skin, ring[count])
        if target not in (ring[0], ring[count]) or not _agree(
            subtract(old, before), subtract(after, old), _STRAIGHT_RIM
        ):
            return False
    for k in range(count):
        if target in (ring[k], ring[k + 1]):
            continue
        b, c = place_of(skin, ring[k]), place_of(skin, ring[k + 1])
        if not _agree(_facing(old, b, c), _facing(new, b, c), _ALIKE_FOR_SLIVERS if needle else _ALIKE):
            return False
        longest = LONGEST * min(particles[target].size, particles[ring[k]].size)
        if not needle and max(squared_distance(new, b), squared_distance(new, c)) > longest * longest:
            return False
    others, shared = skin.fans[3, : gather_fan(skin, staying, 1)[1]], 0
    for neighbour in ring[:neighbours]:
        known = neighbour == target
        for other in others:
            known |= other == neighbour
        shared += known
        if not known and particles[target].pinned and particles[neighbour].pinned:
            return False  # they may be joined already, outside this mesh
    if shared != (2 if neighbours > count else 3):
        return False
    collapse_fan(skin, count, target)
    return True


@helper(inline=True)
def _try_flip(skin: Skin, edge: int) -> None:
    corners, twin = skin.corners, skin.twins[edge]
    if twin == NONE:
        return
    near, far = corners[backward(edge)], corners[backward(twin)]
    a, b, c, d = place_of(skin, corners[edge]), place_of(skin, corners[twin]), place_of(skin, near), place_of(skin, far)
    here, there = _facing(a, b, c), _facing(b, a, d)
    # The sum of the two far corners' cotangents, times both areas.
    areas = norm(here) * norm(there)
    cotangents = dot(subtract(a, c), subtract(b, c)) * norm(there) + dot(subtract(a, d), subtract(b, d)) * norm(here)
    if cotangents >= -0.1 * areas or near == far or (skin.particles[near].pinned and skin.particles[far].pinned):
        return
    if not _agree(_facing(a, d, c), _facing(b, c, d), _ALIKE_FOR_SLIVERS if cotangents < -1.5 * areas else _ALIKE):
        return
    neighbours = gather_fan(skin, backward(edge), 0)[1]
    for other in skin.fans[1, :neighbours]:
        if other == far:
            return
    if neighbours and skin.particles[near].rims < 2:
        flip_edge(skin, edge)
