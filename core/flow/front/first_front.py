"""Turns the stretches of a seed into the fronts that leave it, and the mesh points that they share."""

from __future__ import annotations

import math
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from strandline.core.flow.field import Field, VectorField
from strandline.core.flow.front.model import CLOSING, LINKED, NO_POINT, OPEN, POINT, VERTEX, SurfaceRules
from strandline.core.flow.front.sizing import GRADING, NARROWEST, TURN, largest_size, local_edge_length
from strandline.core.flow.seeds import Stretch, lengths, unit_rows
from strandline.core.kernels.jit import kernel

PARALLEL = np.sin(np.radians(2.0))
"""A segment of a seed runs along the flow if the sine of the angle between them is below this."""
_CORNER = np.cos(np.radians(35.0))  # where a seed turns by more than this, it gets a vertex
_SAMPLES_PER_SCALE = 4
_MIN_RING_EDGES = 6


def crossing_parts(stretch: Stretch, rules: SurfaceRules) -> list[Stretch]:
    """A stretch without the parts that run along the flow and would sweep no area. Touching it briefly is allowed."""
    sizes = lengths(np.diff(stretch.points, axis=0))
    widths = stretch.widths()
    parallel = widths < PARALLEL * sizes
    if parallel.all() or widths.sum() < NARROWEST * rules.finest:
        return []
    runs = np.flatnonzero(np.diff(parallel, prepend=False, append=False)).reshape(-1, 2)
    long_runs = [(start, stop) for start, stop in runs if sizes[start:stop].sum() > 2.0 * rules.edge_length]
    if not long_runs:
        return [stretch]
    ends = np.reshape([0, *np.ravel(long_runs), len(sizes)], (-1, 2))
    parts = [slice(start, stop + 1) for start, stop in ends if stop > start]
    return [
        Stretch(stretch.points[p], stretch.parameters[p], stretch.velocities[p], stretch.seed_id, False) for p in parts
    ]


def first_fronts(
    field: VectorField, stretches: Sequence[Stretch], rules: SurfaceRules, senses: Sequence[float]
) -> tuple[np.ndarray, np.ndarray]:
    """The VERTEX fronts for each of `senses`, and the POINT records that they start from."""
    chains = [_place_vertices(field, stretch, rules) for stretch in stretches]
    points = np.zeros(sum(map(len, chains)), POINT)
    fronts = []
    first = 0
    for chain in chains:
        chain["point"] = np.arange(first, first + len(chain), dtype=np.int64)
        own = points[first : first + len(chain)]
        for name in ("position", "parameter", "seed_id"):
            own[name] = chain[name]
        own["host"] = chain["host_cell"]
        with np.errstate(over="ignore"):
            own["slowness"] = chain["inverse_speed"]
        first += len(chain)
    points["replaces"] = NO_POINT
    for sense in senses:
        for chain in chains:
            # Upstream the chain runs the other way, which gives both halves of the surface one orientation.
            front = chain[:: int(sense)].copy()
            front["link"] = chain["link"]
            front["sense"] = sense
            front["direction"] *= sense
            fronts.append(front.view(np.uint8))
    return np.concatenate(fronts).view(VERTEX), points


def local_edge_lengths(field: VectorField, points: np.ndarray, rules: SurfaceRules) -> np.ndarray:
    """The edge length that the rules give a flat surface at each of (n, 3) `points`."""
    if not rules.seed_edge:
        return np.full(len(points), rules.edge_length, float)
    vertices = np.zeros(len(points), VERTEX)
    vertices["position"] = points
    velocities, vertices["host_cell"] = field.probe(points)
    vertices["direction"] = unit_rows(velocities)
    _set_edge_lengths(field.compiled, vertices, rules)
    return vertices["size"].copy()


@kernel
def _set_edge_lengths(field: Field, vertices: np.ndarray, rules: SurfaceRules) -> None:
    for vertex in vertices:
        vertex.size = local_edge_length(field, vertex, rules)


