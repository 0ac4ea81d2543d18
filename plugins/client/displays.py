"""What a new display starts with, beyond what a descriptor can say."""

from __future__ import annotations

from itertools import takewhile

from paraview.modules.vtkRemotingViews import vtkSMParaViewPipelineControllerWithRendering

from strandline.plugins.client import colouring, saliency, tracing
from strandline.plugins.client.colouring import SORTED_OPACITY, STRIPED_TYPES
from strandline.plugins.client.proxies import (
    POINTS,
    Proxy,
    has_point_array,
    hint,
    input_of,
    number,
    put,
    text,
    upstream_of,
)
from strandline.plugins.client.shading import FLOW_ARRAY, LINE_ARRAY, line_shader, plain_line_shader, surface_shader

_SHADED_TYPES = ("Shaded Lines", "Strandline Lines", *STRIPED_TYPES)
_RENDER_SERVER = 4  # vtkPVSession's flag
_HALF_OPAQUE = 1.5  # the length of such a line's shading vector
_KEEP_ALL_LINES = ("TubeFilter", "RibbonFilter", "SampleVolume")
# What a user selects has to be seen, and Transform scales the vectors that hold the opacity.
_OPAQUE_AFTER = ("ExtractSelection", "TransformFilter")


def set_defaults(display: Proxy, view: Proxy, is_by_hand: bool) -> None:
    """Set up a display that has just been put in a view. A script hides and shows the inputs itself."""
    source = input_of(display)
    assert source is not None
    before = _input_display(source, view)
    if display.GetXMLName() == colouring.SHADED_LINES_DISPLAY:
        _set_up_lines(display, source, before)
        if is_by_hand and source.GetXMLName() == saliency.NAME:
            saliency.start_from_view(source, view)
    elif display.GetXMLName() == colouring.FLOW_DISPLAY:
        put(display, Opacity=SORTED_OPACITY)
        if is_by_hand and before is not None:
            _leave_outline(before)
    elif _is_ours(source):  # a script has asked for another kind of display
        return
    elif has_point_array(source, FLOW_ARRAY):
        _shade_surface(display, before)
    elif has_point_array(source, LINE_ARRAY):
        _shade_lines(display, source, before)
    else:
        return
    _blend_across_ranks(display, source)
    if not source.GetDataInformation().GetNumberOfPoints():
        colouring.await_data(display, wants_legend=is_by_hand)
    colouring.fit_colour_map(display, is_first=True)
    if is_by_hand and before is not None and hint(source, "Visibility", "replace_input") == "2":
        _hide_if_shaded(before, view)


def _is_ours(source: Proxy) -> bool:
    return hint(source, "Representation", "type").startswith("Strandline")


def _input_display(source: Proxy, view: Proxy) -> Proxy | None:
    upstream = input_of(source)
    return None if upstream is None else view.FindRepresentation(upstream, 0)


def _set_up_lines(display: Proxy, source: Proxy, before: Proxy | None) -> None:
    if width := hint(source, "Representation", "line_width"):
        put(display, LineWidth=float(width))
    put(display, ShaderReplacements=plain_line_shader(), UseShaderReplacements=1)  # Shaded Lines has its own
    # ParaView passes on the input's colouring. That is welcome if the user chose it.
    array = colouring.array_of(display)
    if (
        before is not None
        and array not in ("", "Speed")
        and array in ("RGBA", colouring.active_scalars(input_of(before)))
    ):
        colouring.colour_by(display, "")
    if saliency.has_own_colours(source):
        colouring.draw_rgba(display)


def _blend_across_ranks(display: Proxy, source: Proxy) -> None:
    """Of an opaque display, ParaView keeps one rank's colour in each pixel, which loses the others' faint lines."""
    vectors = source.GetDataInformation().GetArrayInformation(LINE_ARRAY, POINTS)
    has_faint_lines = vectors is not None and vectors.GetComponentRange(-1)[0] < _HALF_OPAQUE
    if has_faint_lines and display.GetSession().GetNumberOfProcesses(_RENDER_SERVER) > 1:
        put(display, Opacity=SORTED_OPACITY)


def _shade_lines(display: Proxy, source: Proxy, before: Proxy | None) -> None:
    """Give a stock filter's lines the look of its input. Where it has cut some away, their shadows go too."""
    steps = list(takewhile(lambda each: not _is_ours(each), upstream_of(source)))
    shader = line_shader(
        occlusion=all(map(_keeps_all_lines, steps)),
        opacity=not any(step.GetXMLName() in _OPAQUE_AFTER for step in steps),
    )
    put(display, SelectTangentArray=LINE_ARRAY, ShaderReplacements=shader, UseShaderReplacements=1, SuppressLOD=1)
    if before is not None and before.GetProperty("LineWidth"):
        put(display, LineWidth=number(before, "LineWidth"))
    if _wants_rgba(source, before) and has_point_array(source, "RGBA"):
        colouring.draw_rgba(display)
    elif colouring.array_of(display) == "RGBA":
        colouring.colour_by(display, "")


def _wants_rgba(source: Proxy, before: Proxy | None) -> bool:
    """Whether the lines that a stock filter takes are drawn in their own colours, or would be if they were shown."""
    if before is not None:
        return colouring.draws_rgba(before)
    ours = next(filter(_is_ours, upstream_of(source)), None)
    return ours is not None and saliency.has_own_colours(ours)


def _keeps_all_lines(step: Proxy) -> bool:
    upstream = input_of(step)
    if upstream is None or step.GetXMLName() in _KEEP_ALL_LINES:
        return True
    if step.GetXMLName() in _OPAQUE_AFTER or hint(step, "Visibility", "replace_input") == "2":  # Clip, Threshold
        return False
    return bool(step.GetDataInformation().GetNumberOfPoints() == upstream.GetDataInformation().GetNumberOfPoints())


def _shade_surface(display: Proxy, before: Proxy | None) -> None:
    """Give a part of a flow surface the look of the whole, unless the user has made that plain."""
    kind = "Streamline Stripes" if before is None else text(before, "Representation")
    if kind in STRIPED_TYPES:
        shader = surface_shader(time_lines=kind == "Time Lines")
    elif before is not None and number(before, "UseShaderReplacements"):
        shader = text(before, "ShaderReplacements")
    else:
        return
    put(display, SelectTangentArray=FLOW_ARRAY, ShaderReplacements=shader, UseShaderReplacements=1, SuppressLOD=1)
    put(display, Opacity=SORTED_OPACITY if before is None else number(before, "Opacity"))


def _leave_outline(grid: Proxy) -> None:
    """An opaque grid would hide the surface in it, and ParaView would hide the grid."""
    if text(grid, "Representation") in ("Surface", "Surface With Edges") and number(grid, "Opacity") == 1:
        finish_trace = tracing.trace_changes(grid)
        put(grid, Representation="Outline")
        colouring.colour_by(grid, "")
        finish_trace()


def _hide_if_shaded(before: Proxy, view: Proxy) -> None:
    """Clip and its like hide their input only if that is a plain opaque Surface."""
    is_shaded = text(before, "Representation") in _SHADED_TYPES or text(before, "SelectTangentArray") == FLOW_ARRAY
    if is_shaded and number(before, "Opacity") >= SORTED_OPACITY:
        vtkSMParaViewPipelineControllerWithRendering().Hide(input_of(before), 0, view)
        tracing.trace_hiding(input_of(before), view)
