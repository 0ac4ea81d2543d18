"""Any image or affine lattice as voxels, and voxels as a data set on which ParaView's own filters are right."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
from vtkmodules.vtkCommonCore import vtkDataArray, vtkStringArray
from vtkmodules.vtkCommonDataModel import (
    vtkDataObject,
    vtkDataSet,
    vtkImageData,
    vtkRectilinearGrid,
    vtkStructuredGrid,
)

from strandline.core.errors import InputError
from strandline.core.volumes.labels import labels_in
from strandline.core.volumes.volume import Volume, affine_fault, closest_to_ras, is_aligned
from strandline.filters.arrays import add_arrays, allocate, make_points, points_of, view
from strandline.filters.base.cache import Cache
from strandline.filters.base.preference import shown
from strandline.filters.base.settings import ArrayChoice
from strandline.filters.data.array_choice import resolve_choice
from strandline.filters.data.attributes import CELLS, POINTS, check_lengths
from strandline.filters.data.blocks import leaves
from strandline.filters.data.keys import data_key, named_stamps

VALUES = "Values"
COLOURS = "Colors"  # what the slices of three components are drawn from
LABEL_VALUES, LABEL_NAMES, LABEL_COLOURS = "LabelValues", "LabelNames", "LabelColors"

_ON_LATTICE = 1e-3  # in voxels, which allows for points in float32
_MOST_TURNED_VOXELS = 1 << 28
_RESAMPLE = "Choose an image, or apply Resample To Image first."


class Voxels(NamedTuple):
    values: np.ndarray  # (i, j, k) or (i, j, k, components): a view of the data set's array, not to be changed
    affine: np.ndarray  # (4, 4), from an index to the centre of its voxel
    names: dict[int, str]  # of the labels that have one


def voxels_of(data: vtkDataObject, array_name: str | None = None) -> Voxels:
    """The voxels of an image or of an even grid, each of which is a cell or a point, whichever has the array.

    Without a name, the array is `Values`, or else the one that a user would choose. On ranks, pass `whole_of` it.
    """
    grid = grid_of(data)
    choice = voxel_array(grid, array_name)
    counts = np.diff(np.reshape(grid.GetExtent(), (3, 2))).ravel() + 1
    affine = _image_affine(grid) if isinstance(grid, vtkImageData) else _lattice_affine(grid, counts)
    if fault := affine_fault(affine):
        raise InputError(f"the volume's grid {fault}. {_RESAMPLE}")
    if choice.association == CELLS:
        affine[:3, 3] += affine[:3, :3] @ (0.5 * (counts > 1))
        counts = np.maximum(counts - 1, 1)
    values = view(grid.GetAttributes(choice.association).GetArray(choice.name))
    values = values.reshape(*counts[::-1], *values.shape[1:]).swapaxes(0, 2)
    return Voxels(values, affine, label_names(data) or label_names(grid))


def kept_voxels(data: vtkDataObject, array_name: str, cache: Cache) -> Voxels:
    """`voxels_of`, which has to read every point of a structured grid, once for the same data."""
    key = "voxels", data_key(grid_of(data)), named_stamps(data.GetFieldData()), array_name
    return cache.get(key, lambda: voxels_of(data, array_name))


def grid_of(data: vtkDataObject) -> vtkDataSet:
    """The one structured data set in `data`, checked."""
    blocks = leaves(data)
    if not blocks:
        raise InputError("the volume is empty. Choose an image that has voxels.")
    if len(blocks) > 1:
        raise InputError(f"the volume has {len(blocks):,} blocks. Choose one with Extract Block.")
    grid = blocks[0].data
    if not isinstance(grid, vtkImageData | vtkRectilinearGrid | vtkStructuredGrid):
        raise InputError(f"the volume is a {grid.GetClassName()}, which has no voxels. {_RESAMPLE}")
    check_lengths(grid)
    return grid


def voxel_array(grid: vtkDataSet, name: str | None = None) -> ArrayChoice:
    """The array that `voxels_of` reads."""
    if not name and any(grid.GetAttributes(each).GetArray(VALUES) is not None for each in (POINTS, CELLS)):
        name = VALUES
    return resolve_choice([grid], ArrayChoice(POINTS, name or ""), 0, "Array")


def holds_labels(data: vtkDataObject) -> bool:
    """Whether the reader took these voxels for labels."""
    return any(each.GetFieldData().HasArray(LABEL_VALUES) for each in [data, *(leaf.data for leaf in leaves(data))])


def label_names(data: vtkDataObject) -> dict[int, str]:
    """The name of each label that has one."""
    labels, names = map(data.GetFieldData().GetAbstractArray, (LABEL_VALUES, LABEL_NAMES))
    if not isinstance(labels, vtkDataArray) or not isinstance(names, vtkStringArray):
        return {}
    texts = [shown(names.GetValue(place)) for place in range(names.GetNumberOfValues())]
    return {label: name for label, name in zip(view(labels).ravel().tolist(), texts, strict=False) if name}


def _image_affine(image: vtkImageData) -> np.ndarray:
    affine = np.eye(4)
    affine[:3, :3] = np.reshape(image.GetDirectionMatrix().GetData(), (3, 3)) * image.GetSpacing()
    affine[:3, 3] = image.GetOrigin() + affine[:3, :3] @ image.GetExtent()[::2]
    return affine


def _lattice_affine(grid: vtkDataSet, counts: np.ndarray) -> np.ndarray:
    """The affine that gives a grid's points. A grid of one layer is as thick as its shorter step."""
    if np.count_nonzero(counts > 1) < 2:
        raise InputError(f"the volume is only a row of points. {_RESAMPLE}")
    points = points_of(grid).reshape(*counts[::-1], 3)
    origin = points[0, 0, 0].astype(np.float64)
    with np.errstate(all="ignore"):
        steps = (np.stack([points[0, 0, -1], points[0, -1, 0], points[-1, 0, 0]]) - origin).T
        steps /= np.maximum(counts - 1, 1)
        shortest = np.linalg.norm(steps, axis=0)[counts > 1].min()
        for axis in np.flatnonzero(counts == 1):
            normal = np.cross(steps[:, axis - 2], steps[:, axis - 1])
            steps[:, axis] = normal * shortest / np.linalg.norm(normal)
        affine = np.eye(4)
        affine[:3] = np.column_stack([steps, origin])
        first = _first_layer(affine, counts)
        for number, layer in enumerate(points):
            if not np.abs(layer - first - number * steps[:, 2]).max() <= _ON_LATTICE * shortest:
                raise InputError(f"the volume's points are not evenly spaced, so they are no voxels. {_RESAMPLE}")
    return affine


