"""The default step solver: vertices that lag take a full step, and those that lead wait for them.

It asks of each edge what the least-norm solver does, that the step leave it orthogonal to the flow. Two sweeps along
the front find the longest steps that do so without any vertex going backward.
"""

from __future__ import annotations

import numpy as np

from strandline.core.flow.front.model import CLOSING, MOVING, after, both_move, edge
from strandline.core.kernels.jit import helper
from strandline.core.kernels.records import get
from strandline.core.kernels.vectors import add, dot, norm

WEAKEST = 0.2
"""An edge whose ends have less effect on its skew than this spans too sharp a turn to be made orthogonal."""
# Steps can shrink by twenty orders of magnitude along a front. Without this slack the sweep back would magnify
# the rounding there, and could hold every vertex still.
_ROUNDING = 1e-9
_SLANT_ROUNDS = 3  # a ring's slant and its steps depend on each other, so they are found by turns
# While no vertex of a ring can go further than _STALLED sizes, the slack is doubled, up to a limit.
_STALLED = 0.5
_FIRST_SLACK = 0.01
_MAX_SLACK = 100.0


@helper
def clamped_sweeps(front: np.ndarray, horizon: float) -> None:
    """Set each vertex's `step`. One whose clock is at the `horizon` cannot move, so it holds no other back."""
    for i in range(len(front)):
        a, b = front[i], after(front, i)
        a.pull = 0.0
        if both_move(a, b) and max(a.time, b.time) < horizon:
            d = edge(a, b)
            total = add(get(a.direction), get(b.direction))
            twice = norm(total)
            inverse = 1.0 / twice
            pull = 0.5 * twice - dot(d, get(a.curvature)) * inverse
            push = 0.5 * twice + dot(d, get(b.curvature)) * inverse
            if pull > WEAKEST and push > WEAKEST and twice > WEAKEST:
                a.skew = dot(d, total) * inverse
                a.pull = pull
                a.push = push
    laps = 2 if front[len(front) - 1].link == CLOSING else 1
    if not is_whole_ring(front):
        _sweep(front, 0.0, _ROUNDING, laps)
        return
    slant = 0.0
    longest = 0.0
    for _ in range(_SLANT_ROUNDS):
        slant = ring_slant(front)
        longest = _sweep(front, slant, _ROUNDING, laps)
    slack = _FIRST_SLACK
    while longest <= _STALLED and slack < _MAX_SLACK:
        longest = _sweep(front, slant, slack, laps)
        slack *= 2.0


@helper
def is_whole_ring(front: np.ndarray) -> bool:
    """Whether the edges that constrain the steps go all the way round."""
    i = 0
    while i < len(front) and front[i].pull > 0.0:
        i += 1
    return i == len(front)


@helper
def ring_slant(front: np.ndarray) -> float:
    """The skew per length that a ring keeps after its present steps: with swirl, no ring is orthogonal all round."""
    skew = length = 0.0
    for i in range(len(front)):
        a = front[i]
        skew += a.skew - a.pull * a.step + a.push * after(front, i).step
        length += a.gap
    return skew / length


@helper
def _sweep(front: np.ndarray, slant: float, slack: float, laps: int) -> float:
    """Shorten full steps until each edge's skew per length is within `slack` of `slant`. Return the longest."""
    for i in range(len(front)):
        front[i].step = front[i].size if front[i].state == MOVING else 0.0
    for _ in range(laps):
        for i in range(len(front)):
            a, b = front[i], after(front, i)
            if a.pull > 0.0:
                b.step = min(b.step, max(0.0, (a.pull * a.step - a.skew + (slack + slant) * a.gap) / a.push))
    longest = 0.0
    for _ in range(laps):
        longest = 0.0
        for i in range(len(front) - 1, -1, -1):
            a, b = front[i], after(front, i)
            if a.pull > 0.0:
                a.step = min(a.step, max(0.0, (a.push * b.step + a.skew + (slack - slant) * a.gap) / a.pull))
            longest = max(longest, a.step / a.size)
    return longest
