"""A covariate's values in the zones of one grid, and how much of each zone they rest on."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from wildgrid.grids.zones import Zones

_ROUNDING = 1e-4
"""Coverage this near to 0 or 1 comes of rounded coordinates where two edges coincide."""


@dataclass(frozen=True)
class Measured:
    values: NDArray
    """Zones × columns; NaN where the input says nothing."""
    coverage: NDArray
    """The share of each zone's area that has data."""

    @classmethod
    def per_area(cls, amounts: NDArray, covered: NDArray, zones: Zones) -> "Measured":
        """Amounts (zones × columns) divided by the km² that have data."""
        coverage = covered / zones.area
        coverage[coverage < _ROUNDING] = 0
        coverage[coverage > 1 - _ROUNDING] = 1
        return cls(amounts / np.where(coverage > 0, covered, np.nan)[:, None], coverage)

    @classmethod
    def shares(cls, areas: NDArray, covered: NDArray, zones: Zones) -> "Measured":
        """Areas as percentages of the area that has data."""
        found = cls.per_area(100 * areas, covered, zones)
        # Rounding keeps a class that fills every zone from seeming to vary, or to pass 100.
        return cls(np.minimum(found.values.round(6), 100), found.coverage)
