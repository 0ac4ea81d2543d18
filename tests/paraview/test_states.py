import importlib
import random
import re
import runpy

import numpy as np
import pytest

from support.catalogue import DESCRIPTORS, FILTERS, SOURCES, small_pipeline
from support.data import ROOT
from support.pictures import pixels
from support.states import property_values, summary

pytestmark = pytest.mark.slow

STATES = sorted((ROOT / "sample_states").glob("*.pvsm"))
DERIVED_AT_ZERO = {"FiberContraction": ["MaximumScale"]}


def test_each_filter_has_a_small_self_contained_state_and_its_script():
    texts = {state.stem: state.read_text() for state in STATES}
    for name in FILTERS + SOURCES:
        stem = re.sub(r"(?<=[a-zP])(?=[A-Z][a-z])", "_", name).lower()
        assert f'type="{name}"' in texts[stem] and (ROOT / "sample_states" / f"{stem}.py").exists()
    assert all(len(text) < 700_000 and 'name="FileName"' not in text for text in texts.values())


@pytest.mark.once
@pytest.mark.parametrize("state", STATES, ids=lambda state: state.stem)
def test_a_sample_state_is_what_its_script_builds_and_shows_a_picture(pv, view, state):
    importlib.import_module(f"strandline.sample_states.{state.stem}").build(view)
    built = sorted(summary(pv).values())
    pv.ResetSession()
    pv.LoadState(str(state))
    assert sorted(summary(pv).values()) == pytest.approx(built, rel=0.15) and min(built) > 0
    for shown in pv.GetViews():
        picture = pixels(shown)
        assert 0.01 < (np.abs(picture - picture[0, 0]).max(axis=2) > 25).mean() < 0.95


def another_value(each, current=None):
    """A legal value that is not the current one."""
    low, high = each.limits
    if each.is_array:
        return ["CELLS", "some array"]
    if each.choices:
        return next(text for number, text in reversed(each.choices.items()) if number != current)
    if each.is_list and each.kind is not float:
        return [3, 5] if each.kind is int else ["one name", "another"]
    if each.element.tag == "StringVectorProperty":
        return "-y, x, 0.25 * sin(z)"
    if each.element.find("BooleanDomain") is not None:
        return 1 - current
    if each.element.tag == "IntVectorProperty":
        return int(current - 1 if current - 1 >= low else current + 1)
    numbers = [min(max(0.3125 + 0.125 * i, low), high) for i in range(3 if each.is_list else len(each.default))]
    return numbers if len(numbers) > 1 else numbers[0]


@pytest.mark.parametrize("name", FILTERS + SOURCES)
def test_every_property_survives_a_state_and_a_trace_set_in_any_order(pv, name, tmp_path, log):
    from paraview import smstate

    proxy = small_pipeline(pv, name)
    before, properties = property_values(proxy), list(DESCRIPTORS[name].properties.values())
    random.Random(name).shuffle(properties)
    for each in properties:
        setattr(proxy, each.label.replace(" ", ""), another_value(each, *before[each.name][:1]))
    wanted = property_values(proxy)
    assert all(wanted[key] != before[key] for key in before)
    pv.SaveState(str(tmp_path / "state.pvsm"))
    (tmp_path / "trace.py").write_text(smstate.get_state())
    assert all("Empty trace" in text for text in log.warnings())  # ParaView says so of a session without views
    for load in (
        lambda: pv.LoadState(str(tmp_path / "state.pvsm")),
        lambda: runpy.run_path(str(tmp_path / "trace.py")),
    ):
        pv.ResetSession()
        load()
        (again,) = [source for source in pv.GetSources().values() if source.GetXMLName() == name]
        assert property_values(again) == wanted


@pytest.mark.parametrize("name", FILTERS + SOURCES)
def test_a_keyword_of_zero_is_not_taken_for_unset(pv, name):
    """Unless 0 itself asks for a value from the data."""
    zeros = {
        key: [0.0] * len(each.default) if len(each.default) > 1 else 0.0
        for key, each in DESCRIPTORS[name].properties.items()
        if each.element.tag == "DoubleVectorProperty" and not each.is_list and key not in DERIVED_AT_ZERO.get(name, ())
    }
    proxy = small_pipeline(pv, name, **zeros)
    assert {key: np.ravel(getattr(proxy, key)).any() for key in zeros} == dict.fromkeys(zeros, False)
