"""Slope against surfaces whose slope is known."""

import numpy as np
import pytest
from scipy import ndimage

from tests.grids.scenes import ZONE_8, box_zones, tile_of
from wildgrid.grids.covariates import mean_slope
from wildgrid.grids.crs import local_plane, transform

ZONES = {"grid": box_zones((138.5, 35.5, 138.51, 35.51), (138.51, 35.5, 138.52, 35.51))}
PLANE = local_plane(138.51, 35.505)


def ramp(degrees, bearing, crs):
    def height(x, y):
        east, north = transform(x, y, crs, PLANE)
        uphill = east * np.sin(np.radians(bearing)) + north * np.cos(np.radians(bearing))
        return uphill * np.tan(np.radians(degrees))

    return height


def ramp_tile(degrees, bearing, crs, west=138.499, east=138.521, rows=50):
    x, y = transform([west, east, west, east], [35.499, 35.499, 35.511, 35.511], 6668, crs)
    pixel = np.ptp(y) / rows
    shape = rows, int(np.ptp(x) / pixel)
    return tile_of(ramp(degrees, bearing, crs), x.min(), y.max(), pixel, shape, crs)


@pytest.mark.parametrize("crs", [6668, 6676, 3857, 2263, "ESRI:54008"])
@pytest.mark.parametrize(("degrees", "bearing"), [(0, 0), (20, 0), (20, 90), (44, 30), (70, 235)])
def test_a_plane_has_its_slope_whichever_way_it_faces_in_any_system(crs, degrees, bearing):
    found = mean_slope([ramp_tile(degrees, bearing, crs)], ZONES)["grid"]
    assert found.values == pytest.approx(degrees, abs=0.005)


def test_rough_ground_has_the_slope_of_sobel_differences():
    rng = np.random.default_rng(0)
    tile = tile_of(lambda x, y: rng.normal(500, 20, x.shape), -10, 410, 10, (42, 42), ZONE_8)
    rise = np.hypot(ndimage.sobel(tile.values, 0), ndimage.sobel(tile.values, 1))[1:-1, 1:-1]
    expected = np.degrees(np.arctan(rise / 80 * 0.9999)).mean()
    found = mean_slope([tile], {"grid": box_zones((0, 0, 400, 400), crs=ZONE_8)})["grid"]
    assert found.values == pytest.approx(expected, abs=1e-4)


def test_pixels_beside_the_edge_or_the_sea_keep_their_slope():
    tile = tile_of(ramp(25, 60, 6668), 138.5, 35.51, 0.0002, (50, 100))
    tile.values[:, 75:] = np.nan
    tile.values[10, 10] = np.nan
    found = mean_slope([tile], ZONES)["grid"]
    assert found.values == pytest.approx(25, abs=0.005)
    assert found.coverage == pytest.approx([1 - 1 / 2500, 0.5], abs=1e-6)


def test_tiles_of_different_resolution_and_system_leave_no_seam_and_no_false_cliff():
    fine = ramp_tile(25, 60, 6676, east=138.514, rows=120)
    fine.values[40:70, 30:60] = np.nan
    coarse = ramp_tile(25, 60, 6668)
    coarse.values += 30  # another vertical datum
    found = mean_slope([coarse, fine], ZONES)["grid"]
    assert found.values == pytest.approx(25, abs=0.005)
    assert (found.coverage == 1).all()
