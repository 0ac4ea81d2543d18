import numpy as np
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkCommonCore import vtkUnsignedCharArray

from strandline.plugins.camera import follow_view
from support.pictures import aim, pixels


def test_lines_that_follow_the_view_stay_drawn_while_it_turns_and_catch_up_after(pv, view):
    opacity = pv.LineSaliencyOpacity(Input=pv.FiberPhantom())
    pv.Show(opacity, view)
    aim(view, (0, -250, 0))
    follow_view(opacity, view)
    still = np.count_nonzero(pixels(view).min(axis=2) < 200)
    window = view.GetRenderWindow()
    for _ in range(3):
        view.GetActiveCamera().Azimuth(5)
        view.InteractiveRender()
        frame = vtkUnsignedCharArray()
        window.GetPixelData(0, 0, window.GetSize()[0] - 1, window.GetSize()[1] - 1, 1, frame, 0)
        assert np.count_nonzero(vtk_to_numpy(frame).min(axis=1) < 200) > still / 2 > 500
    view.StillRender()
    assert opacity.GetClientSideObject().stored("CameraPosition") == view.GetActiveCamera().GetPosition()
    assert not view.GetNeedsUpdate()