def _place_vertices(field: VectorField, stretch: Stretch, rules: SurfaceRules) -> np.ndarray:
    """Vertices along a stretch: at its ends and corners, and closer together where the flow or the seed turns."""
    distances = np.append(0.0, np.cumsum(lengths(np.diff(stretch.points, axis=0)), dtype=float))
    some = np.append(np.arange(0, len(distances) - 1, _SAMPLES_PER_SCALE, dtype=np.int64), -1)
    scales = local_edge_lengths(field, stretch.points[some], rules) / rules.edge_length
    scales = np.interp(distances, distances[some], scales)
    sizes = _sizes_along(stretch, distances, scales, rules)
    # Places along the stretch are measured in edges of the size that is wanted there.
    edges = np.append(0.0, np.cumsum(np.diff(distances) * 2.0 / (sizes[1:] + sizes[:-1]), dtype=float))
    wanted = _vertex_places(stretch, edges)

    positions = np.column_stack([np.interp(wanted, edges, column) for column in stretch.points.T])
    velocities, host_cells = field.probe(positions)
    directions = unit_rows(velocities)
    reach = 0.5 * rules.finest
    ahead = unit_rows(field.probe(positions + reach * directions)[0])
    chain = np.zeros(len(wanted), VERTEX)
    chain["position"] = positions
    chain["direction"] = directions
    chain["host_cell"] = host_cells
    chain["curvature"] = (ahead - directions) * ahead.any(axis=1, keepdims=True) / reach  # zero with no flow ahead
    with np.errstate(all="ignore"):
        chain["inverse_speed"] = 1.0 / lengths(velocities)
    parameters = np.interp(wanted, edges, stretch.parameters)
    chain["parameter"] = np.where(parameters > 1.0, parameters - 1.0, parameters)
    chain["size"] = chain["step"] = np.interp(wanted, edges, sizes)
    chain["scale"] = np.interp(wanted, edges, scales)
    chain["seed_id"] = stretch.seed_id
    chain["on_seed"] = True
    chain["link"] = LINKED
    chain["cyclic"] = stretch.closed or parameters[-1] > 1.0
    chain = chain.compress(directions.any(axis=1))  # a gap in the data can be finer than the samples
    chain["link"][-1:] = CLOSING if stretch.closed and len(chain) > 2 else OPEN
    return chain


def _vertex_places(stretch: Stretch, edges: np.ndarray) -> np.ndarray:
    """Where vertices go, on the scale of `edges`: at the ends and corners, and about one apart between them."""
    tangents = unit_rows(np.diff(stretch.points, axis=0))
    is_corner = (tangents[1:] * tangents[:-1]).sum(axis=1) < _CORNER
    fixed = [0.0]
    for corner in edges[1:-1][is_corner]:
        if fixed[-1] + 0.5 < corner < edges[-1] - 0.5:
            fixed.append(corner)
    fewest = math.ceil(_MIN_RING_EDGES / len(fixed)) if stretch.closed else 1
    places = []
    for start, stop in pairwise([*fixed, edges[-1]]):
        places.append(np.linspace(start, stop, max(round(stop - start), fewest), endpoint=False))
    if not stretch.closed:
        places.append(edges[-1:])
    return np.concatenate(places)


def _sizes_along(stretch: Stretch, distances: np.ndarray, scales: np.ndarray, rules: SurfaceRules) -> np.ndarray:
    """The size at each sample: small where the flow turns, and changing no faster than GRADING."""
    largest = largest_size(stretch.widths().sum(), stretch.closed, rules) * scales
    with np.errstate(all="ignore"):
        sizes = TURN * np.diff(distances) / lengths(np.diff(stretch.directions, axis=0))
    sizes = np.fmin(np.maximum(np.append(sizes, sizes[-1]), rules.finest * scales), largest)
    slope = GRADING * distances
    rising = np.minimum.accumulate(sizes - slope) + slope
    falling = np.minimum.accumulate((sizes + slope)[::-1])[::-1] - slope
    return np.minimum(rising, falling)
