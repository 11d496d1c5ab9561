"""`effort_efficiency` on ten prefectures' worth of cells: the approximation against NUTS.

python -m benchmarks.effort_efficiency_scale [--method shooting] [--cells 2000] [--chains 4]
"""

import argparse
import time

import numpy as np

from wildgrid.estimators.effort_efficiency import SHOOTING, TRAPPING, fit, simulate
from wildgrid.estimators.sampling import Sampling


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--method", choices=["shooting", "trapping"], default="shooting")
    parser.add_argument("--cells", type=int, default=2000)
    parser.add_argument("--chains", type=int, default=Sampling.chains)
    parser.add_argument("--warmup", type=int, default=Sampling.warmup)
    options = parser.parse_args()
    truth = SHOOTING if options.method == "shooting" else TRAPPING
    harvest = simulate(truth, cells=options.cells).harvest
    sampling = Sampling(chains=options.chains, warmup=options.warmup)

    results = {}
    for inference in ("approximate", "nuts"):
        cpu, wall = time.process_time(), time.perf_counter()
        results[inference] = result = fit(harvest, inference=inference, sampling=sampling)
        cpu, wall = time.process_time() - cpu, time.perf_counter() - wall
        print(f"{inference}: {result.verdict}, {cpu:.1f} CPU-s, {wall:.1f} s", flush=True)

    fast, exact = results.values()
    print(f"NUTS: worst ESS {exact.parameters['ess'].min():.0f}")
    pairs = {"parameters": (fast.parameters, exact.parameters)} | {
        name: (fast.layers[name].to_frame(), layer.to_frame())
        for name, layer in exact.layers.items()
    }
    print("Gap between the estimates in NUTS's sds, and the ratio of the intervals' widths:")
    for name, (a, b) in pairs.items():
        varies = b["sd"] > 0
        gap = ((a["estimate"] - b["estimate"]) / b["sd"])[varies].abs()
        width = ((a["upper"] - a["lower"]) / (b["upper"] - b["lower"]))[varies]
        low, middle, high = np.quantile(width, [0.01, 0.5, 0.99])
        print(
            f"  {name:17} gap: median {gap.median():.2f}, 99% {gap.quantile(0.99):.2f}, "
            f"largest {gap.max():.2f};  width: median {middle:.2f}, 1-99% {low:.2f}-{high:.2f}"
        )


if __name__ == "__main__":
    main()
