"""The joint `rest` model at the paper's size, with the published priors, against JAGS.

    python -m benchmarks.rest_jags [--chains 2] [--draws 2500] [--keep FOLDER]

wildgrid's time is that of the whole fit, with loading and compiling from an empty cache, maps and
checks. JAGS starts at the truth and only samples. With --keep, each finished chain is saved, and
an interrupted benchmark goes on from there.
"""

import argparse
import os
from collections.abc import Callable
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from benchmarks.jags import Run, compare, cpu_seconds, run_jags
from wildgrid.estimators import rest
from wildgrid.estimators.rest.simulation import Simulation

OPTIONS = rest.Options(priors="published", stay_family="lognormal", stay_camera_effect=False)

# Equations 2.1 to 2.4. The cells are one matrix product for each stratum, and the intercept stays
# outside it, which is much faster in JAGS than a node for every cell.
MODEL = """
model {
  for (g in 1:strata) {
    intercept[g] ~ dunif(-3, 3)
    density[g] <- exp(intercept[g])
    for (p in 1:covariates) { b[g, p] ~ dunif(-3 * sd[p], 3 * sd[p]) }
    location[g] ~ dnorm(1.5, 1 / 2.5^2)
    log_shape[g] ~ dnorm(0, 1)
    precision[g] <- exp(2 * log_shape[g])
    mean_stay[g] <- exp(location[g] + 0.5 / precision[g])
    rate[g] <- density[g] * ilogit(activity[activity_of[g]]) / mean_stay[g]
    at_stations[g, 1:stations] <- 2.718281828459045^(station_x %*% b[g, ])
    in_units[g, 1:units] <- weights %*% 2.718281828459045^(cell_x %*% b[g, ])
    for (s in 1:stations) {
      passes[s, g] ~ dnegbin(
        size[class[g]] / (size[class[g]] + exposure[s, g] * rate[g] * at_stations[g, s]),
        size[class[g]])
    }
    for (t in 1:types) {
      catchability[t, g] ~ dunif(0, 1)
      for (u in 1:units) {
        catch[t, u, g] ~ dpois(catchability[t, g] * density[g] * traps[t, u, g] * in_units[g, u])
      }
    }
  }
  for (a in 1:activities) { activity[a] ~ dnorm(activity_centre[a], 1 / activity_error[a]^2) }
  for (k in 1:classes) {
    log_size[k] ~ dnorm(0, 1 / 2^2)
    size[k] <- exp(log_size[k])
  }
  for (i in 1:complete) { seconds[i] ~ dlnorm(location[of[i]], precision[of[i]]) }
  for (i in (complete + 1):stays) {
    ended[i] ~ dbern(plnorm(seconds[i], location[of[i]], precision[of[i]]))
  }
}
"""


def ours(simulation: Simulation) -> Run:
    start = cpu_seconds()
    result = rest.fit(simulation.survey, simulation.landscape, simulation.trapping, options=OPTIONS)
    assert result.verdict == "ok"
    return Run({str(k): v.to_numpy() for k, v in result.posterior.items()}, cpu_seconds() - start)


def theirs(simulation: Simulation, chain: int, draws: int) -> Run:
    from wildgrid.estimators.rest.design import Design

    design = Design.of(simulation.survey, simulation.landscape, simulation.trapping, OPTIONS, 0)
    strata, habitat, stays, harvest = design.strata, design.habitat, design.stays, design.harvest
    assert harvest is not None and stays.groups.labels == strata.labels
    data = {
        "strata": len(strata),
        "classes": len(strata.classes),
        "class": strata.age_class + 1,
        "stations": len(design.counts),
        "passes": design.counts,
        "exposure": design.exposure,
        "covariates": len(habitat.names),
        "sd": habitat.sd,
        "station_x": habitat.stations,
        "cell_x": harvest.cells,
        "units": len(harvest.weights),
        "weights": harvest.weights,
        "types": len(harvest.trap_types),
        "traps": harvest.traps,
        "catch": harvest.catch,
        "activities": len(design.activity.centre),
        "activity_centre": design.activity.centre,
        "activity_error": design.activity.error,
        "activity_of": design.activity.groups.of_stratum + 1,
        "stays": len(stays.group),
        "complete": stays.complete,
        "seconds": np.exp(stays.log_seconds),
        "of": stays.group + 1,
        "ended": np.zeros(len(stays.group)),
    }
    truth = {k: v[..., strata.month, strata.age_class] for k, v in simulation.truth.items()}
    start = {
        "intercept": np.log(truth["station_density"]),
        "b": truth["coefficients"].T,
        "catchability": truth["catchability"],
        "location": np.log(truth["mean_stay"]) - 0.4,
    }
    names = {f"size[{k}]": f"dispersion[{name}]" for k, name in enumerate(strata.classes, 1)}
    for g, label in enumerate(strata.labels, 1):
        names |= {f"{name}[{g}]": f"{name}[{label}]" for name in ("density", "mean_stay")}
        for p, name in enumerate(habitat.names, 1):
            names[f"b[{g},{p}]"] = f"density_{name}_per_sd[{label}]"
        for t, name in enumerate(harvest.trap_types, 1):
            names[f"catchability[{t},{g}]"] = f"catchability[{name},{label}]"
    monitors = ["density", "mean_stay", "b", "catchability", "size"]
    run = run_jags(MODEL, data, [start], monitors, warmup=draws // 10, draws=draws, seed=chain)
    return Run({names[name]: values for name, values in run.draws.items()}, run.seconds)


def kept(path: Path, compute: Callable[[], Run]) -> Run:
    if not path.exists():
        run = compute()
        np.savez(path, seconds=run.seconds, **run.draws)
    saved = dict(np.load(path))
    seconds = float(saved.pop("seconds"))
    return Run(saved, seconds)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--chains", type=int, default=2)
    parser.add_argument("--draws", type=int, default=2500)
    parser.add_argument("--keep", type=Path)
    arguments = parser.parse_args()
    simulation = rest.simulate(seed=1)
    with TemporaryDirectory() as scratch:
        os.environ["JAX_COMPILATION_CACHE_DIR"] = scratch
        folder = arguments.keep or Path(scratch)
        own = kept(folder / "wildgrid.npz", partial(ours, simulation))
        chains = [
            kept(folder / f"jags{chain}.npz", partial(theirs, simulation, chain, arguments.draws))
            for chain in range(arguments.chains)
        ]
    draws = {name: np.vstack([chain.draws[name] for chain in chains]) for name in chains[0].draws}
    compare(own, Run(draws, sum(chain.seconds for chain in chains)))


if __name__ == "__main__":
    main()
