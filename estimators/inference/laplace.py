"""The approximate fit: the parameters at their best, and their uncertainty."""

import logging
from collections.abc import Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass
from functools import partial

import numpy as np
from threadpoolctl import threadpool_limits

from wildgrid.estimators.errors import DataError
from wildgrid.estimators.inference.compiled import Density
from wildgrid.estimators.inference.hessian import Hessian
from wildgrid.estimators.inference.lazy import lazy
from wildgrid.estimators.inference.marginal import NoModeError, Point, quasi_newton
from wildgrid.estimators.inference.model import Model, Values
from wildgrid.estimators.inference.progress import Progress
from wildgrid.estimators.inference.transport import Expansion, TransportMap
from wildgrid.text.messages import Message

log = logging.getLogger("wildgrid.progress")

# Squared distances from the optimum, in standard deviations of the parameters.
_OPTIMAL, _CLOSE_ENOUGH = 5e-3, 0.25
_REFIT_OPTIMAL = 0.05
_CHEAP = 400
"""With no more states than this, steps cost so little that the optimiser goes further."""
_ROUGH_NOISE = 0.03
"""The same for each parameter, within which the sampled gradient is mostly noise."""
_CENTRED = 0.3
"""The same for the states and their mean."""
_STEPS, _MEMORY = 100, 8
_LONGEST_STEP = 1.0
_LEAST_CURVATURE = 1e-2
_FLAT = 0.3
"""Less curvature than this in the scales is a flat top, since their priors alone give more."""
_DIFFERENCE_STEP = 0.05
_MOST_CHANGE = 2.0
"""Where a refit's information differs by this factor, it measures its own expansion."""

one_thread = partial(threadpool_limits, 1, "blas")
"""The blocks are too small to gain from threads, which would also make results vary by machine."""


@dataclass(frozen=True)
class Approximation:
    """A Laplace fit. What goes beyond the optimum is worked out only when it is asked for."""

    point: Point
    reached: bool
    """Whether the optimiser came to rest."""
    earlier: "Approximation | None" = None
    quadratic_axes: int = 2
    """Along how many axes the transport map follows a curved ridge."""

    @lazy
    def best(self) -> Values:
        """Every unknown and derived quantity, at the best parameters and the states' mean."""
        return {name: v[0] for name, v in self.point.density.values([self.point.mean]).items()}

    @lazy
    def expansion(self) -> Expansion:
        """The parameters' curvature, by differences of the gradient. A refit borrows most of it."""
        with one_thread():
            if self.earlier is not None:
                found = _borrowed(self.earlier, self.point)
                if found.is_peak or not self.earlier.expansion.is_peak:
                    return found
            found = _expansion(self.point, exact=False)
            return found if found.is_peak else _expansion(self.point.exact(), exact=True)

    @lazy
    def is_sound(self) -> bool:
        """Whether it stands on a true peak. A nearly singular Hessian can fake one."""
        distance = np.sum((self.point.gradient @ self.expansion.root) ** 2)
        return self.reached and self.expansion.is_peak and distance < _CLOSE_ENOUGH

    @lazy
    def is_coupled(self) -> bool:
        """Whether the map has its coupling layer. A small model tries it both ways.

        Where the population's size is open, only its product with crowding is known. That ridge is
        straight in the logarithms, and the layer would curve it.
        """
        if self.earlier is not None:
            return self.earlier.is_coupled
        if self.point.density.states > _CHEAP:
            return True
        coupled, plain = (TransportMap(self.point, self.expansion, 0, on) for on in (True, False))
        return coupled.misfit() <= plain.misfit()

    @lazy
    def transport(self) -> TransportMap:
        """A refit's map has no second-order terms."""
        with one_thread():
            if self.earlier is None:
                return TransportMap(
                    self.point, self.expansion, self.quadratic_axes, self.is_coupled
                )
            expansion = self.expansion._replace(factor_slopes=None, correction_slopes=None)
            return TransportMap(self.point, expansion, 0, self.is_coupled)

    def positions(self, count: int, rng: np.random.Generator) -> np.ndarray:
        """Draws, before the transport map."""
        return self.transport.split_normal(rng.standard_normal((count, len(self.point.x))))

    @property
    def size(self) -> int:
        """The number of unknowns."""
        return len(self.point.x)

    def energy(self, position: np.ndarray) -> tuple[float, np.ndarray]:
        """Minus the log density of a position, and its gradient."""
        return self.transport.energy(position)

    def values(self, positions: Iterable[np.ndarray], count: int) -> Values:
        """Every unknown and derived quantity, with a first axis for `count` positions."""
        return self.point.density.values((self.transport.forward(z)[0] for z in positions), count)

    def draws(self, count: int, rng: np.random.Generator) -> Values:
        """Joint draws of every unknown and derived quantity, each shaped (draw, ...)."""
        return self.values((self.positions(1, rng)[0] for _ in range(count)), count)


