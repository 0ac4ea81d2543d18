"""Puts into a running Python trace what the client does for a user. ParaView traces only its own steps."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from importlib import import_module
from typing import Any

from paraview.modules.vtkRemotingServerManager import vtkSMTrace

from strandline.plugins.client.proxies import Proxy


def trace_changes(proxy: Proxy) -> Callable[[], None]:
    """Note the properties that change from now on. The returned function writes them down."""
    tracer = vtkSMTrace.GetActiveTracer()
    item = _new_item("PropertiesModified", proxy)

    def finish() -> None:
        if item is not None and vtkSMTrace.GetActiveTracer() is tracer:
            item.finalize()

    return finish


def trace_hiding(source: Proxy, view: Proxy, port: int = 0) -> None:
    _new_item("Hide", source, port, view)


def _new_item(kind: str, *arguments: Any) -> Any:
    if vtkSMTrace.GetActiveTracer() is not None:
        smtrace = import_module("paraview.smtrace")  # it takes long, and a trace has imported it already
        with suppress(smtrace.Untraceable):
            return getattr(smtrace, kind)(*arguments)
    return None
