"""Marches fronts row by row on threads until they end, pause or use up a budget, and gathers their mesh."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from strandline.core.flow.field import Field
from strandline.core.flow.front.advect import advect
from strandline.core.flow.front.clamped_sweeps import clamped_sweeps
from strandline.core.flow.front.drift import drift_vertex
from strandline.core.flow.front.least_norm import WORKSPACE, least_norm
from strandline.core.flow.front.model import (
    AT_FULL_LENGTH,
    CLOSING,
    LINKED,
    MOVING,
    NO_POINT,
    POINT,
    STAGNANT,
    TALLY,
    VERTEX,
    Rules,
    Sheet,
    write_point,
)
from strandline.core.flow.front.remesh import remesh
from strandline.core.flow.front.sizing import NARROWEST, choose_sizes
from strandline.core.kernels.jit import helper, kernel
from strandline.core.kernels.records import Record
from strandline.core.progress import SILENT, Progress
from strandline.core.threads import run_tasks

WORK_PER_POINT = 60
"""The budget of work, in vertex rows and integration steps, for each point of the budget of points."""

_ROUND_POINTS = 1 << 13  # what a batch may write before fronts are dealt out again, unless it is very long
_BATCH_VERTICES = 48
_MAX_BATCHES = 16
_POINTS_PER_VERTEX = 2  # the most that one row can write: the vertex's own point and a split


class Marched(NamedTuple):
    points: np.ndarray  # POINT; some may be in no cell
    cells: np.ndarray
    exhausted: str  # the budget that ran out: "points", "work", or "" if every front ended by itself
    fronts: np.ndarray  # VERTEX: those that have not ended


def march(
    field: Field,
    fronts: np.ndarray,
    seed_points: np.ndarray,
    rules: Rules,
    most_points: int,
    progress: Progress = SILENT,
) -> Marched:
    """March `fronts`, whose vertices refer to `seed_points`.

    Each round deals the fronts into batches, so the parts of a ripped front go on in parallel. The batches do not
    depend on the thread count, and so neither does the mesh.
    """
    points, cells = [seed_points], [np.empty((0, 4), np.int32)]
    count, work, most_work, done, exhausted = len(seed_points), 0, WORK_PER_POINT * most_points, 0.0, ""
    paused = False
    while len(fronts) and not paused:
        share = (most_points - count) // len(fronts)
        if share < _POINTS_PER_VERTEX or work >= most_work:
            exhausted = "work" if work >= most_work else "points"
            break
        tasks = [(batch, count, min(share * len(batch), _ROUND_POINTS + 16 * len(batch))) for batch in _deal(fronts)]
        results = run_tasks(lambda task: _march_batch(field, rules, *task), tasks)
        first_new = count
        for batch, sheet, _ in results:
            for ids in (batch["point"], sheet.cells, sheet.points["replaces"]) if count > first_new else ():
                np.add(ids, count - first_new, out=ids, where=ids >= first_new)
            points.append(sheet.points)
            cells.append(sheet.cells)
            count, work = count + len(sheet.points), work + int(sheet.tally["work"][0])
        fronts, paused = join_records([batch for batch, _, _ in results]), all(idle for _, _, idle in results)
        reached = float(fronts["arc"].mean()) / rules.length if len(fronts) else 1.0
        done = min(1.0, max(done, reached, count / most_points, work / most_work))
        progress(done)
    gathered = join_records(points)
    moved = np.flatnonzero(gathered["replaces"] != NO_POINT)
    gathered[gathered["replaces"][moved]] = gathered[moved]
    return Marched(gathered, np.concatenate(cells), exhausted, fronts)


def join_records(parts: list[np.ndarray]) -> np.ndarray:
    """Records end to end. As bytes they are copied whole, not field by field."""
    return np.concatenate([part.view(np.uint8) for part in parts]).view(parts[0].dtype)


def _deal(fronts: np.ndarray) -> list[np.ndarray]:
    """Runs of whole fronts, about equally long, that each go one way."""
    starts = np.flatnonzero(fronts["link"][:-1] != LINKED) + 1
    size = max(_BATCH_VERTICES, len(fronts) // _MAX_BATCHES)
    turns = fronts["sense"][starts] != fronts["sense"][starts - 1]
    return np.split(fronts, starts[turns | (np.diff(starts // size, prepend=0) > 0)])


def _march_batch(
    field: Field, rules: Rules, batch: np.ndarray, first_id: int, room: int
) -> tuple[np.ndarray, Sheet, bool]:
    """The fronts once they have ended, paused or used up `room` points; what they wrote; and whether all are idle."""
    sheet = Sheet(np.empty(room, POINT), np.empty((2 * room, 4), np.int32), np.zeros(1, TALLY))
    sheet.tally["first_id"] = first_id
    buffers = np.empty((2, 8 * len(batch) + 1024), VERTEX)
    buffers[0, : len(batch)].view(np.uint8)[:] = batch.view(np.uint8)
    side, count, idle = _march_rows(field, rules, buffers, len(batch), sheet, np.empty(buffers.shape[1], WORKSPACE))
    _, points, cells, _ = sheet.tally[0].item()
    return buffers[side, :count], Sheet(sheet.points[:points], sheet.cells[:cells], sheet.tally), idle


@kernel
def _march_rows(
    field: Field, rules: Rules, buffers: np.ndarray, count: int, sheet: Sheet, workspace: np.ndarray
) -> tuple[int, int, bool]:
    """March while another row is sure to fit. Return the fronts' buffer, their count, and whether all pause."""
    tally, side, idle = sheet.tally[0], 0, False
    while (
        not idle
        and 0 < 4 * count <= buffers.shape[1]
        and tally.points + _POINTS_PER_VERTEX * count <= len(sheet.points)
        and tally.cells + _POINTS_PER_VERTEX * count <= len(sheet.cells)
        and tally.work < WORK_PER_POINT * len(sheet.points)
    ):
        vertices, result = buffers[side], buffers[1 - side]
        start, written, idle = 0, 0, True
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
            narrowest = NARROWEST * rules.finest * (8.0 if vertices[last].link == CLOSING else 1.0)
            if choose_sizes(front, rules) < narrowest:
                continue
            if rules.least_norm:
                least_norm(field, front, rules, workspace)
            else:
                clamped_sweeps(front, rules.horizon)
            for i in range(len(front)):
                tally.work += 1 + _move(field, front[i], rules, sheet)
            written += remesh(field, front, rules, sheet, result[written:])
        side, count = 1 - side, written
    return side, count, idle or count == 0


