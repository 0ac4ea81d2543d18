"""Runs in the GUI. Puts a query point or a plane in the middle of the view, and writes down each frame and each update.

It imports nothing of the suite, so whatever follows the drag has been started by ParaView itself.
"""

import json
import os
import time
from pathlib import Path

from paraview import servermanager, simple
from paraview.modules.vtkRemotingSettings import vtkPVGeneralSettings

if plugin := os.environ.get("SCENE_PLUGIN"):
    simple.LoadPlugin(plugin, remote=False, ns=vars(simple))

view = simple.GetActiveViewOrCreate("RenderView")
phantom = simple.FiberPhantom()
phantom.UpdatePipeline()
picked = shown = simple.NearestCurves(Input=phantom, Live=int(os.environ.get("SCENE_LIVE", 1)))
dragged = "QueryPoint"
if os.environ.get("SCENE_SLICE"):
    phantom = simple.AMRGaussianPulseSource(RootSpacing=10)
    phantom.UpdatePipeline()
    picked = shown = simple.SpanSpaceSlice(Input=phantom, Normal=[0.6, 0, 0.8])
    dragged = "Origin"
if seconds := os.environ.get("SCENE_DELAY"):
    shown = simple.Calculator(Input=picked, Function="1")
    shown.GetClientSideObject().AddObserver("StartEvent", lambda *_: time.sleep(float(seconds)))
display = simple.Show(shown, view)
if dragged == "Origin":
    simple.ColorBy(display, ("CELLS", "Centroid"))
simple.Render(view)
view.ResetCamera(*phantom.GetDataInformation().GetBounds())
view.CameraFocalPoint = getattr(picked, dragged)
simple.SetActiveSource(picked)
picked.SMProxy.InvokeEvent("UserEvent", "ShowWidget")
undo_stack = servermanager.vtkSMProxyManager.GetProxyManager().GetUndoStackBuilder().GetUndoStack()
undo_stack.Clear()  # it holds only ten steps
interactor = view.GetInteractor()
updates = []


def report(*_):
    point = picked.SMProxy.GetProperty(dragged)
    status = {
        "mouse": interactor.GetEventPosition(),
        "size": interactor.GetSize(),
        "applied": [point.GetElement(axis) for axis in range(3)],
        "panel": [point.GetUncheckedElement(axis) for axis in range(3)],
        "bounds": shown.GetDataInformation().GetBounds(),
        "summary": picked.SMProxy.GetProperty("Summary").GetElement(0),
        "updates": len(updates),
        "undo steps": undo_stack.GetNumberOfUndoSets(),
        "auto apply": vtkPVGeneralSettings.GetInstance().GetAutoApply(),
        "camera": list(view.CameraPosition),
    }
    Path("draft.json").write_text(json.dumps(status))
    Path("draft.json").replace("status.json")


picked.SMProxy.AddObserver("UpdateDataEvent", lambda *_: updates.append(1))
view.SMProxy.AddObserver("EndEvent", report)
interactor.GetCommand(interactor.AddObserver("MouseMoveEvent", report)).PassiveObserverOn()
undo_stack.AddObserver("AnyEvent", report, -1.0)
simple.Render(view)
