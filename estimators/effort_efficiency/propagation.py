"""A normal approximation to Poisson counts on random walks, by expectation propagation.

Effort and efficiency are each such a regression. In every cell,

    log rate = design · coefficients + exponent · (error of log D) + start + steps so far,

and each count is replaced by the normal observation of its log rate that has the same effect on
that rate's mean and variance. The rest is then a linear mixed model, fitted by Fisher scoring.
"""

from dataclasses import dataclass

import numpy as np

from wildgrid.estimators.effort_efficiency.abundance_error import LogAbundance

MAX_ITERATIONS = 200
TOLERANCE = 0.01
"""Iteration stops when no parameter moves by more than this many of its sds."""
NODES = np.linspace(-6, 6, 33)


@dataclass(frozen=True)
class Regression:
    """Arrays are (cell, year). `counts` is 0 wherever `seen` is false."""

    counts: np.ndarray
    seen: np.ndarray
    offset: np.ndarray
    design: np.ndarray
    """(cell, year, coefficient), the intercept first."""
    prior_precision: np.ndarray
    sd_scale: float
    """The scale of the half-normal prior on the two sds."""
    abundance: LogAbundance | None = None


@dataclass(frozen=True)
class Normal:
    """The approximate posterior of [cell sd, year sd, exponent, coefficients, factors of D].

    With no abundance there is no exponent and there are no factors.
    """

    centre: np.ndarray
    covariance: np.ndarray
    log_rate: np.ndarray
    """Its posterior mean, less the offset."""
    observed: np.ndarray
    """The observation of that which stands in for each count."""
    weight: np.ndarray
    """That observation's precision."""
    error_root: np.ndarray | None
    """(cell, year, year): a root of the covariance that a cell's own errors of D add."""
    settled: bool


def approximate(model: Regression) -> Normal:
    years = model.counts.shape[1]
    since_start = np.arange(years)
    kernels = [np.ones((years, years)), np.minimum.outer(since_start, since_start).astype(float)]
    known = model.abundance
    if known is not None:
        kernels.append(known.own @ known.own.mT)
    scales = len(kernels)

    weight = model.seen * (model.counts + 0.5)
    observed = np.log(model.counts + 0.5) - model.offset
    prior_mean, prior_precision = _prior(model)
    theta = prior_mean.copy()
    theta[:2] = 1.0, 0.3
    theta[scales] = np.average(observed - _regression(model, theta)[0], weights=model.seen)

    for _ in range(MAX_ITERATIONS):
        value, slopes = _regression(model, theta)
        parts = (x**2 * kernel for x, kernel in zip(theta, kernels, strict=False))
        covariance = np.asarray(sum(parts))
        precision = observation_precision(weight, covariance)
        pull = np.matvec(precision, observed - value)

        log_rate = value + np.matvec(covariance, pull)
        variance = np.einsum("...tt->...t", covariance - covariance @ precision @ covariance)
        score, information = _score(theta, kernels, precision, pull, slopes, prior_precision)
        score -= prior_precision @ (theta - prior_mean)
        # The sds go to the mode of their logarithm, which is above zero even in thin data.
        sds = theta[:2]
        score[:2] += 1 / sds - sds / model.sd_scale**2
        information[[0, 1], [0, 1]] += 2 / sds**2 + 2 / model.sd_scale**2
        spread = np.linalg.inv(information)
        step = spread @ score
        weight, observed, moved = _match_moments(model, weight, observed, log_rate, variance)
        settled = max(np.max(np.abs(step) / np.sqrt(np.diag(spread))), moved) < TOLERANCE
        theta = theta + step / max(1.0, 2 * np.max(np.abs(step[:2] / sds)))
        if settled:
            break

    error_root = None if known is None else theta[2] * known.own
    return Normal(theta, spread, log_rate, observed, weight, error_root, bool(settled))


