"""Each cure that a message names ends the message and gives a result. Those of files and flows are tested with them."""

import numpy as np
import pytest

from strandline.filters.contour import input as contour_input
from support import bad_data
from support.pipeline import attach, cloud, polylines, producer
from support.scans import on_triangles, posed, terrain
from support.solids import box

pytestmark = pytest.mark.slow

CASES = {}


def case(*words):
    """A generator yields a filter whose message has these words, and then each filter that a cure leads to."""
    return lambda function: CASES.setdefault(function.__name__, (words, function)) and function


def changed(proxy, **properties):
    for name, value in properties.items():
        setattr(proxy, name, value)
    return proxy


def ready(proxy):
    proxy.UpdatePipeline()
    return proxy


def fibres(pv, count=4):
    return ready(pv.FiberPhantom(FibersPerBundle=count, StepLength=4))


@case("Resample To Image")
def amr_registration(pv):
    amr = ready(pv.AMRGaussianPulseSource())
    image = ready(pv.ResampleToImage(Input=amr, SamplingDimensions=[6] * 3))
    yield pv.ICPRegistration(Input=amr, Target=image)
    yield pv.ICPRegistration(Input=image, Target=image)


@case("Merge Blocks")
def seams(pv):
    halves = [pv.Wavelet(WholeExtent=[low, low + 4, -4, 4, -4, 4]) for low in (-4, 0)]
    group = ready(pv.GroupDatasets(Input=[pv.PointDatatoCellData(Input=half) for half in halves]))
    yield pv.SpanSpaceContour(Input=group)
    yield pv.SpanSpaceContour(Input=ready(pv.MergeBlocks(Input=group)))


@case("Hyper Tree Grid To Unstructured Grid")
def hyper_trees(pv):
    trees = (getattr(pv, "HyperTreeGridRandom", None) or pv.RandomHyperTreeGridSource)()
    yield pv.FarthestPointSampling(Input=ready(pv.GroupDatasets(Input=[trees, pv.Sphere()])))
    yield pv.FarthestPointSampling(Input=ready(pv.HyperTreeGridToUnstructuredGrid(Input=trees)))


@case("Table To Points")
def table(pv):
    rows = ready(pv.ContourSpectrum(Input=ready(pv.Wavelet())))
    yield pv.FarthestPointSampling(Input=ready(pv.GroupDatasets(Input=[rows, pv.Sphere()])))
    yield pv.FarthestPointSampling(Input=pv.TableToPoints(Input=rows, XColumn="Area", YColumn="Area", ZColumn="Area"))


@case("Delaunay 3D")
def loose_points(pv):
    loose = producer(bad_data.with_arrays(cloud(np.random.default_rng(0).random((30, 3)))))
    yield pv.SpanSpaceContour(Input=loose)
    yield pv.SpanSpaceContour(Input=ready(pv.Delaunay3D(Input=loose)))


@case("Clean to Grid")
def cells_in_separate_groups(pv):
    cells = pv.PointDatatoCellData(Input=pv.Wavelet(WholeExtent=[-3, 3] * 3))
    groups = ready(pv.Tetrahedralize(Input=pv.Shrink(Input=cells, ShrinkFactor=1)))
    yield pv.SpanSpaceContour(Input=groups)
    yield pv.SpanSpaceContour(Input=ready(pv.CleantoGrid(Input=groups)))


@case("Calculator")
def no_array(pv):
    bare = ready(changed(pv.PassArrays(Input=ready(pv.Wavelet())), PointDataArrays=[]))
    yield pv.SpanSpaceContour(Input=bare)
    yield pv.SpanSpaceContour(Input=ready(pv.Calculator(Input=bare, Function="coordsX + 0.5")))


@case("Set Contour By to one of: s.")
def wrong_array(pv):
    contour = pv.SpanSpaceContour(Input=producer(bad_data.image()), ContourBy=["POINTS", "v"], Isosurfaces=[1])
    yield contour
    yield changed(contour, ContourBy=["POINTS", "s"])


@case("Choose one above 0 and at most 2.7")
def isovalue_outside(pv):
    contour = pv.SpanSpaceContour(Input=producer(bad_data.image()), Isosurfaces=[9])
    yield contour
    yield changed(contour, Isosurfaces=[2.6])


@case("Pass Arrays")
def short_array(pv):
    data = bad_data.lines()
    attach(data.GetPointData(), short=np.ones(2))
    source = pv.PVTrivialProducer()
    source.GetClientSideObject().SetOutput(data)
    yield pv.NearestCurves(Input=source)
    yield pv.NearestCurves(Input=pv.PassArrays(Input=source, PointDataArrays=["s"]))


