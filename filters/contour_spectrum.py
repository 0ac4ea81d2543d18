"""Contour Spectrum: the size of the isosurface, and the volume that it encloses, at every isovalue."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from vtkmodules.vtkCommonCore import vtkDataArray
from vtkmodules.vtkCommonDataModel import vtkDataObject, vtkTable, vtkUnstructuredGrid
from vtkmodules.vtkFiltersGeneral import vtkDataSetTriangleFilter

from strandline.core.contour.mesh import topology_of
from strandline.core.contour.spectrum import Spectrum, contour_spectrum
from strandline.core.progress import Progress
from strandline.filters.algorithm import Algorithm
from strandline.filters.arrays import add_arrays
from strandline.filters.base.cache import Cache
from strandline.filters.base.settings import ArrayChoice
from strandline.filters.contour.grid import Grid
from strandline.filters.contour.input import Block, read_input
from strandline.filters.contour.left_out import LeftOut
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
        blocks, low, high, warnings = read_input(self, source, self.settings.ContourBy, self.cache)
        for warning in warnings:
            self.warn_once(warning)
        blocks = [block for block in blocks if block.scalars is not None]
        isovalues = np.linspace(low, high, self.settings.NumberOfSamples) if low <= high else np.empty(0)
        isovalues.sort()  # rounding can disorder them in a narrow range
        sums = np.zeros((len(Spectrum._fields), len(isovalues)))
        total = sum(block.leaf.data.GetNumberOfCells() for block in blocks)
        done = 0
        left_out = LeftOut()
        for number, (grid, scalars) in enumerate(self._grids(blocks)):
            field = grid.field(scalars)
            progress = self.progress.stage(done / total, (done + len(field.mesh)) / total)
            done += len(field.mesh)
            spectrum, unusable = _spectrum(grid, scalars, isovalues, progress)
            sums += spectrum
            left_out.note(number, unusable, topology_of(field.mesh).broken_count)
        left_out.warn(self)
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

    def _grids(self, blocks: list[Block]) -> Iterator[tuple[Grid, vtkDataArray]]:
        """The input as unstructured grids, with their values. Ghost cells are left to the piece that owns them."""
        for leaf, scalars, *_ in blocks:
            assert scalars is not None
            if isinstance(leaf.data, vtkUnstructuredGrid):
                yield Grid(leaf.data, self.cache, _LEFT_OUT), scalars
                continue
            bare = with_only(leaf.data, [scalars])
            cells = range(leaf.data.GetNumberOfCells())
            for start in cells[::_BATCH]:
                part = extract_cells(bare, cells[start : start + _BATCH])
                if part.GetNumberOfPoints():
                    yield Grid(part, Cache(), _LEFT_OUT), part.GetPointData().GetArray(scalars.GetName())


def _spectrum(grid: Grid, scalars: vtkDataArray, isovalues: np.ndarray, progress: Progress) -> tuple[Spectrum, int]:
    """The spectrum of one grid, and its number of unusable cells. VTK divides the solids that the kernels do not."""
    field = grid.field(scalars)
    spectrum = contour_spectrum(field, isovalues, progress)
    cells, skipped = field.scan()
    _, others = field.mesh.by_type(cells)
    if len(others):
        divider = vtkDataSetTriangleFilter()
        divider.TetrahedraOnlyOn()
        tetrahedra = run_stock(divider, extract_cells(with_only(grid.data, [scalars]), others))
        if tetrahedra.GetNumberOfCells():
            values = tetrahedra.GetPointData().GetArray(scalars.GetName())
            divided = contour_spectrum(Grid(tetrahedra, Cache(), 0).field(values), isovalues)
            spectrum = spectrum._replace(  # the counts are of the original cells, and complete already
                area=spectrum.area + divided.area,
                volume_below=spectrum.volume_below + divided.volume_below,
                volume_above=spectrum.volume_above + divided.volume_above,
            )
    return spectrum, skipped
