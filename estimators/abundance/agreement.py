"""Checks that need no refit: absolute counts against the fit, and indices against each other."""

from collections.abc import Sequence
from itertools import combinations
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import special, stats

from wildgrid.estimators.abundance.arrays import Layout
from wildgrid.estimators.abundance.observations.indices import densities, scale_sd
from wildgrid.estimators.abundance.predictions import Predicted
from wildgrid.estimators.intervals import normal_reach
from wildgrid.estimators.verdicts import Doubt
from wildgrid.text.messages import Message, listing

# Scores are on the scale of a standard normal. A gap must be large as well as clear.
SUSPECT, CLEAR = 2.5, 3.2
LEAST_GAP, _GROSS_GAP = 0.15, 0.5
LEAST_YEARS = 4
_FEW_SITES = 5
_STEEPEST_FALL = -0.15


class Check(NamedTuple):
    """What a check found."""

    tables: dict[str, pd.DataFrame]
    warnings: list[Message]
    notes: Sequence[Message] = ()


def against_counts(predictions: Sequence[Predicted]) -> Check:
    """Pool each absolute index against the fit.

    The error is taken from how its sites differ from each other. The fitted error would not do,
    since a fit that overrules the counts inflates it.
    """
    rows, warnings = [], []
    for found in predictions:
        index = found.index
        if index.scale is None:
            continue
        fitted = np.median(found.expected("route") / np.exp(found.own["log_scale"]), axis=0)
        fitted *= index.scale
        ratio = index.value.sum() / fitted.sum()
        labels = index.place if index.route is None else index.route
        site = np.unique(labels, return_inverse=True)[1]
        site = site if site.max() + 1 >= _FEW_SITES else np.arange(len(site))
        misses = np.bincount(site, index.value - ratio * fitted) / index.value.sum()
        free = len(misses) - 1
        counting = 1 / index.value.sum() if index.error == "count" else 0.0
        variance = misses @ misses * len(misses) / free if free > 1 else index.typical_error**2
        sd = np.sqrt(max(variance, counting, 1e-4) + scale_sd(index, found.layout) ** 2)
        z = _score(np.log(ratio) / sd, free if free > 1 else 30)
        lower, upper = ratio * np.exp(np.array([-1, 1]) * normal_reach() * sd)
        rows.append({"index": index.name, "ratio": ratio, "lower": lower, "upper": upper, "z": z})
        if abs(z) > SUSPECT and abs(np.log(ratio)) > LEAST_GAP * 2 / 3:
            text = Message(
                "Taken together, the absolute counts of {index} are {ratio:.2f} times what the fit "
                "gives in the same places. The kills and the other indices have overruled them, so "
                "the size is in doubt. Check that the kills are complete, that the counts' areas "
                "and `detection` are right, and that each relative index has route_effects.",
                index=index.name,
                ratio=float(ratio),
            )
            is_grave = abs(np.log(ratio)) > (LEAST_GAP if abs(z) > CLEAR else _GROSS_GAP)
            warnings.append(Doubt("conflict", text) if is_grave else text)
    return Check({"absolute_fit": pd.DataFrame(rows)} if rows else {}, warnings)


def between_ranges(predictions: Sequence[Predicted], layout: Layout) -> Check:
    """Look for animals that are surveyed in one range and hunted in another.

    The fit must put enough animals in a cell to supply its kills. If those came from elsewhere, a
    designed survey falls further short of the fit the more are hunted in its cell.
    """
    data, rows = layout.data, []
    warnings: list[Message] = []
    hunting = layout.kills.hunting.sum(axis=0)
    for found in predictions:
        index = found.index
        cells, site = np.unique(index.place, return_inverse=True)
        if (
            index.by_hunters
            or index.drift
            or index.shares is not None
            or len(cells) < 2 * _FEW_SITES
        ):
            continue
        fitted = np.bincount(site, np.median(found.expected("route"), axis=0))
        half = 0.5 * (index.error == "count")
        miss = np.log((np.bincount(site, index.value) + half) / (fitted + half))
        hunted = np.bincount(site, densities(index, hunting, data)) / np.bincount(site)
        if np.ptp(hunted) == 0:
            continue
        # The cells that are hardly hunted, refuges among them, are not told apart.
        line = stats.linregress(np.log(hunted + hunted.mean() / 4), miss)
        z = _score(line.slope / (line.stderr + 1e-12), len(cells) - 2)
        rows.append({"index": index.name, "slope": line.slope, "z": z})
        # A miss inflates the cull, and only a fall is looked for, so less evidence will do.
        if line.slope < _STEEPEST_FALL and z < -SUSPECT and not warnings:
            text = Message(
                "Where most animals are hunted, {index} finds far too few to supply the kills, as "
                "in {cells}. They are probably surveyed in one range and shot in another, such as "
                "a winter range, and the fit then has too many. Give the hunting kills by zones "
                "that each hold both ranges (`grid` under `harvest`), or fit on such zones.",
                index=index.name,
                cells=listing(data.cells[cells[np.argsort(miss)[:_FEW_SITES]]]),
            )
            warnings.append(Doubt("conflict", text))
    return Check({"range_fit": pd.DataFrame(rows)} if rows else {}, warnings)


class _Parting(NamedTuple):
    """How one index changes against another."""

    change: float
    """On the log scale, from the first years that they share to the last."""
    score: float
    step: int | None
    """The year of the change, where one step describes it better than a trend."""


