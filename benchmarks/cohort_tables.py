"""Print Tables 2.1 to 2.4 of Ueno (2008) beside ours: errors of the Gausdal moose's numbers.

    python -m benchmarks.cohort_tables DATA_FOLDER

An error is 100 · ((N − estimate) / N)², where N is from the thesis's Appendix 2.II.
"""

import sys
from pathlib import Path

import numpy as np

from tests.estimators.cohort.thesis import GAUSDAL_M, gausdal
from wildgrid.estimators.cohort import Line, Options, fit
from wildgrid.estimators.cohort.recursion import youngest_of_plus

MODEL_A = {"I": 1, "II": 3, "III": 5, "IV": 7}
MODEL_B = {"i": Line(), "ii": "regression"}
TABLE_1 = {
    "I": "17 41 344 8 22 45 41 22 2",
    "II": "0 15 618 0 6 20 34 15 21",
    "III": "0 10 184 3 0 9 28 8 21",
    "IV": "0 7 147 3 7 4 19 5 20",
}
TABLE_2 = {
    ("9+", "i"): "42 226 20 1 71 6 5 11 8 0",
    ("9+", "ii"): "0 3 1 3 0 1 169 33 27 3",
    ("9", "i"): "1 1 11 16 72 6 89 54 30 0",
    ("9", "ii"): "0 0 14 16 51 5 113 56 37 0",
}
TABLE_3 = {
    "0": "0 1 0 1 1 1 1 34 4 0",
    "1": "6 0 1 0 3 1 3 2 66 7",
    "2": "13 9 0 2 1 4 1 4 3 147",
    "3": "3 13 12 0 2 1 5 2 4 3",
    "4": "2 5 23 20 0 3 1 7 2 7",
    "5": "4 2 8 26 20 0 4 2 13 4",
    "6": "4 5 3 11 30 20 0 4 3 19",
    "7": "8 10 6 4 14 35 30 0 7 5",
    "8": "0 11 12 19 4 28 41 30 0 20",
    "9": "0 0 14 16 51 5 113 56 37 0",
    "9+": "0 3 1 3 0 1 169 33 27 3",
    "total": "0 0 1 1 1 0 0 0 1 2",
}
TABLE_4 = {
    ("I", "i"): "1 0 0 1 1 4 4 0 4 14",
    ("II", "i"): "1 0 0 1 1 3 3 1 5 4",
    ("III", "i"): "1 0 0 1 1 2 1 0 2 1",
    ("IV", "i"): "1 0 0 1 0 1 0 1 3 2",
    ("I", "ii"): "0 0 0 1 2 3 2 0 1 6",
    ("II", "ii"): "0 0 1 1 2 2 1 1 3 4",
    ("III", "ii"): "1 0 1 1 1 1 0 0 1 1",
    ("IV", "ii"): "0 0 1 1 1 0 0 0 1 2",
}


def errors(catch, truth, a, b):
    """A frame of years by ages, and the total."""
    options = Options(
        GAUSDAL_M, terminal_years=MODEL_A[a], plus_age=9, plus_group=MODEL_B[b], bootstrap=0
    )
    layers = fit(catch, options).layers
    numbers = layers["numbers"].summary["estimate"].to_pandas()
    f = layers["harvest_mortality"].summary["estimate"].to_pandas()
    numbers["total"] = numbers.sum(axis=1)
    numbers["9"] = youngest_of_plus(numbers["9+"], f["9+"], GAUSDAL_M[1])
    truth = truth.assign(total=truth.drop(columns="9").sum(axis=1))
    return 100 * (1 - numbers / truth) ** 2


def show(title, rows):
    print(f"\n{title}: printed | ours")
    pairs = []
    for label, printed, ours in rows:
        printed = np.array(printed.split(), float)
        pairs.append((printed, np.array(ours)))
        print(f"{label:12}", *(f"{x:3.0f}" for x in printed), "|", *(f"{x:3.0f}" for x in ours))
    printed, ours = np.concatenate(pairs, axis=1)
    gap = 10 * np.abs(np.sqrt(printed) - np.sqrt(ours))
    print(
        f"correlation of the unsquared errors {np.corrcoef(printed**0.5, ours**0.5)[0, 1]:.2f}; "
        f"median gap {np.median(gap):.1f} points"
    )


def main():
    catch, truth = gausdal(Path(sys.argv[1]))
    ours = {(a, b): errors(catch, truth, a, b) for a in MODEL_A for b in MODEL_B}
    single = [str(age) for age in range(9)]
    show(
        "Table 2.1, ages 0 to 8 in 1990",
        [(f"A-{a}", row, ours[a, "ii"].loc[1990, single]) for a, row in TABLE_1.items()],
    )
    show(
        "Table 2.2, 1981 to 1990",
        [(f"{age} B-{b}", row, ours["IV", b][age]) for (age, b), row in TABLE_2.items()],
    )
    show(
        "Table 2.3, A-IV and B-ii, 1981 to 1990",
        [(age, row, ours["IV", "ii"][age]) for age, row in TABLE_3.items()],
    )
    show(
        "Table 2.4, totals, 1981 to 1990",
        [(f"A-{a} B-{b}", row, ours[a, b]["total"]) for (a, b), row in TABLE_4.items()],
    )


if __name__ == "__main__":
    main()
