"""Covariates on both meshes for a simulated country of Japan's size.

`python -m benchmarks.japan [slope|landuse|line_density|cover]`; Linux only. The rasters have 10 m
pixels. Each is one virtual raster in which a prefecture's file is repeated, and decoded each time.
"""

import argparse
from pathlib import Path

import geopandas as gpd
import numpy as np
import shapely
from shapely import affinity

from benchmarks import covariates_inputs as inputs
from benchmarks.covariates_scale import in_new_process, raster_entry

CELLS = 380_000
CENTRE, COPIES = (137.0, 37.5), 11


def outline() -> shapely.Polygon:
    """A long island that runs north-east, with 200,000 points on its coast."""
    island = affinity.rotate(shapely.Polygon((inputs.ragged(200_000, seed=6) - 0.5) * (5, 1)), 45)
    factor = np.sqrt(CELLS / (80 * 120) / island.area)
    return affinity.translate(affinity.scale(island, factor, factor, origin=(0, 0)), *CENTRE)


def points_on_land(count: int, seed: int) -> np.ndarray:
    land = outline()
    shapely.prepare(land)
    low, high = np.reshape(land.bounds, (2, 2))
    points = np.random.default_rng(seed).uniform(low, high, (8 * count, 2))
    return points[shapely.contains_xy(land, points)][:count]


@inputs.kept("japan.gpkg")
def region(path: Path) -> None:
    gpd.GeoSeries([outline()], crs=inputs.CRS).to_file(path)


@inputs.kept("japan-roads.gpkg")
def roads(path: Path) -> None:
    """Ten million segments: a million kilometres."""
    inputs.write_roads(path, points_on_land(500_000, seed=7), steps=20, seed=8)


@inputs.kept("japan-reserves.gpkg")
def reserves(path: Path) -> None:
    """4,000 reserves of 500 vertices, some overlapping."""
    sizes = np.random.default_rng(9).lognormal(-3.5, 0.7, 4000)
    centres = points_on_land(len(sizes), seed=10)
    rings = [centres[i] + size * (inputs.ragged(500, i) - 0.5) for i, size in enumerate(sizes)]
    gpd.GeoSeries(shapely.polygons(rings), crs=inputs.CRS).to_file(path)


def entry(kind: str) -> dict:
    if kind in ("slope", "landuse"):
        west, south = np.subtract(CENTRE, COPIES * inputs.SPAN / 2)
        return raster_entry(kind, west, south, COPIES, COPIES)
    return {"kind": kind, "source": str(reserves() if kind == "cover" else roads())}


def main() -> None:
    kinds = ["slope", "landuse", "line_density", "cover"]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("kind", nargs="?", choices=kinds)
    chosen = parser.parse_args().kind
    for kind in [chosen] if chosen else kinds:
        in_new_process(region(), entry(kind))


if __name__ == "__main__":
    main()
