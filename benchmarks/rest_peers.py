"""The joint `rest` model at the paper's size, with the published priors, against JAGS or Stan.

    python -m benchmarks.rest_peers [--stan CMDSTAN] [--runs N] [--draws N] [--keep FOLDER]

Our time is that of the whole fit, with loading, maps, checks and any compiling, so run it twice to
leave compiling out, as Stan's is. The peer starts at the truth and only samples. With --keep, each
finished run is saved, and an interrupted benchmark goes on from there.
"""

import argparse
from collections.abc import Callable
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from benchmarks.jags import Run, compare, cpu_seconds, run_jags
from benchmarks.stan import run_stan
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
    for (p in 1:covariates) { b[g, p] ~ dunif(-3 * covariate_sd[p], 3 * covariate_sd[p]) }
    location[g] ~ dnorm(1.5, 1 / 2.5^2)
    log_shape[g] ~ dnorm(0, 1)
    precision[g] <- exp(2 * log_shape[g])
    mean_stay[g] <- exp(location[g] + 0.5 / precision[g])
    rate[g] <- density[g] * ilogit(activity[activity_of[g]]) / mean_stay[g]
    at_stations[g, 1:stations] <- 2.718281828459045^(station_x %*% b[g, ])
    in_units[g, 1:units] <- weights %*% 2.718281828459045^(cell_x %*% b[g, ])
    own_size[g] <- size[age_class[g]]
    for (s in 1:stations) {
      passes[s, g] ~ dnegbin(
        own_size[g] / (own_size[g] + exposure[s, g] * rate[g] * at_stations[g, s]), own_size[g])
    }
    for (t in 1:types) {
      catchability[t, g] ~ dunif(0, 1)
      for (u in 1:units) {
        caught[t, u, g] ~ dpois(catchability[t, g] * density[g] * traps[t, u, g] * in_units[g, u])
      }
    }
  }
  for (a in 1:activities) {
    activity_z[a] ~ dnorm(0, 1)
    activity[a] <- activity_centre[a] + inprod(activity_root[a, ], activity_z)
  }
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


def theirs(simulation: Simulation, draws: int, stan: Path | None, seed: int) -> Run:
    from wildgrid.estimators.rest.design import Design

    design = Design.of(simulation.survey, simulation.landscape, simulation.trapping, OPTIONS, 0)
    strata, habitat, stays, harvest = design.strata, design.habitat, design.stays, design.harvest
    assert harvest and stays and stays.groups.labels == strata.labels
    censored = np.isinf(stays.upper)
    complete_first = np.argsort(censored)
    data = {
        "strata": len(strata),
        "classes": len(strata.classes),
        "age_class": strata.age_class + 1,
        "stations": len(design.counts),
        "passes": design.counts,
        "exposure": design.exposure,
        "covariates": len(habitat.names),
        "covariate_sd": habitat.sd,
        "station_x": habitat.stations,
        "cell_x": harvest.cells,
        "units": len(harvest.weights),
        "weights": harvest.weights,
        "types": len(harvest.trap_types),
        "traps": harvest.traps,
        "caught": harvest.catch,
        "activities": len(design.activity.centre),
        "activity_centre": design.activity.centre,
        "activity_root": design.activity.root,
        "activity_of": design.activity.groups.of_stratum + 1,
        "stays": len(stays.group),
        "complete": (~censored).sum(),
        "seconds": stays.lower[complete_first],
        "of": stays.group[complete_first] + 1,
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
    if stan:
        data |= {name: np.asarray(data[name], int) for name in ("passes", "caught")}
        data["cells"] = len(harvest.cells)
        start |= {"log_catch": np.log(harvest.catch.sum(axis=1) + 0.5)}
        start |= {"activity_z": 0 * design.activity.centre, "log_shape": np.zeros(len(strata))}
        run = run_stan(stan, "rest", data, start, monitors, draws, seed)
    else:
        run = run_jags(MODEL, data, [start], monitors, warmup=draws // 10, draws=draws, seed=seed)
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
    parser.add_argument("--stan", type=Path, help="CmdStan's folder; without it the peer is JAGS")
    parser.add_argument("--runs", type=int, help="2 of one chain in JAGS, 1 of two in Stan")
    parser.add_argument("--draws", type=int, help="in each chain: 2,500 in JAGS, 500 in Stan")
    parser.add_argument("--keep", type=Path)
    given = parser.parse_args()
    peer, count, length = ("Stan", 1, 500) if given.stan else ("JAGS", 2, 2500)
    simulation = rest.simulate(seed=1)
    sample = partial(theirs, simulation, given.draws or length, given.stan)
    with TemporaryDirectory() as scratch:
        folder = given.keep or Path(scratch)
        own = kept(folder / "wildgrid.npz", partial(ours, simulation))
        runs = [
            kept(folder / f"{peer}{seed}.npz", partial(sample, seed))
            for seed in range(given.runs or count)
        ]
    draws = {name: np.vstack([run.draws[name] for run in runs]) for name in runs[0].draws}
    compare(own, Run(draws, sum(run.seconds for run in runs)), peer)


if __name__ == "__main__":
    main()
