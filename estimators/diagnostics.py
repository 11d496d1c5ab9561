"""Summaries of posterior draws, and the checks that say whether to believe them."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
import xarray as xr

from wildgrid.estimators.result import parameter_table, statistics
from wildgrid.text.messages import Message, listing

MAX_R_HAT = 1.01
MIN_ESS = 400
MAX_DIVERGENT = 0.01
# A posterior sd above this share of the prior's means that the data said next to nothing.
UNINFORMED = 0.8


def mixing(draws: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Rank-normalised R-hat and bulk ESS of (chain, draw, ...), flattened.

    Both are NaN for a quantity that is fixed.
    """
    from arviz_stats.base import array_stats

    flat = np.moveaxis(draws.reshape(*draws.shape[:2], -1), -1, 0)
    r_hat, ess = np.full((2, len(flat)), np.nan)
    varies = np.ptp(flat, axis=(1, 2)) > 0
    if varies.any():
        with np.errstate(divide="ignore", invalid="ignore"):
            r_hat[varies] = array_stats.rhat(flat[varies])
            ess[varies] = array_stats.ess(flat[varies])
    return r_hat, ess


def summarise(
    draws: Mapping[str, np.ndarray], chains: Mapping[str, np.ndarray] | None = None
) -> pd.DataFrame:
    """The parameter table of scalar draws, each shaped (chain, draw).

    Their mixing is judged by `chains` if that is given, and is NaN for those that it lacks.
    """
    rows, chains = {}, draws if chains is None else chains
    for name, values in draws.items():
        (r_hat,), (ess,) = mixing(chains[name]) if name in chains else ([np.nan],) * 2
        rows[name] = {**statistics(values.ravel()), "r_hat": r_hat, "ess": ess}
    return parameter_table(rows)


def converged(table: pd.DataFrame) -> bool:
    """Whether every parameter in the table has mixed."""
    return not ((table["r_hat"] > MAX_R_HAT) | (table["ess"] < MIN_ESS)).any()


def posterior_dataset(draws: Mapping[str, np.ndarray]) -> xr.Dataset:
    """Scalar draws, each shaped (chain, draw), as ArviZ lays them out."""
    dataset = xr.Dataset({name: (("chain", "draw"), values) for name, values in draws.items()})
    return dataset.assign_coords({dim: np.arange(size) for dim, size in dataset.sizes.items()})


def prior_warnings(table: pd.DataFrame, prior_sd: Mapping[str, float]) -> list[Message]:
    """Name the parameters whose posterior is hardly narrower than their prior."""
    names = [name for name, sd in prior_sd.items() if table.loc[name, "sd"] > UNINFORMED * sd]
    if not names:
        return []
    return [
        Message(
            "The data say next to nothing about {names}: the estimate mostly repeats what was "
            "assumed beforehand (the prior).",
            names=listing(names),
        )
    ]


def information_criteria(log_likelihood: np.ndarray) -> dict[str, float]:
    """WAIC and PSIS-LOO on the deviance scale (lower is better), from (chain, draw, n)."""
    from arviz_stats.base import array_stats
    from scipy.special import logsumexp

    pointwise = log_likelihood.reshape(-1, log_likelihood.shape[-1]).T
    fit = logsumexp(pointwise, axis=1) - np.log(pointwise.shape[1])
    waic = -2 * (fit - pointwise.var(axis=1))
    log_weights, pareto_k = array_stats.psislw(pointwise)
    loo = -2 * logsumexp(pointwise + log_weights, axis=1)
    root_n = np.sqrt(len(pointwise))
    return {
        "waic": float(waic.sum()),
        "waic_se": float(root_n * waic.std()),
        "loo": float(loo.sum()),
        "loo_se": float(root_n * loo.std()),
        "max_pareto_k": float(np.max(pareto_k)),
    }
