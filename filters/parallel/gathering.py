"""Brings the pieces that ranks hold together, for the filters that need all of an input."""

from __future__ import annotations

from vtkmodules.vtkCommonDataModel import (
    vtkCompositeDataSet,
    vtkDataObject,
    vtkMultiBlockDataSet,
    vtkPolyData,
    vtkUnstructuredGrid,
)

from strandline.core.errors import InputError
from strandline.core.team import Team
from strandline.filters.base.upstream import read_from_file
from strandline.filters.data.attributes import check_lengths
from strandline.filters.data.blocks import Leaf, leaves
from strandline.filters.data.cells import cell_arrays, check_cells
from strandline.filters.data.keys import data_key, named_stamps
from strandline.filters.data.memory import Algorithm
from strandline.filters.parallel.merging import merged
from strandline.filters.parallel.parcels import packed, unpacked

MAX_GATHERED_BYTES = 2_000_000_000


def whole_of(algorithm: Algorithm, source: vtkDataObject, role: str, everywhere: bool = True) -> vtkDataObject:
    """All of an input, on every rank or else on rank 0 and empty on the others. `role` names it in messages."""
    team = algorithm.team
    if team.size == 1:
        return source
    blocks = leaves(source)
    size = size_on_ranks(source, team)
    if size > MAX_GATHERED_BYTES:
        raise InputError(
            f"the {role} takes {size / 1e9:.1f} GB, and at most {MAX_GATHERED_BYTES / 1e9:g} GB are gathered from "
            "the ranks. Shrink it with Pass Arrays or Extract Subset, or run on one rank."
        )
    were_cut = were_cut_by_ranks(algorithm, source)
    versions = tuple(block._replace(data=data_key(block.data)) for block in blocks)
    key = "gathered", everywhere, were_cut, source.GetClassName(), named_stamps(source.GetFieldData()), versions
    return algorithm.cache.get_together(
        team, key, lambda: _assembled(gather_pieces(blocks, team, everywhere), source, were_cut)
    )


def size_on_ranks(source: vtkDataObject, team: Team) -> int:
    """The bytes that all ranks' pieces take together. It is collective."""
    return int(team.total(sum(1024 * block.data.GetActualMemorySize() for block in leaves(source))))


def were_cut_by_ranks(algorithm: Algorithm, source: vtkDataObject) -> bool:
    """Whether one rank would have this input's pieces as one mesh. It is collective.

    It would not if they are still the pieces that a file holds, since readers do not join those.
    """
    read = read_from_file(algorithm, source)
    is_as_read = read is not None and (not leaves(source) or bool(_parts_of(source) & _parts_of(read)))
    return not all(algorithm.team.share(is_as_read))


def gather_pieces(blocks: list[Leaf], team: Team, everywhere: bool) -> list[Leaf]:
    """The blocks of all ranks as they are, in the order of the ranks. Unless `everywhere`, only rank 0 gets any."""
    for block in blocks:
        check_lengths(block.data)
        check_cells(block.data)
    own = [block._replace(data=packed(block.data)) for block in blocks]
    received = team.exchange([own if everywhere or rank == 0 else [] for rank in range(team.size)])
    return [block._replace(data=unpacked(block.data)) for parcels in received for block in parcels]


def _parts_of(source: vtkDataObject) -> set[int]:
    """The times, and so the identities, of its meshes' points and cells. A filter that keeps a mesh passes one on."""
    parts = []
    for data in (leaf.data for leaf in leaves(source)):
        if isinstance(data, vtkPolyData):
            parts += [data.GetPoints().GetData(), *(cells for cells in cell_arrays(data) if cells.GetNumberOfCells())]
        elif isinstance(data, vtkUnstructuredGrid):
            parts += [data.GetPoints().GetData(), data.GetCells()]
    return {part.GetMTime() for part in parts if part is not None}


def _assembled(pieces: list[Leaf], source: vtkDataObject, were_cut: bool) -> vtkDataObject:
    """The pieces of each family merged, as one data set if `source` is one and otherwise as a multiblock."""
    families: dict[int, list[Leaf]] = {}
    for piece in pieces:
        families.setdefault(piece.family, []).append(piece)
    blocks = []
    for _, members in sorted(families.items()):
        blocks += [members[0]._replace(data=data) for data in merged([each.data for each in members], were_cut)]
    if len(blocks) == 1 and not isinstance(source, vtkCompositeDataSet):
        return blocks[0].data
    whole = vtkMultiBlockDataSet()
    for number, block in enumerate(blocks):
        whole.SetBlock(number, block.data)
        whole.GetMetaData(number).Set(whole.NAME(), block.name or f"number {block.flat_index}")
    whole.GetFieldData().ShallowCopy(source.GetFieldData())
    return whole
