"""The one conversion between VTK arrays and numpy.

VTK always owns the memory. A numpy buffer lent to VTK can be freed while VTK still points at it, so results are
either copied, or written by the kernel into a view of an array that VTK allocated.
"""

from __future__ import annotations

import ctypes
import math
import mmap
import sys
from collections.abc import Iterable
from functools import cache

import numpy as np
from numpy.typing import DTypeLike
from vtkmodules import vtkCommonCore
from vtkmodules.util.numpy_support import get_numpy_array_type
from vtkmodules.vtkCommonCore import (
    VTK_BIT,
    vtkAbstractArray,
    vtkDataArray,
    vtkPoints,
    vtkStringArray,
    vtkUnsignedCharArray,
)
from vtkmodules.vtkCommonDataModel import vtkCellArray, vtkDataSet, vtkFieldData, vtkPointSet, vtkPolyData
from vtkmodules.vtkFiltersCore import vtkAppendFilter

from strandline.core.checks import as_offsets, check_point_ids, kernel_array

_CLASSES = {"f4": "vtkFloatArray", "f8": "vtkDoubleArray", "u1": "vtkUnsignedCharArray", "i4": "vtkIntArray"}
_IDS_AT_A_TIME = 1 << 16
_LARGE_BYTES = 1 << 25
_MADV_HUGEPAGE = 14
_dtype = cache(get_numpy_array_type)


def is_shared_by_view(array: vtkDataArray) -> bool:
    """Whether an array is one row of numbers in memory. Bits, implicit arrays and separate components are not."""
    return bool(array.HasStandardMemoryLayout() and array.GetDataType() != VTK_BIT)


def view(array: vtkDataArray) -> np.ndarray:
    """An array's values, (n,) or (n, components), without a copy where possible. The view keeps the array alive."""
    if not is_shared_by_view(array):
        plain = vtkUnsignedCharArray() if array.GetDataType() == VTK_BIT else array.CreateDataArray(array.GetDataType())
        plain.DeepCopy(array)
        array = plain
    count = array.GetNumberOfTuples()
    components = array.GetNumberOfComponents()
    dtype = _dtype(array.GetDataType())
    values = np.frombuffer(array, dtype) if count else np.empty(0, dtype)
    return values if components == 1 else values.reshape(count, components)


def allocate(shape: int | tuple[int, ...], dtype: DTypeLike, name: str = "") -> tuple[vtkDataArray, np.ndarray]:
    """A new VTK array, and a view of it to fill."""
    kind = np.dtype(dtype)
    sized = f"vtkType{'U' if kind.kind == 'u' else ''}Int{8 * kind.itemsize}Array"
    array = getattr(vtkCommonCore, _CLASSES.get(kind.str[1:], sized))()
    if not isinstance(shape, tuple):
        shape = (shape,)
    array.SetNumberOfComponents(math.prod(shape[1:]))
    is_large = math.prod(shape) * kind.itemsize > _LARGE_BYTES
    if is_large:
        np.empty(shape, kind)  # raises MemoryError where VTK would end the process
    array.SetNumberOfTuples(int(shape[0]))
    if name:
        array.SetName(name)
    values = view(array).reshape(shape)
    if is_large and sys.platform == "linux":
        _ask_for_huge_pages(values)
    return array, values


def _ask_for_huge_pages(values: np.ndarray) -> None:
    """As numpy does for its own arrays. Filling fresh memory in small pages takes several times as long."""
    start = values.ctypes.data + -values.ctypes.data % mmap.PAGESIZE
    size = values.ctypes.data + values.nbytes - start
    ctypes.CDLL(None).madvise(ctypes.c_void_p(start), ctypes.c_size_t(size), _MADV_HUGEPAGE)


def to_vtk(values: np.ndarray, name: str = "") -> vtkDataArray:
    """A copy of (n,) or (n, components) `values`. Booleans become uint8."""
    dtype = {"b1": np.uint8, "f2": np.float32}.get(values.dtype.str[1:], values.dtype)
    array, target = allocate(values.shape, dtype, name)
    target[...] = values
    return array


