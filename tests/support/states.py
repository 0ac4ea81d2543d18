"""What a loaded state holds, read without the suite's own conversions."""

import numpy as np
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkCommonDataModel import vtkDataObject, vtkDataSet, vtkPointSet, vtkTable

from support.catalogue import DESCRIPTORS


def own_sources(pv):
    """The suite's sources and filters in the session, by the names that they have there."""
    return {name: source for (name, _), source in pv.GetSources().items() if source.GetXMLName() in DESCRIPTORS}


def summary(pv):
    """The number of points or rows of each of the suite's sources and filters, at the state's time."""
    counts = {}
    for name, source in own_sources(pv).items():
        source.UpdatePipeline(pv.GetTimeKeeper().Time)
        information = source.GetDataInformation()
        counts[name] = information.GetNumberOfPoints() + information.GetNumberOfRows()
    return counts


def outputs_of(proxy, time):
    proxy.UpdatePipeline(time)
    algorithm = proxy.GetClientSideObject()
    return [algorithm.GetOutputDataObject(port) for port in range(algorithm.GetNumberOfOutputPorts())]


def arrays_in(data):
    """Every array of a data set or table as (n, components), under a label such as "point Opacity"."""
    kinds = {"field": vtkDataObject.FIELD}
    if isinstance(data, vtkDataSet):
        kinds |= {"point": vtkDataObject.POINT, "cell": vtkDataObject.CELL}
    elif isinstance(data, vtkTable):
        kinds |= {"row": vtkDataObject.ROW}
    arrays = {}
    for kind, association in kinds.items():
        attributes = data.GetAttributesAsFieldData(association)
        for array in map(attributes.GetAbstractArray, range(attributes.GetNumberOfArrays())):
            if array.IsNumeric():
                values = vtk_to_numpy(array)
            else:
                values = np.array([array.GetValue(i) for i in range(array.GetNumberOfValues())])
            arrays[f"{kind} {array.GetName()}"] = values.reshape(-1, array.GetNumberOfComponents())
    return arrays


def property_values(proxy):
    """Each property as the algorithm itself has received it."""
    algorithm = proxy.GetClientSideObject()
    return {name: list(algorithm.stored(name)) for name in algorithm.descriptor.properties}


def output_statistics(proxy, time):
    """The mean and standard deviation of each component of the coordinates and of each array, on every port."""
    statistics = {}
    for port, output in enumerate(outputs_of(proxy, time)):
        arrays = arrays_in(output)
        if isinstance(output, vtkPointSet) and output.GetNumberOfPoints():
            arrays["coordinates"] = vtk_to_numpy(output.GetPoints().GetData())
        for label, values in arrays.items():
            if values.dtype.kind == "U":
                continue
            finite = values[np.isfinite(values).all(axis=1)].astype(float)
            statistics[f"{port} {label}"] = [finite.mean(axis=0).tolist(), finite.std(axis=0).tolist()]
    return statistics


def contents(pv):
    """The property values and output statistics of each of the suite's sources and filters."""
    time = pv.GetTimeKeeper().Time
    return {
        name: {"properties": property_values(source), "arrays": output_statistics(source, time)}
        for name, source in own_sources(pv).items()
    }
