"""The base of every filter: ports, properties from the descriptor, progress, the cache and the one error path."""

from __future__ import annotations

import os
import traceback
from collections.abc import Callable
from itertools import product
from types import SimpleNamespace
from typing import Any, ClassVar

from vtkmodules.util.vtkAlgorithm import VTKPythonAlgorithmBase
from vtkmodules.vtkCommonCore import vtkInformation, vtkOutputWindow
from vtkmodules.vtkCommonDataModel import vtkDataObject, vtkDataObjectTypes, vtkPolyData
from vtkmodules.vtkCommonExecutionModel import vtkAlgorithm
from vtkmodules.vtkCommonExecutionModel import vtkStreamingDemandDrivenPipeline as Pipeline

from strandline.core.errors import Aborted, InputError
from strandline.core.progress import Progress
from strandline.core.team import ALONE, Team
from strandline.filters.base.cache import Cache
from strandline.filters.base.descriptor import Descriptor, Property, descriptor_of
from strandline.filters.parallel.ranks import OtherRankFailed, Ranks, rank_count

LIKE_INPUT = "vtkDataObject"
"""An output type: that of the first input, unless `output_type` says otherwise."""


class Algorithm(VTKPythonAlgorithmBase):
    """A subclass says what its ports are and implements `compute`.

    The commands that its descriptor names (`SetRadius`, ...) are made here, unless the subclass has them. They only
    store, so properties can be set in any order. `compute` finds the checked values in `self.settings`.

    Input ports take any data object: a composite then arrives once and whole, not block by block.
    """

    input_count: ClassVar[int] = 1
    outputs: ClassVar[tuple[str, ...]] = ("vtkPolyData",)
    is_replicated: ClassVar[bool] = False  # every rank computes the whole polydata, and only rank 0 gives it out
    descriptor: ClassVar[Descriptor]

    def __init_subclass__(cls) -> None:
        if descriptor := descriptor_of(f"{cls.__module__}.{cls.__name__}"):
            cls.descriptor = descriptor
            for each in descriptor.properties.values():
                for command, method in _commands(each).items():
                    if command and not hasattr(cls, command):
                        setattr(cls, command, method)

    def __init__(self) -> None:
        super().__init__(nInputPorts=self.input_count, nOutputPorts=len(self.outputs), inputType="vtkDataObject")
        self._elements = {name: each.default for name, each in self.descriptor.properties.items()}
        self._checked: dict[str, Any] = {}  # the values of the properties that have not changed since the last run
        self.settings = SimpleNamespace()
        self.team: Team = ALONE  # the ranks that share the current run
        self._warnings: list[str] = []
        self._failed = False
        self.cache = cache = Cache()
        # VTK keeps the attributes of a deleted Python algorithm for a while, and they would keep its index.
        self.AddObserver("DeleteEvent", lambda *_: cache.clear())

    def compute(self, *inputs: Any) -> Any:
        """Return the output, or a tuple of them, or None for empty ones. Raise `InputError` to refuse."""
        raise NotImplementedError

    def output_type(self, port: int, source: vtkDataObject | None) -> str:
        """The class name of an output, given the first input."""
        return source.GetClassName() if source is not None and self.outputs[port] == LIKE_INPUT else self.outputs[port]

    @property
    def progress(self) -> Progress:
        """Drives ParaView's progress bar, and raises `Aborted` once the user has asked for that."""
        return Progress(self._report_progress)

    def warn(self, message: str) -> None:
        self._warnings.append(message)

    def store(self, name: str, elements: tuple[Any, ...]) -> None:
        """Set a property's elements."""
        if elements != self._elements[name]:
            self._elements[name] = elements
            self._checked.pop(name, None)
            self.Modified()

    def guarded(self, work: Callable[[], Any]) -> Any:
        """Check the properties and run `work`. A failure on any rank becomes one line, and the result None."""
        self.team, self._warnings = Ranks() if self.is_shared() else ALONE, []
        result, error = self._attempt(work)
        failed, reports = error is not None, [(error, self._warnings)]
        if isinstance(self.team, Ranks):
            failed, reports = self.team.finish(failed, reports[0])
        window = vtkOutputWindow.GetInstance()
        if errors := [error for error, _ in reports if error]:
            window.DisplayErrorText(self._line(errors[0]))
        else:
            for warning in dict.fromkeys(warning for _, warnings in reports for warning in warnings):
                window.DisplayWarningText(self._line(warning))
        if self.is_replicated and self.team.rank > 0 and result is not None:
            result = vtkPolyData()
        self.team, self._failed = ALONE, failed
        return None if failed else result

    def is_shared(self) -> bool:
        """Whether every rank is running this filter now. VTK runs a source that makes no pieces on rank 0 alone."""
        if rank_count() == 1 or not self.outputs:
            return rank_count() > 1
        requests = [self.GetOutputInformation(port) for port in range(len(self.outputs))]
        makes_pieces = self.input_count or requests[0].Has(vtkAlgorithm.CAN_HANDLE_PIECE_REQUEST())
        return bool(makes_pieces) and any(
            each.Get(Pipeline.UPDATE_NUMBER_OF_PIECES()) == rank_count() for each in requests
        )

    def _attempt(self, work: Callable[[], Any]) -> tuple[Any, str | None]:
        """The result, or why there is none. The reason is empty if it has been given, or is another rank's to give."""
        try:
            for name, each in self.descriptor.properties.items():
                if name not in self._checked:
                    self._checked[name] = each.value(self._elements[name])
            self.settings = SimpleNamespace(**self._checked)
            return work(), None
        except InputError as error:
            return None, str(error)
        except OtherRankFailed:
            return None, ""
        except Aborted:
            self.SetAbortExecute(0)
            self._warnings = ["aborted, so the output is empty. Change a property and press Apply to run it again."]
            return None, ""
        except MemoryError:
            return None, "there is not enough memory. Use a smaller input or coarser settings."
        except Exception as error:
            if os.environ.get("STRANDLINE_DEBUG"):
                traceback.print_exc()
            cause = f"{type(error).__name__}: {str(error)[:200]}"
            return None, f"internal error ({cause}). Please report it; STRANDLINE_DEBUG=1 shows where it happened."

    # What VTK and ParaView call

    def SetInputArrayToProcess(self, index: int, port: int, connection: int, association: int, name: str) -> None:
        arrays = [each.name for each in self.descriptor.properties.values() if each.is_array]
        self.store(arrays[min(int(index or 0), len(arrays) - 1)], (association, name))

    def FillInputPortInformation(self, port: int, information: vtkInformation) -> int:
        information.Set(vtkAlgorithm.INPUT_REQUIRED_DATA_TYPE(), "vtkDataObject")
        return 1

    def FillOutputPortInformation(self, port: int, information: vtkInformation) -> int:
        information.Set(vtkDataObject.DATA_TYPE_NAME(), self.outputs[port])
        return 1

    def RequestDataObject(self, request: vtkInformation, inputs: Any, outputs: Any) -> int:
        source = vtkDataObject.GetData(inputs[0], 0) if self.input_count else None
        for port in range(len(self.outputs)):
            wanted, present = self.output_type(port, source), vtkDataObject.GetData(outputs, port)
            if present is None or present.GetClassName() != wanted:
                fresh = vtkDataObjectTypes.NewDataObject(wanted)
                outputs.GetInformationObject(port).Set(vtkDataObject.DATA_OBJECT(), fresh)
        return 1

    def RequestInformation(self, request: vtkInformation, inputs: Any, outputs: Any) -> int:
        """VTK takes times from the first input alone. If that has none, those of the second count."""
        if self.input_count == 2 and not inputs[0].GetInformationObject(0).Has(Pipeline.TIME_RANGE()):
            for port, key in product(range(len(self.outputs)), (Pipeline.TIME_STEPS(), Pipeline.TIME_RANGE())):
                outputs.GetInformationObject(port).CopyEntry(inputs[1].GetInformationObject(0), key)
        return 1

    def RequestUpdateExtent(self, request: vtkInformation, inputs: Any, outputs: Any) -> int:
        """VTK asks both inputs for the output's extent, which means nothing to the second."""
        if self.input_count == 2 and (second := inputs[1].GetInformationObject(0)).Has(Pipeline.WHOLE_EXTENT()):
            second.Set(Pipeline.UPDATE_EXTENT(), second.Get(Pipeline.WHOLE_EXTENT()), 6)
        return 1

    def RequestData(self, request: vtkInformation, inputs: Any, outputs: Any) -> int:
        sources = [vtkDataObject.GetData(port, 0) for port in inputs]
        results = self.guarded(lambda: self.compute(*sources))
        self.cache.release_unused(succeeded=not self._failed)
        for port, result in enumerate(results if isinstance(results, tuple) else (results,)):
            if result is not None:
                vtkDataObject.GetData(outputs, port).ShallowCopy(result)
        return 1  # 0 would add VTK's own, unhelpful error

    def _line(self, message: str) -> str:
        return f"{self.descriptor.label}: {' '.join(message.splitlines())}\n"

    def _report_progress(self, fraction: float, text: str) -> None:
        self.SetProgressText(text or self.descriptor.label)
        self.UpdateProgress(fraction)
        if self.GetAbortExecute():
            raise Aborted


def _commands(each: Property) -> dict[str, Callable[..., None]]:
    """The methods through which ParaView sets one property."""
    name = each.name
    by_text = {text: number for number, text in each.choices.items()}

    def assign(self: Algorithm, *values: Any) -> None:
        if len(values) == 1 and not isinstance(values[0], str) and hasattr(values[0], "__len__"):
            values = tuple(values[0])
        self.store(name, tuple(by_text.get(value, value) for value in values))

    def resize(self: Algorithm, count: int = 0) -> None:
        self.store(name, (*self._elements[name], *[0] * count)[:count])

    def assign_at(self: Algorithm, index: int, value: Any) -> None:
        elements = [*self._elements[name], *[0] * (index + 1 - len(self._elements[name]))]
        elements[index] = value
        self.store(name, tuple(elements))

    def append(self: Algorithm, *values: Any) -> None:
        self.store(name, (*self._elements[name], *values))

    if not each.is_list:
        return {each.command: assign}
    return {
        each.command: assign_at if each.element.get("use_index") == "1" else append,
        each.element.get("set_number_command", ""): resize,
        each.element.get("clean_command", ""): resize,
    }
