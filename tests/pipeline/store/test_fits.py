import h5netcdf
import numpy as np
import pandas as pd
import pytest
import xarray as xr

from wildgrid.estimators.diagnostics import posterior_dataset, summarise
from wildgrid.estimators.result import Layer, Result, stack
from wildgrid.pipeline.running.store.fits import Stamp, load_fit, read_stamp, save_fit
from wildgrid.text.messages import Message
from wildgrid.text.problems import InputError


def one_fit(cells, length, verdict="ok"):
    rng = np.random.default_rng(length)
    draws = {"rate": rng.normal(size=(2, length)), "slope[adult]": rng.normal(size=(2, length))}
    values = xr.DataArray(
        rng.normal(size=(20, len(cells), 2)),
        dims=("draw", "cell", "year"),
        coords={"cell": cells, "year": [2019, 2020]},
    )
    title, unit = Message("Density of {what}", what="シカ"), Message("days")
    return Result(
        "toy",
        summarise(draws),
        {
            "density": Layer.from_draws(values, title, unit, keep=True, grid="hunter"),
            "total": Layer.from_estimate(xr.DataArray(3.0), title, unit, is_total=True),
        },
        verdict,
        warnings=[Message("R-hat {value:.1f}", value=np.float64(1.26))],
        tables={"checks": pd.DataFrame({"id": ["007", None], "p": [0.1, np.nan], "n": [1, 2]})},
        posterior=posterior_dataset(draws),
        facts={"family": "gamma", "count": np.int64(3)},
    )


@pytest.fixture
def stacked():
    fits = {"銃/犬": one_fit(["01", "イ562"], 50), "trap": one_fit(["01"], 70, "not converged")}
    return stack(fits, "method")


@pytest.fixture
def saved(stacked, tmp_path):
    path = tmp_path / "結果.nc"
    save_fit(stacked, Stamp("inputs", "code"), path)
    return path


def test_stacked_fits_are_labelled_and_as_doubtful_as_the_worst(stacked):
    assert list(stacked.parameters.index[2:]) == ["rate[trap]", "slope[trap,adult]"]
    assert stacked.verdict == "not converged"
    assert str(stacked.warnings[1]) == "trap: R-hat 1.3"
    estimate = stacked.layers["density"].summary["estimate"]
    assert estimate.sel({"method": "trap", "cell": "イ562"}).isnull().all()
    assert list(stacked.tables["checks"]["method"]) == ["銃/犬", "銃/犬", "trap", "trap"]


def test_a_saved_fit_comes_back_whole(stacked, saved):
    loaded = load_fit(saved)
    pd.testing.assert_frame_equal(loaded.parameters, stacked.parameters)
    pd.testing.assert_frame_equal(loaded.tables["checks"], stacked.tables["checks"])
    xr.testing.assert_equal(loaded.posterior, stacked.posterior)
    for name, layer in stacked.layers.items():
        xr.testing.assert_equal(loaded.layers[name].summary, layer.summary)
        assert (loaded.layers[name].title, loaded.layers[name].grid) == (layer.title, layer.grid)
    xr.testing.assert_equal(loaded.layers["density"].draws, stacked.layers["density"].draws)
    assert (loaded.verdict, loaded.warnings) == (stacked.verdict, stacked.warnings)
    assert loaded.facts == stacked.facts
    assert read_stamp(saved) == Stamp("inputs", "code")


def test_arviz_reads_the_draws(stacked, saved):
    # Not at the top: its first import of the day writes a file, and two workers would race for it.
    import arviz

    draws = arviz.from_netcdf(saved).posterior["rate[trap]"]
    assert float(draws.mean()) == pytest.approx(stacked.parameters.loc["rate[trap]", "estimate"])


def test_a_fit_from_a_later_format_is_refused(saved):
    with h5netcdf.File(saved, "a") as file:
        file.attrs["wildgrid_format"] = 99
    with pytest.raises(InputError, match="newer wildgrid"):
        load_fit(saved)


def test_a_truncated_fit_is_not_mistaken_for_one(saved):
    saved.write_bytes(saved.read_bytes()[:2000])
    assert read_stamp(saved) is None
    with pytest.raises(InputError, match="damaged"):
        load_fit(saved)
