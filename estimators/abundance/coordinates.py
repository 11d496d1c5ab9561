"""Coordinates in which the posterior is close to a standard normal.

Sampled as they stand, survivors form a funnel with the process noise, and the population's size
forms a curved ridge with the indices' scales and the growth rate. Here survivors are measured from
where the parameters put them, in units of their spread, and growth from what the size implies.
This is a change of variables with its Jacobian: a poor `guide` slows sampling but cannot bias it.
"""

from typing import Any

import jax
import jax.numpy as jnp
from jax import Array
from jax.scipy.linalg import solve_triangular

from wildgrid.estimators.abundance.guide import linearise, process_precision
from wildgrid.estimators.abundance.model import (
    PRIOR_MEAN,
    Arrays,
    Form,
    add_kills,
    evidence,
    harvest_waves,
    local_growth,
    log_density,
    surprises,
)

# About the variance that the indices leave in one cell's growth over one year.
_GROWTH_VARIANCE = 0.2
# About the doubt in crowding × density.
_FELT_CROWDING = 0.2
_FEW_STATES = 100


def posterior(
    free: Arrays, shocks: Array, data: Arrays, guide: Arrays, form: Form
) -> tuple[Array, Arrays, Array]:
    """The log posterior at a point, with the parameters and log survivors that it stands for."""
    p, log_jacobian = _constrain(free, data, form)
    path = _path(p, guide)
    log_jacobian += _follow(p, free, path, data, form)
    log_survivors, log_spread = _survivors(p, shocks, path, data, guide, form)
    total = log_density(p, log_survivors, data, form) + log_jacobian + log_spread
    return total, p, log_survivors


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

    p["scale_deviate"] = free["scale"] / jnp.hypot(1, data["scale_sd"])
    p["log_scale"] = data["scale_mean"] + data["scale_sd"] * p["scale_deviate"]
    route_sd = p["route_sd"][data["route_group"]]
    p["route_deviate"], log_spread = _shrunk(free["route"], route_sd, data["route_variance"], 0.0)
    routes = p["log_scale"][data["route_index"]] + route_sd * p["route_deviate"]
    p["site_log_scale"] = jnp.concatenate([p["log_scale"], routes])
    return p, log_jacobian + log_spread


def _path(p: Arrays, guide: Arrays) -> Array:
    """The guide's log survivors, for a population as much larger as the indices' scales imply."""
    shift = guide["site_share"] @ (guide["site_log_scale"] - p["site_log_scale"])
    # The same kills leave a larger share of a larger population.
    return guide["log_survivors"] + shift + jnp.expm1(-shift) * guide["log_survival"]


