"""A cell array at the points of an input's blocks, the same on any number of ranks."""

from __future__ import annotations

from functools import partial

import numpy as np
from vtkmodules.vtkCommonCore import vtkDataArray
from vtkmodules.vtkCommonDataModel import vtkDataObject

from strandline.filters.algorithm import Algorithm
from strandline.filters.arrays import bounds_of
from strandline.filters.base.settings import ArrayChoice
from strandline.filters.data.attributes import CELLS
from strandline.filters.data.averaging import averaged_to_points
from strandline.filters.data.blocks import Leaf
from strandline.filters.data.ghosts import DUPLICATE_CELL, flagged
from strandline.filters.data.keys import data_key, digest, geometry_key
from strandline.filters.parallel.averaging import averaged_across_ranks
from strandline.filters.parallel.gathering import were_cut_by_ranks


def point_values(
    owner: Algorithm, source: vtkDataObject, blocks: list[Leaf], choice: ArrayChoice
) -> list[vtkDataArray]:
    """The chosen cell array of each of these blocks of `source`, averaged onto its points. It is collective."""
    team = owner.team
    cache = owner.cache
    without_ghosts = [block for block in blocks if flagged(block.data, CELLS, DUPLICATE_CELL) is None]
    has_ghosts = any(team.share(len(without_ghosts) < len(blocks)))
    is_joined = team.size > 1 and not has_ghosts and were_cut_by_ranks(owner, source)
    arrays = [block.data.GetCellData().GetArray(choice.name) for block in blocks]
    keys = [(geometry_key(block.data), choice.name, digest(array)) for block, array in zip(blocks, arrays, strict=True)]
    if any(team.share(cache.is_new(("contour seams", *keys)))) and _have_seams(owner, without_ghosts):
        owner.warn("cell values are averaged within each block, which can leave seams. Apply Merge Blocks first.")
    if is_joined:
        key = "contour point scalars", choice.name, *(data_key(block.data) for block in blocks)
        return cache.get_together(team, key, lambda: averaged_across_ranks(blocks, choice.name, team))
    return [
        cache.get(("contour point scalars", key), partial(averaged_to_points, block.data, array))
        for key, block, array in zip(keys, blocks, arrays, strict=True)
    ]


def _have_seams(owner: Algorithm, blocks: list[Leaf]) -> bool:
    """Whether two of these blocks, on any ranks, touch. Pieces of one block on two ranks do not count."""
    own = [(*bounds_of(block.data), block.family, owner.team.rank) for block in blocks]
    table = np.reshape([row for rows in owner.team.share(own) for row in rows], (-1, 8))
    lows, highs = table[:, 0:6:2], table[:, 1:6:2]
    families, ranks = table[:, 6:].T
    for i in range(len(table)):
        touches = ((lows[:i] <= highs[i]) & (lows[i] <= highs[:i])).all(axis=1)
        if (touches & ((families[:i] != families[i]) | (ranks[:i] == ranks[i]))).any():
            return True
    return False
