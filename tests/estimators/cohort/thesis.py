"""Ueno's tables, read from the reference data."""

import numpy as np
import pandas as pd

from wildgrid.estimators.cohort import CatchAtAge

GAUSDAL_M = {0: 0.05, 1: 0.03}


def table(rows):
    labels = rows["age"].astype(str)
    ages = labels.str.rstrip("+").astype(int)
    catch = rows.assign(age=ages).pivot(index="year", columns="age", values="catch")
    return CatchAtAge(
        catch.index.to_numpy(),
        catch.columns.to_numpy(),
        np.array(catch, float),
        labels.str.endswith("+").any(),
    )


def gausdal(data):
    """The catch, and the numbers of Appendix 2.II as a frame of years by ages 0 to 9 and 9+."""
    printed = pd.read_csv(data / "gausdal" / "expected.csv", dtype={"age": str})
    numbers = printed.pivot(index="year", columns="age", values="number")
    return table(pd.read_csv(data / "gausdal" / "catch-at-age.csv")), numbers


def ashoro(data):
    rows = pd.read_csv(data / "ashoro" / "catch-at-age.csv")
    return {sex: table(own) for sex, own in rows.groupby("sex")}
