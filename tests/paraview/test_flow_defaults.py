"""What a stream surface's defaults show: lengths from the flow, closed orbits, and the seeds that are found."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.spatial import cKDTree

from strandline.core.flow.seeds import line_seed
from strandline.core.flow.stream_surface import SurfaceOptions, stream_surface
from strandline.filters.flow_orthogonal_stream_surface import FlowOrthogonalStreamSurface as Surface
from support.data import real
from support.flow_cases import Case, curvilinear, field_of, image_of, mesh_of
from support.pictures import drawn, pixels
from support.pipeline import output, point_array, points, producer, run
from support.surface_quality import area_of, defects_of, directed_edges, quality_of


def rotation(x, y, z, t=0.0):
    return -y, x, 0.0


def far_field():
    """Potential flow round a cylinder of diameter 1, out to 500."""

    def velocity(x, y, z):
        conjugate = 1 - 0.25 / (x + 1j * y) ** 2
        return conjugate.real, -conjugate.imag, 0.0

    ticks = np.geomspace(0.5, 500, 120), np.linspace(0, 2 * np.pi, 129), np.zeros(1)
    return curvilinear(ticks, lambda r, angle, z: (r * np.cos(angle), r * np.sin(angle), z), velocity)


@pytest.mark.parametrize(("x", "low", "high"), [(-2, -0.3, 0.3), (-2, 0.02, 0.06), (-300, -77, 100)])
def test_a_body_in_a_far_field(x, low, high):
    result = run(Surface, far_field(), Point1=(x, low, 0), Point2=(x, high, 0))
    positions, cells = mesh_of(result)
    assert positions[:, 0].min() < -490 and positions[:, 0].max() > 490
    ends = positions[directed_edges(cells)[0]]
    radii = np.linalg.norm(ends.mean(axis=1), axis=1)
    assert 0.49 < radii.min() < 0.56
    edges = np.linalg.norm(ends[:, 1] - ends[:, 0], axis=1)
    assert edges[radii < 0.7].max() < 0.4
    assert edges[radii > 100].max() > 3 * np.median(edges[radii < 0.7])
    assert len(positions) < 60_000
    assert not defects_of(positions, cells)


@settings(max_examples=25, derandomize=True, deadline=None)
@given(st.floats(0.3, 1.2), st.floats(-0.25, 0.5), st.floats(-1, 1), st.sampled_from(["FORWARD", "BACKWARD", "BOTH"]))
def test_a_closed_orbit_closes_once(radius, flare, slant, direction):
    start, end = np.array([[radius, 0, -0.5], [radius + flare, 0.5 * slant, 0.5]])
    field = field_of(image_of(rotation), Case(None, "V", (), ()))
    surface = stream_surface(field, [line_seed(start, end)], SurfaceOptions(direction))
    x, y, z = np.linspace(start, end, 1000).T
    radii = np.hypot(x, y)
    exact = np.pi * ((radii[1:] + radii[:-1]) * np.hypot(np.diff(radii), np.diff(z))).sum()
    assert area_of(surface.points, surface.cells) == pytest.approx(exact, rel=0.02)
    assert not surface.is_cut_short


@pytest.mark.parametrize("inward", [0.0, 0.01])
def test_a_plane_is_covered_once_from_a_seed_through_its_vortex(log, inward):
    plane = image_of(
        lambda x, y, z, t: (-y - inward * x, x - inward * y, 0), counts=(17, 17, 1), bounds=(-2, 2) * 2 + (0, 0)
    )
    result = run(Surface, plane, Point1=(-1, 0, 0), Point2=(1, 0, 0), MaximumStreamlineLength=7)
    assert area_of(*mesh_of(result)) == pytest.approx(np.pi, rel=0.03 + 10 * inward)


def test_a_helix_of_small_pitch_does_not_close():
    helix = image_of(lambda x, y, z, t: (-y, x, 0.01))
    result = run(Surface, helix, Point1=(0.5, 0, 0), Point2=(1, 0, 0), MaximumStreamlineLength=15)
    assert area_of(*mesh_of(result)) == pytest.approx(15, rel=0.02)


def test_a_trapped_surface_says_once_that_it_is_cut_short(log):
    surface = Surface()
    torus = image_of(lambda x, y, z, t: (-y, x, 0.01))
    run(surface, torus, Point1=(0.5, 0, 0), Point2=(1, 0, 0))
    assert "cut short" in log.warning()
    run(surface, Point2=(1.1, 0, 0))
    assert surface.summary.endswith("cut short at 8")
    run(surface, MaximumStreamlineLength=30)
    assert surface.summary.endswith("cut short at 30")


def test_a_moved_circle_faces_the_flow(pv):
    surface = pv.FlowOrthogonalStreamSurface(Input=producer(image_of(lambda x, y, z, t: (-y, x, 1))), SeedType="Circle")
    output(surface)
    surface.Center, surface.Radius = [0, -1, 0.5], 0.2
    result = output(surface)
    ring = points(result)[point_array(result, "ArcLength") == 0] - [0, -1, 0.5]
    assert np.abs(ring @ [1, 0, 1]).max() < 1e-6


def test_the_horseshoe_vortex_reaches_the_outlet(pv):
    reader = pv.OpenDataFile(real("fields/bluntfin.vts"))
    result = output(pv.FlowOrthogonalStreamSurface(Input=reader, Point1=[-3, 0.02, 0.02], Point2=[-3, 0.02, 0.5]))
    assert set(point_array(result, "ReasonForTermination")) == {0, 1}
    assert points(result)[:, 0].max() > 14.3
    assert quality_of(*mesh_of(result)).slivers < 0.1


@pytest.mark.parametrize(
    ("name", "vectors", "axis", "way"), [("bluntfin.vts", "Momentum", 0, -1), ("disk_out_ref.ex2", "V", 2, 1)]
)
def test_the_best_surface_is_in_the_flow_that_turns_back(pv, name, vectors, axis, way):
    result = output(pv.FlowOrthogonalStreamSurface(Input=pv.OpenDataFile(real(f"fields/{name}"))))
    assert np.mean(way * point_array(result, vectors)[:, axis] > 0) > 0.03
    assert points(result)[:, axis].max() > (14.3 if axis == 0 else 6)


def two_vortices(x, y, z, t=0.0):
    """In a stream along z, a strong vortex round (-1, -1) and a weaker one round (1, 1)."""
    first, second = (np.exp(-3 * ((x - at) ** 2 + (y - at) ** 2)) * spin for at, spin in ((-1, 12), (1, 6)))
    return -first * (y + 1) - second * (y - 1), first * (x + 1) + second * (x - 1), 1.0


def test_automatic_seeds_find_each_vortex_and_can_be_stepped_through(pv, log):
    surface = pv.FlowOrthogonalStreamSurface(Input=producer(image_of(two_vortices, counts=(41, 41, 5))))
    surface.SeedType = "Automatic"
    result = output(surface)
    parts = [points(result)[point_array(result, "SeedId") == rank] for rank in range(3)]
    middles = np.array([part[:, :2].mean(axis=0) for part in parts])
    assert (cKDTree(middles).query([[-1, -1], [1, 1]])[0] < 0.3).all()
    assert not defects_of(*mesh_of(result))

    surface.SeedRank, surface.NumberOfSurfaces = 1, 1
    second = points(output(surface)).copy()
    assert set(point_array(output(surface), "SeedId")) == {1}
    assert cKDTree(second).query(parts[1])[0].max() < 0.1
    surface.SeedType = "Line"  # the widget is on the seed that was shown
    assert np.array_equal(points(output(surface)), second)

    last = surface.GetProperty("SeedRank").FindDomain("vtkSMIntRangeDomain").GetMaximum(0)
    surface.SeedType, surface.SeedRank = "Automatic", last
    assert output(surface).GetNumberOfPoints() > 0
    surface.SeedRank = last + 1
    assert output(surface).GetNumberOfPoints() == 0
    assert "Lower Seed Rank" in log.error()


@pytest.mark.parametrize("is_shown_itself", [True, False])
def test_each_rank_is_drawn_although_the_widget_moves_during_the_update(pv, view, is_shown_itself):
    flow = producer(image_of(two_vortices, counts=(41, 41, 5)))
    surface = pv.FlowOrthogonalStreamSurface(Input=flow, SeedType="Automatic", NumberOfSurfaces=1)
    pv.Show(surface if is_shown_itself else pv.Shrink(Input=surface), view)
    pv.Render(view)
    view.CameraFocalPoint = [0, 0, 0]
    view.CameraPosition = [12, -12, 5]
    runs = []
    surface.GetClientSideObject().AddObserver("EndEvent", lambda *_: runs.append(1))
    for rank in (1, 2):
        surface.SeedRank = rank
        assert drawn(pixels(view)).mean() > 0.003
    assert len(runs) == 2


@pytest.mark.parametrize("name", ["FlowOrthogonalStreamSurface", "StreakSurface"])
def test_a_change_goes_downstream_after_the_widget_has_moved(pv, name):
    flow = pv.AnalyticFlow(Field="Unsteady Vortex", Resolution=12)
    flow.UpdatePipeline()
    surface = getattr(pv, name)(Input=flow)
    runs = []
    surface.GetClientSideObject().AddObserver("EndEvent", lambda *_: runs.append(1))
    after = pv.Shrink(Input=surface)
    counts = []
    for edge_length in (0.1, 0.2):
        surface.EdgeLength = edge_length
        counts.append((output(after, time=2).GetNumberOfCells(), len(runs)))
    assert counts[0][0] > counts[1][0] > 0
    assert counts[1][1] == 2 * counts[0][1]
