"""What the display of a volume draws in its place: three slices, or the voxels that are not 0."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from vtkmodules.vtkCommonCore import vtkInformation
from vtkmodules.vtkCommonDataModel import vtkDataObject, vtkDataSet, vtkDataSetAttributes, vtkPolyData

from strandline.core.volumes.labels import labels_in
from strandline.core.volumes.slices import Slice, slice_of, window_of
from strandline.core.volumes.volume import Volume
from strandline.filters.algorithm import LIKE_INPUT, Algorithm
from strandline.filters.arrays import add_arrays, make_cells, make_points
from strandline.filters.base.label_search import labels_matching
from strandline.filters.data.attributes import CELLS, POINTS
from strandline.filters.data.blocks import leaves
from strandline.filters.data.copies import shallow_copy
from strandline.filters.data.ghosts import GHOSTS
from strandline.filters.data.keys import run_key
from strandline.filters.data.stock import extract_cells
from strandline.filters.data.voxels import COLOURS, VALUES, holds_labels, voxel_array, voxel_grid, voxels_of
from strandline.filters.data.vtk_versions import DRAWS_BLANKED_GRIDS

_LIFT = 0.1  # in voxels: labels are drawn this far to each side of their plane, and so over an image's slice in it


@dataclass(frozen=True)
class VoxelSettings:
    Labels: str


@dataclass(frozen=True)
class SliceSettings(VoxelSettings):
    X: float | None
    Y: float | None
    Z: float | None
    ShowX: bool
    ShowY: bool
    ShowZ: bool
    HideBackground: bool


class _Display(Algorithm):
    settings: VoxelSettings

    def FillInputPortInformation(self, port: int, information: vtkInformation) -> int:
        """A remote client has a copy of each display, and so of this filter, but no volume to give it."""
        information.Set(self.INPUT_IS_OPTIONAL(), 1)
        return super().FillInputPortInformation(port, information)

    def RequestData(self, request: vtkInformation, inputs: Any, outputs: Any) -> int:
        return super().RequestData(request, inputs, outputs) if self.GetNumberOfInputConnections(0) else 1

    def output_type(self, port: int, source: vtkDataObject | None) -> str:
        return "vtkPolyData" if source is None else super().output_type(port, source)

    def _volume(self, source: vtkDataObject) -> Volume:
        """The input, with 0 for the labels that are not to be drawn."""
        wanted = self.settings.Labels
        volume, shown = self.cache.get(("shown voxels", run_key(source), wanted), lambda: _only(source, wanted))
        if shown == []:
            self.warn_once(f"no label matches {wanted!r}. Give numbers or parts of names, with commas between.")
        return volume


class VolumeSlices(_Display):
    settings: SliceSettings

    def compute(self, source: vtkDataObject) -> vtkPolyData | None:
        if not leaves(source):
            return None
        settings, volume = self.settings, self._volume(source)
        is_flat = bool(volume.is_labels) or voxel_array(source).association == CELLS
        middle = source.GetCenter()
        sheets = []
        for axis, (place, is_shown) in enumerate(
            [(settings.X, settings.ShowX), (settings.Y, settings.ShowY), (settings.Z, settings.ShowZ)]
        ):
            if is_shown:
                sheet = slice_of(
                    volume, axis, middle[axis] if place is None else place, is_flat, settings.HideBackground
                )
                sheets += _lifted(sheet, axis, volume) if volume.is_labels else [sheet]
        if not sheets:
            return None
        result = _joined(sheets)
        values = np.concatenate([sheet.values for sheet in sheets])
        attributes = result.GetAttributes(CELLS if is_flat else POINTS)
        add_arrays(attributes, **{VALUES: values})
        if values.shape[1:] == (3,):
            add_arrays(attributes, **{COLOURS: self._colours(source, volume, values)})
        return result

    def _colours(self, source: vtkDataObject, volume: Volume, values: np.ndarray) -> np.ndarray:
        """Bytes as they are, and vectors by direction, as fibres are coloured."""
        if volume.values.dtype != np.uint8:
            _, longest = self.cache.get(("window", run_key(source)), lambda: window_of(volume.values))
            values = 255 * np.abs(values) / longest
        return np.rint(np.clip(np.nan_to_num(values), 0, 255)).astype(np.uint8)


class VolumeVoxels(_Display):
    """The other voxels are blanked where VTK can draw that, so that hovering over one finds the right cell."""

    outputs = (LIKE_INPUT if DRAWS_BLANKED_GRIDS else "vtkUnstructuredGrid",)

    def compute(self, source: vtkDataObject) -> vtkDataSet | None:
        if not leaves(source):
            return None
        volume = self._volume(source)
        grid = shallow_copy(source) if voxel_array(source).association == CELLS else voxel_grid(volume, as_cells=True)
        values = volume.values.reshape(*volume.values.shape[:3], -1)
        is_hidden = ((values == 0) | np.isnan(values)).all(axis=3).ravel(order="F")
        if DRAWS_BLANKED_GRIDS:
            add_arrays(grid.GetCellData(), **{GHOSTS: is_hidden * np.uint8(vtkDataSetAttributes.HIDDENCELL)})
            return grid
        return extract_cells(grid, np.flatnonzero(~is_hidden))


def _only(source: vtkDataObject, wanted: str) -> tuple[Volume, list[int] | None]:
    volume = Volume(*voxels_of(source), is_labels=holds_labels(source))
    if not volume.is_labels:
        return volume, None
    shown = labels_matching(wanted, {label: volume.names.get(label, "") for label in labels_in(volume.values).tolist()})
    if shown is None:
        return volume, None
    return replace(volume, values=volume.values * np.isin(volume.values.T, shown).T), shown


def _lifted(sheet: Slice, axis: int, volume: Volume) -> list[Slice]:
    lift = _LIFT * np.linalg.norm(volume.affine[:3, :3], axis=0).min() * np.eye(3)[axis]
    return [sheet._replace(points=sheet.points + side * lift) for side in (-1, 1)]


def _joined(sheets: list[Slice]) -> vtkPolyData:
    starts = np.cumsum([0, *(len(sheet.points) for sheet in sheets[:-1])], dtype=np.int64)
    corners = np.concatenate([sheet.quads.ravel() + start for sheet, start in zip(sheets, starts, strict=True)])
    result = vtkPolyData()
    result.SetPoints(make_points(np.concatenate([sheet.points for sheet in sheets])))
    result.SetPolys(make_cells(np.arange(0, len(corners) + 1, 4, dtype=np.int64), corners))
    return result