def _first_layer(affine: np.ndarray, counts: np.ndarray) -> np.ndarray:
    """The (j, i, 3) points at which k is 0."""
    along, across = (np.arange(counts[axis], dtype=np.float64)[:, None] * affine[:3, axis] for axis in (0, 1))
    return np.asarray(affine[:3, 3] + along + across[:, None])


def empty_grid(affine: np.ndarray, shape: tuple[int, ...], as_cells: bool) -> vtkDataSet:
    """The `voxel_grid` of such voxels, with its extent but without points or arrays.

    It is an image only if that needs no direction matrix, with which Contour and Clip misplace their results.
    """
    order, _, turned = closest_to_ras(affine, shape)
    grid = vtkImageData() if is_aligned(affine, shape) else vtkStructuredGrid()
    grid.SetDimensions(*(shape[axis] + as_cells for axis in order))
    if isinstance(grid, vtkImageData):
        spacing = np.diag(turned)[:3]
        grid.SetSpacing(*spacing)
        grid.SetOrigin(*(turned[:3, 3] - 0.5 * as_cells * spacing))
    return grid


def check_room(affine: np.ndarray, shape: tuple[int, ...]) -> None:
    """Refuse voxels whose points would not fit in memory."""
    count = math.prod(shape[:3])
    if count > _MOST_TURNED_VOXELS and not is_aligned(affine, shape):
        raise InputError(
            f"the image is oblique, so its {count:,} voxels need {24 * count / 1e9:.0f} GB for their positions. "
            "Crop it, or resample it along the world's axes."
        )


def voxel_grid(volume: Volume, as_cells: bool) -> vtkDataSet:
    """A data set with a cell or a point for each voxel, whose axes run as nearly right, forwards and up as they can."""
    values = volume.values
    grid = empty_grid(volume.affine, values.shape, as_cells)
    order, flips, affine = closest_to_ras(volume.affine, values.shape)
    values = np.flip(values.transpose(*order, *range(3, values.ndim)), flips)
    if isinstance(grid, vtkStructuredGrid):
        counts = np.array(values.shape[:3], np.int64) + as_cells
        affine[:3, 3] -= 0.5 * as_cells * affine[:3, :3].sum(axis=1)
        array, points = allocate((math.prod(counts.tolist()), 3), np.float64)
        first = _first_layer(affine, counts)
        for number, layer in enumerate(points.reshape(*counts[::-1], 3)):
            np.add(first, number * affine[:3, 2], out=layer)
        grid.SetPoints(make_points(array))
    array, target = allocate((math.prod(values.shape[:3]), *values.shape[3:]), values.dtype, VALUES)
    target.reshape(values.swapaxes(0, 2).shape)[...] = values.swapaxes(0, 2)
    attributes = grid.GetAttributes(CELLS if as_cells else POINTS)
    attributes.SetScalars(array)
    if array.GetNumberOfComponents() == 3:
        attributes.SetActiveVectors(VALUES)
    if volume.is_labels:
        _add_labels(grid, volume)
    return grid


def _add_labels(grid: vtkDataSet, volume: Volume) -> None:
    """A row for each label but 0. One that no table has gets an empty name, and a colour of -1."""
    labels = labels_in(volume.values)
    add_arrays(grid.GetFieldData(), **{LABEL_VALUES: labels})
    names = vtkStringArray()
    names.SetName(LABEL_NAMES)
    for label in labels.tolist():
        names.InsertNextValue(volume.names.get(label, ""))
    grid.GetFieldData().AddArray(names)
    if volume.colours:
        colours = [volume.colours.get(label, (-1, -1, -1)) for label in labels.tolist()]
        add_arrays(grid.GetFieldData(), **{LABEL_COLOURS: np.array(colours, np.float32)})
