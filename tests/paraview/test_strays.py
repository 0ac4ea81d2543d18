"""A stray point changes no default length or place."""

import numpy as np
import pytest

from support.lines import walks
from support.pipeline import output, polylines, producer

DERIVED = {
    "NearestCurves": ("Radius", "QueryPoint"),
    "FiberContraction": ("MaximumScale", "Scale"),
    "CurveClustering": ("Threshold",),
}


@pytest.mark.parametrize("far", [1e4, -1e30])
@pytest.mark.parametrize("name", DERIVED)
def test_a_new_filter_starts_as_it_would_without_the_stray(pv, name, far):
    curves = walks(0, 200)
    spoilt = [curve.copy() for curve in curves]
    spoilt[0][1] = far
    filters = []
    for lines in (curves, spoilt):
        source = producer(polylines(lines))
        source.UpdatePipeline()
        filters.append(getattr(pv, name)(Input=source))
    for each in DERIVED[name]:
        plain, ours = (np.array(getattr(proxy, each)) for proxy in filters)
        assert np.abs(plain).max() > 0
        np.testing.assert_allclose(ours, plain, rtol=1e-6)
    plain, ours = (output(proxy).GetNumberOfCells() for proxy in filters)
    assert ours == pytest.approx(plain, rel=0.05)
