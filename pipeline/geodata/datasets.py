"""Finds the datasets among the files that a source names, and tells their kinds apart."""

import re
from collections.abc import Iterable
from fnmatch import fnmatchcase
from pathlib import Path

from wildgrid.pipeline.geodata import gsi
from wildgrid.pipeline.geodata.archives import ZIPS, Entry, members
from wildgrid.pipeline.geodata.source import GeoSource
from wildgrid.pipeline.messages import Message
from wildgrid.pipeline.problems import InputError

# In order of preference, where a download has the same data in several formats.
VECTORS = (".shp", ".gpkg", ".gdb", ".fgb", ".geojson", ".json", ".kml")
RASTERS = (".tif", ".tiff", ".img", ".asc", ".vrt")
_FORMAT_FOLDER = re.compile(r"(shift.?jis|sjis|utf.?8|geojson|shape(file)?|shp)", re.IGNORECASE)


def is_layer(path: Path) -> bool:
    """Whether a table's file is GIS data, whose attributes are the table."""
    return path.suffix.lower() in (*VECTORS, ".dbf", *ZIPS)


def is_raster(source: GeoSource) -> bool:
    """Whether a source holds rasters rather than vectors."""
    return is_raster_entry(datasets(source.files())[0])


def is_raster_entry(entry: Entry) -> bool:
    return entry.suffix in (*RASTERS, ".xml")


def datasets(paths: Iterable[Path]) -> list[Entry]:
    """The datasets in files, folders and zips, each once; all rasters, or all vectors.

    Metadata, sidecars and the like are passed over, but a zip must hold some dataset.
    """
    found: list[Entry] = []
    named = [Entry.on_disk(path) for path in paths]
    for entry in (file for each in named for file in _files(each)):
        if entry.suffix in ZIPS:
            inside = [member for member in members(entry) if _is_dataset(member)]
            if not inside:
                raise _nothing_in(entry)
            found += inside
        elif _is_dataset(entry):
            found.append(entry)
    if not found:
        raise _nothing_in(named[0])
    other = [entry for entry in found if is_raster_entry(entry) != is_raster_entry(found[0])]
    if other:
        raise InputError.at(
            other[0].place,
            Message(
                "Rasters and vector data cannot be one source: this file is of another kind "
                "than {first}. Name only the files that are meant.",
                first=found[0].name,
            ),
        )
    return _one_format_each(found)


def _files(entry: Entry) -> list[Entry]:
    if entry.suffix == ".gdb" or not entry.path.is_dir():
        return [entry]
    visible = [path for path in entry.path.iterdir() if not path.name.startswith(".")]
    return [file for path in sorted(visible) for file in _files(Entry.on_disk(path))]


def _is_dataset(entry: Entry) -> bool:
    if entry.suffix == ".xml":
        return gsi.is_elevation(entry)
    if entry.suffix == ".json":
        return b"Feature" in entry.head(4096).replace(b"\0", b"")
    return entry.suffix in (*VECTORS, *RASTERS)


def _one_format_each(found: list[Entry]) -> list[Entry]:
    """National Land Numerical Information repeats a layer in several formats and encodings."""
    if is_raster_entry(found[0]):
        return list(dict.fromkeys(found))
    best: dict[tuple[object, ...], Entry] = {}
    for entry in found:
        folders = [part for part in entry.file.parent.parts if not _FORMAT_FOLDER.fullmatch(part)]
        key = (entry.inside and entry.path, entry.inside[:-1], *folders, entry.file.stem)
        best[key] = min(best.get(key, entry), entry, key=lambda e: VECTORS.index(e.suffix))
    return list(best.values())


def _nothing_in(entry: Entry) -> InputError:
    return InputError.at(
        entry.place,
        Message(
            "No GIS data was found here. wildgrid reads GSI's elevation XML and these files, "
            "zipped or not: {endings}. Convert others with QGIS.",
            endings=" ".join((*VECTORS, *RASTERS)),
        ),
    )


def matches(pattern: str, *names: str) -> bool:
    """Whether the key `layer` picks something that goes by these names."""
    wanted = pattern.replace("\\", "/").casefold()
    return any(wanted == n.casefold() or fnmatchcase(n.casefold(), wanted) for n in names)
