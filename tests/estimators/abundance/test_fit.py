"""Fits against known truth, and against importance sampling of Ueno's equations."""

from dataclasses import replace

import numpy as np
import pytest

from wildgrid.estimators import inference
from wildgrid.estimators.abundance import (
    PUBLISHED,
    AbundanceData,
    Growth,
    Index,
    Options,
    Prior,
    Survey,
    dynamics,
    fit,
    simulate,
)
from wildgrid.estimators.sampling import Sampling

pytestmark = pytest.mark.slow

SAMPLING = Sampling(chains=2, draws=1000)
LONG = Sampling(chains=2, draws=6000)
"""For the mean of a total with a long tail, whose Monte Carlo error is otherwise about 0.05."""
YEARS = np.arange(2015, 2021)
SERIES = AbundanceData(
    cells=np.array(["all"]),
    years=YEARS,
    area=np.array([100.0]),
    hunting=np.array([[60.0, 80, 150, 260, 240, 150]]),
    control=np.array([[10.0, 20, 30, 60, 80, 70]]),
    indices=[
        Index(
            "spotlight", YEARS, np.zeros(6, int), np.array([52, 47, 61, 74, 38, 35.0]), "lognormal"
        )
    ],
)
KNOWN_GROWTH = Prior(1.2, 0.04)
AS_PUBLISHED = Options(KNOWN_GROWTH, PUBLISHED, checks=False)


def texts(notices):
    return " ".join(map(str, notices))


@pytest.fixture(scope="module")
def series():
    return fit(SERIES, options=AS_PUBLISHED, sampling=LONG)


def test_one_cell_agrees_with_importance_sampling_of_the_published_equations(series):
    rng, n = np.random.default_rng(0), 1_000_000
    rate, noise = rng.lognormal(np.log(1.2), 0.04, n), rng.gamma(2, 0.06, n)
    numbers = [100 * rng.lognormal(np.log(10), 1.5, n)]
    for hunting, control in zip(SERIES.hunting[0], SERIES.control[0, 1:], strict=False):
        numbers.append((numbers[-1] - hunting) * rate * rng.lognormal(0, noise) - control)
    alive = np.all(np.transpose(numbers) > SERIES.hunting, axis=1)
    log_numbers = np.log(np.transpose(numbers)[alive])
    # The index's scale (whose prior is as good as flat) and its error are integrated out.
    spread = np.std(np.log(SERIES.indices[0].value) - log_numbers, axis=1)
    spreads, errors = np.geomspace(0.005, 5, 400), np.geomspace(0.001, 5, 400)[:, None]
    joint = errors ** (2 - 5) * np.exp(-5 * errors - 3 * (spreads / errors) ** 2)
    weight = np.interp(spread, spreads, joint.sum(axis=0))
    assert weight.sum() ** 2 / np.sum(weight**2) > 1000

    ours = np.log(series.layers["total"].draws.to_numpy())
    pairs = [(ours[:, t], log_numbers[:, t]) for t in (0, 5)] + [
        (series.posterior[name].to_numpy(), theirs)
        for name, theirs in {
            "growth_rate": rate[alive],
            "process_sd": noise[alive],
        }.items()
    ]
    for draws, theirs in pairs:
        mean = np.average(theirs, weights=weight)
        sd = np.sqrt(np.average((theirs - mean) ** 2, weights=weight))
        assert draws.mean() == pytest.approx(mean, abs=0.2 * sd)
        assert draws.std() == pytest.approx(sd, rel=0.2)


def test_the_stated_effect_of_the_growth_prior_is_what_a_refit_shows(series):
    faster = replace(AS_PUBLISHED, prior=replace(KNOWN_GROWTH, rate=1.2 * 1.05))
    refit = fit(SERIES, options=faster, sampling=LONG)
    before, after = (np.log(r.layers["total"].draws[:, -1]).mean() for r in (series, refit))
    stated = series.notes[0].values["change"]
    assert stated < -0.1
    assert np.log1p(stated) == pytest.approx(float(after - before), abs=0.12)


def test_a_fixed_growth_rate_is_no_parameter_and_draws_a_warning():
    result = fit(SERIES, options=Options(Prior(1.21, 0)), sampling=SAMPLING)
    assert "growth_rate" not in result.parameters.index
    assert "growth rate is fixed" in texts(result.warnings)
    assert dynamics(result).growth.rate == pytest.approx(1.21)


def test_with_no_kills_and_no_absolute_index_the_size_is_not_identifiable():
    result = fit(
        replace(SERIES, hunting=0 * SERIES.hunting, control=0 * SERIES.control),
        options=replace(AS_PUBLISHED, prior=None),
        sampling=SAMPLING,
    )
    assert result.verdict == "not identifiable"
    assert result.facts["prior_share"]["density"] > 0.8


def test_an_absolute_index_takes_the_scale_off_the_prior():
    density = replace(SERIES.indices[0], value=SERIES.indices[0].value / 4, scale=1.0)
    exact = replace(density, detection_sd=0.0)  # six counts in doubt would span over fourfold
    result = fit(replace(SERIES, indices=[exact]), sampling=SAMPLING)
    assert result.verdict == "ok"
    assert not result.warnings
    assert sum(result.facts["prior_share"].values()) < 0.1
    found = result.layers["density"].summary["estimate"]
    assert found.mean() == pytest.approx(density.value.mean(), rel=0.1)


