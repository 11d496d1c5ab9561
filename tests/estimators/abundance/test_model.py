"""The log density against SciPy's distributions, and the sampler's coordinates against it."""

from dataclasses import replace

import jax
import numpy as np
import pytest
from scipy import stats

from wildgrid.estimators.abundance import Index, Prior, Survey, coordinates, simulate
from wildgrid.estimators.abundance.arrays import lay_out
from wildgrid.estimators.abundance.coordinates import posterior
from wildgrid.estimators.abundance.guide import first_parameters, first_path, make_guide
from wildgrid.estimators.abundance.model import Form
from wildgrid.estimators.abundance.sampler import _flatten, _start, _unflatten
from wildgrid.estimators.abundance.simulation import laplacian

CELLS, YEARS = 6, 4
PRIOR = Prior(1.4, 0.1, crowding=0.02, crowding_sd=0.01, correlation=0.6, density=8, density_sd=1)
FORM = Form(spatial=True, density_dependent=True, fixed_crowding=False, kills_follow=True)
SDS = {
    "process_sd": 0.12,
    "year_sd": 0.06,
    "initial_sd": 1.0,
    "route_sd": 0.5,
    "error": 0.4,
    "harvest_cell_sd": 1.0,
    "harvest_noise_sd": 0.3,
    "harvest_drift_sd": 0.2,
}


@pytest.fixture(scope="module")
def data():
    """Every kind of term at once."""
    rng = np.random.default_rng(0)
    effort = np.full((CELLS, YEARS), 7.0) * (np.arange(CELLS) < 5)[:, None]
    effort[0, 0] = 0
    surveys = [Survey("spotlight", effort, scale=0.4, route_sd=0.4)]
    data, _ = simulate(rng, (2, 3), YEARS, surveys=surveys)
    wide = Index(
        "cameras",
        year=data.years[[1, 3]],
        place=np.array([0, 1]),
        value=np.array([9.0, 14.0]),
        error="lognormal",
        cv=np.array([0.1, 0.2]),
        scale=0.8,
        scale_sd=0.2,
        shares=rng.uniform(0, 1, (2, CELLS)),
    )
    return replace(
        data,
        indices=[*data.indices, wide],
        habitat=rng.uniform(10, 25, CELLS),
        initial_covariates={"forest": rng.normal(size=CELLS)},
        growth_covariates={"snow": rng.normal(size=(CELLS, YEARS - 1))},
    )


def natural(p, log_survivors, data):
    """The unknowns as the documented equations have them."""
    numbers = np.exp(log_survivors).T + data.hunting
    names = [*SDS, "log_rate", "crowding", "log_initial", "spatial_correlation", "year_effect"]
    names += ["site_log_scale", "initial_coefficients", "growth_coefficients"]
    names += ["harvest_waves", "unsurveyed_deviate"]
    return {name: np.asarray(p[name]) for name in names} | {
        "first": np.log(numbers[:, 0] / data.habitat),
        "log_grown": np.log(numbers + data.control)[:, 1:],
    }


