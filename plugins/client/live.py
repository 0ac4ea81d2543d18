"""Lets a filter follow a widget or a slider while it is dragged.

A panel writes a property's unchecked value at every move, and its real value only on Apply. Here a timer copies the
one to the other. It fires when the GUI is idle, so moves that came during an update collapse into the latest.

A drag has to end in a real Apply, which greys the button and closes the one undo step. Python cannot press
it, and hears nothing of a slider's release, but ParaView's Auto Apply does both. So that is on, for the active filter,
from a slider's first move until the Apply that it brings. A 3D widget would set it off at every move, and so turns it
on only at its release.

The drag's changes wait in the builder of undo steps until that Apply. But soon after each update of a composite, the
Display panel makes a step of whatever is there. Such a step is taken back. It is known by its label, which is that of
whoever began it, so the changes must wait without one.
"""

from __future__ import annotations

import math
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from paraview.modules.vtkRemotingServerManager import vtkSMProxyManager
from paraview.modules.vtkRemotingSettings import vtkPVGeneralSettings
from paraview.modules.vtkRemotingViews import vtkSMTransferFunctionManager
from vtkmodules.vtkCommonCore import vtkOutputWindow

from strandline.filters.messages import Messages, hold_messages
from strandline.plugins.client.proxies import Proxy, hint, unchecked, visible_displays
from strandline.plugins.client.tracing import trace_changes

SLOW_SECONDS = 1.0
"""After an update that takes longer, the filter waits for the release, until an update is quicker again."""

_FIRST_SECONDS = 3.0  # the first may build an index
_UNDO_SET_WAS_PUSHED = 1987  # vtkSMUndoStack::PushUndoSetEvent
_UNASKED = "Property Changed"  # the label of the Display panel's steps, which no user makes during a drag


@dataclass
class _Pace:
    """How quickly one filter has been updating."""

    limit: float = _FIRST_SECONDS
    is_slow: bool = False
    started: float | None = None  # when the drag's latest values were sent


@dataclass
class _Drag:
    source: Proxy
    auto_apply: tuple[bool, bool]  # the user's own settings
    undo_observer: int
    builder_observer: int
    finish_trace: Callable[[], None]  # the Apply finds the values set already, and so traces none
    timer: tuple[Any, int, int] | None = None  # the interactor, the timer's id and its observer's
    is_updating: bool = False
    has_changes: bool = False
    is_builder_emptying: bool = False
    taken_back: list[Any] = field(default_factory=list)  # changes that are to return to the builder
    messages: Messages = field(default_factory=Messages)  # of the latest update; those on the way are of no use


_drags: list[_Drag] = []  # there is one at most
_held_widgets: set[int] = set()


def watch(source: Proxy) -> None:
    """Follow the properties that the descriptor names in the hints of `Live`."""
    source.strandline_pace = _Pace()
    for name in hint(source.GetProperty("Live"), "Follows", "properties").split():
        if followed := source.GetProperty(name):  # the forms of a filter share their Live
            followed.AddObserver("UncheckedPropertyModifiedEvent", _on_move)
    source.AddObserver("UpdateEvent", _start_clock)


def watch_view(view: Proxy) -> None:
    """An update is over, with all that lies downstream, when a view starts to draw."""
    view.AddObserver("StartEvent", _stop_clock)


def watch_widget(widget: Proxy) -> None:
    """Hear of a 3D widget's press and release before its panel does."""
    widget.AddObserver("StartInteractionEvent", _on_press, 1.0)
    widget.AddObserver("EndInteractionEvent", _on_release, 1.0)


def _on_press(widget: Proxy, _event: str) -> None:
    _held_widgets.add(widget.GetGlobalID())


def _on_release(_widget: Proxy, _event: str) -> None:
    _held_widgets.clear()
    if _drags:
        _apply_on_release()


def _on_move(moved: Any, _event: str) -> None:
    source = moved.GetParent()
    if (_drags and _drags[0].is_updating) or not _is_pending(moved):
        return
    if not source.GetProperty("Live").GetUncheckedElement(0) or _undo_builder() is None:
        return
    shown = visible_displays(source, downstream=True)
    interactor = shown[0][0].GetInteractor() if shown else None
    if interactor is None:  # there has been no Apply yet, or there is nothing to look at
        return
    if _drags and _drags[0].source is not source:
        _end_drag()
    if not _drags:
        _begin_drag(source)
    if not _held_widgets:
        _apply_on_release()
    drag = _drags[0]
    if drag.timer is None and not source.strandline_pace.is_slow:
        drag.timer = interactor, interactor.CreateOneShotTimer(1), interactor.AddObserver("TimerEvent", _on_timer)


def _begin_drag(source: Proxy) -> None:
    settings = vtkPVGeneralSettings.GetInstance()
    observer = _undo_builder().GetUndoStack().AddObserver(_UNDO_SET_WAS_PUSHED, _on_undo_step)
    emptying = _undo_builder().AddObserver("ModifiedEvent", _hand_back_changes)
    auto_apply = settings.GetAutoApply(), settings.GetAutoApplyActiveOnly()
    _drags.append(_Drag(source, auto_apply, observer, emptying, trace_changes(source)))


