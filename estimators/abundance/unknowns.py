"""Which unknowns a fit has, with their priors and starting values."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from wildgrid.estimators.abundance.arrays import Layout
from wildgrid.estimators.abundance.pools import subtotals_of
from wildgrid.estimators.inference import Amount, Parameter, Scale, State

COEFFICIENT_SD = {"initial": 1.0, "growth": 0.1}
COMPENSATION_SD = 0.15
RELATIVE_SCALE_SD = 10.0
"""Of a relative index's log scale, which is as good as flat."""
_CHANCE_VARIANCE = 0.5
"""Of the change in a herd's numbers, for each animal, from the chance in births and deaths."""
_FIRST_YEAR = {"log_initial", "initial_coefficients"}


class Unknowns:
    """`declared` goes to the engine, and `arrays` (fixed values and priors) to the equations."""

    def __init__(self, layout: Layout) -> None:
        self.declared: dict[str, Parameter | State] = {}
        self.fixed: dict[str, np.ndarray] = {}
        self._priors: dict[str, dict[str, np.ndarray]] = {"normal": {}, "gamma": {}, "usual": {}}
        self._other: dict[str, Any] = {}
        self._population(layout)
        self._growth(layout)
        for name in layout.series:
            self._kill_rates(layout, name)
        for number in range(len(layout.data.indices)):
            self._index(layout, number)

    @property
    def arrays(self) -> dict[str, Any]:
        """Names are keys, since they shape the equations; JAX takes them in sorted order."""
        tables = {
            kind: {
                "names": dict.fromkeys(sorted(priors)),
                "values": np.concatenate([priors[name] for name in sorted(priors)], axis=-1),
            }
            for kind, priors in self._priors.items()
            if priors
        }
        return {"fixed": self.fixed} | tables | self._other

    @property
    def watched(self) -> list[str]:
        """What must converge: every parameter, and each year's total."""
        reported = [name for name, u in self.declared.items() if isinstance(u, Parameter)]
        rate = [] if "log_rate" in self.fixed else ["log_rate"]
        return ["total", *rate, *reported, *sorted(_FIRST_YEAR & set(self.declared))]

    def _normal(self, name: str, mean: ArrayLike, sd: ArrayLike, **bounds: float) -> None:
        """An sd of zero fixes the value."""
        mean, sd = np.broadcast_arrays(np.asarray(mean, float), np.asarray(sd, float))
        self._priors["normal"][name] = np.array([mean.ravel(), np.where(sd, sd, 1).ravel()])
        if not sd.any():
            self.fixed[name] = mean
        else:
            start = np.maximum(mean, sd / 2) if bounds else mean
            self.declared[name] = Parameter(start, **bounds)

    def _gamma(
        self, name: str, mean: ArrayLike, kind: type[Parameter] = Scale, **upper: Any
    ) -> None:
        """Gamma(2), which keeps a value off zero and allows three times its mean."""
        self._priors["gamma"][name] = np.ravel(mean).astype(float)
        self.declared[name] = kind(0.8 * np.asarray(mean), lower=0.0, **upper)

    def _usual(self, name: str, value: ArrayLike) -> None:
        """A spread that is seldom under half this value, but may be many times it.

        Where noise can hardly be told from other noise, a prior that reaches zero lets the fit
        claim that there is none, and makes the sampler crawl.
        """
        self._priors["usual"][name] = np.ravel(value).astype(float)
        self.declared[name] = Scale(value)

    def _states(self, name: str, count: int) -> None:
        self.declared[name] = State(np.zeros(count))

    def _population(self, layout: Layout) -> None:
        data, prior, kills = layout.data, layout.prior, layout.kills
        taken = (kills.hunting + kills.control).mean(axis=2, keepdims=True)
        survivors = 0 * kills.hunting + np.maximum(
            layout.rough_numbers / len(taken) - taken / 2, taken
        )
        # A year's own equations add all its kills to the survivors, and the next year's add none.
        beside = (kills.hunting + kills.control) / 2
        beside[..., -1] = kills.hunting[..., -1]
        self.declared["survivors"] = Amount(survivors.swapaxes(1, 2), beside.swapaxes(1, 2) + 2)
        for season, pools in layout.land["pools"].items():
            numbers = (survivors + kills.hunting * (season == "autumn")).sum(axis=0).T
            self.declared[f"log_{season}_subtotals"] = State(np.log(subtotals_of(numbers, pools)))
        if data.by_sex:
            self._normal("first_sex_ratio", 0.25, 0.2)
            self._normal("recruit_share", 0.23, 0.03, lower=0.0, upper=1.0)
            self._normal("male_survival", 0.94, 0.03, lower=0.0)

        if len(data.cells) == 1:
            self._normal("log_initial", np.log(prior.density), 0)
            self.fixed["initial_sd"] = np.array(float(prior.density_sd))
            return
        self._normal("log_initial", np.log(prior.density), prior.density_sd)
        if prior.density_sd:
            start = np.log(layout.rough_numbers[:, 0] / data.habitat_area).mean()
            self.declared["log_initial"] = State(start)
        self._normal("initial_coefficients", 0 * layout.initial.sd, COEFFICIENT_SD["initial"])
        if layout.initial.names:
            self._states("initial_coefficients", len(layout.initial.names))
        self._gamma("initial_sd", 1.0)
        self.declared["spatial_correlation"] = Scale(0.7, upper=1.0)

    def _growth(self, layout: Layout) -> None:
        data, prior, terms = layout.data, layout.prior, layout.terms
        if terms.compensation:
            self._other["chance_variance"] = _CHANCE_VARIANCE
        spread = self._usual if terms.compensation else self._gamma
        spread("process_sd", 0.08 if terms.compensation else 0.12)
        self._normal("growth_coefficients", 0 * layout.growth.sd, COEFFICIENT_SD["growth"])
        log_rate, correlation = np.log(prior.rate), prior.correlation * (prior.crowding_sd > 0)
        if prior.rate_sd:
            self.declared["log_mean_rate"] = Parameter(log_rate)
            slope = correlation * prior.rate_sd / (prior.crowding_sd or 1.0)
            sd = prior.rate_sd * np.sqrt(1 - correlation**2)
            self._other["rate_prior"] = np.array([log_rate - slope * prior.crowding, slope, sd])
        else:
            self.fixed["log_rate"] = np.array(log_rate)

        # A growth rate that the study fixes is left as it is.
        is_open = prior.rate_sd > 0
        self._other["density_of_rate"] = 0.0
        if prior.density_dependent:
            self._normal("crowding", prior.crowding, prior.crowding_sd, lower=0.0)
        elif terms.density_dependence and is_open:
            self._other["density_of_rate"] = layout.typical_density
            self._gamma("crowding", 0.08 / layout.typical_density, Parameter)
        if terms.compensation and is_open:
            self._normal("compensation", 0.0, COMPENSATION_SD)
        if len(data.cells) == 1:
            return
        spread("year_sd", 0.04 if terms.compensation else 0.06)
        self._states("year_effect", len(data.years) - 1)
        if terms.compensation and is_open:
            self._usual("growth_cell_sd", 0.03)
            self._normal("growth_on_density", 0.05, 0.1)
            self._states("growth_effect", len(data.cells))
        if terms.compensation and data.by_sex:
            self._normal("male_refill", 0.0, 0.4)
        if terms.movement and len(data.neighbours):
            # This prior and crowding's must come near zero. A herd that is made to refill its
            # culled cells gets a negative compensation in return, and then too small a cull.
            self._gamma("movement", 0.08, Parameter, upper=1.0)

    def _kill_rates(self, layout: Layout, name: str) -> None:
        series = layout.series[name]
        rates = (series.kills + 0.5) / layout.rough_numbers
        self.declared[f"{name}_level"] = State(np.log(rates[series.hunted]).mean(axis=0))
        # From a wider cell_sd the fit can end in a false optimum: a huge, even population, with
        # every difference in kills put down to the hunters.
        for part, value in {"cell_sd": 0.3, "drift_sd": 0.08, "noise_sd": 0.18}.items():
            self._usual(f"{name}_{part}", value)
        if layout.terms.compensation:
            self._usual(f"{name}_level_sd", 0.06 if series.effort is None else 0.025)
        else:
            self.fixed[f"{name}_level_sd"] = np.zeros(())
        # For cells with no survey, and then for effort.
        count = 1 if series.effort is None else 2
        self._normal(f"{name}_slopes", [0, 1][:count], [1, 0.25][:count])

    def _index(self, layout: Layout, number: int) -> None:
        index, years = layout.data.indices[number], len(layout.data.years)

        def own(name: str) -> str:
            return f"{name}[{number}]"

        self._gamma(own("error"), [index.typical_error])
        if (labels := layout.route_labels(index)) is not None:
            if index.route is not None:
                self._gamma(own("route_sd"), [0.5])
            else:
                # Blocks that name no route are taken to stand for their cell fairly well.
                self._usual(own("route_sd"), [0.25 if index.scale is None else 0.12])
            self._states(own("route"), len(np.unique(labels)))
        if index.scale is not None:
            self._normal(own("log_scale"), [np.log(index.scale)], index.scale_sd)
            return
        scale = np.log(index.rate / layout.typical_density)
        self._normal(own("log_scale"), np.full(index.period.max() + 1, scale), RELATIVE_SCALE_SD)
        if not layout.terms.index_effects:
            return
        if is_repeated := len(index.year) > len(np.unique(index.year)):
            self._usual(own("year_sd"), [0.05])
        if is_repeated or index.drift:
            self._usual(own("drift_sd"), [0.04 if index.drift else 0.008])
            self._states(own("year"), years)
        if index.drift:
            self._normal(own("power"), [1.0], 0.25)
