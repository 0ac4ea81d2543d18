"""Contraction through representatives, whose time and memory grow no faster than the number of samples.

At each scale, the samples that share a small cell of place and direction act as one, with the weight of all. Those
representatives are contracted, and every sample then follows its own. Where fibres are sparse, each is its own.
"""

from __future__ import annotations

from itertools import pairwise

import numpy as np

from strandline.core.curves.pulling import cell_graph
from strandline.core.curves.pulling.cell_moves import contract_cells
from strandline.core.curves.pulling.cells import Samples, cells_of_samples, representatives_of
from strandline.core.curves.pulling.followers import PackedMoves, follow
from strandline.core.curves.pulling.settings import ContractionSettings, check_memory
from strandline.core.indexing.runs import offsets_of
from strandline.core.progress import Progress
from strandline.core.team import Team

BYTES_PER_SAMPLE = 44
BYTES_PER_SAMPLE_AND_SCALE = 8
_BYTES_PER_CELL = 128
_CURE = "Raise the budget or Maximum Scale, or use fewer fibres or scales."


def gathered(own: Samples, team: Team) -> Samples:
    """Return the samples of all ranks, in the order of the ranks. It is collective."""
    if team.size == 1:
        return own
    positions, sizes = zip(*team.share((own.positions, np.diff(own.offsets))), strict=True)
    return Samples(np.concatenate(positions), offsets_of(np.concatenate(sizes)))


def pairs_in_cells(samples: Samples, settings: ContractionSettings) -> int:
    """Count the pairs of samples that share a cell at the largest scale. Each stands for about 12 neighbours."""
    sizes = np.bincount(cells_of_samples(samples, 1.0, settings.maximum_angle)[0]).astype(np.int64)
    return int(sizes @ (sizes - 1))


def contract_representatives(
    own: Samples, settings: ContractionSettings, budget: float, progress: Progress, team: Team
) -> list[PackedMoves]:
    """Return the moves of this rank's samples at each scale, from the least on. It is collective.

    Scales do not depend on each other, so each rank takes whole ones, for the samples of all.
    """
    samples = gathered(own, team)
    cuts = offsets_of(np.array(team.share(len(own.offsets) - 1), np.int64)).tolist()
    costs = 1 / np.sqrt(np.arange(1, settings.scales + 1, dtype=np.int64))  # a small scale has more cells
    owners = _dealt(costs, team.size)
    mine = [scale for scale, owner in enumerate(owners) if owner == team.rank]
    ends = np.cumsum([0, *costs[mine]], dtype=float) / max(costs[mine].sum(), 1e-9)

    parcels: list[dict[int, PackedMoves]] = [{} for _ in range(team.size)]
    for done, scale in enumerate(mine):
        used = len(samples.positions) * (BYTES_PER_SAMPLE + BYTES_PER_SAMPLE_AND_SCALE * done)
        stage = progress.stage(ends[done], ends[done + 1], "Contracting")
        moves = _at_scale(samples, (scale + 1) / settings.scales, settings, used, budget, stage)
        for parcel, (start, stop) in zip(parcels, pairwise(cuts), strict=True):
            parcel[scale] = moves.of_fibres(samples.offsets, start, stop)
    received = team.exchange(parcels)
    return [received[owner][scale] for scale, owner in enumerate(owners)]


def _dealt(costs: np.ndarray, rank_count: int) -> list[int]:
    """Give each of these falling costs to the rank that has the least so far."""
    loads = np.zeros(rank_count)
    owners = []
    for cost in costs:
        owners.append(int(loads.argmin()))
        loads[owners[-1]] += cost
    return owners


def _at_scale(
    samples: Samples, radius: float, settings: ContractionSettings, used: float, budget: float, progress: Progress
) -> PackedMoves:
    """`used` bytes of the budget are taken already."""
    ids, count = cells_of_samples(samples, radius, settings.maximum_angle)
    used += _BYTES_PER_CELL * count
    check_memory("placing the representatives", used, budget, _CURE)
    progress(0.1)
    cells, grid = cell_graph.sorted_on_grid(
        representatives_of(samples, ids, count), ids, radius, settings.maximum_angle
    )
    used += (8 if settings.distance_weighting else 4) * cell_graph.estimate_edges(grid)
    check_memory("the graph of the representatives", used, budget, _CURE)
    graph = cell_graph.build_lists(grid, progress.stage(0.2, 0.5))
    del grid
    table = contract_cells(samples, ids, cells, graph, radius, settings, progress.stage(0.5, 0.9))
    del cells, graph
    return follow(samples, ids, table)
