"""Some rows of a data set's arrays, in a form that can be sent to another rank."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from vtkmodules.vtkCommonDataModel import vtkDataSetAttributes, vtkFieldData, vtkPolyData

from strandline.filters.arrays import arrays_of, make_points
from strandline.filters.data.attributes import take_array
from strandline.filters.parallel.parcels import Parcel, packed, unpacked


class Rows(NamedTuple):
    """The arrays travel as field data, which may have any length and keeps its order."""

    parcel: Parcel
    roles: list[tuple[str, int]]

    def add_to(self, target: vtkFieldData) -> None:
        """Attach the arrays, in their roles."""
        for array in arrays_of(unpacked(self.parcel).GetFieldData()):
            target.AddArray(array)
        for name, role in self.roles:
            target.SetActiveAttribute(name, role)


def rows_of(arrays: vtkFieldData, ids: np.ndarray | None = None) -> Rows:
    """The rows with these `ids`, or else all."""
    carrier = vtkPolyData()
    carrier.SetPoints(make_points(np.zeros((1, 3))))  # VTK would send an empty data set as rounded text
    for array in arrays_of(arrays):
        carrier.GetFieldData().AddArray(array if ids is None else take_array(array, ids))
    roles = []
    if isinstance(arrays, vtkDataSetAttributes):
        for role in range(vtkDataSetAttributes.NUM_ATTRIBUTES):
            active = arrays.GetAbstractAttribute(role)
            if active is not None and active.GetName():
                roles.append((active.GetName(), role))
    return Rows(packed(carrier), roles)
