"""Lines are drawn like ParaView's own data, with light and the filter's opacity on top."""

import gc
import runpy

import numpy as np
import pytest
from scipy.spatial.distance import pdist

from strandline.plugins.client.displays import set_defaults
from support.lines import straight, unpacked
from support.pictures import aim, colours_at, drawn, legends, look_down, mapped, pixels, range_of
from support.pipeline import attach, multiblock, output, point_array, points, polylines, producer
from support.rungs import ALONG_X, RUNGS, assert_close, rung_colours, rungs, show

pytestmark = pytest.mark.slow

ARRAYS = {
    ("POINTS", "heat"): 100 + RUNGS**2,
    ("POINTS", "wind"): 5 * RUNGS,
    ("CELLS", "weight"): -RUNGS / 2,
    ("CELLS", "push"): 2 * RUNGS,
}
WHITE = (255, 255, 255)


def shaded(pv, data):
    return pv.LineShading(Input=producer(data), OcclusionStrength=0)


def pick(pv, data, **properties):
    """Rung 2, among others that are faded to 0.4."""
    usual = {"QueryPoint": [5, 2, 0], "NumberOfCurves": 1, "Keep": "All Curves", "FadedOpacity": 0.4}
    return pv.NearestCurves(Input=producer(data), **(usual | properties))


def faded(colours):
    """What `pick` leaves of the rungs' colours, on white."""
    opacity = np.where(RUNGS == 2, 1, 0.4)[:, None]
    return opacity * colours + (1 - opacity) * 255


def choose(pv, view, display, array):
    """Do what the GUI's list of arrays does."""
    last_table = display.LookupTable
    pv.ColorBy(display, array)
    pv.HideScalarBarIfNotNeeded(last_table, view)
    display.RescaleTransferFunctionToDataRange(True, False)
    display.SetScalarBarVisibility(view, True)


@pytest.mark.parametrize("blocks", [False, True])
def test_any_array_has_its_colour_map_times_the_filters_opacity(pv, view, blocks):
    display = show(pv, view, pick(pv, multiblock(rungs(), None) if blocks else rungs()))
    for array, values in ARRAYS.items():
        pv.ColorBy(display, array)
        assert range_of(display.LookupTable) == pytest.approx((values.min(), values.max()))
        assert_close(rung_colours(view), faded(mapped(display.LookupTable, values)))


def test_fibres_start_in_direction_colours_and_honour_a_solid_colour(pv, view):
    data = polylines([straight([0, 0, 0], [9, 0, 0]), straight([5, 2, 0], [5, 7, 0]), straight([0, 2, 0], [1, 3, 9])])
    display = show(pv, view, shaded(pv, data))
    places = [(3, 0), (5, 4), (0.5, 2.5)]
    assert not display.ColorArrayName[1] and display.LookupTable is None
    colours = colours_at(view, places)
    assert colours.argmax(axis=1).tolist() == [0, 1, 2] and np.ptp(colours, axis=1).min() > 100
    display.DiffuseColor = display.AmbientColor = [0.2, 0.6, 0.6]
    assert_close(colours_at(view, places)[0], (51, 153, 153))


def test_streamlines_start_by_speed(pv, view):
    display = show(pv, view, shaded(pv, rungs(flowing=True)))
    assert display.ColorArrayName[1] == "Speed" and range_of(display.LookupTable) == pytest.approx((10, 17))
    assert_close(rung_colours(view), mapped(display.LookupTable, 10 + RUNGS))


@pytest.mark.parametrize("is_fresh", [True, False])
def test_a_few_fast_lines_leave_the_others_their_share_of_a_fresh_colour_map(pv, view, is_fresh):
    data, speeds = rungs(), np.r_[1 + RUNGS[:7], 100.0]
    x, y, _ = points(data).T
    attach(data.GetPointData(), IntegrationTime=x / speeds[y.astype(int)])
    stock = pv.GetColorTransferFunction("stock" if is_fresh else "Speed")
    if not is_fresh:
        stock.RGBPoints = [1, 0, 0, 1, 100, 1, 0, 0]
    stock.RescaleTransferFunction(1, 100)
    before = mapped(stock, speeds)
    table = show(pv, view, shaded(pv, data)).LookupTable
    found = rung_colours(view)
    assert range_of(table) == pytest.approx((1, 100))
    assert_close(found, mapped(table, speeds))
    if is_fresh:
        assert_close(mapped(table, [1, 100]), before[[0, 7]], 15)
        assert np.abs(found[6] - found[0]).max() > 2 * np.abs(before[6] - before[0]).max()
    else:
        assert_close(found, before)


