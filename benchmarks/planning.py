"""Do plans made from fits work under the true dynamics?

    python -m benchmarks.planning [--sets 30] [--allocations 10] [--keep FILE]

Each simulated prefecture has 25 cells, 8 years and two hunting methods. It is fitted as a user's
would be, and then lives through each plan 1,000 times from its true state. With --keep, each
finished prefecture is saved, and an interrupted benchmark goes on from there.
"""

import argparse
from copy import copy
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.abundance_recovery import repeat
from wildgrid.estimators import abundance, effort_efficiency, planning
from wildgrid.estimators.abundance import Growth
from wildgrid.estimators.abundance.simulation import Population
from wildgrid.estimators.effort_efficiency import AbundanceDraws, Harvest, Hunters, Truth
from wildgrid.estimators.planning.projection import MAX_HARVEST_RATE
from wildgrid.estimators.result import stack
from wildgrid.estimators.sampling import Sampling

SHAPE, YEARS, AREA = (5, 5), 8, 25.0
CELLS = SHAPE[0] * SHAPE[1]
AHEAD, FUTURES = 6, 1000
CHANCES = (0.5, 0.8, 0.95)
COLUMNS = [
    "converged",
    *(f"success at {chance:.0%}" for chance in CHANCES),
    *(plan + kind for plan in ("best", "last", "even") for kind in ("", " expected")),
]
SPREAD = {"effort_cell_sd": 0.5, "effort_year_sd": 0.15}
METHODS = {
    "shooting": Truth(3.9, -2.9, effort_on_efficiency=-0.0148, abundance_exponent=0.79, **SPREAD),
    "trapping": Truth(6.2, -5.2, effort_on_efficiency=-0.0023, abundance_exponent=0.46, **SPREAD),
}


@dataclass(frozen=True)
class World:
    """The truth after the last fitted year. It shares no code with the planner but `Growth`."""

    growth: Growth
    past: Population
    hunters: dict[str, Hunters]

    def after_cull(self, animals: float, rng: np.random.Generator) -> np.ndarray:
        """The region's numbers in the last autumn of each future."""
        numbers = np.tile(self.past.numbers[:, -1], (FUTURES, 1))
        hunting, control = self.past.hunting[:, -1], self.past.control[:, -1]
        early = control.sum() / (control + hunting).sum()
        for _ in range(AHEAD):
            summer = self.growth.step(numbers, hunting, 0, rng)
            rate = np.minimum(animals / summer.sum(axis=1, keepdims=True), MAX_HARVEST_RATE)
            numbers, hunting = summer * (1 - early * rate), summer * (1 - early) * rate
        return numbers.sum(axis=1)

    def after_effort(self, days: dict[str, np.ndarray], rng: np.random.Generator) -> np.ndarray:
        numbers = np.tile(self.past.numbers[:, -1], (FUTURES, 1))
        hunting, hunters = self.past.hunting[:, -1], {k: copy(h) for k, h in self.hunters.items()}
        for party in hunters.values():
            party.rng, party.log_efficiency = rng, np.tile(party.log_efficiency, (FUTURES, 1))
        for season in range(AHEAD):
            summer = self.growth.step(numbers, hunting, 0, rng)
            control = np.minimum(self.past.control[:, -1], MAX_HARVEST_RATE * summer)
            numbers = summer - control
            caught = sum(
                h.hunt(numbers / AREA, effort=days[k][season]).catch for k, h in hunters.items()
            )
            hunting = np.minimum(caught, MAX_HARVEST_RATE * summer - control)
        return numbers.sum(axis=1)


def one_prefecture(seed: int, allocations: int) -> pd.DataFrame:
    rng = np.random.default_rng(seed)
    growth = Growth(rng.uniform(1.15, 1.35), process_sd=0.1, year_sd=0.03)
    hunters = {k: Hunters(t, pd.DataFrame(index=range(CELLS)), rng) for k, t in METHODS.items()}
    seasons = {name: [] for name in METHODS}

    def hunt(t: int, numbers: np.ndarray) -> np.ndarray:
        caught = np.zeros(CELLS)
        for name, party in hunters.items():
            seasons[name].append(party.hunt(numbers / AREA, at_most=0.6 * numbers - caught))
            caught += seasons[name][-1].catch
        return caught

    data, past = abundance.simulate(rng, SHAPE, YEARS, growth=growth, hunt=hunt, unsurveyed=0.2)
    world = World(growth, past, hunters)

    deer = abundance.fit(data, sampling=Sampling(seed=seed, chains=2, draws=500))
    start = abundance.dynamics(deer)
    outlook = planning.Outlook(start, start.year + AHEAD, seed=seed)
    row = {"converged": deer.verdict == "ok"}
    half = 0.5 * start.numbers.sum(axis=1, keepdims=True)
    for chance in CHANCES:
        target = planning.Target(half, np.ones((CELLS, 1)), chance, np.ones(CELLS, bool))
        (animals,) = planning.solve_cull(outlook, target).animals
        left = world.after_cull(animals, np.random.default_rng([seed, 1]))
        row[f"success at {chance:.0%}"] = np.mean(left <= 0.5 * past.numbers[:, -1].sum())

    if seed >= allocations:
        return pd.DataFrame([row], columns=COLUMNS)

    density = deer.layers["density"].draws.transpose("draw", "year", "cell").to_numpy()
    fits = {}
    for name, own in seasons.items():
        effort, catch = np.array([(s.effort, s.catch) for s in own], float).swapaxes(0, 1)
        harvest = Harvest(data.cells, data.years, effort, catch, abundance=AbundanceDraws(density))
        fits[name] = effort_efficiency.fit(harvest, inference="approximate")
    gears = planning.gears(stack(fits, "method"), deer, outlook)
    last = {name: gear.last_effort for name, gear in gears.items()}
    budget = planning.Budget(
        {name: days.sum() for name, days in last.items()},
        {name: np.full(CELLS, gear.most_effort) for name, gear in gears.items()},
    )
    plans = {
        "best": planning.allocate(outlook, gears, budget),
        "last": planning.spread(outlook, gears, budget, last),
        "even": planning.spread(outlook, gears, budget, dict.fromkeys(gears, data.area)),
    }
    for name, plan in plans.items():
        row[name] = world.after_effort(plan.days, np.random.default_rng([seed, 2])).mean()
        row[f"{name} expected"] = outlook.project(plan).numbers[..., -1].sum(axis=1).mean()
    return pd.DataFrame([row], columns=COLUMNS)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--sets", type=int, default=30)
    parser.add_argument("--allocations", type=int, default=10, help="sets with an allocation")
    parser.add_argument("--keep", type=Path)
    options = parser.parse_args()
    rows = repeat(
        partial(one_prefecture, allocations=options.allocations), options.sets, options.keep
    )
    print(f"{rows['converged'].sum()} of {len(rows)} abundance fits converged.")
    for name, success in rows.filter(like="success").items():
        print(f"True {name}: {success.mean():.1%} (standard error {success.sem():.1%})")
    rows = rows.dropna(subset="best")
    for name, label in {"last": "last year's pattern", "even": "an even spread"}.items():
        ratio, expected = (rows[f"best{s}"] / rows[f"{name}{s}"] for s in ("", " expected"))
        print(
            f"The allocation truly leaves {ratio.mean():.1%} of the animals that {label} does "
            f"(expected {expected.mean():.1%}), and fewer in {(ratio < 1).sum()} of {len(rows)}."
        )


if __name__ == "__main__":
    main()
