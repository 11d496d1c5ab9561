"""The whitened density is the published model's, checked against a plain transcription."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from wildgrid.estimators.effort_efficiency import AbundanceDraws, Truth, simulate
from wildgrid.estimators.effort_efficiency.abundance_error import log_abundance
from wildgrid.estimators.effort_efficiency.model import state
from wildgrid.estimators.effort_efficiency.preparation import prepare

TRUTH = Truth(1.5, -4.0, {"slope": 0.05}, {"city": 0.02}, 0.02, -0.02, 0.8, efficiency_year_sd=0.3)


def untidy_harvest(abundance_cv):
    harvest = simulate(TRUTH, cells=9, years=4, abundance_cv=abundance_cv, seed=1).harvest
    harvest.catch[:] += 1
    harvest.effort[1, 0] = harvest.catch[1, 0] = np.nan  # a missing row
    harvest.effort[2, 1], harvest.catch[2, 1] = 0, 3  # a catch with no effort
    harvest.catch[3, 2] = np.nan
    harvest.effort[0, 3] = 2.5
    return harvest


def published_log_density(harvest, p, effort, efficiency, abundance):
    """Equations 1 to 7, with states shaped (year, cell)."""
    normal = stats.norm.logpdf
    x, z = harvest.effort_covariates["slope"], harvest.efficiency_covariates["city"]
    a1 = p["effort_intercept"] - p["effort_slope"] * x.mean()
    a2 = p["efficiency_intercept"] - p["efficiency_city"] * z.mean()
    yearly = ["abundance_on_effort", "effort_on_efficiency", "effort_drift", "efficiency_drift"]
    attraction, wariness, effort_drift, efficiency_drift = (p.get(name, 0) for name in yearly)
    coefficients = [a1, a2, p["effort_slope"], p["efficiency_city"], *(p.get(n, 0) for n in yearly)]
    effort_step = effort_drift + attraction * np.log(abundance[:-1])
    efficiency_step = efficiency_drift + wariness * effort[:-1]
    rate = np.exp(efficiency) * abundance ** p.get("abundance_exponent", 0) * harvest.effort
    used = (harvest.effort > 0) & ~np.isnan(harvest.catch)
    terms = [
        normal(coefficients, 0, np.sqrt(1000)),
        normal(effort[0], a1 + p["effort_slope"] * x, p["effort_cell_sd"]),
        normal(effort[1:], effort[:-1] + effort_step, p["effort_year_sd"]),
        normal(efficiency[0], a2 + p["efficiency_city"] * z, p["efficiency_cell_sd"]),
        normal(efficiency[1:], efficiency[:-1] + efficiency_step, p["efficiency_year_sd"]),
        np.nan_to_num(stats.gamma.logpdf(np.exp(effort), harvest.effort + 1)),  # Poisson, any E
        stats.poisson.logpmf(harvest.catch[used], rate[used]),
    ]
    if harvest.abundance:
        terms.append(normal(abundance, harvest.abundance.mean, harvest.abundance.sd))
    return sum(np.sum(term) for term in terms)


@pytest.mark.parametrize("drift", [False, True])
@pytest.mark.parametrize("abundance_cv", [None, 0.3])
def test_the_sampled_density_is_the_published_one_times_the_jacobian(abundance_cv, drift):
    harvest = untidy_harvest(abundance_cv)
    prepared = prepare(harvest, drift, "published")

    def unfolded(z):
        at = state(z, prepared.data, np)
        p = prepared.namings[0].named(at[0]) | prepared.namings[1].named(at[1])
        log_d = (at.log_catch_per_effort - at.log_efficiency) / p.get("abundance_exponent", 1)
        states = [at.log_effort.T, at.log_efficiency.T, np.exp(log_d.T)]
        return p, states, np.concatenate([at[0], at[1], *map(np.ravel, states)])[: len(z)]

    def difference(z):
        p, states, _ = unfolded(z)
        jacobian = [unfolded(z + h)[2] - unfolded(z - h)[2] for h in 1e-5 * np.eye(len(z))]
        expected = published_log_density(harvest, p, *states) + np.linalg.slogdet(jacobian)[1]
        return state(z, prepared.data, np).log_density - expected

    points = np.random.default_rng(0).standard_normal((3, prepared.data.size))
    assert np.ptp([difference(z) for z in points]) < 1e-4


@pytest.mark.parametrize("effort_intercept", [2, 11])
def test_the_coordinates_are_near_standard_normal_for_small_and_huge_counts(effort_intercept):
    data = prepare(simulate(Truth(effort_intercept, -5), cells=50).harvest, False, "weak").data
    points = np.random.default_rng(0).standard_normal((50, data.size))
    assert np.std([state(z, data, np).log_density + z @ z / 2 for z in points]) < 4


def test_joint_draws_keep_their_correlation_between_years_and_between_cells():
    rng = np.random.default_rng(0)
    shared, own = rng.normal(0, 0.3, (1000, 1, 1)), rng.normal(0, 0.1, (1000, 5, 30)).cumsum(axis=1)
    known = log_abundance(AbundanceDraws(np.exp(3 + shared + own)))
    within = known.shared[0] @ known.shared[0].T + known.own[0] @ known.own[0].T
    np.testing.assert_allclose(within, np.cov((shared + own)[:, :, 0].T), atol=1e-6)
    between = known.shared[0] @ known.shared[1:].mT
    assert between.mean() == pytest.approx(0.3**2, rel=0.1)


def test_the_published_priors_are_on_the_covariates_own_scale():
    harvest = untidy_harvest(None)
    tiny = replace(harvest, effort_covariates=harvest.effort_covariates / 1e6)
    for priors, as_prior in (("published", True), ("weak", False)):
        prepared = prepare(tiny, False, priors)
        naming = prepared.namings[0]
        sd = naming.named(np.sqrt(np.diag(prepared.normals[0].covariance)))["effort_slope"]
        assert (sd == pytest.approx(np.sqrt(1000), rel=0.01)) == as_prior
