import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from strandline.core.contour.cell_shapes import SHAPES
from strandline.core.contour.index import ContourIndex
from strandline.core.contour.mesh import CellMesh, MeshField
from strandline.core.contour.normals import point_normals
from strandline.core.contour.span_tree import SpanIndex
from strandline.core.contour.spectrum import contour_spectrum
from strandline.core.errors import InputError
from strandline.core.threads import limit_threads
from support.contour_meshes import (
    MIRRORS,
    SOLIDS,
    area,
    area_vectors,
    closed_noise,
    enclosed_volume,
    is_watertight,
    lattice,
)

KINDS = [*SOLIDS, "mixed"]
seeds = st.integers(0, 10**6)


def mesh_of(points, cells, types):
    return CellMesh(points, np.cumsum([0, *map(len, cells)]), np.concatenate(cells), types)


def contour(mesh, values, isovalue):
    surface = ContourIndex(MeshField(mesh, values)).surface(isovalue)
    return surface.interpolate(mesh.points), surface.triangles


def assert_identical(a, b):
    for one, other in zip(a, b, strict=True):
        assert np.array_equal(one, other)


@given(seeds, st.integers(0, 600), st.sampled_from([3, 20, 10**6]))
def test_span_searches_equal_brute_force(seed, count, distinct):
    random = np.random.default_rng(seed)
    lowest, highest = np.sort(random.integers(0, distinct, (2, count)), axis=0)
    index = SpanIndex(lowest, highest)
    before, after = random.integers(-1, 2 * distinct + 1, 2) / 2
    was, now = ((lowest < isovalue) & (isovalue <= highest) for isovalue in (before, after))
    assert np.array_equal(index.search(after), np.flatnonzero(now))
    assert index.count(after).found == now.sum()
    assert index.count_below(after).found == (highest < after).sum()
    assert_identical(index.changes(before, after), (np.flatnonzero(now & ~was), np.flatnonzero(was & ~now)))


def test_nodes_visited_grow_as_the_square_root():
    visited = []
    for count in (5_000, 320_000):
        lowest, highest = np.sort(np.random.default_rng(0).random((2, count)), axis=0)
        index = SpanIndex(lowest, highest)
        assert np.array_equal(index.search(0.4), np.flatnonzero((lowest < 0.4) & (highest >= 0.4)))
        visited.append(np.mean([index.count(isovalue).visited for isovalue in np.linspace(0.1, 0.9, 17)]))
    assert 6 < visited[1] / visited[0] < 11  # 64 times the cells


@pytest.mark.parametrize("kind", KINDS)
def test_a_plane_has_its_area_and_faces_lower_values_even_in_inverted_cells(kind):
    points, cells, types = lattice(4, kind)
    cells = [np.take(cell, MIRRORS[types[i]]) if i % 2 else cell for i, cell in enumerate(cells)]
    gradient = np.array([0.2, 0.1, 1.0])
    positions, triangles = contour(mesh_of(points, cells, types), points @ gradient, 0.613)
    assert np.allclose(positions @ gradient, 0.613)
    assert np.allclose(area_vectors(positions, triangles).sum(axis=0), -gradient)
    assert np.allclose(point_normals(positions, triangles), -gradient / np.linalg.norm(gradient), atol=1e-6)


@given(seeds, st.sampled_from(KINDS), st.floats(0.2, 0.8))
def test_closed_level_sets_are_watertight_with_one_point_on_each_cut_edge(seed, kind, isovalue):
    points, cells, types = lattice(4, kind)
    values = closed_noise(points, seed)
    surface = ContourIndex(MeshField(mesh_of(points, cells, types), values)).surface(isovalue)
    edges = {(cell[a], cell[b]) for cell, each in zip(cells, types, strict=True) for a, b in SHAPES[each].edges}
    cut = {(a, b) for ends in edges for a, b in (ends, ends[::-1]) if values[a] < isovalue <= values[b]}
    assert sorted(map(tuple, surface.ends.tolist())) == sorted(cut)
    assert set(surface.cells) == {
        i for i, cell in enumerate(cells) if values[cell].min() < isovalue <= values[cell].max()
    }
    assert is_watertight(surface.triangles)
    assert enclosed_volume(surface.interpolate(points), surface.triangles) > 0


