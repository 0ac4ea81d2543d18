"""Volume Reader: opens .nii, .nii.gz, .mgz and .mgh files, in the world space of the fibres."""

from __future__ import annotations

import json
import os
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, Literal

from vtkmodules.vtkCommonCore import vtkInformation
from vtkmodules.vtkCommonDataModel import vtkDataObject, vtkDataSet, vtkImageData
from vtkmodules.vtkCommonExecutionModel import vtkStreamingDemandDrivenPipeline as Pipeline

from strandline.core.volumes.files import VolumeFile
from strandline.core.volumes.labels import labels_in
from strandline.core.volumes.slices import window_of
from strandline.core.volumes.volume import Volume
from strandline.filters.algorithm import Algorithm
from strandline.filters.data.voxels import check_room, empty_grid, voxel_grid


@dataclass(frozen=True)
class Settings:
    FileName: str
    Voxels: Literal["Automatic", "Points", "Cells"]
    Contents: Literal["Automatic", "Labels", "Measures"]
    LabelTable: str
    FourthAxis: Literal["Automatic", "Time", "Components"]


class _Opened:
    """A file with one choice of settings. Its first step decides between labels and measures for all."""

    def __init__(self, reader: VolumeReader) -> None:
        reader.check_settings()
        settings = reader.settings
        self.file = VolumeFile(os.fsdecode(settings.FileName), settings.FourthAxis)
        header = self.file.header
        check_room(header.affine, header.shape)
        self._table = os.fsdecode(settings.LabelTable)
        self._first: Volume | None = self.file.volume(0, settings.Contents, self._table, reader.progress)
        self._is_labels = bool(self._first.is_labels)
        self.as_cells = self._is_labels if settings.Voxels == "Automatic" else settings.Voxels == "Cells"
        self.layout = empty_grid(header.affine, header.shape, self.as_cells)

    def take(self, step: int, reader: VolumeReader) -> Volume:
        """A step. The first is handed over once, so that the voxels are neither read nor held twice."""
        first, self._first = self._first, None
        if step == 0 and first is not None:
            return first
        return self.file.volume(step, "Labels" if self._is_labels else "Measures", self._table, reader.progress)


class VolumeReader(Algorithm):
    """The extent depends on whether the voxels are labels, so they are read before VTK asks for data."""

    settings: Settings
    input_count = 0
    outputs = ("vtkDataSet",)
    _opened: _Opened | None = None
    _opened_at = -1
    _step = 0
    _look = ""

    def compute(self) -> vtkDataSet:
        self._look = ""
        opened = self._open() or _Opened(self)  # a second try raises what stopped the first
        volume = opened.take(self._step, self)
        for warning in volume.warnings:
            self.warn_once(warning)
        grid = voxel_grid(volume, opened.as_cells)
        self.summary = _summary(volume, opened.file.steps)
        self._look = _look(volume)
        return grid

    def output_type(self, port: int, source: vtkDataObject | None) -> str:
        opened = self._open()
        return "vtkImageData" if opened is None else str(opened.layout.GetClassName())

    def GetLook(self) -> str:
        return self._look

    def GetTimestepValues(self) -> list[float] | None:
        opened = self._open()
        return None if opened is None or opened.file.steps == 1 else list(map(float, range(opened.file.steps)))

    def CanReadFile(self, name: str) -> int:
        """Say yes to any file, so that a damaged file gets our message with the cause, and not "no reader found"."""
        return 1

    def RequestInformation(self, request: vtkInformation, inputs: Any, outputs: Any) -> int:
        information = outputs.GetInformationObject(0)
        opened = self._open()
        layout = vtkImageData() if opened is None else opened.layout
        information.Set(Pipeline.WHOLE_EXTENT(), layout.GetExtent(), 6)
        if isinstance(layout, vtkImageData):
            information.Set(vtkDataObject.ORIGIN(), layout.GetOrigin(), 3)
            information.Set(vtkDataObject.SPACING(), layout.GetSpacing(), 3)
        information.Remove(Pipeline.TIME_STEPS())
        information.Remove(Pipeline.TIME_RANGE())
        if times := self.GetTimestepValues():
            information.Set(Pipeline.TIME_STEPS(), times, len(times))
            information.Set(Pipeline.TIME_RANGE(), [times[0], times[-1]], 2)
        return 1

    def RequestData(self, request: vtkInformation, inputs: Any, outputs: Any) -> int:
        information = outputs.GetInformationObject(0)
        steps = information.Length(Pipeline.TIME_STEPS())
        time = information.Get(Pipeline.UPDATE_TIME_STEP()) if information.Has(Pipeline.UPDATE_TIME_STEP()) else 0.0
        self._step = int(min(time, steps - 1)) if steps and time > 0 else 0
        super().RequestData(request, inputs, outputs)
        if steps:
            vtkDataObject.GetData(information).GetInformation().Set(vtkDataObject.DATA_TIME_STEP(), float(self._step))
        return 1

    def _open(self) -> _Opened | None:
        """The file, opened anew after a change or Reload Files, or None if that failed."""
        if self._opened_at != self.GetMTime():
            self._opened = None
            with suppress(Exception):  # `compute` meets it again, and reports it
                self._opened = _Opened(self)
            self._opened_at = self.GetMTime()
        return self._opened


def _summary(volume: Volume, steps: int) -> str:
    sizes = " x ".join(map(str, volume.values.shape[:3]))
    kind = "labels" if volume.is_labels else "measures"
    named = f", {len(volume.names):,} named" if volume.names else ""
    series = f", in {steps:,} steps" if steps > 1 else ""
    return f"{sizes} voxels of {kind}{named}{series}"


def _look(volume: Volume) -> str:
    """What the client needs for a colour map, as JSON. It may be on another machine, and sees no field arrays."""
    if not volume.is_labels:
        return json.dumps({"window": window_of(volume.values)})
    labels = labels_in(volume.values).tolist()
    return json.dumps({"labels": [(label, volume.names.get(label), volume.colours.get(label)) for label in labels]})
