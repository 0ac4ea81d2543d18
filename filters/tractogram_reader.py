"""Tractogram Reader: opens .trk, .tck, .trx and .tt.gz files, with MRtrix's side files."""

from __future__ import annotations

import os
from dataclasses import dataclass
from typing import Any, NamedTuple
from weakref import WeakValueDictionary

import numpy as np
from vtkmodules.vtkCommonCore import vtkDataArray, vtkInformation
from vtkmodules.vtkCommonDataModel import vtkMultiBlockDataSet, vtkPolyData
from vtkmodules.vtkCommonExecutionModel import vtkAlgorithm

from strandline.core.curves.curve_set import CurveSet
from strandline.core.tracts.files import read_together
from strandline.core.tracts.tractogram import CLUSTER, Subset, Tractogram
from strandline.filters.algorithm import Algorithm
from strandline.filters.arrays import add_arrays, allocate, make_polylines, points_of, to_vtk
from strandline.filters.lines.colours import new_colours
from strandline.filters.lines.input import read_lines
from strandline.filters.lines.look import SHADING, add_source_look
from strandline.filters.lines.tract_header import attach_header
from strandline.filters.lines.tract_history import REPLACEABLE, spare_name
from strandline.filters.lines.tract_ids import number_fibres


@dataclass(frozen=True)
class Settings:
    FileName: tuple[str, ...]
    SideFiles: tuple[str, ...]
    Stride: int
    MaximumNumberOfFibers: int | None
    AmbientOcclusion: bool


class _File(NamedTuple):
    """What this rank has loaded of one file."""

    data: vtkPolyData
    fibres: CurveSet  # the curves of its cells
    ids: np.ndarray  # their indices among all fibres of all files


class _PointArrays:
    """Gives the readers VTK's own memory, so that the points need no copy."""

    def __init__(self) -> None:
        self._made: WeakValueDictionary[int, vtkDataArray] = WeakValueDictionary()  # by address; views keep them

    def new_points(self, count: int) -> np.ndarray:
        array, points = allocate((count, 3), np.float32)
        self._made[points.ctypes.data] = array
        return points

    def array_of(self, points: np.ndarray) -> vtkDataArray:
        """The array whose first rows these are, cut to them, or else a copy. No view of it may be used afterwards."""
        array = self._made.pop(points.ctypes.data, None)
        if array is None or not len(points):
            return to_vtk(points)
        array.SetNumberOfTuples(len(points))
        return array


class TractogramReader(Algorithm):
    settings: Settings
    input_count = 0
    has_numbered_fibres = False  # whether `CurveId` is ours and not the files', which the writer asks

    def compute(self) -> vtkPolyData | None:
        files = self._read_all(self.settings.FileName)
        if files:
            ids = [file.ids for file in files]
            self.has_numbered_fibres = number_fibres(self, [file.data for file in files], ids)
        if len(files) == 1:
            result, fibres = files[0].data, files[0].fibres
        else:
            blocks = vtkMultiBlockDataSet()
            for number, file in enumerate(files):
                add_arrays(file.data.GetCellData(), FileIndex=np.full(len(file.ids), number, np.int32))
                blocks.SetBlock(number, file.data)
            lines = read_lines(self, blocks, join=False)
            if lines is None:
                return None
            result, fibres = lines.polydata(), lines.curves
        add_source_look(result, fibres, self.team, self.settings.AmbientOcclusion, new_colours(result))
        return result

    def SetFileName(self, path: str) -> None:
        self.store("FileName", (path,))

    def _read_all(self, paths: tuple[str, ...]) -> list[_File]:
        settings = self.settings
        subset = Subset(settings.Stride, settings.MaximumNumberOfFibers or 0)
        side_files = [os.fspath(path) for path in settings.SideFiles if path]
        room = _PointArrays()
        stage = self.progress.stage(0.0, 1.0, "Reading fibres")
        read = read_together(paths, subset, side_files, stage, self.team, room.new_points)
        headers = [each.tracts.header for each in read if CLUSTER in each.tracts.fibre_arrays]
        if any(header.cluster_names != headers[0].cluster_names for header in headers):
            self.warn("the files name their clusters differently, so the names are left out. Open each on its own.")
            for header in headers:
                header.cluster_names = []
        files = []
        first_id = 0
        for path in paths:
            contents = read.pop(0)  # so that each is freed once it has been converted
            files.append(self._converted(path, contents.tracts, first_id, room))
            first_id += contents.total or 0
        return files

    def _converted(self, path: str, tracts: Tractogram, first_id: int, room: _PointArrays) -> _File:
        fibres = CurveSet(tracts.points, tracts.offsets)
        filled = np.diff(fibres.offsets) > 0
        for warning in tracts.warnings:
            self.warn(f"{path}: {warning}.")
        if skipped := self.team.total(fibres.skipped):
            self.warn(f"{path}: skipped {skipped:,} points that are not finite.")
        if empty := self.team.total(np.count_nonzero(np.diff(tracts.offsets) == 0)):
            self.warn(f"{path}: skipped {empty:,} fibres without points.")
        fibres.offsets = fibres.offsets[np.append(filled, True)]
        result = make_polylines(room.array_of(fibres.points), fibres.offsets)
        fibres.points = tracts.points = points_of(result)
        for name, values in tracts.point_arrays.items():
            if name in ("RGBA", SHADING):  # those names are for the look
                name += "_"
            if fibres.kept is not None:
                values = values[fibres.kept]
            result.GetPointData().AddArray(to_vtk(values, name))
        for name, values in tracts.fibre_arrays.items():
            result.GetCellData().AddArray(to_vtk(values[filled], name))
        _add_spares(result)
        attach_header(result, tracts.header)
        assert tracts.fibre_ids is not None
        return _File(result, fibres, first_id + tracts.fibre_ids[filled])

    def RequestInformation(self, request: vtkInformation, inputs: Any, outputs: Any) -> int:
        outputs.GetInformationObject(0).Set(vtkAlgorithm.CAN_HANDLE_PIECE_REQUEST(), 1)
        return 1

    def CanReadFile(self, name: str) -> int:
        """Say yes to any file, so that a damaged file gets our message with the cause, and not "no reader found"."""
        return 1


def _add_spares(data: vtkPolyData) -> None:
    """Give a twin to each array that a filter may replace with its own, so that the file's can still be saved."""
    for association, name in sorted(REPLACEABLE):
        attributes = data.GetAttributes(association)
        if attributes.HasArray(name) and not attributes.HasArray(spare_name(name)):
            twin = attributes.GetArray(name).NewInstance()
            twin.ShallowCopy(attributes.GetArray(name))
            twin.SetName(spare_name(name))
            attributes.AddArray(twin)
