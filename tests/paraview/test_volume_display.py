"""What Show draws of a volume, in pixels."""

import runpy

import numpy as np
import pytest

from strandline.filters.data.vtk_versions import DRAWS_BLANKED_GRIDS
from strandline.plugins.client import volumes
from support.pictures import colours_at, legends, look_down, mapped, pixels, range_of
from support.pipeline import cell_array, output, polylines, producer
from support.volumes import AFFINES, SLOPES, blocks, centres, ramp, saved, small_atlas

pytestmark = pytest.mark.slow

WHITE = [255, 255, 255]
PLACES = [(1.5, 2), (5.5, 2), (4, 7), (0, 9)]  # over the labels 3, 17, 1002 and 0


def hues(view):
    """The strongest channel at each of `PLACES`, or - for the background."""
    return "".join("-" if min(colour) > 250 else "rgb"[colour.argmax()] for colour in colours_at(view, PLACES))


def listed(display):
    return list(display.LookupTable.Annotations)[1::2]


def shown_atlas(pv, view, folder, **properties):
    atlas = pv.OpenDataFile(small_atlas(folder, np.eye(4)), **properties)
    display = pv.Show(atlas, view)
    look_down(view, (4, 4.5), 6)
    return atlas, display


@pytest.mark.parametrize("name", ["flipped", "oblique", "sheared"])
def test_an_image_is_grey_slices_that_move_without_running_the_reader(pv, view, tmp_path, name):
    affine = AFFINES[name]
    x, y, z = centres(affine).mean(axis=(0, 1, 2))
    reader = pv.OpenDataFile(saved(tmp_path / "a.nii", ramp(affine), affine))
    display = pv.Show(reader, view)
    slices, read_at = display.Slices, output(reader).GetMTime()
    np.testing.assert_allclose([slices.X, slices.Y, slices.Z], [x, y, z], atol=1e-4)
    look_down(view, (x, y), 6)
    low, high = range_of(display.LookupTable)
    np.testing.assert_allclose([low, high], np.percentile(ramp(affine), [0.5, 99.5]))
    for height in (z, z + 2):
        slices.Z = height
        places = np.array([[x + 1, y + 1, height], [x - 1, y - 2, height]])
        greys = 255 * (places @ SLOPES + 0.125 - low) / (high - low)
        np.testing.assert_allclose(colours_at(view, places[:, :2]), np.tile(greys, (3, 1)).T, atol=3)
    slices.ShowZ = 0
    assert colours_at(view, [(x + 1, y + 1)]).tolist() == [WHITE]
    assert legends(view) == [] and output(reader).GetMTime() == read_at


@pytest.mark.parametrize("voxels", ["Cells", "Points"])
def test_labels_have_their_colours_and_names_and_zero_is_not_drawn(pv, view, tmp_path, log, voxels):
    _, display = shown_atlas(pv, view, tmp_path, Voxels=voxels)
    assert (hues(view), listed(display), len(legends(view))) == ("rbg-", ["Putamen", "Hippocampus", "Cortex"], 1)
    display.Voxels.Labels = "3, HIPPO"
    assert (hues(view), listed(display)) == ("rb--", ["Putamen", "Hippocampus"])
    display.Voxels.Labels = "thalamus"
    assert hues(view) == "----" and "no label matches" in log.warning()
    display.Representation = "Orthogonal Slices"
    assert (hues(view), len(listed(display))) == ("rbg-", 3)


def test_every_face_of_scattered_voxels_is_drawn_and_many_labels_have_no_legend(pv, view, tmp_path):
    labels = np.random.default_rng(0).integers(-60, 60, (9, 9, 9), np.int16).clip(0)
    display = pv.Show(pv.OpenDataFile(saved(tmp_path / "a.nii", labels, AFFINES["oblique"], intent_code=1002)), view)
    pixels(view)
    faces = sum(np.diff(np.pad(labels > 0, 1), axis=axis).sum() for axis in range(3))
    assert display.GetRepresentedDataInformation().GetNumberOfCells() == faces
    present = np.unique(labels)[1:]
    colours = mapped(display.LookupTable, present)
    assert len(np.unique(colours.round(), axis=0)) == len(present) and legends(view) == []
    display.Voxels.Labels = f"{present[5]} {present[40]}"
    pixels(view)
    np.testing.assert_allclose(255 * np.reshape(display.LookupTable.IndexedColors, (2, 3)), colours[[5, 40]], atol=1)
    assert len(legends(view)) == 1


def test_pointing_at_a_voxel_finds_that_voxel_or_none(pv, view, tmp_path):
    atlas, _ = shown_atlas(pv, view, tmp_path)
    pixels(view)
    pv.SelectSurfaceCells(Rectangle=[200, 210, 204, 214], View=view)
    picked = output(pv.ExtractSelection(Input=atlas))
    assert set(cell_array(picked, "Values")) == {1002} if DRAWS_BLANKED_GRIDS else not picked.GetNumberOfCells()


