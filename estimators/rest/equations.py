"""The joint model of passes, staying times and catches (Yokoyama et al. 2020, eqs 2.1 to 2.4).

Arrays run over strata (a month and class), with stations and cells on the last axis.
"""

from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
from jax import Array
from jax.scipy import special

from wildgrid.estimators.inference import densities
from wildgrid.estimators.inference.densities import gamma_2, normal
from wildgrid.estimators.inference.model import Values
from wildgrid.estimators.rest.data import FAMILIES, Family
from wildgrid.estimators.rest.stay_families import StayDistribution

# The priors: each is the sd of a normal or half-normal, unless it says.
INTERCEPT_SD = 5.0  # of log animals per km²
COEFFICIENT_SD = 1.0  # per sd of the covariate
DISPERSION_SD = 2.0  # of the log of the negative binomial's size
STAY_LOCATION = (1.5, 2.5)  # mean and sd in log seconds: from a blink to ten minutes
STAY_SHAPE_SD = 1.0  # of the log shape
CAMERA_SD = 1.0  # of the sd between cameras
MONTH_SD_MEAN = 0.15  # of the sd between months that are smoothed or partly pooled
FIELD_SD_MEAN = 0.7
PUBLISHED_BOUND = 3.0  # the paper's intercepts and coefficients are uniform within this of 0


class Form(NamedTuple):
    """What changes the equations, beyond the unknowns and data that are present."""

    family: Family | None = None
    """None lets the data name it, so that one compilation serves every candidate."""
    published: bool = False
    catch_informs_habitat: bool = True


def log_density(u: Values, data: Values, form: Form) -> Array:
    """The joint log density of the unknowns `u`."""
    q = quantities(u, data, form)
    total = _passes(u, q, data) + _habitat_prior(u, q, data, form)
    total += normal(u["activity_error"], 1) + normal(u["per_video_error"], 1)
    if "stays" in data:
        total += staying_times(u, data["stays"], form)
    return total + (_catches(u, q, data["harvest"], form) if "harvest" in data else 0)


def quantities(u: Values, data: Values, form: Form) -> Values:
    """Density = rate of passes × mean staying time / activity, and what follows from it."""
    activity = special.expit(_measured(u["activity_error"], data["activity"]))
    per_video = jnp.exp(_measured(u["per_video_error"], data["per_video"]))
    q = {"activity": activity, "passes_per_video": per_video}
    to_density = jnp.log(per_video[data["per_video"]["of"]] / activity[data["activity"]["of"]])
    if stays := data.get("stays"):
        family = StayDistribution(form.family or "exponential", jnp, special)
        log_stay = family.log_mean(*_stay_spread(u, stays), u.get("stay_camera_sd", 0.0))
        q["mean_stay"] = jnp.exp(log_stay)
        to_density += log_stay[stays["of"]]
    if form.published:
        q["intercept"] = _within(u["level"], PUBLISHED_BOUND)
        q["coefficients"] = _within(u["habitat"], PUBLISHED_BOUND * data["habitat"]["sd"])
    else:
        # The unknown is the rate, which the cameras measure.
        q["intercept"], q["coefficients"] = u["level"] + to_density, u["habitat"]
    q["log_rate"] = q["intercept"] - to_density
    field = jnp.tile(u["field"], (len(to_density), 1))
    q["effects"] = jnp.hstack([q["coefficients"][data["habitat"]["of"]], field])
    return q


def reported(u: Values, data: Values, form: Form) -> Values:
    """The same, with each camera's staying time counting as often as animals passed it."""
    q = quantities(u, data, form)
    if "stay_camera" in u:
        share, usual = data["stays"]["share_of_passes"], u["stay_camera_sd"] ** 2 / 2
        factor = share @ jnp.exp(u["stay_camera"] - usual) + 1 - share.sum()
        q["mean_stay"] *= factor
        q["intercept"] += jnp.log(factor)
    if "harvest" in data:
        q["unit_density"] = _unit_density(q, data["harvest"])
        exposure = _trap_exposure(q["unit_density"], data["harvest"])
        q["catchability"] = jnp.exp(u["log_catch"]) / exposure
    return q


def _passes(u: Values, q: Values, data: Values) -> Array:
    log_mean = data["log_exposure"] + q["log_rate"][:, None] + q["effects"] @ data["stations"]
    size = u["dispersion"]
    total = normal(jnp.log(size), DISPERSION_SD) - jnp.log(size).sum()
    if "passes_camera" in u:
        sd = u["passes_camera_sd"]
        log_mean += u["passes_camera"] - sd**2 / 2
        total += normal(u["passes_camera"], sd) + normal(sd, CAMERA_SD)
    distinct, of_class, times = data["distinct_counts"]
    total += densities.negative_binomial_constant(distinct, size[of_class], times)
    size = size[data["age_class"], None]
    return total + densities.negative_binomial_kernel(
        data["counts"], log_mean, size, data["recorded"]
    )


