"""An `abundance` result in the thesis's figures, and its checks in figures."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from wildgrid.estimators.abundance import dynamics
from wildgrid.estimators.abundance.last_year import base_year_of, size_is_known
from wildgrid.estimators.intervals import bounds
from wildgrid.estimators.result import Result
from wildgrid.pipeline.analyses.account import Chart
from wildgrid.text.messages import Message

_AS_CHART = {"year": "x", "estimate": "y"}


def totals_of(result: Result, layer: str = "total") -> pd.DataFrame:
    """(draw, year)."""
    draws = result.layers[layer].draws
    assert draws is not None
    return draws.transpose("draw", "year").to_pandas().astype(float)


def charts(result: Result) -> Iterator[Chart]:
    """The estimates first, and then the checks that this fit has. None shows an unknown size."""
    known, layers = size_is_known(result), result.layers
    if known:
        yield _total(result)
    yield relative_total(result)
    if "records" not in result.tables:  # which have their own chart of the kills
        yield _kills(result)
    yield from (_indices(result), _growth(result))
    if known and "total_by_sex" in layers:
        yield _sexes(result)
    if "catchability" in layers:
        yield _catchability(result)
    if "yearly_index" in layers:
        yield _routes(result)
    if known and result.facts["density_dependent"]:
        yield _crowding(result)
    if result.facts["growth_covariates"] or result.facts["initial_covariates"]:
        yield _coefficients(result)
    for name, chart in _CHECKS.items():
        if name in result.tables and (known or name not in ("retrospective", "left_out")):
            yield chart(result)


def relative_total(result: Result) -> Chart:
    """Each autumn's total over that of the base year."""
    totals, base_year = totals_of(result), base_year_of(result)
    return Chart(
        "relative_total",
        "lines",
        _band(totals.columns.to_numpy(), totals.div(totals[base_year], axis=0).to_numpy()),
        Message("Total in autumn, relative to {year}", year=base_year),
        Message("Year"),
        Message("times"),
        Message("A change is known more closely than the number of animals."),
        reference=1,
        x_marks=_die_offs(result),
    )


def _die_offs(result: Result) -> list[tuple[float, Message]]:
    """Each lies between two autumns; a run of years is marked once, in its middle."""
    after = np.array([found["autumn_after"] for found in result.facts.get("die_offs", ())])
    runs = np.split(after, np.flatnonzero(np.diff(after) > 1) + 1)
    return [(float(run.mean() - 0.5), Message("die-off")) for run in runs if len(run)]


def _catchability(result: Result) -> Chart:
    layer = result.layers["catchability"]
    return Chart(
        "catchability",
        "lines",
        layer.to_frame().rename(columns=_AS_CHART).drop(columns="sd"),
        layer.title,
        Message("Year"),
        layer.unit,
        Message("Below 1, boar were hard to trap, as they are when acorns are plentiful."),
        reference=1,
    )


def _band(x: np.ndarray, draws: np.ndarray) -> pd.DataFrame:
    (lower, upper), median = bounds(draws), np.median(draws, axis=0)
    columns = {"y": draws.mean(axis=0), "lower": lower, "upper": upper, "median": median}
    return pd.DataFrame({"x": x, **columns})


def _total(result: Result) -> Chart:
    totals = totals_of(result)
    return Chart(
        "total",
        "lines",
        _band(totals.columns.to_numpy(), totals.to_numpy()),
        Message("Total in autumn"),
        Message("Year"),
        Message("animals"),
        Message("After the summer's control kills, and before the hunting season."),
        reference=0,
        x_marks=_die_offs(result),
    )


def _kills(result: Result) -> Chart:
    kills = result.tables["kills"]
    labels = {"hunting": Message("Hunting season"), "control": Message("Control before autumn")}
    parts = [
        pd.DataFrame({"x": kills["year"], "y": kills[name], "series": [label] * len(kills)})
        for name, label in labels.items()
        if name == "hunting" or kills[name].any()
    ]
    data = pd.concat(parts, ignore_index=True)
    return Chart(
        "kills", "bars", data, Message("Animals killed"), Message("Year"), Message("animals")
    )


def _indices(result: Result) -> Chart:
    table = result.tables["index_fit"].rename(columns={"year": "x", "index": "panel"})
    return Chart(
        "indices",
        "points",
        table.assign(y=table["observed"])[["x", "y", "panel"]],
        Message("The indices against the fit"),
        Message("Year"),
        Message("count per unit of effort"),
        Message("Points are observed. Nearly all should lie within the fitted band."),
        curve=table.assign(y=table["expected"])[["x", "y", "lower", "upper", "panel"]],
    )


def _growth(result: Result) -> Chart:
    totals, kills = totals_of(result), result.tables["kills"]
    grown = (totals + kills["control"].to_numpy()).to_numpy()[:, 1:]
    survivors = (totals - kills["hunting"].to_numpy()).to_numpy()[:, :-1]
    return Chart(
        "growth",
        "lines",
        _band(totals.columns.to_numpy()[:-1], grown / np.maximum(survivors, 1)),
        Message("Natural growth to the next year"),
        Message("Year"),
        Message("times a year"),
        Message("What each year's survivors became, with any die-off."),
        reference=1,
    )


