"""A flow filter that gives nothing says why, and what it says to do about that works."""

import numpy as np
import pytest
from vtkmodules.vtkCommonDataModel import vtkPolyData

from strandline.filters.flow import seeding
from support.pipeline import output, points, producer

pytestmark = pytest.mark.slow

STREAM, PATH, STREAK = "FlowOrthogonalStreamSurface", "FlowOrthogonalPathSurface", "StreakSurface"
LINE = {"Point1": [0.3, 0, 0.1], "Point2": [0.8, 0, 0.1]}


def formula(pv, text="-y, x, 0.3", steps=4):
    flow = pv.AnalyticFlow(Field="Formula", Formula=text, Resolution=12, NumberOfTimeSteps=steps, Duration=3)
    flow.UpdatePipeline(0)
    return flow


def said(log):
    (line,) = log.errors() + log.warnings()
    return line


def has_surface(proxy, time=3):
    return output(proxy, time=time).GetNumberOfPolys() > 0


HALF_STILL, LATE = "0, 0, max(x, 0) + 0 * t", "0, 0, max(t - 1, 0)"
LATE_SWIRL = "-y * max(t - 1, 0), x * max(t - 1, 0), 0"
FAR = {"Point1": [7, 0, 0], "Point2": [8, 0, 0]}
LEFT = {"Point1": [-1.5, 0, 0], "Point2": [-1, 0, 0]}
UP = {"Point1": [1, 0, 0], "Point2": [1, 0, 1]}
CHOSEN = {"Point1": [0, 0, 0], "Point2": [0, 0, 0]}
# The filters, the field, the settings, what is said, and each of the cures.
CASES = [
    ([STREAM, PATH, STREAK], "-y, x, 0.3 + 0 * t", FAR, "between (-2, -2, -2) and (2, 2, 2)", [LINE]),
    ([STREAM, PATH], HALF_STILL, LEFT, "still fluid", [LINE]),
    ([STREAK], HALF_STILL, LEFT, "only the seed", [LINE]),
    ([STREAK], "0, 0, 1e-9 * x + 0 * t", LINE, "only the seed", []),
    ([PATH], LATE, LINE, "a time when the fluid moves", [{"StartTime": 1}]),
    ([PATH, STREAK], LATE_SWIRL, CHOSEN, "a time when the fluid moves", [{"StartTime": 2}]),
    ([STREAM, PATH, STREAK], "0, 0, sqrt(x + 0.5) + 0 * t", LEFT, "NaN", [LINE]),
    ([STREAM, PATH], HALF_STILL, UP, "parallel", [LINE]),
    ([STREAM, PATH, STREAK], HALF_STILL, {"Point1": [1, 0, 0], "Point2": [1, 0, 0]}, "zero length", [UP | LINE]),
    ([STREAM, PATH, STREAK], HALF_STILL, LINE | {"EdgeLength": 1e-12}, "too small", [{"EdgeLength": 0.05}]),
    (
        [STREAM, PATH, STREAK],
        HALF_STILL,
        LINE | {"EdgeLength": 0.004, "MaximumNumberOfPoints": 100},
        "the seed alone",
        [{"MaximumNumberOfPoints": 500_000}],
    ),
    (
        [STREAM],
        HALF_STILL,
        LINE | {"TerminalSpeed": 0, "MaximumStreamlineLength": 1e-9},
        "end at the seed",
        [{"MaximumStreamlineLength": 1}],
    ),
    ([PATH, STREAK], HALF_STILL, LINE | {"StartTime": 3}, "between 0 and that", [{"StartTime": 2.5}]),
]


@pytest.mark.parametrize(("names", "field", "settings", "cause", "cures"), CASES)
def test_a_setting_that_gives_nothing_and_its_cures(pv, log, names, field, settings, cause, cures):
    flow = formula(pv, field)
    for name in names:
        assert not has_surface(getattr(pv, name)(Input=flow, **settings))
        assert cause in said(log)
        for cure in cures:
            assert has_surface(getattr(pv, name)(Input=flow, **settings | cure))


@pytest.mark.parametrize("name", [PATH, STREAK])
def test_before_start_time(pv, log, name):
    surface = getattr(pv, name)(Input=formula(pv, HALF_STILL), StartTime=2, **LINE)
    assert not has_surface(surface, 0.5) and not has_surface(surface, 1)
    assert "before Start Time, 2," in log.warning()
    assert has_surface(surface, 2.5)
    surface.StartTime = 0
    assert has_surface(surface, 1)


@pytest.mark.parametrize("name", [STREAM, PATH, STREAK])
def test_each_cure_for_the_budget_of_points(pv, log, name):
    flow = formula(pv, "-y, x, 0.3 + 0 * t")
    settings = LINE | {"EdgeLength": 0.04, "MaximumNumberOfPoints": 400}
    assert has_surface(getattr(pv, name)(Input=flow, **settings))
    assert "Maximum Number Of Points" in log.warning()
    shorter = {"MaximumStreamlineLength": 0.2} if name == STREAM else {"StartTime": 2.7}
    for cure in ({"MaximumNumberOfPoints": 50_000}, {"EdgeLength": 0.5}, shorter):
        assert has_surface(getattr(pv, name)(Input=flow, **settings | cure))


