"""Flows of every kind, whole and in pieces, for the tests that a surface does not depend on who holds the field."""

from typing import NamedTuple

import numpy as np
from vtkmodules.vtkCommonCore import vtkStringArray
from vtkmodules.vtkCommonDataModel import vtkDataSet, vtkImageData, vtkRectilinearGrid, vtkStructuredGrid
from vtkmodules.vtkFiltersCore import vtkAppendFilter, vtkCellCenters
from vtkmodules.vtkFiltersExtraction import vtkExtractGrid, vtkExtractRectilinearGrid
from vtkmodules.vtkFiltersGeneral import vtkDataSetTriangleFilter
from vtkmodules.vtkFiltersGeometry import vtkGeometryFilter
from vtkmodules.vtkImagingCore import vtkExtractVOI

from strandline.filters.arrays import arrays_of, points_of, to_vtk, view
from strandline.filters.data.averaging import cells_with
from strandline.filters.data.blocks import leaves
from strandline.filters.data.stock import extract_cells, run_stock
from support.cell_grids import grid_of
from support.pipeline import attach, cell_array, multiblock, point_array, points, vtk_points

SEED = {"Point1": (0.3, 0, 0), "Point2": (1.7, 0, 0), "MaximumStreamlineLength": 7.0, "EdgeLength": 0.15}
COUNTS = 27, 21, 19
SEARCH = {"Point1": (0, 0, 0), "Point2": (0, 0, 0)}
ON_CELLS = {"Vectors": ("CELLS", "C")}


def swirl(x, precision=np.float32):
    """Values of few digits, whose sums do not depend on their order. No grid holds this flow exactly."""
    vectors = np.column_stack([-x[:, 1] + 0.2 * np.sin(3 * x[:, 2]), x[:, 0], 0.4 + 0.2 * np.cos(2 * x[:, 0])])
    return (np.round(1024 * vectors) / 1024).astype(precision)


def filled(data, precision=np.float32):
    x, centres = points_of(data), points(run_stock(vtkCellCenters(), data))
    attach(data.GetPointData(), V=swirl(x, precision), Height=x @ [1, 2, 3], Label=np.int16(5 * x[:, 0]))
    attach(data.GetCellData(), C=swirl(centres, precision), Number=np.arange(len(centres), dtype=np.int32))
    data.GetPointData().SetActiveScalars("Height")
    attach(data.GetFieldData(), Reynolds=np.array([200.0]))
    return data


def image(counts=COUNTS, low=(-2, -2, -2), high=(2, 2, 2)):
    data = vtkImageData()
    data.SetDimensions(counts)
    data.SetOrigin(low)
    data.SetSpacing([(b - a) / max(count - 1, 1) for a, b, count in zip(low, high, counts, strict=True)])
    return data


def turned_image():
    data = image()
    data.SetExtent(-13, 13, -10, 10, -9, 9)
    data.SetOrigin(0.01, 0.02, 0.03)
    data.SetDirectionMatrix(0.6, -0.8, 0, 0.8, 0.6, 0, 0, 0, -1)
    return data


def plane():
    return image((70, 50, 1), (-2, -2, 0), (2, 2, 1))


def rectilinear():
    data = vtkRectilinearGrid()
    data.SetDimensions(COUNTS)
    for axis, count, sign in zip("XYZ", COUNTS, (1, -1, 1), strict=True):
        getattr(data, f"Set{axis}Coordinates")(to_vtk(sign * np.sinh(np.linspace(-1.5, 1.5, count))))
    return data


def curvilinear():
    """Its middle planes stay flat, so the seed lies on faces."""
    data, x = vtkStructuredGrid(), points_of(image())
    data.SetDimensions(COUNTS)
    data.SetPoints(vtk_points(x * np.random.default_rng(0).uniform(0.98, 1.02, x.shape)))
    return data


def hexahedra():
    return run_stock(vtkAppendFilter(), curvilinear())


def cells(kind, size=8):
    grid = grid_of(kind, size)
    points(grid)[:] = points(grid) * (4 / size) - 2
    return grid


def blanked(data):
    x, centres = points_of(data), points(run_stock(vtkCellCenters(), data))
    attach(data.GetCellData(), vtkGhostType=np.uint8(32) * (np.linalg.norm(centres - [0, 1, 0.6], axis=1) < 0.4))
    attach(data.GetPointData(), vtkGhostType=np.uint8(2) * (x[:, 2] < -1.3))
    return data


