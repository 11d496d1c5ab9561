"""Fits to boar of the operating model, with acorn years and swine fever."""

from dataclasses import replace

import numpy as np
import pytest

from wildgrid.estimators.abundance import Options, dynamics, fit
from wildgrid.estimators.operating_model import KINDS, Land, simulate
from wildgrid.estimators.species import BOAR

pytestmark = pytest.mark.slow
QUICK = Options(inference="approximate", checks=False, species=BOAR)


def fitted(kind, **options):
    herd = simulate(KINDS[kind], np.random.default_rng(0), Land.lattice(6, 6))
    return herd, fit(herd.data, options=replace(QUICK, **options))


def true_growth(herd):
    summers = (herd.numbers + herd.data.control).sum(axis=0)
    return summers[1:] / herd.survivors.sum(axis=0)[:-1]


@pytest.fixture(scope="module")
def healthy():
    return fitted("boar", base_year=2014)


@pytest.fixture(scope="module")
def fever():
    return fitted("boar_fever")


@pytest.mark.parametrize("case", ["healthy", "fever"])
def test_the_total_is_held_in_nearly_every_year(case, request):
    herd, result = request.getfixturevalue(case)
    found, true = result.layers["total"].summary, herd.numbers.sum(axis=0)
    assert result.verdict == "ok"
    assert ((found["lower"] < true) & (true < found["upper"])).sum() >= 11


def test_acorn_years_are_put_down_to_catchability_and_not_to_die_offs(healthy):
    herd, result = healthy
    true = [year.autumn.trappability for year in herd.past]
    assert np.corrcoef(result.layers["catchability"].central, true)[0, 1] > 0.8
    assert result.facts["die_off_years"] == []
    assert not result.layers["die_off"].summary["upper"].any()


def test_poor_acorn_years_on_a_prefectures_map_are_no_die_offs():
    # Two years grow a quarter less than usual, which 225 cells show very clearly.
    rng = np.random.default_rng([2, *b"boar"])
    herd = simulate(KINDS["boar"], rng, Land.lattice(15, 15))
    assert fit(herd.data, options=QUICK).facts["die_off_years"] == []


def test_the_relative_total_starts_from_the_base_year(healthy):
    herd, result = healthy
    found, true = result.layers["relative_total"].summary, herd.numbers.sum(axis=0)
    assert found["median"].sel(year=2014) == 1
    assert found["lower"][-1] < true[-1] / true[2] < found["upper"][-1]


def test_fever_is_found_in_the_years_and_cells_that_it_struck(fever):
    herd, result = fever
    arrival = herd.data.years[0] + herd.past[0].autumn.years_to_fever
    assert result.facts["die_off_years"] == sorted(set(arrival))
    first = result.layers["die_off"].central.sel(year=arrival.min()).to_numpy()
    assert first[arrival == arrival.min()].mean() > 40
    assert first[arrival > arrival.min()].mean() < 20


def test_fever_does_not_recur_in_a_projection(fever):
    herd, result = fever
    start = dynamics(result)
    summer = start.growth.step(
        start.numbers, start.hunting, 0, np.random.default_rng(0), start.control
    )
    projected = np.median(summer.sum(axis=1) / (start.numbers - start.hunting).sum(axis=1))
    assert projected == pytest.approx(np.median(true_growth(herd)[-2:]), rel=0.15)
    assert start.years_since_die_off == 3


def test_boar_fitted_as_deer_are_not_ok():
    _, result = fitted("boar", species=None)
    assert result.verdict == "conflict"
    assert any("look like boar" in str(warning) for warning in result.warnings)
