"""The log density against the manual's equations, written out with SciPy's distributions."""

from dataclasses import fields, replace

import jax
import numpy as np
import pytest
from scipy import stats

from wildgrid.estimators.abundance import PUBLISHED, BySex, Index, Prior, Survey, Terms, simulate
from wildgrid.estimators.abundance.arrays import Layout
from wildgrid.estimators.abundance.kills import series_of
from wildgrid.estimators.abundance.model import model_of
from wildgrid.estimators.abundance.observations.harvest import _counting_variance
from wildgrid.estimators.abundance.unknowns import Unknowns
from wildgrid.estimators.species import BOAR

jax.config.update("jax_enable_x64", True)
CELLS, YEARS = 6, 4
PRIOR = Prior(1.4, 0.1, crowding=0.02, crowding_sd=0.01, correlation=0.6, density=8, density_sd=1)
NO_WORD_OF_CROWDING = Prior(1.4, 0.1, density=8, density_sd=1)
STEPS = np.arange(YEARS)
DIE_OFFS = np.outer([0, 0, 0.3, 0.9, 0.5, 0], [0, 1, 0])
CENTRING = np.eye(YEARS) - 1 / YEARS
WALK = CENTRING @ np.minimum.outer(STEPS, STEPS) @ CENTRING


@pytest.fixture(scope="module")
def data():
    """Counts on routes that drift, and densities over two wide places after the hunt."""
    rng = np.random.default_rng(0)
    effort = np.full((CELLS, YEARS), 7.0) * (np.arange(CELLS) < 5)[:, None]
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
        shares=np.array([[0.3, 1, 0, 0.5, 0, 0], [0, 0, 1, 0.5, 0.2, 0]]),
        after_hunt=np.array([1.0, 0.4]),
    )
    return replace(
        data,
        indices=[replace(data.indices[0], drift=True), wide],
        habitat=np.full(CELLS, 20.0),
        initial_covariates={"forest": rng.normal(size=CELLS)},
        growth_covariates={"snow": rng.normal(size=(CELLS, YEARS - 1))},
    )


def scaled(values):
    return (values - values.mean()) / values.std(ddof=1)


def gamma(value, mean):
    return stats.gamma(2, scale=mean / 2).logpdf(value).sum()


def usual(value, typical):
    return stats.invgamma(5, scale=5 * typical).logpdf(value).sum()


def laplacian(data):
    graph = np.zeros((CELLS, CELLS))
    graph[tuple(data.neighbours.T)] = -1
    graph += graph.T
    return graph - np.diag(graph.sum(axis=1))


def of_the_herd(x, data, typical, prior):
    survivors = x["survivors"][0].T
    autumn = survivors + data.hunting
    summer, density = autumn + data.control, autumn / 20
    rho = x["spatial_correlation"]
    precision = (rho * laplacian(data) + (1 - rho) * np.eye(CELLS)) / x["initial_sd"] ** 2
    mean = x["log_initial"] + x["initial_coefficients"] * scaled(data.initial_covariates["forest"])
    total = stats.multivariate_normal(mean, np.linalg.inv(precision)).logpdf(np.log(density[:, 0]))
    total += stats.norm(np.log(8), 1).logpdf(x["log_initial"]) + gamma(x["initial_sd"], 1)
    total += stats.norm.logpdf(x["initial_coefficients"][0])

    log_most = x["log_rate"]
    if prior is PRIOR:
        covariance = [[0.1**2, 0.6 * 0.1 * 0.01], [0.6 * 0.1 * 0.01, 0.01**2]]
        both = stats.multivariate_normal([np.log(1.4), 0.02], covariance)
        total += both.logpdf([x["log_rate"], x["crowding"]])
    else:
        # The rate is then that at the typical density.
        total += stats.norm(np.log(1.4), 0.1).logpdf(x["log_rate"])
        total += gamma(x["crowding"] * typical, 0.08)
        log_most = x["log_rate"] + np.log(1 + x["crowding"] * typical)
    total += stats.norm(0, 0.1).logpdf(x["growth_coefficients"][0])
    total += stats.norm(0, x["year_sd"]).logpdf(x["year_effect"]).sum()
    snow = x["growth_coefficients"] * scaled(data.growth_covariates["snow"])
    factor = np.exp(log_most + snow + x["year_effect"]) / (1 + x["crowding"] * density[:, :-1])
    settled, variance = survivors[:, :-1], x["process_sd"] ** 2
    if "die_off_severity" in x:
        total += stats.norm.logpdf(x["die_off_severity"]).sum()
        total += usual(x["die_off_spread"], 0.35)
        mean = np.ma.masked_equal(DIE_OFFS, 0).mean(axis=0).filled(0)
        factor *= np.exp(-DIE_OFFS - 0.6 * x["die_off_severity"] * mean * (DIE_OFFS > 0))
        variance = variance + (x["die_off_spread"] * DIE_OFFS) ** 2
    if "movement" in x:
        # A quarter of `movement` crosses each side of a cell of 25 km².
        settled = settled - x["movement"] / 4 * laplacian(data) @ settled
        factor *= np.exp(x["growth_effect"])[:, None]
        factor *= ((survivors / summer)[:, :-1] ** 4 + np.exp(-12)) ** (-x["compensation"] / 4)
        variance = variance + 0.5 / (settled + 1)
        richness = np.log((autumn[:, 0] + 1) / 20 / typical)
        lasting = stats.norm(x["growth_on_density"] * richness, x["growth_cell_sd"])
        total += lasting.logpdf(x["growth_effect"]).sum()
        total += stats.norm(0.05, 0.1).logpdf(x["growth_on_density"])
        total += stats.norm(0, 0.15).logpdf(x["compensation"])
        total += gamma(x["movement"], 0.08)
        spreads = {"process_sd": 0.08, "year_sd": 0.04, "growth_cell_sd": 0.03}
        total += sum(usual(x[name], value) for name, value in spreads.items())
    else:
        total += gamma(x["process_sd"], 0.12) + gamma(x["year_sd"], 0.06)
    total += stats.norm(np.log(settled * factor), variance**0.5).logpdf(np.log(summer[:, 1:])).sum()
    # From the logarithms of the first autumn and of later summers to the survivors.
    return total - np.log(np.column_stack([autumn[:, 0], summer[:, 1:]])).sum()


