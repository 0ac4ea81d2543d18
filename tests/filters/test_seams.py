"""Merging the pieces of ranks closes the cuts between them, and nothing else."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from vtkmodules.vtkCommonCore import vtkIdList
from vtkmodules.vtkCommonDataModel import VTK_POLYHEDRON
from vtkmodules.vtkFiltersCore import vtkAppendFilter, vtkMassProperties, vtkTriangleFilter
from vtkmodules.vtkFiltersGeometry import vtkDataSetSurfaceFilter
from vtkmodules.vtkFiltersSources import vtkCellTypeSource, vtkCubeSource, vtkSphereSource

from strandline.filters.data.copies import shallow_copy
from strandline.filters.data.stock import extract_cells, run_stock
from strandline.filters.parallel.merging import merged
from strandline.filters.parallel.parcels import packed, unpacked
from support import bad_data
from support.pipeline import attach, cloud, point_array, points, polylines


def lattice(cell_type, size=(4, 2, 4), origin=(0, 0, 0)):
    source = vtkCellTypeSource()
    source.SetCellType(cell_type)
    source.SetBlocksDimensions(*size)
    source.Update()
    grid = source.GetOutput()
    grid.GetPointData().Initialize()
    points(grid)[:] += origin
    return grid


def gathered(pieces, were_cut=True):
    (whole,) = merged([unpacked(packed(piece)) for piece in pieces], were_cut)
    return whole


def cut(grid, owners):
    return [extract_cells(grid, np.flatnonzero(owners == rank)) for rank in np.unique(owners)]


def centres_of(grid):
    return np.array(
        [np.reshape(grid.GetCell(i).GetBounds(), (3, 2)).mean(axis=1) for i in range(grid.GetNumberOfCells())]
    )


def boundary_area(grid):
    measure = vtkMassProperties()
    measure.SetInputData(run_stock(vtkTriangleFilter(), run_stock(vtkDataSetSurfaceFilter(), grid)))
    return measure.GetSurfaceArea()


@pytest.mark.parametrize("cell_type", [10, 12, 13, 14])
@settings(max_examples=6)
@given(st.integers(0, 999))
def test_a_mesh_that_was_cut_along_any_planes_is_whole_again(cell_type, seed):
    grid = lattice(cell_type, (4, 4, 4))
    attach(grid.GetPointData(), s=np.where(points(grid)[:, 0] == 2, np.nan, points(grid)[:, 1]))
    planes = np.random.default_rng(seed).normal(size=(3, 2))
    whole = gathered(cut(grid, ((centres_of(grid) - 2) @ planes > 0) @ [1, 2]))
    assert whole.GetNumberOfPoints() == grid.GetNumberOfPoints()
    assert boundary_area(whole) == pytest.approx(96)


def test_the_faces_of_polyhedra_follow_their_points():
    hexahedra = lattice(12)
    grid = hexahedra.NewInstance()
    grid.SetPoints(hexahedra.GetPoints())
    for cell in map(hexahedra.GetCell, range(hexahedra.GetNumberOfCells())):
        faces = [[4, *map(cell.GetFace(face).GetPointId, range(4))] for face in range(6)]
        stream = vtkIdList()
        for number in (6, *np.ravel(faces).tolist()):
            stream.InsertNextId(number)
        grid.InsertNextCell(VTK_POLYHEDRON, stream)
    whole = gathered(cut(grid, centres_of(grid)[:, 0] > 2))
    assert (whole.GetNumberOfPoints(), boundary_area(whole)) == (75, pytest.approx(64))


def walled(values):
    """Two channels with a wall at y = 2, whose points have these values on its two sides."""
    append = vtkAppendFilter()
    for y, value in zip((0, 2), values, strict=True):
        channel = lattice(12, origin=(0, y, 0))
        attach(channel.GetPointData(), u=np.full(75, value))
        append.AddInputData(channel)
    append.Update()
    return append.GetOutput()


@pytest.mark.parametrize(("values", "axis"), [((1.0, -1.0), 0), ((0.0, 0.0), 0), ((1.0, -1.0), 1)])
def test_a_thin_wall_stays_whether_the_cut_crosses_it_or_runs_along_it(values, axis):
    grid = walled(values)
    whole = gathered(cut(grid, centres_of(grid)[:, axis] > 2))
    assert (whole.GetNumberOfPoints(), boundary_area(whole)) == (150, pytest.approx(128))
    assert sorted(point_array(whole, "u")) == sorted(point_array(grid, "u"))


def test_global_ids_tell_a_wall_along_the_cut_from_a_seam():
    grid = walled((0.0, 0.0))
    attach(grid.GetPointData(), ids=np.arange(150))
    grid.GetPointData().SetActiveGlobalIds("ids")
    assert gathered(cut(grid, (centres_of(grid)[:, :2] > 2) @ [1, 2])).GetNumberOfPoints() == 150


def test_the_pieces_of_a_file_stay_as_one_rank_reads_them():
    grid = lattice(12)
    assert gathered(cut(grid, centres_of(grid)[:, 0] > 2), were_cut=False).GetNumberOfPoints() == 75 + 15


def cube(centre):
    source = vtkCubeSource()
    source.SetCenter(centre)
    source.Update()
    return source.GetOutput()


@pytest.mark.parametrize(
    "make",
    [
        lambda: [cube((0, 0, 0)), cube((1, 0, 0))],
        lambda: [cube((0, 0, 0)), cube((0, 0, 0))],
        lambda: [lattice(12), lattice(12)],
        lambda: [lattice(12), lattice(12, origin=(4, 2, 4))],
        lambda: [polylines([[[0, 0, 0], [1, y, 0], [2, 0, 0]]]) for y in (1, -1)],
        lambda: [cloud(np.eye(3)), cloud(np.eye(3))],
    ],
    ids=["split normals", "twin cubes", "twin meshes", "touching corners", "fibres", "clouds"],
)
def test_points_that_merely_coincide_are_all_kept(make):
    pieces = make()
    assert np.array_equal(points(gathered(pieces)), np.concatenate([points(piece) for piece in pieces]))


def test_the_pieces_of_a_sphere_are_the_sphere():
    sphere, pieces = vtkSphereSource(), []
    sphere.SetThetaResolution(12)
    for piece in range(3):
        sphere.UpdatePiece(piece, 3, 0)
        pieces.append(shallow_copy(sphere.GetOutput()))
    sphere.UpdatePiece(0, 1, 0)
    distinct = len(np.unique(np.concatenate([points(piece) for piece in pieces]), axis=0))
    assert gathered(pieces).GetNumberOfPoints() == distinct < sphere.GetOutput().GetNumberOfPoints() + 8


def test_arrays_of_every_role_reach_another_rank():
    data = bad_data.tetrahedra()
    attach(data.GetPointData(), way=np.ones((64, 3)), weights=np.arange(64.0))
    attach(data.GetCellData(), degrees=np.full((data.GetNumberOfCells(), 3), 2.0))
    data.GetPointData().SetActiveTangents("way")
    data.GetPointData().SetActiveRationalWeights("weights")
    data.GetCellData().SetActiveHigherOrderDegrees("degrees")
    sent = unpacked(packed(data))
    assert sent.GetPointData().GetTangents().GetName() == data.GetPointData().GetTangents().GetName() == "way"
    assert sent.GetPointData().GetRationalWeights().GetTuple1(5) == 5
    assert sent.GetCellData().GetHigherOrderDegrees().GetTuple3(0) == (2, 2, 2)
