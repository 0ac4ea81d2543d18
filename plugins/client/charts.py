"""Names the axes of the suite's charts, and draws a profile as its mean between two faint lines."""

from __future__ import annotations

from paraview.modules.vtkRemotingServerManager import vtkSMPropertyHelper

from strandline.plugins.client.proxies import Proxy, input_of, number, put, text

_PROFILE, _SPECTRUM = "BundleProfileChart", "ContourSpectrumChart"
_GREY, _DASHED = ("0.55", "0.55", "0.55"), "2"
_PROFILE_STYLE = {
    "SeriesColor": ("Mean", "0.1", "0.3", "0.75", "Lower", *_GREY, "Upper", *_GREY),
    "SeriesLineStyle": ("Mean", "1", "Lower", _DASHED, "Upper", _DASHED),
    "SeriesLineThickness": ("Mean", "3", "Lower", "1.5", "Upper", "1.5"),
    "SeriesLabel": ("Mean", "Mean", "Lower", "Mean - SD", "Upper", "Mean + SD"),
}


def charts_in(view: Proxy) -> list[Proxy]:
    """The view's displays that are charts of ours."""
    shown = view.GetProperty("Representations")
    displays = map(shown.GetProxy, range(shown.GetNumberOfProxies()))
    return [each for each in displays if each and each.GetXMLName() in (_PROFILE, _SPECTRUM)]


def set_defaults(chart: Proxy, view: Proxy) -> None:
    """Style a new chart. The first profile in a view keeps our colours, and later ones get ParaView's."""
    if chart.GetXMLName() == _PROFILE and len(charts_in(view)) == 1:
        for name, elements in _PROFILE_STYLE.items():
            chart.GetProperty(name).SetElements(elements)
        chart.UpdateVTKObjects()
    if not hasattr(view, "strandline_titles"):
        view.strandline_titles = {"LeftAxisTitle": "", "BottomAxisTitle": ""}
    name_axes(view, "")


def name_axes(view: Proxy, _event: str) -> None:
    """Keep the titles true to the one chart that is shown, unless a user has given others."""
    shown = [chart for chart in charts_in(view) if number(chart, "Visibility")]
    if len(shown) != 1 or not hasattr(view, "strandline_titles"):
        return
    is_profile = shown[0].GetXMLName() == _PROFILE
    array = vtkSMPropertyHelper(input_of(shown[0]), "Array" if is_profile else "ContourBy").GetInputArrayNameToProcess()
    array = array.replace("$", "") if isinstance(array, str) else ""  # that sign would start a formula
    along = "" if number(shown[0], "UseIndexForXAxis") else text(shown[0], "XArrayName")
    titles = {
        "LeftAxisTitle": array if is_profile else "",
        "BottomAxisTitle": f"Isovalue of {array}" if along == "Isovalue" and array else along,
    }
    for name, title in titles.items():
        if text(view, name) == view.strandline_titles[name] != title:
            put(view, **{name: title})
            view.strandline_titles[name] = title
