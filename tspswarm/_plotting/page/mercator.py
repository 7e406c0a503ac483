"""The Web Mercator projection, which street maps use."""

import math

import numpy as np

from tspswarm._core.arrays import Floats

RADIUS = 6_378_137.0  # Metres, as EPSG:3857 defines the projection.
_HIGHEST = math.degrees(math.atan(math.sinh(math.pi)))  # 85.05 degrees: the map is square, and the poles are infinite.


def project(degrees: Floats) -> tuple[Floats, float]:
    """Metres on the map for rows of longitude and latitude, and the x of the map's western edge.

    The globe is cut in the middle of the widest band of longitudes that holds no city, not at the date line.
    """
    longitudes = np.sort(degrees[:, 0] % 360)
    gaps = np.diff(longitudes, append=longitudes[0] + 360)
    west = (longitudes + gaps / 2)[gaps.argmax()] % 360 - 360
    x = np.radians(west + (degrees[:, 0] - west) % 360)
    y = np.arcsinh(np.tan(np.radians(degrees[:, 1].clip(-_HIGHEST, _HIGHEST))))
    return RADIUS * np.column_stack((x, y)), RADIUS * math.radians(west)
