"""Fiber Contraction: draws parallel fibres together, so that bundles stand out with gaps between them."""

from __future__ import annotations

import numpy as np
from vtkmodules.vtkCommonDataModel import vtkDataObject, vtkDataSet, vtkPointSet

from strandline.core.curves.colours import direction_colours
from strandline.core.curves.contraction import Contraction, ContractionSettings
from strandline.filters.algorithm import LIKE_INPUT, Algorithm
from strandline.filters.arrays import add_arrays, allocate, make_points, points_of
from strandline.filters.data.blocks import leaves, map_blocks
from strandline.filters.lines.colours import given_colours, new_colours
from strandline.filters.lines.input import read_lines
from strandline.filters.parallel.ranks import rank_count


class FiberContraction(Algorithm):
    outputs = (LIKE_INPUT,)

    def compute(self, source: vtkDataObject) -> vtkDataObject | None:
        settings = self.settings
        lines = read_lines(self, source, settings.JoinPieces)
        if lines is None:
            return None
        largest = settings.MaximumScale or self.descriptor.properties["MaximumScale"].share * lines.extent.size or 1.0
        scale = largest / 2 if settings.Scale < 0 else settings.Scale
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
        colours = lines.per_input_point(
            self.cache.get(("direction colours", lines.key), lambda: direction_colours(lines.curves))
        )
        first = 0

        def move(block: vtkDataSet) -> vtkDataSet:
            nonlocal first
            own, first = slice(first, first + block.GetNumberOfPoints()), first + block.GetNumberOfPoints()
            result = _moved(block, displacement[own], counts[own])
            if given_colours(result) is None:
                new_colours(result)[:] = colours[own]
            return result

        return map_blocks(source, move)

    def GetScaleRange(self) -> tuple[float, float]:
        """The ends of the Scale slider. Until the input's size is known, both stand for the default."""
        largest = self._elements["MaximumScale"][0]
        source = self.GetInputDataObject(0, 0) if self.GetNumberOfInputConnections(0) else None
        if (
            not largest > 0
            and rank_count() == 1
            and source is not None
            and source.GetNumberOfElements(vtkDataObject.POINT)
        ):
            boxes = np.array([leaf.data.GetBounds() for leaf in leaves(source)])
            largest = self.descriptor.properties["MaximumScale"].share * float(
                (boxes[:, 1::2].max(axis=0) - boxes[:, ::2].min(axis=0)).max()
            )
        return (0.0, largest) if 0 < largest < np.inf else (-1.0, -1.0)


def _moved(block: vtkDataSet, displacement: np.ndarray, counts: np.ndarray) -> vtkDataSet:
    result = block.NewInstance()
    result.ShallowCopy(block)
    if isinstance(block, vtkPointSet):
        points = points_of(block)
        precision = np.float32 if points.dtype == np.float32 else np.float64
        array, moved = allocate(points.shape, precision)
        np.add(points, displacement, out=moved, casting="same_kind")
        result.SetPoints(make_points(array))
        displacement = displacement.astype(precision, copy=False)
    add_arrays(result.GetPointData(), Displacement=displacement, NeighborCount=counts)
    return result
