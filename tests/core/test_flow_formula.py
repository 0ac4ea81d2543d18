import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from strandline.core import InputError
from strandline.core.flow.sampling.analytic import lattice_of, typed_field
from strandline.core.flow.sampling.formula import Formula


def test_operators_and_functions_mean_what_they_say():
    x, y, z = np.random.default_rng(0).random((3, 5))
    formula = Formula("-x^2 + 2*y/4,\n atan2(y, x) - max(z, .5), e^t * cos(pi*z)")
    expected = -(x**2) + y / 2, np.arctan2(y, x) - np.maximum(z, 0.5), np.exp(2) * np.cos(np.pi * z)
    assert np.allclose(formula(x, y, z, 2.0), expected)
    assert formula.uses_time
    assert not Formula("tan(x), y, z").uses_time


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "cannot be read"),
        ("x, y", "three components"),
        ("__import__('os'), 0, 0", "not allowed"),
        ("x.real, 0, 0", "not allowed"),
        ("exit(), 0, 0", "not allowed"),
        ("(x for x in y), 0, 0", "not allowed"),
        ("1j, True, 0", "not allowed"),
        ("sin(x, y), 0, 0", "calls sin wrongly"),
        ("w, 0, 0", "unknown name 'w'"),
        ("(" * 400 + "x" + ")" * 400 + ", 0, 0", "cannot be read"),
        ("x" + "+x" * 400 + ", 0, 0", "more than 300"),
        ("x" * 2000, "characters"),
    ],
    ids=lambda text: text[:20],
)
def test_anything_else_is_refused(text, cause):
    with pytest.raises(InputError, match=cause):
        Formula(text)


def test_huge_numbers_overflow_at_once():
    assert Formula("9^9^9^9, 1/0, " + "9" * 400)(0, 0, 0, 0) == (np.inf,) * 3


def test_work_is_bounded_before_anything_is_allocated():
    with pytest.raises(InputError, match="Lower Resolution"):
        lattice_of(typed_field("x" + "+x" * 100 + ", 0, 0", (0, 1) * 3), 256)


@given(st.lists(st.sampled_from([*"xt1.,,+-*/^() ", "sin(", "min(", "if", "not "]), max_size=14).map("".join))
def test_any_text_gives_numbers_or_one_line(text):
    try:
        assert np.shape(Formula(f"0, 0, {text}")(1.0, 2.0, 3.0, 4.0)) == (3,)
    except InputError as error:
        assert "\n" not in str(error)
