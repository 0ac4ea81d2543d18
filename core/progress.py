"""Progress reports from long work, which are also the points at which it can be aborted."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace


@dataclass(frozen=True)
class Progress:
    """Reports how far a piece of work has got. Call it with a fraction from 0 to 1.

    That fraction is mapped onto the range from `start` to `stop`, which is this work's share of the whole job.
    `listener(fraction, text)` is called on the thread that started the work, and may raise `Aborted`.
    """

    listener: Callable[[float, str], None] | None = None
    start: float = 0.0
    stop: float = 1.0
    text: str = ""

    def __call__(self, fraction: float) -> None:
        if self.listener is not None:
            self.listener(self._overall(fraction), self.text)

    def stage(self, start: float, stop: float, text: str = "") -> Progress:
        """Return the reporter for the part of this work between the fractions `start` and `stop`."""
        return replace(self, start=self._overall(start), stop=self._overall(stop), text=text or self.text)

    def _overall(self, fraction: float) -> float:
        return self.start + fraction * (self.stop - self.start)


SILENT = Progress()
