"""A NumPyro model as a few compiled functions of one flat vector.

Nothing here runs JAX operation by operation, which costs seconds of compiling. Data are arguments,
so a compilation serves every data set of its shape, and it is kept on disk for later runs.
"""

import os
from collections.abc import Callable, Hashable
from functools import cache, lru_cache, partial
from threading import RLock
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np
from numpyro import handlers
from numpyro.distributions import biject_to
from numpyro.infer import init_to_feasible
from numpyro.infer.hmc_util import (
    IntegratorState,
    build_tree,
    euclidean_kinetic_energy,
    velocity_verlet,
)
from numpyro.infer.util import constrain_fn, potential_energy
from platformdirs import user_cache_path

from wildgrid.estimators.metric import Metric

Model = Callable[[Any, Any], None]
MAX_DEPTH = 10
# NumPyro keeps one stack of handlers for the whole process, and fits run in several threads.
_TRACING = RLock()

jax.config.update("jax_enable_x64", True)
# Each chain has its own thread, and computes in it.
jax.config.update("jax_cpu_enable_async_dispatch", False)
if "JAX_COMPILATION_CACHE_DIR" not in os.environ:
    jax.config.update("jax_compilation_cache_dir", str(user_cache_path("wildgrid") / "compiled"))
    jax.config.update("jax_persistent_cache_min_compile_time_secs", 0.2)


@cache
def compiler_options() -> dict[str, Any]:
    """XLA's older code generator compiles and runs these models faster, where it still exists."""
    options = {"xla_cpu_use_fusion_emitters": False}
    try:
        jax.jit(jnp.negative, compiler_options=options)(0.0)
    except jax.errors.JaxRuntimeError:
        return {}
    return options


class Compiled:
    """Positions are the model's latent sites, made unconstrained and laid end to end."""

    def __init__(self, model: Model, options: Hashable, data_shapes: Any) -> None:
        self._model, self._options = model, options
        self._shapes = {
            name: value.shape
            for name, value in jax.eval_shape(self._unconstrain, {}, data_shapes).items()
        }
        self.size = sum(int(np.prod(shape)) for shape in self._shapes.values())
        jit = partial(jax.jit, compiler_options=compiler_options())
        self.start = jit(self._start)
        self.energy = jit(jax.value_and_grad(self._potential))
        self.sites = jit(self._sites)
        self.transition = jit(self._transition)

    def _unconstrain(self, values: dict[str, Any], data: Any) -> dict[str, jax.Array]:
        model = handlers.substitute(handlers.seed(self._model, 0), substitute_fn=init_to_feasible)
        with _TRACING:
            trace = handlers.trace(handlers.substitute(model, values)).get_trace(
                data, self._options
            )
        return {
            name: biject_to(site["fn"].support).inv(site["value"])
            for name, site in trace.items()
            if site["type"] == "sample" and not site["is_observed"]
        }

    def _start(self, values: dict[str, Any], data: Any) -> jax.Array:
        """The position that has the given sites' values, and 0 for the other sites."""
        free = self._unconstrain(values, data)
        return jnp.concatenate(
            [jnp.broadcast_to(free[name], shape).ravel() for name, shape in self._shapes.items()]
        )

    def _split(self, position: jax.Array) -> dict[str, jax.Array]:
        ends = np.cumsum([int(np.prod(shape)) for shape in self._shapes.values()])
        pieces = zip(self._shapes.items(), jnp.split(position, ends[:-1]), strict=True)
        return {name: piece.reshape(shape) for (name, shape), piece in pieces}

    def _potential(self, position: jax.Array, data: Any) -> jax.Array:
        with _TRACING:
            return potential_energy(self._model, (data, self._options), {}, self._split(position))

    def _sites(self, position: jax.Array, data: Any) -> dict[str, jax.Array]:
        """Every latent and deterministic site, on its own scale."""
        arguments = (data, self._options)
        with _TRACING:
            return constrain_fn(
                self._model, arguments, {}, self._split(position), return_deterministic=True
            )

    def _transition(
        self,
        state: tuple[jax.Array, jax.Array, jax.Array],
        momentum: jax.Array,
        key: jax.Array,
        step_size: jax.Array,
        depth: jax.Array,
        metric: Metric,
        data: Any,
    ) -> tuple[tuple[jax.Array, jax.Array, jax.Array], jax.Array]:
        """One NUTS transition of (position, potential, gradient).

        Also gives [acceptance, whether it diverged, steps, energy].
        """
        origin, potential, gradient = state

        def stretched(z: jax.Array, by: Any) -> jax.Array:
            return z + (by * (metric.directions @ z)) @ metric.directions if by.size else z

        def position(z: jax.Array) -> jax.Array:
            return origin + metric.scale * stretched(z, metric.stretch)

        _, leapfrog = velocity_verlet(
            lambda z: self._potential(position(z), data), euclidean_kinetic_energy
        )
        tree = build_tree(
            leapfrog,
            euclidean_kinetic_energy,
            IntegratorState(
                jnp.zeros(self.size),
                momentum,
                potential,
                stretched(metric.scale * gradient, metric.stretch),
            ),
            jnp.ones(self.size),
            step_size,
            jax.random.wrap_key_data(key, impl="unsafe_rbg"),
            max_tree_depth=(depth, MAX_DEPTH),
        )
        unstretched = stretched(tree.z_proposal_grad, 1 / (1 + metric.stretch) - 1)
        return (
            (position(tree.z_proposal), tree.z_proposal_pe, unstretched / metric.scale),
            jnp.array(
                [
                    tree.sum_accept_probs / tree.num_proposals,
                    tree.diverging,
                    tree.num_proposals,
                    tree.z_proposal_energy,
                ]
            ),
        )


def compile_model(model: Model, options: Hashable, data: Any) -> Compiled:
    """The compiled form for data of this shape, reused within the process."""
    leaves, structure = jax.tree.flatten(data)
    shapes = tuple(jax.ShapeDtypeStruct(leaf.shape, leaf.dtype) for leaf in leaves)
    return _compile(model, options, structure, shapes)


@lru_cache(maxsize=16)
def _compile(model: Model, options: Hashable, structure: Any, shapes: tuple[Any, ...]) -> Compiled:
    return Compiled(model, options, jax.tree.unflatten(structure, shapes))
