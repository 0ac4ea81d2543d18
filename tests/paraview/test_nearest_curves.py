import numpy as np
import pytest

from support.brute_force import curve_distances, flatten
from support.data import real
from support.lines import straight
from support.pictures import pixels
from support.pipeline import cell_array, curves_of, output, point_array, polylines, producer


def ids(proxy):
    return cell_array(output(proxy), "CurveId").tolist()


@pytest.fixture
def tracer(pv):
    office = pv.OpenDataFile(real("fields/office.binary.vtk"))
    office.UpdatePipeline()
    tracer = pv.StreamTracer(Input=office, SeedType="Point Cloud")
    tracer.SeedType.Radius = 1.5
    tracer.UpdatePipeline()
    return tracer


def seed_distances(lines, point):
    """By seed, the least distance over its cells."""
    distances, seeds = curve_distances(*flatten(curves_of(lines)), point), cell_array(lines, "SeedIds")
    return {seed: distances[seeds == seed].min() for seed in set(seeds)}


@pytest.fixture
def rails(pv):
    """Ten lines along x, at y = 0 to 9; line i runs from -1 to i + 1."""
    return producer(polylines([straight([-1, y, 0], [y + 1, y, 0], 2) for y in range(10)]))


@pytest.mark.slow
@pytest.mark.parametrize("method", ["Exact", "CCH KD-Tree"])
def test_defaults_on_the_atlas_equal_brute_force(pv, method):
    atlas = pv.OpenDataFile(real("tracts/human_atlas.vtp"))
    fibres = flatten(curves_of(output(atlas)))
    nearest = pv.NearestCurves(Input=atlas, Method=method)
    result, truth = output(nearest), curve_distances(*fibres, list(nearest.QueryPoint))
    ranked = cell_array(result, "CurveId")[np.argsort(cell_array(result, "Rank"))]
    assert np.isin(ranked, np.argsort(truth)[:25]).sum() >= (25 if method == "Exact" else 24)
    assert (np.diff(truth[ranked]) >= 0).all()
    np.testing.assert_allclose(cell_array(result, "Distance"), truth[ids(nearest)], rtol=1e-12)
    reach = np.linalg.norm(cell_array(result, "ClosestPoint") - list(nearest.QueryPoint), axis=1)
    np.testing.assert_allclose(reach, truth[ids(nearest)], rtol=1e-9)
    assert np.array_equal(cell_array(result, "cluster"), cell_array(output(atlas), "cluster")[ids(nearest)])
    if method == "Exact":
        nearest.Search = "Within Radius"
        assert ids(nearest) == np.flatnonzero(truth <= nearest.Radius).tolist() != []


def test_streamlines_come_whole_and_run_with_the_flow(pv, tracer):
    nearest = pv.NearestCurves(Input=tracer)
    result, truth = output(nearest), seed_distances(output(tracer), list(nearest.QueryPoint))
    assert sorted(cell_array(result, "SeedIds")) == sorted(sorted(truth, key=truth.get)[:25])
    times = np.split(
        point_array(result, "IntegrationTime"), np.cumsum([len(curve) for curve in curves_of(result)])[:-1]
    )
    assert all((np.diff(each) > 0).all() for each in times) and sum(each[0] < 0 < each[-1] for each in times) > 20


@pytest.mark.parametrize("name", ["Triangulate", "Clean", "CleantoGrid", "GroupDatasets", "Clip"])
def test_other_filters_do_not_cut_the_curves_up(pv, tracer, name):
    changed = getattr(pv, name)(Input=tracer)
    if name == "Clip":
        changed.ClipType.Origin = [1e3, 0, 0]
    every = {"QueryPoint": [2, 2, 1], "NumberOfCurves": 1000}
    before, after = (output(pv.NearestCurves(Input=each, **every)) for each in (tracer, changed))
    np.testing.assert_allclose(np.sort(cell_array(after, "Distance")), np.sort(cell_array(before, "Distance")))


@pytest.mark.parametrize("grouped", [False, True])
def test_the_selection_drives_extract_selection(pv, tracer, rails, grouped):
    source = pv.GroupDatasets(Input=[rails, tracer]) if grouped else tracer
    nearest = pv.NearestCurves(Input=source, QueryPoint=[2, 2, 1.5], NumberOfCurves=5)
    extracted = output(pv.MergeBlocks(Input=pv.ExtractSelection(Input=source, Selection=pv.OutputPort(nearest, 1))))
    seeds = cell_array(output(tracer), "SeedIds")
    assert sorted(cell_array(extracted, "SeedIds")) == sorted(
        seeds[np.isin(seeds, cell_array(output(nearest), "SeedIds"))]
    )


def test_tube_keeps_every_curve(pv, tracer):
    tubes = output(pv.Tube(Input=pv.NearestCurves(Input=tracer)))
    assert len(set(cell_array(tubes, "CurveId"))) == 25


