"""Tractogram Writer: saves any lines as a .trk, .tck or .trx file."""

from __future__ import annotations

import os
from dataclasses import dataclass
from typing import Any

import numpy as np
from vtkmodules.vtkCommonCore import vtkDataArray, vtkInformation
from vtkmodules.vtkCommonDataModel import vtkDataObject, vtkFieldData, vtkPartitionedDataSet, vtkPolyData
from vtkmodules.vtkCommonExecutionModel import vtkStreamingDemandDrivenPipeline as Pipeline

from strandline.core.errors import InputError
from strandline.core.team import ALONE
from strandline.core.tracts.files import write_tracts
from strandline.core.tracts.tractogram import Tractogram
from strandline.filters.algorithm import Algorithm
from strandline.filters.arrays import arrays_of, cells_of, points_of, view
from strandline.filters.data.blocks import leaves
from strandline.filters.lines.input import Lines, read_lines
from strandline.filters.lines.layout import Layout
from strandline.filters.lines.look import LENGTH, SHADING, has_added_length
from strandline.filters.lines.tract_header import header_of
from strandline.filters.lines.whole_curves import WholeCurves
from strandline.filters.parallel.gathering import gather_pieces
from strandline.filters.parallel.ranks import Ranks, rank_count


@dataclass(frozen=True)
class Settings:
    FileName: str
    JoinPieces: bool


class TractogramWriter(Algorithm):
    settings: Settings
    outputs = ()

    def compute(self, source: vtkDataObject) -> None:
        lines = read_lines(self, source, self.settings.JoinPieces)
        data = vtkPolyData() if lines is None else lines.polydata()
        if self.team.size > 1:
            data = _collected(self, data)
        if self.team.rank > 0:
            return
        if not data.GetNumberOfLines() and os.path.exists(self.settings.FileName):  # as after an error upstream
            raise InputError(
                f"the input is empty, so {self.settings.FileName} is left as it was. Delete it to save none."
            )
        offsets = cells_of(data.GetLines(), data.GetNumberOfPoints())[0]
        point_arrays, unsaved = _numeric(data.GetPointData())
        fibre_arrays, more_unsaved = _numeric(data.GetCellData())
        # These say nothing that reading the file would not bring back.
        point_arrays.pop("RGBA", None)
        point_arrays.pop(SHADING, None)
        if has_added_length(data):
            fibre_arrays.pop(LENGTH, None)
        indices = np.arange(len(offsets) - 1, dtype=np.int64)
        if "CurveId" in fibre_arrays and np.array_equal(fibre_arrays["CurveId"].ravel(), indices):
            del fibre_arrays["CurveId"]
        tracts = Tractogram(points_of(data), offsets, point_arrays, fibre_arrays, header_of(source, data))
        lost = write_tracts(self.settings.FileName, tracts) + unsaved + more_unsaved
        if lost:
            self.warn(f"{self.settings.FileName} was saved without what its format cannot hold: {', '.join(lost)}.")

    def RequestUpdateExtent(self, request: vtkInformation, inputs: Any, outputs: Any) -> int:
        if rank_count() > 1:
            inputs[0].GetInformationObject(0).Set(Pipeline.UPDATE_PIECE_NUMBER(), Ranks().rank)
            inputs[0].GetInformationObject(0).Set(Pipeline.UPDATE_NUMBER_OF_PIECES(), rank_count())
        return 1

    def Write(self) -> None:
        self.Modified()
        self.Update()


def _collected(writer: Algorithm, data: vtkPolyData) -> vtkPolyData:
    """There is one file, so rank 0 collects the curves of all ranks and puts them back in their order."""
    pieces = vtkPartitionedDataSet()
    for number, piece in enumerate(gather_pieces(leaves(data), writer.team, everywhere=False)):
        pieces.SetPartition(number, piece.data)
    local = WholeCurves(leaves(pieces), ALONE, join=False)
    lines = Lines(pieces, local, Layout(local.blocks, join=False), ALONE, writer.cache)
    return lines.polydata(np.argsort(lines.layout.curve_ids, kind="stable"))


def _numeric(attributes: vtkFieldData) -> tuple[dict[str, np.ndarray], list[str]]:
    """The (n, components) values of the named numeric arrays, and a description of each other array."""
    arrays = {}
    others = []
    for array in arrays_of(attributes):
        if isinstance(array, vtkDataArray) and array.GetName():
            arrays[array.GetName()] = view(array).reshape(array.GetNumberOfTuples(), array.GetNumberOfComponents())
        else:
            others.append(f"{array.GetName()} (not named numbers)")
    return arrays, others
