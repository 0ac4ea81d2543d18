"""Tractogram Writer: saves any lines as a .trk, .tck or .trx file."""

from __future__ import annotations

import os
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from vtkmodules.vtkCommonCore import vtkInformation
from vtkmodules.vtkCommonDataModel import vtkDataObject, vtkPartitionedDataSet, vtkPolyData
from vtkmodules.vtkCommonExecutionModel import vtkStreamingDemandDrivenPipeline as Pipeline

from strandline.core.errors import InputError
from strandline.core.team import ALONE
from strandline.core.tracts.files import reference_grid, write_tracts
from strandline.core.tracts.reference import count_outside_grid, on_grid
from strandline.core.tracts.tractogram import Header, Tractogram
from strandline.filters.algorithm import Algorithm
from strandline.filters.arrays import view
from strandline.filters.data.blocks import leaves
from strandline.filters.lines.input import Lines, read_lines
from strandline.filters.lines.layout import Layout
from strandline.filters.lines.pieces import labels_at
from strandline.filters.lines.tract_arrays import tractogram_of
from strandline.filters.lines.tract_header import HEADER_ARRAY, ORDER_ARRAY, header_of
from strandline.filters.lines.tract_history import is_aligned, is_contracted, origins_of
from strandline.filters.lines.tract_space import in_ras
from strandline.filters.lines.whole_curves import WholeCurves
from strandline.filters.parallel.gathering import gather_pieces
from strandline.filters.parallel.ranks import Ranks, rank_count


@dataclass(frozen=True)
class Settings:
    FileName: str
    JoinPieces: bool
    InputSpace: Literal["Automatic", "RAS", "LPS"]
    ReferenceImage: str
    SelectedOnly: bool
    SaveWorkingArrays: bool


class TractogramWriter(Algorithm):
    settings: Settings
    outputs = ()

    def __init__(self) -> None:
        super().__init__()
        self.cache.takes_checksums = False

    def compute(self, source: vtkDataObject) -> None:
        settings = self.settings
        path = os.fspath(settings.FileName)
        if not path:
            raise InputError("it has no file to write. Set File Name.")
        grid = reference_grid(settings.ReferenceImage) if settings.ReferenceImage else None
        preparing = self.progress.stage(0.0, 0.3, "Joining lines")
        preparing(0.0)
        lines = read_lines(self, in_ras(self, source, settings.InputSpace), settings.JoinPieces)
        preparing(0.6)
        data = vtkPolyData() if lines is None else lines.polydata(self._chosen(lines))
        origins = origins_of(self, self.team)
        if is_contracted(self, self.team):
            self.warn(
                f"Fiber Contraction has moved the fibres in {path}, so they are no longer anatomy. To measure or "
                "register them, save that filter's input."
            )
        if self.team.size > 1:
            data = _collected(self, data)
        if self.team.rank > 0:
            return
        if not data.GetNumberOfLines() and os.path.exists(path):  # as after an error upstream
            raise InputError(f"the input is empty, so {path} is left as it was. Delete it to save none.")
        header = header_of(source, data)
        tracts = tractogram_of(self, data, header or Header(), origins, settings.SaveWorkingArrays)
        if grid is not None:
            tracts = on_grid(tracts, grid)
        if lost := write_tracts(path, tracts, self.progress.stage(0.3, 1.0, "Saving fibres")):
            cure = "Use Rename Arrays first" if path.lower().endswith(".trx") else "Save as .trx to lose nothing"
            self.warn(f"{path} was saved without what its format cannot hold: {', '.join(lost)}. {cure}.")
        if grid is not None:
            self._warn_of_reference(tracts, header is None or header.is_placed)
        elif header is not None:  # the fibres came from a file, and so belong to an image
            self._warn_of_grid(tracts)

    def _chosen(self, lines: Lines) -> np.ndarray | None:
        """The curves to save, or None for all. It is collective."""
        marks = lines.cell_data.GetArray("Selected")
        has_marks = marks is not None and marks.GetNumberOfComponents() == 1
        selected = view(marks)[lines.layout.first_cells] != 0 if has_marks else np.ones(len(lines.curves), bool)
        counts = np.array([has_marks, np.count_nonzero(selected), len(selected)], np.int64)
        ranks_with_marks, picked, total = self.team.total(counts)
        if not self.settings.SelectedOnly:
            if picked < total:
                self.warn(
                    f"{total - picked:,} of the {total:,} curves are not selected, and were saved too. "
                    "Turn on Selected Only to leave them out."
                )
            return None
        if not ranks_with_marks:
            raise InputError(
                "Selected Only is on, but the input has no Selected cell array. Turn it off, or save the output of a "
                "filter that selects curves."
            )
        if not picked:
            raise InputError("Selected Only is on and no curve is selected, so nothing was saved. Select some first.")
        return np.flatnonzero(selected) if picked < total else None

    def _warn_of_reference(self, tracts: Tractogram, was_placed: bool) -> None:
        path, image = self.settings.FileName, self.settings.ReferenceImage
        if not was_placed and not is_aligned(self):
            self.warn(
                f"the fibres' place in the world is unknown, yet {path} now says that they lie in {image}. "
                "Align them to it with Transform or ICP Registration first."
            )
        if outside := count_outside_grid(tracts):
            self.warn(
                f"{outside:,} of the {len(tracts.points):,} points in {path} lie outside {image}, which DIPY refuses. "
                "Set Reference Image to one that holds them all, or leave those fibres out with Curves In Region."
            )

    def _warn_of_grid(self, tracts: Tractogram) -> None:
        path = os.fspath(self.settings.FileName)
        if not tracts.header.is_placed:
            self.warn(
                f"the fibres came without a voxel-to-world matrix, so {path} says that their place in the world is "
                "unknown. Align them to their image with Transform or ICP Registration, and set Reference Image to it."
            )
        elif path.lower().endswith((".tck", ".tck.gz")):  # which needs no grid
            return
        elif tracts.header.voxel_to_rasmm is None:
            self.warn(
                f"the fibres came without a reference grid, so that of {path} is made up, and DIPY refuses it against "
                "their image. Set Reference Image to that image."
            )
        elif outside := count_outside_grid(tracts):
            self.warn(
                f"{outside:,} of the {len(tracts.points):,} points in {path} lie outside its reference grid, which "
                "DIPY refuses. Set Reference Image to the image that they now lie in, or remove the field array "
                f"{HEADER_ARRAY} with Pass Arrays to get a grid round them."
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
