"""Tables and keys: the right arrays, or a message that names the cause."""

import numpy as np
import pandas as pd
import pytest

from tests.pipeline.abundance.studies import CELLS, YEARS, read, tables
from wildgrid.text.problems import InputError

HARVEST, SIGHTINGS = tables()["harvest"], tables()["sightings"]
KILLS = HARVEST["catch"].to_numpy().reshape(6, 6)


def changed(table, column, value, row=3):
    table = table.astype({column: object})
    table.loc[row, column] = value
    return table


def test_methods_add_up_and_row_order_does_not_matter(tmp_path):
    both = pd.concat([HARVEST.assign(method="銃"), HARVEST.assign(method="わな", catch=2)])
    data, said = read(tmp_path, {"harvest": both.sample(frac=1, random_state=0)})
    np.testing.assert_array_equal(data.hunting, KILLS + 2)
    assert data.years.tolist() == YEARS
    assert not said


@pytest.mark.parametrize(
    ("replaced", "keys", "cause"),
    [
        ({"harvest": changed(HARVEST, "catch", 2.5)}, {}, r"harvest.csv, row 5, column catch"),
        ({"harvest": changed(HARVEST, "catch", -1)}, {}, r"harvest.csv, row 5, column catch"),
        ({"harvest": changed(HARVEST, "catch", None)}, {}, r"harvest.csv, row 5, column catch"),
        (
            {"sightings": changed(SIGHTINGS, "count", 0.5)},
            {},
            r"sightings.csv, row 5, column count",
        ),
        ({"sightings": changed(SIGHTINGS, "effort", -3)}, {}, r"row 5, column effort"),
        ({"harvest": HARVEST.query("year != 2013")}, {}, r"harvest.csv.*gap in the years: 2013"),
        ({"harvest": HARVEST.query("year != 2013")}, {"unlisted": "zero"}, "gap in the years"),
        ({"harvest": HARVEST.drop(index=3)}, {}, r"1 have no row: .* \(2014\).*unlisted: zero"),
        (
            {"control": HARVEST.query("year > 2011")},
            {"control": "control.csv", "unlisted": "zero"},
            r"control.csv.*no kills for 2011",
        ),
        ({}, {"control": "harvest.csv"}, "count them twice"),
        ({}, {"indices": {"kills": "harvest.csv"}}, "kills is the catch itself"),
        (
            {"sightings": HARVEST.rename(columns={"catch": "n"})},
            {"indices": {"n": {"source": "sightings.csv", "columns": {"count": "n"}}}},
            "n is the catch itself",
        ),
        (
            {"sightings": HARVEST.rename(columns={"catch": "value"}).assign(value=np.arange(36))},
            {},
            r"row 2, column value.*no logarithm",
        ),
        (
            {"sightings": SIGHTINGS.drop(columns="effort")},
            {"indices": {"blocks": {"source": "sightings.csv", "absolute": True}}},
            "the km² that were searched",
        ),
        ({}, {"initial_covariates": ["forrest"]}, "Did you mean forest"),
        ({}, {"area": 100}, "Give either grid"),
        ({}, {"indices": None}, "Kills alone cannot tell"),
        ({}, {"growth": {"rate": 0.2}}, "write 1.2 for 20%"),
        ({}, {"growth": {"crowding": 0.02}}, "need density_dependent"),
        ({}, {"downscale": {"grid": "fine"}}, "Give either by"),
    ],
)
def test_bad_input_is_refused_with_its_place_and_cause(tmp_path, replaced, keys, cause):
    with pytest.raises(InputError, match=cause):
        read(tmp_path, replaced, **keys)


def test_a_survey_in_two_files_is_named_before_any_fit(tmp_path):
    indices = {"sightings": "sightings.csv", "twin": "twin.csv"}
    _, said = read(tmp_path, {"twin": SIGHTINGS[::-1]}, indices=indices)
    assert "twin.csv" in said
    assert "the same values as sightings" in said