def between_indices(predictions: Sequence[Predicted], adaptable: set[str]) -> Check:
    """Look for a trend or a step in the ratio of each pair of indices.

    `adaptable` names those whose scale the model lets wander. Such a one is no conflict once
    a third index, or the analyst, confirms that it is the one that changed.
    """
    series = {found.index.name: _residuals(found) for found in predictions}
    vouched = adaptable & {found.index.name for found in predictions if found.index.known_to_drift}
    partings = {
        pair: parting
        for pair in combinations(series, 2)
        if (parting := _parting(series[pair[0]] - series[pair[1]]))
    }
    partings |= {(b, a): p._replace(change=-p.change) for (a, b), p in partings.items()}
    warnings = []
    blamed: set[str] = set()
    for (one, other), parting in sorted(partings.items(), key=lambda item: -item[1].score):
        if parting.score < CLEAR or abs(parting.change) < LEAST_GAP or {one, other} & blamed:
            continue
        proven = _outvoted(one, other, partings)
        suspects = {one, other} & vouched or {one, other} & adaptable
        culprit = proven or (suspects.pop() if len(suspects) == 1 else None)
        is_settled = culprit in (adaptable if proven else vouched)
        blamed |= {culprit} if culprit else {one, other}
        if culprit == other:
            one, other = other, one
        warnings.append(_told(one, other, partings[one, other], bool(proven), culprit, is_settled))

    residuals = np.exp(pd.concat(series, names=["index", "year"])).rename("ratio").reset_index()
    tables = {"index_residuals": residuals}
    pairs = [pair for pair in combinations(series, 2) if pair in partings]
    if pairs:
        rows = [(*pair, np.exp(partings[pair].change), partings[pair].score) for pair in pairs]
        tables["index_agreement"] = pd.DataFrame(rows, columns=["index", "other", "change", "t"])
    return Check(tables, warnings)


def _residuals(found: Predicted) -> pd.Series:
    """By year, log(observed / fitted), with no effect of the year."""
    index = found.index
    both = {"observed": index.value, "fitted": np.median(found.expected("year"), axis=0)}
    sums = pd.DataFrame(both).groupby(index.year).sum() + 0.5 * (index.error == "count")
    return np.log(sums["observed"] / sums["fitted"])


def _parting(difference: pd.Series) -> _Parting | None:
    difference = difference.dropna()
    years, values = difference.index.to_numpy(), difference.to_numpy()
    if len(years) < LEAST_YEARS:
        return None

    def along(shape: np.ndarray, step: int | None, tries: int) -> _Parting:
        shape = shape - shape.mean()
        slope, free = shape @ values / (shape @ shape), len(years) - 2
        left = values - values.mean() - slope * shape
        t = abs(slope) * np.sqrt(shape @ shape * free / (left @ left + 1e-12))
        return _Parting(float(slope * np.ptp(shape)), _score(t, free, tries), step)

    steps = [along(1.0 * (years >= year), int(year), len(years) - 1) for year in years[1:]]
    return max([along(years * 1.0, None, 1), *steps], key=lambda parting: parting.score)


def _score(t: float, free: int, tries: int = 1) -> float:
    """Student's t as a normal score, discounted for being the best of several tries."""
    return float(
        -np.sign(t) * special.ndtri(np.clip(tries * special.stdtr(free, -abs(t)), 1e-16, 0.5))
    )


def _outvoted(one: str, other: str, partings: dict[tuple[str, str], _Parting]) -> str | None:
    """The one of the two that a third index also leaves."""
    gap = partings[one, other].change
    for third in sorted({b for a, b in partings if a == one and (other, b) in partings}):
        for suspect, ally, way in ((one, other, gap), (other, one, -gap)):
            away, beside = partings[suspect, third], partings[ally, third]
            is_left = away.score > 2 and away.change / way > 0.5
            if is_left and beside.score < 1.5 and abs(beside.change / way) < 0.4:
                return suspect
    return None


def _told(
    one: str, other: str, parting: _Parting, is_proven: bool, culprit: str | None, is_settled: bool
) -> Message:
    values = {"index": one, "other": other, "change": float(np.expm1(parting.change))}
    if parting.step is None:
        fact = Message(
            "The indices {index} and {other} diverge: over the years, {index} changes by "
            "{change:+.0%} against {other}.",
            **values,
        )
    else:
        fact = Message(
            "The indices {index} and {other} diverge: from {year}, {index} steps by {change:+.0%} "
            "against {other}.",
            year=parting.step,
            **values,
        )
    if culprit is None:
        advice = Message(
            "The data cannot tell which of them is wrong, so the trend is in doubt. Find out whose "
            "method changed, and give that one `breaks` or `drift: true`, or leave it out."
        )
    elif is_settled:
        advice = Message(
            "It is {index} that drifts. The fit allows for that, and takes its trend from the "
            "other data. If you know the year in which its method changed, set its `breaks`.",
            index=culprit,
        )
    elif is_proven:
        advice = Message(
            "A third index agrees with the other, so {index} is the one at fault. Give it `breaks` "
            "or `drift: true`, or leave it out.",
            index=culprit,
        )
    else:
        advice = Message(
            "It is probably {index} that drifts, as hunters' records do, and the fit assumes so. "
            "No third index confirms it, so the trend is in doubt. If you agree, give {index} "
            "`drift: true`, or `breaks` if you know the year in which its method changed.",
            index=culprit,
        )
    text = Message("{fact} {advice}", fact=fact, advice=advice)
    return text if is_settled else Doubt("conflict", text)
