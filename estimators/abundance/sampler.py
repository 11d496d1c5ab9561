"""Find the guide that makes the posterior easy, then sample it with NUTS."""

from collections.abc import Callable
from functools import partial
from itertools import accumulate
from typing import Any

import jax
import numpy as np
import numpyro
from numpyro.distributions import ImproperUniform, constraints
from scipy.optimize import minimize

from wildgrid.estimators import nuts
from wildgrid.estimators.abundance.arrays import Layout
from wildgrid.estimators.abundance.coordinates import posterior
from wildgrid.estimators.abundance.guide import first_parameters, first_path, make_guide
from wildgrid.estimators.abundance.model import PRIOR_MEAN, Arrays, Form
from wildgrid.estimators.sampling import Posterior, Sampling

Shapes = tuple[tuple[str, tuple[int, ...]], ...]

WATCHED = (
    *PRIOR_MEAN,
    "error",
    "log_rate",
    "crowding",
    "growth_coefficients",
    "log_initial",
    "initial_coefficients",
    "spatial_correlation",
    "log_scale",
)
DEBUG = False
_RELATIVE = {"rate", "year", "harvest_waves"}
_ROUNDS = 12
_SETTLED = 0.05


def sample(layout: Layout, form: Form, sampling: Sampling) -> Posterior:
    start = _start(layout, form)
    shapes = tuple((name, np.shape(value)) for name, value in start.items())
    rng = np.random.default_rng(sampling.seed)
    centre, root, guide = _pilot(layout, form, shapes, _flatten(start, shapes), rng)
    return nuts.sample(
        _model,
        {"data": layout.arrays, "guide": guide, "centre": centre, "root": root},
        options=(form, shapes),
        sampling=sampling,
        watch=["parameters", "total"],
    )


def _model(given: Arrays, options: tuple[Form, Shapes]) -> None:
    form, shapes = options
    data = given["data"]

    def flat(name: str, shape: tuple[int, ...]) -> Any:
        return numpyro.sample(name, ImproperUniform(constraints.real, (), shape))

    vector = given["centre"] + given["root"] @ flat("whitened", given["centre"].shape)
    shocks = flat("shocks", data["hunting"].shape)
    total, (p, log_survivors) = posterior(
        _unflatten(vector, shapes), shocks, data, given["guide"], form
    )
    numpyro.factor("posterior", total)
    for name, value in p.items():
        numpyro.deterministic(name, value)
    numbers = numpyro.deterministic("numbers", jax.numpy.exp(log_survivors) + data["hunting"])
    numpyro.deterministic("total", numbers.sum(axis=1))
    numpyro.deterministic(
        "parameters", jax.numpy.concatenate([p[name].ravel() for name in WATCHED if name in p])
    )


@partial(jax.jit, static_argnums=(4, 5))
@partial(jax.value_and_grad, has_aux=True)
def _evaluate(
    vector: Any, shocks: Any, data: Arrays, guide: Arrays, form: Form, shapes: Shapes
) -> Any:
    return posterior(_unflatten(vector, shapes), shocks, data, guide, form)


