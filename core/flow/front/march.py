"""Marches fronts row by row on threads until they end, pause or use up a budget, and gathers their mesh."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from strandline.core.flow.field import Field
from strandline.core.flow.front.advect import advect
from strandline.core.flow.front.clamped_sweeps import clamped_sweeps
from strandline.core.flow.front.closing import NO_GATES, gates_of, way_to_seed
from strandline.core.flow.front.drift import drift_vertex
from strandline.core.flow.front.least_norm import WORKSPACE, least_norm
from strandline.core.flow.front.model import (
    AT_FULL_LENGTH,
    CLOSED,
    CLOSING,
    LINKED,
    MOVING,
    NO_POINT,
    POINT,
    STAGNANT,
    TALLY,
    VERTEX,
    MeshOutput,
    SurfaceRules,
    write_point,
)
from strandline.core.flow.front.remesh import remesh
from strandline.core.flow.front.sizing import NARROWEST, choose_sizes, resolution_at
from strandline.core.kernels.jit import helper, kernel
from strandline.core.kernels.records import get
from strandline.core.kernels.vectors import norm
from strandline.core.progress import SILENT, Progress
from strandline.core.threads import run_tasks

WORK_PER_POINT = 60
"""The budget of work, in vertex rows and integration steps, for each point of the budget of points."""

_ROUND_POINTS = 1 << 13  # what a batch may write before fronts are dealt out again, unless it is very long
_BATCH_VERTICES = 48
_MAX_BATCHES = 16
_POINTS_PER_VERTEX = 2  # the most that one row can write: the vertex's own point and a split
_ROUND_POINTS_PER_VERTEX = 16  # what a batch may write beyond _ROUND_POINTS
_GROWTH = 4  # the room that remeshing needs, in multiples of the vertices that it is given
_RING_WIDTH = 8.0  # a ring ends when it is this many times as long as the narrowest ribbon
_LAST_STEP = 1.3  # a step grows by up to this factor to reach the end, so that the last row is not thin

# In sizes
_MIN_STEP = 1 / 128
_MIN_ROW, _MAX_ROW = 0.35, 1.4  # the distance between the points that a moving vertex writes
_MIN_ONLY_ROW, _MIN_LAST_ROW = 0.125, 0.3  # the distance that earns a new point for a vertex that stops


class Marched(NamedTuple):
    """The mesh that some fronts have left behind, and what remains of them."""

    points: np.ndarray  # POINT; some may be in no cell
    cells: np.ndarray
    exhausted: str  # the budget that ran out: "points", "work", or "" if every front ended by itself
    fronts: np.ndarray  # VERTEX: those that have not ended


def march(
    field: Field,
    fronts: np.ndarray,
    seed_points: np.ndarray,
    rules: SurfaceRules,
    max_points: int,
    progress: Progress = SILENT,
) -> Marched:
    """March `fronts`, whose vertices refer to `seed_points`.

    Each round deals the fronts into batches, so the parts of a torn front go on in parallel. The batches do not
    depend on the thread count, and so neither does the mesh.
    """
    gates = gates_of(fronts) if rules.closes else NO_GATES
    points = [seed_points]
    cells = [np.empty((0, 4), np.int32)]
    count = len(seed_points)
    work = 0
    max_work = WORK_PER_POINT * max_points
    done = 0.0
    exhausted = ""
    paused = False
    while len(fronts) and not paused:
        share = (max_points - count) // len(fronts)
        if share < _POINTS_PER_VERTEX or work >= max_work:
            exhausted = "work" if work >= max_work else "points"
            break
        tasks = []
        for batch in _deal(fronts):
            room = min(share * len(batch), _ROUND_POINTS + _ROUND_POINTS_PER_VERTEX * len(batch))
            tasks.append((batch, count, room))
        results = run_tasks(lambda task: _march_batch(field, rules, gates, *task), tasks)
        first_new = count
        for batch, output, _ in results:
            # Every batch numbered its new points from `first_new`, so all but the first must move up.
            if count > first_new:
                for ids in (batch["point"], output.cells, output.points["replaces"]):
                    np.add(ids, count - first_new, out=ids, where=ids >= first_new)
            points.append(output.points)
            cells.append(output.cells)
            count += len(output.points)
            work += int(output.tally["work"][0])
        fronts = join_records([batch for batch, _, _ in results])
        paused = all(idle for _, _, idle in results)
        reached = float(fronts["arc"].mean()) / rules.length if len(fronts) else 1.0
        done = min(1.0, max(done, reached, count / max_points, work / max_work))
        progress(done)
    gathered = join_records(points)
    moved = np.flatnonzero(gathered["replaces"] != NO_POINT)
    gathered[gathered["replaces"][moved]] = gathered[moved]
    return Marched(gathered, np.concatenate(cells), exhausted, fronts)


def join_records(parts: list[np.ndarray]) -> np.ndarray:
    """Records end to end. As bytes they are copied whole, not field by field."""
    return np.concatenate([part.view(np.uint8) for part in parts]).view(parts[0].dtype)


def _deal(fronts: np.ndarray) -> list[np.ndarray]:
    """Divide the fronts into batches of about equal length. Each holds whole fronts that all go the same way."""
    starts = np.flatnonzero(fronts["link"][:-1] != LINKED) + 1
    size = max(_BATCH_VERTICES, len(fronts) // _MAX_BATCHES)
    turns = fronts["sense"][starts] != fronts["sense"][starts - 1]
    return np.split(fronts, starts[turns | (np.diff(starts // size, prepend=0) > 0)])


def _march_batch(
    field: Field, rules: SurfaceRules, gates: np.ndarray, batch: np.ndarray, first_id: int, room: int
) -> tuple[np.ndarray, MeshOutput, bool]:
    """The fronts once they have ended, paused or used up `room` points; what they wrote; and whether all are idle."""
    output = MeshOutput(np.empty(room, POINT), np.empty((2 * room, 4), np.int32), np.zeros(1, TALLY))
    output.tally["first_id"] = first_id
    buffers = np.empty((2, 8 * len(batch) + 1024), VERTEX)
    buffers[0, : len(batch)].view(np.uint8)[:] = batch.view(np.uint8)
    workspace = np.empty(buffers.shape[1], WORKSPACE)
    side, count, idle = _march_rows(field, rules, gates, buffers, len(batch), output, workspace)
    _, points, cells, _ = output.tally[0].item()
    return buffers[side, :count], MeshOutput(output.points[:points], output.cells[:cells], output.tally), idle


@kernel
def _march_rows(
    field: Field,
    rules: SurfaceRules,
    gates: np.ndarray,
    buffers: np.ndarray,
    count: int,
    output: MeshOutput,
    workspace: np.ndarray,
) -> tuple[int, int, bool]:
    """March while another row is sure to fit. Return the fronts' buffer, their count, and whether all pause."""
    tally = output.tally[0]
    side = 0
    idle = False
    while (
        not idle
        and 0 < _GROWTH * count <= buffers.shape[1]
        and tally.points + _POINTS_PER_VERTEX * count <= len(output.points)
        and tally.cells + _POINTS_PER_VERTEX * count <= len(output.cells)
        and tally.work < WORK_PER_POINT * len(output.points)
    ):
        vertices = buffers[side]
        result = buffers[1 - side]
        start = 0
        written = 0
        idle = True
        for last in range(count):
            if vertices[last].link == LINKED:
                continue
            front = vertices[start : last + 1]
            start = last + 1
            if _pauses(front, rules):
                for i in range(len(front)):
                    result[written + i] = front[i]
                written += len(front)
                continue
            idle = False
            narrowest = NARROWEST * rules.finest
            if vertices[last].link == CLOSING:
                narrowest *= _RING_WIDTH
            if choose_sizes(field, front, rules) < narrowest:
                continue
            if rules.least_norm:
                least_norm(field, front, rules, workspace)
            else:
                clamped_sweeps(front, rules.horizon)
            for i in range(len(front)):
                tally.work += 1 + _move(field, front, i, rules, gates, output)
            written += remesh(field, front, rules, output, result[written:])
        side = 1 - side
        count = written
    return side, count, idle or count == 0


