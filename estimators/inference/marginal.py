"""The parameters' energy with the states integrated out by Laplace's method, and its gradient.

Among thousands of states, small skews add up, and the mode lies many standard deviations from the
mean. An expansion there would bias the parameters, so a `tilt` moves it to the mean.
"""

from collections.abc import Callable, Sequence
from contextlib import suppress
from copy import copy
from functools import cached_property

import numpy as np

from wildgrid.estimators.inference.cholesky import Factor
from wildgrid.estimators.inference.compiled import Density
from wildgrid.estimators.inference.hessian import Hessian
from wildgrid.estimators.inference.triangle import Triangle

Pairs = Sequence[tuple[np.ndarray, np.ndarray]]

# Newton decrements: the squared distance to the states' mode, in standard deviations.
_AT_MODE, _NEAR_MODE = 1e-9, 1e-11
_NEWTON_STEPS, _CHEAP_STEPS = 60, 20
_LONGEST_STEP, _STEEPEST_TILT = 3.0, 0.25
_NUDGE = 1e-6


class NoModeError(ArithmeticError):
    """The states have no mode at these parameters, or none that can be found."""


class Point:
    """Parameters, with the states at the mode of energy + `tilt` · states.

    `near` is an earlier point, whose factor serves to start with, and whose tilt is the default.
    """

    factor: Factor

    def __init__(
        self,
        density: Density,
        hessian: Hessian,
        x: np.ndarray,
        near: "Point | None" = None,
        tilt: np.ndarray | None = None,
    ) -> None:
        self.density, self.hessian, count = density, hessian, density.parameters
        self.tilt: np.ndarray = (near.tilt if near else 0 * x[count:]) if tilt is None else tilt
        self.noise: np.ndarray | None = near.noise if near and near.density is density else None
        """The sampled trace's error where it was last measured. It changes only slowly."""
        self.is_exact, factor = not hessian.is_costly, near.factor if near else None
        value, gradient = self._tilted(x)
        if not np.isfinite(value):
            raise NoModeError
        for _ in range(_NEWTON_STEPS):
            if factor is not None:
                x, value, gradient = _descend(self._tilted, x, value, gradient, factor)
            factor, damped = _factor(hessian, hessian.entries(density, x))
            if gradient @ factor.solve(gradient) < _AT_MODE:
                break
        else:
            raise NoModeError
        if damped:
            raise NoModeError
        self.x, self.parameters, self.factor = x, x[:count], factor
        value, self._joint_gradient = density.energy(x)
        self.value = value + factor.log_diagonal.sum()

    def _tilted(self, x: np.ndarray) -> tuple[float, np.ndarray]:
        count, (value, gradient) = self.density.parameters, self.density.energy(x)
        return value + self.tilt @ x[count:], gradient[count:] + self.tilt

    def moved(self, step: np.ndarray) -> "Point":
        """The point at other parameters."""
        starts = (self.x + np.append(step, way * self.response @ step) for way in (1, 0))
        return Point(
            self.density, self.hessian, min(starts, key=lambda x: self._tilted(x)[0]), self
        )

    def centred(self) -> "Point":
        """The point with the states moved towards their mean."""
        start = self.x - np.append(0 * self.parameters, self.factor.solve(self._lacking))
        return Point(self.density, self.hessian, start, self, self.tilt + self._lacking)

    def exact(self) -> "Point":
        """The same point, with a gradient that has no error of sampling."""
        if self.is_exact:
            return self
        noise, point = self._trace - self._exact_trace(), copy(self)
        for stale in ("gradient", "mean"):
            vars(point).pop(stale, None)
        point.noise, point.is_exact = noise, True
        return point

    @cached_property
    def cross(self) -> np.ndarray:
        """The joint Hessian's columns of the parameters."""
        nudges = _NUDGE * np.eye(len(self.parameters), len(self.x))
        changes = [self.density.energy(self.x + n)[1] - self._joint_gradient for n in nudges]
        return np.reshape(changes, nudges.shape).T / _NUDGE

    @cached_property
    def response(self) -> np.ndarray:
        """(state, parameter): how the mode moves with the parameters."""
        return -self.factor.solve(self.cross[len(self.parameters) :])

    @cached_property
    def inverse(self) -> np.ndarray:
        """The states' covariance, at the Hessian's entries."""
        return self.factor.inverse_entries()

    @cached_property
    def _sd(self) -> np.ndarray:
        return self.hessian.sd(self.inverse)

    @cached_property
    def triangle(self) -> Triangle:
        """The entries of the factor that matter."""
        return Triangle(self.factor, self._sd[self.hessian.ordering.order])

    def _exact_trace(self) -> np.ndarray:
        return self.hessian.log_determinant_gradient(self.density, self.x, self.inverse) / 2

    @cached_property
    def _trace(self) -> np.ndarray:
        """Half the gradient of log det H. A costly one is sampled (Hutchinson 1989)."""
        if not self.hessian.is_costly:
            return self._exact_trace()
        probes = self.factor.colour(self.hessian.probes.copy())[self.hessian.ordering.position].T
        return self.density.trace_gradient(self.x, probes) / len(probes) / 2

    @property
    def _of_volume(self) -> np.ndarray:
        return self._trace if self.noise is None else self._trace - self.noise

    @cached_property
    def mean(self) -> np.ndarray:
        """`x` with the states at their mean, to third order. Totals are biased without it."""
        skew = -self.factor.solve(self._of_volume[len(self.parameters) :] - self.tilt)
        return self.x + np.append(0 * self.parameters, skew)

    def tilt_for(self, near: "Point") -> np.ndarray:
        """The tilt that would put the states of this or a nearby point at their mean.

        It is limited, since a lone state with a long tail would slide down a steep one.
        """
        limit = np.where(self.hessian.border, np.inf, _STEEPEST_TILT / self._sd)
        return np.clip(near._of_volume[len(self.parameters) :], -limit, limit)

    @property
    def _lacking(self) -> np.ndarray:
        return self.tilt_for(self) - self.tilt

    @property
    def off_centre(self) -> float:
        """The squared distance that `centred` would move, in standard deviations."""
        return float(self._lacking @ self.factor.solve(self._lacking))

    @cached_property
    def gradient(self) -> np.ndarray:
        """Of `value`, in the parameters."""
        count, way = len(self.parameters), self.mean - self.x
        size = _NUDGE / max(np.abs(way).max(), _NUDGE)
        change = self.density.energy(self.x + size * way)[1] - self._joint_gradient
        return (self._joint_gradient + self._of_volume + change / size)[:count]

    def information(self) -> np.ndarray:
        """Roughly the Hessian of `value`, for next to nothing.

        For scales it is the average information of Gilmour et al. (1995, Biometrics 51: 1440).
        """
        count, scale = len(self.parameters), self.density.is_scale
        absorbed = self.cross[count:].T @ self.response
        absorbed[np.ix_(scale, scale)] /= 2
        return (self.cross[:count] + absorbed) * (scale[:, None] == scale)


