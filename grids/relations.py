"""How zones lie to one another: shared area, and shared borders."""

from typing import TYPE_CHECKING

import numpy as np
import shapely
from numpy.typing import NDArray

from wildgrid.grids.crs import metres_per_unit, reproject
from wildgrid.grids.ground import ground_area
from wildgrid.grids.overlay import overlaps, sharing_interiors
from wildgrid.grids.zones import Zones

if TYPE_CHECKING:
    from scipy.sparse import csr_array

__all__ = ["area_weights", "neighbours"]

_ROUNDING = 1e-9
"""The share of the smaller zone below which an overlap is only rounding error."""
_GAP = 1.0
"""Metres. Borders that were drawn twice seldom coincide exactly."""


def area_weights(source: Zones, target: Zones) -> "csr_array":
    """The km² that each target zone (row) shares with each source zone (column)."""
    from scipy.sparse import csr_array

    row, column, pieces = overlaps(
        reproject(target.geometry, target.crs, source.crs), source.geometry
    )
    area = ground_area(pieces, source.crs)
    real = area > _ROUNDING * np.minimum(target.area[row], source.area[column])
    return csr_array((area[real], (row[real], column[real])), shape=(len(target), len(source)))


def overlapping(zones: Zones, share: float = 0.01) -> NDArray:
    """Pairs (i, j), i < j, of zones that have more than a share of the smaller one in common."""
    i, j = sharing_interiors(zones.geometry)
    common = ground_area(shapely.intersection(zones.geometry[i], zones.geometry[j]), zones.crs)
    return np.column_stack([j, i])[common > share * np.minimum(zones.area[i], zones.area[j])]


def neighbours(zones: Zones) -> NDArray:
    """Pairs (i, j), i < j, of zones that share a border, not merely a corner.

    On a lattice they are the cells side by side, wherever the region cuts them.
    """
    if lattice := zones.lattice:
        east = lattice.zone_at(lattice.rows, lattice.cols + 1)
        south = lattice.zone_at(lattice.rows + 1, lattice.cols)
        pairs = np.column_stack([np.tile(np.arange(len(zones)), 2), np.concatenate([east, south])])
        pairs = pairs[pairs[:, 1] >= 0]
    else:
        gap = _GAP / metres_per_unit(zones.crs)
        grown = shapely.buffer(zones.geometry, gap, quad_segs=2)
        i, j, pieces = overlaps(grown, zones.geometry)
        pairs, pair = np.unique(np.column_stack([i, j]), axis=0, return_inverse=True)
        # A corner shares about gap² with its grown neighbour; a border, gap × its length.
        along = np.bincount(pair, shapely.area(pieces), len(pairs)) > 5 * gap**2
        pairs = pairs[along & (pairs[:, 0] != pairs[:, 1])]
    return np.unique(np.sort(pairs, axis=1), axis=0)
