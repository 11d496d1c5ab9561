"""Work out a plan's target, scenarios and allocation from saved fits."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from wildgrid.estimators.errors import DataError
from wildgrid.estimators.planning import (
    Budget,
    Effort,
    Future,
    Quota,
    Schedule,
    Target,
    allocate,
    gears,
    solve_cull,
    spread,
)
from wildgrid.estimators.result import Layer, Result, stack
from wildgrid.estimators.verdicts import verdict_of
from wildgrid.pipeline.analyses.plan.assumptions import Assumptions
from wildgrid.pipeline.analyses.plan.cull import of_cull
from wildgrid.pipeline.analyses.plan.history import History
from wildgrid.pipeline.analyses.plan.limits import limit_of
from wildgrid.pipeline.analyses.plan.planned_kills import PlannedKills
from wildgrid.pipeline.analyses.plan.results import of_future
from wildgrid.pipeline.analyses.plan.settings import (
    BEST,
    EVEN,
    EVERY,
    LAST,
    TARGET,
    AllocationSettings,
    Amount,
    Closures,
    PlanSettings,
    TargetSettings,
)
from wildgrid.pipeline.analyses.plan.zoning import Zoning
from wildgrid.text.messages import Message, listing

NOTABLE_SHARE = 0.05
MOST_ZONES = 500
"""A grid of totals with more zones is a map, not a list of offices, and gets no culls."""


class Planner:
    """The target comes first, since every scenario after it is judged against it."""

    def __init__(
        self, plan: PlanSettings, planned: Mapping[str, PlannedKills], history: History
    ) -> None:
        assert history.herd is not None
        self.history, self.study, self.grid = history, history.study, history.herd.grid
        self.assumptions = Assumptions.of(plan, history)
        self.warnings, self.notes = (
            list(self.assumptions.doubts(history)),
            list(self.assumptions.notes()),
        )

        outlook = self.assumptions.outlook
        deciding = [plan.target and plan.target.zones, *(kills.grid for kills in planned.values())]
        grids = [name for name in dict.fromkeys(deciding) if isinstance(name, str)]
        totals = [t for t in history.herd.totals or () if len(self.study.grids[t]) <= MOST_ZONES]
        self.zoning = Zoning.of(history, len(outlook.start.cells), [*grids, *totals])
        self.outlook = outlook = replace(outlook, division=self.zoning.parts)
        for grid in grids:
            numbers = outlook.numbers.mean(axis=0)
            self.warnings += self.zoning.gaps(history, grid, outlook.start.cells, numbers)

        hunting = self.study.results[plan.hunting] if plan.hunting else None
        self.gears = gears(hunting, history.result, outlook) if hunting else {}
        self.target: Target | None = None
        self.cull: Result | None = None
        self.scenarios: dict[str, Result] = {}
        if plan.target:
            self._add_target(plan.target)
        for name, scenario in plan.scenarios.items():
            share = plan.female_share if scenario.female_share is None else scenario.female_share
            own = replace(outlook, female_share=share)
            if scenario.effort:
                self._add_effort(name, Effort(own, self.gears, self._scaled(scenario.effort)))
            else:
                self._add(name, own.project(self._schedule(name, planned[name])))
        if plan.allocation:
            self._add_allocation(plan.allocation)

    def _add_target(self, settings: TargetSettings) -> None:
        outlook, zoning, history = self.outlook, self.zoning, self.history
        limit, facts = limit_of(settings, outlook, zoning, history, self.assumptions.allowances)
        self.target = Target(
            limit,
            outlook.parts.members(settings.zones),
            settings.probability,
            self._open_cells(settings)[outlook.parts.cell],
            settings.policy,
            settings.judged,
            settings.survey_cv,
        )
        cull = solve_cull(outlook, self.target)
        result = of_cull(outlook, self.target, cull, settings.zones, zoning, history)
        self.cull = replace(result, facts=result.facts | facts)
        self._add(TARGET, cull.future, expect_shortfall=bool(np.isnan(cull.animals).any()))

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

    def _schedule(self, name: str, planned: PlannedKills) -> Schedule:
        """A zone or a year with no amount goes on as last year."""
        outlook, grid, year = self.outlook, planned.grid, self.outlook.start.year
        names, last = self.zoning.names(grid), self.zoning.last_kills(self.history, grid, year)
        animals = np.tile(last, (outlook.seasons, 1))
        stated = np.zeros(animals.shape, bool)
        for zone, when, amount, is_multiple in planned.rows.to_numpy():
            where = (names == zone) | (zone == EVERY)
            animals[when - year - 1, where] = amount * (last[where] if is_multiple else 1)
            stated[when - year - 1, where] = True
        if not stated.all():
            text = Message(
                "{name} gives no catch for {year}{where}, so last year's kills go on there.",
                name=name,
                year=year + 1,
                where=Message(" in {zones}", zones=listing(names[~stated[0]])) if grid else "",
            )
            self.notes.append(text)
        members = outlook.parts.members(grid)
        return Schedule([Quota.like_last_year(outlook, row, members) for row in animals])

    def _scaled(self, effort: dict[str, Amount]) -> dict[str, np.ndarray]:
        """Last year's pattern of each method, at a new total."""
        days = {}
        for method, total in self._totals(effort).items():
            last = self.gears[method].last_effort
            if total and not last.any():
                raise DataError(
                    "{method} had no effort in its last year, so there is no pattern to scale. "
                    "Use an allocation.",
                    method=method,
                )
            days[method] = np.tile(last * total / (last.sum() or 1), (self.outlook.seasons, 1))
        return days

    def _totals(self, amounts: dict[str, Amount]) -> dict[str, float]:
        """A method that is not named goes on as last year."""
        totals = {}
        for method, gear in self.gears.items():
            amount, last = amounts.get(method, amounts.get(EVERY)), gear.last_effort.sum()
            totals[method] = float(last if amount is None else amount.of(last))
        return totals

    def _add_allocation(self, settings: AllocationSettings) -> None:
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
        self._add(name, effort.outlook.project(effort), effort=effort)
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
        result = of_future(self.outlook, future, self.target, effort, self.grid, self.zoning)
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
        """The scenarios side by side, and the cull."""
        result = stack(self.scenarios, "scenario")
        cull = self.cull or Result("plan", result.parameters, {})
        warnings = [*cull.warnings, *self.warnings, *result.warnings]
        notes = [*cull.notes, *self.notes, *result.notes]
        facts = cull.facts | self.assumptions.facts()
        for name, earlier in self.study.results.items():
            if "approximation" in earlier.facts:
                facts["approximation"] = earlier.facts["approximation"]
                text = Message("These results rest on {name}, a fast approximation.", name=name)
                notes.append(text)
        if "yearly_effort" in result.tables:
            explained = sum(gear.last_catch.sum() for gear in self.gears.values())
            notes += self._unexplained(self.outlook.last_catch.sum(), explained)
        judged = self.target.judged if self.target else "autumn"
        total = self.history.result.layers["total"]
        if judged == "year_end":
            total = Layer.from_draws(
                self.history.numbers(judged).sum("cell"), total.title, total.unit
            )
        tables = result.tables | cull.tables
        tables["past"] = total.to_frame().rename(columns={"estimate": "numbers"}).drop(columns="sd")
        verdicts = [verdict_of(warnings), *(r.verdict for r in self.study.results.values())]
        for name in set(cull.tables) - {"chance_curve"}:
            tables[name] = tables[name].assign(usable="yes" if set(verdicts) == {"ok"} else "no")
        return Result(
            "plan",
            cull.parameters,
            result.layers | cull.layers,
            warnings=warnings,
            notes=[note for i, note in enumerate(notes) if note not in notes[:i]],
            tables=tables,
            facts=facts | {"judged": judged, "catch_up": self.outlook.start.species.catch_up},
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
