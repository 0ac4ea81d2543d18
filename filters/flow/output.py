"""Turns a flow surface into polydata, with the input's arrays on it."""

from __future__ import annotations

import numpy as np
from vtkmodules.vtkCommonCore import vtkDataArray
from vtkmodules.vtkCommonDataModel import vtkDataSetAttributes, vtkPolyData

from strandline.core.flow.field import followed_velocities, stencils_at
from strandline.core.flow.stream_surface import Surface
from strandline.core.indexing.runs import offsets_of
from strandline.filters.arrays import add_arrays, arrays_of, make_cells, make_points, to_vtk, view
from strandline.filters.base.cache import Cache
from strandline.filters.data.attributes import CELLS, POINTS, is_floating, pass_field_data, take_array
from strandline.filters.data.carrying import Interpolation, arrays_to_carry, attach_carried, carry_arrays
from strandline.filters.data.stacking import stacked_attributes
from strandline.filters.flow.input import FlowInput, arrays_at


def surface_polydata(surface: Surface, flow: FlowInput, cache: Cache) -> vtkPolyData:
    """The mesh, with the input's point arrays interpolated, and the cell arrays found at each cell's first point."""
    result = _mesh(surface)
    _carry_input_arrays(surface, flow, cache, result)
    point_data = result.GetPointData()
    point_data.AddArray(to_vtk(surface.normals.astype(np.float32), "Normals"))
    if len(surface.cells):  # a bare seed has no normals, and would be drawn black
        point_data.SetActiveNormals("Normals")
    add_arrays(point_data, SeedParameter=surface.records["parameter"])
    pass_field_data(flow.source, result)
    add_arrays(result.GetFieldData(), EdgeLength=np.array([surface.rules.edge_length], float))
    return result


def blend_arrays(result: vtkPolyData, other: vtkPolyData, surface: Surface, weights: np.ndarray) -> None:
    """Move the floating-point arrays of `result` toward those of `other`, by a share for each point of `surface`."""
    at_cells = weights[surface.cells[:, 0]] if len(surface.cells) else weights
    for association, shares in ((POINTS, weights), (CELLS, at_cells)):
        for array in filter(is_floating, arrays_of(result.GetAttributes(association))):
            counterpart = other.GetAttributes(association).GetArray(array.GetName() or "")
            values = view(array)
            if counterpart is not None and view(counterpart).shape == values.shape:
                values += (shares.astype(values.dtype) * (view(counterpart) - values).T).T


def _mesh(surface: Surface) -> vtkPolyData:
    mesh = vtkPolyData()
    mesh.SetPoints(make_points(surface.points))
    is_corner = surface.cells >= 0
    is_quad = is_corner[:, 3]
    mesh.SetPolys(make_cells(offsets_of(3 + is_quad), surface.cells[is_corner]))
    if len(surface.points) and not len(surface.cells):  # it has not left its seed yet
        offsets = np.arange(len(surface.points) + 1, dtype=np.int64)
        mesh.SetVerts(make_cells(offsets, offsets[:-1]))
    return mesh


def _carry_input_arrays(surface: Surface, flow: FlowInput, cache: Cache, result: vtkPolyData) -> None:
    """Floating-point arrays are interpolated. Integers are mostly labels, so they come from the nearest point."""
    field = flow.field
    positions, angles = field.folded(surface.points, surface.records["host"])
    stencils = stencils_at(field.locator, positions, surface.records["host"])
    blocks, rows = arrays_at(flow, stencils)

    def blend(array: vtkDataArray, blended: np.ndarray) -> None:
        blended[...] = field.turned(rows.interpolate(view(array)), angles)

    point_data = stacked_attributes(blocks, POINTS, cache)
    interpolation = Interpolation(len(surface.points), is_floating, blend, rows.nearest_ids)
    attach_carried(carry_arrays(arrays_to_carry(point_data), interpolation), point_data, result.GetPointData())

    cell_data = stacked_attributes(blocks, CELLS, cache)
    first_points = surface.cells[:, 0] if len(surface.cells) else slice(None)
    cell_arrays = [take_array(array, rows.cell_ids[first_points]) for array in arrays_to_carry(cell_data)]
    if angles is not None:
        for array in filter(is_floating, cell_arrays):
            view(array)[...] = field.turned(view(array), angles[first_points])
    attach_carried(cell_arrays, cell_data, result.GetCellData())

    for attributes in (result.GetPointData(), result.GetCellData()):  # the input's normals are not the surface's
        attributes.SetActiveAttribute(-1, vtkDataSetAttributes.NORMALS)
    if flow.choice.association == CELLS and not result.GetPointData().HasArray(flow.choice.name):
        result.GetPointData().AddArray(to_vtk(followed_velocities(field, stencils, angles), flow.choice.name))
