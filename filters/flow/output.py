"""Turns a flow surface into polydata, with the input's arrays on it."""

from __future__ import annotations

import numpy as np
from vtkmodules.vtkCommonDataModel import vtkDataSet, vtkDataSetAttributes, vtkPolyData

from strandline.core.flow.field import stencils_at
from strandline.core.flow.stream_surface import Surface
from strandline.core.indexing.runs import offsets_of
from strandline.filters.arrays import add_arrays, arrays_of, make_cells, make_points, to_vtk, view
from strandline.filters.base.cache import Cache, stamp
from strandline.filters.data.attributes import (
    CELLS,
    POINTS,
    blank_like,
    copy_roles,
    is_numeric,
    pass_field_data,
    stack_attributes,
    take_array,
    take_attributes,
)
from strandline.filters.flow.input import FlowInput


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


def _stacked(blocks: list[vtkDataSet], association: int, cache: Cache) -> vtkDataSetAttributes:
    parts = [block.GetAttributes(association) for block in blocks]
    if len(parts) == 1:
        return parts[0]
    counts = tuple(block.GetNumberOfElements(association) for block in blocks)
    key = "stacked arrays", counts, tuple(stamp(*arrays_of(part)) for part in parts)
    return cache.get(key, lambda: stack_attributes(parts, counts))
