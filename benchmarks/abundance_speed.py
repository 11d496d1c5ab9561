"""Time and memory of a whole `wildgrid run` of a simulated prefecture with three indices.

    python -m benchmarks.abundance_speed [--rows 15] [--columns 15] [--years 12] [--once] [--tmb]
        [--baseline PYTHON]

The run has the default settings: NUTS, the checks, a plan and every output. It is timed with no
model compiled and then, unless `--once`, with the compiled code kept. With `--tmb` it is instead an
approximate fit alone, beside TMB's fit of the same model. TMB's compiling is not timed.
`--baseline` is a Python with another version of wildgrid, which then runs the same study.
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
from wildgrid.estimators.abundance import AbundanceData
from wildgrid.estimators.operating_model import KINDS, Land, simulate


def observations(data: AbundanceData) -> pd.DataFrame:
    tables = [
        pd.DataFrame(
            {"index": k, "cell": i.place, "year": i.year, "count": i.value, "effort": i.effort}
        )
        for k, i in enumerate(data.indices)
    ]
    return pd.concat(tables, ignore_index=True)


def write_study(folder: Path, data: AbundanceData, columns: int, like_tmb: bool) -> None:
    north, east = 5000 * np.array(np.divmod(np.arange(len(data.cells)), columns))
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
        if like_tmb and indices[name]["absolute"]:
            indices[name]["detection_sd"] = 0
    deer = {
        "model": "abundance",
        "grid": "cells",
        "harvest": "harvest.csv",
        "control": "control.csv",
    }
    deer |= {"indices": indices} | (
        {"inference": "approximate", "checks": False} if like_tmb else {}
    )
    study = {"grids": {"cells": {"polygons": "cells.gpkg", "id": "id"}}, "analyses": {"deer": deer}}
    if not like_tmb:
        last = int(data.years[-1])
        plan = {"abundance": "deer", "until": last + 5, "target": {"share": 0.5, "of_year": last}}
        study["plans"] = {"halve": plan}
    (folder / "study.yaml").write_text(yaml.safe_dump(study), "utf-8")


def command(folder: Path, out: str, python: str = sys.executable) -> tuple[float, float, float]:
    """CPU seconds, seconds on the clock, and the last total."""
    before, started = resource.getrusage(resource.RUSAGE_CHILDREN), time.monotonic()
    done = subprocess.run(
        [python, "-m", "wildgrid.pipeline", "run", "study.yaml", "--out", out],
        cwd=folder,
        env=os.environ | {"JAX_COMPILATION_CACHE_DIR": str(folder / "compiled")},
        check=False,
    )
    print(f"The command's exit status was {done.returncode}.")
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    total = pd.read_csv(folder / out / "tables" / "deer_total.csv")["median"].iloc[-1]
    cpu = after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime
    return cpu, time.monotonic() - started, total


def tmb(folder: Path, data: AbundanceData) -> tuple[float, float, float]:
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
    return cpu, np.nan, total


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    for name, default in {"rows": 15, "columns": 15, "years": 12}.items():
        parser.add_argument(f"--{name}", type=int, default=default)
    parser.add_argument("--once", action="store_true")
    parser.add_argument("--tmb", action="store_true")
    parser.add_argument("--baseline")
    given = parser.parse_args()
    land = Land.lattice(given.rows, given.columns)
    prefecture = simulate(KINDS["moving"], np.random.default_rng(0), land, given.years)
    with TemporaryDirectory() as scratch:
        folder = Path(scratch)
        write_study(folder, prefecture.data, given.columns, like_tmb=given.tmb)
        runs = ("compiling", "compiled")[: 2 - given.once]
        found = {out: command(folder, out) for out in runs}
        memory = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / 1e6
        found |= {"TMB": tmb(folder, prefecture.data)} if given.tmb else {}
        for out in runs if given.baseline else ():
            found[f"baseline, {out}"] = command(folder, f"baseline-{out}", given.baseline)
            ratio = np.divide(found[out], found[f"baseline, {out}"])
            print(f"{out}: {ratio[0]:.2f} of the baseline's CPU time, {ratio[1]:.2f} of its clock.")
    print(pd.DataFrame(found, ["CPU-s", "clock s", "last total"]).T.round())
    print(f"The truth is {prefecture.numbers[:, -1].sum()}. The command took {memory:.1f} GB.")


if __name__ == "__main__":
    main()