@case("Extract Subset")
def too_many_cells_with_nan(pv):
    data = bad_data.image(6, 6, 6)
    data.GetPointData().GetArray("s").SetValue(215, np.nan)
    source = producer(data)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(contour_input, "_MAX_CONVERTED_CELLS", 100)
        yield pv.SpanSpaceContour(Input=source)
        yield pv.SpanSpaceContour(Input=ready(pv.ExtractSubset(Input=source, VOI=[0, 4] * 3)))


@case("Gradient")
def gradients(pv):
    yield pv.SpanSpaceContour(Input=ready(pv.Wavelet()), ComputeGradients=1)
    contour = ready(pv.SpanSpaceContour(Input=ready(pv.Gradient(Input=ready(pv.Wavelet())))))
    assert "Gradient" in contour.PointData.keys()  # noqa: SIM118
    yield contour


@case("Shrink")
def merged_points(pv):
    contour = pv.SpanSpaceContour(Input=ready(pv.Wavelet()), PointMergeMethod="Don't Merge Points")
    yield contour
    apart = ready(pv.Shrink(Input=changed(contour, PointMergeMethod="Uniform Binning"), ShrinkFactor=1))
    assert apart.GetDataInformation().GetNumberOfPoints() == 3 * apart.GetDataInformation().GetNumberOfCells()
    yield apart


@case("Tube or Ribbon afterwards")
def tubes(pv):
    yield pv.NearestCurves(Input=ready(pv.Tube(Input=fibres(pv))))
    yield pv.Tube(Input=pv.NearestCurves(Input=fibres(pv)))


@case("Swap them")
def lengths(pv):
    nearest = pv.NearestCurves(Input=fibres(pv), MinimumLength=500, MaximumLength=5)
    yield nearest
    yield changed(nearest, MinimumLength=5, MaximumLength=500)


@case("another filter that picks curves", "Replace")
def nothing_to_combine(pv):
    nearest = pv.NearestCurves(Input=fibres(pv), Combine="Intersection")
    yield nearest
    yield pv.NearestCurves(Input=ready(pv.NearestCurves(Input=fibres(pv))), Combine="Intersection")
    yield changed(nearest, Combine="Replace")


@case("Set Keep to All Curves upstream")
def union(pv):
    first = ready(pv.NearestCurves(Input=fibres(pv), NumberOfCurves=2))
    second = pv.NearestCurves(Input=first, Combine="Union")
    yield second
    first.Keep = "All Curves"
    yield second


@case("Make its first value the lower one")
def importance_range(pv):
    options = {"Importance": "Array", "ImportanceScaling": "Range", "ImportanceRange": [90, 10]}
    saliency = pv.LineSaliencyOpacity(Input=fibres(pv), **options)
    yield saliency
    yield changed(saliency, ImportanceRange=[10, 90])


@case("Raise Maximum Scale")
def scale(pv):
    contraction = pv.FiberContraction(Input=fibres(pv), Scale=3, MaximumScale=2, Iterations=2)
    yield contraction
    yield changed(contraction, MaximumScale=3)


@case("Raise either", "fewer fibres or scales")
def resampling_budget(pv):
    tight = {"MaximumScale": 0.5, "MemoryBudget": 3, "Iterations": 1, "NumberOfScales": 20}
    tight["Method"] = "All Fibers"
    yield pv.FiberContraction(Input=fibres(pv), **tight)
    yield pv.FiberContraction(Input=fibres(pv, 2), **tight)
    for cure in ({"MaximumScale": 5}, {"MemoryBudget": 500}, {"NumberOfScales": 1}):
        yield pv.FiberContraction(Input=fibres(pv), **tight | cure)


@case("Lower Maximum Angle", "set Method to Representatives", "raise the budget")
def graph_budget(pv):
    tight = {"MaximumScale": 12, "MemoryBudget": 20, "Iterations": 1, "NumberOfScales": 1, "MaximumAngle": 60}
    tight["Method"] = "All Fibers"
    yield pv.FiberContraction(Input=fibres(pv, 600), **tight)
    for cure in ({"MemoryBudget": 500}, {"MaximumAngle": 0.2}, {"Method": "Representatives"}):
        yield pv.FiberContraction(Input=fibres(pv, 600), **tight | cure)


@case("Raise the budget or Maximum Scale", "fewer fibres or scales")
def representatives_budget(pv):
    tight = {"MaximumScale": 0.5, "Scale": 0.5, "MemoryBudget": 1, "Iterations": 1, "Method": "Representatives"}
    yield pv.FiberContraction(Input=fibres(pv), **tight)
    yield pv.FiberContraction(Input=fibres(pv, 2), **tight)
    for cure in ({"MemoryBudget": 500}, {"MaximumScale": 8}):
        yield pv.FiberContraction(Input=fibres(pv), **tight | cure)


