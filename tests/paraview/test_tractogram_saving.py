"""What a save holds: the reference grid, the selected curves, and the user's arrays but not the suite's."""

import nibabel
import numpy as np
import pytest

from strandline.core import Tractogram, read_tracts, write_tracts
from strandline.filters.lines.tract_history import WRITTEN_BY
from support.data import real
from support.dipy_files import load_tractogram
from support.pipeline import cell_array, output, point_array, points
from support.tracts import bundle, image_round, saved

NAMES = ["a.trk", "a.trx", "a.tck"]


@pytest.fixture
def save(pv, tmp_path):
    """Saves as .trx, and returns what the file holds."""

    def save_and_read(source, **properties):
        pv.SaveData(str(tmp_path / "out.trx"), source, **properties)
        return read_tracts(tmp_path / "out.trx")

    return save_and_read


@pytest.fixture
def plain(pv, tmp_path):
    return pv.OpenDataFile(str(saved(tmp_path, "plain.trx", Tractogram(bundle().points, bundle().offsets))))


def names_in(tracts):
    return {*tracts.point_arrays, *tracts.fibre_arrays}


@pytest.mark.slow
@pytest.mark.parametrize("name", NAMES)
def test_dipy_loads_a_bundle_from_a_vtp_against_the_image(pv, name, tmp_path, log):
    image = real("volumes/MNI152_2009_template.nii.gz")
    chosen = pv.NearestCurves(Input=pv.OpenDataFile(real("tracts/human_atlas.vtp")), QueryPoint=[30, 0, 20])
    pv.SaveData(str(tmp_path / name), chosen, ReferenceImage=image)
    assert ["hold: cluster. Save as .trx" in text for text in log.warnings()] == [True] * (name == "a.tck")
    loaded = load_tractogram(str(tmp_path / name), image)
    np.testing.assert_allclose(loaded.streamlines.get_data(), points(output(chosen)), atol=1e-4)
    assert np.array_equal(loaded.affine, nibabel.load(image).affine)


@pytest.mark.parametrize("name", NAMES)
def test_points_outside_the_image_are_named_and_both_cures_work(pv, plain, name, tmp_path, log):
    path = str(tmp_path / name)
    small, large = (
        str(image_round(tmp_path / f"{size}.nii", nibabel.affines.from_matvec(size * np.eye(3), [-99] * 3), (40,) * 3))
        for size in (3.4, 30)
    )
    pv.SaveData(path, plain, ReferenceImage=small)
    assert f"lie outside {small}" in log.warning()
    with pytest.raises(ValueError, match="Bounding box"):
        load_tractogram(path, small)
    pv.SaveData(path, plain, ReferenceImage=large)
    assert len(load_tractogram(path, large)) == 30
    inside = pv.CurvesInRegion(Input=plain, Rule="Stays Inside", Center=[0, 0, 0], Radius=30)
    pv.SaveData(path, inside, ReferenceImage=small)
    assert len(load_tractogram(path, small)) > 0


def test_a_bad_reference_is_one_line(pv, plain, tmp_path, log):
    pv.SaveData(str(tmp_path / "a.trk"), plain, ReferenceImage=str(tmp_path / "none.nii"))
    assert "none.nii: no such file" in log.error() and not (tmp_path / "a.trk").exists()


@pytest.mark.parametrize("name", NAMES)
def test_an_unknown_place_is_said_on_saving_and_reopening_until_it_is_cured(pv, name, tmp_path, log):
    path = str(tmp_path / name)
    fibres = pv.OpenDataFile(real("tracts/formats/CST_L.trk"))
    output(fibres)
    assert "unknown" in log.warning()
    bare = pv.PassArrays(Input=fibres, PointDataArrays=[], CellDataArrays=[])
    pv.SaveData(path, bare)
    assert "place in the world is unknown" in log.warning()
    np.testing.assert_allclose(points(output(pv.OpenDataFile(path))), points(output(fibres)), atol=1e-4)
    assert "place in the world is unknown" in log.warning()
    image = str(image_round(tmp_path / "t1.nii", np.diag([4, 4, 4, 1])))
    pv.SaveData(path, bare, ReferenceImage=image)
    assert "Align them to it" in log.warning()
    pv.SaveData(path, pv.Transform(Input=bare), ReferenceImage=image)
    assert read_tracts(path).warnings == []


def test_a_name_that_is_too_long_is_explained_and_the_cure_works(pv, save, tmp_path, log):
    fibres = pv.OpenDataFile(real("tracts/cluster_00750.vtp"))
    pv.SaveData(str(tmp_path / "a.trk"), fibres)
    message = log.warning()
    assert "EmbeddingCoordinate (its name has 19 letters, and .trk allows 17 for an array of 10 components)" in message
    assert "Save as .trx" in message and "EmbeddingCoordinate" in names_in(save(fibres))


