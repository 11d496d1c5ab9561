"""A model as a few compiled functions of one flat vector: its parameters, then its states.

Data are arguments, so a compilation serves every data set of its shape. JAX keeps it on disk, keyed
on the program itself, so it is never stale.
"""

from collections.abc import Callable, Hashable, Iterable
from functools import lru_cache
from itertools import accumulate, pairwise
from math import prod
from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array

from wildgrid.estimators.inference.model import (
    SOFTPLUS_WIDTH,
    Amount,
    Model,
    Scale,
    State,
    Values,
    unconstrained,
)
from wildgrid.estimators.inference.xla import jit, jit_as_one_kernel

BATCH = 16
"""Directions in one call of `products`."""
_SMALL = 300
_DIFFERENCE_STEP = 1e-3


class _Slot(NamedTuple):
    name: str
    shape: tuple[int, ...]
    lower: float | None
    upper: float | None


class Density:
    """A model with its data. Its `energy` is minus the log density of the flat vector."""

    def __init__(self, model: Model) -> None:
        self._model = model
        ordered = sorted(model.unknowns.items(), key=lambda item: isinstance(item[1], State))
        self._ordered = ordered
        parameters = [u for _, u in ordered if not isinstance(u, State)]
        each = [u for u in parameters for _ in range(np.size(u.start))]
        self.is_scale = np.array([isinstance(u, Scale) for u in each], bool)
        self.bounds = np.array([(u.lower is not None) + (u.upper is not None) for u in each], int)
        """How many each parameter has: with one it is held as a logarithm, with two as a logit."""
        self.start = self.flat({name: u.start for name, u in ordered})
        self.parameters = len(self.is_scale)
        self.states = len(self.start) - self.parameters
        slots = tuple(
            _Slot(name, np.shape(u.start), getattr(u, "lower", None), getattr(u, "upper", None))
            for name, u in ordered
        )
        beside = {name: np.asarray(u.beside, float) for name, u in ordered if isinstance(u, Amount)}
        leaves, tree = jax.tree.flatten((model.data, beside))
        packed, packing = _pack([np.asarray(leaf) for leaf in leaves])
        self._data = [jax.device_put(array) for array in packed]
        self._code = _code(
            model.log_density, model.derived, model.form, slots, self.parameters, (tree, packing)
        )

    def __reduce__(self) -> tuple[Any, ...]:
        """Compiled code cannot be sent to another process, so that one builds its own."""
        return Density, (self._model,)

    def flat(self, values: Values) -> np.ndarray:
        """The vector at which the unknowns have these values."""
        return np.concatenate([unconstrained(u, values[k]) for k, u in self._ordered], axis=None)

    def energy(self, x: np.ndarray) -> tuple[float, np.ndarray]:
        """The energy and its gradient. Where either is not finite, the energy is infinite."""
        both = np.asarray(self._code.energy(x, *self._data))
        return float(both[0]) if np.isfinite(both).all() else np.inf, both[1:]

    def products(self, x: np.ndarray, directions: np.ndarray) -> np.ndarray:
        """The states' Hessian times each of BATCH directions."""
        return np.asarray(self._code.products(x, directions, *self._data))

    def trace_gradient(self, x: np.ndarray, directions: Iterable[np.ndarray]) -> np.ndarray:
        """The gradient of Σ v · Hessian · v, over directions that move each state by about its sd.

        Second differences cost less than JAX's third derivative, which also takes longer to trace
        and compile than all the rest.
        """
        total, twice = np.zeros(len(x)), 2 * self.energy(x)[1]
        for direction in directions:
            step = np.append(np.zeros(self.parameters), _DIFFERENCE_STEP * direction)
            total += self.energy(x + step)[1] + self.energy(x - step)[1] - twice
        return total / _DIFFERENCE_STEP**2

    def values(self, xs: Iterable[np.ndarray], count: int = 1) -> Values:
        """Every unknown on its own scale and the derived quantities, for `count` vectors."""
        found: Values = {}
        for number, x in zip(range(count), xs, strict=True):
            row, places = np.asarray(self._code.values(x, *self._data)), self._code.places
            found = found or {k: np.empty((count, *shape)) for k, (_, shape) in places.items()}
            for name, (at, shape) in places.items():
                found[name][number] = row[at].reshape(shape)
        return found


