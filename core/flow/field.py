"""A vector field: values on a locator's points, sampled inside kernels or from Python."""

from __future__ import annotations

import copy
import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from strandline.core.checks import as_points, kernel_array
from strandline.core.errors import InputError
from strandline.core.flow.locator import Locator
from strandline.core.flow.periods import turn_values
from strandline.core.flow.sampling.locate import NOWHERE, Grid, Place, locate, stencil
from strandline.core.flow.sampling.moving import FIXED_MESH, Moment, velocity_between
from strandline.core.flow.sampling.periodic import NOT_PERIODIC, fold, turned
from strandline.core.kernels.jit import helper, kernel
from strandline.core.kernels.records import get
from strandline.core.kernels.vectors import Vector, add_scaled, lerp, norm, row, scaled, set_row
from strandline.core.threads import run_chunks

_CHUNK = 1 << 16
_LARGEST_COMPONENT = 1e150  # larger ones have no say in the choice of a unit
_TOP_EXPONENT = 60  # the largest component is stored near 2 to this power, which leaves float32 room on both sides
_LEAST_EXPONENT = -1022  # of a float64 that has all its digits

STEP = np.dtype([("time", np.float64), ("first_row", np.int64), ("unit", np.float64)])


class Field(NamedTuple):
    """A steady or changing vector field, in the flat form that kernels sample."""

    grid: Grid
    vectors: np.ndarray  # float32 (points, 3), in multiples of `unit` times that of their step
    unit: float
    steps: np.ndarray  # STEP: the times in memory, rising, and where their vectors start; empty for a steady field
    periods: np.ndarray = NOT_PERIODIC  # PERIODS: how the domain repeats
    meshes: np.ndarray = FIXED_MESH  # MESH: that of each step, if they differ


class Flow(NamedTuple):
    """The flow at a point, as a streamline sees it."""

    direction: Vector
    inverse_speed: float  # 0 where there is no flow to follow: outside, in still fluid, or in NaN
    host_cell: int


class Stencils(NamedTuple):
    """How to interpolate the data's arrays at some points. Rows of points outside the data are zero."""

    host_cells: np.ndarray
    cell_ids: np.ndarray
    point_ids: np.ndarray  # (n, 8)
    weights: np.ndarray  # (n, 8)

    def interpolate(self, values: np.ndarray) -> np.ndarray:
        """Interpolate floating-point `values`, which have one row for each point of the data, at these points."""
        if len(values) <= self.point_ids.max(initial=-1):
            raise InputError(f"{len(values):,} values are too few for this grid. Give one for each of its points.")
        precision = np.float32 if values.itemsize <= 4 else np.float64
        table = kernel_array(values.reshape(len(values), -1), precision)
        result = np.empty((len(self.host_cells), table.shape[1]), table.dtype)
        _blend(table, self.point_ids, self.weights, result)
        return result.reshape(len(result), *values.shape[1:])

    def nearest_ids(self) -> np.ndarray:
        """The data point with the greatest weight, for values that cannot be blended."""
        return self.point_ids[np.arange(len(self.host_cells), dtype=np.int64), self.weights.argmax(axis=1)]