def test_what_is_made_from_labels_keeps_their_colours_and_from_measures_its_own_range(pv, view, tmp_path):
    atlas, _ = shown_atlas(pv, view, tmp_path)
    pv.Hide(atlas, view)
    region = pv.Threshold(Input=atlas, LowerThreshold=17, UpperThreshold=17)
    display = pv.Show(region, view)
    assert (hues(view), listed(display)) == ("-b--", ["Hippocampus"])
    region.LowerThreshold = 1
    assert (hues(view), listed(display)) == ("rb--", ["Putamen", "Hippocampus"])
    pv.Hide(region, view)

    lines = pv.LineShading(Input=producer(polylines([[[x - 0.3, y, 5], [x + 0.3, y, 5]] for x, y in PLACES[:3]])))
    labelled = pv.SampleVolume(Input=lines, Volume=atlas)
    display = pv.Show(labelled, view)
    display.LineWidth = 8
    assert hues(view) == "rbg-" and display.UseShaderReplacements
    image = pv.OpenDataFile(saved(tmp_path / "a.nii", ramp(np.eye(4)), np.eye(4)))
    pv.Show(image, view)
    measured = pv.SampleVolume(Input=lines, Volume=image)
    assert range_of(pv.Show(measured, view).LookupTable) == pytest.approx(measured.PointData["Values"].GetRange())


@pytest.mark.parametrize("kind", ["pvsm", "py"])
def test_an_image_and_labels_keep_their_own_colours_through_a_state(pv, view, tmp_path, kind):
    from paraview import smstate

    _, labels = shown_atlas(pv, view, tmp_path)
    image = pv.Show(pv.OpenDataFile(saved(tmp_path / "a.nii", ramp(np.eye(4)), np.eye(4))), view)
    image.Slices.Z, labels.Voxels.Labels = 2, "17, 3"
    image.LookupTable.RescaleTransferFunction(0, 90)
    pixels(view)
    labels.LookupTable.IndexedColors = [0, 1, 0, 0, 0, 1]  # a user's own
    assert hues(view)[:2] == "gb"
    before = colours_at(view, PLACES)
    pv.SaveState(str(tmp_path / "a.pvsm"))
    (tmp_path / "a.py").write_text(smstate.get_state())
    pv.ResetSession()
    pv.LoadState(str(tmp_path / "a.pvsm")) if kind == "pvsm" else runpy.run_path(str(tmp_path / "a.py"))
    (view,) = pv.GetRenderViews()
    view.ViewSize = [400, 300]
    look_down(view, (4, 4.5), 6)
    np.testing.assert_allclose(colours_at(view, PLACES), before, atol=2)
    (labels,) = [each for each in view.Representations if getattr(each, "Representation", "") == "Voxels"]
    labels.Voxels.Labels = ""
    assert hues(view)[:3] == "gbg" and len(listed(labels)) == 3


def test_the_display_follows_how_the_file_is_read(pv, view, tmp_path):
    atlas, display = shown_atlas(pv, view, tmp_path)
    atlas.Contents = "Measures"
    assert not np.ptp(colours_at(view, PLACES), axis=1).any()
    assert (display.Representation, legends(view)) == ("Orthogonal Slices", [])
    atlas.Contents = "Labels"
    assert hues(view) == "rbg-"


def test_vectors_are_coloured_by_direction(pv, view, tmp_path):
    vectors = np.stack([(blocks() == label) * -0.5 for label in (3, 1002, 17)], axis=-1)
    display = pv.Show(pv.OpenDataFile(saved(tmp_path / "a.nii", vectors, np.eye(4))), view)
    display.Slices.X = display.Slices.Y = 0
    look_down(view, (4, 4.5), 6)
    assert colours_at(view, PLACES).tolist() == [[255, 0, 0], [0, 0, 255], [0, 255, 0], WHITE]
    pv.ColorBy(display, ("POINTS", "Values", "Magnitude"))
    assert not np.ptp(colours_at(view, PLACES), axis=1).any()


def test_the_legend_that_apply_adds_is_taken_back_but_not_the_users(pv, view, tmp_path):
    display = pv.Show(pv.OpenDataFile(saved(tmp_path / "a.nii", ramp(np.eye(4)))), view)
    volumes.set_defaults(display.SMProxy, view.SMProxy, is_by_hand=True)
    for expected in ([], ["Values"]):
        display.SetScalarBarVisibility(view, True)
        pixels(view)
        assert legends(view) == expected


def test_an_oblique_image_is_rendered_as_a_volume_after_the_cure(pv, view, tmp_path, log):
    reader = pv.OpenDataFile(saved(tmp_path / "a.nii", ramp(np.eye(4)), AFFINES["oblique"]))
    pv.Show(reader, view).Representation = "Volume"
    pixels(view)
    assert "Resample To Image" in log.warning()
    pv.Hide(reader, view)
    pv.Show(pv.ResampleToImage(Input=reader, SamplingDimensions=[12] * 3), view).SetRepresentationType("Volume")
    pv.ResetCamera(view)
    assert pixels(view).min() < 200


def test_in_the_gui_a_threshold_hides_the_voxels_round_it_but_no_slices(pv, view, tmp_path):
    atlas, display = shown_atlas(pv, view, tmp_path)
    for representation, stays in (("Orthogonal Slices", 1), ("Voxels", 0)):
        display.Representation = representation
        volumes.set_defaults(pv.Show(pv.Threshold(Input=atlas), view).SMProxy, view.SMProxy, is_by_hand=True)
        assert display.Visibility == stays
