"""The bounding box of each curve: the index by which a region passes over most curves unread."""

from __future__ import annotations

import numpy as np

from strandline.core.curves.curve_set import CurveSet
from strandline.core.kernels.jit import kernel
from strandline.core.kernels.vectors import Coordinates, highest, lowest, point_at, row, set_row, subtract
from strandline.core.threads import run_chunks


def curve_boxes(curves: CurveSet) -> np.ndarray:
    """Return the (curves, 2, 3) lowest and highest corners. The box of a curve without points runs from inf to -inf."""
    boxes = np.empty((len(curves), 2, 3))

    def fill(start: int, stop: int) -> None:
        _fill(curves.coordinates, curves.offsets[start : stop + 1], boxes[start:stop])

    run_chunks(fill, len(curves), curves.chunk_size(1 << 20))
    return boxes


def meeting(boxes: np.ndarray, bounds: np.ndarray, margin: float) -> np.ndarray:
    """Return a mask of the boxes that come within `margin` of the box with the (2, 3) corners `bounds`."""
    reach = margin + 1e-12 * (margin + np.abs(bounds).max())
    mask = np.empty(len(boxes), bool)
    _mark(boxes, np.array([bounds[0] - reach, bounds[1] + reach], float), mask)
    return mask


@kernel
def _fill(points: Coordinates, offsets: np.ndarray, boxes: np.ndarray) -> None:
    for curve in range(len(boxes)):
        low, high = (np.inf, np.inf, np.inf), (-np.inf, -np.inf, -np.inf)
        for i in range(offsets[curve], offsets[curve + 1]):
            p = point_at(points, i)
            low, high = lowest(low, p), highest(high, p)
        set_row(boxes[curve], 0, low)
        set_row(boxes[curve], 1, high)


@kernel
def _mark(boxes: np.ndarray, bounds: np.ndarray, mask: np.ndarray) -> None:
    low, high = row(bounds, 0), row(bounds, 1)
    for curve in range(len(boxes)):
        box = boxes[curve]
        mask[curve] = max(highest(subtract(low, row(box, 1)), subtract(row(box, 0), high))) <= 0
