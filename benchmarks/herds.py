"""The simulated herds that `abundance_worlds` and `planning_worlds` share, and their fits."""

import argparse
import multiprocessing
import pickle
import time
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from wildgrid.estimators import abundance
from wildgrid.estimators.operating_model import KINDS, Land, Prefecture, simulate
from wildgrid.estimators.result import Result
from wildgrid.estimators.sampling import Sampling
from wildgrid.estimators.species import SPECIES

DEER = [f"{kind}:2" for kind, world in KINDS.items() if world.species == "deer"]
BOAR = ["boar:10", "boar_mast_survey:4", "boar_fever:10", "boar_late_fever:6"]


class Fitted(NamedTuple):
    kind: str
    seed: int
    prefecture: Prefecture
    result: Result
    cpu: float


def arguments(description: str | None) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("--herds", default=",".join(BOAR + DEER), help="kind:count,kind:count")
    parser.add_argument("--first-seed", type=int, default=200)
    parser.add_argument("--side", type=int, default=8, help="of the square of cells")
    parser.add_argument("--inference", choices=["nuts", "approximate"], default="approximate")
    parser.add_argument("--checks", action="store_true", help="also make the checks' refits")
    parser.add_argument("--keep", type=Path, help="a folder in which fits are saved and reused")
    parser.add_argument("--workers", type=int, default=2)
    return parser


def prefecture_of(kind: str, seed: int, shape: tuple[int, int], by_sex: bool) -> Prefecture:
    rng = np.random.default_rng([seed, *kind.encode()])
    return simulate(KINDS[kind], rng, Land.lattice(*shape), by_sex=by_sex)


def each_herd(score: Callable[[Fitted], Any], given: argparse.Namespace) -> Iterator[Any]:
    """Fit and score every herd. Those with an odd seed have the sexes of their kills on record."""
    counts = (herds.split(":") for herds in given.herds.split(","))
    herds = [(kind, given.first_seed + k) for kind, count in counts for k in range(int(count))]
    with multiprocessing.get_context("spawn").Pool(given.workers) as pool:
        yield from pool.imap(partial(_scored, score, given), herds)


def _scored(
    score: Callable[[Fitted], Any], given: argparse.Namespace, herd: tuple[str, int]
) -> Any:
    kind, seed = herd
    name = f"{kind}-{seed}-{given.side}-{given.inference}{'-checked' * given.checks}.pickle"
    if given.keep and (given.keep / name).exists():
        return score(pickle.loads((given.keep / name).read_bytes()))
    prefecture = prefecture_of(kind, seed, (given.side, given.side), by_sex=seed % 2 == 1)
    species, started = SPECIES[KINDS[kind].species], time.process_time()
    options = abundance.Options(species=species, inference=given.inference, checks=given.checks)
    result = abundance.fit(prefecture.data, options=options, sampling=Sampling(seed=seed))
    fitted = Fitted(kind, seed, prefecture, result, time.process_time() - started)
    if given.keep:
        given.keep.mkdir(parents=True, exist_ok=True)
        (given.keep / name).write_bytes(pickle.dumps(fitted))
    return score(fitted)
