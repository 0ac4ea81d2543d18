"""Flow-Orthogonal Stream Surface: with seed widgets, with a seed from another source, and as a source."""

from __future__ import annotations

import numpy as np
from vtkmodules.vtkCommonDataModel import vtkDataObject, vtkPolyData

from strandline.core.errors import InputError
from strandline.core.flow.default_seed import SuggestedSeed
from strandline.core.flow.sampling.analytic import SHOWCASES, lattice_of
from strandline.core.flow.seeds import Seed, chain_seeds
from strandline.core.flow.stream_surface import SurfaceOptions, stream_surface
from strandline.filters.analytic_flow import chosen_field, flow_image
from strandline.filters.arrays import add_arrays
from strandline.filters.base.descriptor import ArrayChoice
from strandline.filters.data.blocks import leaves
from strandline.filters.flow.input import FlowInput
from strandline.filters.flow.output import surface_polydata
from strandline.filters.flow.seeding import SeededFilter
from strandline.filters.lines.layout import Layout
from strandline.filters.parallel.gathering import whole_of


class SurfaceAlgorithm(SeededFilter):
    """What the three forms share."""

    def grow(self, flow: FlowInput, seeds: list[Seed], length: float = 0.0, edge_length: float = 0.0) -> vtkPolyData:
        """The surface from `seeds`. The two lengths stand in for properties that are 0."""
        settings = self.settings
        options = SurfaceOptions(
            direction=settings.IntegrationDirection,
            length=settings.MaximumStreamlineLength or length,
            edge_length=settings.EdgeLength or edge_length,
            refinement=settings.Refinement,
            most_points=settings.MaximumNumberOfPoints,
            solver=settings.FrontSolver,
            advance=settings.Advance,
            terminal_speed=settings.TerminalSpeed,
            triangulate=settings.Triangulate,
        )
        surface = stream_surface(flow.field, seeds, options, self.progress.stage(0.3, 0.95, "Growing the surface"))
        self.warn_of_losses(
            surface, "Raise Maximum Number Of Points or Edge Length, or lower Maximum Streamline Length."
        )
        result, records = surface_polydata(surface, flow, self.cache), surface.records
        add_arrays(
            result.GetPointData(),
            IntegrationTime=records["time"],
            ArcLength=records["arc"],
            SeedId=records["seed_id"],
            ReasonForTermination=records["state"].astype(np.uint8),
        )
        add_arrays(result.GetFieldData(), MaximumStreamlineLength=np.array([surface.rules.length]))
        return result


class FlowOrthogonalStreamSurface(SurfaceAlgorithm):
    def compute(self, source: vtkDataObject) -> vtkPolyData | None:
        flow = self.read(source, self.settings.Vectors, self.progress)
        return None if flow is None else self.grow(flow, [self.widget_seed(flow)])


class FlowOrthogonalStreamSurfaceWithCustomSeed(SurfaceAlgorithm):
    input_count = 2

    def compute(self, source: vtkDataObject, seed_source: vtkDataObject) -> vtkPolyData | None:
        flow, blocks = (
            self.read(source, self.settings.Vectors, self.progress),
            leaves(whole_of(self, seed_source, "seed")),
        )
        if flow is None or not blocks:
            return None
        layout = Layout(blocks, join=False)
        if len(layout.curves) == 0:
            raise InputError("Seed Source has no lines. Use a line or a curve, such as a slice of a surface.")
        if layout.other_cells or layout.skipped_points:
            self.warn(
                f"skipped {layout.other_cells:,} cells of Seed Source that are not lines, "
                f"and {layout.skipped_points:,} points that are not finite."
            )
        return self.grow(flow, chain_seeds(layout.curves.points, layout.curves.offsets))


class FlowOrthogonalStreamSurfaceSource(SurfaceAlgorithm):
    input_count = 0

    def compute(self) -> vtkPolyData | None:
        settings = self.settings
        field = chosen_field(settings)
        image = self.cache.get(
            ("analytic flow", settings.Field, settings.Formula, settings.Bounds, settings.Resolution),
            lambda: flow_image(field, lattice_of(field, settings.Resolution), 0.0, self.progress.stage(0.0, 0.2)),
        )
        flow, showcase = self.read(image, ArrayChoice(0, "Velocity"), self.progress), SHOWCASES.get(settings.Field)
        if flow is None:
            return None
        if settings.Field != "Lorenz":
            self._forget_default_seed()
        if showcase is None:
            return self.grow(flow, [self.widget_seed(flow)])
        suggested = SuggestedSeed(*np.array([showcase.start, showcase.end, showcase.normal], float))
        return self.grow(flow, [self.widget_seed(flow, suggested)], showcase.length, showcase.edge_length)

    def _forget_default_seed(self) -> None:
        """The widgets start on the Lorenz manifold's seed. In another field, one that has not moved counts as unset."""
        settings, properties = self.settings, self.descriptor.properties
        unmoved = {name for name, each in properties.items() if self._elements[name] == each.default}
        if {"Point1", "Point2"} <= unmoved:
            settings.Point1 = settings.Point2 = (0.0, 0.0, 0.0)
        if {"Center", "Radius"} <= unmoved:
            settings.Radius = 0.0
        if "Normal" in unmoved:
            settings.Normal = (0.0, 0.0, 0.0)
