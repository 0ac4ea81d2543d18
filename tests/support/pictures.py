"""What a view really shows."""

from vtkmodules.util.numpy_support import vtk_to_numpy


def pixels(view):
    """(rows from the bottom, columns, 3) integers."""
    from paraview import simple

    simple.Render(view)
    image = view.SMProxy.CaptureWindow(1)
    width, height, _ = image.GetDimensions()
    return vtk_to_numpy(image.GetPointData().GetScalars()).reshape(height, width, -1)[..., :3].astype(int)


def aim(view, position, focal_point=(0, 0, 0), up=(0, 0, 1)):
    from paraview import simple

    simple.Render(view)  # the first render resets the camera
    view.CameraPosition, view.CameraFocalPoint, view.CameraViewUp = position, focal_point, up
