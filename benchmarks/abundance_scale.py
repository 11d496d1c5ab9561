"""Time and memory of one approximate `abundance` fit, by default of 2,000 cells and 12 years.

python -m benchmarks.abundance_scale [--rows 40] [--columns 50]
"""

import argparse
import resource
import time

import numpy as np

from wildgrid.estimators import abundance
from wildgrid.estimators.operating_model import KINDS, Land, simulate


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rows", type=int, default=40)
    parser.add_argument("--columns", type=int, default=50)
    given = parser.parse_args()
    land = Land.lattice(given.rows, given.columns)
    prefecture = simulate(KINDS["moving"], np.random.default_rng(0), land)
    options = abundance.Options(inference="approximate", checks=False)
    started = time.process_time()
    result = abundance.fit(prefecture.data, options=options)
    cpu = time.process_time() - started
    memory = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6
    ratio = result.layers["total"].summary["median"][-1].item() / prefecture.numbers[:, -1].sum()
    print(f"{len(land)} cells: {cpu:.0f} CPU-s, {memory:.1f} GB")
    print(f"{result.verdict}; the last total is {ratio:.2f} times the truth")
    for warning in result.warnings:
        print(warning)


if __name__ == "__main__":
    main()
