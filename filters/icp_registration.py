"""ICP Registration: moves the input rigidly onto a target."""

from __future__ import annotations

import numpy as np
from vtkmodules.vtkCommonDataModel import vtkDataObject, vtkDataSet, vtkPointSet
from vtkmodules.vtkCommonTransforms import vtkTransform
from vtkmodules.vtkFiltersGeneral import vtkTransformFilter

from strandline.core.errors import InputError
from strandline.core.points.icp import IcpSettings, register
from strandline.filters.algorithm import LIKE_INPUT, Algorithm
from strandline.filters.attributes import check_lengths
from strandline.filters.blocks import map_blocks
from strandline.filters.gathering import whole_of
from strandline.filters.point_cloud import add_field_arrays, index_of, own_part, read_cloud, read_target, with_results
from strandline.filters.stock import run_stock


class ICPRegistration(Algorithm):
    input_count = 2
    outputs = (LIKE_INPUT,)

    def output_type(self, port: int, source: vtkDataObject | None) -> str:
        is_grid = isinstance(source, vtkDataSet) and not isinstance(source, vtkPointSet)
        return "vtkStructuredGrid" if is_grid else super().output_type(port, source)

    def compute(self, source: vtkDataObject, target: vtkDataObject) -> vtkDataObject | None:
        settings, cloud = self.settings, read_cloud(self, whole_of(self, source, "input"))
        if not len(cloud.points):
            return None
        if source.IsA("vtkUniformGridAMR") or source.IsA("vtkAMRDataObject"):
            raise InputError("an AMR data set cannot be rotated. Apply Merge Blocks first.")
        tuning = IcpSettings(
            metric=settings.Metric,
            maximum_iterations=settings.MaximumIterations,
            tolerance=settings.Tolerance,
            outlier_fraction=settings.OutlierFraction,
            start=settings.StartFrom,
            maximum_points=settings.MaximumNumberOfPoints,
        )
        fit = register(cloud.points, index_of(self, read_target(self, target)), tuning, self.progress)
        if not fit.converged:
            self.warn(
                f"did not converge in {fit.iterations} iterations; the RMS error is {fit.rms_error:.3g}. "
                "Raise Maximum Iterations, or bring the input nearer with Transform."
            )
        own, places = own_part(self, source, cloud)
        if not own.blocks:
            return None
        measured = with_results(source, own, None, Residual=fit.distances[places])
        result = map_blocks(measured, lambda block: _moved(block, fit.transform))
        add_field_arrays(
            result,
            Transform=fit.transform.ravel(),
            RMSError=np.array([fit.rms_error]),
            Iterations=np.array([fit.iterations]),
            Converged=np.array([fit.converged]),
        )
        return result


def _moved(block: vtkDataSet, matrix: np.ndarray) -> vtkDataSet:
    """As in Transform, the active normals and vectors turn with the points."""
    check_lengths(block)
    motion, mover = vtkTransform(), vtkTransformFilter()
    motion.SetMatrix(matrix.ravel().tolist())
    mover.SetTransform(motion)
    mover.SetOutputPointsPrecision(mover.DOUBLE_PRECISION)  # the target may be far from the origin
    moved = run_stock(mover, block)
    result = moved.NewInstance()
    result.ShallowCopy(moved)
    result.GetFieldData().ShallowCopy(block.GetFieldData())
    return result