@given(seeds, st.sampled_from(KINDS), st.sampled_from([1, 1.5, 2, 3]), st.sampled_from([1.0, 0.1]))
def test_ties_give_no_empty_or_doubled_triangle_and_the_same_surface_by_either_path(seed, kind, isovalue, scale):
    mesh = mesh_of(*lattice(4, kind))
    field = MeshField(mesh, np.random.default_rng(seed).integers(0, 4, len(mesh.points)) * scale)
    surface = ContourIndex(field).surface(isovalue * scale)
    assert_identical(surface, ContourIndex(field, only=[isovalue * scale, 0.01]).surface(isovalue * scale))
    positions = surface.interpolate(mesh.points)
    assert len(np.unique(positions, axis=0)) == len(positions) == len(np.unique(surface.triangles))
    assert np.linalg.norm(area_vectors(positions, surface.triangles), axis=1).min() > 1e-6
    assert len(np.unique(np.sort(surface.triangles), axis=0)) == len(surface.triangles)


@pytest.mark.parametrize(
    ("field", "isovalue", "sizes"),
    [
        (lambda x: x, 0.5, (25, 32)),
        (lambda x: x, 1.0, (25, 32)),
        (lambda x: x, 0.0, (0, 0)),
        (lambda x: 0 * x, 0.0, (0, 0)),
        (lambda x: -abs(x - 0.5), 0.0, (25, 32)),
        (lambda x: abs(x - 0.5), 0.0, (0, 0)),
    ],
    ids=["through vertices", "maximum", "minimum", "constant", "ridge", "valley"],
)
def test_isovalues_equal_to_vertex_values(field, isovalue, sizes):
    mesh = mesh_of(*lattice(4))
    assert tuple(map(len, contour(mesh, field(mesh.points[:, 0]), isovalue))) == sizes


def test_hexahedra_collapsed_into_wedges_give_no_empty_triangle():
    points, wedges, _ = lattice(4, 13)
    mesh = CellMesh.of_one_type(points, np.array(wedges)[:, [0, 1, 2, 2, 3, 4, 5, 5]], 12)
    positions, triangles = contour(mesh, points[:, 2], 0.4)
    assert len(triangles) == 32
    assert np.allclose(area_vectors(positions, triangles).sum(axis=0), [0, 0, -1])


def test_a_hub_with_more_neighbours_than_a_slot_can_number():
    angles = np.linspace(0, 2 * np.pi, 700, endpoint=False)
    points = np.vstack([np.c_[np.cos(angles), np.sin(angles), 0 * angles], [[0, 0, 0], [0, 0, 1], [0, 0, -1]]])
    cells = [[700, i, (i + 1) % 700, pole] for i in range(700) for pole in (701, 702)]
    values = np.random.default_rng(0).uniform(1, 2, 703)
    values[700] = 0
    positions, triangles = contour(CellMesh.of_one_type(points, cells), values, 0.5)
    assert (len(positions), len(triangles)) == (702, 1400)
    assert is_watertight(triangles)


def test_threads_do_not_change_the_surface():
    points, cells, types = lattice(34, "mixed")
    field = MeshField(mesh_of(points, cells, types), closed_noise(points))
    results = []
    for threads in (1, 3):
        with limit_threads(threads):
            results.append([*ContourIndex(field).surface(0.6), *contour_spectrum(field, [0.3, 0.6])])
    assert_identical(*results)
    assert is_watertight(results[0][2])


@pytest.mark.parametrize(("length", "unit"), [(1e-30, 1e200), (1e30, 1e-200)])
def test_units_do_not_matter(length, unit):
    points, cells, types = lattice(3, "mixed")
    values = closed_noise(points)
    positions, triangles = contour(mesh_of(points, cells, types), values, 0.5)
    scaled, same_triangles = contour(mesh_of(points * length, cells, types), values * unit, 0.5 * unit)
    assert np.array_equal(triangles, same_triangles)
    assert np.allclose(scaled / length, positions)
    assert np.allclose(point_normals(scaled, triangles), point_normals(positions, triangles), atol=1e-5)


