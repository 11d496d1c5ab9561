"""The equations of Iijima (2017), on arrays shaped (cell, year).

`xp` is `jax.numpy` under the sampler and NumPy otherwise.
"""

from typing import Any, NamedTuple

import numpy as np

from wildgrid.estimators.effort_efficiency.whitening import Errors, Parameters, Walks, walk


class Part(NamedTuple):
    """The data, priors and coordinates of effort or of efficiency."""

    counts: np.ndarray
    exposure: np.ndarray
    """E for a catch and 1 for effort itself; 0 where the count is not used."""
    covariates: np.ndarray
    """(cell, 1 + covariate): ones, then the standardised covariates."""
    drift: np.ndarray
    """[1] with a drift term, and empty without."""
    prior_precision: np.ndarray
    sd_scale: float
    observed: np.ndarray
    """The normal observations that stand in for the counts, for whitening only."""
    parameters: Parameters
    walks: Walks


class Known(NamedTuple):
    """Abundance: log D = mean + shared · factors + each cell's own errors."""

    mean: np.ndarray
    shared: np.ndarray
    errors: Errors
    normal: tuple[np.ndarray, np.ndarray] | None
    """The mean and sd of D where D itself is normal, as published, rather than log D."""


class Data(NamedTuple):
    effort: Part
    efficiency: Part
    abundance: Known | None
    likely_log_effort: np.ndarray
    """For whitening efficiency, which comes before effort is known."""

    @property
    def size(self) -> int:
        walks = (2 if self.abundance is None else 3) * self.effort.counts.size
        return walks + len(self.effort.parameters.centre) + len(self.efficiency.parameters.centre)


class State(NamedTuple):
    effort_parameters: Any
    efficiency_parameters: Any
    log_effort: Any
    log_efficiency: Any
    log_catch_per_effort: Any
    log_density: Any
    """Of the posterior in the sampler's coordinates, up to a constant."""


def parameters(z: Any, data: Data, xp: Any) -> tuple[Any, Any, Any]:
    """Those of effort and of efficiency, from the start of `z`, and their log Jacobian."""
    of_effort, of_efficiency = data.effort.parameters, data.efficiency.parameters
    n = len(of_effort.centre)
    a, a_jacobian = of_effort.unfold(z[:n], xp)
    b, b_jacobian = of_efficiency.unfold(z[n : n + len(of_efficiency.centre)], xp)
    return a, b, a_jacobian + b_jacobian


def state(z: Any, data: Data, xp: Any) -> State:
    """The model at a point `z` of the whitened coordinates.

    Efficiency's walks are unfolded first, then D given those, then effort's walks given D.
    """
    effort, efficiency, known = data.effort, data.efficiency, data.abundance
    a, b, log_jacobian = parameters(z, data, xp)
    per_cell = z[len(a) + len(b) :].reshape(-1, *effort.counts.shape)
    start = 2 if known is None else 3
    end = start + len(efficiency.prior_precision)
    a_coefficients, b_coefficients, factors = a[2:], b[start:end], b[end:]

    residual = efficiency.observed - _mean(efficiency, b_coefficients, data.likely_log_effort)
    if known is None:
        b_walks, b_density = efficiency.walks.unfold(per_cell[1], residual, b[:2], xp)
        log_abundance, abundance_effect, d_density = None, 0.0, 0.0
    else:
        exponent, common = b[2], known.mean + known.shared @ factors
        residual = residual - exponent * common
        b_walks, b_density = efficiency.walks.unfold(per_cell[1], residual, b[:2], xp)
        own, prior, jacobian = known.errors.unfold(per_cell[2], residual - b_walks, exponent, xp)
        log_abundance = common + own
        if known.normal is not None:  # equation 7
            mean, sd = known.normal
            prior = xp.sum(log_abundance - ((xp.exp(log_abundance) - mean) / sd) ** 2 / 2)
        abundance_effect = exponent * log_abundance
        d_density = prior + jacobian - xp.sum(factors**2) / 2

    effort_mean = _mean(effort, a_coefficients, log_abundance)
    a_walks, a_density = effort.walks.unfold(per_cell[0], effort.observed - effort_mean, a[:2], xp)

    log_effort = effort_mean + a_walks  # equations 1 and 2
    log_efficiency = _mean(efficiency, b_coefficients, log_effort) + b_walks  # 3 and 4
    log_catch_per_effort = log_efficiency + abundance_effect
    log_density = (
        _poisson(effort, log_effort, xp)  # 5
        + _poisson(efficiency, log_catch_per_effort, xp)  # 6
        + (a_density + b_density + d_density)
        + _prior(effort, a_coefficients, a[:2])
        + _prior(efficiency, b_coefficients, b[:2])
        + log_jacobian
    )
    return State(a, b, log_effort, log_efficiency, log_catch_per_effort, log_density)


def _mean(part: Part, coefficients: Any, driver: Any) -> Any:
    """x[1] = covariates · b, and x[t] = x[t−1] + drift + k · driver[t−1]."""
    n, years = part.covariates.shape[1], part.counts.shape[1]
    steps = (part.drift @ coefficients[n : n + len(part.drift)]) * np.ones((1, years - 1))
    if driver is not None:
        steps = steps + coefficients[-1] * driver[:, :-1]
    return walk((part.covariates @ coefficients[:n])[:, None], steps)


def _prior(part: Part, coefficients: Any, sds: Any) -> Any:
    normal = coefficients @ part.prior_precision @ coefficients
    return -(normal + ((sds / part.sd_scale) ** 2).sum()) / 2


def _poisson(part: Part, log_rate: Any, xp: Any) -> Any:
    """The Poisson kernel, which also serves effort that is not a whole number."""
    return xp.sum(part.counts * log_rate - part.exposure * xp.exp(log_rate))
