"""Each filter's settings are a frozen class that matches its descriptor, and "unset" reaches it as None."""

import dataclasses
from typing import Literal, get_type_hints

import pytest

from strandline.filters.base.settings import ArrayChoice, can_be_unset
from support.catalogue import DESCRIPTORS, class_of
from support.pipeline import run

ZERO = (0.0, 0.0, 0.0)


def type_of(each):
    if each.is_array:
        return ArrayChoice
    if each.choices:
        return Literal[tuple(each.choices.values())]
    if each.is_boolean:
        return bool
    if each.is_list:
        return tuple[each.kind, ...]
    return each.kind if len(each.default) == 1 else tuple[(each.kind,) * len(each.default)]


def settings_of(name, **properties):
    algorithm = class_of(name)()
    for key, value in properties.items():
        assert algorithm.settings  # what has been read already must not go stale
        getattr(algorithm, f"Set{key}")(value)
    return algorithm.settings


@pytest.mark.parametrize("name", DESCRIPTORS)
def test_the_settings_have_the_descriptors_names_and_types(name):
    expected = {key: type_of(each) for key, each in DESCRIPTORS[name].properties.items()}
    for key in can_be_unset(DESCRIPTORS[name]):
        expected[key] = expected[key] | None
    settings = settings_of(name)
    assert get_type_hints(type(settings)) == expected
    with pytest.raises(dataclasses.FrozenInstanceError):
        setattr(settings, next(iter(expected)), 1)


@pytest.mark.parametrize(
    ("name", "properties", "expected"),
    [
        ("NearestCurves", {}, {"Radius": None, "QueryPoint": None, "MaximumLength": None, "MinimumLength": 0}),
        ("NearestCurves", {"Radius": 0, "QueryPoint": ZERO}, {"Radius": 0, "QueryPoint": ZERO}),
        ("NearestCurves", {"Radius": -2 * 0.02}, {"Radius": None}),  # as ParaView scales an input without bounds
        ("NearestCurves", {"Radius": -4e297}, {"Radius": None}),
        ("FiberContraction", {}, {"Scale": None, "MaximumScale": None}),
        ("FiberContraction", {"Scale": 0, "MaximumScale": 2}, {"Scale": 0, "MaximumScale": 2}),
        ("FiberContraction", {"Scale": -3, "MaximumScale": -2 * 0.028}, {"Scale": None, "MaximumScale": None}),
        ("SpanSpaceContour", {}, {"Isovalue": None, "Isosurfaces": ()}),
        ("SpanSpaceContour", {"Isovalue": -5}, {"Isovalue": -5}),
        ("StreakSurface", {}, {"StartTime": None, "Point1": None, "Point2": None, "Radius": None}),
        ("StreakSurface", {"StartTime": 0, "Point1": ZERO, "Point2": ZERO}, {"StartTime": 0, "Point1": None}),
        ("StreakSurface", {"Point2": (1, 2, 3)}, {"Point1": ZERO, "Point2": (1, 2, 3)}),
        ("StreakSurface", {"Radius": 2, "Normal": ZERO}, {"Center": ZERO, "Radius": 2, "Normal": None}),
        ("LineSaliencyOpacity", {}, {"CameraPosition": None, "CameraFocalPoint": None}),
        ("LineSaliencyOpacity", {"CameraPosition": (0, 0, 9)}, {"CameraFocalPoint": ZERO}),
        ("FlowOrthogonalStreamSurfaceSource", {}, {"Center": ZERO, "Radius": 3}),
        ("FlowOrthogonalStreamSurfaceSource", {"Field": "ABC"}, {"Radius": None, "Point2": None, "Normal": None}),
        ("FlowOrthogonalStreamSurfaceSource", {"Field": "ABC", "Center": (1, 1, 1)}, {"Radius": 3, "Point1": None}),
    ],
)
def test_every_way_to_say_unset_becomes_none(name, properties, expected):
    settings = settings_of(name, **properties)
    assert {key: getattr(settings, key) for key in expected} == expected


@pytest.mark.parametrize("value", ["crossing", 7])
def test_a_wrong_choice_lists_the_right_ones(value, log):
    assert run(class_of("FiberPhantom"), Arrangement=value).GetNumberOfPoints() == 0
    assert log.error() == f"Fiber Phantom: Arrangement is {value!r}. Choose one of: All, Crossing, Fanning, Kissing."


def test_an_association_may_be_given_by_name():
    contour = class_of("SpanSpaceContour")()
    contour.SetInputArrayToProcess(0, 0, 0, "vtkDataObject::FIELD_ASSOCIATION_CELLS", "p")
    assert contour.settings.ContourBy == (1, "p")


def test_a_subclass_in_a_script_has_the_filters_settings():
    class Counted(class_of("FiberPhantom")):
        def compute(self):
            self.asked_for = self.settings.FibersPerBundle
            return super().compute()

    phantom = Counted()
    assert run(phantom, FibersPerBundle=2).GetNumberOfCells() > 0
    assert phantom.asked_for == 2
