import numpy as np
import pytest

from strandline.filters.arrays import arrays_of
from support.contour_grids import assert_same_surface
from support.data import real
from support.pipeline import output, point_array, points

NORMAL = [0.8, 0.36, 0.48]


def as_one(pv, proxy):
    return output(pv.Triangulate(Input=pv.ExtractSurface(Input=pv.MergeBlocks(Input=proxy, MergePoints=0))))


def names_in(surface):
    return {array.GetName() for each in (surface.GetPointData(), surface.GetCellData()) for array in arrays_of(each)}


@pytest.mark.parametrize(
    "name",
    [
        "grids/pipe_flow.vtu",
        "grids/post.vtk",
        "grids/mug.e",
        "grids/AngularSector.vtk",
        "grids/CylinderQuadratic.vtk",
        "grids/PentaHexa.vtk",
        "grids/ensight_polyhedra/TEST.case",
        "fields/disk_out_ref.ex2",
        "fields/bluntfin.vts",
        "fields/carotid.vtk",
    ],
)
def test_real_grids_give_the_slices_of_slice_with_and_without_the_index(pv, name):
    reader = pv.OpenDataFile(real(name))
    reader.UpdatePipeline()
    low, high = np.reshape(reader.GetDataInformation().GetBounds(), (3, 2)).T
    ours, theirs = pv.SpanSpaceSlice(Input=reader), pv.Slice(Input=reader)
    for share, offsets in ((0.47, [0.0]), (0.53, [0.0, 0.07 * np.linalg.norm(high - low)])):
        for holder in (ours, theirs.SliceType):
            holder.Origin, holder.Normal = (low + share * (high - low)).tolist(), NORMAL
        ours.SliceOffsetValues = theirs.SliceOffsetValues = offsets
        found, expected = as_one(pv, ours), as_one(pv, theirs)
        # VTK folds the warped faces of prisms along diagonals, and drops the ids of points.
        assert_same_surface(found, expected, tolerance=5e-5 if "Penta" in name else 1e-6, same_diagonals=False)
        assert names_in(found) - {"ids", "PointId"} == names_in(expected) - {"ids", "PointId"}


def test_the_defaults_are_those_of_slice_and_so_are_the_values(pv):
    grid = pv.Elevation(Input=pv.Tetrahedralize(Input=pv.Wavelet(WholeExtent=[2, 9, -4, 4, 0, 6])))
    grid.UpdatePipeline()
    ours, theirs = pv.SpanSpaceSlice(Input=grid), pv.Slice(Input=grid)
    assert (ours.Origin, ours.Normal) == (theirs.SliceType.Origin, theirs.SliceType.Normal)
    found, expected = output(ours), output(theirs)
    assert_same_surface(found, expected, same_diagonals=False)
    values = dict(zip(map(tuple, points(expected).tolist()), point_array(expected, "RTData"), strict=True))
    assert point_array(found, "RTData") == pytest.approx([values[tuple(place)] for place in points(found).tolist()])


def test_an_origin_of_zero_is_kept(pv):
    grid = pv.Tetrahedralize(Input=pv.Wavelet(WholeExtent=[-1, 6, -1, 3, -1, 3]))
    grid.UpdatePipeline()
    assert set(points(output(pv.SpanSpaceSlice(Input=grid, Origin=[0, 0, 0])))[:, 0]) == {0}
