"""Everything that differs between the versions of VTK that the suite runs on. No other module asks which it has."""

from __future__ import annotations

from vtkmodules.vtkCommonCore import vtkDataArray, vtkVersion
from vtkmodules.vtkCommonDataModel import vtkCellArray, vtkDataObject, vtkUnstructuredGrid

try:
    from vtkmodules.vtkFiltersCore import vtkExtractCells
except ImportError:  # before VTK 9.3
    from vtkmodules.vtkFiltersExtraction import vtkExtractCells

__all__ = ["cell_types", "is_amr", "polyhedron_face_arrays", "vtkExtractCells"]

_VERSION = vtkVersion.GetVTKMajorVersion(), vtkVersion.GetVTKMinorVersion()

DRAWS_BLANKED_GRIDS = _VERSION >= (9, 5)
"""Whether a grid with blanked cells is drawn whole. VTK 9.2 leaves out most faces but the outermost."""


def cell_types(grid: vtkUnstructuredGrid) -> vtkDataArray:
    """The type number of each cell."""
    if _VERSION < (9, 6):
        return grid.GetCellTypesArray()
    return grid.GetCellTypes()  # the other is null for a grid of one type


def polyhedron_face_arrays(grid: vtkUnstructuredGrid) -> tuple[vtkCellArray | vtkDataArray | None, ...]:
    """The faces of a grid's polyhedra and where each cell's are, or None twice if it has none.

    Newer VTK has two cell arrays. Older VTK has one stream of numbers, and the place in it where each cell starts.
    """
    if hasattr(grid, "GetPolyhedronFaces"):
        return grid.GetPolyhedronFaces(), grid.GetPolyhedronFaceLocations()
    return grid.GetFaces(), grid.GetFaceLocations()


def is_amr(data: vtkDataObject) -> bool:
    """Whether this is adaptive mesh refinement, whose base class has been renamed."""
    return bool(data.IsA("vtkUniformGridAMR") or data.IsA("vtkAMRDataObject"))
