"""What a raster is to this package: a header, and a way to read a window."""

from typing import Protocol

import numpy as np
from affine import Affine
from pyproj import CRS

__all__ = ["Tile"]


class Tile(Protocol):
    """One band of one raster. It can be pickled, and read from several threads at once."""

    @property
    def name(self) -> str: ...

    @property
    def crs(self) -> CRS: ...

    @property
    def transform(self) -> Affine:
        """From (column, row) to (x, y), where (0, 0) is the first pixel's outer corner."""

    @property
    def shape(self) -> tuple[int, int]: ...

    @property
    def block(self) -> tuple[int, int]:
        """Rows and columns of the pieces that are decoded whole. Reads are aligned with them."""

    def read(self, rows: slice, columns: slice, /) -> np.ma.MaskedArray:
        """A window that lies within the tile, masked where there is no data."""
