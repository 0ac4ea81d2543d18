"""The velocity between two time steps that have different meshes, inside kernels.

If both have the same cells, the points move in straight lines from one step to the next, and carry their values with
them. So a wall is where it should be at every time. Otherwise each mesh is sampled where it stands, and where only one
has the point, that one counts.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from strandline.core.flow.sampling.locate import NOWHERE, Grid, Place, locate, stencil
from strandline.core.flow.sampling.periodic import fold, turned
from strandline.core.kernels.jit import helper
from strandline.core.kernels.records import VECTOR, Record, get
from strandline.core.kernels.vectors import Vector, add, add_scaled, cross, dot, lerp, row, scaled, subtract

MESH = np.dtype(
    [
        *((name, np.int64, 2) for name in ("lattices", "hidden", "points", "cells", "boxes")),  # its rows in the grid
        ("centre", *VECTOR),
        ("zoom", np.float64),
        ("thickness", *VECTOR),
        ("slack", np.float64),
        ("follows", np.bool_),  # its points are those of the step before, moved
    ],
    align=True,
)
"""The mesh of one time step, in a grid that holds several end to end. Host cells count on from mesh to mesh."""
FIXED_MESH = np.zeros(0, MESH)

_MOST_ROUNDS = 8
_SETTLED, _NEARLY = 1e-5, 1e-2  # in cell widths
_ZERO = (0.0, 0.0, 0.0)


class Moment(NamedTuple):
    """One of the two time steps."""

    mesh: Record
    first_row: int  # of its vectors
    unit: float


class Found(NamedTuple):
    """A point in one mesh."""

    place: Place  # its host cell counts on from mesh to mesh
    angle: float  # by which its periodic copy is turned


@helper(inline=True)
def velocity_between(
    grid: Grid,
    vectors: np.ndarray,
    periods: np.ndarray,
    moments: tuple[Moment, Moment],
    share: float,
    x: Vector,
    hint: int,
) -> tuple[Vector, int]:
    """The velocity at `x`, at a `share` of the way from one step to the next, and a host cell in either mesh."""
    early, late = moments
    if share <= 0.0 or share >= 1.0:
        now = early if share <= 0.0 else late
        found = _find(grid, periods, now.mesh, x, hint)
        return _velocity(grid, vectors, periods, now, now.mesh, found), found.place.host_cell
    if late.mesh.follows:
        for side in range(2):
            base, other, way = (early, late, share) if side == 0 else (late, early, 1.0 - share)
            found = _find_moving(grid, periods, base.mesh, other.mesh, way, x, hint)
            if found.place.host_cell != NOWHERE:
                before = _velocity(grid, vectors, periods, early, base.mesh, found)
                after = _velocity(grid, vectors, periods, late, base.mesh, found)
                return lerp(before, after, share), found.place.host_cell
    first, second = _find(grid, periods, early.mesh, x, hint), _find(grid, periods, late.mesh, x, hint)
    before = _velocity(grid, vectors, periods, early, early.mesh, first)
    after = _velocity(grid, vectors, periods, late, late.mesh, second)
    if first.place.host_cell != NOWHERE and second.place.host_cell != NOWHERE:
        return lerp(before, after, share), first.place.host_cell
    # A rotor's points cut the corner, which opens a gap to its stator. Only what both meshes cover is such a gap.
    if late.mesh.follows:
        return _ZERO, NOWHERE
    return (after, second.place.host_cell) if first.place.host_cell == NOWHERE else (before, first.place.host_cell)


@helper
def _find(grid: Grid, periods: np.ndarray, mesh: Record, x: Vector, hint: int) -> Found:
    own = _own_grid(grid, mesh)
    own_hint = NOWHERE
    if mesh.cells[0] <= hint < mesh.cells[1]:
        own_hint = hint - mesh.cells[0]
    elif mesh.lattices[0] <= -2 - hint < mesh.lattices[1]:
        own_hint = hint + mesh.lattices[0]
    if len(periods):
        place, _, angle = fold(own, periods[0], x, own_hint)
    else:
        place, angle = locate(own, x, own_hint), 0.0
    host_cell = place.host_cell
    if host_cell != NOWHERE:
        host_cell += mesh.cells[0] if host_cell > NOWHERE else -mesh.lattices[0]
    return Found(Place(host_cell, place.first_corner, place.cell_id, place.local), angle)


@helper(inline=True)
def _own_grid(grid: Grid, mesh: Record) -> Grid:
    """A mesh as a grid to search. Its point ids and ticks stay those of the whole."""
    lattices = grid.lattices[mesh.lattices[0] : mesh.lattices[1]]
    hidden = grid.hidden[mesh.hidden[0] : mesh.hidden[1]]
    cells = grid.cells[mesh.cells[0] : mesh.cells[1]]
    boxes = grid.boxes[mesh.boxes[0] : mesh.boxes[1]]
    scales = get(mesh.centre), mesh.zoom, get(mesh.thickness), mesh.slack
    return Grid(lattices, grid.ticks, hidden, grid.points, cells, boxes, *(scales + grid[10:]))


@helper
def _velocity(
    grid: Grid, vectors: np.ndarray, periods: np.ndarray, moment: Moment, mesh: Record, found: Found
) -> Vector:
    """A step's velocity at a place in `mesh`, which is that step's own or has the same points."""
    if found.place.host_cell == NOWHERE:
        return _ZERO
    ids, weights = stencil(grid, found.place)
    first_row = moment.first_row - (mesh.points[0] if found.place.host_cell > NOWHERE else 0)
    total = _ZERO
    for corner in range(8):
        total = add_scaled(total, row(vectors, first_row + ids[corner]), weights[corner])
    return _in_copy(periods, scaled(total, moment.unit), found.angle)


@helper(inline=True)
def _in_copy(periods: np.ndarray, vector: Vector, angle: float) -> Vector:
    return turned(vector, get(periods[0].axis), angle) if angle else vector


@helper
def _find_moving(
    grid: Grid, periods: np.ndarray, base: Record, other: Record, way: float, x: Vector, hint: int
) -> Found:
    """The place in `base` that has come to `x`, a share `way` of its way to `other`. It is found by Newton's method."""
    shift = other.points[0] - base.points[0]
    cell = hint if base.cells[0] <= hint < base.cells[1] else base.cells[0]
    corner = grid.cells[cell].corners[0]
    origin = row(grid.points, corner)
    offset = subtract(x, lerp(origin, row(grid.points, corner + shift), way))
    y = add(
        origin, _before_moving(grid, base, cell, shift, way, offset)[0]
    )  # exact if the whole mesh moves as this cell
    found = _find(grid, periods, base, y, hint)
    if found.place.host_cell == NOWHERE:
        y = x
        found = _find(grid, periods, base, y, hint)
    for tries in range(_MOST_ROUNDS):
        if found.place.host_cell == NOWHERE:
            return found
        ids, weights = stencil(grid, found.place)
        travel = _ZERO
        for k in range(8):
            travel = add_scaled(
                travel, subtract(row(grid.points, ids[k] + shift), row(grid.points, ids[k])), weights[k]
            )
        miss = add_scaled(_in_copy(periods, subtract(x, y), -found.angle), travel, -way)
        correction, widths = _before_moving(grid, base, found.place.host_cell, shift, way, miss)
        if widths < (_NEARLY if tries == _MOST_ROUNDS - 1 else _SETTLED):
            return found
        y = add(y, _in_copy(periods, correction, found.angle))
        found = _find(grid, periods, base, y, found.place.host_cell)
    return Found(Place(NOWHERE, 0, 0, _ZERO), 0.0)


