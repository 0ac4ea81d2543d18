"""Flow-Orthogonal Stream Surface: with seed widgets, with a seed from another source, and as a source."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
from vtkmodules.vtkCommonDataModel import vtkDataObject, vtkImageData, vtkPolyData

from strandline.core.errors import InputError
from strandline.core.flow.default_seed import SuggestedSeed
from strandline.core.flow.sampling.analytic import SHOWCASES, lattice_of
from strandline.core.flow.seeds import Seed, line_seed
from strandline.core.flow.several_surfaces import separate_surfaces
from strandline.core.flow.stream_surface import Surface, SurfaceOptions, stream_surface
from strandline.filters.arrays import add_arrays
from strandline.filters.flow.analytic import VECTORS_NAME, FieldSettings, chosen_field, flow_image
from strandline.filters.flow.custom_seed import seeds_in
from strandline.filters.flow.input import FlowInput
from strandline.filters.flow.look import add_look, colour_by_speed, strokes_by_length
from strandline.filters.flow.output import surface_polydata
from strandline.filters.flow.seeding import SeededFilter, SeededSettings, SeedSettings, suggestions, widget_seed
from strandline.filters.flow.settings import FlowSettings, plain_flow
from strandline.filters.flow.surface_filter import MeshSettings, SurfaceFilter
from strandline.filters.parallel.gathering import whole_of


@dataclass(frozen=True)
class StreamSettings(MeshSettings):
    """What the three forms share."""

    IntegrationDirection: Literal["FORWARD", "BACKWARD", "BOTH"]
    MaximumStreamlineLength: float | None
    TerminalSpeed: float | None
    Triangulate: bool
    FrontSolver: Literal["Clamped Sweeps", "Least Norm"]
    Advance: float


@dataclass(frozen=True)
class Settings(StreamSettings, SeededSettings):
    SeedType: Literal["Line", "Circle", "Point", "Automatic"]  # type: ignore[assignment]
    NumberOfSurfaces: int
    SeedRank: int


@dataclass(frozen=True)
class CustomSeedSettings(StreamSettings, FlowSettings):
    pass


@dataclass(frozen=True)
class SourceSettings(StreamSettings, SeedSettings, FieldSettings):
    pass


class FlowOrthogonalStreamSurface(SeededFilter):
    settings: Settings
    _last_rank = 9  # until a search has counted them
    fetches_tiles = True

    def compute(self, source: vtkDataObject) -> vtkPolyData | None:
        settings = self.settings
        flow = self.read(source, settings, self.progress)
        if flow is None:
            return None
        if settings.SeedType == "Automatic":
            return self._best_surfaces(flow)
        seed, terminal_speed = self.seed(flow, self.progress.stage(0.3, 0.4))
        settings = replace(settings, TerminalSpeed=settings.TerminalSpeed or terminal_speed)
        return _grow(self, flow, [seed], settings, not self.has_chosen_seed)

    def searches_for_seed(self) -> bool:
        return self.settings.SeedType == "Automatic" or super().searches_for_seed()

    def needs_whole_field(self) -> bool:
        return self.settings.SeedType != "Automatic" and super().needs_whole_field()

    def _best_surfaces(self, flow: FlowInput) -> vtkPolyData:
        settings = self.settings
        found = suggestions(flow, "From Flow", self.cache, self.progress.stage(0.3, 0.5))
        self._last_rank = len(found) - 1
        ranks = range(len(found))[settings.SeedRank : settings.SeedRank + settings.NumberOfSurfaces]
        if not ranks:
            raise InputError(f"this flow has no distinct surface past rank {len(found) - 1}. Lower Seed Rank.")
        self.offer(found[ranks[0]])
        options = replace(_options(settings), terminal_speed=settings.TerminalSpeed or found[0].terminal_speed)
        seeds = {rank: line_seed(found[rank].start, found[rank].end) for rank in ranks}
        surface = separate_surfaces(flow.field, seeds, options, self.progress.stage(0.5, 0.95, "Growing the surfaces"))
        result = _polydata(self, flow, surface)
        shown = f"Rank {ranks[0]}" if len(ranks) == 1 else f"Ranks {ranks[0]} to {ranks[-1]}"
        size = _cut_note(surface) or f"; {len(surface.points):,} points"  # the panel has room for only one
        self.summary = f"{shown} of {len(found)}{size}"
        return result

    def GetSeedRankRange(self) -> list[int]:
        return [0, self._last_rank]


class FlowOrthogonalStreamSurfaceWithCustomSeed(SurfaceFilter):
    settings: CustomSeedSettings
    input_count = 2
    fetches_tiles = True

    def compute(self, source: vtkDataObject, seed_source: vtkDataObject) -> vtkPolyData | None:
        curves = whole_of(self, seed_source, "seed")
        flow = self.read(source, self.settings, self.progress)
        seeds = None if flow is None else seeds_in(self, curves)
        if flow is None or seeds is None:
            return None
        return _grow(self, flow, seeds, self.settings, True)


class FlowOrthogonalStreamSurfaceSource(SurfaceFilter):
    settings: SourceSettings
    input_count = 0

    def compute(self) -> vtkPolyData | None:
        settings = self.settings
        flow = self.read(self._image(), plain_flow(VECTORS_NAME), self.progress)
        if flow is None:
            return None
        preset = None
        showcase = SHOWCASES.get(settings.Field)  # the seed and lengths that show a built-in field best
        if showcase is not None:
            preset = SuggestedSeed(*np.array([showcase.start, showcase.end, showcase.normal], float))
            settings = replace(
                settings,
                MaximumStreamlineLength=settings.MaximumStreamlineLength or showcase.length,
                EdgeLength=settings.EdgeLength or showcase.edge_length,
            )
        searching = self.progress.stage(0.3, 0.4)
        seed, terminal_speed = widget_seed(
            settings, flow, lambda: preset or suggestions(flow, settings.Defaults, self.cache, searching)[0]
        )
        settings = replace(settings, TerminalSpeed=settings.TerminalSpeed or terminal_speed)
        return _grow(self, flow, [seed], settings, not settings.is_widget_unset)

    def _image(self) -> vtkImageData:
        settings = self.settings
        field = chosen_field(settings)
        return self.cache.get(
            ("analytic flow", settings.Field, settings.Formula, settings.Bounds, settings.Resolution),
            lambda: flow_image(field, lattice_of(field, settings.Resolution), 0.0, self.progress.stage(0.0, 0.2)),
        )


def _grow(
    owner: SurfaceFilter, flow: FlowInput, seeds: list[Seed], settings: StreamSettings, is_users_seed: bool
) -> vtkPolyData:
    """The surface from `seeds`. The core derives the lengths that are still unset."""
    growing = owner.progress.stage(0.4, 0.95, "Growing the surface")
    surface = stream_surface(flow.field, seeds, _options(settings), growing)
    result = _polydata(owner, flow, surface)
    # Summary always says so. It is worth a warning if the user has set the seed, in a flow that could have an end.
    is_expected = flow.field.compiled.periods["lengths"].any() or not is_users_seed
    is_derived = settings.MaximumStreamlineLength is None and settings.Defaults == "From Flow"
    if is_derived and surface.is_cut_short and not is_expected and not surface.exhausted:
        owner.warn_once(
            "part of the flow stays in the data, so the surface is cut short before it tangles. "
            "Set Maximum Streamline Length to go further; Summary has the length used."
        )
    return result


def _options(settings: StreamSettings) -> SurfaceOptions:
    return SurfaceOptions(
        direction=settings.IntegrationDirection,
        length=settings.MaximumStreamlineLength or 0.0,
        edge_length=settings.EdgeLength or 0.0,
        refinement=settings.Refinement,
        most_points=settings.MaximumNumberOfPoints,
        solver=settings.FrontSolver,
        advance=settings.Advance,
        terminal_speed=settings.TerminalSpeed or 0.0,
        triangulate=settings.Triangulate,
        defaults=settings.Defaults,
    )


def _cut_note(surface: Surface) -> str:
    return f"; cut short at {surface.rules.length:.3g}" if surface.is_cut_short else ""


def _polydata(owner: SurfaceFilter, flow: FlowInput, surface: Surface) -> vtkPolyData:
    owner.report_on(surface, "Raise Maximum Number Of Points or Edge Length, or lower Maximum Streamline Length.")
    if note := _cut_note(surface):
        owner.summary = f"{len(surface.points):,} points{note}"
    result = surface_polydata(surface, flow, owner.cache)
    add_arrays(
        result.GetPointData(),
        IntegrationTime=surface.records["time"],
        ArcLength=surface.records["arc"],
        SeedId=surface.records["seed_id"],
        ReasonForTermination=surface.records["state"].astype(np.uint8),
    )
    add_arrays(result.GetFieldData(), MaximumStreamlineLength=np.array([surface.rules.length], float))
    add_look(result, surface.records["time"], strokes_by_length(result, surface.records["arc"]))
    colour_by_speed(result, flow.choice.name)
    return result
