import numpy as np
import pytest
from scipy.spatial import cKDTree

from strandline.core import Contraction
from support.data import real
from support.pipeline import cell_array, curves_of, output, point_array, points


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
