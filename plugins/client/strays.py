"""Starts a line filter's lengths and places from the bulk of its input, where ParaView has counted strays too."""

from __future__ import annotations

import numpy as np
from paraview.modules.vtkRemotingServerManager import vtkSMPropertyHelper

from strandline.filters.base.descriptor import elements_of, extent_share_of, proxies
from strandline.plugins.client.proxies import Proxy, input_of, port_of


def start_from_bulk(source: Proxy) -> None:
    """Correct the values of a new filter that are still as ParaView derived them."""
    upstream = input_of(source)
    if upstream is None or not source.GetProperty("BulkBounds"):
        return
    source.UpdatePropertyInformation(source.GetProperty("BulkBounds"))
    bulk = np.reshape(vtkSMPropertyHelper(source, "BulkBounds").GetDoubleArray(), (-1, 3))
    whole = np.reshape(upstream.GetDataInformation(port_of(source)).GetBounds(), (3, 2)).T
    if not len(bulk) or _size(bulk) > _size(whole) / 2:  # strays lie farther off than the bulk is wide
        return
    for element in elements_of(proxies()[source.GetXMLGroup(), source.GetXMLName()]):
        if element.find("BoundsDomain") is None:
            continue
        share = extent_share_of(element)
        derived, wanted = (share * _size(box) if share else box.mean(axis=0) for box in (whole, bulk))
        values = vtkSMPropertyHelper(source, element.attrib["name"])
        count = values.GetNumberOfElements()
        if np.allclose(values.GetDoubleArray(), derived, rtol=1e-6, atol=0):
            values.Set(np.broadcast_to(wanted, count).tolist(), count)
    if source.GetProperty("ScaleRange"):
        _halve_scale(source)
    source.UpdateVTKObjects()


def _size(box: np.ndarray) -> float:
    return float(np.ptp(box, axis=0).max())


def _halve_scale(source: Proxy) -> None:
    """Fiber Contraction's Scale starts in the middle of a range that Maximum Scale has just changed."""
    scale, ends = (vtkSMPropertyHelper(source, name) for name in ("Scale", "ScaleRange"))
    is_derived = np.isclose(scale.GetAsDouble(), ends.GetAsDouble(1) / 2)
    source.UpdateVTKObjects()
    source.UpdatePropertyInformation(source.GetProperty("ScaleRange"))
    if is_derived:
        scale.Set(ends.GetAsDouble(1) / 2)
