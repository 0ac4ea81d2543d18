import numpy as np

from support.brute_force import curve_distances, flatten
from support.data import real
from support.pipeline import cell_array, curves_of, output


def test_defaults_on_the_atlas_equal_brute_force(pv):
    atlas = pv.OpenDataFile(real("tracts/human_atlas.vtp"))
    fibres = flatten(curves_of(output(atlas)))
    nearest = pv.NearestCurves(Input=atlas)
    result = output(nearest)
    truth = curve_distances(*fibres, list(nearest.QueryPoint))
    expected = np.argsort(truth, kind="stable")[: nearest.NumberOfCurves]
    assert np.array_equal(cell_array(result, "CurveId")[np.argsort(cell_array(result, "Rank"))], expected)
    assert np.array_equal(
        cell_array(result, "cluster"), cell_array(output(atlas), "cluster")[cell_array(result, "CurveId")]
    )


def test_stream_tracer_halves_are_one_curve(pv):
    office = pv.OpenDataFile(real("fields/office.binary.vtk"))
    office.UpdatePipeline()
    tracer = pv.StreamTracer(Input=office, SeedType="Point Cloud")
    seeds = set(cell_array(output(tracer), "SeedIds"))
    result = output(pv.NearestCurves(Input=tracer, NumberOfCurves=10_000))
    assert sorted(cell_array(result, "SeedIds")) == sorted(seeds)


def test_no_lines_is_one_clear_line(pv, log):
    assert output(pv.NearestCurves(Input=pv.Sphere())).GetNumberOfPoints() == 0
    assert log.error().startswith("Nearest Curves: the input has no lines.")
