"""Joint draws of parameters and survivors, so that intervals carry the parameters' uncertainty.

The pivot is drawn so that its root deviance is standard normal, which matches its profile interval.
The other parameters are drawn about the ridge, importance weights correct for what that misses,
and the smoother draws a path of the population for each set of parameters.
"""

from dataclasses import dataclass

import numpy as np
from scipy import stats
from scipy.interpolate import CubicSpline, PchipInterpolator

from wildgrid.estimators.removal.profile import Estimate, information
from wildgrid.estimators.result import KEPT_DRAWS

_PROPOSALS = 1024
_TAIL_DEGREES = 4


@dataclass(frozen=True)
class Draws:
    theta: np.ndarray
    """(draw, parameter)"""
    survivors: list[np.ndarray]
    """For each unit, (draw, year)."""
    effective: float
    """How many independent draws these are worth."""


def draw(estimate: Estimate, rng: np.random.Generator) -> Draws:
    like, pivot, best = estimate.like, estimate.pivot, estimate.best
    down, up = estimate.ridge
    points = [*down[:0:-1], *up]
    ridge = np.array([point.theta for point in points])
    z = np.concatenate(
        [
            -np.maximum.accumulate([estimate.z(point) for point in down])[:0:-1],
            np.maximum.accumulate([estimate.z(point) for point in up]),
        ]
    )
    z = z.clip(-50, 50) + 1e-6 * np.arange(len(z))  # strictly rising, even across a second peak

    # An uncertain sd of the noise gives every other parameter heavy tails.
    scale = 1.4 if like.has_noise else 1.0
    uniforms = stats.qmc.Sobol(len(like.names), rng=rng).random(_PROPOSALS)
    proposal = stats.truncnorm(z[0] / scale, z[-1] / scale, scale=scale)
    drawn_z = proposal.ppf(uniforms[:, pivot])
    theta = CubicSpline(ridge[:, pivot], ridge)(PchipInterpolator(z, ridge[:, pivot])(drawn_z))
    log_weight = -proposal.logpdf(drawn_z)
    if free := [k for k in range(len(like.names)) if k != pivot]:
        curvature = information(like, best.theta, like(best.theta)[1], free)
        deviation = stats.t.ppf(uniforms[:, free], _TAIL_DEGREES)
        theta[:, free] += scale * deviation @ np.linalg.cholesky(np.linalg.inv(curvature)).T
        log_weight -= stats.t.logpdf(deviation, _TAIL_DEGREES).sum(axis=1)

    paths = np.zeros((_PROPOSALS, sum(len(unit.years) for unit in like.units)))
    for k, row in enumerate(theta):
        if abs(row[0]) > 5 or (like.has_noise and not 0 <= row[-1] <= 3):
            log_weight[k] = -np.inf
            continue
        parts = like.smooth(row, rng)
        log_weight[k] += like.total(row, parts)[0]
        paths[k] = np.concatenate([part.paths[0] for part in parts])

    weight = np.exp(log_weight - log_weight.max())
    weight /= weight.sum()
    marks = (np.arange(KEPT_DRAWS) + rng.random()) / KEPT_DRAWS
    kept = rng.permutation(np.searchsorted(weight.cumsum(), marks).clip(max=_PROPOSALS - 1))
    if like.options.growth_prior:
        # Units fitted apart under one prior share its error. Draw i has the same rank of growth in
        # every fit, so that the error does not average out of their total.
        ranks = np.random.default_rng(0).permutation(KEPT_DRAWS)
        kept = kept[np.argsort(theta[kept, 0])][ranks]
    cuts = np.cumsum([len(unit.years) for unit in like.units])[:-1]
    return Draws(theta[kept], np.split(paths[kept].round(), cuts, axis=1), 1 / (weight**2).sum())
