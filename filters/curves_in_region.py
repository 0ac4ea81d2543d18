"""Curves In Region and Curves In Labels: pick whole curves by a sphere, a box, or the voxels of an atlas's labels."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
from vtkmodules.vtkCommonDataModel import vtkDataObject, vtkPointSet, vtkPolyData, vtkSelection

from strandline.core.curves.criteria import InRegions
from strandline.core.curves.curve_boxes import curve_boxes, meeting
from strandline.core.curves.regions import BoxRegion, LabelRegion, Region, SphereRegion, label_numbers
from strandline.core.errors import InputError
from strandline.filters.arrays import points_of
from strandline.filters.base.settings import ArrayChoice, Point
from strandline.filters.data.blocks import leaves
from strandline.filters.data.keys import geometry_key
from strandline.filters.data.voxels import Voxels, kept_voxels, label_names
from strandline.filters.lines.input import Lines, read_lines
from strandline.filters.lines.outlines import box_outline, sphere_outline, voxel_surface
from strandline.filters.lines.picking import CurvePicker, PickSettings
from strandline.filters.lines.tract_space import warn_of_lps
from strandline.filters.parallel.gathering import whole_of

_MOST_SEPARATE_LABELS = 1000
_POINTS_AT_A_TIME = 1 << 16
_VERBS = {
    "Enters": "enters",
    "Avoids": "avoids",
    "Either End": "ends in",
    "Both Ends": "has both ends in",
    "Stays Inside": "stays inside",
}

Outputs = tuple[vtkPolyData, vtkSelection, vtkPolyData]


@dataclass(frozen=True)
class RuleSettings(PickSettings):
    """The properties that the two forms share."""

    Rule: Literal["Enters", "Avoids", "Either End", "Both Ends", "Stays Inside"]
    Margin: float


@dataclass(frozen=True)
class Settings(RuleSettings):
    Region: Literal["Sphere", "Box"]
    Center: Point | None
    Radius: float | None
    Position: Point | None
    Rotation: Point
    Length: Point | None


@dataclass(frozen=True)
class LabelSettings(RuleSettings):
    Labels: tuple[int, ...]
    NamedLabels: tuple[str, ...]
    MatchLabels: Literal["Any", "All"]
    LabelArray: ArrayChoice


class RegionPicker(CurvePicker):
    """What the two forms share. The third output is the region, to be looked at."""

    settings: RuleSettings
    outputs = ("vtkPolyData", "vtkSelection", "vtkPolyData")

    def boxes(self, lines: Lines) -> np.ndarray:
        return self.cache.get(("curve boxes", lines.key), lambda: curve_boxes(lines.curves))

    def pick_by(
        self, lines: Lines, regions: Sequence[Region], what: str, separate: Sequence[Region] = ()
    ) -> tuple[vtkPolyData, vtkSelection]:
        """`pick`, for regions that the panel calls `what`."""
        settings = self.settings
        if settings.Rule == "Avoids" and settings.Keep.endswith("Parts") and settings.Combine == "Replace":
            raise InputError(f"curves that avoid a region have no {settings.Keep}. Change Rule or Keep.")
        boxes = self.boxes(lines)
        criterion = InRegions(lines.curves, boxes, regions, settings.Rule, settings.Margin, separate)
        limited = " of an allowed length" if settings.limits_length else ""
        result, selection, shown = self.pick(lines, criterion, f"none{limited} {_VERBS[settings.Rule]} {what}")
        if settings.Keep == "Selected Curves":  # the next region then finds its index made
            self.cache.get(("curve boxes", geometry_key(result)), lambda: boxes[shown])
        return result, selection


class CurvesInRegion(RegionPicker):
    settings: Settings

    def compute(self, source: vtkDataObject) -> Outputs | None:
        settings = self.settings
        lines = read_lines(self, source, settings.JoinPieces)
        if lines is None:
            return None
        region: Region
        if settings.Region == "Sphere":
            region = self._sphere(lines)
            outline = sphere_outline(region.centre, region.radius)
        else:
            region = self._box(lines)
            outline = box_outline(region.faces)
        picked = self.pick_by(lines, [region], f"the {settings.Region.lower()}")
        return *picked, outline if self.team.rank == 0 else vtkPolyData()

    def _sphere(self, lines: Lines) -> SphereRegion:
        centre, radius = self.settings.Center, self.settings.Radius
        if radius is None:
            radius = self.descriptor.properties["Radius"].extent_share * lines.extent.size
        return SphereRegion(centre or self._start(lines), radius)

    def _box(self, lines: Lines) -> BoxRegion:
        settings = self.settings
        lengths = settings.Length or [self.descriptor.properties["Length"].extent_share * lines.extent.size] * 3
        position = settings.Position or self._start(lines) - np.divide(lengths, 2)
        return BoxRegion(position, lengths, settings.Rotation)

    def _start(self, lines: Lines) -> np.ndarray:
        """Where a region starts: on the curves, as near to the middle of their bounds as can be. It is collective."""
        middle = lines.extent.bounds.mean(axis=0)
        own = self.cache.get(("region start", lines.key, *middle), lambda: _nearest(lines.curves.points, middle))
        found = _nearest(np.concatenate(self.team.share(own)), middle)
        return np.asarray(found[0] if len(found) else middle)

    # ParaView reads these as ranges, whose lower ends become the widgets' defaults. Without them it takes the middle.

    def GetCenterRange(self) -> list[float]:
        return np.repeat(self._offer()[0], 2).tolist()

    def GetPositionRange(self) -> list[float]:
        start, size = self._offer()
        return np.repeat(start - self.descriptor.properties["Length"].extent_share * size / 2, 2).tolist()

    def _offer(self) -> tuple[np.ndarray, float]:
        """The (1, 3) `_start` and the size of a new filter's input. It has no rows unless all of that is at hand."""
        bounds = None if self.settings.Center and self.settings.Position else self.input_bulk()
        if bounds is None:
            return np.empty((0, 3)), 0.0
        low, high = bounds
        blocks = [leaf.data for leaf in leaves(self.GetInputDataObject(0, 0)) if isinstance(leaf.data, vtkPointSet)]
        found = np.concatenate([_nearest(points_of(block), (low + high) / 2) for block in blocks])
        return _nearest(found, (low + high) / 2), float((high - low).max())