def approximate(
    model: Model, start: Approximation | None = None, *, steps: int = _STEPS, rough: bool = False
) -> Approximation:
    """Integrate the states out and optimise the parameters.

    `start` is the fit of the same model to data of the same shapes, from which these data leave
    something out (by a weight of zero, say). Such a refit compiles nothing, and takes a few steps.
    A fit that has not come to rest after `steps` of the optimiser has not `reached` its optimum.
    A `rough` refit, which is enough for a check, leaves the error of a sampled gradient unmeasured,
    and stops where that error begins to tell.
    """
    density = Density(model)
    closer = 0.01 if density.states <= _CHEAP else 1.0
    with one_thread():
        if start is None:
            # The gradient compiles on a second core, while the Hessian's products do on this one.
            with ThreadPoolExecutor(1) as pool:
                pool.submit(density.energy, density.start)
                hessian = Hessian(density)
            first = _first_point(density, hessian)
            return Approximation(*_optimise(first, closer * _OPTIMAL, _announced(steps)))
        hessian = start.point.hessian
        try:
            point = Point(density, hessian, start.point.x, start.point)
        except NoModeError:
            point = _first_point(density, hessian)
        tolerance = closer * _REFIT_OPTIMAL
        if rough and not point.is_exact:
            point.trace_error, tolerance = 0 * point.x, _ROUGH_NOISE * density.parameters
        return Approximation(*_optimise(point, tolerance, range(steps)), start)


def _announced(steps: int) -> Iterator[int]:
    """A large map's first fit takes many minutes, in a number of steps that is not known."""
    for step in range(steps):
        log.info(Message("finding the best fit: step {step}", step=step + 1))
        yield step


def _expansion(point: Point, exact: bool) -> Expansion:
    rough = point.information()
    log_sd_slopes = np.zeros((point.density.states, len(rough)))
    incomplete, correction_slopes, measured = (
        point.incomplete_factor,
        np.zeros(log_sd_slopes.shape),
        0,
    )
    factor_slopes = np.zeros((len(rough), len(incomplete.entries)), np.float32)
    progress = Progress(Message("measuring the uncertainty"), len(rough))
    for k, size, near in _neighbours(point, np.eye(len(rough)), rough.diagonal().copy()):
        progress.report(k)
        near = near.exact() if exact else near
        rough[k] = (near.gradient - point.gradient) / size
        correction_slopes[:, k] = (point.correction_for(near) - point.correction_for(point)) / size
        log_sd_slopes[:, k] = (point.factor.log_diagonal - near.factor.log_diagonal) / size
        factor_slopes[k] = (incomplete.of(near.factor) - incomplete.entries) / size
        measured += 1
    found = _regularised(point, rough, log_sd_slopes, measured == len(rough))
    is_centred = point.off_centre <= _CENTRED
    return found._replace(
        factor_slopes=factor_slopes, correction_slopes=correction_slopes if is_centred else None
    )


def _borrowed(first: Approximation, point: Point) -> Expansion:
    """The first fit's expansion, stretched where the information changed little, else measured.

    Adding the change to the curvature instead would often leave it with no peak.
    """
    root = _root(first.point.information())
    kept, vectors = np.linalg.eigh(root.T @ point.information() @ root)
    axes, stretch = root @ vectors, np.sqrt(np.abs(kept))
    rough = (axes * stretch).T @ first.expansion.precision @ (axes * stretch)
    log_sd_slopes, measured = first.expansion.log_sd_slopes @ axes, 0
    changed = np.flatnonzero((kept < 1 / _MOST_CHANGE) | (kept > _MOST_CHANGE))
    for j, size, near in _neighbours(point, axes[:, changed], kept[changed]):
        k = changed[j]
        rough[k] = rough[:, k] = (near.gradient - point.gradient) @ axes / size
        log_sd_slopes[:, k] = (point.factor.log_diagonal - near.factor.log_diagonal) / size
        measured += 1
    back = np.linalg.inv(axes)
    return _regularised(
        point, back.T @ rough @ back, log_sd_slopes @ back, measured == len(changed)
    )


