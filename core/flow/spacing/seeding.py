"""Chooses the seeds, one after another: beside the lines so far, as Jobard and Lefer do, and then in what is left."""

from __future__ import annotations

import math

import numpy as np

from strandline.core.flow.sampling.locate import NOWHERE
from strandline.core.flow.spacing.model import Domain, wide
from strandline.core.flow.spacing.nearby import is_clear
from strandline.core.flow.spacing.tracing import Placed, trace_line
from strandline.core.flow.spacing.wall_steps import spot_beside
from strandline.core.kernels.jit import helper, kernel
from strandline.core.kernels.records import Record, get
from strandline.core.kernels.vectors import Vector, add_scaled, cross, dot, scaled, unit

DONE, PAUSED, FULL = range(3)

_CLEARANCE = 0.92  # in separations: how far a seed must be from the middle of every stretch
_SEED_GAP = 2.0  # in separations along a line: how often seeds are tried beside it
_LONG, _SHORT = 4.0, 0.5  # in separations: the shortest line that is kept in the first round, and in the second
_HEXAGON = tuple((math.cos(corner * math.pi / 3), math.sin(corner * math.pi / 3)) for corner in range(6))


@kernel
def place_lines(domain: Domain, placed: Placed, candidates: np.ndarray, most_work: int) -> int:
    """Add lines until all is DONE, the work reaches `most_work` (PAUSED), or the arrays are FULL.

    It can be called again, with longer arrays too. The candidates are gone through twice, so that short lines only
    fill what long ones leave.
    """
    tally, samples = placed.tally[0], placed.samples
    gap = _SEED_GAP * domain.separation
    while tally.work < most_work:
        tally.work += 1
        if tally.beside < tally.samples:
            sample = samples[tally.beside]
            is_due = sample.arc == 0.0 or int(sample.arc / gap) != int(samples[tally.beside - 1].arc / gap)
            if is_due and not _seed_beside(domain, placed, sample):
                return FULL
            tally.beside += 1
        elif tally.candidate < 2 * len(candidates):
            is_first_round = tally.candidate < len(candidates)
            candidate = candidates[tally.candidate % len(candidates)]
            x = get(candidate.position)
            if not candidate.is_covered:
                candidate.is_covered = not is_clear(placed.nearby, x, _CLEARANCE)
            shortest = (_LONG if is_first_round else _SHORT) * domain.separation
            if not candidate.is_covered and not trace_line(domain, placed, x, candidate.host, shortest):
                return FULL
            tally.candidate += 1
        else:
            return DONE
    return PAUSED


@helper(inline=True)
def _seed_beside(domain: Domain, placed: Placed, sample: Record) -> bool:
    """Try seeds a separation from a sample: six round it, or two on a surface. Return False for lack of room."""
    is_flat = len(domain.triangles) > 0 or dot(domain.normal, domain.normal) > 0.0
    first, second = _square_to(wide(sample.direction), domain.normal)
    for corner in range(0, 6, 3 if is_flat else 1):
        cosine, sine = _HEXAGON[corner]
        if len(domain.triangles):
            x, host, _ = spot_beside(domain, sample, np.sign(cosine))
        else:
            x = add_scaled(get(sample.position), add_scaled(scaled(first, cosine), second, sine), domain.separation)
            host = sample.host
        if host == NOWHERE or not is_clear(placed.nearby, x, _CLEARANCE):
            continue
        if not trace_line(domain, placed, x, host, _LONG * domain.separation):
            return False
    return True


@helper(inline=True)
def _square_to(direction: Vector, normal: Vector) -> tuple[Vector, Vector]:
    """Two unit vectors at right angles to a direction and to each other. The first lies in the plane, if any."""
    if dot(normal, normal) == 0.0:
        normal = (0.0, 0.0, 1.0) if abs(direction[2]) < 0.7 else (1.0, 0.0, 0.0)
    first = unit(cross(normal, direction))
    return first, cross(direction, first)
