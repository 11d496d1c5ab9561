"""Checks that refit: without the last years, and without each index.

Refits are approximate and start from the whole fit. Each is compared with the whole fit's own
approximation, from the same random numbers, and that ratio is applied to the reported total.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from wildgrid.estimators import inference as engine
from wildgrid.estimators.abundance.agreement import CLEAR, Check
from wildgrid.estimators.abundance.arrays import Layout
from wildgrid.estimators.abundance.data import RECENT_YEARS
from wildgrid.estimators.abundance.model import Case, model_of
from wildgrid.estimators.abundance.predictions import predictions
from wildgrid.estimators.abundance.priors import Arrays, Priors
from wildgrid.estimators.abundance.size import Size
from wildgrid.estimators.errors import DataError
from wildgrid.estimators.intervals import tails
from wildgrid.estimators.verdicts import Doubt
from wildgrid.text.messages import Message

PEELS = 3
LEAST_YEARS = 4
# The range that Hurtado-Ferro et al. (2015, ICES J. Mar. Sci. 72: 99) accept for long-lived
# species.
RHO = (-0.15, 0.20)
LARGE_SHIFT, GROSS_SHIFT = np.log([1.25, 2.0])
_DRAWS = 200

Map = Callable[[Callable[[Any], Any], Sequence[Any]], list[Any]]


class Refitted(NamedTuple):
    """Draws of the total, and each index's prediction for the first year left out."""

    total: np.ndarray
    forecasts: list[pd.DataFrame]


@dataclass(frozen=True)
class Refits:
    """`total` is the reported draws, (draw, year)."""

    found: dict[Case, Refitted | None]
    """None where no fit was found."""
    layout: Layout
    total: np.ndarray
    whole: np.ndarray
    """The same draws from the whole fit's approximation."""

    @classmethod
    def of(
        cls,
        layout: Layout,
        unknowns: Priors,
        whole: "engine.Approximation",
        total: np.ndarray,
        seed: int,
        map: Map | None,
    ) -> "Refits":
        """Make every refit that the checks need."""
        cases = _cases(layout)
        found = engine.map_refits(partial(_refit, layout, unknowns, whole, seed), cases, whole, map)
        own = _draws(replace(whole, earlier=whole), layout, unknowns, Case(), seed)["total"]
        return cls(dict(zip(cases, found, strict=True)), layout, total, own)

    def _aligned(self, total: np.ndarray) -> np.ndarray:
        return total * np.median(self.total, axis=0) / np.median(self.whole, axis=0)

    def retrospective(self) -> tuple[Check, float | None]:
        """Fit as of earlier years, and predict the next year's indices. Also gives Mohn's rho."""
        data, final = self.layout.data, np.median(self.total, axis=0)
        paths, forecasts, revisions, notes, surprises = [], [], [], [], 0
        for (years, _), found in self.found.items():
            if years is None:
                continue
            if found is None:
                notes.append(
                    Message(
                        "No fit was found without the years after {year}, so the check on past "
                        "estimates lacks that year.",
                        year=data.years[years - 1],
                    )
                )
                continue
            total = self._aligned(found.total)[:, :years]
            columns = {"last_year": data.years[years - 1], "year": data.years[:years]}
            paths.append(pd.DataFrame(columns | _band(total)))
            revisions.append(np.median(total[:, -1]) / final[years - 1] - 1)
            surprises += not 0.025 < np.mean(total[:, -1] < final[years - 1]) < 0.975
            forecasts += found.forecasts
        if not paths:
            return Check({}, [], notes), None

        rho, warnings = float(np.mean(revisions)), []
        if not RHO[0] <= rho <= RHO[1] and surprises > len(paths) / 2:
            warnings.append(
                Message(
                    "Fits to the data of earlier years differ from this one by {rho:+.0%} on "
                    "average (Mohn's rho), which is more than their intervals allowed. The latest "
                    "estimate may be revised likewise. Look for a recent change in a survey or in "
                    "the recording of kills.",
                    rho=rho,
                )
            )
        tables = {"retrospective": pd.concat(paths, ignore_index=True)}
        if forecasts:
            tables["hindcast"] = pd.concat(forecasts).sort_values(
                ["index", "year"], ignore_index=True
            )
        return Check(tables, warnings, notes), rho

    def each_index_left_out(self) -> Check:
        """The last total and the recent change, without each index in turn."""
        indices, span = self.layout.data.indices, min(RECENT_YEARS, self.total.shape[1] - 1)
        if not any(case.without for case in self.found):
            return Check({}, [])

        def row(name: str, total: np.ndarray) -> dict[str, object]:
            change = np.median(total[:, -1] / total[:, -1 - span])
            return {"index": name, **_band(total[:, -1]), "change": change}

        rows, warnings, notes, whole = [row("", self.total)], [], [], np.log(self.whole[:, -1])
        for index in indices:
            if (found := self.found[Case(without=index.name)]) is None:
                notes.append(
                    Message(
                        "No fit was found without {index}, so it is not known how much the "
                        "estimate rests on it.",
                        index=index.name,
                    )
                )
                continue
            rows.append(row(index.name, self._aligned(found.total)))
            # Where data agree, leaving some out moves an estimate by about what it adds in doubt.
            rest = np.log(found.total[:, -1])
            shift = np.median(rest) - np.median(whole)
            z = abs(shift) / np.sqrt(max(rest.var() - whole.var(), rest.var() / 2))
            if abs(shift) > LARGE_SHIFT and z > CLEAR:
                text = Message(
                    "Without {index} the last total would be {factor:.2f} times as large, which is "
                    "more than chance explains. It disagrees with the kills and the other data, "
                    "and the fit cannot tell which is wrong. Check its units and method, and that "
                    "the kills are complete.",
                    index=index.name,
                    factor=float(np.exp(shift)),
                )
                # The interval already allows for an absolute index that is somewhat off.
                is_allowed_for = index.scale is not None and abs(shift) < GROSS_SHIFT
                warnings.append(text if is_allowed_for else Doubt("conflict", text))
        return Check({"left_out": pd.DataFrame(rows)}, warnings, notes)


