"""Reads what the contour filters work on: checked cells, and one value per point."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np
from vtkmodules.vtkCommonCore import vtkDataArray
from vtkmodules.vtkCommonDataModel import (
    VTK_POLYHEDRON,
    vtkCompositeDataSet,
    vtkDataObject,
    vtkDataSet,
    vtkDataSetAttributes,
    vtkUnstructuredGrid,
)
from vtkmodules.vtkFiltersCore import vtkCellDataToPointData

from strandline.core.contour.mesh import LARGEST_VALUE, CellMesh, MeshField, value_range
from strandline.core.errors import InputError
from strandline.filters.algorithm import Algorithm
from strandline.filters.arrays import points_of, to_vtk, view
from strandline.filters.base.cache import Cache, stamp
from strandline.filters.base.descriptor import ArrayChoice
from strandline.filters.contour.components import with_component
from strandline.filters.data.attributes import CELLS, POINTS, check_lengths, resolve_choice
from strandline.filters.data.blocks import leaves
from strandline.filters.data.cells import cell_types, check_cells, check_faces, point_counts
from strandline.filters.data.stock import extract_cells, run_stock

GHOSTS = vtkDataSetAttributes.GhostArrayName()
DUPLICATE = vtkDataSetAttributes.DUPLICATECELL
BLANKED = vtkDataSetAttributes.HIDDENCELL | vtkDataSetAttributes.REFINEDCELL

_MAX_CONVERTED_CELLS = 1 << 25


class Block(NamedTuple):
    data: vtkDataSet
    scalars: vtkDataArray | None  # at the points; None if the block has no cells or lacks the array


def read_input(owner: Algorithm, source: vtkDataObject) -> tuple[list[Block], tuple[float, float]]:
    """The checked data sets of `source`, in the order of `leaves`, and the range of the array that Contour By means."""
    if isinstance(source, vtkCompositeDataSet) and not source.IsA("vtkDataObjectTree"):
        raise InputError("AMR data would give cracks between levels. Use AMR Contour, or Resample To Image first.")
    found = [with_component(leaf.data, owner.settings.ContourBy, owner.cache) for leaf in leaves(source)]
    with_cells = [data for data in found if data.GetNumberOfCells()]
    for data in with_cells:
        _check(data, owner.cache)
    choice = resolve_choice(with_cells, owner.settings.ContourBy, 1, "Contour By") if with_cells else None
    blocks, low, high = [], np.inf, -np.inf
    for data in found:
        scalars = _point_scalars(data, choice, owner.cache) if choice and data.GetNumberOfCells() else None
        if scalars is not None:
            least, most, all_usable = owner.cache.get(("contour range", stamp(scalars)), partial(_range, scalars))
            low, high = min(low, least), max(high, most)
            if not all_usable and not isinstance(data, vtkUnstructuredGrid):
                data, scalars = _on_compiled_path(data, scalars, owner.cache)
        blocks.append(Block(data, scalars))
    if choice and choice.association == CELLS:
        averaged = [block for block in blocks if block.scalars is not None]
        owner.cache.get(
            ("contour seams", stamp(*(b.scalars for b in averaged))), lambda: _warn_of_seams(owner, averaged)
        )
    return blocks, owner.team.range(low, high)


def mesh_of(grid: vtkUnstructuredGrid, cache: Cache) -> CellMesh:
    def check() -> CellMesh:
        cells = grid.GetCells()
        offsets, connectivity = view(cells.GetOffsetsArray()), view(cells.GetConnectivityArray())
        mesh = CellMesh(points_of(grid), offsets, connectivity, view(cell_types(grid)), point_counts)
        if VTK_POLYHEDRON in mesh.distinct_types:
            check_faces(grid)
        return mesh

    return cache.get(("contour mesh", _mesh_stamp(grid)), check)


def field_of(grid: vtkUnstructuredGrid, scalars: vtkDataArray, hidden_flags: int, cache: Cache) -> MeshField:
    """The scalars on the grid, without the cells that have one of these ghost flags or a blanked point."""
    mesh = mesh_of(grid, cache)

    def read() -> MeshField:
        hidden = flagged(grid, CELLS, hidden_flags)
        if (blanked := flagged(grid, POINTS, vtkDataSetAttributes.HIDDENPOINT)) is not None:
            touching = np.zeros(len(mesh), bool)
            places = np.flatnonzero(blanked[mesh.cells.connectivity])
            touching[mesh.cells.offsets.searchsorted(places, "right") - 1] = True
            hidden = touching if hidden is None else hidden | touching
        return MeshField(mesh, view(scalars), hidden)

    ghosts = grid.GetPointData().GetArray(GHOSTS), grid.GetCellData().GetArray(GHOSTS)
    return cache.get(("contour field", mesh, hidden_flags, stamp(scalars, *ghosts)), read)


def flagged(block: vtkDataSet, association: int, flags: int) -> np.ndarray | None:
    """A mask of the points or cells with any of these ghost flags, or None if there are none."""
    ghosts = block.GetAttributes(association).GetArray(GHOSTS)
    if ghosts is None or ghosts.GetNumberOfComponents() != 1:
        return None
    mask = view(ghosts).astype(np.uint8, copy=False) & flags != 0
    return mask if mask.any() else None


def with_arrays(block: vtkDataSet, point_arrays: Sequence[vtkDataArray]) -> vtkDataSet:
    """The block's cells and ghost flags, with only these arrays."""
    bare = block.NewInstance()
    bare.CopyStructure(block)
    for association in (POINTS, CELLS):
        if (ghosts := block.GetAttributes(association).GetArray(GHOSTS)) is not None:
            bare.GetAttributes(association).AddArray(ghosts)
    for array in point_arrays:
        bare.GetPointData().AddArray(array)
    if (degrees := block.GetCellData().GetHigherOrderDegrees()) is not None:
        bare.GetCellData().SetHigherOrderDegrees(degrees)
    return bare


