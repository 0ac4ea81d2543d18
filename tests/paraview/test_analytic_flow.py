import numpy as np
import pytest

from strandline.core.flow.sampling.analytic import FIELDS
from support.pipeline import output, point_array


@pytest.mark.parametrize("name", FIELDS)
def test_every_field_fills_its_box(pv, name):
    source = pv.AnalyticFlow(Field=name, Resolution=12)
    image = output(source)
    assert image.GetPointData().GetVectors().GetName() == "Velocity"
    assert np.isfinite(point_array(image, "Velocity")).all()
    assert image.GetBounds() == pytest.approx(FIELDS[name].bounds)
    assert bool(len(source.TimestepValues)) == (name == "Unsteady Vortex")


def test_a_formula_with_t_follows_the_clock(pv):
    source = pv.AnalyticFlow(Field="Formula", Formula="x + t, y*z, 1", Resolution=5, NumberOfTimeSteps=3, Duration=4)
    image = output(source, time=2.0)
    x, y, z = np.array([image.GetPoint(i) for i in range(125)]).T
    assert list(source.TimestepValues) == [0, 2, 4]
    assert np.allclose(point_array(image, "Velocity"), np.column_stack([x + 2, y * z, np.ones(125)]))


@pytest.mark.parametrize(
    ("properties", "cause"),
    [
        ({"Formula": "open(x), 0, 0"}, "not allowed"),
        ({"Bounds": [1, 0] * 3}, "not a box"),
        ({"Resolution": 999}, "256"),
    ],
)
def test_bad_settings_are_one_line(pv, log, properties, cause):
    assert output(pv.AnalyticFlow(Field="Formula", **properties)).GetNumberOfPoints() == 0
    assert cause in log.error()