def half_still(data, height=0):
    point_array(data, "V")[points_of(data)[:, 2] < height] = 0
    cell_array(data, "C")[points(run_stock(vtkCellCenters(), data))[:, 2] < height] = 0
    return data


def with_components(data):
    attach(data.GetPointData(), **dict(zip("uvw", swirl(points_of(data)).T, strict=True)))
    attach(data.GetCellData(), Pair=cell_array(data, "C")[:, :2])
    return data


def with_text(data):
    text = vtkStringArray()
    text.SetName("Side")
    for x in points_of(data)[:, 0]:
        text.InsertNextValue("left side" if x < 0 else "right")
    data.GetPointData().AddArray(text)
    return data


def blocks():
    """Three kinds of block, one with an array of its own; a lid and a wall; and a block without the flow."""
    left = filled(image((12, 20, 18), high=(0, 2, 2)))
    near = filled(run_stock(vtkAppendFilter(), image((10, 10, 18), (0, -2, -2), (2, 0, 2))))
    far = filled(image((10, 11, 17), (0, 0, -2)), np.float64)
    attach(far.GetPointData(), Extra=points_of(far)[:, 1])
    lid = run_stock(vtkGeometryFilter(), image((10, 10, 1), (0, -2, 2), (2, 0, 3)))
    lid.SetPoints(vtk_points(points_of(near)[-100:]))
    attach(lid.GetCellData(), C=np.tile(np.float32([1, 0, 0.5]), (81, 1)))
    return multiblock(left, near, far, lid, image((3, 3, 3), (5, 5, 5), (6, 6, 6)))


def lidded(data):
    lid = run_stock(vtkGeometryFilter(), image((*COUNTS[:2], 1)))
    lid.SetPoints(vtk_points(points_of(data)[-lid.GetNumberOfPoints() :]))
    attach(lid.GetCellData(), C=np.tile(np.float32([1, 0, 0.5]), (lid.GetNumberOfCells(), 1)))
    return multiblock(data, lid)


class Case(NamedTuple):
    make: object
    properties: dict = {}  # noqa: RUF012


CASES = {
    "image": Case(lambda: with_text(filled(image()))),
    "turned image": Case(lambda: filled(turned_image(), np.float64)),
    "image, cell vectors": Case(lambda: filled(image()), ON_CELLS),
    "image, components": Case(lambda: with_components(filled(image())), {"Vectors": ("POINTS", "u")}),
    "blanked image": Case(lambda: blanked(filled(image()))),
    "blanked image, cell vectors": Case(lambda: blanked(filled(image())), ON_CELLS),
    "periodic image": Case(lambda: filled(image()), {"Periodic": 1, "Periods": (0, 0, 4)}),
    "rectilinear": Case(lambda: filled(rectilinear())),
    "curvilinear": Case(lambda: filled(curvilinear())),
    "curvilinear with a lid": Case(lambda: lidded(filled(curvilinear())), ON_CELLS),
    "blanked curvilinear": Case(lambda: blanked(filled(curvilinear()))),
    "hexahedra": Case(lambda: filled(hexahedra(), np.float64)),
    "hexahedra, cell vectors": Case(lambda: filled(hexahedra()), ON_CELLS),
    "hexahedra, default lengths": Case(lambda: filled(hexahedra()), {"MaximumStreamlineLength": 0, "EdgeLength": 0}),
    "blanked hexahedra": Case(lambda: blanked(filled(hexahedra()))),
    "tetrahedra": Case(lambda: filled(run_stock(vtkDataSetTriangleFilter(), hexahedra()))),
    "polyhedra": Case(lambda: filled(cells("POLYHEDRON"))),
    "quadratic cells": Case(lambda: filled(cells("QUADRATIC_HEXAHEDRON", 6))),
    "Bezier cells": Case(lambda: filled(cells("BEZIER_HEXAHEDRON", 6))),
    "plane, pairs": Case(lambda: with_components(filled(plane())), {"Vectors": ("CELLS", "Pair")}),
    "polygons": Case(lambda: filled(run_stock(vtkGeometryFilter(), plane()))),
    "blocks": Case(blocks),
    "blocks, cell vectors": Case(blocks, ON_CELLS),
    "search in an image": Case(lambda: half_still(filled(image())), SEARCH | ON_CELLS),
    "search in a curvilinear grid": Case(lambda: half_still(filled(curvilinear())), SEARCH),
    "search in hexahedra": Case(lambda: half_still(filled(hexahedra())), SEARCH | {"SeedType": 3}),
    "still fluid": Case(lambda: half_still(filled(hexahedra()), 9), SEARCH),
    "seed outside": Case(lambda: blanked(filled(hexahedra())), {"Point1": (9, 0, 0), "Point2": (9, 1, 0)}),
    "no such vectors": Case(lambda: filled(image()), {"Vectors": ("POINTS", "W")}),
}