def _follow(p: Arrays, free: Arrays, path: Array, data: Arrays, form: Form) -> Array:
    """Add to `p` the parameters that a population near `path` all but settles."""
    numbers, log_densities, log_grown = add_kills(path, data)
    cells, log_jacobian = path.shape[1], jnp.zeros(())
    p["crowding"] = data["crowding_mean"]
    if not form.fixed_crowding:
        # The denser the population, the less crowding there can be for it to grow as it did.
        density = numbers.mean(axis=0).sum() / data["area"].sum()
        unit = 1 / jnp.hypot(1 / data["crowding_sd"], density / _FELT_CROWDING)
        p["crowding"] = unit * jax.nn.softplus(free["crowding"])
        log_jacobian = jnp.log(unit) + jax.nn.log_sigmoid(free["crowding"])

    yearly = jnp.mean(log_grown[1:] - path[:-1] - local_growth(p, numbers, data, form), axis=1)
    variance = (p["process_sd"] ** 2 + _GROWTH_VARIANCE) / cells
    year_sd = p["year_sd"] if form.spatial else 0.0

    mean = data["log_rate_mean"] + data["log_rate_slope"] * (p["crowding"] - data["crowding_mean"])
    of_mean = (year_sd**2 + variance / len(yearly)) / len(yearly)
    p["rate_deviate"], of_rate = _shrunk(
        free["rate"], data["log_rate_sd"], of_mean, yearly.mean() - mean
    )
    log_jacobian += of_rate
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
    """One Newton step from `path`, plus the shocks."""
    noise = p["process_sd"] ** 2
    variances = jnp.append(noise, p["error"] ** 2)
    sharper = (guide["floors"] + guide["variances"]) / (guide["floors"] + variances)
    if is_small(data):
        guide = guide | linearise(p, jnp.exp(path), data)
        spread, (basis, log_jacobian) = jnp.ones(()), _own_basis(guide, noise, sharper[1:])
    else:
        spread = (1 + jnp.tensordot(sharper - 1, guide["shares"], 1)) ** -0.5
        basis, log_jacobian = guide["basis"], jnp.sum(jnp.log(spread))

    # The guide's own derivatives, since any others would be magnified where the noise is small.
    strain = surprises(p, path, data, form) / noise
    slope = (
        jax.grad(evidence, argnums=1)(p, path, data, form)
        + jnp.pad(guide["carried"] * strain, ((0, 1), (0, 0)))
        - jnp.pad(guide["of_grown"][1:] * strain, ((1, 0), (0, 0)))
    )
    pull = jnp.einsum("ctj,tc->jc", basis, slope)
    step = jnp.einsum("ctj,jc->tc", basis, spread * (spread * pull + shocks))
    log_survivors, of_bending = _bend(p, path, step, data, guide, form)
    return log_survivors, log_jacobian + of_bending


def is_small(data: Arrays) -> bool:
    """Few states leave the parameters so vague that no one guide suits all their values."""
    return data["hunting"].size < _FEW_STATES


def _own_basis(guide: Arrays, noise: Array, sharper: Array) -> tuple[Array, Array]:
    """The basis for these very parameters, which is too dear to find for many cells."""
    years = jnp.eye(len(guide["of_grown"]))
    gained = jnp.tensordot(sharper - 1, guide["of_indices"], 1).T[..., None] * years
    factor = jnp.linalg.cholesky(
        guide["other_precision"] + gained + process_precision(guide, noise)
    )
    basis = solve_triangular(factor, jnp.broadcast_to(years, factor.shape), trans="T", lower=True)
    return basis, -jnp.sum(jnp.log(jnp.diagonal(factor, axis1=1, axis2=2)))


def _bend(
    p: Arrays, path: Array, step: Array, data: Arrays, guide: Arrays, form: Form
) -> tuple[Array, Array]:
    """Kills and crowding are not linear in log survivors, which matters where noise is small.

    Going back from the last year, each year takes up that error, so the Jacobian is triangular.
    """
    carried, straight = guide["carried"], path + step
    uptake = carried / (carried**2 + p["process_sd"] ** 2 * guide["own_precision"])
    numbers, _, log_grown = add_kills(path, data)
    crowding = p["crowding"] / data["area"]
    years = {
        "start": straight[:-1] - uptake * (log_grown + guide["of_grown"] * step)[1:],
        "uptake": uptake,
        "kills": (data["hunting"] + data["control"])[1:],
    }
    if form.density_dependent:
        years["felt"] = 1 - carried
        years["tangent"] = jnp.log(1 + crowding * numbers[:-1]) - years["felt"] * path[:-1]
        years["hunted"] = 1 + crowding * data["hunting"][:-1]

    def backward(following: Array, year: Arrays) -> tuple[Array, Any]:
        now = year["start"] + year["uptake"] * jnp.log(jnp.exp(following) + year["kills"])
        if not form.density_dependent:
            return now, (now, jnp.ones(()))
        crowded = year["hunted"] + crowding * jnp.exp(now)
        stretch = 1 + year["uptake"] * (1 - year["hunted"] / crowded - year["felt"])
        now += year["uptake"] * (jnp.log(crowded) - year["tangent"] - year["felt"] * now)
        return now, (now, stretch)

    _, (earlier, stretch) = jax.lax.scan(backward, straight[-1], years, reverse=True)
    return jnp.concatenate([earlier, straight[-1:]]), jnp.sum(jnp.log(stretch))
