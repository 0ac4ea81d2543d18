"""Reads what the contour filters work on: checked cells, and one value per point."""

from __future__ import annotations

from functools import partial
from typing import NamedTuple

import numpy as np
from vtkmodules.vtkCommonCore import vtkDataArray
from vtkmodules.vtkCommonDataModel import (
    VTK_POLYHEDRON,
    vtkDataObject,
    vtkDataSet,
    vtkUnstructuredGrid,
)

from strandline.core.cell_types import point_limits
from strandline.core.contour.mesh import LARGEST_VALUE, CellMesh, MeshField, value_range
from strandline.core.errors import InputError
from strandline.filters.algorithm import Algorithm
from strandline.filters.arrays import points_of, view
from strandline.filters.base.cache import Cache
from strandline.filters.base.settings import ArrayChoice
from strandline.filters.contour.components import with_component
from strandline.filters.data.array_choice import chosen_array, resolve_choice
from strandline.filters.data.attributes import CELLS, POINTS, check_lengths
from strandline.filters.data.blocks import leaves
from strandline.filters.data.cells import check_cells, check_faces
from strandline.filters.data.copies import shallow_copy
from strandline.filters.data.ghosts import BLANKED_POINT, DUPLICATE_CELL, flagged
from strandline.filters.data.keys import data_key, digest, geometry_key, stamp
from strandline.filters.data.stock import averaged_to_points, extract_cells
from strandline.filters.data.vtk_versions import cell_types, is_amr

_MAX_CONVERTED_CELLS = 1 << 25


class Block(NamedTuple):
    data: vtkDataSet
    scalars: vtkDataArray | None  # at the points; None if the block has no cells or lacks the array


def read_input(owner: Algorithm, source: vtkDataObject, wanted: ArrayChoice) -> tuple[list[Block], tuple[float, float]]:
    """The checked data sets of `source`, in the order of `leaves`, and the range of the wanted array on all ranks."""
    if is_amr(source):
        raise InputError("AMR data would give cracks between levels. Use AMR Contour, or Resample To Image first.")
    cache = owner.cache
    found = [with_component(leaf.data, wanted, cache) for leaf in leaves(source)]
    with_cells = [data for data in found if data.GetNumberOfCells()]
    for data in with_cells:
        _check(data, cache)
    choice = resolve_choice(with_cells, wanted, 1, "Contour By") if with_cells else wanted
    blocks = []
    low, high = np.inf, -np.inf
    for data in found:
        scalars = _point_scalars(data, choice, cache) if data.GetNumberOfCells() else None
        if scalars is not None:
            least, greatest, all_usable = cache.get(("contour range", stamp(scalars)), partial(_range, scalars))
            low = min(low, least)
            high = max(high, greatest)
            if not all_usable and not isinstance(data, vtkUnstructuredGrid):
                data, scalars = _on_compiled_path(data, scalars, cache)
        blocks.append(Block(data, scalars))
    if choice.association == CELLS:
        averaged = [block for block in blocks if block.scalars is not None]
        if cache.is_new(("contour seams", stamp(*(block.scalars for block in averaged)))):
            _warn_of_seams(owner, averaged)
    return blocks, owner.team.range(low, high)


def mesh_of(grid: vtkUnstructuredGrid, cache: Cache) -> CellMesh:
    """The grid's cells, checked as `check_cells` does. But a contour reads every listed point, so none may be spare."""

    def check() -> CellMesh:
        offsets = view(grid.GetCells().GetOffsetsArray())
        connectivity = view(grid.GetCells().GetConnectivityArray())
        mesh = CellMesh(points_of(grid), offsets, connectivity, view(cell_types(grid)), point_limits)
        if VTK_POLYHEDRON in mesh.distinct_types:
            check_faces(grid)
        return mesh

    return cache.get(("contour mesh", geometry_key(grid)), check)


def field_of(grid: vtkUnstructuredGrid, scalars: vtkDataArray, hidden_flags: int, cache: Cache) -> MeshField:
    """The scalars on the grid, without the cells that have one of these ghost flags or a blanked point."""
    mesh = mesh_of(grid, cache)

    def read() -> MeshField:
        hidden = flagged(grid, CELLS, hidden_flags)
        blanked = flagged(grid, POINTS, BLANKED_POINT)
        if blanked is not None:
            touching = np.zeros(len(mesh), bool)
            places = np.flatnonzero(blanked[mesh.cells.connectivity])
            touching[mesh.cells.offsets.searchsorted(places, "right") - 1] = True
            hidden = touching if hidden is None else hidden | touching
        return MeshField(mesh, view(scalars), hidden)

    return cache.get(("contour field", mesh, hidden_flags, stamp(scalars)), read)


def warn_of_skipped(owner: Algorithm, count: int) -> None:
    """Give one warning for the unusable cells of all ranks, each of which must call this with its own count."""
    total = owner.team.total(count)
    if total:
        cells = "cell" if total == 1 else "cells"
        owner.warn(f"skipped {total:,} {cells} with a NaN or infinite value or coordinate.")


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
        copy = shallow_copy(data)
        copy.GetPointData().AddArray(scalars)
        return extract_cells(copy, range(data.GetNumberOfCells()))

    grid = cache.get(("contour grid", data_key(data), stamp(scalars)), convert)
    return grid, grid.GetPointData().GetArray(scalars.GetName())


def _warn_of_seams(owner: Algorithm, blocks: list[Block]) -> None:
    """Cell values are averaged block by block, so two blocks that touch disagree unless they have ghost cells."""
    without_ghosts = [block.data for block in blocks if flagged(block.data, CELLS, DUPLICATE_CELL) is None]
    bounds = np.reshape([data.GetBounds() for data in without_ghosts], (-1, 6))
    lows = bounds[:, ::2]
    highs = bounds[:, 1::2]
    for i in range(len(bounds)):
        touches_earlier = ((lows[:i] <= highs[i]) & (lows[i] <= highs[:i])).all(axis=1)
        if touches_earlier.any():
            owner.warn("cell values are averaged within each block, which can leave seams. Apply Merge Blocks first.")
            return


def _point_scalars(block: vtkDataSet, choice: ArrayChoice, cache: Cache) -> vtkDataArray | None:
    """The chosen array at a block's points, or None if it has none."""
    array = chosen_array(block, choice, 1)
    if array is None or choice.association == POINTS:
        return array
    # Hashing the values costs little beside averaging them, and tells whether they are really new.
    values = cache.get(("cell values", data_key(block), stamp(array)), lambda: digest(array))
    key = "contour point scalars", geometry_key(block), choice.name, values
    return cache.get(key, lambda: averaged_to_points(block, array))
