"""Writes the demo's simulated prefecture as the kinds of GIS file that an analyst has."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np
import rasterio
import shapely
from affine import Affine

from wildgrid.pipeline.demo import landscape_features as features
from wildgrid.pipeline.demo.landscape_terrain import (
    EXTENT_KM,
    LAND_USE,
    erode,
    land_use,
    outline,
    patches,
    refine,
)

JGD2011, PLANE_ZONE_VII, UTM_53, WGS84 = "EPSG:6668", "EPSG:6675", "EPSG:6690", "EPSG:4326"
# From km on the simulated ground to longitude and latitude, round 35.9° N, 137.2° E.
TO_DEGREES = Affine(1 / 90.28, 0, 137.2, 0, 1 / 110.96, 35.9)
DEM_PIXELS, LAND_USE_PIXELS = 800, 1000
# The syllabary's old order, which no real town is named after.
MUNICIPALITIES = {
    "Iroha": "いろは村",
    "Nihohe": "にほへ町",
    "Tochiri": "とちり村",
    "Nuruwo": "ぬるを市",
    "Wakayo": "わかよ市",
    "Tareso": "たれそ町",
    "Tsunena": "つねな町",
    "Ramuu": "らむう村",
}
UNITS = [f"U{number:02}" for number in range(1, 17)]


def write_landscape(folder: Path, seed: int) -> dict[str, Any]:
    """Write `folder`/gis, and return the study's sections that use it."""
    rng = np.random.default_rng(seed)
    gis = folder / "gis"
    (gis / "dem").mkdir(parents=True, exist_ok=True)
    prefecture = outline(rng)
    terrain = erode(rng, prefecture)
    towns = features.towns(rng, terrain, prefecture)

    elevation = refine(terrain.elevation, DEM_PIXELS)
    elevation += (elevation - elevation.min()).clip(max=500) / 70 * patches(rng, 0.2, DEM_PIXELS)
    half = DEM_PIXELS // 2
    for name, row, col in (("nw", 0, 0), ("ne", 0, half), ("sw", half, 0), ("se", half, half)):
        _write_raster(
            gis / "dem" / f"elevation_{name}.tif",
            elevation[row : row + half, col : col + half].round(1),
            _pixels(DEM_PIXELS, row, col),
            nodata=-9999,
        )
    codes = land_use(rng, terrain, towns, LAND_USE_PIXELS)
    _write_raster(gis / "land_use.tif", codes, _pixels(LAND_USE_PIXELS), nodata=0)

    _write_layer(gis / "prefecture.geojson", WGS84, [prefecture], name=["Simulated prefecture"])
    _write_layer(
        gis / "municipalities.shp",
        JGD2011,
        features.districts(rng, prefecture, len(MUNICIPALITIES)),
        name=list(MUNICIPALITIES),
        name_ja=list(MUNICIPALITIES.values()),
    )
    units = features.districts(rng, prefecture, len(UNITS))
    _write_layer(gis / "units.gpkg", PLANE_ZONE_VII, units, unit=UNITS)
    reserves = features.protected_areas(rng, terrain, prefecture)
    _write_layer(gis / "protected_areas.shp", PLANE_ZONE_VII, reserves)
    _write_layer(gis / "roads.gpkg", UTM_53, list(features.roads(rng, terrain, towns)))
    return _sections()


def _sections() -> dict[str, Any]:
    code = {name: number for number, name in enumerate(LAND_USE, 1)}
    return {
        "region": "gis/prefecture.geojson",
        "grids": {
            "hunter": {"mesh": "5km"},
            "fine": {"mesh": "1km"},
            "municipalities": {"polygons": "gis/municipalities.shp", "id": "name"},
            "units": {"polygons": "gis/units.gpkg", "id": "unit"},
        },
        "covariates": {
            "slope": {"kind": "slope", "source": "gis/dem/*.tif"},
            "elevation": {"kind": "mean", "source": "gis/dem/*.tif"},
            "land": {
                "kind": "landuse",
                "source": "gis/land_use.tif",
                "classes": {name: [code[name]] for name in LAND_USE if name != "water"}
                | {"forest": [code["broadleaf"], code["conifer"]]},
            },
            "protected": {"kind": "cover", "source": "gis/protected_areas.shp"},
            "roads": {"kind": "line_density", "source": "gis/roads.gpkg"},
        },
    }


def _pixels(size: int, row: int = 0, col: int = 0) -> Affine:
    """The transform of a tile that starts at this pixel of a raster over the whole ground."""
    width, height = TO_DEGREES.a * EXTENT_KM / size, TO_DEGREES.e * EXTENT_KM / size
    west, north = TO_DEGREES.c + (col - size / 2) * width, TO_DEGREES.f + (size / 2 - row) * height
    return Affine(width, 0, west, 0, -height, north)


def _write_raster(path: Path, values: np.ndarray, transform: Affine, nodata: float) -> None:
    height, width = values.shape
    layout = {"height": height, "width": width, "count": 1, "tiled": True, "compress": "deflate"}
    with rasterio.open(
        path, "w", dtype=values.dtype, crs=JGD2011, transform=transform, nodata=nodata, **layout
    ) as file:
        file.write(values, 1)


def _write_layer(
    path: Path, crs: str, shapes: Sequence[shapely.Geometry], **attributes: Sequence[str]
) -> None:
    degrees = gpd.GeoSeries(shapes, crs=JGD2011).affine_transform(TO_DEGREES.to_shapely())
    path.unlink(missing_ok=True)  # a GeoPackage would otherwise be updated, not replaced
    gpd.GeoDataFrame(attributes, geometry=degrees).to_crs(crs).to_file(path)