@helper(inline=True)
def _pauses(front: np.ndarray, rules: SurfaceRules) -> bool:
    """Whether a front should wait for the next time step."""
    if not rules.floor < np.inf:
        return False
    near = False
    for vertex in front:
        if vertex.state == MOVING:
            if vertex.time < rules.floor:
                return False
            near |= vertex.time + vertex.size * vertex.inverse_speed >= rules.horizon
    return near


@helper(inline=True)
def _move(field: Field, front: np.ndarray, i: int, rules: SurfaceRules, gates: np.ndarray, output: MeshOutput) -> int:
    """Take a vertex's step, decide whether it is `due` to write a point, and return the work done."""
    vertex = front[i]
    vertex.row += 1
    vertex.due = False
    if vertex.state != MOVING:
        return 0
    size = vertex.size
    step = vertex.step
    tries = 0
    if len(field.steps):
        if step > size * _MIN_STEP:
            last = rules.floor == np.inf and vertex.time + _LAST_STEP * step * vertex.inverse_speed >= rules.horizon
            length = 1.5 * step if last else step  # more than enough, since the horizon ends a last step
            tries = drift_vertex(field, vertex, length, rules)
        if vertex.state == MOVING and vertex.time >= rules.horizon:
            if rules.floor == np.inf:
                vertex.state = AT_FULL_LENGTH
            step = min(step, vertex.unwritten)
    elif step > size * _MIN_STEP:
        end = rules.length
        if len(gates):
            end = min(end, vertex.arc + way_to_seed(front, i, gates, _LAST_STEP * step))
            vertex.turning += step * norm(get(vertex.curvature))
        last = vertex.arc + _LAST_STEP * step >= end
        resolution = resolution_at(vertex, rules)
        tries = advect(field, vertex, end - vertex.arc if last else step, resolution, rules.roughness)
        if last and vertex.state == MOVING:
            reason = CLOSED if end < rules.length else AT_FULL_LENGTH
            vertex.state = reason if vertex.arc > end - resolution else STAGNANT
        elif vertex.state == MOVING and vertex.inverse_speed * rules.terminal_speed > 1.0:
            vertex.state = STAGNANT
    if vertex.state == MOVING:
        # Slow vertices write every 2nd, 4th, ... row, in phase with their neighbours, so that no row is thin.
        period = vertex.row & -vertex.row  # the greatest power of two that divides the row's number
        vertex.due = vertex.unwritten > _MIN_ROW * size and vertex.unwritten + period * step > _MAX_ROW * size
    elif vertex.unwritten > (_MIN_ONLY_ROW if vertex.on_seed else _MIN_LAST_ROW) * size:
        vertex.due = True
    elif not vertex.on_seed:
        write_point(output, vertex, vertex.point)
    return tries