@pytest.mark.parametrize(
    ("combine", "expected"),
    [("Union", [1, 2, 3, 4, 5]), ("Intersection", [3]), ("Difference", [1, 2]), ("Replace", [3, 4, 5])],
)
def test_chained_set_operations(pv, rails, combine, expected):
    first = pv.NearestCurves(Input=rails, QueryPoint=[0, 2, 0], NumberOfCurves=3, Keep="All Curves")
    assert ids(pv.NearestCurves(Input=first, QueryPoint=[0, 4, 0], NumberOfCurves=3, Combine=combine)) == expected


def test_line_mode_lengths_invert_and_an_empty_result_downstream(pv, rails):
    nearest = pv.NearestCurves(Input=rails, QueryPoint=[7, 6, 0.9], Search="Within Radius", Radius=1)
    assert ids(nearest) == [6]
    nearest.QueryAlong = "Nearest Curve"
    assert ids(nearest) == [5, 6, 7]
    nearest.Invert, nearest.MinimumLength, nearest.MaximumLength = 1, 5, 10.5
    assert ids(nearest) == [3, 4, 8]
    nearest.Invert, nearest.Search, nearest.NumberOfCurves, nearest.MinimumLength = 0, "K Nearest", 1, 9.5
    assert ids(nearest) == [8]
    nearest.MinimumLength = 10.2
    assert (
        output(
            pv.FiberContraction(Input=pv.LineSaliencyOpacity(Input=pv.NearestCurves(Input=nearest)))
        ).GetNumberOfPoints()
        == 0
    )


def test_from_region_a_to_region_b(pv):
    a, b, far = [0, 0, 0], [5, 0, 0], [2, 4, 0]
    lines = producer(polylines([[a, b], [b, far, a], [[-3, 0, 0], [8, 0, 0]], [a, far, [0, 0.1, 0]], [a, b, far]]))
    ends = {"Search": "Within Radius", "Radius": 0, "CurvePart": "Either End"}
    sphere, box = pv.Sphere(Center=a), pv.Box(Center=b)
    from_a = pv.NearestCurvesWithCustomQuery(Input=lines, Query=sphere, **ends)
    assert ids(pv.NearestCurvesWithCustomQuery(Input=from_a, Query=box, **ends)) == [0, 1]
    both = pv.NearestCurvesWithCustomQuery(
        Input=lines, Query=pv.GroupDatasets(Input=[sphere, box]), MatchQuery="All", **ends
    )
    assert ids(both) == [0, 1]
    both.CurvePart = "Anywhere"
    assert ids(both) == [0, 1, 2, 4]


def test_a_thresholded_mask_is_solid_and_keeps_its_cavity(pv):
    shell = pv.Threshold(Input=pv.Calculator(Input=pv.Wavelet(), Function="mag(coords)"), Scalars=["POINTS", "Result"])
    shell.LowerThreshold, shell.UpperThreshold = 3, 9
    along_edges, in_cavity = straight([5, -2, 0], [5, 2, 0], 5), straight([0, 0, 0], [1, 0, 0])
    lines = producer(polylines([along_edges, in_cavity, [[-20, 5, 0], [20, 5, 0]], [[-20, 12, 0], [20, 12, 0]]]))
    nearest = pv.NearestCurvesWithCustomQuery(Input=lines, Query=shell, Search="Within Radius", Radius=0)
    assert ids(nearest) == [0, 2]
    nearest.CurvePart = "Entire Curve"
    assert ids(nearest) == [0]


def test_points_and_lines_as_queries(pv, rails):
    probes = pv.GroupDatasets(Input=[pv.PointSource(Center=[0, y, 0]) for y in (0.9, 7.2)])
    nearest = pv.NearestCurvesWithCustomQuery(Input=rails, Query=probes, NumberOfCurves=2)
    assert ids(nearest) == [0, 1, 7, 8]
    nearest.CountCurves = "In Total"
    assert ids(nearest) == [1, 7]
    nearest.Query = pv.Line(Point1=[6.5, -50, 2], Point2=[6.5, 50, 2], Resolution=1)
    nearest.Search, nearest.Radius = "Within Radius", 2
    assert ids(nearest) == [6, 7, 8, 9]
    assert cell_array(output(nearest), "ClosestArcLength") == pytest.approx(7.5)


def test_all_curves_are_drawn_with_the_rest_faded(pv, view):
    lines = producer(polylines([straight([-1, y, 0], [1, y, 0]) for y in (-0.5, 0.5)]))
    pv.Show(
        pv.NearestCurves(Input=lines, QueryPoint=[0, 1, 0], NumberOfCurves=1, Keep="All Curves"), view
    ).LineWidth = 5
    column = pixels(view)[:, 200]
    assert column[150:, 1].min() < 80 and column[150:, 0].min() > 200
    assert 190 < column[:150].min() < 250


def test_wrong_input_is_one_clear_line(pv, rails, log):
    assert output(pv.NearestCurves(Input=pv.Sphere())).GetNumberOfPoints() == 0
    assert log.error().startswith("Nearest Curves: the input has no lines.")
    assert output(pv.NearestCurves(Input=rails, Combine="Difference")).GetNumberOfPoints() == 0
    assert "no Selected cell array" in log.error()
