"""A boar study with a survey of the acorns and a known fever, through the command line."""

from dataclasses import replace

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely
import yaml

from wildgrid.estimators.operating_model import KINDS, Land, simulate
from wildgrid.pipeline.cli import main

pytestmark = pytest.mark.slow


def test_a_mast_survey_and_stated_die_offs_reach_the_fit(tmp_path):
    world = replace(KINDS["boar_fever"], mast_survey=True)
    herd = simulate(world, np.random.default_rng(2), Land.lattice(5, 5))
    data = herd.data
    north, east = 5000 * np.array(np.divmod(np.arange(25), 5))
    boxes = shapely.box(east, north, east + 5000, north + 5000)
    gpd.GeoDataFrame({"id": data.cells}, geometry=boxes, crs=6676).to_file(tmp_path / "cells.gpkg")
    keys = pd.MultiIndex.from_product([data.cells, data.years], names=["cell", "year"])
    tables = {
        "harvest": keys.to_frame(False).assign(catch=data.hunting.ravel()),
        "control": keys.to_frame(False).assign(catch=data.control.ravel()),
        "acorns": pd.DataFrame({"年度": data.years, "豊凶指数": data.mast.round(1)}),
    }
    for index in data.indices:
        seen = {"count": index.value, "effort": index.effort}
        if index.scale:
            seen = {"value": index.value, "sd": index.cv * index.value}
        place = {"cell": data.cells[index.place], "year": index.year}
        tables[index.name] = pd.DataFrame(place | seen)
    for name, table in tables.items():
        table.to_csv(tmp_path / f"{name}.csv", index=False)
    fever = sorted({int(y) for y in data.years[0] + herd.past[0].autumn.years_to_fever})
    boar = {
        "model": "abundance",
        "grid": "cells",
        "harvest": "harvest.csv",
        "control": "control.csv",
        "indices": {
            "sightings": "sightings.csv",
            "traps": "traps.csv",
            "cameras": {"source": "cameras.csv", "absolute": True},
        },
        "mast": "acorns.csv",
        "die_offs": fever,
        "inference": "approximate",
        "checks": False,
    }
    study = {"grids": {"cells": {"polygons": "cells.gpkg", "id": "id"}}, "analyses": {"boar": boar}}
    (tmp_path / "study.yaml").write_text(yaml.safe_dump(study), "utf-8")

    with pytest.raises(SystemExit) as status:
        main(["run", str(tmp_path / "study.yaml"), "--out", str(tmp_path / "out")])
    assert status.value.code == 0

    def table(name):
        return pd.read_csv(tmp_path / "out" / "tables" / f"boar_{name}.csv")

    last = table("total").iloc[-1]
    assert last["lower"] < herd.numbers[:, -1].sum() < last["upper"]
    # The survey follows the true crop closely, so its correlation rises above the prior's 0.6.
    assert table("parameters").set_index("parameter").loc["mast_survey", "median"] > 0.6
    assert np.corrcoef(table("catchability")["median"], np.log(data.mast))[0, 1] < -0.7
    lost = table("die_off").groupby("year")["median"].max()
    assert (lost[fever] > 40).all()
    assert not lost[: lost.index.get_loc(fever[0])].any()
