"""Time one likelihood at 10,000 states against the full sum over states, and a whole fit.

python -m benchmarks.removal_speed
"""

import time

import numpy as np

from tests.estimators.removal.dense import dense_filter
from wildgrid.estimators.removal import Options, fit, simulate
from wildgrid.estimators.removal.filtering import smooth

BOUND = 10_000
EFFORT = np.linspace(150, 50, 20)
ARGUMENTS = (np.log(1.21), np.log(EFFORT) - 6)


def timed(function, repeats=1):
    start = time.process_time()
    for _ in range(repeats):
        value = function()
    return value, (time.process_time() - start) / repeats


def main():
    series = simulate(EFFORT, np.random.default_rng(0)).series
    fit(series)  # compiles, or loads what was compiled
    ours, seconds = timed(lambda: smooth(series, *ARGUMENTS, BOUND).log_likelihood, 1000)
    full, full_seconds = timed(lambda: dense_filter(series.catch, *ARGUMENTS, BOUND)[0])
    assert abs(ours - full) < 1e-8, (ours, full)
    print(f"log-likelihoods differ by {abs(ours - full):.0e}")
    print(f"full sum {full_seconds:.1f} s; filter, smoother and gradient {seconds * 1000:.2f} ms")
    print(f"ratio {full_seconds / seconds:,.0f}")
    print(f"whole fit {timed(lambda: fit(series, Options(max_population=BOUND)))[1]:.1f} s")
    large = simulate(EFFORT, np.random.default_rng(0), population=200_000).series
    print(f"whole fit from 200,000 animals {timed(lambda: fit(large))[1]:.1f} s")


if __name__ == "__main__":
    main()
