"""What is known of D before the catches are seen, as a normal distribution of log D."""

from typing import NamedTuple

import numpy as np

from wildgrid.estimators.effort_efficiency.data import Abundance, AbundanceDraws

SHARED_FACTORS = 8
# An exact D keeps a trace of error, so that it needs no case of its own.
SMALLEST_CV = 1e-4


class LogAbundance(NamedTuple):
    """log D[c] = mean[c] + shared[c] · (factors that cells share) + own[c] · (the cell's errors).

    Factors and errors are standard normal. Shapes are (cell, year), (cell, year, factor) and
    (cell, year, year).
    """

    mean: np.ndarray
    shared: np.ndarray
    own: np.ndarray


def log_abundance(abundance: Abundance | AbundanceDraws) -> LogAbundance:
    if isinstance(abundance, AbundanceDraws):
        return _from_draws(np.log(abundance.draws.astype(float)).swapaxes(1, 2))
    variance = np.log1p(variation(abundance) ** 2)
    mean = np.log(abundance.mean.T) - variance / 2
    own = np.sqrt(variance)[:, :, None] * np.eye(mean.shape[1])
    return LogAbundance(mean, np.zeros((*mean.shape, 0)), own)


def variation(abundance: Abundance) -> np.ndarray:
    """The coefficient of variation, shaped (cell, year)."""
    return np.maximum(abundance.sd / abundance.mean, SMALLEST_CV).T


def _from_draws(draws: np.ndarray) -> LogAbundance:
    """Keep the errors that cells share (the overall scale and trend), and each cell's own.

    The draws become the prior of D, which the catches then update. Fitting to one draw after
    another instead would treat the scatter of the draws as measurement noise, and so pull the
    exponent towards zero.
    """
    count, cells, years = draws.shape
    mean = draws.mean(axis=0)
    deviations = (draws - mean).reshape(count, -1) / np.sqrt(count - 1)
    scores = np.linalg.eigh(deviations @ deviations.T)[1][:, -SHARED_FACTORS:]
    shared = scores.T @ deviations
    rest = (deviations - scores @ shared).reshape(count, cells, years).transpose(1, 2, 0)
    covariance = rest @ rest.mT + SMALLEST_CV**2 * np.eye(years)
    return LogAbundance(mean, shared.T.reshape(cells, years, -1), np.linalg.cholesky(covariance))
