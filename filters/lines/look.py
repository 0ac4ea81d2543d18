"""Gives a filter's lines the arrays from which the suite's representation draws them."""

from __future__ import annotations

from collections.abc import Hashable

import numpy as np
from vtkmodules.vtkCommonCore import vtkDataArray
from vtkmodules.vtkCommonDataModel import vtkDataSet, vtkDataSetAttributes

from strandline.core.curves.curve_set import CurveSet
from strandline.core.curves.lots import lots_of
from strandline.core.curves.occlusion import ambient_occlusion, occlusion_reader
from strandline.core.curves.parts import Places
from strandline.core.curves.shading import opacity_in, shade_opaque, shading_vectors, unit_tangents
from strandline.core.indexing.runs import take_runs
from strandline.core.team import Team
from strandline.filters.arrays import add_arrays, allocate, to_vtk, view
from strandline.filters.data.keys import stamp
from strandline.filters.lines.colours import colours_in
from strandline.filters.lines.input import Lines
from strandline.filters.lines.speed import speed_source, speeds_of

SHADING = "LineShading"
LENGTH = "CurveLength"
SPEED = "Speed"
_OWN_LENGTH = "HasOwnCurveLength"
"""This field array says that `CurveLength` came with the data. Filters then leave it alone, and it is saved."""
_MANY_CURVES = 100_000
_LEAST_BLENDED = 1 / 64
"""A much fainter line changes a pixel by less than half a level, so any number of them would leave no trace."""
_SMALL_PICK, _LARGE_PICK = 200, 300
"""A pick's occlusion sets in between these numbers of curves. Fewer hide little, and should follow a drag at once."""


def add_look(
    result: vtkDataSet, lines: Lines, opacity: np.ndarray | float = 1.0, occlusion: np.ndarray | float | None = None
) -> None:
    """Add the arrays to `lines.polydata()`, given each sample's opacity. It is collective.

    Occlusion is computed for that opacity unless it is given.
    """
    if occlusion is None:
        occlusion = ambient_occlusion(lines.curves, opacity, lines.team)
    vectors = new_look(result, lines.curves.lengths, speeds_of(lines))
    shading_vectors(tangents_of(lines), drawn_opacity(lines, opacity), occlusion, vectors)


def add_source_look(
    result: vtkDataSet, curves: CurveSet, team: Team, occluded: bool = True, colours: np.ndarray | None = None
) -> None:
    """Add the arrays to polydata that has one line for each of the fibres `curves`. It is collective.

    colours: an (n, 4) array to fill with direction colours on the way.
    """
    occlusion = occlusion_reader(curves, team=team) if occluded else 0.0
    shade_opaque(curves, occlusion, new_look(result, curves.lengths, None), colours)


def add_pick_look(
    result: vtkDataSet,
    lines: Lines,
    chosen: np.ndarray,
    picked: CurveSet,
    rest: float | None,
    colours: np.ndarray | None = None,
) -> None:
    """Add the arrays for the opaque curves `picked`, whose ids are `chosen`. It is collective.

    rest: the opacity of the other curves if `result` has them, or None if it has only the chosen ones.
    colours: an array to fill with the direction colours of `picked` on the way.
    """
    lengths = lines.curves.lengths
    picked.lengths = lengths[chosen]  # spares measuring them again
    occlusion = _occlusion_of_pick(picked, lines.team)
    if rest is None:
        speeds = speeds_of(lines, take_runs(lines.curves.offsets, chosen)[0]) if speed_source(lines) else None
        shade_opaque(picked, occlusion, new_look(result, picked.lengths, speeds), colours)
        return
    opaque = np.empty((len(picked.points), 3), np.float32)
    shade_opaque(picked, occlusion, opaque, colours)
    vectors = new_look(result, lengths, speeds_of(lines))
    shading_vectors(tangents_of(lines), drawn_opacity(lines, rest), 0.0, vectors)
    vectors[take_runs(lines.curves.offsets, chosen)[0]] = opaque


def add_part_look(
    result: vtkDataSet, lines: Lines, parts: CurveSet, places: Places, colours: np.ndarray | None
) -> None:
    """As `add_pick_look`, for `parts` that were cut out at these `places` of the lines. It is collective."""
    speeds = speeds_of(lines)
    vectors = new_look(result, parts.lengths, None if speeds is None else places.blend(speeds))
    shade_opaque(parts, _occlusion_of_pick(parts, lines.team), vectors, colours)


def _occlusion_of_pick(picked: CurveSet, team: Team) -> np.ndarray | float:
    onset = min(1.0, (team.total(len(picked)) - _SMALL_PICK) / (_LARGE_PICK - _SMALL_PICK))
    return onset * ambient_occlusion(picked, team=team) if onset > 0 else 0.0


