"""Tractogram Writer: saves any lines as a .trk, .tck or .trx file."""

from __future__ import annotations

import os
from typing import Any

import numpy as np
from vtkmodules.vtkCommonCore import vtkDataArray, vtkInformation, vtkStringArray
from vtkmodules.vtkCommonDataModel import vtkDataObject, vtkFieldData, vtkPartitionedDataSet, vtkPolyData
from vtkmodules.vtkCommonExecutionModel import vtkStreamingDemandDrivenPipeline as Pipeline

from strandline.core.errors import InputError
from strandline.core.team import ALONE
from strandline.core.tracts.files import write_tracts
from strandline.core.tracts.tractogram import Header, Tractogram
from strandline.filters.algorithm import Algorithm
from strandline.filters.arrays import arrays_of, cells_of, points_of, view
from strandline.filters.data.blocks import leaves
from strandline.filters.lines.input import Lines, read_lines
from strandline.filters.lines.layout import Layout
from strandline.filters.lines.whole_curves import Dealt
from strandline.filters.parallel.gathering import packed, unpacked
from strandline.filters.parallel.ranks import Ranks, rank_count
from strandline.filters.tractogram_reader import HEADER_ARRAY


class TractogramWriter(Algorithm):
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
        # These two say nothing that reading the file would not bring back.
        point_arrays.pop("RGBA", None)
        if "CurveId" in fibre_arrays and np.array_equal(fibre_arrays["CurveId"].ravel(), np.arange(len(offsets) - 1)):
            del fibre_arrays["CurveId"]
        tracts = Tractogram(points_of(data), offsets, point_arrays, fibre_arrays, _header(source, data))
        if lost := write_tracts(self.settings.FileName, tracts) + unsaved + more_unsaved:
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
    parcels = writer.team.exchange([packed(data), *[None] * (writer.team.size - 1)])
    pieces = vtkPartitionedDataSet()
    for number, parcel in enumerate(filter(None, parcels)):
        pieces.SetPartition(number, unpacked(parcel))
    dealt = Dealt(leaves(pieces), ALONE, join=False)
    lines = Lines(writer, pieces, dealt, Layout(dealt.blocks, join=False))
    return lines.polydata(np.argsort(lines.layout.curve_ids, kind="stable"))


def _numeric(attributes: vtkFieldData) -> tuple[dict[str, np.ndarray], list[str]]:
    arrays, others = {}, []
    for array in arrays_of(attributes):
        if isinstance(array, vtkDataArray) and array.GetName():
            arrays[array.GetName()] = view(array).reshape(array.GetNumberOfTuples(), array.GetNumberOfComponents())
        else:
            others.append(f"{array.GetName()} (not named numbers)")
    return arrays, others


def _header(*owners: vtkDataObject) -> Header:
    for owner in owners:
        array = owner.GetFieldData().GetAbstractArray(HEADER_ARRAY)
        if isinstance(array, vtkStringArray) and array.GetNumberOfValues():
            try:
                return Header.from_json(array.GetValue(0))
            except (ValueError, TypeError, RecursionError):
                raise InputError(f"the field array {HEADER_ARRAY} is damaged. Remove it with Pass Arrays.") from None
    return Header()
