"""Sample Volume: gives each point of the fibres the value of an image there, and keeps all else."""

from __future__ import annotations

from dataclasses import dataclass
from itertools import count
from typing import Literal

import numpy as np
from vtkmodules.vtkCommonDataModel import vtkDataObject, vtkDataSet, vtkPolyData

from strandline.core.curves.parts import subdivided
from strandline.core.errors import InputError
from strandline.core.volumes.sampling import sample_volume
from strandline.core.volumes.volume import Volume
from strandline.filters.algorithm import LIKE_INPUT, Algorithm
from strandline.filters.arrays import add_arrays, arrays_of, points_of
from strandline.filters.base.preference import shown
from strandline.filters.base.settings import ArrayChoice
from strandline.filters.data.attributes import check_lengths
from strandline.filters.data.blocks import leaves, with_blocks, wrappers_of
from strandline.filters.data.copies import shallow_copy
from strandline.filters.data.ghosts import GHOSTS
from strandline.filters.data.voxels import holds_labels, kept_voxels
from strandline.filters.lines.cutting import lines_at
from strandline.filters.lines.input import read_lines
from strandline.filters.lines.tract_space import warn_of_lps
from strandline.filters.parallel.gathering import whole_of

_STEP = 0.25  # of a voxel's shortest side


@dataclass(frozen=True)
class Settings:
    Array: ArrayChoice
    ResultArrayName: str
    Interpolation: Literal["Automatic", "Trilinear", "Nearest"]
    AddPoints: bool


class SampleVolume(Algorithm):
    settings: Settings
    input_count = 2
    outputs = (LIKE_INPUT,)

    def output_type(self, port: int, source: vtkDataObject | None) -> str:
        return "vtkPolyData" if self.settings.AddPoints else super().output_type(port, source)

    def compute(self, source: vtkDataObject, image: vtkDataObject) -> vtkDataObject | None:
        blocks = [leaf.data for leaf in leaves(source)]
        for block in blocks:
            check_lengths(block)
        total = self.team.total(sum(block.GetNumberOfPoints() for block in blocks))
        if not total:
            return None
        warn_of_lps(self)
        name = self._free_name(blocks)
        whole = whole_of(self, image, "volume")
        voxels = kept_voxels(whole, self.settings.Array.name, self.cache)
        volume = Volume(voxels.values, voxels.affine, is_labels=holds_labels(whole))
        if self.settings.AddPoints:
            source = self._finer(source, _STEP * np.linalg.norm(volume.affine[:3, :3], axis=0).min())
            blocks = [leaf.data for leaf in leaves(source)]
            total = self.team.total(source.GetNumberOfPoints())
        results = [shallow_copy(block) for block in blocks]
        self.cache.keep_for_this_run(wrappers_of(results))
        missing = 0
        for number, result in enumerate(results):
            progress = self.progress.stage(number / len(blocks), (number + 1) / len(blocks))
            values = sample_volume(volume, points_of(result), self.settings.Interpolation, progress)
            missing += int(np.isnan(values.reshape(len(values), -1)).any(axis=1).sum())
            add_arrays(result.GetPointData(), **{name: values})
            result.GetPointData().SetActiveScalars(name)
        missing = self.team.total(missing)
        self.summary = f"{missing:,} points lack a value" if missing else f"{total:,} points sampled"
        if missing == total:
            self.warn("no point has a value, since none lies in the volume. Check that both are in the same space.")
        return with_blocks(source, results)

    def _finer(self, source: vtkDataObject, step: float) -> vtkPolyData:
        """The input's curves, with no segment longer than `step`."""
        lines = read_lines(self, source, join=True)
        assert lines is not None
        return lines_at(lines, *subdivided(lines.curves, step), np.arange(len(lines.curves), dtype=np.int64))

    def _free_name(self, blocks: list[vtkDataSet]) -> str:
        """The result's name, with a number after it if the input has an array of that name. It is collective."""
        wanted = shown(self.settings.ResultArrayName).strip()
        if not wanted or wanted == GHOSTS:
            raise InputError(f"Result Array Name is {wanted!r}. Set it to a name such as FA.")
        own = {array.GetName() for block in blocks for array in arrays_of(block.GetPointData())}
        taken = own.union(*self.team.share(own))
        if wanted not in taken:
            return wanted
        name = next(name for number in count(2) if (name := f"{wanted}_{number}") not in taken)
        self.warn_once(
            f"the input has an array '{wanted}', so the result is '{name}'. Set Result Array Name to choose."
        )
        return name
