"""Regions, grids and rasters in memory for the tests."""

from dataclasses import dataclass, field

import numpy as np
import shapely
from affine import Affine
from pyproj import CRS, Geod

from wildgrid.grids.build import Region, mesh_zones, polygon_zones, square_zones

GEOD = Geod(ellps="GRS80")
JGD2011, ZONE_8 = CRS(6668), CRS(6676)
CENTRE = (138.55, 35.55)


@dataclass
class ArrayTile:
    values: np.ndarray
    transform: Affine
    crs: CRS = JGD2011
    block: tuple[int, int] = (16, 16)
    name: str = "array"
    reads: list = field(default_factory=list)

    @property
    def shape(self):
        return self.values.shape

    def read(self, rows, columns):
        assert 0 <= rows.start < rows.stop <= self.shape[0]
        assert 0 <= columns.start < columns.stop <= self.shape[1]
        self.reads.append((rows, columns))
        window = self.values[rows, columns]
        return np.ma.MaskedArray(np.nan_to_num(window, nan=-9999), np.isnan(window))

    def part(self, top, left, bottom, right):
        moved = self.transform @ Affine.translation(left, top)
        return ArrayTile(self.values[top:bottom, left:right].copy(), moved, self.crs)


def tile_of(function, west, north, pixel, shape, crs=JGD2011):
    """A raster of function(x, y) at the pixels' centres."""
    rows, columns = np.indices(shape) + 0.5
    values = function(west + columns * pixel, north - rows * pixel) + np.zeros(shape)
    return ArrayTile(values, Affine(pixel, 0, west, 0, -pixel, north), CRS(crs))


def ragged_region(seed, radius=0.04):
    """A spiky region with a lake and an island, within 0.05° of CENTRE."""
    rng = np.random.default_rng(seed)
    angle = np.linspace(0, 2 * np.pi, 400, endpoint=False)
    reach = radius * np.interp(angle, angle[::20], rng.uniform(0.5, 1, 20))
    reach *= rng.uniform(0.97, 1, 400)
    land = shapely.Polygon(CENTRE + (reach * [np.cos(angle), np.sin(angle)]).T)
    lake = shapely.Point(CENTRE).buffer(radius / 5)
    island = shapely.Point(CENTRE[0] + radius, CENTRE[1] + radius).buffer(radius / 8)
    return Region(land.difference(lake).union(island), JGD2011)


def partitions(region, seed=0):
    """Grids of every kind that each cover the region once."""
    seeds = shapely.multipoints(CENTRE + np.random.default_rng(seed).uniform(-0.03, 0.03, (6, 2)))
    units = shapely.get_parts(shapely.voronoi_polygons(seeds, extend_to=region.shape))
    return {
        "hunter": mesh_zones(region, "5km"),
        "fine": mesh_zones(region, "1km"),
        "square": square_zones(region, 700, ZONE_8),
        "tokyo": square_zones(region, 1500, 30169),
        "units": polygon_zones(list("abcdef"), units, JGD2011, region),
    }


def box_zones(*bounds, crs=JGD2011):
    return polygon_zones(
        [str(i) for i in range(len(bounds))], shapely.box(*np.array(bounds).T), crs
    )


def geodesic_area(shape):
    """km², by Karney's method, of a shape whose edges are straight in longitude and latitude."""
    dense = shapely.orient_polygons(shapely.segmentize(shape, 0.001))
    return GEOD.geometry_area_perimeter(dense)[0] / 1e6
