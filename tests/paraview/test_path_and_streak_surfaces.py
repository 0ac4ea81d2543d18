import numpy as np
import pytest
from vtkmodules.vtkFiltersCore import vtkImplicitPolyDataDistance

from strandline.core.flow.locator import Locator
from support.data import real
from support.flow_cases import mesh_of
from support.pipeline import output, point_array, points
from support.surface_quality import defects_of, quality_of

pytestmark = pytest.mark.slow

both = pytest.mark.parametrize("name", ["FlowOrthogonalPathSurface", "StreakSurface"])
SEED = {"Point1": [0.1, 0, 0.1], "Point2": [0.7, 0, 0.1]}


def vortex(pv):
    return pv.AnalyticFlow(Field="Unsteady Vortex", Resolution=24, NumberOfTimeSteps=26, Duration=5)


def executions(proxy):
    seen = []
    proxy.GetClientSideObject().AddObserver("EndEvent", lambda *_: seen.append(1))
    return seen


def distances(surface, places):
    measure = vtkImplicitPolyDataDistance()
    measure.SetInput(surface)
    return np.abs([measure.EvaluateFunction(place) for place in places])


@both
@pytest.mark.parametrize("case", ["vortex", "channel"])
def test_particle_tracers_particles_lie_on_a_fair_mesh(pv, name, case):
    if case == "vortex":
        # Particle Tracer is only of first order in time, so it needs short steps to be a reference.
        flow = traced = pv.AnalyticFlow(Field="Unsteady Vortex", Resolution=16, NumberOfTimeSteps=401, Duration=2.5)
        seed, vectors, times = SEED, "Velocity", list(flow.TimestepValues)
    else:
        flow = pv.OpenFOAMReader(FileName=real("fields/channel/box.foam"), SkipZeroTime=0)
        flow.UpdatePipelineInformation()
        traced = pv.MergeBlocks(Input=flow)
        seed, vectors, times = {"Point1": [0.1, 0.2, 1], "Point2": [0.1, 1.8, 1]}, "U", list(flow.TimestepValues)
    surface = getattr(pv, name)(Input=flow, Vectors=["POINTS", vectors], **seed)
    result = output(surface, time=times[-1])
    assert not defects_of(*mesh_of(result))
    assert quality_of(*mesh_of(result)).slivers < 2

    tracer = pv.ParticleTracer(Input=traced, SeedSource=pv.Line(Resolution=10, **seed))
    tracer.SelectInputVectors, tracer.ForceReinjectionEveryNSteps = (
        ["POINTS", vectors],
        (name == "StreakSurface") * (len(times) // 20 or 1),
    )
    frames = [points(output(tracer, time=time)).copy() for time in times]
    particles = frames[-1] if name == "StreakSurface" else np.concatenate(frames[:: len(times) // 20 or 1])
    assert len(particles) > 30
    edge_length = result.GetFieldData().GetArray("EdgeLength").GetValue(0)
    assert distances(result, particles).max() < 0.5 * edge_length


@both
def test_playing_reads_each_step_once_and_jumping_back_starts_afresh(pv, name, tmp_path, monkeypatch):
    cells = pv.PointDatatoCellData(Input=pv.Tetrahedralize(Input=vortex(pv)))
    cells.Input.Input.Resolution, cells.Input.Input.NumberOfTimeSteps = 8, 6
    pv.GetAnimationScene().UpdateAnimationUsingDataTimeSteps()
    pv.SaveData(str(tmp_path / "flow.pvd"), cells, WriteTimeSteps=1)
    reader, builds, build = pv.OpenDataFile(str(tmp_path / "flow.pvd")), [], Locator.__init__
    monkeypatch.setattr(Locator, "__init__", lambda *arguments: builds.append(build(*arguments)))
    surface, reads = getattr(pv, name)(Input=reader, **SEED), executions(reader)
    frames = {time: points(output(surface, time=time)).copy() for time in np.arange(0.5, 5.1, 0.5)}
    assert len(reads) == 6
    assert np.array_equal(points(output(surface, time=2.5)), frames[2.5])
    surface.Point2 = [0.6, 0, 0.1]
    assert not np.array_equal(points(output(surface, time=2.5)), frames[2.5])
    assert len(builds) == 1


@both
def test_a_change_upstream_and_a_filter_downstream(pv, name):
    flow = pv.AnalyticFlow(Field="Formula", Formula="0, 0.1 * t, 0", Resolution=4, NumberOfTimeSteps=5, Duration=4)
    shrunk = pv.Shrink(Input=getattr(pv, name)(Input=flow, StartTime=1, **SEED), ShrinkFactor=1)
    result = output(shrunk, time=2.5)
    assert points(result)[:, 1].max() == pytest.approx(0.05 * (2.5**2 - 1))
    assert np.allclose(point_array(result, "Velocity"), [0, 0.25, 0])
    times = point_array(result, "ReleaseTime" if name == "StreakSurface" else "Time")
    assert (times.min(), times.max()) == (1, 2.5)
    flow.Formula = "0, 0.2 * t, 0"
    assert points(output(shrunk, time=3))[:, 1].max() == pytest.approx(0.1 * (3**2 - 1))


@both
def test_the_defaults_show_the_seed_and_then_a_surface(pv, log, name):
    flow = vortex(pv)
    flow.UpdatePipeline()
    surface = getattr(pv, name)(Input=flow)
    result = output(surface)
    assert result.GetNumberOfVerts() > 3
    assert np.allclose(points(result)[0], surface.Point1)
    assert output(surface, time=99).GetNumberOfPolys() > 500
    surface.StartTime = 2
    assert output(surface, time=1).GetNumberOfPoints() == 0
    assert "before Start Time" in log.warning()


@both
def test_exodus_blocks(pv, name):
    reader = pv.OpenDataFile(real("grids/mug.e"))
    flow = pv.Calculator(Input=reader, Function="(1 + diffused) * (coordsX * jHat - coordsY * iHat)")
    result = output(getattr(pv, name)(Input=flow, StartTime=-5), time=2)
    assert not defects_of(*mesh_of(result))
    assert result.GetPointData().HasArray("convected")


@both
@pytest.mark.parametrize("cause", ["no time steps", "Start Time is 7", "outside the data"])
def test_what_cannot_work_is_one_line(pv, log, name, cause):
    flow = pv.AnalyticFlow(Resolution=4) if cause == "no time steps" else vortex(pv)
    seed = {"Point1": [8, 8, 8], "Point2": [9, 9, 9]} if cause == "outside the data" else SEED
    surface = getattr(pv, name)(Input=flow, StartTime=7 * ("7" in cause), **seed)
    assert output(surface, time=3).GetNumberOfPoints() == 0
    assert cause in log.error()


@both
def test_the_budget_warns_once(pv, log, name):
    surface = getattr(pv, name)(Input=vortex(pv), MaximumNumberOfPoints=500, **SEED)
    for time in (4, 5):
        assert 0 < output(surface, time=time).GetNumberOfPoints() <= 500
    assert "Maximum Number Of Points" in log.warning()


@both
def test_abort_leaves_the_filter_usable(pv, log, name):
    surface = getattr(pv, name)(Input=vortex(pv), **SEED)
    algorithm = surface.GetClientSideObject()
    watcher = algorithm.AddObserver(
        "ProgressEvent", lambda *_: algorithm.SetAbortExecute(0.3 < algorithm.GetProgress() < 1)
    )
    assert output(surface, time=4).GetNumberOfPoints() == 0
    assert "aborted" in log.warning()
    algorithm.RemoveObserver(watcher)
    assert output(surface, time=5).GetNumberOfPolys() > 500


@pytest.mark.parametrize(("name", "array"), [("FlowOrthogonalPathSurface", "Time"), ("StreakSurface", "ReleaseTime")])
@pytest.mark.parametrize("updated", [False, True])
@pytest.mark.parametrize(("keywords", "start"), [({}, -1), ({"StartTime": 0}, 0)])
def test_a_series_that_begins_before_zero_starts_at_its_first_step(pv, name, array, updated, keywords, start):
    flow = pv.TemporalShiftScale(Input=vortex(pv), PreShift=-1)
    if updated:
        flow.UpdatePipeline()
    surface = getattr(pv, name)(Input=flow, **SEED, **keywords)
    assert point_array(output(surface, time=0.5), array).min() == pytest.approx(start, abs=0.05)
    assert surface.StartTime == start or not updated
