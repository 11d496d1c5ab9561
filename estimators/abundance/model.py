"""The equations of the state-space model, as a log density. Arrays are (year, cell).

A term is in the model if its unknown is: `unknowns.py` declares those, with their priors.
"""

from typing import Any, NamedTuple

import jax.numpy as jnp
from jax import Array

from wildgrid.estimators.abundance.observation import log_expected, of_index
from wildgrid.estimators.inference.densities import (
    gamma_2,
    inverse_gamma_5,
    negative_binomial_constant,
    negative_binomial_kernel,
    normal,
)

Arrays = dict[str, Any]

FIRST_SEX_RATIO_SD = 0.15
_LEAST_YEAR_SD = 0.01


class Herd(NamedTuple):
    """Animals before the summer's control, in autumn, and after the hunt."""

    summer: Array
    autumn: Array
    survivors: Array


def log_density(unknowns: Arrays, data: Arrays, seasons: tuple[str, ...]) -> Array:
    """The joint log density of everything. `seasons` says which animals each index saw."""
    p = data["fixed"] | unknowns | _rate(unknowns)
    sexes, herd = herds(p, data)
    total = log_prior(p, data) + first_year(p, herd, data) + growth(p, sexes, herd, data)
    for name, rows in data["kills"].items():
        total += kill_rates(
            p, name, getattr(herd, "autumn" if name == "hunting" else "summer"), rows
        )
    seen = {}
    for season in dict.fromkeys(seasons):
        seen[season], pooling = log_densities(p, season, getattr(herd, season), data)
        total += pooling
    for number, (season, rows) in enumerate(zip(seasons, data["indices"], strict=True)):
        total += index(of_index(p, number), seen[season][rows["slot"]], rows)
    # Survivors are the unknowns, so that no population is smaller than its catch. The equations
    # are about log numbers with the kills, hence this Jacobian.
    return total - jnp.log(_before_kills(sexes)).sum()


def derived(p: Arrays, data: Arrays, _seasons: tuple[str, ...]) -> Arrays:
    """Each autumn's animals in the region, and the growth rate."""
    return {"total": herds(p, data)[1].autumn.sum(axis=1)} | _rate(p)


def _rate(p: Arrays) -> Arrays:
    """The data fix the mean rate of their own years. The lasting one is as unsure as years vary."""
    if "log_mean_rate" not in p:
        return {}
    return {"log_rate": p["log_mean_rate"] - jnp.mean(p.get("year_effect", 0.0))}


def herds(p: Arrays, data: Arrays) -> tuple[Herd, Herd]:
    """Add the kills back: by sex (along a first axis, of length 1 if sexes are one), and in all."""
    autumn = p["survivors"] + data["hunting"]
    sexes = Herd(autumn + data["control"], autumn, p["survivors"])
    return sexes, Herd(*(sum(by_sex[1:], by_sex[0]) for by_sex in sexes))


def _before_kills(sexes: Herd) -> Array:
    return jnp.concatenate([sexes.autumn[:, :1], sexes.summer[:, 1:]], axis=1)


def growth(p: Arrays, sexes: Herd, herd: Herd, data: Arrays) -> Array:
    """Next summer's animals = the survivors, once they have moved, × growth × noise."""
    settled, known = sexes.survivors[:, :-1], data["is_known"]
    # Years that a check leaves out are cut loose, as Laplace's method is poor for a long forecast.
    total = normal(jnp.log(sexes.survivors) - data["log_rough_numbers"], 1.0, 1 - known)
    if "movement" in p:
        around = zip(data["sources"], data["flows"], strict=True)
        flow = sum((settled[..., at] * rate for at, rate in around), data["outflow"] * settled)
        settled = settled + p["movement"] * flow

    log_growth = p["log_rate"] + data["growth_covariates"] @ p["growth_coefficients"]
    if "crowding" in p:
        felt = 1 + p["crowding"] * herd.autumn[:-1] / data["area"]
        log_growth += jnp.log1p(p["crowding"] * data["density_of_rate"]) - jnp.log(felt)
    mortality = jnp.log(herd.summer / herd.survivors)[:-1]
    if "compensation" in p:
        log_growth += p["compensation"] * mortality
    if "year_effect" in p:
        log_growth += p["year_effect"][:, None]
        total += normal(p["year_effect"], p["year_sd"])
    if "growth_effect" in p:
        log_growth += p["growth_effect"]
        # Land that holds more animals is crowded later.
        richness = jnp.log((herd.autumn[0] + 1) / data["area"]) - data["log_typical_density"]
        total += normal(p["growth_effect"] - p["growth_on_density"] * richness, p["growth_cell_sd"])

    parents = settled[0]
    if "recruit_share" in p:
        fawns = p["recruit_share"]
        males = fawns * settled[0] + (1 - fawns) * p["male_survival"] * settled[1]
        ratio = jnp.log(_before_kills(sexes)[0] / _before_kills(sexes)[1])
        total += normal(ratio[0] - p["first_sex_ratio"], FIRST_SEX_RATIO_SD)
        expected = jnp.log(settled[0] / males)
        if "male_refill" in p:
            # Males fill a heavily culled cell sooner. Without this, only too many males everywhere
            # could supply its kills, and a plan would count on too few females.
            expected -= p["male_refill"] * (mortality - data["regional_mortality"])
        total += normal(ratio[1:] - expected, data["sex_ratio_sd"], known[1:])
        parents += males
    residual = jnp.log(herd.summer[1:] / parents) - log_growth
    variance = p["process_sd"] ** 2 + data["process_variance"]
    if "chance_variance" in data:
        variance += data["chance_variance"] / (parents + 1)
    return total + _normal(residual, variance, known[1:])


