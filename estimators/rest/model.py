"""The joint model of passes, staying times and catches (Yokoyama et al. 2020, eqs 2.1 to 2.4).

Cameras measure the rate of passes well, and density only through staying time and activity. So
the sampler moves the rate, and density follows from it: the parts of the posterior are then almost
independent. Each free site is in units of a rough guess at its posterior sd.
"""

from dataclasses import dataclass
from typing import Any

import jax.numpy as jnp
import numpy as np
import numpyro
import numpyro.distributions as dist
from jax import Array
from jax.scipy import special

from wildgrid.estimators import nuts
from wildgrid.estimators.rest.data import Family
from wildgrid.estimators.rest.design import Design
from wildgrid.estimators.rest.priors import (
    CAMERA_SD,
    COEFFICIENT_SD,
    DISPERSION_SD,
    INTERCEPT_SD,
    PUBLISHED_BOUND,
    STAY_LOCATION,
    STAY_SHAPE_SD,
    STEP_SD,
)
from wildgrid.estimators.rest.stay_families import StayDistribution
from wildgrid.estimators.sampling import Posterior, Sampling

Data = dict[str, Any]


@dataclass(frozen=True)
class Form:
    """What changes the model's equations, and so needs its own compilation."""

    family: Family
    stay_camera_effect: bool
    passes_camera_effect: bool
    smoothed: bool
    published: bool


def model(data: Data, form: Form) -> None:
    # Passes = density × focal area × recording time × activity / mean staying time.
    log_stay = _staying_time(data["stays"], form)
    activity = numpyro.deterministic("activity", special.expit(_measured("activity", data)))
    per_video = numpyro.deterministic("passes_per_video", jnp.exp(_measured("per_video", data)))
    to_density = (
        log_stay
        + jnp.log(per_video)[data["per_video"]["of_stratum"]]
        - jnp.log(activity)[data["activity"]["of_stratum"]]
    )
    if form.published:
        bound = jnp.full(len(to_density), PUBLISHED_BOUND)
        intercept = numpyro.sample("bounded_intercept", dist.Uniform(-bound, bound))
    else:
        intercept = _free("rate", data["rate"]) + to_density
        numpyro.factor("intercept_prior", dist.Normal(0, INTERCEPT_SD).log_prob(intercept))
    numpyro.deterministic("intercept", intercept)
    coefficients = _coefficients(data["habitat"], form)
    log_rate = numpyro.deterministic("log_rate", intercept - to_density)
    _passes(data["passes"], log_rate[:, None] + coefficients @ data["habitat"]["stations"], form)
    if "harvest" in data:
        _catches(data["harvest"], intercept, coefficients, form)


def _staying_time(data: Data, form: Form) -> Array:
    """The log of each stratum's mean staying time."""
    distribution = StayDistribution(form.family, jnp, special)
    location = _free("stay_location", data["location"], dist.Normal(*STAY_LOCATION))
    shape = jnp.zeros_like(location)
    if form.family != "exponential":
        shape = _free("stay_shape", data["shape"], dist.Normal(0, STAY_SHAPE_SD))
        numpyro.deterministic("stay_shape", jnp.exp(shape))
    camera_sd, offset = jnp.zeros(()), jnp.zeros_like(data["information"])
    if form.stay_camera_effect:
        camera_sd = numpyro.sample("stay_camera_sd", dist.HalfNormal(CAMERA_SD))
        offset = _effects("stay_camera", camera_sd, data["information"])
    for name, term in (("seen", distribution.log_density), ("cut", distribution.log_survival)):
        log_seconds, group, camera, weight = data[name]
        at = location[group] + offset[camera]
        numpyro.factor(f"stays_{name}", weight @ term(log_seconds, at, shape[group]))
    log_mean = distribution.log_mean(location, shape, camera_sd)
    numpyro.deterministic("mean_stay", jnp.exp(log_mean))
    return log_mean[data["of_stratum"]]