@case("Raise that")
def scale_too_small(pv):
    far_apart = producer(polylines([[(0, 0, 0), (1, 0, 0)], [(0, 1e6, 0), (1, 1e6, 0)]]))
    contraction = pv.FiberContraction(Input=far_apart, MaximumScale=0.5, Scale=0.5, Iterations=1)
    yield contraction
    yield changed(contraction, MaximumScale=2)


@case("Lower Number Of Clusters")
def clusters(pv):
    peaks = pv.DensityPeakClustering(Input=ready(pv.Sphere()), NumberOfClusters=99)
    yield peaks
    yield changed(peaks, NumberOfClusters=50)


@case("at most 49")
def start_id(pv):
    sampling = pv.FarthestPointSampling(Input=ready(pv.Sphere()), StartId=50)
    yield sampling
    yield changed(sampling, StartId=49)


@case("Raise Maximum Iterations", "Transform")
def slow_registration(pv):
    scan = producer(cloud(np.random.default_rng(0).random((300, 3)) * [3, 2, 1]))
    moved = pv.Transform(Input=scan)
    moved.Transform.Rotate = [5, 0, 15]
    options = {"Target": scan, "StartFrom": "Current Position", "MaximumIterations": 2}
    yield pv.ICPRegistration(Input=moved, **options)
    yield pv.ICPRegistration(Input=moved, **options | {"MaximumIterations": 200})
    moved.Transform.Rotate = [0, 0, 1e-7]
    yield pv.ICPRegistration(Input=moved, **options)


def brick_scan(share=1.0):
    """Points on the faces of `brick`, as far along its height as this share."""
    scan = on_triangles(box([-3, -2, -1], [3, 2, 1]), 2000, np.random.default_rng(0))
    return scan[scan[:, 2] >= 1 - 2 * share - 1e-9]


def brick(pv):
    return ready(pv.Box(XLength=6, YLength=4, ZLength=2))


def tile(seed, shift=0):
    return terrain(np.random.default_rng(seed).uniform(0, 50, (3000, 2)) + np.array([shift, 0]))


def transformed(pv, source, **motion):
    moved = pv.Transform(Input=source)
    changed(moved.Transform, **motion)
    return moved


@case("different units", "Scale it by 0.001 with Transform", "Allow Scaling")
def other_units(pv):
    scan, target = producer(cloud(1000 * tile(0))), producer(cloud(tile(1)))
    yield pv.ICPRegistration(Input=scan, Target=target)
    yield pv.ICPRegistration(Input=scan, Target=target, AllowScaling=1)
    yield pv.ICPRegistration(Input=transformed(pv, scan, Scale=[0.001] * 3), Target=target)


@case("can slide", "Include an edge")
def sliding_scan(pv):
    yield pv.ICPRegistration(Input=producer(cloud(brick_scan(0) * [0.5, 0.5, 1])), Target=brick(pv))
    yield pv.ICPRegistration(Input=producer(cloud(brick_scan(0.5))), Target=brick(pv))


@case("different poses", "Transform")
def symmetric_part(pv):
    scan = transformed(pv, producer(cloud(brick_scan())), Rotate=[0, 0, 90])
    yield pv.ICPRegistration(Input=scan, Target=brick(pv))
    yield pv.ICPRegistration(Input=transformed(pv, scan, Rotate=[0, 0, -75]), Target=brick(pv))


@case("may be a different part", "remove them with Clip", "set Outlier Fraction")
def part_on_a_stalk(pv):
    stalk = on_triangles(box([-0.7, -0.7, 1], [0.7, 0.7, 4]), 400, np.random.default_rng(0))
    scan = ready(producer(cloud(np.vstack([brick_scan(), stalk]))))
    yield pv.ICPRegistration(Input=scan, Target=brick(pv))
    yield pv.ICPRegistration(Input=scan, Target=brick(pv), OutlierFraction=0.2)
    clipped = pv.Clip(Input=pv.ConvertToPointCloud(Input=scan, CellGenerationMode="Vertex cells"))
    clipped.ClipType.Origin, clipped.ClipType.Normal = [0, 0, 1.01], [0, 0, 1]
    yield pv.ICPRegistration(Input=clipped, Target=brick(pv))


@case("the fit is poor", "Set Start From to Automatic", "bring them together with Transform")
def far_start(pv):
    scan = transformed(pv, producer(cloud(tile(0))), Rotate=[0, 0, 120])
    options = {"Target": producer(cloud(tile(1))), "StartFrom": "Current Position"}
    yield pv.ICPRegistration(Input=scan, **options)
    yield pv.ICPRegistration(Input=scan, **options | {"StartFrom": "Automatic"})
    yield pv.ICPRegistration(Input=transformed(pv, scan, Rotate=[0, 0, -115]), **options)


