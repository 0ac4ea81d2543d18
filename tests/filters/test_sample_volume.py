"""Any even grid is read as voxels, and sampling it leaves the input as it was."""

import numpy as np
import pytest
from vtkmodules.vtkCommonDataModel import vtkImageData
from vtkmodules.vtkFiltersCore import vtkCellCenters
from vtkmodules.vtkFiltersGeneral import vtkImageDataToPointSet

from strandline.filters.data.voxels import voxels_of
from strandline.filters.fiber_phantom import FiberPhantom
from strandline.filters.sample_volume import SampleVolume
from strandline.filters.volume_reader import VolumeReader
from support import bad_data
from support.pipeline import attach, cloud, multiblock, point_array, points, run
from support.volumes import AFFINES, SLOPES, blocks, centres, ramp, saved, small_atlas


def stock(algorithm, data):
    algorithm.SetInputData(data)
    algorithm.Update()
    return algorithm.GetOutput()


@pytest.mark.parametrize("last", [4, 8])
@pytest.mark.parametrize("has_points", [False, True])
def test_voxels_are_where_vtk_has_the_points_and_the_cells(has_points, last):
    image = vtkImageData()
    image.SetExtent(-2, 1, 3, 7, 4, last)
    image.SetOrigin(5, 6, 7)
    image.SetSpacing(1, 2, 3)
    image.SetDirectionMatrix(*AFFINES["sheared"][:3, :3].ravel())
    attach(image.GetPointData(), on_points=np.array([image.GetPoint(i) for i in range(image.GetNumberOfPoints())]))
    attach(image.GetCellData(), on_cells=points(stock(vtkCellCenters(), image)))
    for name in ("on_points", "on_cells"):
        values, affine, names = voxels_of(stock(vtkImageDataToPointSet(), image) if has_points else image, name)
        np.testing.assert_allclose(values, centres(affine, values.shape[:3]), atol=1e-4)
        assert names == {}


@pytest.mark.parametrize("voxels", ["Points", "Cells"])
@pytest.mark.parametrize("name", AFFINES)
def test_measures_are_trilinear_and_labels_nearest_however_they_are_stored(tmp_path, name, voxels):
    affine = AFFINES[name]
    places = centres(affine)[:-1, :-1, :-1].reshape(-1, 3) + affine[:3, :3] @ [0.4, 0.1, 0.3]
    image = run(VolumeReader, FileName=saved(tmp_path / "a.nii", ramp(affine), affine), Voxels=voxels)
    found = point_array(run(SampleVolume, cloud([*places, [999, 0, 0]]), image), "Values")
    np.testing.assert_allclose(found, [*(places @ SLOPES + 0.125), np.nan], atol=1e-4)
    atlas = run(VolumeReader, FileName=small_atlas(tmp_path, affine), Voxels=voxels)
    found = point_array(run(SampleVolume, cloud(places), multiblock(atlas)), "Values")
    np.testing.assert_array_equal(found, blocks()[:-1, :-1, :-1].ravel())
    assert voxels_of(atlas).names == {3: "Putamen", 17: "Hippocampus", 1002: "Cortex"}


def test_fibres_keep_their_arrays_and_their_look_and_no_array_is_overwritten(log):
    fibres, volume = run(FiberPhantom, FibersPerBundle=3), bad_data.image(spacing=30)
    attach(fibres.GetFieldData(), Subject=np.array([7]))
    first = run(SampleVolume, fibres, volume, Array=("POINTS", "s"))
    second = run(SampleVolume, first, volume, Array=("POINTS", "v"))
    assert "so the result is 'Values_2'" in log.warning()
    for kind in range(3):
        before, after = fibres.GetAttributesAsFieldData(kind), second.GetAttributesAsFieldData(kind)
        assert before.GetNumberOfArrays()
        for array in map(before.GetAbstractArray, range(before.GetNumberOfArrays())):
            assert after.GetAbstractArray(array.GetName()) is array
    assert second.GetPointData().GetTangents().GetName() == "LineShading"
    assert (point_array(second, "Values").ndim, point_array(second, "Values_2").ndim) == (1, 2)
    assert not fibres.GetPointData().HasArray("Values")
    assert run(SampleVolume, first, volume, ResultArrayName="FA").GetPointData().GetScalars().GetName() == "FA"


def test_what_gives_no_values_says_why(log):
    run(SampleVolume, cloud([[99, 0, 0]]), bad_data.image())
    assert "the same space" in log.warning()
    run(SampleVolume, bad_data.lines(), bad_data.image(), ResultArrayName=" ")
    assert "Result Array Name" in log.error()
    bent = bad_data.lattice()
    points(bent)[21] += 0.01
    for volume, cause in [(bent, "not evenly spaced"), (multiblock(bent, bad_data.image()), "2 blocks")]:
        run(SampleVolume, bad_data.lines(), volume)
        assert cause in log.error()
