"""A vector field from any data set, and the way back: a surface as polydata with that data set's arrays."""

from __future__ import annotations

from collections.abc import Hashable
from functools import partial
from typing import NamedTuple

import numpy as np
from vtkmodules.vtkCommonCore import vtkDataArray
from vtkmodules.vtkCommonDataModel import vtkDataObject, vtkDataSet, vtkDataSetAttributes, vtkPolyData
from vtkmodules.vtkFiltersCore import vtkCellDataToPointData

from strandline.core.errors import InputError
from strandline.core.flow.field import VectorField, stencils_at
from strandline.core.flow.locator import Locator
from strandline.core.flow.stream_surface import Surface
from strandline.core.progress import Progress
from strandline.core.runs import offsets_of
from strandline.filters.arrays import add_arrays, arrays_of, make_cells, make_points, to_vtk, view
from strandline.filters.attributes import (
    CELLS,
    POINTS,
    blank_like,
    check_lengths,
    copy_roles,
    is_numeric,
    pass_field_data,
    resolve_choice,
    stack_attributes,
    take_array,
    take_attributes,
)
from strandline.filters.blocks import leaves
from strandline.filters.cache import Cache, stamp
from strandline.filters.descriptor import ArrayChoice
from strandline.filters.flow_blocks import block_of, digest, dimension_of, geometry_key


class FlowInput(NamedTuple):
    source: vtkDataObject
    blocks: list[vtkDataSet]  # those that the field is made of
    skipped: int  # blocks of the same dimension that lack the vectors
    choice: ArrayChoice
    field: VectorField
    key: Hashable  # changes when the field does


def read_flow(source: vtkDataObject, choice: ArrayChoice, cache: Cache, progress: Progress) -> FlowInput | None:
    """The chosen vectors on the input's highest cells, so not on a volume's boundary patches. None if it is empty."""
    blocks = [leaf.data for leaf in leaves(source)]
    if not blocks:
        return None
    for block in blocks:
        check_lengths(block)
    choice = resolve_choice(blocks, choice, 3, "Vectors")
    # Readers make new arrays at each time step. Their contents tell whether the mesh is still the same.
    keys = [cache.get(("geometry", geometry_key(block)), partial(geometry_key, block, digest)) for block in blocks]
    dimensions = cache.get(("dimensions", *keys), lambda: [dimension_of(block) for block in blocks])
    having = [i for i, block in enumerate(blocks) if _vectors_of(block, choice) is not None]
    dimension = max(dimensions[i] for i in having)
    if dimension < 2:
        raise InputError("the input has no volume or planar cells. Use the grid that holds the flow.")
    chosen = [i for i in having if dimensions[i] == dimension]
    blocks, geometry, planar = [blocks[i] for i in chosen], tuple(keys[i] for i in chosen), dimension == 2
    locator = cache.get(
        ("flow locator", geometry), lambda: Locator([block_of(block, planar) for block in blocks], planar, progress)
    )
    key = geometry, choice.association, stamp(*(_vectors_of(block, choice) for block in blocks))
    field = cache.get(("vector field", key), lambda: VectorField(locator, point_vectors(blocks, choice)))
    return FlowInput(source, blocks, dimensions.count(dimension) - len(blocks), choice, field, key)


def detached(flow: FlowInput) -> FlowInput:
    """The same, on data sets of its own, which stay as they are when the pipeline goes on to another time."""
    source, blocks = vtkPolyData(), [block.NewInstance() for block in flow.blocks]
    pass_field_data(flow.source, source)
    for copy, block in zip(blocks, flow.blocks, strict=True):
        copy.ShallowCopy(block)
    return flow._replace(source=source, blocks=blocks)


def point_vectors(blocks: list[vtkDataSet], choice: ArrayChoice) -> np.ndarray:
    """The chosen vectors at the points of all blocks, end to end. Cell vectors are averaged to the points."""
    parts = []
    for block in blocks:
        vectors = _vectors_of(block, choice)
        if choice.association == CELLS:
            bare, average = block.NewInstance(), vtkCellDataToPointData()
            bare.CopyStructure(block)
            bare.GetCellData().AddArray(vectors)
            average.SetInputData(bare)
            average.Update()
            vectors = average.GetOutput().GetPointData().GetArray(choice.name)
        parts.append(view(vectors))
    return parts[0] if len(parts) == 1 else np.concatenate(parts)


def surface_polydata(surface: Surface, flow: FlowInput, cache: Cache) -> vtkPolyData:
    """The mesh, with the input's point arrays interpolated, and the cell arrays found at each cell's first point."""
    result, used = vtkPolyData(), surface.cells >= 0
    result.SetPoints(make_points(surface.points))
    result.SetPolys(make_cells(offsets_of(used[:, 3] + 3), surface.cells[used]))
    if len(surface.points) and not len(surface.cells):  # it has not left its seed yet
        result.SetVerts(make_cells(np.arange(len(surface.points) + 1), np.arange(len(surface.points))))
    stencils = stencils_at(flow.field.locator, surface.points, surface.records["host"])
    point_data, target = _stacked(flow.blocks, POINTS, cache), result.GetPointData()
    for array in arrays_of(point_data):
        if is_numeric(array) and view(array).dtype.kind == "f":
            blended = blank_like(array, len(surface.points))
            view(blended)[...] = stencils.interpolate(view(array))
            target.AddArray(blended)
        else:
            target.AddArray(take_array(array, stencils.nearest_ids()))
    copy_roles(point_data, target)
    cell_ids = stencils.cell_ids[surface.cells[:, 0]] if len(surface.cells) else stencils.cell_ids
    take_attributes(_stacked(flow.blocks, CELLS, cache), result.GetCellData(), cell_ids)
    if flow.choice.association == CELLS and not target.HasArray(flow.choice.name):
        compiled = flow.field.compiled
        target.AddArray(to_vtk(stencils.interpolate(compiled.vectors).astype(float) * compiled.unit, flow.choice.name))
    for attributes in (target, result.GetCellData()):
        # These describe the input's own points and cells.
        attributes.RemoveArray(vtkDataSetAttributes.GhostArrayName())
        for role in (attributes.GLOBALIDS, attributes.PEDIGREEIDS, attributes.NORMALS):
            attributes.SetActiveAttribute(-1, role)
    target.AddArray(to_vtk(surface.normals.astype(np.float32), "Normals"))
    if len(surface.cells):  # a bare seed has none, and would be drawn black
        target.SetActiveNormals("Normals")
    add_arrays(target, SeedParameter=surface.records["parameter"])
    pass_field_data(flow.source, result)
    add_arrays(result.GetFieldData(), EdgeLength=np.array([surface.rules.edge_length]))
    return result


def _vectors_of(block: vtkDataSet, choice: ArrayChoice) -> vtkDataArray | None:
    array = block.GetAttributes(choice.association).GetArray(choice.name)
    return array if array is not None and array.GetNumberOfComponents() == 3 else None


def _stacked(blocks: list[vtkDataSet], association: int, cache: Cache) -> vtkDataSetAttributes:
    parts = [block.GetAttributes(association) for block in blocks]
    if len(parts) == 1:
        return parts[0]
    counts = tuple(block.GetNumberOfElements(association) for block in blocks)
    key = "stacked arrays", counts, tuple(stamp(*arrays_of(part)) for part in parts)
    return cache.get(key, lambda: stack_attributes(parts, counts))
