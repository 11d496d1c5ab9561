"""The distance from each zone's centre to the nearest feature."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import shapely
from numpy.typing import ArrayLike, NDArray

from wildgrid.grids.covariates.lines import shorten
from wildgrid.grids.covariates.measured import Measured
from wildgrid.grids.covariates.tasks import run_tasks
from wildgrid.grids.crs import LONLAT, transform_pairs
from wildgrid.grids.ground import ELLIPSOID
from wildgrid.grids.overlay import segments
from wildgrid.grids.zones import Zones


def distance_to(features: ArrayLike, crs: Any, grids: Mapping[str, Zones]) -> dict[str, Measured]:
    """Metres on the ground to the nearest point, line or polygon; 0 inside a polygon.

    The centre is the centroid, or a point within the zone where the centroid is outside it.
    """
    shapes = np.asarray(features, dtype=object)
    while (shapely.get_type_id(shapes) == shapely.GeometryType.GEOMETRYCOLLECTION).any():
        shapes = shapely.get_parts(shapes)
    jobs = [(_inner_centres(zones), zones.crs, zones.plane, crs) for zones in grids.values()]
    found = run_tasks(_distances, jobs, shapes)
    return {
        name: Measured(metres[:, None], np.ones(len(metres)))
        for name, metres in zip(grids, found, strict=True)
    }


def _inner_centres(zones: Zones) -> NDArray:
    centres = zones.centroids.copy()
    astray = ~shapely.intersects_xy(zones.geometry, centres)
    centres[astray] = shapely.get_coordinates(shapely.point_on_surface(zones.geometry[astray]))
    return centres


def _distances(centres: NDArray, zones_crs: Any, plane: Any, crs: Any, shapes: NDArray) -> NDArray:
    # An index finds the nearest short segment at once, but has to search all of a long outline.
    dimension = shapely.get_dimensions(shapes)
    ends = shorten(segments(shapes[dimension > 0])[0], crs).reshape(-1, 2, 2)
    lines = shapely.linestrings(transform_pairs(ends, crs, plane))
    points = shapely.points(
        transform_pairs(shapely.get_coordinates(shapes[dimension == 0]), crs, plane)
    )
    targets = np.concatenate([lines, points])
    origins = shapely.points(transform_pairs(centres, zones_crs, plane))

    ways = shapely.shortest_line(origins, targets[shapely.STRtree(targets).nearest(origins)])
    longitude, latitude = transform_pairs(shapely.get_coordinates(ways), plane, LONLAT).T
    metres = ELLIPSOID.inv(longitude[::2], latitude[::2], longitude[1::2], latitude[1::2])[2]

    among = shapely.STRtree(shapely.points(transform_pairs(centres, zones_crs, crs)))
    metres[among.query(shapes[dimension == 2], "intersects")[1]] = 0
    return metres
