"""The equations of Iijima (2017), on arrays shaped (cell, year).

`xp` is `jax.numpy` under the sampler and NumPy otherwise.
"""

from typing import Any, NamedTuple

import numpy as np

from wildgrid.estimators.effort_efficiency.abundance_error import LogAbundance
from wildgrid.estimators.effort_efficiency.whitening import (
    Errors,
    Parameters,
    Walks,
    each_cell,
    walk,
)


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
    parameters: Parameters
    walks: Walks


class Data(NamedTuple):
    effort: Part
    efficiency: Part
    abundance: LogAbundance | None
    errors: Errors | None
    normal_abundance: tuple[np.ndarray, np.ndarray] | None
    """The mean and sd of D where D itself is normal, as published, rather than log D."""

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


def state(z: Any, data: Data, xp: Any) -> State:
    """The model at a point `z` of the whitened coordinates."""
    cells, years = data.effort.counts.shape
    first = len(data.effort.parameters.centre)
    second = first + len(data.efficiency.parameters.centre)
    per_cell = z[second:].reshape(-1, cells, years)
    a, a_noise, _, a_density = _unfold(data.effort, z[:first], per_cell[0], xp)
    b, b_noise, unexplained, b_density = _unfold(data.efficiency, z[first:second], per_cell[1], xp)

    if data.abundance is None or data.errors is None:
        exponent, log_abundance, d_density = 0.0, xp.zeros((cells, years)), 0.0
        a_coefficients, b_coefficients = a[2:], b[2:]
    else:
        end = 3 + len(data.efficiency.prior_precision)
        exponent, a_coefficients, b_coefficients, factors = b[2], a[2:], b[3:end], b[end:]
        errors = data.errors.unfold(per_cell[2], unexplained)
        known = data.abundance
        log_abundance = known.mean + known.shared @ factors + each_cell(known.own, errors)
        if data.normal_abundance is None:
            d_density = -(xp.sum(factors**2) + xp.sum(errors**2)) / 2
        else:
            mean, sd = data.normal_abundance
            d_density = xp.sum(log_abundance - ((xp.exp(log_abundance) - mean) / sd) ** 2 / 2)

    # Equations 1 and 2, then 3 and 4, then the rate of equation 6.
    driver = None if data.abundance is None else log_abundance
    log_effort = _process(data.effort, a_coefficients, a[:2], a_noise, driver)
    log_efficiency = _process(data.efficiency, b_coefficients, b[:2], b_noise, log_effort)
    log_catch_per_effort = log_efficiency + exponent * log_abundance

    log_density = (
        a_density
        + b_density
        + d_density
        + _prior(data.effort, a_coefficients, a[:2], a_noise)
        + _prior(data.efficiency, b_coefficients, b[:2], b_noise)
        + _poisson(data.effort, log_effort, xp)
        + _poisson(data.efficiency, log_catch_per_effort, xp)
    )
    return State(a, b, log_effort, log_efficiency, log_catch_per_effort, log_density)


def _unfold(part: Part, z: Any, per_cell: Any, xp: Any) -> tuple[Any, Any, Any, Any]:
    theta, log_jacobian = part.parameters.unfold(z, xp)
    noise, unexplained, more = part.walks.unfold(per_cell, theta, part.parameters.centre, xp)
    return theta, noise, unexplained, log_jacobian + more


def _process(part: Part, coefficients: Any, sds: Any, noise: Any, driver: Any) -> Any:
    """x[1] = covariates · b + cell noise;  x[t] = x[t−1] + drift + k · driver[t−1] + year noise."""
    n = part.covariates.shape[1]
    start = part.covariates @ coefficients[:n] + sds[0] * noise[:, 0]
    steps = part.drift @ coefficients[n : n + len(part.drift)] + sds[1] * noise[:, 1:]
    if driver is not None:
        steps = steps + coefficients[-1] * driver[:, :-1]
    return walk(start[:, None], steps)


def _prior(part: Part, coefficients: Any, sds: Any, noise: Any) -> Any:
    normal = coefficients @ part.prior_precision @ coefficients + (noise**2).sum()
    return -(normal + ((sds / part.sd_scale) ** 2).sum()) / 2


def _poisson(part: Part, log_rate: Any, xp: Any) -> Any:
    """The Poisson kernel, which also serves effort that is not a whole number."""
    return xp.sum(part.counts * log_rate - part.exposure * xp.exp(log_rate))
