"""An `abundance` result in words."""

from collections.abc import Iterator

import pandas as pd

from wildgrid.estimators.abundance.data import DETECTION_SD
from wildgrid.estimators.abundance.last_year import base_year_of, size_is_known, species_of
from wildgrid.estimators.result import Result
from wildgrid.pipeline.analyses.abundance.charts import charts, relative_total, totals_of
from wildgrid.pipeline.analyses.abundance.settings import AbundanceSettings
from wildgrid.pipeline.analyses.abundance.trend import Trend, interval, trend
from wildgrid.pipeline.analyses.account import Account, Answer, ByZone, about
from wildgrid.text.messages import Message, listing

UENO = (
    "Ueno, M. 2008. Analyses of population dynamics and establishment of harvest-based population "
    "estimation methods in the sika deer (Cervus nippon) in Hokkaido, Japan. Doctoral thesis, "
    "Hokkaido University."
)
DENSEST = 5


def account(result: Result, settings: AbundanceSettings) -> Account:
    """Fits in format 1 lack the year's end, the terms and the checks, and are described without."""
    known, layers = size_is_known(result), result.layers
    died = ["die_off"] if result.facts.get("die_offs") else []
    amounts = ["density", "trend", *died, "harvest_rate", "fine_density"]
    maps = (amounts if known else ["trend", *died]) if settings.grid else []
    main_total = "total_year_end" if known else "relative_total"
    change, autumn = trend(totals_of(result), base_year_of(result)), Message("in autumn")
    figure = change.figure if result.facts.get("trend_known", True) else Message("In doubt")
    return Account(
        title=Message("Population size"),
        headlines=list(_headlines(result, change)),
        methods=list(_methods(result, settings)),
        references=[UENO, *(species_of(result).sources if "species" in result.facts else ())],
        charts=list(charts(result)),
        maps=[name for name in maps if name in layers],
        years_mapped={"die_off": result.facts.get("die_off_years", ())},
        answers=[_how_many(result), Answer("trend", figure, change.detail)],
        front_chart=None if known else relative_total(result),
        seasons={f"total_{grid}": autumn for grid in settings.totals or ()},
        main_total=main_total if main_total in layers else "total",
        fiscal_years=True,
        records=["kills"],
        species=species_of(result).title,
        species_is_assumed=result.facts.get("species_assumed", False),
        is_trend_only=not known,
        by_zone=list(_by_zone(result, settings)),
    )


def _by_zone(result: Result, settings: AbundanceSettings) -> Iterator[ByZone]:
    total = "total_year_end" if "total_year_end" in result.layers else "total"
    for grid in settings.totals or ():
        if zones := result.layers.get(f"{total}_{grid}"):
            yield ByZone.of_layer("numbers", zones, result.layers[total])


def _year_end(result: Result) -> pd.Series:
    return totals_of(result).iloc[:, -1] - result.tables["kills"]["hunting"].iloc[-1]


def _how_many(result: Result) -> Answer:
    if not size_is_known(result):
        return Answer("how many", Message("Not known"), Message("These data cannot tell."))
    last, end = totals_of(result).iloc[:, -1], interval(_year_end(result))
    detail = Message(
        "The median at the end of fiscal {year}; {percent:g}% interval {low:,.0f} to "
        "{high:,.0f}. In the autumn, before the hunt, there were {autumn:,.0f}.",
        year=int(last.name),
        autumn=about(last.median()),
        **end,
    )
    return Answer("how many", Message("{count:,.0f} animals", count=end["median"]), detail)


def _headlines(result: Result, change: Trend) -> Iterator[Message]:
    if known := size_is_known(result):
        yield from _size(result)
    yield Message("{fact} {advice}", fact=change.sentence, advice=change.detail)
    yield from _die_offs(result)
    if known:
        yield from _particulars(result)
    else:
        yield Message(
            "These data do not tell how many animals there are, so no total is quoted. The tables "
            "of numbers and density must not be used to set a cull."
        )


