"""Drives the real GUI with recorded events: make a filter from the menu, change a property, Apply, check."""

import json
from xml.sax.saxutils import quoteattr

import pytest

from support.programs import FOLDER, SCRIPTS, execute

pytestmark = pytest.mark.slow

WINDOW = "pqClientMainWindow"
PANEL = f"{WINDOW}/propertiesDock/propertiesPanel"
PROPERTIES = f"{PANEL}/scrollArea/qt_scrollarea_viewport/scrollAreaWidgetContents/PropertiesFrame/ProxyPanel"
QT_WARNING = "warning: In unknown, line 0"  # about its own icons and timers
APPLY = f"{PANEL}/Accept", "activate", ""


def menu(top, category, item):
    return [(f"{WINDOW}/menubar", "activate", top), (f"{WINDOW}/menubar/{top}/{category}", "activate", item)]


# The source, the filter, the widget and its new value, and what must then be true of the result.
CASES = {
    "NearestCurves": ("FiberPhantom", "NumberOfCurves/LineEdit0", "set_string", "7", lambda got: got["cells"] == 7),
    "LineSaliencyOpacity": (
        "FiberPhantom",
        "Importance/ComboBox",
        "activated",
        "Length",
        lambda got: got["ranges"]["Importance"][0] > 0.5,
    ),
    "FiberContraction": (
        "FiberPhantom",
        "Scale/DoubleRangeWidget/DoubleLineEdit",
        "set_string",
        "0",
        lambda got: got["ranges"]["Displacement"] == [0, 0],
    ),
    "SpanSpaceContour": (
        "RTAnalyticSource",
        "ComputeNormals/CheckBox",
        "set_boolean",
        "false",
        lambda got: "Normals" not in got["ranges"],
    ),
    "FlowOrthogonalStreamSurface": (
        "AnalyticFlow",
        "IntegrationDirection/ComboBox",
        "activated",
        "FORWARD",
        lambda got: got["ranges"]["IntegrationTime"][0] == 0,
    ),
}


def test_the_five_filters_from_the_menu(view, tmp_path):
    events = []
    for name, (source, widget, command, value, _) in CASES.items():
        events += [*menu("menuSources", "Alphabetical" if name == "SpanSpaceContour" else "Strandline", source), APPLY]
        events += [*menu("menuFilters", "Strandline", name), (f"{PROPERTIES}/{widget}", command, value), APPLY]
        events += [(f"{PANEL}/Delete", "activate", "")] * 2
    rows = [f"<pqevent object={quoteattr(a)} command={quoteattr(b)} arguments={quoteattr(c)}/>" for a, b, c in events]
    (tmp_path / "events.xml").write_text("\n".join(["<pqevents>", *rows, "</pqevents>"]))
    options = f"--script={SCRIPTS / 'watch_gui.py'}", f"--test-script={tmp_path / 'events.xml'}", "--exit"
    execute(FOLDER / "paraview", "--dr", *options, cwd=tmp_path, timeout=300)
    results = json.loads((tmp_path / "results.json").read_text())
    assert [text for text in results.pop("messages") if not text.startswith(QT_WARNING)] == []
    for name, (*_, holds) in CASES.items():
        assert results[name]["cells"] > 0 and holds(results[name]), results[name]
