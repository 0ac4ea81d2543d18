"""Fiber Contraction: draws parallel fibres together, so that bundles stand out with gaps between them."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from vtkmodules.vtkCommonDataModel import vtkDataObject, vtkDataSet, vtkPointSet

from strandline.core.curves.contraction import Contraction, ContractionSettings
from strandline.filters.algorithm import LIKE_INPUT, Algorithm
from strandline.filters.arrays import add_arrays, allocate, make_points, points_of
from strandline.filters.data.blocks import leaves, point_slices, with_blocks
from strandline.filters.data.copies import shallow_copy
from strandline.filters.lines.colours import given_colours, new_colours
from strandline.filters.lines.input import read_lines
from strandline.filters.parallel.ranks import rank_count


@dataclass(frozen=True)
class Settings:
    Scale: float | None
    MaximumScale: float | None
    NumberOfScales: int
    MaximumAngle: float
    Iterations: int
    DistanceWeighting: bool
    MemoryBudget: int  # megabytes
    JoinPieces: bool


class FiberContraction(Algorithm):
    settings: Settings
    outputs = (LIKE_INPUT,)

    def compute(self, source: vtkDataObject) -> vtkDataObject | None:
        settings = self.settings
        lines = read_lines(self, source, settings.JoinPieces)
        if lines is None:
            return None
        largest = settings.MaximumScale
        if largest is None:
            largest = self._scale_for(lines.extent.size) or 1.0  # any will do for lines that are all in one place
        scale = largest / 2 if settings.Scale is None else settings.Scale
        if scale > largest * (1 + 1e-6):
            self.warn(f"Scale ({scale:g}) is above Maximum Scale ({largest:g}). Raise Maximum Scale to see more.")
        wanted = ContractionSettings(
            largest, settings.NumberOfScales, settings.MaximumAngle, settings.Iterations, settings.DistanceWeighting
        )
        contraction = self.cache.get_together(
            self.team,
            ("contraction", lines.key, wanted),
            lambda: Contraction(lines.curves, wanted, settings.MemoryBudget * 1e6, self.progress, self.team),
        )
        displacement, counts = map(lines.per_input_point, contraction.at(min(scale, largest)))
        colours = lines.per_input_point(lines.direction_colours())

        blocks = [leaf.data for leaf in leaves(source)]
        results = []
        for block, own in zip(blocks, point_slices(blocks), strict=True):
            result = _moved(block, displacement[own], counts[own])
            if given_colours(result) is None:
                new_colours(result)[:] = colours[own]
            results.append(result)
        return with_blocks(source, results)

    def GetScaleRange(self) -> tuple[float, float]:
        """The ends of the Scale slider. Until the input's size is known, both are the value that means unset."""
        largest = self.settings.MaximumScale or self._scale_for(self._input_size())
        if 0 < largest < np.inf:
            return 0.0, largest
        (unset,) = self.descriptor.properties["Scale"].default
        return unset, unset

    def _scale_for(self, size: float) -> float:
        """The Maximum Scale that suits an input with this longest side."""
        return self.descriptor.properties["MaximumScale"].extent_share * size

    def _input_size(self) -> float:
        """The longest side of the input as it stands, or 0 if this rank does not have all of it."""
        if rank_count() > 1 or not self.GetNumberOfInputConnections(0):
            return 0.0
        source = self.GetInputDataObject(0, 0)
        if source is None or not source.GetNumberOfElements(vtkDataObject.POINT):
            return 0.0
        bounds = np.array([leaf.data.GetBounds() for leaf in leaves(source)])
        return float((bounds[:, 1::2].max(axis=0) - bounds[:, ::2].min(axis=0)).max())


def _moved(block: vtkDataSet, displacement: np.ndarray, counts: np.ndarray) -> vtkDataSet:
    """A copy of a block with the results on it, and with its points moved if it stores any."""
    result = shallow_copy(block)
    if isinstance(block, vtkPointSet):
        points = points_of(block)
        precision = np.float32 if points.dtype == np.float32 else np.float64
        array, moved = allocate(points.shape, precision)
        np.add(points, displacement, out=moved, casting="same_kind")
        result.SetPoints(make_points(array))
        displacement = displacement.astype(precision, copy=False)
    add_arrays(result.GetPointData(), Displacement=displacement, NeighborCount=counts)
    return result
