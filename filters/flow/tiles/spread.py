"""Prepares a flow where it lies: every rank divides its own pieces into tiles, and no values are sent."""

from __future__ import annotations

from collections.abc import Hashable
from functools import partial

import numpy as np
from vtkmodules.vtkCommonDataModel import vtkDataObject, vtkStructuredGrid

from strandline.core.flow.field import unit_for
from strandline.core.flow.tiling import Bricks, MeshTiles, brick_boxes
from strandline.filters.algorithm import Algorithm
from strandline.filters.arrays import points_of, view
from strandline.filters.base.cache import Cache
from strandline.filters.data.attributes import CELLS, check_lengths
from strandline.filters.data.averaging import averaged_to_points
from strandline.filters.data.blocks import Leaf, leaves
from strandline.filters.data.cells import check_cells
from strandline.filters.data.copies import shallow_copy
from strandline.filters.flow.input import with_own_arrays
from strandline.filters.flow.settings import FlowSettings
from strandline.filters.flow.tiles.catalogue import Entry, whole_extent
from strandline.filters.flow.tiles.mesh_cutter import MeshCutter
from strandline.filters.flow.tiles.piece import Division, Piece
from strandline.filters.flow.tiles.remote import Remote, RemoteGrid, RemoteLattice, RemoteMesh
from strandline.filters.flow.tiles.selection import select_blocks
from strandline.filters.flow.walls import Walls, held_at_walls
from strandline.filters.parallel.averaging import averaged_across_ranks
from strandline.filters.parallel.holdings import Holding


class SpreadFlow:
    """A flow that is not empty, as one rank has it. Making it is collective.

    `blocks` are those that the field is made of, and only rank 0 may ask them for anything. Unless the pieces
    `were_cut` from one mesh, one rank would hold them end to end, with all their copies and ghosts. If it
    `is_kept` while the pipeline goes on to other times, it has copies of this rank's arrays.
    """

    def __init__(
        self,
        owner: Algorithm,
        source: vtkDataObject,
        settings: FlowSettings,
        walls: Walls | None,
        were_cut: bool,
        is_kept: bool = False,
    ) -> None:
        own = leaves(source)
        for leaf in own:
            check_lengths(leaf.data)
            check_cells(leaf.data)
        self.key = object()
        self._were_cut = were_cut
        self.selection = selection = select_blocks(owner.team, source, own, settings)
        self.planar = selection.dimension == 2
        held = None  # rows as in `Walls`, if the vectors are on the cells
        if selection.plan.choice.association == CELLS:
            held = walls.by_name.get(selection.plan.choice.name) if walls and not self.planar else None
            held = np.empty((0, 6)) if held is None else held

        copy = with_own_arrays if is_kept else shallow_copy
        pieces = [Piece(data, selection.plan.columns_in(data)) for data in (copy(leaf.data) for leaf in own)]
        self._tiles: dict[Hashable, MeshTiles] = {}
        if held is not None:
            self._average(owner, pieces, held)
        largest = []
        for block in selection.blocks:
            for entry in (each for each in block if each.address.rank == owner.team.rank):
                piece = pieces[entry.address.place]
                self._divide(owner, block, entry, piece)
                if piece.precision != np.float32:
                    largest.append(piece.largest_component())
                owner.progress(0.1)
        largest = [each for theirs in owner.team.share(largest) for each in theirs]
        self.unit = unit_for(max(largest)) if largest else 1.0
        self.holding = Holding(owner.team, pieces)
        self.blocks = [self._remote(block, held) for block in selection.blocks]

    @property
    def geometry(self) -> Hashable:
        """A key that is the same on all ranks, and for flows whose tiles are the same."""
        blocks = self.selection.blocks
        return self._were_cut, tuple(tuple((entry.address, entry.geometry) for entry in block) for block in blocks)

    def keep_tiles(self, cache: Cache) -> None:
        """Keep this rank's division into tiles for one more run, in case the next flow has the same mesh."""
        for key in self._tiles:
            cache.get(key, partial(self._tiles.__getitem__, key))

    def keep_only_vectors(self) -> None:
        """Let go of this rank's mesh and other arrays. Only `vectors_at` may be called afterwards."""
        is_blanked = any(block.is_blanked for block in self.blocks)
        for piece in self.holding.items:
            piece.keep_only_vectors(is_blanked)

    def vectors_at(self, block: int, ids: np.ndarray) -> np.ndarray:
        """The (n, 3) vectors at some points of a block, which are close together."""
        return self.blocks[block].vectors_at(ids)

    def rough_vectors_at(self, block: int, ids: np.ndarray) -> np.ndarray:
        """Those at any points, up to rounding and a positive factor."""
        return self.blocks[block].rough_vectors_at(ids)

    def _is_joined(self, block: list[Entry]) -> bool:
        return self._were_cut and len(block) > 1

    def _remote(self, block: list[Entry], held: np.ndarray | None) -> Remote:
        count = len(self.selection.blocks)
        extent = block[0].extent
        if extent is None:
            return RemoteMesh(block, self.holding, count, self._is_joined(block))
        kind = RemoteLattice if extent.frame or extent.ticks else RemoteGrid
        return kind(block, self.holding, count, held)

    def _average(self, owner: Algorithm, pieces: list[Piece], held: np.ndarray) -> None:
        """Bring the cell vectors of this rank's unstructured pieces to their points."""
        plan = self.selection.plan
        name = plan.choice.name
        means = {}
        across = {}
        for family, block in enumerate(self.selection.blocks):
            lacks_ghosts = self._is_joined(block) and not any(entry.has_ghosts for entry in block)
            for rank, place in (entry.address for entry in block if entry.extent is None):
                if rank == owner.team.rank:
                    data = plan.applied(pieces[place].data, owner.cache)
                    if lacks_ghosts:
                        across[place] = Leaf(data, 0, family)
                    else:
                        means[place] = averaged_to_points(data, data.GetCellData().GetArray(name))
        means.update(zip(across, averaged_across_ranks(list(across.values()), name, owner.team), strict=True))
        for place, array in means.items():
            vectors = held_at_walls(view(array), pieces[place].data, held) if len(held) else view(array)
            pieces[place].columns = dict(enumerate(vectors.T))

    def _divide(self, owner: Algorithm, block: list[Entry], entry: Entry, piece: Piece) -> None:
        if entry.extent is None:
            piece.cutter = MeshCutter(piece.data, self.planar)
            with_ghosts = not self._is_joined(block)
            key = "mesh tiles", entry.geometry, self.planar, with_ghosts
            piece.tiles = self._tiles[key] = owner.cache.get(key, partial(piece.cutter.divide, with_ghosts))
            numbers = np.arange(len(piece.tiles.boxes), dtype=np.int64)
            kinds = tuple(kind for kind, is_there in piece.cutter.kinds.items() if is_there)
            piece.division = Division(numbers, piece.tiles.boxes, piece.cutter.room, kinds)
        elif isinstance(piece.data, vtkStructuredGrid):
            first, last = entry.extent.whole
            start, counts = whole_extent(block)
            points = points_of(piece.data)
            bricks = Bricks(counts.tolist())
            piece.division = Division(*brick_boxes(points, last - first + 1, ~piece.blanked(), first - start, bricks))
