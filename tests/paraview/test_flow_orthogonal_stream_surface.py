import numpy as np
import pytest
from scipy.spatial import cKDTree

from strandline.core.flow.sampling.analytic import FIELDS
from strandline.core.flow.seeds import circle_seed
from strandline.core.flow.stream_surface import SurfaceOptions, stream_surface
from strandline.filters.flow_orthogonal_stream_surface import FlowOrthogonalStreamSurface
from support.data import real
from support.flow_cases import CASES, fidelity, field_of, lengths_used, load, mesh_of, true_surface
from support.pipeline import output, point_array, points, run
from support.surface_quality import area_of, area_vectors, boundary_edges, defects_of, quality_of, triangles_of


@pytest.mark.slow
@pytest.mark.parametrize("name", CASES)
def test_quality(pv, log, name):
    case = CASES[name]
    data = load(case, real)
    result = run(FlowOrthogonalStreamSurface, data, Vectors=("POINTS", case.vectors), **case.properties)
    assert ["cut short" in each for each in log.warnings()] == [True] * (name in ("office", "carotid"))
    mesh = mesh_of(result)
    slivers, corner_error, quads = quality_of(*mesh)
    assert not defects_of(*mesh)
    assert slivers <= 0.5
    assert corner_error <= 1.5
    assert quads >= 80
    if name in ("sinus", "lorenz", "combustor", "blunt fin", "disk"):  # the benchmark measures the slower ones too
        edge_length, length = lengths_used(result)
        covered, false = fidelity(mesh, true_surface(field_of(data, case), case, edge_length, length), edge_length)
        assert covered >= 99
        assert false <= 0.5


@pytest.mark.parametrize("name", ["bluntfin.vts", "disk_out_ref.ex2", "carotid.vtk"])
def test_defaults_show_the_seed_and_hold_stream_tracers_lines(pv, name):
    reader = pv.OpenDataFile(real(f"fields/{name}"))
    unprepared = pv.FlowOrthogonalStreamSurface(Input=reader)
    reader.UpdatePipeline()
    surface = pv.FlowOrthogonalStreamSurface(Input=reader)
    result = output(surface)
    assert any(surface.Point1)
    assert np.array_equal(points(output(unprepared)), points(result))
    assert result.GetLength() > 0.25 * np.linalg.norm(np.diff(reader.GetDataInformation().GetBounds())[::2])
    assert quality_of(*mesh_of(result)).slivers < 1

    edge_length, length = lengths_used(result)
    tracer = pv.StreamTracer(Input=reader, Vectors=list(surface.Vectors), MaximumStreamlineLength=length / 8)
    tracer.TerminalSpeed = max(surface.TerminalSpeed, 1e-12)
    tracer.SeedType.Point1, tracer.SeedType.Point2, tracer.SeedType.Resolution = surface.Point1, surface.Point2, 20
    distances = cKDTree(points(result)).query(points(output(tracer)))[0]
    assert np.quantile(distances, 0.95) < edge_length


@pytest.mark.parametrize("seed_type", ["Line", "Circle", "Point"])
def test_each_seed_type_is_tangent_to_the_flow(pv, seed_type):
    result = output(pv.FlowOrthogonalStreamSurface(Input=pv.AnalyticFlow(Resolution=32), SeedType=seed_type))
    velocity = point_array(result, "Velocity")
    flux = (point_array(result, "Normals") * velocity).sum(axis=1) / np.linalg.norm(velocity, axis=1)
    assert np.median(np.abs(flux)) < 0.01
    assert 0 <= point_array(result, "SeedParameter").min() < 0.01
    assert 0.97 < point_array(result, "SeedParameter").max() <= 1


@pytest.mark.slow
def test_a_front_whose_steps_span_many_orders_does_not_stall(pv):
    field = field_of(load(CASES["office"], real), CASES["office"])
    seed = circle_seed(
        [4.489999771118164, 0.25, 0.8199999928474426],
        [-0.13803334840967982, 0.40701644604117676, -0.29496913766539945],
        0.26063498652149886,
    )
    assert stream_surface(field, [seed], SurfaceOptions(length=8.98000000230968)).exhausted != "work"


def test_a_slice_is_a_closed_seed(pv):
    flow = pv.AnalyticFlow(Field="Formula", Formula="1, 0, 0", Resolution=4)
    outline = pv.Slice(Input=pv.Box())
    mesh = mesh_of(output(pv.FlowOrthogonalStreamSurfaceWithCustomSeed(Input=flow, SeedSource=outline)))
    assert area_of(*mesh) == pytest.approx(16, rel=0.002)
    assert np.abs(mesh[0][boundary_edges(mesh[1]), 0]).min() > 1.99


