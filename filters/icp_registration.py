"""ICP Registration: moves the input rigidly onto a target."""

from __future__ import annotations

import numpy as np
from vtkmodules.vtkCommonDataModel import vtkDataObject, vtkDataSet, vtkDataSetAttributes, vtkPointSet
from vtkmodules.vtkCommonTransforms import vtkTransform
from vtkmodules.vtkFiltersGeneral import vtkTransformFilter

from strandline.core.errors import InputError
from strandline.core.points.icp import IcpSettings, register
from strandline.filters.algorithm import LIKE_INPUT, Algorithm
from strandline.filters.arrays import arrays_of, view
from strandline.filters.data.attributes import CELLS, POINTS, blank_like, check_lengths, is_numeric
from strandline.filters.data.blocks import map_blocks
from strandline.filters.data.stock import run_stock
from strandline.filters.geometry.point_cloud import (
    add_field_arrays,
    index_of,
    own_part,
    read_cloud,
    read_target,
    with_results,
)
from strandline.filters.parallel.gathering import whole_of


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
        result = map_blocks(measured, lambda block: _moved(block, fit.transform, settings.TransformAllInputVectors))
        add_field_arrays(
            result,
            Transform=fit.transform.ravel(),
            RMSError=np.array([fit.rms_error]),
            Iterations=np.array([fit.iterations]),
            Converged=np.array([fit.converged]),
        )
        return result


def _moved(block: vtkDataSet, matrix: np.ndarray, all_vectors: bool) -> vtkDataSet:
    """As in Transform, the active normals and vectors always turn with the points."""
    check_lengths(block)
    motion, mover = vtkTransform(), vtkTransformFilter()
    motion.SetMatrix(matrix.ravel().tolist())
    mover.SetTransform(motion)
    mover.SetOutputPointsPrecision(mover.DOUBLE_PRECISION)  # the target may be far from the origin
    moved = run_stock(mover, block)
    result = moved.NewInstance()
    result.ShallowCopy(moved)
    result.GetFieldData().ShallowCopy(block.GetFieldData())
    if all_vectors:
        for association in (POINTS, CELLS):
            _turn_other_vectors(result.GetAttributes(association), matrix[:3, :3])
    return result


def _turn_other_vectors(attributes: vtkDataSetAttributes, rotation: np.ndarray) -> None:
    """Integers and arrays with a role are left alone: they are turned already, or are colours or the like."""
    for number, array in enumerate(list(arrays_of(attributes))):
        is_vector = is_numeric(array) and array.GetNumberOfComponents() == 3 and view(array).dtype.kind == "f"
        if is_vector and array.GetName() and attributes.IsArrayAnAttribute(number) < 0:
            turned = blank_like(array, array.GetNumberOfTuples())
            with np.errstate(over="ignore", invalid="ignore"):
                view(turned)[...] = view(array) @ rotation.T
            attributes.AddArray(turned)
