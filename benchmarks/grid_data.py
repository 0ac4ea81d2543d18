"""The grids that the contour benchmarks run on."""

from __future__ import annotations

import sys

import numpy as np
from harness import DATA, ROOT
from paraview import simple
from vtkmodules.vtkCommonDataModel import vtkDataObject, vtkMultiBlockDataSet, vtkUnstructuredGrid
from vtkmodules.vtkFiltersCore import vtkConvertToPolyhedra

from strandline.core.contour.cell_shapes import HEXAHEDRON, TETRAHEDRON
from strandline.filters.arrays import add_arrays, make_cells, make_points
from strandline.filters.data.stock import run_stock

sys.path.append(str(ROOT / "tests"))
from support.contour_grids import dual_of

__all__ = ["blocks", "dual_of", "lattice", "polyhedra", "real_grid", "source_of"]


def lattice(
    side: int, noise: float = 0.0, tetrahedra: bool = True, part: tuple[int, ...] = (0, 0, 0), parts: int = 1
) -> vtkUnstructuredGrid:
    """A jittered lattice of side^3 cubes, with a field of sines, a second scalar, a vector and a cell array.

    It fills the unit cube, or one `part` of it if that is divided into `parts` along each axis.
    """
    random = np.random.default_rng(0)
    points = np.indices((side + 1,) * 3).reshape(3, -1).T[:, ::-1] + random.uniform(-0.15, 0.15, ((side + 1) ** 3, 3))
    points = np.ascontiguousarray((points / side + part) / parts, np.float32)
    strides = np.array([1, side + 1, (side + 1) ** 2])
    firsts = np.indices((side,) * 3).reshape(3, -1).T @ strides[::-1]
    cubes = firsts[:, None] + HEXAHEDRON.corners.astype(int) @ strides
    cells = cubes[:, HEXAHEDRON.tetrahedra].reshape(-1, 4) if tetrahedra else cubes
    grid = vtkUnstructuredGrid()
    grid.SetPoints(make_points(points))
    shape = TETRAHEDRON if tetrahedra else HEXAHEDRON
    grid.SetCells(shape.cell_type, make_cells(np.arange(len(cells) + 1) * cells.shape[1], cells.ravel()))
    x, y, z = points.T
    field = np.sin(5 * x) * np.cos(4 * y) + np.sin(3 * z + 2 * x) + noise * random.normal(size=len(x))
    add_arrays(grid.GetPointData(), field=field.astype(np.float32), height=z, position=points)
    add_arrays(grid.GetCellData(), material=random.random(len(cells), np.float32))
    grid.GetPointData().SetActiveScalars("field")
    return grid


def polyhedra(side: int) -> vtkUnstructuredGrid:
    """A lattice of hexahedra, each given by its faces."""
    return run_stock(vtkConvertToPolyhedra(), lattice(side, tetrahedra=False))


def blocks(parts: int, side: int) -> vtkMultiBlockDataSet:
    """parts^3 lattices of side^3 hexahedra, which together fill the unit cube."""
    group = vtkMultiBlockDataSet()
    for number, part in enumerate(np.ndindex(parts, parts, parts)):
        group.SetBlock(number, lattice(side, tetrahedra=False, part=part, parts=parts))
    return group


def real_grid(file: str, array: str) -> vtkUnstructuredGrid | None:
    """A grid of the test data, with `array` as its active scalars. None if the data is missing."""
    path = DATA / "grids" / file
    if not path.exists():
        return None
    grid = simple.servermanager.Fetch(simple.OpenDataFile(str(path)))
    grid.GetPointData().SetActiveScalars(array)
    return grid


def source_of(data: vtkDataObject) -> simple.servermanager.SourceProxy:
    """A source for one filter alone. A stock filter would make ParaView convert a shared one at every update."""
    source = simple.PVTrivialProducer()
    source.GetClientSideObject().SetOutput(data)
    source.UpdatePipeline()
    return source
