"""ICP Registration: moves the input rigidly onto a target."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

import numpy as np
from vtkmodules.vtkCommonDataModel import vtkDataObject, vtkDataSet, vtkDataSetAttributes, vtkPointSet
from vtkmodules.vtkCommonTransforms import vtkTransform
from vtkmodules.vtkFiltersGeneral import vtkTransformFilter

from strandline.core.errors import InputError
from strandline.core.points.icp import IcpSettings, register
from strandline.filters.algorithm import LIKE_INPUT, Algorithm
from strandline.filters.arrays import arrays_of, view
from strandline.filters.data.attributes import CELLS, POINTS, add_field_arrays, blank_like, check_lengths, is_floating
from strandline.filters.data.blocks import leaves, with_blocks, wrappers_of
from strandline.filters.data.copies import shallow_copy
from strandline.filters.data.stock import run_stock
from strandline.filters.data.vtk_versions import is_amr
from strandline.filters.geometry.point_cloud import (
    index_of,
    own_part,
    read_cloud,
    read_target,
    with_results,
)
from strandline.filters.parallel.gathering import whole_of


@dataclass(frozen=True)
class Settings:
    Metric: Literal["Point To Plane", "Point To Point"]
    OutlierFraction: float
    StartFrom: Literal["Automatic", "Current Position", "Matched Centroids"]
    MaximumIterations: int
    Tolerance: float
    MaximumNumberOfPoints: int | None
    TransformAllInputVectors: bool


class ICPRegistration(Algorithm):
    settings: Settings
    input_count = 2
    outputs = (LIKE_INPUT,)

    def output_type(self, port: int, source: vtkDataObject | None) -> str:
        is_grid = isinstance(source, vtkDataSet) and not isinstance(source, vtkPointSet)
        return "vtkStructuredGrid" if is_grid else super().output_type(port, source)

    def compute(self, source: vtkDataObject, target: vtkDataObject) -> vtkDataObject | None:
        settings = self.settings
        cloud = read_cloud(self, whole_of(self, source, "input"))
        if not len(cloud.points):
            return None
        if is_amr(source):
            raise InputError("an AMR data set cannot be rotated. Apply Resample To Image first.")
        tuning = IcpSettings(
            metric=settings.Metric,
            maximum_iterations=settings.MaximumIterations,
            tolerance=settings.Tolerance,
            outlier_fraction=settings.OutlierFraction,
            start=settings.StartFrom,
            maximum_points=settings.MaximumNumberOfPoints or 0,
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
        moved = [_moved(leaf.data, fit.transform, settings.TransformAllInputVectors) for leaf in leaves(measured)]
        self.cache.keep_for_this_run(wrappers_of(moved))
        result = with_blocks(measured, moved)
        add_field_arrays(
            result,
            Transform=fit.transform.ravel(),
            RMSError=np.array([fit.rms_error], float),
            Iterations=np.array([fit.iterations], np.int64),
            Converged=np.array([fit.converged], bool),
        )
        return result


def _moved(block: vtkDataSet, matrix: np.ndarray, all_vectors: bool) -> vtkDataSet:
    """A block under a 4 x 4 transform. As in Transform, the active normals and vectors always turn with the points."""
    check_lengths(block)
    motion = vtkTransform()
    motion.SetMatrix(matrix.ravel().tolist())
    mover = vtkTransformFilter()
    mover.SetTransform(motion)
    mover.SetOutputPointsPrecision(mover.DOUBLE_PRECISION)  # the target may be far from the origin
    result = shallow_copy(run_stock(mover, block))
    result.GetFieldData().ShallowCopy(block.GetFieldData())
    if all_vectors:
        for association in (POINTS, CELLS):
            _turn_other_vectors(result.GetAttributes(association), matrix[:3, :3])
    return result


def _turn_other_vectors(attributes: vtkDataSetAttributes, rotation: np.ndarray) -> None:
    """Turn the vectors that have no role. Those with one are turned already, and integers are colours or the like."""
    for number, array in enumerate(arrays_of(attributes)):
        is_vector = is_floating(array) and array.GetNumberOfComponents() == 3
        if is_vector and array.GetName() and attributes.IsArrayAnAttribute(number) < 0:
            turned = blank_like(array, array.GetNumberOfTuples())
            with np.errstate(over="ignore", invalid="ignore"):
                view(turned)[...] = view(array) @ rotation.T
            attributes.AddArray(turned)
