"""Every kind of grid holds a linear field exactly, so each must give the same helicoid."""

import numpy as np
import pytest
from vtkmodules.util.numpy_support import numpy_to_vtk
from vtkmodules.vtkCommonCore import vtkIdList
from vtkmodules.vtkCommonDataModel import vtkRectilinearGrid, vtkStructuredGrid, vtkUnstructuredGrid
from vtkmodules.vtkFiltersCore import vtkAppendFilter
from vtkmodules.vtkFiltersGeneral import vtkDataSetTriangleFilter

from strandline.filters.flow import input as flow_input
from strandline.filters.flow_orthogonal_stream_surface import FlowOrthogonalStreamSurface as Surface
from support.flow_cases import helix, image_of, mesh_of
from support.pipeline import attach, cell_array, multiblock, point_array, points, run, vtk_points
from support.surface_quality import area_of, defects_of

SEED = {"Point1": (0.3, 0, 0), "Point2": (1.2, 0, 0), "MaximumStreamlineLength": 2.0, "EdgeLength": 0.06}
N = 9
FACES = [[0, 3, 2, 1], [4, 5, 6, 7], [0, 1, 5, 4], [1, 2, 6, 5], [2, 3, 7, 6], [3, 0, 4, 7]]


def positions(data):
    return np.array([data.GetPoint(i) for i in range(data.GetNumberOfPoints())])


def filled(data, velocity=helix):
    x = positions(data)
    vectors = np.column_stack([part + 0 * x[:, 0] for part in velocity(*x.T)])
    attach(data.GetPointData(), V=vectors, Height=x @ [1, 2, 3], Label=np.full(len(x), 7, np.int16))
    return data


def through(algorithm, data):
    algorithm.SetInputData(data)
    algorithm.Update()
    return algorithm.GetOutput()


def image(bounds=(-2, 2) * 3, counts=(N,) * 3):
    return image_of(helix, bounds, counts)


def turned_image():
    data = image()
    data.SetExtent(-4, 4, -4, 4, -4, 4)
    data.SetOrigin(0, 0, 0)
    data.SetDirectionMatrix(0.6, -0.8, 0, 0.8, 0.6, 0, 0, 0, -1)
    return data


def rectilinear():
    data, ticks = vtkRectilinearGrid(), np.sinh(np.linspace(-1.5, 1.5, N))
    data.SetDimensions(N, N, N)
    for axis, along in zip("XYZ", (ticks, ticks[::-1].copy(), ticks), strict=True):
        getattr(data, f"Set{axis}Coordinates")(numpy_to_vtk(along, deep=True))
    return data


def curvilinear():
    data, x = vtkStructuredGrid(), positions(image())
    data.SetDimensions(N, N, N)
    data.SetPoints(vtk_points(x + np.random.default_rng(0).uniform(-0.08, 0.08, x.shape)))
    return data


def cut_up(pieces):
    """The curvilinear grid, with each hexahedron replaced by `pieces(corners, centre)`: pairs of a type and ids."""
    solid, grid = curvilinear(), vtkUnstructuredGrid()
    corners = np.array([[solid.GetCell(i).GetPointId(k) for k in range(8)] for i in range(solid.GetNumberOfCells())])
    grid.SetPoints(vtk_points(np.concatenate([points(solid), points(solid)[corners].mean(axis=1)])))
    for i, cell in enumerate(corners):
        for kind, ids in pieces(cell, N**3 + i):
            grid.InsertNextCell(kind, len(ids), [int(k) for k in ids])
    return grid


def polyhedra():
    solid, grid = image(), vtkUnstructuredGrid()
    grid.SetPoints(vtk_points(positions(solid)))
    for i in range(solid.GetNumberOfCells()):
        ids, stream = [solid.GetCell(i).GetPointId(k) for k in (0, 1, 3, 2, 4, 5, 7, 6)], vtkIdList()
        for number in [6, *(n for face in FACES for n in (4, *(ids[k] for k in face)))] if i % 2 else ids:
            stream.InsertNextId(number)
        grid.InsertNextCell(42 if i % 2 else 12, stream)
    return grid


GRIDS = {
    "image": image,
    "turned image": turned_image,
    "rectilinear": rectilinear,
    "curvilinear": curvilinear,
    "voxels": lambda: through(vtkAppendFilter(), image()),
    "hexahedra": lambda: through(vtkAppendFilter(), curvilinear()),
    "tetrahedra": lambda: through(vtkDataSetTriangleFilter(), curvilinear()),
    "wedges": lambda: cut_up(lambda c, _: [(13, c[[0, 1, 2, 4, 5, 6]]), (13, c[[0, 2, 3, 4, 6, 7]])]),
    "pyramids": lambda: cut_up(lambda c, centre: [(14, [*c[face], centre]) for face in FACES]),
    "polyhedra": polyhedra,
}


