"""Long streamlines that fill a volume, a plane or a curved wall at an even distance from each other."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from strandline.core.errors import InputError
from strandline.core.flow.blocks import LatticeBlock
from strandline.core.flow.field import VectorField
from strandline.core.flow.spacing.bins import empty_bins
from strandline.core.flow.spacing.candidates import Coverage
from strandline.core.flow.spacing.model import LINE, SAMPLE, TRIANGLE, Domain, wide
from strandline.core.flow.spacing.nearby import STRETCH, Nearby
from strandline.core.flow.spacing.seeding import DONE, FULL, place_lines
from strandline.core.flow.spacing.tracing import TALLY, Placed
from strandline.core.flow.spacing.wall import wall_triangles
from strandline.core.indexing.runs import offsets_of
from strandline.core.kernels.jit import kernel
from strandline.core.kernels.records import get
from strandline.core.kernels.vectors import scaled, set_row
from strandline.core.progress import SILENT, Progress

_LEGIBLE = 4000  # how many cubes, or squares, as wide as the default separation hold some of the flow
_FINEST_DEFAULT = 400_000  # and how many the whole domain may be, most of it still
_POINTS_PER_CUBE = 3.0  # at least, where the flow moves: a line runs through each cube, in steps of a third of its side
_LOOKS_PER_POINT = 20  # of the budget: thin cells have many candidates for their size
_WORK_AT_A_TIME = 200_000


@dataclass(frozen=True)
class SpacingOptions:
    """How `even_streamlines` places its lines.

    - `separation`: the distance between neighbouring lines. None come nearer than half of it. 0 derives it.
    - `terminal_speed`: there are no lines where the flow is slower than this.
    - `most_points`: a separation that needs more points is refused.
    """

    separation: float = 0.0
    terminal_speed: float = 0.0
    most_points: int = 10_000_000

    def __post_init__(self) -> None:
        if not (0 <= self.separation < math.inf and 0 <= self.terminal_speed < math.inf):
            raise InputError("separation and terminal_speed must be finite and not negative.")
        if not 1 <= self.most_points <= 100_000_000:
            raise InputError("most_points must be from 1 to 100,000,000.")


class EvenLines(NamedTuple):
    """m lines of n points in all, each running downstream."""

    points: np.ndarray  # (n, 3)
    directions: np.ndarray  # (n, 3): of the flow
    times: np.ndarray  # (n,): since the seed, negative upstream
    hosts: np.ndarray  # (n,): host cells, or the wall's triangles
    copies: np.ndarray  # (n, 3) on a wall, else empty: which of its periodic copies each point is in
    offsets: np.ndarray  # (m + 1,)
    seeds: np.ndarray  # (m,): the point that each line began at
    reasons: np.ndarray  # (m,): why each ends downstream
    domain: Domain


class Region:
    """The cells that lines are to fill. It depends on the geometry and the periods, but not on the vectors.

    With `is_wall`, the locator's cells are the triangles and quads of a curved surface.
    """

    def __init__(self, field: VectorField, is_wall: bool = False) -> None:
        self.triangles = np.empty(0, TRIANGLE)
        if is_wall:
            self.triangles = wall_triangles(field.locator, field.compiled.periods)
            if not len(self.triangles):
                raise InputError("no cell of the surface has an area. Use a surface with triangles, quads or polygons.")
        self.coverage = Coverage(field.locator, self.triangles)


def even_streamlines(
    field: VectorField, options: SpacingOptions | None = None, region: Region | None = None, progress: Progress = SILENT
) -> EvenLines:
    """Lines that fill the part of `field` in which the flow moves. `region` is the field's own, if it is at hand."""
    options = options or SpacingOptions()
    region = region or Region(field)
    coverage = region.coverage
    domain = _domain(field, region, options)
    if options.separation:
        _check_size(coverage, domain.separation, options.most_points)
    else:
        domain = domain._replace(separation=_legible_separation(domain, coverage, field.locator.diagonal))
    candidates = coverage.candidates(domain, domain.separation, progress.stage(0.0, 0.1))
    if not len(candidates):  # the flow may move only in narrow places
        spacing = min(domain.separation, coverage.width_of(_FINEST_DEFAULT) or math.inf)
        candidates = coverage.candidates(domain, spacing)
    if not len(candidates):
        raise InputError(_no_flow(region, options))
    candidates = np.roll(candidates, -int(candidates["inverse_speed"].argmin()))  # the fastest flow comes first
    expected = len(candidates)
    placed = _place(domain, candidates, _empty(field, domain, expected), options.most_points, progress.stage(0.1, 1.0))
    if not placed.tally["lines"][0]:
        raise InputError("every line is shorter than half of Separation. Lower Separation.")
    return _in_order(domain, placed)


def _domain(field: VectorField, region: Region, options: SpacingOptions) -> Domain:
    locator = field.locator
    lattices = [block for block in locator.blocks if isinstance(block, LatticeBlock)]
    sizes = np.array([_cell_diagonal(block) for block in lattices], float)
    x, y, z = (0.0, 0.0, 0.0) if locator.normal is None else locator.normal.tolist()
    separation = min(float(options.separation), 4 * locator.diagonal)  # more would change nothing
    return Domain(field.compiled, region.triangles, sizes, (x, y, z), separation, float(options.terminal_speed))


