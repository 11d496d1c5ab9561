"""What moves the population's growth: the key factor, and density."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd

FEWEST_STEPS = 5
_STRONGEST_CROWDING = 3.0
"""The largest b · mean density that the fit tries."""


def key_factors(
    total: np.ndarray, recruits: np.ndarray, catch: Mapping[str, np.ndarray]
) -> pd.DataFrame:
    """Split the variance of N[y+1] / N[y] into its covariances with its parts (Yamamura 1999).

    The parts add up to the growth: recruits, less each catch, and the rest (natural deaths and the
    plus group's misfit), all as shares of N[y].
    """
    growth = total[1:] / total[:-1]
    parts = {"recruitment": recruits[1:] / total[:-1]}
    parts |= {name: -taken[:-1] / total[:-1] for name, taken in catch.items()}
    parts["other"] = growth - sum(parts.values())
    known = np.isfinite(growth)
    covariance = np.array([np.cov(part[known], growth[known])[0, 1] for part in parts.values()])
    return pd.DataFrame(
        {"factor": list(parts), "covariance": covariance, "share": covariance / covariance.sum()}
    )


def natural_growth(total: np.ndarray, catch: np.ndarray, control_share: float) -> np.ndarray:
    """R in N[y+1] = (N[y] − hunting) · R − control; arrays are (..., year)."""
    control = control_share * catch[..., :-1]
    return (total[..., 1:] + control) / (total - (1 - control_share) * catch)[..., :-1]


class Crowding(NamedTuple):
    """R = max_growth / (1 + density_dependence · D), with lognormal error; (replicate,) each."""

    max_growth: np.ndarray
    density_dependence: np.ndarray
    growth_sd: np.ndarray


def fit_crowding(log_growth: np.ndarray, density: np.ndarray) -> Crowding:
    """Maximum likelihood with b ≥ 0, for every row of (replicate, year) at once."""
    low, high = np.zeros(len(density)), _STRONGEST_CROWDING / density.mean(axis=1)
    for _ in range(7):  # given b the rest has a closed form, so b is found on ever finer grids
        trials = np.linspace(low, high, 21)
        spread = (log_growth + np.log1p(trials[..., None] * density)).var(axis=-1)
        best, rows = spread.argmin(axis=0), np.arange(len(density))
        low, high = trials[(best - 1).clip(0), rows], trials[(best + 1).clip(max=20), rows]
    b = trials[best, rows]
    uncrowded = log_growth + np.log1p(b[:, None] * density)
    return Crowding(np.exp(uncrowded.mean(axis=1)), b, uncrowded.std(axis=1, ddof=2))


def bootstrap_crowding(
    growth: np.ndarray, density: np.ndarray, rng: np.random.Generator
) -> Crowding:
    """Fit each replicate; all but the first also get new years, scattered about their curve."""
    own = fit_crowding(np.log(growth), density)
    curve = np.log(own.max_growth[:, None] / (1 + own.density_dependence[:, None] * density))
    log_growth = curve + own.growth_sd[:, None] * rng.standard_normal(curve.shape)
    log_growth[0] = np.log(growth[0])
    return fit_crowding(log_growth, density)
