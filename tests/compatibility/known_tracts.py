"""The fibres that are in each file of tractograms/, in closed form."""

import numpy as np

CURVES = [
    np.column_stack([10 * np.cos(steps), 20 * np.sin(steps) - 5, 3 * steps + number])
    for number, steps in enumerate([np.arange(2.0), np.arange(7.0) / 4, np.arange(4.0) / 2])
]
POINTS = np.concatenate(CURVES)
POINT_ARRAYS = {"fa": np.linspace(0, 1, len(POINTS), dtype=np.float32), "tangent": (POINTS / 32).astype(np.float32)}
FIBRE_ARRAYS = {"weight": np.array([0.5, 1.5, 4], np.float32)}
