"""Keys for the cache, from the narrowest to the widest: of arrays, of points, of geometry, and of a whole data set.

Take the narrowest that covers what a value is made from. An index then outlasts a change to an unrelated array.
"""

from __future__ import annotations

import hashlib
import zlib
from collections.abc import Callable, Hashable
from typing import TypeAlias

import numpy as np
from vtkmodules.vtkCommonCore import vtkAbstractArray, vtkPoints
from vtkmodules.vtkCommonDataModel import (
    vtkCellArray,
    vtkDataSet,
    vtkImageData,
    vtkPointSet,
    vtkPolyData,
    vtkRectilinearGrid,
    vtkStructuredGrid,
    vtkUnstructuredGrid,
)

from strandline.filters.arrays import view
from strandline.filters.base.cache import Cache
from strandline.filters.data.cells import axis_coordinates, cell_arrays
from strandline.filters.data.ghosts import ghost_arrays
from strandline.filters.data.vtk_versions import cell_types

Part: TypeAlias = vtkAbstractArray | vtkPoints | vtkCellArray | None
ArrayKey = Callable[..., Hashable]
"""`stamp`, `digest` or a `lasting_stamp`."""


def stamp(*parts: Part) -> Hashable:
    """A key that changes when any of these arrays is modified or replaced. It costs next to nothing.

    VTK never gives two objects the same time, so the times identify the arrays as well.
    """
    times: list[Hashable] = []
    for part in parts:
        if part is None:
            times.append(None)
        elif isinstance(part, vtkPoints):
            times.append(stamp(part.GetData()))
        elif not isinstance(part, vtkCellArray):
            times.append((part.GetMTime(), part.GetNumberOfValues()))
        elif part.GetNumberOfCells() > 0:
            times.append((part.GetMTime(), stamp(part.GetOffsetsArray(), part.GetConnectivityArray())))
        else:  # filters make empty cell arrays anew
            times.append(None)
    return tuple(times)


def digest(*parts: Part) -> Hashable:
    """A key that is the same for arrays with the same values. It reads them all."""
    hashes: list[Hashable] = []
    for part in parts:
        if isinstance(part, vtkPoints):
            hashes.append(digest(part.GetData()))
        elif isinstance(part, vtkCellArray):
            hashes.append(digest(part.GetOffsetsArray(), part.GetConnectivityArray()))
        elif part is not None and part.GetNumberOfValues():
            values = np.ascontiguousarray(view(part))
            hashes.append((values.dtype.str, hashlib.sha1(values.data, usedforsecurity=False).digest()))
        else:
            hashes.append(None)
    return tuple(hashes)


def lasting_stamp(cache: Cache) -> ArrayKey:
    """As `stamp`, but points count by their values, which are read once for each time stamp.

    Clip and Threshold mark their input's points as modified whenever they run, and that must not cost an index.
    """

    def key_of(part: Part) -> Hashable:
        if not isinstance(part, vtkPoints):
            return stamp(part)
        return cache.get(("checksum", stamp(part)), lambda: _checksum(view(part.GetData())))

    return lambda *parts: tuple(map(key_of, parts))


def _checksum(values: np.ndarray) -> Hashable:
    return values.dtype.str, values.shape, zlib.crc32(np.ascontiguousarray(values).data)


def points_key(data: vtkDataSet, array_key: ArrayKey = stamp) -> Hashable:
    """A key that changes when a data set's points do."""
    if isinstance(data, vtkPointSet):
        return array_key(data.GetPoints())
    if isinstance(data, vtkImageData):
        return data.GetExtent(), data.GetOrigin(), data.GetSpacing(), tuple(data.GetDirectionMatrix().GetData())
    if isinstance(data, vtkRectilinearGrid):
        return data.GetExtent(), array_key(*axis_coordinates(data))
    return data_key(data)


def geometry_key(data: vtkDataSet, array_key: ArrayKey = stamp) -> Hashable:
    """A key that changes when a data set's points, cells or ghost flags do."""
    cells: Hashable
    if isinstance(data, vtkPolyData):
        cells = array_key(*cell_arrays(data))
    elif isinstance(data, vtkUnstructuredGrid):
        cells = array_key(data.GetCells(), cell_types(data))
    elif isinstance(data, vtkImageData | vtkRectilinearGrid | vtkStructuredGrid):
        cells = data.GetExtent()
    else:
        cells = data_key(data)
    return points_key(data, array_key), cells, array_key(*ghost_arrays(data))


def data_key(data: vtkDataSet) -> Hashable:
    """A key that changes when anything in a data set does, and whenever the filter that makes it runs."""
    return int(data.GetMTime())
