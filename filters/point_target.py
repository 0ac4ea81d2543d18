"""The base of the filters that measure their input against a target."""

from __future__ import annotations

from typing import Any

from vtkmodules.vtkCommonCore import vtkInformation
from vtkmodules.vtkCommonExecutionModel import vtkStreamingDemandDrivenPipeline as Pipeline

from strandline.filters.algorithm import LIKE_INPUT, Algorithm


class TargetAlgorithm(Algorithm):
    """VTK takes times from the first input alone, and asks both for the same extent. Neither suits a target."""

    input_count = 2
    outputs = (LIKE_INPUT,)

    def RequestInformation(self, request: vtkInformation, inputs: Any, outputs: Any) -> int:
        source, target = (port.GetInformationObject(0) for port in inputs)
        if not source.Has(Pipeline.TIME_RANGE()):
            for key in (Pipeline.TIME_STEPS(), Pipeline.TIME_RANGE()):
                outputs.GetInformationObject(0).CopyEntry(target, key)
        return 1

    def RequestUpdateExtent(self, request: vtkInformation, inputs: Any, outputs: Any) -> int:
        target = inputs[1].GetInformationObject(0)
        if target.Has(Pipeline.WHOLE_EXTENT()):
            target.Set(Pipeline.UPDATE_EXTENT(), target.Get(Pipeline.WHOLE_EXTENT()), 6)
        return 1
