"""Fiber Contraction: draws parallel fibres together, so that bundles stand out with gaps between them."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from vtkmodules.vtkCommonDataModel import vtkDataObject, vtkDataSet, vtkPointSet

from strandline.core.curves.contraction import Contraction, ContractionSettings
from strandline.core.curves.curve_set import CurveSet
from strandline.core.curves.occlusion import ambient_occlusion
from strandline.core.curves.shading import shading_vectors, unit_tangents
from strandline.core.curves.support import Support
from strandline.filters.algorithm import LIKE_INPUT, Algorithm
from strandline.filters.arrays import add_arrays, allocate, make_points, points_of
from strandline.filters.data.blocks import leaves, point_slices, with_blocks
from strandline.filters.data.copies import shallow_copy
from strandline.filters.lines.colours import given_colours, new_colours
from strandline.filters.lines.dropping import without_cells
from strandline.filters.lines.input import Lines, read_lines
from strandline.filters.lines.look import faint_opacity, given_opacity, new_look
from strandline.filters.lines.speed import speeds_of
from strandline.filters.parallel.ranks import rank_count


@dataclass(frozen=True)
class Settings:
    Scale: float | None
    MinimumSupport: float
    FadeWeakFibers: bool
    MaximumScale: float | None
    NumberOfScales: int
    MaximumAngle: float
    Iterations: int
    DistanceWeighting: bool
    MemoryBudget: int  # megabytes
    JoinPieces: bool


class _AtScale(NamedTuple):
    """What one scale gives. It is kept while Minimum Support is dragged."""

    displacement: np.ndarray  # per input point
    counts: np.ndarray  # per input point
    moved: CurveSet
    tangents: np.ndarray  # per sample
    support: Support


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
        key = "contraction", lines.key, wanted
        contraction = self.cache.get_together(
            self.team,
            key,
            lambda: Contraction(lines.curves, wanted, settings.MemoryBudget * 1e6, self.progress, self.team),
        )
        scale = min(scale, largest)
        fibres = self.cache.get_together(self.team, (key, scale), lambda: _at_scale(lines, contraction, scale))
        return with_blocks(source, self._blocks(lines, fibres, self._opacity(lines, fibres.support, scale)))

    def _opacity(self, lines: Lines, support: Support, scale: float) -> np.ndarray:
        """Each sample's opacity. Lines that are faded already stay so, since a second fading would leave little."""
        given = given_opacity(lines)
        if given is not None:
            return given
        size = lines.extent.size
        if not (self.settings.FadeWeakFibers and size):
            return np.ones(len(lines.curves.points), np.float32)
        # The fading sets in gradually, and is complete at the default scale.
        strictness = min(1.0, 2 * scale / self._scale_for(size))
        faint = faint_opacity(lines)
        opacity = faint + (1 - faint) * support.strengths(size, scale, strictness)
        return np.repeat(opacity.astype(np.float32), np.diff(lines.curves.offsets))

    def _blocks(self, lines: Lines, fibres: _AtScale, opacity: np.ndarray) -> list[vtkDataSet]:
        """The input's blocks, moved, with their new arrays and without the fibres that are dropped."""
        is_dropped = fibres.support.percentiles < self.settings.MinimumSupport
        kept, total = self.team.total(np.array([np.count_nonzero(~is_dropped), len(is_dropped)], np.int64))
        self.summary = f"{kept:,} of {total:,} fibres"
        casts_shadow = np.repeat(~is_dropped, np.diff(lines.curves.offsets))
        occlusion = ambient_occlusion(fibres.moved, opacity * casts_shadow, self.team)
        vectors = lines.one_per_input_point(shading_vectors(fibres.tangents, opacity, occlusion))
        opacity = lines.one_per_input_point(opacity)
        colours = lines.per_input_point(lines.direction_colours())
        speeds = speeds_of(lines)
        if speeds is not None:
            speeds = lines.per_input_point(speeds)
        support = lines.per_input_cell(fibres.support.percentiles)
        lengths = lines.per_input_cell(lines.curves.lengths)
        is_dropped = lines.per_input_cell(is_dropped)

        blocks = [leaf.data for leaf in leaves(lines.source)]
        results = []
        first_cell = 0
        for block, points in zip(blocks, point_slices(blocks), strict=True):
            cells = slice(first_cell, first_cell + block.GetNumberOfCells())
            first_cell = cells.stop
            result = _moved(block, fibres.displacement[points], fibres.counts[points])
            add_arrays(result.GetCellData(), Support=support[cells])
            if not result.GetPointData().HasArray("Opacity"):
                add_arrays(result.GetPointData(), Opacity=opacity[points])
            if given_colours(result) is None:
                new_colours(result)[:] = colours[points]
            new_look(result, lengths[cells], None if speeds is None else speeds[points])[:] = vectors[points]
            results.append(without_cells(result, is_dropped[cells]))
        return results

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
        bounds = np.array([leaf.data.GetBounds() for leaf in leaves(source)], float)
        return float((bounds[:, 1::2].max(axis=0) - bounds[:, ::2].min(axis=0)).max())


def _at_scale(lines: Lines, contraction: Contraction, scale: float) -> _AtScale:
    displacement, counts = contraction.at(scale)
    moved = CurveSet(lines.curves.points + displacement, lines.curves.offsets)
    moved.lengths = lines.curves.lengths  # contraction keeps them within a few percent, which will do for shading
    support = Support(lines.curves, counts, lines.team)
    displacement, counts = map(lines.per_input_point, (displacement, counts))
    return _AtScale(displacement, counts, moved, unit_tangents(moved), support)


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
