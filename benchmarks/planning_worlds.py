"""Does a cull that is solved for an 80% chance of halving the herd succeed that often?

    python -m benchmarks.planning_worlds [--sets 40] [--kind everything] [--inference nuts]
        [--by-sex] [--keep FILE] [--checkout FOLDER]

Each simulated prefecture of the operating model (64 cells, 12 years) is fitted, and then lives
through six years of each policy 200 times from its true state: at the solved cull, and at four
fifths of it. With --checkout, that copy of the project fits and plans, and only a quota is tried.
"""

import argparse
from dataclasses import asdict
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.abundance_worlds import prefecture_of, worker
from wildgrid.estimators.operating_model import Prefecture
from wildgrid.estimators.planning.policies import Quota, Rate, Revised
from wildgrid.estimators.planning.projection import MAX_HARVEST_RATE, Policy
from wildgrid.estimators.planning.target import RATE_STEP, SURVEY_CV

SEASONS, FUTURES = 6, 200


def policy_of(name: str, level: np.ndarray, prefecture: Prefecture) -> Policy:
    data, now = prefecture.data, prefecture.numbers[:, -1].sum()
    early = data.control[:, -1].sum() / data.yearly_kills[-1]
    everywhere = np.ones(len(data.cells))
    if name == "rate":
        return Rate(everywhere * level * RATE_STEP, early)
    quota = Quota(level, everywhere[:, None], everywhere, early)
    if name == "quota":
        return quota
    path = 0.5 ** (np.arange(1, SEASONS + 1)[:, None] / SEASONS)
    errors = np.random.default_rng(1).lognormal(0, SURVEY_CV, (SEASONS, FUTURES, 1))
    return Revised(quota, np.array([[now]]), path, errors)


def success(policy: Policy, prefecture: Prefecture) -> float:
    def cull(season: int, summer: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        early, late = policy.kills(season, summer)
        allowed = np.minimum(1, MAX_HARVEST_RATE * summer / np.maximum(early + late, 1e-9))
        return allowed * early, allowed * late

    *_, last = prefecture.live_on(cull, SEASONS, FUTURES, np.random.default_rng(0))
    return float(np.mean(last.autumn.numbers.sum(axis=1) <= prefecture.numbers[:, -1].sum() / 2))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--sets", type=int, default=40)
    parser.add_argument("--kind", default="everything")
    parser.add_argument("--inference", default="approximate")
    parser.add_argument("--by-sex", action="store_true")
    parser.add_argument("--keep", type=Path)
    parser.add_argument("--checkout", type=Path)
    given = parser.parse_args()
    policies = ["quota"] if given.checkout else ["quota", "rate", "adaptive"]
    options = {} if given.checkout else {"inference": given.inference, "checks": False}
    rows = pd.read_csv(given.keep).to_dict("records") if given.keep and given.keep.exists() else []
    with worker(given.checkout) as do:
        for seed in range(len(rows), given.sets):
            prefecture = prefecture_of(given.kind, seed, (8, 8), given.by_sex)
            job = {"data": asdict(prefecture.data), "seed": seed, "options": options}
            fit = do(job | {"policies": policies, "halve_by": prefecture.data.years[-1] + SEASONS})
            row = {"ok": fit["verdict"] == "ok"}
            for name in policies:
                for label, share in ((name, 1), (f"{name}, four fifths", 0.8)):
                    level = share * fit.get(name, np.array([np.nan]))
                    is_solved = np.isfinite(level).all()
                    row[label] = (
                        success(policy_of(name, level, prefecture), prefecture)
                        if is_solved
                        else np.nan
                    )
            rows.append(row)
            print(seed, *row.values(), flush=True)
            if given.keep:
                pd.DataFrame(rows).to_csv(given.keep, index=False)
    print("A target that was called out of reach is not counted.")
    print(pd.DataFrame(rows).astype(float).agg(["mean", "sem", "count"]).T.round(2))


if __name__ == "__main__":
    main()
