"""Flow surfaces show their speed, their streamlines and their two sides."""

import numpy as np
import pytest

from strandline.plugins.client.displays import set_defaults
from strandline.plugins.scripts import write_representations
from support.pictures import aim, colours_at, look_down, mapped, pixels, range_of
from support.pipeline import output, point_array

pytestmark = pytest.mark.slow

MIDDLE = np.s_[90:210, 140:260]


def sheet(pv, formula="1, 0, 0", z=0):
    """A flat surface in the plane of `z`, on which the flow runs along x."""
    flow = pv.AnalyticFlow(Field="Formula", Formula=formula, Resolution=8)
    return pv.FlowOrthogonalStreamSurface(Input=flow, SeedType="Line", Point1=[0, -1.5, z], Point2=[0, 1.5, z])


def show(pv, view, source, **properties):
    display = pv.Show(source, view, **properties)
    look_down(view, (0, 0), 2)
    return display


def changes(picture):
    """How much the middle of a picture changes from pixel to pixel, along x and along y."""
    return [np.abs(np.diff(picture[MIDDLE], axis=axis)).mean() for axis in (1, 0)]


def hues(colours):
    return colours / np.max(colours, axis=-1, keepdims=True)


def test_the_descriptor_has_the_shaders_as_they_are():
    assert write_representations.FILE.read_text(encoding="utf-8") == write_representations.document()


def test_a_surface_is_coloured_by_speed(pv, view):
    display = show(pv, view, sheet(pv, "3 + x, 0, 0"), Opacity=1)
    assert display.ColorArrayName[1] == "Speed" and range_of(display.LookupTable) == pytest.approx((1, 5), abs=0.1)
    for x in (-1.5, -0.7, 1, 1.6):
        between_stripes = np.median(colours_at(view, [(x, y) for y in np.linspace(-1, 1, 41)]), axis=0)
        assert np.abs(hues(between_stripes) - hues(mapped(display.LookupTable, [3 + x]))).max() < 0.12


@pytest.mark.parametrize("is_clipped", [False, True])
@pytest.mark.parametrize("kind", ["Streamline Stripes", "Time Lines", "Surface"])
def test_stripes_run_along_the_flow_and_time_lines_across(pv, view, kind, is_clipped):
    show(pv, view, surface := sheet(pv, "3 + y / 99, 0, 0"), Representation=kind)
    if is_clipped:
        clip = pv.Clip(Input=surface)
        clip.ClipType.Origin, clip.ClipType.Normal = [1.2, 0, 0], [1, 0, 0]
        pv.Show(clip, view)
        pv.Hide(surface, view)
    along, across = changes(pixels(view))
    if kind == "Streamline Stripes":
        assert across > 5 and across > 5 * along
    elif kind == "Time Lines":
        assert along > 5 and along > 3 * across
    else:
        assert along + across < 2


def test_in_the_gui_an_opaque_grid_becomes_an_outline(pv, view):
    surface = sheet(pv)
    display = show(pv, view, surface)
    alone = pixels(view)
    grid = pv.Show(surface.Input, view, Representation="Surface")
    assert not np.array_equal(pixels(view)[MIDDLE], alone[MIDDLE])
    set_defaults(display.SMProxy, view.SMProxy, is_by_hand=True)
    assert grid.Visibility and np.array_equal(pixels(view)[MIDDLE], alone[MIDDLE])


def test_a_closed_seed_has_no_seam(pv, view):
    """From the inside, a tube's streamlines are spokes. A seam would be a wider one, or a gap."""
    flow = pv.AnalyticFlow(Field="Formula", Formula="0, 0, 1", Resolution=4)
    tube = pv.FlowOrthogonalStreamSurface(Input=flow, SeedType="Circle", Center=[0, 0, 0], Normal=[0, 0, 1], Radius=1)
    pv.ColorBy(display := pv.Show(tube, view, Opacity=1, Ambient=1, Diffuse=0), None)
    aim(view, (0, 0, 4), up=(0, 1, 0))
    striped = pixels(view)[..., 0]
    display.Representation = "Surface"
    grey = striped / pixels(view)[..., 0]
    rows, columns = np.indices(grey.shape) - np.array([149.5, 199.5])[:, None, None]
    ring = np.abs(np.hypot(rows, columns) - 125) < 20
    sectors = np.floor(np.arctan2(rows, columns)[ring] / (2 * np.pi) * 32 + 0.5).astype(int) % 32
    ink = np.array([1 - grey[ring][sectors == each].mean() / np.median(grey[ring]) for each in range(32)])
    assert ink.min() > 0.03 and ink.max() < 1.7 * np.median(ink) and ink.min() > 0.5 * np.median(ink)


def test_the_front_is_brighter_than_the_back(pv, view):
    pv.ColorBy(pv.Show(sheet(pv), view, Opacity=1, DiffuseColor=[0.6, 0.6, 0.6]), None)
    sides = []
    for z in (8, -8):
        aim(view, (0, 0, z), up=(0, 1, 0))
        sides.append(np.median(pixels(view)[MIDDLE]))
    assert max(sides) > 1.3 * min(sides)


def test_inner_layers_show_but_not_through_a_plain_surface(pv, view):
    display = show(pv, view, sheet(pv, z=1))
    inner = pv.Show(pv.Sphere(Radius=0.9), view, Ambient=1, Diffuse=0)

    def share_that_shows():
        pictures = []
        for inner.AmbientColor in ([0, 0, 0], [1, 1, 1]):
            pictures.append(pixels(view)[130:170, 180:220])
        return np.median(pictures[1] - pictures[0]) / 255

    assert 0.3 < share_that_shows() < 0.6
    display.Representation = "Surface"
    assert share_that_shows() == 0


@pytest.mark.parametrize(
    ("name", "array"),
    [
        ("FlowOrthogonalPathSurface", None),
        ("FlowOrthogonalPathSurface", "Time"),
        ("FlowOrthogonalPathSurface", "PathSpeed"),
        ("StreakSurface", None),
        ("StreakSurface", "ReleaseTime"),
    ],
)
def test_the_colour_range_suits_every_frame_of_an_animation(pv, view, name, array):
    flow = pv.AnalyticFlow(
        Field="Formula", Formula="0.2 + t / 10 + y / 50, 0, 0", Resolution=4, NumberOfTimeSteps=6, Duration=4
    )
    surface = getattr(pv, name)(Input=flow, Point1=[-1.5, -1, 0], Point2=[-1.5, 1, 0])
    scene = pv.GetAnimationScene()
    scene.UpdateAnimationUsingDataTimeSteps()
    display = show(pv, view, surface)
    if array:
        pv.ColorBy(display, ("POINTS", array))
    array, frames = display.ColorArrayName[1], []

    def note_frame(*_):
        values = point_array(surface.GetClientSideObject().GetOutputDataObject(0), array)
        frames.append((values.min(), values.max(), *range_of(display.LookupTable)))

    observer = view.SMProxy.AddObserver("EndEvent", note_frame)
    scene.Play()
    view.SMProxy.RemoveObserver(observer)
    assert not display.LookupTable.Annotations
    least, greatest, low, high = np.array(frames).T
    assert len(frames) >= 6 and output(surface, time=4).GetNumberOfPolys()
    assert (low <= least + 1e-6).all() and (high >= greatest - 1e-6).all(), np.array(frames)
    assert array not in ("Time", "ReleaseTime") or (high[greatest > 0] == 4).all()
    assert (low[-1], high[-1]) == pytest.approx((least.min(), greatest.max()), abs=0.01), np.array(frames)
