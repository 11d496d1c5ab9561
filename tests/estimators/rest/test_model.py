"""The model's density against the paper's equations in SciPy, and the checks against exact ones."""

from dataclasses import replace

import jax
import numpy as np
import pytest
from numpyro import handlers
from scipy import optimize, special, stats

from wildgrid.estimators.rest import Options, Scenario, model, simulate
from wildgrid.estimators.rest.checks import check_fit
from wildgrid.estimators.rest.design import Design

SMALL = Scenario(cameras=30, cells=60, units=4, months=["2020-10", "2020-11"], coefficients=(0.4,))
LOGNORMAL = Options(stay_family="lognormal", stay_camera_effect=False)


@pytest.mark.parametrize("published", [False, True])
def test_the_likelihood_is_the_papers(published):
    simulation = simulate(replace(SMALL, density={"adult": 12, "juvenile": 12}), 1)
    survey, landscape, trapping = simulation.survey, simulation.landscape, simulation.trapping
    options = replace(LOGNORMAL, priors="published" if published else "weak")
    design = Design.of(survey, landscape, trapping, options, 0)
    strata, stays = design.strata, design.stays
    month, age_class = strata.month, strata.age_class
    form = model.Form("lognormal", False, False, False, published)

    @jax.jit
    def traced(key):
        trace = handlers.trace(handlers.seed(model.model, key)).get_trace(model._data(design), form)
        factors = [
            site["fn"].log_factor.sum()
            for name, site in trace.items()
            if name.startswith(("stays_", "catch")) or name == "passes"
        ]
        return sum(factors), {
            k: v["value"] for k, v in trace.items() if v["type"] == "deterministic"
        }

    def literal(sites):
        def density(table):
            scaled = (table - survey.covariates.mean()) / survey.covariates.std()
            return np.exp(sites["intercept"] + scaled.to_numpy() @ sites["coefficients"].T)

        expected = density(survey.covariates) * 1.56e-6 * 86400 * survey.days[:, month]
        expected *= sites["activity"][design.activity.groups.of_stratum]
        expected /= sites["mean_stay"][stays.groups.of_stratum]
        size = sites["dispersion"][age_class]
        counts = survey.counts[:, month, age_class]
        total = stats.nbinom.logpmf(counts, size, size / (size + expected)).sum()

        sigma, seconds = 1 / sites["stay_shape"][stays.group], np.exp(stays.log_seconds)
        stay = stats.lognorm(sigma, scale=sites["mean_stay"][stays.group] / np.exp(sigma**2 / 2))
        total += np.where(seconds > 19.999, stay.logsf(seconds), stay.logpdf(seconds)).sum()

        forest = landscape.units.to_numpy()
        in_units = forest @ density(landscape.covariates) / forest.sum(axis=1, keepdims=True)
        per_q = trapping.traps[:, :, month] * in_units
        log_q = np.linspace(-16, 0 if published else 8, 12001)[:, None, None, None]
        catch = trapping.catch[:, :, month, age_class]
        joint = stats.poisson.logpmf(catch, np.exp(log_q) * per_q).sum(axis=2)
        prior = log_q[..., 0] if published else 0.5 * (log_q[..., 0] + np.log(per_q.sum(axis=1)))
        weights = np.r_[0.5, np.ones(11999), 0.5][:, None, None]
        return total + special.logsumexp(joint + prior, b=weights, axis=0).sum()

    points = [jax.tree.map(np.asarray, traced(jax.random.key(seed))) for seed in (1, 2, 3)]
    gaps = [ours - literal(sites) for ours, sites in points]
    assert np.ptp([ours for ours, _ in points]) > 1
    assert np.ptp(gaps) < 0.05 if published else np.ptp(gaps) < 1e-6


def test_uniform_catchability_stays_below_one():
    simulation = simulate(SMALL, 2)
    design = Design.of(simulation.survey, simulation.landscape, simulation.trapping, LOGNORMAL, 0)
    harvest = design.harvest
    density = np.full((4000, *harvest.traps.shape[1:]), 0.15)
    drawn = harvest.draw_catchability(density, True, np.random.default_rng(0))[:, 0, 0]
    q = np.linspace(1e-4, 1, 5000)
    weights = stats.poisson.pmf(
        harvest.catch[0, :, 0].sum(), q * 0.15 * harvest.traps[0, :, 0].sum()
    )
    assert drawn.max() < 1
    assert drawn.mean() == pytest.approx(np.average(q, weights=weights), abs=0.005)


def checked(survey, positions=None):
    """The checks of one month's fit, from draws on a fine grid instead of the sampler's."""
    design = Design.of(survey, None, None, LOGNORMAL, 0)
    y, x, exposure = design.counts[:, 0], design.habitat.stations[:, 0], design.exposure[:, 0]
    centre = np.log(y.sum() / exposure.sum())
    grid = np.mgrid[centre - 1.2 : centre + 0.7 : 80j, -1.3:1.3:90j].reshape(2, -1)
    means = exposure * np.exp(grid[0][:, None] + grid[1][:, None] * x)
    pointwise = stats.nbinom.logpmf(y, 0.8, 0.8 / (0.8 + means))
    rng = np.random.default_rng(0)
    picked = rng.choice(len(means), 1000, p=special.softmax(pointwise.sum(axis=1)))
    draws = {
        "log_rate": grid[0][picked, None],
        "coefficients": grid[1][picked, None, None],
        "dispersion": np.full((1000, 1), 0.8),
        "passes_camera_sd": np.zeros(1000),
    }
    left_out = (special.softmax(pointwise.sum(axis=1)[:, None] - pointwise, axis=0) * means).sum(0)
    return check_fit(design, draws, positions, rng), design, left_out


MONTH = Scenario(cameras=120, cells=200, units=2, months=["2020-01"], density={"all": 15})


def test_leaving_cameras_out_agrees_with_exact_refits():
    survey = simulate(replace(MONTH, coefficients=(0.6,)), 3).survey
    checks, design, left_out = checked(survey, survey.positions)
    y, exposure = design.counts[:, 0], design.exposure[:, 0]
    plain = exposure * (y.sum() - y + 0.5) / (exposure.sum() - exposure)

    def score(mean, size):
        return stats.nbinom.logpmf(y, size, size / (size + mean)).sum()

    size = optimize.minimize_scalar(lambda k: -score(plain, k), bounds=(0.1, 5)).x
    found = checks.tables["cameras_left_out"].iloc[0]
    assert found["gain"] == pytest.approx(2 * (score(left_out, size) - score(plain, size)), abs=0.7)
    assert found["gain"] > 2 * found["gain_se"]
    assert checks.warnings == []


def test_a_useless_covariate_and_a_regional_pattern_are_reported():
    survey = simulate(replace(MONTH, coefficients=(0.0,), coefficient_swing=0), 4).survey
    east = survey.positions[:, 0] > np.median(survey.positions[:, 0])
    survey = replace(survey, counts=survey.counts * east[:, None, None])
    said = " ".join(map(str, checked(survey, survey.positions)[0].warnings))
    assert "no better than the month's mean" in said
    assert "Neighbouring cameras" in said
    assert "more zeros" in said