def test_a_slice_is_planar_data(pv):
    plane = pv.Slice(Input=pv.AnalyticFlow(Field="Saddle", Resolution=8))
    plane.SliceType.Normal = [0.1, 0.2, 1]
    mesh = mesh_of(output(pv.FlowOrthogonalStreamSurface(Input=plane)))
    facing = area_vectors(mesh[0], triangles_of(*mesh)) @ [0.1, 0.2, 1]
    assert abs(facing.sum()) == pytest.approx(np.abs(facing).sum())
    assert np.abs(mesh[0] @ [0.1, 0.2, 1]).max() < 1e-4


def test_real_polyhedra_with_cell_vectors(pv):
    reader = pv.OpenDataFile(real("grids/ensight_polyhedra/TEST.case"))
    assert not defects_of(*mesh_of(output(pv.FlowOrthogonalStreamSurface(Input=reader))))


@pytest.mark.parametrize("name", [*FIELDS, "Formula"])
def test_the_source_runs_every_field(pv, name):
    source = pv.FlowOrthogonalStreamSurfaceSource(Field=name, Resolution=32, SeedType="Line")
    assert quality_of(*mesh_of(output(source))).slivers < 1


def test_the_sources_widget_starts_on_its_seed_and_moves_it(pv):
    source = pv.FlowOrthogonalStreamSurfaceSource(Resolution=16, MaximumStreamlineLength=1)
    for field, radius in (("Lorenz", source.Radius), ("Saddle", 0.5)):
        source.Field, source.Radius = field, radius
        result = output(source)
        assert np.allclose(np.linalg.norm(points(result)[point_array(result, "ArcLength") == 0], axis=1), radius, 1e-3)


def test_the_lorenz_manifold_flows_into_the_origin(pv):
    result = output(pv.FlowOrthogonalStreamSurfaceSource(IntegrationDirection="BACKWARD"))
    x = points(result)[::50]
    assert np.ptp(x, axis=0).min() > 60
    nearest = np.full(len(x), np.inf)
    for _ in range(2000):
        middle = x + 5e-4 * np.column_stack(FIELDS["Lorenz"].velocity(*x.T, 0))
        x = x + 1e-3 * np.column_stack(FIELDS["Lorenz"].velocity(*middle.T, 0))
        nearest = np.minimum(nearest, np.linalg.norm(x, axis=1))
    assert np.mean(nearest < 5) > 0.8


@pytest.mark.parametrize(
    ("properties", "cause"),
    [
        ({"Point1": [1, 1, 1], "Point2": [1, 1, 1]}, "the seed has zero length"),
        ({"SeedType": "Circle", "Center": [0, 0, 1], "Radius": 0}, "the seed has zero length"),
        ({"SeedType": "Point", "Center": [9, 9, 9], "Radius": 1}, "the seed lies outside the data"),
        ({"MaximumStreamlineLength": 1e-300}, "the streamlines end at the seed"),
        ({"EdgeLength": 1e-8}, "Edge Length is too small"),
        ({"Vectors": ["POINTS", "Wind"]}, "the input has no array named 'Wind'"),
    ],
)
def test_bad_settings_are_one_line(pv, log, properties, cause):
    surface = pv.FlowOrthogonalStreamSurface(Input=pv.AnalyticFlow(Resolution=8), **properties)
    assert output(surface).GetNumberOfPoints() == 0
    assert log.error().startswith(f"Flow-Orthogonal Stream Surface: {cause}")


@pytest.mark.parametrize(("source", "cause"), [("Wavelet", "no vector array"), ("Sphere", "curved surface")])
def test_wrong_input_is_one_line(pv, log, source, cause):
    data = getattr(pv, source)()
    data.UpdatePipeline()
    assert output(pv.FlowOrthogonalStreamSurface(Input=data)).GetNumberOfPoints() == 0
    assert cause in log.error()


def test_empty_input_gives_empty_output(pv):
    nothing = pv.Slice(Input=pv.AnalyticFlow(Resolution=4))
    nothing.SliceType.Origin = [9, 9, 9]
    assert output(pv.FlowOrthogonalStreamSurface(Input=nothing)).GetNumberOfPoints() == 0


def test_the_budget_warns(pv, log):
    assert 0 < output(pv.FlowOrthogonalStreamSurfaceSource(MaximumNumberOfPoints=5000)).GetNumberOfPoints() <= 5000
    assert "Maximum Number Of Points" in log.warning()
