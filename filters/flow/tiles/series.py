"""The time steps of a flow that is too large to gather, on a mesh that stays as it is."""

from __future__ import annotations

from collections import deque
from collections.abc import Hashable
from contextlib import ExitStack

from vtkmodules.vtkCommonDataModel import vtkDataObject

from strandline.core.flow.tiled_field import TiledField
from strandline.core.flow.tiled_locator import TiledLocator
from strandline.filters.algorithm import Algorithm
from strandline.filters.flow.input import FlowInput
from strandline.filters.flow.settings import FlowSettings
from strandline.filters.flow.tiles.reading import flow_key, locator_of, start_fetching
from strandline.filters.flow.tiles.spread import SpreadFlow
from strandline.filters.flow.walls import Walls
from strandline.filters.parallel.gathering import size_on_ranks, were_cut_by_ranks
from strandline.filters.parallel.holdings import served

_STEPS_WITH_ARRAYS = 2


class MeshChanged(Exception):
    """Raised on every rank when a step has another mesh than the first, or none."""


class TiledSeries:
    """For one surface, which holds up to `steps` time steps at once.

    A tile that it enters late needs the vectors of all those steps, and the pipeline has only the last. So every rank
    keeps its own piece of them.
    """

    def __init__(self, steps: int) -> None:
        self._steps = steps
        self._flows: deque[SpreadFlow] = deque(maxlen=steps + 1)
        self._key: Hashable = None
        self._field: TiledField | None = None
        self._locator: TiledLocator | None = None

    def read(
        self, owner: Algorithm, source: vtkDataObject, settings: FlowSettings, walls: Walls | None, run: ExitStack
    ) -> FlowInput | None:
        """The input's present step, as from `read_in_tiles`. All steps have one locator."""
        if not size_on_ranks(source, owner.team):
            raise MeshChanged
        were_cut = were_cut_by_ranks(owner, source)
        key = flow_key(source, settings, walls, were_cut)
        if any(owner.team.share(key != self._key)):
            self._add(SpreadFlow(owner, source, settings, walls, were_cut, is_kept=True))
            self._key = key
        flow = self._flows[-1]
        flow.keep_tiles(owner.cache)
        run.enter_context(served(owner.team))
        if owner.team.rank > 0:
            return None
        self._locator = self._locator or locator_of(flow, self._steps + _STEPS_WITH_ARRAYS)
        self._locator.remote = list(flow.blocks)
        self._field = self._field or TiledField(self._locator, flow)
        return start_fetching(owner, flow, self._field, settings, run)

    def _add(self, flow: SpreadFlow) -> None:
        if self._flows and flow.geometry != self._flows[-1].geometry:
            raise MeshChanged
        self._flows.append(flow)
        self._field = None
        if len(self._flows) > _STEPS_WITH_ARRAYS:
            self._flows[-_STEPS_WITH_ARRAYS - 1].keep_only_vectors()
