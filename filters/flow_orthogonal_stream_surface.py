"""Flow-Orthogonal Stream Surface: with seed widgets, with a seed from another source, and as a source."""

from __future__ import annotations

import numpy as np
from vtkmodules.vtkCommonDataModel import vtkDataObject, vtkPolyData

from strandline.core.errors import InputError
from strandline.core.flow.analytic import SHOWCASES, lattice_of
from strandline.core.flow.default_seed import SuggestedSeed, suggest_seed
from strandline.core.flow.seeds import Seed, chain_seeds, circle_seed, grown_seed, line_seed
from strandline.core.flow.stream_surface import SurfaceOptions, stream_surface
from strandline.core.progress import SILENT
from strandline.filters.algorithm import Algorithm
from strandline.filters.analytic_flow import chosen_field, flow_image
from strandline.filters.arrays import add_arrays
from strandline.filters.blocks import leaves
from strandline.filters.descriptor import ArrayChoice
from strandline.filters.flow_input import FlowInput, read_flow, surface_polydata
from strandline.filters.lines import Layout

_BUDGETS = {
    "points": "the surface reached Maximum Number Of Points and is cut short.",
    "work": "the flow is so tangled that the surface used up its budget of work and is cut short.",
}


class SurfaceAlgorithm(Algorithm):
    """What the three forms share."""

    def read(self, source: vtkDataObject, choice: ArrayChoice) -> FlowInput | None:
        flow = read_flow(source, choice, self.cache, self.progress.stage(0.0, 0.3, "Locating cells"))
        if flow is not None and flow.skipped:
            self.warn(f"skipped {flow.skipped:,} blocks that have no vectors named '{flow.choice.name}'.")
        return flow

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
        if surface.exhausted:
            cure = "Raise Maximum Number Of Points or Edge Length, or lower Maximum Streamline Length."
            self.warn(f"{_BUDGETS[surface.exhausted]} {cure}")
        if surface.parallel_share > 0.1:
            self.warn(f"{surface.parallel_share:.0%} of the seed is parallel to the flow and is left out. Turn it.")
        result, records = surface_polydata(surface, flow, self.cache), surface.records
        add_arrays(
            result.GetPointData(),
            IntegrationTime=records["time"],
            ArcLength=records["arc"],
            SeedParameter=records["parameter"],
            SeedId=records["seed_id"],
            ReasonForTermination=records["state"].astype(np.uint8),
        )
        edge_length, length = np.array([[surface.rules.edge_length], [surface.rules.length]])
        add_arrays(result.GetFieldData(), EdgeLength=edge_length, MaximumStreamlineLength=length)
        return result

    def widget_seed(self, flow: FlowInput, suggested: SuggestedSeed | None = None) -> Seed:
        """The seed that the widgets describe. While all its numbers are zero, it is chosen from the field,
        and so is a Terminal Speed of 0.
        """
        settings = self.settings
        start, end = settings.Point1, settings.Point2
        centre, normal, radius = settings.Center, settings.Normal, settings.Radius
        if not any((*start, *end) if settings.SeedType == "Line" else (*centre, radius)):
            suggested = suggested or self.suggestion(flow)
            start, end = suggested.start, suggested.end
            settings.TerminalSpeed = settings.TerminalSpeed or suggested.terminal_speed
            centre, normal, radius = suggested.centre, normal if any(normal) else suggested.axis, suggested.radius
        if settings.SeedType == "Line":
            return line_seed(start, end)
        if settings.SeedType == "Point":
            return grown_seed(flow.field, centre, radius)
        return circle_seed(centre, normal if any(normal) else _facing(flow, centre), radius)

    def suggestion(self, flow: FlowInput) -> SuggestedSeed:
        return self.cache.get(("suggested seed", flow.key), lambda: suggest_seed(flow.field))


class FlowOrthogonalStreamSurface(SurfaceAlgorithm):
    _offered: SuggestedSeed | None = None

    def compute(self, source: vtkDataObject) -> vtkPolyData | None:
        flow = self.read(source, self.settings.Vectors)
        return None if flow is None else self.grow(flow, [self.widget_seed(flow)])

    # ParaView reads these as ranges, whose lower ends become the widgets' defaults.

    def GetPoint1Range(self) -> list[float]:
        return np.repeat(self._offer().start, 2).tolist()

    def GetPoint2Range(self) -> list[float]:
        return np.repeat(self._offer().end, 2).tolist()

    def GetCenterRange(self) -> list[float]:
        return np.repeat(self._offer().centre, 2).tolist()

    def GetNormalRange(self) -> list[float]:
        return np.repeat(self._offer().axis, 2).tolist()

    def GetRadiusRange(self) -> list[float]:
        return [self._offer().radius] * 2

    def GetTerminalSpeedRange(self) -> list[float]:
        return [self._offer().terminal_speed, float(self._offer().top_speed)]

    def _offer(self) -> SuggestedSeed:
        """The seed for a new filter, chosen once from the input as it stands. Without one, it is all zero."""
        unset = not any((*self._elements["Point1"], *self._elements["Point2"]))
        if self._offered is None and unset and self.GetNumberOfInputConnections(0):
            source = self.GetInputInformation(0, 0).Get(vtkDataObject.DATA_OBJECT())
            choice = self.descriptor.properties["Vectors"].value(self._elements["Vectors"])
            try:
                flow = read_flow(source, choice, self.cache, SILENT)
                self._offered = None if flow is None else self.suggestion(flow)
            except (InputError, MemoryError):
                pass  # Apply meets the same problem, and reports it
        return self._offered or SuggestedSeed(*np.zeros((3, 3)))


class FlowOrthogonalStreamSurfaceWithCustomSeed(SurfaceAlgorithm):
    input_count = 2

    def compute(self, source: vtkDataObject, seed_source: vtkDataObject) -> vtkPolyData | None:
        flow, blocks = self.read(source, self.settings.Vectors), leaves(seed_source)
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
        flow, showcase = self.read(image, ArrayChoice(0, "Velocity")), SHOWCASES.get(settings.Field)
        if flow is None:
            return None
        if showcase is None:
            return self.grow(flow, [self.widget_seed(flow)])
        suggested = SuggestedSeed(*np.array([showcase.start, showcase.end, showcase.normal], float))
        return self.grow(flow, [self.widget_seed(flow, suggested)], showcase.length, showcase.edge_length)


def _facing(flow: FlowInput, centre: np.ndarray) -> np.ndarray:
    """The axis of a circle that has no Normal: that of planar data, or else the flow at its centre."""
    if flow.field.locator.normal is not None:
        return flow.field.locator.normal
    velocity = np.nan_to_num(flow.field.probe(np.array([centre]))[0][0], posinf=0.0, neginf=0.0)
    return velocity if velocity.any() else np.array([0.0, 0.0, 1.0])
