"""Puts together what an extraction reads: the sorted points, the cells of each shape, and the lists of edges."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from strandline.core.contour.case_tables import CaseTable, Preference, case_table
from strandline.core.contour.cell_groups import RUN, CellGroup, Vertices, count_below, group_cells, sort_points_by_value
from strandline.core.contour.cell_shapes import SHAPES, TETRAHEDRON
from strandline.core.contour.edge_lists import EdgeLists, list_edges
from strandline.core.contour.loose_edges import Sieve, edges_of, file_edges
from strandline.core.contour.mesh import MeshField, topology_of
from strandline.core.contour.polyhedra import PolyhedronGroup, group_polyhedra
from strandline.core.kernels.vectors import Coordinates, coordinates_of
from strandline.core.progress import Progress


class Layout(NamedTuple):
    """The cells of an index. The `starts` of its groups are those of runs."""

    vertices: Vertices
    lists: EdgeLists
    groups: list[tuple[CellGroup, CaseTable]]
    polyhedra: PolyhedronGroup | None
    points: Coordinates

    @property
    def nbytes(self) -> int:
        """Its memory, without the mesh's own points and values."""
        arrays = [self.vertices.points, *self.lists, *(self.polyhedra or ())]
        arrays += [array for group, _ in self.groups for array in group]
        return sum(array.nbytes for array in arrays)


def lay_out(
    field: MeshField,
    solids: dict[int, np.ndarray],
    with_shells: np.ndarray,
    only: np.ndarray | None,
    preference: Preference | None,
    progress: Progress,
) -> tuple[Layout, np.ndarray]:
    """The layout of some cells, and the highest vertex that each run reaches.

    With `only`, just the edges that those isovalues may cut are listed, and tetrahedra store no slots.
    """
    mesh = field.mesh
    points = coordinates_of(mesh.points)
    vertices = sort_points_by_value(field, [*solids.values(), with_shells])
    count = len(vertices.points)
    sorted_positions = np.empty(len(mesh.points), np.uint32)
    sorted_positions[vertices.points] = np.arange(count, dtype=np.uint32)
    reach = np.zeros(count + -count % RUN, np.uint32)
    sieve = Sieve(0, count)
    if only is not None and len(only):
        sieve = Sieve(*(count_below(vertices, float(each))[0] for each in (only.min(), only.max())))

    groups = []
    without_slots = []
    with_slots = None
    for number, (cell_type, cells) in enumerate(solids.items()):
        shape = SHAPES[cell_type]
        stage = progress.stage(0.1 + 0.4 * number / len(solids), 0.1 + 0.4 * (number + 1) / len(solids))
        group = group_cells(mesh, shape, cells, sorted_positions, reach, stage)
        groups.append((group._replace(starts=group.starts[::RUN].copy()), case_table(shape, preference)))
        if shape is TETRAHEDRON and only is None:
            with_slots = group
        else:
            without_slots.append(edges_of(mesh, shape, cells, group, sieve))

    polyhedra = None
    shells = topology_of(mesh).shells
    if shells and len(with_shells):
        polyhedra = group_polyhedra(shells, with_shells, points, sorted_positions, reach)
        polyhedra = polyhedra._replace(starts=polyhedra.starts[::RUN].copy())
    loose = file_edges(without_slots, polyhedra.corners if polyhedra else None, sieve, len(reach))
    progress(0.55)
    lists = list_edges(with_slots, loose, reach, progress.stage(0.6, 1.0))
    return Layout(vertices, lists, groups, polyhedra, points), np.maximum.reduce([reach[i::RUN] for i in range(RUN)])
