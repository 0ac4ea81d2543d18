"""The iteration of fibre contraction on representatives, and how far each draws its own samples together.

A representative of few samples moves as one sample of "All Fibers" does, along the fibre of its leader. In a crowd the
pull is smooth already, and the fibres part again beyond the cell. So one of many samples takes its own pull, across its
mean direction.

The state is each representative's *moment*: its position times its weight, and then that weight.
"""

from __future__ import annotations

import math

import numpy as np

from strandline.core.curves.pulling.cell_graph import Lists
from strandline.core.curves.pulling.cells import MIXED, WIDTH, Cells, Samples
from strandline.core.curves.pulling.leaders import Stretches, move_leaders, stretches_round
from strandline.core.curves.pulling.settings import ContractionSettings
from strandline.core.kernels.jit import helper, kernel
from strandline.core.kernels.vectors import add_scaled, dot, norm, row, set_row, subtract
from strandline.core.progress import Progress
from strandline.core.threads import run_chunks, run_tasks

_CROWD = 3
_CYCLES = tuple(
    0.5 / math.cos(math.pi * (2 * i + 1) / (4 * len(order) + 2)) ** 2
    for order in ((0, 2, 1), (0, 3, 1, 2))
    for i in order
)
"""Two cycles of fast explicit diffusion: seven steps that are stable together, and go as far as 21 half steps."""
_ITERATIONS_IN_CYCLES = 20
_OWN_DISTANCE = 0.52 * WIDTH
"""The mean distance between two samples of a cell, as a share of the scale."""


def contract_cells(
    samples: Samples,
    ids: np.ndarray,
    cells: Cells,
    graph: list[Lists],
    radius: float,
    settings: ContractionSettings,
    progress: Progress,
) -> np.ndarray:
    """Return a (cells, 8) float32 table of each representative's start, neighbour count, displacement and squeeze.

    The squeeze is the share of its distance from the representative that a sample loses. It is -1 in a cell of one.
    """
    count = len(cells.places)
    stretches = stretches_round(cells.leaders[cells.places[:, 3] < _CROWD], samples, ids, count)
    mates = np.empty(count, np.float32)
    moments = np.empty((count, 4), np.float32)
    fade = 1 / radius if settings.distance_weighting else 0.0
    parts = run_tasks(lambda part: (part, _fadings_of(part, cells, fade, mates, moments)), graph)

    table = np.zeros((count + 1, 8), np.float32)  # the pulls at first
    steps = step_sizes(settings.iterations)
    for done, step in enumerate(steps):
        progress(done / len(steps))
        run_tasks(lambda part: _pull(*part, mates, moments, table), parts)
        _move(stretches, cells, table, step, moments)

    run_chunks(lambda a, b: _to_displacements(cells.places[a:b], moments[a:b]), count, 1 << 16)
    most = 1 - 0.5**settings.iterations
    run_tasks(lambda part: _describe(part, cells, moments, radius, most, table), graph)
    return table[:count]


def step_sizes(iterations: int) -> list[float]:
    """Return shares of the pull that together go about as far as `iterations` half steps, in fewer steps."""
    if iterations <= len(_CYCLES):
        return [0.5] * iterations
    repeats = math.ceil(iterations / _ITERATIONS_IN_CYCLES)
    share = (iterations / 2 / repeats - 1) / sum(_CYCLES[1:])
    return [0.5, *(share * step for step in _CYCLES[1:])] * repeats  # a half step brings a pair to rest


def _move(stretches: list[Stretches], cells: Cells, pulls: np.ndarray, step: float, moments: np.ndarray) -> None:
    run_tasks(lambda part: move_leaders(part, pulls, step, moments), stretches)
    run_chunks(lambda a, b: _move_crowds(cells.directions[a:b], pulls[a:b], step, moments[a:b]), len(moments), 1 << 15)


def _fadings_of(part: Lists, cells: Cells, fade: float, mates: np.ndarray, moments: np.ndarray) -> np.ndarray:
    """Fill `mates` and `moments`. Return a factor for each edge if pulls fade with distance, and otherwise none."""
    fadings = np.empty(len(part.others) if fade else 0, np.float32)
    _weigh(part, cells, fade, fadings, mates, moments)
    return fadings


@helper(inline=True)
def _mates(cells: Cells, i: int) -> float:
    """Count the neighbours that a sample has in its own cell."""
    return float(cells.places[i, 3] - 1) if cells.fibres[i] == MIXED else 0.0


