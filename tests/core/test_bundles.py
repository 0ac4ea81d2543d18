"""Clusters, similar shapes and profiles, against brute force and DIPY."""

import nibabel
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from strandline.core import InputError, SimilarityIndex, as_curves, bundle_profile, cluster_curves, limit_threads
from support.data import real
from support.lines import DEGENERATE, both_ways, mdf_distances, resampled, straight, walks, with_midpoints


def quickbundles(lines, threshold, count):
    sums, sizes, labels = np.empty((0, count, 3)), np.empty(0), []
    for line in (resampled(each, count) for each in lines):
        distances = both_ways(line, sums / sizes[:, None, None])
        if distances.min(initial=np.inf) < threshold:
            flip, label = np.unravel_index(distances.argmin(), distances.shape)
            sums[label] += line[::-1] if flip else line
            sizes[label] += 1
        else:
            label, sums, sizes = len(sizes), np.append(sums, [line], axis=0), np.append(sizes, 1)
        labels.append(label)
    return labels, sums / sizes[:, None, None]


def real_lines(name):
    return nibabel.streamlines.load(real(f"tracts/{name}")).streamlines


@settings(max_examples=20)
@given(st.integers(0, 10**6), st.sampled_from([0.02, 0.2, 0.35, 9]), st.sampled_from([2, 3, 12]))
def test_clusters_are_those_of_the_plain_method(seed, threshold, count):
    lines = walks(seed, 200, 20)
    labels, centroids = quickbundles(lines, threshold, count)
    found = cluster_curves(lines, threshold, count)
    assert found.labels.tolist() == labels and found.sizes.tolist() == np.bincount(labels).tolist()
    np.testing.assert_allclose(found.centroids, centroids, atol=1e-5)
    pairs = zip(lines, labels, strict=True)
    distances = [both_ways(resampled(line, count), centroids[[label]]).min() for line, label in pairs]
    np.testing.assert_allclose(found.distances, distances, atol=1e-5)


@pytest.mark.parametrize(("scale", "offset"), [(1e-40, 0), (1e40, 0), (1, 1e8)])
def test_units_an_offset_and_a_stray_curve_change_nothing(scale, offset):
    lines = walks(1, 200, 20)
    moved = [line * scale + offset for line in lines] + [straight([1e70, 0, 0], [2e70, 0, 0])]
    assert cluster_curves(moved, 0.3 * scale).labels[:-1].tolist() == cluster_curves(lines, 0.3).labels.tolist()
    ids, distances = SimilarityIndex(lines).nearest(lines[:9], 4)
    moved_ids, moved_distances = SimilarityIndex(moved).nearest(moved[:9], 4)
    assert moved_ids.tolist() == ids.tolist()
    np.testing.assert_allclose(moved_distances / scale, distances, atol=1e-5)


@pytest.mark.slow
@pytest.mark.once
@pytest.mark.parametrize(("name", "threshold"), [("stroke.trk", 12), ("fornix.trk", 3), ("sift_phantom.tck", 2)])
def test_real_fibres_get_dipys_labels(name, threshold, dipy):
    from dipy.segment.clustering import QuickBundles

    lines = real_lines(name)[:17_000]
    expected = np.empty(len(lines), int)
    for label, cluster in enumerate(QuickBundles(threshold).cluster(lines)):
        expected[cluster.indices] = label
    assert expected.max() > 3
    np.testing.assert_array_equal(cluster_curves(lines, threshold).labels, expected)


@settings(max_examples=20)
@given(st.integers(0, 10**6), st.integers(1, 300), st.sampled_from([2, 5, 12]), st.sampled_from([1, 7, 400]))
def test_similar_curves_are_those_of_brute_force(seed, size, count, k):
    lines, queries = walks(seed, size, 30), walks(seed + 1, 6, 30)
    eligible = np.random.default_rng(seed).random(size) < 0.8
    table = np.where(eligible, [mdf_distances(query, lines, count) for query in queries], np.inf)
    index = SimilarityIndex(lines, count)
    ids, distances = index.nearest(queries, k, eligible)
    starts, near, near_distances = index.within(queries, 0.4, eligible)
    for row, expected in enumerate(table):
        order = np.argsort(expected)[: eligible.sum()]
        assert ids[row].tolist() == [*order[:k], *[-1] * (k - len(order))]
        np.testing.assert_allclose(distances[row, : len(order)], expected[order[:k]], atol=1e-6)
        own = slice(starts[row], starts[row + 1])
        assert near[own].tolist() == order[expected[order] <= 0.4].tolist()
        np.testing.assert_allclose(near_distances[own], expected[near[own]], atol=1e-6)


