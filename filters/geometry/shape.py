"""Any data set as a query: its vertices are points, its lines curves, and its volumes and closed surfaces regions."""

from __future__ import annotations

import numpy as np
from vtkmodules.vtkCommonDataModel import vtkDataObject, vtkDataSet, vtkPolyData, vtkUnstructuredGrid
from vtkmodules.vtkFiltersCore import vtkAppendFilter
from vtkmodules.vtkFiltersGeometry import vtkDataSetSurfaceFilter

from strandline.core.cell_types import NUMBERS, cell_dimensions
from strandline.core.checks import finite_rows
from strandline.core.indexing.runs import owners_of
from strandline.core.points.distances import GeometryIndex
from strandline.core.shapes.shape import Shape
from strandline.filters.algorithm import Algorithm
from strandline.filters.arrays import cells_of, points_of, view
from strandline.filters.data.attributes import CELLS, POINTS, check_lengths
from strandline.filters.data.blocks import Leaf, leaves
from strandline.filters.data.cells import check_cells, short_cells_of
from strandline.filters.data.copies import structure_of
from strandline.filters.data.ghosts import BLANKED_CELL, BLANKED_POINT, DUPLICATE_CELL, GHOSTS, flagged
from strandline.filters.data.higher_order import HigherOrderCells, is_higher_order
from strandline.filters.data.keys import digest
from strandline.filters.data.stock import extract_cells, run_stock
from strandline.filters.data.vtk_versions import cell_types
from strandline.filters.geometry.faces import boundary_of, triangles_of
from strandline.filters.lines.layout import Layout
from strandline.filters.lines.pieces import pieces_key
from strandline.filters.parallel.gathering import whole_of

_STRAIGHT_LINES = NUMBERS["LINE"], NUMBERS["POLY_LINE"]


def read_shape(algorithm: Algorithm, source: vtkDataObject, role: str = "query") -> Shape:
    """All of `source`, from every rank, as a shape. `role` names it in messages."""
    cache = algorithm.cache
    blocks = leaves(whole_of(algorithm, source, role))
    contents = tuple(
        (pieces_key(block, digest), digest(block.data.GetPointData().GetRationalWeights())) for block in blocks
    )
    shape, skipped = cache.get(("shape", contents), lambda: _shape_of(blocks))
    if skipped:
        algorithm.warn(f"skipped {skipped:,} points of the {role} that are not finite.")
    if role == "query" and not shape.part_count:
        algorithm.warn("the query is empty, so no curve is near it. Choose one with points, lines or cells.")
    return shape


def geometry_index_of(algorithm: Algorithm, target: vtkDataObject) -> GeometryIndex:
    """The index of all of `target`, which filters share."""
    shape = read_shape(algorithm, target, "target")
    return algorithm.cache.get(("geometry index", shape), lambda: GeometryIndex(shape))


def dimension_of(blocks: list[vtkDataSet]) -> int:
    """The highest dimension of the blocks' cells, or 0 if there are none."""
    return max(map(_dimension_of, blocks), default=0)


def _dimension_of(data: vtkDataSet) -> int:
    if not data.GetNumberOfCells():
        return 0
    if isinstance(data, vtkPolyData):
        return 2 if data.GetNumberOfPolys() or data.GetNumberOfStrips() else int(data.GetNumberOfLines() > 0)
    if isinstance(data, vtkUnstructuredGrid):
        check_cells(data)
        return int(cell_dimensions(view(cell_types(data))).max())
    if hasattr(data, "GetExtent"):
        return int(np.count_nonzero(np.diff(data.GetExtent())[::2]))
    return 3


