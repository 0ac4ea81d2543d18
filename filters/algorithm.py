"""The base of every filter: ports, properties from the descriptor, progress, the cache and the one error path."""

from __future__ import annotations

import os
import traceback
import weakref
from collections.abc import Callable
from dataclasses import make_dataclass
from functools import cached_property, partial
from itertools import product
from typing import Any, ClassVar, NamedTuple, get_type_hints

from vtkmodules.util.vtkAlgorithm import VTKPythonAlgorithmBase
from vtkmodules.vtkCommonCore import vtkInformation, vtkOutputWindow
from vtkmodules.vtkCommonDataModel import vtkCompositeDataSet, vtkDataObject, vtkDataObjectTypes, vtkPolyData
from vtkmodules.vtkCommonExecutionModel import vtkAlgorithm
from vtkmodules.vtkCommonExecutionModel import vtkStreamingDemandDrivenPipeline as Pipeline

from strandline.core.errors import Aborted, InputError
from strandline.core.progress import Progress
from strandline.core.team import ALONE, Team
from strandline.filters.base.cache import Cache
from strandline.filters.base.descriptor import Descriptor, Elements, descriptor_of
from strandline.filters.base.setters import setters_of
from strandline.filters.base.settings import PropertyValues
from strandline.filters.base.upstream import upstream_state
from strandline.filters.data.blocks import foreign_block_warnings, leaves, wrappers_of
from strandline.filters.data.keys import run_key
from strandline.filters.parallel.ranks import OtherRankFailed, Ranks, rank_count

LIKE_INPUT = "vtkDataObject"
"""An output type: that of the first input, unless `output_type` says otherwise."""

_METHODS = {
    "REQUEST_DATA_OBJECT": "RequestDataObject",
    "REQUEST_INFORMATION": "RequestInformation",
    "REQUEST_UPDATE_EXTENT": "RequestUpdateExtent",
    "REQUEST_DATA": "RequestData",
}
_delete_observers: set[Callable[..., None]] = set()


class _Report(NamedTuple):
    """How a run went on one rank."""

    error: str | None
    warnings: list[str]


