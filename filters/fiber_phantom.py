"""Fiber Phantom: crossing, fanning and kissing bundles, so that samples need no files."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

from vtkmodules.vtkCommonDataModel import vtkPolyData

from strandline.core.curves.phantom import fibre_phantom
from strandline.filters.algorithm import Algorithm
from strandline.filters.arrays import add_arrays, make_polylines
from strandline.filters.lines.colours import new_colours
from strandline.filters.lines.look import add_source_look


@dataclass(frozen=True)
class Settings:
    Arrangement: Literal["All", "Crossing", "Fanning", "Kissing"]
    FibersPerBundle: int
    BundleWidth: float
    StepLength: float
    RandomSeed: int


class FiberPhantom(Algorithm):
    settings: Settings
    input_count = 0

    def compute(self) -> vtkPolyData:
        settings = self.settings
        fibres, bundles = fibre_phantom(
            settings.Arrangement,
            settings.FibersPerBundle,
            settings.StepLength,
            settings.BundleWidth,
            settings.RandomSeed,
        )
        result = make_polylines(fibres.points, fibres.offsets)
        add_arrays(result.GetCellData(), Bundle=bundles)
        add_source_look(result, fibres, self.team, colours=new_colours(result))
        return result
