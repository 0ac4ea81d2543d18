"""Which arrays and blocks of a spread input hold the flow. Every rank finds what `read_flow` would on the whole."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from vtkmodules.vtkCommonDataModel import vtkCompositeDataSet, vtkDataObject, vtkDataSet, vtkPolyData

from strandline.core.team import Team
from strandline.filters.arrays import arrays_of
from strandline.filters.data.array_choice import resolve_choice
from strandline.filters.data.attributes import CELLS, POINTS, is_numeric, pass_field_data
from strandline.filters.data.blocks import Leaf
from strandline.filters.flow.components import VectorPlan, plan_vectors
from strandline.filters.flow.input import flow_blocks, omissions_of
from strandline.filters.flow.settings import FlowSettings
from strandline.filters.flow.tiles.catalogue import Entry, catalogue


class Selection(NamedTuple):
    """The blocks that a field is made of."""

    plan: VectorPlan
    blocks: list[list[Entry]]
    miniatures: list[vtkDataSet]  # of their pieces
    dimension: int  # of their cells
    is_on_surfaces: bool  # other blocks have more dimensions, but lack the vectors
    omissions: list[str]
    field_data: vtkDataSet  # it has nothing but that of the whole input


def select_blocks(team: Team, source: vtkDataObject, own: list[Leaf], settings: FlowSettings) -> Selection:
    """`own` are the checked leaves of this rank's `source`. It is collective."""
    given = catalogue(own, team)
    miniatures = {entry.address: entry.miniature() for block in given for entry in block}
    if not settings.Vectors.name and any(map(_has_vectors, miniatures.values())):
        # This choice depends on the values, which a miniature lacks.
        choice = resolve_choice([leaf.data for leaf in own], settings.Vectors, 3, "Vectors", team, takes_pairs=True)
        settings = replace(settings, Vectors=choice)
    plan = plan_vectors(list(miniatures.values()), settings)

    dimensions = [max(entry.dimension for entry in block) for block in given]
    boxes = np.array([_box_of(block) for block in given], float)
    holders = []
    for number, dimension in enumerate(dimensions):
        given[number] = [entry for entry in given[number] if entry.dimension == dimension]
        if all(plan.columns_in(miniatures[entry.address]) for entry in given[number]):
            holders.append(number)
    chosen = flow_blocks(dimensions, holders, plan.choice)
    blocks = [given[number] for number in chosen]
    return Selection(
        plan=plan,
        blocks=blocks,
        miniatures=[miniatures[entry.address] for block in blocks for entry in block],
        dimension=dimensions[chosen[0]],
        is_on_surfaces=dimensions[chosen[0]] < max(dimensions),
        omissions=omissions_of([block[0].leaf for block in given], boxes, dimensions, chosen, plan.choice),
        field_data=_field_data(source, list(miniatures.values())),
    )


def _has_vectors(data: vtkDataSet) -> bool:
    arrays = [array for association in (POINTS, CELLS) for array in arrays_of(data.GetAttributes(association))]
    return any(is_numeric(array) and array.GetNumberOfComponents() in (2, 3) for array in arrays)


def _box_of(block: list[Entry]) -> np.ndarray:
    """The (3, 2) bounds of all pieces."""
    bounds = np.reshape([entry.bounds for entry in block], (-1, 3, 2))
    return np.column_stack([bounds[..., 0].min(axis=0), bounds[..., 1].max(axis=0)])


def _field_data(source: vtkDataObject, miniatures: list[vtkDataSet]) -> vtkDataSet:
    """The first array of each name wins."""
    result = vtkPolyData()
    if isinstance(source, vtkCompositeDataSet):
        result.GetFieldData().ShallowCopy(source.GetFieldData())
    for miniature in miniatures:
        pass_field_data(miniature, result)
    return result
