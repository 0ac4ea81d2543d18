"""Adds particles where a streak surface stretches or bends, and opens it where particles have left the data."""

from __future__ import annotations

import math

from strandline.core.flow.field import Field
from strandline.core.flow.front.model import SurfaceRules
from strandline.core.flow.front.sizing import GRADING, TURN
from strandline.core.flow.particle_mesh.half_edges import (
    HALF_EDGES,
    NONE,
    PARTICLES,
    ParticleMesh,
    has_room,
    longest_edge,
    onward,
    particle_at,
    place_of,
    remove_triangle,
)
from strandline.core.flow.particle_mesh.midpoints import split_at_boundary, split_in_middle
from strandline.core.flow.particle_mesh.quality import LONGEST
from strandline.core.flow.sampling.locate import NOWHERE
from strandline.core.kernels.jit import helper, kernel
from strandline.core.kernels.records import get, put
from strandline.core.kernels.vectors import add, cross, dot, norm, squared_distance, subtract, unit

_RECOVERY = 1.15  # the factor by which a size may grow from one repair to the next
_MAX_CROSSING = 3.0  # in edge lengths: a longer edge to a lost particle is not cut at the boundary


@kernel
def refine(field: Field, mesh: ParticleMesh, time: float, rules: SurfaceRules) -> float:
    """Split the longest edge of each large triangle, and open the surface at lost particles. Return the strain rate."""
    corners = mesh.corners
    particles = mesh.particles
    strain_rate = _choose_sizes(mesh, rules)
    first = 0
    while first < mesh.counts[HALF_EDGES] and has_room(mesh):
        edge, squared = longest_edge(mesh, first)
        a, b = particle_at(mesh, edge), particle_at(mesh, onward(edge))
        wanted = squared > (LONGEST * 0.5 * (a.size + b.size)) ** 2 and not (a.pinned and b.pinned)
        if wanted and a.host_cell != NOWHERE and b.host_cell != NOWHERE:
            split_in_middle(field, mesh, edge, time)
        else:
            first += 3
    lost = False
    for particle in particles[: mesh.counts[PARTICLES]]:
        lost |= particle.host_cell == NOWHERE
    if not lost:
        return strain_rate
    # Each split leaves new edges to the lost end. They are not cut again: their triangles go.
    known = mesh.counts[PARTICLES]
    edge = 0
    while edge < mesh.counts[HALF_EDGES] and has_room(mesh):
        start, end = corners[edge], corners[onward(edge)]
        crosses = (particles[start].host_cell == NOWHERE) != (particles[end].host_cell == NOWHERE) and max(
            start, end
        ) < known
        longest = _MAX_CROSSING * rules.edge_length * max(particles[start].scale, particles[end].scale)
        if crosses and squared_distance(place_of(mesh, start), place_of(mesh, end)) < longest**2:
            split_at_boundary(field, mesh, edge, time)
        edge += 1
    for edge in range(mesh.counts[HALF_EDGES]):
        if corners[edge] != NONE and particles[corners[edge]].host_cell == NOWHERE:
            remove_triangle(mesh, edge - edge % 3)
    return strain_rate


@helper(inline=True)
def _choose_sizes(mesh: ParticleMesh, rules: SurfaceRules) -> float:
    """Let sizes recover a little, and shrink them where the normal turns fast. Return the greatest strain rate."""
    corners = mesh.corners
    particles = mesh.particles
    strain_rate = 0.0
    for particle in particles[: mesh.counts[PARTICLES]]:
        put(particle.normal, (0.0, 0.0, 0.0))
        particle.size = min(_RECOVERY * particle.size, rules.edge_length * particle.scale)
    for first in range(0, mesh.counts[HALF_EDGES], 3):
        origin = place_of(mesh, corners[first])
        facing = cross(
            subtract(place_of(mesh, corners[first + 1]), origin), subtract(place_of(mesh, corners[first + 2]), origin)
        )
        for k in range(3):
            normal = particle_at(mesh, first + k).normal
            put(normal, add(get(normal), facing))
    for particle in particles[: mesh.counts[PARTICLES]]:
        put(particle.normal, unit(get(particle.normal)))
    for edge in range(mesh.counts[HALF_EDGES]):
        if mesh.twins[edge] > edge:
            continue
        a, b = particle_at(mesh, edge), particle_at(mesh, onward(edge))
        if a.host_cell != NOWHERE and b.host_cell != NOWHERE:
            along = subtract(get(a.position), get(b.position))
            gap = norm(along)
            squared_turn = squared_distance(get(a.normal), get(b.normal))
            parting = abs(dot(along, subtract(get(a.velocity), get(b.velocity))))
            if parting > strain_rate * gap * gap:
                strain_rate = parting / (gap * gap)
            size = min(a.size, b.size) + GRADING * gap
            if squared_turn * size * size > (TURN * gap) ** 2:
                size = max(rules.finest * min(a.scale, b.scale), TURN * gap / math.sqrt(squared_turn))
            a.size, b.size = min(a.size, size), min(b.size, size)
    return strain_rate
