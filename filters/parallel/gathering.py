"""Puts the pieces that ranks hold together again, for the filters that need all of an input."""

from __future__ import annotations

from typing import Any

import numpy as np
from vtkmodules.vtkCommonCore import vtkCharArray
from vtkmodules.vtkCommonDataModel import (
    vtkCompositeDataSet,
    vtkDataObject,
    vtkDataSet,
    vtkDataSetAttributes,
    vtkImageData,
    vtkMultiBlockDataSet,
    vtkPolyData,
    vtkRectilinearGrid,
    vtkStructuredGrid,
)
from vtkmodules.vtkFiltersCore import vtkAppendDataSets
from vtkmodules.vtkParallelCore import vtkCommunicator

from strandline.core.errors import InputError
from strandline.filters.algorithm import Algorithm
from strandline.filters.arrays import allocate, arrays_of, make_points, points_of, to_vtk, view
from strandline.filters.data.attributes import CELLS, POINTS, blank_like, check_lengths, copy_roles, is_numeric
from strandline.filters.data.blocks import leaves
from strandline.filters.data.cells import check_cells

MAX_GATHERED_BYTES = 2_000_000_000


def packed(data: vtkDataSet) -> tuple[Any, ...]:
    """A checked data set in a form that can be sent to another rank."""
    buffer = vtkCharArray()
    vtkCommunicator.MarshalDataObject(data, buffer)
    # VTK's format rounds an image's place in space, and forgets where a structured piece starts.
    extent = data.GetExtent() if hasattr(data, "GetExtent") else None
    frame = (
        (data.GetOrigin(), data.GetSpacing(), data.GetDirectionMatrix().GetData()) if data.IsA("vtkImageData") else None
    )
    return view(buffer).tobytes(), extent, frame


def unpacked(parcel: tuple[Any, ...]) -> vtkDataSet:
    content, extent, frame = parcel
    buffer = vtkCharArray()
    buffer.SetNumberOfValues(len(content))
    view(buffer).view(np.uint8)[:] = np.frombuffer(content, np.uint8)
    data = vtkCommunicator.UnMarshalDataObject(buffer)
    if frame:
        image = vtkImageData()
        image.ShallowCopy(data)
        for assign, values in zip((image.SetOrigin, image.SetSpacing, image.SetDirectionMatrix), frame, strict=True):
            assign(*values)
        data = image
    if extent:
        data.SetExtent(extent)
    return data


def whole_of(algorithm: Algorithm, source: vtkDataObject, role: str, everywhere: bool = True) -> vtkDataObject:
    """All of `source`, on every rank or else on rank 0 and empty on the others. `role` names it in messages."""
    team = algorithm.team
    if team.size == 1:
        return source
    blocks = leaves(source)
    size = team.total(sum(1024 * block.data.GetActualMemorySize() for block in blocks))
    if size > MAX_GATHERED_BYTES:
        raise InputError(
            f"the {role} takes {size / 1e9:.1f} GB, and at most {MAX_GATHERED_BYTES / 1e9:g} GB are gathered from "
            "the ranks. Shrink it with Pass Arrays or Extract Subset, or run on one rank."
        )

    def gather() -> vtkDataObject:
        for block in blocks:
            check_lengths(block.data)
            check_cells(block.data)
        own = [(block.family, packed(block.data)) for block in blocks]
        families: dict[int, list[vtkDataSet]] = {}
        for parcels in team.exchange([own if everywhere or rank == 0 else [] for rank in range(team.size)]):
            for family, parcel in parcels:
                families.setdefault(family, []).append(unpacked(parcel))
        merged = [data for family in sorted(families) for data in _merged(families[family])]
        if len(merged) == 1 and not isinstance(source, vtkCompositeDataSet):
            return merged[0]
        whole = vtkMultiBlockDataSet()
        for number, data in enumerate(merged):
            whole.SetBlock(number, data)
        whole.GetFieldData().ShallowCopy(source.GetFieldData())
        return whole

    key = "gathered", everywhere, tuple(block.data.GetMTime() for block in blocks)
    return algorithm.cache.get_together(team, key, gather)


