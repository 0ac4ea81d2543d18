"""Colours volumes, and what is made from them: measures in grey, and labels in distinct colours under their names.

Every volume's array is called `Values`, so each such display has a colour map of its own.
"""

from __future__ import annotations

import colorsys
import json
import math
from typing import Any, NamedTuple

from paraview.modules.vtkRemotingServerManager import vtkSMPropertyHelper
from paraview.modules.vtkRemotingViews import vtkSMParaViewPipelineControllerWithRendering, vtkSMTransferFunctionManager
from vtkmodules.vtkCommonCore import vtkOutputWindow

from strandline.filters.base.label_search import labels_matching
from strandline.filters.data.vtk_versions import DRAWS_BLANKED_GRIDS
from strandline.plugins.client import colour_maps, tracing
from strandline.plugins.client.colouring import active_scalars, array_information, array_of, table_of
from strandline.plugins.client.proxies import (
    POINTS,
    Proxy,
    displays_in,
    hint,
    input_of,
    number,
    put,
    render_views,
    text,
    upstream_of,
)

DISPLAY = "StrandlineVolumeRepresentation"

_READER, _SAMPLER = "VolumeReader", "SampleVolume"
_VALUES, _COLOURS = "Values", "Colors"
_SLICES, _VOXELS = "Orthogonal Slices", "Voxels"
_OWN_FILTERS = {_SLICES: "Slices", _VOXELS: "Voxels"}  # the property that holds each type's filter
_IMAGE_TYPES = ("Volume", "Slice")
_LABELS = '{"labels"'  # how the reader's description of labels starts
_CELLS = 1
_MOST_LEGEND_ROWS = 24
_ROW_HEIGHT = 0.035  # of the view's height
_MOST_ENTRIES = 4096  # with more, the Color Map Editor stalls
_NO_LABEL = 0.45, 0.45, 0.45
_GOLDEN_TURN = 0.381966


class _Kind(NamedTuple):
    """How a volume was read."""

    is_labels: bool
    association: int
    components: int

    def drawn_as(self, representation: str) -> int:
        """Whether the values are on the points or on the cells of what a representation draws."""
        is_flat = representation == _VOXELS or (representation == _SLICES and self.is_labels)
        return _CELLS if is_flat else self.association


class _Look(NamedTuple):
    """What a colour map is made from."""

    table: int
    description: str  # the reader's JSON
    wanted: str  # the Labels of a volume's own display
    span: tuple[float, float] | None  # the range of values that any other display shows

    @property
    def has_labels(self) -> bool:
        return self.description.startswith(_LABELS)


def set_defaults(display: Proxy, view: Proxy, is_by_hand: bool) -> None:
    """Set up a display that has just been put in a view."""
    source = input_of(display)
    assert source is not None
    if display.GetXMLName() == DISPLAY:
        _start(display, source, view)
    elif source.GetXMLName() == _SAMPLER and (name := active_scalars(source)):
        display.SetScalarColoring(name, POINTS)
        _rescale(display)
    display.strandline_look = None
    _fit(display, view)
    display.strandline_is_settled = not is_by_hand
    if is_by_hand and hint(source, "Visibility", "replace_input") == "2":
        _hide_voxels_round(source, view)


def act_on_choice(display: Proxy) -> None:
    """Complete a change of array or of representation in a volume's own display."""
    source = input_of(display)
    if display.GetXMLName() != DISPLAY or source is None:
        return
    now = text(display, "Representation"), array_of(display)
    before, display.strandline_volume_choice = getattr(display, "strandline_volume_choice", now), now
    if now == before or (kind := _kind_of(source)) is None:
        return
    if now[0] in _IMAGE_TYPES and source.GetDataInformation().GetDataClassName() != "vtkImageData":
        vtkOutputWindow.GetInstance().DisplayWarningText(
            f"Volume Reader: ParaView cannot draw an oblique image as {now[0]}. Apply Resample To Image first.\n"
        )
        put(display, Representation=before[0])
        return
    if _VOXELS in (now[0], before[0]) and now[0] != before[0]:
        _allow_true_picks(display, kind)
    if _COLOURS in (now[1], before[1]):
        put(display, MapScalars=int(now[1] != _COLOURS))
    if now[1] == _VALUES and _association_of(display) != kind.drawn_as(now[0]):
        display.SetScalarColoring(_VALUES, kind.drawn_as(now[0]))


