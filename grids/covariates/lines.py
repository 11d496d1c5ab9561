"""The density of lines, such as roads, in km per km²."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely
from numpy.typing import ArrayLike, NDArray
from pyproj import CRS

from wildgrid.grids.covariates.measured import Measured
from wildgrid.grids.covariates.mosaic import apply
from wildgrid.grids.covariates.tasks import Sums, add_up, run_tasks
from wildgrid.grids.crs import LONGEST_EDGE, metres_per_unit, transform
from wildgrid.grids.ground import ground_step
from wildgrid.grids.overlay import meeting_box, segments, subdivide
from wildgrid.grids.zones import NUDGE, Lattice, Zones, extent

_POINTS_PER_TASK = 100_000


def line_density(lines: ArrayLike, crs: Any, grids: Mapping[str, Zones]) -> dict[str, Measured]:
    """Ground length of the lines in each zone, over its area.

    A line along an edge belongs to the zone to its north or east.
    """
    shapes = np.asarray(lines, dtype=object)
    shapes = shapes[meeting_box(shapes, extent(grids.values(), crs))]
    task = np.cumsum(shapely.get_num_coordinates(shapes)) // _POINTS_PER_TASK
    jobs = [(batch, crs) for batch in np.split(shapes, np.flatnonzero(np.diff(task)) + 1)]
    targets = {name: _Target.of(zones) for name, zones in grids.items()}
    lengths = add_up(run_tasks(_line_lengths, jobs, targets), grids, 1)
    return {name: Measured.per_area(lengths[name], z.area, z) for name, z in grids.items()}


def shorten(ends: NDArray, crs: Any) -> NDArray:
    """Segments cut so short that they are straight in any system. Those of no length go."""
    length = np.hypot(ends[:, 2] - ends[:, 0], ends[:, 3] - ends[:, 1]) * metres_per_unit(crs)
    parts = np.ceil(length / LONGEST_EDGE).astype(np.int64)
    segment, k = _repeat(np.where(parts > 1, parts, 0))
    start = ends[segment, :2]
    step = (ends[segment, 2:] - start) / parts[segment, None]
    cut = np.hstack([start + k[:, None] * step, start + (k[:, None] + 1) * step])
    return np.concatenate([ends.compress(parts == 1, axis=0), cut])


@dataclass(frozen=True)
class _Target:
    """A grid made ready: whole lattice cells need only arithmetic, the rest need geometry."""

    crs: CRS
    lattice: Lattice | None
    whole: NDArray
    pieces: NDArray
    """The other zones, cut into simple polygons."""
    owner: NDArray

    @classmethod
    def of(cls, zones: Zones) -> "_Target":
        whole = np.zeros(len(zones), dtype=bool)
        if zones.lattice:
            cell = abs(zones.lattice.transform.determinant)
            whole = shapely.area(zones.geometry) > cell * (1 - 1e-9)
        pieces, owner = subdivide(zones.geometry[~whole])
        return cls(zones.crs, zones.lattice, whole, pieces, np.flatnonzero(~whole)[owner])


def _line_lengths(lines: NDArray, crs: Any, targets: Mapping[str, _Target]) -> Sums:
    ends = shorten(segments(lines)[0], crs)
    x, y = ends[:, 0::2].T.copy(), ends[:, 1::2].T.copy()
    km = np.hypot(*ground_step((x[0], y[0]), (x[1], y[1]), crs)) / 1000
    sums = []
    for name, target in targets.items():
        east, north = np.divide(NUDGE, metres_per_unit(target.crs))
        tx, ty = transform(x, y, crs, target.crs)
        tx, ty = tx + east, ty + north
        length = np.zeros(len(target.whole))
        irregular = np.arange(len(km))
        if target.lattice:
            segment, zone, share = _cut_by_lattice(tx, ty, target.lattice)
            whole = target.whole[zone]
            length += np.bincount(zone[whole], (km[segment] * share)[whole], len(length))
            irregular = np.unique(segment[~whole])
        segment, piece, share = _cut_by_polygons(tx[:, irregular], ty[:, irregular], target.pieces)
        length += np.bincount(target.owner[piece], km[irregular[segment]] * share, len(length))
        index = np.flatnonzero(length)
        sums.append((name, index, length[index, None]))
    return sums


def _cut_by_lattice(x: NDArray, y: NDArray, lattice: Lattice) -> tuple[NDArray, NDArray, NDArray]:
    """For each piece of a segment in a cell: the segment, the zone, and its share of the length."""
    columns, rows = apply(~lattice.transform, x, y)
    cell_x, cell_y = np.floor(columns), np.floor(rows)
    crosses = (cell_x[0] != cell_x[1]) | (cell_y[0] != cell_y[1])
    cut, uncut = np.flatnonzero(crosses), np.flatnonzero(~crosses)

    # Each cut is the fraction of the way along a segment at which it crosses a lattice line.
    segments, fractions = [cut, cut], [np.zeros(len(cut)), np.ones(len(cut))]
    for position, cell in ((columns, cell_x), (rows, cell_y)):
        which, k = _repeat(np.abs(cell[1, cut] - cell[0, cut]).astype(np.int64))
        segment = cut[which]
        (start, end), line = position[:, segment], cell[:, segment].min(axis=0) + 1 + k
        segments.append(segment)
        fractions.append((line - start) / (end - start))
    segment, fraction = np.concatenate(segments), np.concatenate(fractions)
    order = np.lexsort((fraction, segment))
    segment, fraction = segment[order], fraction[order]
    piece = np.flatnonzero(segment[1:] == segment[:-1])
    segment, before, after = segment[piece], fraction[piece], fraction[piece + 1]

    def cells(position: NDArray, cell: NDArray) -> NDArray:
        start, end = position[:, segment]
        middle = np.floor(start + (end - start) * (before + after) / 2)
        return np.concatenate([cell[0, uncut], middle]).astype(np.int64)

    zone = lattice.zone_at(cells(rows, cell_y), cells(columns, cell_x))
    share, inside = np.concatenate([np.ones(len(uncut)), after - before]), zone >= 0
    return np.concatenate([uncut, segment])[inside], zone[inside], share[inside]


def _cut_by_polygons(x: NDArray, y: NDArray, polygons: NDArray) -> tuple[NDArray, NDArray, NDArray]:
    """The same for any polygons."""
    lines = shapely.linestrings(np.stack([x.T, y.T], axis=-1))
    tree = shapely.STRtree(lines)
    polygon, segment = tree.query(polygons, "intersects")
    inner, within = tree.query(polygons, "contains_properly")
    cut = ~np.isin(polygon * len(lines) + segment, inner * len(lines) + within)
    cut &= shapely.length(lines[segment]) > 0
    share, crossing = np.ones(len(segment)), lines[segment[cut]]
    inside = shapely.intersection(crossing, polygons[polygon[cut]])
    share[cut] = shapely.length(inside) / shapely.length(crossing)
    return segment, polygon, share


def _repeat(counts: NDArray) -> tuple[NDArray, NDArray]:
    """Each index `counts[index]` times, and beside it 0, 1, 2, ..."""
    index = np.repeat(np.arange(len(counts)), counts)
    return index, np.arange(len(index)) - (np.cumsum(counts) - counts)[index]
