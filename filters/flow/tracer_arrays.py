"""Gives evenly spaced lines the arrays that Stream Tracer gives its own."""

from __future__ import annotations

import numpy as np
from vtkmodules.vtkCommonDataModel import vtkDataSetAttributes, vtkPolyData

from strandline.core.flow.even_streamlines import EvenLines
from strandline.core.flow.field import followed_velocities
from strandline.core.flow.twist import Twist, sample_points, turn_along
from strandline.core.progress import Progress
from strandline.core.threads import run_chunks
from strandline.filters.arrays import add_arrays, allocate, view
from strandline.filters.base.cache import Cache
from strandline.filters.data.attributes import POINTS, blank_like, is_floating, take_array
from strandline.filters.data.carrying import arrays_to_carry, attach_carried
from strandline.filters.data.stacking import stacked_attributes
from strandline.filters.flow.input import FlowInput

_CHUNK = 4096  # points: their cells and weights stay in the processor's cache while one array follows another


def add_tracer_arrays(result: vtkPolyData, flow: FlowInput, lines: EvenLines, cache: Cache, progress: Progress) -> None:
    """Floating-point arrays of the input's points are interpolated. The others come from the nearest point."""
    field = flow.field
    count = len(lines.points)
    given = stacked_attributes(flow.blocks, POINTS, cache)
    arrays = arrays_to_carry(given)
    blended = [blank_like(array, count) for array in arrays if is_floating(array)]
    pairs = list(zip(map(view, filter(is_floating, arrays)), map(view, blended), strict=True))
    labels = [array for array in arrays if not is_floating(array)]
    nearest_ids = np.empty(count if labels else 0, np.int64)
    # Vectors on cells, and whole numbers, are given as the lines followed them.
    is_carried = flow.choice.association == POINTS and is_floating(given.GetArray(flow.choice.name))
    followed, velocities = allocate((0 if is_carried else count, 3), np.float64, flow.choice.name)
    shapes = {"Vorticity": (count, 3), "AngularVelocity": (count,), "Rotation": (count,), "Normals": (count, 3)}
    spins, views = zip(*(allocate(shape, np.float64, name) for name, shape in shapes.items()), strict=True)
    twist = Twist(*views)

    def fill(start: int, stop: int) -> None:
        stencils, angles = sample_points(field, lines, start, stop, twist)
        for values, target in pairs:
            target[start:stop] = field.turned(stencils.interpolate(values), angles)
        if labels:
            nearest_ids[start:stop] = stencils.nearest_ids()
        if not is_carried:
            velocities[start:stop] = followed_velocities(field, stencils, angles)

    run_chunks(fill, count, _CHUNK, progress)
    turn_along(lines, twist)

    point_data = result.GetPointData()
    attach_carried([*blended, *(take_array(array, nearest_ids) for array in labels)], given, point_data)
    add_arrays(point_data, IntegrationTime=lines.times)
    for array in spins if is_carried else (followed, *spins):
        point_data.AddArray(array)
    point_data.SetActiveVectors(flow.choice.name)
    point_data.SetActiveAttribute(-1, vtkDataSetAttributes.NORMALS)  # lines with active normals are lit as a surface is
    seed_ids = np.arange(len(lines.seeds), dtype=np.int32)
    add_arrays(result.GetCellData(), ReasonForTermination=lines.reasons.astype(np.int32), SeedIds=seed_ids)
