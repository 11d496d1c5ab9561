"""Work out a plan's target, scenarios and allocation from saved fits."""

from dataclasses import dataclass, replace

import numpy as np

from wildgrid.estimators.errors import DataError
from wildgrid.estimators.planning import (
    Budget,
    Effort,
    Future,
    Outlook,
    Quota,
    Target,
    allocate,
    gears,
    solve_cull,
    spread,
)
from wildgrid.estimators.result import Layer, Result, stack
from wildgrid.grids.relations import area_weights
from wildgrid.pipeline.analyses.base import Fitting
from wildgrid.pipeline.analyses.plan.cull import WHOLE, of_cull
from wildgrid.pipeline.analyses.plan.results import of_future
from wildgrid.pipeline.analyses.plan.settings import (
    BEST,
    EVEN,
    EVERY_METHOD,
    LAST,
    TARGET,
    AllocationSettings,
    Amount,
    Closures,
    Scenario,
    TargetSettings,
)
from wildgrid.pipeline.analyses.totals import survivors_of
from wildgrid.text.messages import Message, listing

NOTABLE_SHARE = 0.05


@dataclass(frozen=True)
class Herd:
    """The abundance analysis's grid, if it has one, and its hunting kills by cell and year."""

    grid: str | None
    hunting: np.ndarray


