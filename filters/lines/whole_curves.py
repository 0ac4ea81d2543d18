"""Brings the pieces of each streamline to one rank, and takes results back to where the pieces came from."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from vtkmodules.vtkCommonDataModel import vtkDataSet, vtkPolyData

from strandline.core.indexing.runs import take_runs
from strandline.core.team import Redistribution, Team
from strandline.filters.arrays import make_cells, make_points, points_of
from strandline.filters.data.attributes import take_attributes
from strandline.filters.data.blocks import Leaf
from strandline.filters.data.cells import line_cells
from strandline.filters.lines.pieces import guides_of, labels_at
from strandline.filters.parallel.parcels import Parcel, packed, unpacked


class _Shipment(NamedTuple):
    """Some lines of one block, on their way to another rank."""

    family: int
    global_cell_ids: np.ndarray
    lines: Parcel


class WholeCurves:
    """A rank's lines, as `blocks` that hold whole curves. Those with `SeedIds` go to a rank by seed; others stay.

    global_cell_ids: for each cell of `blocks`, its id among the input cells of all ranks. Empty on one rank.
    """

    def __init__(self, given: list[Leaf], team: Team, join: bool) -> None:
        self._team = team
        self._cell_count = sum(block.data.GetNumberOfCells() for block in given)
        self._own_ids = _global_cell_ids(given, team) if team.size > 1 else np.empty(0, np.int64)
        self._route: Redistribution | None = None
        self._cell_route: Redistribution | None = None
        self.blocks = given
        self.global_cell_ids = self._own_ids
        has_seeds = any(block.data.GetCellData().HasArray("SeedIds") for block in given)
        if join and team.size > 1 and any(team.share(has_seeds)):
            self._exchange_by_seed(given)

    def own_cells(self, cells: np.ndarray) -> np.ndarray:
        """Turn the cells of `blocks` that all ranks name into ascending ids of this rank's input cells."""
        if self._route is None:
            return cells
        named = np.concatenate(self._team.share(self.global_cell_ids[cells]))
        return np.flatnonzero(np.isin(self._own_ids, named))

    def own_points(self, values: np.ndarray) -> np.ndarray:
        """Turn values per point of `blocks` into values per point of this rank's input."""
        if self._route is None:
            return values
        return self._route.send_back(values)

    def own_cell_values(self, values: np.ndarray) -> np.ndarray:
        """Turn values per cell of `blocks` into values per cell of this rank's input."""
        if self._cell_route is None:
            return values
        return self._cell_route.send_back(values)

    def _exchange_by_seed(self, given: list[Leaf]) -> None:
        team = self._team
        nothing = np.empty(0, np.int64)
        shipments: list[list[_Shipment]] = [[] for _ in range(team.size)]
        sent_points = [nothing] * team.size
        sent_cells = [nothing] * team.size
        first_point = 0
        first_cell = 0
        for block in given:
            cells, offsets, connectivity = line_cells(block.data)
            seeds = guides_of(block.data).seed_ids
            owners = np.full(len(cells), team.rank, np.int64) if seeds is None else labels_at(seeds, cells) % team.size
            for rank in np.unique(owners).tolist():
                chosen = np.flatnonzero(owners == rank)
                places, chosen_offsets = take_runs(offsets, chosen)
                lines, point_ids = _extracted(block.data, cells[chosen], chosen_offsets, connectivity[places])
                shipments[rank].append(
                    _Shipment(block.family, self._own_ids[first_cell + cells[chosen]], packed(lines))
                )
                sent_points[rank] = np.concatenate([sent_points[rank], first_point + point_ids])
                sent_cells[rank] = np.concatenate([sent_cells[rank], first_cell + cells[chosen]])
            first_point += block.data.GetNumberOfPoints()
            first_cell += block.data.GetNumberOfCells()

        self.blocks = []
        cell_ids = [nothing]
        received_points = [0] * team.size
        received_cells = [0] * team.size
        for rank, received in enumerate(team.exchange(shipments)):
            for shipment in received:
                lines = unpacked(shipment.lines)
                self.blocks.append(Leaf(lines, 0, shipment.family))
                cell_ids.append(shipment.global_cell_ids)
                received_points[rank] += lines.GetNumberOfPoints()
                received_cells[rank] += len(shipment.global_cell_ids)
        self.global_cell_ids = np.concatenate(cell_ids)
        self._route = Redistribution(team, first_point, sent_points, received_points)
        self._cell_route = Redistribution(team, self._cell_count, sent_cells, received_cells)


def _global_cell_ids(given: list[Leaf], team: Team) -> np.ndarray:
    """The ids of a rank's cells among all. They count through the blocks as on one rank, and in a block by rank."""
    own = [(block.family, block.flat_index, team.rank, block.data.GetNumberOfCells()) for block in given]
    ids = [np.empty(0, np.int64)]
    first = 0
    for _, _, rank, count in sorted(block for blocks in team.share(own) for block in blocks):
        if rank == team.rank:
            ids.append(np.arange(first, first + count, dtype=np.int64))
        first += count
    return np.concatenate(ids)


def _extracted(
    data: vtkDataSet, cells: np.ndarray, offsets: np.ndarray, connectivity: np.ndarray
) -> tuple[vtkPolyData, np.ndarray]:
    """Some line cells of `data` as polydata with all their arrays, and the ids in `data` of the points that it has."""
    point_ids, renumbered = np.unique(connectivity, return_inverse=True)
    lines = vtkPolyData()
    lines.SetPoints(make_points(points_of(data)[point_ids]))
    lines.SetLines(make_cells(offsets, renumbered))
    take_attributes(data.GetPointData(), lines.GetPointData(), point_ids)
    take_attributes(data.GetCellData(), lines.GetCellData(), cells)
    return lines, point_ids