def add_arrays(target: vtkFieldData, **arrays: np.ndarray) -> None:
    """Attach copies under their keyword names, replacing arrays of those names."""
    for name, values in arrays.items():
        target.AddArray(to_vtk(values, name))


def add_text(target: vtkFieldData, name: str, texts: Iterable[str]) -> None:
    """Attach a string array, replacing one of that name."""
    array = vtkStringArray()
    array.SetName(name)
    for text in texts:
        array.InsertNextValue(text)
    target.AddArray(array)


def arrays_of(data: vtkFieldData) -> list[vtkAbstractArray]:
    """Every array, numeric or not."""
    return [data.GetAbstractArray(i) for i in range(data.GetNumberOfArrays())]


def points_of(data: vtkDataSet) -> np.ndarray:
    """The (n, 3) points of any data set, without a copy where it stores them."""
    if data.GetNumberOfPoints() == 0:
        return np.empty((0, 3))
    if not isinstance(data, vtkPointSet):
        explicit = vtkAppendFilter()
        explicit.SetOutputPointsPrecision(explicit.DOUBLE_PRECISION)
        bare = data.NewInstance()
        bare.CopyStructure(data)
        explicit.SetInputData(bare)
        explicit.Update()
        data = explicit.GetOutput()
    return view(data.GetPoints().GetData())


def bounds_of(data: vtkDataSet) -> tuple[float, ...]:
    """As `GetBounds`, which still gives the old box after a script has written into the points."""
    if not isinstance(data, vtkPointSet) or not data.GetNumberOfPoints():
        return tuple(data.GetBounds())
    coordinates = data.GetPoints().GetData().NewInstance()
    coordinates.ShallowCopy(data.GetPoints().GetData())  # new points would mark the array itself as modified
    return tuple(make_points(coordinates).GetBounds())


def make_points(coordinates: np.ndarray | vtkDataArray) -> vtkPoints:
    """Points from a copy of a numpy array, or from a VTK array as it is."""
    points = vtkPoints()
    points.SetData(to_vtk(coordinates) if isinstance(coordinates, np.ndarray) else coordinates)
    return points


def cells_of(cells: vtkCellArray | None, point_count: int) -> tuple[np.ndarray, np.ndarray]:
    """The checked int64 offsets, (cells + 1,), and connectivity of a cell array."""
    if cells is None or cells.GetNumberOfCells() <= 0:
        return np.zeros(1, np.int64), np.empty(0, np.int64)
    connectivity = kernel_array(view(cells.GetConnectivityArray()), np.int64)
    check_point_ids(connectivity, point_count)
    return as_offsets(view(cells.GetOffsetsArray()), len(connectivity), "the cells' offsets"), connectivity


def make_cells(offsets: np.ndarray | vtkDataArray, connectivity: np.ndarray | vtkDataArray) -> vtkCellArray:
    """Cells from copies of numpy arrays, or from int64 VTK arrays as they are."""
    cells = vtkCellArray()
    parts = [
        to_vtk(part.astype(np.int64, copy=False)) if isinstance(part, np.ndarray) else part
        for part in (offsets, connectivity)
    ]
    cells.SetData(*parts)
    return cells


def make_polylines(points: np.ndarray | vtkDataArray, offsets: np.ndarray) -> vtkPolyData:
    """Lines through `points` in their order: through copies of a numpy array, or through a VTK array as it is."""
    lines = vtkPolyData()
    lines.SetPoints(make_points(points))
    connectivity, ids = allocate(lines.GetNumberOfPoints(), np.int64)
    first = np.arange(min(len(ids), _IDS_AT_A_TIME), dtype=np.int64)
    for start in range(0, len(ids), _IDS_AT_A_TIME):  # without a second array of the full size
        np.add(first[: len(ids) - start], start, out=ids[start : start + _IDS_AT_A_TIME])
    lines.SetLines(make_cells(offsets, connectivity))
    return lines
