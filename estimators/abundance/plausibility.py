"""Hold a fitted herd against what its species can do. Totals are (draw, year)."""

from collections.abc import Mapping

import numpy as np

from wildgrid.estimators.abundance.arrays import Layout
from wildgrid.estimators.species import BOAR, DEER
from wildgrid.estimators.verdicts import Doubt
from wildgrid.text.messages import Message, listing

_SURE = 0.05
"""A limit counts as passed when no more than this share of the draws keep to it."""
_MOST_COMPENSATION = 0.6
"""Four standard deviations of its prior."""
_LIKE_BOAR = 1.4
"""A usual year's growth that lies nearer the boar's than the deer's."""


def about_growth(total: np.ndarray, layout: Layout, is_assumed: bool) -> list[Message]:
    """Say if deer grow like boar, or if some year's growth is beyond the species."""
    hunting, control = (k.sum(axis=(0, 1)) for k in (layout.kills.hunting, layout.kills.control))
    growth = (total + control)[:, 1:] / (total - hunting)[:, :-1]
    usual, least = float(np.median(growth)), np.quantile(growth, _SURE, axis=0)
    limit = max(layout.species.fastest_growth, 1.25 * layout.prior.rate)
    expects_deer = layout.species is DEER and layout.prior.rate < _LIKE_BOAR
    found: list[Message] = []
    if expects_deer and usual > _LIKE_BOAR:
        text = Message(
            "These data look like boar: without kills the animals multiply by {growth:.2f} in a "
            "usual year, where deer do so by about {deer:.1f} and boar by about {boar:.1f}. They "
            "were fitted as deer. If they are boar, set `species: boar`. If they are deer, check "
            "that no other species is among the kills, and that the counts' `detection` is right.",
            growth=usual,
            deer=DEER.growth_rate,
            boar=BOAR.growth_rate,
        )
        found.append(Doubt("conflict", text) if is_assumed else text)
    if least.max() > limit:
        text = Message(
            "The total grows at least {factor:.1f}-fold into {year}, and these animals can grow at "
            "most about {limit:.1f}-fold in a year. Check that year's kills and indices. If an "
            "index changed its method, set its `breaks`.",
            factor=float(least.max()),
            year=int(layout.data.years[1 + least.argmax()]),
            limit=limit,
        )
        found.append(Doubt("conflict", text))
    return found


def about_compensation(draws: Mapping[str, np.ndarray]) -> list[Message]:
    """A conflict if, at the size reported, cells answer to their kills as no herd would."""
    compensation = float(np.median(draws.get("compensation", 0.0)))
    if abs(compensation) <= _MOST_COMPENSATION:
        return []
    text = Message(
        "At the size that the fit gives, each kill seems to remove {effect:.1f} animals from its "
        "cell. No cull can be set from that. Check that the kills are complete and in the right "
        "cells, and that the counts' `detection` is right. If disease or a winter killed many, "
        "name its years under `die_offs`.",
        effect=1 - compensation,
    )
    return [Doubt("conflict", text)]


def about_density(total: np.ndarray, layout: Layout) -> list[Message]:
    """A conflict if the region surely holds more animals in some year than the species can."""
    data, limit = layout.data, layout.species.highest_density
    least = np.quantile(total, _SURE, axis=0) / data.habitat_area.sum()
    if least.max() <= limit:
        return []
    text = Message(
        "The fit has at least {density:,.0f} animals per km² of habitat in {year}, and this "
        "species hardly exceeds {limit:,.0f} over a whole region. Check the area, the species, "
        "and the units of the kills and of the absolute indices.",
        density=float(least.max()),
        year=int(data.years[least.argmax()]),
        limit=limit,
    )
    return [Doubt("conflict", text)]


def about_cells(numbers: np.ndarray, layout: Layout) -> list[Message]:
    """Name the cells that are emptied every year, and those that nothing observes."""
    data, warnings = layout.data, []
    hunting, control = (k.sum(axis=(0, 2)) for k in (layout.kills.hunting, layout.kills.control))
    rate = (hunting + control) / (np.median(numbers, axis=0).sum(axis=1) + control)
    if np.any(drained := rate > layout.species.highest_harvest_rate):
        warnings.append(
            Message(
                "Over {rate:.0%} of the animals would have to be killed every year in {cells}. "
                "Animals probably move in from outside the region, or the kills are recorded in "
                "the wrong place. Check those cells' kills.",
                rate=layout.species.highest_harvest_rate,
                cells=listing(data.cells[drained]),
            )
        )
    # Nothing in the model holds such a cell back from growing year after year.
    free = ~np.any([data.surveyed, *(series.hunted for series in layout.series.values())], axis=0)
    share = numbers[:, free, -1].mean(axis=0).sum() / numbers[..., -1].mean(axis=0).sum()
    if len(data.cells) > 1 and share > 0.2:
        warnings.append(
            Message(
                "{share:.0%} of the last year's total is in cells with no survey, where numbers "
                "are only projected from the growth rate and tend to come out too high: {cells}. "
                "Survey some of them, or use density-dependent growth and `habitat`.",
                share=float(share),
                cells=listing(data.cells[free]),
            )
        )
    return warnings
