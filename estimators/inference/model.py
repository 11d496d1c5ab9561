"""What a model declares: its log density, its data, and its unknowns."""

from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

Inference = Literal["nuts", "approximate"]
Values = dict[str, Any]

SOFTPLUS_WIDTH = 0.3
"""The share of `Amount.beside` within which an amount feels its bound of zero."""


@dataclass(frozen=True)
class State:
    """Unknowns that are integrated out: paths, fields and random effects, however many.

    Given the parameters they should be nearly normal, and each should meet only a few others in
    any term, bar some dozens that may meet them all. `start` also gives the shape.
    """

    start: ArrayLike


@dataclass(frozen=True)
class Amount(State):
    """Positive states, to which most terms add about `beside` before they take a logarithm.

    Their own logarithm would have a long tail towards zero, which biases Laplace's method and slows
    the sampler. The engine works on log(1 + amount / beside) instead, through an inverse softplus
    so that it has no bound.
    """

    beside: ArrayLike


@dataclass(frozen=True)
class Parameter:
    """Unknowns that are optimised, a few dozen in all. An `upper` bound needs a `lower` one.

    Whatever multiplies a state, or trades off against all the states at once, belongs here.
    """

    start: ArrayLike
    lower: float | None = None
    upper: float | None = None


@dataclass(frozen=True)
class Scale(Parameter):
    """A parameter that is a standard deviation or a dispersion.

    The engine widens and narrows the states with it, so no model needs a non-centred form.
    """

    lower: float | None = 0.0


@dataclass(frozen=True)
class Model:
    """`log_density(unknowns, data, form)` is the joint log density, written with `jax.numpy`.

    It gets each unknown by name, on its own scale; the engine adds the Jacobians of the bounds.
    It and `derived` must be module-level functions, since they key the compiled code.
    """

    log_density: Callable[[Values, Any, Any], Any]
    unknowns: Mapping[str, Parameter | State]
    data: Any
    """A tree of arrays. Data of the same shapes share one compilation."""
    form: Hashable = None
    """Whatever changes the equations themselves."""
    derived: Callable[[Values, Any, Any], Values] | None = None
    """Further quantities to draw, such as totals."""


def unconstrained(unknown: Parameter | State, value: ArrayLike) -> np.ndarray:
    """Its value, on the scale on which the engine works."""
    value = np.asarray(value, float)
    if isinstance(unknown, Amount):
        log = np.log1p(value / np.asarray(unknown.beside))
        return log + SOFTPLUS_WIDTH * np.log(-np.expm1(-log / SOFTPLUS_WIDTH))
    if isinstance(unknown, State) or unknown.lower is None:
        return value
    above = np.log(value - unknown.lower)
    return above if unknown.upper is None else above - np.log(unknown.upper - value)
