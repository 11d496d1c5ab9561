"""Which unknowns a fit has: the herd's own, and those of each kind of observation."""

import numpy as np

from wildgrid.estimators.abundance.arrays import Layout
from wildgrid.estimators.abundance.dynamics import SEX_RATIO_SD
from wildgrid.estimators.abundance.observations import harvest, indices, mast
from wildgrid.estimators.abundance.observations.pools import subtotals_of
from wildgrid.estimators.abundance.priors import Priors
from wildgrid.estimators.inference import Amount, Parameter, Scale, State

COEFFICIENT_SD = {"initial": 1.0, "growth": 0.1}
COMPENSATION_SD = 0.15
_FIRST_YEAR = {"log_initial", "initial_coefficients"}


class Unknowns(Priors):
    """All those of one layout."""

    def __init__(self, layout: Layout) -> None:
        super().__init__()
        self._population(layout)
        if layout.data.by_sex:
            self._sexes(layout)
        self._growth(layout)
        self._noise(layout)
        if layout.has_catchability:
            mast.declare(self, layout)
        for name in layout.series:
            harvest.declare(self, layout, name)
        for number in range(len(layout.data.indices)):
            indices.declare(self, layout, number)

    @property
    def watched(self) -> list[str]:
        """What must converge: every parameter, and each year's total."""
        reported = [name for name, u in self.declared.items() if isinstance(u, Parameter)]
        rate = [] if "log_rate" in self.fixed else ["log_rate"]
        rate += ["log_rates"] * ("crowding" in self.declared)
        return ["total", *rate, *reported, *sorted(_FIRST_YEAR & set(self.declared))]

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

        if len(data.cells) == 1:
            self.normal("log_initial", np.log(prior.density), 0)
            self.fixed["initial_sd"] = np.array(float(prior.density_sd))
            return
        self.normal("log_initial", np.log(prior.density), prior.density_sd)
        if prior.density_sd:
            start = np.log(layout.rough_numbers[:, 0] / data.habitat_area).mean()
            self.declared["log_initial"] = State(start)
        self.normal("initial_coefficients", 0 * layout.initial.sd, COEFFICIENT_SD["initial"])
        if layout.initial.names:
            self.states("initial_coefficients", len(layout.initial.names))
        self.gamma("initial_sd", 1.0)
        self.declared["spatial_correlation"] = Scale(0.7, upper=1.0)

    def _sexes(self, layout: Layout) -> None:
        species = layout.species
        self.normal("first_sex_ratio", species.log_sex_ratio, 0.2)
        self.normal("recruit_share", *species.recruit_share, lower=0.0, upper=1.0)
        self.normal("male_survival", *species.male_survival, lower=0.0)
        self.fixed["sex_ratio_sd"] = np.array(SEX_RATIO_SD)
        if layout.terms.demographic_noise:
            self.fixed["sex_ratio_chance"] = np.ones(())
        if layout.terms.male_refill and len(layout.data.cells) > 1:
            self.normal("male_refill", 0.0, 0.4)

    def _growth(self, layout: Layout) -> None:
        data, prior, terms = layout.data, layout.prior, layout.terms
        self.normal("growth_coefficients", 0 * layout.growth.sd, COEFFICIENT_SD["growth"])
        log_rate, correlation = np.log(prior.rate), prior.correlation * (prior.crowding_sd > 0)
        if prior.rate_sd:
            self.declared["log_mean_rate"] = Parameter(log_rate)
            slope = correlation * prior.rate_sd / (prior.crowding_sd or 1.0)
            sd = prior.rate_sd * np.sqrt(1 - correlation**2)
            self.constants["rate_prior"] = np.array([log_rate - slope * prior.crowding, slope, sd])
        else:
            self.fixed["log_rate"] = np.array(log_rate)

        # A growth rate that the study fixes is left as it is.
        is_open = prior.rate_sd > 0
        self.constants["density_of_rate"] = 0.0
        if prior.density_dependent:
            self.normal("crowding", prior.crowding, prior.crowding_sd, lower=0.0)
        elif terms.density_dependence and is_open:
            self.constants["density_of_rate"] = layout.typical_density
            self.gamma("crowding", 0.08 / layout.typical_density, Parameter)
        if terms.compensation and is_open:
            self.normal("compensation", 0.0, COMPENSATION_SD)
        if terms.cell_growth and is_open and len(data.cells) > 1:
            self.inverse_gamma("growth_cell_sd", 0.03)
            self.normal("growth_on_density", 0.05, 0.1)
            self.states("growth_effect", len(data.cells))
        if terms.movement and len(data.neighbours):
            # This prior and crowding's must come near zero. A herd that is made to refill its
            # culled cells gets a negative compensation in return, and then too small a cull.
            self.gamma("movement", 0.08, Parameter, upper=1.0)

    def _noise(self, layout: Layout) -> None:
        species, terms, steps = layout.species, layout.terms, len(layout.data.years) - 1
        usual = {"process_sd": species.process_sd}
        if len(layout.data.cells) > 1:
            usual["year_sd"] = species.year_sd
            self.states("year_effect", steps)
        for name, sd in usual.items():
            if terms.noise_floor:
                self.inverse_gamma(name, sd)
            else:
                self.gamma(name, 1.5 * sd)
        if terms.demographic_noise:
            self.normal("demographic_variance", *species.demographic_variance, Scale, lower=0.0)
        if terms.die_offs:
            self.states("die_off_severity", steps)
            self.inverse_gamma("die_off_spread", 0.35)