def first_year(p: Arrays, herd: Herd, data: Arrays) -> Array:
    """A Leroux CAR field: precision = (ρ × graph Laplacian + (1 − ρ) × identity) / sd²."""
    field = jnp.log(herd.autumn[0] / data["area"]) - p["log_initial"]
    if "spatial_correlation" not in p:
        return normal(field, p["initial_sd"])
    field -= data["initial_covariates"] @ p["initial_coefficients"]
    rho, sd = p["spatial_correlation"], p["initial_sd"]
    steps = field[data["neighbours"][:, 0]] - field[data["neighbours"][:, 1]]
    squares = rho * jnp.sum(steps**2) + (1 - rho) * jnp.sum(field**2)
    log_determinant = jnp.sum(jnp.log(rho * data["eigenvalues"] + 1 - rho))
    return 0.5 * log_determinant - field.size * jnp.log(sd) - 0.5 * squares / sd**2


def kill_rates(p: Arrays, name: str, numbers: Array, rows: Arrays) -> Array:
    """log(kills / animals) = the year's level + effort + the cell's level + its walk + noise.

    Cosines over the years make the last three independent.
    """
    own = {key.removeprefix(f"{name}_"): value for key, value in p.items() if key.startswith(name)}
    expected = own["level"][:, None] + rows["covariates"] @ own["slopes"]
    waves = rows["cosines"] @ (rows["log_kills"] - jnp.log(numbers) - expected)
    unsteady = own["drift_sd"] ** 2 * rows["of_walk"] + own["noise_sd"] ** 2
    variance = unsteady[:, None] * rows["unsteadiness"] + rows["counting_variance"]
    variance += own["cell_sd"] ** 2 * rows["of_level"][:, None]
    total = _normal(waves, variance, rows["used"][:, None] * rows["hunted"])
    return total + _normal(jnp.diff(own["level"]), own["level_sd"] ** 2 + rows["step_variance"])


def log_densities(p: Arrays, season: str, numbers: Array, data: Arrays) -> tuple[Array, Array]:
    """The log density of every cell and year, then of the wider places; and their terms.

    A wide place's animals are added up through subtotals (see `pools.py`).
    """
    by_cell, pools = jnp.log(numbers / data["area"]).ravel(), data["pools"].get(season)
    if not pools:
        return by_cell, jnp.zeros(())
    parts = jnp.concatenate([numbers, jnp.exp(p[f"log_{season}_subtotals"])], axis=1)
    sums = jnp.log(jnp.sum(parts[:, pools["parts"]] * pools["weights"], axis=-1))
    subtotals, places = jnp.split(sums, [len(pools["sd"])], axis=1)
    pooling = normal(p[f"log_{season}_subtotals"] - subtotals, pools["sd"])
    return jnp.concatenate([by_cell, places.ravel()]), pooling


def index(own: Arrays, log_seen: Array, rows: Arrays) -> Array:
    """Counts are negative binomial and other values lognormal."""
    log_mean, total = log_expected(own, log_seen, rows), jnp.zeros(())
    if "route" in own:
        # On an absolute index, the routes' factors average 1.
        mean = -rows["is_absolute"] * own["route_sd"] ** 2 / 2
        total += normal(own["route"] - mean, own["route_sd"])
    if "year" in own:
        shared = own.get("year_sd", _LEAST_YEAR_SD) ** 2
        total += _normal(
            rows["cosines"] @ own["year"], shared + own["drift_sd"] ** 2 * rows["walk"]
        )
    if "tally" not in rows:
        deviation = jnp.log(rows["value"]) - log_mean + rows["is_mean"] * own["error"] ** 2 / 2
        return total + normal(deviation, jnp.hypot(own["error"], rows["cv"]), rows["weight"])
    size, (counts, times) = own["error"] ** -2, rows["tally"]
    total += negative_binomial_constant(counts, size, times)
    return total + negative_binomial_kernel(rows["value"], log_mean, size, rows["weight"])


def log_prior(p: Arrays, data: Arrays) -> Array:
    """Each prior is a normal, a Gamma(2) or an inverse Gamma(5), by the data's tables."""

    def side_by_side(table: Arrays) -> tuple[Array, Array]:
        values = jnp.concatenate([p[name].ravel() for name in table["names"]])
        return values, table["values"]

    values, (mean, sd) = side_by_side(data["normal"])
    total = normal(values - mean, sd) + gamma_2(*side_by_side(data["gamma"]))
    if "usual" in data:
        total += inverse_gamma_5(*side_by_side(data["usual"]))
    if "rate_prior" in data:
        intercept, slope, sd = data["rate_prior"]
        total += normal(p["log_rate"] - intercept - slope * p.get("crowding", 0.0), sd)
    return total


def _normal(deviation: Array, variance: Array, weight: Any = 1.0) -> Array:
    return -0.5 * jnp.sum(weight * (deviation**2 / variance + jnp.log(variance)))
