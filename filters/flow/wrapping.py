"""Closes a periodic image that does not repeat its first layer of points at the far side, as spectral codes save it."""

from __future__ import annotations

import numpy as np
from vtkmodules.vtkCommonDataModel import vtkDataSet, vtkImageData

from strandline.filters.base.cache import Cache
from strandline.filters.base.settings import Point
from strandline.filters.data.attributes import take_attributes
from strandline.filters.data.keys import data_key

_NEAR = 0.2  # in spacings: how closely a typed period has to match


def wrapped(block: vtkDataSet, periods: Point, cache: Cache) -> vtkDataSet:
    """The block, with its first layer once more along each axis on which it is an image one spacing short."""
    if not isinstance(block, vtkImageData) or not block.GetDirectionMatrix().IsIdentity():
        return block
    counts = np.array(block.GetDimensions(), np.int64)
    spacings = np.abs(block.GetSpacing())
    is_short = (counts > 1) & (np.abs(np.abs(periods) - counts * spacings) < _NEAR * spacings)
    if not is_short.any():
        return block
    return cache.get(("wrapped image", data_key(block), *is_short), lambda: _with_layers(block, counts, is_short))


def _with_layers(image: vtkImageData, counts: np.ndarray, is_short: np.ndarray) -> vtkImageData:
    result = vtkImageData()
    result.SetOrigin(image.GetPoint(0))
    result.SetSpacing(image.GetSpacing())
    result.SetDimensions(*(counts + is_short).tolist())
    take_attributes(image.GetPointData(), result.GetPointData(), _wrapped_ids(counts, is_short))
    take_attributes(image.GetCellData(), result.GetCellData(), _wrapped_ids(np.maximum(counts - 1, 1), is_short))
    return result


def _wrapped_ids(counts: np.ndarray, is_short: np.ndarray) -> np.ndarray:
    ids = np.arange(counts.prod(dtype=np.int64), dtype=np.int64).reshape(counts[::-1])
    return np.pad(ids, [(0, int(more)) for more in is_short[::-1]], mode="wrap").ravel()