@helper(inline=True)
def _pauses(front: np.ndarray, rules: Rules) -> bool:
    """Whether a front should wait for the next time step."""
    near = False
    for vertex in front[: len(front) if rules.floor < np.inf else 0]:
        if vertex.state == MOVING:
            if vertex.time < rules.floor:
                return False
            near |= vertex.time + vertex.size * vertex.slowness >= rules.horizon
    return near


@helper(inline=True)
def _move(field: Field, vertex: Record, rules: Rules, sheet: Sheet) -> int:
    """Take a vertex's step, decide whether it is `due` to write a point, and return the work done."""
    vertex.row += 1
    vertex.due = False
    if vertex.state != MOVING:
        return 0
    size, step, tries = vertex.size, vertex.step, 0
    if len(field.steps):
        if step > size / 128:
            last = rules.floor == np.inf and vertex.time + 1.3 * step * vertex.slowness >= rules.horizon
            tries = drift_vertex(field, vertex, 1.5 * step if last else step, rules)
        if vertex.state == MOVING and vertex.time >= rules.horizon:
            if rules.floor == np.inf:
                vertex.state = AT_FULL_LENGTH
            step = min(step, vertex.unwritten)
    elif step > size / 128:
        last = vertex.arc + 1.3 * step >= rules.length
        tries = advect(field, vertex, rules.length - vertex.arc if last else step, rules.finest / 64)
        if last and vertex.state == MOVING:
            arrived = vertex.arc > rules.length - rules.finest / 64
            vertex.state = AT_FULL_LENGTH if arrived else STAGNANT
        elif vertex.state == MOVING and vertex.slowness * rules.terminal_speed > 1.0:
            vertex.state = STAGNANT
    if vertex.state == MOVING:
        # Slow vertices write every 2nd, 4th, ... row, in phase with their neighbours, so that no row is thin.
        period = vertex.row & -vertex.row
        vertex.due = vertex.unwritten > 0.35 * size and vertex.unwritten + period * step > 1.4 * size
    elif vertex.unwritten > (0.125 if vertex.on_seed else 0.3) * size:
        vertex.due = True
    elif not vertex.on_seed:
        write_point(sheet, vertex, vertex.point)
    return tries
