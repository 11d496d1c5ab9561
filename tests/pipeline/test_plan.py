"""Plans from a study file, on one small prefecture that is fitted once."""

import shutil
from dataclasses import replace

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely
import yaml

from wildgrid.estimators.abundance import dynamics, simulate
from wildgrid.estimators.effort_efficiency import Hunters, Truth
from wildgrid.estimators.planning import Outlook, Quota
from wildgrid.pipeline import InputError, check, plan, run

LAST, UNTIL = 2016, 2021
METHODS = {
    "gun": Truth(
        3.6, -2.8, effort_on_efficiency=-0.015, abundance_exponent=0.8, effort_cell_sd=0.4
    ),
    "trap": Truth(6.0, -5.2, abundance_exponent=0.5, effort_cell_sd=0.4),
}
PLAN = {"abundance": "deer", "hunting": "hunting", "until": UNTIL}
HALVE = {"share": 0.5, "of_year": LAST}
PLANS = {
    "whole": PLAN
    | {
        "scenarios": {"same": {"catch": "1x"}, "fixed": {"catch": 900}, "usual": {"effort": "1x"}},
        "target": HALVE,
        "allocation": {
            "budget": {"gun": 600, "trap": "1x"},
            "cap": {"gun": 120},
            "closed_cells": ["c0003"],
            "orders": {
                "guns_first": ["gun", "gun", "trap"],
                "traps_first": ["trap", "trap", "gun"],
            },
        },
    },
    "zoned": PLAN
    | {
        "target": {
            "zones": "units",
            "density": {"south": 5, "north": 0.1},
            "closed_cells": ["c0011"],
        }
    },
}


def write_grid(path, ids, columns, width=5000, height=5000):
    """Rectangles in rows from the south, and the study file's entry for them."""
    row, column = np.divmod(np.arange(len(ids)), columns)
    x, y = width * column, height * row
    boxes = shapely.box(x, y, x + width, y + height)
    gpd.GeoDataFrame({"id": ids}, geometry=boxes, crs=6676).to_file(path)
    return {"polygons": path.name, "id": "id"}


@pytest.fixture(scope="module")
def write_study(tmp_path_factory):
    folder, rng, seasons = tmp_path_factory.mktemp("plan"), np.random.default_rng(1), []
    hunters = {name: Hunters(t, pd.DataFrame(index=range(12)), rng) for name, t in METHODS.items()}
    cells = np.array([f"c{i:04d}" for i in range(12)])

    def hunt(t, numbers):
        for method, party in hunters.items():
            season = party.hunt(numbers / 25, at_most=0.3 * numbers)
            keys = {"cell": cells, "year": 2011 + t, "method": method}
            seasons.append(pd.DataFrame(keys | {"effort": season.effort, "catch": season.catch}))
        return (seasons[-1]["catch"] + seasons[-2]["catch"]).to_numpy()

    data, _ = simulate(rng, (3, 4), 6, hunt=hunt, unsurveyed=0)
    tables = {"harvest": pd.concat(seasons)}
    tables["control"] = seasons[0][["cell"]].merge(pd.Series(data.years, name="year"), "cross")
    tables["control"]["catch"] = data.control.ravel()
    for index in data.indices:
        keys = {"cell": cells[index.place], "year": index.year}
        tables[index.name] = pd.DataFrame(keys | {"count": index.value, "effort": index.effort})
    for name, table in tables.items():
        table.to_csv(folder / f"{name}.csv", index=False)
    shared = {"grid": "cells", "harvest": "harvest.csv"}
    indices = {"sightings": "sightings.csv", "blocks": {"source": "blocks.csv", "absolute": True}}
    study = {
        "sampling": {"chains": 2, "warmup": 150, "draws": 500},
        "grids": {
            "cells": write_grid(folder / "cells.gpkg", cells, 4),
            "units": write_grid(folder / "units.gpkg", ["south", "north"], 1, 20_000, 9000),
        },
        "analyses": {
            "deer": shared | {"model": "abundance", "control": "control.csv", "indices": indices},
            "hunting": shared
            | {"model": "effort_efficiency", "abundance_from": "deer", "inference": "approximate"},
        },
    }

    def write(plans):
        text = yaml.safe_dump(study | {"plans": plans}, sort_keys=False)
        (folder / "study.yaml").write_text(text, encoding="utf-8")
        return folder / "study.yaml"

    return write