@case("the fit is poor", "Outlier Fraction to -1")
def too_few_outliers(pv):
    fit = pv.ICPRegistration(Input=producer(cloud(tile(0))), Target=producer(cloud(tile(1, 20))), OutlierFraction=0)
    yield fit
    yield changed(fit, OutlierFraction=-1)


@case("the fit is poor", "Allow Scaling if their sizes differ")
def other_size(pv):
    scan = producer(cloud(1.3 * posed(tile(0), np.random.default_rng(0))))
    fit = pv.ICPRegistration(Input=scan, Target=producer(cloud(tile(1))))
    yield fit
    yield changed(fit, AllowScaling=1)


@case("Set Method to Robust")
def plain_registration(pv):
    scan = producer(cloud(tile(0)))
    fit = pv.ICPRegistration(Input=scan, Target=scan, Method="Plain", AllowScaling=1)
    yield fit
    yield changed(fit, Method="Robust")


@case("no sides", "Target with a surface", "turn off Signed Distance")
def sign_of_a_line(pv):
    yield pv.DistanceToGeometry(Input=pv.Sphere(), Target=pv.Line(), SignedDistance=1)
    yield pv.DistanceToGeometry(Input=pv.Sphere(), Target=pv.Line())
    yield pv.DistanceToGeometry(Input=pv.Sphere(), Target=pv.Plane(), SignedDistance=1)


@case("Set Sign From to All Surfaces")
def unsigned_skin(pv):
    target = pv.GroupDatasets(Input=[pv.Plane(), pv.Sphere(Center=[3, 0, 0])])
    distance = pv.DistanceToGeometry(Input=pv.Sphere(), Target=target, SignedDistance=1, SignFrom="Closed Surfaces")
    yield distance
    yield changed(distance, SignFrom="All Surfaces")


@case("Maximum Distance", "Raise that, or set it to 0")
def nothing_near(pv):
    distance = pv.DistanceToGeometry(Input=pv.Sphere(), Target=brick(pv), MaximumDistance=0.1)
    yield distance
    yield changed(distance, MaximumDistance=0.8)
    yield changed(distance, MaximumDistance=0)


@case("Cell Data to Point Data")
def order_by_cells(pv):
    cells = ready(pv.PointDatatoCellData(Input=pv.Wavelet()))
    options = {"Input": pv.Sphere(), "FirstPoints": 5, "Order": "Array", "OrderArray": ["CELLS", "RTData"]}
    yield pv.NearestPoints(Target=cells, **options)
    yield pv.NearestPoints(Target=ready(pv.CellDatatoPointData(Input=cells)), **options)


def tornado(pv):
    return ready(pv.AnalyticFlow(Resolution=8))


@case("Maximum Number Of Points", "set Separation to about")
def crowded_lines(pv):
    lines = pv.EvenStreamlines(Input=tornado(pv), Separation=0.1, MaximumNumberOfPoints=5000)
    yield lines
    yield changed(lines, MaximumNumberOfPoints=500_000)


@case("Lower Terminal Speed")
def slow_lines(pv):
    lines = pv.EvenStreamlines(Input=tornado(pv), TerminalSpeed=1e9)
    yield lines
    yield changed(lines, TerminalSpeed=0.01)


@case("Lower Separation")
def lines_that_end_at_once(pv):
    sink = ready(pv.AnalyticFlow(Field="Formula", Formula="-x, -y, -z", Resolution=8))
    lines = pv.EvenStreamlines(Input=sink, Separation=50)
    yield lines
    yield changed(lines, Separation=0.5)


@case("zero along this wall", "Set Vectors")
def wall_without_slip(pv):
    still = pv.Calculator(Input=ready(pv.Sphere()), Function="0*iHat", ResultArrayName="U")
    wall = ready(pv.Calculator(Input=ready(still), Function="iHat", ResultArrayName="Shear"))
    lines = pv.EvenStreamlines(Input=wall, Vectors=["POINTS", "U"])
    yield lines
    yield changed(lines, Vectors=["POINTS", "Shear"])


@pytest.mark.parametrize("name", CASES)
def test_the_cure_works(pv, log, name):
    words, steps = CASES[name]
    proxies = steps(pv)
    next(proxies).UpdatePipeline()
    (message,) = [line for line in log.errors() + log.warnings() if words[0] in line]
    assert all(word in message for word in words)
    for cured in proxies:
        cured.UpdatePipeline()
        assert (log.errors(), log.warnings()) == ([], [])
        assert cured.GetDataInformation().GetNumberOfPoints()