def act_on_data(view: Proxy) -> None:
    """Follow a change of the values, or of the labels that are shown."""
    for display in displays_in(view):
        if number(display, "Visibility"):
            _fit(display, view)


def before_render(view: Proxy) -> None:
    """Follow a change of how a volume is read, and take back a useless legend that the GUI has shown with a display."""
    for display in displays_in(view):
        if not number(display, "Visibility"):
            display.strandline_is_settled = False
            continue
        if display.GetXMLName() == DISPLAY and (source := input_of(display)):
            act_on_choice(display)
            source.UpdatePipeline(number(view, "ViewTime"))  # once the view has updated, another type comes too late
            if kind := _kind_of(source):
                if kind != getattr(display, "strandline_kind", kind):
                    _start(display, source, view)
                display.strandline_kind = kind
        if not getattr(display, "strandline_is_settled", True):
            display.strandline_is_settled = True
            if getattr(display, "strandline_look", None) or array_of(display) == _COLOURS:
                _fit_legend(display, view)


def _hide_voxels_round(source: Proxy, view: Proxy) -> None:
    """Threshold and its like hide their inputs only if those are a Surface. Voxels would hide the result as well."""
    for name in filter(source.GetProperty, ("Input", "Volume")):
        volume = vtkSMPropertyHelper(source, name).GetAsProxy()
        display = view.FindRepresentation(volume, 0)
        if display is not None and display.GetXMLName() == DISPLAY and text(display, "Representation") == _VOXELS:
            display.SetScalarBarVisibility(view, False)
            vtkSMParaViewPipelineControllerWithRendering().Hide(volume, 0, view)
            tracing.trace_hiding(volume, view)


def _kind_of(source: Proxy) -> _Kind | None:
    """None if a volume is empty."""
    data = source.GetDataInformation()
    for association in (POINTS, _CELLS):
        if (array := data.GetArrayInformation(_VALUES, association)) is not None:
            is_labels = data.GetFieldDataInformation().GetArrayInformation("LabelValues") is not None
            return _Kind(is_labels, association, array.GetNumberOfComponents())
    return None


def _association_of(display: Proxy) -> int:
    return int(vtkSMPropertyHelper(display, "ColorArrayName").GetInputArrayAssociation())


def _start(display: Proxy, source: Proxy, view: Proxy) -> None:
    """Choose the type and the array that suit a volume."""
    kind = display.strandline_kind = _kind_of(source)
    if kind is None:
        return
    shown = _VOXELS if kind.is_labels else _SLICES
    put(display, Representation=shown)
    _colour_apart(display, view, _COLOURS if kind.components == 3 else _VALUES, kind.drawn_as(shown))
    put(display, MapScalars=int(kind.components != 3))
    _allow_true_picks(display, kind)
    act_on_choice(display)


def _allow_true_picks(display: Proxy, kind: _Kind) -> None:
    """ParaView takes the number of a drawn cell for that of a cell of the reader's."""
    has_own_cells = DRAWS_BLANKED_GRIDS and kind.association == _CELLS
    put(display, Pickable=int(has_own_cells or text(display, "Representation") != _VOXELS))


