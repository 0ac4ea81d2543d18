"""Reads a flow that is too large to gather. Rank 0 gets a field that fetches tiles, and the other ranks serve it."""

from __future__ import annotations

from collections.abc import Hashable
from contextlib import ExitStack
from functools import partial

from vtkmodules.vtkCommonDataModel import vtkDataObject

from strandline.core.flow.tiled_field import TiledField
from strandline.core.flow.tiled_locator import TiledLocator
from strandline.filters.algorithm import Algorithm
from strandline.filters.data.blocks import leaves
from strandline.filters.data.keys import data_key, named_stamps
from strandline.filters.flow.input import FlowInput, explaining_surfaces, in_its_domain
from strandline.filters.flow.settings import FlowSettings
from strandline.filters.flow.tiles.sampled import sampled_arrays
from strandline.filters.flow.tiles.spread import SpreadFlow
from strandline.filters.flow.walls import Walls
from strandline.filters.parallel.gathering import size_on_ranks, were_cut_by_ranks
from strandline.filters.parallel.holdings import served

MOST_GATHERED_BYTES = 16_000_000
"""A flow up to this size is gathered whole, which is quicker than fetching many of its tiles."""
_SEARCH_FACTOR = 16  # the search for a seed visits most tiles, so for that a larger flow is gathered
_KEPT_GROWTH = 1.25  # tiles are kept for a drag until they are this many times those of its first surface


class _Fetched:
    """What rank 0 has of a spread flow."""

    def __init__(self, flow: SpreadFlow) -> None:
        self.locator = locator_of(flow)
        self.field = TiledField(self.locator, flow)
        self._first_count = 0

    def start_run(self) -> None:
        """A seed that wanders through the flow must not collect all of it."""
        self._first_count = self._first_count or self.locator.fetched_points
        if self.locator.fetched_points > _KEPT_GROWTH * self._first_count:
            self.locator.forget()
            self._first_count = 0


def is_large(owner: Algorithm, source: vtkDataObject, is_searched: bool) -> bool:
    """Whether a flow is on several ranks, and is to stay there. It is collective."""
    limit = MOST_GATHERED_BYTES * (_SEARCH_FACTOR if is_searched else 1)
    return owner.team.size > 1 and size_on_ranks(source, owner.team) > limit


def read_in_tiles(
    owner: Algorithm, source: vtkDataObject, settings: FlowSettings, walls: Walls | None, run: ExitStack
) -> FlowInput | None:
    """A flow that is not empty. It is collective, and rank 0 may use the flow until it ends `run` or exchanges.

    The other ranks answer it meanwhile, and then get None.
    """
    were_cut = were_cut_by_ranks(owner, source)
    spread = partial(SpreadFlow, owner, source, settings, walls, were_cut)
    flow = owner.cache.get_together(owner.team, flow_key(source, settings, walls, were_cut), spread)
    flow.keep_tiles(owner.cache)
    run.enter_context(served(owner.team))
    if owner.team.rank > 0:
        return None
    fetched = owner.cache.get(("fetched tiles", id(owner), flow.key), partial(_Fetched, flow))
    fetched.start_run()
    return start_fetching(owner, flow, fetched.field, settings, run)


def flow_key(source: vtkDataObject, settings: FlowSettings, walls: Walls | None, were_cut: bool) -> Hashable:
    """A key that changes when this rank's part of a `SpreadFlow` does."""
    versions = tuple(leaf._replace(data=data_key(leaf.data)) for leaf in leaves(source))
    arrays = settings.Vectors, settings.XComponent, settings.YComponent, settings.ZComponent
    return "spread flow", were_cut, arrays, walls and walls.key, named_stamps(source.GetFieldData()), versions


def locator_of(flow: SpreadFlow, steps: int = 1) -> TiledLocator:
    """A locator with no tiles yet."""
    with explaining_surfaces(flow.selection.plan.choice, flow.selection.is_on_surfaces):
        return TiledLocator(flow.blocks, flow.planar, steps)


def start_fetching(
    owner: Algorithm, flow: SpreadFlow, field: TiledField, settings: FlowSettings, run: ExitStack
) -> FlowInput:
    """The flow with this field, which fetches tiles until the end of `run`."""
    locator = field.locator
    run.enter_context(locator.fetching(lambda: owner.progress(owner.GetProgress())))
    repeated, key = in_its_domain(field, (flow.key, locator.key), settings)
    selection = flow.selection
    sample = partial(sampled_arrays, flow, locator)
    return FlowInput(selection.field_data, [], selection.omissions, selection.plan.choice, repeated, key, sample)