def quasi_newton(
    gradient: np.ndarray, solve: Callable[[np.ndarray], np.ndarray], pairs: Pairs
) -> np.ndarray:
    """The L-BFGS step, from a rough inverse Hessian and pairs of (step, change in gradient)."""
    if not pairs:
        return -solve(gradient)
    step, change = pairs[-1]
    if step @ change <= 0:
        return quasi_newton(gradient, solve, pairs[:-1])
    share = step @ gradient / (step @ change)
    found = quasi_newton(gradient - share * change, solve, pairs[:-1])
    return found - step * (share + change @ found / (step @ change))


def _factor(hessian: Hessian, entries: np.ndarray) -> tuple[Factor, bool]:
    """The factor, and whether the diagonal had to be raised to get one."""
    if not np.isfinite(entries).all():
        raise NoModeError
    lift = np.where(hessian.is_diagonal, np.abs(entries) + 1, 0)
    for damping in (0, 1e-3, 1e-2, 1e-1, 1, 10, 1e3):
        with suppress(np.linalg.LinAlgError):
            return Factor(hessian.ordering, entries + damping * lift), damping > 0
    raise NoModeError


def _descend(
    energy: Callable[[np.ndarray], tuple[float, np.ndarray]],
    x: np.ndarray,
    value: float,
    gradient: np.ndarray,
    near: Factor,
) -> tuple[np.ndarray, float, np.ndarray]:
    """Move the states downhill with a factor from nearby, which costs far less than a new one."""
    count = len(x) - len(gradient)
    pairs: list[tuple[np.ndarray, np.ndarray]] = []
    for _ in range(_CHEAP_STEPS):
        step = quasi_newton(gradient, near.solve, pairs)
        if -step @ gradient < _NEAR_MODE:
            break
        step *= min(1, _LONGEST_STEP / np.abs(step).max())
        for _ in range(20):
            trial = np.concatenate([x[:count], x[count:] + step])
            lower, slope = energy(trial)
            if lower <= value + 0.1 * step @ gradient + 1e-12 * abs(value):
                break
            step /= 3
        else:
            break
        pairs.append((step, slope - gradient))
        x, value, gradient = trial, lower, slope
    return x, value, gradient