def _shape_of(blocks: list[Leaf]) -> tuple[Shape, int]:
    """The shape, and the number of points that are left out of it because they are not finite."""
    shapes = []
    surfaces = []
    boundaries = []
    curved_lines = []
    skipped = 0
    for block in blocks:
        check_lengths(block.data)
        check_cells(block.data)
        points = points_of(block.data)
        skipped += len(points) - len(_finite(points))
        if block.data.GetNumberOfCells() == 0:
            shapes.append(Shape.of_points(_finite(points)))
            continue
        flats, volumes = _by_dimension(block.data)
        is_one_piece = hasattr(block.data, "GetExtent") and not _is_flagged(block.data)
        boundaries += [boundary_of(volume, is_one_piece) for volume in volumes]
        surfaces += flats
        for flat in flats:
            vertices = np.unique(cells_of(flat.GetVerts(), flat.GetNumberOfPoints())[1])
            shapes.append(Shape.of_points(_finite(points_of(flat)[vertices])))
            if flat.GetNumberOfLines() and isinstance(block.data, vtkUnstructuredGrid):
                curved_lines.append(block._replace(data=flat))
    if blocks:
        curves = Layout(blocks + curved_lines, join=True).curves
        shapes.append(Shape.of_curves(curves.points, curves.offsets))
    if surfaces:
        shapes.append(Shape.of_triangles(triangles_of(surfaces)[0]))
    if boundaries:
        shapes.append(Shape.of_triangles(*triangles_of(boundaries)))
    return Shape.union(shapes), skipped


def _by_dimension(data: vtkDataSet) -> tuple[list[vtkPolyData], list[vtkUnstructuredGrid]]:
    """The vertices, curved lines and surfaces of a data set, and its volume cells. None is blanked or a ghost."""
    bare = structure_of(data)
    for attributes in (bare.GetPointData(), bare.GetCellData()):
        attributes.RemoveArray(GHOSTS)
    if isinstance(bare, vtkPolyData) and not _is_flagged(data):
        return [bare], []
    if isinstance(data, vtkUnstructuredGrid):
        grid = bare
    else:
        append = vtkAppendFilter()
        append.SetOutputPointsPrecision(append.DOUBLE_PRECISION)
        grid = run_stock(append, bare)
    types = view(cell_types(grid))
    is_used = ~short_cells_of(grid) & ~np.isin(types, _STRAIGHT_LINES) & ~_left_out(data, grid)
    parts = [(grid, is_used & ~is_higher_order(types))]
    if (is_used & is_higher_order(types)).any():
        linear, sources = HigherOrderCells(data, np.flatnonzero(is_used)).linear_grid()
        parts.append((linear, np.ones(len(sources), bool)))
    flats = []
    volumes = []
    for part, mask in parts:
        is_volume = cell_dimensions(view(cell_types(part))) == 3
        if (mask & ~is_volume).any():
            flats.append(run_stock(vtkDataSetSurfaceFilter(), _only(part, mask & ~is_volume)))
        if (mask & is_volume).any():
            volumes.append(_only(part, mask & is_volume))
    return flats, volumes


def _only(grid: vtkUnstructuredGrid, mask: np.ndarray) -> vtkUnstructuredGrid:
    return grid if mask.all() else extract_cells(grid, np.flatnonzero(mask))


def _is_flagged(data: vtkDataSet) -> bool:
    return any(attributes.HasArray(GHOSTS) for attributes in (data.GetPointData(), data.GetCellData()))


def _left_out(data: vtkDataSet, grid: vtkUnstructuredGrid) -> np.ndarray:
    """A mask of the cells of `data` that are ghosts or blanked, and of solids that are not finite. `grid` is a copy."""
    mask = flagged(data, CELLS, BLANKED_CELL | DUPLICATE_CELL)
    if mask is None:
        mask = np.zeros(grid.GetNumberOfCells(), bool)
    blanked = flagged(data, POINTS, BLANKED_POINT)
    if blanked is not None:
        mask |= _touching(grid, blanked)
    finite = finite_rows(points_of(grid).astype(float, copy=False))
    if finite is not None:
        mask |= _touching(grid, ~finite) & (cell_dimensions(view(cell_types(grid))) == 3)
    return mask


def _touching(grid: vtkUnstructuredGrid, points: np.ndarray) -> np.ndarray:
    """A mask of the cells that have one of the points in a mask."""
    offsets, connectivity = cells_of(grid.GetCells(), grid.GetNumberOfPoints())
    return np.bincount(owners_of(offsets)[points[connectivity]], minlength=len(offsets) - 1) > 0


def _finite(points: np.ndarray) -> np.ndarray:
    finite = finite_rows(points.astype(np.float64, copy=False))
    return points if finite is None else points[finite]
