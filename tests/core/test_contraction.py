import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from strandline.core import Contraction, ContractionSettings, CurveSet, InputError, limit_threads
from strandline.core.curves.phantom import fibre_phantom
from support.contraction_reference import plain_contraction
from support.data import real_cases
from support.lines import curve_set, real_curves, split, straight, with_midpoints


def phantom(arrangement, fibres=40, **options):
    curves, _ = fibre_phantom(arrangement, fibres, **options)
    return np.split(curves.points.astype(float), curves.offsets[1:-1])


def contract(curves, scale=5.0, largest=5.0, **options):
    return split(Contraction(curve_set(curves), ContractionSettings(largest, **options)).at(scale)[0], curves)


@settings(max_examples=10)
@given(st.integers(0, 999), st.sampled_from(["Fanning", "Kissing"]), st.booleans(), st.sampled_from([11.5, 40]))
def test_it_equals_a_plain_numpy_implementation(seed, arrangement, weighting, angle):
    curves, wanted = curve_set(phantom(arrangement, 25, seed=seed)), ContractionSettings(5.0, 2, angle, 4, weighting)
    contraction = Contraction(curves, wanted)
    for scale, (displacement, counts) in zip((2.5, 5), plain_contraction(curves, wanted), strict=True):
        ours, our_counts = contraction.at(scale)
        assert np.abs(displacement).max() > 0.3
        assert np.percentile(np.abs(ours - displacement), 95) < 1e-3  # float32 can tip an edge at the very limit
        assert (np.abs(our_counts - counts) <= 0.501).mean() > 0.995


def test_two_parallel_fibres_meet_half_way_whatever_their_signs():
    first, second = contract([straight([0, 0, 0], [60, 0, 0]), straight([60, 2, 0], [0, 2, 0])])
    np.testing.assert_allclose(first, np.tile([0, 1, 0], (50, 1)), atol=1e-4)
    np.testing.assert_allclose(second, -first, atol=1e-4)


def test_a_lone_fibre_stays_put_even_where_it_passes_itself():
    angles = np.linspace(0, 30, 900)
    assert not contract([np.c_[20 * np.cos(angles), 20 * np.sin(angles), angles / 5]])[0].any()


def test_bundles_tighten_and_crossing_ones_ignore_each_other():
    curves = phantom("Crossing")
    together, alone = contract(curves), contract(curves[:40])
    np.testing.assert_allclose(np.concatenate(together[:40]), np.concatenate(alone), atol=2e-3)

    def width(fibres):
        return np.std([fibre[np.abs(fibre[:, 0]).argmin(), 1] for fibre in fibres])

    assert width([curve + move for curve, move in zip(curves, alone, strict=False)]) < 0.25 * width(curves[:40])


def test_step_order_direction_units_and_threads_do_not_matter():
    curves = phantom("All", 30)
    with limit_threads(1):
        plain = contract(curves)
    with limit_threads(3):
        assert np.array_equal(np.concatenate(contract(curves)), np.concatenate(plain))
    changed = [with_midpoints(curve)[:: 1 if i % 2 else -1] / 1024 for i, curve in enumerate(curves)]
    other = contract(changed[::-1], 5 / 1024, 5 / 1024)[::-1]
    for i, (one, two) in enumerate(zip(plain, other, strict=True)):
        np.testing.assert_allclose(one, two[:: 2 if i % 2 else -2] * 1024, atol=1e-3)


def test_scale_is_continuous_and_zero_changes_nothing():
    contraction = Contraction(curve_set(phantom("Fanning")), ContractionSettings(5.0))
    moves = np.array([contraction.at(scale)[0] for scale in np.linspace(0, 5, 101)])
    assert not moves[0].any()
    assert np.abs(np.diff(moves, axis=0)).max() < 0.06 * np.abs(moves).max()
    np.testing.assert_allclose(moves[50], (moves[40] + moves[60]) / 2, atol=1e-5)


@pytest.mark.parametrize("name", real_cases("tracts/fornix.trk", "tracts/afq_arcuate.trx", "tracts/cluster_00750.vtp"))
def test_real_fibres_keep_their_length_and_stay_smooth(name):
    curves = CurveSet(*real_curves(name))
    move = Contraction(curves, ContractionSettings(5.0)).at(5)[0]
    moved = CurveSet(curves.points + move, curves.offsets)
    assert np.linalg.norm(move, axis=1).mean() > 1
    assert np.percentile(np.abs(moved.lengths / curves.lengths - 1), 99) < 0.08

    def turning(fibres):
        steps = [np.diff(fibre, axis=0) for fibre in np.split(fibres.points, fibres.offsets[1:-1])]
        units = [step / np.linalg.norm(step, axis=1, keepdims=True) for step in steps]
        return np.concatenate([np.linalg.norm(np.diff(unit, axis=0), axis=1) for unit in units]).mean()

    assert turning(moved) < 1.3 * turning(curves)


def test_too_much_memory_is_refused_with_what_to_change():
    dense = CurveSet(*real_curves("tracts/sift_phantom.tck"))
    with pytest.raises(InputError, match=r"graph needs about .* Lower Maximum Angle"):
        Contraction(dense, ContractionSettings(5.0, maximum_angle=90, method="All Fibers"), budget=2e7)
    with pytest.raises(InputError, match="resampling"):
        Contraction(dense, ContractionSettings(1e-9))


def test_degenerate_fibres():
    curves = [np.zeros((1, 3)), np.zeros((5, 3)), np.empty((0, 3)), *[straight([0, 0, 0], [0.1, 0, 0])] * 2]
    assert not np.concatenate(contract(curves, maximum_angle=90)).any()
