"""Nearest Curves: picks whole curves by their distance from a point."""

from __future__ import annotations

import numpy as np
from vtkmodules.vtkCommonDataModel import vtkDataObject, vtkPolyData

from strandline.filters.algorithm import Algorithm
from strandline.filters.arrays import add_arrays
from strandline.filters.lines import read_lines


class NearestCurves(Algorithm):
    outputs = ("vtkPolyData", "vtkSelection")

    def compute(self, source: vtkDataObject) -> vtkPolyData | None:
        settings = self.settings
        lines = read_lines(self, source, settings.JoinPieces)
        if lines is None:
            return None
        index = lines.index(self.progress)
        if settings.Search == "K Nearest":
            ids, distances = index.nearest([settings.QueryPoint], min(settings.NumberOfCurves, len(lines.curves)))
        else:
            _, ids, distances = index.within([settings.QueryPoint], settings.Radius)
        result = lines.polydata(ids.ravel())
        add_arrays(result.GetCellData(), Distance=distances.ravel(), Rank=np.arange(ids.size))
        return result