@pytest.fixture(scope="module")
def results(write_study):
    fitted = run(write_study({}), progress=False).fit("deer")
    planned = plan(write_study(PLANS), progress=False)
    pd.testing.assert_frame_equal(planned.fit("deer").parameters, fitted.parameters)
    return planned


def estimates(results, layer, scenario):
    return results.fit("whole").layers[layer].summary["estimate"].sel(scenario=scenario)


def test_every_scenario_starts_from_the_fitted_numbers(results):
    fitted = results.fit("deer").layers["total"].summary["estimate"].sel(year=LAST)
    starts = results.fit("whole").layers["total"].summary["estimate"].sel(year=LAST)
    assert len(starts) == 9
    np.testing.assert_allclose(starts, float(fitted), rtol=1e-5)


def test_a_catch_is_a_number_of_animals_or_a_multiple_of_last_years(results):
    start = dynamics(results.fit("deer"))
    for scenario, expected in {"same": (start.hunting + start.control).sum(), "fixed": 900}.items():
        first = estimates(results, "total_catch", scenario).sel(year=LAST + 1)
        assert float(first) == pytest.approx(expected, rel=0.02)


def test_last_years_effort_catches_about_what_it_did_last_year(results):
    catch = estimates(results, "total_catch", "usual")
    assert float(catch.sel(year=LAST + 1) / catch.sel(year=LAST)) == pytest.approx(1, abs=0.15)


def test_the_cull_meets_its_target_in_the_stated_share_of_draws(results):
    whole = results.fit("whole")
    scenarios = whole.tables["scenarios"].set_index("scenario")
    outlook, cull = (
        Outlook(dynamics(results.fit("deer")), UNTIL),
        whole.parameters.loc["cull", "estimate"],
    )

    def chance(animals):
        quota = Quota.over(outlook, np.array([animals]), np.ones((12, 1)), np.ones(12))
        total = outlook.project(quota).numbers.sum(axis=1)
        return np.mean(total[:, -1] <= total[:, 0] / 2)

    assert chance(cull - 1) < 0.8 <= chance(cull) == scenarios.loc["target", "chance_of_target"]
    first = estimates(results, "total_catch", "target").sel(year=LAST + 1)
    assert float(first) == pytest.approx(cull, rel=0.01)


def test_a_zone_that_cannot_reach_its_target_is_named_and_gets_no_number(results):
    zoned = results.fit("zoned")
    cull = zoned.layers["cull"].summary["estimate"].to_series()
    assert cull["south"] > 0 and np.isnan(cull["north"])
    assert any("cannot be reached in north." in str(warning) for warning in zoned.warnings)


def test_the_allocation_keeps_its_limits_and_does_best(results):
    days = estimates(results, "effort", "best_allocation").sel({"method": "gun"})
    np.testing.assert_allclose(days.sum("cell"), 600, rtol=1e-6)
    assert days.max() <= 120 and not days.sel(cell="c0003").any()
    numbers = results.fit("whole").tables["scenarios"].set_index("scenario")["numbers"]
    assert numbers["best_allocation"] < min(numbers["last_pattern"], numbers["even_spread"])


def test_a_plan_comes_out_as_rasters_tables_and_a_report_section(results):
    assert list((results.folder / "rasters").glob("whole_density*target*.tif"))
    assert (results.folder / "tables" / "whole_effort.csv").exists()
    report = (results.folder / "report.html").read_text(encoding="utf-8")
    cull = results.fit("whole").parameters.loc["cull", "estimate"]
    assert f"kill {cull:,.0f} animals every year" in report


