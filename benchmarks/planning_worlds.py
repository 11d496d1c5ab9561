"""Does a cull that is solved for an 80% chance of halving the herd succeed that often?

    python -m benchmarks.planning_worlds [--herds boar:10,moving:2] [--keep FOLDER] [--help]

Each herd of `abundance_worlds` lives through six years of its plan 200 times, from its true state.
A revised cull follows that world's own surveys: pellet groups for deer, and cameras for boar.
"""

from typing import Any

import numpy as np
import pandas as pd

from benchmarks.herds import Fitted, arguments, each_herd
from wildgrid.estimators import abundance
from wildgrid.estimators.operating_model import Prefecture
from wildgrid.estimators.planning import Cull, Outlook, Target, solve_cull
from wildgrid.estimators.planning.allowances import Allowances
from wildgrid.estimators.planning.policies import Rate, Revised, revision
from wildgrid.estimators.result import Result

SEASONS, FUTURES = 6, 200
CAMERA_CV = 0.3


def planned(result: Result, policy: str) -> tuple[Outlook, Cull]:
    start = abundance.dynamics(result)
    outlook = Outlook(start, start.year + SEASONS, start.species.highest_harvest_rate)
    outlook = Allowances.of(outlook, result).added_to(outlook)
    region = outlook.parts.members(None)
    target = Target(outlook.numbers @ region / 2, region, 0.8, region[:, 0] > 0, policy)
    return outlook, solve_cull(outlook, target)


def surveyed(prefecture: Prefecture, numbers: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """The region's index in each future, from autumn numbers shaped (future, cell)."""
    surveys, density = prefecture.surveys, numbers / prefecture.data.area
    if surveys.world.species == "deer":
        return surveys.pellets(density, rng).sum(axis=1)
    filmed = density[:, surveys.blocks]
    return (filmed * rng.lognormal(0, CAMERA_CV, filmed.shape)).sum(axis=1)


def lived(prefecture: Prefecture, outlook: Outlook, cull: Cull) -> np.ndarray:
    """The last autumn's numbers in each future, over the true target."""
    rng, now, policy = np.random.default_rng(0), prefecture.numbers[:, -1], cull.policy
    first = surveyed(prefecture, np.tile(now, (FUTURES, 1)), rng)
    animals = np.full(FUTURES, cull.animals[0])

    def kills(season: int, summer: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        rate = (animals / np.maximum(summer.sum(axis=1), 1))[:, None]
        rate = policy.rate if isinstance(policy, Rate) else rate
        taken = summer * np.minimum(rate, outlook.max_harvest_rate)
        return outlook.control_share * taken, (1 - outlook.control_share) * taken

    for season, year in enumerate(prefecture.live_on(kills, SEASONS, FUTURES, rng)):
        if isinstance(policy, Revised):
            seen = surveyed(prefecture, year.autumn.numbers, rng) / first
            animals = cull.animals * revision(seen, policy.path[season], policy.catch_up)
    return year.autumn.numbers.sum(axis=1) / (now.sum() / 2)


def summary(rows: pd.DataFrame) -> pd.Series:
    advised = rows.dropna(subset="success")
    ends = np.concatenate([[np.nan], *advised["ends"]])
    return pd.Series(
        {
            "herds": len(rows),
            "advised": len(advised),
            "success": advised["success"].mean(),
            "standard error": advised["success"].sem(),
            "median end / target": np.nanmedian(ends),
            "below a quarter": np.mean(ends[1:] < 0.25),
        }
    )


def rows_of(herd: Fitted) -> list[dict[str, Any]]:
    rows, species = [], herd.prefecture.surveys.world.species
    for policy in ("adaptive", "quota"):
        row = {"kind": herd.kind, "seed": herd.seed, "species": species, "policy": policy}
        row |= {"success": np.nan, "ends": []}
        if herd.result.verdict == "ok":
            outlook, cull = planned(herd.result, policy)
            if np.isfinite(cull.animals).all():
                ends = lived(herd.prefecture, outlook, cull)
                row |= {"success": np.mean(ends <= 1), "ends": ends}
        rows.append(row)
    return rows


def main() -> None:
    rows = []
    for own in each_herd(rows_of, arguments(__doc__).parse_args()):
        rows += own
        print(own[0]["kind"], own[0]["seed"], *(row["success"] for row in own), flush=True)
    print('No cull is advised from a fit that is not "ok", or for a target out of reach.')
    for keys in (["policy", "kind"], ["policy", "species"]):
        print(pd.DataFrame(rows).groupby(keys).apply(summary).round(2).to_string())


if __name__ == "__main__":
    main()