def of_the_indices(x, data, typical):
    survivors, (counts, wide) = x["survivors"][0].T, data.indices
    when = counts.year - data.years[0]
    seen = ((survivors + data.hunting) / 20)[counts.place, when]
    total = stats.norm(np.log(counts.rate / typical), 10).logpdf(x["log_scale[0]"][0])
    total += stats.norm(0, x["route_sd[0]"]).logpdf(x["route[0]"]).sum()
    total += gamma(x["route_sd[0]"], 0.5) + gamma(x["error[0]"], 0.4) + gamma(x["error[1]"], 0.4)
    if "power[0]" in x:
        seen = typical * (seen / typical) ** x["power[0]"] * np.exp(x["year[0]"][when])
        total += stats.norm(1, 0.25).logpdf(x["power[0]"][0])
        total += usual(x["year_sd[0]"], 0.05) + usual(x["drift_sd[0]"], 0.04)
        # The trend adds its variance to each of the walk's own eigenvectors.
        _, vectors = np.linalg.eigh(WALK)
        trend = vectors * (0.5 * (STEPS - STEPS.mean()) @ vectors) ** 2 @ vectors.T
        shape = x["year_sd[0]"] ** 2 * np.eye(YEARS) + x["drift_sd[0]"] ** 2 * (WALK + trend)
        total += stats.multivariate_normal(cov=shape).logpdf(x["year[0]"])
    mean = np.exp(x["log_scale[0]"] + x["route[0]"][counts.route]) * counts.effort * seen
    size = x["error[0]"] ** -2
    total += stats.nbinom(size, size / (size + mean)).logpmf(counts.value).sum()

    seen = wide.shares @ (survivors + data.hunting * [0, 0, 0, 0.6])
    seen = seen[[0, 1], [1, 3]] / (20 * wide.shares.sum(axis=1))
    if "power[0]" in x:
        seen = seen * np.exp(-(x["error[1]"] ** 2) / 2)
    total += stats.norm(np.log(0.8), 0.2).logpdf(x["log_scale[1]"][0])
    sd = np.sqrt(x["error[1]"] ** 2 + wide.cv**2 + 0.01**2)
    error = stats.lognorm(sd, scale=np.exp(x["log_scale[1]"]) * seen)
    return total + error.logpdf(wide.value).sum()


def of_the_kills(x, data, rows):
    kills = data.hunting + data.control
    rates = np.log((kills + 0.5) / (x["survivors"][0].T + kills))
    spreads = {"cell_sd": 0.3, "drift_sd": 0.08, "noise_sd": 0.18, "level_sd": 0.06}
    total = sum(usual(x[f"harvest_{name}"], value) for name, value in spreads.items())
    total += stats.norm.logpdf(x["harvest_slopes"][0])
    step = np.hypot(x["harvest_level_sd"], 0.12)
    total += stats.norm(0, step).logpdf(np.diff(x["harvest_level"])).sum()
    for cell in np.flatnonzero(data.hunted):
        own = x["harvest_drift_sd"] ** 2 * WALK + x["harvest_noise_sd"] ** 2 * np.eye(YEARS)
        counting = rows["counting_variance"][cell] * np.eye(YEARS)
        shape = x["harvest_cell_sd"] ** 2 + own * rows["unsteadiness"][cell] + counting
        level = x["harvest_level"] + x["harvest_slopes"] * ~data.surveyed[cell]
        total += stats.multivariate_normal(level, shape).logpdf(rates[cell])
    return total