def test_the_faults_of_every_table_come_at_once(tmp_path):
    bad = {"harvest": changed(HARVEST, "catch", -1), "sightings": changed(SIGHTINGS, "count", 0.5)}
    with pytest.raises(InputError, match=r"(?s)harvest\.csv.*sightings\.csv"):
        read(tmp_path, bad)


def test_an_absent_row_is_zero_only_when_the_study_says_so(tmp_path):
    data, _ = read(tmp_path, {"harvest": HARVEST.drop(index=3)}, unlisted="zero")
    assert data.hunting[0, 3] == 0
    assert data.hunting.sum() == KILLS.sum() - KILLS[0, 3]


def test_years_keeps_to_one_side_of_a_gap_and_names_what_it_leaves(tmp_path):
    data, said = read(tmp_path, {"harvest": HARVEST.query("year != 2013")}, years=[2014, 2016])
    np.testing.assert_array_equal(data.hunting, KILLS[:, 3:])
    assert set(data.indices[0].year) == {2014, 2015, 2016}
    assert "(2011, 2012) are outside" in said
    assert "(2011, 2012, 2013) are outside" in said


def test_a_blank_count_is_left_out_and_a_zero_is_an_observation(tmp_path):
    data, said = read(
        tmp_path, {"sightings": changed(changed(SIGHTINGS, "count", None), "count", 0, 4)}
    )
    assert len(data.indices[0].value) == 35
    assert data.indices[0].value[3] == 0
    assert "Rows 5 are left out" in said


def test_a_japanese_hunting_calendar_adds_up_into_sightings_per_hunter_day(tmp_path):
    days = ["2012/11/15", "2013/2/10", "2013/11/20"]
    calendar = pd.DataFrame(
        {"メッシュ番号": CELLS.ids[2], "出猟日": days, "出猟人数": [3, 2, 4], "目撃数": [1, 5, 2]}
    )
    (index,) = read(tmp_path, {"sightings": calendar})[0].indices
    assert (index.year.tolist(), index.place.tolist()) == ([2012, 2013], [2, 2])
    assert (index.value.tolist(), index.effort.tolist()) == ([6, 2], [5, 4])


def test_two_nights_on_a_route_are_twice_the_effort_of_one(tmp_path):
    nights = pd.DataFrame(
        {"cell": CELLS.ids[0], "date": ["2012-10-01", "2012-10-02", "2013-10-01"], "count": 7}
    )
    data, said = read(tmp_path, {"sightings": nights})
    assert (data.indices[0].value / data.indices[0].effort).tolist() == [7, 7]
    assert "no column effort" in said


def test_an_index_by_town_observes_the_parts_of_cells_in_each_town(tmp_path):
    by_town = pd.DataFrame(
        {"cell": ["hills", "plain"], "year": 2012, "value": [9, 4], "sd": [3, 1]}
    )
    source = {"source": "sightings.csv", "grid": "towns"}
    (index,) = read(tmp_path, {"sightings": by_town}, indices={"towns": source})[0].indices
    np.testing.assert_allclose(index.shares[index.place] @ CELLS.area, [120, 30], rtol=0.001)
    assert index.cv == pytest.approx([0.325, 0.246], abs=0.001)


def test_with_no_grid_the_cells_add_up_and_stand_as_routes(tmp_path):
    data, _ = read(tmp_path, grid=None, area=150)
    np.testing.assert_array_equal(data.hunting, KILLS.sum(axis=0, keepdims=True))
    assert len(set(data.indices[0].route)) == 6


def test_a_yearly_covariate_holds_for_every_cell_and_may_lack_only_the_last_year(tmp_path):
    snow = pd.DataFrame({"year": YEARS[:-1], "snow": [5, 80, 20, 40, 10]})
    keys = {"yearly_covariates": "snow.csv", "growth": {"covariates": ["snow", "forest"]}}
    data, _ = read(tmp_path, {"snow": snow}, **keys)
    np.testing.assert_array_equal(data.growth_covariates["snow"], [snow["snow"]] * 6)
    with pytest.raises(InputError, match=r"snow .* missing for all \(2012\)"):
        read(tmp_path, {"snow": snow.drop(index=1)}, **keys)