def warn_of_skipped(owner: Algorithm, count: int) -> None:
    if count := owner.team.total(count):
        owner.warn(f"skipped {count:,} cell{'s' * (count > 1)} with a NaN or infinite value or coordinate.")


def _check(data: vtkDataSet, cache: Cache) -> None:
    check_lengths(data)
    if isinstance(data, vtkUnstructuredGrid):
        mesh_of(data, cache)
    else:
        check_cells(data)


def _range(scalars: vtkDataArray) -> tuple[float, float, bool]:
    """The least and greatest usable value, and whether all are usable."""
    values = view(scalars)
    low, high = value_range(values)
    if -LARGEST_VALUE <= low <= high <= LARGEST_VALUE:
        return low, high, True
    return *value_range(values[np.abs(values.astype(float)) <= LARGEST_VALUE]), False


def _on_compiled_path(data: vtkDataSet, scalars: vtkDataArray, cache: Cache) -> tuple[vtkDataSet, vtkDataArray]:
    """VTK's filters make NaN points from NaN values, so a data set that has any takes the compiled path."""
    if data.GetNumberOfCells() > _MAX_CONVERTED_CELLS:
        raise InputError(
            f"'{scalars.GetName()}' has NaN or infinite values, which can be skipped in at most "
            f"{_MAX_CONVERTED_CELLS:,} structured cells. Replace them with the Calculator, or use Extract Subset."
        )

    def convert() -> vtkUnstructuredGrid:
        copy = data.NewInstance()
        copy.ShallowCopy(data)
        copy.GetPointData().AddArray(scalars)
        return extract_cells(copy, range(data.GetNumberOfCells()))

    grid = cache.get(("contour grid", data.GetMTime(), stamp(scalars)), convert)
    return grid, grid.GetPointData().GetArray(scalars.GetName())


def _warn_of_seams(owner: Algorithm, blocks: list[Block]) -> None:
    """Cell values are averaged block by block, so two blocks that touch disagree unless they have ghost cells."""
    bounds = np.reshape([data.GetBounds() for data, _ in blocks if flagged(data, CELLS, DUPLICATE) is None], (-1, 6))
    lows, highs = bounds[:, ::2], bounds[:, 1::2]
    if any(((lows[:i] <= highs[i]) & (lows[i] <= highs[:i])).all(axis=1).any() for i in range(len(bounds))):
        owner.warn("cell values are averaged within each block, which can leave seams. Apply Merge Blocks first.")


def _point_scalars(block: vtkDataSet, choice: ArrayChoice, cache: Cache) -> vtkDataArray | None:
    array = block.GetAttributes(choice.association).GetArray(choice.name)
    if array is None or array.GetNumberOfComponents() != 1:
        return None
    if choice.association == POINTS:
        return array

    def average() -> vtkDataArray:
        values = view(array)
        bare = with_arrays(block, [])
        bare.GetCellData().AddArray(array if values.dtype.kind == "f" else to_vtk(values.astype(float), choice.name))
        return run_stock(vtkCellDataToPointData(), bare).GetPointData().GetArray(choice.name)

    structure = _mesh_stamp(block) if isinstance(block, vtkUnstructuredGrid) else block.GetMTime()
    return cache.get(("contour point scalars", structure, stamp(array, block.GetCellData().GetArray(GHOSTS))), average)


def _mesh_stamp(grid: vtkUnstructuredGrid) -> Hashable:
    return stamp(grid.GetPoints(), grid.GetCells(), cell_types(grid))
