"""The eight years behind the boar that the demo's cameras film: kills, indices and crop damage."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from wildgrid.estimators.operating_model import KINDS, Land, Prefecture, simulate
from wildgrid.grids.relations import area_weights, neighbours
from wildgrid.grids.zones import Zones
from wildgrid.pipeline.demo.deer import YEARS, index_tables
from wildgrid.pipeline.demo.part import DemoPart

# Swine fever arrives in FY2019. The size comes from the camera videos, so there is no other count.
WORLD = replace(KINDS["boar_fever"], patchiness=0.0, blocks=0.0)
DAMAGE_A_BOAR = 4.0
"""In thousands of yen."""
_ROUNDS = 60


def write(
    folder: Path, grids: Mapping[str, Zones], filmed: np.ndarray, rng: np.random.Generator
) -> DemoPart:
    """`filmed` is the boar in each cell of the fine grid, in the last autumn."""
    zones, towns = grids["hunter"], grids["municipalities"]
    herd = _ending_at(
        area_weights(grids["fine"], zones) @ (filmed / grids["fine"].area), zones, rng
    )
    tables = {"kills": _kills(herd, zones), **index_tables(herd, zones)}
    in_towns = area_weights(zones, towns) @ (herd.numbers / zones.area[:, None])
    damage = DAMAGE_A_BOAR * in_towns * rng.lognormal(0, 0.25, in_towns.shape)
    tables["damage"] = _keys(towns).assign(damage=damage.ravel().round().astype(int))
    for name, table in tables.items():
        table.to_csv(folder / "boar" / f"herd_{name}.csv", index=False, encoding="utf-8-sig")
    truth = {
        "boar_herd_numbers": _keys(zones).assign(truth=herd.numbers.ravel()),
        "boar_herd_total": pd.DataFrame({"year": YEARS, "truth": herd.numbers.sum(axis=0)}),
    }
    return DemoPart(_study(), truth)


def _ending_at(numbers: np.ndarray, zones: Zones, rng: np.random.Generator) -> Prefecture:
    """A past that ends near these numbers: the closest of many, on land made better or worse."""
    seed, wanted, tried = int(rng.integers(2**32)), numbers + 1, []
    land = Land(zones.area, neighbours(zones), quality=wanted / zones.area / WORLD.density)
    for _ in range(_ROUNDS):
        herd = simulate(WORLD, np.random.default_rng(seed), land, len(YEARS), first_year=YEARS[0])
        tried.append(herd)
        shortfall = wanted.sum() / herd.numbers[:, -1].sum()
        land = replace(land, quality=land.quality * shortfall ** (1 / len(tried)))
    return min(tried, key=lambda herd: abs(herd.numbers[:, -1].sum() - numbers.sum()))


def _keys(zones: Zones) -> pd.DataFrame:
    return pd.MultiIndex.from_product([zones.ids, YEARS], names=["cell", "year"]).to_frame(False)


def _kills(herd: Prefecture, zones: Zones) -> pd.DataFrame:
    """The one table that an office keeps, here without the sexes."""
    kinds = {"狩猟": herd.data.hunting, "有害": herd.data.control}
    return pd.concat(
        _keys(zones).assign(kind=kind, catch=kills.ravel().astype(int))
        for kind, kills in kinds.items()
    )


def _study() -> dict[str, Any]:
    abundance = {
        "model": "abundance",
        "species": "boar",
        "grid": "hunter",
        "kills": "boar/herd_kills.csv",
        "indices": {name: f"boar/herd_{name}.csv" for name in ("sightings", "traps")},
        "cameras": {"analysis": "boar"},
        "damage": {"source": "boar/herd_damage.csv", "grid": "municipalities", "unit": "千円"},
        "totals": ["municipalities"],
    }
    plan = {
        "abundance": "boar_herd",
        "until": int(YEARS[-1]) + 5,
        "target": {"share": 0.5, "of_year": int(YEARS[-1])},
    }
    return {"analyses": {"boar_herd": abundance}, "plans": {"boar_plan": plan}}
