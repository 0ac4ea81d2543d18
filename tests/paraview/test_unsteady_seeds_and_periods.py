"""Path and streak surfaces in ParaView: custom seeds, series that repeat, and meshes that move."""

import numpy as np
import pytest

from support.data import real
from support.pipeline import cell_array, multiblock, output, point_array, points, polylines, producer

pytestmark = pytest.mark.slow

PATH, STREAK = "FlowOrthogonalPathSurface", "StreakSurface"
both = pytest.mark.parametrize("name", [PATH, STREAK])
LINE = {"Point1": [-0.9, 0, -0.3], "Point2": [-0.9, 0, 0.3]}
VECTORS = {"Vectors": ["POINTS", "Velocity"]}


def formula(pv, text, duration=2, steps=5):
    flow = pv.AnalyticFlow(Field="Formula", Formula=text, Bounds=[-1, 1] * 3, Resolution=5)
    flow.Duration, flow.NumberOfTimeSteps = duration, steps
    flow.UpdatePipeline()
    return flow


def with_seed(pv, name, flow, seed, **properties):
    return getattr(pv, f"{name}WithCustomSeed")(Input=flow, SeedSource=seed, **VECTORS, **properties)


@both
def test_a_custom_line_gives_the_widgets_surface(pv, name):
    flow = formula(pv, "0.5, 0.3 * sin(3 * t) * z, 0")
    ends = np.array(list(LINE.values()))
    custom = output(with_seed(pv, name, flow, producer(polylines([ends]))), time=1.7)
    assert np.array_equal(points(custom), points(output(getattr(pv, name)(Input=flow, **VECTORS, **LINE), time=1.7)))


@both
def test_several_curves_are_told_apart(pv, name):
    ring = 0.2 * np.exp(2j * np.pi * np.arange(25) / 24)
    curves = [[(-0.9, 0.6, -0.3), (-0.9, 0.7, 0), (-0.9, 0.6, 0.3)], np.c_[np.full(25, -0.5), ring.real, ring.imag]]
    result = output(with_seed(pv, name, formula(pv, "0.5, 0, 0 * t"), producer(polylines(curves))), time=2)
    for seed_id, start in enumerate((-0.9, -0.5)):
        x = points(result)[point_array(result, "SeedId") == seed_id, 0]
        assert (x.min(), x.max()) == pytest.approx((start, start + 1))


def test_dye_leaves_an_edge_of_the_moving_mesh_itself(pv):
    rising = pv.Calculator(Input=formula(pv, "0.5, 0.2 * t, 0"), ResultArrayName="Shift", Function="Velocity_Y * kHat")
    flow = pv.WarpByVector(Input=rising, Vectors=["POINTS", "Shift"])
    edge = pv.ExtractSurface(Input=pv.ExtractSubset(Input=flow, VOI=[1, 1, 1, 2, 2, 2]))
    result = output(with_seed(pv, STREAK, flow, edge), time=1.8)
    released, age = point_array(result, "ReleaseTime"), point_array(result, "Age")
    assert np.array_equal(age, 1.8 - released) and (age.min(), age.max()) == (0, 1.8)
    assert np.allclose(points(result)[:, [0, 2]], np.c_[-0.5 + 0.5 * age, 0.2 * released], atol=1e-4)


@both
def test_a_seed_that_cannot_serve(pv, log, name):
    flow = formula(pv, "0.5, 0, 0 * t")
    assert not output(with_seed(pv, name, flow, pv.Sphere()), time=1).GetNumberOfPoints()
    assert "no lines" in log.error()
    assert not output(with_seed(pv, name, flow, producer(multiblock())), time=1).GetNumberOfPoints()
    assert "Seed Source is empty" in log.warning()


def test_a_seed_whose_curves_change_can_be_held_still(pv, log):
    flow = formula(pv, "0.5, 0.01 * (y * y - 0.3 * t - 0.1), 0")
    cut = pv.Slice(Input=pv.Calculator(Input=flow, ResultArrayName="s", Function="Velocity_Y - 0.001 * coordsY"))
    seed = pv.Contour(Input=cut, ContourBy=["POINTS", "s"], Isosurfaces=[0.006])
    assert not output(with_seed(pv, STREAK, flow, seed), time=1).GetNumberOfPoints()
    assert "Force Time" in log.error()
    held = pv.ForceTime(Input=seed, ForcedTime=0, IgnorePipelineTime=1)
    assert output(with_seed(pv, STREAK, flow, held), time=1).GetNumberOfCells()


