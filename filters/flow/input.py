"""A vector field from any data set."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager
from typing import NamedTuple

import numpy as np
from vtkmodules.vtkCommonCore import vtkDataArray
from vtkmodules.vtkCommonDataModel import vtkDataObject, vtkDataSet, vtkPolyData

from strandline.core.errors import InputError
from strandline.core.flow.field import Stencils, VectorField
from strandline.core.flow.locator import Locator
from strandline.core.flow.periods import rotation, translation
from strandline.core.progress import Progress
from strandline.filters.arrays import bounds_of, view
from strandline.filters.base.cache import Cache
from strandline.filters.base.preference import shown
from strandline.filters.base.settings import ArrayChoice
from strandline.filters.data.array_choice import chosen_array
from strandline.filters.data.attributes import CELLS, check_lengths, pass_field_data
from strandline.filters.data.averaging import averaged_to_points
from strandline.filters.data.blocks import Leaf, leaves, names_of
from strandline.filters.data.copies import shallow_copy
from strandline.filters.data.keys import digest, geometry_key, stamp
from strandline.filters.flow.blocks import block_of, dimension_of
from strandline.filters.flow.components import with_vectors
from strandline.filters.flow.settings import FlowSettings
from strandline.filters.flow.walls import Walls, held_at_walls
from strandline.filters.flow.wrapping import wrapped


class FlowInput(NamedTuple):
    """A vector field, and the data that it was read from."""

    source: vtkDataObject
    blocks: list[vtkDataSet]  # those that the field is made of
    omissions: list[str]  # a warning for each kind of block that is left out
    choice: ArrayChoice
    field: VectorField
    key: Hashable  # changes when the field does
    sample: Callable[[Stencils], vtkDataSet] | None = None  # in place of `blocks` on other ranks: their arrays there


class _RowByRow(NamedTuple):
    """Stands in for `Stencils` where arrays have been sampled already."""

    cell_ids: np.ndarray

    def interpolate(self, values: np.ndarray) -> np.ndarray:
        return values

    def nearest_ids(self) -> np.ndarray:
        return self.cell_ids


def read_flow(
    source: vtkDataObject,
    settings: FlowSettings,
    cache: Cache,
    progress: Progress,
    walls: Walls | None = None,
    takes_curved: bool = False,
) -> FlowInput | None:
    """The chosen vectors on the input's highest cells, so not on a volume's boundary patches. None if it is empty.

    With `takes_curved`, a surface that is not one plane gets a locator that holds its cells but finds no point in them.
    """
    given = leaves(source)
    blocks = [leaf.data for leaf in given]
    if not blocks:
        return None
    for block in blocks:
        check_lengths(block)
    if settings.Periodic == "Translation" and len(blocks) == 1:
        blocks = [wrapped(blocks[0], settings.Periods, cache)]
    blocks, choice = with_vectors(blocks, settings, cache)
    # Readers make new arrays at each time step. Their contents tell whether the mesh is still the same.
    keys = [geometry_key(block, digest) for block in blocks]
    dimensions = cache.get(("dimensions", *keys), lambda: [dimension_of(block) for block in blocks])
    vectors = [chosen_array(block, choice, 3) for block in blocks]
    holders = [i for i, array in enumerate(vectors) if array is not None]
    chosen = flow_blocks(dimensions, holders, choice)
    blocks = [blocks[i] for i in chosen]
    vectors = [vectors[i] for i in chosen]
    geometry = tuple(keys[i] for i in chosen)
    planar = dimensions[chosen[0]] == 2

    def locate() -> Locator:
        with explaining_surfaces(choice, dimensions[chosen[0]] < max(dimensions)):
            try:
                return Locator([block_of(block, planar) for block in blocks], planar, progress)
            except InputError:
                if not (planar and takes_curved):
                    raise
        return Locator([block_of(block, planar) for block in blocks], False, progress)

    locator = cache.get(("flow locator", geometry, planar and takes_curved), locate)
    held = walls.by_name.get(choice.name) if walls and choice.association == CELLS and not planar else None
    key: Hashable = geometry, choice.association, stamp(*vectors), walls and held is not None and walls.key
    field = cache.get(("vector field", key), lambda: VectorField(locator, _at_points(blocks, vectors, choice, held)))
    field, key = in_its_domain(field, key, settings)
    omissions = []
    if len(chosen) < len(given):
        boxes = cache.get(("block boxes", *keys), lambda: [bounds_of(leaf.data) for leaf in given])
        omissions = omissions_of(given, np.reshape(boxes, (-1, 3, 2)), dimensions, chosen, choice)
    return FlowInput(source, blocks, omissions, choice, field, key)


def flow_blocks(dimensions: list[int], holders: list[int], choice: ArrayChoice) -> list[int]:
    """Those of the blocks that hold the vectors whose cells have the most dimensions."""
    if not holders:
        raise InputError(f"only some pieces of the input have '{shown(choice.name)}'. Choose other Vectors.")
    dimension = max(dimensions[i] for i in holders)
    if dimension < 2:
        raise InputError("the input has no volume or planar cells. Use the grid that holds the flow.")
    return [i for i in holders if dimensions[i] == dimension]


@contextmanager
def explaining_surfaces(choice: ArrayChoice, is_on_surfaces: bool) -> Iterator[None]:
    """A block that builds a locator. If it fails on a volume's patches, the cure is to use the volume."""
    try:
        yield
    except InputError:
        if not is_on_surfaces:
            raise
        raise InputError(
            f"'{shown(choice.name)}' lies only on surfaces, which are not one plane. "
            "Set Vectors to an array that the volume has."
        ) from None


