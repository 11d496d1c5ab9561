"""Making zones: meshes, square grids, the user's polygons and buffers, clipped to a region."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import shapely
from affine import Affine
from numpy.typing import ArrayLike, NDArray
from pyproj import CRS

from wildgrid.grids import mesh
from wildgrid.grids.crs import LONLAT, metres_per_unit, reproject, transform
from wildgrid.grids.errors import GridError
from wildgrid.grids.ground import ELLIPSOID, ground_area
from wildgrid.grids.overlay import polygonal
from wildgrid.grids.zones import Lattice, Zones

__all__ = ["MAX_CELLS", "Region", "buffer_zones", "mesh_zones", "polygon_zones", "square_zones"]

MAX_CELLS = 2_000_000
"""Five times all Japan at 1 km."""

_SLIVER = 1e-7
"""km². Less than this, left by clipping, is rounding error where two edges coincide."""
_CIRCLE_POINTS = 128

Corner = Callable[[Any, Any], tuple[Any, Any]]
"""From rows (counted north) and columns to the x and y of those cells' south-west corners."""


@dataclass(frozen=True)
class Region:
    """The study area."""

    shape: shapely.Geometry
    crs: Any

    @classmethod
    def of(cls, polygons: ArrayLike, crs: Any) -> "Region":
        """The union of some polygons."""
        return cls(shapely.union_all(np.asarray(polygons, dtype=object)), crs)

    def to(self, crs: Any) -> shapely.Geometry:
        return reproject([self.shape], self.crs, crs)[0]


def mesh_zones(region: Region, level: str) -> Zones:
    """The cells of Japan's standard mesh in the region, in the order of their codes."""
    shape = region.to(mesh.CRS)
    west, south, east, north = shape.bounds
    mesh.encode([south, north], [west, east], level)  # refuses a region beyond the mesh

    def corner(row: Any, column: Any) -> tuple[Any, Any]:
        return mesh.corner(row, column, level)

    def name(row: NDArray, column: NDArray) -> NDArray:
        return mesh.codes(row, column, level)

    zones = _lattice_zones(shape, CRS(mesh.CRS), mesh.step(level), corner, name, level)
    return zones.take(np.argsort(zones.ids))


def square_zones(region: Region, size: float, crs: Any) -> Zones:
    """Squares of `size` metres with corners on multiples of it, named as "E302000N4147000"."""
    crs = CRS(crs)
    if not crs.is_projected:
        raise GridError(
            "A square grid needs a projected coordinate system, and {crs} is not one. "
            "Use a plane rectangular or UTM zone, such as EPSG:6677.",
            crs=crs.name,
        )
    side = size / metres_per_unit(crs)

    def corner(row: Any, column: Any) -> tuple[Any, Any]:
        return column * side, row * side

    def name(row: NDArray, column: NDArray) -> NDArray:
        corners = zip((column * size).tolist(), (row * size).tolist(), strict=True)
        return np.array([f"E{x:.12g}N{y:.12g}" for x, y in corners], dtype=object)

    return _lattice_zones(region.to(crs), crs, (side, side), corner, name)


def polygon_zones(
    ids: Sequence[str], polygons: ArrayLike, crs: Any, region: Region | None = None
) -> Zones:
    """One zone for each id, in order of first appearance. Those outside the region are absent."""
    _check_count(len(ids))
    shapes = np.asarray(polygons, dtype=object)
    members: dict[str, list[int]] = {}
    for i, name in enumerate(ids):
        members.setdefault(str(name), []).append(i)
    geometry = np.empty(len(members), dtype=object)
    geometry[:] = [
        shapely.union_all(shapes[rows]) if len(rows) > 1 else shapes[rows[0]]
        for rows in members.values()
    ]
    names = np.array(list(members), dtype=object)
    zones = Zones(names, geometry, CRS(crs), ground_area(geometry, crs))
    return _not_empty(clip(zones, region)[1] if region else zones.take(zones.area > _SLIVER))


def buffer_zones(
    ids: Sequence[str],
    x: ArrayLike,
    y: ArrayLike,
    crs: Any,
    radius: float,
    region: Region | None = None,
) -> Zones:
    """Circles of `radius` metres on the ground. They may overlap; those sharing an id are one."""
    _check_count(len(ids))
    longitude, latitude = transform(x, y, crs, LONLAT)
    turn = 2 * np.pi / _CIRCLE_POINTS
    reach = radius * np.sqrt(turn / np.sin(turn))  # gives the polygon the circle's area
    bearing = -np.degrees(turn) * np.arange(_CIRCLE_POINTS)
    spokes = np.broadcast_arrays(longitude[:, None], latitude[:, None], bearing, reach)
    east, north, bearings, lengths = map(np.array, spokes)
    east, north, _ = ELLIPSOID.fwd(east, north, bearings, lengths)
    rings = np.stack(transform(east, north, LONLAT, crs), axis=-1)
    return polygon_zones(ids, shapely.polygons(rings), crs, region)


