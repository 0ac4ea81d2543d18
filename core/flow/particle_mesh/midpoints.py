"""Places new particles on the edges of a streak surface: where it stretches, and where it leaves the data."""

from __future__ import annotations

import numpy as np

from strandline.core.flow.field import Field
from strandline.core.flow.front.drift import Stride, sample
from strandline.core.flow.particle_mesh.half_edges import (
    PARTICLES,
    ParticleMesh,
    backward,
    gather_fan,
    onward,
    place_of,
    split_edge,
)
from strandline.core.flow.sampling.locate import NOWHERE
from strandline.core.kernels.jit import helper
from strandline.core.kernels.records import Record, get, put
from strandline.core.kernels.vectors import Vector, add, add_scaled, cross, dot, lerp, norm, scaled, subtract, unit

_BISECTIONS = 7
_TRUSTED = 0.2  # a bulge, in lengths of its edge, beyond which the labels are too distorted for a fit
_RIDGE = 1e-4  # keeps the fit definite where an edge has few neighbours


@helper
def split_in_middle(field: Field, mesh: ParticleMesh, edge: int, time: float) -> None:
    """Put a particle on the curved surface, halfway along `edge`. If that is outside the data, it is lost."""
    a, b = mesh.particles[mesh.corners[edge]], mesh.particles[mesh.corners[onward(edge)]]
    chord = lerp(get(a.position), get(b.position), 0.5)
    bulge = _bulge(mesh, edge, True)
    if not norm(bulge) < _TRUSTED * norm(subtract(get(b.position), get(a.position))):
        bulge = _bulge(mesh, edge, False)
    found = sample(field, add(chord, bulge), time, a.host_cell)
    if found.host_cell == NOWHERE:
        found = sample(field, chord, time, a.host_cell)
    _insert(mesh, edge, 0.5, found)


@helper
def split_at_boundary(field: Field, mesh: ParticleMesh, edge: int, time: float) -> None:
    """Put a particle at the last place inside the data on an edge that has one lost end."""
    a, b = mesh.particles[mesh.corners[edge]], mesh.particles[mesh.corners[onward(edge)]]
    if b.host_cell == NOWHERE:
        kept = a
        inside = 0.0
    else:
        kept = b
        inside = 1.0
    outside = 1.0 - inside
    last = Stride(get(kept.position), get(kept.velocity), kept.host_cell, 0.0)
    for _ in range(_BISECTIONS):
        share = 0.5 * (inside + outside)
        found = sample(field, lerp(get(a.position), get(b.position), share), time, last.host_cell)
        if found.host_cell == NOWHERE:
            outside = share
        else:
            inside = share
            last = found
    _insert(mesh, edge, inside, last)


@helper
def _insert(mesh: ParticleMesh, edge: int, share: float, found: Stride) -> None:
    """Split `edge` with a new particle at the sample `found`, which is `share` of the way along it."""
    particles = mesh.particles
    a = particles[mesh.corners[edge]]
    b = particles[mesh.corners[onward(edge)]]
    new = particles[mesh.counts[PARTICLES]]
    put(new.position, found.position)
    put(new.velocity, found.velocity)
    along, later = _labels_from(a, b)
    new.parameter = a.parameter + share * along
    new.time = a.time + share * later
    if a.cyclic:
        new.parameter -= np.floor(new.parameter)
    new.size = a.size + share * (b.size - a.size)
    new.scale = a.scale + share * (b.scale - a.scale)
    new.host_cell = found.host_cell
    new.seed_id = a.seed_id
    new.cyclic = a.cyclic
    new.pinned = False
    split_edge(mesh, edge)


@helper(inline=True)
def _labels_from(origin: Record, particle: Record) -> tuple[float, float]:
    """How much farther along the seed, and how much later, a particle was released."""
    along = particle.parameter - origin.parameter
    if origin.cyclic:
        along -= np.rint(along)
    return along, particle.time - origin.time


