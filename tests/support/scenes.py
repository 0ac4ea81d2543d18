"""Pictures that must be the same wherever the filters run and whoever draws them."""

import numpy as np
from paraview import simple

from support.data import real
from support.pictures import pixels


def shaded_sources():
    """The reader deals its fibres out to the ranks, so those of different ranks lie behind one another."""
    fibres, flow = simple.OpenDataFile(real("tracts/fornix.trk")), simple.AnalyticFlow(Resolution=12)
    fibres.UpdatePipeline()
    flow.UpdatePipeline()
    pick = simple.NearestCurves(Input=fibres, Keep="All Curves")
    pick.UpdatePipeline()
    return {
        "pick": pick,
        "saliency": simple.LineSaliencyOpacity(Input=fibres),
        "clip": simple.Clip(Input=pick),
        "streamlines": simple.LineShading(Input=simple.StreamTracer(Input=flow, SeedType="Line", ComputeVorticity=0)),
        "surface": simple.FlowOrthogonalStreamSurface(Input=flow, Vectors=["POINTS", "Velocity"]),
    }


def picture_of(source, remote_threshold=0):
    """A source alone in a new view, as it is shown at first."""
    view = simple.CreateRenderView(ViewSize=[300, 300], OrientationAxesVisibility=0)
    view.RemoteRenderThreshold, view.UseFXAA = remote_threshold, 0
    view.UseColorPaletteForBackground, view.Background = 0, [0.3, 0.3, 0.3]  # a loaded state changes the palette
    simple.Show(source, view)
    view.CameraPosition, view.CameraViewUp = [1, -2, 1], [0, 0, 1]
    view.ResetCamera()
    picture = pixels(view)
    simple.Delete(view)
    return picture


def assert_alike(found, expected, share, name):
    """The pictures differ by less than a share of what tells the expected one from its background."""
    ink = np.abs(expected - expected[0, 0])
    assert (ink.max(axis=2) > 5).sum() > 1000, name
    difference = np.abs(found - expected).sum() / ink.sum()
    assert difference < share, f"{name}: {difference:.3f}"
