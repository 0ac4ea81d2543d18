"""A VTK camera, and where it sees points."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from strandline.core.errors import InputError
from strandline.core.kernels.vectors import Vector


class Camera(NamedTuple):
    position: Vector
    focal_point: Vector
    view_up: Vector = (0.0, 1.0, 0.0)
    view_angle: float = 30.0  # degrees, from the bottom of the view to its top
    parallel_scale: float | None = None  # half the view's height in a parallel projection; None for perspective

    @classmethod
    def framing(cls, bounds: np.ndarray) -> Camera:
        """The camera with which ParaView first shows a box: down the z axis."""
        (x, y, z), radius = bounds.mean(axis=0), float(np.linalg.norm(bounds[1] - bounds[0])) / 2 or 0.5
        return cls((x, y, z + radius / math.sin(math.radians(15))), (x, y, z))

    def axes(self) -> np.ndarray:
        """(3, 3) unit rows: right, up and ahead."""
        ahead = np.subtract(self.focal_point, self.position, dtype=np.float64)
        up = np.array(self.view_up, np.float64)
        if (
            not (np.abs(np.array([self.position, self.focal_point, self.view_up])) < 1e100).all()
            or not np.abs(ahead).max() > 1e-100
        ):
            raise InputError("the camera's position and focal point must be finite and differ. Take the view's camera.")
        ahead /= np.linalg.norm(ahead)
        right = np.cross(ahead, up)
        if np.linalg.norm(right) <= 1e-9 * np.linalg.norm(up):  # as VTK does, choose another way up
            right = np.cross(ahead, np.eye(3)[np.argmin(np.abs(ahead))])
        right /= np.linalg.norm(right)
        return np.array([right, np.cross(right, ahead), ahead])

    def half_height(self) -> float:
        """Half the view's height: at unit depth for a perspective camera."""
        if self.parallel_scale is None and 1e-9 < self.view_angle < 180:
            return math.tan(math.radians(self.view_angle) / 2)
        if self.parallel_scale is not None and 1e-100 < self.parallel_scale < 1e100:
            return self.parallel_scale
        raise InputError("the camera's view angle must be between 0 and 180 degrees, and its parallel scale above 0.")
