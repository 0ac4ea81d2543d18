"""Finds the cell that holds a point, inside kernels. It knows the geometry only, so one grid serves any values."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from strandline.core.flow.sampling.boxes import next_leaf, padded_box
from strandline.core.flow.sampling.cells import (
    FACES,
    HEXAHEDRON,
    beyond_cell,
    beyond_faces,
    corner_weights,
    local_coordinates,
)
from strandline.core.flow.sampling.demand import demand
from strandline.core.flow.sampling.faces import Axes, cell_axes, reciprocal, way_out
from strandline.core.flow.sampling.lattices import along_axis, corner_in_brick, gradient
from strandline.core.kernels.jit import helper
from strandline.core.kernels.records import Record, get
from strandline.core.kernels.vectors import Vector, add, add_scaled, dot, highest, lowest, row, scaled, subtract

LEAF_SIZE = 2
NOWHERE = -1
"""A point's *host cell* is the cell that holds it: an index into Grid.cells, or NOWHERE outside the data.

In a lattice, where cells need no search, it names only the lattice: -2 minus an index into Grid.lattices.
"""
UNLINKED = -2
"""In a tiled grid, the neighbour across a face behind which nobody has looked yet."""
NO_TILES = np.zeros((0, 2), np.int64)

EDGE_SLACK = 1e-4
"""A point this many cell widths outside a cell still counts as inside."""
WALL_SLACK = 1e-3
"""So does a point this far outside, if no cell is nearer. Only in a crack between cells may it be further."""
_ACROSS, _AROUND = 2.0, 3.0  # in slacks: how far to look for the other side of a crack, and for a way out of it
_LONGEST_WALK = 24
_WALK_REACH, _SEARCH_REACH = 0.8, 50.0  # in cell widths from a cell's middle: where Newton's method gives up


class Grid(NamedTuple):
    """All blocks of a data set. Point and cell ids count on from block to block.

    A *tiled* grid starts empty, and has each tile fetched when a search first needs it. Its points and cells are
    numbered as they arrive, each leaf of its tree is a tile, and `hidden` goes by a cell's lowest point.
    """

    lattices: np.ndarray  # LATTICE: the image and rectilinear blocks
    ticks: np.ndarray
    hidden: np.ndarray  # by cell id, for lattices; empty if nothing is blanked
    points: np.ndarray
    cells: np.ndarray  # CELL: the other blocks, in the order of the tree's leaves
    boxes: np.ndarray  # float32 (nodes, 6) of (x - centre) * zoom; node i has the children 2i and 2i + 1
    centre: Vector
    zoom: float
    thickness: Vector  # given to the cells of planar data, else zero
    slack: float  # in cell widths: how wide a crack between cells is bridged
    margin: float  # pads every box, in the boxes' units
    tiles: np.ndarray = NO_TILES  # the start and stop of each tile's cells, or of a brick's points; zero while absent
    fetch: int = 0  # in a tiled grid: the address of the Callback that fetches a tile, and links it to that of a cell


class Place(NamedTuple):
    """Where a point is in a grid: its cell, and its coordinates within that cell."""

    host_cell: int  # also the hint from which to look for a point nearby
    first_corner: int  # in a lattice: the id of the cell's lowest point
    cell_id: int
    local: Vector


@helper(inline=True)
def locate(grid: Grid, x: Vector, hint: int) -> Place:
    """Find the cell that holds `x`, starting from the host cell `hint`. Outside the data, the host cell is NOWHERE."""
    if hint < NOWHERE:
        place = _in_lattice(grid, -2 - hint, x, EDGE_SLACK)
        if place.host_cell != NOWHERE:
            return place
    elif hint > NOWHERE:
        place = _walk(grid, x, hint)
        if place.host_cell != NOWHERE:
            return place
    return _search(grid, x)


@helper(inline=True)
def stencil(grid: Grid, place: Place) -> tuple[tuple[int, ...], tuple[float, ...]]:
    """The eight point ids and weights that interpolate at a place inside the data."""
    ids: tuple[Any, ...]
    if place.host_cell >= 0:
        cell = grid.cells[place.host_cell]
        c = cell.corners
        shape = np.int64(cell.shape)
        wide = np.int64
        ids = wide(c[0]), wide(c[1]), wide(c[2]), wide(c[3]), wide(c[4]), wide(c[5]), wide(c[6]), wide(c[7])
    else:
        strides = grid.lattices[-2 - place.host_cell].strides
        low = place.first_corner
        i = strides[0]
        j = strides[1]
        shape = np.int64(HEXAHEDRON)
        high = low + strides[2]
        ids = low, low + i, low + i + j, low + j, high, high + i, high + i + j, high + j
    return ids, corner_weights(shape, place.local)  # type: ignore[return-value, arg-type]


@helper(inline=True)
def _nowhere() -> Place:
    return Place(NOWHERE, 0, 0, (0.0, 0.0, 0.0))


@helper(inline=True)
def _in_lattice(grid: Grid, index: int, x: Vector, slack: float) -> Place:
    lattice = grid.lattices[index]
    offset = subtract(x, get(lattice.origin))
    i, r = along_axis(grid.ticks, lattice, 0, dot(get(lattice.to_x), offset), slack)
    j, s = along_axis(grid.ticks, lattice, 1, dot(get(lattice.to_y), offset), slack)
    k, t = along_axis(grid.ticks, lattice, 2, dot(get(lattice.to_z), offset), slack)
    cell_id = lattice.first_cell + i + max(lattice.counts[0] - 1, 1) * (j + max(lattice.counts[1] - 1, 1) * k)
    if min(i, j, k) < 0:
        return _nowhere()
    corner = lattice.first_point + i * lattice.strides[0] + j * lattice.strides[1] + k * lattice.strides[2]
    if grid.fetch:
        corner = corner_in_brick(grid.tiles, grid.fetch, lattice, i, j, k)
        if corner < 0:
            return _nowhere()
    if len(grid.hidden) and grid.hidden[corner if grid.fetch else cell_id]:
        return _nowhere()
    return Place(-2 - index, corner, cell_id, (r, s, t))


@helper(inline=True)
def _walk(grid: Grid, x: Vector, host_cell: int) -> Place:
    """Go from cell to cell toward `x`. It may fail where `x` is inside after all: at a corner or a seam."""
    previous = NOWHERE
    steps = 0
    while steps < _LONGEST_WALK:
        cell = grid.cells[host_cell]
        local = local_coordinates(grid.points, cell, grid.thickness, x, _WALK_REACH)
        if beyond_cell(cell.shape, local) <= EDGE_SLACK:
            return Place(host_cell, 0, np.int64(cell.source), local)  # type: ignore[arg-type]
        onward = NOWHERE
        exit_face = 0
        farthest = 0.0
        for face, beyond in enumerate(beyond_faces(cell.shape, local)):
            neighbour = cell.neighbours[face]
            if beyond > farthest and neighbour != NOWHERE and neighbour != previous:
                onward = neighbour
                exit_face = face
                farthest = beyond
        if onward >= 0:
            previous = host_cell
            host_cell = onward
            steps += 1
        elif onward == UNLINKED:
            _link_face(grid, host_cell, exit_face)
        else:
            break
    return _nowhere()


@helper
def _link_face(grid: Grid, host_cell: int, face: int) -> None:
    """Find the neighbour across an UNLINKED face, in the tiles whose boxes hold that face's middle."""
    cell = grid.cells[host_cell]
    middle = (0.0, 0.0, 0.0)
    for corner in FACES[face]:
        middle = add_scaled(middle, _zoomed(grid, row(grid.points, cell.corners[corner])), 0.25)
    node = next_leaf(grid.boxes, middle, 0)
    while node and cell.neighbours[face] == UNLINKED:
        tile = node - len(grid.boxes) // 2
        if not grid.tiles[tile, 0] <= host_cell < grid.tiles[tile, 1]:
            demand(grid.fetch, tile, host_cell)
        node = next_leaf(grid.boxes, middle, node)
    if cell.neighbours[face] == UNLINKED:
        cell.neighbours[face] = NOWHERE


