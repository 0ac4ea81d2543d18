"""Data that is empty, of the wrong type, not finite, degenerate or inconsistent."""

import numpy as np
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.util.vtkAlgorithm import VTKPythonAlgorithmBase
from vtkmodules.vtkCommonDataModel import (
    vtkHyperTreeGrid,
    vtkImageData,
    vtkMultiBlockDataSet,
    vtkPolyData,
    vtkStructuredGrid,
    vtkTable,
    vtkUnstructuredGrid,
)
from vtkmodules.vtkCommonExecutionModel import vtkStreamingDemandDrivenPipeline as Pipeline
from vtkmodules.vtkFiltersGeneral import vtkDataSetTriangleFilter

from support.lines import walks
from support.pipeline import attach, multiblock, points, polylines, vtk_cells, vtk_points


def with_arrays(data):
    places = np.array([data.GetPoint(i) for i in range(data.GetNumberOfPoints())]).reshape(-1, 3)
    attach(data.GetPointData(), s=places.sum(axis=1), v=places[:, ::-1] * [1, -1, 1] + 0.5)
    return data


def lines():
    return with_arrays(polylines([curve for curve in walks(0, 12, 20) if len(curve) > 1]))


def image(*dimensions, spacing=0.3):
    data = vtkImageData()
    data.SetDimensions(dimensions or (4, 4, 4))
    data.SetSpacing(spacing, spacing, spacing)
    return with_arrays(data)


def lattice():
    """`image` with points of its own."""
    data = vtkStructuredGrid()
    data.SetDimensions(4, 4, 4)
    data.SetPoints(vtk_points(np.array([image().GetPoint(i) for i in range(64)])))
    return with_arrays(data)


def tetrahedra():
    divide = vtkDataSetTriangleFilter()
    divide.SetInputData(image())
    divide.Update()
    data = vtkUnstructuredGrid()
    data.DeepCopy(divide.GetOutput())
    data.SetPoints(vtk_points(points(data).astype(float)))
    return data


def triangles():
    data = vtkPolyData()
    data.SetPoints(vtk_points(np.vstack([np.eye(3), np.zeros(3)])))
    data.SetPolys(vtk_cells([[0, 1, 2], [0, 3, 1], [1, 3, 2], [2, 3, 0]]))
    return with_arrays(data)


def _cells(data):
    return (
        data.GetCells()
        if data.IsA("vtkUnstructuredGrid")
        else data.GetLines()
        if data.GetNumberOfLines()
        else data.GetPolys()
    )


def _set(values, where, value):
    values[where] = value


def _values(data, name):
    return vtk_to_numpy(data.GetPointData().GetArray(name))


DAMAGE = {
    "some NaN points": lambda data: _set(points(data), slice(1, None, 3), np.nan),
    "all NaN points": lambda data: _set(points(data), ..., np.nan),
    "an infinite point": lambda data: _set(points(data), 1, np.inf),
    "one place": lambda data: _set(points(data), ..., 1),
    "collinear": lambda data: _set(points(data), (..., slice(1, 3)), 0),
    "huge": lambda data: _set(points(data), ..., points(data) * 1e300),
    "large": lambda data: _set(points(data), ..., points(data) * 1e90),
    "tiny": lambda data: _set(points(data), ..., points(data) * 1e-300),
    "NaN values": lambda data: [_set(_values(data, name), ..., np.nan) for name in "sv"],
    "infinite values": lambda data: [_set(_values(data, name), slice(0, None, 2), np.inf) for name in "sv"],
    "zero values": lambda data: [_set(_values(data, name), ..., 0) for name in "sv"],
    "no arrays": lambda data: data.GetPointData().Initialize(),
    "short arrays": lambda data: attach(data.GetPointData(), s=np.ones(2), v=np.ones((2, 3))),
    "an id too high": lambda data: _cells(data).GetConnectivityArray().SetValue(1, 10**9),
    "a negative id": lambda data: _cells(data).GetConnectivityArray().SetValue(1, -7),
    "bad offsets": lambda data: _cells(data).GetOffsetsArray().SetValue(1, 10**9),
    "a short cell": lambda data: _cells(data).GetOffsetsArray().SetValue(1, 1),
}


def _damaged(make, damage):
    data = make()
    damage(data)
    return data


def _points_only(count):
    data = vtkPolyData()
    data.SetPoints(vtk_points(np.random.default_rng(0).random((count, 3))))
    return with_arrays(data)


def _short_structure():
    data = vtkStructuredGrid()
    data.SetDimensions(5, 5, 5)
    data.SetPoints(vtk_points(np.random.default_rng(0).random((9, 3))))
    attach(data.GetPointData(), s=np.ones(9), v=np.ones((9, 3)))
    return data


def _empty_grid():
    data = vtkUnstructuredGrid()
    data.SetPoints(vtk_points(np.eye(3)))
    return with_arrays(data)


def _short_cells(grid):
    """The grid with vertices, lines, strips and polygons added that have next to no points."""
    for cell_type in (2, 4, 6, 7):
        for count in range(3 if cell_type > 4 else 1):
            grid.InsertNextCell(cell_type, count, list(range(count)))
    return grid


EMPTY = {
    "empty polydata": vtkPolyData,
    "empty grid": vtkUnstructuredGrid,
    "empty image": vtkImageData,
    "empty composite": vtkMultiBlockDataSet,
    "empty blocks": lambda: multiblock(None, vtkPolyData()),
}
BAD = {
    "a table": vtkTable,
    "a hyper tree grid": vtkHyperTreeGrid,
    "one point": lambda: _points_only(1),
    "no cells": lambda: _points_only(30),
    "one voxel corner": lambda: image(1, 1, 1),
    "a flat image": lambda: image(4, 4, 1),
    "no spacing": lambda: image(spacing=0),
    "too few points for the extent": _short_structure,
    "only short cells": lambda: _short_cells(_empty_grid()),
    "some short cells": lambda: _short_cells(tetrahedra()),
    "mixed blocks": lambda: multiblock(lines(), image(), multiblock(triangles(), vtkTable()), tetrahedra()),
    **{
        f"{make.__name__}, {name}": lambda make=make, damage=damage: _damaged(make, damage)
        for make in (lines, tetrahedra, triangles)
        for name, damage in DAMAGE.items()
    },
}


class Series(VTKPythonAlgorithmBase):
    """Gives the same data at three times."""

    def __init__(self, data):
        super().__init__(nInputPorts=0, outputType=data.GetClassName())
        self.data = data

    def RequestInformation(self, request, inputs, outputs):
        information = outputs.GetInformationObject(0)
        information.Set(Pipeline.TIME_STEPS(), [0.0, 0.5, 1.0], 3)
        information.Set(Pipeline.TIME_RANGE(), [0.0, 1.0], 2)
        if self.data.GetExtentType():
            information.Set(Pipeline.WHOLE_EXTENT(), self.data.GetExtent(), 6)
        return 1

    def RequestData(self, request, inputs, outputs):
        self.GetOutputDataObject(0).ShallowCopy(self.data)
        return 1
