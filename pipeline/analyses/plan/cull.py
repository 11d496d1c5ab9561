"""A solved cull as tables: by zone, by zone and year, and against its chance of success."""

import numpy as np
import pandas as pd
import xarray as xr

from wildgrid.estimators.intervals import bounds
from wildgrid.estimators.planning import Cull, Outlook, Target
from wildgrid.estimators.planning.target import RATE_STEP, chance_curve
from wildgrid.estimators.result import Layer, Result, labelled, parameter_table
from wildgrid.text.messages import Message, listing

WHOLE = "all"
_FACTORS = np.linspace(0.4, 1.4, 11)
_MUCH_UNCULLED = 0.2


def of_cull(
    outlook: Outlook, target: Target, cull: Cull, zones: list[str], grid: str | None
) -> Result:
    """`zones` names the target's zones, and `grid` their grid if they have one."""
    reachable = ~np.isnan(cull.animals)
    solved = {"cull": cull.animals}
    if target.policy == "rate" and cull.level is not None:
        solved["rate"] = np.where(reachable, cull.level * RATE_STEP, np.nan)
    table = pd.DataFrame(
        {
            "zone": zones,
            "cull": cull.animals,
            "last_catch": outlook.last_catch @ target.zones,
            "chance": cull.chance,
            "reachable": np.where(reachable, "yes", "no"),
        }
        | solved
    )
    rows = {
        name if grid is None else labelled(name, zone): {"estimate": value}
        for name, values in solved.items()
        for zone, value in zip(zones, values, strict=True)
    }
    layers = {}
    if grid is not None:
        by_zone = xr.DataArray(cull.animals, {"cell": np.array(zones, dtype=object)}, ["cell"])
        title = Message("Yearly cull that meets the target")
        if target.policy != "quota":
            title = Message("First year's cull that meets the target")
        layers["cull"] = Layer.from_estimate(
            by_zone, title, Message("animals"), grid=grid, is_total=True
        )
    culls, chances = chance_curve(outlook, target, cull, _FACTORS)
    curve = {"zone": np.tile(zones, len(culls)), "cull": culls.ravel(), "chance": chances.ravel()}
    limit = np.median(np.atleast_2d(target.limit).sum(axis=1))
    return Result(
        "plan",
        parameter_table(rows),
        layers,
        warnings=[] if reachable.all() else [_out_of_reach(outlook, cull, zones, grid)],
        notes=[] if target.policy == "rate" else _about_refuges(outlook),
        tables={
            "target": table,
            "plan": _by_year(outlook, target, cull, zones),
            "chance_curve": pd.DataFrame(curve).sort_values(
                "zone", kind="stable", ignore_index=True
            ),
        },
        facts={"policy": target.policy, "limit": float(limit)},
    )


def _by_year(outlook: Outlook, target: Target, cull: Cull, zones: list[str]) -> pd.DataFrame:
    """Where a later year's cull depends on how the herd fares, this has its median."""
    future = cull.future

    def by_zone(values: np.ndarray) -> np.ndarray:
        return target.zones.T @ values[..., 1:]

    catch, numbers = by_zone(future.catch), by_zone(future.at(target.judged))
    kills = np.median(catch, axis=0).round() + 0 * cull.animals[:, None]
    kills[:, : None if target.policy == "quota" else 1] = cull.animals[:, None]
    columns = {"cull": kills}
    if future.female_catch is not None:
        share = by_zone(future.female_catch).sum(axis=0) / np.maximum(catch.sum(axis=0), 1e-12)
        columns["cull_females"] = (share * kills).round()
        columns["cull_males"] = kills - columns["cull_females"]
    lower, upper = bounds(numbers)
    met = [target.met(future, 1 + season).mean(axis=0) for season in range(outlook.seasons)]
    columns |= {
        "last_catch": np.repeat((outlook.last_catch @ target.zones)[:, None], outlook.seasons, 1),
        "median": np.median(numbers, axis=0),
        "lower": lower,
        "upper": upper,
        "chance": np.transpose(met),
    }
    if target.policy == "adaptive":
        columns["planned_index"] = target.path(outlook).T
    years = outlook.start.year + 1 + np.arange(outlook.seasons)
    keys = {"zone": np.repeat(zones, len(years)), "year": np.tile(years, len(zones))}
    return pd.DataFrame(keys | {name: values.ravel() for name, values in columns.items()})


def _about_refuges(outlook: Outlook) -> list[Message]:
    """Kills say nothing of these cells, and the fit is surer of them than it should be."""
    numbers = outlook.start.numbers.mean(axis=0)
    unculled = numbers * (outlook.last_catch == 0)
    if (share := float(unculled.sum() / numbers.sum())) < _MUCH_UNCULLED:
        return []
    largest = np.argsort(-unculled, kind="stable")[: np.count_nonzero(unculled)]
    text = Message(
        "About {share:.0%} of the animals are in cells with no kills last year, most of all in "
        "{cells}. Unless they have been counted there, the cull may be too small for its stated "
        "chance. Block counts in those cells would make it surer.",
        share=share,
        cells=listing(outlook.start.cells[largest]),
    )
    return [text]


def _out_of_reach(outlook: Outlook, cull: Cull, zones: list[str], grid: str | None) -> Message:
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
    names = listing(np.array(zones)[beyond])
    return Message("The target cannot be reached in {zones}. {why}", zones=names, why=why)
