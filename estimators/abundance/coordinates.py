"""Coordinates in which the posterior is close to a standard normal.

Sampled as they stand, survivors form a funnel with the process noise, and the population's size
forms a curved ridge with the indices' scales and the growth rate. Here survivors are instead measured
from where the parameters put them, in units of their spread, and growth from what the size implies.
This is a change of variables with its Jacobian: a poor `guide` slows sampling but cannot bias it.
"""

import jax
import jax.numpy as jnp
from jax import Array

from wildgrid.estimators.abundance.model import (
    PRIOR_MEAN,
    Arrays,
    Form,
    add_kills,
    harvest_waves,
    local_growth,
    log_density,
)

# About the variance that the indices leave in one cell's growth over one year.
_GROWTH_VARIANCE = 0.2


def posterior(
    free: Arrays, shocks: Array, data: Arrays, guide: Arrays, form: Form
) -> tuple[Array, tuple[Arrays, Array]]:
    """The log posterior at a point, with the parameters and log survivors that it stands for."""
    p, log_jacobian = _constrain(free, data, form)
    path = guide["log_survivors"] + _shift(p, guide)
    log_jacobian += _follow(p, free, path, data, form)
    log_survivors, log_spread = _survivors(p, shocks, path, data, guide, form)
    total = log_density(p, log_survivors, data, form) + log_jacobian + log_spread
    return total, (p, log_survivors)


def _constrain(free: Arrays, data: Arrays, form: Form) -> tuple[Arrays, Array]:
    """The parameters that need no knowledge of the population."""
    p = {name: jnp.exp(free[name]) for name in (*PRIOR_MEAN, "error") if name in free}
    log_jacobian = sum(jnp.sum(free[name]) for name in p)
    for name in ("initial_coefficients", "growth_coefficients"):
        p[name] = free[name]
    if form.spatial:
        logit = free["spatial_correlation"]
        p["spatial_correlation"] = jax.nn.sigmoid(logit)
        log_jacobian += jax.nn.log_sigmoid(logit) + jax.nn.log_sigmoid(-logit)
    if form.fixed_crowding:
        p["crowding"] = data["crowding_mean"]
    else:
        p["crowding"] = data["crowding_sd"] * jax.nn.softplus(free["crowding"])
        log_jacobian += jax.nn.log_sigmoid(free["crowding"])

    p["scale_deviate"] = free["scale"] / jnp.hypot(1, data["scale_sd"])
    p["log_scale"] = data["scale_mean"] + data["scale_sd"] * p["scale_deviate"]
    route_sd = p["route_sd"][data["route_group"]]
    p["route_deviate"], log_spread = _shrunk(free["route"], route_sd, data["route_variance"], 0.0)
    routes = p["log_scale"][data["route_index"]] + route_sd * p["route_deviate"]
    p["site_log_scale"] = jnp.concatenate([p["log_scale"], routes])
    return p, log_jacobian + log_spread


def _shift(p: Arrays, guide: Arrays) -> Array:
    """How much larger than the guide's the population is, going by the indices' scales."""
    return guide["site_share"] @ (guide["site_log_scale"] - p["site_log_scale"])


def _follow(p: Arrays, free: Arrays, path: Array, data: Arrays, form: Form) -> Array:
    """Add to `p` the parameters that a population near `path` all but settles."""
    numbers, log_densities, log_grown = add_kills(path, data)
    cells = path.shape[1]
    yearly = jnp.mean(log_grown[1:] - path[:-1] - local_growth(p, numbers, data, form), axis=1)
    variance = (p["process_sd"] ** 2 + _GROWTH_VARIANCE) / cells
    year_sd = p["year_sd"] if form.spatial else 0.0

    mean = data["log_rate_mean"] + data["log_rate_slope"] * (p["crowding"] - data["crowding_mean"])
    of_mean = (year_sd**2 + variance / len(yearly)) / len(yearly)
    p["rate_deviate"], log_jacobian = _shrunk(
        free["rate"], data["log_rate_sd"], of_mean, yearly.mean() - mean
    )
    p["log_rate"] = mean + data["log_rate_sd"] * p["rate_deviate"]
    p["year_effect"] = jnp.zeros_like(yearly)
    if form.kills_follow:
        hunted = data["hunted"] / data["hunted"].sum()
        p["unsurveyed_deviate"] = free["unsurveyed"]
        p["harvest_waves"] = free["harvest_waves"] + harvest_waves(p, log_grown, data) @ hunted
    if not form.spatial:
        return log_jacobian

    p["year_deviate"], of_years = _shrunk(free["year"], year_sd, variance, yearly - p["log_rate"])
    p["year_effect"] = year_sd * p["year_deviate"]
    of_field = p["initial_sd"] ** 2 / (cells * (1 - p["spatial_correlation"]))
    p["initial_deviate"], of_initial = _shrunk(
        free["initial"],
        data["log_density_sd"],
        of_field,
        log_densities[0].mean() - data["log_density_mean"],
    )
    p["log_initial"] = data["log_density_mean"] + data["log_density_sd"] * p["initial_deviate"]
    return log_jacobian + of_years + of_initial


def _shrunk(
    free: Array, sd: Array | float, variance: Array, guess: Array | float
) -> tuple[Array, Array]:
    """A standard normal deviate, given that sd × deviate is seen as `guess` with `variance`."""
    left = variance / (variance + sd**2)
    deviate = guess * sd / (variance + sd**2) + free * jnp.sqrt(left)
    return deviate, 0.5 * jnp.sum(jnp.broadcast_to(jnp.log(left), jnp.shape(free)))


def _survivors(
    p: Arrays, shocks: Array, path: Array, data: Arrays, guide: Arrays, form: Form
) -> tuple[Array, Array]:
    """One Newton step from `path`, plus the shocks, bent to follow the exact dynamics."""
    noise = p["process_sd"] ** 2
    precision = 1 + guide["process_share"] * (guide["process_variance"] / noise - 1)
    slope = jax.grad(log_density, argnums=1)(p, path, data, form)
    pull = jnp.sum(guide["basis"] * slope[:, None], axis=0)
    step = jnp.sum(guide["basis"] * (pull / precision + shocks / jnp.sqrt(precision)), axis=1)

    # Adding kills back is not linear in log survivors, and with little process noise that error
    # would be large. Each year takes up the following year's, which leaves the Jacobian at one.
    straight = path + step
    linear = add_kills(path, data)[2] + guide["of_grown"] * step
    uptake = guide["carried"] / (guide["carried"] ** 2 + noise * guide["own_precision"])

    def backward(following: Array, year: Array) -> tuple[Array, Array]:
        start, uptake, kills = year
        now = start + uptake * jnp.log(jnp.exp(following) + kills)
        return now, now

    kills = data["hunting"] + data["control"]
    years = (straight[:-1] - uptake * linear[1:], uptake, kills[1:])
    _, earlier = jax.lax.scan(backward, straight[-1], years, reverse=True)
    return jnp.concatenate([earlier, straight[-1:]]), -0.5 * jnp.sum(jnp.log(precision))