def by_scipy(x, data, cosines):
    def scaled(values):
        return (values - values.mean()) / values.std(ddof=1)

    later = np.exp(x["log_grown"]) - data.control[:, 1:]
    numbers = np.column_stack([np.exp(x["first"]) * data.habitat, later])
    density = numbers / data.habitat[:, None]
    total = sum(stats.gamma(2, scale=mean / 2).logpdf(x[name]).sum() for name, mean in SDS.items())
    covariance = [[0.1**2, 0.6 * 0.1 * 0.01], [0.6 * 0.1 * 0.01, 0.01**2]]
    growth_prior = stats.multivariate_normal([np.log(1.4), 0.02], covariance)
    total += growth_prior.logpdf([x["log_rate"], x["crowding"]])
    total += stats.norm(np.log(8), 1).logpdf(x["log_initial"])
    total += stats.norm(0, 1).logpdf([x["initial_coefficients"][0], x["unsurveyed_deviate"]]).sum()
    total += stats.norm(0, 0.1).logpdf(x["growth_coefficients"][0])
    total += stats.norm(0, x["year_sd"]).logpdf(x["year_effect"]).sum()

    rho = x["spatial_correlation"]
    precision = rho * laplacian(CELLS, data.neighbours) + (1 - rho) * np.eye(CELLS)
    mean = x["log_initial"] + x["initial_coefficients"] * scaled(data.initial_covariates["forest"])
    field = stats.multivariate_normal(mean, x["initial_sd"] ** 2 * np.linalg.inv(precision))
    total += field.logpdf(x["first"])

    snow = x["growth_coefficients"] * scaled(data.growth_covariates["snow"])
    factor = np.exp(x["log_rate"] + snow + x["year_effect"]) / (1 + x["crowding"] * density[:, :-1])
    expected = (numbers - data.hunting)[:, :-1] * factor
    total += stats.norm(np.log(expected), x["process_sd"]).logpdf(x["log_grown"]).sum()

    (counts, wide), (scale, detection, *routes) = data.indices, x["site_log_scale"]
    total += stats.norm(0, 10).logpdf(scale) + stats.norm(np.log(0.8), 0.2).logpdf(detection)
    total += stats.norm(scale, x["route_sd"]).logpdf(routes).sum()
    seen = density[counts.place, counts.year - data.years[0]]
    mean, size = np.exp(routes)[counts.route] * counts.effort * seen, x["error"][0] ** -2
    total += stats.nbinom(size, size / (size + mean)).logpmf(counts.value).sum()
    seen = (wide.shares @ numbers)[[0, 1], [1, 3]] / (wide.shares @ data.habitat)
    sd = np.hypot(x["error"][1], wide.cv)
    total += stats.lognorm(sd, scale=np.exp(detection) * seen).logpdf(wide.value).sum()

    kills = data.hunting + data.control + 0.5
    centring = np.eye(YEARS) - 1 / YEARS
    walk = centring @ np.minimum.outer(np.arange(YEARS), np.arange(YEARS)) @ centring
    for cell in np.flatnonzero(data.hunted):
        own = x["harvest_noise_sd"] ** 2 + np.mean(1 / kills[cell])
        shape = x["harvest_cell_sd"] ** 2 + x["harvest_drift_sd"] ** 2 * walk + own * np.eye(YEARS)
        level = x["harvest_waves"] @ cosines + x["unsurveyed_deviate"] * ~data.surveyed[cell]
        rate = np.log(kills[cell] / (numbers + data.control)[cell])
        total += stats.multivariate_t(level, shape, df=6).logpdf(rate)
    return total


@pytest.mark.parametrize("small", [True, False])
def test_the_sampled_density_is_the_documented_model_times_its_jacobian(data, small, monkeypatch):
    monkeypatch.setattr(coordinates, "is_small", lambda _: small)
    layout = lay_out(data, PRIOR)
    start = _start(layout, FORM)
    shapes = tuple((name, np.shape(value)) for name, value in start.items())
    centre = np.append(_flatten(start, shapes), np.zeros(CELLS * YEARS))
    guide = make_guide(layout, FORM, first_parameters(layout), first_path(layout))

    @jax.jit
    def ours(point):
        shocks = point[-CELLS * YEARS :].reshape(YEARS, CELLS)
        return posterior(_unflatten(point, shapes), shocks, layout.arrays, guide, FORM)

    def unknowns(point):
        return natural(*ours(point)[1:], data)

    def gap(point):
        def flat(at):
            return np.concatenate(list(unknowns(at).values()), axis=None)

        steps = 1e-6 * np.eye(len(point))
        jacobian = [(flat(point + step) - flat(point - step)) / 2e-6 for step in steps]
        theirs = by_scipy(unknowns(point), data, layout.arrays["cosines"])
        return float(ours(point)[0]) - theirs - np.linalg.slogdet(jacobian)[1]

    rng = np.random.default_rng(1)
    gaps = [gap(centre + rng.normal(0, 0.4, len(centre))) for _ in range(4)]
    assert not data.surveyed.all()
    assert np.ptp(gaps) < 1e-5
