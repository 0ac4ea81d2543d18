"""One block of an input, with what every surface in it needs: its checked cells, and its arrays as numpy sees them."""

from __future__ import annotations

from collections.abc import Hashable
from functools import cached_property
from typing import NamedTuple

import numpy as np
from vtkmodules.vtkCommonCore import vtkAbstractArray, vtkDataArray
from vtkmodules.vtkCommonDataModel import VTK_POLYHEDRON, vtkDataSet, vtkDataSetAttributes, vtkUnstructuredGrid

from strandline.core.cell_types import point_limits
from strandline.core.contour.mesh import CellMesh, KnownMesh, MeshField, Topology, topology_of
from strandline.core.contour.scan import Cells
from strandline.filters.arrays import points_of, view
from strandline.filters.base.cache import Cache
from strandline.filters.data.attributes import CELLS, POINTS, is_numeric
from strandline.filters.data.carrying import ID_ROLES, LOST_ROLES, arrays_to_carry
from strandline.filters.data.ghosts import BLANKED_CELL, BLANKED_POINT, DUPLICATE_CELL, flagged
from strandline.filters.data.keys import cells_key, digest, geometry_key, stamp
from strandline.filters.data.polyhedra import faces_of
from strandline.filters.data.vtk_versions import cell_types


class Column(NamedTuple):
    """An array that surfaces carry."""

    array: vtkAbstractArray
    name: str
    rows: np.ndarray | None  # (n, components); None for text, bits and the ids of points, which are not computed with
    roles: list[int]  # such as that of the active scalars


class _Checked(NamedTuple):
    topology: Topology
    widened: Cells | None  # the cells in 64 bits, if VTK has them in 32


class Grid:
    """Each part is read when it is first needed, so a block that no surface meets costs nothing.

    A grid is valid until its data set changes. It keeps in `cache` what other filters and time steps can use.
    """

    def __init__(self, data: vtkDataSet, cache: Cache, hidden_flags: int = BLANKED_CELL) -> None:
        self.data = data
        self.is_unstructured = isinstance(data, vtkUnstructuredGrid)
        self._cache = cache
        self._hidden_flags = hidden_flags

    @cached_property
    def mesh(self) -> CellMesh:
        """The cells, checked as `check_cells` does. But a contour reads every listed point, so none may be spare."""
        checked = self._cache.get(("contour cells", cells_key(self.data, digest), self.point_count), self._check)

        def assemble() -> CellMesh:
            cells = checked.widened or Cells(*self._cell_arrays())
            return KnownMesh(points_of(self.data), cells, view(cell_types(self.data)), checked.topology)

        return self._cache.get(("contour mesh", geometry_key(self.data)), assemble)

    def check(self) -> None:
        """Refuse damaged cells now, since VTK is about to read them."""
        _ = self.mesh

    @cached_property
    def shape_key(self) -> Hashable:
        """A key that is the same for equal points, cells and ghost flags, in whatever memory."""
        return geometry_key(self.data, digest)

    @cached_property
    def point_count(self) -> int:
        return int(self.data.GetNumberOfPoints())

    @cached_property
    def hidden(self) -> np.ndarray | None:
        """A mask of the cells that have one of the hidden flags or a blanked point, or None if none does."""
        hidden = flagged(self.data, CELLS, self._hidden_flags)
        blanked = flagged(self.data, POINTS, BLANKED_POINT)
        if blanked is None:
            return hidden
        touching = np.zeros(len(self.mesh), bool)
        places = np.flatnonzero(blanked[self.mesh.cells.connectivity])
        touching[self.mesh.cells.offsets.searchsorted(places, "right") - 1] = True
        return touching if hidden is None else hidden | touching

    @cached_property
    def ghosts(self) -> np.ndarray | None:
        """A mask of the cells that belong to another piece, or None if none does."""
        return flagged(self.data, CELLS, DUPLICATE_CELL)

    @cached_property
    def point_columns(self) -> list[Column]:
        return _columns(self.data.GetPointData(), ID_ROLES)

    @cached_property
    def cell_columns(self) -> list[Column]:
        return _columns(self.data.GetCellData(), ())

    def field(self, scalars: vtkDataArray) -> MeshField:
        """Scalars at the points, without the hidden cells. Filters on the same data get the same object."""
        key = "contour field", self.mesh, self._hidden_flags, stamp(scalars)
        return self._cache.get(key, lambda: MeshField(self.mesh, view(scalars), self.hidden))

    def _cell_arrays(self) -> tuple[np.ndarray, np.ndarray]:
        cells = self.data.GetCells()
        return view(cells.GetOffsetsArray()), view(cells.GetConnectivityArray())

    def _check(self) -> _Checked:
        offsets, connectivity = self._cell_arrays()
        types = view(cell_types(self.data))
        faces = faces_of(self.data) if (types == VTK_POLYHEDRON).any() else None
        mesh = CellMesh(points_of(self.data), offsets, connectivity, types, point_limits, faces)
        is_wide = offsets.dtype == connectivity.dtype == np.int64
        return _Checked(topology_of(mesh), None if is_wide else mesh.cells)


def _columns(attributes: vtkDataSetAttributes, unblended_roles: tuple[int, ...]) -> list[Column]:
    active = [attributes.GetAbstractAttribute(role) for role in range(vtkDataSetAttributes.NUM_ATTRIBUTES)]
    columns = []
    for array in arrays_to_carry(attributes):
        roles = [role for role, each in enumerate(active) if each is array]
        rows = None
        if is_numeric(array) and not any(role in unblended_roles for role in roles):
            rows = view(array).reshape(-1, array.GetNumberOfComponents())
        name = array.GetName()
        columns.append(Column(array, name, rows, [role for role in roles if name and role not in LOST_ROLES]))
    return columns
