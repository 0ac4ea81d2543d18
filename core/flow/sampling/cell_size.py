"""How finely a grid resolves the flow at a point, inside kernels."""

from __future__ import annotations

import numpy as np

from strandline.core.flow.field import Field
from strandline.core.flow.sampling.locate import NOWHERE, Grid
from strandline.core.flow.sampling.periodic import fold, turned
from strandline.core.kernels.jit import helper
from strandline.core.kernels.records import Record, get
from strandline.core.kernels.vectors import Vector, dot, norm, row, scaled, subtract


@helper
def cell_size(field: Field, x: Vector, direction: Vector, host_cell: int) -> float:
    """The host cell's middle edge, or its length along the unit `direction` if that is more.

    So the thin cells of a boundary layer count by their width, and the long ones of a pipe by their length.
    """
    grid = field.grid
    if host_cell == NOWHERE:
        return np.inf
    if len(field.periods):
        _, x, angle = fold(grid, field.periods[0], x, host_cell)
        direction = turned(direction, get(field.periods[0].axis), -angle)
    if host_cell > NOWHERE:
        corners = grid.cells[host_cell].corners
        first = row(grid.points, corners[0])
        a = subtract(row(grid.points, corners[1]), first)
        b = subtract(row(grid.points, corners[3]), first)
        c = subtract(row(grid.points, corners[4]), first)
    else:
        lattice = grid.lattices[-2 - host_cell]
        offset = subtract(x, get(lattice.origin))
        a = _lattice_edge(grid, lattice, 0, get(lattice.to_x), offset)
        b = _lattice_edge(grid, lattice, 1, get(lattice.to_y), offset)
        c = _lattice_edge(grid, lattice, 2, get(lattice.to_z), offset)
    along = max(abs(dot(a, direction)), abs(dot(b, direction)), abs(dot(c, direction)))
    p, q, r = norm(a), norm(b), norm(c)
    if dot(grid.thickness, grid.thickness) > 0.0:  # a flat cell has only two edges
        return max(p, q, r)
    return max(along, min(p, q), min(max(p, q), r))


@helper(inline=True)
def _lattice_edge(grid: Grid, lattice: Record, axis: int, to_axis: Vector, offset: Vector) -> Vector:
    count, first = lattice.counts[axis], lattice.first_ticks[axis]
    width = 1.0 if count > 1 else 0.0
    if count > 1 and first >= 0:
        inner_ticks = grid.ticks[first + 1 : first + count - 1]
        low = first + np.searchsorted(inner_ticks, dot(to_axis, offset))
        width = grid.ticks[low + 1] - grid.ticks[low]
    return scaled(to_axis, width / dot(to_axis, to_axis))
