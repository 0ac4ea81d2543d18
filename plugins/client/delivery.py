"""Mends the geometry that a remote server sends to the client to draw.

It travels in VTK's legacy format, which drops the tangents but keeps texture coordinates. So a shader's array is sent
as those too, and made the tangents again when it has arrived.
"""

from __future__ import annotations

from typing import Any

from strandline.plugins.client.colouring import FLOW_DISPLAY, SHADED_LINES_DISPLAY
from strandline.plugins.client.proxies import Proxy, put, text
from strandline.plugins.client.shading import FLOW_ARRAY, LINE_ARRAY

_ARRAYS = {SHADED_LINES_DISPLAY: LINE_ARRAY, FLOW_DISPLAY: FLOW_ARRAY}


def watch(view: Proxy) -> None:
    """Mend what a view draws, before each frame, if its data come from another process."""
    if _is_remote(view):
        view.GetRenderer().AddObserver("StartEvent", _restore_tangents)


def send_tangents(display: Proxy) -> None:
    """Have a remote server send the array of a display's shader, unless the display has a texture to place."""
    if not _is_remote(display) or text(display, "SelectTCoordArray") not in ("", "None"):
        return
    array = _ARRAYS.get(display.GetXMLName(), text(display, "SelectTangentArray"))
    if array in _ARRAYS.values():
        put(display, SelectTCoordArray=array)


def _is_remote(proxy: Proxy) -> bool:
    return bool(proxy.GetSession().IsA("vtkSMSessionClient"))


def _restore_tangents(renderer: Any, _event: str) -> None:
    for prop in renderer.GetViewProps():
        mapper = prop.GetMapper() if prop.IsA("vtkPVLODActor") and prop.GetVisibility() else None
        if mapper is None or not mapper.GetNumberOfInputConnections(0):
            continue
        for leaf in _leaves(mapper.GetInputDataObject(0, 0)):
            points = leaf.GetPointData()
            for name in _ARRAYS.values():
                if points.GetTangents() is None and points.HasArray(name):
                    points.SetActiveTangents(name)


def _leaves(data: Any) -> list[Any]:
    if data is None or not data.IsA("vtkCompositeDataSet"):
        return [data] if data is not None and data.IsA("vtkPolyData") else []
    found = []
    each = data.NewIterator()
    each.InitTraversal()
    while not each.IsDoneWithTraversal():
        found += _leaves(each.GetCurrentDataObject())
        each.GoToNextItem()
    return found
