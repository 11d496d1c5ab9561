"""Cutting a set of tiles into the chunks that tasks work on."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise
from math import ceil
from typing import NamedTuple

import numpy as np
import shapely
from numpy.typing import NDArray

from wildgrid.grids.covariates.mosaic import Mosaic, Window, mosaics
from wildgrid.grids.covariates.tasks import Nearby, nearby
from wildgrid.grids.crs import reproject
from wildgrid.grids.raster import Tile
from wildgrid.grids.zones import Zones, extent

SLAB_PIXELS = 2**22
"""About how many pixels a task holds at once."""
_SLAB_ROWS = 256


@dataclass(frozen=True)
class Chunk:
    """A band of columns of one mosaic, which a task reads from top to bottom in slabs."""

    mosaic: Mosaic
    slabs: list[Window]
    zones: list[Nearby]
    taken: list[shapely.Geometry]
    """Outlines of the finer tiles here. Their own chunks count that ground."""
    fallbacks: list[Mosaic]
    """Coarser tiles here, which stand in for pixels with no data."""


def plan_chunks(tiles: Sequence[Tile], grids: Mapping[str, Zones], halo: int) -> Iterator[Chunk]:
    """Chunks that count every place in the zones once. `halo` is the margin read round a slab."""
    layers = _layers(tiles, grids, halo)
    if not layers:
        return
    common = next(iter(grids.values())).crs
    hulls = [reproject(layer.hull, layer.mosaic.crs, common)[0] for layer in layers]
    tree = shapely.STRtree(hulls)

    for rank, (mosaic, needed, _) in enumerate(layers):
        for slabs in _bands(mosaic, needed, halo):
            window = slabs[0]._replace(bottom=slabs[-1].bottom)
            outline = mosaic.outlines([window])
            zones = nearby(grids, outline[0], mosaic.crs) if len(mosaic.meeting(window)) else []
            if not zones:
                continue
            taken, fallbacks = [], []
            for n in np.sort(tree.query(reproject(outline, mosaic.crs, common)[0])):
                other = layers[n].mosaic
                shared = other.window_of(reproject(outline, mosaic.crs, other.crs))
                other = other.take(other.meeting(shared.grown(halo)))
                if other.tiles and n < rank:
                    footprints = other.outlines(_cut_to(other.places, shared.grown(1)))
                    taken += list(reproject(footprints, other.crs, mosaic.crs))
                elif other.tiles and n > rank:
                    fallbacks.append(other)
            own = mosaic.take(mosaic.meeting(window.grown(halo)))
            yield Chunk(own, slabs, zones, taken, fallbacks)


def reaches(tiles: Sequence[Tile], grids: Mapping[str, Zones]) -> bool:
    """Whether any tile lies over any zone."""
    for mosaic, needed, _ in _layers(tiles, grids, 0):
        footprints = mosaic.outlines(_cut_to(mosaic.places, needed))
        for zones in grids.values():
            if zones.tree.query(reproject(footprints, mosaic.crs, zones.crs), "intersects").size:
                return True
    return False


class _Layer(NamedTuple):
    mosaic: Mosaic
    needed: Window
    """The pixels within the zones' extent."""
    hull: NDArray
    """The outline of those pixels."""


def _layers(tiles: Sequence[Tile], grids: Mapping[str, Zones], halo: int) -> list[_Layer]:
    layers, extents = [], {}
    for mosaic in mosaics(tiles):
        if mosaic.crs.srs not in extents:
            extents[mosaic.crs.srs] = extent(grids.values(), mosaic.crs)
        box = extents[mosaic.crs.srs]
        if box.is_empty:
            continue
        needed = mosaic.window_of(box).cut_to(mosaic.window)
        if not needed.is_empty and len(mosaic.meeting(needed)):
            useful = mosaic.take(mosaic.meeting(needed.grown(halo)))
            layers.append(_Layer(useful, needed, mosaic.outlines([needed])))
    return layers


def _cut_to(places: NDArray, window: Window) -> NDArray:
    return np.clip(places, window[:2] * 2, window[2:] * 2)


def _bands(mosaic: Mosaic, needed: Window, halo: int) -> Iterator[list[Window]]:
    """Runs of slabs. With its halo, a slab ends where a block of the file does."""
    block_rows, block_columns = mosaic.tiles[0].block
    if block_columns * min(block_rows, 16) > SLAB_PIXELS:
        block_columns = 1
    block_rows = min(block_rows, max(1, 2 * SLAB_PIXELS // block_columns))

    tall = block_rows * ceil(min(_SLAB_ROWS, SLAB_PIXELS / block_columns) / block_rows)
    bands = ceil(needed.shape[1] * tall / SLAB_PIXELS)
    width = block_columns * ceil(needed.shape[1] / bands / block_columns)
    height = block_rows * max(1, SLAB_PIXELS // min(width, needed.shape[1]) // block_rows)

    def cuts(start: int, stop: int, block: int, step: int) -> list[int]:
        inner = range(start // block * block + step - halo, stop, step)
        # A sliver at the end would decode a whole block again, so the last slab takes it in.
        return [start, *(at for at in inner if start < at < stop - step // 8), stop]

    rows = list(pairwise(cuts(needed.top, needed.bottom, block_rows, height)))
    columns = list(pairwise(cuts(needed.left, needed.right, block_columns, width)))
    # Each run decodes the blocks above it once more for its halo, so runs should not be short.
    run = min(max(ceil(len(rows) * len(columns) / 4), 4), 16)
    for first in range(0, len(rows), run):
        for left, right in columns:
            yield [Window(top, left, bottom, right) for top, bottom in rows[first : first + run]]
