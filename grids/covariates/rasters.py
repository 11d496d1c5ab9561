"""Covariates from rasters: the mean, the mean slope, and the shares of classes.

Every pixel is weighted by the ground area of it that lies in the zone. Where tiles overlap the
finest counts, and among equals the first; a pixel with no data gives way to the next tile.
"""

from collections.abc import Mapping, Sequence

import numpy as np
from numpy.typing import NDArray

from wildgrid.grids.covariates.chunks import plan_chunks
from wildgrid.grids.covariates.measured import Measured
from wildgrid.grids.covariates.tasks import add_up, run_tasks
from wildgrid.grids.errors import GridError
from wildgrid.grids.raster import Tile
from wildgrid.grids.zones import Zones

_LARGEST_CODE = 2**24 - 1
"""Pixels are held in single precision, which is exact up to here."""


def raster_mean(tiles: Sequence[Tile], grids: Mapping[str, Zones]) -> dict[str, Measured]:
    """Σ value × area / Σ area, over the pixels with data."""
    return _means(_sums(tiles, grids), grids)


def mean_slope(tiles: Sequence[Tile], grids: Mapping[str, Zones]) -> dict[str, Measured]:
    """The mean of the pixels' slopes in degrees, from elevations in metres."""
    return _means(_sums(tiles, grids, slope=True), grids)


def raster_shares(
    tiles: Sequence[Tile], classes: Sequence[Sequence[int]], grids: Mapping[str, Zones]
) -> dict[str, Measured]:
    """For each class, a list of codes, its percentage of the area with data."""
    codes = _class_codes(classes)
    member = np.array(
        [[*np.isin(codes, listed), False, False] for listed in classes], dtype=float
    ).T
    return {
        name: Measured.shares(area @ member, area[:, :-1].sum(axis=1), grids[name])
        for name, area in _sums(tiles, grids, codes=codes).items()
    }


def _class_codes(classes: Sequence[Sequence[int]]) -> NDArray:
    """Every code of the classes once, in order."""
    codes = sorted({code for listed in classes for code in listed})
    if max(-codes[0], codes[-1]) > _LARGEST_CODE:
        raise GridError("A raster's class codes can be at most {limit:,}.", limit=_LARGEST_CODE)
    return np.array(codes, dtype=np.int64)


def _sums(
    tiles: Sequence[Tile],
    grids: Mapping[str, Zones],
    slope: bool = False,
    codes: NDArray | None = None,
) -> dict[str, NDArray]:
    from wildgrid.grids.covariates.scan import scan  # imports numba, which is slow

    jobs = [(chunk, slope, codes) for chunk in plan_chunks(tiles, grids, halo=int(slope))]
    return add_up(run_tasks(scan, jobs), grids, 2 if codes is None else len(codes) + 2)


def _means(sums: Mapping[str, NDArray], grids: Mapping[str, Zones]) -> dict[str, Measured]:
    return {name: Measured.per_area(s[:, :1], s[:, 1], grids[name]) for name, s in sums.items()}
