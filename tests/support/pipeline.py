"""Builds VTK data, runs filters on it, and reads the results back without the suite's own conversions."""

import numpy as np
from vtkmodules.util.numpy_support import numpy_to_vtk, vtk_to_numpy
from vtkmodules.vtkCommonCore import vtkPoints
from vtkmodules.vtkCommonDataModel import vtkCellArray, vtkMultiBlockDataSet, vtkPolyData
from vtkmodules.vtkIOPLY import vtkPLYReader


def run(algorithm, *inputs, **properties):
    """Run a filter class or instance outside ParaView's proxies, and return its first output."""
    algorithm = configure(algorithm, *inputs, **properties)
    algorithm.Update()
    return algorithm.GetOutputDataObject(0)


def configure(algorithm, *inputs, **properties):
    """A filter with these inputs and properties, from its class or an instance."""
    algorithm = algorithm() if isinstance(algorithm, type) else algorithm
    for port, data in enumerate(inputs):
        algorithm.SetInputDataObject(port, data)
    arrays = [name for name, each in algorithm.descriptor.properties.items() if each.is_array]
    for name, value in properties.items():
        if name in arrays:
            algorithm.SetInputArrayToProcess(arrays.index(name), 0, 0, ["POINTS", "CELLS"].index(value[0]), value[1])
        elif algorithm.descriptor.properties[name].is_list:
            algorithm.store(name, tuple(value))
        else:
            getattr(algorithm, algorithm.descriptor.properties[name].command)(value)
    return algorithm


def output(proxy, port=0, time=None):
    """Update a ParaView proxy and return its output."""
    proxy.UpdatePipeline(time)
    return proxy.GetClientSideObject().GetOutputDataObject(port)


def producer(data):
    """A ParaView source that gives `data`."""
    from paraview import simple

    source = simple.PVTrivialProducer()
    source.GetClientSideObject().SetOutput(data)
    source.UpdatePipeline()
    return source


def points(data):
    return vtk_to_numpy(data.GetPoints().GetData()) if data.GetNumberOfPoints() else np.empty((0, 3))


def point_array(data, name):
    return vtk_to_numpy(data.GetPointData().GetArray(name))


def cell_array(data, name):
    return vtk_to_numpy(data.GetCellData().GetArray(name))


def attach(attributes, **arrays):
    for name, values in arrays.items():
        array = numpy_to_vtk(np.ascontiguousarray(values), deep=True)
        array.SetName(name)
        attributes.AddArray(array)


def vtk_points(coordinates):
    result = vtkPoints()
    result.SetData(numpy_to_vtk(np.ascontiguousarray(coordinates), deep=True))
    return result


def vtk_cells(cells):
    result = vtkCellArray()
    for cell in cells:
        result.InsertNextCell(len(cell), [int(i) for i in cell])
    return result


def polylines(curves):
    """Polydata with one line per (n, 3) array."""
    ends = np.cumsum([0, *map(len, curves)])
    data = vtkPolyData()
    data.SetPoints(vtk_points(np.concatenate([np.asarray(curve, float) for curve in curves])))
    data.SetLines(vtk_cells(range(start, stop) for start, stop in zip(ends[:-1], ends[1:], strict=True)))  # noqa: RUF007
    return data


def curves_of(data):
    """The lines of a polydata as float64 (n, 3) arrays."""
    if not data.GetNumberOfLines():
        return []
    lines = data.GetLines()
    samples = points(data)[vtk_to_numpy(lines.GetConnectivityArray())].astype(float)
    return np.split(samples, vtk_to_numpy(lines.GetOffsetsArray())[1:-1])


def multiblock(*blocks):
    group = vtkMultiBlockDataSet()
    for i, block in enumerate(blocks):
        group.SetBlock(i, block)
    return group


def cloud(points, **arrays):
    """Polydata with no cells."""
    data = vtkPolyData()
    data.SetPoints(vtk_points(np.asarray(points, float)))
    attach(data.GetPointData(), **arrays)
    return data


def read_ply(path):
    reader = vtkPLYReader()
    reader.SetFileName(path)
    reader.Update()
    return reader.GetOutput()
