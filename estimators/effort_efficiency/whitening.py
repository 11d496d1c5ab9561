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

    residual: np.ndarray
    slopes: np.ndarray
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
            normal.residual,
            normal.slopes,
            axes,
            information.clip(0),
            scores,
            precision.sum(axis=1),
            scores.sum(axis=2),
        )

    def unfold(self, z: Any, theta: Any, centre: Any, xp: Any) -> tuple[Any, Any, Any]:
        """The start and the steps in units of their sds, what they leave unexplained, and the
        log Jacobian."""
        cell_sd, year_sd = theta[0], theta[1]
        residual = self.residual - self.slopes @ (theta - centre)
        score = each_cell(self.scores, residual)
        variance = 1 / (1 + year_sd**2 * self.information)

        absorbed = year_sd**2 * variance * self.overlap
        level_information = self.level.sum(axis=1) - (absorbed * self.overlap).sum(axis=1)
        level_score = (self.level * residual).sum(axis=1) - (absorbed * score).sum(axis=1)
        level_variance = 1 / (1 + cell_sd**2 * level_information)
        start = (cell_sd * level_variance * level_score + xp.sqrt(level_variance) * z[:, 0])[
            :, None
        ]

        left = score - cell_sd * start * self.overlap
        steps = each_cell(self.axes, year_sd * variance * left + xp.sqrt(variance) * z[:, 1:])
        return (
            xp.concatenate([start, steps], axis=1),
            residual - walk(cell_sd * start, year_sd * steps),
            (xp.log(variance).sum() + xp.log(level_variance).sum()) / 2,
        )


class Errors(NamedTuple):
    """Each cell's own errors of D, given what its efficiency leaves unexplained."""

    gain: np.ndarray
    root: np.ndarray

    @classmethod
    def of(cls, normal: Normal) -> "Errors | None":
        if normal.error_root is None:
            return None
        weighted = normal.error_root.mT * normal.weight[:, None, :]
        covariance = np.linalg.inv(np.eye(weighted.shape[1]) + weighted @ normal.error_root)
        return cls(covariance @ weighted, np.linalg.cholesky(covariance))

    def unfold(self, z: Any, unexplained: Any) -> Any:
        return each_cell(self.gain, unexplained) + each_cell(self.root, z)


def each_cell(matrices: Any, vectors: Any) -> Any:
    return (matrices @ vectors[:, :, None])[:, :, 0]


def walk(start: Any, steps: Any) -> Any:
    """(cell, year) from (cell, 1) and (cell, year − 1). A product is faster here than cumsum."""
    return start + steps @ np.tri(steps.shape[1] + 1)[:, 1:].T
