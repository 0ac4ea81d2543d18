"""The base of the line filters whose lengths start at a share of the input's size, in which strays have no part."""

from __future__ import annotations

import numpy as np
from vtkmodules.vtkCommonDataModel import vtkDataObject, vtkPointSet

from strandline.core.curves.curve_set import CurveSet
from strandline.core.curves.strays import bulk_of
from strandline.core.team import ALONE
from strandline.filters.algorithm import Algorithm
from strandline.filters.arrays import points_of
from strandline.filters.data.blocks import leaves
from strandline.filters.parallel.ranks import rank_count


class SizedFilter(Algorithm):
    """ParaView derives such lengths from the input's bounds. The client then asks `GetBulkBounds` to correct them."""

    _bulk: tuple[object, np.ndarray | None] = None, None  # the input's time, and its bulk

    def GetBulkBounds(self) -> list[float]:
        """The low corner and then the high one, or nothing if they are not known."""
        bounds = self.input_bulk()
        return [] if bounds is None else bounds.ravel().tolist()

    def input_bulk(self) -> np.ndarray | None:
        """The (2, 3) bounds of the input's points but the strays, or None unless all of the input is at hand."""
        source = self.GetInputDataObject(0, 0) if self.GetNumberOfInputConnections(0) else None
        if source is None or rank_count() > 1:
            return None
        if self._bulk[0] != source.GetMTime():
            self._bulk = source.GetMTime(), _bulk_in(source)
        return self._bulk[1]


def _bulk_in(source: vtkDataObject) -> np.ndarray | None:
    blocks = [points_of(leaf.data) for leaf in leaves(source) if isinstance(leaf.data, vtkPointSet)]
    if not blocks:
        return None
    points = blocks[0] if len(blocks) == 1 else np.concatenate(blocks)
    cloud = CurveSet(points, [0, len(points)])
    return bulk_of(cloud, cloud.bounds, ALONE) if len(cloud.points) else None
