"""Cuts parts out of an input's curves, with their arrays."""

from __future__ import annotations

import numpy as np
from vtkmodules.vtkCommonCore import vtkDataArray
from vtkmodules.vtkCommonDataModel import vtkPolyData

from strandline.core.curves.curve_set import CurveSet
from strandline.core.curves.parts import Parts, Places, cut_out
from strandline.filters.arrays import make_polylines, to_vtk, view
from strandline.filters.data.attributes import is_floating, pass_field_data, take_attributes
from strandline.filters.data.carrying import Interpolation, arrays_to_carry, attach_carried, carry_arrays
from strandline.filters.lines.input import Lines


def cut_lines(lines: Lines, parts: Parts) -> tuple[vtkPolyData, CurveSet, Places]:
    """One cell for each part, its curves, and where their points are among the samples of `lines`.

    Floating-point arrays are interpolated at the cuts. Others take the nearer point's value.
    """
    layout = lines.layout
    curves, places = cut_out(lines.curves, parts)
    result = make_polylines(curves.points, curves.offsets)
    pairs = layout.point_ids[np.column_stack([places.samples, places.samples + (places.shares > 0)]).ravel()]
    in_pairs = Places(np.arange(0, len(pairs), 2, dtype=np.int64), places.shares)

    def blend(array: vtkDataArray, target: np.ndarray) -> None:
        target[...] = in_pairs.blend(view(array).take(pairs, axis=0))

    interpolation = Interpolation(len(curves.points), is_floating, blend, lambda: pairs[in_pairs.nearest])
    carried = carry_arrays(arrays_to_carry(lines.point_data), interpolation)
    attach_carried(carried, lines.point_data, result.GetPointData())
    take_attributes(lines.cell_data, result.GetCellData(), layout.first_cells[parts.curves])
    result.GetCellData().AddArray(to_vtk(layout.curve_ids[parts.curves], "CurveId"))
    pass_field_data(lines.source, result)
    return result, curves, places
