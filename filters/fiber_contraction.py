"""Fiber Contraction: draws parallel fibres together, so that bundles stand out with gaps between them."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np
from vtkmodules.vtkCommonCore import vtkDataArray
from vtkmodules.vtkCommonDataModel import vtkDataObject, vtkDataSet, vtkPointSet

from strandline.core.curves.contraction import Contraction, ContractionSettings
from strandline.core.curves.curve_set import CurveSet
from strandline.core.curves.occlusion import ambient_occlusion
from strandline.core.curves.shading import shading_vectors, unit_tangents
from strandline.core.curves.support import Support
from strandline.core.threads import run_chunks
from strandline.filters.algorithm import LIKE_INPUT
from strandline.filters.arrays import add_arrays, add_text, allocate, make_points, points_of, to_vtk, view
from strandline.filters.data.blocks import leaves, point_slices, with_blocks
from strandline.filters.data.copies import shallow_copy
from strandline.filters.data.keys import points_key
from strandline.filters.lines.colours import given_colours, new_colours
from strandline.filters.lines.dropping import without_cells
from strandline.filters.lines.input import Lines, read_lines
from strandline.filters.lines.look import SHADING, attach_look, drawn_opacity, faint_opacity, given_opacity
from strandline.filters.lines.sized_filter import SizedFilter
from strandline.filters.lines.speed import speeds_of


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
    Method: Literal["Automatic", "All Fibers", "Representatives"]
    MemoryBudget: int  # megabytes
    JoinPieces: bool


class _Moved(NamedTuple):
    """The new point arrays of one block."""

    points: vtkDataArray | None  # None for a block that stores no points
    displacement: vtkDataArray
    counts: vtkDataArray


class _AtScale(NamedTuple):
    """What one scale gives. It is kept while Minimum Support is dragged."""

    blocks: list[_Moved]
    moved: CurveSet
    support: Support


class FiberContraction(SizedFilter):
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
            largest,
            settings.NumberOfScales,
            settings.MaximumAngle,
            settings.Iterations,
            settings.DistanceWeighting,
            settings.Method,
        )
        key = "contraction", lines.key, wanted
        contraction = self.cache.get_together(
            self.team,
            key,
            lambda: Contraction(lines.curves, wanted, settings.MemoryBudget * 1e6, self.progress, self.team),
        )
        scale = min(scale, largest)
        moved_key = key, scale, *(points_key(leaf.data) for leaf in leaves(source))
        fibres = self.cache.get_together(self.team, moved_key, lambda: _at_scale(lines, contraction, scale))
        blocks = self._blocks(lines, fibres, scale, contraction.method)
        for block in blocks:
            add_text(block.GetFieldData(), "ContractionMethod", [contraction.method])
        return with_blocks(source, blocks)

    def _opacity(self, lines: Lines, support: Support, scale: float, opacity: np.ndarray) -> None:
        """Fill each sample's opacity. Lines that are faded already stay so, as a second fading would leave little."""
        given = given_opacity(lines)
        size = lines.extent.size
        if given is not None or not (self.settings.FadeWeakFibers and size):
            opacity[:] = 1 if given is None else given
            return
        # The fading sets in gradually, and is complete at the default scale.
        strictness = min(1.0, 2 * scale / self._scale_for(size))
        faint = faint_opacity(lines)
        by_fibre = faint + (1 - faint) * support.strengths(size, scale, strictness)
        opacity[:] = np.repeat(by_fibre.astype(np.float32), np.diff(lines.curves.offsets))

    def _look(self, lines: Lines, fibres: _AtScale, scale: float, is_dropped: np.ndarray) -> list[list[vtkDataArray]]:
        """The opacities and the shading vectors of each block."""
        count = len(lines.curves.points)
        opacity_array, opacity = allocate(count, np.float32, "Opacity")
        self._opacity(lines, fibres.support, scale, opacity)
        shadows = opacity * np.repeat(~is_dropped, np.diff(lines.curves.offsets)) if is_dropped.any() else opacity
        occlusion = ambient_occlusion(fibres.moved, shadows, self.team)
        shading_array, vectors = allocate((count, 3), np.float32, SHADING)
        shading_vectors(unit_tangents(fibres.moved, vectors), drawn_opacity(lines, opacity), occlusion, vectors)
        return [_by_block(lines, array, lines.one_per_input_point) for array in (opacity_array, shading_array)]

    def _blocks(self, lines: Lines, fibres: _AtScale, scale: float, method: str) -> list[vtkDataSet]:
        """The input's blocks, moved, with their new arrays and without the fibres that are dropped."""
        is_dropped = fibres.support.percentiles < self.settings.MinimumSupport
        kept, total = self.team.total(np.array([np.count_nonzero(~is_dropped), len(is_dropped)], np.int64))
        self.summary = f"{kept:,} of {total:,} fibres" if method == "All Fibers" else f"{kept:,} by representatives"
        opacities, shadings = self._look(lines, fibres, scale, is_dropped)
        blocks = [leaf.data for leaf in leaves(lines.source)]
        colours = None
        if any(self.team.share(any(given_colours(block) is None for block in blocks))):
            colours = lines.per_input_point(lines.direction_colours())
        speeds = speeds_of(lines)
        if speeds is not None:
            speeds = lines.per_input_point(speeds)
        support = lines.per_input_cell(fibres.support.percentiles)
        lengths = lines.per_input_cell(lines.curves.lengths)
        is_dropped = lines.per_input_cell(is_dropped)

        results = []
        first_cell = 0
        for number, points in enumerate(point_slices(blocks)):
            cells = slice(first_cell, first_cell + blocks[number].GetNumberOfCells())
            first_cell = cells.stop
            result = _with_moves(blocks[number], fibres.blocks[number])
            add_arrays(result.GetCellData(), Support=support[cells])
            if not result.GetPointData().HasArray("Opacity"):
                result.GetPointData().AddArray(opacities[number])
            if colours is not None and given_colours(result) is None:
                new_colours(result)[:] = colours[points]
            attach_look(result, shadings[number], lengths[cells], None if speeds is None else speeds[points])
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
        bounds = self.input_bulk()
        return 0.0 if bounds is None else float(np.ptp(bounds, axis=0).max())


