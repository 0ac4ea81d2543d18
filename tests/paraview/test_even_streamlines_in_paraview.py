"""Even Streamlines with its defaults on real flows, in a view, and under Line Saliency Opacity."""

import numpy as np
import pytest

from strandline.filters.arrays import points_of
from strandline.filters.data.blocks import leaves
from support.data import real
from support.flow_cases import CASES, load
from support.pipeline import cell_array, curves_of, output, point_array, producer
from support.spacing import holes, least_gap, lengths_of


def separation_of(result):
    return result.GetFieldData().GetArray("Separation").GetValue(0)


@pytest.mark.parametrize("name", ["office", "blunt fin", "disk", "cylinder", "combustor", "channel"])
def test_real_flows_are_filled_with_long_lines(pv, name):
    data = load(CASES[name], real)
    result = output(pv.EvenStreamlines(Input=producer(data), Vectors=["POINTS", CASES[name].vectors]))
    separation, curves = separation_of(result), curves_of(result)
    assert 50 < len(curves) < 1000
    assert least_gap(curves, separation / 2) >= 0.5 * separation * (1 - 1e-9)
    assert np.quantile(holes(curves, points_of(leaves(data)[0].data)), 0.99) < 1.6 * separation
    assert lengths_of(curves).mean() > 7 * separation


def test_a_scans_noise_is_left_empty_unless_terminal_speed_is_zero(pv):
    lines = pv.EvenStreamlines(Input=producer(load(CASES["carotid"], real)))
    assert np.median(point_array(output(lines), "Speed")) > 1
    lines.TerminalSpeed = 0
    assert np.median(point_array(output(lines), "Speed")) < 0.1


def test_the_shear_on_a_vessels_wall(pv):
    wall = pv.ExtractSurface(Input=pv.OpenDataFile(real("grids/pipe_flow.vtu")))
    result = output(pv.EvenStreamlines(Input=wall, Vectors=["POINTS", "WSS"]))
    separation, curves = separation_of(result), curves_of(result)
    assert least_gap(curves, separation / 2) >= 0.5 * separation * (1 - 1e-9)
    sheared = points_of(output(wall))[point_array(output(wall), "WSS").any(axis=1)]
    assert holes(curves, sheared).max() < 1.8 * separation
    assert lengths_of(curves).mean() > 10 * separation


def test_it_opens_shaded_by_speed_and_feeds_line_saliency_opacity(pv, view):
    flow = pv.AnalyticFlow(Resolution=16)
    flow.UpdatePipeline()
    lines = pv.EvenStreamlines(Input=flow)
    display = pv.Show(lines, view)
    assert (display.Representation, display.ColorArrayName[1]) == ("Shaded Lines", "Speed")
    faded = output(pv.LineSaliencyOpacity(Input=lines))
    assert np.array_equal(cell_array(faded, "SeedIds"), cell_array(output(lines), "SeedIds"))
    assert np.ptp(point_array(faded, "Opacity")) > 0.5
