"""ICP Registration: moves the input onto a target, and says how well it fits."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

import numpy as np
from vtkmodules.vtkCommonDataModel import (
    vtkDataObject,
    vtkDataSet,
    vtkDataSetAttributes,
    vtkMultiBlockDataSet,
    vtkPointSet,
)
from vtkmodules.vtkCommonTransforms import vtkTransform
from vtkmodules.vtkFiltersGeneral import vtkTransformFilter

from strandline.core.errors import InputError
from strandline.core.points.distances import GeometryIndex
from strandline.core.points.icp import IcpSettings, Registration, register
from strandline.core.points.index import PointIndex
from strandline.filters.algorithm import LIKE_INPUT, Algorithm
from strandline.filters.arrays import arrays_of, view
from strandline.filters.base.cache import running_cache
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
from strandline.filters.geometry.shape import dimension_of, geometry_index_of
from strandline.filters.geometry.vertices import with_vertices
from strandline.filters.parallel.gathering import whole_of


@dataclass(frozen=True)
class Settings:
    Metric: Literal["Point To Plane", "Point To Point"]
    Method: Literal["Robust", "Plain"]
    OutlierFraction: float | None
    StartFrom: Literal["Automatic", "Current Position", "Matched Centroids", "Any Pose"]
    AllowScaling: bool
    MaximumIterations: int
    Tolerance: float
    MaximumNumberOfPoints: int | None
    TransformAllInputVectors: bool
    AddVertices: bool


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
            allow_scaling=settings.AllowScaling,
            method=settings.Method,
        )
        fit = register(cloud.points, self._target_index(cloud.blocks, target), tuning, self.progress)
        if not fit.converged:
            self.warn(fit.problem)
        self.summary = _summary(fit, settings.AllowScaling)
        own, places = own_part(self, source, cloud)
        if not own.blocks:
            return None
        measured = with_results(source, own, None, Residual=fit.distances[places])
        moved = _moved([leaf.data for leaf in leaves(measured)], fit, settings.TransformAllInputVectors)
        result = with_blocks(measured, moved)
        add_field_arrays(
            result,
            Transform=fit.transform.ravel(),
            RMSError=np.array([fit.rms_error], float),
            Iterations=np.array([fit.iterations], np.int64),
            Converged=np.array([fit.converged], bool),
            Overlap=np.array([fit.overlap], float),
            Scale=np.array([fit.scale], float),
        )
        return with_vertices(result) if settings.AddVertices else result

    def _target_index(self, moving: list[vtkDataSet], target: vtkDataObject) -> PointIndex | GeometryIndex:
        """The inner points of one volume have no counterpart on the boundary of another, so those match by points."""
        if self.settings.Method == "Robust":
            dimension = max(self.team.share(dimension_of([leaf.data for leaf in leaves(target)])))
            if dimension in (1, 2) or (dimension == 3 and dimension_of(moving) < 3):
                return geometry_index_of(self, target)
        return index_of(self, read_target(self, target), "KD-Tree")


def _summary(fit: Registration, has_scale: bool) -> str:
    figures = f"RMS {fit.rms_error:.2g}, overlap {fit.overlap:.0%}"
    if not fit.converged:
        return f"Unsure: {figures}"
    return f"{figures}, x{fit.scale:.4g}" if has_scale else figures


def _moved(blocks: list[vtkDataSet], fit: Registration, all_vectors: bool) -> list[vtkDataSet]:
    """The blocks in their new pose. As in Transform, the active normals and vectors always turn with the points."""
    together = vtkMultiBlockDataSet()  # a filter for each block would take time by the square of their number
    together.SetNumberOfBlocks(len(blocks))
    for number, block in enumerate(blocks):
        check_lengths(block)
        together.SetBlock(number, block)
    motion = vtkTransform()
    motion.SetMatrix(fit.transform.ravel().tolist())
    mover = vtkTransformFilter()
    mover.SetTransform(motion)
    mover.SetOutputPointsPrecision(mover.DOUBLE_PRECISION)  # the target may be far from the origin
    outputs = [leaf.data for leaf in leaves(run_stock(mover, together))]
    results = [shallow_copy(output) for output in outputs]
    running_cache().keep_for_this_run(wrappers_of([*outputs, *results]))
    for block, result in zip(blocks, results, strict=True):
        result.GetFieldData().ShallowCopy(block.GetFieldData())
        if all_vectors:
            for association in (POINTS, CELLS):
                _turn_other_vectors(result.GetAttributes(association), fit.transform[:3, :3])
    return results


def _turn_other_vectors(attributes: vtkDataSetAttributes, linear: np.ndarray) -> None:
    """Turn the vectors that have no role. Those with one are turned already, and integers are colours or the like."""
    for number, array in enumerate(arrays_of(attributes)):
        is_vector = is_floating(array) and array.GetNumberOfComponents() == 3
        if is_vector and array.GetName() and attributes.IsArrayAnAttribute(number) < 0:
            turned = blank_like(array, array.GetNumberOfTuples())
            with np.errstate(over="ignore", invalid="ignore"):
                view(turned)[...] = view(array) @ linear.T
            attributes.AddArray(turned)
