import numpy as np
import pytest
from scipy.spatial import cKDTree

from strandline.core import Contraction
from strandline.core.curves.sharing import Extent
from strandline.filters.lines import look
from support.data import real
from support.lines import straight, unpacked, walks
from support.pipeline import cell_array, curves_of, output, point_array, points, polylines, producer


@pytest.mark.slow
@pytest.mark.once
def test_defaults_on_the_atlas_open_gaps(pv, monkeypatch):
    atlas = pv.OpenDataFile(real("tracts/human_atlas.vtp"))
    before = points(output(atlas)).copy()
    contraction = pv.FiberContraction(Input=atlas)
    assert (contraction.Scale, contraction.MaximumScale) == pytest.approx((2.5, 5), abs=0.02)
    result = output(contraction)
    np.testing.assert_allclose(points(result), before + point_array(result, "Displacement"), atol=1e-4)
    assert np.array_equal(cell_array(result, "cluster"), cell_array(output(atlas), "cluster"))

    def spacing(cloud):
        return np.median(cKDTree(cloud[::20]).query(cloud[::400], 8)[0][:, -1])

    assert spacing(points(result)) < 0.7 * spacing(before)
    monkeypatch.delattr(Contraction, "__init__")  # the slider computes nothing
    contraction.Scale = 0
    assert np.array_equal(points(output(contraction)), before) and np.array_equal(points(output(atlas)), before)


def test_a_script_that_never_updated_its_input_gets_the_same_defaults(pv):
    hasty, careful = pv.FiberPhantom(FibersPerBundle=30), pv.FiberPhantom(FibersPerBundle=30)
    careful.UpdatePipeline()
    first, second = (point_array(output(pv.FiberContraction(Input=each)), "Displacement") for each in (hasty, careful))
    np.testing.assert_allclose(first, second, atol=0.01)
    assert np.abs(first).max() > 0.5


def test_the_budget_and_a_scale_beyond_the_maximum(pv, log):
    contraction = pv.FiberContraction(Input=pv.FiberPhantom(), MaximumScale=5, MemoryBudget=1)
    assert output(contraction).GetNumberOfPoints() == 0
    assert "Memory Budget is 1 MB" in log.error()
    contraction.MemoryBudget, contraction.Scale = 100, 7
    assert point_array(output(contraction), "NeighborCount").max() > 50
    assert "Scale (7) is above Maximum Scale (5)" in log.warning()


@pytest.mark.slow
@pytest.mark.once
def test_a_whole_brain_fades_gradually_to_its_best_supported_fibres(pv):
    contraction = pv.FiberContraction(Input=pv.OpenDataFile(real("tracts/stroke.trk")), MaximumScale=5)
    shares = []
    for scale in (0, 0.25, 1, 2.5, 5):
        contraction.Scale = scale
        result = output(contraction)
        starts = np.cumsum([0, *map(len, curves_of(result))])[:-1]
        opacity = point_array(result, "Opacity")[starts][np.argsort(cell_array(result, "Support"))]
        assert (np.diff(opacity) >= 0).all() and ((opacity > 0.1) & (opacity < 0.9)).mean() < 0.05
        shares.append((opacity > 0.5).mean())
    assert shares[0] == 1 and shares[1] > shares[2] > shares[3]
    assert 0.08 < shares[3] < 0.2 and 0.08 < shares[4] < 0.2


def test_the_output_says_which_method_ran(pv):
    contraction = pv.FiberContraction(Input=pv.FiberPhantom(FibersPerBundle=30), Iterations=4)
    for method, ran in (("Automatic", "All Fibers"), ("Representatives", "Representatives")):
        contraction.Method = method
        assert output(contraction).GetFieldData().GetAbstractArray("ContractionMethod").GetValue(0) == ran


@pytest.mark.parametrize("name", ["FiberContraction", "NearestCurves"])
def test_the_haze_of_very_many_lines_is_kept_by_fewer_that_show(pv, monkeypatch, name):
    monkeypatch.setattr(look, "_MANY_CURVES", 1000)
    monkeypatch.setattr(Extent, "layers", lambda extent: 100.0)  # which makes the faint opacity 1/500
    bundle = [straight([0, y, 0], [400, y, 0]) for y in np.linspace(0, 1, 1000)]
    source = producer(polylines(bundle + [curve * 100 for curve in walks(0, 3000, 20)]))
    source.UpdatePipeline()
    proxy = getattr(pv, name)(Input=source, **({"Keep": "All Curves"} if name == "NearestCurves" else {}))
    opacity = unpacked(point_array(output(proxy), "LineShading"))[1]
    faint = opacity[opacity < 0.02]
    assert len(faint) > 2000 and set(np.unique(np.rint(faint * 1023))) <= {0, *range(16, 21)}
    assert faint.mean() == pytest.approx(1 / 500, rel=0.5)
