"""The span-space index of a field on a mesh: build it once, and extract any isosurface in time set by its size."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from strandline.core.contour.case_tables import Preference
from strandline.core.contour.cell_groups import RUN, count_below
from strandline.core.contour.extraction import extract
from strandline.core.contour.layout import lay_out
from strandline.core.contour.mesh import MeshField, as_isovalues, topology_of
from strandline.core.contour.span_tree import LEAF_SIZE, SpanIndex, SpanTree, straddling
from strandline.core.contour.surface import Isosurface, without_degeneracies
from strandline.core.errors import InputError
from strandline.core.progress import SILENT, Progress


class ContourIndex:
    """Extracts isosurfaces from the linear solids, polygonal prisms and polyhedra, and finds the other cut cells.

    The tree holds one span per run of a few vertices, not per cell: from its first vertex up to the highest one that
    its edges and its cells reach. A search finds the runs that own a cut edge or a cut cell.

    With `only`, it scans the mesh and indexes just the cells that those isovalues cut, which is the quick way to a
    single surface. The order of points and triangles depends on nothing but values and ids, so it is the same surface.

    `field` has (n,) values, which the index goes on reading, and `only` is one isovalue or (k,) of them. `preference`
    gives another program's triangles for each case of a cell, so that the same diagonals are drawn.
    """

    def __init__(
        self,
        field: MeshField,
        only: ArrayLike | None = None,
        *,
        preference: Preference | None = None,
        progress: Progress = SILENT,
    ) -> None:
        self._only = None if only is None else as_isovalues(only)
        cells, self.skipped = field.scan(self._only)
        """How many cells were left out for a NaN or infinite value or coordinate."""
        solids, others = field.mesh.by_type(cells)
        shells = topology_of(field.mesh).shells
        has_shell = shells.offsets[others + 1] > shells.offsets[others] if shells else np.zeros(len(others), bool)
        self._other_cells = others[~has_shell]
        self._other_spans: SpanIndex | None = None
        if len(self._other_cells):
            self._other_spans = SpanIndex(*field.spans(self._other_cells))
        progress(0.05)

        self._layout, reach = lay_out(
            field, solids, others[has_shell], self._only, preference, progress.stage(0.05, 0.95)
        )
        owners = np.flatnonzero(reach)
        leaf_size = LEAF_SIZE if only is None else len(owners)  # a tree does not pay for a few searches
        self._tree = SpanTree(RUN * owners, reach[owners], owners, leaf_size)
        progress(1)

    @property
    def nbytes(self) -> int:
        """The memory that the index takes, in bytes, without the mesh and its values."""
        total = self._layout.nbytes + self._tree.spans.nbytes + self._other_cells.nbytes
        if self._other_spans:
            total += self._other_spans.nbytes
        return total

    def surface(self, isovalue: float) -> Isosurface:
        """The isosurface in the solid cells, as (t, 3) triangles. A value equal to the isovalue is above it."""
        isovalue = self._checked(isovalue)
        vertices = self._layout.vertices
        level, not_above = count_below(vertices, isovalue)
        surface, has_collapsed = extract(self._layout, self._tree.search(straddling(level)), isovalue, level)
        if not_above > level or has_collapsed:
            return without_degeneracies(surface, vertices.values.take(surface.ends[:, 1]) == isovalue)
        return surface

    def other_cells(self, isovalue: float) -> np.ndarray:
        """The (k,) ascending ids of the cut cells that `surface` leaves out.

        Those are the higher-order cells, polygons and lines, and the polyhedra that have no faces or thousands.
        """
        if self._other_spans is None:
            return self._other_cells
        return self._other_cells[self._other_spans.search(isovalue)]

    def nodes_visited(self, isovalue: float) -> int:
        """How many spans the search for this isovalue tests."""
        level, _ = count_below(self._layout.vertices, self._checked(isovalue))
        return self._tree.count(straddling(level)).visited

    def _checked(self, isovalue: float) -> float:
        (isovalue,) = as_isovalues(isovalue).tolist()
        if self._only is not None and isovalue not in self._only:
            raise InputError(f"this index was not built for the isovalue {isovalue:g}. Build it without `only`.")
        return isovalue
