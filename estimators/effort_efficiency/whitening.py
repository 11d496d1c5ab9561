"""Coordinates in which the posterior is close to a standard normal.

Given the parameters, each cell's random walk is scaled by its approximate conditional posterior.
That is the centred form where counts are large and the non-centred form where they are small, cell
by cell. It is only a change of variables, with its Jacobian: a poor approximation slows the
sampler, and leaves its answer exact.

The maps take `xp`, which is `jax.numpy` under the sampler and NumPy otherwise.
"""

from typing import Any, NamedTuple

import numpy as np

from wildgrid.estimators.effort_efficiency.propagation import Normal, observation_precision

# The upper bounds of the two sds and of the exponent, as published.
UPPER_BOUNDS = np.array([100.0, 100.0, 2.0])


class Parameters(NamedTuple):
    """The bounded parameters come first, and the others are regressed on them."""

    centre: np.ndarray
    bounded_root: np.ndarray
    regression: np.ndarray
    free_root: np.ndarray

    @classmethod
    def of(cls, normal: Normal) -> "Parameters":
        n = 2 if normal.error_root is None else 3
        root = np.linalg.cholesky(normal.covariance)
        return cls(
            normal.centre, root[:n, :n], root[n:, :n] @ np.linalg.inv(root[:n, :n]), root[n:, n:]
        )

    def unfold(self, z: Any, xp: Any) -> tuple[Any, Any]:
        """The parameters, and the log Jacobian up to a constant."""
        n = len(self.bounded_root)
        # Within about an sd of a bound, the line bends so as never to cross it.
        bend = xp.sqrt((self.bounded_root**2).sum(axis=1)) / 2
        above = (self.centre[:n] + self.bounded_root @ z[:n]) / bend
        beyond = above - UPPER_BOUNDS[:n] / bend
        low, high = xp.logaddexp(0, above), xp.logaddexp(0, beyond)
        bounded = bend * (low - high)
        shift = self.regression @ (bounded - self.centre[:n]) + self.free_root @ z[n:]
        return xp.concatenate([bounded, self.centre[n:] + shift]), xp.sum(above - low - high)


class Walks(NamedTuple):
    """Each cell's yearly steps, on axes along which the data inform them independently."""

    axes: np.ndarray
    """(cell, step, axis)."""
    information: np.ndarray
    """(cell, axis): the precision that the data give to a step of sd 1 along each axis."""
    scores: np.ndarray
    """(cell, axis, year): from residuals to the log-likelihood's gradient along each axis."""
    level: np.ndarray
    """(cell, year): the same for the first year's level."""
    overlap: np.ndarray
    """(cell, axis): the precision shared by that level and each axis."""

    @classmethod
    def of(cls, normal: Normal) -> "Walks":
        years = normal.weight.shape[1]
        root = np.zeros((years, years)) if normal.error_root is None else normal.error_root
        precision = observation_precision(normal.weight, root @ root.mT)
        so_far = np.tri(years)[:, 1:]
        information, axes = np.linalg.eigh(so_far.T @ precision @ so_far)
        scores = (so_far @ axes).mT @ precision
        return cls(
            axes,
            information.clip(0),
            scores,
            precision.sum(axis=1),
            scores.sum(axis=2),
        )

    def unfold(self, z: Any, residual: Any, sds: Any, xp: Any) -> tuple[Any, Any]:
        """The walks about their mean, and their log density with the Jacobian.

        `residual` is the stand-in observations less that mean.
        """
        cell_sd, year_sd = sds[0], sds[1]
        score = each_cell(self.scores, residual)
        variance = 1 / (1 + year_sd**2 * self.information)

        absorbed = year_sd**2 * variance * self.overlap
        level_information = self.level.sum(axis=1) - (absorbed * self.overlap).sum(axis=1)
        level_score = (self.level * residual).sum(axis=1) - (absorbed * score).sum(axis=1)
        level_variance = 1 / (1 + cell_sd**2 * level_information)
        start = cell_sd * level_variance * level_score + xp.sqrt(level_variance) * z[:, 0]

        left = score - cell_sd * start[:, None] * self.overlap
        steps = year_sd * variance * left + xp.sqrt(variance) * z[:, 1:]
        return (
            walk(cell_sd * start[:, None], year_sd * each_cell(self.axes, steps)),
            _standard_normal(start, level_variance, xp) + _standard_normal(steps, variance, xp),
        )


class Errors(NamedTuple):
    """Each cell's own errors of log D, on axes that the catches inform independently."""

    axes: np.ndarray
    information: np.ndarray
    scores: np.ndarray

    @classmethod
    def of(cls, own: np.ndarray, weight: np.ndarray) -> "Errors":
        information, rotation = np.linalg.eigh(own.mT @ (weight[:, :, None] * own))
        axes = own @ rotation
        return cls(axes, information.clip(0), axes.mT * weight[:, None, :])

    def unfold(self, z: Any, residual: Any, exponent: Any, xp: Any) -> tuple[Any, Any, Any]:
        """The errors, their normal log density, and the log Jacobian."""
        variance = 1 / (1 + exponent**2 * self.information)
        errors = exponent * variance * each_cell(self.scores, residual) + xp.sqrt(variance) * z
        return each_cell(self.axes, errors), -xp.sum(errors**2) / 2, xp.sum(xp.log(variance)) / 2


def _standard_normal(x: Any, variance: Any, xp: Any) -> Any:
    """The log density of z, where x = mean + √variance · z is standard normal."""
    return xp.sum(xp.log(variance) - x**2) / 2


def each_cell(matrices: Any, vectors: Any) -> Any:
    return (matrices @ vectors[:, :, None])[:, :, 0]


def walk(start: Any, steps: Any) -> Any:
    """(cell, year) from (cell, 1) and (cell, year − 1). A product is faster here than cumsum."""
    return start + steps @ np.tri(steps.shape[1] + 1)[:, 1:].T
