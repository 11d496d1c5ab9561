"""Areas and lengths on the ellipsoid."""

from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray
from pyproj import Geod

from wildgrid.grids.crs import LONLAT, densify, transform

ELLIPSOID = Geod(ellps="GRS80")
_BATCH = 20_000
"""Shapes measured at once, since measuring makes two larger copies of each."""


def ground_area(shapes: NDArray, crs: Any) -> NDArray:
    """The area of each shape in km², measured on Lambert's cylindrical equal-area map."""

    def flatten(xy: NDArray) -> NDArray:
        longitude, latitude = transform(xy[:, 0], xy[:, 1], crs, LONLAT)
        east = _around(longitude - longitude[:1])
        return np.column_stack([ELLIPSOID.a * np.radians(east), _equal_area_northing(latitude)])

    batches = np.split(shapes, range(_BATCH, len(shapes), _BATCH))
    areas = [shapely.area(shapely.transform(densify(batch, crs), flatten)) for batch in batches]
    return np.concatenate(areas) / 1e6


def ground_step(
    start: tuple[NDArray, NDArray], end: tuple[NDArray, NDArray], crs: Any
) -> tuple[NDArray, NDArray]:
    """Metres east and north between points that are no more than a few kilometres apart."""
    (lon0, lat0), (lon1, lat1) = transform(*start, crs, LONLAT), transform(*end, crs, LONLAT)
    latitude = np.radians(lat0 + lat1) / 2
    w2 = 1 - ELLIPSOID.es * np.sin(latitude) ** 2
    prime_vertical = ELLIPSOID.a / np.sqrt(w2)
    meridian = prime_vertical * (1 - ELLIPSOID.es) / w2
    east = prime_vertical * np.cos(latitude) * np.radians(_around(lon1 - lon0))
    return east, meridian * np.radians(lat1 - lat0)


def _around(degrees: NDArray) -> NDArray:
    """A difference of longitudes, the short way round."""
    return degrees - 360 * np.rint(degrees / 360)


def _equal_area_northing(latitude: NDArray) -> NDArray:
    e, sine = np.sqrt(ELLIPSOID.es), np.sin(np.radians(latitude))
    q = (1 - e**2) * (sine / (1 - (e * sine) ** 2) + np.arctanh(e * sine) / e)
    return ELLIPSOID.a * q / 2
