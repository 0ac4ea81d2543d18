"""Runs in the GUI before the recorded events: makes a series, and writes down each frame's time and oldest dye."""

import json
from pathlib import Path

from paraview import simple

view = simple.GetActiveView()
flow = simple.AnalyticFlow(Field="Formula", Formula="0.01, 0.02, 0 * t", Resolution=5, Duration=2, NumberOfTimeSteps=3)
simple.Show(flow, view)
frames = []


def record(*_):
    surface = simple.FindSource("StreakSurface1")
    if surface and (ages := surface.PointData.GetArray("Age")):
        frames.append([view.ViewTime, ages.GetRange()[1]])
        Path("results.json").write_text(json.dumps(frames))


view.SMProxy.AddObserver("EndEvent", record)
