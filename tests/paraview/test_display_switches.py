"""VTK writes another shader for nearly every switch in the Display panel, and ours must fit each."""

import numpy as np
import pytest
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkRenderingCore import vtkWindowToImageFilter

from support.pictures import aim, drawn, pixels
from support.pipeline import producer
from support.rungs import rungs

pytestmark = pytest.mark.slow

SWITCHES = [
    {"LineWidth": 1},
    {"LineWidth": 12},
    {"RenderLinesAsTubes": 1},
    {"RenderLinesAsTubes": 1, "Opacity": 0.6},
    {"RenderLinesAsTubes": 1, "Interpolation": "PBR"},
    {"RenderPointsAsSpheres": 1, "Representation": "Points"},
    {"RenderLinesAsTubes": 1, "Representation": "Surface With Edges"},
    {"RenderLinesAsTubes": 1, "Representation": "Wireframe"},
    {"DiffuseColor": [0, 0, 1]},
    {"Interpolation": "Flat"},
    {"Interpolation": "PBR"},
    {"Interpolation": "PBR", "Anisotropy": 0.5, "CoatStrength": 0.5},
    {"InterpolateScalarsBeforeMapping": 0},
    {"MapScalars": 0},
    {"DisableLighting": 1},
    {"Specular": 1},
    {"Opacity": 0.6},
    {"Opacity": 1},
    {"BackfaceRepresentation": "Surface"},
    {"BackfaceRepresentation": "Wireframe"},
    {"Scale": [0.9, 1.1, 3]},
]
MAY_BE_BLANK = ("Volume", "Feature Edges")
"""ParaView draws no lines with these, whoever has made them."""
UNSTEADY_ON_LINES = ("Surface LIC",)
"""On Mesa, this draws any lines differently each time, and at times not at all. A stock display does so too."""


def set_all(proxy, values):
    for name, value in values.items():
        setattr(proxy, name, value)


def build(pv, view, kind):
    if kind in ("surface", "clipped surface"):
        flow = pv.AnalyticFlow(Field="Formula", Formula="1 + y / 20, 0, 0", Bounds=[0, 10, -1, 8, -1, 1], Resolution=4)
        source = pv.FlowOrthogonalStreamSurface(Input=flow, SeedType="Line", Point1=[5, 0, 0], Point2=[5, 7, 0])
    else:
        source = pv.LineShading(Input=producer(rungs(flowing=kind == "streamlines")))
    if kind.startswith("clipped"):
        source = pv.Clip(Input=source)
        source.ClipType.Origin = [7.2, 0, 0]
    elif kind == "tubes":
        source = pv.Tube(Input=source, Radius=0.2)
    display = pv.Show(source, view, LineWidth=4, PointSize=6)
    if kind == "cell colours":
        pv.ColorBy(display, ("CELLS", "weight"))
    view.Background = [0.3, 0.6, 0.6]
    aim(view, (5, 1, 20), (5, 3.5, 0), (0, 1, 0))
    return source, display


@pytest.mark.parametrize(
    "kind",
    [
        "fibres",
        "streamlines",
        pytest.param("cell colours", marks=pytest.mark.once),
        "clipped fibres",
        pytest.param("tubes", marks=pytest.mark.once),
        "surface",
        pytest.param("clipped surface", marks=pytest.mark.once),
    ],
)
def test_no_switch_gives_an_error_or_a_blank_view(pv, view, log, kind):
    source, display = build(pv, view, kind)
    types = [{"Representation": name} for name in display.Representation.Available]
    may_be_blank = MAY_BE_BLANK if "surface" in kind or kind == "tubes" else MAY_BE_BLANK + UNSTEADY_ON_LINES
    failed = []
    for owner, switch in [*((display, each) for each in SWITCHES + types), (view, {"UseAmbientOcclusion": 1})]:
        if not all(map(owner.GetProperty, switch)):  # an older ParaView
            continue
        before = {name: owner.GetPropertyValue(name) for name in switch}
        before = {name: value.GetData() if hasattr(value, "GetData") else value for name, value in before.items()}
        set_all(owner, switch)
        count = drawn(pixels(view)).sum()
        errors = [each for each in log.errors() if "non-tetrahedra cell" not in each]  # Volume wants solids
        if errors or (count < 200 and switch.get("Representation") not in may_be_blank):
            failed.append((switch, int(count), [each[-300:] for each in errors[-1:]]))
        set_all(owner, before)
    assert not failed, "\n".join(map(str, failed))

    whole = pixels(view)
    view.LODThreshold = 0
    view.Update()
    view.SMProxy.InteractiveRender()
    assert view.GetClientSideObject().GetUsedLODForLastRender()
    window = view.GetRenderWindow()
    grab = vtkWindowToImageFilter()
    grab.SetInput(window)
    grab.ShouldRerenderOff()
    grab.ReadFrontBufferOff()
    grab.Update()
    moving = vtk_to_numpy(grab.GetOutput().GetPointData().GetScalars()).reshape(whole.shape)
    assert np.abs(moving - whole).sum() < 0.1 * np.abs(whole - whole[0, 0]).sum()

    pv.SetActiveSource(source)
    pv.SelectSurfaceCells(Rectangle=[100, 100, 300, 200], View=view)
    assert (np.abs(pixels(view) - whole).max(axis=2) > 40).sum() > 50
