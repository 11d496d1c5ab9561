"""Sample a model that is written as a NumPyro function, with the engine's NUTS.

This serves programs written against the first release. A new model uses `inference`.
"""

from collections.abc import Callable, Hashable, Mapping, Sequence
from threading import Lock
from typing import Any

import jax
import numpy as np
from jax.flatten_util import ravel_pytree
from numpyro import handlers
from numpyro.infer import init_to_value, util

import wildgrid.estimators.inference.xla  # noqa: F401 (sets JAX to float64)
from wildgrid.estimators.errors import DataError
from wildgrid.estimators.inference import nuts
from wildgrid.estimators.sampling import Posterior, Sampling

_TRACING = Lock()
"""NumPyro keeps one stack of handlers for all threads, so only one may run a model at a time."""


class _Unconstrained:
    """The model's own unconstrained coordinates, around its starting values."""

    is_sound = False

    def __init__(self, model: Callable[[], None], init: Mapping[str, Any]) -> None:
        seeded = handlers.seed(model, 0)
        started = handlers.substitute(seeded, substitute_fn=init_to_value(values=dict(init)))
        sites = handlers.trace(started).get_trace().values()
        latent = {
            s["name"]: s["value"] for s in sites if s["type"] == "sample" and not s["is_observed"]
        }
        free = util.unconstrain_fn(seeded, (), {}, latent)
        start, unravel = ravel_pytree({k: v * (k in init) for k, v in free.items()})
        self.size = len(start)

        def energy(x: jax.Array) -> jax.Array:
            return util.potential_energy(model, (), {}, unravel(start + x))

        def values(x: jax.Array) -> dict[str, jax.Array]:
            return util.constrain_fn(model, (), {}, unravel(start + x), True)

        # Compiled now, so that the model is never run again outside the lock.
        self._energy, self._values = (
            jax.jit(function).lower(np.zeros(self.size)).compile()
            for function in (jax.value_and_grad(energy), values)
        )

    def positions(self, count: int, rng: np.random.Generator) -> np.ndarray:
        return rng.uniform(-0.3, 0.3, (count, self.size))

    def energy(self, position: np.ndarray) -> tuple[float, np.ndarray]:
        value, gradient = self._energy(position)
        return float(value), np.asarray(gradient)

    def values(self, position: np.ndarray) -> dict[str, np.ndarray]:
        return {name: np.asarray(value) for name, value in self._values(position).items()}


def sample(
    model: Callable[[Any, Any], None],
    data: Any,
    *,
    options: Hashable = None,
    sampling: Sampling,
    watch: Sequence[str],
    init: Mapping[str, Any] | None = None,
    target_accept: float = 0.8,
    dense: bool = False,
    whitened: bool = False,
) -> Posterior:
    """Draw from `model(data, options)` until the sites in `watch` have converged.

    The sampler tunes itself, so `target_accept`, `dense` and `whitened` change nothing.
    """
    with _TRACING:
        start = _Unconstrained(lambda: model(data, options), init or {})
    if not np.isfinite(start.energy(np.zeros(start.size))[0]):
        raise DataError(
            "The model cannot explain these data at all. Look for values that are far too large "
            "or in the wrong unit."
        )
    return nuts.sample(start, sampling, watch)
