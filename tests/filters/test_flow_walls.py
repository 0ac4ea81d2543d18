"""Cracks between cells are bridged, but the data is no wider for that."""

import numpy as np
import pytest
from vtkmodules.vtkCommonDataModel import vtkRectilinearGrid
from vtkmodules.vtkFiltersCore import vtkAppendFilter

from strandline.core import Locator
from strandline.core.flow.field import stencils_at
from strandline.core.flow.sampling.locate import NOWHERE
from strandline.filters.arrays import to_vtk
from strandline.filters.data.stock import run_stock
from strandline.filters.flow.blocks import block_of
from strandline.filters.flow_orthogonal_stream_surface import FlowOrthogonalStreamSurface
from support.cell_grids import grid_of
from support.pipeline import attach, points, run

SOLIDS = ["POLYHEDRON", "QUADRATIC_HEXAHEDRON", "QUADRATIC_TETRA", "QUADRATIC_WEDGE", "LAGRANGE_HEXAHEDRON"]
FLAT = ["POLYGON", "QUADRATIC_QUAD", "QUADRATIC_TRIANGLE"]
FAR = 50_000.3  # where float32 rounds by a few thousandths


def cells(kind, corner=0.0):
    grid = grid_of(kind, 4)
    points(grid)[:] += corner
    return grid


def lattice(corner, flat=False):
    grid = vtkRectilinearGrid()
    x, y, z = (to_vtk(np.float32(start + np.arange(5))) for start in corner)
    grid.SetDimensions(5, 5, 1 if flat else 5)
    grid.SetXCoordinates(x)
    grid.SetYCoordinates(y)
    grid.SetZCoordinates(to_vtk(np.zeros(1)) if flat else z)
    return grid


def is_found(grids, places, planar=False):
    locator = Locator([block_of(grid, planar) for grid in grids], planar)
    assert locator.grid.slack > 0.02
    return stencils_at(locator, places).host_cells != NOWHERE


def outside_by(places, size, planar):
    """How far each point is from the box between the origin and `size`."""
    return np.maximum(-places, places - size)[:, : 2 if planar else 3].max(axis=1)


@pytest.mark.parametrize("kind", SOLIDS + FLAT)
def test_cut_cells_end_at_their_walls(kind):
    planar = kind in FLAT
    places = np.random.default_rng(0).uniform(-0.1, 4.1, (20_000, 3)) * [1, 1, not planar]
    found = is_found([cells(kind), cells(FLAT[0] if planar else SOLIDS[0], [50, 0, 0])], places, planar)
    distances = outside_by(places, 4, planar)
    assert found[distances <= 0].all()
    assert distances[found].max() < 0.003


@pytest.mark.parametrize("planar", [False, True])
@pytest.mark.parametrize("convert", [lambda grid: grid, lambda grid: run_stock(vtkAppendFilter(), grid)])
def test_rounded_blocks_have_no_cracks_where_they_meet_and_no_rim(convert, planar):
    start = float(np.float32(FAR))
    corners = start + 4.03125 * np.indices((2, 2, 1 if planar else 2)).reshape(3, -1).T
    rng = np.random.default_rng(0)
    places = rng.choice([0, 2.3, 4.015, 8.03125], (20_000, 3)) + rng.uniform(-0.04, 0.04, (20_000, 3))
    blocks = [convert(lattice(corner, planar)) for corner in corners]
    found = is_found(blocks, (start + places) * [1, 1, not planar], planar)
    distances = outside_by(places, 8.03125, planar)
    assert found[distances <= 0].all()
    is_in_mouth = (np.abs(places - 4.015625) < 0.016).any(axis=1)
    assert distances[found & ~is_in_mouth].max() < 0.002


def test_warped_polyhedra_have_no_cracks_and_no_rim():
    grid, rng = cells("POLYHEDRON"), np.random.default_rng(0)
    points(grid)[:] += (points(grid) % 4 > 0) * rng.uniform(-0.06, 0.06, (125, 3))
    places = rng.uniform(-0.1, 4.1, (50_000, 3))
    found, distances = is_found([grid], places), outside_by(places, 4, False)
    assert found[distances <= 0].all()
    assert distances[found].max() < 0.003


def test_a_hollow_corner_is_no_crack():
    step = [cells("HEXAHEDRON", corner) for corner in ([0, 0, 0], [4, 0, 0], [0, 4, 0])]
    step.append(cells("POLYHEDRON", -4))
    places = np.random.default_rng(0).uniform([4.004, 4.004, 0], [4.1, 4.1, 4], (5000, 3))
    assert not is_found(step, places).any()


def test_a_crack_between_large_and_small_cells_is_bridged():
    small = cells("POLYHEDRON")
    points(small)[:] = points(small) * [0.2, 1, 1] + [4.045, 0, 0]
    places = np.random.default_rng(0).uniform([3.99, 0.5, 0.5], [4.05, 3.5, 3.5], (5000, 3))
    assert is_found([cells("POLYHEDRON"), small], places).all()


@pytest.mark.parametrize("kind", ["POLYHEDRON", "QUADRATIC_HEXAHEDRON"])
def test_a_surface_ends_at_the_wall(kind):
    grid = cells(kind)
    attach(grid.GetPointData(), V=np.tile([1.0, 0, 0], (grid.GetNumberOfPoints(), 1)))
    result = run(FlowOrthogonalStreamSurface, grid, Point1=(2, 1.2, 1.3), Point2=(2, 2.7, 1.6))
    assert result.GetBounds()[:2] == pytest.approx((0, 4), abs=0.002)