def _size(result: Result) -> Iterator[Message]:
    last = totals_of(result).iloc[:, -1]
    yield Message(
        "In autumn {year} there were about {median:,.0f} animals (median; {percent:g}% "
        "interval {low:,.0f} to {high:,.0f}), or {density:.1f} per km².",
        year=int(last.name),
        density=float(last.median() / result.tables["cells"]["area"].sum()),
        **interval(last),
    )
    yield Message(
        "At the end of that fiscal year, after its hunting, about {median:,.0f} were left "
        "(median; {percent:g}% interval {low:,.0f} to {high:,.0f}).",
        **interval(_year_end(result)),
    )


def _die_offs(result: Result) -> Iterator[Message]:
    is_winter = species_of(result).die_off_season == "winter"
    cause = Message("a killing winter") if is_winter else Message("swine fever")
    cells, die_offs = len(result.tables["cells"]), result.facts.get("die_offs", ())
    for found in die_offs:
        where = Message("in {count} of {all} cells", count=found["cells"], all=cells)
        yield Message(
            "In fiscal {year} there was a die-off {where}, such as {cause} brings. About "
            "{share:.0%} of all the animals died beyond the usual.",
            year=found["year"],
            where=where if found["cells"] < cells else Message("over the whole region"),
            cause=cause,
            share=found["share"],
        )
    if die_offs:
        yield Message(
            "Die-offs are not counted in the growth rate, and projections assume that none recurs."
        )


def _particulars(result: Result) -> Iterator[Message]:
    totals, cells = totals_of(result), result.tables["cells"]
    last = totals.iloc[:, -1]
    if share := result.facts.get("detection_share"):
        yield Message(
            "{share:.0%} of the total's uncertainty comes from not knowing what share of the "
            "animals the counts find. Measuring that share, and stating `detection` and "
            "`detection_sd`, would narrow the interval.",
            share=share,
        )
    kills = result.tables["kills"].set_index("year")
    survivors = totals.iloc[:, -2] - kills["hunting"].iloc[-2]
    yield Message(
        "In the year to that autumn the population added about {median:,.0f} animals by itself "
        "({percent:g}% interval {low:,.0f} to {high:,.0f}), and {kills:,.0f} were killed.",
        kills=float(kills["hunting"].iloc[-2] + kills["control"].iloc[-1]),
        **interval(last + kills["control"].iloc[-1] - survivors),
    )
    if len(cells) > DENSEST:
        density = result.layers["density"].central.isel(year=-1).to_series()
        # A sliver on the border can have any density and hardly an animal.
        sizeable = (cells["area"] >= cells["area"].median() / 2).to_numpy()
        top = density[sizeable].nlargest(DENSEST)
        yield Message(
            "Density is highest in {cells}, at {low:.0f} to {high:.0f} per km².",
            cells=listing(top.index),
            low=float(top.min()),
            high=float(top.max()),
        )
    surveyed = int(result.layers["surveyed"].summary["estimate"].sum()) if len(cells) > 1 else 1
    if surveyed < len(cells):
        yield Message(
            "{surveyed} of the {all} cells have a survey of their own; the others are less "
            "certain.",
            surveyed=surveyed,
            all=len(cells),
        )


