"""Time and memory of one `abundance` fit, by default on ten prefectures' worth of cells.

python -m benchmarks.abundance_scale [--rows 40] [--columns 50] [--draws 500]
"""

import argparse
import resource
import time

import numpy as np

from benchmarks.abundance_recovery import score
from wildgrid.estimators import abundance
from wildgrid.estimators.sampling import Sampling


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rows", type=int, default=40)
    parser.add_argument("--columns", type=int, default=50)
    parser.add_argument("--draws", type=int, default=Sampling.draws)
    arguments = parser.parse_args()
    shape = (arguments.rows, arguments.columns)
    data, population = abundance.simulate(np.random.default_rng(0), shape)
    cpu, wall = time.process_time(), time.perf_counter()
    result = abundance.fit(data, sampling=Sampling(draws=arguments.draws))
    cpu, wall = time.process_time() - cpu, time.perf_counter() - wall

    print(result.parameters.round(3).to_string())
    stats = result.sample_stats
    print(f"{result.verdict}: {dict(stats.sizes)}, {float(stats['n_steps'].mean()):.0f} steps each")
    print(score(result.layers["numbers"].to_frame().assign(truth=population.numbers.ravel())))
    memory = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6
    print(f"{len(data.cells)} cells: {cpu:.0f} CPU-s, {wall:.0f} s, {memory:.1f} GB")


if __name__ == "__main__":
    main()
