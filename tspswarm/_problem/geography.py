"""Where cities lie, on Earth and in a picture."""

import numpy as np

from tspswarm._core.arrays import Floats
from tspswarm._problem.metrics import METRICS, decimal_degrees


def degrees_of(metric: str, coordinates: Floats | None) -> Floats | None:
    """Longitude and latitude, in that order, if the cities are places on Earth."""
    if coordinates is None or metric == "matrix" or not METRICS[metric].geographic:
        return None
    return decimal_degrees(METRICS[metric].kind, coordinates)[:, ::-1]


def positions_of(metric: str, coordinates: Floats | None) -> Floats | None:
    """Where to draw each city: x to the right, y up."""
    degrees = degrees_of(metric, coordinates)
    if degrees is None:
        return None if coordinates is None else coordinates[:, :2]
    positions = degrees.copy()
    # Keep places on both sides of the date line together.
    if np.ptp(positions[:, 0] % 360) < min(180, np.ptp(positions[:, 0]) - 1):
        positions[:, 0] %= 360
    return positions
