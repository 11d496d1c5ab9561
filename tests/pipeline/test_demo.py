"""The demo, run as a user runs it, against the truth that it was simulated from."""

import re
import shutil

import pandas as pd
import pytest

from tests.pipeline.report.checks import assert_first_page_fits, assert_report_is_whole
from tests.pipeline.studies import wildgrid


def beside_truth(demo, name):
    text = {"cell": str}
    truth = pd.read_csv(demo.folder.parent / "truth" / f"{name}.csv", dtype=text)
    found = pd.read_csv(demo.folder / "tables" / f"{name}.csv", dtype=text)
    both = truth.merge(found, on=list(truth.columns.drop("truth")), validate="one_to_one")
    assert len(both) == len(truth)
    return both.dropna(subset=["truth", "estimate"])


def test_the_demo_is_a_prefecture_whose_every_fit_is_sound(demo):
    assert len(demo.covariates("hunter")) >= 100
    assert demo.verdicts == dict.fromkeys(
        ["deer", "hunting", "boar", "boar_herd", "island", "ages", "halve", "by_unit", "boar_plan"],
        "ok",
    )


def test_its_report_is_whole(demo):
    assert_report_is_whole(demo.folder, list(demo.verdicts))
    assert_first_page_fits(demo.folder)


def test_it_draws_no_warning(demo):
    assert [found for found in demo.warnings if found["level"] == "warning"] == []


# Cells share their errors, so one data set's coverage strays far from 95%; benchmarks/ measures it.
@pytest.mark.parametrize(
    "name",
    [
        "deer_density",
        "deer_numbers",
        "hunting_effort",
        "boar_density",
        "boar_unit_density",
        "boar_herd_numbers",
        "ages_total",
        "island_survivors",
    ],
)
def test_its_layers_follow_the_truth_and_their_intervals_cover_it(demo, name):
    rows = beside_truth(demo, name)
    assert rows["truth"].corr(rows["estimate"]) > 0.8
    assert rows["truth"].between(rows["lower"], rows["upper"]).mean() > 0.8


def test_its_boar_are_sized_by_the_cameras_and_their_fever_is_found(demo):
    rows = beside_truth(demo, "boar_herd_total")
    assert rows["truth"].between(rows["lower"], rows["upper"]).all()
    assert rows["median"].iloc[-1] == pytest.approx(rows["truth"].iloc[-1], rel=0.15)
    died = demo.layer("boar_herd", "die_off")["estimate"].mean("cell").to_series()
    assert list(died.index[died > 0]) == [2019, 2020]
    drawn = demo.folder.glob("figures/map_boar_herd_die_off_*.png")
    assert sorted(path.stem[-4:] for path in drawn) == ["2019", "2020"]


def test_its_intervals_of_efficiency_cover_the_truth(demo):
    rows = beside_truth(demo, "hunting_efficiency")
    assert rows["truth"].corr(rows["estimate"]) > 0.8
    assert rows["truth"].between(rows["lower"], rows["upper"]).mean() >= 0.9


@pytest.mark.parametrize("analysis", ["deer", "hunting", "boar", "island"])
def test_its_parameters_are_within_three_sd_of_the_truth(demo, analysis):
    rows = beside_truth(demo, f"{analysis}_parameters").set_index("parameter")
    errors = ((rows["estimate"] - rows["truth"]) / rows["sd"]).abs()
    assert (errors < 3).all(), errors


def test_python_gets_a_layer_as_a_map(demo):
    cells = demo.map("deer", "numbers").query("year == 2020")
    total = demo.layer("deer", "total")["estimate"].sel(year=2020)
    assert cells["estimate"].sum() == pytest.approx(float(total))
    assert list(cells.geometry) == list(demo.covariates("hunter").geometry)


def test_plan_works_from_saved_fits_and_refuses_stale_ones(demo, tmp_path, capsys):
    folder = shutil.copytree(demo.folder.parent, tmp_path / "moved")
    config = folder / "study.yaml"
    config.write_text(config.read_text("utf-8").replace("share: 0.5", "share: 0.7"), "utf-8")
    status, printed = wildgrid(capsys, "plan", config)
    assert status == 0, printed
    assert set(re.findall(r"Estimating (\w+)", printed)) == {"halve", "by_unit", "boar_plan"}
    assert (folder / "out/fits/deer.nc").read_bytes() == (demo.folder / "fits/deer.nc").read_bytes()

    harvest = folder / "series/island.csv"
    harvest.write_bytes(harvest.read_bytes().rstrip().rpartition(b"\n")[0])
    status, printed = wildgrid(capsys, "plan", config)
    assert (status, "analyses.island: There is no saved fit" in printed) == (2, True)