class VectorField:
    """A steady flow, given by (n, 3) `vectors`: one for each of the n points of a `Locator`.

    On planar data, only their part in the plane is kept. `compiled` is the field in the form that kernels sample.
    """

    _follows = True

    def __init__(self, locator: Locator, vectors: ArrayLike) -> None:
        values = as_points(vectors, "vectors", keep_single=True)
        if len(values) != locator.point_count:
            raise InputError(f"there are {len(values):,} vectors for {locator.point_count:,} points. Give one each.")
        unit = 1.0
        with np.errstate(invalid="ignore", over="ignore"):
            if locator.normal is not None:
                values = values - np.outer(values @ locator.normal, locator.normal)
            if values.dtype == np.float64:  # a power of two, so that units change no digit
                unit = unit_for(largest_of(values))
                values = (values / unit).astype(np.float32)
        self.locator = locator
        self.compiled = Field(locator.grid, values, unit, np.empty(0, STEP))

    def repeated(self, periods: np.ndarray) -> VectorField:
        """The same flow, going on through the copies of its domain. `periods` is the (1,) record from `periods.py`."""
        field = copy.copy(self)
        field.compiled = self.compiled._replace(periods=periods)
        return field

    def scattered(self) -> VectorField:
        """The same flow, for points that lie far apart: `probe` does not look for each from the one before."""
        field = copy.copy(self)
        field._follows = False
        return field

    def in_batches(self, work: Callable[[np.ndarray], np.ndarray], points: np.ndarray) -> np.ndarray:
        """`work` for (n, 3) `points`, each of which it treats by itself. The field may `make_room` in between."""
        return work(points)

    def make_room(self) -> None:
        """Let a field that holds only some of its tiles drop them. Host cells from before are then void."""

    def moves_at(self, ids: np.ndarray) -> np.ndarray:
        """A mask of those of the data's points, by their (n,) ids, at which the vectors are neither zero nor NaN."""
        return is_moving(self.compiled.vectors[ids])

    def folded(self, points: ArrayLike, hints: np.ndarray | None = None) -> tuple[np.ndarray, np.ndarray | None]:
        """Where (n, 3) `points` lie in the given domain, and the (n,) angles of their copies if those are turned."""
        positions = as_points(points)
        periods = self.compiled.periods
        if not len(periods):
            return positions, None
        folded = np.empty_like(positions)
        angles = np.empty(len(positions))
        _fold_points(self.locator.grid, periods, positions, _checked(self.locator, hints, len(angles)), folded, angles)
        return folded, angles if periods["angle"][0] else None

    def turned(self, values: np.ndarray, angles: np.ndarray | None) -> np.ndarray:
        """(n, m) `values` from the given domain, as they are in the copies with these (n,) `angles`."""
        return values if angles is None else turn_values(values, self.compiled.periods["axis"][0], angles)

    def probe(self, points: np.ndarray, hints: np.ndarray | None = None) -> tuple[np.ndarray, np.ndarray]:
        """The (n, 3) velocities at (n, 3) `points`, NaN outside the data, and the (n,) host cells that hold them.

        `hints` are (n,) host cells from an earlier call for points nearby, which shorten the search.
        """
        positions, angles = self.folded(points, hints)
        found = stencils_at(self.locator, positions, hints, self._follows)
        velocities = followed_velocities(self, found, angles)
        velocities[found.host_cells == NOWHERE] = np.nan
        return velocities, found.host_cells


def followed_velocities(field: VectorField, stencils: Stencils, angles: np.ndarray | None) -> np.ndarray:
    """The (n, 3) velocities that kernels follow at some points, in the copies with these (n,) `angles`."""
    velocities = stencils.interpolate(field.compiled.vectors).astype(np.float64) * field.compiled.unit
    return field.turned(velocities, angles)


def largest_of(values: np.ndarray) -> float:
    """The greatest magnitude among some components, of those that have a say in the choice of a unit."""
    magnitudes = np.abs(values, dtype=float)
    return float(magnitudes.max(initial=0.0, where=magnitudes < _LARGEST_COMPONENT))


def unit_for(largest: float) -> float:
    """The unit in which to store vectors as float32, given the `largest_of` their components."""
    _, exponent = math.frexp(largest)
    return math.ldexp(1.0, max(exponent - _TOP_EXPONENT, _LEAST_EXPONENT))


def is_moving(vectors: np.ndarray) -> np.ndarray:
    """A mask of the (n, 3) vectors that are neither zero nor NaN."""
    with np.errstate(invalid="ignore", over="ignore"):
        return np.asarray(np.abs(vectors).sum(axis=1) > 0)


def stencils_at(locator: Locator, points: ArrayLike, hints: np.ndarray | None = None, follows: bool = True) -> Stencils:
    """Locate (n, 3) `points`. `hints` are (n,) host cells that this same locator gave for points nearby.

    If a point has none, and `follows` the one before it, the search starts from there.
    """
    positions = as_points(points)
    count = len(positions)
    host_cells = _checked(locator, hints, count)
    found = Stencils(host_cells, np.zeros(count, np.int64), np.zeros((count, 8), np.int64), np.zeros((count, 8)))
    run_chunks(lambda start, stop: _find_stencils(locator.grid, positions, found, follows, start, stop), count, _CHUNK)
    return found


def _checked(locator: Locator, hints: np.ndarray | None, count: int) -> np.ndarray:
    """A copy of the hints, or NOWHERE for each point."""
    host_cells = np.full(count, NOWHERE, np.int64) if hints is None else np.array(hints, np.int64).reshape(count)
    if count and not -2 - len(locator.grid.lattices) < host_cells.min() <= host_cells.max() < len(locator.grid.cells):
        raise InputError("the hints are not hosts of this locator. Leave them out.")
    return host_cells


@helper(inline=True)
def velocity_near(field: Field, x: Vector, time: float, hint: int) -> tuple[Vector, int]:
    """The velocity at `x`, in multiples of the field's unit, and the host cell. Outside the data it is zero."""
    if len(field.meshes):
        return _velocity_on_moving_mesh(field, x, time, hint)
    if len(field.periods):
        return _velocity_in_copies(field, x, time, hint)
    place = locate(field.grid, x, hint)
    if place.host_cell == NOWHERE:
        return (0.0, 0.0, 0.0), place.host_cell
    return velocity_at(field, place, time), place.host_cell


