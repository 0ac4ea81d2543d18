"""A VTK camera, and where it sees points."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from strandline.core.errors import InputError
from strandline.core.kernels.vectors import Vector

_VIEW_ANGLE = 30.0


class Camera(NamedTuple):
    """A VTK camera, in the data's coordinates.

    position, focal_point, view_up: (3,) each.
    view_angle: the angle from the bottom of the view to its top, in degrees.
    parallel_scale: half the view's height in a parallel projection, or None for perspective.
    """

    position: Vector
    focal_point: Vector
    view_up: Vector = (0.0, 1.0, 0.0)
    view_angle: float = _VIEW_ANGLE
    parallel_scale: float | None = None

    @classmethod
    def framing(cls, bounds: np.ndarray) -> Camera:
        """Make the camera with which ParaView first shows the box with the (2, 3) corners `bounds`: along -z."""
        x, y, z = bounds.mean(axis=0)
        radius = float(np.linalg.norm(bounds[1] - bounds[0])) / 2 or 0.5
        distance = radius / math.sin(math.radians(_VIEW_ANGLE / 2))
        return cls((x, y, z + distance), (x, y, z))

    def axes(self) -> np.ndarray:
        """Return the (3, 3) unit vectors that point right, up and ahead, as rows."""
        ahead = np.subtract(self.focal_point, self.position, dtype=np.float64)
        up = np.array(self.view_up, np.float64)
        is_finite = (np.abs(np.array([self.position, self.focal_point, self.view_up], float)) < 1e100).all()
        if not (is_finite and np.abs(ahead).max() > 1e-100):
            raise InputError("the camera's position and focal point must be finite and differ. Take the view's camera.")
        ahead /= np.linalg.norm(ahead)
        right = np.cross(ahead, up)
        if np.linalg.norm(right) <= 1e-9 * np.linalg.norm(up):  # as VTK does, choose another way up
            right = np.cross(ahead, np.eye(3)[np.argmin(np.abs(ahead))])
        right /= np.linalg.norm(right)
        return np.array([right, np.cross(right, ahead), ahead], float)

    def half_height(self) -> float:
        """Return half the view's height. For a perspective camera, that is measured at a depth of one."""
        if self.parallel_scale is None and 1e-9 < self.view_angle < 180:
            return math.tan(math.radians(self.view_angle) / 2)
        if self.parallel_scale is not None and 1e-100 < self.parallel_scale < 1e100:
            return self.parallel_scale
        raise InputError("the camera's view angle must be between 0 and 180 degrees, and its parallel scale above 0.")