class Planner:
    """Add the target first: every scenario after it is judged against it."""

    def __init__(
        self, study: Fitting, outlook: Outlook, fit: Result, hunting: Result | None, herd: Herd
    ) -> None:
        self.study, self.outlook, self.abundance, self.grid = study, outlook, fit, herd.grid
        self.gears = gears(hunting, fit, outlook) if hunting else {}
        autumn = fit.layers["numbers"].draws
        assert autumn is not None
        self.past = {"autumn": autumn, "year_end": survivors_of(fit, herd.hunting)}
        self.target: Target | None = None
        self.cull: Result | None = None
        self.scenarios: dict[str, Result] = {}
        self.warnings: list[Message] = []
        self.notes: list[Message] = []

    def add_target(self, settings: TargetSettings) -> None:
        start = self.outlook.start
        names, zones = self._zones(settings.zones)
        if settings.share is not None:
            draws = self.past[settings.judged]
            base = draws.sel(year=settings.of_year).transpose("draw", "cell").to_numpy()
            limit = settings.share * base @ zones
        else:
            given = settings.density
            density = [given[name] if isinstance(given, dict) else given for name in names]
            limit = np.array(density) * (start.area @ zones)
        how = settings.policy, settings.judged, settings.survey_cv
        self.target = Target(limit, zones, settings.probability, self._open_cells(settings), *how)
        cull = solve_cull(self.outlook, self.target)
        self.cull = of_cull(self.outlook, self.target, cull, names, settings.zones)
        self._add(TARGET, cull.future, expect_shortfall=bool(np.isnan(cull.animals).any()))

    def _zones(self, grid: str | None) -> tuple[list[str], np.ndarray]:
        """Each cell goes whole to the zone that holds most of it, as a cell's quota would."""
        cells = self.outlook.start.cells
        if grid is None or self.grid is None:
            return [WHOLE], np.ones((len(cells), 1))
        zones = self.study.grids[grid]
        overlap = area_weights(self.study.grids[self.grid], zones).toarray().T
        member = (overlap.argmax(axis=1)[:, None] == np.arange(len(zones))) & (overlap > 0)
        if not member.any():
            raise DataError("The zones do not overlap the abundance's grid.")
        if not (held := member.any(axis=0)).all():
            self.warnings.append(
                Message(
                    "These zones hold the larger part of no cell, so they have no cull of their "
                    "own: {zones}. Merge them with a neighbour.",
                    zones=listing(zones.ids[~held]),
                )
            )
        if not (inside := member.any(axis=1)).all():
            self.warnings.append(
                Message(
                    "These cells lie in no zone, so nothing is killed there under the target: "
                    "{cells}.",
                    cells=listing(cells[~inside]),
                )
            )
        return [str(zone) for zone in zones.ids[held]], member[:, held].astype(float)

    def _open_cells(self, settings: Closures) -> np.ndarray:
        cells = self.outlook.start.cells
        closed = np.isin(cells, settings.closed_cells)
        for name, threshold in settings.closed.items():
            assert self.grid is not None
            values = self.study.covariates[self.grid][name].loc[cells].to_numpy()
            if np.isnan(values).any():
                self.warnings.append(
                    Message(
                        "{name} has no value in these cells, so they count as open: {cells}.",
                        name=name,
                        cells=listing(cells[np.isnan(values)]),
                    )
                )
            closed |= values >= threshold
        if closed.all():
            raise DataError(
                "Every cell is closed. A cell is closed where the covariate is at or above the "
                "value under closed, and shares are in percent."
            )
        if closed.any():
            text = Message(
                "{count} cells are closed: {cells}.",
                count=int(closed.sum()),
                cells=listing(cells[closed]),
            )
            self.notes.append(text)
        return ~closed

    def add_scenario(self, name: str, settings: Scenario) -> None:
        if settings.catch is not None:
            animals = settings.catch.of(self.outlook.last_catch.sum())
            self._add(name, self.outlook.project(Quota.like_last_year(self.outlook, animals)))
            return
        days = {}
        for method, total in self._totals(settings.effort or {}).items():
            last = self.gears[method].last_effort
            if total and not last.any():
                raise DataError(
                    "{method} had no effort in its last year, so there is no pattern to scale. "
                    "Use an allocation.",
                    method=method,
                )
            days[method] = np.tile(last * total / (last.sum() or 1), (self.outlook.seasons, 1))
        self._add_effort(name, Effort(self.outlook, self.gears, days))

    def _totals(self, amounts: dict[str, Amount]) -> dict[str, float]:
        """A method that is not named goes on as last year."""
        totals = {}
        for method, gear in self.gears.items():
            amount, last = amounts.get(method, amounts.get(EVERY_METHOD)), gear.last_effort.sum()
            totals[method] = float(last if amount is None else amount.of(last))
        return totals

    def add_allocation(self, settings: AllocationSettings) -> None:
        outlook, is_open = self.outlook, self._open_cells(settings)
        days, caps = self._totals(settings.budget), {}
        for method, gear in self.gears.items():
            caps[method] = settings.cap.get(method, gear.most_effort) * (is_open & gear.known)
            if (unknown := is_open & ~gear.known).any():
                self.notes.append(
                    Message(
                        "{count} cells have no record of {method}, so none is allocated there: "
                        "{cells}.",
                        count=int(unknown.sum()),
                        method=method,
                        cells=listing(outlook.start.cells[unknown]),
                    )
                )
            if caps[method].sum() < days[method]:
                self.warnings.append(
                    Message(
                        "The open cells can take only {room:,.0f} of the {days:,.0f} days of "
                        "{method}. Raise its cap, or lower its budget.",
                        room=float(caps[method].sum()),
                        days=days[method],
                        method=method,
                    )
                )
        budget = Budget(days, caps, settings.cost or None)
        self._add_effort(BEST, allocate(outlook, self.gears, budget))
        last = {method: gear.last_effort for method, gear in self.gears.items()}
        even = dict.fromkeys(self.gears, outlook.start.area)
        for name, pattern in ((LAST, last), (EVEN, even)):
            self._add_effort(name, spread(outlook, self.gears, budget, pattern))
        for name, order in settings.orders.items():
            self._add_effort(name, allocate(outlook, self.gears, replace(budget, order=order)))

    def _add_effort(self, name: str, effort: Effort) -> None:
        self._add(name, self.outlook.project(effort), effort=effort)
        # Last year's pattern scaled up can pass what was ever seen, and so can a generous cap.
        if beyond := [m for m, g in self.gears.items() if effort.days[m].max() > 2 * g.most_effort]:
            text = Message(
                "Some cells get over twice the most effort ever recorded in a cell ({methods}). "
                "Their catch is an extrapolation.",
                methods=listing(beyond),
            )
            self.scenarios[name].warnings.append(text)

    def _add(
        self,
        name: str,
        future: Future,
        effort: Effort | None = None,
        expect_shortfall: bool = False,
    ) -> None:
        result = of_future(self.outlook, future, self.target, effort, self.grid)
        if future.shortfall > NOTABLE_SHARE and not expect_shortfall:
            text = Message(
                "On average {share:.0%} of the planned kills are not made, because too few "
                "animals are left: no cell may lose over {limit:.0%} of them in a year.",
                share=future.shortfall,
                limit=self.outlook.max_harvest_rate,
            )
            result.notes.append(text)
        self.scenarios[name] = result

    def result(self) -> Result:
        result = stack(self.scenarios, "scenario")
        cull = self.cull or Result("plan", result.parameters, {})
        warnings = [*cull.warnings, *self.warnings, *result.warnings]
        notes = [*cull.notes, *self.notes, *result.notes]
        warnings += [
            Message("These results rest on {name}, a fast approximation.", name=name)
            for name, earlier in self.study.results.items()
            if "approximation" in earlier.facts
        ]
        if "yearly_effort" in result.tables:
            explained = sum(gear.last_catch.sum() for gear in self.gears.values())
            notes += self._unexplained(self.outlook.last_catch.sum(), explained)
        judged = self.target.judged if self.target else "autumn"
        past = self.abundance.layers["total"]
        if judged == "year_end":
            past = Layer.from_draws(self.past[judged].sum("cell"), past.title, past.unit)
        tables = result.tables | cull.tables
        tables["past"] = past.to_frame().rename(columns={"estimate": "numbers"}).drop(columns="sd")
        is_usable = all(earlier.verdict == "ok" for earlier in self.study.results.values())
        for name in {"target", "plan"} & set(tables):
            tables[name] = tables[name].assign(usable="yes" if is_usable else "no")
        start = self.outlook.start
        return Result(
            "plan",
            cull.parameters,
            result.layers | cull.layers,
            warnings=warnings,
            notes=[note for i, note in enumerate(notes) if note not in notes[:i]],
            tables=tables,
            facts=cull.facts
            | {
                "last_year": start.year,
                "until": self.outlook.until,
                "judged": judged,
                "movement": start.growth.flow is not None,
                "by_sex": start.females is not None,
            },
        )

    @staticmethod
    def _unexplained(kills: float, explained: float) -> list[Message]:
        if abs(kills - explained) <= NOTABLE_SHARE * kills:
            return []
        return [
            Message(
                "Last year {kills:,.0f} animals were killed, and the effort records account for "
                "{explained:,.0f}. Where effort is planned, the difference goes on unchanged, "
                "also in closed cells.",
                kills=float(kills),
                explained=float(explained),
            )
        ]
