"""What every rank knows of all pieces of a flow, and which of them are one block on one rank."""

from __future__ import annotations

from collections.abc import Hashable
from typing import NamedTuple

import numpy as np
from vtkmodules.vtkCommonDataModel import vtkDataSet, vtkImageData, vtkPolyData, vtkRectilinearGrid, vtkStructuredGrid

from strandline.core.team import Team
from strandline.filters.arrays import bounds_of, make_points, view
from strandline.filters.data.attributes import CELLS, POINTS
from strandline.filters.data.blocks import Leaf
from strandline.filters.data.cells import axis_coordinates, point_dimensions
from strandline.filters.data.ghosts import BLANKED_CELL, BLANKED_POINT, DUPLICATE_CELL, flagged
from strandline.filters.data.keys import digest, geometry_key
from strandline.filters.flow.blocks import dimension_of, image_axes
from strandline.filters.flow.tiles.rows import Rows, rows_of
from strandline.filters.parallel.holdings import Address


class Extent(NamedTuple):
    """Where a structured piece lies. Its ranges are (2, 3): the indices of the first point and of the last."""

    whole: np.ndarray
    own: np.ndarray  # without the layers of ghost cells
    first_point: tuple[float, ...]
    frame: tuple[float, ...]  # of an image: the origin, and then the matrix of its axes
    ticks: tuple[np.ndarray, ...]  # of a rectilinear grid


class Entry(NamedTuple):
    """One data set of one rank."""

    address: Address
    leaf: Leaf  # without its data
    kind: str
    geometry: Hashable
    dimension: int
    bounds: tuple[float, ...]
    counts: tuple[int, int]  # of points and of cells
    extent: Extent | None
    has_ghosts: bool
    is_blanked: bool
    arrays: tuple[Rows, Rows, Rows]  # the first row of those on points and on cells, and the field data

    def miniature(self) -> vtkDataSet:
        """A data set with the same box, and with arrays of the same names and types."""
        data = vtkPolyData()
        data.SetPoints(make_points(np.reshape(self.bounds, (3, 2)).T))
        targets = data.GetPointData(), data.GetCellData(), data.GetFieldData()
        for rows, target in zip(self.arrays, targets, strict=True):
            rows.add_to(target)
        return data


def catalogue(own: list[Leaf], team: Team) -> list[list[Entry]]:
    """The checked pieces of all ranks, block by block. One that several ranks hold counts once. It is collective."""
    entries = [_entry(leaf, Address(team.rank, place)) for place, leaf in enumerate(own)]
    families: dict[int, dict[Hashable, Entry]] = {}
    for theirs in team.share(entries):
        for entry in theirs:
            families.setdefault(entry.leaf.family, {}).setdefault(entry.geometry, entry)
    blocks = []
    for _, distinct in sorted(families.items()):
        members = list(distinct.values())
        blocks += [members] if _make_one_block(members) else [[member] for member in members]
    return blocks


def extents_of(block: list[Entry]) -> list[Extent]:
    """The extents of a block's pieces. An unstructured one has none."""
    return [entry.extent for entry in block if entry.extent is not None]


def whole_extent(block: list[Entry]) -> tuple[np.ndarray, np.ndarray]:
    """The (3,) indices of a structured block's first point, and its (3,) counts of points."""
    ranges = np.array([extent.whole for extent in extents_of(block)], np.int64)
    start = ranges[:, 0].min(axis=0)
    return start, ranges[:, 1].max(axis=0) - start + 1


def _make_one_block(pieces: list[Entry]) -> bool:
    """Tell the pieces of one data set from separate grids, each of which counts its own extent from zero."""
    if len({piece.kind for piece in pieces}) > 1:
        return False
    extents = extents_of(pieces)
    if not extents:
        return True
    starts = {(*extent.whole[0].tolist(),) for extent in extents}
    places = {(*extent.whole[0].tolist(), *extent.first_point) for extent in extents}
    is_covered = whole_extent(pieces)[1].prod(dtype=float) <= sum(piece.counts[POINTS] for piece in pieces)
    return is_covered and len(starts) == len(places) and len({extent.frame for extent in extents}) == 1


def _entry(leaf: Leaf, address: Address) -> Entry:
    data = leaf.data
    counts = data.GetNumberOfPoints(), data.GetNumberOfCells()
    points, cells = (
        rows_of(data.GetAttributes(association), np.zeros(min(counts[association], 1), np.int64))
        for association in (POINTS, CELLS)
    )
    ghosts = flagged(data, CELLS, DUPLICATE_CELL)
    return Entry(
        address=address,
        leaf=leaf._replace(data=None),
        kind=data.GetClassName(),
        geometry=geometry_key(data, digest),
        dimension=dimension_of(data),
        bounds=bounds_of(data),
        counts=counts,
        extent=_extent(data, ghosts),
        has_ghosts=ghosts is not None,
        is_blanked=flagged(data, CELLS, BLANKED_CELL) is not None or flagged(data, POINTS, BLANKED_POINT) is not None,
        arrays=(points, cells, rows_of(data.GetFieldData())),
    )


def _extent(data: vtkDataSet, ghosts: np.ndarray | None) -> Extent | None:
    if not isinstance(data, vtkImageData | vtkRectilinearGrid | vtkStructuredGrid):
        return None
    whole = np.array(data.GetExtent(), np.int64).reshape(3, 2).T
    own = whole.copy()
    if ghosts is not None and not ghosts.all():
        is_ghost = ghosts.reshape([max(count - 1, 1) for count in point_dimensions(data)], order="F")
        for axis, across in enumerate(((1, 2), (0, 2), (0, 1))):
            layers = whole[0, axis] + np.flatnonzero(~is_ghost.all(axis=across))
            own[:, axis] = layers[0], min(layers[-1] + 1, whole[1, axis])
    frame = (*data.GetOrigin(), *image_axes(data).ravel().tolist()) if isinstance(data, vtkImageData) else ()
    ticks = axis_coordinates(data) if isinstance(data, vtkRectilinearGrid) else ()
    return Extent(whole, own, data.GetPoint(0), frame, tuple(view(along).astype(float) for along in ticks))
