"""Single streamlines, with long steps, that tell cheaply where a surface would go."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from strandline.core.flow.field import Field, VectorField
from strandline.core.flow.front.advect import advect
from strandline.core.flow.front.model import AT_FULL_LENGTH, CLOSED, MOVING, STAGNANT, VERTEX, SurfaceRules
from strandline.core.flow.front.sizing import local_edge_length
from strandline.core.flow.seeds import lengths, unit_rows
from strandline.core.kernels.jit import kernel
from strandline.core.kernels.records import get
from strandline.core.kernels.vectors import norm, project_on_segment, set_row

_LONGEST, _SHORTEST = 4.0, 0.25  # a step, in local edge lengths
_TURN = 0.4  # in radians, in one step
_ROUGHNESS = 5e-3
_GROWTH = 1.5
_NEAR = 0.3  # in local edge lengths: a scout that passes its start this closely is on a closed orbit
_FEWEST_IN_ORBIT = 8  # steps


class Scouts(NamedTuple):
    ends: np.ndarray  # VERTEX: where each has stopped, and why; AT_FULL_LENGTH also if it has used up its steps
    paths: np.ndarray  # (n, steps + 1, 3); one that has stopped stays where it is


def scout(
    field: VectorField, starts: np.ndarray, sense: float, rules: SurfaceRules, steps: int, keeps_paths: bool = False
) -> Scouts:
    """Follow the flow from (n, 3) `starts`, or with a `sense` of -1 go against it, for up to `rules.length`."""
    velocities, host_cells = field.probe(starts)
    vertices = np.zeros(len(starts), VERTEX)
    vertices["position"] = starts
    vertices["direction"] = sense * unit_rows(velocities)
    vertices["host_cell"] = host_cells
    vertices["sense"] = sense
    vertices["state"] = np.where(vertices["direction"].any(axis=1), MOVING, STAGNANT)
    with np.errstate(all="ignore"):
        vertices["inverse_speed"] = 1.0 / lengths(velocities)
    paths = np.empty((len(starts), steps + 1 if keeps_paths else 0, 3))
    _follow(field.compiled, vertices, rules, steps, paths)
    return Scouts(vertices, paths)


@kernel
def _follow(field: Field, vertices: np.ndarray, rules: SurfaceRules, steps: int, paths: np.ndarray) -> None:
    for i in range(len(vertices)):
        vertex = vertices[i]
        start = get(vertex.position)
        taken = 0
        while vertex.state == MOVING:
            if taken < paths.shape[1]:
                set_row(paths[i], taken, get(vertex.position))
            if taken == steps or vertex.arc >= rules.length:
                vertex.state = AT_FULL_LENGTH
                break
            edge_length = local_edge_length(field, vertex, rules)
            step = min(_TURN / norm(get(vertex.curvature)), _LONGEST * edge_length, _GROWTH * vertex.size)
            vertex.size = max(step, _SHORTEST * edge_length)
            last = get(vertex.position)
            advect(field, vertex, vertex.size, edge_length / 64, _ROUGHNESS)
            miss = project_on_segment(start, last, get(vertex.position))[0]
            if rules.closes and taken > _FEWEST_IN_ORBIT and miss < (_NEAR * edge_length) ** 2:
                vertex.state = CLOSED
            if vertex.state == MOVING and vertex.inverse_speed * rules.terminal_speed > 1.0:
                vertex.state = STAGNANT
            taken += 1
        for later in range(taken, paths.shape[1]):
            set_row(paths[i], later, get(vertex.position))
