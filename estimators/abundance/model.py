"""The equations of the state-space model, as a log density. Arrays are (year, cell)."""

from dataclasses import dataclass
from typing import Any

import jax.numpy as jnp
from jax import Array
from jax.scipy.special import gammaln
from jax.typing import ArrayLike

Arrays = dict[str, Any]

# Each sd has a Gamma(2) prior with this mean, which keeps it off zero and allows three times it.
PRIOR_MEAN = {
    "process_sd": 0.12,
    "year_sd": 0.06,
    "initial_sd": 1.0,
    "route_sd": 0.5,
    "harvest_cell_sd": 1.0,
    "harvest_noise_sd": 0.3,
    "harvest_drift_sd": 0.2,
}
HARVEST_DEGREES = 6.0
COEFFICIENT_SD = {"initial": 1.0, "growth": 0.1}


@dataclass(frozen=True)
class Form:
    """Which terms the model has."""

    spatial: bool
    density_dependent: bool
    fixed_crowding: bool
    kills_follow: bool


def log_density(p: Arrays, log_survivors: Array, data: Arrays, form: Form) -> Array:
    """The joint log density of the parameters, the survivors of hunting and the indices."""
    process = normal(surprises(p, log_survivors, data, form), p["process_sd"])
    return log_prior(p, data, form) + process + evidence(p, log_survivors, data, form)


def surprises(p: Arrays, log_survivors: Array, data: Arrays, form: Form) -> Array:
    """The noise in: next autumn's numbers + control = survivors × growth × noise."""
    numbers, _, log_grown = add_kills(log_survivors, data)
    log_growth = p["log_rate"] + p["year_effect"][:, None] + local_growth(p, numbers, data, form)
    return log_grown[1:] - log_survivors[:-1] - log_growth


def evidence(p: Arrays, log_survivors: Array, data: Arrays, form: Form) -> Array:
    """Every term about the survivors but the process noise."""
    numbers, log_densities, log_grown = add_kills(log_survivors, data)
    return (
        first_year(p, log_densities[0], data, form)
        + indices(p, numbers, log_densities, data)
        + (harvest_rates(p, log_grown, data) if form.kills_follow else 0)
        # Jacobians: the equations are about numbers with kills, and what is sampled is survivors.
        + jnp.sum(log_survivors[0] - log_densities[0])
        + jnp.sum(log_survivors[1:] - log_grown[1:])
    )


def add_kills(log_survivors: Array, data: Arrays) -> tuple[Array, Array, Array]:
    """Autumn numbers, their log density, and log numbers before the summer's control."""
    numbers = jnp.exp(log_survivors) + data["hunting"]
    return numbers, jnp.log(numbers / data["area"]), jnp.log(numbers + data["control"])


def local_growth(p: Arrays, numbers: Array, data: Arrays, form: Form) -> Array:
    """What covariates and crowding add to log growth."""
    effect = data["growth_covariates"] @ p["growth_coefficients"]
    if form.density_dependent:
        return effect - jnp.log(1 + p["crowding"] * numbers[:-1] / data["area"])
    return effect


def first_year(p: Arrays, log_densities: Array, data: Arrays, form: Form) -> Array:
    """A Leroux CAR field: precision = (ρ × graph Laplacian + (1 − ρ) × identity) / sd²."""
    if not form.spatial:
        return normal(log_densities - data["log_density_mean"], data["log_density_sd"])
    field = (
        log_densities - p["log_initial"] - data["initial_covariates"] @ p["initial_coefficients"]
    )
    rho, sd = p["spatial_correlation"], p["initial_sd"]
    steps = field[data["neighbours"][:, 0]] - field[data["neighbours"][:, 1]]
    squares = rho * jnp.sum(steps**2) + (1 - rho) * jnp.sum(field**2)
    log_determinant = jnp.sum(jnp.log(rho * data["eigenvalues"] + 1 - rho))
    return 0.5 * log_determinant - field.size * jnp.log(sd) - 0.5 * squares / sd**2


