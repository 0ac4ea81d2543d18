"""A vector field from any data set."""

from __future__ import annotations

from collections.abc import Hashable
from functools import partial
from typing import NamedTuple

import numpy as np
from vtkmodules.vtkCommonCore import vtkDataArray
from vtkmodules.vtkCommonDataModel import vtkDataObject, vtkDataSet, vtkPolyData
from vtkmodules.vtkFiltersCore import vtkCellDataToPointData

from strandline.core.errors import InputError
from strandline.core.flow.field import VectorField
from strandline.core.flow.locator import Locator
from strandline.core.progress import Progress
from strandline.filters.arrays import view
from strandline.filters.base.cache import Cache, stamp
from strandline.filters.base.descriptor import ArrayChoice
from strandline.filters.data.attributes import (
    CELLS,
    check_lengths,
    pass_field_data,
    resolve_choice,
)
from strandline.filters.data.blocks import leaves
from strandline.filters.data.stock import run_stock
from strandline.filters.flow.blocks import block_of, digest, dimension_of, geometry_key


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
            bare = block.NewInstance()
            bare.CopyStructure(block)
            bare.GetCellData().AddArray(vectors)
            vectors = run_stock(vtkCellDataToPointData(), bare).GetPointData().GetArray(choice.name)
        parts.append(view(vectors))
    return parts[0] if len(parts) == 1 else np.concatenate(parts)


def _vectors_of(block: vtkDataSet, choice: ArrayChoice) -> vtkDataArray | None:
    array = block.GetAttributes(choice.association).GetArray(choice.name)
    return array if array is not None and array.GetNumberOfComponents() == 3 else None
