import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from strandline.core.contour.cell_shapes import SHAPES
from strandline.core.contour.index import ContourIndex
from strandline.core.contour.mesh import CellMesh, MeshField
from strandline.core.errors import InputError
from strandline.core.threads import limit_threads
from support.contour_meshes import area, area_vectors, closed_noise, enclosed_volume, is_watertight, lattice
from support.polyhedra import POLYHEDRON, dented_cube, extruded, polyhedral_mesh, voronoi_cells

seeds = st.integers(0, 10**6)
COMB = [(0, 0), (5, 0), (5, 3), (4, 3), (4, 1), (3, 1), (3, 3), (2, 3), (2, 1), (1, 1), (1, 3), (0, 3)]
DART = [(0, 0), (2, 1), (4, 0), (2, 3)]


def contour(mesh, values, isovalue):
    field = MeshField(mesh, values)
    surface = ContourIndex(field).surface(isovalue)
    for one, other in zip(surface, ContourIndex(field, only=isovalue).surface(isovalue), strict=True):
        assert np.array_equal(one, other)
    return surface.interpolate(mesh.points), surface.triangles


def shuffled(cells, random):
    """The same faces, in another order, from other corners, and half of them the other way round."""
    return [
        [
            np.roll(cell[i], random.integers(9))[:: random.choice([-1, 1])].tolist()
            for i in random.permutation(len(cell))
        ]
        for cell in cells
    ]


def assert_flat_without_overlap(positions, triangles, normal, expected_area):
    facing = area_vectors(positions, triangles) @ normal / np.linalg.norm(normal)
    assert facing.max() < 0
    assert -facing.sum() == pytest.approx(expected_area)


@given(seeds, st.floats(0.2, 0.8))
def test_closed_level_sets_in_voronoi_cells_are_watertight_with_a_point_on_each_cut_edge(seed, isovalue):
    points, cells = voronoi_cells(40, seed)
    values = closed_noise(points, seed)
    surface = ContourIndex(MeshField(polyhedral_mesh(points, cells), values)).surface(isovalue)
    sides = {(face[i - 1], face[i]) for cell in cells for face in cell for i in range(len(face))}
    cut = {(a, b) for ends in sides for a, b in (ends, ends[::-1]) if values[a] < isovalue <= values[b]}
    assert sorted(map(tuple, surface.ends.tolist())) == sorted(cut)
    assert is_watertight(surface.triangles)
    assert enclosed_volume(surface.interpolate(points), surface.triangles) > 0


@given(seeds)
def test_a_plane_through_voronoi_cells_has_its_area(seed):
    points, cells = voronoi_cells(30, seed)
    gradient = np.array([0.2, 0.1, 1.0])
    positions, triangles = contour(polyhedral_mesh(points, cells), points @ gradient, 0.613)
    assert_flat_without_overlap(positions, triangles, gradient, np.linalg.norm(gradient))


@given(seeds, st.sampled_from([1.0, 0.0]), st.sampled_from([0.4, 0.5]))
def test_polyhedra_are_watertight_against_every_solid_also_with_dents_and_ties(seed, jitter, isovalue):
    random = np.random.default_rng(seed)
    points, cells, types = lattice(4, "mixed")
    values = np.ceil(closed_noise(points, seed) * 4) / 4
    for i in np.flatnonzero(random.random(len(cells)) < 0.5):
        (cells[i],) = shuffled([[np.take(cells[i], face) for face in SHAPES[types[i]].faces]], random)
        types[i] = POLYHEDRON
    points = points + jitter * random.uniform(-0.02, 0.02, points.shape)
    positions, triangles = contour(polyhedral_mesh(points, cells, types), values, isovalue)
    assert len(np.unique(positions, axis=0)) == len(positions)
    if isovalue == 0.4:  # a ridge exactly at the isovalue is one sheet, with a free edge
        assert is_watertight(triangles)


@given(seeds)
def test_faces_of_any_shape_are_cut_alike_from_both_sides(seed):
    random = np.random.default_rng(seed)
    points, cells = voronoi_cells(25, seed)
    values = closed_noise(points, seed)
    crumpled = points + random.normal(0, 0.01, points.shape)
    assert is_watertight(contour(polyhedral_mesh(crumpled, shuffled(cells, random)), values, 0.5)[1])


