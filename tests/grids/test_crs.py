"""Coordinate systems are compared by meaning, and the Tokyo datum is always shifted."""

import numpy as np
import pytest
import shapely
from pyproj import CRS

from tests.grids.scenes import GEOD
from wildgrid.grids.crs import reproject, same_system, transform
from wildgrid.grids.errors import GridError

TOKYO = [
    "EPSG:4301",
    CRS(4301).to_wkt("WKT1_ESRI"),
    "+proj=longlat +ellps=bessel +no_defs",
]


@pytest.mark.parametrize("tokyo", TOKYO)
@pytest.mark.parametrize("modern", [6668, 4612, 4326])
def test_the_geodetic_origin_of_japan_moves_to_its_published_position(tokyo, modern):
    old = 139 + 44 / 60 + 40.5020 / 3600, 35 + 39 / 60 + 17.5148 / 3600
    new = 139 + 44 / 60 + 28.8759 / 3600, 35 + 39 / 60 + 29.1572 / 3600
    assert GEOD.inv(*transform(*old, tokyo, modern), *new)[2] < 1


def test_the_tokyo_datum_is_shifted_at_sea_and_on_the_plane_too():
    assert 300 < GEOD.inv(150, 30, *transform(150, 30, 4301, 6668))[2] < 700
    assert 400 < np.hypot(*transform(0, 0, 30169, 6677)) < 500


def test_systems_that_mean_the_same_are_the_same_whatever_their_names():
    assert same_system(4612, 6668)
    assert same_system(2451, CRS(6677).to_wkt("WKT1_ESRI"))
    assert not same_system(4301, 6668)
    assert not same_system(6676, 6677)


def test_plane_rectangular_coordinates_come_east_first():
    east, north = transform(139 + 50 / 60, 36.5, 6668, 6677)
    assert (east, north) == pytest.approx((0, 55_476), abs=1)


def test_a_long_edge_bends_when_it_is_projected():
    parallel = reproject([shapely.LineString([(138, 36), (139, 36)])], 6668, 6676)[0]
    assert parallel.distance(shapely.Point(0, 0)) < 0.02


def test_metres_labelled_as_degrees_are_refused():
    with pytest.raises(GridError, match="cannot be converted"):
        reproject([shapely.Point(-20_000, -50_000)], 6668, 6676)
