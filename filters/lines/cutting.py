"""Makes lines whose points lie between those of an input's curves, with the input's arrays."""

from __future__ import annotations

import numpy as np
from vtkmodules.vtkCommonCore import vtkAbstractArray, vtkDataArray
from vtkmodules.vtkCommonDataModel import vtkPolyData

from strandline.core.curves.curve_set import CurveSet
from strandline.core.curves.parts import Places
from strandline.filters.arrays import make_polylines, to_vtk, view
from strandline.filters.data.attributes import is_floating, pass_field_data, take_attributes
from strandline.filters.data.carrying import Interpolation, arrays_to_carry, attach_carried, carry_arrays
from strandline.filters.lines.input import Lines
from strandline.filters.lines.look import SHADING


def lines_at(lines: Lines, curves: CurveSet, places: Places, owners: np.ndarray) -> vtkPolyData:
    """One cell for each of `curves`, whose points are at these `places` of the curves `owners` of `lines`.

    Floating-point arrays are interpolated. Others, and the packed shading, take the nearer point's value.
    """
    layout = lines.layout
    result = make_polylines(curves.points, curves.offsets)
    pairs = layout.point_ids[np.column_stack([places.samples, places.samples + (places.shares > 0)]).ravel()]
    in_pairs = Places(np.arange(0, len(pairs), 2, dtype=np.int64), places.shares)

    def blend(array: vtkDataArray, target: np.ndarray) -> None:
        target[...] = in_pairs.blend(view(array).take(pairs, axis=0))

    def can_blend(array: vtkAbstractArray) -> bool:
        return is_floating(array) and array.GetName() != SHADING

    interpolation = Interpolation(len(curves.points), can_blend, blend, lambda: pairs[in_pairs.nearest])
    carried = carry_arrays(arrays_to_carry(lines.point_data), interpolation)
    attach_carried(carried, lines.point_data, result.GetPointData())
    take_attributes(lines.cell_data, result.GetCellData(), layout.first_cells[owners])
    result.GetCellData().AddArray(to_vtk(layout.curve_ids[owners], "CurveId"))
    pass_field_data(lines.source, result)
    return result
