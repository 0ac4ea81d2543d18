"""The scans and queries of the point benchmarks."""

from __future__ import annotations

from functools import cache

import numpy as np
from harness import DATA
from vtkmodules.vtkCommonDataModel import vtkPolyData
from vtkmodules.vtkIOPLY import vtkPLYReader
from vtkmodules.vtkIOXML import vtkXMLPolyDataReader


@cache
def read_scan(name: str) -> vtkPolyData:
    reader = vtkPLYReader() if name.endswith(".ply") else vtkXMLPolyDataReader()
    reader.SetFileName(str((DATA / "clouds" / name).resolve(strict=True)))
    reader.Update()
    return reader.GetOutput()


def box_queries(points: np.ndarray, box: float, count: int) -> np.ndarray:
    """Random queries in `box` times the bounding box. For 0, data points with noise of 0.2% of its diagonal."""
    rng, low, sides = np.random.default_rng(0), points.min(axis=0), np.ptp(points, axis=0)
    if box:
        return low + sides * (0.5 + box * (rng.random((count, 3)) - 0.5))
    return points[rng.integers(len(points), size=count)] + rng.normal(size=(count, 3)) * 0.002 * np.linalg.norm(sides)