@pytest.mark.slow
@pytest.mark.parametrize(
    ("terms", "prior"),
    [(PUBLISHED, PRIOR), (Terms(), PRIOR), (Terms(), NO_WORD_OF_CROWDING)],
    ids=["published", "density-dependent", "default"],
)
def test_the_log_density_is_the_documented_model(data, terms, prior):
    series = series_of(data, use_effort=True)[0] if terms.movement else {}
    layout = Layout(data, prior, terms, series, die_offs=DIE_OFFS.T)
    model, rng = model_of(layout, Unknowns(layout)), np.random.default_rng(1)

    def gap():
        x = {
            name: np.asarray(unknown.start) * rng.uniform(0.7, 1.3, np.shape(unknown.start))
            if name == "survivors" or getattr(unknown, "lower", None) == 0
            else np.asarray(unknown.start) + rng.normal(0, 0.2, np.shape(unknown.start))
            for name, unknown in model.unknowns.items()
        }
        typical, rate = layout.typical_density, x["log_mean_rate"] - x["year_effect"].mean()
        theirs = of_the_herd(x | {"log_rate": rate}, data, typical, prior)
        theirs += of_the_indices(x, data, typical)
        if series:
            theirs += of_the_kills(x, data, model.data["kills"]["harvest"])
        return float(model.log_density(x, model.data, model.form)) - float(theirs)

    assert not data.surveyed.all()
    assert np.ptp([gap() for _ in range(4)]) < 1e-6


@pytest.mark.slow
def test_catchability_ties_the_crop_and_the_next_years_growth_as_documented(data):
    crop = np.array([3.0, np.nan, 9.0, 1.0])
    layout = Layout(replace(data, mast=crop), Prior.of(BOAR), Terms(), {}, BOAR)
    model, rng = model_of(layout, Unknowns(layout)), np.random.default_rng(2)
    x = {name: np.asarray(unknown.start) for name, unknown in model.unknowns.items()}
    x["year_effect"], z = rng.normal(0, 0.1, YEARS - 1), (crop - np.nanmean(crop)) / np.nanstd(crop)

    def gap():
        q, sd, year_sd = rng.normal(0, 0.2, YEARS), x["catchability_sd"], x["year_sd"]
        growth, survey = x["mast_growth"], x["mast_survey"]
        across = -growth * sd * year_sd
        both = stats.multivariate_normal(cov=[[sd**2, across], [across, year_sd**2]])
        theirs = both.logpdf(np.column_stack([q[:-1], x["year_effect"]])).sum()
        theirs += stats.norm(0, sd).logpdf(q[-1])
        theirs += np.nansum(stats.norm(-survey * q / sd, np.sqrt(1 - survey**2)).logpdf(z))
        return float(model.log_density(x | {"catchability": q}, model.data, model.form)) - theirs

    assert np.ptp([gap() for _ in range(3)]) < 1e-6


OWN_UNKNOWNS = {
    "movement": {"movement"},
    "density_dependence": {"crowding"},
    "compensation": {"compensation"},
    "index_effects": {"power[0]", "year[0]", "year_sd[0]", "drift_sd[0]"},
    "cell_growth": {"growth_effect", "growth_cell_sd", "growth_on_density"},
    "demographic_noise": {"demographic_variance", "sex_ratio_chance"},
    "male_refill": {"male_refill"},
    "die_offs": {"die_off_severity", "die_off_spread"},
    "catchability": {
        *("catchability", "catchability_sd", "mast_growth"),
        *("harvest_catchability_slope", "catchability_slope[0]"),
    },
}


@pytest.mark.parametrize("term", [term.name for term in fields(Terms)])
def test_each_switch_removes_its_own_unknowns_and_no_others(data, term):
    traps = [replace(data.indices[0], by_traps=True), data.indices[1]]
    by_sex = replace(data, indices=traps, hunting_sexes=BySex(data.hunting / 2, data.hunting / 2))

    def names(terms):
        layout = Layout(by_sex, Prior.of(BOAR), terms, series_of(data, True)[0], BOAR)
        unknowns = Unknowns(layout)
        return {*unknowns.declared, *unknowns.fixed}

    assert names(Terms()) ^ names(Terms(**{term: False})) == OWN_UNKNOWNS.get(term, set())


def test_the_counting_variance_is_near_that_of_simulated_binomial_kills():
    numbers = np.array([8, 15, 60, 400])
    kills = np.random.default_rng(0).binomial(numbers, 0.2, (4000, 4))
    steady = np.tile(0.2 * numbers, (5, 1))
    simulated = np.log(kills + 0.5).var(axis=0)
    np.testing.assert_allclose(_counting_variance(steady, numbers), simulated, rtol=0.12)


@pytest.mark.slow
def test_a_fit_with_no_die_off_has_every_hessian_entry_that_one_with_them_needs(data):
    def nonzero(die_offs):
        layout = Layout(data, Prior(), Terms(), {}, die_offs=die_offs)
        model = model_of(layout, Unknowns(layout))
        x = {name: np.asarray(unknown.start, float) for name, unknown in model.unknowns.items()}

        def slope(survivors):
            def density(severity):
                at = x | {"survivors": survivors, "die_off_severity": severity}
                return model.log_density(at, model.data, model.form)

            return jax.grad(density)(x["die_off_severity"])

        return np.asarray(jax.jit(jax.jacfwd(slope))(x["survivors"])) != 0

    np.testing.assert_array_equal(nonzero(None), nonzero(np.full((YEARS - 1, CELLS), 0.3)))