def _on_undo_step(stack: Any, _event: str) -> None:
    drag = _drags[0]
    is_unasked = drag.has_changes and stack.GetUndoSetLabel(0) == _UNASKED
    if not drag.is_updating and not is_unasked:
        _end_drag()
        return
    step = stack.GetNextUndoSet()
    drag.has_changes = drag.is_builder_emptying = True
    drag.taken_back = [step.GetElement(place) for place in range(step.GetNumberOfElements())]
    stack.PopUndoStack()


def _hand_back_changes(builder: Any, _event: str) -> None:
    """Called as the builder drops a step's label, just before it empties itself, and again before it is next used."""
    drag = _drags[0]
    if drag.is_builder_emptying:
        drag.is_builder_emptying = False
        return
    builder.Begin(None)
    drag.taken_back = [change for change in drag.taken_back if not builder.Add(change)]  # it refuses while a view draws
    builder.End()


def _apply_on_release() -> None:
    settings = vtkPVGeneralSettings.GetInstance()
    if not settings.GetAutoApply():
        settings.SetAutoApplyActiveOnly(True)
        settings.SetAutoApply(True)


def _end_drag() -> None:
    drag = _drags.pop()
    _stop_timer(drag)
    drag.source.strandline_pace.started = None
    drag.finish_trace()
    _undo_builder().GetUndoStack().RemoveObserver(drag.undo_observer)
    _undo_builder().RemoveObserver(drag.builder_observer)
    settings = vtkPVGeneralSettings.GetInstance()
    settings.SetAutoApply(drag.auto_apply[0])
    settings.SetAutoApplyActiveOnly(drag.auto_apply[1])
    window = vtkOutputWindow.GetInstance()
    for error in drag.messages.errors:
        window.DisplayErrorText(f"{error}\n")
    for warning in drag.messages.warnings:
        window.DisplayWarningText(f"{warning}\n")


def _stop_timer(drag: _Drag) -> None:
    if drag.timer is not None:
        interactor, timer, observer = drag.timer
        interactor.RemoveObserver(observer)
        interactor.DestroyTimer(timer)
        drag.timer = None


def _on_timer(_interactor: Any, _event: str) -> None:
    drag = _drags[0]
    _stop_timer(drag)
    drag.is_updating = True
    try:
        with hold_messages() as drag.messages:
            _update(drag.source)
    finally:
        drag.is_updating = False


def _update(source: Proxy) -> None:
    """Send what the panel shows. Changes between Begin and End wait in the builder for the next undo step."""
    pending = [(each, unchecked(each)) for each in _properties(source) if _is_pending(each)]
    builder = _undo_builder()
    builder.Begin("Apply")
    for each, values in pending:
        each.SetNumberOfElements(len(values))
        for place, value in enumerate(values):
            each.SetElement(place, value)
    source.UpdateVTKObjects()
    views = {view for view, _ in visible_displays(source, downstream=True)}
    for view in views:
        view.Update()
    vtkSMTransferFunctionManager().ResetAllTransferFunctionRangesUsingCurrentData(source.GetSessionProxyManager())
    builder.End()
    builder.PushToStack()  # and so back into the builder, without a label
    for view in views:
        view.StillRender()


def _start_clock(source: Proxy, _event: str) -> None:
    if _drags and _drags[0].source is source:
        source.strandline_pace.started = time.monotonic()
        _drags[0].messages.errors.clear()
        _drags[0].messages.warnings.clear()


def _stop_clock(_view: Proxy, _event: str) -> None:
    pace = _drags[0].source.strandline_pace if _drags else None
    if pace is not None and pace.started is not None:
        pace.is_slow = time.monotonic() - pace.started > pace.limit
        pace.limit = SLOW_SECONDS
        pace.started = None


def _undo_builder() -> Any:
    """Only the GUI has one."""
    return vtkSMProxyManager.GetProxyManager().GetUndoStackBuilder()


def _properties(source: Proxy) -> list[Any]:
    """The numbers and texts that a panel can set."""
    found = []
    each = source.NewPropertyIterator()
    each.UnRegister(None)  # Python holds it now
    each.Begin()
    while not each.IsAtEnd():
        if each.GetProperty().IsA("vtkSMVectorProperty") and not each.GetProperty().GetInformationOnly():
            found.append(each.GetProperty())
        each.Next()
    return found


def _is_pending(each: Any) -> bool:
    """Whether the panel shows another value than the filter has. A widget gives a value back with rounding errors."""
    shown = unchecked(each)
    applied = [each.GetElement(place) for place in range(each.GetNumberOfElements())]
    if len(shown) != len(applied) or not each.IsA("vtkSMDoubleVectorProperty"):
        return shown != applied
    return math.dist(shown, applied) > 1e-12 * math.hypot(*applied)
