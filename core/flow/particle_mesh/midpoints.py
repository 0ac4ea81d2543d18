"""Places new particles on the edges of a streak surface: where it stretches, and where it leaves the data."""

from __future__ import annotations

import numpy as np

from strandline.core.flow.field import Field
from strandline.core.flow.front.drift import Stride, sample
from strandline.core.flow.particle_mesh.half_edges import Skin, backward, gather_fan, onward, place_of, split_edge
from strandline.core.flow.sampling.locate import NOWHERE
from strandline.core.kernels.jit import helper
from strandline.core.kernels.records import Record, get, put
from strandline.core.kernels.vectors import Vector, add, add_scaled, cross, dot, lerp, norm, scaled, subtract, unit

_BISECTIONS = 7
_TRUSTED = 0.2  # a bulge, in lengths of its edge, beyond which the labels are too distorted for a fit
_RIDGE = 1e-4  # keeps the fit definite where an edge has few neighbours


@helper
def split_in_middle(field: Field, skin: Skin, edge: int, time: float) -> None:
    """Put a particle on the curved surface, halfway along `edge`. If that is outside the data, it is lost."""
    a, b = skin.particles[skin.corners[edge]], skin.particles[skin.corners[onward(edge)]]
    chord = lerp(get(a.position), get(b.position), 0.5)
    bulge = _bulge(skin, edge, True)
    if not norm(bulge) < _TRUSTED * norm(subtract(get(b.position), get(a.position))):
        bulge = _bulge(skin, edge, False)
    found = sample(field, add(chord, bulge), time, a.host)
    _insert(skin, edge, 0.5, found if found.host != NOWHERE else sample(field, chord, time, a.host))


@helper
def split_at_boundary(field: Field, skin: Skin, edge: int, time: float) -> None:
    """Put a particle at the last place inside the data on an edge that has one lost end."""
    a, b = skin.particles[skin.corners[edge]], skin.particles[skin.corners[onward(edge)]]
    kept, inside = (a, 0.0) if b.host == NOWHERE else (b, 1.0)
    outside, last = 1.0 - inside, Stride(get(kept.position), get(kept.velocity), kept.host, 0.0)
    for _ in range(_BISECTIONS):
        share = 0.5 * (inside + outside)
        found = sample(field, lerp(get(a.position), get(b.position), share), time, last.host)
        if found.host == NOWHERE:
            outside = share
        else:
            inside, last = share, found
    _insert(skin, edge, inside, last)


@helper
def _insert(skin: Skin, edge: int, share: float, found: Stride) -> None:
    particles = skin.particles
    a, b, new = particles[skin.corners[edge]], particles[skin.corners[onward(edge)]], particles[skin.counts[0]]
    put(new.position, found.position)
    put(new.velocity, found.velocity)
    along, later = _labels_from(a, b)
    new.parameter, new.time = a.parameter + share * along, a.time + share * later
    if a.cyclic:
        new.parameter -= np.floor(new.parameter)
    new.size = a.size + share * (b.size - a.size)
    new.host, new.seed_id, new.cyclic, new.pinned = found.host, a.seed_id, a.cyclic, False
    split_edge(skin, edge)


@helper(inline=True)
def _labels_from(origin: Record, particle: Record) -> tuple[float, float]:
    """How much farther along the seed, and how much later, a particle was released."""
    along = particle.parameter - origin.parameter
    return along - np.rint(along) if origin.cyclic else along, particle.time - origin.time


@helper(inline=True)
def _chart(origin: Record, particle: Record, by_labels: bool, along: Vector, across: Vector) -> tuple[float, float]:
    offset = subtract(get(particle.position), get(origin.position))
    return _labels_from(origin, particle) if by_labels else (dot(offset, along), dot(offset, across))


@helper
def _bulge(skin: Skin, edge: int, by_labels: bool) -> Vector:
    """From the middle of an edge to the surface.

    Position is a smooth function of where and when a particle was released, however the mesh is cut. In coordinates
    of those labels that put the edge's ends at (-1, 0) and (1, 0), and its triangle's third corner at (0, 1), the
    neighbours' offsets from the edge's line are fitted by bulge (1 - u^2) + p w + q u w + r w^2.
    Without `by_labels`, the coordinates are those in the triangle's plane, so the bulge is square to it.
    """
    a, b = skin.particles[skin.corners[edge]], skin.particles[skin.corners[onward(edge)]]
    middle, half = lerp(get(a.position), get(b.position), 0.5), scaled(subtract(get(b.position), get(a.position)), 0.5)
    third = skin.particles[skin.corners[backward(edge)]]
    across = unit(cross(cross(half, subtract(get(third.position), middle)), half))
    s, t = _chart(a, b, by_labels, half, across)
    third_s, third_t = _chart(a, third, by_labels, half, across)
    inverse = 1.0 / (s * third_t - t * third_s)
    # The normal equations, in blocks: `own` is the bulge's, `rows` those of p, q and r, and `mixed` joins them.
    zero = (0.0, 0.0, 0.0)
    own, mixed, own_side = _RIDGE, zero, zero
    row_p, row_q, row_r = (_RIDGE, 0.0, 0.0), (0.0, _RIDGE, 0.0), (0.0, 0.0, _RIDGE)
    side_p, side_q, side_r = zero, zero, zero
    for start in (edge, onward(edge)):
        for other in skin.fans[1, : gather_fan(skin, start, 0)[1]]:
            if skin.particles[other].host == NOWHERE:
                continue
            along, later = _chart(a, skin.particles[other], by_labels, half, across)
            w = (s * later - t * along) * inverse
            u = 2.0 * (along * third_t - later * third_s) * inverse + w - 1.0
            offset = add_scaled(subtract(place_of(skin, other), middle), half, -u)
            weight, arch, terms = 1.0 / (1.0 + 0.25 * u * u + w * w) ** 3, 1.0 - u * u, (w, u * w, w * w)
            p, q, r = scaled(terms, weight)
            own, mixed = own + weight * arch * arch, add_scaled(mixed, terms, weight * arch)
            own_side = add_scaled(own_side, offset, weight * arch)
            row_p, row_q, row_r = add_scaled(row_p, terms, p), add_scaled(row_q, terms, q), add_scaled(row_r, terms, r)
            side_p, side_q = add_scaled(side_p, offset, p), add_scaled(side_q, offset, q)
            side_r = add_scaled(side_r, offset, r)
    p, q, r = scaled(
        (dot(mixed, cross(row_q, row_r)), dot(mixed, cross(row_r, row_p)), dot(mixed, cross(row_p, row_q))),
        1.0 / dot(row_p, cross(row_q, row_r)),
    )
    side = add_scaled(add_scaled(add_scaled(own_side, side_p, -p), side_q, -q), side_r, -r)
    bulge = scaled(side, 1.0 / (own - dot(mixed, (p, q, r))))
    excess = norm(bulge) / (0.5 * norm(half))
    return scaled(bulge, 1.0 / max(excess, 1.0)) if excess < np.inf else zero
