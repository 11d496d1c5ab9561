"""`abundance` beside the same model in JAGS: do the posteriors agree, and how much faster is it?

    python -m benchmarks.abundance_jags [--rows 12 --columns 18 --years 10] [--draws 2500]

--draws is JAGS's, over its two chains. It starts from the true values and its CAR field is sparse,
both of which favour it. Our time includes compiling. JAGS mixes too slowly at full size to check
agreement closely: for that, use --rows 3 --columns 4 --years 6 --draws 40000.
"""

import argparse
import os
from tempfile import TemporaryDirectory

import numpy as np

from benchmarks.jags import Run, compare, cpu_seconds, run_jags
from wildgrid.estimators import abundance
from wildgrid.estimators.abundance import AbundanceData
from wildgrid.estimators.abundance.simulation import Population, laplacian

MODEL = """
model {
  for (c in 1:cells) {
    x[c, 1] ~ dnorm(log_initial + log(area[c]), (1 - rho) / initial_sd^2)
    N[c, 1] <- exp(x[c, 1])
    log_grown[c, 1] <- log(N[c, 1] + control[c, 1])
    for (t in 2:years) {
      x[c, t] ~ dnorm(log(max(N[c, t-1] - hunting[c, t-1], 1e-9)) + growth[t-1], process_sd^-2)
      N[c, t] <- max(exp(x[c, t]) - control[c, t], 1e-9)
      log_grown[c, t] <- x[c, t]
    }
    for (t in 1:years) { alive[c, t] ~ dinterval(N[c, t], hunting[c, t] + 1e-6) }
  }
  for (t in 2:years) { growth[t-1] ~ dnorm(log_rate, year_sd^-2) }

  # The Leroux field as differences along edges, with its normalising constant put right.
  for (e in 1:edges) { flat[e] ~ dnorm(x[one[e], 1] - x[other[e], 1], rho / initial_sd^2) }
  zero ~ dpois(100000 - 0.5 * (sum(log(rho * eigenvalues + 1 - rho)) - cells * log(1 - rho)
                               - edges * log(rho / initial_sd^2)))

  for (h in 1:n_hunted) {
    tail[h] ~ dgamma(3, 3)
    for (j in 1:years) {
      waves[h, j] ~ dnorm(
        inprod(cosines[j, ], log_grown[hunted[h], ]) + level[j]
          + elsewhere * unsurveyed[h] * sum(cosines[j, ]),
        tail[h] / (variance[j] + counting[h]))
    }
  }
  variance[1] <- years * harvest_cell_sd^2 + harvest_noise_sd^2
  for (j in 2:years) { variance[j] <- harvest_drift_sd^2 * walk[j-1] + harvest_noise_sd^2 }
  for (j in 1:years) { level[j] ~ dnorm(0, 1e-6) }
  elsewhere ~ dnorm(0, 1)

  for (i in 1:n) {
    mean[i] <- scale[index[i]] * effort[i] * N[cell[i], year[i]] / area[cell[i]]
    count[i] ~ dnegbin(size[index[i]] / (size[index[i]] + mean[i]), size[index[i]])
  }
  for (k in 1:2) {
    log_scale[k] ~ dnorm(0, 0.01)
    scale[k] <- exp(log_scale[k])
  }
  scale[3] <- 1
  for (k in 1:3) {
    error[k] ~ dgamma(2, 2 / 0.4)
    size[k] <- error[k]^-2
  }

  log_rate ~ dnorm(log(1.2), 0.1^-2)
  log_initial ~ dnorm(log(10), 1.5^-2)
  rho ~ dunif(0, 1)
  process_sd ~ dgamma(2, 2 / 0.12)
  year_sd ~ dgamma(2, 2 / 0.06)
  initial_sd ~ dgamma(2, 2)
  harvest_cell_sd ~ dgamma(2, 2)
  harvest_noise_sd ~ dgamma(2, 2 / 0.3)
  harvest_drift_sd ~ dgamma(2, 2 / 0.2)

  growth_rate <- exp(log_rate)
  initial_density <- exp(log_initial)
  spatial_correlation <- rho
}
"""
START = {
    "process_sd": 0.1,
    "year_sd": 0.03,
    "initial_sd": 0.8,
    "harvest_cell_sd": 0.35,
    "harvest_noise_sd": 0.15,
    "harvest_drift_sd": 0.07,
}


