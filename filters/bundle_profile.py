"""Bundle Profile: charts a point array along a bundle, and gives the bundle's centre line."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

import numpy as np
from vtkmodules.vtkCommonDataModel import vtkDataObject, vtkPolyData, vtkTable

from strandline.core.curves.curve_set import CurveSet
from strandline.core.curves.profile import bundle_profile
from strandline.core.errors import InputError
from strandline.filters.algorithm import Algorithm
from strandline.filters.arrays import add_arrays, arrays_of, make_polylines, view
from strandline.filters.base.preference import shown
from strandline.filters.base.settings import ArrayChoice
from strandline.filters.data.array_choice import resolve_choice
from strandline.filters.data.attributes import POINTS, pass_field_data
from strandline.filters.lines.input import Lines, read_lines
from strandline.filters.lines.look import SHADING
from strandline.filters.lines.picking import warn_of_unselected
from strandline.filters.lines.speed import TIMES

_WIDEST_SPREAD = 0.25  # of the curves' mean length: the mean distance from the centre line, in anything like a bundle
_SAMPLE_FIRST = "Apply Sample Volume first, or make a point array with Calculator."


@dataclass(frozen=True)
class Settings:
    Array: ArrayChoice
    NumberOfNodes: int
    Orientation: Literal["Automatic", "Alike", "As Stored"]
    Reverse: bool
    JoinPieces: bool


class BundleProfile(Algorithm):
    settings: Settings
    outputs = ("vtkTable", "vtkPolyData")

    def compute(self, source: vtkDataObject) -> tuple[vtkTable, vtkPolyData] | None:
        settings = self.settings
        lines = read_lines(self, source, settings.JoinPieces)
        if lines is None:
            return None
        warn_of_unselected(self, lines)
        name, values = self._values(lines)
        is_traced = any(self.team.share(lines.point_data.HasArray(TIMES)))
        orient = settings.Orientation == "Alike" or (settings.Orientation == "Automatic" and not is_traced)
        profile = bundle_profile(lines.curves, values, settings.NumberOfNodes, orient, self.progress, self.team)
        extent = lines.extent
        way = slice(None, None, -1 if settings.Reverse else 1)
        centre = CurveSet(profile.centre[way], [0, settings.NumberOfNodes])
        span = centre.points[-1] - centre.points[0]
        axis = np.abs(span).argmax()
        heading = "+-"[int(span[axis] < 0)] + "xyz"[axis]
        self.summary = (
            f"{extent.curves:,} curve{'s' * (extent.curves > 1)} along {heading}, spread {profile.spread:.3g}"
        )
        if not profile.counts.any():
            self.warn(f"'{name}' is NaN all along the curves, as it is outside a sampled volume. Choose another Array.")
        if not is_traced and profile.spread > _WIDEST_SPREAD * extent.length / extent.curves:
            self.warn("the curves are too far apart to be one bundle. Pick one first, as with Curves In Region.")
        if self.team.rank > 0:
            return None

        mean, deviation = profile.mean[way], profile.deviation[way]
        columns = {
            "Node": np.arange(len(mean), dtype=np.int64),
            "Mean": mean,
            "StandardDeviation": deviation,
            "Count": profile.counts[way],
            "Lower": mean - deviation,
            "Upper": mean + deviation,
            "ArcLength": centre.arc_lengths(),
        }
        table = vtkTable()
        add_arrays(table.GetRowData(), **columns)
        line = make_polylines(centre.points, centre.offsets)
        add_arrays(line.GetPointData(), **columns)
        line.GetPointData().SetActiveScalars("Mean")
        pass_field_data(source, line)
        return table, line

    def _values(self, lines: Lines) -> tuple[str, np.ndarray]:
        """The chosen array's name, and its value at each sample. That of a vector is its length."""
        blocks = [block.data for block in lines.local.blocks]
        wanted = self.settings.Array
        own = {array.GetName() for data in blocks for array in arrays_of(data.GetPointData())}
        if not any(self.team.share(bool(own - {"RGBA", SHADING}))):
            raise InputError(f"the curves have no point array to chart. {_SAMPLE_FIRST}")
        choice = resolve_choice(blocks, wanted, 0, "Array", self.team)
        if choice.association != POINTS:
            raise InputError(f"'{shown(choice.name)}' has one value for each whole curve. {_SAMPLE_FIRST}")
        array = lines.point_data.GetArray(choice.name)
        if array is None:  # this rank has no lines
            return shown(choice.name), np.full(len(lines.curves.points), np.nan)
        values = view(array) if lines.layout.same_points else view(array)[lines.layout.point_ids]
        return shown(choice.name), values if values.ndim == 1 else np.linalg.norm(values.astype(float), axis=1)