def _neighbours(
    point: Point, axes: np.ndarray, information: np.ndarray
) -> Iterator[tuple[int, float, Point]]:
    """Each column's number, a small step along it, and the point there if it has a mode."""
    for k, size in enumerate(
        _DIFFERENCE_STEP / np.sqrt(np.sum(axes**2, axis=0) + np.abs(information))
    ):
        with suppress(NoModeError):
            yield k, size, point.moved(size * axes[:, k])


def _regularised(
    point: Point, curvature: np.ndarray, log_sd_slopes: np.ndarray, measured: bool
) -> Expansion:
    values, vectors = np.linalg.eigh(np.nan_to_num(curvature + curvature.T) / 2)
    is_curved = values > _FLAT * np.sum(vectors[point.density.is_scale] ** 2, axis=0)
    is_peak = measured and bool(np.isfinite(curvature).all() and is_curved.all())
    # On a flat top the curvature says nothing of the width, and NUTS does best from a modest one.
    curvature = (vectors * np.where(is_curved, values, np.maximum(-values, 1))) @ vectors.T
    return Expansion(curvature, _root(curvature), log_sd_slopes, is_peak)


def _first_point(density: Density, hessian: Hessian) -> Point:
    """Where the declared start has no mode, other scales often do."""
    scales = np.append(density.is_scale, np.zeros(density.states))
    for change in (0, 1, -1, 2):
        with suppress(NoModeError):
            return Point(density, hessian, density.start + change * scales)
    raise DataError(
        "The model cannot explain these data at all. Look for values that are far too large "
        "or in the wrong unit."
    )


def _optimise(point: Point, tolerance: float, steps: Iterable[int]) -> tuple[Point, bool]:
    """Quasi-Newton steps from the information; a step that fails or climbs is shortened.

    They follow the sampled gradient, whose error is measured where they first come to rest, and
    again if a step fails.
    """
    pairs: list[tuple[np.ndarray, np.ndarray]] = []
    may_be_off = _CENTRED
    for _ in steps:
        if not np.isfinite(slope := point.gradient).all():
            break
        root = _root(point.information())
        step = quasi_newton(slope, partial(np.dot, root @ root.T), pairs[-_MEMORY:])
        distance = -step @ slope
        if distance < len(step) and point.off_centre > may_be_off:
            if (centred := _centred(point)) is None:
                may_be_off = 3 * point.off_centre
            else:
                point = centred
            continue
        is_measured = point.is_exact or point.trace_error is not None
        lower = None
        if distance > (tolerance if is_measured else _ROUGH_NOISE * len(step)):
            shortened = step * min(1, _LONGEST_STEP / np.abs(step).max())
            lower = _downhill(point, shortened, slope, 6 if point.is_exact else 2)
        if lower is not None:
            # Curvature met on a long way down says little about where it ends.
            pairs = pairs if point.value - lower.value < 10 else []
            pairs.append((lower.parameters - point.parameters, lower.gradient - slope))
            point = lower
        elif is_measured and distance <= tolerance:
            return point, True
        elif not point.is_exact:
            point = point.exact()
        elif not pairs:
            return point, bool(distance < max(tolerance, _CLOSE_ENOUGH))
        else:
            pairs = []
    return point, False


def _centred(point: Point) -> Point | None:
    """Only a step that closes in on the mean is taken.

    One that does not shows that higher terms matter as much. Damping it would converge, but to a
    worse approximation.
    """
    with suppress(NoModeError):
        centred = point.centred()
        if centred.off_centre < 0.8 * point.off_centre:
            return centred
    return None


def _downhill(point: Point, step: np.ndarray, slope: np.ndarray, tries: int) -> Point | None:
    for _ in range(tries):
        with suppress(NoModeError):
            trial = point.moved(step)
            if trial.value <= point.value + 1e-4 * step @ slope:
                return trial
        step = step / 3
    return None


def _root(curvature: np.ndarray) -> np.ndarray:
    """R with R·Rᵀ the inverse, whatever the signs of the eigenvalues."""
    values, vectors = np.linalg.eigh(np.nan_to_num(curvature + curvature.T) / 2)
    return (vectors / np.sqrt(np.maximum(np.abs(values), _LEAST_CURVATURE))) @ vectors.T