def _at_scale(lines: Lines, contraction: Contraction, scale: float) -> _AtScale:
    """The arrays are made in VTK's memory, so that the usual input, with one cell for each fibre, needs no copies."""
    points = lines.curves.points
    displacement_array, displacement = allocate(points.shape, points.dtype, "Displacement")
    count_array, counts = allocate(len(points), np.int32, "NeighborCount")
    contraction.fill(scale, displacement, counts)
    support = Support(lines.curves, counts, lines.team, lines.extent.leap)
    moved_array, moved_points = allocate(points.shape, points.dtype)
    run_chunks(lambda a, b: np.add(points[a:b], displacement[a:b], out=moved_points[a:b]), len(points), 1 << 19)
    moved = CurveSet(moved_points, lines.curves.offsets)
    moved.lengths = lines.curves.lengths  # contraction keeps them within a few percent, which will do for shading

    blocks = []
    by_block = (_by_block(lines, array, lines.per_input_point) for array in (displacement_array, count_array))
    for leaf, moves, neighbours in zip(leaves(lines.source), *by_block, strict=True):
        if not isinstance(leaf.data, vtkPointSet):
            blocks.append(_Moved(None, moves, neighbours))
        elif moves is displacement_array:
            blocks.append(_Moved(moved_array, moves, neighbours))
        else:
            start = points_of(leaf.data)
            precision = np.float32 if start.dtype == np.float32 else np.float64
            way = view(moves).astype(precision, copy=False)
            blocks.append(_Moved(to_vtk(np.add(start, way, dtype=precision)), to_vtk(way, "Displacement"), neighbours))
    return _AtScale(blocks, moved, support)


def _by_block(lines: Lines, array: vtkDataArray, spread: Callable[[np.ndarray], np.ndarray]) -> list[vtkDataArray]:
    """Turn an array with a value for each sample into one for each of the input's blocks. It is collective."""
    per_sample = view(array)
    per_point = spread(per_sample)
    blocks = [leaf.data for leaf in leaves(lines.source)]
    if per_point is per_sample and len(blocks) == 1:
        return [array]
    return [to_vtk(per_point[points], array.GetName()) for points in point_slices(blocks)]


def _with_moves(block: vtkDataSet, moved: _Moved) -> vtkDataSet:
    result = shallow_copy(block)
    if moved.points is not None:
        result.SetPoints(make_points(moved.points))
    result.GetPointData().AddArray(moved.displacement)
    result.GetPointData().AddArray(moved.counts)
    return result
