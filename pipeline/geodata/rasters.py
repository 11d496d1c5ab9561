"""Raster files as lazy tiles."""

from dataclasses import dataclass

import numpy as np
import rasterio
from affine import Affine
from pyproj import CRS
from rasterio.windows import Window

from wildgrid.pipeline.geodata.source import GeoSource
from wildgrid.pipeline.problems import Findings


@dataclass(frozen=True)
class RasterTile:
    name: str
    crs: CRS
    transform: Affine
    shape: tuple[int, int]
    band: int

    def read(self, rows: slice, cols: slice) -> np.ma.MaskedArray:
        window = Window.from_slices(rows, cols, *self.shape)
        with rasterio.open(self.name) as file:
            return file.read(self.band, window=window, masked=True)


def open_rasters(source: GeoSource, findings: Findings) -> list[RasterTile]:
    tiles = []
    for path in source.files():
        with rasterio.open(path) as file:
            crs = CRS(source.crs or file.crs.to_wkt())
            tiles.append(RasterTile(str(path), crs, file.transform, file.shape, source.band or 1))
    return tiles
