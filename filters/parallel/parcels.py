"""Data sets in a form that can be sent to another rank."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from vtkmodules.vtkCommonCore import vtkCharArray
from vtkmodules.vtkCommonDataModel import vtkDataSet, vtkImageData
from vtkmodules.vtkParallelCore import vtkCommunicator

from strandline.filters.arrays import view


class ImageFrame(NamedTuple):
    origin: tuple[float, ...]
    spacing: tuple[float, ...]
    direction: tuple[float, ...]


class Parcel(NamedTuple):
    """VTK's own format rounds an image's place in space, and forgets where a structured piece starts."""

    content: bytes
    extent: tuple[int, ...] | None
    frame: ImageFrame | None


def packed(data: vtkDataSet) -> Parcel:
    """The data set must have been checked."""
    buffer = vtkCharArray()
    vtkCommunicator.MarshalDataObject(data, buffer)
    extent = data.GetExtent() if hasattr(data, "GetExtent") else None
    frame = None
    if isinstance(data, vtkImageData):
        frame = ImageFrame(data.GetOrigin(), data.GetSpacing(), data.GetDirectionMatrix().GetData())
    return Parcel(view(buffer).tobytes(), extent, frame)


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
    return data
