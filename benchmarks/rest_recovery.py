"""Bias and interval coverage of the joint `rest` model over simulated surveys of the paper's size.

    python -m benchmarks.rest_recovery [--sets 20] [--keep FILE]

Every fit has the default options, so it also chooses among the eight models of staying time.
With --keep, each finished data set is saved, and an interrupted benchmark goes on from there.
"""

import argparse
import time
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd

from wildgrid.estimators import rest
from wildgrid.estimators.result import Result
from wildgrid.estimators.sampling import Sampling


def one_survey(seed: int) -> pd.DataFrame:
    """A row for each quantity: its mean relative error and the share of intervals that cover."""
    scenario = rest.Scenario()
    simulation = rest.simulate(scenario, seed)
    survey, landscape, truth = simulation.survey, simulation.landscape, simulation.truth
    cpu, wall = time.process_time(), time.perf_counter()
    result = rest.fit(survey, landscape, simulation.trapping, sampling=Sampling(seed=seed))
    cpu, wall = time.process_time() - cpu, time.perf_counter() - wall

    def layer(name: str, *dims: str) -> list[np.ndarray]:
        summary = result.layers[name].summary.sel({"class": list(survey.classes)})
        summary = summary.transpose(*dims, "month", "class")
        return [summary[key].to_numpy() for key in ("estimate", "lower", "upper")]

    box, snare = scenario.catchability.values()
    pairs = {
        "density of cells": (layer("density", "cell"), truth["density"]),
        "density of units": (layer("unit_density", "cell"), truth["unit_density"]),
        "total": (layer("total"), np.tensordot(landscape.forest_km2, truth["density"], 1)),
        "mean stay": (layer("staying_time"), truth["mean_stay"]),
        "activity": (layer("activity"), truth["activity"]),
        "catchability": (layer("catchability", "trap_type"), truth["catchability"]),
        "box / snare": (_parameters(result, "catchability_ratio"), np.array([box / snare])),
        "dispersion": (_parameters(result, "dispersion"), np.full(2, scenario.dispersion)),
        "coefficients": (
            list(result.tables["habitat_coefficients"][["estimate", "lower", "upper"]].T.values),
            truth["coefficients"].ravel(),
        ),
    }
    rows = []
    for name, ((estimate, lower, upper), true) in pairs.items():
        known = np.isfinite(true)
        error = estimate - true if name == "coefficients" else estimate / true - 1
        covered = (lower <= true) & (true <= upper)
        rows.append({"quantity": name, "bias": error[known].mean(), "cover": covered[known].mean()})
    return pd.DataFrame(rows).assign(
        seed=seed,
        converged=result.verdict == "ok",
        true_family=result.facts["stay_family"] == scenario.stay_family,
        camera_effect=result.facts["stay_camera_effect"],
        warned=bool(result.warnings),
        cpu_seconds=cpu,
        wall_seconds=wall,
    )


def _parameters(result: Result, stem: str) -> list[np.ndarray]:
    rows = result.parameters[result.parameters.index.str.startswith(f"{stem}[")]
    return [rows[key].to_numpy() for key in ("estimate", "lower", "upper")]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--sets", type=int, default=20)
    parser.add_argument("--keep", type=Path)
    arguments = parser.parse_args()
    with TemporaryDirectory() as scratch:
        path = arguments.keep or Path(scratch) / "rows.csv"
        done = pd.read_csv(path)["seed"].nunique() if path.exists() else 0
        for seed in range(done, arguments.sets):
            one_survey(seed).to_csv(path, mode="a", header=not path.exists(), index=False)
        rows = pd.read_csv(path)
    by_quantity = rows.groupby("quantity", sort=False)[["bias", "cover"]]
    print("Bias is relative, but absolute for the coefficients; sem is over the data sets.")
    print(by_quantity.agg(["mean", "sem"]).round(3).to_string())
    fits = rows.drop_duplicates("seed")
    print(f"Of {len(fits)} fits:")
    print(fits[["converged", "true_family", "camera_effect", "warned"]].sum().to_string())
    print(fits[["cpu_seconds", "wall_seconds"]].agg(["median", "max"]).round().to_string())


if __name__ == "__main__":
    main()
