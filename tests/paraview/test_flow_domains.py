"""Periodic faces, vectors in other forms, and walls."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.spatial.transform import Rotation

from strandline.core.flow.periods import turn_values
from strandline.filters.flow_orthogonal_stream_surface import FlowOrthogonalStreamSurface
from support.data import real
from support.flow_cases import curvilinear, image_of, mesh_of
from support.pipeline import attach, output, point_array, points, producer, run
from support.surface_quality import defects_of

FORWARD = {"Vectors": ("POINTS", "V"), "IntegrationDirection": "FORWARD"}


def wavy(x, y, z, t=0.0):
    return 1.0, 0.4 + 0.3 * np.cos(np.pi * x), 0.0


def sector(degrees, twist=0.0):
    """A passage about the line through (1, 2, 0) along z, with a flow that winds round it."""

    def place(r, angle, z):
        return 1 + r * np.cos(angle + twist * z), 2 + r * np.sin(angle + twist * z), z

    ticks = np.linspace(0.5, 1.5, 6), np.radians(np.linspace(170, 170 + degrees, 9)), np.linspace(0, 2, 41)
    return curvilinear(ticks, place, lambda x, y, z: (2 - y, x - 1, 0.25))


@pytest.mark.parametrize("skew", [None, "open", 0.0, 1.3])
def test_a_translation_goes_on_through_the_copies(skew):
    if skew is None:
        grid = image_of(wavy, (0, 2, 0, 1, 0, 1), (81, 5, 5))
    elif skew == "open":  # the last layer of points is not the first once more
        grid = image_of(wavy, (0, 1.975, 0, 0.8, 0, 1), (80, 5, 5))
    else:  # the periodic faces of a cascade are slanted, so its box is several periods high
        ticks = np.linspace(0, 2, 81), np.linspace(0, 1, 5), np.linspace(0, 1, 5)
        grid = curvilinear(ticks, lambda x, y, z: (x, y + skew * np.sin(np.pi * x / 2), z), wavy)
    seed = {"Point1": (-4, 0.5, 0.2), "Point2": (-4, 0.5, 0.8), "MaximumStreamlineLength": 12, "EdgeLength": 0.05}
    result = run(FlowOrthogonalStreamSurface, grid, **FORWARD, **seed, Periodic="Translation", Periods=(2.001, 1, 0))
    x, y, _ = points(result).T
    assert x.max() > 6
    assert y == pytest.approx(0.5 + 0.4 * (x + 4) + 0.3 / np.pi * np.sin(np.pi * x), abs=2e-3)
    assert point_array(result, "V")[:, 1] == pytest.approx(wavy(x, 0, 0)[1], abs=1e-3)
    assert not defects_of(*mesh_of(result))


@pytest.mark.parametrize(("typed", "degrees", "twist"), [(30, 30, 0), (51.4, 360 / 7, 0), (20, 20, 0.8)])
def test_a_rotation_turns_the_flow_and_its_arrays(typed, degrees, twist):
    grid = sector(degrees, twist)
    seed = {"Point1": (1.7, 2, 0.01), "Point2": (2.3, 2, 0.01), "MaximumStreamlineLength": 20}
    periodic = {"Periodic": "Rotation", "PeriodicCenter": (1, 2, 5), "PeriodicAngle": typed}
    result = run(FlowOrthogonalStreamSurface, grid, **FORWARD, **seed, **periodic)
    x, y, z = (points(result) - [1, 2, 0]).T
    assert z[point_array(result, "ReasonForTermination") > 0].min() > 1.99
    assert np.abs(np.angle((x + 1j * y) * np.exp(-4j * (z - 0.01)))).max() < 5e-3
    assert point_array(result, "V") == pytest.approx(np.column_stack([-y, x, 0 * x + 0.25]), abs=1e-3)


@settings(max_examples=20, derandomize=True, deadline=None)
@given(st.integers(0, 2**32 - 1))
def test_vectors_and_tensors_turn_as_scipy_turns_them(seed):
    rng = np.random.default_rng(seed)
    axis = Rotation.random(random_state=seed).apply([1, 0, 0])
    angles, vectors = rng.normal(size=5), rng.normal(size=(5, 3))
    turned = Rotation.from_rotvec(angles[:, None] * axis).apply(vectors)
    assert turn_values(vectors, axis, angles) == pytest.approx(turned)
    before, after = (np.einsum("ni,nj->nij", each, each).reshape(-1, 9) for each in (vectors, turned))
    assert turn_values(before, axis, angles) == pytest.approx(after)
    six = [0, 4, 8, 1, 5, 2]
    assert turn_values(before[:, six], axis, angles) == pytest.approx(after[:, six])


@pytest.mark.parametrize(
    ("properties", "words"),
    [
        ({"Periodic": "Translation"}, "the data measures"),
        ({"Periodic": "Translation", "Periods": (0, 0, 2.5)}, "only 2 long"),
        ({"Periodic": "Translation", "Periods": (0, 0, 1e-9)}, "overlap"),
        ({"Periodic": "Rotation", "PeriodicCenter": (1, 2, 0)}, "spans about 30 "),
        ({"Periodic": "Rotation", "PeriodicCenter": (1, 2, 0), "PeriodicAngle": 45}, "do not meet"),
        ({"Periodic": "Rotation", "PeriodicAxis": (0, 0, 0), "PeriodicAngle": 30}, "Axis is zero"),
    ],
)
def test_copies_that_cannot_meet_are_refused(log, properties, words):
    result = run(FlowOrthogonalStreamSurface, sector(30), **FORWARD, **properties)
    assert result.GetNumberOfPoints() == 0
    assert words in log.error()


def _swirl(x, y, z, t=0.0):
    return 1 + 0.2 * y, 0.3 * x, 0.1 * y


SEED = {"Point1": [-1, -0.5, 0], "Point2": [-1, 0.5, 0]}


@pytest.mark.parametrize(
    "names",
    [("u", "v", "w"), ("Ux", "Uy", "Uz"), ("x_velocity", "y_velocity", "z_velocity"), ("vel:0", "vel:1", "vel:2")],
)
def test_components_are_found_by_their_names(pv, names):
    whole, parts = image_of(_swirl), image_of(_swirl)
    parts.GetPointData().RemoveArray("V")
    decoys = dict.fromkeys(["x", "y", "z", "vorticity_x", "vorticity_y", "vorticity_z"], np.arange(17.0**3))
    attach(parts.GetPointData(), **decoys, **dict(zip(names, point_array(whole, "V").T, strict=True)))
    expected = points(output(pv.FlowOrthogonalStreamSurface(Input=producer(whole), **SEED)))
    for choice in ({}, {"Vectors": ["POINTS", names[1]]}):
        found = output(pv.FlowOrthogonalStreamSurface(Input=producer(parts), **SEED, **choice))
        assert np.array_equal(points(found), expected)


def test_components_that_are_set_replace_the_vectors(pv):
    data = image_of(_swirl)
    attach(data.GetPointData(), east=np.full(17**3, 2, np.int32), up=np.full(17**3, 0.5))
    chosen = {"XComponent": ["POINTS", "east"], "ZComponent": ["POINTS", "up"]}
    result = output(pv.FlowOrthogonalStreamSurface(Input=producer(data), **SEED, **chosen))
    assert points(result)[:, 2] == pytest.approx((points(result)[:, 0] + 1) / 4, abs=1e-6)
    assert point_array(result, "Speed") == pytest.approx(np.hypot(2, 0.5))


@pytest.mark.parametrize("flat", [0, 1, 2])
@pytest.mark.parametrize("association", ["POINTS", "CELLS"])
def test_two_components_lie_in_the_plane(pv, flat, association):
    first, second = (axis for axis in range(3) if axis != flat)
    data = image_of(_swirl, counts=[1 if axis == flat else 9 for axis in range(3)])
    data.GetPointData().RemoveArray("V")
    attributes, count = (data.GetPointData(), 81) if association == "POINTS" else (data.GetCellData(), 64)
    attach(attributes, flow=np.tile([1.0, 0.25], (count, 1)))
    arm = 0.5 * np.eye(3)[second]
    result = output(pv.FlowOrthogonalStreamSurface(Input=producer(data), Point1=list(-arm), Point2=list(arm)))
    assert np.ptp(points(result)[:, first]) == pytest.approx(4, abs=0.01)
    assert np.abs(points(result)[:, second] - 0.25 * points(result)[:, first]).max() == pytest.approx(0.5)


@pytest.mark.parametrize("with_patches", [False, True])
def test_the_flow_does_not_slip_along_openfoams_walls(pv, with_patches):
    reader = pv.OpenDataFile(real("fields/channel/box.foam"))
    reader.UpdatePipelineInformation()
    if "Createcelltopointfiltereddata" in reader.ListProperties():  # ParaView 6 has only the cell vectors
        reader.Createcelltopointfiltereddata = 0
    flow = reader
    if with_patches:  # saved and opened again, the blocks are all that is left of the case
        reader.MeshRegions = [name for name in reader.MeshRegions.Available if not name.startswith("group")]
        flow = producer(output(reader, time=2))
    seed = {"Point1": [1, 1e-4, 1], "Point2": [1, 0.5, 1], "MaximumStreamlineLength": 0.5, "Vectors": ["CELLS", "U"]}
    speeds = {}
    for walls in ("From Patches", "From Cells"):
        result = output(pv.FlowOrthogonalStreamSurface(Input=flow, WallVelocity=walls, **seed), time=2)
        speeds[walls] = point_array(result, "Speed")[np.argsort(points(result)[:, 1])[[0, -1]]]
    assert speeds["From Patches"][0] < 0.02 * speeds["From Cells"][0]
    assert speeds["From Patches"][1] == pytest.approx(speeds["From Cells"][1], rel=1e-3)
