"""What the size of a fitted herd rests on, and whether the data fix it at all."""

from dataclasses import dataclass

import numpy as np

from wildgrid.estimators.abundance.arrays import Layout
from wildgrid.estimators.abundance.data import (
    DETECTION_SD,
    AbundanceData,
    Prior,
    repeats_catch,
    twins,
)
from wildgrid.estimators.abundance.unknowns import COMPENSATION_SD
from wildgrid.estimators.intervals import bounds
from wildgrid.estimators.verdicts import Doubt
from wildgrid.text.messages import Message, listing

LEANING = 0.5
WIDEST_RATIO = 4.0
"""No cull can be set from a total whose 95% interval spans more than this."""
NUDGE = 0.05
# The surveys that `best_survey` weighs: so many counts with this error, or a rate with this one.
_COUNTS, _COUNT_SD, _RATE_SD = 10, 0.4, 0.025


@dataclass(frozen=True)
class Reliance:
    """How the last year's total depends on the priors."""

    share: dict[str, float]
    """The share of the variance of its logarithm due to the priors of "growth" and "density"."""
    nudged: float
    """Its relative change if the prior's growth factor were higher by the share NUDGE."""
    detection: float
    """The share of that variance due to the assumed error of the absolute indices."""
    as_stated: np.ndarray
    """Its draws without that error."""


def reliance(
    draws: dict[str, np.ndarray],
    as_stated: np.ndarray,
    total: np.ndarray,
    layout: Layout,
    kept: float,
) -> Reliance:
    """Moving a normal prior by one sd moves a posterior mean by its covariance with the deviate.

    The square of that is the variance which the prior passes on, exactly so in a linear model.
    `draws` are the fit's own, and the priors have `kept` a share of their weight in those. `total`
    is that reported, and `as_stated` the same with exact absolute indices.
    """
    prior, log_total = layout.prior, np.log(draws["total"][..., -1]).ravel()
    if len(layout.data.cells) == 1:  # its prior bears on the first year's numbers themselves
        draws = draws | {"log_initial": np.log(draws["total"][..., 0])}

    def response(name: str, sd: float) -> float:
        is_free = name in draws and sd > 0
        return kept * float(np.cov(log_total, draws[name].ravel())[0, 1]) / sd if is_free else 0.0

    rate, crowding = response("log_rate", prior.rate_sd), response("crowding", prior.crowding_sd)
    correlation = prior.correlation * (prior.crowding_sd > 0)
    rate = (rate - correlation * crowding) / np.sqrt(1 - correlation**2)
    of_growth = rate**2 + crowding**2 + response("compensation", COMPENSATION_SD) ** 2
    passed = np.array([of_growth, response("log_initial", prior.density_sd) ** 2])
    within, reported = (np.log(one[..., -1]).var(ddof=1) for one in (as_stated, total))
    growth, start = passed / max(reported, passed.sum())
    nudged = np.expm1(rate * np.log1p(NUDGE) / (prior.rate_sd * np.sqrt(1 - correlation**2) or 1))
    shares = {"growth": float(growth), "density": float(start)}
    detection = float(max(1 - within / reported, 0))
    return Reliance(shares, float(nudged), detection, as_stated[..., -1].ravel())


def open_size(
    found: Reliance, total: np.ndarray, layout: Layout, trend_until: int | None
) -> list[Message]:
    """A warning if the data leave the size open. `trend_until` is None if the trend is in doubt."""
    data = layout.data
    lower, upper = np.quantile(total[:, -1], [0.025, 0.975])
    no_yardstick = _only_relative(data) and not data.yearly_kills.any()
    if not data.indices:
        fact = Message(
            "Kills and their effort alone cannot tell how large the population is: a far larger "
            "one with a lower harvest rate explains them about as well. Add a survey that does "
            "not come from the kills, best of all an absolute one such as block counts."
        )
    elif layout.gives_no_size:
        fact = Message(
            "Kills and the records of hunters and trappers cannot tell how many boar there are, "
            "since both change with the acorns as well as with numbers. No cull can be set from "
            "them. Add an absolute index, such as camera densities."
        )
    elif upper < WIDEST_RATIO * lower and found.share["density"] < LEANING and not no_yardstick:
        return []
    elif _only_relative(data):
        fact = Message(
            "These data cannot tell how large the population is: the upper end of its 95% interval "
            "is {ratio:,.1f} times the lower, and no cull can be set from that. Add an absolute "
            "index (block counts or camera densities), or a growth rate that is known more "
            "closely.",
            ratio=float(upper / lower),
        )
    else:
        fact = Message(
            "These data cannot tell how large the population is: the upper end of its 95% interval "
            "is {ratio:,.1f} times the lower, and no cull can be set from that. Add absolute "
            "counts in recent years or, if you know their detection closely, state `detection_sd`.",
            ratio=float(upper / lower),
        )
    advice = (
        Message("Its trend up to {year}, `relative_total`, can be used.", year=trend_until)
        if trend_until
        else Message("Its trend is in doubt as well: see the other warnings.")
    )
    return [Doubt("not identifiable", Message("{fact} {advice}", fact=fact, advice=advice))]