def piece_of(data, number, count, ghosts=False):
    """One of `count` pieces of a data set. The values in a layer of `ghosts` are wrong, as a filter may leave them."""
    if hasattr(data, "GetExtent"):
        return _structured_piece(data, number, count, ghosts)
    x = points(run_stock(vtkCellCenters(), data)) @ [1, 0.3, 0.2]
    is_own = np.argsort(np.argsort(x, kind="stable")) * count // len(x) == number
    if data.IsA("vtkPolyData"):
        return run_stock(vtkGeometryFilter(), _extracted(data, np.flatnonzero(is_own)))
    if not ghosts:
        return _extracted(data, np.flatnonzero(is_own))
    is_touched = np.zeros(data.GetNumberOfPoints(), bool)
    offsets, connectivity = view(data.GetCells().GetOffsetsArray()), view(data.GetCells().GetConnectivityArray())
    is_touched[connectivity[np.repeat(is_own, np.diff(offsets))]] = True
    taken = np.flatnonzero(cells_with(data, is_touched))
    return _with_ghosts(_extracted(data, taken), ~is_own[taken])


def _extracted(data, ids):
    piece = extract_cells(data, ids)
    piece.GetCellData().RemoveArray("vtkOriginalCellIds")
    return piece


def _structured_piece(data, number, count, ghosts):
    extent = list(data.GetExtent())
    first, last = (extent[0] + (extent[1] - extent[0]) * each // count for each in (number, number + 1))
    if first == last:
        return data.NewInstance()
    extent[:2] = max(first - ghosts, extent[0]), min(last + ghosts, extent[1])
    kinds = {vtkImageData: vtkExtractVOI, vtkRectilinearGrid: vtkExtractRectilinearGrid}
    cutter = next((kind for base, kind in kinds.items() if isinstance(data, base)), vtkExtractGrid)()
    cutter.SetVOI(extent)
    piece = run_stock(cutter, data)
    if isinstance(data, vtkImageData):  # VTK 9.7 gives the piece of a turned image a random origin
        piece.SetOrigin(data.GetOrigin())
    piece.GetFieldData().ShallowCopy(data.GetFieldData())
    if not ghosts:
        return piece
    layers = extent[0] + np.arange(piece.GetNumberOfCells()) % (extent[1] - extent[0])
    return _with_ghosts(piece, (layers < first) | (layers >= last))


def _with_ghosts(piece, is_ghost):
    flags = piece.GetCellData().GetArray("vtkGhostType")
    attach(piece.GetCellData(), vtkGhostType=np.uint8(is_ghost) | (0 if flags is None else view(flags)))
    if piece.GetCellData().HasArray("Number"):
        attach(piece.GetCellData(), Number=np.where(is_ghost, -1, cell_array(piece, "Number")).astype(np.int32))
    return piece


def share_of(whole, number, count, ghosts=False):
    """What one of `count` ranks holds of any input."""
    if isinstance(whole, vtkDataSet):
        return piece_of(whole, number, count, ghosts)
    return multiblock(*(piece_of(leaf.data, number, count, ghosts) for leaf in leaves(whole)))


def contents(surface):
    """Everything in a surface, by name."""
    if not surface.GetNumberOfPoints():
        return {"points": points(surface)}
    found = {"points": points(surface).copy(), "cells": view(surface.GetPolys().GetConnectivityArray()).copy()}
    for kind, data in enumerate((surface.GetPointData(), surface.GetCellData(), surface.GetFieldData())):
        for number, array in enumerate(arrays_of(data)):
            role = data.IsArrayAnAttribute(number) if kind < 2 else -1
            is_text = isinstance(array, vtkStringArray)
            values = [array.GetValue(i) for i in range(array.GetNumberOfValues())] if is_text else view(array)
            found[f"{kind} {array.GetName()} {role}"] = np.array(values)
    return found


def assert_identical(found, expected, case=""):
    """A node that Bezier cells share is computed by any one of them, and so is the same only up to rounding."""
    assert sorted(found) == sorted(expected), set(found) ^ set(expected)
    for name, values in expected.items():
        assert found[name].dtype == values.dtype, name
        if "Bezier" in case:
            np.testing.assert_allclose(found[name], values, 1e-6, 1e-6, err_msg=name)
        else:
            np.testing.assert_array_equal(found[name], values, err_msg=name)
