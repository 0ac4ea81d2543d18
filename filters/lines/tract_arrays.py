"""Turns polydata into a tractogram, with the arrays that are worth saving."""

from __future__ import annotations

import numpy as np
from vtkmodules.vtkCommonCore import vtkDataArray
from vtkmodules.vtkCommonDataModel import vtkFieldData, vtkPolyData

from strandline.core.tracts.tractogram import Header, Tractogram
from strandline.filters.algorithm import Algorithm
from strandline.filters.arrays import arrays_of, cells_of, points_of, view
from strandline.filters.data.attributes import CELLS, POINTS
from strandline.filters.lines.look import LENGTH, SHADING, has_added_length
from strandline.filters.lines.tract_header import ORDER_ARRAY
from strandline.filters.lines.tract_history import CURVE_ID, REPLACEABLE, Origins, spare_name


def tractogram_of(
    writer: Algorithm, data: vtkPolyData, header: Header, origins: Origins, with_working_arrays: bool
) -> Tractogram:
    """The lines of `data`, which has one cell for each. Warns of arrays that no format holds, and of replaced ones."""
    offsets = cells_of(data.GetLines(), data.GetNumberOfPoints())[0]
    arrays = {association: _numeric(writer, data.GetAttributes(association)) for association in (POINTS, CELLS)}
    # These say nothing that reading the file would not bring back.
    arrays[POINTS].pop("RGBA", None)
    arrays[POINTS].pop(SHADING, None)
    arrays[CELLS].pop(ORDER_ARRAY, None)
    if has_added_length(data):
        arrays[CELLS].pop(LENGTH, None)

    added = origins.added | ({CURVE_ID} - origins.given)  # joining the pieces has numbered the curves too
    working = {key: arrays[key[0]].pop(key[1]) for key in sorted(added) if key[1] in arrays[key[0]]}
    if CURVE_ID in working and np.array_equal(working[CURVE_ID].ravel(), np.arange(len(offsets) - 1, dtype=np.int64)):
        del working[CURVE_ID]
    replaced = []
    for association, name in sorted(REPLACEABLE):
        if (spare := arrays[association].pop(spare_name(name), None)) is not None:
            arrays[association].setdefault(name, spare)
        elif (association, name) in origins.replaced:
            replaced.append(name)
    if replaced:
        writer.warn(
            f"a filter has put its own {', '.join(replaced)} in the place of your data's, so yours could not be saved. "
            "Use Rename Arrays before that filter."
        )
    if with_working_arrays:
        for (association, name), values in working.items():
            _add(arrays[association], name, values)
    return Tractogram(points_of(data), offsets, arrays[POINTS], arrays[CELLS], header)


def _numeric(writer: Algorithm, attributes: vtkFieldData) -> dict[str, np.ndarray]:
    """The (n, components) values of the named numeric arrays."""
    arrays: dict[str, np.ndarray] = {}
    others = []
    for array in arrays_of(attributes):
        name = array.GetName()
        if isinstance(name, bytes):  # VTK gives these where a name is not UTF-8, as in old legacy files
            name = name.decode("latin1")
        if isinstance(array, vtkDataArray) and name:
            _add(arrays, name, view(array).reshape(array.GetNumberOfTuples(), array.GetNumberOfComponents()))
        else:
            others.append(name or "an array without a name")
    if others:
        writer.warn(f"left out {', '.join(others)}: tractograms hold only named numbers. Save as .vtp to keep all.")
    return arrays


def _add(arrays: dict[str, np.ndarray], name: str, values: np.ndarray) -> None:
    while name in arrays:
        name += "_"
    arrays[name] = values