@helper(inline=True)
def _before_moving(grid: Grid, base: Record, cell: int, shift: int, way: float, offset: Vector) -> tuple[Vector, float]:
    """What an offset in a cell that is on its way was in `base`, and its length in cell widths."""
    corners = grid.cells[cell].corners
    a, b, c = _edges(grid.points, corners, 0, get(base.thickness))
    moved = _edges(grid.points, corners, shift, get(base.thickness))
    p, q, r = lerp(a, moved[0], way), lerp(b, moved[1], way), lerp(c, moved[2], way)
    volume = dot(p, cross(q, r))
    if volume == 0.0:  # a collapsed corner tells nothing of how the cell turns
        return offset, np.sqrt(dot(offset, offset) / (dot(p, p) + dot(q, q) + dot(r, r)))
    u, v, w = scaled((dot(offset, cross(q, r)), dot(offset, cross(r, p)), dot(offset, cross(p, q))), 1.0 / volume)
    return add_scaled(add_scaled(scaled(a, u), b, v), c, w), abs(u) + abs(v) + abs(w)


@helper(inline=True)
def _edges(points: np.ndarray, corners: np.ndarray, shift: int, thickness: Vector) -> tuple[Vector, Vector, Vector]:
    origin = row(points, corners[0] + shift)
    return (
        subtract(row(points, corners[1] + shift), origin),
        subtract(row(points, corners[3] + shift), origin),
        add(subtract(row(points, corners[4] + shift), origin), thickness),
    )