def test_ties_go_to_the_lowest_id_and_threads_change_nothing():
    line = straight([0, 0, 0], [11, 0, 0], 12)
    index = SimilarityIndex([line + 1, *[line, line[::-1], with_midpoints(line)] * 30])
    assert index.nearest([line], 4)[0].tolist() == [[1, 2, 3, 4]]
    assert len(index.within([line], 0)[1]) == 90
    lines = walks(0, 700, 9)
    with limit_threads(1):
        alone = SimilarityIndex(lines).within(lines, 0.2)
    with limit_threads(3):
        np.testing.assert_equal(SimilarityIndex(lines).within(lines, 0.2), alone)


@pytest.mark.slow
@pytest.mark.once
def test_real_fibres_get_dipys_hits(dipy):
    from dipy.segment.fss import FastStreamlineSearch

    lines = real_lines("stroke.trk")[:8000]
    expected = FastStreamlineSearch(lines, 7, resampling=24).radius_search(lines[:200], 7)
    starts, ids, _ = SimilarityIndex(lines, 24).within(lines[:200], 7)
    rows = np.repeat(np.arange(200), np.diff(starts))
    assert len(ids) > 600
    assert set(zip(rows, ids, strict=True)) == set(zip(expected.row, expected.col, strict=True))


@pytest.mark.parametrize("lines", [*DEGENERATE.values(), []])
def test_degenerate_curves(lines):
    is_filled = [len(line) > 0 for line in lines]
    assert (cluster_curves(lines, 1e9).labels == 0).tolist() == is_filled
    assert (SimilarityIndex(lines).nearest(lines)[1][:, 0] < 1e-6).tolist() == is_filled
    if lines:
        assert (bundle_profile(lines, np.ones(len(as_curves(lines).points))).counts == sum(is_filled)).all()


@given(st.integers(0, 10**6), st.sampled_from([0.9, 0.3]))
def test_a_profile_is_the_same_for_any_order_and_directions(seed, arch):
    rng = np.random.default_rng(seed)
    radii = rng.uniform(9, 11, 20)
    angles = np.linspace(-np.pi * arch, np.pi * arch, 200)
    lines = [np.c_[radius * np.cos(angles), rng.random() + 0 * angles, radius * np.sin(angles)] for radius in radii]
    values = [angles + radius for radius in radii]
    ways, order = rng.choice([-1, 1], 20), rng.permutation(20)
    found = bundle_profile([lines[i][:: ways[i]] for i in order], [values[i][:: ways[i]] for i in order], 9)
    np.testing.assert_allclose(found.mean, np.linspace(*angles[[0, -1]], 9) + radii.mean())
    np.testing.assert_allclose(found.deviation, radii.std())
    assert found.flipped.tolist() == (ways[order] < 0).tolist()
    assert found.centre[4, 0] == pytest.approx(radii.mean(), rel=1e-3)


def test_values_that_are_not_finite_are_not_counted():
    lines = [straight([0, y, 0], [4, y, 0], 5) for y in range(3)]
    found = bundle_profile(lines, [[np.nan, 1, 1, 1, 1], [np.nan, np.inf, 3, 3, 3], [np.nan, 5, 5, 5, 5]], 5)
    np.testing.assert_equal(found.mean, [np.nan, 3, 3, 3, 3])
    assert found.counts.tolist() == [0, 2, 3, 3, 3]


@pytest.mark.slow
@pytest.mark.once
def test_a_real_profile_is_dipys(dipy):
    from dipy.stats.analysis import afq_profile
    from dipy.tracking.streamline import orient_by_streamline

    image = nibabel.load(real("volumes/MNI152_2009_template.nii.gz"))
    data = image.get_fdata()
    whole = real_lines("stroke.trk")
    labels = cluster_curves(whole, 12).labels
    lines = [np.array(line) for line in whole[labels == np.bincount(labels).argmax()]]
    found = bundle_profile(lines, image)
    assert 0 < found.flipped.sum() < len(lines)
    expected = afq_profile(data, orient_by_streamline(lines, found.centre), image.affine)
    np.testing.assert_allclose(found.mean, expected, rtol=1e-5)


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: cluster_curves(walks(0), 0), "above 0"),
        (lambda: cluster_curves(walks(0), 1, 1), "between 2 and"),
        (lambda: cluster_curves([np.ones((3, 2))], 1), r"\(n, 3\)"),
        (lambda: SimilarityIndex(walks(0)).within(walks(0), -1), "not negative"),
        (lambda: SimilarityIndex(walks(0)).nearest(walks(0), 10**9), "Lower k"),
        (lambda: SimilarityIndex(walks(0)).nearest(walks(0), 1, [True]), "each of the 60"),
        (lambda: bundle_profile(walks(0), np.ones(5)), "one number for each point"),
        (lambda: bundle_profile([], []), "no curves"),
    ],
)
def test_bad_arguments(call, words):
    with pytest.raises(InputError, match=words):
        call()
