"""The output of a filter that gives polydata for each block, kept from one update to the next.

Making and dropping a Python object for each block at each update would cost more than the surfaces do. So the same
polydata are written again, and the pipeline gets shallow copies, which VTK makes.
"""

from __future__ import annotations

from collections.abc import Sequence

from vtkmodules.vtkCommonDataModel import vtkCompositeDataSet, vtkDataObject, vtkMultiBlockDataSet, vtkPolyData

from strandline.core.team import Team
from strandline.filters.data.blocks import Leaf, with_blocks
from strandline.filters.data.vtk_versions import is_amr


class Sheet:
    """The polydata of one block. It has the block's field arrays, also while it is empty."""

    def __init__(self, block: vtkDataObject) -> None:
        self.polydata = vtkPolyData()
        self.point_data = self.polydata.GetPointData()
        self.cell_data = self.polydata.GetCellData()
        fields = block.GetFieldData()
        self._fields = (self.polydata.GetFieldData(), fields) if fields.GetNumberOfArrays() else None
        self._share_fields()

    def clear(self) -> None:
        self.polydata.Initialize()
        self._share_fields()

    def show(self, surface: vtkPolyData) -> None:
        """Take over a finished surface."""
        self.polydata.ShallowCopy(surface)
        self._share_fields()

    def _share_fields(self) -> None:
        if self._fields:
            self._fields[0].ShallowCopy(self._fields[1])


class Sheets:
    """A sheet for each of an input's leaves, in a composite of the input's structure if that is one."""

    def __init__(self, source: vtkDataObject, blocks: Sequence[Leaf], team: Team) -> None:
        sheets = [Sheet(block.data) for block in blocks]
        polydata = [sheet.polydata for sheet in sheets]
        # What holds others is set first, and so freed first. See `wrappers_of` for the cost of any other order.
        self._whole = _side_by_side(source, blocks, polydata, team) if is_amr(source) else with_blocks(source, polydata)
        self._all = sheets
        self.written: dict[int, Sheet] = {}

    def clear(self) -> None:
        """Start an update."""
        for sheet in self.written.values():
            sheet.clear()
        self.written = {}

    def to_write(self, number: int) -> Sheet:
        sheet = self.written[number] = self._all[number]
        return sheet

    def cell_count(self) -> int:
        return sum(sheet.polydata.GetNumberOfCells() for sheet in self.written.values())

    def output(self) -> vtkDataObject | None:
        return self._whole


def output_type_for(source: vtkDataObject | None) -> str:
    """The class of `Sheets.output`. AMR data can hold no polydata."""
    if source is None or not isinstance(source, vtkCompositeDataSet):
        return "vtkPolyData"
    return "vtkMultiBlockDataSet" if is_amr(source) else str(source.GetClassName())


def _side_by_side(
    amr: vtkDataObject, blocks: Sequence[Leaf], polydata: Sequence[vtkPolyData], team: Team
) -> vtkMultiBlockDataSet:
    """The surfaces of all levels, each at its block's flat index. Every rank has a place for each."""
    whole = vtkMultiBlockDataSet()
    whole.SetNumberOfBlocks(max(team.share(max((block.flat_index + 1 for block in blocks), default=0))))
    for block, each in zip(blocks, polydata, strict=True):
        whole.SetBlock(block.flat_index, each)
    whole.GetFieldData().ShallowCopy(amr.GetFieldData())
    return whole
