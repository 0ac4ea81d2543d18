"""Flows that change, and where their particles truly go."""

import numpy as np

from strandline.core.flow.blocks import image_block
from strandline.core.flow.field import VectorField
from strandline.core.flow.locator import Locator
from strandline.core.flow.series import UnsteadyOptions


def steps_of(velocity, times, bounds=(-2, 2) * 3, count=9, space=1.0, speed=1.0):
    """(time, field) pairs on one image, made as they are asked for."""
    low, high = np.reshape(bounds, (3, 2)).T * space
    block = image_block((count,) * 3, low, (high - low) / (count - 1))
    locator, (x, y, z) = Locator([block]), block.points_at(np.arange(count**3)).T / space
    for time in times:
        values = np.column_stack([part + 0 * x for part in velocity(x, y, z, time)])
        yield time * space / speed, VectorField(locator, speed * values)


def grown(kind, steps, seed, start=0.0, time=None, **options):
    """The surface at `time`, or at the last step."""
    surface = kind([seed], start, UnsteadyOptions(**options))
    for last, field in steps:
        surface.add_step(last, field)
    return surface.at(last if time is None else time)


def carried(velocity, starts, early, late, count=200):
    """Where particles are at the times `late` that were at `starts` at the times `early`."""
    x, span = np.array(starts, float).T, (np.asarray(late) - early) / count

    def slope(x, time):
        return np.array([part + 0 * x[0] for part in velocity(*x, time)])

    for time in (early + i * span for i in range(count)):
        a = slope(x, time)
        b = slope(x + span / 2 * a, time + span / 2)
        c = slope(x + span / 2 * b, time + span / 2)
        x = x + span / 6 * (a + 2 * b + 2 * c + slope(x + span * c, time + span))
    return x.T


def distances_to(sheet, points, parameters, times):
    """From points to the surface `sheet(parameter, time)`, by Gauss-Newton steps from their own labels."""
    labels, least = np.column_stack([parameters, times]), np.inf
    for _ in range(3):
        here = sheet(*labels.T)
        least = np.fmin(least, np.linalg.norm(here - points, axis=1))
        jacobian = np.stack([(sheet(*(labels + 1e-6 * axis).T) - here) / 1e-6 for axis in np.eye(2)], axis=2)
        labels = labels + np.einsum("nij,nj->ni", np.linalg.pinv(np.nan_to_num(jacobian)), np.nan_to_num(points - here))
    # Those steps go astray at a cusp of the surface, so the farthest points search a grid of labels too.
    offsets = np.mgrid[-0.1:0.1:60j, -0.2:0.2:60j].reshape(2, -1)
    for i in np.argsort(least)[-3:]:
        near = sheet(parameters[i] + offsets[0], times[i] + offsets[1])
        least[i] = min(least[i], np.linalg.norm(near - points[i], axis=1).min())
    return least


def interpolated(steps):
    """The velocity function that is linear in time between (time, field) pairs. It is NaN outside the data."""
    times = np.array([time for time, _ in steps])

    def velocity(x, y, z, time):
        places, time = np.column_stack([x, y, z]), np.broadcast_to(time, len(x))
        befores, result = (np.searchsorted(times, time) - 1).clip(0, len(times) - 2), np.empty((len(x), 3))
        for i in np.unique(befores):
            rows = befores == i
            early, late = (field.probe(places[rows])[0] for _, field in steps[i : i + 2])
            result[rows] = early + ((time[rows] - times[i]) / (times[i + 1] - times[i]))[:, None] * (late - early)
        return result.T

    return velocity
