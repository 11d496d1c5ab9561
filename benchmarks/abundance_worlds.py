"""`abundance` with default settings, in worlds that share no equation with it.

    python -m benchmarks.abundance_worlds [--herds boar:10,moving:2] [--keep FOLDER] [--help]

By default it fits 30 herds of each species, on 64 cells over 12 years.
"""

from typing import Any

import numpy as np
import pandas as pd

from benchmarks.herds import Fitted, arguments, each_herd
from wildgrid.estimators.operating_model import KINDS, Prefecture
from wildgrid.estimators.result import Result

FAR_OFF = 0.25


def row_of(herd: Fitted) -> dict[str, Any]:
    result = herd.result
    return {
        "kind": herd.kind,
        "seed": herd.seed,
        "verdict": result.verdict,
        "cpu": herd.cpu,
        "die_offs": " ".join(map(str, result.facts["die_off_years"])),
        "reason": "" if result.verdict == "ok" else str(result.warnings[0]),
    } | score(result, herd.prefecture)


def score(result: Result, prefecture: Prefecture) -> dict[str, Any]:
    row, draws, truth = {}, result.layers["numbers"].draws.to_numpy(), prefecture.numbers
    total, true_total = draws.sum(axis=1), truth.sum(axis=0)
    # A ratio to the truth says little of a cell that holds next to no animals.
    held = truth[:, -1] >= 10
    quantities = {
        "total": (total[:, -1], true_total[-1]),
        "change": (total[:, -1] / total[:, -6], true_total[-1] / true_total[-6]),
        "cells": (draws[:, held, -1], truth[held, -1]),
    }
    if "females" in result.layers:
        females = result.layers["females"].draws.to_numpy()[..., -1].sum(axis=1)
        quantities["females"] = (females, prefecture.females[:, -1].sum())
    for name, (values, true) in quantities.items():
        lower, median, upper = np.quantile(values, [0.025, 0.5, 0.975], axis=0)
        row |= {
            f"{name}_held": np.mean((lower <= true) & (true <= upper)),
            f"{name}_bias": np.median(median / true - 1),
            f"{name}_error": np.median(np.abs(median / true - 1)),
            f"{name}_width": np.median(upper / lower),
        }
    return row


def summary(rows: pd.DataFrame) -> pd.Series:
    figures = {"fits": len(rows), "ok": (rows["verdict"] == "ok").mean()}
    for name in ("total", "change", "cells", "females"):
        if f"{name}_held" in rows:
            figures[f"{name} held"] = rows[f"{name}_held"].mean()
            figures |= {f"{name} {k}": rows[f"{name}_{k}"].median() for k in ("error", "width")}
    figures["die-off"] = (rows["die_offs"] != "").mean()
    return pd.Series(
        figures | {"total bias": rows["total_bias"].median(), "cpu": rows.cpu.median()}
    )


def report(rows: pd.DataFrame) -> None:
    table = pd.DataFrame({kind: summary(own) for kind, own in rows.groupby("kind", sort=False)})
    print("held: by the 95% interval. error: of the median, relative. width: upper / lower.")
    species = rows["kind"].map(lambda kind: f"all {KINDS[kind].species}")
    print(
        table.assign(**{name: summary(own) for name, own in rows.groupby(species)})
        .T.round(2)
        .to_string()
    )
    is_ok = rows["verdict"] == "ok"
    misled = rows[is_ok & (rows["total_error"] > FAR_OFF) & (rows["total_held"] == 0)]
    is_sound = rows["kind"].map(lambda kind: KINDS[kind].is_sound)
    print(f"The interval holds the last total in {rows['total_held'].mean():.0%}.")
    print(f"The median error is {rows['total_error'].median():.1%}.")
    print(f'Fits that are "ok", over {FAR_OFF:.0%} off and miss the truth: {len(misled)}.')
    print(f'Sound worlds that are not "ok": {(is_sound & ~is_ok).sum()} of {is_sound.sum()}.')
    if len(odd := pd.concat([misled, rows[~is_ok]])):
        shown = odd[["kind", "seed", "verdict", "total_bias", "total_held", "reason"]]
        print(shown.round(2).to_string(max_colwidth=90))


def main() -> None:
    rows = []
    for row in each_herd(row_of, arguments(__doc__).parse_args()):
        rows.append(row)
        shown = (row[key] for key in ("kind", "seed", "verdict", "die_offs"))
        print(*shown, f"{row['total_bias']:+.0%}", f"{row['cpu']:.0f} CPU-s", flush=True)
    report(pd.DataFrame(rows))


if __name__ == "__main__":
    main()
