"""A solved cull as tables: by zone and year, as a rule, and against its chance of success."""

import numpy as np
import pandas as pd
import xarray as xr

from wildgrid.estimators.planning import Cull, Outlook, Target
from wildgrid.estimators.planning.policies import Revised, revision
from wildgrid.estimators.planning.target import RATE_STEP, chance_curve
from wildgrid.estimators.result import Layer, Result, labelled, parameter_table
from wildgrid.pipeline.analyses.plan.breakdown import culls
from wildgrid.pipeline.analyses.plan.history import History
from wildgrid.pipeline.analyses.plan.results import numbers_by_zone
from wildgrid.pipeline.analyses.plan.zoning import Zoning
from wildgrid.text.messages import Message, listing

_FACTORS = np.array([0.4, 0.6, 0.8, 0.9, 1, 1.1, 1.2, 1.4])
_AS_ZONE = {"cell": "zone"}


def of_cull(
    outlook: Outlook, target: Target, cull: Cull, grid: str | None, zoning: Zoning, history: History
) -> Result:
    """`grid` is that of the target's zones, if it has any."""
    zones, reachable = zoning.names(grid), ~np.isnan(cull.animals)
    solved = {"cull": cull.animals}
    if target.policy == "rate":
        solved["rate"] = np.where(reachable, cull.level * RATE_STEP, np.nan)
    table = pd.DataFrame(
        {
            "zone": zones,
            "cull": cull.animals,
            "last_catch": zoning.last_kills(history, grid, outlook.start.year),
            "chance": cull.chance,
            "reachable": np.where(reachable, "yes", "no"),
        }
        | solved
        | {"target_numbers": np.median(np.atleast_2d(target.limit), axis=0)}
    )
    rows = {
        name if grid is None else labelled(name, zone): {"estimate": value}
        for name, values in solved.items()
        for zone, value in zip(zones, values, strict=True)
    }
    tables = {"target": table} | _by_year(outlook, target, cull, grid, zoning, history)
    if isinstance(cull.policy, Revised) and outlook.seasons > 1:
        tables["rule"] = _rule(cull.policy, cull.animals, zones, outlook.start.year)
    first, chances = chance_curve(outlook, target, cull, _FACTORS)
    tables["chance_curve"] = pd.DataFrame(
        {"zone": zones.repeat(len(first)), "cull": first.T.ravel(), "chance": chances.T.ravel()}
    )

    layers = {}
    for name in zoning.ids:
        title = Message("The cull in {year} by {grid}", year=outlook.start.year + 1, grid=name)
        next_year = tables[f"plan_{name}"].query("year == year.min()")
        by_zone = xr.DataArray(next_year["cull"].to_numpy(), {"cell": zoning.names(name)})
        layers["cull" if name == grid else f"cull_{name}"] = Layer.from_estimate(
            by_zone, title, Message("animals"), grid=name, is_total=name == grid
        )
    return Result(
        "plan",
        parameter_table(rows),
        layers,
        warnings=[] if reachable.all() else [_out_of_reach(outlook, cull, zones, grid)],
        tables=tables,
        facts={"policy": target.policy, "grids": list(zoning.ids)},
    )


def _by_year(
    outlook: Outlook, target: Target, cull: Cull, grid: str | None, zoning: Zoning, history: History
) -> dict[str, pd.DataFrame]:
    """Where a later year's cull depends on how the herd fares, these have its median."""
    future, year = cull.future, outlook.start.year
    kills = np.median(target.zones.T @ future.catch[..., 1:], axis=0).round()
    kills[:, : None if target.policy == "quota" else 1] = cull.animals[:, None]
    kills[np.isnan(cull.animals)] = np.nan

    tables, plans = {}, {}
    for name, split in culls(kills, future, grid, zoning, history, year).items():
        by_sex = split.groupby(["cell", "year", "sex"])["cull"].sum(skipna=False).unstack()
        amounts = {"cull": by_sex.sum(axis="columns", skipna=False)}
        amounts |= {f"cull_{sex}s": by_sex[sex] for sex in ("female", "male") if sex in by_sex}
        numbers = numbers_by_zone(outlook, future, target.judged, zoning, name)
        last = zoning.last_kills(history, name, year).repeat(outlook.seasons)
        plan = numbers[["cell", "year"]].join(pd.DataFrame(amounts), on=["cell", "year"])
        plans[name] = plan.assign(last_catch=last).join(numbers[["median", "lower", "upper"]])
        if name is None:
            tables["culls"] = split.drop(columns="cell")
        else:
            tables |= {f"plan_{name}": plans[name], f"culls_{name}": split}

    met = [target.met(future, 1 + season).mean(axis=0) for season in range(outlook.seasons)]
    plan = plans[grid].rename(columns=_AS_ZONE).assign(chance=np.transpose(met).ravel())
    if isinstance(cull.policy, Revised):
        plan["planned_index"] = cull.policy.path.T.ravel()
    return {"plan": plan} | tables


def _rule(policy: Revised, first: np.ndarray, zones: np.ndarray, year: int) -> pd.DataFrame:
    """Each later year's cull, at every tenth of the index in the autumn before."""
    highest = max(1.5, 1.5 * float(policy.path.max()))
    levels = np.arange(1, round(10 * highest) + 1) / 10
    planned = policy.path[:-1].T[..., None]
    cull = (first[:, None, None] * revision(levels, planned, policy.catch_up)).round()
    keys = [zones, year + 2 + np.arange(planned.shape[1]), levels]
    index = pd.MultiIndex.from_product(keys, names=["zone", "year", "index"])
    return pd.DataFrame({"cull": cull.ravel()}, index).reset_index()


def _out_of_reach(outlook: Outlook, cull: Cull, zones: np.ndarray, grid: str | None) -> Message:
    beyond = np.isnan(cull.animals)
    why = Message(
        "Even killing {limit:.0%} of the animals in every open cell each year gives a chance "
        "of {chance:.0%} at best; the scenario target shows that cull. Allow more years, open "
        "more cells, or ease the target.",
        limit=outlook.max_harvest_rate,
        chance=float(cull.chance[beyond].max()),
    )
    if grid is None:
        return Message("The target cannot be reached. {why}", why=why)
    names = listing(zones[beyond])
    return Message("The target cannot be reached in {zones}. {why}", zones=names, why=why)
