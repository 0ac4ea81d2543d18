"""Counts the cells that cannot be cut, and says so once."""

from __future__ import annotations

from strandline.filters.algorithm import Algorithm


class LeftOut:
    """The cells of one input that were skipped. A block is counted when it is first looked into."""

    def __init__(self) -> None:
        self._unusable: dict[int, int] = {}
        self._broken: dict[int, int] = {}

    def note(self, block: int, unusable: int, broken: int) -> None:
        """Count a block's cells with a NaN or infinite point, and its polyhedra whose faces do not close."""
        if unusable:
            self._unusable[block] = unusable
        if broken:
            self._broken[block] = broken

    def warn(self, owner: Algorithm) -> int:
        """Warn of the cells of all ranks unless the last run did, and return their number. It is collective."""
        counts = owner.team.share((sum(self._unusable.values()), sum(self._broken.values())))
        unusable, broken = map(sum, zip(*counts, strict=True))
        if unusable:
            cells = "cell" if unusable == 1 else "cells"
            owner.warn_once(f"skipped {unusable:,} {cells} with a NaN or infinite value or coordinate.")
        if broken:
            cells = "polyhedron" if broken == 1 else "polyhedra"
            owner.warn_once(
                f"skipped {broken:,} {cells} whose faces do not close, or use points that the cell does not list. "
                "Export the mesh again."
            )
        return int(unusable + broken)
