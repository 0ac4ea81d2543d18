"""Span-Space Contour on threads, polyhedra, many blocks and time steps."""

import weakref

import numpy as np
import pytest
from scipy.spatial import cKDTree
from vtkmodules.vtkFiltersSources import vtkCellTypeSource
from vtkmodules.vtkIOXML import vtkXMLUnstructuredGridReader

from strandline.core.contour import mesh
from strandline.core.threads import limit_threads
from strandline.filters.arrays import arrays_of, view
from strandline.filters.contour import cutter
from strandline.filters.span_space_contour import SpanSpaceContour
from support.contour_grids import assert_same_surface, dual_of, grid_of, polyhedral_grid, stock, triangles
from support.contour_meshes import area, area_vectors, closed_noise, is_watertight, lattice
from support.data import real
from support.pipeline import attach, multiblock, point_array, points, run
from support.polyhedra import dented_cube, voronoi_cells


def contour(data, *isovalues, algorithm=SpanSpaceContour, by="field"):
    return run(algorithm, data, ContourBy=("POINTS", by), Isosurfaces=isovalues)


def everything_in(surface):
    arrays = arrays_of(surface.GetPointData()) + arrays_of(surface.GetCellData())
    return [points(surface).copy(), triangles(surface).copy(), *(view(array).copy() for array in arrays)]


def copied(data):
    copy = data.NewInstance()
    copy.DeepCopy(data)
    return copy


@pytest.mark.parametrize("kind", [10, "mixed"])
def test_any_number_of_threads_gives_the_same_bytes(kind):
    coordinates, cells, types = lattice(26, kind)
    grid = grid_of(coordinates, cells, types, field=closed_noise(coordinates), place=coordinates)
    attach(grid.GetCellData(), number=np.arange(len(cells)))
    algorithm = SpanSpaceContour()
    contour(grid, 0.4, algorithm=algorithm)
    results = []
    for threads in (1, 2, 5):
        with limit_threads(threads):
            algorithm.Modified()
            results.append(everything_in(contour(grid, 0.5, algorithm=algorithm)))
    assert len(results[0][1]) > 50_000
    for other in results[1:]:
        assert all(np.array_equal(*pair) for pair in zip(results[0], other, strict=True))


@pytest.fixture(scope="module")
def pipe_dual():
    reader = vtkXMLUnstructuredGridReader()
    reader.SetFileName(real("grids/pipe_flow.vtu"))
    reader.Update()
    return dual_of(reader.GetOutput())


@pytest.mark.slow
def test_the_dual_of_the_pipe_gives_vtks_surface_with_no_help_from_it(pipe_dual, monkeypatch):
    monkeypatch.delattr(cutter, "write_mixed")
    algorithm = SpanSpaceContour()
    for isovalue in (1270.0, 1310.0, 1350.0):
        ours = contour(pipe_dual, isovalue, algorithm=algorithm, by="Pressure")
        theirs = stock(pipe_dual, "Pressure", isovalue)
        assert cKDTree(points(theirs)).query(points(ours))[0].max() < 1e-5
        assert area(points(ours), triangles(ours)) == pytest.approx(area(points(theirs), triangles(theirs)), rel=0.01)


@pytest.mark.slow
def test_a_closed_surface_in_the_dual_of_the_pipe_is_watertight(pipe_dual):
    grid = copied(pipe_dual)
    offsets = (points(grid) - np.reshape(grid.GetBounds(), (3, 2)).mean(axis=1)) / [1, 1, 4]
    noise = np.random.default_rng(0).uniform(0, 0.4, len(offsets))
    attach(grid.GetPointData(), field=np.linalg.norm(offsets, axis=1) + noise)
    surface = contour(grid, 1.2)
    assert surface.GetNumberOfCells() > 5000
    assert is_watertight(triangles(surface))


def test_a_plane_through_voronoi_cells_has_its_exact_area_and_faces_lower_values():
    corners, cells = voronoi_cells(60)
    surface = contour(polyhedral_grid(corners, cells, field=corners[:, 2]), 0.37)
    vectors = area_vectors(points(surface), triangles(surface))
    assert vectors.sum(axis=0) == pytest.approx([0, 0, -1])
    assert (vectors[:, 2] <= 0).all()


