"""Downloads, taken through a whole study, give the covariates that are known in closed form."""

import geopandas as gpd
import numpy as np
import pytest
import shapely
import yaml
from affine import Affine
from pyproj import Geod

from tests.pipeline.geodata.downloads import (
    gml,
    ground,
    land_mesh,
    raster,
    save,
    shapefile,
    zipped,
)
from wildgrid.pipeline import run

# The four 1 km cells from 53384400, whose corner is on the 10 km mesh.
WEST, SOUTH, WIDTH, HEIGHT = 138.5, 35 + 2 / 3, 1 / 80, 1 / 120
RISE = 30_000
"""Metres per degree of latitude."""
SLOPE = np.degrees(
    np.arctan(RISE * HEIGHT / Geod(ellps="GRS80").inv(0, SOUTH, 0, SOUTH + HEIGHT)[2])
)
TOKYO_WESTWARD = 11.25 / 3600
"""Degrees by which a place lies farther west today than on the Tokyo datum, at this longitude."""


def hillside(south, north, shape):
    latitude = north - (np.arange(shape[0]) + 0.5) / shape[0] * (north - south)
    return np.repeat(RISE * (latitude[:, None] - SOUTH) + 500, shape[1], axis=1)


def elevation_zip(product, cells, shape, gap=False):
    files = {}
    for column, row, size in cells:
        west, south = WEST + column * WIDTH, SOUTH + row * HEIGHT
        bounds = (west, south, west + size * WIDTH, south + size * HEIGHT)
        points = ground(hillside(south, bounds[3], shape))
        if gap:
            points[600:900] = ["データなし,-9999."] * 300
        files[f"FG-GML-5338-44-{row}{column}-{product}-20161001.xml"] = gml(points, shape, bounds)
    return zipped(files)


@pytest.fixture(scope="module")
def cells(tmp_path_factory):
    folder = tmp_path_factory.mktemp("downloads")
    region = shapely.box(WEST, SOUTH, WEST + 2 * WIDTH, SOUTH + 2 * HEIGHT)
    save(folder / "N03.zip", zipped(shapefile(gpd.GeoDataFrame(geometry=[region], crs=6668), "a")))
    quarters = [(0, 0, 1), (1, 0, 1), (0, 1, 1), (1, 1, 1)]
    save(folder / "fine.zip", zipped({"a.zip": elevation_zip("DEM5A", quarters, (30, 45))}))
    save(folder / "mixed" / "5.zip", elevation_zip("DEM5A", quarters[:2], (30, 45), gap=True))
    save(folder / "mixed" / "10.zip", elevation_zip("DEM10B", [(-1, -1, 4)], (60, 90)))

    # A wider map on the Tokyo datum: forest in its west, paddy from its 15th column on.
    forest = np.arange(40) < 15 + np.zeros((40, 1))
    corner = (SOUTH - HEIGHT, WEST - WIDTH)
    for name, crs in (("jgd", 6668), ("tky", 4301)):
        squares = land_mesh(np.where(forest, "0500", "0100"), *corner, crs=crs)
        save(folder / f"{name}.zip", zipped(shapefile(squares, "L03-b")))
    pixels = Affine(WIDTH / 10, 0, corner[1], 0, -HEIGHT / 10, corner[0] + 4 * HEIGHT)
    raster(folder / "tky.tif", np.where(forest, 50, 10).astype("uint8"), pixels, "EPSG:4301")
    raster(folder / "gaps.tif", np.where(forest, -9999, 700).astype("int16"), pixels)
    # A special protection zone lies inside its protection area, as in A15.
    west_half = shapely.box(WEST, SOUTH, WEST + WIDTH / 2, SOUTH + 2 * HEIGHT)
    reserves = gpd.GeoDataFrame(geometry=[west_half, west_half.buffer(-0.001)], crs=4612)
    save(folder / "A15.zip", zipped(shapefile(reserves, "A15")))

    covariates = {"protected": {"kind": "cover", "source": "A15.zip"}}
    covariates["gaps"] = {"kind": "mean", "source": "gaps.tif"}
    for name, path in (("fine", "fine.zip"), ("mixed", "mixed")):
        covariates[f"{name}_slope"] = {"kind": "slope", "source": path}
        covariates[f"{name}_height"] = {"kind": "mean", "source": path}
    for path in ("jgd.zip", "tky.zip", "tky.tif"):
        name = path.replace(".", "_")
        classes = {name: ["forest"]}
        covariates[name] = {
            "kind": "landuse",
            "source": path,
            "preset": "l03-b",
            "classes": classes,
        }
    study = {"region": "N03.zip", "grids": {"km": {"mesh": "1km"}}, "covariates": covariates}
    save(folder / "study.yaml", yaml.safe_dump(study).encode())
    return run(folder / "study.yaml", folder / "out").covariates("km").sort_index()


@pytest.mark.parametrize("tiles", ["fine", "mixed"])
def test_small_tiles_and_tiles_of_two_resolutions_make_one_hillside(cells, tiles):
    heights = 500 + RISE * HEIGHT * np.array([0.5, 0.5, 1.5, 1.5])
    assert cells[f"{tiles}_height"].tolist() == pytest.approx(heights, abs=0.5)
    assert cells[f"{tiles}_slope"].tolist() == pytest.approx([SLOPE] * 4, abs=0.02)
    assert cells[f"{tiles}_height_coverage"].tolist() == pytest.approx([1] * 4)


def test_the_land_use_mesh_gives_exact_shares(cells):
    assert cells["jgd_zip"].tolist() == pytest.approx([50, 0, 50, 0], abs=1e-3)


@pytest.mark.parametrize("form", ["tky_zip", "tky_tif"])
def test_a_map_on_the_tokyo_datum_moves_west(cells, form):
    share = 50 - 100 * TOKYO_WESTWARD / WIDTH
    assert cells[form].tolist() == pytest.approx([share, 0, share, 0], abs=0.3)


def test_an_undeclared_filler_stays_out_of_the_mean(cells):
    assert cells["gaps"].tolist() == pytest.approx([700] * 4)
    assert cells["gaps_coverage"].tolist() == pytest.approx([0.5, 1, 0.5, 1], abs=1e-3)


def test_nested_protection_areas_count_once(cells):
    assert cells["protected"].tolist() == pytest.approx([50, 0, 50, 0], abs=0.01)
