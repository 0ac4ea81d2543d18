"""Clip and Threshold touch the time stamp of their input's points. A drag upstream must stay cheap all the same."""

import pytest

from strandline.core.curves.contraction import Contraction
from strandline.core.curves.importance import LineImportance
from strandline.core.curves.index import CurveIndex

pytestmark = pytest.mark.slow

CASES = {
    "LineSaliencyOpacity": (LineImportance, {}, "VisibleShare", [0.1, 0.2, 0.3]),
    "NearestCurves": (CurveIndex, {"Keep": "All Curves"}, "NumberOfCurves", [5, 6, 7]),
    "FiberContraction": (Contraction, {"Iterations": 1}, "Scale", [0.5, 1.0, 1.5]),
}


@pytest.mark.parametrize("name", CASES)
def test_a_clip_after_or_beside_a_filter_rebuilds_nothing(pv, monkeypatch, name):
    costly, settings, slider, values = CASES[name]
    builds, build = [], costly.__init__
    monkeypatch.setattr(costly, "__init__", lambda *given, **named: builds.append(build(*given, **named)))
    phantom = pv.FiberPhantom()
    phantom.UpdatePipeline()
    lines = getattr(pv, name)(Input=phantom, **settings)
    lines.UpdatePipeline()
    first = len(builds)
    after, beside = pv.Clip(Input=lines), pv.Clip(Input=phantom)
    for value in values:
        setattr(lines, slider, value)
        beside.ClipType.Offset = value
        after.UpdatePipeline()
        beside.UpdatePipeline()
    assert len(builds) == first > 0
