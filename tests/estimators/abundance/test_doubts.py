"""The warnings that come beside a fit."""

from dataclasses import replace

import numpy as np
import pandas as pd

from wildgrid.estimators.abundance import doubts, simulate

DATA, TRUTH = simulate(np.random.default_rng(0), (3, 4), 6)
DRAWS = np.stack([TRUTH.numbers] * 3)


def test_the_true_population_draws_no_warning():
    assert doubts.about_cells(DRAWS, DATA, kills_follow=True) + doubts.about_years(DATA) == []


def test_a_cell_that_is_emptied_every_year_is_named():
    hunting = DATA.hunting.copy()
    hunting[4] = 0.9 * TRUTH.numbers[4]
    (warning,) = doubts.about_cells(DRAWS, replace(DATA, hunting=hunting), kills_follow=True)
    assert warning.values["cells"] == DATA.cells[4]


def test_animals_in_cells_that_nothing_observes_are_counted_in_a_warning():
    (warning,) = doubts.about_cells(DRAWS, DATA, kills_follow=False)
    last = TRUTH.numbers[:, -1]
    assert np.isclose(warning.values["share"], last[~DATA.surveyed].sum() / last.sum())


def test_years_after_the_last_survey_are_called_a_projection():
    (warning,) = doubts.about_years(replace(DATA, indices=DATA.indices[2:]))
    assert warning.values["year"] == DATA.years[-2]


def test_an_index_that_keeps_leaving_its_band_is_named_and_one_slip_is_not():
    observed = {"pellets": [1, 5, 5, 9, 9], "blocks": [5, 5, 5, 5, 9]}
    table = pd.DataFrame(observed).melt(var_name="index", value_name="observed")
    (warning,) = doubts.about_indices(table.assign(lower=4, upper=6), DATA)
    assert warning.values == {"index": "pellets", "missed": 3, "years": 5}


def test_catch_per_unit_of_effort_is_warned_of():
    index = DATA.indices[0]
    catch = replace(index, value=DATA.hunting[index.place, index.year - DATA.years[0]])
    table = pd.DataFrame({"index": ["sightings"], "observed": 5, "lower": 4, "upper": 6})
    (warning,) = doubts.about_indices(table, replace(DATA, indices=[catch]))
    assert "catch per unit of effort" in str(warning)