def check_helicoid(result):
    x, time = points(result), point_array(result, "IntegrationTime")
    radius = 0.3 + 0.9 * point_array(result, "SeedParameter")
    assert np.abs(x - np.column_stack([radius * np.cos(time), radius * np.sin(time), 0.3 * time])).max() < 0.005
    assert area_of(*mesh_of(result)) == pytest.approx(0.9 * 4, rel=0.02)
    assert np.allclose(point_array(result, "Height"), x @ [1, 2, 3], atol=1e-3)
    assert (point_array(result, "Label") == 7).all()
    assert not defects_of(*mesh_of(result))


@pytest.mark.parametrize("name", GRIDS)
def test_each_kind_of_grid(name):
    data = filled(GRIDS[name]())
    before = data.GetMTime(), data.GetPointData().GetNumberOfArrays(), data.GetCellData().GetNumberOfArrays()
    check_helicoid(run(Surface, data, **SEED))
    assert before == (data.GetMTime(), data.GetPointData().GetNumberOfArrays(), data.GetCellData().GetNumberOfArrays())


def test_blocks_of_mixed_kinds_with_a_boundary_patch():
    tetrahedra = through(vtkDataSetTriangleFilter(), image((0, 2, 0, 2, -2, 2)))
    blocks = image((-2, 0, -2, 2, -2, 2)), tetrahedra, image((0, 2, -2, 0, -2, 2)), image((-2, 2) * 3, (N, N, 1))
    check_helicoid(run(Surface, multiblock(*map(filled, blocks)), **SEED))


@pytest.mark.parametrize("convert", [lambda data: data, lambda data: through(vtkAppendFilter(), data)])
@pytest.mark.parametrize("association", [0, 1])
def test_blanking_is_a_boundary(convert, association):
    data = filled(convert(image()), lambda x, y, z: (1, 0, 0))
    if association:
        attach(data.GetCellData(), vtkGhostType=np.uint8(32) * (np.arange(8**3) % 8 == 6))
    else:
        attach(data.GetPointData(), vtkGhostType=np.uint8(2) * (positions(data)[:, 0] == 1.5))
    result = run(Surface, data, Point1=(0, -1, 0.1), Point2=(0, 1, 0.1))
    assert result.GetBounds()[:2] == pytest.approx((-2, 1), abs=0.002)


def test_cell_vectors_are_followed_and_cell_arrays_arrive():
    data = image()
    x = positions(image((-1.75, 1.75) * 3, (N - 1,) * 3))
    attach(data.GetCellData(), U=np.column_stack([-x[:, 1], x[:, 0], 0.3 + 0 * x[:, 0]]), Centre=x)
    result = run(Surface, filled(data, lambda x, y, z: (1, 0, 0)), Vectors=("CELLS", "U"), **SEED)
    check_helicoid(result)
    assert np.allclose(point_array(result, "U")[:, 1], points(result)[:, 0], atol=1e-5)
    assert np.abs(cell_array(result, "Centre") - points(result)[mesh_of(result)[1][:, 0]]).max() < 0.251


@pytest.mark.parametrize("convert", [None, vtkAppendFilter, vtkDataSetTriangleFilter])
def test_planar_data_ignores_what_is_out_of_its_plane(convert):
    data = image((-2, 2, -2, 2, 5, 5), (N, N, 1))
    data.SetDirectionMatrix(1, 0, 0, 0, 0.6, -0.8, 0, 0.8, 0.6)
    data = filled(through(convert(), data) if convert else data, lambda x, y, z: (1, -0.8, 0.6))
    middle = positions(data).mean(axis=0) + np.array([0, -0.8, 0.6])
    result = run(Surface, data, Point1=middle - [0, 0.6, 0.8], Point2=middle + np.array([0, 0.6, 0.8]))
    assert area_of(*mesh_of(result)) == pytest.approx(8, rel=0.002)
    assert np.ptp(points(result) @ [0, -0.8, 0.6]) < 1e-5


def test_moving_the_seed_or_changing_the_vectors_keeps_the_locator(monkeypatch):
    built, original = [], flow_input.Locator
    monkeypatch.setattr(flow_input, "Locator", lambda *arguments: built.append(1) or original(*arguments))
    data, surface = filled(curvilinear()), Surface()
    first = run(surface, data, **SEED).GetNumberOfPoints()
    assert run(surface, Point2=(0.8, 0, 0)).GetNumberOfPoints() < first
    filled(data, lambda x, y, z: (0, 1, 0))
    assert run(surface).GetBounds()[4:] == pytest.approx((0, 0), abs=1e-9)
    assert len(built) == 1


def test_a_bad_point_id_is_one_line(log):
    data = filled(cut_up(lambda c, _: [(12, c * 2)]))
    assert run(Surface, data).GetNumberOfPoints() == 0
    assert "out of range" in log.error()