def _cell_diagonal(block: LatticeBlock) -> float:
    widths = [np.median(np.diff(ticks)) if len(ticks) > 1 else 0.0 for ticks in block.axis_ticks()]
    return float(np.linalg.norm(block.axes @ widths))


def _no_flow(region: Region, options: SpacingOptions) -> str:
    if options.terminal_speed:
        return "the flow is nowhere faster than Terminal Speed. Lower Terminal Speed."
    if len(region.triangles):
        return "the vectors are zero along this wall. Set Vectors to an array such as the wall shear stress."
    return "the vectors are zero or not finite everywhere. Set Vectors to another array, or go to another time."


def _check_size(coverage: Coverage, separation: float, most_points: int) -> None:
    least = coverage.width_of(most_points / _POINTS_PER_CUBE)
    if separation < least or coverage.work(separation) > _LOOKS_PER_POINT * most_points:
        raise InputError(_too_many(separation, max(2 * least, 2 * separation)))


def _too_many(separation: float, enough: float) -> str:
    return (
        f"a Separation of {separation:.3g} needs more than Maximum Number Of Points. "
        f"Raise that, or set Separation to about {enough:.2g} or more."
    )


def _legible_separation(domain: Domain, coverage: Coverage, diagonal: float) -> float:
    """The width of cubes of which about _LEGIBLE hold some flow. Counting them also suits thin slabs and vessels."""
    separation = coverage.width_of(_LEGIBLE) or diagonal
    finest = coverage.width_of(_FINEST_DEFAULT) or diagonal
    while coverage.work(separation) > _FINEST_DEFAULT:
        finest = separation = 1.5 * separation
    for _ in range(3):
        excess = max(len(coverage.candidates(domain, separation)), 1) / _LEGIBLE
        if 0.7 < excess < 1.5:
            break
        separation = max(separation * excess ** (1 / (2 if excess > 1 else coverage.dimension)), finest)
    return float(f"{separation:.2g}")


def _empty(field: VectorField, domain: Domain, cubes: int) -> Placed:
    """Room for the lines through about this many cubes as wide as the separation."""
    locator = field.locator
    bins = empty_bins((locator.high - locator.low) / domain.separation, 2 * cubes)
    x, y, z = (locator.low - domain.separation).tolist()
    stretches = np.empty(2 * cubes + 64, STRETCH)
    nearby = Nearby(stretches, np.zeros(1, np.int64), bins, (x, y, z), domain.separation, domain.field.periods)
    return Placed(np.empty(8 * cubes + 64, SAMPLE), np.empty(cubes // 2 + 64, LINE), np.zeros(1, TALLY), nearby)


def _place(domain: Domain, candidates: np.ndarray, placed: Placed, most_points: int, progress: Progress) -> Placed:
    tally = placed.tally[0]
    expected = len(placed.nearby.stretches) / 2
    while True:
        outcome = place_lines(domain, placed, candidates, int(tally["work"]) + _WORK_AT_A_TIME)
        if tally["samples"] - tally["lines"] > most_points or (
            outcome == FULL and len(placed.samples) > 4 * most_points + 256
        ):
            raise InputError(_too_many(domain.separation, 2 * domain.separation))
        if outcome == DONE:
            return placed
        if outcome == FULL:
            bins = placed.nearby.bins
            bins = bins._replace(lanes=_doubled(bins.lanes), blocks=_doubled(bins.blocks))
            nearby = placed.nearby._replace(stretches=_doubled(placed.nearby.stretches), bins=bins)
            placed = Placed(_doubled(placed.samples), _doubled(placed.lines), placed.tally, nearby)
        progress(1.0 - math.exp(-2.0 * placed.nearby.used[0] / expected))


def _doubled(records: np.ndarray) -> np.ndarray:
    larger = np.zeros((2 * len(records), *records.shape[1:]), records.dtype)
    larger[: len(records)].view(np.uint8)[:] = records.view(np.uint8)
    return larger


def _in_order(domain: Domain, placed: Placed) -> EvenLines:
    lines = placed.lines[: placed.tally["lines"][0]]
    offsets = offsets_of(lines["stop"] - lines["first"] - 1)
    count = int(offsets[-1])
    result = EvenLines(
        points=np.empty((count, 3)),
        directions=np.empty((count, 3)),
        times=np.empty(count),
        hosts=np.empty(count, np.int64),
        copies=np.empty((count if len(domain.triangles) else 0, 3)),
        offsets=offsets,
        seeds=offsets[:-1] + lines["stop"] - lines["turn"] - 1,
        reasons=lines["reason"].copy(),
        domain=domain,
    )
    _copy_in_order(placed.samples, lines, result)
    return result


@kernel
def _copy_in_order(samples: np.ndarray, lines: np.ndarray, result: EvenLines) -> None:
    for number in range(len(lines)):
        line = lines[number]
        seed = result.seeds[number]
        for i in range(result.offsets[number], result.offsets[number + 1]):
            sample = samples[line.turn + seed - i] if i < seed else samples[line.first + i - seed]
            set_row(result.points, i, get(sample.position))
            set_row(result.directions, i, scaled(wide(sample.direction), -1.0 if i < seed else 1.0))
            result.times[i] = sample.time
            result.hosts[i] = sample.host
            if len(result.copies):
                set_row(result.copies, i, wide(sample.copy))
