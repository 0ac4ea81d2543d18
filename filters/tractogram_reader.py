"""Tractogram Reader: opens .trk, .trk.gz, .tck and .trx files."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from vtkmodules.vtkCommonCore import vtkInformation
from vtkmodules.vtkCommonDataModel import vtkMultiBlockDataSet, vtkPolyData
from vtkmodules.vtkCommonExecutionModel import vtkAlgorithm

from strandline.core.curves.curve_set import CurveSet
from strandline.core.progress import Progress
from strandline.core.tracts.files import read_tracts
from strandline.core.tracts.tractogram import Subset
from strandline.filters.algorithm import Algorithm
from strandline.filters.arrays import add_arrays, make_polylines, points_of, to_vtk
from strandline.filters.lines.colours import new_colours
from strandline.filters.lines.input import read_lines
from strandline.filters.lines.look import SHADING, add_source_look
from strandline.filters.lines.tract_header import attach_header


@dataclass(frozen=True)
class Settings:
    FileName: tuple[str, ...]
    Stride: int
    MaximumNumberOfFibers: int | None
    AmbientOcclusion: bool


class TractogramReader(Algorithm):
    settings: Settings
    input_count = 0

    def compute(self) -> vtkPolyData | None:
        paths = self.settings.FileName
        if len(paths) == 1:
            result, fibres = self._read(paths[0], self.progress.stage(0.0, 1.0, "Reading fibres"))
        else:
            lines = read_lines(self, self._read_all(paths), join=False)
            if lines is None:
                return None
            result, fibres = lines.polydata(), lines.curves
        add_source_look(result, fibres, self.team, self.settings.AmbientOcclusion, new_colours(result))
        return result

    def SetFileName(self, path: str) -> None:
        self.store("FileName", (path,))

    def _read_all(self, paths: tuple[str, ...]) -> vtkMultiBlockDataSet:
        files = vtkMultiBlockDataSet()
        for number, path in enumerate(paths):
            progress = self.progress.stage(number / len(paths), (number + 1) / len(paths), "Reading fibres")
            fibres, _ = self._read(path, progress)
            add_arrays(fibres.GetCellData(), FileIndex=np.full(fibres.GetNumberOfCells(), number, np.int32))
            files.SetBlock(number, fibres)
        return files

    def _read(self, path: str, progress: Progress) -> tuple[vtkPolyData, CurveSet]:
        """A file's fibres, as polydata and as the curves of its cells."""
        settings = self.settings
        subset = Subset(settings.Stride, settings.MaximumNumberOfFibers or 0, self.team.rank, self.team.size)
        tracts = read_tracts(path, subset, progress)
        for warning in tracts.warnings:
            self.warn(f"{path}: {warning}.")

        fibres = CurveSet(tracts.points, tracts.offsets)
        filled = np.diff(fibres.offsets) > 0
        if fibres.skipped:
            self.warn(f"{path}: skipped {fibres.skipped:,} points that are not finite.")
        if not filled.all():
            fibres.offsets = fibres.offsets[np.append(filled, True)]
        result = make_polylines(fibres.points, fibres.offsets)
        fibres.points = points_of(result)  # the other copy can then go before the look is allocated
        for name, values in tracts.point_arrays.items():
            if name in ("RGBA", SHADING):  # those names are for the look
                name += "_"
            if fibres.kept is not None:
                values = values[fibres.kept]
            result.GetPointData().AddArray(to_vtk(values, name))
        for name, values in tracts.fibre_arrays.items():
            result.GetCellData().AddArray(to_vtk(values[filled], name))
        assert tracts.fibre_ids is not None
        ids = tracts.fibre_ids[filled]
        differ_from_cell_ids = self.team.size > 1 or (ids != np.arange(len(ids), dtype=np.int64)).any()
        if differ_from_cell_ids and "CurveId" not in tracts.fibre_arrays:
            add_arrays(result.GetCellData(), CurveId=ids)
        attach_header(result, tracts.header)
        return result, fibres

    def RequestInformation(self, request: vtkInformation, inputs: Any, outputs: Any) -> int:
        outputs.GetInformationObject(0).Set(vtkAlgorithm.CAN_HANDLE_PIECE_REQUEST(), 1)
        return 1

    def CanReadFile(self, name: str) -> int:
        """Say yes to any file, so that a damaged file gets our message with the cause, and not "no reader found"."""
        return 1
