"""The warnings that come beside a fit."""

from dataclasses import replace

import numpy as np

from wildgrid.estimators.abundance import Prior, Terms, doubts, simulate
from wildgrid.estimators.abundance.arrays import Layout
from wildgrid.estimators.abundance.kills import series_of

DATA, TRUTH = simulate(np.random.default_rng(0), (3, 4), 6)
DRAWS = np.stack([TRUTH.numbers] * 3)


def laid_out(data, kills_follow=True):
    return Layout(data, Prior(), Terms(), series_of(data, True)[0] if kills_follow else {})


def test_the_true_population_draws_no_warning():
    assert doubts.about_cells(DRAWS, laid_out(DATA)) + doubts.about_years(DATA) == []


def test_a_cell_that_is_emptied_every_year_is_named():
    hunting = DATA.hunting.copy()
    hunting[4] = 0.9 * TRUTH.numbers[4]
    (warning,) = doubts.about_cells(DRAWS, laid_out(replace(DATA, hunting=hunting)))
    assert warning.values["cells"] == DATA.cells[4]


def test_animals_in_cells_that_nothing_observes_are_counted_in_a_warning():
    (warning,) = doubts.about_cells(DRAWS, laid_out(DATA, kills_follow=False))
    last = TRUTH.numbers[:, -1]
    assert np.isclose(warning.values["share"], last[~DATA.surveyed].sum() / last.sum())


def test_a_survey_given_twice_is_named_in_whatever_order_its_rows_come():
    assert doubts.about_indices(DATA) == []
    one = DATA.indices[0]
    backwards = {key: getattr(one, key)[::-1] for key in ("year", "place", "value", "effort")}
    again = replace(one, name="again", **backwards)
    (warning,) = doubts.about_indices(replace(DATA, indices=[*DATA.indices, again]))
    assert warning.values == {"one": one.name, "other": "again"}


def test_years_after_the_last_survey_are_called_a_projection():
    (warning,) = doubts.about_years(replace(DATA, indices=DATA.indices[2:]))
    assert warning.values["year"] == DATA.years[-2]


def test_a_total_that_grows_faster_than_the_species_can_is_a_conflict():
    total, kills = DRAWS.sum(axis=1), laid_out(DATA).kills
    assert doubts.about_jumps(total, DATA, kills, Prior()) == []
    (doubt,) = doubts.about_jumps(total * [1, 1, 1, 2, 2, 2], DATA, kills, Prior())
    assert (doubt.verdict, doubt.values["year"]) == ("conflict", DATA.years[3])


def test_catch_per_unit_of_effort_is_warned_of():
    index = DATA.indices[0]
    catch = replace(index, value=DATA.hunting[index.place, index.year - DATA.years[0]])
    (warning,) = doubts.about_indices(replace(DATA, indices=[catch]))
    assert "catch per unit of effort" in str(warning)