class _Code:
    def __init__(
        self,
        log_density: Callable[..., Any],
        derived: Callable[..., Values] | None,
        form: Hashable,
        slots: tuple[_Slot, ...],
        count: int,
        tree: Any,
    ) -> None:
        self.places: dict[str, tuple[slice, tuple[int, ...]]] = {}
        """Where each name stands in what `values` gives. It is known once that is traced."""

        # Traced once, and not again for each derivative.
        @jax.jit
        def energy(parameters: Array, states: Array, data: Any) -> Array:
            own, beside = _unpack(data, *tree)
            values, log_jacobian = _named(slots, parameters, states, beside)
            return -log_density(values, own, form) - log_jacobian

        def with_gradient(x: Array, *data: Array) -> Array:
            value, gradient = jax.value_and_grad(energy, (0, 1))(x[:count], x[count:], data)
            return jnp.concatenate([value[None], *gradient])

        # One direction after another, since a large model's batch outgrows the CPU's cache.
        def products(x: Array, directions: Array, *data: Array) -> Array:
            gradient = jax.grad(lambda states: energy(x[:count], states, data))
            times = jax.linearize(gradient, x[count:])[1]
            return jax.lax.map(times, directions)

        # One array, since fetching each of many would let the other chains' threads cut in.
        def values(x: Array, *data: Array) -> Array:
            own, beside = _unpack(data, *tree)
            named, _ = _named(slots, x[:count], x[count:], beside)
            named |= derived(named, own, form) if derived else {}
            ends = pairwise(accumulate(map(jnp.size, named.values()), initial=0))
            self.places = {name: (slice(*next(ends)), jnp.shape(v)) for name, v in named.items()}
            return jnp.concatenate([jnp.ravel(v) for v in named.values()])

        self.energy = jit_as_one_kernel(with_gradient)
        self.products, self.values = jit(products), jit(values)


_code = lru_cache(maxsize=16)(_Code)


def _pack(leaves: list[np.ndarray]) -> tuple[list[np.ndarray], Hashable]:
    """Join the small arrays of each type, since every argument adds to the cost of a call."""
    groups: dict[Hashable, list[np.ndarray]] = {}
    packing = []
    for number, leaf in enumerate(leaves):
        key = leaf.dtype if leaf.size <= _SMALL else number
        group = groups.setdefault(key, [])
        packing.append((list(groups).index(key), sum(part.size for part in group), leaf.shape))
        group.append(leaf)
    return [np.concatenate(group, axis=None) for group in groups.values()], tuple(packing)


def _unpack(packed: Any, tree: Any, packing: Any) -> Any:
    leaves = [packed[k][at : at + prod(shape)].reshape(shape) for k, at, shape in packing]
    return jax.tree.unflatten(tree, leaves)


def _named(
    slots: tuple[_Slot, ...], parameters: Array, states: Array, beside: Values
) -> tuple[Values, Any]:
    """The unknowns by name, and the log Jacobian of their bounds."""
    sizes = np.array([prod(slot.shape) for slot in slots])
    first = int(np.searchsorted(np.cumsum(sizes), len(parameters), "right"))
    pieces = [
        piece
        for flat, lengths in ((parameters, sizes[:first]), (states, sizes[first:]))
        if len(lengths)
        for piece in jnp.split(flat, np.cumsum(lengths)[:-1])
    ]
    values, log_jacobian = {}, jnp.zeros(())
    for (name, shape, lower, upper), piece in zip(slots, pieces, strict=True):
        free = piece.reshape(shape)
        if name in beside:
            log = SOFTPLUS_WIDTH * jax.nn.softplus(free / SOFTPLUS_WIDTH)
            values[name] = beside[name] * jnp.expm1(log)
            log_jacobian += jnp.sum(log + (free - log) / SOFTPLUS_WIDTH)
        elif lower is None:
            values[name] = free
        elif upper is None:
            values[name] = lower + jnp.exp(free)
            log_jacobian += free.sum()
        else:
            values[name] = lower + (upper - lower) * jax.nn.sigmoid(free)
            log_jacobian += jnp.sum(jax.nn.log_sigmoid(free) + jax.nn.log_sigmoid(-free))
    return values, log_jacobian
