"""Runs in the GUI before the recorded events, and writes down what each frame shows."""

import json
from pathlib import Path

from paraview import simple, smtrace

view = simple.GetActiveView()
frames = []
smtrace.start_trace()


def record(*_):
    frame = {"shown": {}, "ranges": {}, "legends": []}
    for (name, _), source in simple.GetSources().items():
        display = simple.servermanager.GetRepresentation(source, view)
        if display is not None and display.Visibility:
            frame["shown"][name] = display.GetProperty("Representation").GetData()
            if "RTData" in source.PointData.keys():  # noqa: SIM118
                frame["ranges"][name] = source.PointData["RTData"].GetRange()
    for each in view.Representations:
        if each.GetXMLName() == "ScalarBarWidgetRepresentation" and each.Visibility:
            frame["legends"].append(each.Title)
    if opacity := simple.FindSource("LineSaliencyOpacity1"):
        frame["saliency"] = [opacity.OpacityMode.GetData(), opacity.FollowView, opacity.VisibleShare]
    frame["trace"] = smtrace.get_current_trace_output()
    frames.append(frame)
    Path("results.json").write_text(json.dumps(frames))


view.SMProxy.AddObserver("EndEvent", record)