def _cases(layout: Layout) -> list[Case]:
    data = layout.data
    first_seen = min((index.year.min() for index in data.indices), default=0)
    peels = range(len(data.years) - 1, max(len(data.years) - 1 - PEELS, LEAST_YEARS - 1), -1)
    cases = [Case(years) for years in peels if data.years[years - 1] > first_seen]
    if len(data.indices) + len(layout.series) > 1:
        cases += [Case(without=index.name) for index in data.indices]
    return cases


def _refit(
    layout: Layout, unknowns: Priors, whole: "engine.Approximation", seed: int, case: Case
) -> Refitted | None:
    try:
        fit = engine.approximate(model_of(layout, unknowns, case), whole, rough=True)
    except DataError:
        return None
    if not fit.reached:
        return None
    rng, forecasts = np.random.default_rng(seed), []
    draws = _draws(fit, layout, unknowns, case, seed)
    if case.years:
        year = layout.data.years[case.years]
        for one in predictions(draws, layout):
            # An index that starts a new scale in that year cannot be predicted.
            known = one.index.period[one.index.year < year]
            if np.isin(one.index.period[one.index.year == year], known).any():
                forecasts.append(one.yearly(rng).query(f"year == {year}"))
    return Refitted(draws["total"], forecasts)


def _draws(
    fit: "engine.Approximation", layout: Layout, unknowns: Priors, case: Case, seed: int
) -> Arrays:
    rng = np.random.default_rng(seed)
    draws = unknowns.with_fixed(fit.draws(_DRAWS, rng), (_DRAWS,))
    return Size(draws, fit, layout, unknowns, case).weighed(draws, rng)


def _band(draws: np.ndarray) -> dict[str, np.ndarray]:
    found = np.quantile(draws, [0.5, *tails()], axis=0)
    return dict(zip(("median", "lower", "upper"), found, strict=True))
