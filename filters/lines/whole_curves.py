"""Brings the pieces of each streamline to one rank, and takes results back to where the pieces came from."""

from __future__ import annotations

import numpy as np
from vtkmodules.vtkCommonDataModel import vtkPolyData

from strandline.core.indexing.runs import offsets_of, take_runs
from strandline.core.team import Team
from strandline.filters.arrays import make_cells, make_points, points_of, view
from strandline.filters.data.attributes import take_attributes
from strandline.filters.data.blocks import Leaf
from strandline.filters.data.cells import line_cells
from strandline.filters.parallel.gathering import packed, unpacked


class Dealt:
    """A rank's lines, as `blocks` that hold whole curves. Those with `SeedIds` are dealt out by seed; others stay.

    cell_numbers: for each cell of `blocks`, its id among the input cells of all ranks.
    """

    def __init__(self, given: list[Leaf], team: Team, join: bool) -> None:
        self._team = team
        cell_counts = [block.data.GetNumberOfCells() for block in given]
        self._first_cell = team.count_before(sum(cell_counts))
        self._cell_count, self._point_count = sum(cell_counts), sum(block.data.GetNumberOfPoints() for block in given)
        seeded = any(block.data.GetCellData().HasArray("SeedIds") for block in given)
        self._moved = join and team.size > 1 and any(team.share(seeded))
        self.blocks, self.cell_numbers = given, self._first_cell + np.arange(self._cell_count)
        if self._moved:
            self._deal(given, self._first_cell + offsets_of(np.array(cell_counts, np.int64)))

    def own_cells(self, cells: np.ndarray) -> np.ndarray:
        """Cells of `blocks` on all ranks, as ascending ids of this rank's input cells."""
        if not self._moved:
            return cells
        numbers = np.sort(np.concatenate(self._team.share(self.cell_numbers[cells]))) - self._first_cell
        return numbers[(numbers >= 0) & (numbers < self._cell_count)]

    def own_points(self, values: np.ndarray) -> np.ndarray:
        """Values per point of `blocks`, as values per point of this rank's input."""
        if not self._moved:
            return values
        result = np.zeros((self._point_count, *values.shape[1:]), values.dtype)
        result[self._sent] = np.concatenate(self._team.exchange(np.split(values, self._cuts)))
        return result

    def _deal(self, given: list[Leaf], first_cells: np.ndarray) -> None:
        team, first_point = self._team, 0
        parcels: list[list[tuple[int, np.ndarray, tuple]]] = [[] for _ in range(team.size)]
        sent = [[np.empty(0, np.int64)] for _ in range(team.size)]
        for block, first_cell in zip(given, first_cells, strict=False):
            cells, offsets, connectivity = line_cells(block.data)
            seeds, owners = block.data.GetCellData().GetArray("SeedIds"), np.full(len(cells), team.rank)
            if seeds is not None and seeds.GetNumberOfComponents() == 1:
                owners = np.nan_to_num(view(seeds)[cells], posinf=0, neginf=0).astype(np.int64) % team.size
            for rank in np.unique(owners).tolist():
                places, taken = take_runs(offsets, np.flatnonzero(owners == rank))
                ids, renumbered = np.unique(connectivity[places], return_inverse=True)
                piece = vtkPolyData()
                piece.SetPoints(make_points(points_of(block.data)[ids]))
                piece.SetLines(make_cells(taken, renumbered))
                take_attributes(block.data.GetPointData(), piece.GetPointData(), ids)
                take_attributes(block.data.GetCellData(), piece.GetCellData(), cells[owners == rank])
                parcels[rank].append((block.family, first_cell + cells[owners == rank], packed(piece)))
                sent[rank].append(first_point + ids)
            first_point += block.data.GetNumberOfPoints()

        received = team.exchange(parcels)
        by_rank = [[Leaf(unpacked(parcel), 0, family) for family, _, parcel in each] for each in received]
        self.blocks = [block for blocks in by_rank for block in blocks]
        self.cell_numbers = np.concatenate(
            [np.empty(0, np.int64), *(numbers for each in received for _, numbers, _ in each)]
        )
        self._sent = np.concatenate([ids for each in sent for ids in each])
        self._cuts = np.cumsum([sum(block.data.GetNumberOfPoints() for block in blocks) for blocks in by_rank])[:-1]
