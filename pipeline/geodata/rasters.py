"""Opens a source's rasters as lazy tiles, and looks in them for gaps that they do not declare."""

from collections.abc import Iterator, Sequence
from itertools import product

import numpy as np

from wildgrid.grids.raster import Tile
from wildgrid.pipeline.geodata import gsi, raster_files
from wildgrid.pipeline.geodata.attributes import listed
from wildgrid.pipeline.geodata.datasets import datasets, is_raster_entry, matches
from wildgrid.pipeline.geodata.raster_files import FileTile, fillers
from wildgrid.pipeline.geodata.source import GeoSource
from wildgrid.pipeline.messages import Message
from wildgrid.pipeline.problems import Findings, InputError

SAMPLED_FILES, SAMPLE_SIDE = 6, 128
_LARGEST = {"uint8": 255, "uint16": 65535, "int16": 32767, "uint32": 2**32 - 1}


def open_rasters(source: GeoSource, findings: Findings) -> list[Tile]:
    """A tile for each file. Only headers and a few sample windows are read."""
    tiles = open_tiles(source, findings)
    warn_of_undeclared_gaps(tiles, findings)
    return tiles


def open_tiles(source: GeoSource, findings: Findings) -> list[Tile]:
    entries = datasets(source.files())
    place = entries[0].place
    if not is_raster_entry(entries[0]):
        raise InputError.at(place, Message("This is vector data, but a raster is needed here."))
    if source.where:
        raise InputError.at(place, Message("The key where applies to vector data only."))
    if source.layer:
        names = [entry.file.name for entry in entries]
        entries = [
            e for e in entries if matches(source.layer, e.file.stem, e.file.name, str(e.file))
        ]
        if not entries:
            message = Message(
                "Choose one of these with the key layer: {names}.", names=listed(names)
            )
            raise InputError.at(place, message)
    tiles: list[Tile] = []
    failures = Findings()
    for entry in sorted(entries, key=gsi.precedence):
        with failures.collecting():
            if entry.suffix == ".xml":
                tiles.append(gsi.open_tile(entry, source.crs, findings))
            else:
                tiles.append(raster_files.open_tile(entry, source, findings))
    failures.raise_errors()
    return tiles


def samples(tiles: Sequence[Tile]) -> Iterator[tuple[FileTile, list[np.ma.MaskedArray]]]:
    """The corners and the middle (last) of a few files, as stored. Gaps lie mostly in corners."""
    files = [tile for tile in tiles if isinstance(tile, FileTile)]
    for tile in files[:: max(1, -(-len(files) // SAMPLED_FILES))]:
        down, across = (max(0, size - SAMPLE_SIDE) for size in tile.shape)
        starts = [*product((0, down), (0, across)), (down // 2, across // 2)]
        yield (
            tile,
            [
                tile.as_stored(slice(row, row + SAMPLE_SIDE), slice(column, column + SAMPLE_SIDE))
                for row, column in starts
            ],
        )


def warn_of_undeclared_gaps(tiles: Sequence[Tile], findings: Findings) -> None:
    for tile, windows in samples(tiles):
        values = np.concatenate([window.compressed() for window in windows])
        values = values[~np.isnan(values)]
        filled = fillers(values)
        if filled is not None and filled.any():
            findings.warn(
                tile.entry.place,
                Message(
                    "The raster holds {value:g} without declaring it as missing data. It is "
                    "treated as missing. To confirm that, add the key nodata with this value.",
                    value=float(values[filled][0]),
                ),
            )
        if tile.nodata or tile.has_mask:
            continue
        # These can be real values, so they are only pointed out.
        corners = np.array(
            [w[r, c] for w, (r, c) in zip(windows, product((0, -1), repeat=2), strict=False)]
        )
        doubtful = [v for v in (-999, _LARGEST.get(values.dtype.name)) if v in values]
        doubtful += [0] * int((corners == 0).sum() >= 2)
        if doubtful:
            findings.warn(
                tile.entry.place,
                Message(
                    "The raster declares no value for missing data, but holds {value}, which "
                    "often stands for it. It is used as data. If it means missing, add the key "
                    "nodata with this value.",
                    value=doubtful[0],
                ),
            )
