"""Lists the components and magnitudes of vectors in our drop-downs that ask for them, on ParaViews that would not."""

from __future__ import annotations

from typing import Any

from paraview.modules.vtkRemotingServerManager import vtkSMInputArrayDomain

from strandline.plugins.client.proxies import Proxy

_NAMES = "SpanSpaceContour", "ContourSpectrum"


def watch(source: Proxy) -> None:
    """Newer ParaViews read this wish from the descriptor. Older ones have only a setting for all filters."""
    if source.GetXMLName() in _NAMES and not hasattr(vtkSMInputArrayDomain, "GetAutoConvertProperties"):
        domain = source.GetProperty("ContourBy").FindDomain("vtkSMArrayListDomain")
        domain.AddObserver("DomainModifiedEvent", _list_parts)
        _list_parts(domain, "")


def _list_parts(domain: Any, _event: str) -> None:
    if vtkSMInputArrayDomain.GetAutomaticPropertyConversion():
        return
    vtkSMInputArrayDomain.SetAutomaticPropertyConversion(True)
    try:
        domain.Update(None)
    finally:
        vtkSMInputArrayDomain.SetAutomaticPropertyConversion(False)
