"""Carries a grid's arrays onto a surface that was made inside it."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import NamedTuple

import numpy as np
from vtkmodules.vtkCommonCore import vtkAbstractArray, vtkDataArray
from vtkmodules.vtkCommonDataModel import vtkDataSetAttributes

from strandline.filters.arrays import arrays_of, view
from strandline.filters.data.attributes import blank_like, copy_roles, take_array
from strandline.filters.data.ghosts import GHOSTS

ID_ROLES = (vtkDataSetAttributes.GLOBALIDS, vtkDataSetAttributes.PEDIGREEIDS)
LOST_ROLES = (*ID_ROLES, vtkDataSetAttributes.HIGHERORDERDEGREES)
"""Arrays with these roles are carried, but do not have them on the surface."""


class Interpolation(NamedTuple):
    """How the `size` points or cells of one surface get their values from the grid's."""

    size: int
    can_blend: Callable[[vtkAbstractArray], bool]
    blend: Callable[[vtkDataArray, np.ndarray], object]  # writes a grid array's values on the surface into the second
    nearest_ids: Callable[[], np.ndarray]  # (size,): where to take the values that cannot be blended


def arrays_to_carry(attributes: vtkDataSetAttributes) -> list[vtkAbstractArray]:
    """A grid's arrays, except for its ghost flags."""
    return [array for array in arrays_of(attributes) if array.GetName() != GHOSTS]


def carry_arrays(arrays: Iterable[vtkAbstractArray], interpolation: Interpolation) -> list[vtkAbstractArray]:
    """Each array on the surface, with its name and type."""
    carried = []
    for array in arrays:
        if not interpolation.can_blend(array):
            carried.append(take_array(array, interpolation.nearest_ids()))
            continue
        blended = blank_like(array, interpolation.size)
        if interpolation.size:
            interpolation.blend(array, view(blended))
        carried.append(blended)
    return carried


def attach_carried(
    arrays: Iterable[vtkAbstractArray], grid: vtkDataSetAttributes, surface: vtkDataSetAttributes
) -> None:
    """Add carried arrays to the surface, in the roles that they have in the grid, where those still hold."""
    for array in arrays:
        surface.AddArray(array)
    copy_roles(grid, surface)
    for role in LOST_ROLES:
        surface.SetActiveAttribute(-1, role)
