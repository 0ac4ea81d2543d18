"""Times clustering, the search for similar shapes, and picking by a label, against DIPY on the same fibres.

Ours is the whole filter, on polydata as the reader gives it. Each row checks that both sides find the same.
"""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterator
from itertools import cycle
from types import ModuleType

# In ParaView h5py meets another HDF5 than its own, and fails. DIPY imports it, but needs it only for .dpy files.
sys.modules["h5py"] = ModuleType("h5py")
# ruff: noqa: E402

import nibabel
import numpy as np
from dipy.segment.clustering import QuickBundles, qbx_and_merge
from dipy.segment.fss import FastStreamlineSearch
from dipy.tracking.utils import target_line_based
from harness import DATA, SMOKE, duration, peak_bytes, print_table, race
from line_data import tractogram
from vtkmodules.vtkCommonDataModel import vtkDataObject, vtkPolyData

from strandline.core import CurveSet, LabelRegion, SimilarityIndex, curves_in_region, limit_threads, read_volume
from strandline.core.team import ALONE
from strandline.filters.algorithm import Algorithm
from strandline.filters.arrays import make_polylines, view
from strandline.filters.curve_clustering import CurveClustering
from strandline.filters.curves_in_region import CurvesInLabels
from strandline.filters.lines.colours import new_colours
from strandline.filters.lines.look import add_source_look
from strandline.filters.nearest_curves import NearestCurvesWithCustomQuery
from strandline.filters.volume_reader import VolumeReader

FEW, MANY = (2000, 20_000) if SMOKE else (100_000, 1_000_000)
THRESHOLD, RADIUS, MODELS = 10.0, 8.0, 200
ATLAS = DATA / "volumes" / "FreeSurferSeg.nii.gz"
SHARES = (0.25, 0.5, 0.75, 1.0)
"""Labels are sorted by how many fibres enter them, and those at these places are timed."""


def as_opened(curves: CurveSet) -> vtkPolyData:
    data = make_polylines(curves.points, curves.offsets)
    add_source_look(data, curves, ALONE, occluded=False, colours=new_colours(data))
    return data


def for_dipy(curves: CurveSet) -> list[np.ndarray]:
    """A list is what DIPY goes through fastest."""
    return np.split(curves.points, curves.offsets[1:-1])


def connected(algorithm: Algorithm, *inputs: vtkDataObject) -> Algorithm:
    for port, data in enumerate(inputs):
        algorithm.SetInputDataObject(port, data)
    return algorithm


def cell_array(algorithm: Algorithm, name: str) -> np.ndarray:
    algorithm.Update()
    return view(algorithm.GetOutputDataObject(0).GetCellData().GetArray(name))


def first_clustering(data: vtkPolyData) -> Callable[[], np.ndarray]:
    """A new filter each time, so that nothing is kept from the last."""

    def run() -> np.ndarray:
        clustering = connected(CurveClustering(), data)
        clustering.SetThreshold(THRESHOLD)
        labels = cell_array(clustering, "ClusterId").copy()
        clustering.cache.clear()
        return labels

    return run


def row(work: str, ours: float, peer: str, theirs: float) -> tuple[str, ...]:
    return work, duration(ours), peer, duration(theirs), f"{theirs / ours:.3g}x"


def clustering_rows(few: CurveSet, many: CurveSet) -> Iterator[tuple[str, ...]]:
    lines, ours = for_dipy(few), first_clustering(as_opened(few))
    sequence = nibabel.streamlines.ArraySequence(lines)
    expected = np.empty(len(few), np.int64)

    def exact() -> None:
        for label, cluster in enumerate(QuickBundles(THRESHOLD).cluster(lines)):
            expected[cluster.indices] = label

    def approximate() -> None:
        qbx_and_merge(sequence, [40, 30, 20, THRESHOLD], nb_pts=12, rng=np.random.default_rng(0))

    large = first_clustering(as_opened(many))
    small_time, exact_time, approximate_time, large_time = race(ours, exact, approximate, large, rounds=3)
    assert np.array_equal(ours(), expected)
    work = f"clustering {len(few):,} fibres into {expected.max() + 1:,}"
    yield row(work, small_time, "QuickBundles", exact_time)
    yield row(work, small_time, "qbx_and_merge", approximate_time)
    yield (
        f"clustering {len(many):,}",
        duration(large_time),
        "ours above",
        "",
        f"{large_time / small_time:.3g} times as long",
    )
    yield "its peak memory", "", "the points'", "", f"{peak_bytes(large) / many.points.nbytes:.3g} times"


