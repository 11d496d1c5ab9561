"""Time and peak memory at a prefecture's size and ten times it.

`python -m benchmarks.covariates_scale [slope|landuse]`; Linux only.
"""

import argparse
import re
import sys
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path

import numpy as np

from benchmarks import covariates_inputs as inputs
from benchmarks.covariates import measure, meshes, timed, warm_up


def raster_entry(kind: str, west: float, south: float, across: int, up: int) -> dict:
    original = inputs.elevation("deflate") if kind == "slope" else inputs.land_use()
    entry = {"kind": kind, "source": str(inputs.repeated(original, west, south, across, up))}
    return entry if kind == "slope" else entry | {"classes": inputs.CLASSES}


def in_new_process(region: Path, entry: dict) -> float:
    """CPU-seconds per 1 km cell, in a process whose peak memory is that of this work alone."""
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        return pool.submit(_build, region, entry).result()


def _build(region: Path, entry: dict) -> float:
    grids, _ = timed("both meshes", lambda: meshes(region))
    if entry["kind"] in ("slope", "landuse"):
        warm_up(entry, grids)
    before = _peak_megabytes()
    cells = len(grids["fine"])
    tables, seconds = timed(f"{entry['kind']}, {cells:,} cells", lambda: measure(entry, grids))
    print(f"  peak memory {_peak_megabytes():,.0f} MB; before the covariate, {before:,.0f} MB")

    totals = [table.iloc[:, 1] @ table["area"] for table in tables.values()]
    if not np.isclose(*totals, rtol=1e-5):
        sys.exit(f"The two meshes give different totals: {totals}")
    return seconds / cells


def _peak_megabytes() -> float:
    status = Path("/proc/self/status").read_text(encoding="utf-8")
    return int(re.findall(r"VmHWM:\s*(\d+)", status)[0]) / 1000


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("kind", nargs="?", choices=["slope", "landuse"])
    chosen = parser.parse_args().kind
    for kind in [chosen] if chosen else ["slope", "landuse"]:
        small, large = (
            in_new_process(inputs.region(*n), raster_entry(kind, inputs.WEST, inputs.SOUTH, *n))
            for n in [(1, 1), (5, 2)]
        )
        print(f"{kind}: time per cell at 10× / at 1×: {large / small:.2f}")


if __name__ == "__main__":
    main()