def _coefficients(data: Data, form: Form) -> Array:
    """Per sd of each covariate: (stratum, covariate)."""
    information, roughness = data["information"], data["roughness"][:, None]
    if not information.size:
        modes = jnp.zeros_like(information)
    elif form.published:
        bound = jnp.broadcast_to(PUBLISHED_BOUND * data["sd"], information.shape)
        modes = numpyro.sample("bounded_modes", dist.Uniform(-bound, bound))
    else:
        prior_sd = jnp.full(roughness.shape, COEFFICIENT_SD)
        if form.smoothed:
            step = numpyro.sample("habitat_step_sd", dist.HalfNormal(STEP_SD))
            prior_sd = jnp.where(roughness > 0, step / jnp.sqrt(roughness + 1e-300), prior_sd)
        modes = _effects("habitat", prior_sd, information)
    return numpyro.deterministic("coefficients", data["basis"] @ modes)[data["of_stratum"]]


def _passes(data: Data, log_rate: Array, form: Form) -> None:
    """The negative binomial, up to a constant. Its gamma functions are the sum of log(size + j)
    over j below each count, which needs only how many counts exceed each j."""
    if form.passes_camera_effect:
        sd = numpyro.sample("passes_camera_sd", dist.HalfNormal(CAMERA_SD))
        log_rate += _effects("passes_camera", sd, data["information"]) - sd**2 / 2
    counts, exceeding = data["counts"], data["exceeding"]
    log_size = _free("dispersion", (0, data["dispersion_scale"]), dist.Normal(0, DISPERSION_SD))
    size = numpyro.deterministic("dispersion", jnp.exp(log_size))
    gammas = exceeding * jnp.log1p(jnp.arange(exceeding.shape[1]) / size[:, None])
    size = size[data["age_class"], None]
    expected = data["exposure"] * jnp.exp(log_rate)
    terms = counts * log_rate - (counts + size) * jnp.log(1 + expected / size)
    numpyro.factor("passes", gammas.sum() + terms.sum())


def _catches(data: Data, intercept: Array, coefficients: Array, form: Form) -> None:
    """The Poisson likelihood with catchability integrated out; see harvest.py."""
    relative = (jnp.exp(coefficients @ data["cells"]) @ data["weights"]).T
    unit_density = (relative * jnp.exp(intercept)) @ data["adds_up"]
    recorded, total = data["traps"].any(axis=1), data["catch"].sum(axis=1)
    exposure = jnp.where(recorded, (data["traps"] * unit_density).sum(axis=1), 1)
    numpyro.factor("catch_by_unit", data["catch"].sum(axis=0) * jnp.log(unit_density))
    numpyro.factor("catch_total", -total * jnp.log(exposure))
    if form.published:
        uniform = jnp.log(special.gammainc(total + 1, exposure) / exposure + 1e-300)
        numpyro.factor("catchability_prior", recorded * uniform)


def _free(name: str, guess: tuple[Any, Array], prior: dist.Distribution | None = None) -> Array:
    """A parameter, sampled as its distance from a guessed centre in units of a guessed scale."""
    centre, scale = guess
    z = numpyro.sample(f"{name}_z", dist.Normal(jnp.zeros_like(scale)).mask(False))
    if prior is not None:
        numpyro.factor(f"{name}_prior", prior.log_prob(centre + scale * z))
    return centre + scale * z


def _effects(name: str, sd: Array, information: Array) -> Array:
    """Normal(0, sd) effects: non-centred where the data say little, centred where they say much."""
    shrunk = (1 + information * sd**2) ** -0.5
    return sd * shrunk * numpyro.sample(f"{name}_z", dist.Normal(0, 1 / shrunk))


def _measured(name: str, data: Data) -> Array:
    centre, error = data[name]["centre"], data[name]["error"]
    return centre + error * numpyro.sample(f"{name}_z", dist.Normal(jnp.zeros_like(centre)))