@given(seeds)
@pytest.mark.parametrize(
    ("outline", "axis", "height", "expected"),
    [
        (COMB, 2, 0.3, 11),
        (COMB, 2, 1.0, 11),
        (COMB, 1, 2.0, 6),
        (COMB, 1, 1.0, 10),
        (COMB, 0, 1.5, 2),
        (DART, 2, 1.3, 4),
        (DART, 1, 0.5, 8 / 3),
        ([(0, 0), (1, 0), (2, 0), (2, 1), (2, 2), (1, 2), (0, 2), (0, 1)], 2, 0.5, 4),
    ],
)
def test_a_plane_through_cells_that_are_not_convex_stays_inside_them(outline, axis, height, expected, seed):
    points, cells = extruded(outline, layers=2)
    random = np.random.default_rng(seed)
    turn = np.linalg.qr(random.normal(size=(3, 3)))[0]
    mesh = polyhedral_mesh(points @ turn, shuffled(cells, random))
    assert_flat_without_overlap(*contour(mesh, points[:, axis], height), turn[axis], expected)


@pytest.mark.parametrize("sign", [1, -1])
def test_a_dent_leaves_a_hole(sign):
    points, cells = dented_cube()
    positions, triangles = contour(polyhedral_mesh(points, cells), sign * points[:, 2], sign * 0.7)
    assert_flat_without_overlap(positions, triangles, np.array([0, 0, sign]), 0.75)


@pytest.mark.parametrize(("sides", "cell_type"), [(5, 15), (6, 16)])
@pytest.mark.parametrize("way", [1, -1])
def test_a_prism_is_cut_as_the_polyhedron_of_its_faces(sides, cell_type, way):
    angles = way * np.linspace(0, 2 * np.pi, sides, endpoint=False)
    points, cells = extruded(np.c_[np.cos(angles), np.sin(angles)])
    prism = CellMesh.of_one_type(points, [range(2 * sides)], cell_type)
    assert_flat_without_overlap(*contour(prism, points[:, 2], 0.3), np.eye(3)[2], sides / 2 * np.sin(2 * np.pi / sides))
    for values in np.random.default_rng(0).random((20, 2 * sides)):
        ours, expected = (contour(mesh, values, 0.5) for mesh in (prism, polyhedral_mesh(points, cells)))
        assert np.array_equal(ours[0], expected[0])
        assert np.allclose(area_vectors(*ours).sum(axis=0), area_vectors(*expected).sum(axis=0))


def test_a_cell_whose_faces_do_not_close_is_left_out_and_one_with_thousands_is_only_found():
    points, cells = extruded(DART, layers=3)
    cells[1].pop()
    mesh = polyhedral_mesh(points, cells)
    assert [area(*contour(mesh, points[:, 2], height)) for height in (0.5, 1.5, 2.5)] == pytest.approx([4, 0, 4])
    angles = np.linspace(0, 2 * np.pi, 700, endpoint=False)
    points, cells = extruded(np.c_[np.cos(angles), np.sin(angles)])
    assert ContourIndex(MeshField(polyhedral_mesh(points, cells), points[:, 2])).other_cells(0.5).tolist() == [0]


@given(seeds)
def test_damaged_faces_are_refused_or_left_out(seed):
    random = np.random.default_rng(seed)
    points, cells = extruded(DART, layers=2)
    for _ in range(20):
        faces = [np.arange(13) * 4, np.ravel(cells), np.array([0, 6, 12]), np.arange(12)]
        for which in random.integers(0, 4, random.integers(1, 4)):
            faces[which][random.integers(len(faces[which]))] = random.integers(-1, 14)
        try:
            mesh = CellMesh(points, [0, 8, 16], [*range(8), *range(4, 12)], [POLYHEDRON] * 2, faces=faces)
        except InputError:
            continue
        positions, triangles = contour(mesh, random.random(12), 0.5)
        assert np.isfinite(positions).all() and set(triangles.ravel()) <= set(range(len(positions)))


@pytest.mark.parametrize(("length", "unit"), [(1e-30, 1e200), (1e30, 1e-200)])
def test_units_do_not_matter(length, unit):
    points, cells = extruded(COMB)
    positions, triangles = contour(polyhedral_mesh(points * length, cells), points[:, 2] * unit, 0.5 * unit)
    assert_flat_without_overlap(positions / length, triangles, np.eye(3)[2], 11)


def test_threads_do_not_change_the_surface(monkeypatch):
    monkeypatch.setattr("strandline.core.contour.extraction._FEWEST_RUNS", 8)
    points, cells = voronoi_cells(300)
    results = []
    for threads in (1, 3):
        with limit_threads(threads):
            results.append(contour(polyhedral_mesh(points, cells), closed_noise(points), 0.6))
    assert all(map(np.array_equal, *results))
