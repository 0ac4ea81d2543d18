"""Tractogram Reader: opens .trk, .trk.gz, .tck and .trx files."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from vtkmodules.vtkCommonCore import vtkInformation
from vtkmodules.vtkCommonDataModel import vtkMultiBlockDataSet, vtkPolyData
from vtkmodules.vtkCommonExecutionModel import vtkAlgorithm

from strandline.core.curves.colours import direction_colours
from strandline.core.curves.curve_set import CurveSet
from strandline.core.progress import Progress
from strandline.core.tracts.files import read_tracts
from strandline.core.tracts.tractogram import Subset
from strandline.filters.algorithm import Algorithm
from strandline.filters.arrays import add_arrays, make_polylines, to_vtk
from strandline.filters.lines.colours import new_colours
from strandline.filters.lines.input import read_lines
from strandline.filters.lines.tract_header import attach_header


@dataclass(frozen=True)
class Settings:
    FileName: tuple[str, ...]
    Stride: int
    MaximumNumberOfFibers: int | None


class TractogramReader(Algorithm):
    settings: Settings
    input_count = 0

    def compute(self) -> vtkPolyData | None:
        paths = self.settings.FileName
        files = vtkMultiBlockDataSet()
        for number, path in enumerate(paths):
            progress = self.progress.stage(number / len(paths), (number + 1) / len(paths), "Reading fibres")
            fibres = self._read(path, progress)
            if len(paths) == 1:
                return fibres
            add_arrays(fibres.GetCellData(), FileIndex=np.full(fibres.GetNumberOfCells(), number, np.int32))
            files.SetBlock(number, fibres)
        lines = read_lines(self, files, join=False)
        return None if lines is None else lines.polydata()

    def SetFileName(self, path: str) -> None:
        self.store("FileName", (path,))

    def _read(self, path: str, progress: Progress) -> vtkPolyData:
        settings = self.settings
        subset = Subset(settings.Stride, settings.MaximumNumberOfFibers or 0, self.team.rank, self.team.size)
        tracts = read_tracts(path, subset, progress)
        for warning in tracts.warnings:
            self.warn(f"{path}: {warning}.")

        fibres = CurveSet(tracts.points, tracts.offsets)
        filled = np.diff(fibres.offsets) > 0
        if fibres.skipped:
            self.warn(f"{path}: skipped {fibres.skipped:,} points that are not finite.")
        result = make_polylines(fibres.points, fibres.offsets[np.append(filled, True)])
        for name, values in tracts.point_arrays.items():
            if name == "RGBA":  # that name is for the colours
                name = "RGBA_"
            if fibres.kept is not None:
                values = values[fibres.kept]
            result.GetPointData().AddArray(to_vtk(values, name))
        for name, values in tracts.fibre_arrays.items():
            result.GetCellData().AddArray(to_vtk(values[filled], name))
        assert tracts.fibre_ids is not None
        ids = tracts.fibre_ids[filled]
        differ_from_cell_ids = self.team.size > 1 or (ids != np.arange(len(ids))).any()
        if differ_from_cell_ids and "CurveId" not in tracts.fibre_arrays:
            add_arrays(result.GetCellData(), CurveId=ids)
        direction_colours(fibres, new_colours(result))
        attach_header(result, tracts.header)
        return result

    def RequestInformation(self, request: vtkInformation, inputs: Any, outputs: Any) -> int:
        outputs.GetInformationObject(0).Set(vtkAlgorithm.CAN_HANDLE_PIECE_REQUEST(), 1)
        return 1

    def CanReadFile(self, name: str) -> int:
        """Say yes to any file, so that a damaged file gets our message with the cause, and not "no reader found"."""
        return 1