def test_a_quota_says_when_much_of_the_herd_lives_where_none_is_killed(
    results, write_study, monkeypatch, tmp_path
):
    start = dynamics(results.fit("deer"))
    numbers = start.numbers.mean(axis=0)
    is_hunted = numbers < np.median(numbers)
    spared = replace(start, hunting=start.hunting * is_hunted, control=start.control * is_hunted)
    monkeypatch.setattr("wildgrid.pipeline.analyses.plan.analysis.dynamics", lambda _: spared)
    plans = {
        policy: {"abundance": "deer", "until": UNTIL, "target": HALVE | {"policy": policy}}
        for policy in ("quota", "rate")
    }
    copy = shutil.copytree(results.folder, tmp_path / "out")
    planned = plan(write_study(plans), copy, progress=False)
    share, most = numbers[~is_hunted].sum() / numbers.sum(), start.cells[numbers.argmax()]
    said = [
        " ".join(map(str, fit.notes)) for fit in (*map(planned.fit, plans), results.fit("whole"))
    ]
    assert f"{share:.0%} of the animals are in cells with no kills last year" in said[0]
    assert f"most of all in {most}" in said[0]
    assert ["no kills last year" in text for text in said] == [True, False, False]


def test_a_plan_from_a_fit_that_did_not_converge_advises_no_cull(write_study, tmp_path):
    config = write_study({"hasty": {"abundance": "deer", "until": UNTIL, "target": HALVE}})
    study = yaml.safe_load(config.read_text("utf-8"))
    study["sampling"] |= {"draws": 100, "max_draws": 100}
    del study["analyses"]["hunting"]
    config.write_text(yaml.safe_dump(study), "utf-8")
    hasty = run(config, tmp_path, progress=False)
    report = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert hasty.verdicts["hasty"] == "not converged"
    assert ("No cull is advised" in report, "animals every year" in report) == (True, False)
    assert set(hasty.fit("hasty").tables["plan"]["usable"]) == {"no"}


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ({}, "needs scenarios"),
        ({"target": HALVE, "until": LAST + 1}, "from 2018 to 2046"),
        ({"target": HALVE, "abundance": "hunting"}, "model: abundance"),
        ({"target": HALVE, "hunting": "deer"}, "abundance_from: deer"),
        ({"target": HALVE | {"of_year": 2001}}, "2011 to 2016"),
        ({"target": HALVE | {"share": 50}}, "write 0.5"),
        ({"target": HALVE | {"closed_cells": ["c99"]}}, "c99 is not known"),
        ({"target": {"zones": "units", "density": {"south": 3}}}, "zones too: north"),
        ({"scenarios": {"more": {"catch": 1.5}}}, "write 1.5x"),
        ({"scenarios": {"more": {"catch": "lots"}}}, "such as 1.2x"),
        ({"scenarios": {"more": {"effort": 5000}}}, "each method: gun, trap"),
        ({"scenarios": {"more": {"effort": {"guns": "2x"}}}}, "guns is not known.*gun"),
        ({"scenarios": {"more": {"effort": "2x"}}, "hunting": None}, "needs hunting"),
        ({"scenarios": {"Target": {"catch": "1x"}}}, "are taken"),
        ({"allocation": {"budget": {"gun": 500}}}, "budget for trap"),
        ({"allocation": {"budget": "1x", "cost": {"gun": 5}}}, "cost of every method"),
        ({"allocation": {"budget": "1x", "orders": {"long": ["gun"] * 5}}}, "Only 4 hunting"),
    ],
)
def test_a_plan_that_does_not_fit_its_study_is_refused_with_the_cause(write_study, keys, cause):
    with pytest.raises(InputError, match=cause):
        check(write_study({"bad": PLAN | keys}))