def test_ids_have_distinct_colours(pv, view):
    display = show(pv, view, pick(pv, rungs(), NumberOfCurves=8))
    for name, ids in (("BundleId", RUNGS + 3), ("CurveId", RUNGS)):
        pv.ColorBy(display, ("CELLS", name))
        colours = rung_colours(view)
        assert_close(colours, mapped(display.LookupTable, ids))
        assert pdist(colours).min() > 40 and np.linalg.norm(np.diff(colours, axis=0), axis=1).min() > 120


def test_a_users_own_colours_for_ids_stay(pv, view):
    display = show(pv, view, shaded(pv, rungs()))
    table = pv.GetColorTransferFunction("BundleId")
    table.RGBPoints, table.ColorSpace = [3, 0, 0, 0, 10, 0, 0, 1], "RGB"
    pv.ColorBy(display, ("CELLS", "BundleId"))
    assert rung_colours(view)[:, :2].max() < 25


def test_fibres_take_the_colouring_that_a_user_chose_but_not_active_ids(pv, view):
    data = rungs()
    data.GetCellData().SetActiveScalars("BundleId")
    source = producer(data)
    before = pv.Show(source, view)
    assert before.ColorArrayName[1] == "BundleId"
    pv.Hide(source, view)
    show(pv, view, first := pv.LineShading(Input=source, OcclusionStrength=0))
    assert_close(rung_colours(view), ALONG_X)
    pv.Hide(first, view)
    pv.ColorBy(before, ("POINTS", "heat"))
    display = show(pv, view, pv.LineShading(Input=source, OcclusionStrength=0))
    assert_close(rung_colours(view), mapped(before.LookupTable, 100 + RUNGS**2))
    assert display.ColorArrayName[1] == "heat"


def test_lines_are_lit_and_deep_ones_are_darker(pv, view):
    grid = [straight([0, y, z], [10, y, z], 21) for y in np.linspace(0, 7, 36) for z in np.linspace(-7, 0, 36)]
    lines = shaded(pv, polylines(grid))
    display = show(pv, view, lines, DiffuseColor=[0.8, 0.8, 0.8], LineWidth=3)
    across = colours_at(view, [(5, 3)])[0, 0]
    display.Orientation, display.Origin = [0, -60, 30], [5, 3, 0]
    assert colours_at(view, [(5, 3)])[0, 0] < 0.7 * across  # the lines point nearly at the light
    display.Orientation, lines.OcclusionStrength = [0, 0, 0], 4
    result = output(lines)
    nearest = np.linalg.norm(points(result) - [5, 3, 0], axis=1).argmin()
    occlusion = unpacked(point_array(result, "LineShading"))[2][nearest]
    assert occlusion > 0.1 and colours_at(view, [(5, 3)])[0, 0] == pytest.approx((1 - occlusion) * across, abs=8)


@pytest.mark.parametrize("order", [1, -1])
def test_faint_lines_never_hide_opaque_ones_unless_paraview_sorts_them(pv, view, order):
    """Three faint lines along y cross in front of an opaque one along x."""
    curves = [straight([0, 2, 0], [10, 2, 0]), *(straight([3, 0, z], [3, 7, z]) for z in (1, 2, 3))]
    display = show(pv, view, pick(pv, polylines(curves[::order]), FadedOpacity=0.3), LineWidth=1)
    display.LineWidth = 5
    crossing, opaque, faint = colours_at(view, [(3, 2), (7, 2), (3, 5)])
    assert_close(crossing, opaque, 2)
    assert np.abs(faint - WHITE).max() > 50
    display.Opacity = 0.999
    crossing, opaque, faint = colours_at(view, [(3, 2), (7, 2), (3, 5)])
    assert_close(crossing, faint + 0.7**3 * (opaque - WHITE), 6)


@pytest.mark.parametrize("kind", ["StrandlineShadedLinesRepresentation", "StrandlineLinesRepresentation"])
def test_rgba_has_no_legend_and_other_arrays_are_mapped(pv, view, kind):
    picked = pick(pv, rungs())
    display = pv.Show(picked, view, kind)
    display.Representation, display.LineWidth = "Strandline Lines", 5
    look_down(view, (5, 3.5), 5)
    rgba = point_array(output(picked), "RGBA")[::21]
    for _ in range(2):
        assert_close(rung_colours(view), faded(rgba[:, :3]), 3)
        assert legends(view) == []
        choose(pv, view, display, ("POINTS", "heat"))
        assert_close(rung_colours(view), faded(mapped(display.LookupTable, 100 + RUNGS**2)))
        assert legends(view) == ["heat"]
        choose(pv, view, display, ("POINTS", "RGBA"))


def test_saliencys_own_colours_show(pv, view):
    lines = pv.LineSaliencyOpacity(Input=producer(rungs(flowing=True)), VisibleShare=1)
    display = show(pv, view, lines)
    display.SetScalarBarVisibility(view, True)
    lines.SolidColor, lines.ColorMode = [0, 0.6, 0.2], "Solid"
    assert_close(rung_colours(view), (0, 153, 51), 3)
    assert legends(view) == []