def _methods(result: Result, settings: AbundanceSettings) -> Iterator[Message]:
    facts, prior = result.facts, result.facts["prior"]
    yield Message(
        "Numbers were estimated with a harvest-based state-space model (Ueno 2008, chapter 4). The "
        "animals that survive the hunting season are multiplied by a growth factor with lognormal "
        "noise, and the next summer's control kills are subtracted. Every total comes from joint "
        "draws of the posterior, made by {method}.",
        method=Message("Laplace's approximation")
        if "approximation" in facts
        else Message("the No-U-Turn sampler"),
    )
    if prior["crowding"] or prior["crowding_sd"]:
        yield Message(
            "The growth factor was Rmax / (1 + b × density). The prior of Rmax had median "
            "{rate:.3g} and sd {rate_sd:.2g} on the log scale; that of b had centre {crowding:.3g} "
            "and sd {crowding_sd:.2g}.",
            **{name: prior[name] for name in ("rate", "rate_sd", "crowding", "crowding_sd")},
        )
    elif facts["density_dependent"]:
        yield Message(
            "The growth factor could fall as density rose. At the typical density, its prior had "
            "median {rate:.3g} and sd {rate_sd:.2g} on the log scale.",
            rate=prior["rate"],
            rate_sd=prior["rate_sd"],
        )
    else:
        yield Message(
            "The growth factor did not depend on density. Its prior had median {rate:.3g} and sd "
            "{rate_sd:.2g} on the log scale.",
            rate=prior["rate"],
            rate_sd=prior["rate_sd"],
        )
    if settings.growth.prior_from:
        yield Message(
            "That prior came from the cohort analysis {name}.", name=settings.growth.prior_from
        )
    if facts["growth_covariates"]:
        yield Message("Growth also depended on {names}.", names=listing(facts["growth_covariates"]))
    yield Message(
        "Each index followed density, with its own error: negative binomial for counts and "
        "lognormal otherwise."
    )
    if names := facts["relative_indices"]:
        yield Message("The relative indices were {names}.", names=listing(names))
    if names := facts["absolute_indices"]:
        yield Message("The absolute indices were {names}.", names=listing(names))
    if len(result.tables["cells"]) > 1:
        yield Message(
            "The first year's log density was a conditional autoregressive field over neighbouring "
            "cells, and all cells shared a yearly effect on growth."
        )
    yield from _additions(result)
    if settings.downscale:
        yield Message(
            "Each cell's animals were shared out over the grid {grid} in proportion to {weight}. "
            "The intervals there do not include the doubt about that sharing.",
            grid=settings.downscale.grid,
            weight=listing(settings.downscale.by or [settings.downscale.preference_from]),
        )


def _additions(result: Result) -> Iterator[Message]:
    """The terms beyond the published model."""
    facts, names = result.facts, result.parameters.index
    if "movement" in names:
        yield Message("Survivors spread from denser cells to their emptier neighbours.")
    if "compensation" in names:
        yield Message(
            "Growth could make up for a part of the kills, so that the growth equation alone does "
            "not fix the population's size."
        )
    if facts.get("terms", {}).get("index_effects") and facts["relative_indices"]:
        yield Message(
            "Relative indices could differ lastingly between places and share errors within a "
            "year. Those recorded by hunters could also drift, and level off at high density."
        )
    if facts["kills_follow_numbers"]:
        yield Message(
            "Each cell's harvest rate varied about a yearly level, with its effort where that was "
            "recorded, a cell effect, a random walk and noise. This allows for more animals being "
            "killed where there are more."
        )
    if "catchability" in result.layers:
        yield Message(
            "Trap rates and harvest rates shared one catchability a year, so that a fall in both "
            "in a good year for acorns was not read as a fall in numbers."
        )
    if "mast_survey" in names:
        yield Message("The survey of the acorn crop informed that catchability.")
    if "die_off" in result.layers:
        yield Message(
            "Every year was screened for a die-off. Where one was found, its cells had a "
            "mortality of their own, apart from growth, crowding and compensation."
        )
    if misfit := facts.get("size_misfit"):
        yield Message(
            "The population size that the kills and the relative indices point to was given a "
            "further error of {sd:.2f} on the log scale, so that it does not overrule any absolute "
            "index.",
            sd=misfit,
        )
    if facts.get("detection_share"):
        yield Message(
            "The share of the animals that the absolute indices found was given an error of "
            "{sd:.2f} on the log scale. It widens the intervals, and does not move the medians.",
            sd=DETECTION_SD,
        )
    if facts.get("by_sex"):
        yield Message("Females and males were followed apart, and only females bore young.")
