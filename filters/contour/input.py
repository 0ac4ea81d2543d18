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
    vtkImageData,
    vtkRectilinearGrid,
    vtkUnstructuredGrid,
)

from strandline.core.cell_types import point_limits
from strandline.core.contour.mesh import LARGEST_VALUE, CellMesh, MeshField, value_range
from strandline.core.errors import InputError
from strandline.filters.algorithm import Algorithm
from strandline.filters.arrays import points_of, view
from strandline.filters.base.cache import Cache
from strandline.filters.base.preference import shown
from strandline.filters.base.settings import ArrayChoice
from strandline.filters.contour.cell_values import point_values
from strandline.filters.contour.components import with_component
from strandline.filters.data.array_choice import chosen_array, resolve_choice
from strandline.filters.data.attributes import CELLS, POINTS, check_lengths
from strandline.filters.data.blocks import Leaf, leaves, names_of
from strandline.filters.data.cells import check_cells, check_faces, point_dimensions
from strandline.filters.data.copies import shallow_copy
from strandline.filters.data.ghosts import BLANKED_CELL, BLANKED_POINT, flagged, ghost_arrays
from strandline.filters.data.keys import data_key, geometry_key, stamp
from strandline.filters.data.stock import extract_cells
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
    team = owner.team
    given = [leaf._replace(data=with_component(leaf.data, wanted, cache)) for leaf in leaves(source)]
    with_cells = [leaf.data for leaf in given if leaf.data.GetNumberOfCells()]
    for data in with_cells:
        _check(data, cache)
    choice = resolve_choice(with_cells, wanted, 1, "Contour By", team) if team.total(len(with_cells)) else wanted
    arrays = [chosen_array(leaf.data, choice, 1) if leaf.data.GetNumberOfCells() else None for leaf in given]
    _warn_of_unused(owner, [leaf for leaf, array in zip(given, arrays, strict=True) if array is None], choice)
    if choice.association == CELLS:
        used = [leaf for leaf, array in zip(given, arrays, strict=True) if array is not None]
        averaged = iter(point_values(owner, source, used, choice))
        arrays = [None if array is None else next(averaged) for array in arrays]

    blocks = []
    low, high = np.inf, -np.inf
    for leaf, scalars in zip(given, arrays, strict=True):
        data = leaf.data
        if scalars is not None:
            key = "contour range", stamp(scalars, ghost_arrays(data)[POINTS])
            least, greatest, all_usable = cache.get(key, partial(_range, data, scalars))
            low = min(low, least)
            high = max(high, greatest)
            if not isinstance(data, vtkUnstructuredGrid) and (not all_usable or _has_blanking_that_vtk_ignores(data)):
                data, scalars = _on_compiled_path(data, scalars, cache)
        blocks.append(Block(data, scalars))
    return blocks, team.range(low, high)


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


def _range(data: vtkDataSet, scalars: vtkDataArray) -> tuple[float, float, bool]:
    """The least and greatest usable value at the points that are not blanked, and whether all are usable."""
    values = view(scalars)
    blanked = flagged(data, POINTS, BLANKED_POINT)
    if blanked is not None:
        values = values[~blanked]
    low, high = value_range(values)
    if -LARGEST_VALUE <= low <= high <= LARGEST_VALUE:
        return low, high, True
    return *value_range(values[np.abs(values.astype(float)) <= LARGEST_VALUE]), False


def _has_blanking_that_vtk_ignores(data: vtkDataSet) -> bool:
    """VTK's contours honour blanked cells in solid images and rectilinear grids. Other blanking they mostly ignore."""
    if flagged(data, POINTS, BLANKED_POINT) is not None:
        return True
    is_solid_lattice = isinstance(data, vtkImageData | vtkRectilinearGrid) and min(point_dimensions(data)) > 1
    return not is_solid_lattice and flagged(data, CELLS, BLANKED_CELL) is not None


def _on_compiled_path(data: vtkDataSet, scalars: vtkDataArray, cache: Cache) -> tuple[vtkDataSet, vtkDataArray]:
    """The data set as an unstructured grid. VTK's filters would make points from NaN or blanked values."""
    if data.GetNumberOfCells() > _MAX_CONVERTED_CELLS:
        raise InputError(
            f"'{shown(scalars.GetName())}' has NaN, infinite or blanked values, which can be skipped in at most "
            f"{_MAX_CONVERTED_CELLS:,} structured cells. Take a part of the grid with Extract Subset."
        )

    def convert() -> vtkUnstructuredGrid:
        copy = shallow_copy(data)
        copy.GetPointData().AddArray(scalars)
        return extract_cells(copy, range(data.GetNumberOfCells()))

    grid = cache.get(("contour grid", data_key(data), scalars.GetName(), stamp(scalars)), convert)
    return grid, grid.GetPointData().GetArray(scalars.GetName())


def _warn_of_unused(owner: Algorithm, unused: list[Leaf], choice: ArrayChoice) -> None:
    """Name the blocks that lack cells or the array, once for the same data and not at every move of the slider."""
    bare = [leaf for leaf in unused if leaf.data.GetNumberOfCells()]
    loose = [leaf for leaf in unused if not leaf.data.GetNumberOfCells()]
    if bare:
        owner.warn_once(f"skipped {names_of(bare)}, with no scalar array named '{shown(choice.name)}'.")
    if loose:
        what = names_of(loose) if loose[0].flat_index else "the input"
        owner.warn_once(f"skipped {what}, with points but no cells. Apply Delaunay 3D first.")