def _nearest(points: np.ndarray, place: np.ndarray) -> np.ndarray:
    """The one of the points that is nearest to a place, as (1, 3), or (0, 3) if none is finite."""
    best = np.empty((0, 3))
    for start in range(0, len(points), _POINTS_AT_A_TIME):
        some = np.concatenate([best, points[start : start + _POINTS_AT_A_TIME]])
        squares = np.einsum("ij,ij->i", some - place, some - place)
        if np.isfinite(squares).any():
            best = some[[np.nanargmin(squares)]]
    return best


class CurvesInLabels(RegionPicker):
    settings: LabelSettings
    input_count = 2

    def compute(self, source: vtkDataObject, volume: vtkDataObject) -> Outputs | None:
        settings = self.settings
        lines = read_lines(self, source, settings.JoinPieces)
        if lines is None:
            return None
        voxels = kept_voxels(whole_of(self, volume, "volume"), settings.LabelArray.name, self.cache)
        labels = self._labels(voxels)
        union = LabelRegion(tuple(voxels), labels)
        matches_all = settings.MatchLabels == "All" and settings.Rule != "Avoids" and len(labels) > 1
        separate = self._separate(voxels, labels) if matches_all or settings.Keep == "Between Parts" else []
        self._warn_of_missing_labels(voxels, labels, union)
        self._warn_of_other_space(lines, voxels)
        warn_of_lps(self)
        what = "each label" if matches_all else "the label" if len(labels) == 1 else "the labels"
        picked = self.pick_by(lines, separate if matches_all else [union], what, separate)
        return *picked, voxel_surface(union.faces) if self.team.rank == 0 else vtkPolyData()

    def AddNamedLabel(self, name: str, is_ticked: int = 1) -> None:
        """The panel sends every name, with its tick."""
        if is_ticked:
            self.store("NamedLabels", (*self.stored("NamedLabels"), name))

    def GetAvailableLabels(self) -> list[str]:
        """The names of the volume's labels as it stands, for the panel."""
        volume = self.GetInputDataObject(1, 0) if self.GetNumberOfInputConnections(1) else None
        return [] if volume is None else list(dict.fromkeys(label_names(volume).values()))

    def _labels(self, voxels: Voxels) -> list[float]:
        """The labels that are given by number or by name, each once."""
        named = [number for name in self.settings.NamedLabels for number in label_numbers(name, voxels.names)]
        return list(dict.fromkeys([*self.settings.Labels, *named]))

    def _separate(self, voxels: Voxels, labels: list[float]) -> list[Region]:
        """A region for each label, or for each that the volume has if none is given."""
        labels = labels or np.unique(voxels.values[np.nan_to_num(voxels.values) != 0]).tolist()
        if len(labels) > _MOST_SEPARATE_LABELS:
            raise InputError(f"at most {_MOST_SEPARATE_LABELS:,} labels can be told apart. List fewer in Labels.")
        stage = self.progress.stage(0.0, 0.4, "Finding labels")
        regions: list[Region] = []
        for label in labels:
            regions.append(LabelRegion(tuple(voxels), label))
            stage(len(regions) / len(labels))
        return regions

    def _warn_of_missing_labels(self, voxels: Voxels, labels: list[float], union: LabelRegion) -> None:
        if not labels and union.voxels.is_empty:
            self.warn("every voxel of the volume is 0, so there is no region. Choose another Volume.")
        own = voxels.values[union.voxels.window]
        if missing := [str(label) for label in labels if not (own == label).any()]:
            self.warn(f"no voxel has the label {', '.join(missing[:10])}. Set Labels to values that the volume has.")

    def _warn_of_other_space(self, lines: Lines, voxels: Voxels) -> None:
        sizes = np.array(voxels.values.shape, float)
        centre = voxels.affine[:3] @ np.append((sizes - 1) / 2, 1)
        reach = np.abs(voxels.affine[:3, :3]) @ sizes / 2
        bounds = np.array([centre - reach, centre + reach], float)
        boxes = self.boxes(lines)
        overlaps = any(meeting(some, bounds, self.settings.Margin).any() for some in (boxes[:1000], boxes))
        if not any(self.team.share(overlaps)):
            self.warn("the curves lie wholly outside the volume, so the two are in different spaces. Register them.")
