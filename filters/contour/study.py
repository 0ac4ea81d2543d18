"""All that Span-Space Contour reads from one input for one array. It lasts while the isovalue is dragged."""

from __future__ import annotations

from collections.abc import Hashable

import numpy as np
from vtkmodules.vtkCommonCore import vtkDataArray
from vtkmodules.vtkCommonDataModel import vtkDataObject

from strandline.core.contour.mesh import LARGEST_VALUE, topology_of
from strandline.core.contour.percentiles import percentile_of
from strandline.core.team import Team
from strandline.filters.algorithm import Algorithm
from strandline.filters.arrays import view
from strandline.filters.base.cache import Cache
from strandline.filters.base.settings import ArrayChoice
from strandline.filters.contour.cutter import Cutter
from strandline.filters.contour.grid import Grid
from strandline.filters.contour.input import Block, block_of, read_input, ready_to_cut
from strandline.filters.contour.left_out import LeftOut
from strandline.filters.contour.seam_normals import join_normals
from strandline.filters.contour.sheets import Sheets
from strandline.filters.data.attributes import CELLS, POINTS
from strandline.filters.data.copies import shallow_copy
from strandline.filters.data.ghosts import BLANKED_POINT, DUPLICATE_CELL, flagged
from strandline.filters.parallel.borders import copies_of_lower_ranks, with_ghost_layer
from strandline.filters.parallel.gathering import were_cut_by_ranks


class _ArrayCutter(Cutter):
    def __init__(self, blocks: list[Block], cache: Cache, user: Hashable) -> None:
        super().__init__(np.reshape([(block.low, block.high) for block in blocks], (-1, 2)), LeftOut(), user)
        self._given = blocks
        self._held = cache
        for number, block in enumerate(blocks):
            if not block.is_usable:  # its cells count even if no surface comes near them
                grid, scalars = self.block(number)
                _, skipped = grid.field(scalars).scan(np.empty(0))
                self.left_out.note(number, skipped, topology_of(grid.mesh).broken_count)

    def block(self, number: int) -> tuple[Grid, vtkDataArray]:
        data, scalars = ready_to_cut(self._given[number], self._held)
        return Grid(data, self._held), scalars


class Study:
    """Making one is collective. With `for_normals`, pieces of structured grids get a layer from their neighbours."""

    def __init__(self, owner: Algorithm, source: vtkDataObject, choice: ArrayChoice, for_normals: bool) -> None:
        team = owner.team
        cache = Cache()
        self._blocks, self.low, self.high, self.warnings = read_input(owner, source, choice, cache)
        leaves = [block.leaf for block in self._blocks]
        self.sheets = Sheets(source, leaves, team)
        self._were_cut = team.size > 1 and were_cut_by_ranks(owner, source)
        has_ghosts = self._were_cut and any(flagged(leaf.data, CELLS, DUPLICATE_CELL) is not None for leaf in leaves)
        self._joins_normals = for_normals and self._were_cut and not any(team.share(has_ghosts))
        to_cut = _with_neighbours(self._blocks, team) if self._joins_normals else self._blocks
        self._is_grown = [one is not other for one, other in zip(to_cut, self._blocks, strict=True)]
        self.cutter = _ArrayCutter(to_cut, cache, id(owner.cache))
        self._ascending: np.ndarray | None = None

    def percentile(self, percent: float, team: Team) -> float:
        """The value that this share of the points is below. There must be a usable one. It is collective."""
        if self._ascending is None:
            blocks = [block for block in self._blocks if block.scalars is not None]
            copies = copies_of_lower_ranks([block.leaf for block in blocks], team) if self._were_cut else None
            parts = [_usable_values(block, copies[i] if copies else None) for i, block in enumerate(blocks)]
            self._ascending = np.sort(np.concatenate([np.empty(0), *parts]))
        return percentile_of(self._ascending, percent, team)

    def mend_seams(self, team: Team) -> None:
        """Finish the normals of the surfaces that were just cut. It is collective."""
        if self._joins_normals:
            written = [each for each in self.sheets.written.items() if not self._is_grown[each[0]]]
            meshes = [(number, sheet) for number, sheet in written if self.cutter.is_unstructured(number)]
            join_normals([(self._blocks[number].leaf.family, sheet) for number, sheet in meshes], team)


def _with_neighbours(blocks: list[Block], team: Team) -> list[Block]:
    """VTK takes a structured grid's normals from its gradient, which needs the values beyond a cut."""
    chosen = {number: block.scalars for number, block in enumerate(blocks) if block.scalars is not None}
    leaves = []
    for number, scalars in chosen.items():
        leaf = blocks[number].leaf
        leaves.append(leaf._replace(data=shallow_copy(leaf.data)))
        leaves[-1].data.GetPointData().AddArray(scalars)
    result = list(blocks)
    for (number, scalars), leaf, data in zip(chosen.items(), leaves, with_ghost_layer(leaves, team), strict=True):
        if data is not leaf.data:
            result[number] = block_of(leaf._replace(data=data), data.GetPointData().GetArray(scalars.GetName()))
    return result


def _usable_values(block: Block, copies: np.ndarray | None) -> np.ndarray:
    values = view(block.scalars).astype(float, copy=False)
    counts = np.abs(values) <= LARGEST_VALUE
    for left_out in (copies, flagged(block.leaf.data, POINTS, BLANKED_POINT)):
        if left_out is not None:
            counts &= ~left_out
    return np.asarray(values[counts])
