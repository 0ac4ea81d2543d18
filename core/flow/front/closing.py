"""Ends a streamline that comes round to its own seed, from where it would only cover the surface a second time."""

from __future__ import annotations

import numpy as np

from strandline.core.flow.front.model import CLOSED, LINKED, MOVING, NO_POINT, OPEN, after, before, edge
from strandline.core.kernels.jit import helper
from strandline.core.kernels.records import VECTOR, Record, get
from strandline.core.kernels.vectors import Vector, add_scaled, cross, dot, norm, project_on_segment, subtract, unit

GATE = np.dtype([("start", *VECTOR), ("end", *VECTOR), ("seed_id", np.int64)], align=True)
"""An edge of a seed."""
NO_GATES = np.zeros(0, GATE)

_LEAST_TURNING = 2.5  # in radians: a seed through the middle of a vortex is met again after half a turn
_NEAR = 0.06  # in sizes: how closely the streamline has to meet the seed
_PAST = 0.5  # in sizes: how far beyond the seed a split may have put a vertex
_TANGENT = 0.1  # the sine of the angle at which the surface may meet itself


def gates_of(fronts: np.ndarray) -> np.ndarray:
    """The edges of first fronts."""
    chains = fronts[fronts["sense"] == fronts["sense"][0]]
    ends = np.flatnonzero(np.append(chains["link"][:-1] != LINKED, True))
    following = np.arange(1, len(chains) + 1, dtype=np.int64)
    following[ends] = np.append(0, ends[:-1] + 1)
    has_edge = chains["link"] != OPEN
    gates = np.zeros(has_edge.sum(), GATE)
    gates["start"] = chains["position"][has_edge]
    gates["end"] = chains["position"][following[has_edge]]
    gates["seed_id"] = chains["seed_id"][has_edge]
    return gates


@helper(inline=True)
def way_to_seed(front: np.ndarray, i: int, gates: np.ndarray, reach: float) -> float:
    """How far vertex `i` has to go to be on its seed again, or infinity if that is more than `reach`."""
    vertex = front[i]
    if vertex.turning < _LEAST_TURNING or vertex.arc + reach < vertex.clear_until:
        return np.inf
    across = edge(before(front, i), vertex) if vertex.link == OPEN else edge(vertex, after(front, i))
    return _search_gates(vertex, unit(cross(across, get(vertex.direction))), gates, reach)


@helper
def _search_gates(vertex: Record, normal: Vector, gates: np.ndarray, reach: float) -> float:
    x, direction, curvature = get(vertex.position), get(vertex.direction), get(vertex.curvature)
    nearest = way = np.inf
    for gate in gates:
        if gate.seed_id != vertex.seed_id:
            continue
        start, end = get(gate.start), get(gate.end)
        squared_distance = project_on_segment(x, start, end)[0]
        nearest = min(nearest, squared_distance)
        if squared_distance > (reach + vertex.size) ** 2:
            continue
        tangent = unit(subtract(end, start))
        through = add_scaled(direction, tangent, -dot(direction, tangent))
        ahead = dot(subtract(start, x), through) / dot(direction, through)
        ahead -= 0.5 * ahead * ahead * dot(curvature, through) / dot(direction, through)
        meeting = add_scaled(add_scaled(x, direction, ahead), curvature, 0.5 * ahead * ahead)
        if (
            -_PAST * vertex.size < ahead <= reach
            and project_on_segment(meeting, start, end)[0] < (_NEAR * vertex.size) ** 2
            and abs(dot(normal, tangent)) < _TANGENT * norm(through) + abs(ahead) * norm(curvature)
        ):
            way = min(way, max(ahead, 0.0))
    vertex.clear_until = vertex.arc + np.sqrt(nearest) - _NEAR * vertex.size
    return way


def without_second_layer(points: np.ndarray, cells: np.ndarray) -> np.ndarray:
    """The cells of a surface that was grown both ways, without the upstream half of its closed orbits."""
    is_end = (points["state"] != MOVING) & (points["arc"] < 0)
    if not (points["state"][is_end] == CLOSED).any():
        return cells
    is_corner = cells != NO_POINT
    is_upstream = ((points["arc"][cells] < 0) & is_corner).any(axis=1)
    places = points["parameter"] + 2.0 * points["seed_id"]
    ends = np.flatnonzero(is_end)
    ends = ends[np.argsort(places[ends])]
    closes = np.interp(places, places[ends], points["state"][ends] == CLOSED) > 0.5
    return np.asarray(cells[~(is_upstream & (closes[cells] | ~is_corner).all(axis=1))])
