"""Which files are there."""

from pathlib import Path

from wildgrid.pipeline.geodata.source import GeoSource


def is_raster(source: GeoSource) -> bool:
    return source.files()[0].suffix.lower() in {".tif", ".tiff", ".vrt", ".img", ".asc"}


def companions(path: Path) -> list[Path]:
    names = [path.with_suffix(s) for s in (".dbf", ".shx", ".prj", ".cpg", ".tfw")]
    return [p for p in [*names, path.with_name(path.name + ".aux.xml")] if p.exists()]