def in_its_domain(field: VectorField, key: Hashable, settings: FlowSettings) -> tuple[VectorField, Hashable]:
    """The field, repeated if the settings make it periodic, and its key."""
    if settings.Periodic == "None":
        return field, key
    field = field.repeated(_periods(field.locator, settings))
    return field, (key, field.compiled.periods.tobytes())


def arrays_at(flow: FlowInput, stencils: Stencils) -> tuple[list[vtkDataSet], Stencils | _RowByRow]:
    """Blocks that have the input's arrays at some points, and how to read them there."""
    if flow.sample is None:
        return flow.blocks, stencils
    return [flow.sample(stencils)], _RowByRow(np.arange(len(stencils.cell_ids), dtype=np.int64))


def detached(flow: FlowInput) -> FlowInput:
    """The same flow on data sets of its own, which stay as they are when the pipeline goes on to another time."""
    source = vtkPolyData()
    pass_field_data(flow.source, source)
    return flow._replace(source=source, blocks=[with_own_arrays(block) for block in flow.blocks])


def with_own_arrays(block: vtkDataSet) -> vtkDataSet:
    """A copy that shares only the geometry. A script may write each time step into the same arrays."""
    copy = shallow_copy(block)
    copy.GetPointData().DeepCopy(block.GetPointData())
    copy.GetCellData().DeepCopy(block.GetCellData())
    return copy


def omissions_of(
    given: list[Leaf], boxes: np.ndarray, dimensions: list[int], chosen: list[int], choice: ArrayChoice
) -> list[str]:
    """Warnings of the blocks that are not `chosen`. A patch in or on the flow's box has its flow in the volume."""
    low = boxes[chosen, :, 0].min(axis=0)
    high = boxes[chosen, :, 1].max(axis=0)
    margin = 1e-3 * (high - low).max()
    is_patch = ((low - margin <= boxes[..., 0]) & (boxes[..., 1] <= high + margin)).all(axis=1)
    others = sorted(set(range(len(given))) - set(chosen))
    bare = [given[i] for i in others if dimensions[i] >= dimensions[chosen[0]]]
    flat = [given[i] for i in others if dimensions[i] < dimensions[chosen[0]] and not is_patch[i]]
    warnings = []
    if bare:
        warnings.append(f"skipped {names_of(bare)}, with no vectors named '{shown(choice.name)}'.")
    if flat:
        warnings.append(f"skipped {names_of(flat)}, with cells of fewer dimensions than the flow's, outside it.")
    return warnings


def _periods(locator: Locator, settings: FlowSettings) -> np.ndarray:
    if settings.Periodic == "Translation":
        return translation(locator, settings.Periods)
    return rotation(locator, settings.PeriodicAxis, settings.PeriodicCenter, settings.PeriodicAngle)


def _at_points(
    blocks: list[vtkDataSet], vectors: list[vtkDataArray], choice: ArrayChoice, held: np.ndarray | None
) -> np.ndarray:
    """The (n, 3) vectors at the points of all blocks, end to end. Cell vectors are averaged to the points."""
    if choice.association == CELLS:
        vectors = [averaged_to_points(block, array) for block, array in zip(blocks, vectors, strict=True)]
    parts = [view(array) for array in vectors]
    if held is not None and len(held):
        parts = [held_at_walls(part, block, held) for part, block in zip(parts, blocks, strict=True)]
    return parts[0] if len(parts) == 1 else np.concatenate(parts)
