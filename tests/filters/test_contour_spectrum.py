import numpy as np
import pytest
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkCommonDataModel import vtkImageData, vtkUnstructuredGrid
from vtkmodules.vtkFiltersSources import vtkCellTypeSource

from strandline.filters.contour_spectrum import ContourSpectrum
from support.contour_grids import grid_of
from support.contour_meshes import closed_noise, lattice
from support.pipeline import attach, multiblock, points, run


def spectrum(data, **properties):
    table = run(ContourSpectrum, data, **properties)
    return {table.GetColumnName(i): vtk_to_numpy(table.GetColumn(i)) for i in range(table.GetNumberOfColumns())}


def test_spheres_in_an_image_of_more_than_one_batch():
    image = vtkImageData()
    image.SetDimensions(104, 104, 104)
    attach(image.GetPointData(), radius=np.linalg.norm(np.indices((104,) * 3).reshape(3, -1) - 51.5, axis=0))
    columns = spectrum(image, NumberOfSamples=12)
    radius = columns["Isovalue"][2:7]
    assert np.allclose(columns["Area"][2:7], 4 * np.pi * radius**2, rtol=0.01)
    assert np.allclose(columns["VolumeBelow"][2:7], 4 / 3 * np.pi * radius**3, rtol=0.01)
    assert columns["CutCells"][-1] + columns["CellsBelow"][-1] == 103**3


def test_blocks_with_ghost_cells_add_up_to_the_whole():
    mesh = lattice(4, "mixed")
    whole, *pieces = (grid_of(*mesh, field=closed_noise(mesh[0])) for _ in range(3))
    for parity, piece in enumerate(pieces):
        attach(piece.GetCellData(), vtkGhostType=np.uint8(np.arange(len(mesh[1])) % 2 == parity))
    expected, summed = spectrum(whole), spectrum(multiblock(*pieces))
    assert len(expected["Isovalue"]) == 256
    for name, column in expected.items():
        assert np.allclose(summed[name], column)


def test_quadratic_cells_are_counted_once_and_measured():
    source = vtkCellTypeSource()
    source.SetCellType(25)
    source.SetBlocksDimensions(2, 3, 4)
    source.Update()
    grid = source.GetOutput()
    attach(grid.GetPointData(), field=points(grid)[:, 2])
    columns = spectrum(grid, ContourBy=("POINTS", "field"), NumberOfSamples=5)
    assert columns["CutCells"].tolist() == [0, 6, 6, 6, 6]
    assert np.allclose(columns["VolumeBelow"], [0, 6, 12, 18, 24])


def test_nan_is_skipped_and_counted(log):
    mesh = lattice(4, 12)
    columns = spectrum(grid_of(*mesh, field=np.where(np.arange(125) == 62, np.nan, mesh[0][:, 0])))
    assert columns["VolumeBelow"][-1] == pytest.approx(56 / 64)
    assert "skipped 8 cells" in log.warning()


def test_constant_and_empty_input():
    columns = spectrum(grid_of(*lattice(2), field=np.full(27, 0.1)))
    assert not columns["CutCells"].any()
    assert np.allclose(columns["VolumeAbove"], 1)
    assert spectrum(vtkUnstructuredGrid()) == {}


def test_no_scalars_is_one_clear_line(log):
    assert spectrum(grid_of(*lattice(2))) == {}
    assert log.error().startswith("Contour Spectrum: the input has no scalar array.")
