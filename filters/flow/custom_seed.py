"""The seeds of a surface, from the lines of another source."""

from __future__ import annotations

from vtkmodules.vtkCommonDataModel import vtkDataObject

from strandline.core.errors import InputError
from strandline.core.flow.seeds import Seed, chain_seeds
from strandline.filters.algorithm import Algorithm
from strandline.filters.data.blocks import leaves
from strandline.filters.lines.layout import Layout


def seeds_in(owner: Algorithm, seed_source: vtkDataObject) -> list[Seed] | None:
    """The curves of a Seed Source that is whole on this rank. If it is empty, there is a warning and None."""
    blocks = leaves(seed_source)
    if not blocks:
        owner.summary = "The seed is empty"
        owner.warn("Seed Source is empty, so there is no surface. Give it a line or a curve.")
        return None
    layout = Layout(blocks, join=False)
    if len(layout.curves) == 0:
        raise InputError("Seed Source has no lines. Use a line or a curve, such as a slice of a surface.")
    if layout.other_cells or layout.skipped_points:
        owner.warn(
            f"skipped {layout.other_cells:,} cells of Seed Source that are not lines, "
            f"and {layout.skipped_points:,} points that are not finite."
        )
    return chain_seeds(layout.curves.points, layout.curves.offsets)
