"""What all flow surface filters share: reading the field, and saying what a surface lacks."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import dataclass
from typing import Any, ClassVar, Literal

from vtkmodules.vtkCommonDataModel import vtkDataObject

from strandline.core.flow.stream_surface import Surface
from strandline.core.progress import Progress
from strandline.filters.algorithm import Algorithm
from strandline.filters.flow.input import FlowInput, read_flow
from strandline.filters.flow.settings import FlowSettings
from strandline.filters.flow.tiles import reading
from strandline.filters.flow.walls import Walls, walls_of
from strandline.filters.parallel.gathering import whole_of

_NOTABLE_SHARE = 0.1


@dataclass(frozen=True)
class MeshSettings:
    EdgeLength: float | None
    Refinement: float
    MaximumNumberOfPoints: int
    Defaults: Literal["From Flow", "From Box"]


class SurfaceFilter(Algorithm):
    """Every rank gathers the whole field and grows the whole surface, unless the filter `fetches_tiles`.

    Then a large field stays where it is. `read` gives it to rank 0 alone, and must be the last collective call.
    """

    is_replicated = True
    fetches_tiles: ClassVar[bool] = False
    at_maximum_points: ClassVar[str] = "is cut short"
    takes_curved: ClassVar[bool] = False  # the flow may lie on a curved surface

    def read(self, source: vtkDataObject, settings: FlowSettings, progress: Progress) -> FlowInput | None:
        """The chosen vector field, or None if the input is empty."""
        if self.uses_tiles(source):
            flow = self.read_tiles(source, settings, walls_of(self, source, settings))
        else:
            whole = whole_of(self, source, "flow")
            walls = walls_of(self, source, settings)
            locating = progress.stage(0.0, 0.3, "Locating cells")
            flow = read_flow(whole, settings, self.cache, locating, walls, self.takes_curved)
        if flow is not None:
            for warning in flow.omissions:
                self.warn(warning)
        return flow

    def uses_tiles(self, source: vtkDataObject) -> bool:
        """Whether the field is to stay on the ranks. It is collective."""
        can_fetch = self.fetches_tiles and not self.needs_whole_field()
        return can_fetch and reading.is_large(self, source, self.searches_for_seed())

    def read_tiles(self, source: vtkDataObject, settings: FlowSettings, walls: Walls | None) -> FlowInput | None:
        return reading.read_in_tiles(self, source, settings, walls, self._run)

    def needs_whole_field(self) -> bool:
        """Whether the settings ask for something that tiles cannot give."""
        return False

    def searches_for_seed(self) -> bool:
        return False

    def guarded(self, work: Callable[[], Any]) -> Any:
        def work_in_run() -> Any:
            with ExitStack() as self._run:
                return work()

        return super().guarded(work_in_run)

    def report_on(self, surface: Surface, cure: str) -> None:
        """Say how large the surface is, and what it lacks. `cure` is for a budget that ran out."""
        self.summary = f"{len(surface.points):,} points, {len(surface.cells):,} cells"
        if surface.exhausted == "points":
            self.warn(f"the surface reached Maximum Number Of Points and {self.at_maximum_points}. {cure}")
        if surface.exhausted == "work":
            self.warn(f"the flow is so tangled that the surface used up its budget of work and is cut short. {cure}")
        if surface.parallel_share > _NOTABLE_SHARE:
            self.warn(f"{surface.parallel_share:.0%} of the seed is parallel to the flow and is left out. Turn it.")
