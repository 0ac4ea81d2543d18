"""Calls every flow kernel once on tiny data, so that it is compiled before a user waits for it."""

from __future__ import annotations

import numpy as np

from strandline.core.flow.blocks import CellBlock, structured_cells
from strandline.core.flow.even_streamlines import Region, SpacingOptions, even_streamlines
from strandline.core.flow.field import VectorField, stencils_at
from strandline.core.flow.locator import Locator
from strandline.core.flow.path_surface import PathSurface
from strandline.core.flow.periods import translation
from strandline.core.flow.seeds import line_seed
from strandline.core.flow.series import UnsteadyOptions
from strandline.core.flow.streak_surface import StreakSurface
from strandline.core.flow.stream_surface import SurfaceOptions, stream_surface
from strandline.core.flow.tiling import mesh_tiles
from strandline.core.flow.twist import Twist, sample_points, turn_along


def warm_up() -> None:
    points = np.indices((2, 2, 2), float).reshape(3, -1).T[:, ::-1]
    locator = Locator([CellBlock(points, structured_cells((2, 2, 2)), 1)])
    field = VectorField(locator, np.ones((8, 3)))
    seeds = [line_seed((0.2, 0.8, 0.5), (0.8, 0.2, 0.5))]
    stream_surface(field, seeds, SurfaceOptions(edge_length=0.2))
    stream_surface(field, seeds)
    for kind in (PathSurface, StreakSurface):
        surface = kind(seeds, 0.0, UnsteadyOptions(edge_length=0.2))
        surface.add_step(0.0, field)
        surface.add_step(1.0, field)
        surface.at(0.25)
    moved = VectorField(Locator([CellBlock(1.1 * points, structured_cells((2, 2, 2)), 1)]), np.ones((8, 3)))
    for kind in (PathSurface, StreakSurface):
        surface = kind(seeds, 0.0, UnsteadyOptions(most_points=2000))
        surface.add_step(0.0, field)
        surface.add_step(1.0, moved)
        surface.at(0.01)
    field.repeated(translation(locator, (1, 0, 0))).probe(points)
    stencils_at(locator, points).interpolate(np.ones(8))
    for is_wall in (False, True):  # the cell's lowest face serves as a wall
        lines = even_streamlines(field, SpacingOptions(0.3), Region(field, is_wall))
        twist = Twist(*map(np.empty_like, (lines.points, lines.times, lines.times, lines.points)))
        sample_points(field, lines, 0, len(lines.points), twist)
        turn_along(lines, twist)
    locator.drawn(1.0)
    mesh_tiles(points, np.array([0, 8], np.int64), np.arange(8, dtype=np.int64), np.ones(1, bool), 1)
