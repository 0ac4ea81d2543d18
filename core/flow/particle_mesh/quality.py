"""Keeps triangles well shaped by removing particles and flipping edges. Neither moves a particle off the surface."""

from __future__ import annotations

import math

import numpy as np

from strandline.core.flow.front.corners import corner_count
from strandline.core.flow.front.model import NO_POINT
from strandline.core.flow.particle_mesh.half_edges import (
    HALF_EDGES,
    MAX_NEIGHBOURS,
    NONE,
    PARTICLE,
    PARTICLES,
    ParticleMesh,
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

LONGEST = 1.5  # in sizes: a longer edge is split
_SHORTEST = 0.5  # in sizes: a shorter edge is collapsed
_NEEDLE = 0.25  # an edge this much shorter than the next goes whatever the size
_ALIKE, _ALIKE_FOR_SLIVERS = 0.9, 0.3  # the cosine between a triangle's normals before and after an edit, at least
NO_TWINS = np.empty(0, np.int32)
_STRAIGHT_RIM = 0.9
_SHARP = math.cos(math.radians(20.0))
_SQUARED_STRETCH = 25.0  # a cell is sheared if a side's squared length is this many times that of the side before
_PASSES = 3
_FLIP = -0.1  # an edge is flipped if the cotangents of the two corners opposite add up to less than this
_FLIP_SLIVER = -1.5  # below this sum its triangles are slivers, and a flip may change their normals more


def new_particle_mesh(
    particles: np.ndarray, triangles: np.ndarray, spare: int, twins: np.ndarray = NO_TWINS
) -> ParticleMesh:
    """A copy of a mesh, with room for `spare` more particles. `twins` are those of its first triangles, if known."""
    corners = np.empty(triangles.size + 6 * spare, np.int32)
    counts = np.array([len(particles), triangles.size], np.int64)
    fans = np.empty((4, MAX_NEIGHBOURS + 1), np.int32)
    mesh = ParticleMesh(np.empty(len(particles) + spare, PARTICLE), corners, np.empty_like(corners), counts, fans)
    mesh.particles[: len(particles)].view(np.uint8)[:] = particles.view(np.uint8)
    corners[: triangles.size] = triangles.ravel()
    mesh.twins[: len(twins)], mesh.twins[len(twins) : triangles.size] = twins, NONE
    _pair_twins(mesh, np.empty(len(particles), np.int32), np.empty(triangles.size, np.int32))
    return mesh


def triangles_of(mesh: ParticleMesh) -> np.ndarray:
    """The (n, 3) triangles of a mesh, once the gaps that removed ones left have been closed."""
    _close_gaps(mesh)
    return mesh.corners[: mesh.counts[HALF_EDGES]].reshape(-1, 3)


def as_cells(triangles: np.ndarray) -> np.ndarray:
    cells = np.full((len(triangles), 4), NO_POINT, np.int32)
    cells[:, :3] = triangles
    return cells


def without_slivers(points: np.ndarray, cells: np.ndarray) -> np.ndarray:
    """Cells on POINT records, with the sheared ones and those that touch them recut into fair triangles."""
    chosen = np.zeros(len(cells), bool)
    near = np.zeros(len(points), bool)
    pinned = np.zeros(len(points), bool)
    _choose_sheared(points, cells, chosen, near, pinned)
    patch = cells.compress(chosen, axis=0)
    if not len(patch):
        return cells
    triangles = np.concatenate([patch[:, :3], patch.compress(patch[:, 3] != NO_POINT, axis=0)[:, [0, 2, 3]]])
    near[triangles] = True
    ids = np.flatnonzero(near)
    particles = np.zeros(len(ids), PARTICLE)
    particles["position"] = points["position"][ids]
    particles["pinned"] = pinned[ids]
    mesh = new_particle_mesh(particles, (np.cumsum(near, dtype=np.int64) - 1)[triangles], 0)
    for _ in range(_PASSES):
        improve(mesh)
    return np.concatenate([cells.compress(~chosen, axis=0), as_cells(ids[triangles_of(mesh)])])


@kernel
def _pair_twins(mesh: ParticleMesh, first: np.ndarray, chain: np.ndarray) -> None:
    pair_twins(mesh, first, chain)


@kernel
def _close_gaps(mesh: ParticleMesh) -> None:
    close_gaps(mesh)


@kernel
def _choose_sheared(
    points: np.ndarray, cells: np.ndarray, chosen: np.ndarray, near: np.ndarray, pinned: np.ndarray
) -> None:
    """Mark the points `near` a sharp corner, the cells that have one, and the points of all other cells."""
    for i in range(len(cells)):
        size = corner_count(cells, i)
        here = get(points[cells[i, size - 1]].position)
        inward = subtract(here, get(points[cells[i, size - 2]].position))
        for k in range(size):
            there = get(points[cells[i, k]].position)
            outward = subtract(there, here)
            turn = dot(inward, outward)
            first = dot(inward, inward)
            second = dot(outward, outward)
            is_sharp = turn < 0.0 and turn * turn > _SHARP**2 * first * second
            if is_sharp or _SQUARED_STRETCH * first < second:
                for point in cells[i, :size]:
                    near[point] = True
            here = there
            inward = outward
    for i in range(len(cells)):
        size = corner_count(cells, i)
        for k in range(size):
            chosen[i] |= near[cells[i, k]]
        if not chosen[i]:
            for k in range(size):
                pinned[cells[i, k]] = True


@kernel
def improve(mesh: ParticleMesh) -> None:
    """One pass of collapses over the short edges, and one of flips toward the Delaunay triangulation."""
    corners = mesh.corners
    particles = mesh.particles
    for particle in particles[: mesh.counts[PARTICLES]]:
        particle.rims = 0
    for edge in range(mesh.counts[HALF_EDGES]):
        if mesh.twins[edge] == NONE and corners[edge] != NONE:
            particles[corners[edge]].rims += 1
    for first in range(0, mesh.counts[HALF_EDGES], 3):
        if corners[first] == NONE:
            continue
        ab, bc, ca = squared_sides(mesh, first)
        least = min(ab, bc, ca)
        if least >= (_SHORTEST * particles[corners[first]].size) ** 2 and least > _NEEDLE**2 * max(ab, bc, ca):
            continue
        edge = _side_with(first, ab, bc, least)
        start, end = corners[edge], corners[onward(edge)]
        needle = least <= _NEEDLE**2 * max(ab, bc, ca)
        if needle or least < (_SHORTEST * min(particles[start].size, particles[end].size)) ** 2:
            for leaving, staying in ((edge, onward(edge)), (onward(edge), edge)):
                if _try_collapse(mesh, leaving, staying, needle):
                    break
    for first in range(0, mesh.counts[HALF_EDGES], 3):
        if corners[first] == NONE:
            continue
        ab, bc, ca = squared_sides(mesh, first)
        longest = max(ab, bc, ca)
        if 2.0 * longest > ab + bc + ca:  # only an edge opposite an obtuse corner can need it
            _try_flip(mesh, _side_with(first, ab, bc, longest))


@helper(inline=True)
def _side_with(first_edge: int, ab: float, bc: float, squared_length: float) -> int:
    """The half-edge of a triangle that has this squared length, given those of its first two."""
    if ab == squared_length:
        return first_edge
    if bc == squared_length:
        return first_edge + 1
    return first_edge + 2


@helper(inline=True)
def _facing(a: Vector, b: Vector, c: Vector) -> Vector:
    return cross(subtract(b, a), subtract(c, a))


@helper(inline=True)
def _agree(first: Vector, second: Vector, cosine: float) -> bool:
    """Whether two vectors point much the same way. Zero agrees with any."""
    return dot(first, second) >= cosine * math.sqrt(dot(first, first) * dot(second, second))


@helper
def _try_collapse(mesh: ParticleMesh, leaving: int, staying: int, needle: bool) -> bool:
    """Merge the particle at which one half-edge starts into that of another, if shape and topology survive."""
    particles = mesh.particles
    target = mesh.corners[staying]
    removed = particles[mesh.corners[leaving]]
    if removed.pinned or removed.rims > 1 or particles[target].rims > 1:
        return False
    count, neighbours = gather_fan(mesh, leaving, 0)
    ring = mesh.fans[1]
    old = place_of(mesh, mesh.corners[leaving])
    new = place_of(mesh, target)
    if count < 2:
        return False
    if neighbours > count:  # the rim is shortened only along itself, and keeps its corners
        before, after = place_of(mesh, ring[0]), place_of(mesh, ring[count])
        if target not in (ring[0], ring[count]):
            return False
        if not _agree(subtract(old, before), subtract(after, old), _STRAIGHT_RIM):
            return False
    alike = _ALIKE_FOR_SLIVERS if needle else _ALIKE
    for k in range(count):
        if target in (ring[k], ring[k + 1]):
            continue
        b, c = place_of(mesh, ring[k]), place_of(mesh, ring[k + 1])
        if not _agree(_facing(old, b, c), _facing(new, b, c), alike):
            return False
        longest = LONGEST * min(particles[target].size, particles[ring[k]].size)
        if not needle and max(squared_distance(new, b), squared_distance(new, c)) > longest * longest:
            return False
    _, other_count = gather_fan(mesh, staying, 1)
    others = mesh.fans[3, :other_count]
    shared = 0
    for neighbour in ring[:neighbours]:
        known = neighbour == target
        for other in others:
            known |= other == neighbour
        shared += known
        if not known and particles[target].pinned and particles[neighbour].pinned:
            return False  # they may be joined already, outside this mesh
    # The target and the far corners of the one or two triangles that vanish. Any more would pinch the surface.
    expected = 2 if neighbours > count else 3
    if shared != expected:
        return False
    collapse_fan(mesh, count, target)
    return True


@helper(inline=True)
def _try_flip(mesh: ParticleMesh, edge: int) -> None:
    """Flip an edge if that brings its two triangles nearer to Delaunay, and keeps their shape and the topology."""
    corners = mesh.corners
    twin = mesh.twins[edge]
    if twin == NONE:
        return
    near, far = corners[backward(edge)], corners[backward(twin)]
    a, b, c, d = place_of(mesh, corners[edge]), place_of(mesh, corners[twin]), place_of(mesh, near), place_of(mesh, far)
    here, there = _facing(a, b, c), _facing(b, a, d)
    # The sum of the two far corners' cotangents, times both areas.
    areas = norm(here) * norm(there)
    cotangents = dot(subtract(a, c), subtract(b, c)) * norm(there) + dot(subtract(a, d), subtract(b, d)) * norm(here)
    if cotangents >= _FLIP * areas or near == far or (mesh.particles[near].pinned and mesh.particles[far].pinned):
        return
    alike = _ALIKE_FOR_SLIVERS if cotangents < _FLIP_SLIVER * areas else _ALIKE
    if not _agree(_facing(a, d, c), _facing(b, c, d), alike):
        return
    neighbours = gather_fan(mesh, backward(edge), 0)[1]
    for other in mesh.fans[1, :neighbours]:
        if other == far:
            return
    if neighbours and mesh.particles[near].rims < 2:
        flip_edge(mesh, edge)
