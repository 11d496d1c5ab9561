"""`abundance` by NUTS against Stan, on a simulated prefecture of side × side cells and 12 years.

    python -m benchmarks.abundance_stan CMDSTAN [--side 8] [--draws 500]

CMDSTAN is CmdStan's folder (see `stan.py`). Stan starts at our estimate of the numbers. Our time
includes any compiling, and Stan's does not.
"""

import argparse
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.abundance_speed import observations
from benchmarks.jags import Run, compare, cpu_seconds
from benchmarks.stan import run_stan
from wildgrid.estimators import abundance
from wildgrid.estimators.abundance.arrays import Layout
from wildgrid.estimators.operating_model import KINDS, Land, simulate

COMPARED = ("process_sd", "year_sd", "initial_sd", "movement", "compensation", "crowding")


def for_stan(data: abundance.AbundanceData) -> dict[str, Any]:
    layout = Layout(data, abundance.Prior(), abundance.Terms(), {})
    seen, (cells, years) = observations(data), data.hunting.shape
    when, route = seen["year"] - data.years[0], seen.groupby(["index", "cell"]).ngroup()
    days = np.log(data.effort + 0.5 * data.effort.sum() / data.hunting.sum())
    return {
        "cells": cells,
        "years": years,
        "rows": len(seen),
        "routes": route.max() + 1,
        "pairs": len(data.neighbours),
        "hunting": data.hunting,
        "control": data.control,
        "log_days": days - days.mean(axis=1, keepdims=True),
        "one": data.neighbours[:, 0] + 1,
        "other": data.neighbours[:, 1] + 1,
        "eigenvalues": layout.land["eigenvalues"],
        "index": seen["index"] + 1,
        "slot": when * cells + seen["cell"] + 1,
        "index_year": seen["index"] * years + when + 1,
        "route": route + 1,
        "count": seen["count"].astype(int),
        "log_effort": np.log(seen["effort"]),
        "index_of_route": seen["index"].groupby(route).first() + 1,
        "area": data.area[0],
        "typical": layout.typical_density,
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cmdstan", type=Path)
    parser.add_argument("--side", type=int, default=8)
    parser.add_argument(
        "--draws", type=int, default=500, help="in each chain, after as many to tune"
    )
    given = parser.parse_args()
    land = Land.lattice(given.side, given.side)
    data = simulate(KINDS["moving"], np.random.default_rng(0), land).data
    before = cpu_seconds()
    result = abundance.fit(data, options=abundance.Options(checks=False))
    ours = Run(
        {name: result.posterior[name].to_numpy() for name in COMPARED}, cpu_seconds() - before
    )
    numbers = result.layers["numbers"].summary["median"].transpose("cell", "year").to_numpy()
    start = {name: draws.mean() for name, draws in ours.draws.items()}
    start["log_survivors"] = np.log(numbers - data.hunting)
    theirs = run_stan(given.cmdstan, "abundance", for_stan(data), start, COMPARED, given.draws)
    compare(ours, theirs, "Stan")


if __name__ == "__main__":
    main()