def extract_selection(pv, lines):
    selection = pv.IDSelectionSource(FieldType="CELL", IDs=[each for y in RUNGS for each in (0, int(y))])
    return pv.ExtractSelection(Input=lines, Selection=selection)


def clip(pv, lines):
    result = pv.Clip(Input=lines)
    result.ClipType.Origin, result.ClipType.Normal = [6.1, 0, 0], [1, 0, 0]
    return result


def transform(pv, lines, scale):
    result = pv.Transform(Input=lines)
    result.Transform.Scale = [scale, 1, 1]
    return result


STOCK_FILTERS = {  # each with whether it keeps the fading
    "Clip": (clip, True),
    "Threshold": (lambda pv, lines: pv.Threshold(Input=lines, Scalars=["POINTS", "heat"]), True),
    "Calculator": (lambda pv, lines: pv.Calculator(Input=lines, Function="wind"), True),
    "Extract Selection": (extract_selection, False),
    "shrink": (lambda pv, lines: transform(pv, lines, 0.6), False),
    "stretch": (lambda pv, lines: transform(pv, lines, 1.3), False),
}


@pytest.mark.parametrize(
    ("name", "flowing"), [*((name, False) for name in STOCK_FILTERS), ("Clip", True), ("Calculator", True)]
)
def test_a_stock_filter_keeps_the_look(pv, view, name, flowing):
    before = show(pv, view, lines := pick(pv, rungs(flowing)))
    build, is_faded = STOCK_FILTERS[name]
    display = pv.Show(build(pv, lines), view)
    pv.Hide(lines, view)
    colours = mapped(before.LookupTable, 10 + RUNGS) if flowing else np.array([ALONG_X])
    assert display.ColorArrayName[1] == before.ColorArrayName[1]
    assert_close(rung_colours(view), faded(colours) if is_faded else colours)


@pytest.mark.parametrize("flowing", [False, True])
def test_tubes_have_the_colours_of_their_lines(pv, view, flowing):
    before = show(pv, view, lines := pick(pv, rungs(flowing)))
    pv.Show(pv.Tube(Input=lines, Radius=0.3, NumberofSides=12), view)
    pv.Hide(lines, view)
    found = rung_colours(view)
    colour = mapped(before.LookupTable, [12])[0] if flowing else np.array(ALONG_X)
    assert_close(found[2] / found[2].max(), colour / colour.max(), 0.12)
    assert found[2].max() > 0.65 * colour.max() and found[0].min() > 80


@pytest.mark.parametrize("flowing", [False, True])
def test_glyphs_are_plain_to_see(pv, view, flowing):
    show(pv, view, lines := shaded(pv, rungs(flowing)))
    glyphs = pv.Glyph(Input=lines, GlyphType="Sphere", GlyphMode="All Points", ScaleFactor=0.45)
    glyphs.ScaleArray = ["POINTS", "No scale array"]
    display = pv.Show(glyphs, view)
    pv.Hide(lines, view)
    found = rung_colours(view, x=3)
    colours = mapped(display.LookupTable, 10 + RUNGS) if flowing else np.array([ALONG_X])
    assert_close(found / found.max(axis=1)[:, None], colours / colours.max(axis=1)[:, None], 0.15)


@pytest.mark.parametrize("scale", [0.3, 3])
def test_vectors_that_were_scaled_draw_plain_opaque_lines(pv, view, scale):
    data = rungs()
    data.DeepCopy(output(shaded(pv, rungs())))
    point_array(data, "LineShading")[:] *= scale
    show(pv, view, producer(data))
    assert_close(rung_colours(view), ALONG_X)


@pytest.mark.parametrize("flowing", [False, True])
def test_a_pick_that_was_empty_at_first_shows(pv, view, flowing):
    picked = pv.NearestCurves(Input=producer(rungs(flowing)), Search="Within Radius", QueryPoint=[5, 50, 0], Radius=1.2)
    display = show(pv, view, picked)
    assert not drawn(pixels(view)).any()
    picked.QueryPoint = [5, 2, 0]
    found = rung_colours(view)
    assert_close(found[4:], WHITE, 0)
    if flowing:
        assert display.ColorArrayName[1] == "Speed"
        low, high = range_of(display.LookupTable)
        assert 10 <= round(low) <= 11 and 13 <= round(high) <= 17
    assert_close(found[1:4], mapped(display.LookupTable, [11, 12, 13]) if flowing else ALONG_X)