def search_rows(curves: CurveSet) -> Iterator[tuple[str, ...]]:
    """The models are a bundle: the fibres that are most like one."""
    index = SimilarityIndex(curves)
    models = curves.take(index.nearest(curves.take(np.arange(1)), 10 * MODELS)[0][0, ::10])
    scattered = curves.take(np.arange(1000))
    lines, model_lines, scattered_lines = map(for_dipy, (curves, models, scattered))
    peers = [
        FastStreamlineSearch(lines, RADIUS, resampling=12, nb_mpts=n, bin_size=size)
        for n in (2, 3, 4)
        for size in (10, 20)
    ]
    times = race(*(lambda peer=peer: peer.radius_search(model_lines, RADIUS) for peer in peers), rounds=1)
    peer = peers[int(np.argmin(times))]

    search = connected(NearestCurvesWithCustomQuery(), as_opened(curves), as_opened(models))
    search.SetQueryAlong("Similar Shape")
    search.SetSearch("Within Radius")
    search.SetRadius(RADIUS)

    def ours() -> np.ndarray:
        search.Modified()
        return cell_array(search, "CurveId")

    def theirs() -> np.ndarray:
        return np.unique(peer.radius_search(model_lines, RADIUS).col)

    assert np.array_equal(ours(), theirs())
    our_time, their_time = race(ours, theirs)
    yield row(f"the {len(ours()):,} fibres like {MODELS} models", our_time, "FastStreamlineSearch", their_time)

    pairs = peer.radius_search(scattered_lines, RADIUS)
    assert (
        abs(len(index.within(scattered, RADIUS)[1]) - len(set(zip(pairs.row, pairs.col, strict=True))))
        <= 1e-5 * pairs.nnz
    )
    our_time, their_time = race(
        lambda: index.within(scattered, RADIUS), lambda: peer.radius_search(scattered_lines, RADIUS)
    )
    yield row(f"{pairs.nnz:,} pairs for 1,000 fibres, from Python", our_time, "the same", their_time)
    options = {"resampling": 12, "nb_mpts": peer.nb_mpts, "bin_size": peer.bin_size}
    our_time, their_time = race(lambda: SimilarityIndex(curves), lambda: FastStreamlineSearch(lines, RADIUS, **options))
    yield row("building that index", our_time, "the same", their_time)


def label_rows(curves: CurveSet) -> Iterator[tuple[str, ...]]:
    image = nibabel.load(ATLAS)
    values = np.asarray(image.dataobj)
    lines = for_dipy(curves)
    reader = VolumeReader()
    reader.SetFileName(str(ATLAS))
    picking = connected(CurvesInLabels(), as_opened(curves))
    picking.SetInputConnection(1, reader.GetOutputPort())
    volume = read_volume(ATLAS)
    some = curves.take(np.arange(len(curves) // 50))
    entering = {label: curves_in_region(some, LabelRegion(volume, label)).sum() for label in volume.names}
    labels = sorted(filter(entering.get, entering), key=entering.__getitem__)
    for share in SHARES:
        label = labels[round(share * (len(labels) - 1))]
        name = f"{volume.names[label]}, at {share:.0%}"
        repeats = cycle([(label,), (label, label)])  # no filter keeps a label's result, but it has to see a change
        found: list[int] = []

        def ours(repeats: Iterator[tuple[int, ...]] = repeats) -> np.ndarray:
            picking.store("Labels", next(repeats))
            return cell_array(picking, "CurveId")

        def theirs(label: int = label, found: list[int] = found) -> None:
            found.append(sum(1 for _ in target_line_based(lines, image.affine, values == label)))

        our_time, their_time = race(ours, theirs, rounds=3)
        assert abs(len(ours()) - found[0]) <= 1e-4 * found[0]
        work = f"{name}: {len(ours()):,} of {len(curves):,} fibres; DIPY finds {found[0]:,}"
        yield row(work, our_time, "target_line_based", their_time)


def main() -> None:
    few, many = tractogram(FEW), tractogram(MANY)
    header = "Work", "Ours", "Peer", "Its time", "Ratio"
    with limit_threads(1):
        print_table(header, clustering_rows(few, many))
        print_table(header, search_rows(few))
        print_table(header, label_rows(many))


if __name__ == "__main__":
    main()