def clip(zones: Zones, region: Region) -> tuple[NDArray, Zones]:
    """The positions of the zones that reach into a region, and their parts within it."""
    shape = region.to(zones.crs)
    inside = zones.tree.query(shape, "covers")
    crossing = np.setdiff1d(zones.tree.query(shape, "intersects"), inside)
    geometry, area = zones.geometry.copy(), np.zeros(len(zones))
    area[inside] = zones.area[inside]
    geometry[crossing] = polygonal(shapely.intersection(geometry[crossing], shape))
    area[crossing] = ground_area(geometry[crossing], zones.crs)
    kept = np.flatnonzero(area > _SLIVER)
    return kept, replace(zones, geometry=geometry, area=area).take(kept)


def _lattice_zones(
    region: shapely.Geometry,
    crs: CRS,
    step: tuple[float, float],
    corner: Corner,
    name: Callable[[NDArray, NDArray], NDArray],
    level: str | None = None,
) -> Zones:
    # Between them, a region's area and the length of its outline bound the number of cells.
    _check_count(max(region.area / step[0] / step[1], region.length / max(step) / 4))
    row, column, geometry, whole = _cut(region, step, corner)
    # On a mesh the whole cells of a row have one area, so only one of them is measured.
    alike = np.where(whole & crs.is_geographic, row, -1 - np.arange(len(row)))
    _, measured, same_as = np.unique(alike, return_index=True, return_inverse=True)
    area = ground_area(geometry[measured], crs)[same_as]
    kept = np.flatnonzero(area > _SLIVER)
    kept = kept[np.lexsort((row[kept], column[kept]))]
    row, column, geometry, area = row[kept], column[kept], geometry[kept], area[kept]
    zones = _not_empty(Zones(name(row, column), geometry, crs, area))

    top, left = int(row.max()), int(column.min())
    west, north = corner(top + 1, left)
    lattice = Lattice(
        Affine(step[0], 0, west, 0, -step[1], north),
        (top - int(row.min()) + 1, int(column.max()) - left + 1),
        top - row,
        column - left,
    )
    return replace(zones, lattice=lattice, mesh=level)


def _cut(
    region: shapely.Geometry, step: tuple[float, float], corner: Corner
) -> tuple[NDArray, NDArray, NDArray, NDArray]:
    """Row, column and clipped shape of every cell in the region, and whether it is whole.

    Blocks of cells are quartered until they are single, so that a cell is cut from a small piece
    of a long coastline and not from all of it. A block wholly inside needs no cutting.
    """

    def boxes(row: NDArray, column: NDArray, side: int) -> NDArray:
        return shapely.box(*corner(row, column), *corner(row + side, column + side))

    low, high = (np.reshape(region.bounds, (2, 2)) - corner(0, 0)) / step
    first = np.floor(low).astype(np.int64)
    side = 2 ** max(1, int(np.ceil(np.log2((high - first).max()))))
    row, column, pieces = first[1:], first[:1], np.array([region], dtype=object)
    found, count = [], 0
    while side > 1:
        side //= 2
        row = (row[:, None] + [0, 0, side, side]).ravel()
        column = (column[:, None] + [0, side, 0, side]).ravel()
        blocks = boxes(row, column, side)
        pieces = polygonal(shapely.intersection(np.repeat(pieces, 4), blocks))
        filled = shapely.area(pieces) / shapely.area(blocks)
        whole = filled > 1 - 1e-9 / side**2
        partial = ~whole & (filled > 0)
        count += int(whole.sum()) * side**2
        _check_count(count + int(partial.sum()))
        if whole.any():
            north, east = np.divmod(np.arange(side**2), side)
            cells = (row[whole, None] + north).ravel(), (column[whole, None] + east).ravel()
            found.append((*cells, boxes(*cells, 1)))
        row, column, pieces = row[partial], column[partial], pieces[partial]
    rows, columns, shapes = zip(*found, (row, column, pieces), strict=True)
    is_whole = np.arange(count + len(pieces)) < count
    return np.concatenate(rows), np.concatenate(columns), np.concatenate(shapes), is_whole


def _check_count(cells: float) -> None:
    if cells > MAX_CELLS:
        raise GridError(
            "This grid would have about {cells:,.0f} cells, and the limit is {limit:,}. "
            "Use larger cells or a smaller region; sizes are in metres.",
            cells=float(cells),
            limit=MAX_CELLS,
        )


def _not_empty(zones: Zones) -> Zones:
    if not len(zones):
        raise GridError(
            "No cell of this grid lies in the region. Check both files' coordinate systems."
        )
    return zones
