"""A cube or a square of any type of cell, on every VTK."""

import numpy as np
from vtkmodules.vtkCommonCore import vtkIdList
from vtkmodules.vtkFiltersSources import vtkCellTypeSource

from strandline.core.cell_types import NUMBERS

_MADE_FROM = {"POLYHEDRON": "HEXAHEDRON", "POLYGON": "QUAD"}  # the source in older VTK has neither


def grid_of(kind, size):
    """Cells of the type with this name, from 0 to `size` along each axis, with float64 points and no arrays."""
    source = vtkCellTypeSource()
    source.SetCellType(NUMBERS[_MADE_FROM.get(kind, kind)])
    source.SetBlocksDimensions(size, size, size)
    source.SetCellOrder(2)
    source.SetOutputPrecision(1)
    source.Update()
    plain = source.GetOutput()
    plain.GetPointData().Initialize()
    if kind not in _MADE_FROM:
        return plain
    grid = plain.NewInstance()
    grid.SetPoints(plain.GetPoints())
    for cell in map(plain.GetCell, range(plain.GetNumberOfCells())):
        numbers = map(cell.GetPointId, range(4))
        if kind == "POLYHEDRON":
            numbers = 6, *np.ravel([[4, *map(cell.GetFace(face).GetPointId, range(4))] for face in range(6)]).tolist()
        stream = vtkIdList()
        for number in numbers:
            stream.InsertNextId(number)
        grid.InsertNextCell(NUMBERS[kind], stream)
    return grid
