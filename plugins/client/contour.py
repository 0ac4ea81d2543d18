"""What a Span-Space Contour starts with when it is made in the GUI."""

from __future__ import annotations

from paraview.modules.vtkRemotingServerManager import vtkSMPropertyHelper

from strandline.plugins.client.colouring import array_of, table_of
from strandline.plugins.client.proxies import Proxy, input_of, put, text

NAME = "SpanSpaceContour"


def start_with_slider(source: Proxy) -> None:
    """The descriptor's default is the list of isovalues, since scripts that were written for Contour set that."""
    put(source, UseSlider=1)


def cover_slider_range(display: Proxy, source: Proxy) -> None:
    """Stretch the colours over every isovalue. ParaView would give them only the range of the first."""
    chosen = vtkSMPropertyHelper(source, "ContourBy")
    name = chosen.GetInputArrayNameToProcess()
    table = table_of(display)
    grid = input_of(source)
    if table is None or grid is None or name != array_of(display):
        return
    array = grid.GetDataInformation().GetArrayInformation(name, chosen.GetInputArrayAssociation())
    is_locked = text(table, "AutomaticRescaleRangeMode") == "Never"
    if array is not None and not is_locked:
        table.RescaleTransferFunction(*array.GetComponentFiniteRange(0), True)
