"""The arrays of a spread flow at the points of a surface. Only the rows that those points need are fetched."""

from __future__ import annotations

import numpy as np
from vtkmodules.vtkCommonDataModel import vtkDataSet, vtkDataSetAttributes, vtkPolyData

from strandline.core.flow.field import Stencils
from strandline.core.flow.tiled_locator import TiledLocator
from strandline.core.indexing.runs import offsets_of
from strandline.filters.arrays import arrays_of, view
from strandline.filters.base.cache import Cache
from strandline.filters.data.attributes import CELLS, POINTS, blank_like, copy_roles, is_floating, take_array
from strandline.filters.data.stacking import stack
from strandline.filters.flow.tiles.piece import Piece
from strandline.filters.flow.tiles.spread import SpreadFlow

_CHUNK = 2048  # points of the surface at a time: each needs eight rows of every array


def sampled_arrays(flow: SpreadFlow, locator: TiledLocator, stencils: Stencils) -> vtkDataSet:
    """A data set without geometry, whose point and cell arrays both have one row for each stencil."""
    result = vtkPolyData()
    count = len(stencils.host_cells)
    cell_ids = locator.whole_cell_ids(stencils.host_cells, stencils.cell_ids)
    miniatures = [flow.selection.plan.applied(miniature, Cache()) for miniature in flow.selection.miniatures]
    for association in (POINTS, CELLS):
        target = result.GetAttributes(association)
        parts = [miniature.GetAttributes(association) for miniature in miniatures]
        model = stack(parts, list(range(len(parts) + 1)))
        for array in arrays_of(model):
            target.AddArray(blank_like(array, count))
        copy_roles(model, target)
        for start in range(0, count if model.GetNumberOfArrays() else 0, _CHUNK):
            some = Stencils(*(column[start : start + _CHUNK] for column in stencils))
            if association == POINTS:
                needed, inverse = np.unique(some.point_ids, return_inverse=True)
                rows, places = _rows_at(flow, locator.first_points, model, POINTS, locator.whole_point_ids(needed))
                some = some._replace(point_ids=places[inverse].reshape(-1, 8))
                nearest = some.nearest_ids()
            else:
                rows, nearest = _rows_at(flow, locator.first_cells, model, CELLS, cell_ids[start : start + _CHUNK])
            for array, sampled in zip(arrays_of(rows), arrays_of(target), strict=True):
                if association == POINTS and is_floating(array):
                    view(sampled)[start : start + _CHUNK] = some.interpolate(view(array))
                else:
                    sampled.InsertTuples(start, len(nearest), 0, take_array(array, nearest))
    return result


def _rows_at(
    flow: SpreadFlow, firsts: np.ndarray, model: vtkDataSetAttributes, association: int, ids: np.ndarray
) -> tuple[vtkDataSetAttributes, np.ndarray]:
    """Rows of the `model`'s arrays, and the place among them of each of these ids of the whole flow."""
    parts = [model]
    sizes = [len(flow.selection.miniatures)]
    places = np.zeros(len(ids), np.int64)
    blocks = np.searchsorted(firsts, ids, side="right") - 1
    for block in np.unique(blocks):
        within = np.flatnonzero(blocks == block)
        for address, held, own_ids in flow.blocks[block].holders(association, ids[within] - firsts[block]):
            data = vtkPolyData()
            flow.holding.call(address, Piece.rows_at, association, own_ids).add_to(data.GetAttributes(association))
            parts.append(flow.selection.plan.applied(data, Cache()).GetAttributes(association))
            places[within[held]] = sum(sizes) + np.arange(len(held), dtype=np.int64)
            sizes.append(len(held))
    return stack(parts, offsets_of(np.array(sizes, np.int64)).tolist()), places
