"""Any data set as a query: its vertices are points, its lines curves, and its volumes and closed surfaces regions."""

from __future__ import annotations

import numpy as np
from vtkmodules.vtkCommonDataModel import vtkDataObject, vtkDataSet, vtkPolyData, vtkUnstructuredGrid
from vtkmodules.vtkFiltersCore import vtkAppendFilter, vtkTriangleFilter
from vtkmodules.vtkFiltersExtraction import vtkExtractCellsByType
from vtkmodules.vtkFiltersGeometry import vtkDataSetSurfaceFilter

from strandline.core.cell_types import cell_dimensions
from strandline.core.checks import finite_rows
from strandline.core.indexing.labels import connected_labels, merged_ids
from strandline.core.indexing.runs import owners_of
from strandline.core.shapes.shape import Shape
from strandline.filters.algorithm import Algorithm
from strandline.filters.arrays import add_arrays, cells_of, points_of, view
from strandline.filters.data.blocks import Leaf, leaves
from strandline.filters.data.cells import check_cells, short_cells_of
from strandline.filters.data.copies import structure_of
from strandline.filters.data.keys import data_key, digest
from strandline.filters.data.stock import extract_cells, run_stock
from strandline.filters.data.vtk_versions import cell_types
from strandline.filters.lines.layout import Layout
from strandline.filters.lines.pieces import pieces_key
from strandline.filters.parallel.gathering import whole_of


def read_shape(algorithm: Algorithm, source: vtkDataObject, role: str = "query") -> Shape:
    """All of `source`, from every rank, as a shape. `role` names it in messages."""
    cache = algorithm.cache
    blocks = leaves(whole_of(source, role, algorithm.team, cache))
    # Hashing the geometry costs little beside building on it, and keeps the shape when only other arrays are new.
    versions = tuple((data_key(block.data), pieces_key(block)) for block in blocks)
    contents = cache.get(("shape contents", versions), lambda: tuple(pieces_key(block, digest) for block in blocks))
    shape, skipped = cache.get(("shape", contents), lambda: _shape_of(blocks))
    if skipped:
        algorithm.warn(f"skipped {skipped:,} points of the {role} that are not finite.")
    return shape


def _shape_of(blocks: list[Leaf]) -> tuple[Shape, int]:
    """The shape, and the number of points that are left out of it because they are not finite."""
    shapes = []
    triangles = [np.empty((0, 3, 3))]
    volumes = []
    skipped = 0
    for block in blocks:
        check_cells(block.data)
        points = points_of(block.data)
        skipped += len(points) - len(_finite(points))
        if block.data.GetNumberOfCells() == 0:
            shapes.append(Shape.of_points(_finite(points)))
            continue
        flat, volume = _by_dimension(block.data)
        if volume.GetNumberOfCells():
            volumes.append(volume)
        vertices = np.unique(cells_of(flat.GetVerts(), flat.GetNumberOfPoints())[1])
        shapes.append(Shape.of_points(_finite(points_of(flat)[vertices])))
        triangles.append(_triangles(flat)[0])
    if blocks:
        curves = Layout(blocks, join=True).curves
        shapes.append(Shape.of_curves(curves.points, curves.offsets))
    corners = np.concatenate(triangles)
    if len(corners):
        shapes.append(Shape.of_triangles(corners))
    return Shape.union([*shapes, *map(_solids, volumes)]), skipped


def _by_dimension(data: vtkDataSet) -> tuple[vtkPolyData, vtkUnstructuredGrid]:
    """The vertices, lines and surfaces of a data set, and its volume cells."""
    bare = structure_of(data)
    if isinstance(bare, vtkPolyData):
        return bare, vtkUnstructuredGrid()
    grid = run_stock(vtkAppendFilter(), bare)
    is_short = short_cells_of(grid)
    if is_short.all():
        return vtkPolyData(), vtkUnstructuredGrid()
    if is_short.any():
        grid = extract_cells(grid, np.flatnonzero(~is_short))
    types = view(cell_types(grid))
    is_volume = cell_dimensions(types) == 3
    flat = run_stock(vtkDataSetSurfaceFilter(), _cells_of_types(grid, types[~is_volume]))
    return flat, _cells_of_types(grid, types[is_volume])


def _cells_of_types(grid: vtkUnstructuredGrid, types: np.ndarray) -> vtkUnstructuredGrid:
    extract = vtkExtractCellsByType()
    for cell_type in np.unique(types).tolist():
        extract.AddCellType(cell_type)
    return run_stock(extract, grid)


def _solids(volume: vtkUnstructuredGrid) -> Shape:
    """The boundary of each connected volume, cavities included."""
    offsets, connectivity = cells_of(volume.GetCells(), volume.GetNumberOfPoints())
    ids = merged_ids(points_of(volume))[connectivity]
    first_ids = ids[offsets[owners_of(offsets)]]  # for each corner, the first corner of its cell
    labels = connected_labels(ids, first_ids, volume.GetNumberOfPoints())
    add_arrays(volume.GetCellData(), Solid=labels[ids[offsets[:-1]]])
    corners, solids = _triangles(run_stock(vtkDataSetSurfaceFilter(), volume))
    return Shape.of_triangles(corners, solids)


def _triangles(surface: vtkPolyData) -> tuple[np.ndarray, np.ndarray | None]:
    """The (m, 3, 3) finite triangles of a surface, and their `Solid` labels if it has them."""
    triangulate = vtkTriangleFilter()
    triangulate.PassVertsOff()
    triangulate.PassLinesOff()
    mesh = run_stock(triangulate, surface)
    corners = points_of(mesh)[cells_of(mesh.GetPolys(), mesh.GetNumberOfPoints())[1]]
    finite = finite_rows(corners)
    keep = slice(None) if finite is None else finite.reshape(-1, 3).all(axis=1)
    labels = mesh.GetCellData().GetArray("Solid")
    return corners.reshape(-1, 3, 3)[keep], None if labels is None else view(labels)[keep]


def _finite(points: np.ndarray) -> np.ndarray:
    finite = finite_rows(points.astype(np.float64, copy=False))
    return points if finite is None else points[finite]
