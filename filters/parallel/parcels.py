"""Data sets in a form that can be sent to another rank."""

from __future__ import annotations

from itertools import product
from typing import NamedTuple

import numpy as np
from vtkmodules.vtkCommonCore import vtkCharArray
from vtkmodules.vtkCommonDataModel import vtkDataSet, vtkDataSetAttributes, vtkImageData
from vtkmodules.vtkParallelCore import vtkCommunicator

from strandline.filters.arrays import view
from strandline.filters.data.attributes import CELLS, POINTS
from strandline.filters.data.copies import shallow_copy

_NEWER_ROLES = range(vtkDataSetAttributes.TANGENTS, vtkDataSetAttributes.NUM_ATTRIBUTES)


class ImageFrame(NamedTuple):
    origin: tuple[float, ...]
    spacing: tuple[float, ...]
    direction: tuple[float, ...]


class Parcel(NamedTuple):
    """VTK's own format rounds an image's place in space, and forgets where a structured piece starts.

    It also drops the arrays that have one of its newer roles, so those travel without their role.
    """

    content: bytes
    extent: tuple[int, ...] | None
    frame: ImageFrame | None
    roles: list[tuple[int, str, int]]  # the association, the array's name, and its role


def packed(data: vtkDataSet) -> Parcel:
    """The data set must have been checked."""
    plain = shallow_copy(data)
    roles = []
    for association, role in product((POINTS, CELLS), _NEWER_ROLES):
        array = data.GetAttributes(association).GetAbstractAttribute(role)
        if array is not None and array.GetName():
            roles.append((association, array.GetName(), role))
            plain.GetAttributes(association).SetActiveAttribute(-1, role)
    buffer = vtkCharArray()
    vtkCommunicator.MarshalDataObject(plain, buffer)
    extent = data.GetExtent() if hasattr(data, "GetExtent") else None
    frame = None
    if isinstance(data, vtkImageData):
        frame = ImageFrame(data.GetOrigin(), data.GetSpacing(), data.GetDirectionMatrix().GetData())
    return Parcel(view(buffer).tobytes(), extent, frame, roles)


def unpacked(parcel: Parcel) -> vtkDataSet:
    buffer = vtkCharArray()
    buffer.SetNumberOfValues(len(parcel.content))
    view(buffer).view(np.uint8)[:] = np.frombuffer(parcel.content, np.uint8)
    data = vtkCommunicator.UnMarshalDataObject(buffer)
    if parcel.frame is not None:
        image = vtkImageData()
        image.ShallowCopy(data)
        image.SetOrigin(*parcel.frame.origin)
        image.SetSpacing(*parcel.frame.spacing)
        image.SetDirectionMatrix(*parcel.frame.direction)
        data = image
    if parcel.extent is not None:
        data.SetExtent(parcel.extent)
    for association, name, role in parcel.roles:
        data.GetAttributes(association).SetActiveAttribute(name, role)
    return data
