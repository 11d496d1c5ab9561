"""The removal model summed over every population size, on the log scale: slow and plain."""

import numpy as np
from scipy.special import gammaln, logsumexp, xlogy
from scipy.stats import binom


def _grow(log_chance, growth, sizes):
    """log P(S) from log P(N), some sizes at a time to spare memory."""
    mean = growth * np.arange(len(log_chance))
    return np.concatenate(
        [
            logsumexp(xlogy(part[:, None], mean) + (log_chance - mean), axis=1) - gammaln(part + 1)
            for part in np.array_split(sizes, len(sizes) // 100 + 1)
        ]
    )


def dense_filter(catch, log_growth, log_hazard, bound, *, founders=None, noise=0.0):
    """The log-likelihood, and the log chance of each number of survivors in the last year."""
    sizes = np.arange(bound + 1)
    deviations = np.linspace(-9, 9, 721) if noise else np.zeros(1)
    log_weights = -(deviations**2) / 2 - logsumexp(-(deviations**2) / 2)
    left = np.where(sizes == founders, 0, -np.inf) if founders else None
    for caught, hazard in zip(catch.astype(int), log_hazard, strict=True):
        if left is None:
            before = np.full(bound + 1, -np.log(bound + 1))
        else:
            before = _grow(left, np.exp(log_growth), sizes)
        if not np.isnan(hazard):
            p = -np.expm1(-np.exp(hazard + noise * deviations))
            before = before + logsumexp(binom.logpmf(caught, sizes[:, None], p) + log_weights, 1)
        left = before[caught:]
    return logsumexp(left), left - logsumexp(left)
