"""Run by the launcher in a pvpython: draws a sphere, and says so if it arrives in the picture."""

from paraview import simple

if __name__ == "__main__":
    view = simple.CreateRenderView(ViewSize=[64, 64], OrientationAxesVisibility=0)
    simple.Show(simple.Sphere(), view)
    simple.Render(view)
    low, high = view.SMProxy.CaptureWindow(1).GetPointData().GetScalars().GetRange()
    if high > low:
        print("RENDERED")
