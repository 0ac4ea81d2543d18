"""Where the descriptors and `strandline.core` both state a default or a list of choices, they agree."""

import inspect

import pytest

from strandline import core
from strandline.core.curves.approach import CURVE_PARTS
from strandline.core.curves.importance import MEASURES
from strandline.core.curves.phantom import ARRANGEMENTS
from strandline.core.flow.even_streamlines import SpacingOptions
from strandline.core.flow.sampling.analytic import FIELDS
from strandline.core.flow.stream_surface import SENSES, SOLVERS
from strandline.core.points.density_peaks import KERNELS
from strandline.core.points.icp import METRICS, STARTS
from strandline.core.points.index import METHODS
from support.catalogue import DESCRIPTORS

SURFACE = {"EdgeLength": "edge_length", "Refinement": "refinement", "MaximumNumberOfPoints": "most_points"}
STREAM_SURFACE = SURFACE | {
    "IntegrationDirection": "direction",
    "MaximumStreamlineLength": "length",
    "FrontSolver": "solver",
    "Advance": "advance",
    "Triangulate": "triangulate",
}

# A proxy, a function or class of the core, and the argument that each property becomes.
PAIRS = [
    ("NearestCurves", core.CchSettings, {"Theta": "theta", "NumberOfCurves": "k"}),
    ("NearestCurves", core.CurveIndex, {"Method": "method"}),
    ("NearestCurves", core.CurveQuery, {"CurvePart": "part"}),
    (
        "LineSaliencyOpacity",
        core.Weights,
        {"OcclusionWeight": "occlusion", "ClutterWeight": "clutter", "Emphasis": "emphasis", "AdaptWeights": "adapt"},
    ),
    ("LineSaliencyOpacity", core.LineImportance, {"WindowLength": "window"}),
    ("LineSaliencyOpacity", core.LineImportance.measure, {"NumberOfNeighbors": "k"}),
    ("LineSaliencyOpacity", core.view_opacity, {"Resolution": "rows", "Smoothing": "smoothing"}),
    ("LineSaliencyOpacity", core.Camera, {"CameraViewUp": "view_up", "CameraViewAngle": "view_angle"}),
    (
        "FiberContraction",
        core.ContractionSettings,
        {
            "NumberOfScales": "scales",
            "MaximumAngle": "maximum_angle",
            "Iterations": "iterations",
            "DistanceWeighting": "distance_weighting",
        },
    ),
    (
        "FiberPhantom",
        core.fibre_phantom,
        {
            "Arrangement": "arrangement",
            "FibersPerBundle": "fibres",
            "StepLength": "step",
            "BundleWidth": "width",
            "RandomSeed": "seed",
        },
    ),
    ("TractogramReader", core.Subset, {"Stride": "stride", "MaximumNumberOfFibers": "most"}),
    ("FlowOrthogonalStreamSurface", core.SurfaceOptions, STREAM_SURFACE),
    ("FlowOrthogonalStreamSurfaceWithCustomSeed", core.SurfaceOptions, STREAM_SURFACE),
    ("FlowOrthogonalStreamSurfaceWithCustomSeed", core.SurfaceOptions, {"TerminalSpeed": "terminal_speed"}),
    ("FlowOrthogonalStreamSurfaceSource", core.SurfaceOptions, STREAM_SURFACE | {"TerminalSpeed": "terminal_speed"}),
    (
        "FlowOrthogonalPathSurface",
        core.UnsteadyOptions,
        SURFACE | {"TimeStepsInMemory": "steps_in_memory", "Triangulate": "triangulate"},
    ),
    ("EvenStreamlines", SpacingOptions, {"Separation": "separation", "MaximumNumberOfPoints": "most_points"}),
    ("StreakSurface", core.UnsteadyOptions, SURFACE),
    ("StreakSurface", core.UnsteadyOptions, {"Defaults": "defaults"}),
    (
        "FlowOrthogonalPathSurfaceWithCustomSeed",
        core.UnsteadyOptions,
        {"TimeStepsInMemory": "steps_in_memory", "Triangulate": "triangulate"},
    ),
    ("NearestPoints", core.PointIndex, {"Method": "method"}),
    ("DistanceToGeometry", core.GeometryIndex.closest, {"SignedDistance": "signed"}),
    (
        "ICPRegistration",
        core.IcpSettings,
        {
            "Metric": "metric",
            "MaximumIterations": "maximum_iterations",
            "Tolerance": "tolerance",
            "OutlierFraction": "outlier_fraction",
            "StartFrom": "start",
            "AllowScaling": "allow_scaling",
            "Method": "method",
            "MaximumNumberOfPoints": "maximum_points",
        },
    ),
    ("DensityPeakClustering", core.DensityPeaks, {"Radius": "radius", "Kernel": "kernel", "Method": "method"}),
    ("DensityPeakClustering", core.DensityPeaks.centres, {"NumberOfClusters": "count", "CountRule": "rule"}),
    ("FarthestPointSampling", core.farthest_point_sampling, {"StartId": "start"}),
]


def default_of(proxy, name):
    each = DESCRIPTORS[proxy].properties[name]
    if each.choices:
        return each.choices[each.default[0]]
    if each.element.get("unset_when") == "negative" and each.default[0] < 0:
        return None
    return each.default[0] if len(each.default) == 1 else each.default


@pytest.mark.parametrize(("proxy", "function", "arguments"), PAIRS)
def test_defaults_are_equal(proxy, function, arguments):
    parameters = inspect.signature(function).parameters
    in_core = {name: parameters[argument].default for name, argument in arguments.items()}
    assert {name: default_of(proxy, name) for name in arguments} == in_core


def test_the_memory_budget_is_equal_in_megabytes():
    (_, _, budget, *_) = inspect.signature(core.Contraction).parameters.values()
    assert default_of("FiberContraction", "MemoryBudget") * 1e6 == budget.default


@pytest.mark.parametrize(
    ("proxy", "name", "choices"),
    [
        ("NearestCurves", "CurvePart", CURVE_PARTS),
        ("LineSaliencyOpacity", "Importance", [*MEASURES, "Array"]),
        ("FiberPhantom", "Arrangement", ARRANGEMENTS),
        ("AnalyticFlow", "Field", [*FIELDS, "Formula"]),
        ("FlowOrthogonalStreamSurface", "IntegrationDirection", SENSES),
        ("FlowOrthogonalStreamSurface", "FrontSolver", SOLVERS),
        ("NearestPoints", "Method", METHODS),
        ("DensityPeakClustering", "Kernel", KERNELS),
        ("ICPRegistration", "Metric", METRICS),
        ("ICPRegistration", "StartFrom", STARTS),
    ],
)
def test_choices_are_equal(proxy, name, choices):
    assert set(DESCRIPTORS[proxy].properties[name].choices.values()) == set(choices)