def about_scale(found: Reliance, data: AbundanceData, prior: Prior, is_open: bool) -> list[Message]:
    """What the size rests on. Where it `is_open`, `open_size` has said most of that."""
    if _only_relative(data) and prior.rate_sd == 0:
        return [
            Message(
                "No index is absolute and the growth rate is fixed, so the population's size "
                "follows from that rate, and the intervals leave out any doubt about it. A rate "
                "set too low gives too many animals."
            )
        ]
    if is_open:
        return []
    if sum(found.share.values()) > LEANING:
        return [
            Message(
                "The population's size rests mainly on what was assumed beforehand, above all the "
                "growth rate, and not on these data ({share:.0%} of its uncertainty). Check "
                "`growth`, or add an absolute index such as block counts or camera densities.",
                share=sum(found.share.values()),
            )
        ]
    if _only_relative(data):
        return [
            Message(
                "No index is absolute, so the population's size comes from how the indices "
                "responded to kills. Unreported kills, or animals entering the region, would "
                "bias it. Block counts or camera densities would check it."
            )
        ]
    return []


def scale_notes(found: Reliance, layout: Layout) -> list[Message]:
    """How much of the last total's uncertainty was assumed, and not measured."""
    notes = []
    if layout.detection_is_assumed:
        lower, upper = bounds(found.as_stated)
        text = Message(
            "No absolute index states `detection_sd`, so they were allowed to find {least:.1f} to "
            "{most:.1f} times the stated share of the animals. That is {share:.0%} of the "
            "uncertainty in the last year's total: were they exact, the upper end of its interval "
            "would be only {ratio:.1f} times the lower. To narrow it, check the method against a "
            "known number of animals, and state `detection` and `detection_sd` (0.1 for about "
            "±20%).",
            least=float(np.exp(-1.96 * DETECTION_SD)),
            most=float(np.exp(1.96 * DETECTION_SD)),
            share=found.detection,
            ratio=float(upper / lower),
        )
        notes.append(text)
    if layout.prior.rate_sd:
        text = Message(
            "The assumed growth (the prior) accounts for {growth:.0%} of the uncertainty in the "
            "last year's total, and the assumed first density for {density:.0%}. Assuming a growth "
            "factor {nudge:.0%} higher would change that total by about {change:+z.1%}.",
            **found.share,
            nudge=NUDGE,
            change=found.nudged,
        )
        notes.append(text)
    return notes


def about_indices(data: AbundanceData) -> list[Message]:
    """Warn of catch per unit of effort, and of a survey that is given twice."""
    return [
        Message(
            "The index {index} is catch per unit of effort. It also falls when animals grow wary, "
            "which would be read as a fall in numbers.",
            index=index.name,
        )
        for index in data.indices
        if repeats_catch(index, data)
    ] + [
        Message(
            "The indices {one} and {other} have the same values, so {other} was left out. One "
            "survey counted twice would make the intervals too narrow. Remove one of them.",
            one=one.name,
            other=other.name,
        )
        for one, other in twins(data.indices)
    ]


def best_survey(numbers: np.ndarray, log_rate: np.ndarray, data: AbundanceData) -> list[Message]:
    """With no absolute index: how far counts, or a closer growth rate, would narrow the total."""
    if not _only_relative(data):
        return []
    last = numbers[..., -1]
    log_total = np.log(last.sum(axis=1))

    def left_after(seen: np.ndarray, sd: float) -> float:
        """The share of the interval's width that remains, by a linear update."""
        covariance = np.cov(log_total, seen, rowvar=False)
        across = covariance[0, 1:]
        known = np.linalg.solve(covariance[1:, 1:] + sd**2 * np.eye(len(across)), across) @ across
        return float(np.sqrt(max(1 - known / covariance[0, 0], 0)))

    deviations = np.log(last) - np.log(last).mean(axis=0)
    worth = (log_total @ deviations) ** 2 / (deviations.var(axis=0) + _COUNT_SD**2)
    best = np.argsort(-worth, kind="stable")[:_COUNTS]
    by_counts = left_after(deviations[:, best], _COUNT_SD * np.sqrt(len(best) / _COUNTS))
    by_rate = left_after(log_rate[:, None], _RATE_SD)
    if by_rate < by_counts:
        text = Message(
            "The survey that would narrow the total most is one of growth: a rate known within "
            "{within:.0%}, as from ages and pregnancies, would cut the interval's width by about "
            "{rate:.0%}, and {count} block counts by about {counts:.0%}.",
            within=2 * _RATE_SD,
            rate=1 - by_rate,
            count=_COUNTS,
            counts=1 - by_counts,
        )
    else:
        text = Message(
            "The survey that would narrow the total most is an absolute count: {count} block "
            "counts would cut the interval's width by about {counts:.0%}. They would tell most "
            "in {cells}.",
            count=_COUNTS,
            counts=1 - by_counts,
            cells=listing(data.cells[best]),
        )
    return [text]


def about_years(data: AbundanceData) -> list[Message]:
    last_seen = data.last_index_year
    if last_seen == data.years[-1]:
        return []
    return [
        Message(
            "No index goes beyond {year}. Later numbers are only projected from growth and kills, "
            "so nothing checks their trend.",
            year=last_seen,
        )
    ]


def _only_relative(data: AbundanceData) -> bool:
    return all(index.scale is None for index in data.indices)