def test_in_the_gui_a_cut_hides_its_input_and_a_late_pick_gets_a_legend(pv, view):
    def show_by_hand(source):
        display = pv.Show(source, view)
        set_defaults(display.SMProxy, view.SMProxy, is_by_hand=True)
        return display

    picked = pv.NearestCurves(Input=producer(rungs(True)), Search="Within Radius", QueryPoint=[5, 50, 0], Radius=1.2)
    before = show_by_hand(picked)
    picked.QueryPoint = [5, 2, 0]
    pixels(view)
    assert legends(view) == ["Speed"]
    for name in ("Clip", "Threshold"):
        before.Visibility = 1
        show_by_hand(STOCK_FILTERS[name][0](pv, picked))
        assert not before.Visibility


@pytest.mark.parametrize("mode", ["Direction", "Solid"])
def test_a_pick_after_saliency_is_opaque(pv, view, mode):
    salient = pv.LineSaliencyOpacity(Input=producer(rungs()), VisibleShare=0.12, ColorMode=mode)
    show(pv, view, salient)
    faint = int(point_array(output(salient), "Opacity")[10::21].argmin())
    assert rung_colours(view)[faint].min() > 180
    show(pv, view, pv.NearestCurves(Input=salient, QueryPoint=[5, faint, 0], NumberOfCurves=1))
    pv.Hide(salient, view)
    assert_close(rung_colours(view)[faint], ALONG_X)


@pytest.mark.parametrize("suffix", [".pvsm", ".py"])
def test_a_state_opens_to_the_same_picture(pv, view, suffix, tmp_path):
    from paraview import smstate

    fibres = pv.FiberPhantom(FibersPerBundle=10)
    pv.ColorBy(pv.Show(pv.NearestCurves(Input=fibres), view, LineWidth=4), ("CELLS", "CurveId"))
    pv.Show(pv.Clip(Input=fibres), view)
    pv.Show(pv.LineSaliencyOpacity(Input=fibres, ColorMode="Solid", SolidColor=[0, 0, 0]), view)
    flow = pv.AnalyticFlow(Resolution=12)
    flow.UpdatePipeline()
    size = {"Scale": [30, 30, 30]}
    pv.Show(pv.LineShading(Input=pv.StreamTracer(Input=flow, SeedType="Line")), view, **size)
    pv.Show(
        pv.FlowOrthogonalStreamSurface(Input=flow, Vectors=["POINTS", "Velocity"]),
        view,
        Representation="Time Lines",
        **size,
    )
    before, file = pixels(view), tmp_path / f"state{suffix}"
    if suffix == ".py":
        file.write_text(smstate.get_state())
    else:
        pv.SaveState(str(file))
    pv.ResetSession()
    runpy.run_path(str(file)) if suffix == ".py" else pv.LoadState(str(file))
    (again,) = pv.GetRenderViews()
    again.ViewSize = [400, 300]
    again.StillRender()
    assert drawn(before).mean() > 0.02
    assert (np.abs(pixels(again) - before).max(axis=2) > 10).mean() < 0.001


def test_the_hooks_keep_nothing_alive_and_outlast_the_session(pv, view):
    gone = []
    lines = pv.LineSaliencyOpacity(Input=producer(rungs(flowing=True)), FollowView=1)
    clipped = clip(pv, lines)
    displays = [pv.Show(each, view) for each in (lines, clipped)]
    pixels(view)
    for index, watched in enumerate([output(clipped), *(each.SMProxy for each in (lines, clipped, *displays))]):
        watched.AddObserver("DeleteEvent", lambda *_, index=index: gone.append(index))
    pv.Delete(clipped)
    pv.Delete(lines)
    del lines, clipped, displays, watched
    pixels(view)
    gc.collect()
    assert sorted(gone) == [0, 1, 2, 3, 4]
    pv.ResetSession()
    assert pv.Show(pick(pv, rungs()), pv.CreateRenderView()).LineWidth == 2


def test_tubes_hide_no_opaque_line_among_faint_ones(pv, view):
    display = pv.Show(pv.LineSaliencyOpacity(Input=pv.FiberPhantom(), VisibleShare=0.1), view, LineWidth=4)
    aim(view, (0, -250, 0))
    is_strong = np.ptp(pixels(view), axis=2) > 150
    display.RenderLinesAsTubes = 1
    assert is_strong.sum() > 1000
    assert (pixels(view)[is_strong].min(axis=1) < 100).mean() > 0.9


@pytest.mark.parametrize(("name", "are_ids"), [("ClusterNumber", True), ("label", True), ("NeighborCount", False)])
def test_ids_are_known_by_their_names(pv, view, name, are_ids):
    counted = pv.Calculator(Input=pv.FiberPhantom(FibersPerBundle=2), Function="coordsX", ResultArrayName=name)
    counted.ResultArrayType = "Int"
    display = pv.Show(pv.LineShading(Input=counted), view)
    pv.ColorBy(display, ("POINTS", name))
    assert (len(display.LookupTable.RGBPoints) > 4 * 50) == are_ids