@helper
def _velocity_on_moving_mesh(field: Field, x: Vector, time: float, hint: int) -> tuple[Vector, int]:
    step = step_before(field, time)
    early, late = field.steps[step], field.steps[step + 1]
    first = Moment(field.meshes[step], early.first_row, early.unit)
    second = Moment(field.meshes[step + 1], late.first_row, late.unit)
    share = (time - early.time) / (late.time - early.time)
    return velocity_between(field.grid, field.vectors, field.periods, (first, second), share, x, hint)


@helper
def _velocity_in_copies(field: Field, x: Vector, time: float, hint: int) -> tuple[Vector, int]:
    periods = field.periods[0]
    place, _, angle = fold(field.grid, periods, x, hint)
    if place.host_cell == NOWHERE:
        return (0.0, 0.0, 0.0), place.host_cell
    velocity = velocity_at(field, place, time)
    return turned(velocity, get(periods.axis), angle) if angle else velocity, place.host_cell


@helper(inline=True)
def velocity_at(field: Field, place: Place, time: float) -> Vector:
    """The velocity at a place, in multiples of the field's unit. A steady field is the same at every `time`."""
    ids, weights = stencil(field.grid, place)
    total = (0.0, 0.0, 0.0)
    if len(field.steps) == 0:
        for corner in range(8):
            total = add_scaled(total, row(field.vectors, ids[corner]), weights[corner])
        return total
    step = step_before(field, time)
    early = field.steps[step]
    late = field.steps[step + 1]
    later = total
    for corner in range(8):
        total = add_scaled(total, row(field.vectors, early.first_row + ids[corner]), weights[corner])
        later = add_scaled(later, row(field.vectors, late.first_row + ids[corner]), weights[corner])
    total, later = scaled(total, early.unit), scaled(later, late.unit)
    return lerp(total, later, (time - early.time) / (late.time - early.time))


@helper(inline=True)
def step_before(field: Field, time: float) -> int:
    """The first of the two steps that `time` lies between."""
    low = 0
    span = len(field.steps) - 1
    while span > 1:
        half = span >> 1
        low += half if field.steps[low + half].time <= time else 0
        span -= half
    return low


@helper(inline=True)
def flow_inline(field: Field, x: Vector, time: float, hint: int, sense: float) -> Flow:
    """`flow_at`, compiled into its caller: for the one loop that takes most of the samples."""
    velocity, host_cell = velocity_near(field, x, time, hint)
    inverse = 1.0 / norm(velocity)
    if 0.0 < inverse < np.inf:
        return Flow(scaled(velocity, sense * inverse), inverse / field.unit, host_cell)
    return Flow((0.0, 0.0, 0.0), 0.0, host_cell)


@helper
def flow_at(field: Field, x: Vector, time: float, hint: int, sense: float) -> Flow:
    """The flow at `x`, reversed if `sense` is -1."""
    return flow_inline(field, x, time, hint, sense)


@kernel
def _fold_points(
    grid: Grid, periods: np.ndarray, points: np.ndarray, hints: np.ndarray, folded: np.ndarray, angles: np.ndarray
) -> None:
    last = NOWHERE
    for i in range(len(points)):
        place, position, angles[i] = fold(grid, periods[0], row(points, i), last if hints[i] == NOWHERE else hints[i])
        set_row(folded, i, position)
        last = place.host_cell


@kernel
def _find_stencils(grid: Grid, points: np.ndarray, found: Stencils, follows: bool, start: int, stop: int) -> None:
    last = NOWHERE
    for i in range(start, stop):
        hint = last if follows and found.host_cells[i] == NOWHERE else found.host_cells[i]
        place = locate(grid, row(points, i), hint)
        last = found.host_cells[i] = place.host_cell
        if place.host_cell != NOWHERE:
            ids, weights = stencil(grid, place)
            found.cell_ids[i] = place.cell_id
            for corner in range(8):
                found.point_ids[i, corner] = ids[corner]
                found.weights[i, corner] = weights[corner]


@kernel
def _blend(values: np.ndarray, ids: np.ndarray, weights: np.ndarray, result: np.ndarray) -> None:
    for i in range(len(result)):
        for component in range(values.shape[1]):
            total = 0.0
            for corner in range(8):
                total += weights[i, corner] * values[np.uint64(ids[i, corner]), component]
            result[i, component] = total