def _merged(pieces: list[vtkDataSet]) -> list[vtkDataSet]:
    if len(pieces) == 1 or len({piece.GetClassName() for piece in pieces}) > 1:
        return pieces
    if hasattr(pieces[0], "GetExtent"):
        return _merged_extents(pieces)
    append = vtkAppendDataSets()
    append.SetOutputDataSetType(pieces[0].GetDataObjectType())
    # Pieces of a mesh repeat the points of their seams. Equal points of a cloud are different points.
    append.SetMergePoints(
        any(
            piece.GetNumberOfCells() and piece.GetCell(piece.GetNumberOfCells() - 1).GetCellDimension()
            for piece in pieces
        )
    )
    for piece in pieces:
        if piece.HasAnyGhostCells():
            piece.BuildCells() if isinstance(piece, vtkPolyData) else None
            piece.RemoveGhostCells()
        append.AddInputData(piece)
    append.Update()
    whole = append.GetOutputDataObject(0)
    whole.GetFieldData().ShallowCopy(pieces[0].GetFieldData())
    return [whole]


def _merged_extents(pieces: list[vtkDataSet]) -> list[vtkDataSet]:
    """Structured pieces as the grid that they were cut from; or as they are, if they do not make up one."""
    extents = np.array([piece.GetExtent() for piece in pieces]).reshape(-1, 3, 2)[:, ::-1]  # z first, as in memory
    low, high = extents[:, :, 0].min(axis=0), extents[:, :, 1].max(axis=0)
    shapes = {POINTS: high - low + 1, CELLS: np.maximum(high - low, 1)}
    names = {(a, array.GetName()) for a in shapes for array in arrays_of(pieces[0].GetAttributes(a))}
    has_all = all(is_numeric(piece.GetAttributes(a).GetAbstractArray(name)) for piece in pieces for a, name in names)
    if not has_all or shapes[POINTS].prod() > sum(piece.GetNumberOfPoints() for piece in pieces):
        return pieces

    def windows(association: int) -> list[tuple[slice, ...]]:
        return [
            tuple(slice(a, max(b + (association == POINTS), a + 1)) for a, b in extent - low[:, None])
            for extent in extents
        ]

    def paste(target: np.ndarray, parts: list[np.ndarray], association: int) -> None:
        grid = target.reshape(*shapes[association], -1)
        for window, part in zip(windows(association), parts, strict=True):
            grid[window] = part.reshape(grid[window].shape)

    whole = pieces[0].NewInstance()
    whole.CopyStructure(pieces[0])
    whole.SetExtent(np.column_stack([low, high])[::-1].ravel().tolist())
    if isinstance(whole, vtkStructuredGrid):
        array, points = allocate((int(shapes[POINTS].prod()), 3), points_of(pieces[0]).dtype)
        paste(points, list(map(points_of, pieces)), POINTS)
        whole.SetPoints(make_points(array))
    for axis, letter in enumerate("ZYX" if isinstance(whole, vtkRectilinearGrid) else ""):
        ticks = np.empty(shapes[POINTS][axis])
        for window, piece in zip(windows(POINTS), pieces, strict=True):
            ticks[window[axis]] = view(getattr(piece, f"Get{letter}Coordinates")())
        getattr(whole, f"Set{letter}Coordinates")(to_vtk(ticks))
    if not all(_holds(whole, piece) for piece in pieces):
        return pieces
    for association, shape in shapes.items():
        target = whole.GetAttributes(association)
        for first in arrays_of(pieces[0].GetAttributes(association)):
            array = blank_like(first, int(shape.prod()))
            paste(
                view(array),
                [view(each.GetAttributes(association).GetArray(first.GetName())) for each in pieces],
                association,
            )
            if first.GetName() == vtkDataSetAttributes.GhostArrayName():
                view(array)[:] &= 0xFF ^ vtkDataSetAttributes.DUPLICATECELL
            target.AddArray(array)
        copy_roles(pieces[0].GetAttributes(association), target)
    whole.GetFieldData().ShallowCopy(pieces[0].GetFieldData())
    return [whole]


def _holds(whole: vtkDataSet, piece: vtkDataSet) -> bool:
    """Whether a piece's first point is where its extent says. Separate grids each count from zero."""
    start, size = np.array(whole.GetExtent()[::2]), np.diff(whole.GetExtent())[::2] + 1
    first = int(np.ravel_multi_index(tuple(piece.GetExtent()[::2] - start), size, order="F"))
    return bool(whole.GetPoint(first) == piece.GetPoint(0))
