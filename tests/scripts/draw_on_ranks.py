"""Draws translucent lines under pvbatch, and counts the pixels that they reach."""

from paraview import simple
from vtkmodules.util.numpy_support import vtk_to_numpy

view = simple.CreateRenderView(ViewSize=[300, 300], OrientationAxesVisibility=0)
simple.Show(simple.NearestCurves(Input=simple.FiberPhantom(FibersPerBundle=40), Keep="All Curves"), view)
simple.Render(view)
pixels = vtk_to_numpy(view.SMProxy.CaptureWindow(1).GetPointData().GetScalars())
print("DRAWN", (pixels != pixels[0]).any(axis=1).sum())
