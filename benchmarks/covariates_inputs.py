"""Simulated rasters, roads and study areas for the covariate benchmarks, kept between runs."""

import tempfile
from collections.abc import Callable
from functools import wraps
from pathlib import Path
from xml.sax.saxutils import escape

import geopandas as gpd
import numpy as np
import rasterio
import shapely
from affine import Affine
from rasterio.windows import Window

FOLDER = Path(tempfile.gettempdir()) / "wildgrid-benchmarks"
CRS = "EPSG:6668"
PIXEL = 0.4 / 3600
"""Degrees, as in GSI's 10 m elevation model."""
SIDE = 14_144
"""Pixels each way: 200 million in all."""
SPAN = SIDE * PIXEL
WEST, SOUTH = 137.75, 35.0
CLASSES = {f"class_{code}": [code] for code in range(1, 9)}
STRIP = 256


def kept(name: str) -> Callable:
    """Make a function that writes a file into one that gives its path, writing it only once."""

    def decorate(write: Callable[..., None]) -> Callable[..., Path]:
        @wraps(write)
        def path_of(*arguments: object) -> Path:
            path = FOLDER / name.format(*arguments)
            if not path.exists():
                FOLDER.mkdir(exist_ok=True)
                unfinished = path.with_stem(path.stem + "-unfinished")
                write(unfinished, *arguments)
                unfinished.replace(path)
            return path

        return path_of

    return decorate


def waves(wavelengths: np.ndarray, seed: int) -> Callable[[np.ndarray], np.ndarray]:
    """Rows of a sum of plane waves, each with a steepness of 1. Lengths are in pixels."""
    rng = np.random.default_rng(seed)
    heading, phase = rng.uniform(0, 2 * np.pi, (2, len(wavelengths)))
    k = 2 * np.pi / wavelengths
    along = (k * np.cos(heading))[:, None] * np.arange(SIDE) + phase[:, None]
    columns = np.vstack([np.sin(along) / k[:, None], np.cos(along) / k[:, None]]).astype("f4")

    def rows(index: np.ndarray) -> np.ndarray:
        down = index[:, None] * k * np.sin(heading)
        return np.hstack([np.cos(down), np.sin(down)]).astype("f4") @ columns

    return rows


def write_raster(path: Path, rows: Callable, dtype: str, nodata: int, compress: str) -> None:
    transform = Affine(PIXEL, 0, WEST, 0, -PIXEL, SOUTH + SPAN)
    header = {"crs": CRS, "transform": transform, "dtype": dtype, "nodata": nodata, "count": 1}
    layout = {"width": SIDE, "height": SIDE, "tiled": True, "compress": compress, "zlevel": 1}
    with rasterio.open(path, "w", driver="GTiff", **header, **layout) as file:
        for top in range(0, SIDE, STRIP):
            index = np.arange(top, min(top + STRIP, SIDE))
            file.write(rows(index).astype(dtype), 1, window=Window(0, top, SIDE, len(index)))


@kept("elevation-{}.tif")
def elevation(path: Path, compress: str) -> None:
    """Ridges from 400 m to 15 km apart, in steps of 0.1 m."""
    relief = waves(np.geomspace(40, 1500, 24), seed=1)
    write_raster(path, lambda i: (1800 + 1.1 * relief(i)).round(1), "float32", -9999, compress)


@kept("land-use-deflate.tif")
def land_use(path: Path) -> None:
    """Eight classes, in patches some 100 m across."""
    field = waves(np.geomspace(30, 600, 24), seed=2)
    write_raster(path, lambda i: np.floor(field(i) / 36) % 8 + 1, "uint8", 0, "deflate")


def repeated(source: Path, west: float, south: float, across: int, up: int) -> Path:
    """One large virtual raster in which a file is laid side by side, and decoded each time."""
    with rasterio.open(source) as file:
        kind, nodata = {"float32": "Float32", "uint8": "Byte"}[file.dtypes[0]], file.nodata
    size = f'xSize="{SIDE}" ySize="{SIDE}"'
    copies = "".join(
        f'<SimpleSource><SourceFilename relativeToVRT="1">{escape(source.name)}</SourceFilename>'
        f'<SrcRect xOff="0" yOff="0" {size}/>'
        f'<DstRect xOff="{i * SIDE}" yOff="{j * SIDE}" {size}/></SimpleSource>'
        for i in range(across)
        for j in range(up)
    )
    path = FOLDER / f"{source.stem}-{across}x{up}.vrt"
    path.write_text(
        f'<VRTDataset rasterXSize="{across * SIDE}" rasterYSize="{up * SIDE}"><SRS>{CRS}</SRS>'
        f"<GeoTransform>{west},{PIXEL},0,{south + up * SPAN},0,{-PIXEL}</GeoTransform>"
        f'<VRTRasterBand dataType="{kind}" band="1" blockXSize="{STRIP}" blockYSize="{STRIP}">'
        f"<NoDataValue>{nodata}</NoDataValue>{copies}</VRTRasterBand></VRTDataset>",
        encoding="utf-8",
    )
    return path


def ragged(vertices: int, seed: int) -> np.ndarray:
    """A closed, ragged outline that just fills the unit square."""
    rng = np.random.default_rng(seed)
    order = np.arange(vertices // 2 + 1)
    spectrum = np.exp(2j * np.pi * rng.random(len(order))) * (order > 3) / (order + 1) ** 1.3
    wiggle = np.fft.irfft(spectrum, vertices)
    radius, angle = 1 + 0.06 * wiggle / wiggle.std(), np.arange(vertices) * 2 * np.pi / vertices
    xy = np.column_stack([radius * np.cos(angle), radius * np.sin(angle)])
    return (xy - xy.min(axis=0)) / np.ptp(xy, axis=0)


@kept("region-{}x{}.gpkg")
def region(path: Path, across: int, up: int) -> None:
    """A study area that reaches all four sides of the raster."""
    unit = 0.002 + 0.996 * ragged(20_000, seed=3)
    outline = shapely.Polygon((WEST, SOUTH) + unit * (across * SPAN, up * SPAN))
    gpd.GeoSeries([outline], crs=CRS).to_file(path)


@kept("whole-raster.gpkg")
def whole_raster(path: Path) -> None:
    gpd.GeoSeries([shapely.box(WEST, SOUTH, WEST + SPAN, SOUTH + SPAN)], crs=CRS).to_file(path)


def write_roads(path: Path, starts: np.ndarray, steps: int, seed: int) -> None:
    """Winding roads of `steps` segments, each about 100 m long."""
    rng = np.random.default_rng(seed)
    heading = rng.uniform(0, 7, (len(starts), 1)) + rng.normal(0, 0.4, (len(starts), steps + 1))
    moves = 0.001 * np.stack([np.cos(heading), np.sin(heading)], axis=-1)
    lines = shapely.linestrings(starts[:, None] + moves.cumsum(axis=1))
    gpd.GeoSeries(lines, crs=CRS).to_file(path, SPATIAL_INDEX="NO")


@kept("roads-{}.gpkg")
def roads(path: Path, steps: int) -> None:
    """A million segments, `steps` to a feature."""
    starts = (WEST, SOUTH) + SPAN * np.random.default_rng(4).random((1_000_000 // steps, 2))
    write_roads(path, starts, steps, seed=5)