def observation_precision(weight: np.ndarray, covariance: np.ndarray) -> np.ndarray:
    """(covariance + 1 / weight)⁻¹ in each cell, in a form that allows a weight of zero."""
    root = np.sqrt(weight[:, :, None] * weight[:, None, :])
    return root * np.linalg.inv(np.eye(weight.shape[1]) + root * covariance)


def _prior(model: Regression) -> tuple[np.ndarray, np.ndarray]:
    """The mean and precision of all parameters but the sds, for which both are left at zero."""
    size = model.design.shape[2]
    if model.abundance is None:
        return np.zeros(2 + size), np.pad(model.prior_precision, (2, 0))
    factors = model.abundance.shared.shape[2]
    precision = np.pad(model.prior_precision, (3, factors))
    # The exponent's uniform prior on (0, 2) has mean 1 and variance 1/3.
    precision += np.diag([0, 0, 3] + [0] * size + [1] * factors)
    return np.eye(len(precision))[2], precision


def _regression(model: Regression, theta: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The mean log rate, and its derivative by each parameter."""
    for_sds = np.zeros((*model.counts.shape, 2))
    if model.abundance is None:
        return model.design @ theta[2:], np.dstack([for_sds, model.design])
    exponent, (coefficients, factors) = theta[2], np.split(theta[3:], [model.design.shape[2]])
    log_abundance = model.abundance.mean + model.abundance.shared @ factors
    return (
        model.design @ coefficients + exponent * log_abundance,
        np.dstack([for_sds, log_abundance, model.design, exponent * model.abundance.shared]),
    )


def _score(
    theta: np.ndarray,
    kernels: list[np.ndarray],
    precision: np.ndarray,
    pull: np.ndarray,
    slopes: np.ndarray,
    prior_precision: np.ndarray,
) -> tuple[np.ndarray, np.ndarray]:
    """The gradient of the restricted log-likelihood, and the information with the prior's."""
    weighted = precision @ slopes
    flat = weighted.reshape(-1, len(theta))
    information = slopes.reshape(flat.shape).T @ flat + prior_precision
    score = np.tensordot(pull, slopes, 2)
    unsure = np.linalg.inv(information[2:, 2:])
    surprise = (
        pull[:, :, None] * pull[:, None, :]
        + weighted[..., 2:] @ unsure @ weighted[..., 2:].mT
        - precision
    )
    changes = [x * kernel for x, kernel in zip(theta, kernels, strict=False)]
    products = [precision @ change for change in changes]
    score[: len(kernels)] += [np.sum(surprise * change) for change in changes]
    information[: len(kernels), : len(kernels)] += [
        [2 * np.sum(a * b.mT) for a in products] for b in products
    ]
    return score, information


def _match_moments(
    model: Regression,
    weight: np.ndarray,
    observed: np.ndarray,
    mean: np.ndarray,
    variance: np.ndarray,
) -> tuple[np.ndarray, np.ndarray, float]:
    """Update each stand-in observation, and say how far, in sds, the worst mean was off."""
    sd = np.sqrt(variance.clip(1e-12))
    others = np.maximum(1 / sd**2 - weight, 1e-8)
    others_pull = mean / sd**2 - weight * observed
    x = mean[..., None] + sd[..., None] * NODES
    log_density = (
        (others_pull + model.counts)[..., None] * x
        - others[..., None] * x**2 / 2
        - np.exp(np.minimum(x + model.offset[..., None], 50))
    )
    density = np.exp(log_density - log_density.max(axis=-1, keepdims=True))
    density /= density.sum(axis=-1, keepdims=True)
    shift = density @ NODES
    new_mean = mean + sd * shift
    # Quadrature cannot resolve a much narrower density; the next round's nodes will.
    new_variance = sd**2 * np.maximum(density @ NODES**2 - shift**2, 0.1)
    new_weight = np.maximum(1 / new_variance - others, 1e-6)
    new_pull = new_mean * (others + new_weight) - others_pull

    damped = 0.7 * new_weight + 0.3 * weight
    observed = (0.7 * new_pull + 0.3 * weight * observed) / damped
    return model.seen * damped, model.seen * observed, float(np.abs(shift[model.seen]).max())
