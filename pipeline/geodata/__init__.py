"""Readers of GIS files. They end at valid geometry and lazy tiles, each with a known CRS."""

from wildgrid.pipeline.geodata.classes import resolve_classes
from wildgrid.pipeline.geodata.datasets import companions, is_raster
from wildgrid.pipeline.geodata.rasters import open_rasters
from wildgrid.pipeline.geodata.source import GeoSource
from wildgrid.pipeline.geodata.vectors import read_attributes, read_vector

__all__ = [
    "GeoSource",
    "companions",
    "is_raster",
    "open_rasters",
    "read_attributes",
    "read_vector",
    "resolve_classes",
]
