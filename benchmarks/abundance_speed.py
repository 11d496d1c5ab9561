"""A whole `wildgrid run` of an approximate `abundance` fit, against TMB's fit of a like model.

    python -m benchmarks.abundance_speed [--side 15] [--no-tmb]

The data are a simulated prefecture of side × side cells and 12 years, with three indices. The
command is timed twice: with nothing compiled, and with its compiled code kept. TMB's compiling is
not timed. Then the fit is made in this process, and refitted without a year and without an index.
That first fit compiles unless this benchmark has run before, so take the refits from a second run.
"""

import argparse
import os
import resource
import shutil
import subprocess
import sys
import time
from pathlib import Path
from tempfile import TemporaryDirectory

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
import yaml

from benchmarks.stan import PEERS
from wildgrid.estimators.abundance import AbundanceData, Prior, Terms
from wildgrid.estimators.abundance.arrays import Layout
from wildgrid.estimators.abundance.fitting import model_of
from wildgrid.estimators.abundance.kills import series_of
from wildgrid.estimators.abundance.unknowns import Unknowns
from wildgrid.estimators.inference import laplace
from wildgrid.estimators.operating_model import KINDS, Land, simulate


def observations(data: AbundanceData) -> pd.DataFrame:
    tables = [
        pd.DataFrame(
            {"index": k, "cell": i.place, "year": i.year, "count": i.value, "effort": i.effort}
        )
        for k, i in enumerate(data.indices)
    ]
    return pd.concat(tables, ignore_index=True)


def write_study(folder: Path, data: AbundanceData, side: int) -> None:
    north, east = 5000 * np.array(np.divmod(np.arange(side**2), side))
    boxes = shapely.box(east, north, east + 5000, north + 5000)
    gpd.GeoDataFrame({"id": data.cells}, geometry=boxes, crs=6676).to_file(folder / "cells.gpkg")
    keys = pd.MultiIndex.from_product([data.cells, data.years], names=["cell", "year"])
    kills = {"catch": data.hunting.ravel(), "effort": data.effort.ravel()}
    pd.DataFrame(kills, keys).to_csv(folder / "harvest.csv")
    pd.DataFrame({"catch": data.control.ravel()}, keys).to_csv(folder / "control.csv")
    indices = {}
    for k, rows in observations(data).groupby("index"):
        name = data.indices[k].name
        rows.drop(columns="index").assign(cell=data.cells[rows["cell"]]).to_csv(
            folder / f"{name}.csv", index=False
        )
        indices[name] = {"source": f"{name}.csv", "absolute": data.indices[k].scale is not None}
    deer = {
        "model": "abundance",
        "grid": "cells",
        "harvest": "harvest.csv",
        "control": "control.csv",
    }
    deer |= {"indices": indices, "inference": "approximate", "checks": False}
    study = {"grids": {"cells": {"polygons": "cells.gpkg", "id": "id"}}, "analyses": {"deer": deer}}
    (folder / "study.yaml").write_text(yaml.safe_dump(study), "utf-8")


def command(folder: Path, out: str) -> tuple[float, float]:
    """CPU seconds, and the last total."""
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    done = subprocess.run(
        [sys.executable, "-m", "wildgrid.pipeline", "run", "study.yaml", "--out", out],
        cwd=folder,
        env=os.environ | {"JAX_COMPILATION_CACHE_DIR": str(folder / "compiled")},
        check=False,
    )
    print(f"The command's exit status was {done.returncode}.")
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    total = pd.read_csv(folder / out / "tables" / "deer_total.csv")["median"].iloc[-1]
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime, total


def tmb(folder: Path, data: AbundanceData) -> tuple[float, float]:
    touching = np.zeros((len(data.cells),) * 2)
    touching[tuple(data.neighbours.T)] = 1
    touching += touching.T
    arrays = {"hunting": data.hunting, "control": data.control, "days": data.effort}
    for name, values in (arrays | {"laplacian": np.diag(touching.sum(1)) - touching}).items():
        np.savetxt(folder / f"{name}.txt", values, "%g", ",")
    seen = observations(data)
    seen["year"] -= data.years[0]
    seen.assign(route=seen.groupby(["index", "cell"]).ngroup()).to_csv(
        folder / "seen.txt", index=False
    )
    shutil.copy(PEERS / "abundance.cpp", folder)
    said = subprocess.check_output(["Rscript", PEERS / "abundance.R"], cwd=folder, text=True)
    cpu, total, status = map(float, said.split()[-3:])
    if status:
        print("TMB's optimiser did not report convergence.")
    return cpu, total


def refits(data: AbundanceData) -> None:
    """Each fit is timed up to its optimum, and up to the 200 draws that a check takes from it."""
    layout = Layout(data, Prior(), Terms(), series_of(data, use_effort=True)[0])
    unknowns, first, rows = Unknowns(layout), None, {}
    jobs = [{}, {"years": len(data.years) - 1}, *({"without": i.name} for i in data.indices)]
    for left_out in jobs:
        started = time.process_time()
        with laplace.one_thread():
            fit = laplace.approximate(model_of(layout, unknowns, **left_out), first)
            optimised = time.process_time()
            fit.draws(200, np.random.default_rng(0))
        rows[str(left_out or "first fit")] = optimised - started, time.process_time() - started
        first = first or fit
    table = pd.DataFrame(rows, ["optimum", "draws"]).T
    both = pd.concat({"CPU-s": table, "÷ the first's": table / table.iloc[0]}, axis=1)
    print(both.round(2).to_string())


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--side", type=int, default=15)
    parser.add_argument("--no-tmb", action="store_true")
    given = parser.parse_args()
    land = Land.lattice(given.side, given.side)
    prefecture = simulate(KINDS["moving"], np.random.default_rng(0), land)
    with TemporaryDirectory() as scratch:
        folder = Path(scratch)
        write_study(folder, prefecture.data, given.side)
        found = {name: command(folder, name) for name in ("compiling", "compiled")}
        memory = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / 1e6
        found |= {} if given.no_tmb else {"TMB": tmb(folder, prefecture.data)}
    table = pd.DataFrame(found, ["CPU-s", "last total"]).T
    print(table.assign(ratio=table["CPU-s"] / table["CPU-s"].iloc[-1]).round(2))
    print(f"The truth is {prefecture.numbers[:, -1].sum()}. The command took {memory:.1f} GB.")
    refits(prefecture.data)


if __name__ == "__main__":
    main()