def _pilot(
    layout: Layout, form: Form, shapes: Shapes, vector: np.ndarray, rng: np.random.Generator
) -> tuple[np.ndarray, np.ndarray, Arrays]:
    """Alternate between the best parameters and the guide that suits them.

    The parameters maximise the posterior averaged over a few fixed shocks, since with none the
    process noise would shrink to nothing. Gives them, a root of their covariance, and the guide.
    """
    data, size = jax.device_put(layout.arrays), layout.arrays["hunting"].shape
    half = rng.standard_normal((int(np.clip(1000 // np.prod(size), 1, 4)), *size))
    half /= np.sqrt(np.mean(half**2))
    shocks = [jax.device_put(z) for z in (*half, *-half)]

    def energy(vector: np.ndarray, guide: Arrays) -> tuple[float, np.ndarray]:
        found = [_evaluate(vector, z, data, guide, form, shapes) for z in shocks]
        value = np.mean([float(value) for (value, _), _ in found])
        gradient = np.mean([np.asarray(gradient) for _, gradient in found], axis=0)
        if np.isfinite(value) and np.isfinite(gradient).all():
            return -value, -gradient
        return np.inf, np.zeros_like(vector)

    def renew(vector: np.ndarray, guide: Arrays) -> tuple[Arrays, float]:
        (_, (p, found)), _ = _evaluate(vector, np.zeros(size), data, guide, form, shapes)
        before = np.asarray(guide["log_survivors"])
        step = np.clip(np.nan_to_num(np.asarray(found) - before), -1, 1)
        p = jax.tree.map(np.asarray, p)
        return jax.device_put(make_guide(layout, form, p, before + step)), float(
            np.abs(step).mean()
        )

    guide = jax.device_put(make_guide(layout, form, first_parameters(layout), first_path(layout)))
    for round in range(_ROUNDS):
        guide, moved = renew(vector, guide)
        # These are measured from the path, which has just moved to where they put it.
        free = _unflatten(vector, shapes)
        vector = _flatten(free | {name: 0 * free[name] for name in _RELATIVE & set(free)}, shapes)
        for _ in range(2):
            guide, _ = renew(vector, guide)
        objective = partial(energy, guide=guide)
        root = _covariance_root(objective, vector)
        vector = _descend(objective, vector, root)
        if DEBUG:
            print(round, moved, objective(vector)[0])
        if round and moved < _SETTLED:
            break
    return vector, _covariance_root(objective, vector), guide


Objective = Callable[[np.ndarray], tuple[float, np.ndarray]]


def _descend(energy: Objective, start: np.ndarray, root: np.ndarray) -> np.ndarray:
    def whitened(step: np.ndarray) -> tuple[float, np.ndarray]:
        value, gradient = energy(start + root @ step)
        return value, root.T @ gradient

    options = {"gtol": 0.02, "ftol": 0, "maxiter": 60}
    found = minimize(whitened, np.zeros_like(start), jac=True, method="L-BFGS-B", options=options)
    return start + root @ found.x


def _covariance_root(energy: Objective, at: np.ndarray, step: float = 1e-5) -> np.ndarray:
    here = energy(at)[1]
    hessian = np.array([(energy(at + step * unit)[1] - here) / step for unit in np.eye(len(at))])
    values, vectors = np.linalg.eigh((hessian + hessian.T) / 2)
    # The symmetric root keeps each coordinate nearest its own parameter, for NUTS to rescale.
    return (vectors / np.sqrt(np.maximum(np.abs(values), 0.25))) @ vectors.T


def _start(layout: Layout, form: Form) -> Arrays:
    data = layout.arrays
    log_sd = {name: np.log(mean) for name, mean in PRIOR_MEAN.items()}
    relative = data["scale_sd"] > 1
    start = {
        "rate": 0.0,
        "process_sd": log_sd["process_sd"],
        "initial_coefficients": np.zeros(len(layout.initial.names)),
        "growth_coefficients": np.zeros(len(layout.growth.names)),
        "scale": np.where(relative, first_parameters(layout)["log_scale"], 0.0),
        "error": np.log(data["typical_error"]),
        "route": np.zeros(len(data["route_index"])),
        "route_sd": np.full(len(set(data["route_group"])), log_sd["route_sd"]),
    }
    if not form.fixed_crowding:
        start["crowding"] = data["crowding_mean"] / data["crowding_sd"]
    if form.spatial:
        start |= {
            "year": np.zeros(len(data["hunting"]) - 1),
            "year_sd": log_sd["year_sd"],
            "initial": 0.0,
            "initial_sd": log_sd["initial_sd"],
            "spatial_correlation": 1.0,
        }
    if form.kills_follow:
        start |= {name: log_sd[name] for name in log_sd if name.startswith("harvest")}
        start["unsurveyed"] = 0.0
        start["harvest_waves"] = np.zeros(len(data["cosines"]))
    return start


def _flatten(parts: Arrays, shapes: Shapes) -> np.ndarray:
    return np.concatenate([parts[name] for name, _ in shapes], axis=None)


def _unflatten(vector: Any, shapes: Shapes) -> Arrays:
    sizes = [int(np.prod(shape)) for _, shape in shapes]
    return {
        name: vector[end - size : end].reshape(shape)
        for (name, shape), size, end in zip(shapes, sizes, accumulate(sizes), strict=True)
    }