def _habitat_prior(u: Values, q: Values, data: Values, form: Form) -> Array:
    total = jnp.zeros(())
    if "field_sd" in u:
        total += normal(u["field"], u["field_sd"]) + gamma_2(u["field_sd"], FIELD_SD_MEAN)
    if form.published:
        bound = PUBLISHED_BOUND * data["habitat"]["sd"]
        return total + _uniform(u["level"], PUBLISHED_BOUND) + _uniform(u["habitat"], bound)
    levels, changes = (matrix @ u["habitat"] for matrix in data["habitat"]["ties"])
    total += normal(q["intercept"], INTERCEPT_SD) + normal(levels, COEFFICIENT_SD)
    for name in ("habitat_step_sd", "habitat_month_sd"):
        if name in u:
            total += normal(changes, u[name]) + gamma_2(u[name], MONTH_SD_MEAN)
    return total


def staying_times(u: Values, data: Values, form: Form) -> Array:
    """Each time is exact, or is known to lie between two bounds."""
    location, shape = _stay_spread(u, data)
    levels, changes = (matrix @ location for matrix in data["ties"])
    total = normal(levels - STAY_LOCATION[0], STAY_LOCATION[1])
    total += normal(u["stay_log_shape"], STAY_SHAPE_SD)
    if "stay_month_sd" in u:
        total += normal(changes, u["stay_month_sd"]) + gamma_2(u["stay_month_sd"], MONTH_SD_MEAN)
    offset = jnp.zeros_like(data["share_of_passes"])
    if "stay_camera" in u:
        total += normal(u["stay_camera"], u["stay_camera_sd"])
        total += normal(u["stay_camera_sd"], CAMERA_SD)
        offset = u["stay_camera"] * data["has_camera_effect"]

    def likelihood(family: Family) -> Array:
        distribution, found = StayDistribution(family, jnp, special), jnp.zeros(())
        for kind in ("exact", "bounded"):
            lower, upper, group, camera, times = data[kind]
            if len(times):
                at = location[group] + offset[camera], shape[group]
                is_exact = kind == "exact"
                found += times @ (
                    distribution.log_density(jnp.log(lower), *at)
                    if is_exact
                    else distribution.log_between(lower, upper, *at)
                )
        return found

    if form.family:
        return total + likelihood(form.family)
    return total + jax.lax.switch(data["family"], [lambda f=f: likelihood(f) for f in FAMILIES])


def _stay_spread(u: Values, data: Values) -> tuple[Array, Array]:
    return u["stay_location"], u["stay_log_shape"][data["shape_of"]]


def _catches(u: Values, q: Values, data: Values, form: Form) -> Array:
    """Poisson(catchability · traps · unit density): a total for each trap type and stratum, and
    its share-out among the units. Jeffreys's prior on the total leaves density's level alone."""
    log_total, catch, recorded = u["log_catch"], data["catch"], data["traps"].any(axis=1)
    total = densities.poisson(catch.sum(axis=1) + (1 if form.published else 0.5), log_total)
    if form.catch_informs_habitat:
        density = _unit_density(q, data)
        log_exposure = jnp.log(_trap_exposure(density, data))
        total += (catch * (jnp.log(density) - log_exposure[:, None])).sum()
        if form.published:  # catchability is uniform up to 1, where the edge is rounded off
            beyond = jnp.maximum(log_total - log_exposure, 0)
            total += normal(beyond, 0.01, recorded) - (recorded * log_exposure).sum()
    return total


def _unit_density(q: Values, data: Values) -> Array:
    """(unit, catch stratum): the forest-weighted mean of each unit's cells."""
    count, effects, cells = q["coefficients"].shape[1], q["effects"], data["cells"]
    # The field is the same in every stratum, and the few other terms are faster one by one.
    log = effects[:1, count:] @ cells[count:]
    log += sum(effects[:, k, None] * cells[k] for k in range(count))
    runs = (jnp.exp(log) * data["weights"]).reshape(len(log), len(data["units"]), -1).sum(axis=2)
    relative = (runs @ data["units"]).T
    return (relative * jnp.exp(q["intercept"])) @ data["adds_up"]


def _trap_exposure(unit_density: Array, data: Values) -> Array:
    return jnp.where(data["traps"].any(axis=1), (data["traps"] * unit_density).sum(axis=1), 1)


def _measured(error: Array, data: Values) -> Array:
    return data["centre"] + data["root"] @ error


def _within(free: Array, bound: Any) -> Array:
    return bound * jnp.tanh(free / jnp.maximum(bound, 1))


def _uniform(free: Array, bound: Any) -> Array:
    """The density that makes `_within` uniform."""
    return jnp.log1p(-(jnp.tanh(free / jnp.maximum(bound, 1)) ** 2)).sum()
