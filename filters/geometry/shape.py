"""Any data set as a query: its vertices are points, its lines curves, and its volumes and closed surfaces regions."""

from __future__ import annotations

import numpy as np
from vtkmodules.vtkCommonDataModel import vtkDataObject, vtkDataSet, vtkPolyData, vtkUnstructuredGrid
from vtkmodules.vtkFiltersCore import vtkAppendFilter, vtkTriangleFilter
from vtkmodules.vtkFiltersExtraction import vtkExtractCellsByType
from vtkmodules.vtkFiltersGeometry import vtkDataSetSurfaceFilter

from strandline.core.checks import finite_rows
from strandline.core.indexing.labels import connected_labels, merged_ids
from strandline.core.indexing.runs import owners_of
from strandline.core.shapes.shape import Shape
from strandline.filters.algorithm import Algorithm
from strandline.filters.arrays import add_arrays, cells_of, points_of, view
from strandline.filters.data.blocks import Leaf, leaves
from strandline.filters.data.cells import cell_dimensions, cell_types, check_cells
from strandline.filters.data.stock import run_stock
from strandline.filters.lines.layout import Layout
from strandline.filters.parallel.gathering import whole_of


def read_shape(algorithm: Algorithm, source: vtkDataObject, role: str = "query") -> Shape:
    blocks = leaves(whole_of(algorithm, source, role))
    key = "query shape", tuple(block.data.GetMTime() for block in blocks)
    shape, skipped = algorithm.cache.get(key, lambda: _shape_of(blocks))
    if skipped:
        algorithm.warn(f"skipped {skipped:,} points of the {role} that are not finite.")
    return shape


def _shape_of(blocks: list[Leaf]) -> tuple[Shape, int]:
    shapes, sheets, volumes, skipped = [], [np.empty((0, 3, 3))], [], 0
    for block in blocks:
        check_cells(block.data)
        points = points_of(block.data)
        skipped += len(points) - len(_finite(points))
        if block.data.GetNumberOfCells() == 0:
            shapes.append(Shape.of_points(_finite(points)))
            continue
        flat, volume = _by_dimension(block.data)
        volumes += [volume] if volume.GetNumberOfCells() else []
        vertices = np.unique(cells_of(flat.GetVerts(), flat.GetNumberOfPoints())[1])
        shapes.append(Shape.of_points(_finite(points_of(flat)[vertices])))
        sheets.append(_triangles(flat)[0])
    if blocks:
        curves = Layout(blocks, join=True).curves
        shapes.append(Shape.of_curves(curves.points, curves.offsets))
    if len(corners := np.concatenate(sheets)):
        shapes.append(Shape.of_triangles(corners))
    return Shape.union([*shapes, *map(_solids, volumes)]), skipped


def _by_dimension(data: vtkDataSet) -> tuple[vtkPolyData, vtkUnstructuredGrid]:
    """The vertices, lines and surfaces of a data set, and its volume cells."""
    bare = data.NewInstance()
    bare.CopyStructure(data)
    if isinstance(bare, vtkPolyData):
        return bare, vtkUnstructuredGrid()
    grid = run_stock(vtkAppendFilter(), bare)
    types = view(cell_types(grid))
    halves = []
    for is_volume in (False, True):
        extract = vtkExtractCellsByType()
        for cell_type in np.unique(types[(cell_dimensions(types) == 3) == is_volume]).tolist():
            extract.AddCellType(cell_type)
        halves.append(run_stock(extract, grid))
    return run_stock(vtkDataSetSurfaceFilter(), halves[0]), halves[1]


def _solids(volume: vtkUnstructuredGrid) -> Shape:
    """The boundary of each connected volume, cavities included."""
    offsets, connectivity = cells_of(volume.GetCells(), volume.GetNumberOfPoints())
    ids = merged_ids(points_of(volume))[connectivity]
    labels = connected_labels(ids, ids[offsets[owners_of(offsets)]], volume.GetNumberOfPoints())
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
