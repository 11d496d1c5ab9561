"""The warnings that come beside a fit."""

from dataclasses import replace

import numpy as np
import pytest

from wildgrid.estimators.abundance import Growth, Prior, Terms, plausibility, reliability, simulate
from wildgrid.estimators.abundance.arrays import Layout
from wildgrid.estimators.abundance.kills import series_of
from wildgrid.estimators.species import BOAR, DEER
from wildgrid.estimators.verdicts import verdict_of

DATA, TRUTH = simulate(np.random.default_rng(0), (3, 4), 6)
DRAWS = np.stack([TRUTH.numbers] * 3)


def laid_out(data, kills_follow=True, species=DEER):
    series = series_of(data, True)[0] if kills_follow else {}
    return Layout(data, Prior.of(species), Terms(), series, species)


def test_the_true_population_draws_no_warning():
    assert plausibility.about_cells(DRAWS, laid_out(DATA)) + reliability.about_years(DATA) == []


def test_a_cell_that_is_emptied_every_year_is_named():
    hunting = DATA.hunting.copy()
    hunting[4] = 0.9 * TRUTH.numbers[4]
    (warning,) = plausibility.about_cells(DRAWS, laid_out(replace(DATA, hunting=hunting)))
    assert warning.values["cells"] == DATA.cells[4]


def test_animals_in_cells_that_nothing_observes_are_counted_in_a_warning():
    (warning,) = plausibility.about_cells(DRAWS, laid_out(DATA, kills_follow=False))
    last = TRUTH.numbers[:, -1]
    assert np.isclose(warning.values["share"], last[~DATA.surveyed].sum() / last.sum())


def test_a_survey_given_twice_is_named_in_whatever_order_its_rows_come():
    assert reliability.about_indices(DATA) == []
    one = DATA.indices[0]
    backwards = {key: getattr(one, key)[::-1] for key in ("year", "place", "value", "effort")}
    again = replace(one, name="again", **backwards)
    (warning,) = reliability.about_indices(replace(DATA, indices=[*DATA.indices, again]))
    assert warning.values == {"one": one.name, "other": "again"}


def test_years_after_the_last_survey_are_called_a_projection():
    (warning,) = reliability.about_years(replace(DATA, indices=DATA.indices[2:]))
    assert warning.values["year"] == DATA.years[-2]


def test_a_total_that_grows_faster_than_the_species_can_is_a_conflict():
    total, layout = DRAWS.sum(axis=1), laid_out(DATA)
    assert plausibility.about_growth(total, layout, is_assumed=True) == []
    jumping = total * [1, 1, 1, 1.7, 1.7, 1.7]
    (doubt,) = plausibility.about_growth(jumping, layout, is_assumed=True)
    assert (doubt.verdict, doubt.values["year"]) == ("conflict", DATA.years[3])
    assert plausibility.about_growth(jumping, laid_out(DATA, species=BOAR), False) == []


@pytest.mark.parametrize(("is_assumed", "verdict"), [(True, "conflict"), (False, "ok")])
def test_deer_that_grow_like_boar_are_said_to(is_assumed, verdict):
    data, truth = simulate(np.random.default_rng(0), (2, 2), 6, growth=Growth(1.55))
    total = truth.numbers.sum(axis=0)[None]
    (warning,) = plausibility.about_growth(total, laid_out(data), is_assumed)
    assert "look like boar" in str(warning)
    assert warning.values["growth"] == pytest.approx(1.55)
    assert verdict_of([warning]) == verdict
    assert plausibility.about_growth(total, laid_out(data, species=BOAR), is_assumed) == []


def test_a_density_beyond_the_species_is_a_conflict():
    total = np.full((3, 6), 60 * DATA.area.sum())
    assert plausibility.about_density(total, laid_out(DATA)) == []
    assert verdict_of(plausibility.about_density(total, laid_out(DATA, species=BOAR))) == "conflict"


@pytest.mark.parametrize(
    ("value", "verdict"), [(-0.85, "conflict"), (0.3, "ok"), (0.8, "conflict")]
)
def test_kills_that_remove_far_more_or_fewer_than_themselves_are_a_conflict(value, verdict):
    draws = {"compensation": np.random.default_rng(0).normal(value, 0.15, 400)}
    assert verdict_of(plausibility.about_compensation(draws)) == verdict


def size_warnings(span, layout, trend_until=2016):
    total = np.geomspace(1000, 1000 * span ** (1 / 0.95), 401)[:, None]
    found = reliability.Reliance({"growth": 0.1, "density": 0.0}, 0.0, 0.0, total[:, 0])
    return reliability.open_size(found, total, layout, trend_until)


def test_a_total_that_spans_over_fourfold_is_not_identifiable():
    assert size_warnings(3.9, laid_out(DATA)) == []
    assert verdict_of(size_warnings(4.1, laid_out(DATA))) == "not identifiable"


def test_the_trend_is_recommended_only_if_nothing_doubts_it():
    assert "can be used" in str(size_warnings(9, laid_out(DATA))[0])
    assert "can be used" not in str(size_warnings(9, laid_out(DATA), trend_until=None)[0])


def test_hunters_records_alone_give_no_number_of_boar():
    data = replace(DATA, indices=[replace(DATA.indices[0], by_hunters=True)])
    assert verdict_of(size_warnings(2, laid_out(data, species=BOAR))) == "not identifiable"


def test_catch_per_unit_of_effort_is_warned_of():
    index = DATA.indices[0]
    catch = replace(index, value=DATA.hunting[index.place, index.year - DATA.years[0]])
    (warning,) = reliability.about_indices(replace(DATA, indices=[catch]))
    assert "catch per unit of effort" in str(warning)
