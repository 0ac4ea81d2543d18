"""Tractogram Reader: opens .trk, .trk.gz, .tck and .trx files."""

from __future__ import annotations

from typing import Any

import numpy as np
from vtkmodules.vtkCommonCore import vtkInformation, vtkStringArray
from vtkmodules.vtkCommonDataModel import vtkPolyData
from vtkmodules.vtkCommonExecutionModel import vtkAlgorithm

from strandline.core.curves.colours import direction_colours
from strandline.core.curves.curve_set import CurveSet
from strandline.core.tracts.files import read_tracts
from strandline.core.tracts.tractogram import Subset
from strandline.filters.algorithm import Algorithm
from strandline.filters.arrays import add_arrays, make_polylines, to_vtk
from strandline.filters.line_colours import new_colours

HEADER_ARRAY = "TractHeader"


class TractogramReader(Algorithm):
    input_count = 0

    def compute(self) -> vtkPolyData:
        settings = self.settings
        subset = Subset(settings.Stride, settings.MaximumNumberOfFibers, self.team.rank, self.team.size)
        tracts = read_tracts(settings.FileName, subset, self.progress.stage(0.0, 0.9, "Reading fibres"))
        for warning in tracts.warnings:
            self.warn(f"{settings.FileName}: {warning}.")

        fibres = CurveSet(tracts.points, tracts.offsets)
        filled = np.diff(fibres.offsets) > 0
        if fibres.skipped:
            self.warn(f"{settings.FileName}: skipped {fibres.skipped:,} points that are not finite.")
        result = make_polylines(fibres.points, fibres.offsets[np.append(filled, True)])
        for name, values in tracts.point_arrays.items():
            result.GetPointData().AddArray(to_vtk(values if fibres.kept is None else values[fibres.kept], name))
        for name, values in tracts.fibre_arrays.items():
            result.GetCellData().AddArray(to_vtk(values[filled], name))
        assert tracts.fibre_ids is not None
        ids = tracts.fibre_ids[filled]
        if "CurveId" not in tracts.fibre_arrays and (self.team.size > 1 or (ids != np.arange(len(ids))).any()):
            add_arrays(result.GetCellData(), CurveId=ids)
        direction_colours(fibres, new_colours(result))
        for name, text in (("Space", "RAS+ mm"), (HEADER_ARRAY, tracts.header.to_json())):
            array = vtkStringArray()
            array.SetName(name)
            array.InsertNextValue(text)
            result.GetFieldData().AddArray(array)
        return result

    def RequestInformation(self, request: vtkInformation, inputs: Any, outputs: Any) -> int:
        outputs.GetInformationObject(0).Set(vtkAlgorithm.CAN_HANDLE_PIECE_REQUEST(), 1)
        return 1

    def CanReadFile(self, name: str) -> int:
        """Always, so that a damaged file gets our message with the cause, and not "no reader found"."""
        return 1
