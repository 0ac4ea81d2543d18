"""What Span-Space Contour and Span-Space Slice have in common as filters."""

from __future__ import annotations

from vtkmodules.vtkCommonDataModel import vtkDataObject

from strandline.filters.algorithm import LIKE_INPUT, Algorithm
from strandline.filters.contour.cutter import Cutter, Wishes
from strandline.filters.contour.sheets import Sheets, output_type_for


class CuttingFilter(Algorithm):
    """A filter that gives a surface for each block of its input."""

    outputs = (LIKE_INPUT,)

    def __init__(self) -> None:
        super().__init__()
        self.index_builds = 0

    def output_type(self, port: int, source: vtkDataObject | None) -> str:
        return output_type_for(source)

    def cut(self, cutter: Cutter, wishes: Wishes, sheets: Sheets, activity: str) -> tuple[int, int]:
        """Write the surfaces and the summary. Return how many cells all ranks have made, and how many they skipped."""
        cutter.cut(wishes, sheets, self.progress.stage(0.0, 1.0, activity))
        self.index_builds += cutter.index_builds
        skipped = cutter.left_out.warn(self)
        cells = self.team.total(sheets.cell_count())
        self.summary = f"{cells:,} cells"
        return cells, skipped
