"""Gives a filter's lines the arrays from which the suite's representation draws them."""

from __future__ import annotations

import numpy as np
from vtkmodules.vtkCommonDataModel import vtkDataSet

from strandline.core.curves.shading import shading_vectors, unit_tangents
from strandline.filters.arrays import to_vtk
from strandline.filters.lines.input import Lines

SHADING = "LineShading"


def add_look(result: vtkDataSet, lines: Lines, opacity: np.ndarray | float = 1.0) -> None:
    """Add the arrays to `lines.polydata()`, given each sample's opacity. It is collective."""
    vectors = shading_vectors(unit_tangents(lines.curves), opacity, 0.0)
    result.GetPointData().AddArray(to_vtk(vectors, SHADING))
    result.GetPointData().SetActiveTangents(SHADING)
