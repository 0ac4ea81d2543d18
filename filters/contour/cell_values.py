"""A cell array at the points of an input's blocks, the same on any number of ranks."""

from __future__ import annotations

from functools import partial

import numpy as np
from vtkmodules.vtkCommonCore import vtkDataArray
from vtkmodules.vtkCommonDataModel import vtkDataObject

from strandline.core.team import Team
from strandline.filters.algorithm import Algorithm
from strandline.filters.arrays import bounds_of
from strandline.filters.base.cache import Cache
from strandline.filters.base.settings import ArrayChoice
from strandline.filters.data.attributes import CELLS
from strandline.filters.data.averaging import averaged_to_points, without_flags
from strandline.filters.data.blocks import Leaf
from strandline.filters.data.ghosts import DUPLICATE_CELL, flagged
from strandline.filters.data.keys import data_key, digest, geometry_key
from strandline.filters.data.vtk_versions import is_amr
from strandline.filters.parallel.averaging import averaged_across_ranks
from strandline.filters.parallel.gathering import were_cut_by_ranks


def point_values(
    owner: Algorithm, source: vtkDataObject, blocks: list[Leaf], choice: ArrayChoice, cache: Cache
) -> list[vtkDataArray]:
    """The chosen cell array of each of these blocks of `source`, averaged onto its points. It is collective."""
    team = owner.team
    has_ghosts = any(team.share(len(_without_ghosts(blocks)) < len(blocks)))
    if team.size > 1 and not has_ghosts and were_cut_by_ranks(owner, source):
        key = "contour point scalars", choice.name, *(data_key(block.data) for block in blocks)
        return cache.get_together(team, key, lambda: averaged_across_ranks(blocks, choice.name, team))
    averaged = []
    for block in blocks:
        array = block.data.GetCellData().GetArray(choice.name)
        key = "contour point scalars", geometry_key(block.data), choice.name, digest(array)
        cells = without_flags(block.data) if is_amr(source) else block.data  # a refined cell has a true value too
        averaged.append(cache.get((*key, is_amr(source)), partial(averaged_to_points, cells, array)))
    return averaged


def have_seams(blocks: list[Leaf], team: Team) -> bool:
    """Whether two blocks without ghost cells, on any ranks, touch. Pieces of one block on two ranks do not count."""
    own = [(*bounds_of(block.data), block.family, team.rank) for block in _without_ghosts(blocks)]
    table = np.reshape([row for rows in team.share(own) for row in rows], (-1, 8))
    lows, highs = table[:, 0:6:2], table[:, 1:6:2]
    families, ranks = table[:, 6:].T
    for i in range(len(table)):
        touches = ((lows[:i] <= highs[i]) & (lows[i] <= highs[:i])).all(axis=1)
        if (touches & ((families[:i] != families[i]) | (ranks[:i] == ranks[i]))).any():
            return True
    return False


def _without_ghosts(blocks: list[Leaf]) -> list[Leaf]:
    return [block for block in blocks if flagged(block.data, CELLS, DUPLICATE_CELL) is None]
