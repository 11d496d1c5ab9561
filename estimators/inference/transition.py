"""One transition of the No-U-Turn sampler (Hoffman and Gelman 2014), in its multinomial form.

The posterior is nearly a standard normal, so a step follows that normal's path exactly, and is
kicked only by the rest of the force (Shahbaba et al. 2014, Statistics and Computing 24: 339).
It runs outside JAX, because the coordinates need a sparse triangular solve, which JAX lacks.
"""

from collections.abc import Callable
from math import exp, inf, log1p
from typing import NamedTuple

import numba
import numpy as np

Energy = Callable[[np.ndarray], tuple[float, np.ndarray]]
_DIVERGENT = 1000.0


class Place(NamedTuple):
    """A position, with its energy and gradient."""

    position: np.ndarray
    energy: float
    gradient: np.ndarray


class _Path(NamedTuple):
    first_momentum: np.ndarray
    last: Place
    last_momentum: np.ndarray
    momenta: np.ndarray
    log_weight: float
    chosen: Place


class Transition:
    """`place` is the next draw, and `stats` [acceptance, whether it diverged, steps, energy]."""

    def __init__(
        self, energy: Energy, start: Place, step_size: float, depth: int, rng: np.random.Generator
    ) -> None:
        self._energy, self._rng = energy, rng
        self._accepted, self._steps, self._diverged = 0.0, 0, False
        momentum = rng.standard_normal(len(start.position))
        self._total = start.energy + float(momentum @ momentum) / 2
        path, other_end = _Path(momentum, start, momentum, momentum, 0.0, start), start
        for level in range(depth):
            if rng.random() < 0.5:
                step_size = -step_size
                turned = path._replace(first_momentum=path.last_momentum, last=other_end)
                path, other_end = turned._replace(last_momentum=path.first_momentum), path.last
            onward = self._extend(path.last, path.last_momentum, step_size, level)
            if onward is None:
                break
            path, has_turned = self._join(path, onward, favour_onward=True)
            if has_turned:
                break
        self.place = path.chosen
        self.stats = (self._accepted / self._steps, self._diverged, self._steps, self._total)

    def _extend(self, at: Place, momentum: np.ndarray, step: float, level: int) -> _Path | None:
        """2^level steps onward, or None if they diverge or turn back."""
        if level == 0:
            return self._step(at, momentum, step)
        first = self._extend(at, momentum, step, level - 1)
        second = first and self._extend(first.last, first.last_momentum, step, level - 1)
        if first is None or second is None:
            return None
        path, has_turned = self._join(first, second, favour_onward=False)
        return None if has_turned else path

    def _step(self, at: Place, momentum: np.ndarray, step: float) -> _Path | None:
        position, momentum = _rotate(at.position, at.gradient, momentum, step)
        place = Place(position, *self._energy(position))
        gain = self._total - place.energy - _kick(position, place.gradient, momentum, step)
        self._steps += 1
        if not -_DIVERGENT < gain < inf:
            self._diverged = True
            return None
        self._accepted += exp(min(gain, 0))
        return _Path(momentum, place, momentum, momentum, gain, place)

    def _join(self, a: _Path, b: _Path, favour_onward: bool) -> tuple[_Path, bool]:
        total = max(a.log_weight, b.log_weight) + log1p(exp(-abs(a.log_weight - b.log_weight)))
        odds = b.log_weight - (a.log_weight if favour_onward else total)
        chosen = b.chosen if self._rng.random() < exp(min(odds, 0)) else a.chosen
        ends = (a.first_momentum, a.last_momentum, b.first_momentum, b.last_momentum)
        path = _Path(ends[0], b.last, ends[3], a.momenta + b.momenta, total, chosen)
        return path, _has_turned(*ends, a.momenta, b.momenta)


_kernel = numba.njit(cache=True, nogil=True, fastmath={"reassoc"})


@_kernel
def _rotate(
    position: np.ndarray, gradient: np.ndarray, momentum: np.ndarray, step: float
) -> tuple[np.ndarray, np.ndarray]:
    """Half a kick by what the force adds to a standard normal's, then that normal's exact path."""
    kicked = momentum - step / 2 * (gradient - position)
    cos, sin = np.cos(step), np.sin(step)
    return cos * position + sin * kicked, cos * kicked - sin * position


@_kernel
def _kick(position: np.ndarray, gradient: np.ndarray, momentum: np.ndarray, step: float) -> float:
    """The other half, in place. Gives the kinetic energy."""
    squares = 0.0
    for i in range(len(momentum)):
        momentum[i] -= step / 2 * (gradient[i] - position[i])
        squares += momentum[i] ** 2
    return squares / 2


@_kernel
def _has_turned(
    a0: np.ndarray, a1: np.ndarray, b0: np.ndarray, b1: np.ndarray, a: np.ndarray, b: np.ndarray
) -> bool:
    """Over the whole path, and over each half with the other's nearest step.

    Without the last two, a path on a nearly normal posterior can miss its turn and circle.
    """
    s = t = u = v = w = x = 0.0
    for i in range(len(a)):
        whole, early, late = a[i] + b[i], a[i] + b0[i], a1[i] + b[i]
        s, t = s + whole * a0[i], t + whole * b1[i]
        u, v = u + early * a0[i], v + early * b0[i]
        w, x = w + late * a1[i], x + late * b1[i]
    return min(s, t, u, v, w, x) <= 0
