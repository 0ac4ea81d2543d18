"""Tractogram Writer: saves any lines as a .trk, .tck or .trx file."""

from __future__ import annotations

import os
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from vtkmodules.vtkCommonCore import vtkDataArray, vtkInformation
from vtkmodules.vtkCommonDataModel import vtkDataObject, vtkFieldData, vtkPartitionedDataSet, vtkPolyData
from vtkmodules.vtkCommonExecutionModel import vtkStreamingDemandDrivenPipeline as Pipeline

from strandline.core.errors import InputError
from strandline.core.team import ALONE
from strandline.core.tracts.files import write_tracts
from strandline.core.tracts.tractogram import Header, Tractogram, count_outside_grid
from strandline.filters.algorithm import Algorithm
from strandline.filters.arrays import arrays_of, cells_of, points_of, view
from strandline.filters.data.blocks import leaves
from strandline.filters.lines.input import Lines, read_lines
from strandline.filters.lines.layout import Layout
from strandline.filters.lines.look import LENGTH, SHADING, has_added_length
from strandline.filters.lines.pieces import labels_at
from strandline.filters.lines.tract_header import HEADER_ARRAY, ORDER_ARRAY, header_of
from strandline.filters.lines.tract_space import in_ras
from strandline.filters.lines.whole_curves import WholeCurves
from strandline.filters.parallel.gathering import gather_pieces
from strandline.filters.parallel.ranks import Ranks, rank_count


@dataclass(frozen=True)
class Settings:
    FileName: str
    JoinPieces: bool
    InputSpace: Literal["Automatic", "RAS", "LPS"]


class TractogramWriter(Algorithm):
    settings: Settings
    outputs = ()

    def __init__(self) -> None:
        super().__init__()
        self.cache.takes_checksums = False

    def compute(self, source: vtkDataObject) -> None:
        path = self.settings.FileName
        if not path:
            raise InputError("it has no file to write. Set File Name.")
        preparing = self.progress.stage(0.0, 0.3, "Joining lines")
        preparing(0.0)
        lines = read_lines(self, in_ras(self, source, self.settings.InputSpace), self.settings.JoinPieces)
        preparing(0.6)
        data = vtkPolyData() if lines is None else lines.polydata()
        if self.team.size > 1:
            data = _collected(self, data)
        if self.team.rank > 0:
            return
        if not data.GetNumberOfLines() and os.path.exists(path):  # as after an error upstream
            raise InputError(f"the input is empty, so {path} is left as it was. Delete it to save none.")
        header = header_of(source, data)
        tracts, unsaved = _tractogram(data, header or Header())
        lost = write_tracts(path, tracts, self.progress.stage(0.3, 1.0, "Saving fibres")) + unsaved
        if lost:
            self.warn(f"{path} was saved without what its format cannot hold: {', '.join(lost)}.")
        if header is not None and not path.lower().endswith(".tck"):
            self._warn_of_grid(tracts)

    def _warn_of_grid(self, tracts: Tractogram) -> None:
        """For fibres that came from a file, and so belong to an image."""
        path = self.settings.FileName
        if tracts.header.voxel_to_rasmm is None:
            self.warn(
                f"the fibres came without a reference grid, so that of {path} is made up, and DIPY refuses it against "
                "their image. Save them as .tck, which needs none."
            )
        elif outside := count_outside_grid(tracts):
            self.warn(
                f"{outside:,} of the {len(tracts.points):,} points in {path} lie outside its reference grid, which "
                f"DIPY refuses. Save them as .tck, or remove the field array {HEADER_ARRAY} with Pass Arrays to get "
                "a grid round them."
            )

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
    order = lines.cell_data.GetArray(ORDER_ARRAY)
    places = lines.layout.curve_ids if order is None else labels_at(order, lines.layout.first_cells)
    return lines.polydata(np.argsort(places, kind="stable"))


def _tractogram(data: vtkPolyData, header: Header) -> tuple[Tractogram, list[str]]:
    """The lines with the arrays that are worth saving, and a description of each that no format holds."""
    offsets = cells_of(data.GetLines(), data.GetNumberOfPoints())[0]
    point_arrays, unsaved = _numeric(data.GetPointData())
    fibre_arrays, more_unsaved = _numeric(data.GetCellData())
    # These say nothing that reading the file would not bring back.
    point_arrays.pop("RGBA", None)
    point_arrays.pop(SHADING, None)
    fibre_arrays.pop(ORDER_ARRAY, None)
    if has_added_length(data):
        fibre_arrays.pop(LENGTH, None)
    indices = np.arange(len(offsets) - 1, dtype=np.int64)
    if "CurveId" in fibre_arrays and np.array_equal(fibre_arrays["CurveId"].ravel(), indices):
        del fibre_arrays["CurveId"]
    return Tractogram(points_of(data), offsets, point_arrays, fibre_arrays, header), unsaved + more_unsaved


def _numeric(attributes: vtkFieldData) -> tuple[dict[str, np.ndarray], list[str]]:
    """The (n, components) values of the named numeric arrays, and a description of each other array."""
    arrays = {}
    others = []
    for array in arrays_of(attributes):
        name = array.GetName()
        if isinstance(name, bytes):  # VTK gives these where a name is not UTF-8, as in old legacy files
            name = name.decode("latin1")
        if isinstance(array, vtkDataArray) and name:
            while name in arrays:
                name += "_"
            arrays[name] = view(array).reshape(array.GetNumberOfTuples(), array.GetNumberOfComponents())
        else:
            others.append(f"{name or 'an array'} (not named numbers)")
    return arrays, others