def _routes(result: Result) -> Chart:
    layer = result.layers["yearly_index"]
    table = layer.to_frame().dropna().rename(columns=_AS_CHART | {"index": "panel"})
    return Chart(
        "yearly_index", "lines", table.drop(columns="sd"), layer.title, Message("Year"), layer.unit
    )


def _crowding(result: Result) -> Chart:
    growth = dynamics(result).growth
    densities = result.layers["numbers"].summary["estimate"].max("year").to_numpy() / growth.area
    along = np.linspace(0, np.quantile(densities, 0.95), 100)
    typical = np.exp(np.log(growth.rate).mean(axis=1, keepdims=True))
    return Chart(
        "density_dependence",
        "lines",
        _band(along, typical / (1 + growth.crowding * along)),
        Message("Natural growth against density"),
        Message("animals/km²"),
        Message("times a year"),
        reference=1,
    )


def _coefficients(result: Result) -> Chart:
    panels = {"initial": Message("First year's density"), "growth": Message("Natural growth")}
    rows = [
        (
            name,
            *result.parameters.loc[
                f"{part}_{name}_per_sd", ["estimate", "lower", "upper", "median"]
            ],
            label,
        )
        for part, label in panels.items()
        for name in result.facts[f"{part}_covariates"]
    ]
    return Chart(
        "coefficients",
        "intervals",
        pd.DataFrame(rows, columns=["x", "y", "lower", "upper", "median", "panel"]),
        Message("How the landscape affects density and growth"),
        None,
        Message("change in the logarithm per standard deviation of the covariate"),
        Message("An effect is clear where its interval does not cross zero."),
        reference=0,
    )


def _sexes(result: Result) -> Chart:
    layer = result.layers["total_by_sex"]
    table = layer.to_frame().rename(columns=_AS_CHART | {"sex": "series"}).drop(columns="sd")
    return Chart("total_by_sex", "lines", table, layer.title, Message("Year"), layer.unit)


def _retrospective(result: Result) -> Chart:
    table, totals = result.tables["retrospective"], totals_of(result)
    earlier = table[["year", "median"]].rename(columns={"year": "x", "median": "y"})
    earlier["series"] = [Message("data to {year}", year=int(year)) for year in table["last_year"]]
    whole = _band(totals.columns.to_numpy(), totals.to_numpy())
    whole["series"] = [Message("all the data")] * len(whole)
    return Chart(
        "retrospective",
        "lines",
        pd.concat([whole, earlier], ignore_index=True),
        Message("Check: the total in autumn, as earlier years would have had it"),
        Message("Year"),
        Message("animals"),
        Message(
            "The lines should stay within the band. On average their ends differ from today's "
            "estimate by {rho:+z.0%} (Mohn's rho).",
            rho=result.facts["mohns_rho"],
        ),
    )


def _hindcast(result: Result) -> Chart:
    table = result.tables["hindcast"].rename(columns={"year": "x", "index": "panel"})
    return Chart(
        "hindcast",
        "points",
        table.assign(y=table["observed"])[["x", "y", "panel"]],
        Message("Check: each index, predicted a year ahead"),
        Message("Year"),
        Message("count per unit of effort"),
        Message(
            "Points are observed, and should lie within the band. This checks the trend, and says "
            "little of the population's size."
        ),
        curve=table.assign(y=table["expected"])[["x", "y", "lower", "upper", "panel"]],
    )


def _left_out(result: Result) -> Chart:
    table = result.tables["left_out"].rename(columns={"median": "y"})
    table["x"] = [
        Message("without {index}", index=name) if name else Message("all the data")
        for name in table["index"].fillna("")
    ]
    return Chart(
        "left_out",
        "intervals",
        table[["x", "y", "lower", "upper"]],
        Message("Check: the last autumn's total, without each index in turn"),
        None,
        Message("animals"),
        Message(
            "An estimate that moves far without one index rests on that index alone. These "
            "intervals take the absolute indices as stated."
        ),
        reference=float(table["y"].iloc[0]),
    )


def _absolute_fit(result: Result) -> Chart:
    table = result.tables["absolute_fit"].rename(columns={"index": "x", "ratio": "y"})
    return Chart(
        "absolute_fit",
        "intervals",
        table[["x", "y", "lower", "upper"]],
        Message("Check: the absolute counts, pooled, against the fit"),
        None,
        Message("Observed ÷ fitted"),
        Message(
            "The animals counted, over those fitted in the same places. At 0.8, the fit has 1.25 "
            "times as many as were counted."
        ),
        reference=1,
    )


def _index_residuals(result: Result) -> Chart:
    columns = {"year": "x", "ratio": "y", "index": "series"}
    return Chart(
        "index_residuals",
        "lines",
        result.tables["index_residuals"].rename(columns=columns),
        Message("Check: the indices against each other"),
        Message("Year"),
        Message("Observed ÷ fitted"),
        Message("Lines that part over the years show an index that has drifted or changed."),
        reference=1,
    )


_CHECKS = {
    "absolute_fit": _absolute_fit,
    "index_residuals": _index_residuals,
    "retrospective": _retrospective,
    "hindcast": _hindcast,
    "left_out": _left_out,
}