def in_jags(data: AbundanceData, population: Population, draws: int) -> Run:
    cells, years = data.hunting.shape
    kills = (data.hunting + data.control)[data.hunted] + 0.5
    # A random walk's increments are independent, so its precision is a path's Laplacian.
    path = np.column_stack([np.arange(years - 1), np.arange(1, years)])
    stiffness, modes = np.linalg.eigh(laplacian(years, path))
    grown = np.log(population.numbers + data.control)

    def joined(name: str) -> np.ndarray:
        return np.concatenate([getattr(index, name) for index in data.indices])

    given = {
        "cells": cells,
        "years": years,
        "area": data.area,
        "hunting": data.hunting,
        "control": data.control,
        "alive": np.ones((cells, years)),
        "edges": len(data.neighbours),
        "one": data.neighbours[:, 0] + 1,
        "other": data.neighbours[:, 1] + 1,
        "flat": np.zeros(len(data.neighbours)),
        "zero": 0,
        "eigenvalues": np.linalg.eigvalsh(laplacian(cells, data.neighbours)).clip(0),
        "n_hunted": len(kills),
        "hunted": np.flatnonzero(data.hunted) + 1,
        "unsurveyed": ~data.surveyed[data.hunted],
        "waves": np.log(kills) @ modes,
        "cosines": modes.T,
        "walk": 1 / stiffness[1:],
        "counting": np.mean(1 / kills, axis=1),
        "n": len(joined("value")),
        "index": np.repeat([1, 2, 3], [len(index.value) for index in data.indices]),
        "cell": joined("place") + 1,
        "year": joined("year") - data.years[0] + 1,
        "effort": joined("effort"),
        "count": joined("value"),
    }
    start = START | {
        "x": np.column_stack([np.log(population.numbers[:, 0]), grown[:, 1:]]),
        "growth": np.full(years - 1, np.log(1.22)),
        "log_rate": np.log(1.22),
        "log_initial": np.log(10),
        "rho": 0.9,
        "log_scale": np.log([0.1, 1.5]),
        "error": [0.35, 0.4, 0.3],
        "level": ((np.log(kills) - grown[data.hunted]) @ modes).mean(axis=0),
    }
    monitors = [*START, "growth_rate", "initial_density", "spatial_correlation", "scale", "error"]
    run = run_jags(MODEL, given, [start] * 2, monitors, warmup=draws // 10, draws=draws // 2)
    names = {
        f"{stem}[{number}]": f"index_{stem}[{index.name}]"
        for stem in ("scale", "error")
        for number, index in enumerate(data.indices, 1)
    }
    return Run({names.get(name, name): values for name, values in run.draws.items()}, run.seconds)


def in_wildgrid(data: AbundanceData) -> Run:
    with TemporaryDirectory() as empty:
        os.environ["JAX_COMPILATION_CACHE_DIR"] = empty
        start = cpu_seconds()
        posterior = abundance.fit(data).posterior
        seconds = cpu_seconds() - start
    return Run({str(name): draws.to_numpy() for name, draws in posterior.items()}, seconds)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    for name, default in {"rows": 12, "columns": 18, "years": 10, "draws": 2500}.items():
        parser.add_argument(f"--{name}", type=int, default=default)
    arguments = parser.parse_args()
    shape = (arguments.rows, arguments.columns)
    data, population = abundance.simulate(np.random.default_rng(0), shape, arguments.years)
    compare(in_wildgrid(data), in_jags(data, population, arguments.draws))


if __name__ == "__main__":
    main()
