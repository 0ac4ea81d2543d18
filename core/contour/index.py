"""The span-space index of a field on a mesh: build it once, and extract any isosurface in time set by its size."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from itertools import accumulate
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from strandline.core.contour.case_tables import Preference, case_table
from strandline.core.contour.cell_groups import group_cells, sort_points_by_value
from strandline.core.contour.cell_shapes import SHAPES, TETRAHEDRON
from strandline.core.contour.edge_lists import NO_EDGES, list_edges
from strandline.core.contour.mesh import MeshField, as_isovalues
from strandline.core.contour.span_tree import LEAF_SIZE, SpanIndex, SpanTree, straddling
from strandline.core.contour.surface import Isosurface, has_collapsed_triangles, without_degeneracies
from strandline.core.contour.triangulation import (
    Extraction,
    Vertices,
    cut_cells,
    number_points,
    write_points,
    write_solids,
    write_tetrahedra,
)
from strandline.core.errors import InputError
from strandline.core.progress import SILENT, Progress
from strandline.core.threads import run_tasks

_CHUNK = 1 << 14
"""Vertices in one task. A surface with fewer is not worth a second thread."""


class ContourIndex:
    """Extracts isosurfaces from tetrahedra, voxels, hexahedra, wedges and pyramids, and finds the other cut cells.

    The tree holds one span per vertex, not per cell: from the vertex up to the highest one that its edges and its
    cells reach. A search finds the vertices that own a cut edge or a cut cell.

    With `only`, it scans the mesh and indexes just the cells that those isovalues cut, which is the quick way to a
    single surface. The order of points and triangles depends on nothing but values and ids, so it is the same surface.

    `field` has (n,) values, and `only` is one isovalue or (k,) of them. `preference` gives another program's triangles
    for each case of a cell, so that the same diagonals are drawn.
    """

    def __init__(
        self,
        field: MeshField,
        only: ArrayLike | None = None,
        *,
        preference: Preference | None = None,
        progress: Progress = SILENT,
    ) -> None:
        mesh = field.mesh
        self._only = None if only is None else as_isovalues(only)
        self._mesh_points = len(mesh.points)
        cells, self.skipped = field.scan(self._only)
        """How many cells were left out for a NaN or infinite value or coordinate."""
        solid, self._other_cells = mesh.by_type(cells)
        self._other_spans: SpanIndex | None = None
        if len(self._other_cells):
            self._other_spans = SpanIndex(*field.spans(self._other_cells))
        self._tables = [case_table(SHAPES[each], preference) for each in solid]
        progress(0.05)

        self._vertices = Vertices(*sort_points_by_value(field, solid.values()))
        count = len(self._vertices.points)
        sorted_positions = np.empty(self._mesh_points, np.uint32)
        reach = np.zeros(count, np.uint32)
        sorted_positions[self._vertices.points] = np.arange(count, dtype=np.uint32)
        shares = np.linspace(0.15, 0.5, len(solid) + 1)
        self._groups = [
            group_cells(
                mesh, SHAPES[each], solid[each], sorted_positions, reach, progress.stage(shares[i], shares[i + 1])
            )
            for i, each in enumerate(solid)
        ]
        self._has_tetrahedra = TETRAHEDRON.cell_type in solid  # then they are the first group
        self._lists = NO_EDGES
        if self._has_tetrahedra:
            self._lists = list_edges(self._groups[0], reach, progress.stage(0.5, 0.9))
        owners = np.flatnonzero(reach)
        leaf_size = LEAF_SIZE if only is None else count  # a tree does not pay for a few searches
        self._tree = SpanTree(owners, reach[owners], owners, leaf_size)
        progress(1)

    @property
    def nbytes(self) -> int:
        """The memory that the index takes, in bytes, without the mesh and its values."""
        arrays = [*self._vertices, *self._lists, self._tree.spans, self._other_cells]
        arrays += [array for group in self._groups for array in group]
        total = sum(array.nbytes for array in arrays)
        if self._other_spans:
            total += self._other_spans.nbytes
        return total

    def surface(self, isovalue: float) -> Isosurface:
        """The isosurface in the linear solid cells, as (t, 3) triangles. A value equal to the isovalue is above it."""
        level = self._level(isovalue)
        surface = self._triangulate(float(isovalue), level)
        tied = self._vertices.points[level : self._vertices.values.searchsorted(isovalue, "right")]
        if len(tied) or has_collapsed_triangles(surface.triangles):
            is_tied = np.zeros(self._mesh_points, bool)
            is_tied[tied] = True
            return without_degeneracies(surface, is_tied.take(surface.ends[:, 1]))
        return surface

    def other_cells(self, isovalue: float) -> np.ndarray:
        """The (k,) ascending ids of the cut cells that `surface` leaves out.

        Those are the higher-order cells, polyhedra, polygons and lines.
        """
        if self._other_spans is None:
            return self._other_cells
        return self._other_cells[self._other_spans.search(isovalue)]

    def nodes_visited(self, isovalue: float) -> int:
        """How many spans the search for this isovalue tests."""
        return self._tree.count(straddling(self._level(isovalue))).visited

    def _triangulate(self, isovalue: float, level: int) -> Isosurface:
        """Count first, so that every task can then write straight into its own part of the result."""
        found = self._tree.search(straddling(level))
        run = partial(_run, threaded=len(found) > _CHUNK)
        starts = range(0, len(found), _CHUNK)
        # Only the edges of tetrahedra are listed, so only their points can be numbered beforehand.
        listed = found if self._has_tetrahedra else found[:0]
        firsts = np.empty(len(self._lists.starts), np.uint32)
        numbers = np.empty(len(listed) + 1, np.uint32)
        chunks = []
        for group, table in zip(self._groups, self._tables, strict=True):
            chunks += [(group, table, found[start : start + _CHUNK]) for start in starts]
        point_count, *cuts = run(
            partial(number_points, self._lists, listed, level, firsts, numbers),
            *(partial(cut_cells, group, table, vertices, level) for group, table, vertices in chunks),
        )

        places = [0, *accumulate(cut.triangle_count for cut in cuts)]
        parts = [(group, table, cuts[i], places[i]) for i, (group, table, _) in enumerate(chunks)]
        tetrahedron_chunks = len(starts) if self._has_tetrahedra else 0
        triangle_count = places[-1]
        room = point_count + 3 * (triangle_count - places[tetrahedron_chunks])
        surface = Isosurface(
            ends=np.empty((room, 2), np.uint32),
            weights=np.empty(room),
            triangles=np.empty((triangle_count, 3), np.int32),
            cells=np.empty(triangle_count, np.intp),
            mesh_points=self._mesh_points,
        )
        work = Extraction(isovalue, self._vertices, self._lists, firsts, surface)
        point_count, *_ = run(
            partial(write_solids, work, parts[tetrahedron_chunks:], point_count),
            *(partial(write_tetrahedra, work, *part) for part in parts[:tetrahedron_chunks]),
            *(partial(write_points, work, found[at : at + _CHUNK], numbers[at:]) for at in starts[:tetrahedron_chunks]),
        )
        return surface._replace(ends=surface.ends[:point_count], weights=surface.weights[:point_count])

    def _level(self, isovalue: float) -> int:
        """The number of vertices below an isovalue."""
        (isovalue,) = as_isovalues(isovalue)
        if self._only is not None and isovalue not in self._only:
            raise InputError(f"this index was not built for the isovalue {isovalue:g}. Build it without `only`.")
        return int(self._vertices.values.searchsorted(isovalue))


def _run(*tasks: Callable[[], Any], threaded: bool) -> list[Any]:
    if threaded:
        return run_tasks(lambda task: task(), tasks)
    return [task() for task in tasks]
