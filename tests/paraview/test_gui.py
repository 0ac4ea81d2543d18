"""Drives the real GUI with recorded events: make a filter from the menu, change a property, Apply, check."""

import json
from itertools import groupby
from xml.sax.saxutils import quoteattr

import pytest

from support.programs import FOLDER, SCRIPTS, VERSION, execute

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


def play(events, script, folder):
    """What the script has written down by the end of the events."""
    rows = [f"<pqevent object={quoteattr(a)} command={quoteattr(b)} arguments={quoteattr(c)}/>" for a, b, c in events]
    (folder / "events.xml").write_text("\n".join(["<pqevents>", *rows, "</pqevents>"]))
    options = f"--script={SCRIPTS / script}", f"--test-script={folder / 'events.xml'}", "--exit"
    execute(FOLDER / "paraview", "--dr", *options, cwd=folder, timeout=300)
    return json.loads((folder / "results.json").read_text())


def test_the_five_filters_from_the_menu(view, tmp_path):
    events = []
    for name, (source, widget, command, value, _) in CASES.items():
        events += [*menu("menuSources", "Alphabetical" if name == "SpanSpaceContour" else "Strandline", source), APPLY]
        events += [*menu("menuFilters", "Strandline", name), (f"{PROPERTIES}/{widget}", command, value), APPLY]
        events += [(f"{PANEL}/Delete", "activate", "")] * 2
    results = play(events, "watch_gui.py", tmp_path)
    assert [text for text in results.pop("messages") if not text.startswith(QT_WARNING)] == []
    for name, (*_, holds) in CASES.items():
        assert results[name]["cells"] > 0 and holds(results[name]), results[name]


def test_what_each_apply_leaves_showing(view, tmp_path):
    lines = [*menu("menuSources", "Strandline", "FiberPhantom"), APPLY]
    lines += [*menu("menuFilters", "Strandline/Lines" if VERSION >= (6, 0) else "Strandline", "LineShading"), APPLY]
    lines += [*menu("menuFilters", "Alphabetical", "Clip"), APPLY]
    lines += [*menu("menuFilters", "Strandline", "LineSaliencyOpacity"), APPLY]
    lines += [*menu("menuFilters", "Alphabetical", "Threshold"), APPLY]
    flow = [*menu("menuSources", "Strandline", "AnalyticFlow"), APPLY]
    flow += [(f"{WINDOW}/representationToolbar/displayRepresentation/comboBox", "activated", "Surface")]
    flow += [*menu("menuFilters", "Strandline", "FlowOrthogonalStreamSurface"), APPLY]
    flow += [*menu("menuFilters", "Alphabetical", "Clip"), APPLY]
    last = play([*lines, *flow], "watch_views.py", tmp_path)[-1]
    assert last["shown"] == {"Threshold1": "Surface", "AnalyticFlow1": "Outline", "Clip2": "Surface"}
    assert last["legends"] == ["Speed"]
    assert "Hide(lineShading1, " in last["trace"]
    assert "'Outline'" in last["trace"]


def test_follow_view_is_undone_and_redone(view, tmp_path):
    events = [*menu("menuSources", "Strandline", "FiberPhantom"), APPLY]
    events += [*menu("menuFilters", "Strandline", "LineSaliencyOpacity"), APPLY]
    tick = f"{PROPERTIES}/FollowView/CheckBox"
    undo, redo = ((f"{WINDOW}/MainControlsToolbar/action{name}", "activate", "") for name in ("Undo", "Redo"))
    pause = WINDOW, "pause", "500"
    events += [(tick, "set_boolean", "true"), APPLY, undo, pause, redo, pause]
    events += [(tick, "set_boolean", "false"), APPLY, undo, pause]
    frames = [frame["saliency"] for frame in play(events, "watch_views.py", tmp_path) if "saliency" in frame]
    plain, following, fixed = ("Strongest Lines", 0), ("View Dependent", 1), ("View Dependent", 0)
    steps = [step for step, _ in groupby((mode, follows) for mode, follows, _ in frames)]
    assert steps == [plain, following, plain, following, fixed, following]
    assert 0.1 < frames[0][2] < 0.3  # the phantom has few fibres, so more of them start opaque


def test_the_isosurface_follows_its_slider_with_no_apply(view, tmp_path):
    events = [*menu("menuSources", "Alphabetical", "RTAnalyticSource"), APPLY]
    events += [*menu("menuFilters", "Strandline", "SpanSpaceContour"), APPLY]
    for place in ("20", "80"):
        events += [(f"{PROPERTIES}/Isovalue/DoubleRangeWidget/Slider", "set_int", place), (WINDOW, "pause", "1500")]
    frames = play(events, "watch_views.py", tmp_path)
    low, high = 37.3531, 276.829  # of the wavelet
    seen = dict.fromkeys(frame["ranges"]["SpanSpaceContour1"][0] for frame in frames if len(frame["shown"]) > 1)
    assert list(seen) == pytest.approx([low + share * (high - low) for share in (0.5, 0.2, 0.8)], abs=0.01)
    assert "spanSpaceContour1.Isovalue = 85.24" in frames[-1]["trace"]


def test_a_new_array_moves_the_slider_into_its_range_and_percentiles_follow_too(view, tmp_path):
    pause = WINDOW, "pause", "1500"
    events = [*menu("menuSources", "Alphabetical", "RTAnalyticSource"), APPLY]
    events += [*menu("menuFilters", "Alphabetical", "Gradient"), APPLY]
    events += [*menu("menuFilters", "Strandline", "SpanSpaceContour"), APPLY]
    events += [(f"{PROPERTIES}/SliderScale/ComboBox", "activated", "Percentile"), APPLY]
    events += [(f"{PROPERTIES}/Percentile/DoubleRangeWidget/Slider", "set_int", "90"), pause]
    events += [(f"{PROPERTIES}/SliderScale/ComboBox", "activated", "Value"), APPLY]
    events += [(f"{PROPERTIES}/ContourBy/ComboBox", "activated", "Gradient_Magnitude"), pause]
    frames = play(events, "watch_views.py", tmp_path)
    assert "spanSpaceContour1.Percentile = 90.0" in frames[-1]["trace"]
    assert "Gradient_Magnitude" in frames[-1]["trace"]
    low, high = frames[-1]["ranges"]["SpanSpaceContour1"]
    assert high - low > 50  # the wavelet's values on a surface of another array


def test_the_last_frame_button_goes_to_the_end_of_the_repeats(view, tmp_path):
    last_frame = f"{WINDOW}/VCRToolbar/actionVCRLastFrame", "activate", ""
    events = [*menu("menuFilters", "Alphabetical", "StreakSurface"), APPLY, last_frame]
    events += [(f"{PROPERTIES}/RepeatInTime/CheckBox", "set_boolean", "true"), APPLY, last_frame]
    frames = play(events, "watch_times.py", tmp_path)
    assert [2, 2] in frames and frames[-1] == [8, 8]