@pytest.mark.parametrize("dtype", [np.int8, np.uint8, np.int32, np.int64, np.uint64])
def test_integers_are_rounded_across_their_whole_range(dtype):
    mesh = CellMesh.of_one_type(np.eye(4, 3), [[0, 1, 2, 3]])
    surface = ContourIndex(MeshField(mesh, [0, 1, 1, 1])).surface(0.7)
    least, most = np.iinfo(dtype).min, np.iinfo(dtype).max
    carried = surface.interpolate(np.array([most, most, most - 1, least], dtype))[np.argsort(surface.ends[:, 1])]
    assert carried[:2].tolist() == [most, most - 1]
    assert carried[2] == pytest.approx(0.3 * most + 0.7 * least, rel=1e-12, abs=0.5)


def test_the_index_takes_at_most_40_bytes_a_tetrahedron():
    mesh = mesh_of(*lattice(16))
    assert ContourIndex(MeshField(mesh, np.random.default_rng(0).random(len(mesh.points)))).nbytes <= 40 * len(mesh)


@given(seeds, st.sampled_from([4, 1000]))
def test_the_spectrum_of_tetrahedra_is_exact(seed, steps):
    points, cells, types = lattice(3)
    mesh, values = mesh_of(points, cells, types), np.ceil(closed_noise(points, seed) * steps) / steps
    isovalues = np.array([0.1, 0.25, 0.3337, 0.6001, 2])
    spectrum = contour_spectrum(MeshField(mesh, values), isovalues)
    lowest, highest = values[cells].min(axis=1), values[cells].max(axis=1)
    for i, isovalue in enumerate(isovalues):
        assert spectrum.cut_cells[i] == ((lowest < isovalue) & (isovalue <= highest)).sum()
        assert spectrum.cells_below[i] == (highest < isovalue).sum()
        if isovalue not in values:
            surface = contour(mesh, values, isovalue)
            assert spectrum.area[i] == pytest.approx(area(*surface))
            assert spectrum.volume_above[i] == pytest.approx(enclosed_volume(*surface))
    assert np.allclose(spectrum.volume_below + spectrum.volume_above, 1)


@pytest.mark.parametrize("kind", KINDS)
def test_the_spectrum_of_a_ramp(kind):
    mesh = mesh_of(*lattice(4, kind))
    isovalues = np.linspace(0, 1, 9)
    spectrum = contour_spectrum(MeshField(mesh, mesh.points[:, 1]), isovalues)
    assert np.allclose(spectrum.area, isovalues > 0)
    assert np.allclose(spectrum.volume_below, isovalues)


@pytest.mark.parametrize(
    ("offsets", "connectivity", "types", "cause"),
    [
        ([0, 4], [0, 1, 2, 4], [10], "point id 4"),
        ([0, 4], [0, 1, 2, -1], [10], "point id -1"),
        ([0, 3], [0, 1, 2], [10], "lists 3 points"),
        ([0, 5], [0, 1, 2, 3], [10], "offsets"),
        ([0, 4], [0, 1, 2, 3], [10, 10], "types"),
        ([0, 4], [0, 1, 2, 3], [266], "types"),
    ],
)
def test_damaged_cells_are_refused(offsets, connectivity, types, cause):
    with pytest.raises(InputError, match=cause):
        CellMesh(np.eye(4, 3), offsets, connectivity, types)


def test_an_index_of_some_isovalues_refuses_others():
    field = MeshField(CellMesh.of_one_type(np.eye(4, 3), [[0, 1, 2, 3]]), [0, 1, 2, 3])
    with pytest.raises(InputError, match="not built for"):
        ContourIndex(field, only=0.5).surface(1.5)
    with pytest.raises(InputError, match="finite"):
        ContourIndex(field).surface(np.nan)


def test_an_empty_mesh_gives_empty_results():
    field = MeshField(CellMesh([], [0], [], []), [])
    assert len(ContourIndex(field).surface(0).triangles) == 0
    assert contour_spectrum(field, [0]).cut_cells.tolist() == [0]
