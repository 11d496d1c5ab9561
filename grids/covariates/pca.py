"""Principal components, fitted on one set of zones and projected onto any other."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from wildgrid.grids.errors import GridError

_ROUNDING = 1e-6


@dataclass(frozen=True)
class Components:
    """score = ((value - mean) / sd) · loadings"""

    mean: NDArray
    sd: NDArray
    loadings: NDArray
    """Inputs × axes. On each axis the largest loading is positive."""
    variance_share: NDArray
    low: NDArray
    high: NDArray
    """The range that the fit saw, of each standardised input and then of each axis."""

    def project(self, values: NDArray) -> NDArray:
        """Zones × axes; NaN where an input is missing."""
        return (values - self.mean) / self.sd @ self.loadings

    def outside(self, values: NDArray) -> NDArray:
        """1 where an input or a score is beyond the range that the fit saw, else 0; or NaN."""
        both = np.hstack([(values - self.mean) / self.sd, self.project(values)])
        beyond = ((both < self.low - _ROUNDING) | (both > self.high + _ROUNDING)).any(axis=1)
        return np.where(np.isnan(values).any(axis=1), np.nan, beyond)


def fit_components(values: NDArray, names: Sequence[str], axes: int) -> Components:
    """Fit to the correlations of the columns, in the rows that have them all."""
    values = values[~np.isnan(values).any(axis=1)]
    if len(values) <= axes:
        raise GridError(
            "A PCA with {axes} axes needs more than {axes} cells that have every input, "
            "and there are {cells}.",
            axes=axes,
            cells=len(values),
        )
    mean, sd = values.mean(axis=0), values.std(axis=0, ddof=1)
    if (constant := sd <= _ROUNDING * np.abs(mean)).any():
        raise GridError(
            "These are the same in every cell that the PCA is fitted on: {names}. "
            "Take them out of 'of'.",
            names=", ".join(np.asarray(names)[constant]),
        )
    standard = (values - mean) / sd
    _, singular, directions = np.linalg.svd(standard, full_matrices=False)
    if (rank := int((singular > _ROUNDING * singular[0]).sum())) < axes:
        raise GridError(
            "These inputs vary in only {rank} independent ways (shares that add up to 100 lose "
            "one), so 'axes' can be at most {rank}.",
            rank=rank,
        )
    loadings = directions[:axes].T
    # Rounded, so that the first of two equal loadings sets the sign on every machine.
    largest = np.abs(loadings).round(9).argmax(axis=0)
    loadings = loadings * np.sign(loadings[largest, np.arange(axes)])
    seen = np.hstack([standard, standard @ loadings])
    share = singular[:axes] ** 2 / (singular**2).sum()
    return Components(mean, sd, loadings, share, seen.min(axis=0), seen.max(axis=0))
