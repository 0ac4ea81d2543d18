"""Names the axes of the suite's charts, and draws a profile as its mean between two faint lines."""

from __future__ import annotations

from typing import Any

from paraview.modules.vtkRemotingServerManager import vtkSMPropertyHelper

from strandline.plugins.client.proxies import Proxy, input_of, number, put, text

_PROFILE, _SPECTRUM = "BundleProfileChart", "ContourSpectrumChart"
_GREY, _DASHED = ("0.55", "0.55", "0.55"), ("2",)
_PROFILE_STYLE: dict[str, dict[str, tuple[str, ...]]] = {
    "SeriesColor": {"Mean": ("0.1", "0.3", "0.75"), "Lower": _GREY, "Upper": _GREY},
    "SeriesLineStyle": {"Lower": _DASHED, "Upper": _DASHED},
    "SeriesLineThickness": {"Mean": ("3",), "Lower": ("1.5",), "Upper": ("1.5",)},
    "SeriesLabel": {"Lower": ("Mean - SD",), "Upper": ("Mean + SD",)},
}


def charts_in(view: Proxy) -> list[Proxy]:
    """The view's displays that are charts of ours."""
    shown = view.GetProperty("Representations")
    displays = map(shown.GetProxy, range(shown.GetNumberOfProxies()))
    return [each for each in displays if each and each.GetXMLName() in (_PROFILE, _SPECTRUM)]


def set_defaults(chart: Proxy, view: Proxy) -> None:
    """Style a new chart. The first profile in a view keeps our colours, and later ones get ParaView's."""
    if chart.GetXMLName() == _PROFILE and len(charts_in(view)) == 1:
        for name, styles in _PROFILE_STYLE.items():
            _restyle(chart.GetProperty(name), styles)
        chart.UpdateVTKObjects()
    if not hasattr(view, "strandline_titles"):
        view.strandline_titles = {"LeftAxisTitle": "", "BottomAxisTitle": ""}
    name_axes(view, "")


def _restyle(series: Any, styles: dict[str, tuple[str, ...]]) -> None:
    """Change some entries of a property that lists every column, each followed by its values."""
    for start in range(0, series.GetNumberOfElements(), series.GetNumberOfElementsPerCommand()):
        for place, value in enumerate(styles.get(series.GetElement(start), ()), start + 1):
            series.SetElement(place, value)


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
