"""What a marching front is made of, the rules that it follows, and the mesh that it leaves behind.

A front is a run of vertices in an array that may hold many. Each vertex rides one streamline and carries all of
its own state, its clock included, so any set of whole fronts can be marched apart from the rest.

One step of a whole front is a *row*. A vertex's *size* is the edge length that is wanted there. An edge's *skew* is
how far its end is ahead of its start along the flow, which is zero when the edge is orthogonal to the flow.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from strandline.core.kernels.jit import helper
from strandline.core.kernels.records import VECTOR, Record, get, put
from strandline.core.kernels.vectors import Vector, lerp, subtract

OPEN = 0
LINKED = 1
CLOSING = 2
"""A vertex's link: it ends an open front, it is joined to the next, or it is joined to the first of its ring."""

MOVING = 0
AT_BOUNDARY = 1
AT_FULL_LENGTH = 4
STAGNANT = 6
CLOSED = 7
"""A vertex's state. The reasons for stopping have the numbers that Stream Tracer gives them, but for CLOSED."""

NO_POINT = -1

VERTEX = np.dtype(
    [
        ("position", *VECTOR),
        ("direction", *VECTOR),  # of travel, at length one
        ("curvature", *VECTOR),  # the change of direction per length of streamline
        ("inverse_speed", np.float64),  # time per length
        ("sense", np.float64),  # 1 with the flow, -1 against it
        ("time", np.float64),
        ("arc", np.float64),  # the streamline's length so far
        ("parameter", np.float64),  # where on the seed the streamline began
        ("size", np.float64),  # the edge length wanted here
        ("scale", np.float64),  # the rules' edge length and finest size count this many times here
        ("step", np.float64),  # the distance to go in this row
        ("unwritten", np.float64),  # the distance gone since the last mesh point
        ("gap", np.float64),  # the length of the edge to the next vertex
        # After steps a here and b at the next vertex, that edge's skew is skew - pull * a + push * b.
        ("skew", np.float64),
        ("pull", np.float64),  # 0 if the edge does not constrain the steps
        ("push", np.float64),
        ("host_cell", np.int64),
        ("turning", np.float32),  # the angle by which the streamline has turned so far
        ("clear_until", np.float32),  # the arc before which it cannot be back at its seed
        ("point", np.int32),  # the last mesh point
        ("old_point", np.int32),  # that point as this row began
        ("row", np.int32),  # the same along a front
        ("seed_id", np.int32),
        ("link", np.int8),
        ("state", np.int8),
        ("cyclic", np.bool_),  # the seed was closed, so the parameter wraps round
        ("on_seed", np.bool_),  # the last mesh point is the seed's, which both directions share
        ("due", np.bool_),  # it writes a mesh point in this row
        ("dropped", np.bool_),  # it is merged away in this row
        ("tears", np.bool_),  # the solver wants the edge to the next vertex cut
    ],
    align=True,
)

POINT = np.dtype(
    [
        ("position", *VECTOR),
        ("time", np.float64),  # when the flow reaches the point; on a streak surface, when it left the seed
        ("arc", np.float64),  # the length of the streamline from the seed, negative upstream
        ("parameter", np.float64),  # where on the seed the streamline began, from 0 to 1
        ("host", np.int64),  # the host cell, which holds the point: the locator's number for it, not a VTK cell id
        ("seed_id", np.int32),  # which of the seeds the streamline began on
        ("replaces", np.int32),  # the earlier point that moves here, or NO_POINT
        ("slowness", np.float32),  # the inverse speed: time per length
        ("state", np.int8),  # MOVING, or why the streamline ends here
    ],
    align=True,
)
"""A point of the mesh. Users read these fields by name in `Surface.records`, so the names cannot change."""

TALLY = np.dtype([(name, np.int64) for name in ("first_id", "points", "cells", "work")])


class SurfaceRules(NamedTuple):
    """The lengths and limits by which a surface grows, with every default filled in."""

    edge_length: float
    finest: float  # the size to which edges shrink where the surface bends
    length: float  # of a streamline, at most
    least_norm: bool = False  # which step solver is used: least norm, or else clamped sweeps
    advance: float = 1.0  # how far the least-norm solver moves a front in one row, in sizes
    terminal_speed: float = 0.0  # a streamline ends where the flow is slower
    # In a changing field, no clock passes the horizon. Fronts pause near it, once no clock is before the floor.
    horizon: float = np.inf
    floor: float = np.inf  # if it is infinite, the horizon is the surface's end
    # With a `seed_edge`, the edge length follows the cells, and `edge_length` is only that on the seed.
    seed_edge: float = 0.0  # what the seed's width asks for
    largest_cell: float = np.inf  # larger cells count as this
    coarseness: float = 1.0  # a factor on the edge length that these two give
    roughness: float = 0.0  # the error per length up to which a step may take two samples, not four
    closes: bool = False  # a streamline ends when it is back at its seed


class MeshOutput(NamedTuple):
    """Room for new points and cells. Nothing written is read or changed again, so outputs join end to end."""

    points: np.ndarray  # POINT
    cells: np.ndarray  # int32 (n, 4); a triangle ends in NO_POINT
    tally: np.ndarray  # one TALLY: the id of points[0], the counts so far, and the vertex steps and samples taken


@helper(inline=True)
def after(front: np.ndarray, i: int) -> Record:
    """The next vertex, round the end."""
    return front[i + 1 if i + 1 < len(front) else 0]


@helper(inline=True)
def before(front: np.ndarray, i: int) -> Record:
    """The previous vertex, round the start."""
    return front[i - 1 if i else len(front) - 1]


@helper(inline=True)
def edge(a: Record, b: Record) -> Vector:
    return subtract(get(b.position), get(a.position))


@helper(inline=True)
def both_move(a: Record, b: Record) -> bool:
    """Whether an edge leads from `a` to the next vertex `b`, and neither has stopped."""
    return a.link != OPEN and a.state == MOVING and b.state == MOVING


@helper(inline=True)
def smoothed_curvature(vertex: Record, turn: Vector, step: float) -> Vector:
    """A vertex's curvature, updated by the `turn` per length of one step. A quarter of its size replaces it all."""
    return lerp(get(vertex.curvature), turn, min(1.0, 4.0 * step / vertex.size))


@helper(inline=True)
def write_point(output: MeshOutput, vertex: Record, replaces: int) -> int:
    """Add a mesh point where a vertex is, and return its id."""
    tally = output.tally[0]
    point = output.points[tally.points]
    put(point.position, get(vertex.position))
    point.time = vertex.time
    point.arc = vertex.sense * vertex.arc
    point.parameter = vertex.parameter
    point.host = vertex.host_cell
    point.seed_id = vertex.seed_id
    point.state = vertex.state
    point.replaces = replaces
    point.slowness = vertex.inverse_speed
    tally.points += 1
    vertex.unwritten = 0.0
    vertex.on_seed = False
    return tally.first_id + tally.points - 1


@helper(inline=True)
def write_cell(output: MeshOutput, a: int, b: int, c: int, d: int) -> None:
    tally = output.tally[0]
    cells = output.cells
    i = tally.cells
    cells[i, 0], cells[i, 1], cells[i, 2], cells[i, 3] = a, b, c, d
    tally.cells += 1