def test_a_dent_leaves_a_hole():
    corners, cells = dented_cube()
    surface = contour(polyhedral_grid(corners, cells, field=corners[:, 2]), 0.7)
    assert area(points(surface), triangles(surface)) == pytest.approx(1 - 0.5**2)


@pytest.mark.parametrize("cell_type", [15, 16])
def test_polygonal_prisms_give_vtks_points_and_area(cell_type):
    source = vtkCellTypeSource()
    source.SetCellType(cell_type)
    source.SetBlocksDimensions(3, 3, 3)
    source.Update()
    grid = source.GetOutput()
    attach(grid.GetPointData(), field=points(grid) @ [0.2, 0.3, 1.0])
    ours, theirs = contour(grid, 1.77), stock(grid, "field", 1.77)
    assert area(points(ours), triangles(ours)) == pytest.approx(area(points(theirs), triangles(theirs)), rel=1e-5)
    assert cKDTree(points(theirs)).query(points(ours))[0].max() < 1e-5


def test_a_polyhedron_that_lacks_a_face_is_skipped_and_counted(log):
    corners, cells = voronoi_cells(20)
    whole = contour(polyhedral_grid(corners, cells[1:], field=corners[:, 2]), 0.37)
    assert_same_surface(contour(polyhedral_grid(corners, [cells[0][1:], *cells[1:]], field=corners[:, 2]), 0.37), whole)
    assert "skipped 1 polyhedron whose faces do not close" in log.warning()


def row_of_blocks(count):
    coordinates, cells, types = lattice(2, 12)
    shifted = [coordinates + np.array([number, 0, 0]) for number in range(count)]
    return multiblock(*(grid_of(each, cells, types, field=each[:, 0]) for each in shifted))


def test_the_cells_of_blocks_that_the_value_misses_are_not_read(monkeypatch):
    checked = []
    monkeypatch.setattr(mesh, "check_cell_sizes", lambda *_: checked.append(1))
    group, algorithm = row_of_blocks(30), SpanSpaceContour()
    for isovalue, block in ((3.3, 3), (3.6, 3), (17.2, 17), (3.4, 3)):
        result = contour(group, isovalue, algorithm=algorithm)
        assert [i for i in range(30) if result.GetBlock(i).GetNumberOfCells()] == [block]
        assert points(result.GetBlock(block))[:, 0] == pytest.approx(isovalue)
    assert (len(checked), algorithm.index_builds) == (1, 1)  # the blocks have equal cells


def test_an_output_that_was_kept_is_not_written_over():
    group, algorithm = row_of_blocks(3), SpanSpaceContour()
    kept = contour(group, 0.3, algorithm=algorithm).GetBlock(0)
    contour(group, 0.8, algorithm=algorithm)
    assert points(kept)[:, 0] == pytest.approx(0.3)


def test_time_steps_check_their_cells_once_and_drop_the_step_before(monkeypatch):
    built = []
    shells_of = mesh.shells_of
    monkeypatch.setattr(mesh, "shells_of", lambda *arguments: built.append(1) or shells_of(*arguments))
    corners, cells = voronoi_cells(30)
    first, algorithm = polyhedral_grid(corners, cells), SpanSpaceContour()
    fields = []
    make_field = mesh.MeshField.__init__
    monkeypatch.setattr(mesh.MeshField, "__init__", lambda f, *a: fields.append(weakref.ref(f)) or make_field(f, *a))
    for axis in range(3):
        step = copied(first)
        points(step)[:] *= 1 + axis  # the mesh may move, too
        attach(step.GetPointData(), field=corners[:, axis])
        assert points(contour(step, 0.4, algorithm=algorithm))[:, axis] == pytest.approx(0.4 * (1 + axis))
    assert (len(built), algorithm.index_builds) == (1, 0)
    assert [field() is None for field in fields] == [True, True, False]


def test_a_time_step_with_other_cells_of_the_same_size_is_read_anew():
    coordinates, cells, types = lattice(18)
    algorithm = SpanSpaceContour()
    field = np.linalg.norm(coordinates - 0.5, axis=1)
    for order in (1, 1, 1, -1):
        grid = grid_of(coordinates, cells[::order], types, field=field)
        surface = contour(grid, 0.31, algorithm=algorithm)
        assert_same_surface(surface, stock(grid, "field", 0.31))
        assert point_array(surface, "field") == pytest.approx(0.31)
