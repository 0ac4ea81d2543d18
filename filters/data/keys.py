"""Keys for the cache, from the narrowest to the widest: of arrays, of points, of geometry, and of a whole data set.

Take the narrowest that covers what a value is made from. An index then outlasts a change to an unrelated array.

No key trusts a time stamp alone. A script that writes into an array does not touch its time, and Clip touches the time
of points that it only reads. So keys hold checksums, which are taken again whenever something upstream has run.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable
from typing import TypeAlias

from vtkmodules.vtkCommonCore import vtkAbstractArray, vtkDataArray, vtkPoints
from vtkmodules.vtkCommonDataModel import (
    vtkCellArray,
    vtkDataObject,
    vtkDataSet,
    vtkFieldData,
    vtkImageData,
    vtkPointSet,
    vtkPolyData,
    vtkRectilinearGrid,
    vtkStructuredGrid,
    vtkUnstructuredGrid,
)

from strandline.core.indexing.checksum import checksum
from strandline.filters.arrays import arrays_of, is_shared_by_view, view
from strandline.filters.base.cache import running_cache
from strandline.filters.data.cells import axis_coordinates, cell_arrays
from strandline.filters.data.ghosts import ghost_arrays
from strandline.filters.data.vtk_versions import cell_types, polyhedron_face_arrays

Part: TypeAlias = vtkAbstractArray | vtkPoints | vtkCellArray | None
ArrayKey = Callable[..., Hashable]
"""`stamp` or `digest`."""


def stamp(*parts: Part) -> Hashable:
    """A key that is the same for the same values in the same memory. It suits a cached value that holds views."""
    return tuple([_array_key(array) for array in _arrays_in(parts)])


def digest(*parts: Part) -> Hashable:
    """A key that is the same for the same values anywhere. The cached value must hold no view of the arrays."""
    return tuple([_array_key(array)[1:] for array in _arrays_in(parts)])


def _arrays_in(parts: tuple[Part, ...]) -> list[vtkAbstractArray | None]:
    arrays = []
    for part in parts:
        if isinstance(part, vtkPoints):
            arrays.append(part.GetData())
        elif not isinstance(part, vtkCellArray):
            arrays.append(part)
        elif part.GetNumberOfCells() > 0:
            arrays += [part.GetOffsetsArray(), part.GetConnectivityArray()]
        else:  # filters make empty cell arrays anew
            arrays.append(None)
    return arrays


def _array_key(array: vtkAbstractArray | None) -> tuple[Hashable, ...]:
    """Where the values are, and then what they are."""
    if array is None:
        return ()
    version = run_key(array), array.GetNumberOfValues()
    if not isinstance(array, vtkDataArray) or not running_cache().takes_checksums:
        return None, version

    def read() -> tuple[Hashable, ...]:
        values = view(array)
        address = values.ctypes.data if is_shared_by_view(array) and values.size else None
        return address, values.dtype.str, values.shape, checksum(values)

    return running_cache().get(("checksum", version), read)


def points_key(data: vtkDataSet, array_key: ArrayKey = stamp) -> Hashable:
    """A key that changes when a data set's points do."""
    if isinstance(data, vtkPointSet):
        return array_key(data.GetPoints())
    if isinstance(data, vtkImageData):
        return data.GetExtent(), data.GetOrigin(), data.GetSpacing(), tuple(data.GetDirectionMatrix().GetData())
    if isinstance(data, vtkRectilinearGrid):
        return data.GetExtent(), array_key(*axis_coordinates(data))
    return run_key(data)


def cell_parts(grid: vtkUnstructuredGrid) -> list[vtkAbstractArray | None]:
    """The arrays that make up a grid's cells, with None for those that it does not need."""
    return _arrays_in((grid.GetCells(), cell_types(grid), *polyhedron_face_arrays(grid)))


def cells_key(grid: vtkUnstructuredGrid, array_key: ArrayKey = stamp) -> Hashable:
    """A key that changes when a grid's cells do, wherever its points are."""
    return array_key(*cell_parts(grid), grid.GetCellData().GetHigherOrderDegrees())


def geometry_key(data: vtkDataSet, array_key: ArrayKey = stamp) -> Hashable:
    """A key that changes when a data set's points, cells or ghost flags do."""
    cells: Hashable
    if isinstance(data, vtkPolyData):
        cells = array_key(*cell_arrays(data))
    elif isinstance(data, vtkUnstructuredGrid):
        cells = cells_key(data, array_key)
    elif isinstance(data, vtkImageData | vtkRectilinearGrid | vtkStructuredGrid):
        cells = data.GetExtent()
    else:
        cells = run_key(data)
    return data.GetClassName(), points_key(data, array_key), cells, array_key(*ghost_arrays(data))


def data_key(data: vtkDataSet) -> Hashable:
    """A key that changes when anything in a data set does: a value, a name or an array's role."""

    def read() -> Hashable:
        attributes = data.GetPointData(), data.GetCellData()
        roles = [each.IsArrayAnAttribute(i) for each in attributes for i in range(each.GetNumberOfArrays())]
        return geometry_key(data), *map(named_stamps, (*attributes, data.GetFieldData())), *roles

    return running_cache().get(("data key", run_key(data)), read)


def run_key(data: vtkDataObject | vtkAbstractArray) -> Hashable:
    """A key that changes whenever `data` may have. It reads no values, and so suits what is quick to build again.

    VTK never gives two objects the same time, so the time identifies the object as well.
    """
    return data.GetMTime(), running_cache().upstream


def named_stamps(arrays: vtkFieldData) -> Hashable:
    """A key that changes when any of the arrays does, or its name."""
    return tuple((array.GetName(), stamp(array)) for array in arrays_of(arrays))
