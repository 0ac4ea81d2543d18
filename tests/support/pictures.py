"""What a view really shows."""

import numpy as np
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


def look_down(view, centre, half_height):
    """Look along -z without perspective, so that `row_and_column` holds."""
    aim(view, (*centre, 10 * half_height), (*centre, 0), (0, 1, 0))
    view.CameraParallelProjection, view.CameraParallelScale = 1, half_height


def row_and_column(view, x, y):
    width, height = view.ViewSize
    scale = height / 2 / view.CameraParallelScale
    return int(height / 2 + (y - view.CameraFocalPoint[1]) * scale), int(
        width / 2 + (x - view.CameraFocalPoint[0]) * scale
    )


def colours_at(view, places):
    """The (n, 3) pixels at some (x, y), after `look_down`."""
    picture = pixels(view)
    return np.array([picture[row_and_column(view, *place)] for place in places])


def mapped(table, values):
    """The (n, 3) colours that a colour map, and so its legend, has for some values."""
    colours = np.zeros((len(values), 3))
    for value, colour in zip(values, colours, strict=True):
        table.GetClientSideObject().GetColor(float(value), colour)
    return 255 * colours


def range_of(table):
    return table.RGBPoints[0], table.RGBPoints[-4]


def legends(view):
    """The titles of the legends that show."""
    return [each.Title for each in view.Representations if "ScalarBar" in each.GetXMLName() and each.Visibility]


def drawn(picture):
    """Which pixels plainly differ from the background."""
    return np.abs(picture - picture[0, 0]).max(axis=2) > 40
