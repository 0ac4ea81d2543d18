"""Draws an even share of a great many lines while the view turns, and all of them when it rests.

ParaView's own coarse geometry has no lines, so our displays suppress it, and their second mapper is free. This fills
it for one frame at a time. No proxy and no data set changes, so filters, picks and saved files still see every line.
"""

from __future__ import annotations

import math
import time
from dataclasses import dataclass, field
from typing import Any

from vtkmodules.util.misc import calldata_type
from vtkmodules.vtkCommonCore import VTK_INT

from strandline.filters.data.blocks import leaves, nodes_in, with_blocks
from strandline.filters.lines.preview import share_of_lines
from strandline.plugins.client.proxies import Proxy
from strandline.plugins.client.shading import LINE_ARRAY

_FRAME_SECONDS = 0.1
_FEWEST_POINTS = 50_000
"""However slow the renderer, this many points are drawn."""


@dataclass
class _Pace:
    """What is known of one view. It is an attribute of the view's renderer."""

    is_turning: bool = False
    points_per_second: float = math.inf  # of the last frame that drew all lines
    points: int = 0  # of all lines in this frame
    started: float = 0.0
    thinned: list[Any] = field(default_factory=list)  # the actors that draw a share in this frame
    shares: dict[tuple[int, float], Any] = field(default_factory=dict)  # by the data's time stamp and the share


def watch(view: Proxy) -> None:
    """Keep the turning of a view quick, wherever this process draws it."""
    renderer = view.GetRenderer()
    renderer.strandline_pace = _Pace()
    view.AddObserver("StartEvent", _view_starts)
    view.AddObserver("EndEvent", _view_ends)
    renderer.AddObserver("StartEvent", _frame_starts)
    renderer.AddObserver("EndEvent", _frame_ends)


@calldata_type(VTK_INT)
def _view_starts(view: Proxy, _event: str, is_interactive: int) -> None:
    """A view that is under its LOD Threshold draws everything, as it does for other data."""
    is_large = view.GetClientSideObject().GetUseLODForInteractiveRender()
    view.GetRenderer().strandline_pace.is_turning = bool(is_interactive and is_large)


def _view_ends(view: Proxy, _event: str) -> None:
    view.GetRenderer().strandline_pace.is_turning = False


def _frame_starts(renderer: Any, _event: str) -> None:
    pace = renderer.strandline_pace
    drawn = {actor: data for actor in renderer.GetViewProps() if (data := _lines_of(actor)) is not None}
    pace.points = sum(data.GetNumberOfPoints() for data in drawn.values())
    stamps = {actor: _stamp_of(data) for actor, data in drawn.items()}
    pace.shares = {key: kept for key, kept in pace.shares.items() if key[0] in stamps.values()}
    affordable = max(pace.points_per_second * _FRAME_SECONDS, _FEWEST_POINTS)
    if pace.is_turning and pace.points > 2 * affordable:
        for actor, data in drawn.items():
            # In powers of two, so that a slightly slower frame does not ask for another share.
            share = 2.0 ** round(math.log2(max(affordable / pace.points, _FEWEST_POINTS / data.GetNumberOfPoints())))
            if share < 1:
                _thin(actor, data, (stamps[actor], share), pace)
    pace.started = time.perf_counter()


def _frame_ends(renderer: Any, _event: str) -> None:
    pace = renderer.strandline_pace
    if pace.points > 2 * _FEWEST_POINTS and not pace.thinned and renderer.GetSelector() is None:
        renderer.GetRenderWindow().WaitForCompletion()
        pace.points_per_second = pace.points / max(time.perf_counter() - pace.started, 1e-6)
    while pace.thinned:
        pace.thinned.pop().SetEnableLOD(0)


def _lines_of(actor: Any) -> Any:
    """Return the data that an actor is about to draw in full, if those are our lines and nothing else."""
    if not actor.IsA("vtkPVLODActor") or not actor.GetVisibility() or actor.GetEnableLOD():
        return None
    mapper = actor.GetMapper()
    if not actor.GetShaderProperty().GetNumberOfShaderReplacements() or not mapper.GetNumberOfInputConnections(0):
        return None
    data = mapper.GetInputDataObject(0, 0)
    blocks = [leaf.data for leaf in leaves(data)]
    return data if blocks and all(map(_is_lines, blocks)) else None


def _is_lines(block: Any) -> bool:
    has_only_lines = block.IsA("vtkPolyData") and block.GetNumberOfLines() == block.GetNumberOfCells()
    return bool(has_only_lines and block.GetPointData().HasArray(LINE_ARRAY))


def _stamp_of(data: Any) -> int:
    return int(max(leaf.data.GetMTime() for leaf in leaves(data)))


def _thin(actor: Any, data: Any, key: tuple[int, float], pace: _Pace) -> None:
    if key not in pace.shares:
        pace.shares[key] = with_blocks(data, [share_of_lines(leaf.data, key[1]) for leaf in leaves(data)])
    mapper = actor.GetLODMapper()
    mapper.SetInputDataObject(pace.shares[key])
    whole_looks, looks = (each.GetCompositeDataDisplayAttributes() for each in (actor.GetMapper(), mapper))
    for whole, part in zip(_filled_nodes(data), _filled_nodes(pace.shares[key]), strict=True):
        _copy_block_look(whole_looks, whole, looks, part)
    actor.SetEnableLOD(1)
    pace.thinned.append(actor)


def _filled_nodes(data: Any) -> list[Any]:
    return [node for node in nodes_in(data) if node.GetNumberOfPoints()]


def _copy_block_look(whole_looks: Any, whole: Any, looks: Any, part: Any) -> None:
    """Mappers keep a block's own look by its data object, which for a share is another."""
    if whole_looks.HasBlockVisibility(whole):
        looks.SetBlockVisibility(part, whole_looks.GetBlockVisibility(whole))
    else:
        looks.RemoveBlockVisibility(part)
    if whole_looks.HasBlockOpacity(whole):
        looks.SetBlockOpacity(part, whole_looks.GetBlockOpacity(whole))
    else:
        looks.RemoveBlockOpacity(part)
    if whole_looks.HasBlockColor(whole):
        looks.SetBlockColor(part, tuple(whole_looks.GetBlockColor(whole)))
    else:
        looks.RemoveBlockColor(part)