def new_look(result: vtkDataSet, lengths: np.ndarray, speeds: np.ndarray | None) -> np.ndarray:
    """Add the cells' `lengths` and the points' `speeds`, and return a view of new shading vectors to fill.

    ParaView colours a new output by its active scalars: the speed of streamlines, and nothing for fibres.
    """
    array, vectors = allocate((result.GetNumberOfPoints(), 3), np.float32, SHADING)
    attach_look(result, array, lengths, speeds)
    return vectors


def attach_look(result: vtkDataSet, shading: vtkDataArray, lengths: np.ndarray, speeds: np.ndarray | None) -> None:
    """`new_look`, for shading vectors that are at hand."""
    points, cells = result.GetPointData(), result.GetCellData()
    if cells.HasArray(LENGTH) and not has_added_length(result):
        add_arrays(result.GetFieldData(), **{_OWN_LENGTH: np.ones(1, np.uint8)})
    else:
        cells.AddArray(to_vtk(lengths, LENGTH))

    for attributes in (points, cells):
        attributes.SetActiveAttribute(-1, vtkDataSetAttributes.SCALARS)
    if speeds is not None:
        if not points.HasArray(SPEED):
            points.AddArray(to_vtk(speeds, SPEED))
        if points.GetArray(SPEED) is not None:  # the input's own may be text
            points.SetActiveScalars(SPEED)

    points.AddArray(shading)
    points.SetActiveTangents(SHADING)


def has_added_length(data: vtkDataSet) -> bool:
    """Whether a `CurveLength` in `data` is the one that the suite adds, and not one that came with the data."""
    return bool(data.GetPointData().HasArray(SHADING) and not data.GetFieldData().HasArray(_OWN_LENGTH))


def tangents_of(lines: Lines) -> np.ndarray:
    """The (samples, 3) unit tangents. Do not change them."""
    return lines.cache.get(("unit tangents", lines.key), lambda: unit_tangents(lines.curves))


def faint_opacity(lines: Lines) -> float:
    """The opacity at which the lines that cross one pixel hide about a fifth of what is behind them. Collective."""
    return 1 / max(6.0, 5 * lines.extent.layers())


def drawn_opacity(lines: Lines, opacity: np.ndarray | float) -> np.ndarray | float:
    """Trade very many lines that are too faint for 8-bit blending for a few that show. It is collective."""
    if lines.team.total(len(lines.curves)) <= _MANY_CURVES or np.min(opacity, initial=1) >= _LEAST_BLENDED:
        return opacity
    drawn = np.repeat(lots_of(lines.curves) * np.float32(_LEAST_BLENDED), np.diff(lines.curves.offsets))
    has_won = drawn < opacity
    np.maximum(opacity, _LEAST_BLENDED, out=drawn)
    drawn *= has_won
    return drawn


def given_opacity(lines: Lines) -> np.ndarray | None:
    """Each sample's opacity, if a filter upstream has faded some lines. It is collective."""
    return lines.cache.get_together(lines.team, ("given opacity", opacity_key(lines)), lambda: _given_opacity(lines))


def opacity_key(lines: Lines) -> Hashable:
    """A key that changes when the curves or their `given_opacity` do."""
    return lines.key, stamp(lines.point_data.GetArray(SHADING), lines.point_data.GetArray("RGBA"))


def _lengths_of(vectors: np.ndarray) -> np.ndarray:
    lengths = np.einsum("ij,ij->i", vectors, vectors, dtype=np.result_type(vectors, np.float32))
    return np.asarray(np.sqrt(lengths, out=lengths))


def _given_opacity(lines: Lines) -> np.ndarray | None:
    array = lines.point_data.GetArray(SHADING)
    is_packed = array is not None and array.GetNumberOfComponents() == 3
    lengths = _lengths_of(view(array)) if is_packed else np.empty(0)
    longest = max(lines.team.share(float(np.fmax.reduce(lengths, initial=0))))
    is_opaque = is_packed and 1.999 <= longest <= 2 and lengths.min(initial=2) > 1.5
    if all(lines.team.share(is_opaque)):
        return None
    colours = colours_in(lines.point_data)
    # Transform scales the vectors with the points. If the longest is not that of an opaque line, they say nothing.
    if is_packed and 1.999 <= longest <= 2:
        opacity = opacity_in(lengths[lines.layout.point_ids])
    elif colours is not None:
        opacity = colours[lines.layout.point_ids, 3] / np.float32(255)
    else:
        opacity = np.ones(len(lines.curves.points), np.float32)
    # Clip shortens the odd vector where it cuts a sharp bend, and that is no fading.
    faint, count = lines.team.total(np.array([np.count_nonzero(opacity < 0.5), len(opacity)], np.int64))
    return opacity if faint > 0.01 * count else None
