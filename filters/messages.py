"""Lets a script see the errors that VTK only prints."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field

from vtkmodules.vtkCommonCore import vtkOutputWindow


class FilterError(RuntimeError):
    """A filter reported an error."""


@dataclass
class Messages:
    errors: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


@contextmanager
def collect_messages() -> Iterator[Messages]:
    """Record the errors and warnings that any filter in this process reports inside the block."""
    messages = Messages()
    window = vtkOutputWindow.GetInstance()

    def record(_: vtkOutputWindow, event: str, text: str) -> None:
        (messages.errors if event == "ErrorEvent" else messages.warnings).append(text.strip())

    record.CallDataType = "string0"  # type: ignore[attr-defined]
    observers = [window.AddObserver(event, record) for event in ("ErrorEvent", "WarningEvent")]
    try:
        yield messages
    finally:
        for observer in observers:
            window.RemoveObserver(observer)


@contextmanager
def hold_messages() -> Iterator[Messages]:
    """As `collect_messages`, but nothing is shown."""
    usual, silent = vtkOutputWindow.GetInstance(), vtkOutputWindow()
    silent.SetDisplayModeToNever()
    vtkOutputWindow.SetInstance(silent)
    try:
        with collect_messages() as messages:
            yield messages
    finally:
        vtkOutputWindow.SetInstance(usual)


@contextmanager
def raise_errors() -> Iterator[Messages]:
    """Raise `FilterError` at the end of the block if a filter reported an error inside it."""
    with collect_messages() as messages:
        yield messages
    if messages.errors:
        raise FilterError("\n".join(messages.errors))