@kernel
def _weigh(part: Lists, cells: Cells, fade: float, fadings: np.ndarray, mates: np.ndarray, moments: np.ndarray) -> None:
    """`mates` gets the weight of the neighbours that a sample has in its own cell."""
    places = cells.places
    for own in range(len(part.offsets) - 1):
        i = part.first + own
        if fade:
            for edge in range(part.offsets[own], part.offsets[own + 1]):
                fadings[edge] = max(1 - fade * norm(subtract(row(places, part.others[edge]), row(places, i))), 0.0)
        mates[i] = _mates(cells, i) * (1 - _OWN_DISTANCE if fade else 1.0)
        for axis in range(3):
            moments[i, axis] = places[i, axis] * places[i, 3]
        moments[i, 3] = places[i, 3]


@kernel
def _pull(part: Lists, fadings: np.ndarray, mates: np.ndarray, moments: np.ndarray, pulls: np.ndarray) -> None:
    """Write each representative's mean offset to its neighbours, then a 1, and then its position."""
    flat = moments.reshape(moments.size)
    one, two, three = np.uint64(1), np.uint64(2), np.uint64(3)
    for own in range(len(part.offsets) - 1):
        edges = range(np.uint64(part.offsets[own]), np.uint64(part.offsets[own + 1]))
        x = y = z = weight = np.float32(0)
        if len(fadings):
            for edge in edges:
                at, fading = np.uint64(part.others[edge]) << two, fadings[edge]
                x, y, z = x + fading * flat[at], y + fading * flat[at + one], z + fading * flat[at + two]
                weight += fading * flat[at + three]
        else:
            for edge in edges:
                at = np.uint64(part.others[edge]) << two
                x, y, z = x + flat[at], y + flat[at + one], z + flat[at + two]
                weight += flat[at + three]
        i = np.uint64(part.first + own)
        per_weight = np.float32(1) / moments[i, 3]
        # Neighbours at the very edge fade out, and do not jump in.
        per_neighbour = np.float32(1) / max(mates[i] + weight, np.float32(1e-3))
        for axis, total in enumerate((x, y, z)):
            position = moments[i, axis] * per_weight
            pulls[i, axis] = (total - position * weight) * per_neighbour
            pulls[i, 4 + axis] = position
        pulls[i, 3] = 1


@kernel(fastmath=True)
def _move_crowds(directions: np.ndarray, pulls: np.ndarray, step: float, moments: np.ndarray) -> None:
    for i in range(len(moments)):
        across = add_scaled(row(pulls, i), row(directions, i), -dot(row(pulls, i), row(directions, i)))
        set_row(moments, i, add_scaled(row(moments, i), across, step * moments[i, 3] * (moments[i, 3] >= _CROWD)))


@kernel
def _to_displacements(places: np.ndarray, moments: np.ndarray) -> None:
    """The start's moment is rounded as it was at first, so what has not moved gets exactly zero."""
    for i in range(len(places)):
        for axis in range(3):
            moments[i, axis] = (moments[i, axis] - places[i, axis] * places[i, 3]) / places[i, 3]


@kernel(fastmath=True)
def _describe(part: Lists, cells: Cells, moves: np.ndarray, radius: float, most: float, table: np.ndarray) -> None:
    """Fill the table. A cell's samples close up as its neighbours have closed up on it, by least squares."""
    for own in range(len(part.offsets) - 1):
        i = part.first + own
        start, move, direction = row(cells.places, i), row(moves, i), row(cells.directions, i)
        count = _mates(cells, i)
        spread = closing = count * (WIDTH * radius) ** 2 / 3  # of its own samples, which meet
        is_shared = cells.places[i, 3] > 1
        for edge in range(np.uint64(part.offsets[own]), np.uint64(part.offsets[own + 1])):
            other = part.others[edge]
            weight = cells.places[other, 3]
            count += weight
            if is_shared:
                offset = subtract(row(cells.places, other), start)
                across = add_scaled(offset, direction, -dot(offset, direction))
                spread += weight * dot(across, across)
                closing -= weight * dot(across, subtract(row(moves, other), move))
        squeeze = min(max(closing / spread, 0.0), most) if spread > 1e-12 else 0.0
        for axis in range(3):
            table[i, axis] = start[axis]
            table[i, 4 + axis] = move[axis]
        table[i, 3] = count
        table[i, 7] = squeeze if is_shared else -1.0