def test_selected_only(pv, plain, save, log):
    faded = pv.NearestCurves(Input=plain, NumberOfCurves=7, Keep="All Curves")
    assert len(save(faded).offsets) == 31
    assert "23 of the 30 curves are not selected, and were saved too" in log.warning()
    tracts = save(faded, SelectedOnly=1, SaveWorkingArrays=1)
    ids = np.flatnonzero(cell_array(output(faded), "Selected"))
    assert tracts.fibre_arrays["CurveId"].ravel().tolist() == ids.tolist()
    fibres = np.split(bundle().points, bundle().offsets[1:-1])
    assert np.array_equal(tracts.points, np.concatenate([fibres[i] for i in ids]))
    none = pv.NearestCurves(Input=plain, Search="Within Radius", Radius=0, QueryPoint=[999] * 3, Keep="All Curves")
    for source, cause in ((plain, "no Selected cell array"), (none, "no curve is selected")):
        assert np.array_equal(save(source, SelectedOnly=1).points, tracts.points)
        assert cause in log.error()


@pytest.mark.parametrize(
    "name",
    ["NearestCurves", "CurvesInRegion", "CurveClustering", "LineShading", "LineSaliencyOpacity", "FiberContraction"],
)
def test_working_arrays_are_saved_only_on_request(pv, plain, save, name, log):
    plain.Stride = 2
    result = getattr(pv, name)(Input=plain, **({"Radius": 30} if name == "CurvesInRegion" else {}))
    assert names_in(save(result)) == set()
    assert "CurveId" in names_in(save(result, SaveWorkingArrays=1)) & names_in(save(plain, SaveWorkingArrays=1))
    assert names_in(save(result, SaveWorkingArrays=1)) >= {array for _, array in WRITTEN_BY[name]}
    assert all("no longer anatomy" in text for text in log.warnings())


def test_a_files_own_arrays_are_saved_although_filters_replace_them(pv, save, tmp_path):
    tracts = bundle()
    tracts.point_arrays = dict.fromkeys(("Occlusion", "Opacity", "Speed"), tracts.point_arrays["fa"])
    tracts.fibre_arrays = dict.fromkeys(("Distance", "Support", "CurveId"), tracts.fibre_arrays["cluster"])
    write_tracts(
        tmp_path / "own.trx", Tractogram(tracts.points, tracts.offsets, tracts.point_arrays, tracts.fibre_arrays)
    )
    reader = pv.OpenDataFile(str(tmp_path / "own.trx"))
    result = pv.LineShading(Input=pv.NearestCurves(Input=reader, NumberOfCurves=30))
    for again in (save(reader), save(result)):
        np.testing.assert_equal((again.point_arrays, again.fibre_arrays), (tracts.point_arrays, tracts.fibre_arrays))
    both = save(result, SaveWorkingArrays=1).fibre_arrays
    assert np.array_equal(both["Distance"], tracts.fibre_arrays["Distance"])
    assert np.array_equal(both["Distance_"].ravel(), cell_array(output(result), "Distance"))


def test_arrays_from_a_vtp_are_the_users_and_one_that_was_replaced_is_named(pv, plain, save, tmp_path, log):
    pv.SaveData(str(tmp_path / "a.vtp"), pv.LineShading(Input=plain))
    reader = pv.OpenDataFile(str(tmp_path / "a.vtp"))
    assert names_in(save(pv.NearestCurves(Input=reader))) == {"Occlusion", "CurveId"}
    assert names_in(save(pv.LineShading(Input=reader))) == {"CurveId"}
    assert "its own Occlusion in the place" in log.warning()
    renamed = pv.RenameArrays(Input=reader, PointArrays=["Occlusion", "mine"])
    assert names_in(save(pv.LineShading(Input=renamed))) == {"mine", "CurveId"}


def test_sampled_and_calculated_values_are_saved_under_any_name(pv, plain, save):
    faded = pv.LineSaliencyOpacity(Input=plain)
    volume = pv.Calculator(Input=pv.Wavelet(), ResultArrayName="Importance", Function="7")
    sampled = pv.ResampleWithDataset(SourceDataArrays=volume, DestinationMesh=faded, PassPointArrays=1)
    assert names_in(save(sampled)) >= {"Importance", "RTData"} and "Opacity" not in names_in(save(sampled))
    calculated = pv.Calculator(Input=faded, ResultArrayName="Opacity", Function="coordsX")
    assert names_in(save(calculated)) == {"Opacity"}
    assert names_in(save(pv.CellDatatoPointData(Input=pv.NearestCurves(Input=plain)))) <= {"CurveLength"}


def test_the_speed_of_streamlines_is_ours(pv, save):
    office = pv.OpenDataFile(real("fields/office.binary.vtk"))
    office.UpdatePipeline()
    shaded = pv.LineShading(Input=pv.StreamTracer(Input=office, SeedType="Point Cloud"))
    assert len(point_array(output(shaded), "Speed"))
    assert names_in(save(shaded, SaveWorkingArrays=1)) - names_in(save(shaded)) - {"CurveId"} == {"Speed", "Occlusion"}


def test_contracted_fibres_are_no_anatomy_whatever_follows(pv, save, log):
    contracted = pv.FiberContraction(Input=pv.FiberPhantom(FibersPerBundle=40))
    save(pv.PassArrays(Input=contracted, PointDataArrays=[]))
    assert "no longer anatomy" in log.warning()
    contracted.Scale = 0
    save(contracted)