def _reader_of(display: Proxy) -> tuple[Proxy, bool] | None:
    """The reader whose values colour a display, and whether they were sampled from it."""
    name = array_of(display)
    for step in upstream_of(input_of(display)) if name else ():
        if step.GetXMLName() == _SAMPLER and active_scalars(step) == name:
            *_, origin = upstream_of(vtkSMPropertyHelper(step, "Volume").GetAsProxy())
            is_values = vtkSMPropertyHelper(step, "Array").GetInputArrayNameToProcess() in (_VALUES, "", None)
            is_nearest = text(step, "Interpolation") != "Trilinear"
            return (origin, True) if origin.GetXMLName() == _READER and is_values and is_nearest else None
        if step.GetXMLName() == _READER and name == _VALUES:
            return step, False
    return None


def _fit(display: Proxy, view: Proxy) -> None:
    """Make the colour map anew if what it is made from has changed. One from a state keeps its colours."""
    found = _reader_of(display)
    description = _description_from(found[0]) if found else ""
    has_labels = description.startswith(_LABELS)
    if found is None or not description or (found[1] and not has_labels):  # a measure along fibres is better in colour
        return
    is_from_state = not hasattr(display, "strandline_look")
    if not is_from_state and not number(display, "UseSeparateColorMap"):
        if display.strandline_look is not None:  # the user has chosen to share
            return
        _colour_apart(display, view, array_of(display), _association_of(display))
    table = table_of(display)
    if table is None:
        return
    look = _look_of(display, table, description)
    before, display.strandline_look = getattr(display, "strandline_look", look), look
    if look == before and not (is_from_state and has_labels):
        return
    listed = _entries_of(table).keys()
    if has_labels:
        _paint_labels(table, look, keeps_edits=before is not None and before[:2] == look[:2])
        put(display, InterpolateScalarsBeforeMapping=0)  # or all labels between two would show between them
    elif before is None or before.has_labels or colour_maps.is_fresh(table):
        _paint_grey(table, *json.loads(description)["window"])  # and so the steps of a series share one window
    if before is None or before.table != look.table or _entries_of(table).keys() != listed:
        _fit_legend(display, view)


def _look_of(display: Proxy, table: Proxy, description: str) -> _Look:
    look = _Look(table.GetGlobalID(), description, "", None)
    if not look.has_labels:
        return look
    if display.GetXMLName() == DISPLAY and (name := _OWN_FILTERS.get(text(display, "Representation"))):
        return look._replace(wanted=text(vtkSMPropertyHelper(display, name).GetAsProxy(), "Labels"))
    array = array_information(display)
    return look if array is None else look._replace(span=tuple(array.GetComponentFiniteRange(0)))


def _colour_apart(display: Proxy, view: Proxy, name: str, association: int) -> None:
    """Colour a display with a map of its own. The one that it leaves forgets its range, unless others use it."""
    last = table_of(display)
    put(display, UseSeparateColorMap=1)
    display.SetScalarColoring(name, association)
    if last is None or last is table_of(display):
        return
    vtkSMTransferFunctionManager().HideScalarBarIfNotNeeded(last, view)
    if not any(table_of(other) is last for each in render_views(display) for other in displays_in(each)):
        put(last, ScalarRangeInitialized=0)


def _paint_grey(table: Proxy, low: float, high: float) -> None:
    vtkSMPropertyHelper(table, "RGBPoints").Set([low, 0.0, 0.0, 0.0, high, 1.0, 1.0, 1.0], 8)
    vtkSMPropertyHelper(table, "Annotations").SetNumberOfElements(0)
    put(table, IndexedLookup=0, ColorSpace="RGB", AutomaticRescaleRangeMode="Never", ScalarRangeInitialized=1)
    vtkSMPropertyHelper(table, "ScalarOpacityFunction").GetAsProxy().RescaleTransferFunction(low, high, False)