@both
@pytest.mark.parametrize(("duration", "steps", "period"), [(2, 9, 0), (1.75, 8, 2)])
def test_a_repeated_period_is_the_longer_series(pv, name, duration, steps, period):
    text = "0.2, 0.3 * sin(pi * t) * (1 + z), 0"
    settings = {**VECTORS, **LINE, "StartTime": 2.6, "EdgeLength": 0.05}
    repeated = getattr(pv, name)(
        Input=formula(pv, text, duration, steps), RepeatInTime=1, TimePeriod=period, **settings
    )
    whole = getattr(pv, name)(Input=formula(pv, text, 10, 41), **settings)
    for time in (3.9, 4, 9.1):
        ours, theirs = output(repeated, time=time), output(whole, time=time)
        assert points(ours)[:, 0].max() == pytest.approx(-0.9 + 0.2 * (time - 2.6))
        assert np.allclose(ours.GetBounds(), theirs.GetBounds(), atol=1e-4)
        assert np.allclose(
            *(each.GetPointData().GetArray("Velocity").GetRange(1) for each in (ours, theirs)), atol=1e-4
        )


@both
def test_the_animation_reaches_the_repeats(pv, view, name):
    surface = getattr(pv, name)(Input=formula(pv, "0.2, 0, 0 * t"), **VECTORS, **LINE)
    pv.Show(surface, view)
    scene = pv.GetAnimationScene()
    for repeats, laps, end in ((1, 4, 8), (1, 3, 6), (0, 3, 2)):
        surface.RepeatInTime, surface.NumberOfPeriods = repeats, laps
        view.Update()
        surface.UpdatePipelineInformation()
        scene.UpdateAnimationUsingDataTimeSteps()
        assert list(scene.TimeKeeper.TimestepValues) == np.arange(0, end + 0.1, 0.5).tolist()
        scene.GoToLast()
        view.Update()
        assert surface.GetDataInformation().GetBounds()[1] == pytest.approx(-0.9 + 0.2 * end)


def test_a_short_period_and_a_far_time_are_refused(pv, log):
    surface = pv.StreakSurface(Input=formula(pv, "0.2, 0, 0 * t"), RepeatInTime=1, TimePeriod=1, **VECTORS, **LINE)
    assert not output(surface, time=3).GetNumberOfPoints()
    assert "Time Period is 1, but" in log.error()
    surface.TimePeriod = 0
    assert not output(surface, time=1e30).GetNumberOfPoints()
    assert "100,000 steps at most" in log.error()
    assert output(surface, time=3).GetNumberOfCells()


@both
def test_arrays_are_taken_from_the_step_whose_mesh_has_the_point(pv, name):
    moving = pv.Calculator(
        Input=formula(pv, "0.6, 0, 0.001 * t", steps=2), ResultArrayName="Shift", Function="Velocity_Z * 500 * iHat"
    )
    cells = pv.PointDatatoCellData(Input=moving, PassPointData=1)
    flow = pv.WarpByVector(Input=cells, Vectors=["POINTS", "Shift"])
    result = output(getattr(pv, name)(Input=flow, **VECTORS, Point1=[-0.2, -0.3, 0], Point2=[-0.2, 0.3, 0]), time=1)
    assert points(result)[:, 0].min() < -0.1
    assert np.allclose(point_array(result, "Velocity")[:, 0], 0.6)
    assert np.allclose(cell_array(result, "Velocity")[:, 0], 0.6)


@both
def test_the_real_channel_goes_on_through_its_last_step_its_faces_and_its_period(pv, name):
    flow = pv.OpenFOAMReader(FileName=real("fields/channel/box.foam"), SkipZeroTime=0)
    flow.UpdatePipeline()
    length = flow.GetDataInformation().GetBounds()[1]
    settings = {"Point1": [3.5, 0.6, 1], "Point2": [3.5, 1.4, 1], "Periodic": "Translation", "Periods": [length, 0, 0]}
    surface = getattr(pv, name)(Input=flow, Vectors=["CELLS", "U"], RepeatInTime=1, **settings)
    result = output(surface, time=10)
    speeds = point_array(result, "U")[:, 0]
    assert 10 * 0.8 * speeds.min() < points(result)[:, 0].max() - 3.5 < 10 * 1.1 * speeds.max()
    assert points(result)[:, 0].max() > length and speeds.min() > 0.1