def sample(design: Design, sampling: Sampling) -> Posterior:
    """Draw from the joint posterior."""
    options, stay_fit = design.options, design.stay_fit
    form = Form(
        stay_fit.family,
        stay_fit.camera_effect,
        options.passes_camera_effect,
        bool(design.habitat.names and design.habitat.roughness.any()),
        design.published,
    )
    optional = {
        "coefficients": design.habitat.names,
        "stay_shape": form.family != "exponential",
        "stay_camera_sd": form.stay_camera_effect,
        "passes_camera_sd": form.passes_camera_effect,
        "habitat_step_sd": form.smoothed,
        "activity": design.activity.error.any(),
        "passes_per_video": design.passes_per_video.error.any(),
    }
    watch = ["intercept", "mean_stay", "dispersion", *(k for k, used in optional.items() if used)]
    # Where the posterior is close to normal, longer steps halve the work and do not diverge.
    smooth = design.counts.sum(axis=0).min() >= 10 and not form.stay_camera_effect
    return nuts.sample(
        model,
        _data(design),
        options=form,
        sampling=sampling,
        watch=watch,
        target_accept=0.7 if smooth and not form.passes_camera_effect else 0.85,
    )


def _data(design: Design) -> Data:
    """Stations and cells go on the last axis, where a gradient takes less than half the time."""
    counts, strata = design.counts, design.strata
    total = counts.sum(axis=0) + 0.5
    rate = total / design.exposure.sum(axis=0)
    # What a count says of its log mean, were the dispersion 1.
    information = 1 - 1 / (1 + rate * design.exposure)
    by_class = [counts[:, strata.age_class == k] for k in range(len(strata.classes))]
    steps = np.arange(_round_up(counts.max()))
    data: Data = {
        "rate": (np.log(rate), information.sum(axis=0) ** -0.5),
        "stays": _stay_data(design),
        "passes": {
            "counts": counts.T,
            "exposure": design.exposure.T,
            "age_class": strata.age_class,
            "exceeding": np.array(
                [c.size - np.searchsorted(np.sort(c, None), steps, "right") for c in by_class],
                float,
            ),
            "dispersion_scale": np.array([2 / np.sqrt((c > 0).sum() + 1) for c in by_class]),
            "information": (counts / (1 + counts)).sum(axis=1),
        },
    }
    for name, part in (("activity", design.activity), ("per_video", design.passes_per_video)):
        # As long as the strata, so that how the months pooled does not change the compilation.
        data[name] = {
            "centre": np.resize(part.centre, len(strata) if part.error.any() else len(part.centre)),
            "error": np.resize(part.error, len(strata) if part.error.any() else len(part.centre)),
            "of_stratum": part.groups.of_stratum,
        }
    habitat, harvest = design.habitat, design.harvest
    on_coefficients = information.T @ habitat.stations**2
    if harvest and design.options.catch_informs_habitat:
        data["harvest"] = {
            "weights": harvest.weights.T,
            "cells": harvest.cells.T,
            "adds_up": harvest.adds_up,
            "traps": harvest.traps,
            "catch": harvest.catch,
        }
        caught = harvest.adds_up @ harvest.catch.sum(axis=(0, 1))
        on_coefficients += np.outer(caught, (harvest.weights @ harvest.cells).var(axis=0))
    data["habitat"] = {
        "stations": habitat.stations.T,
        "sd": habitat.sd,
        "basis": habitat.basis,
        "roughness": habitat.roughness,
        "of_stratum": habitat.of_stratum,
        "information": (habitat.basis[habitat.of_stratum] ** 2).T @ on_coefficients,
    }
    return data


def _stay_data(design: Design) -> Data:
    stays, fit = design.stays, design.stay_fit

    def padded(part: slice) -> tuple[np.ndarray, ...]:
        columns = (stays.log_seconds, stays.group, stays.camera, np.ones(len(stays.group)))
        n = len(stays.group[part])
        return tuple(np.pad(column[part], (0, _round_up(n) - n)) for column in columns)

    at_camera = np.bincount(stays.camera, minlength=_round_up(stays.cameras))
    return {
        "location": (fit.location.mean(axis=0), fit.location.std(axis=0)),
        "shape": (fit.shape.mean(axis=0), fit.shape.std(axis=0)),
        "information": at_camera / max(stays.log_seconds.var(), 0.01),
        "seen": padded(slice(stays.complete)),
        "cut": padded(slice(stays.complete, None)),
        "of_stratum": stays.groups.of_stratum,
    }


def _round_up(n: float) -> int:
    """Lengths come in few sizes, so that a kept compilation serves after the data are edited."""
    return max(128, 1 << int(n).bit_length())
