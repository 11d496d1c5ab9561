"""How a fit would respond to a small change in its model, with no refit (linear response)."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from wildgrid.estimators.inference.compiled import Density
from wildgrid.estimators.inference.laplace import Approximation, one_thread
from wildgrid.estimators.inference.model import Model, Values


class Response(NamedTuple):
    """What a change does, to first order."""

    gain: float
    """In the log density, before any unknown has moved."""
    step: np.ndarray
    """Of the unknowns, on the scale on which the engine works."""


def response(fit: Approximation, changed: Model) -> Response:
    """`changed` is the fit's own model, with slightly different data.

    The scales are held. One that has widened to take in a misfit would narrow again as that goes,
    which is far from linear.
    """
    point, count = fit.point, len(fit.point.parameters)
    before, after = (one.energy(point.mean) for one in (point.density, Density(changed)))
    force, free, own = before[1] - after[1], ~point.density.is_scale, np.zeros(count)
    with one_thread():
        pull = force[:count] + point.response.T @ force[count:]
        own[free] = np.linalg.solve(fit.expansion.precision[np.ix_(free, free)], pull[free])
        step = np.append(own, point.response @ own + point.factor.solve(force[count:]))
    return Response(before[0] - after[0], step)


def along(fit: Approximation, step: np.ndarray, times: np.ndarray) -> Values:
    """The best values after each of these multiples of a `Response.step`."""
    return fit.point.density.values((fit.point.mean + one * step for one in times), len(times))


def moved(
    fit: Approximation, draws: Mapping[str, np.ndarray], step: np.ndarray, times: np.ndarray
) -> Values:
    """Move each draw by its own multiple of a `Response.step`. Every bound still holds.

    `times` has the shape of the leading axes of `draws`.
    """
    density = fit.point.density
    vectors = (
        density.flat({name: values[at] for name, values in draws.items()}) + times[at] * step
        for at in np.ndindex(times.shape)
    )
    found = density.values(vectors, times.size)
    return {name: v.reshape(times.shape + v.shape[1:]) for name, v in found.items()}
