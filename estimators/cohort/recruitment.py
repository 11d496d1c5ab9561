"""Negative binomial models of the number of yearlings, ranked by AIC."""

from dataclasses import dataclass
from itertools import combinations

import numpy as np
import pandas as pd
from scipy import stats
from scipy.optimize import minimize_scalar

FEWEST_YEARS = 7
# With fewer years to each term, AIC picks noise.
_YEARS_PER_TERM = 4


@dataclass(frozen=True)
class Model:
    """log E[recruits] = log births + design · coefficients, with variance μ + μ² / size."""

    terms: tuple[str, ...]
    coefficients: np.ndarray
    sd: np.ndarray
    size: float
    aic: float
    fitted: np.ndarray


def _scoring(
    recruits: np.ndarray, births: np.ndarray, design: np.ndarray, size: float
) -> tuple[np.ndarray, np.ndarray]:
    """Coefficients and means at a given size, by iteratively reweighted least squares."""
    mean = recruits + 0.5
    for _ in range(100):
        root = np.sqrt(mean / (1 + mean / size))
        working = np.log(mean / births) + recruits / mean - 1
        coefficients = np.linalg.lstsq(design * root[:, None], working * root)[0]
        last, mean = mean, births * np.exp(design @ coefficients)
        if np.allclose(last, mean, rtol=1e-9):
            break
    return coefficients, mean


def _log_likelihood(recruits: np.ndarray, mean: np.ndarray, size: float) -> float:
    return stats.nbinom.logpmf(recruits, size, size / (size + mean)).sum()


def fit_model(recruits: np.ndarray, births: np.ndarray, terms: pd.DataFrame) -> Model:
    design = np.c_[np.ones(len(recruits)), terms.to_numpy(float)]
    scale = np.abs(design).max(axis=0)
    design = design / scale

    def misfit(log_size: float) -> float:
        size = np.exp(log_size)
        return -_log_likelihood(recruits, _scoring(recruits, births, design, size)[1], size)

    best = minimize_scalar(misfit, bounds=(-2, 14), method="bounded")
    size = float(np.exp(best.x))
    coefficients, mean = _scoring(recruits, births, design, size)
    covariance = np.linalg.pinv(design.T * (mean / (1 + mean / size)) @ design)
    aic = 2 * best.fun + 2 * (design.shape[1] + 1)
    sd = np.sqrt(np.diag(covariance))
    return Model(tuple(terms.columns), coefficients / scale, sd / scale, size, aic, mean)


def rank_models(
    recruits: np.ndarray, births: np.ndarray, candidates: pd.DataFrame
) -> tuple[Model, pd.DataFrame]:
    """The best model, and a table of all, with every deviance at the best model's size."""
    most = min(len(recruits) // _YEARS_PER_TERM, 3)
    models = sorted(
        (
            fit_model(recruits, births, candidates[list(terms)])
            for count in range(most + 1)
            for terms in combinations(candidates.columns, count)
        ),
        key=lambda model: model.aic,
    )
    size, rows = models[0].size, []
    saturated = _log_likelihood(recruits, recruits, size)
    for model in models:
        deviance = 2 * (saturated - _log_likelihood(recruits, model.fitted, size))
        df = len(recruits) - len(model.coefficients)
        rows.append(
            {
                "terms": " + ".join(model.terms) or "none",
                "aic": model.aic,
                "deviance": deviance,
                "df": df,
                "p_value": stats.chi2.sf(deviance, df),
            }
        )
    return models[0], pd.DataFrame(rows)
