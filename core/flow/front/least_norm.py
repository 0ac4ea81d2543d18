"""The step solver of Schulze et al.: the least-norm solution of a bidiagonal system, plus a multiple of its kernel.

It works on the direction of the flow and on distances, and scales the kernel by the vertices' sizes, so neither the
units nor the number of vertices matters. A vertex that the solution would send backward waits instead.
"""

from __future__ import annotations

import math

import numpy as np

from strandline.core.flow.field import Field, flow_at
from strandline.core.flow.front.clamped_sweeps import WEAKEST, is_whole_ring, ring_slant
from strandline.core.flow.front.model import MOVING, SurfaceRules, after, before, both_move, edge
from strandline.core.flow.front.sizing import TEAR_GAP
from strandline.core.kernels.jit import helper
from strandline.core.kernels.records import get
from strandline.core.kernels.vectors import add_scaled, dot, subtract

WORKSPACE = np.dtype([(name, np.float64) for name in ("cosine", "sine", "particular", "kernel")])
_PEAK = 0.5  # the second difference of the steps, in sizes, at which the front tears
_PROBE_REACH = 0.125  # the length of a difference quotient, in sizes
_PARTING = 0.5  # the cosine between the flow on the two sides of such a peak, at most


@helper
def least_norm(field: Field, front: np.ndarray, rules: SurfaceRules, workspace: np.ndarray) -> None:
    """Set each vertex's `step`, and `tears` at the peaks of the steps."""
    for i in range(len(front)):
        _set_equation(field, front, i)
    slant = ring_slant(front) if is_whole_ring(front) else 0.0
    start = 0
    for i in range(len(front)):
        # A ring's closing edge is left out: the slant shares its skew among the others.
        if front[i].pull == 0.0 or i == len(front) - 1:
            solve_bidiagonal(front[start : i + 1], slant, workspace)
            _combine(front[start : i + 1], rules.advance, workspace)
            start = i + 1
    _mark_tears(front, rules)


@helper(inline=True)
def _mark_tears(front: np.ndarray, rules: SurfaceRules) -> None:
    """Where a step peaks and the flow parts, tear the edge to the neighbour that the vertex follows less."""
    for i in range(len(front)):
        left, vertex, right = before(front, i), front[i], after(front, i)
        is_short = left.gap + vertex.gap < TEAR_GAP * rules.finest * vertex.scale
        if is_short and both_move(left, vertex) and both_move(vertex, right):
            peak = 2.0 * vertex.step - left.step - right.step > _PEAK * vertex.size
            if peak and dot(get(left.direction), get(right.direction)) < _PARTING:
                direction = get(vertex.direction)
                with_left = dot(direction, get(left.direction)) > dot(direction, get(right.direction))
                if with_left:
                    vertex.tears = True
                else:
                    left.tears = True


@helper(inline=True)
def _set_equation(field: Field, front: np.ndarray, i: int) -> None:
    """An edge's row of the system, from the flow and its Jacobian at the midpoint."""
    a, b = front[i], after(front, i)
    a.pull = 0.0
    if not both_move(a, b):
        return
    d = edge(a, b)
    time = 0.5 * (a.time + b.time)
    reach = _PROBE_REACH * min(a.size, b.size)
    x = add_scaled(get(a.position), d, 0.5)
    middle = flow_at(field, x, time, a.host_cell, a.sense)
    # The Jacobian is needed only times the two ends' directions: two difference quotients.
    along_a = flow_at(field, add_scaled(x, get(a.direction), reach), time, middle.host_cell, a.sense)
    along_b = flow_at(field, add_scaled(x, get(b.direction), reach), time, middle.host_cell, a.sense)
    pull = dot(get(a.direction), middle.direction)
    push = dot(get(b.direction), middle.direction)
    if along_a.inverse_speed > 0.0 and along_b.inverse_speed > 0.0:
        pull -= 0.5 * dot(d, subtract(along_a.direction, middle.direction)) / reach
        push += 0.5 * dot(d, subtract(along_b.direction, middle.direction)) / reach
    if pull > WEAKEST and push > WEAKEST and middle.inverse_speed > 0.0:
        a.skew = dot(d, middle.direction)
        a.pull = pull
        a.push = push


@helper
def solve_bidiagonal(run: np.ndarray, slant: float, workspace: np.ndarray) -> None:
    """The least-norm solution and the unit kernel of `-pull[i] a[i] + push[i] a[i + 1] = slant gap[i] - skew[i]`.

    Givens rotations factor the transposed matrix as QR. Forward substitution with R's transpose runs alongside,
    and the rotations are then undone on that result, and on the last unit vector to give the kernel.
    """
    last = len(run) - 1
    diagonal = -run[0].pull
    carried = 0.0
    for i in range(last):
        work = workspace[i]
        length = math.sqrt(diagonal * diagonal + run[i].push * run[i].push)
        work.cosine = diagonal / length
        work.sine = run[i].push / length
        work.particular = (slant * run[i].gap - run[i].skew - carried) / length
        diagonal = -work.cosine * run[i + 1].pull
        carried = -work.sine * run[i + 1].pull * work.particular
    workspace[last].particular = 0.0
    workspace[last].kernel = 1.0
    for i in range(last - 1, -1, -1):
        work = workspace[i]
        onward = workspace[i + 1]
        work.particular, onward.particular = (
            work.cosine * work.particular - work.sine * onward.particular,
            work.sine * work.particular + work.cosine * onward.particular,
        )
        work.kernel, onward.kernel = -work.sine * onward.kernel, work.cosine * onward.kernel


@helper(inline=True)
def _combine(run: np.ndarray, advance: float, workspace: np.ndarray) -> None:
    """Add the kernel, at `advance` sizes where it is largest, and shorten the steps until none exceeds its size."""
    largest = 0.0
    for i in range(len(run)):
        if abs(workspace[i].kernel / run[i].size) > abs(largest):
            largest = workspace[i].kernel / run[i].size
    excess = 1.0
    for i in range(len(run)):
        run[i].step = max(0.0, workspace[i].particular + advance * workspace[i].kernel / largest)
        excess = max(excess, run[i].step / run[i].size)
    for i in range(len(run)):
        run[i].step = run[i].step / excess if run[i].state == MOVING else 0.0
