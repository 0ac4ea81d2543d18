"""Seeds that move from one time step to the next, as the trailing edge of a pitching wing does."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from strandline.core.checks import as_finite_points
from strandline.core.errors import InputError
from strandline.core.flow.seeds import Seed, lengths

_COMPARED = np.linspace(0.0, 1.0, 9)


def places_on(seed: Seed, parameters: np.ndarray) -> np.ndarray:
    """The (n, 3) points at these (n,) shares of a seed's length."""
    corners, shares = _corners_and_shares(seed)
    return np.column_stack([np.interp(parameters, shares, column) for column in corners.T])


def continued(before: Sequence[Seed], given: Sequence[Seed], time: float) -> Sequence[Seed]:
    """The seeds `given` for a `time`, each running the same way as its match among those `before`."""
    if [seed.closed for seed in given] != [seed.closed for seed in before]:
        raise InputError(
            f"the seed has other curves at time {time:.15g} than before. Give it the same curves at all times, or "
            "hold it still with Force Time."
        )
    if all(np.array_equal(old.points, new.points) for old, new in zip(before, given, strict=True)):
        return before
    result = []
    for old, new in zip(before, given, strict=True):
        ways = new, new._replace(points=np.roll(new.points[::-1], int(new.closed), axis=0))
        gaps = [lengths(places_on(way, _COMPARED) - places_on(old, _COMPARED)).sum() for way in ways]
        result.append(ways[int(gaps[1] < gaps[0])])
    return result


def seeds_between(early: Sequence[Seed], late: Sequence[Seed], share: float) -> Sequence[Seed]:
    """The seeds a `share` of the way from one step to the next."""
    if late is early or share == 0.0:
        return early
    result = []
    for old, new in zip(early, late, strict=True):
        parameters = _corners_and_shares(old)[1][: len(old.points)]
        result.append(old._replace(points=old.points + share * (places_on(new, parameters) - old.points)))
    return result


def _corners_and_shares(seed: Seed) -> tuple[np.ndarray, np.ndarray]:
    corners = as_finite_points(seed.points, "the seed")
    if seed.closed:
        corners = np.concatenate([corners, corners[:1]])
    distances = np.append(0.0, np.cumsum(lengths(np.diff(corners, axis=0)), dtype=float))
    return corners, distances / (distances[-1] or 1.0)
