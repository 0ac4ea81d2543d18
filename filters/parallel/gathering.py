"""Brings the pieces that ranks hold together, for the filters that need all of an input."""

from __future__ import annotations

from vtkmodules.vtkCommonDataModel import vtkCompositeDataSet, vtkDataObject, vtkDataSet, vtkMultiBlockDataSet

from strandline.core.errors import InputError
from strandline.core.team import Team
from strandline.filters.base.cache import Cache
from strandline.filters.data.attributes import check_lengths
from strandline.filters.data.blocks import Leaf, leaves
from strandline.filters.data.cells import check_cells
from strandline.filters.data.keys import data_key
from strandline.filters.parallel.merging import merged
from strandline.filters.parallel.parcels import packed, unpacked

MAX_GATHERED_BYTES = 2_000_000_000


def whole_of(source: vtkDataObject, role: str, team: Team, cache: Cache, everywhere: bool = True) -> vtkDataObject:
    """All of `source`, on every rank or else on rank 0 and empty on the others. `role` names it in messages."""
    if team.size == 1:
        return source
    blocks = leaves(source)
    size = team.total(sum(1024 * block.data.GetActualMemorySize() for block in blocks))
    if size > MAX_GATHERED_BYTES:
        raise InputError(
            f"the {role} takes {size / 1e9:.1f} GB, and at most {MAX_GATHERED_BYTES / 1e9:g} GB are gathered from "
            "the ranks. Shrink it with Pass Arrays or Extract Subset, or run on one rank."
        )
    key = "gathered", everywhere, tuple(data_key(block.data) for block in blocks)
    return cache.get_together(team, key, lambda: _assembled(gather_pieces(blocks, team, everywhere), source))


def gather_pieces(blocks: list[Leaf], team: Team, everywhere: bool) -> list[Leaf]:
    """The blocks of all ranks as they are, in the order of the ranks. Unless `everywhere`, only rank 0 gets any."""
    for block in blocks:
        check_lengths(block.data)
        check_cells(block.data)
    own = [(block.family, packed(block.data)) for block in blocks]
    received = team.exchange([own if everywhere or rank == 0 else [] for rank in range(team.size)])
    return [Leaf(unpacked(parcel), 0, family) for parcels in received for family, parcel in parcels]


def _assembled(pieces: list[Leaf], source: vtkDataObject) -> vtkDataObject:
    """The pieces of each family merged, as one data set if `source` is one and otherwise as a multiblock."""
    families: dict[int, list[vtkDataSet]] = {}
    for piece in pieces:
        families.setdefault(piece.family, []).append(piece.data)
    blocks = [block for family in sorted(families) for block in merged(families[family])]
    if len(blocks) == 1 and not isinstance(source, vtkCompositeDataSet):
        return blocks[0]
    whole = vtkMultiBlockDataSet()
    for number, block in enumerate(blocks):
        whole.SetBlock(number, block)
    whole.GetFieldData().ShallowCopy(source.GetFieldData())
    return whole
