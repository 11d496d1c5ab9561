"""Find the coordinates that make the posterior easy, then sample it with NUTS."""

from collections.abc import Callable
from dataclasses import replace
from functools import cache, partial
from itertools import accumulate
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np
import numpyro
from numpyro.distributions import ImproperUniform, constraints
from scipy.optimize import minimize

from wildgrid.estimators import nuts
from wildgrid.estimators.abundance.arrays import Layout
from wildgrid.estimators.abundance.coordinates import is_small, posterior
from wildgrid.estimators.abundance.guide import first_parameters, first_path, make_guide
from wildgrid.estimators.abundance.model import PRIOR_MEAN, Arrays, Form
from wildgrid.estimators.compiled import compiler_options
from wildgrid.estimators.sampling import Posterior, Sampling

Shapes = tuple[tuple[str, tuple[int, ...]], ...]
Objective = Callable[[np.ndarray], tuple[float, np.ndarray]]

_REPORTED = (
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
_FROM_THE_PATH = {"rate", "year", "harvest_waves"}
_ROUNDS = 12
_SETTLED = 0.05


def sample(layout: Layout, form: Form, sampling: Sampling) -> Posterior:
    start = _start(layout, form)
    shapes = tuple((name, np.shape(value)) for name, value in start.items())
    rng = np.random.default_rng(sampling.seed)
    given = _pilot(layout, form, shapes, _flatten(start, shapes), rng)
    # Many states make a posterior nearly normal, and the pilot has then done most of the warm-up.
    small = is_small(layout.arrays)
    return nuts.sample(
        _model,
        given,
        options=(form, shapes),
        sampling=sampling if small else replace(sampling, warmup=sampling.warmup // 2),
        watch=["reported", "total"],
        target_accept=0.95 if small else 0.8,
        dense=small,
    )


def _model(given: Arrays, options: tuple[Form, Shapes]) -> None:
    """The position is the whitened parameters, and then a shock for each year and cell."""
    form, shapes = options
    data, count = given["data"], len(given["centre"])
    everywhere = ImproperUniform(constraints.real, (), (count + data["hunting"].size,))
    position = jnp.asarray(numpyro.sample("position", everywhere))
    free = _unflatten(given["centre"] + given["root"] @ position[:count], shapes)
    shocks = position[count:].reshape(data["hunting"].shape)
    log_posterior, p, log_survivors = posterior(free, shocks, data, given["guide"], form)
    numpyro.factor("posterior", log_posterior)

    total = jnp.sum(jnp.exp(log_survivors) + data["hunting"], axis=1)
    reported = jnp.concatenate([p[name].ravel() for name in _REPORTED if name in p])
    derived = {"log_survivors": log_survivors, "total": total, "reported": reported}
    for name, value in (p | derived).items():
        numpyro.deterministic(name, value)


def _pilot(
    layout: Layout, form: Form, shapes: Shapes, vector: np.ndarray, rng: np.random.Generator
) -> Arrays:
    """Alternate between the best parameters and the guide that suits them; gives `_model`'s data.

    The parameters maximise the posterior averaged over a few fixed shocks, since with no shocks
    the errors would shrink to nothing.
    """
    states = layout.arrays["hunting"]
    half = rng.standard_normal((int(np.clip(1000 // states.size, 1, 4)), *states.shape))
    shocks = np.concatenate([half, -half]) / np.sqrt(np.mean(half**2))
    data, evaluate = jax.device_put(layout.arrays), _evaluator(form, shapes)
    guide = jax.device_put(make_guide(layout, form, first_parameters(layout), first_path(layout)))

    def energy(vector: np.ndarray, guide: Arrays) -> tuple[float, np.ndarray]:
        found = [evaluate(vector, shock, data, guide) for shock in shocks]
        value = -np.mean([float(value) for (value, _), _ in found])
        gradient = -np.mean([np.asarray(gradient) for _, gradient in found], axis=0)
        if np.isfinite(value) and np.isfinite(gradient).all():
            return float(value), gradient
        return np.inf, np.zeros_like(vector)

    def renew(vector: np.ndarray, guide: Arrays) -> tuple[Arrays, float]:
        (_, found), _ = evaluate(vector, np.zeros(states.shape), data, guide)
        p, log_survivors = jax.tree.map(np.asarray, found)
        before = np.asarray(guide["log_survivors"])
        step = np.clip(np.nan_to_num(log_survivors - before), -1, 1)
        renewed = jax.device_put(make_guide(layout, form, p, before + step))
        return renewed, float(np.abs(step).mean())

    for done in range(_ROUNDS):
        guide, moved = renew(vector, guide)
        # These are measured from the path, which has just moved to where they put it.
        free = _unflatten(vector, shapes)
        vector = _flatten(free | {n: 0 * free[n] for n in _FROM_THE_PATH & set(free)}, shapes)
        for _ in range(2):
            guide, _ = renew(vector, guide)
        objective = partial(energy, guide=guide)
        vector = _descend(objective, vector, _covariance_root(objective, vector))
        if done and moved < _SETTLED:
            break
    root = _covariance_root(objective, vector)
    return {"data": data, "guide": guide, "centre": vector, "root": root}


@cache
def _evaluator(form: Form, shapes: Shapes) -> Callable[..., Any]:
    """The log posterior with what the point stands for, and its gradient in the parameters."""

    def evaluate(vector: Any, shocks: Any, data: Arrays, guide: Arrays) -> Any:
        value, *meaning = posterior(_unflatten(vector, shapes), shocks, data, guide, form)
        return value, meaning

    return jax.jit(jax.value_and_grad(evaluate, has_aux=True), compiler_options=compiler_options())


def _descend(energy: Objective, start: np.ndarray, root: np.ndarray) -> np.ndarray:
    def whitened(step: np.ndarray) -> tuple[float, np.ndarray]:
        value, gradient = energy(start + root @ step)
        return value, root.T @ gradient

    options = {"gtol": 0.05, "ftol": 0, "maxiter": 60}
    found = minimize(whitened, np.zeros_like(start), jac=True, method="L-BFGS-B", options=options)
    return start + root @ found.x


def _covariance_root(energy: Objective, at: np.ndarray, step: float = 1e-5) -> np.ndarray:
    here = energy(at)[1]
    hessian = np.array([(energy(at + step * unit)[1] - here) / step for unit in np.eye(len(at))])
    values, vectors = np.linalg.eigh((hessian + hessian.T) / 2)
    # The symmetric root keeps each coordinate nearest its own parameter, for NUTS to rescale.
    return (vectors / np.sqrt(np.maximum(np.abs(values), 0.25))) @ vectors.T


def _start(layout: Layout, form: Form) -> Arrays:
    """Every free parameter, unconstrained."""
    data = layout.arrays
    log_sd = {name: np.log(mean) for name, mean in PRIOR_MEAN.items()}
    start = {
        "rate": 0.0,
        "process_sd": log_sd["process_sd"],
        "initial_coefficients": np.zeros(len(layout.initial.names)),
        "growth_coefficients": np.zeros(len(layout.growth.names)),
        "scale": first_parameters(layout)["log_scale"] - data["scale_mean"],
        "error": np.log(data["typical_error"]),
        "route": np.zeros(len(data["route_index"])),
        "route_sd": np.full(len(set(data["route_group"])), log_sd["route_sd"]),
    }
    if not form.fixed_crowding:
        start["crowding"] = data["crowding_mean"] / data["crowding_sd"]
    if form.spatial:
        start |= {name: log_sd[name] for name in ("year_sd", "initial_sd")}
        start |= {"year": np.zeros(len(data["hunting"]) - 1), "initial": 0.0}
        start["spatial_correlation"] = 1.0
    if form.kills_follow:
        start |= {name: log_sd[name] for name in log_sd if name.startswith("harvest")}
        start |= {"harvest_waves": np.zeros(len(data["cosines"])), "unsurveyed": 0.0}
    return start


def _flatten(parts: Arrays, shapes: Shapes) -> np.ndarray:
    return np.concatenate([parts[name] for name, _ in shapes], axis=None)


def _unflatten(vector: Any, shapes: Shapes) -> Arrays:
    sizes = [int(np.prod(shape)) for _, shape in shapes]
    return {
        name: vector[end - size : end].reshape(shape)
        for (name, shape), size, end in zip(shapes, sizes, accumulate(sizes), strict=True)
    }