def _paint_labels(table: Proxy, look: _Look, keeps_edits: bool) -> None:
    """An entry for each label that shows. The legend lists every entry."""
    labels = json.loads(look.description)["labels"]
    chosen = labels_matching(look.wanted, {label: name or "" for label, name, _ in labels})
    rows = [(0, "none", _NO_LABEL)] if look.span else []  # NaN takes the colour of the lowest entry
    for place, (label, name, colour) in enumerate(labels):
        rows.append((label, name or str(label), colour or _distinct_colour(place)))
    low, high = look.span or (-math.inf, math.inf)
    entries = {str(row[0]): row[1:] for row in rows if low <= row[0] <= high and (chosen is None or row[0] in chosen)}
    if len(entries) > _MOST_ENTRIES:
        put(table, IndexedLookup=0, AutomaticRescaleRangeMode="Never")
        colour_maps.give_distinct_colours(table, rows[0][0], rows[-1][0])
        return
    if keeps_edits:
        edits = table.strandline_edits = getattr(table, "strandline_edits", {}) | _entries_of(table)
        entries = {label: edits.get(label, entry) for label, entry in entries.items()}
    table.GetProperty("Annotations").SetElements([each for label, row in entries.items() for each in (label, row[0])])
    colours = [float(part) for _, colour in entries.values() for part in colour]
    vtkSMPropertyHelper(table, "IndexedColors").Set(colours or _NO_LABEL, len(colours))  # it takes no empty list
    vtkSMPropertyHelper(table, "NanColor").Set(_NO_LABEL, 3)
    put(table, AnnotationsInitialized=1)  # or the GUI would look for labels itself, and complain
    if len(entries) <= _MOST_LEGEND_ROWS:
        put(table, IndexedLookup=1)
        return
    # VTK searches its categories one by one for each cell, which takes seconds. Control points are ten times as fast.
    colour_of = {0.0: _NO_LABEL} | {float(label): colour for label, (_, colour) in entries.items()}
    points = [float(part) for label in sorted(colour_of) for part in (label, *colour_of[label])]
    vtkSMPropertyHelper(table, "RGBPoints").Set(points, len(points))
    put(table, IndexedLookup=0, Discretize=0, ColorSpace="RGB", AutomaticRescaleRangeMode="Never")


def _entries_of(table: Proxy) -> dict[str, Any]:
    """The name and the colour of each label in a colour map."""
    texts = table.GetProperty("Annotations")
    colours = vtkSMPropertyHelper(table, "IndexedColors").GetDoubleArray()
    return {
        texts.GetElement(2 * row): (texts.GetElement(2 * row + 1), colours[3 * row : 3 * row + 3])
        for row in range(min(texts.GetNumberOfElements() // 2, len(colours) // 3))
    }


def _distinct_colour(place: int) -> tuple[float, float, float]:
    return colorsys.hsv_to_rgb(place * _GOLDEN_TURN % 1, (0.75, 0.5, 0.9)[place % 3], (0.95, 0.75)[place // 3 % 2])


def _fit_legend(display: Proxy, view: Proxy) -> None:
    """Only labels have a legend: a few, of which some have names or which have to be told apart."""
    table = table_of(display)
    if table is None:
        return
    entries = _entries_of(table) if number(table, "IndexedLookup") else {}
    says_something = len(entries) > 1 or any(name != label for label, (name, _) in entries.items())
    is_wanted = says_something and len(entries) <= _MOST_LEGEND_ROWS
    display.SetScalarBarVisibility(view, is_wanted)
    if is_wanted and (legend := table.FindScalarBarRepresentation(view)) is not None:
        put(legend, Title="", ComponentTitle="", ScalarBarLength=_ROW_HEIGHT * len(entries))


def _rescale(display: Proxy) -> None:
    table, array = table_of(display), array_information(display)
    if table is not None and array is not None and text(table, "AutomaticRescaleRangeMode") != "Never":
        low, high = array.GetComponentFiniteRange(0 if array.GetNumberOfComponents() == 1 else -1)
        if low <= high:
            table.RescaleTransferFunction(low, high, True)


def _description_from(reader: Proxy) -> str:
    reader.UpdatePropertyInformation(reader.GetProperty("Look"))
    return text(reader, "Look")
