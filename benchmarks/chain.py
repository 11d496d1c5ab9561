"""Does the chain indices → abundance → efficiency recover the true `abundance_exponent`?

    python -m benchmarks.chain [--sets 10] [--inference approximate] [--keep FILE]

The deer and hunters are the demo's, on 108 cells: the simulated catches are the ones that the
population loses. `effort_efficiency` is given D in four ways.
"""

import argparse
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.abundance_recovery import repeat
from wildgrid.estimators import abundance, effort_efficiency
from wildgrid.estimators.abundance.data import DENSITY_DEPENDENT
from wildgrid.estimators.abundance.simulation import rectangle
from wildgrid.estimators.effort_efficiency import Abundance, AbundanceDraws, Harvest
from wildgrid.estimators.sampling import Sampling
from wildgrid.pipeline.demo.deer import METHODS, YEARS, simulate_deer

SHAPE = (9, 12)


def landscape(rng: np.random.Generator) -> pd.DataFrame:
    cells = SHAPE[0] * SHAPE[1]
    forest = 100 * rng.beta(2.5, 1, cells)
    return pd.DataFrame(
        {
            "area": np.where(np.arange(cells) % 3, 26.0, np.linspace(3, 15, cells)),
            "forest": forest,
            "protected": 100 * rng.beta(0.2, 1.4, cells),
            "slope": rng.normal(0.28 * forest, 4),
        },
        index=[f"c{cell}" for cell in range(cells)],
    )


def one_prefecture(seed: int, inference: str) -> pd.DataFrame:
    rng, edges = np.random.default_rng(seed), rectangle(SHAPE)
    land = landscape(rng)
    deer = simulate_deer(land, edges, rng)
    data = abundance.AbundanceData(
        cells=land.index.to_numpy(),
        years=YEARS,
        area=land["area"].to_numpy(),
        hunting=deer.population.hunting,
        control=deer.population.control,
        indices=list(deer.indices.values()),
        neighbours=edges,
        initial_covariates={"forest": land["forest"].to_numpy()},
    )
    sampling = Sampling(seed=seed, chains=2, draws=500)
    true = (deer.population.numbers / data.area[:, None]).T
    given = {"true D": Abundance(true, 0 * true)}
    checks = {}
    for name, follow in {"joint draws": True, "joint draws, published model": False}.items():
        result = abundance.fit(data, DENSITY_DEPENDENT, sampling, kills_follow_numbers=follow)
        draws = result.layers["density"].draws.transpose("draw", "year", "cell").to_numpy()
        given[name] = AbundanceDraws(draws)
        lower, upper = np.quantile(draws, [0.025, 0.975], axis=0)
        checks[name] = {
            "D covered": np.mean((lower <= true) & (true <= upper)),
            "total / true": (draws.mean(axis=0) @ data.area).sum() / (true @ data.area).sum(),
        }
        if follow:
            given["mean and sd"] = Abundance(draws.mean(axis=0), draws.std(axis=0))

    rows = []
    for method, truth in METHODS.items():
        own = deer.seasons[deer.seasons["method"] == method]
        effort, catch = (own[c].to_numpy(float).reshape(true.shape) for c in ("effort", "catch"))
        for name, known in given.items():
            harvest = Harvest(
                list(land.index),
                list(YEARS),
                effort,
                catch,
                land[list(truth.effort_coefficients)],
                land[list(truth.efficiency_coefficients)],
                known,
            )
            fitted = effort_efficiency.fit(harvest, inference=inference, sampling=sampling)
            found = fitted.parameters.loc["abundance_exponent"]
            rows.append(
                {
                    "method": method,
                    "D": name,
                    "truth": truth.abundance_exponent,
                    "estimate": found["estimate"],
                    "sd": found["sd"],
                    "cover": found["lower"] <= truth.abundance_exponent <= found["upper"],
                    **checks.get(name, {}),
                }
            )
    return pd.DataFrame(rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--sets", type=int, default=10)
    parser.add_argument("--inference", choices=["nuts", "approximate"], default="approximate")
    parser.add_argument("--keep", type=Path)
    arguments = parser.parse_args()
    one = partial(one_prefecture, inference=arguments.inference)
    rows = repeat(one, arguments.sets, arguments.keep)
    groups = rows.drop(columns="seed").groupby(["method", "D"], sort=False)
    print(f"Means over {rows['seed'].nunique()} data sets; sem is that of the estimate.")
    print(groups.mean().assign(sem=groups["estimate"].sem()).round(3).to_string())


if __name__ == "__main__":
    main()
