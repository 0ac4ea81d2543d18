"""Turns the stretches of a seed into the fronts that leave it, and the mesh points that they share."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from strandline.core.flow.field import VectorField
from strandline.core.flow.front.model import CLOSING, LINKED, NO_POINT, OPEN, POINT, VERTEX, Rules
from strandline.core.flow.front.sizing import GRADING, NARROWEST, TURN, largest_size
from strandline.core.flow.seeds import Stretch, lengths, unit_rows

PARALLEL = np.sin(np.radians(2.0))
_CORNER = np.cos(np.radians(35.0))


def crossing_parts(stretch: Stretch, rules: Rules) -> list[Stretch]:
    """A stretch without the parts that run along the flow and would sweep no area. Touching it briefly is allowed."""
    sizes, widths = lengths(np.diff(stretch.points, axis=0)), stretch.widths()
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
    field: VectorField, stretches: Sequence[Stretch], rules: Rules, senses: Sequence[float]
) -> tuple[np.ndarray, np.ndarray]:
    """The VERTEX fronts for each of `senses`, and the POINT records that they start from."""
    chains = [_place_vertices(field, stretch, rules) for stretch in stretches]
    points = np.zeros(sum(map(len, chains)), POINT)
    fronts, first = [], 0
    for chain in chains:
        chain["point"] = np.arange(first, first + len(chain))
        for name in ("position", "parameter", "host", "seed_id"):
            points[name][first : first + len(chain)] = chain[name]
        with np.errstate(over="ignore"):
            points["slowness"][first : first + len(chain)] = chain["slowness"]
        first += len(chain)
    points["replaces"] = NO_POINT
    for sense in senses:
        for chain in chains:
            # Upstream the chain runs the other way, which gives both halves of the surface one orientation.
            front = chain[:: int(sense)].copy()
            front["link"], front["sense"] = chain["link"], sense
            front["direction"] *= sense
            fronts.append(front.view(np.uint8))
    return np.concatenate(fronts).view(VERTEX), points


def _place_vertices(field: VectorField, stretch: Stretch, rules: Rules) -> np.ndarray:
    """Vertices along a stretch: at its ends and corners, and closer together where the flow or the seed turns."""
    distances = np.append(0.0, np.cumsum(lengths(np.diff(stretch.points, axis=0))))
    tangents = unit_rows(np.diff(stretch.points, axis=0))
    sizes = _sizes_along(stretch, distances, rules)
    edges = np.append(0.0, np.cumsum(np.diff(distances) * 2.0 / (sizes[1:] + sizes[:-1])))
    fixed = [0.0]
    for corner in edges[1:-1][(tangents[1:] * tangents[:-1]).sum(axis=1) < _CORNER]:
        if fixed[-1] + 0.5 < corner < edges[-1] - 0.5:
            fixed.append(corner)
    spans = zip(fixed, [*fixed[1:], edges[-1]], strict=True)
    fewest = -(-6 // len(fixed)) if stretch.closed else 1
    places = [np.linspace(start, stop, max(round(stop - start), fewest), endpoint=False) for start, stop in spans]
    wanted = np.concatenate([*places, [] if stretch.closed else edges[-1:]])

    positions = np.column_stack([np.interp(wanted, edges, column) for column in stretch.points.T])
    velocities, hosts = field.probe(positions)
    directions = unit_rows(velocities)
    reach = 0.5 * rules.finest
    ahead = unit_rows(field.probe(positions + reach * directions)[0])
    chain = np.zeros(len(wanted), VERTEX)
    chain["position"], chain["direction"], chain["host"] = positions, directions, hosts
    chain["curvature"] = (ahead - directions) * ahead.any(axis=1, keepdims=True) / reach
    with np.errstate(all="ignore"):
        chain["slowness"] = 1.0 / lengths(velocities)
    parameters = np.interp(wanted, edges, stretch.parameters)
    chain["parameter"] = parameters - (parameters > 1.0)
    chain["size"] = chain["step"] = np.interp(wanted, edges, sizes)
    chain["seed_id"], chain["on_seed"], chain["link"] = stretch.seed_id, True, LINKED
    chain["cyclic"] = stretch.closed or parameters[-1] > 1.0
    chain = chain.compress(directions.any(axis=1))  # a gap in the data can be finer than the samples
    chain["link"][-1:] = CLOSING if stretch.closed and len(chain) > 2 else OPEN
    return chain


def _sizes_along(stretch: Stretch, distances: np.ndarray, rules: Rules) -> np.ndarray:
    largest = largest_size(stretch.widths().sum(), stretch.closed, rules)
    with np.errstate(all="ignore"):
        sizes = TURN * np.diff(distances) / lengths(np.diff(stretch.directions, axis=0))
    sizes = np.fmin(np.maximum(np.append(sizes, sizes[-1]), rules.finest), largest)
    slope = GRADING * distances
    rising = np.minimum.accumulate(sizes - slope) + slope
    return np.minimum(rising, np.minimum.accumulate((sizes + slope)[::-1])[::-1] - slope)