@pytest.mark.parametrize("name", [PATH, STREAK])
def test_a_moving_mesh_works_as_it_is_and_resampled(pv, name):
    moves = pv.Calculator(
        Input=formula(pv, "0, 0.1 * t, 0.3"), ResultArrayName="Shift", Function="Velocity_Y * 3 * iHat"
    )
    flow = pv.WarpByVector(Input=moves, Vectors=["POINTS", "Shift"])
    vectors = {"Vectors": ["POINTS", "Velocity"]}
    fixed = pv.ResampleToImage(Input=flow, UseInputBounds=0, SamplingBounds=[-3, 3] * 3, SamplingDimensions=[25] * 3)
    for each in (flow, fixed):
        result = output(getattr(pv, name)(Input=each, **vectors, **LINE), time=3)
        np.testing.assert_allclose(points(result).max(axis=0), [0.8, 0.45, 1], atol=1e-4)


def test_a_steady_input_and_a_curved_one(pv, log):
    flow = formula(pv)
    assert not has_surface(pv.StreakSurface(Input=flow, **LINE))
    assert "use Flow-Orthogonal Stream Surface" in log.error()
    assert has_surface(getattr(pv, STREAM)(Input=flow, **LINE))
    assert not has_surface(getattr(pv, STREAM)(Input=pv.ExtractSurface(Input=flow), **LINE))
    assert "flat slice" in log.error()
    cut = pv.Slice(Input=flow)
    cut.SliceType.Normal = [0.1, 0.2, 1]
    assert has_surface(getattr(pv, STREAM)(Input=cut, **LINE))


def test_a_seed_source_without_lines(pv, log):
    flow = formula(pv)
    ball = pv.Sphere(Center=[1, 0, 0])
    cut = pv.Slice(Input=ball)
    cut.SliceType.Origin, cut.SliceType.Normal = [1, 0, 0.1], [0, 0, 1]
    for source, cause in ((producer(vtkPolyData()), "is empty"), (ball, "slice of a surface")):
        assert not has_surface(pv.FlowOrthogonalStreamSurfaceWithCustomSeed(Input=flow, SeedSource=source))
        assert cause in said(log)
    assert has_surface(pv.FlowOrthogonalStreamSurfaceWithCustomSeed(Input=flow, SeedSource=cut, EdgeLength=0.2))


@pytest.mark.parametrize("name", [PATH, STREAK])
def test_a_step_that_is_empty(pv, log, name):
    flow = pv.Threshold(
        Input=formula(pv, "0.1 * abs(t - 1.4), 0.2 * abs(t - 1.4), 0", 16), Scalars=["POINTS", "Velocity"]
    )
    flow.LowerThreshold, flow.UpperThreshold = 0.001, 1
    surface = getattr(pv, name)(Input=flow, EdgeLength=0.02, **LINE)
    assert not has_surface(surface)
    assert "empty at time 1.4. Go to an earlier time, or set Start Time to a later step" in log.error()
    assert has_surface(surface, 1)
    surface.StartTime = 1.7
    assert has_surface(surface)


@pytest.mark.parametrize("seed_type", ["Line", "Circle"])
@pytest.mark.parametrize("name", [STREAM, PATH])
def test_apply_chooses_the_seed_and_the_widgets_move_to_it(pv, monkeypatch, name, seed_type):
    flow = formula(pv, "-y, x, 1.3 + 0.1 * t")
    with monkeypatch.context() as patch:
        patch.setattr(seeding, "find_seeds", None)  # making the filter must not search
        surface = getattr(pv, name)(Input=flow, SeedType=seed_type)
    first = list(surface.Point1)
    assert np.linalg.norm(np.subtract(surface.Point2, first)) > 1
    time = 0 if name == STREAM else 1
    found = points(output(surface, time=time)).copy()
    assert list(surface.Point1) != first
    runs = []
    surface.GetClientSideObject().AddObserver("EndEvent", lambda *_: runs.append(1))
    output(surface, time=time)
    assert not runs
    typed = {each: surface.GetPropertyValue(each) for each in ("Point1", "Point2", "Center", "Radius")}
    again = getattr(pv, name)(Input=flow, SeedType=seed_type, **typed)
    np.testing.assert_allclose(points(output(again, time=time)), found, atol=1e-9)


@pytest.mark.parametrize("name", [STREAM, STREAK])
def test_the_search_shows_progress_and_can_be_aborted(pv, log, name):
    surface = getattr(pv, name)(Input=formula(pv, "-y, x, 0.3 + 0.1 * t"))
    algorithm = surface.GetClientSideObject()
    seen = []

    def abort_in_search(*_):
        if algorithm.GetProgressText() == "Choosing a seed":
            seen.append(algorithm.GetProgress())
            algorithm.SetAbortExecute(len(seen) == 5)

    watcher = algorithm.AddObserver("ProgressEvent", abort_in_search)
    assert not has_surface(surface, 1)
    assert "aborted" in log.warning()
    assert (np.diff(seen[:5]) > 0).all()
    algorithm.RemoveObserver(watcher)
    assert has_surface(surface, 2)