def test_unstated_detection_widens_the_total_as_refits_with_other_detections_do():
    density = replace(SERIES.indices[0], value=SERIES.indices[0].value / 4, scale=1.0)

    def fitted(**stated):
        data = replace(SERIES, indices=[replace(density, **stated)])
        result = fit(data, options=Options(checks=False), sampling=SAMPLING)
        return result, np.log(result.layers["total"].draws[:, -1].to_numpy())

    (result, default), (_, exact) = fitted(), fitted(detection_sd=0.0)
    fewer, more = (fitted(scale=np.exp(step), detection_sd=0.0)[1] for step in (0.25, -0.25))
    response = (np.median(more) - np.median(fewer)) / 2
    assert np.median(default) == pytest.approx(np.median(exact), abs=0.04)
    assert default.std() == pytest.approx(np.hypot(exact.std(), response), rel=0.12)
    assert result.facts["detection_share"] == pytest.approx(response**2 / default.var(), abs=0.12)
    assert "state `detection` and `detection_sd`" in texts(result.notes)


@pytest.fixture(scope="module")
def prefecture():
    rng = np.random.default_rng(3)
    snow = rng.uniform(0, 100, 48)
    seen = np.full((48, 8), 1.0) * (np.arange(48) % 3 > 0)[:, None]
    surveys = [
        Survey("sightings", 40 * seen, scale=0.1),
        Survey("spotlight", 10 * seen * (np.arange(48) % 2)[:, None], scale=0.3, route_sd=0.5),
        Survey("blocks", seen * (np.arange(8) % 2), absolute=True),
    ]
    growth = Growth(1.45 * np.exp(-0.002 * (snow - snow.mean())), 0.02, 25.0, 0.08, 0.03)
    data, population = simulate(rng, (6, 8), 8, growth=growth, surveys=surveys)
    exact = [replace(index, detection_sd=0.0) for index in data.indices]  # as they are simulated
    data = replace(data, growth_covariates={"snow": snow}, indices=exact)
    prior = Prior(1.35, 0.15, crowding=0.01, crowding_sd=0.02)
    return (
        data,
        population,
        fit(data, options=Options(prior, checks=False), sampling=replace(SAMPLING, draws=500)),
    )


def test_a_simulated_prefecture_converges_and_its_parameters_come_back(prefecture):
    _, _, result = prefecture
    truth = {
        "max_growth": 1.45,
        "crowding": 0.02,
        "growth_snow": -0.002,
        "process_sd": 0.08,
        "index_scale[sightings]": 0.1,
        "index_error[sightings]": 0.3,
        "route_sd[spotlight]": 0.5,
    }
    assert result.verdict == "ok"
    for name, true in truth.items():
        found = result.parameters.loc[name]
        assert abs(found["estimate"] - true) < 3 * found["sd"] < 1.5 * abs(true), name


def test_intervals_cover_true_densities_and_are_wider_where_nobody_surveyed(prefecture):
    data, population, result = prefecture
    found, true = result.layers["density"].summary, population.numbers / 25
    assert 0.88 < ((found["lower"] <= true) & (true <= found["upper"])).mean() < 0.995
    width = np.log(found["upper"] / found["lower"]).to_numpy()
    assert width[~data.surveyed].mean() > 1.5 * width[data.surveyed].mean()


def test_no_draw_has_fewer_animals_than_were_hunted_and_totals_add_up_draw_by_draw(prefecture):
    data, _, result = prefecture
    numbers = result.layers["numbers"].draws
    assert (numbers >= data.hunting).all()
    np.testing.assert_allclose(numbers.sum("cell"), result.layers["total"].draws, rtol=1e-5)


def test_the_fitted_dynamics_reproduce_the_growth_layer(prefecture):
    _, _, result = prefecture
    growth, numbers = dynamics(result).growth, result.layers["numbers"].draws.to_numpy()
    projected = np.mean([growth.factor(numbers[..., t]) for t in range(7)], axis=(0, 1))
    realised = result.layers["growth"].summary["estimate"].mean("year").to_numpy()
    assert np.ptp(projected) > 0.2
    # What is left is each cell's own noise, averaged over seven years.
    noise = result.parameters.loc["process_sd", "estimate"] / np.sqrt(7)
    assert np.sqrt(np.mean(np.log(projected / realised) ** 2)) < noise


def test_a_check_that_finds_no_fit_says_so(monkeypatch):
    approximate = inference.approximate

    def only_once(model, start=None, **_):
        return replace(start, reached=False) if start else approximate(model)

    monkeypatch.setattr(inference, "approximate", only_once)
    pellets = replace(SERIES.indices[0], name="pellets", value=np.array([9.0, 12, 11, 10, 9, 6]))
    data = replace(SERIES, indices=[*SERIES.indices, pellets])
    result = fit(data, options=Options(KNOWN_GROWTH, PUBLISHED, inference="approximate"))
    for left_out in ("the years after 2019", "the years after 2018", "spotlight", "pellets"):
        assert f"No fit was found without {left_out}," in texts(result.notes)
    assert "retrospective" not in result.tables
