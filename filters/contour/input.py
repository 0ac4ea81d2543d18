"""Finds the array to contour on each block of an input, and its range."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from vtkmodules.vtkCommonCore import vtkDataArray
from vtkmodules.vtkCommonDataModel import (
    vtkDataObject,
    vtkDataSet,
    vtkImageData,
    vtkRectilinearGrid,
    vtkUnstructuredGrid,
)

from strandline.core.contour.mesh import LARGEST_VALUE, value_range
from strandline.core.errors import InputError
from strandline.filters.algorithm import Algorithm
from strandline.filters.arrays import view
from strandline.filters.base.cache import Cache
from strandline.filters.base.preference import shown
from strandline.filters.base.settings import ArrayChoice
from strandline.filters.contour.cell_values import have_seams, point_values
from strandline.filters.contour.components import with_component
from strandline.filters.contour.grid import Grid
from strandline.filters.data.array_choice import chosen_array, resolve_choice
from strandline.filters.data.attributes import CELLS, POINTS, check_lengths
from strandline.filters.data.blocks import Leaf, leaves, names_of
from strandline.filters.data.cells import check_cells, point_dimensions
from strandline.filters.data.copies import shallow_copy
from strandline.filters.data.ghosts import BLANKED_CELL, BLANKED_POINT, flagged
from strandline.filters.data.keys import data_key, stamp
from strandline.filters.data.stock import extract_cells
from strandline.filters.data.vtk_versions import is_amr

_MAX_CONVERTED_CELLS = 1 << 25


class Block(NamedTuple):
    """A data set, with the array at its points. That is None if it has no cells or lacks the array."""

    leaf: Leaf
    scalars: vtkDataArray | None
    low: float = np.inf  # of the usable values at the points that are not blanked
    high: float = -np.inf
    is_usable: bool = True  # whether all of those values are


class Reading(NamedTuple):
    """The blocks of an input in the order of `leaves`. The cells of an unstructured grid are checked by its `Grid`."""

    blocks: list[Block]
    low: float  # on all ranks
    high: float
    warnings: list[str]


def read_input(owner: Algorithm, source: vtkDataObject, wanted: ArrayChoice, cache: Cache) -> Reading:
    """Find the wanted array, and keep in `cache` what is made from it. It is collective."""
    team = owner.team
    given = [leaf._replace(data=with_component(leaf.data, wanted, cache)) for leaf in leaves(source)]
    with_cells = [leaf.data for leaf in given if leaf.data.GetNumberOfCells()]
    for data in with_cells:
        check_lengths(data)
        if not isinstance(data, vtkUnstructuredGrid):
            check_cells(data)
    choice = resolve_choice(with_cells, wanted, 1, "Contour By", team) if team.total(len(with_cells)) else wanted
    arrays = [chosen_array(leaf.data, choice, 1) if leaf.data.GetNumberOfCells() else None for leaf in given]
    unused = [leaf for leaf, array in zip(given, arrays, strict=True) if array is None]
    warnings = _lacking_the_array(unused, choice) + lacking_cells(unused)
    if choice.association == CELLS:
        used = [leaf for leaf, array in zip(given, arrays, strict=True) if array is not None]
        for leaf in used:
            if isinstance(leaf.data, vtkUnstructuredGrid):
                Grid(leaf.data, cache).check()
        if not is_amr(source) and have_seams(used, team):
            warnings.append(
                "cell values are averaged within each block, which can leave seams. Apply Merge Blocks first."
            )
        averaged = iter(point_values(owner, source, used, choice, cache))
        arrays = [None if array is None else next(averaged) for array in arrays]
    blocks = [block_of(leaf, scalars) for leaf, scalars in zip(given, arrays, strict=True)]
    low = min((block.low for block in blocks), default=np.inf)
    high = max((block.high for block in blocks), default=-np.inf)
    return Reading(blocks, *team.range(low, high), warnings)


def ready_to_cut(block: Block, cache: Cache) -> tuple[vtkDataSet, vtkDataArray]:
    """A block's data set and array, as an unstructured grid if VTK would make points from NaN or blanked values."""
    data, scalars = block.leaf.data, block.scalars
    assert scalars is not None
    if isinstance(data, vtkUnstructuredGrid) or (block.is_usable and not _has_blanking_that_vtk_ignores(data)):
        return data, scalars

    def convert() -> vtkUnstructuredGrid:
        copy = shallow_copy(data)
        copy.GetPointData().AddArray(scalars)
        return as_unstructured(copy, f"'{shown(scalars.GetName())}' has NaN, infinite or blanked values")

    grid = cache.get(("contour grid", data_key(data), scalars.GetName(), stamp(scalars)), convert)
    return grid, grid.GetPointData().GetArray(scalars.GetName())


def as_unstructured(data: vtkDataSet, reason: str) -> vtkUnstructuredGrid:
    """A checked data set as an unstructured grid, in which cells can be skipped. `reason` starts the refusal."""
    if data.GetNumberOfCells() > _MAX_CONVERTED_CELLS:
        raise InputError(
            f"{reason}, which can be skipped in at most {_MAX_CONVERTED_CELLS:,} structured cells. "
            "Take a part of the grid with Extract Subset."
        )
    return extract_cells(data, range(data.GetNumberOfCells()))


def lacking_cells(blocks: list[Leaf]) -> list[str]:
    """A warning that names those of these blocks that have no cells, if any do."""
    loose = [leaf for leaf in blocks if not leaf.data.GetNumberOfCells()]
    if not loose:
        return []
    what = names_of(loose) if loose[0].flat_index else "the input"
    return [f"skipped {what}, with points but no cells. Apply Delaunay 3D first."]


def _lacking_the_array(unused: list[Leaf], choice: ArrayChoice) -> list[str]:
    bare = [leaf for leaf in unused if leaf.data.GetNumberOfCells()]
    return [f"skipped {names_of(bare)}, with no scalar array named '{shown(choice.name)}'."] if bare else []


def block_of(leaf: Leaf, scalars: vtkDataArray | None) -> Block:
    if scalars is None:
        return Block(leaf, None)
    values = view(scalars)
    blanked = flagged(leaf.data, POINTS, BLANKED_POINT)
    if blanked is not None:
        values = values[~blanked]
    low, high = value_range(values)
    if -LARGEST_VALUE <= low <= high <= LARGEST_VALUE:
        return Block(leaf, scalars, low, high)
    return Block(leaf, scalars, *value_range(values[np.abs(values.astype(float)) <= LARGEST_VALUE]), is_usable=False)


def _has_blanking_that_vtk_ignores(data: vtkDataSet) -> bool:
    """VTK's contours honour blanked cells in solid images and rectilinear grids. Other blanking they mostly ignore."""
    if flagged(data, POINTS, BLANKED_POINT) is not None:
        return True
    is_solid_lattice = isinstance(data, vtkImageData | vtkRectilinearGrid) and min(point_dimensions(data)) > 1
    return not is_solid_lattice and flagged(data, CELLS, BLANKED_CELL) is not None