@helper
def _search(grid: Grid, x: Vector) -> Place:
    """Find the cell that holds `x` without a hint. The grid's slack bridges cracks, but does not widen the data."""
    place, beyond = _nearest(grid, x)
    if place.host_cell == NOWHERE or beyond <= WALL_SLACK or _is_in_crack(grid, x, place):
        return place
    return _nowhere()


@helper
def _is_in_crack(grid: Grid, x: Vector, place: Place) -> bool:
    """Whether a point that is just outside a cell lies between two cells, or else has cells all round it."""
    shape, axes = _frame(grid, x, place)
    outward = way_out(shape, axes, place.local, WALL_SLACK)
    ahead, beyond = _nearest(grid, add_scaled(x, outward, _ACROSS * grid.slack))
    if ahead.host_cell == NOWHERE:
        return False
    if beyond <= WALL_SLACK and _nearest(grid, add_scaled(x, outward, -_ACROSS * grid.slack))[1] <= WALL_SLACK:
        return True
    is_flat = place.host_cell >= 0 and dot(grid.thickness, grid.thickness) > 0.0
    dimension = 2 if is_flat else 3
    for corner in range(1 << dimension):
        probe = x
        for axis in range(dimension):
            sign = 1.0 if corner >> axis & 1 else -1.0
            probe = add_scaled(probe, axes[axis], sign * _AROUND * grid.slack)
        if _nearest(grid, probe)[0].host_cell == NOWHERE:
            return False
    return True


