"""Contour Spectrum: the size of the isosurface, and the volume that it encloses, at every isovalue."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from vtkmodules.vtkCommonCore import vtkDataArray
from vtkmodules.vtkCommonDataModel import vtkDataObject, vtkTable, vtkUnstructuredGrid
from vtkmodules.vtkFiltersGeneral import vtkDataSetTriangleFilter

from strandline.core.contour.mesh import MeshField
from strandline.core.contour.spectrum import Spectrum, contour_spectrum
from strandline.core.progress import Progress
from strandline.filters.algorithm import Algorithm
from strandline.filters.arrays import add_arrays
from strandline.filters.base.cache import Cache
from strandline.filters.base.settings import ArrayChoice
from strandline.filters.contour.input import Block, field_of, read_input, warn_of_skipped
from strandline.filters.data.attributes import pass_field_data
from strandline.filters.data.copies import with_only
from strandline.filters.data.ghosts import BLANKED_CELL, DUPLICATE_CELL
from strandline.filters.data.stock import extract_cells, run_stock

_BATCH = 1 << 20
"""Structured data is converted this many cells at a time, which bounds the memory."""
_LEFT_OUT = BLANKED_CELL | DUPLICATE_CELL


@dataclass(frozen=True)
class Settings:
    ContourBy: ArrayChoice
    NumberOfSamples: int


class ContourSpectrum(Algorithm):
    settings: Settings
    outputs = ("vtkTable",)

    def compute(self, source: vtkDataObject) -> vtkTable | None:
        blocks, (low, high) = read_input(self, source, self.settings.ContourBy)
        blocks = [block for block in blocks if block.scalars is not None]
        isovalues = np.linspace(low, high, self.settings.NumberOfSamples) if low <= high else np.empty(0)
        isovalues.sort()  # rounding can disorder them in a narrow range
        sums = np.zeros((len(Spectrum._fields), len(isovalues)))
        total = sum(block.data.GetNumberOfCells() for block in blocks)
        done = skipped = 0
        for part, field in self._fields(blocks):
            progress = self.progress.stage(done / total, (done + len(field.mesh)) / total)
            done += len(field.mesh)
            spectrum, unusable = _spectrum(part, field, isovalues, progress)
            sums += spectrum
            skipped += unusable
        warn_of_skipped(self, skipped)
        sums = self.team.total(sums)
        if not len(isovalues) or self.team.rank > 0:
            return None

        whole = Spectrum(*sums)
        table = vtkTable()
        add_arrays(
            table.GetRowData(),
            Isovalue=isovalues,
            CutCells=whole.cut_cells.astype(np.int64),
            CellsBelow=whole.cells_below.astype(np.int64),
            Area=whole.area,
            VolumeBelow=whole.volume_below,
            VolumeAbove=whole.volume_above,
        )
        pass_field_data(source, table)
        return table

    def _fields(self, blocks: list[Block]) -> Iterator[tuple[Block, MeshField]]:
        """The input as unstructured grids. Ghost cells are left to the piece that owns them."""
        for block in blocks:
            if isinstance(block.data, vtkUnstructuredGrid):
                yield block, field_of(*block, _LEFT_OUT, self.cache)
                continue
            bare = with_only(block.data, [block.scalars])
            cells = range(block.data.GetNumberOfCells())
            for start in cells[::_BATCH]:
                part = _extracted_block(block.scalars, extract_cells(bare, cells[start : start + _BATCH]))
                if part.data.GetNumberOfPoints():
                    yield part, field_of(*part, _LEFT_OUT, Cache())


def _spectrum(block: Block, field: MeshField, isovalues: np.ndarray, progress: Progress) -> tuple[Spectrum, int]:
    """The spectrum of one grid, and its number of unusable cells. VTK divides the solids that the kernels do not."""
    spectrum = contour_spectrum(field, isovalues, progress)
    cells, skipped = field.scan()
    _, others = field.mesh.by_type(cells)
    if len(others):
        divider = vtkDataSetTriangleFilter()
        divider.TetrahedraOnlyOn()
        tetrahedra = run_stock(divider, extract_cells(with_only(block.data, [block.scalars]), others))
        if tetrahedra.GetNumberOfCells():
            divided = contour_spectrum(field_of(*_extracted_block(block.scalars, tetrahedra), 0, Cache()), isovalues)
            spectrum = spectrum._replace(  # the counts are of the original cells, and complete already
                area=spectrum.area + divided.area,
                volume_below=spectrum.volume_below + divided.volume_below,
                volume_above=spectrum.volume_above + divided.volume_above,
            )
    return spectrum, skipped


def _extracted_block(scalars: vtkDataArray, grid: vtkUnstructuredGrid) -> Block:
    """A grid that was extracted from a block, with its own copy of that block's scalars."""
    return Block(grid, grid.GetPointData().GetArray(scalars.GetName()))