@helper(inline=True)
def _chart(origin: Record, particle: Record, by_labels: bool, along: Vector, across: Vector) -> tuple[float, float]:
    """A particle's two coordinates from `origin`: its labels, or else its offsets along two vectors."""
    if by_labels:
        return _labels_from(origin, particle)
    offset = subtract(get(particle.position), get(origin.position))
    return dot(offset, along), dot(offset, across)


@helper
def _bulge(mesh: ParticleMesh, edge: int, by_labels: bool) -> Vector:
    """The vector from the middle of an edge to the curved surface.

    Position is a smooth function of where and when a particle was released, however the mesh is cut. In coordinates
    of those labels that put the edge's ends at (-1, 0) and (1, 0), and its triangle's third corner at (0, 1), the
    neighbours' offsets from the edge's line are fitted by bulge (1 - u^2) + p w + q u w + r w^2.
    Without `by_labels`, the coordinates are those in the triangle's plane, so the bulge is perpendicular to it.
    """
    a, b = mesh.particles[mesh.corners[edge]], mesh.particles[mesh.corners[onward(edge)]]
    middle = lerp(get(a.position), get(b.position), 0.5)
    half = scaled(subtract(get(b.position), get(a.position)), 0.5)
    third = mesh.particles[mesh.corners[backward(edge)]]
    across = unit(cross(cross(half, subtract(get(third.position), middle)), half))
    s, t = _chart(a, b, by_labels, half, across)
    third_s, third_t = _chart(a, third, by_labels, half, across)
    inverse = 1.0 / (s * third_t - t * third_s)
    # The normal equations, in blocks: `own` is the bulge's, `rows` those of p, q and r, and `mixed` joins them.
    zero = (0.0, 0.0, 0.0)
    own = _RIDGE
    mixed = zero
    own_side = zero
    row_p, row_q, row_r = (_RIDGE, 0.0, 0.0), (0.0, _RIDGE, 0.0), (0.0, 0.0, _RIDGE)
    side_p, side_q, side_r = zero, zero, zero
    for start in (edge, onward(edge)):
        _, neighbours = gather_fan(mesh, start, 0)
        for other in mesh.fans[1, :neighbours]:
            if mesh.particles[other].host_cell == NOWHERE:
                continue
            along, later = _chart(a, mesh.particles[other], by_labels, half, across)
            w = (s * later - t * along) * inverse
            u = 2.0 * (along * third_t - later * third_s) * inverse + w - 1.0
            offset = add_scaled(subtract(place_of(mesh, other), middle), half, -u)
            weight = 1.0 / (1.0 + 0.25 * u * u + w * w) ** 3
            arch = 1.0 - u * u
            terms = (w, u * w, w * w)
            p, q, r = scaled(terms, weight)
            own = own + weight * arch * arch
            mixed = add_scaled(mixed, terms, weight * arch)
            own_side = add_scaled(own_side, offset, weight * arch)
            row_p, row_q, row_r = add_scaled(row_p, terms, p), add_scaled(row_q, terms, q), add_scaled(row_r, terms, r)
            side_p = add_scaled(side_p, offset, p)
            side_q = add_scaled(side_q, offset, q)
            side_r = add_scaled(side_r, offset, r)
    p, q, r = scaled(
        (dot(mixed, cross(row_q, row_r)), dot(mixed, cross(row_r, row_p)), dot(mixed, cross(row_p, row_q))),
        1.0 / dot(row_p, cross(row_q, row_r)),
    )
    side = add_scaled(add_scaled(add_scaled(own_side, side_p, -p), side_q, -q), side_r, -r)
    bulge = scaled(side, 1.0 / (own - dot(mixed, (p, q, r))))
    excess = norm(bulge) / (0.5 * norm(half))
    if not excess < np.inf:
        return zero
    return scaled(bulge, 1.0 / max(excess, 1.0))