@helper
def _frame(grid: Grid, x: Vector, place: Place) -> tuple[Any, Axes]:
    """The shape and the axes of the cell that `x` is in or near."""
    if place.host_cell >= 0:
        cell = grid.cells[place.host_cell]
        return np.int64(cell.shape), cell_axes(grid.points, cell, grid.thickness, place.local)
    lattice = grid.lattices[-2 - place.host_cell]
    offset = subtract(x, get(lattice.origin))
    along_r = gradient(grid.ticks, lattice, 0, get(lattice.to_x), offset)
    along_s = gradient(grid.ticks, lattice, 1, get(lattice.to_y), offset)
    along_t = gradient(grid.ticks, lattice, 2, get(lattice.to_z), offset)
    return np.int64(HEXAHEDRON), reciprocal((along_r, along_s, along_t))


@helper
def _nearest(grid: Grid, x: Vector) -> tuple[Place, float]:
    """The cell that `x` is least outside, within the grid's slack, and how many of its widths that is.

    Unless cells overlap, the answer does not depend on their order or on the tree, and so not on the ranks.
    """
    best = _nowhere()
    least = grid.slack
    for index in range(len(grid.lattices)):
        place = _in_lattice(grid, index, x, grid.slack if len(grid.lattices) > 1 else EDGE_SLACK)
        if place.host_cell != NOWHERE:
            beyond = beyond_cell(HEXAHEDRON, place.local)
            if beyond <= EDGE_SLACK:
                return place, beyond
            if beyond <= least:
                best = place
                least = beyond
    zoomed = _zoomed(grid, x)
    node = next_leaf(grid.boxes, zoomed, 0)
    while node:
        for host_cell in _cells_of_leaf(grid, node - len(grid.boxes) // 2):
            cell = grid.cells[host_cell]
            if grid.fetch and not _box_holds(grid, cell, zoomed):  # a tile has many cells, and no tree
                continue
            local = local_coordinates(grid.points, cell, grid.thickness, x, _SEARCH_REACH)
            beyond = beyond_cell(cell.shape, local)
            if beyond > least or (beyond > EDGE_SLACK and not _box_holds(grid, cell, zoomed)):
                continue
            if beyond < least or _comes_before(grid, host_cell, best.host_cell):
                best = Place(host_cell, 0, np.int64(cell.source), local)  # type: ignore[arg-type]
                least = beyond
                if beyond < -EDGE_SLACK:
                    return best, least
        node = next_leaf(grid.boxes, zoomed, node)
    return best, least


@helper(inline=True)
def _box_holds(grid: Grid, cell: Record, zoomed: Vector) -> bool:
    low, high = padded_box(grid.points, cell, grid.centre, grid.zoom, grid.slack, grid.margin)
    return lowest(low, zoomed) == low and highest(high, zoomed) == high


@helper(inline=True)
def _zoomed(grid: Grid, x: Vector) -> Vector:
    return scaled(subtract(x, grid.centre), grid.zoom)


@helper(inline=True)
def _cells_of_leaf(grid: Grid, leaf: int) -> range:
    if not grid.fetch:
        return range(leaf * LEAF_SIZE, min((leaf + 1) * LEAF_SIZE, len(grid.cells)))
    if not grid.tiles[leaf, 1]:
        demand(grid.fetch, leaf, NOWHERE)
    return range(grid.tiles[leaf, 0], grid.tiles[leaf, 1])


@helper
def _comes_before(grid: Grid, host_cell: int, other: int) -> bool:
    """Settle a tie, as for a point on the face between two cells, by where the cells are."""
    if other < 0:
        return True
    gap = (0.0, 0.0, 0.0)
    for corner in range(8):
        own = row(grid.points, grid.cells[host_cell].corners[corner])
        gap = add(gap, subtract(own, row(grid.points, grid.cells[other].corners[corner])))
    return gap < (0.0, 0.0, 0.0)