class Algorithm(VTKPythonAlgorithmBase):
    """A subclass says what its ports are, annotates `settings` with a frozen dataclass, and implements `compute`.

    The commands that its descriptor names (`SetRadius`, ...) are made here, unless the subclass has them. They only
    store, so properties can be set in any order. The values are checked before `compute` is called.

    Input ports take any data object: a composite then arrives once and whole, not block by block.
    """

    input_count: ClassVar[int] = 1
    outputs: ClassVar[tuple[str, ...]] = ("vtkPolyData",)
    is_replicated: ClassVar[bool] = False  # every rank computes the whole polydata, and only rank 0 gives it out
    descriptor: ClassVar[Descriptor]
    _settings_type: ClassVar[type]
    _is_looping = False  # the filter has asked VTK to execute it again, as part of the same run

    def __init_subclass__(cls) -> None:
        descriptor = descriptor_of(f"{cls.__module__}.{cls.__name__}")
        if descriptor is None:  # a base class of filters, or a subclass of one
            return
        cls.descriptor = descriptor
        declared = get_type_hints(cls).get("settings")
        cls._settings_type = declared or make_dataclass("Settings", descriptor.properties, frozen=True)
        for each in descriptor.properties.values():
            for command, method in setters_of(each).items():
                if not hasattr(cls, command):
                    setattr(cls, command, method)

    def __init__(self) -> None:
        super().__init__(nInputPorts=self.input_count, nOutputPorts=len(self.outputs), inputType="vtkDataObject")
        self._properties = PropertyValues(self.descriptor)
        self.team: Team = ALONE  # the ranks that share the current run
        self.summary = ""  # the figure that the panel shows; `compute` sets it
        self._warnings: list[str] = []
        self._failed = False
        self.cache = Cache()
        self.AddObserver("DeleteEvent", _clearing(weakref.ref(self.cache)))
        self.AddObserver("StartEvent", _forget_abort)
        self.AddObserver("EndEvent", _forget_abort)

    def compute(self, *inputs: Any) -> Any:
        """Return the output, or a tuple of them, or None for empty ones. Raise `InputError` to refuse."""
        raise NotImplementedError

    def output_type(self, port: int, source: vtkDataObject | None) -> str:
        """The class name of an output, given the first input."""
        if source is not None and self.outputs[port] == LIKE_INPUT:
            return str(source.GetClassName())
        return self.outputs[port]

    def after_failure(self) -> None:
        """Called on every rank once a run has failed on any. A filter drops here what it had half done."""

    @cached_property
    def settings(self) -> object:
        """The properties as they stand, with None for those that are unset. Before `compute`, they are unchecked."""
        return self._settings_type(**self._properties.values())

    @property
    def progress(self) -> Progress:
        """Drives ParaView's progress bar, and raises `Aborted` once the user has asked for that."""
        return Progress(self._report_progress)

    def warn(self, message: str) -> None:
        """Report a warning when the run ends, unless it fails."""
        self._warnings.append(message)

    def warn_once(self, message: str) -> None:
        """`warn`, unless this filter's last run had the same warning."""
        if self.cache.is_new(message):
            self.warn(message)

    def store(self, name: str, elements: Elements) -> None:
        """Set a property's elements."""
        if self._properties.store(name, elements):
            self.__dict__.pop("settings", None)
            self.Modified()

    def stored(self, name: str) -> Elements:
        """A property's elements, as they were set."""
        return self._properties.elements[name]

    def check_settings(self) -> None:
        """Raise `InputError` if a property is out of its range."""
        self._properties.check()

    def guarded(self, work: Callable[[], Any]) -> Any:
        """Check the properties and run `work`. A failure on any rank becomes one line, and the result None."""
        self.team = Ranks() if self.is_shared() else ALONE
        self._warnings = []
        self.summary = ""
        result, error = self._attempt(work)
        self._failed = error is not None
        reports = [_Report(error, self._warnings)]
        if isinstance(self.team, Ranks):
            self._failed, reports = self.team.finish(self._failed, reports[0])
        self._display(reports)
        if self.is_replicated and self.team.rank > 0 and result is not None:
            result = vtkPolyData()
        self.team = ALONE
        if self._failed:
            self.after_failure()
            return None
        return result

    def is_shared(self) -> bool:
        """Whether every rank is running this filter now. VTK runs a source that makes no pieces on rank 0 alone."""
        ranks = rank_count()
        if ranks == 1:
            return False
        if not self.outputs:  # a writer
            return True
        requests = [self.GetOutputInformation(port) for port in range(len(self.outputs))]
        if not self.input_count and not requests[0].Has(vtkAlgorithm.CAN_HANDLE_PIECE_REQUEST()):
            return False
        return any(each.Get(Pipeline.UPDATE_NUMBER_OF_PIECES()) == ranks for each in requests)

    def _attempt(self, work: Callable[[], Any]) -> tuple[Any, str | None]:
        """The result, or why there is none. The reason is empty if it has been given, or is another rank's to give."""
        try:
            self.check_settings()
            return work(), None
        except InputError as error:
            return None, str(error)
        except OtherRankFailed:
            return None, ""
        except Aborted:
            self._warnings = ["aborted, so the output is empty. Change a property and press Apply to run it again."]
            return None, ""
        except MemoryError:
            return None, "there is not enough memory. Use a smaller input or coarser settings."
        except Exception as error:
            if os.environ.get("STRANDLINE_DEBUG"):
                traceback.print_exc()
            cause = f"{type(error).__name__}: {str(error)[:200]}"
            return None, f"internal error ({cause}). Please report it; STRANDLINE_DEBUG=1 shows where it happened."

    def _display(self, reports: list[_Report]) -> None:
        """Show the first error of any rank, or else each different warning."""
        window = vtkOutputWindow.GetInstance()
        errors = [report.error for report in reports if report.error]
        if errors:
            window.DisplayErrorText(self._line(errors[0]))
            return
        for warning in dict.fromkeys(warning for report in reports for warning in report.warnings):
            window.DisplayWarningText(self._line(warning))

    # What VTK and ParaView call

    def ProcessRequest(self, request: vtkInformation, inputs: Any, outputs: Any) -> int:
        """As the base class does, but by name: its tests of keys take a tenth of a small update."""
        key = request.GetRequest()
        method = _METHODS.get(key.GetName()) if key else None
        return int(getattr(self, method)(request, inputs, outputs)) if method else 1

    def GetSummary(self) -> str:
        return self.summary

    def SetInputArrayToProcess(
        self, index: Any, port: Any, connection: Any = None, association: Any = None, name: str | None = None
    ) -> None:
        """Choose an array. As in VTK's own filters, the two arguments (name, association) will do as well."""
        if association is None and name is None:
            index, association, name = 0, port, index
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
            wanted = self.output_type(port, source)
            present = vtkDataObject.GetData(outputs, port)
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
        if self.input_count == 2:
            second = inputs[1].GetInformationObject(0)
            if second.Has(Pipeline.WHOLE_EXTENT()):
                second.Set(Pipeline.UPDATE_EXTENT(), second.Get(Pipeline.WHOLE_EXTENT()), 6)
        return 1

    def RequestData(self, request: vtkInformation, inputs: Any, outputs: Any) -> int:
        sources = [vtkDataObject.GetData(port, 0) for port in inputs]
        with self.cache.running(upstream_state(self)):
            _hand_on(self.guarded(lambda: self._compute_on_blocks(sources)), outputs)
        self.cache.release_unused(succeeded=not self._failed)
        return 1  # 0 would add VTK's own, unhelpful error

    def _compute_on_blocks(self, sources: list[vtkDataObject]) -> Any:
        """`compute`, and a word on what no filter can use: blocks that are no data sets, and an empty input."""
        for source in sources:
            if isinstance(source, vtkCompositeDataSet):
                self.cache.get(("wrappers", run_key(source)), partial(_wrappers_in, source))
                key = "foreign blocks", run_key(source)
                for warning in self.cache.get(key, partial(foreign_block_warnings, source)):
                    self.warn_once(warning)
        result = self.compute(*sources)
        if sources and not any(self.team.share(result is not None or bool(leaves(sources[0])))):
            self.summary = "The input is empty"
        return result

    def _line(self, message: str) -> str:
        return f"{self.descriptor.label}: {' '.join(message.splitlines())}\n"

    def _report_progress(self, fraction: float, text: str) -> None:
        self.SetProgressText(text or self.descriptor.label)
        self.UpdateProgress(fraction)
        if self.GetAbortExecute():
            raise Aborted


def _wrappers_in(source: vtkCompositeDataSet) -> list[object]:
    return wrappers_of([leaf.data for leaf in leaves(source)])


def _hand_on(results: Any, outputs: Any) -> None:
    for port, result in enumerate(results if isinstance(results, tuple) else (results,)):
        if result is not None:
            vtkDataObject.GetData(outputs, port).ShallowCopy(result)


def _clearing(cache: weakref.ref[Cache]) -> Callable[..., None]:
    """An observer that empties the cache of a deleted filter, whose attributes VTK keeps for a while.

    It is held until it is called. Python's collector would wipe it along with its filter, and the call would crash.
    """

    def clear(*_: object) -> None:
        _delete_observers.discard(clear)
        if (held := cache()) is not None:
            held.clear()

    _delete_observers.add(clear)
    return clear


def _forget_abort(algorithm: Algorithm, _event: str) -> None:
    """Newer VTK never clears this flag. It would stop the next run, and the stock filters downstream."""
    if not algorithm._is_looping:
        algorithm.SetAbortExecute(0)
