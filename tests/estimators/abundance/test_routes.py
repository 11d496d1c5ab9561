"""The yearly index from route counts."""

import numpy as np

from wildgrid.estimators.abundance import Index, yearly_index
from wildgrid.estimators.abundance.routes import is_one_series, standardised

TREND = np.array([1.0, 1.3, 1.6, 1.4, 1.0, 0.7])


def survey(rng, routes=30):
    """The richer routes are driven only in the later years."""
    quality = np.sort(rng.lognormal(0, 0.8, routes))
    route, year = np.indices((routes, len(TREND))).reshape(2, -1)
    driven = (route < routes * 2 // 3) | (year >= 3)
    route, year = route[driven], year[driven]
    km = rng.uniform(5, 15, len(route))
    count = rng.poisson(rng.gamma(10, 3 * km * quality[route] * TREND[year] / 10))
    return Index("spotlight", 2010 + year, 0 * year, count, effort=km, route=route)


def centred(values):
    return np.log(values) - np.log(values).mean()


def test_the_trend_survives_a_change_of_routes_that_misleads_the_plain_mean():
    index = survey(np.random.default_rng(0), routes=300)
    plain = np.bincount(index.year - 2010, index.value) / np.bincount(
        index.year - 2010, index.effort
    )
    assert np.abs(centred(plain) - centred(TREND)).max() > 0.25
    assert np.abs(centred(yearly_index(index)["value"]) - centred(TREND)).max() < 0.07


def test_the_stated_error_is_the_error_over_repeated_surveys():
    rng = np.random.default_rng(1)
    tables = [yearly_index(survey(rng)) for _ in range(40)]
    z = np.array([(centred(t["value"]) - centred(TREND)) / t["cv"] for t in tables])
    assert 0.8 < np.sqrt(np.mean(z**2)) < 1.2


def test_a_year_in_which_nothing_was_seen_is_low_and_vague_but_finite():
    index = survey(np.random.default_rng(2), routes=3)
    index.value[index.year == 2012] = 0
    table = yearly_index(index)
    assert np.isfinite(table).all(axis=None)
    assert table["value"].idxmin() == table["cv"].idxmax() == 2012


def test_routes_of_one_population_become_one_observation_a_year():
    index = survey(np.random.default_rng(0))
    assert is_one_series(index)
    assert standardised(index).year.tolist() == list(range(2010, 2016))
