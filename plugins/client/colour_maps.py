"""Suits ParaView's colour map to an array, as long as nobody has changed it."""

from __future__ import annotations

import colorsys
import math
import re
from itertools import accumulate
from typing import Any

from paraview.modules.vtkRemotingServerManager import vtkSMPropertyHelper
from vtkmodules.vtkCommonCore import VTK_DOUBLE, VTK_FLOAT, VTK_STRING

from strandline.plugins.client.proxies import Proxy, is_one_of_many_clients, number, put

_ID_NAME = re.compile(r"(^id|Id|ID|[_ ]id)s?$|(?i:cluster|bundle|label|index|tract)(e?s|_?(?i:number|no))?$")
_MOST_ID_COLOURS = 256
_GOLDEN_TURN = 0.381966  # hues this far apart stay well spread, however many there are
_FINE_TABLE = 1024
_SLOW_SHARE, _SLOW_COLOURS = 0.75, 0.35  # that share of the points gets at least this share of the colours
_STEEPEST_POWER = 4.0


def is_fresh(table: Proxy) -> bool:
    """Whether a colour map is the one that ParaView starts with, but for its range."""
    stock = table.GetSessionProxyManager().GetPrototypeProxy(table.GetXMLGroup(), table.GetXMLName())
    found, expected = _control_points(table, 0, 1), _control_points(stock, 0, 1)
    if len(found) != len(expected) or number(table, "IndexedLookup") or number(table, "UseLogScale"):
        return False
    return all(math.isclose(*pair, abs_tol=1e-3) for pair in zip(found, expected, strict=True))


def range_of(table: Proxy) -> tuple[float, float]:
    values = vtkSMPropertyHelper(table, "RGBPoints").GetDoubleArray()
    return (values[0], values[-4]) if values else (0.0, 0.0)


def holds_ids(array: Any) -> bool:
    """Whether the information on an array says that its numbers are names."""
    is_whole = array.GetDataType() not in (VTK_FLOAT, VTK_DOUBLE, VTK_STRING)
    return is_whole and array.GetNumberOfComponents() == 1 and bool(_ID_NAME.search(array.GetName()))


def give_distinct_colours(table: Proxy, low: float, high: float) -> None:
    """One entry of the table for each id. Of very many ids, each run of neighbours shares one."""
    count = int(min(high - low + 1, _MOST_ID_COLOURS))
    if count < 2:
        return
    points = []
    for entry in range(count):
        points += [low + (high - low) * entry / (count - 1), *id_colour(entry)]
    vtkSMPropertyHelper(table, "RGBPoints").Set(points, len(points))
    put(table, ColorSpace="RGB", Discretize=1, NumberOfTableValues=count)


def has_distinct_colours(table: Proxy) -> bool:
    """Whether a colour map is still as `give_distinct_colours` left it."""
    points = vtkSMPropertyHelper(table, "RGBPoints").GetDoubleArray()
    colours = (points[start + 1 : start + 4] for start in range(0, len(points), 4))
    return all(math.dist(colour, id_colour(entry)) < 1e-3 for entry, colour in enumerate(colours))


def id_colour(entry: int) -> tuple[float, float, float]:
    """One of a sequence of colours, each far from the last few."""
    return colorsys.hsv_to_rgb(entry * _GOLDEN_TURN % 1, (0.85, 0.55, 0.95)[entry % 3], (1.0, 0.8)[entry % 2])


def spread_low_values(table: Proxy) -> None:
    """Move the control points towards the low end if most values lie there, as when an inlet sets the range."""
    histogram = None if is_one_of_many_clients() else table.ComputeDataHistogramTable(_FINE_TABLE)
    if histogram is None or histogram.GetNumberOfColumns() < 2:
        return
    counts = histogram.GetColumn(1)
    totals = list(accumulate(map(counts.GetTuple1, range(counts.GetNumberOfTuples()))))
    if not totals or not totals[-1]:
        return
    place = (1 + sum(total < _SLOW_SHARE * totals[-1] for total in totals)) / len(totals)
    power = min(math.log(place, _SLOW_COLOURS), _STEEPEST_POWER)
    if power > 1:
        points = _control_points(table, *range_of(table), power)
        vtkSMPropertyHelper(table, "RGBPoints").Set(points, len(points))
        put(table, NumberOfTableValues=_FINE_TABLE)


def _control_points(table: Proxy, low: float, high: float, power: float = 1.0) -> list[float]:
    """The table's RGBPoints in another range, with their places in it raised to a power."""
    points = list(vtkSMPropertyHelper(table, "RGBPoints").GetDoubleArray())
    first, last = range_of(table)
    points[::4] = [low + (high - low) * (max(0, value - first) / (last - first or 1)) ** power for value in points[::4]]
    return points
