"""Tiles that share one pixel lattice, read as if they were one raster."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import shapely
from affine import Affine
from numpy.typing import NDArray
from pyproj import CRS

from wildgrid.grids.crs import metres_per_unit, same_system
from wildgrid.grids.ground import ground_step
from wildgrid.grids.raster import Tile

_ALIGNED = 0.02
"""Pixels. Headers round their corners, so tiles of one lattice never agree exactly."""


class Window(NamedTuple):
    """Rows top to bottom - 1 and columns left to right - 1. It may reach beyond the tiles."""

    top: int
    left: int
    bottom: int
    right: int

    @classmethod
    def around(cls, columns: NDArray, rows: NDArray) -> "Window":
        """The pixels that hold these points."""
        top, left = int(np.floor(rows.min())), int(np.floor(columns.min()))
        return cls(top, left, int(np.floor(rows.max())) + 1, int(np.floor(columns.max())) + 1)

    @property
    def shape(self) -> tuple[int, int]:
        return max(self.bottom - self.top, 0), max(self.right - self.left, 0)

    @property
    def is_empty(self) -> bool:
        return 0 in self.shape

    def cut_to(self, other: "Window") -> "Window":
        top, left = max(self.top, other.top), max(self.left, other.left)
        return Window(top, left, min(self.bottom, other.bottom), min(self.right, other.right))

    def grown(self, by: int) -> "Window":
        return Window(self.top - by, self.left - by, self.bottom + by, self.right + by)

    def within(self, outer: "Window") -> tuple[slice, slice]:
        """Where this window lies in the array of another."""
        rows = slice(self.top - outer.top, self.bottom - outer.top)
        return rows, slice(self.left - outer.left, self.right - outer.left)


@dataclass(frozen=True, eq=False)
class Mosaic:
    """Where tiles overlap, the first that has data counts."""

    crs: CRS
    transform: Affine
    tiles: Sequence[Tile]
    places: NDArray
    """Each tile's top, left, bottom and right."""

    @property
    def window(self) -> Window:
        corners = [*self.places[:, :2].min(axis=0), *self.places[:, 2:].max(axis=0)]
        return Window(*map(int, corners))

    @property
    def pixel_size(self) -> float:
        """Roughly, in metres."""
        return float(np.sqrt(abs(self.transform.determinant)) * metres_per_unit(self.crs))

    def take(self, index: NDArray) -> "Mosaic":
        return replace(self, tiles=[self.tiles[i] for i in index], places=self.places[index])

    def meeting(self, window: Window) -> NDArray:
        """The positions of the tiles that have pixels in a window."""
        before, after = self.places[:, :2] < window[2:], self.places[:, 2:] > window[:2]
        return np.flatnonzero((before & after).all(axis=1))

    def read(self, window: Window, out: NDArray) -> None:
        """Fill `out` with a window's pixels, and with NaN where no tile has data."""
        parts = [(self.tiles[i], Window(*self.places[i].tolist())) for i in self.meeting(window)]
        if not parts or window.cut_to(parts[0][1]) != window:
            out.fill(np.nan)
        for n, (tile, place) in enumerate(parts):
            part = window.cut_to(place)
            target = out[part.within(window)]
            wanted = np.isnan(target) if n else True
            if np.any(wanted):
                pixels = tile.read(*part.within(place))
                np.copyto(target, pixels.data, where=wanted, casting="unsafe")
                if pixels.mask.any():
                    np.copyto(target, np.nan, where=pixels.mask & wanted if n else pixels.mask)

    def footprint(self, window: Window) -> NDArray:
        """Which of a window's pixels lie in a tile, with or without data."""
        inside = np.zeros(window.shape, dtype=bool)
        for i in self.meeting(window):
            inside[window.cut_to(Window(*self.places[i])).within(window)] = True
        return inside

    def outlines(self, windows: NDArray | Sequence[Window]) -> NDArray:
        """Windows as polygons in the mosaic's coordinate system."""
        corners = np.asarray(windows, dtype=float)
        x, y = apply(self.transform, corners[:, [1, 3, 3, 1]], corners[:, [0, 0, 2, 2]])
        return shapely.polygons(np.stack([x, y], axis=-1))

    def window_of(self, shapes: NDArray | shapely.Geometry) -> Window:
        """The pixels round some shapes in the mosaic's coordinate system."""
        return Window.around(*apply(~self.transform, *shapely.get_coordinates(shapes).T))

    def ground_steps(self, rows: NDArray, columns: NDArray) -> tuple[NDArray, NDArray]:
        """The metres (east, north) in a step of one column, and of one row, at these points."""

        def step(across: float, down: float) -> NDArray:
            start = apply(self.transform, columns - across / 2, rows - down / 2)
            end = apply(self.transform, columns + across / 2, rows + down / 2)
            return np.array(ground_step(start, end, self.crs))

        return step(1, 0), step(0, 1)


def apply(transform: Affine, x: NDArray, y: NDArray) -> tuple[NDArray, NDArray]:
    a, b, c, d, e, f = transform[:6]
    return a * x + b * y + c, d * x + e * y + f


def mosaics(tiles: Sequence[Tile]) -> list[Mosaic]:
    """The tiles grouped by lattice: finest first, and otherwise in the order given."""
    systems: list[CRS] = []
    system = np.empty(len(tiles), dtype=int)
    for i, tile in enumerate(tiles):
        known = (n for n, crs in enumerate(systems) if same_system(crs, tile.crs))
        system[i] = next(known, len(systems))
        if system[i] == len(systems):
            systems.append(tile.crs)

    sizes = np.array([tile.shape for tile in tiles])
    across, down = sizes[:, 1:] * [0, 1, 0, 1], sizes[:, :1] * [0, 0, 1, 1]
    corners = np.array([apply(tile.transform, across[i], down[i]) for i, tile in enumerate(tiles)])

    found = []
    left_over = np.arange(len(tiles))
    while len(left_over):
        first = tiles[left_over[0]]
        columns, rows = apply(~first.transform, corners[left_over, 0], corners[left_over, 1])
        left, top = np.rint(columns[:, :1]), np.rint(rows[:, :1])
        error = np.hypot(columns - left - across[left_over], rows - top - down[left_over])
        fits = (error.max(axis=1) < _ALIGNED) & (system[left_over] == system[left_over[0]])
        fits[0] = True
        origin = np.column_stack([top, left])[fits].astype(np.int64)
        places = np.column_stack([origin, origin + sizes[left_over[fits]]])
        members = [tiles[i] for i in left_over[fits]]
        found.append(Mosaic(first.crs, first.transform, members, places))
        left_over = left_over[~fits]
    return sorted(found, key=lambda mosaic: float(f"{mosaic.pixel_size:.3g}"))
