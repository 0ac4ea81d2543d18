"""Makes one isosurface from the runs that a search has found, in two rounds that each divide among threads."""

from __future__ import annotations

from itertools import accumulate
from typing import Any

import numpy as np

from strandline.core.contour.layout import Layout
from strandline.core.contour.polyhedra import Cut, cut_polyhedra, write_polyhedra
from strandline.core.contour.surface import Isosurface, has_collapsed_triangles
from strandline.core.contour.triangulation import Triangles, cut_cells, cut_edges, renumber, write_cells, write_points
from strandline.core.errors import InputError
from strandline.core.threads import run_tasks, thread_count

_FEWEST_RUNS = 1024
"""In a task. Fewer would take less time than it takes to wake a thread."""
_COST_OF_POLYHEDRA = 4  # of a run, against that of other cells
_TASKS_PER_THREAD = 2


def extract(layout: Layout, runs: np.ndarray, isovalue: float, level: int) -> tuple[Isosurface, bool]:
    """The surface, and whether any of its triangles has a corner twice. The number of threads changes neither."""
    shares = _shared_out(runs, layout)
    firsts = np.empty(len(layout.lists.starts), np.uint32)

    def survey(share: np.ndarray) -> list[Any]:
        found: list[Any] = [cut_edges(layout.lists, share, level, firsts)]
        found += [cut_cells(group, table, share, level) for group, table in layout.groups]
        if layout.polyhedra:
            cut = Cut(isovalue, level, layout.vertices, layout.points)
            found.append(cut_polyhedra(layout.polyhedra, layout.lists, share, cut))
        return found

    edges, *cuts = zip(*run_tasks(survey, shares), strict=True)
    first_points = [0, *accumulate(len(each.lows) for each in edges)]
    first_triangles = [0, *accumulate(cut.triangle_count for of_group in cuts for cut in of_group)]
    if max(first_points[-1], 3 * first_triangles[-1]) >= 1 << 31:
        raise InputError("the surface has too many triangles to number. Split the grid into blocks or ranks.")
    for number in range(1, len(shares)):
        renumber(shares[number], first_points[number], firsts)
    surface = Isosurface(
        np.empty((first_points[-1], 2), np.uint32),
        np.empty(first_points[-1]),
        np.empty((first_triangles[-1], 3), np.int32),
        np.empty(first_triangles[-1], np.intp),
        len(layout.vertices.values),
    )

    def write(number: int) -> bool:
        own = slice(first_points[number], first_points[number + 1])
        write_points(layout.vertices, isovalue, edges[number], surface.ends[own], surface.weights[own])
        has_collapsed = False
        for kind, of_group in enumerate(cuts):
            place = kind * len(shares) + number
            own = slice(first_triangles[place], first_triangles[place + 1])
            target = Triangles(firsts, surface.triangles[own], surface.cells[own])
            if kind < len(layout.groups):
                write_cells(*layout.groups[kind], layout.lists, of_group[number], target)
            else:
                write_polyhedra(of_group[number], *target)
            has_collapsed |= has_collapsed_triangles(target.corners)
        return has_collapsed

    return surface, any(run_tasks(write, range(len(shares))))


def _shared_out(runs: np.ndarray, layout: Layout) -> list[np.ndarray]:
    """The runs in one part for each task."""
    count = len(runs) * (_COST_OF_POLYHEDRA if layout.polyhedra else 1) // _FEWEST_RUNS
    if count < 2 or thread_count() == 1:
        return [runs]
    return np.array_split(runs, min(count, _TASKS_PER_THREAD * thread_count()))
