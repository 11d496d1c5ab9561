"""Abundance on herds that break its assumptions: real ones, and ones simulated apart from it."""

import pandas as pd
import pytest
import yaml

from wildgrid.pipeline import run

pytestmark = pytest.mark.slow


def last_total(results, analysis="deer", **where):
    total = results.layer(analysis, "total")
    found = total.sel(where) if where else total.isel(year=-1)
    return tuple(float(found[name]) for name in ("lower", "median", "upper"))


def edited(config, analysis, **keys):
    """The study with these keys, and nothing but that analysis."""
    study = yaml.safe_load(config.read_text("utf-8"))
    study.pop("plans", None)
    study["analyses"] = {analysis: study["analyses"][analysis] | keys}
    config.write_text(yaml.safe_dump(study), "utf-8")
    return config


def test_colorados_elk_are_near_the_states_own_figure(data, tmp_path):
    results = run(data / "colorado-elk" / "study.yaml", tmp_path, progress=False)
    lower, median, upper = last_total(results, "elk")
    assert results.verdicts["elk"] == "ok"
    assert 0.7 < median / 289_903 < 1.4
    assert lower < 289_903 < upper


def test_catch_per_effort_alone_is_not_trusted(copied):
    config = edited(
        copied("data/colorado-elk") / "cpue-only.yaml", "elk", inference="approximate", checks=False
    )
    results = run(config, progress=False)
    assert results.verdicts["elk"] != "ok"
    assert any("Kills and their effort alone" in str(w) for w in results.fit("elk").warnings)


def test_reindeer_counted_after_the_hunt_predict_the_counts_left_out(copied):
    folder = copied("data/knutsho")
    winter = {"source": "winter.csv", "absolute": True, "timing": "after_hunt"}
    results = run(
        edited(folder / "study.yaml", "as_counted", indices={"winter": winter}), progress=False
    )
    counted = pd.read_csv(folder / "expected.csv").set_index("year")["prehunt"]
    for year in (2005, 2007, 2008):
        assert last_total(results, "as_counted", year=year)[1] == pytest.approx(
            counted[year], rel=0.1
        )


@pytest.mark.parametrize("seed", [0, 1])
def test_chicagos_deer_have_no_size_without_an_absolute_count_whatever_the_seed(seed, copied):
    config = edited(copied("data/chicago-deer") / "study.yaml", "deer", checks=False)
    config.write_text(f"{config.read_text('utf-8')}seed: {seed}\n", "utf-8")
    fit = run(config, progress=False).fit("deer")
    assert fit.verdict in ("not identifiable", "conflict")
    assert not fit.facts["size_known"]


def test_niigatas_spreading_boar_give_a_rising_trend_and_no_total(copied):
    folder = copied("data/niigata-boar")
    results = run(
        edited(folder / "study.yaml", "boar", checks=False), folder / "out", progress=False
    )
    fit = results.fit("boar")
    assert (fit.facts["species"], fit.verdict) == ("boar", "not identifiable")
    assert fit.layers["relative_total"].summary["upper"][0] < 0.5
    report = (folder / "out" / "report.html").read_text("utf-8")
    assert "no total is quoted" in report
    assert "there were about" not in report


def test_six_years_of_elk_ages_are_not_trusted(data, tmp_path):
    results = run(data / "idaho-elk" / "study.yaml", tmp_path, progress=False)
    assert set(results.verdicts.values()) == {"not identifiable"}


@pytest.mark.parametrize(
    ("name", "truth"),
    [
        ("baseline-too-high", 39_232),
        ("mild-movement", 42_238),
        ("refuges-overrule-blocks", 47_254),
        ("blocks-geometric-mean", 40_285),
        ("absolute-count-overruled", 24_523),
    ],
)
def test_the_last_total_is_held(name, truth, copied):
    config = copied(f"cases/abundance/{name}") / "study.yaml"
    results = run(edited(config, "deer", inference="approximate", checks=False), progress=False)
    lower, median, upper = last_total(results)
    assert lower < truth < upper
    assert median == pytest.approx(truth, rel=0.15)


@pytest.mark.parametrize(
    ("name", "years", "truth"),
    [("boar-fever", [2019, 2020], 7095), ("boar-fever-last-years", [2022, 2023], 5570)],
)
def test_a_sharp_fever_is_found_and_not_taken_for_compensation(name, years, truth, copied):
    config = copied(f"cases/abundance/{name}") / "study.yaml"
    results = run(edited(config, "boar", inference="approximate", checks=False), progress=False)
    fit, (lower, median, upper) = results.fit("boar"), last_total(results, "boar")
    assert (fit.verdict, fit.facts["die_off_years"]) == ("ok", years)
    assert lower < truth < upper
    assert median == pytest.approx(truth, rel=0.25)
    compensation = fit.parameters.loc["compensation"]
    assert compensation["lower"] < 0 < compensation["upper"]


@pytest.mark.parametrize("name", ["drift-blames-wrong-index", "sightings-step"])
def test_sightings_that_part_from_the_pellets_are_the_ones_blamed(name, copied):
    folder = copied(f"cases/abundance/{name}")
    config = edited(folder / "study.yaml", "deer", inference="approximate", checks=False)
    fit = run(config, progress=False).fit("deer")
    (told,) = [str(warning) for warning in fit.warnings if "diverge" in str(warning)]
    assert "sightings that drifts" in told
    truth = pd.read_csv(folder / "truth" / "total.csv")["total"].to_numpy()
    total = fit.layers["total"].draws
    lower, upper = (total[:, -1] / total[:, -6]).quantile([0.025, 0.975])
    assert lower < truth[-1] / truth[-6] < upper


def test_a_count_in_march_is_of_the_hunts_survivors(copied):
    march = {"source": "march.csv", "absolute": True, "timing": "after_hunt"}
    config = copied("cases/abundance/winter-count") / "study.yaml"
    results = run(edited(config, "deer", indices={"march": march}, checks=False), progress=False)
    lower, _, upper = last_total(results)
    assert lower < 902 < upper


def test_kills_count_once_in_the_chain_to_efficiency(copied):
    config = copied("cases/abundance/exponent-false") / "study.yaml"
    study = yaml.safe_load(config.read_text("utf-8"))
    quick = {"inference": "approximate", "checks": False}
    study["analyses"] = {name: keys | quick for name, keys in study["analyses"].items()}
    config.write_text(yaml.safe_dump(study | {"plans": {}}), "utf-8")
    exponent = run(config, progress=False).parameters("hunting").loc["abundance_exponent"]
    assert exponent["lower"] < 1 < exponent["upper"]
