"""The velocity that boundary patches prescribe, which an average of the cells beside a wall would miss."""

from __future__ import annotations

from collections.abc import Hashable
from typing import Any, NamedTuple

import numpy as np
from vtkmodules.vtkCommonDataModel import vtkDataObject, vtkDataSet, vtkPolyData
from vtkmodules.vtkCommonExecutionModel import vtkAlgorithm

from strandline.core.indexing.labels import merged_ids
from strandline.filters.algorithm import Algorithm
from strandline.filters.arrays import bounds_of, cells_of, points_of, view
from strandline.filters.base.settings import ArrayChoice
from strandline.filters.data.array_choice import chosen_array
from strandline.filters.data.attributes import CELLS
from strandline.filters.data.blocks import leaves
from strandline.filters.data.keys import run_key
from strandline.filters.flow.settings import FlowSettings

_READER_SETTINGS = "FileName", "CaseType", "Use64BitLabels", "Use64BitFloats", "SkipZeroTime"


class Walls(NamedTuple):
    """The points of the patches, with the velocity of each array that is prescribed there."""

    by_name: dict[str, np.ndarray]  # (n, 6): position and velocity; where rows share a position, the last counts
    key: Hashable


def walls_of(algorithm: Algorithm, source: vtkDataObject, settings: FlowSettings) -> Walls | None:
    """The walls among the input's blocks, or in the OpenFOAM case that it was read from. It is collective."""
    if settings.WallVelocity == "From Cells":
        return None
    team = algorithm.team
    blocks = [leaf.data for leaf in leaves(source)]
    chosen = settings.Vectors
    names = sorted({name for each in team.share(_cell_vectors(blocks, chosen)) for name in each})
    if not names:
        return None
    key = "walls", run_key(source), *names

    def gather() -> Walls:
        patches = blocks
        reader = _openfoam_reader(algorithm)
        if reader is not None and _lies_in(algorithm, source, reader.GetOutputDataObject(0)):
            if hasattr(reader, "GetFileName"):
                patches = _patches_of_case(reader, names)
            elif not any(isinstance(block, vtkPolyData) for block in blocks):
                algorithm.warn(
                    "the case was opened before Strandline was loaded, so its walls are not known and the flow slips "
                    "along them. Tick the patches under the reader's Mesh Regions."
                )
        by_name = {name: np.concatenate(team.share(_prescribed(patches, name))) for name in names}
        for name, rows in by_name.items():  # a wall at rest wins at the edges that it shares
            by_name[name] = rows[np.lexsort([*rows[:, 3:].T, ~rows[:, 3:].any(axis=1)])]
        return Walls(by_name, hash(tuple(rows.tobytes() for rows in by_name.values())))

    return algorithm.cache.get_together(team, key, gather)


def held_at_walls(vectors: np.ndarray, block: vtkDataSet, rows: np.ndarray) -> np.ndarray:
    """A block's (n, 3) point vectors, with those of the walls' `rows` wherever the points coincide."""
    points = points_of(block)[: len(vectors)]
    near = np.flatnonzero(np.isin(points[:, 0], rows[:, 0]))
    near = near[np.isin(points[near, 1], rows[:, 1])]
    if not len(near):
        return vectors
    ids = merged_ids(np.concatenate([rows[:, :3], points[near]]))
    row_of = np.full(len(ids), -1, np.int64)
    np.maximum.at(row_of, ids[: len(rows)], np.arange(len(rows), dtype=np.int64))
    found = row_of[ids[len(rows) :]]
    result = vectors.copy()
    result[near[found >= 0]] = rows[found[found >= 0], 3:]
    return result


def _cell_vectors(blocks: list[vtkDataSet], chosen: ArrayChoice) -> list[str]:
    """The cell arrays that may be the flow. Vectors on the points already have their values at the walls."""
    names = []
    for block in blocks:
        cell_data = block.GetCellData()
        for name in [chosen.name] if chosen.name else map(cell_data.GetArrayName, range(cell_data.GetNumberOfArrays())):
            is_on_points = chosen.association != CELLS and block.GetPointData().HasArray(name or "")
            if isinstance(name, str) and chosen_array(block, ArrayChoice(CELLS, name), 3) and not is_on_points:
                names.append(name)
    return names


def _prescribed(patches: list[vtkDataSet], name: str) -> np.ndarray:
    """The (n, 6) points and velocities of faces at rest, and of patches that move as a whole, such as a lid."""
    parts = [np.empty((0, 6))]
    for patch in patches:
        array = chosen_array(patch, ArrayChoice(CELLS, name), 3)
        if array is None or not isinstance(patch, vtkPolyData):
            continue
        if not 0 < patch.GetNumberOfPolys() == patch.GetNumberOfCells() == array.GetNumberOfTuples():
            continue
        offsets, connectivity = cells_of(patch.GetPolys(), patch.GetNumberOfPoints())
        velocities = view(array)
        is_uniform = (velocities == velocities[0]).all()
        is_held = is_uniform | ~velocities.any(axis=1)
        points = points_of(patch)[np.unique(connectivity[np.repeat(is_held, np.diff(offsets))])]
        velocity = velocities[0] if is_uniform else np.zeros(3)
        parts.append(np.column_stack([points, np.tile(velocity, (len(points), 1))]))
    return np.concatenate(parts)


def _openfoam_reader(algorithm: vtkAlgorithm) -> Any:
    head = algorithm
    while head.GetNumberOfInputPorts() and head.GetNumberOfInputConnections(0):
        head = head.GetInputAlgorithm(0, 0)
    return head if head.IsA("vtkOpenFOAMReader") else None


def _lies_in(algorithm: Algorithm, source: vtkDataObject, case: vtkDataObject) -> bool:
    """Whether the input is within the box of the case. One that was moved could meet the walls' points by chance."""
    boxes = []
    for data in (source, case):
        own = [bounds_of(leaf.data) for leaf in leaves(data)]
        boxes.append(np.reshape([box for each in algorithm.team.share(own) for box in each], (-1, 3, 2)))
    inner, outer = boxes
    low, high = outer[..., 0].min(axis=0, initial=np.inf), outer[..., 1].max(axis=0, initial=-np.inf)
    return bool(((low <= inner[..., 0]) & (inner[..., 1] <= high)).all())


def _patches_of_case(original: Any, names: list[str]) -> list[vtkDataSet]:
    """The case's patches at its present time, from a reader of our own: ParaView's starts without them."""
    reader = original.NewInstance()
    for setting in _READER_SETTINGS:
        if hasattr(reader, f"Set{setting}") and hasattr(reader, f"Get{setting}"):  # only the parallel one has cases
            getattr(reader, f"Set{setting}")(getattr(original, f"Get{setting}")())
    reader.UpdateInformation()
    for name in map(reader.GetPatchArrayName, range(reader.GetNumberOfPatchArrays())):
        reader.SetPatchArrayStatus(name, "patch" in name.split("/")[:-1])
    for name in map(reader.GetCellArrayName, range(reader.GetNumberOfCellArrays())):
        reader.SetCellArrayStatus(name, name in names)
    reader.DisableAllPointArrays()
    reader.DisableAllLagrangianArrays()
    information = original.GetOutputDataObject(0).GetInformation()
    reader.UpdateTimeStep(information.Get(vtkDataObject.DATA_TIME_STEP()) or 0.0)
    return [leaf.data for leaf in leaves(reader.GetOutputDataObject(0))]