def harvest_rates(p: Arrays, log_grown: Array, data: Arrays) -> Array:
    """log harvest rate = the cell's level + the year's level + a random walk + noise.

    The year's level is free, so kills say nothing of the region's total or trend. Cosines over the
    years make the terms independent. Each cell has Student's tails, so that one whose hunting is
    unlike the others' is let go.
    """
    waves = harvest_waves(p, log_grown, data) - p["harvest_waves"][:, None]
    variance = harvest_variance(p, data)
    misfit = jnp.sum(waves**2 / variance, axis=0)
    tails = (HARVEST_DEGREES + len(waves)) * jnp.log(1 + misfit / HARVEST_DEGREES)
    return -0.5 * jnp.sum(data["hunted"] * (tails + jnp.sum(jnp.log(variance), axis=0)))


def harvest_waves(p: Arrays, log_grown: ArrayLike, data: Arrays) -> Array:
    # Cells with no survey are often those that hunters seldom visit, so they have their own level.
    elsewhere = p["unsurveyed_deviate"] * data["unsurveyed"]
    return data["cosines"] @ (data["log_kills"] - log_grown - elsewhere)


def harvest_variance(p: Arrays, data: Arrays) -> Array:
    level = p["harvest_cell_sd"] ** 2 * data["level_variance"][:, None]
    drift = p["harvest_drift_sd"] ** 2 * data["walk_variance"][:, None]
    return level + drift + p["harvest_noise_sd"] ** 2 + data["counting_variance"]


def indices(p: Arrays, numbers: Array, log_densities: Array, data: Arrays) -> Array:
    """Counts are negative binomial and other values lognormal, about scale × effort × density."""
    counts, values = data["counts"], data["values"]
    seen = log_seen(numbers, log_densities, data)

    log_mean = log_expected(p, seen, counts)
    size = p["error"] ** -2
    k, y = size[counts["index"]], counts["value"]
    total = jnp.sum(y * log_mean - (y + k) * jnp.log(k + jnp.exp(log_mean)))
    # The gamma functions cost most, so they are taken once for each distinct count.
    tally = data["tally"]
    k = size[tally["index"]]
    total += jnp.sum(
        tally["times"]
        * (gammaln(tally["value"] + k) + (size * jnp.log(size) - gammaln(size))[tally["index"]])
    )

    sd = jnp.hypot(p["error"][values["index"]], values["cv"])
    return total + normal(jnp.log(values["value"]) - log_expected(p, seen, values), sd)


def log_seen(numbers: Array, log_densities: Array, data: Arrays) -> Array:
    """The log density of every cell and year, followed by those of the wider places."""
    wider = jnp.log(numbers @ data["weights"].T)
    return jnp.concatenate([log_densities.ravel(), wider.ravel()])


def log_expected(p: Arrays, seen: Array, rows: Arrays) -> Array:
    return p["site_log_scale"][rows["site"]] + rows["log_effort"] + seen[rows["slot"]]


def log_prior(p: Arrays, data: Arrays, form: Form) -> Array:
    """Growth, scales and random effects are written mean + sd × a standard normal deviate."""
    total = sum(normal(p[name], 1.0) for name in p if name.endswith("_deviate"))
    for name, mean in (PRIOR_MEAN | {"error": data["typical_error"]}).items():
        if name in p:
            total += jnp.sum(jnp.log(p[name]) - 2 * p[name] / mean)
    for name, sd in COEFFICIENT_SD.items():
        total += normal(p[f"{name}_coefficients"], sd)
    if not form.fixed_crowding:
        total += normal(p["crowding"] - data["crowding_mean"], data["crowding_sd"])
    return jnp.asarray(total)


def normal(deviation: Array, sd: Array | float) -> Array:
    return -jnp.sum(0.5 * (deviation / sd) ** 2 + jnp.log(sd))
