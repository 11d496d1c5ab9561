"""A register of unknowns, each with its prior and its starting value."""

from collections.abc import Mapping
from typing import Any

import jax.numpy as jnp
import numpy as np
from jax import Array
from numpy.typing import ArrayLike

from wildgrid.estimators.inference import Parameter, Scale, State, densities

Arrays = dict[str, Any]


class Priors:
    """`declared` goes to the engine, and `arrays` (fixed values and priors) to the equations."""

    def __init__(self) -> None:
        self.declared: dict[str, Parameter | State] = {}
        self.fixed: dict[str, np.ndarray] = {}
        self.constants: Arrays = {}
        self._families: dict[str, dict[str, np.ndarray]] = {}

    @property
    def arrays(self) -> Arrays:
        """Names are keys, since they shape the equations; JAX takes them in sorted order."""
        tables = {
            family: {
                "names": dict.fromkeys(sorted(priors)),
                "values": np.concatenate([priors[name] for name in sorted(priors)], axis=-1),
            }
            for family, priors in self._families.items()
        }
        return {"fixed": self.fixed, "priors": tables} | self.constants

    def with_fixed(self, draws: Mapping[str, np.ndarray], shape: tuple[int, ...]) -> Arrays:
        """Draws of this `shape`, with the fixed values repeated beside them."""
        fixed = {name: np.broadcast_to(v, shape + v.shape) for name, v in self.fixed.items()}
        return fixed | dict(draws)

    def normal(
        self,
        name: str,
        mean: ArrayLike,
        sd: ArrayLike,
        kind: type[Parameter] = Parameter,
        **bounds: float,
    ) -> None:
        """An sd of zero fixes the value."""
        mean, sd = np.broadcast_arrays(np.asarray(mean, float), np.asarray(sd, float))
        self._add("normal", name, [mean.ravel(), np.where(sd, sd, 1).ravel()])
        if not sd.any():
            self.fixed[name] = mean
        else:
            start = np.maximum(mean, sd / 2) if bounds else mean
            self.declared[name] = kind(start, **bounds)

    def gamma(
        self, name: str, mean: ArrayLike, kind: type[Parameter] = Scale, **upper: Any
    ) -> None:
        """Gamma(2), which keeps a value off zero and allows three times its mean."""
        self._add("gamma", name, np.ravel(mean))
        self.declared[name] = kind(0.8 * np.asarray(mean), lower=0.0, **upper)

    def inverse_gamma(self, name: str, usual: ArrayLike) -> None:
        """For an sd that is seldom under half of `usual`, but may be many times it.

        Where noise can hardly be told from other noise, a prior that reaches zero lets the fit
        claim that there is none, and makes the sampler crawl.
        """
        self._add("inverse_gamma", name, np.ravel(usual))
        self.declared[name] = Scale(usual)

    def states(self, name: str, count: int) -> None:
        """Random effects, whose distribution is among the equations."""
        self.declared[name] = State(np.zeros(count))

    def _add(self, family: str, name: str, values: ArrayLike) -> None:
        self._families.setdefault(family, {})[name] = np.asarray(values, float)


def log_prior(p: Arrays, tables: Arrays) -> Array:
    """Of every unknown that has one of the three families."""
    total = jnp.zeros(())
    for family, table in tables.items():
        values, given = jnp.concatenate([p[n].ravel() for n in table["names"]]), table["values"]
        if family == "normal":
            total += densities.normal(values - given[0], given[1])
        elif family == "gamma":
            total += densities.gamma_2(values, given)
        else:
            total += densities.inverse_gamma_5(values, given)
    return total


def normal_by_variance(deviation: Any, variance: Any, weight: Any = 1.0) -> Array:
    """A normal log density, up to a constant, that takes no square root."""
    return -0.5 * jnp.sum(weight * (deviation**2 / variance + jnp.log(variance)))


def random_walk_basis(years: int, size: int) -> tuple[np.ndarray, np.ndarray]:
    """The eigenvectors (cosines) of a random walk and their variances, padded to `size`.

    The first vector is the level.
    """
    frequency = np.pi * np.arange(years) / years
    cosines = np.cos(np.outer(frequency, np.arange(years) + 0.5))
    cosines /= np.linalg.norm(cosines, axis=1, keepdims=True)
    walk = 1 / (2 - 2 * np.cos(frequency[1:]))
    return np.pad(cosines, (0, size - years)), np.pad(walk, (1, size - years))
