"""Repeat Tables 1 to 3 of Fukasawa et al. (2020): 7 effort scenarios × 100 series, both models.

    python -m benchmarks.removal_tables [--rows FILE] [--seconds N]

With --rows, finished series are kept in FILE and a second call goes on where the first stopped.
"""

import argparse
import json
import time
from pathlib import Path

import numpy as np
import pandas as pd

from wildgrid.estimators.removal import Options, simulate
from wildgrid.estimators.removal.likelihood import Likelihood
from wildgrid.estimators.removal.profile import maximise

BOUND, SERIES = 10_000, 100
EFFORT = [(100, 100), (120, 80), (150, 50), (180, 20), (80, 120), (50, 150), (20, 180)]

# Printed means; each list runs over the scenarios.
TABLE_1 = [0.974, 0.986, 0.986, 0.974, 0.924, 0.545, 0.455]
PRINTED = {
    "constant": {
        "identifiable": [0.10, 0.49, 0.93, 0.91, 0.72, 0.90, 0.89],
        "capture": [0.322, 0.324, 0.465, 0.525, 0.402, 0.746, 0.893],
        "log_growth": [0.353, 0.318, 0.507, 0.556, 0.504, 1.39, 2.27],
        "initial": [759, 899, 604, 546, 442, 51.0, 7.45],
        "correlation": [0.993, 0.992, 0.987, 0.972, 0.970, 0.552, 0.451],
    },
    "proportional": {
        "identifiable": [0.10, 0.66, 0.96, 0.92, 0.76, 0.89, 0.87],
        "capture": [-5.63, -6.23, -6.08, -6.06, -6.14, -6.02, -6.02],
        "log_growth": [0.353, 0.152, 0.173, 0.176, 0.172, 0.186, 0.186],
        "initial": [759, 1372, 1119, 1083, 1296, 1057, 1057],
        "correlation": [0.993, 0.995, 0.996, 0.997, 0.993, 0.994, 0.996],
    },
}


def one_series(scenario, number):
    rng = np.random.default_rng([scenario, number])
    simulated = simulate(np.linspace(*EFFORT[scenario - 1], 20), rng)
    series, truth = simulated.series, np.r_[1000, simulated.survivors[:-1]]
    for model in PRINTED:
        options = Options(model, max_population=BOUND)
        like = Likelihood([series], options)
        estimate = maximise(like)
        theta = estimate.best.theta
        growth, efficiency = like.uncentred(theta)
        (fitted,) = like.smooth(theta)
        initial = (fitted.survivors[0] + series.catch[0] + 1) / np.exp(growth)
        row = {
            "scenario": scenario,
            "number": number,
            "model": model,
            "catch_correlation": np.corrcoef(series.catch, truth)[0, 1],
            "verdict_ok": estimate.is_identifiable,
            "identifiable": not estimate.is_at_bound,
            "capture": -np.expm1(-np.exp(efficiency)) if model == "constant" else efficiency,
            "log_growth": growth,
            "initial": initial,
            "correlation": np.corrcoef(np.r_[initial, fitted.survivors[:-1]], truth)[0, 1],
        }
        if model == "proportional" and estimate.is_identifiable:
            lower, upper = estimate.interval(1)
            row |= {"covered": not (lower > -6 or upper < -6), "capped": estimate.is_capped}
        yield row


def report(rows):
    print("Table 1: correlation of catch and population; printed, then mean ± standard error")
    for scenario, group in rows[rows.model == "constant"].groupby("scenario"):
        ours = group.catch_correlation
        print(f"  {scenario}  {TABLE_1[scenario - 1]:.3f}  {ours.mean():.3f} ± {ours.sem():.3f}")
    for number, (model, printed) in enumerate(PRINTED.items(), 2):
        print(f"\nTable {number} ({model}): printed | mean ± standard error (50% range)")
        for scenario, group in rows[rows.model == model].groupby("scenario"):
            print(
                f"  {scenario}  identifiable {printed['identifiable'][scenario - 1]:.2f} | "
                f"peak clear of the bound {group.identifiable.mean():.2f}, "
                f"verdict ok {group.verdict_ok.mean():.2f}"
            )
            for name in list(printed)[1:]:
                ours = group.loc[group.identifiable, name]
                print(
                    f"       {name:12}{printed[name][scenario - 1]:8.4g} | {ours.mean():.4g} ± "
                    f"{ours.sem():.2g} ({ours.quantile(0.25):.3g}, {ours.quantile(0.75):.3g})"
                )
    given = rows.dropna(subset="covered").astype({"covered": float, "capped": float})
    print("\nOf fits with verdict ok: interval covers log_efficiency; has an upper end")
    print(given.groupby("scenario")[["covered", "capped"]].mean().round(2).T.to_string())


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rows", type=Path)
    parser.add_argument("--seconds", type=float, default=np.inf)
    arguments = parser.parse_args()
    rows = (
        json.loads(arguments.rows.read_text()) if arguments.rows and arguments.rows.exists() else []
    )
    done, start = {(row["scenario"], row["number"]) for row in rows}, time.monotonic()
    for number in range(SERIES):
        for scenario in range(1, len(EFFORT) + 1):
            if (scenario, number) not in done and time.monotonic() - start < arguments.seconds:
                rows += one_series(scenario, number)
    if arguments.rows:
        arguments.rows.write_text(json.dumps(rows))
    print(f"{len(rows) // 2} of {SERIES * len(EFFORT)} series\n")
    report(pd.DataFrame(rows))


if __name__ == "__main__":
    main()
